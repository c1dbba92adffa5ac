//! Runs a C compiler, within the limits.

use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::mpsc;
use std::time::{Duration, Instant};

use crate::error::{Error, Position, Result};
use crate::source::{LARGEST_SOURCE, Source};

/// How the preprocessor names the text that it is given.
pub const MAIN_FILE: &str = "<stdin>";
const DEFAULT_MEMORY: u64 = 2 << 30;
/// What the compiler maps just to start, which the user's limit is not meant to count.
const CODE_SIZE: u64 = 256 << 20;

/// The process groups of running preprocessors; 0 marks a free slot.
static RUNNING: [AtomicI32; 64] = [const { AtomicI32::new(0) }; 64];

/// Kills every running preprocessor. It is safe to call from a signal handler.
pub fn kill_preprocessors() {
    RUNNING.iter().for_each(|slot| kill_group(slot.load(Ordering::SeqCst)));
}

fn kill_group(group: i32) {
    if group > 0 {
        // SAFETY: `kill` reads no memory.
        unsafe { libc::kill(-group, libc::SIGKILL) };
    }
}

/// Where, and within which limits, the first of these compilers that is installed runs.
#[derive(Clone)]
pub struct Invocation {
    pub compilers: Vec<PathBuf>,
    pub directory: PathBuf,
    pub deadline: Option<Instant>,
    pub memory: Option<u64>,
}

impl Invocation {
    /// Returns what the compiler prints. `source` is what it reads, if that is a file.
    pub fn run(
        &self,
        arguments: &[OsString],
        input: String,
        source: Option<&Source>,
    ) -> Result<String> {
        let (succeeded, output, errors) =
            communicate(self.start(arguments)?, input, self.deadline)?;
        if output.len() > LARGEST_SOURCE {
            let (name, limit) =
                (source.map_or("a text".into(), Source::name), LARGEST_SOURCE >> 20);
            let message = format!("{name} preprocesses to more than the limit of {limit} MiB");
            return Err(Error::invalid(message, None));
        }
        if succeeded { Ok(output) } else { Err(explain(source, &self.directory, &errors)) }
    }

    /// Has a text without macros compiled. Returns the static assertions that fail, each with its
    /// line, counted from 0, and the compiler's message.
    pub fn failed_assertions(
        &self,
        flags: impl Iterator<Item = String>,
        is_clang: bool,
        text: String,
    ) -> Result<Vec<(usize, String)>> {
        let terse: &[&str] = match is_clang {
            true => &["-fno-caret-diagnostics", "-ferror-limit=0", "-undef"],
            false => &["-fno-diagnostics-show-caret"],
        };
        let own = terse.iter().chain(&["-fsyntax-only", "-w", "-x", "cpp-output", "-"]);
        let arguments: Vec<OsString> = flags.map(Into::into).chain(own.map(Into::into)).collect();
        let (succeeded, _, errors) = communicate(self.start(&arguments)?, text, self.deadline)?;
        let located = errors.lines().filter_map(|line| {
            let (place, message) = line.strip_prefix("<stdin>:")?.split_once(": error: ")?;
            Some((place.split(':').next()?.parse::<usize>().ok()?.checked_sub(1)?, message))
        });
        let located: Vec<_> = located.collect();
        if !succeeded && located.is_empty() {
            return Err(explain(None, &self.directory, &errors));
        }
        let is_failure = |message: &str| {
            message.starts_with("static assertion failed")
                || message.starts_with("static_assert failed")
        };
        let failures = located.into_iter().filter(|(_, message)| is_failure(message));
        Ok(failures.map(|(line, message)| (line, message.into())).collect())
    }

    fn start(&self, arguments: &[OsString]) -> Result<Child> {
        spawn(self, arguments).map_err(|error| match (error.kind(), &self.compilers[..]) {
            (ErrorKind::NotFound, [only]) => {
                Error::invalid(format!("the compiler {} is not installed", only.display()), None)
            }
            (ErrorKind::NotFound, _) => Error::invalid(
                "no C preprocessor is installed: put gcc, cc or clang on the PATH",
                None,
            ),
            _ => failed(error),
        })
    }
}

fn failed(error: std::io::Error) -> Error {
    Error::invalid(format!("cannot run the preprocessor: {error}"), None)
}

/// The preprocessor runs there, so that it finds the headers beside the source.
pub fn directory_of(source: &Source) -> &Path {
    source.path.parent().filter(|parent| parent.is_dir()).unwrap_or(Path::new("."))
}

/// A path without a leading `./`.
pub fn tidy(path: &Path) -> PathBuf {
    path.strip_prefix(".").unwrap_or(path).into()
}

/// On x86-64, glibc's headers serve both widths, but for one empty file that only multilib has.
pub fn target_32_bits(arguments: &mut Vec<OsString>) -> Result<tempfile::TempDir> {
    let stubs = tempfile::tempdir().map_err(failed)?;
    std::fs::create_dir(stubs.path().join("gnu")).map_err(failed)?;
    std::fs::write(stubs.path().join("gnu/stubs-32.h"), "").map_err(failed)?;
    arguments.extend(["-idirafter", "/usr/include/x86_64-linux-gnu", "-idirafter"].map(Into::into));
    arguments.push(stubs.path().into());
    Ok(stubs)
}

fn spawn(invocation: &Invocation, arguments: &[OsString]) -> std::io::Result<Child> {
    let Invocation { compilers, directory, memory, .. } = invocation;
    let bytes = memory.unwrap_or(DEFAULT_MEMORY).saturating_add(CODE_SIZE);
    let mut attempts = compilers.iter().map(|compiler| {
        let mut command = Command::new(compiler);
        command.args(arguments).current_dir(directory).env("LC_ALL", "C").process_group(0);
        // With either of these set, gcc writes a file.
        command.env_remove("DEPENDENCIES_OUTPUT").env_remove("SUNPRO_DEPENDENCIES");
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let limit = move || {
            // SAFETY: the limit outlives the call. If it fails, a stricter one is in force.
            unsafe {
                libc::setrlimit(libc::RLIMIT_AS, &libc::rlimit { rlim_cur: bytes, rlim_max: bytes })
            };
            Ok(())
        };
        // SAFETY: `setrlimit` neither allocates nor takes a lock.
        unsafe { command.pre_exec(limit) }.spawn()
    });
    let is_missing = |attempt: &std::io::Result<Child>| matches!(attempt, Err(e) if e.kind() == ErrorKind::NotFound);
    attempts.find(|attempt| !is_missing(attempt)).unwrap_or_else(|| Err(ErrorKind::NotFound.into()))
}

/// Whether the child succeeded, its output and its errors.
fn communicate(
    mut child: Child,
    input: String,
    deadline: Option<Instant>,
) -> Result<(bool, String, String)> {
    let group = child.id() as i32;
    let slot = RUNNING
        .iter()
        .find(|slot| slot.compare_exchange(0, group, Ordering::SeqCst, Ordering::SeqCst).is_ok());
    let (stdin, stdout, stderr) = (child.stdin.take(), child.stdout.take(), child.stderr.take());
    let (sender, receiver) = mpsc::channel();
    let result = std::thread::scope(|scope| {
        // A failed write shows as a failed preprocessor.
        scope.spawn(move || stdin.map(|mut stdin| stdin.write_all(input.as_bytes())));
        scope.spawn(move || sender.send(read_limited(stdout)));
        let errors = scope.spawn(move || read_limited(stderr));
        let patience =
            deadline.map_or(Duration::MAX, |end| end.saturating_duration_since(Instant::now()));
        let output = receiver.recv_timeout(patience).map_err(|_| Error::Timeout);
        if !output.as_ref().is_ok_and(|output| output.len() <= LARGEST_SOURCE) {
            kill_group(group);
        }
        let succeeded = child.wait().is_ok_and(|status| status.success());
        Ok((succeeded, output?, errors.join().unwrap_or_default()))
    });
    slot.inspect(|slot| slot.store(0, Ordering::SeqCst));
    result
}

fn read_limited(pipe: Option<impl Read>) -> String {
    let mut bytes = Vec::new();
    pipe.map(|pipe| pipe.take(LARGEST_SOURCE as u64 + 1).read_to_end(&mut bytes));
    // Bytes of another encoding can only be in a literal, where an escape means the same.
    String::from_utf8(bytes).unwrap_or_else(|error| {
        let mut text = String::new();
        for chunk in error.as_bytes().utf8_chunks() {
            text += chunk.valid();
            text.extend(chunk.invalid().iter().map(|byte| format!("\\{byte:o}")));
        }
        text
    })
}

/// Turns the first `FILE:LINE:COLUMN: error: MESSAGE` into a diagnostic.
fn explain(source: Option<&Source>, directory: &Path, errors: &str) -> Error {
    if errors.contains("out of memory") || errors.contains("memory exhausted") {
        return Error::OutOfMemory;
    }
    let located = errors.lines().find_map(|line| {
        let (place, message) =
            line.split_once(": fatal error: ").or(line.split_once(": error: "))?;
        let mut parts = place.split(':');
        let (file, line) = (parts.next()?, parts.next()?.parse::<usize>().ok()?);
        let column = parts.next().and_then(|column| column.parse().ok()).unwrap_or(1).max(1);
        let source = source.filter(|source| source.name() == file);
        let header = Source::read_as_compiled(&tidy(&directory.join(file))).ok();
        let origin = source.or(header.as_ref());
        let text = origin.and_then(|origin| origin.text.lines().nth(line.checked_sub(1)?));
        let position = Position {
            file: origin.map_or(file.into(), Source::name),
            line,
            column,
            text: text.unwrap_or_default().into(),
        };
        let message = match message.strip_suffix(": No such file or directory") {
            Some(header) => format!("the header {header} is missing; -I adds a folder to search"),
            None => message.into(),
        };
        Some(Error::invalid(message, Some(position)))
    });
    let first = errors.lines().find(|line| line.contains("error")).or(errors.lines().next());
    let first = first.unwrap_or("it gave no reason");
    located.unwrap_or_else(|| Error::invalid(format!("the preprocessor failed: {first}"), None))
}
