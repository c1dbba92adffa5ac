//! Each C file under `tests/scan` is a project, and a comment on the line of each loop says what
//! `bwbv scan` must make of it:
//!
//! | comment | status |
//! |---|---|
//! | `// ends`, `// endless`, `// hangs`, `// unknown` | that one |
//! | `// ends-if KIND...` | `ends-if`, with conditions of exactly these kinds |
//! | `// not ends`, `// not endless`, `// not hangs` | any other |
//! | `// unproved` | `unknown` or `hangs` |
//!
//! A colon may follow, and then a remark. The harness of each hang must hang under gcc.

use std::collections::BTreeSet;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::Path;
use std::process::{Command, Stdio};

use bwbv::scan::{Kind, Loop, Report, Status};
use itertools::Itertools;
use libtest_mimic::{Arguments, Failed, Trial};

/// A harness that ends at all needs a hundredth of this processor time.
const SPIN_MICROSECONDS: libc::suseconds_t = 100_000;
/// For a harness that blocks, and so uses no processor time.
const PATIENCE_SECONDS: u32 = 120;

/// Whether a loop is as the comment on a line says. None if the line has no such comment.
fn is_as_expected(line: &str, found: Option<&Loop>) -> Option<bool> {
    let comment = line.split_once("// ").filter(|(code, _)| !code.trim().is_empty())?.1;
    let words = comment.split(':').next()?.split_whitespace().collect_vec();
    let is = |statuses: &[Status]| found.is_some_and(|own| statuses.contains(&own.status));
    Some(match words[..] {
        ["ends"] => is(&[Status::Ends]),
        ["endless"] => is(&[Status::Endless]),
        ["hangs"] => is(&[Status::Hangs]),
        ["unknown"] => is(&[Status::Unknown]),
        ["unproved"] => is(&[Status::Unknown, Status::Hangs]),
        ["not", "ends"] => found.is_some() && !is(&[Status::Ends]),
        ["not", "endless"] => found.is_some() && !is(&[Status::Endless]),
        ["not", "hangs"] => found.is_some() && !is(&[Status::Hangs]),
        ["ends-if", ref kinds @ ..] => {
            let conditions = found.iter().flat_map(|own| &own.conditions);
            let listed: BTreeSet<&str> = conditions.map(|own| &*own.kind).collect();
            is(&[Status::EndsIf]) && listed == kinds.iter().copied().collect()
        }
        _ => return None,
    })
}

fn describe(found: &Loop) -> String {
    let conditions = found.conditions.iter().map(|own| format!("{}: {}", own.kind, own.text));
    let call = found.hang.as_ref().map(|hang| hang.call.clone());
    format!(
        "{:?} ({})",
        found.status,
        conditions.chain(found.reason.clone()).chain(call).join("; ")
    )
}

/// Builds a harness as its first comment says, and runs it.
fn replay(found: &Loop, folder: &Path) -> Result<(), Failed> {
    let harness = std::fs::read_to_string(folder.join(found.harness_name()))?;
    let command = harness.lines().find_map(|line| line.rsplit_once(" && ./"));
    let (build, program) = command.ok_or("the harness has no command")?;
    let built = Command::new("sh").args(["-c", build]).current_dir(folder).output()?;
    if !built.status.success() {
        return Err(String::from_utf8_lossy(&built.stderr).into());
    }
    let mut run = Command::new(folder.join(program));
    run.current_dir(folder).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let time = |tv_usec| libc::timeval { tv_sec: 0, tv_usec };
    let timer = libc::itimerval { it_interval: time(0), it_value: time(SPIN_MICROSECONDS) };
    // SAFETY: both are plain system calls, which read only `timer`.
    unsafe {
        run.pre_exec(move || {
            libc::setitimer(libc::ITIMER_PROF, &timer, std::ptr::null_mut());
            libc::alarm(PATIENCE_SECONDS);
            Ok(())
        })
    };
    match run.status()? {
        end if end.signal() == Some(libc::SIGPROF) => Ok(()),
        end if end.signal() == Some(libc::SIGSEGV) && found.kind == Kind::Recursion => Ok(()),
        end => Err(format!("its harness ends with {end}").into()),
    }
}

fn check(program: &Path) -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let output = Command::new(env!("CARGO_BIN_EXE_bwbv"))
        .args(["scan", "--json", "--no-cache", "--jobs", "1", "--timeout", "600", "--harness"])
        .args([folder.path(), program])
        .output()?;
    let report: Report = serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr))?;
    let mut faults = report.skipped.iter().map(|own| own.reason.clone()).collect_vec();
    let mut expectations = 0;
    for (line, number) in std::fs::read_to_string(program)?.lines().zip(1..) {
        let loops = report.loops.iter().filter(|own| own.location.line == number).collect_vec();
        expectations += usize::from(is_as_expected(line, None).is_some());
        if loops.is_empty() && is_as_expected(line, None).is_some() {
            faults.push(format!("{number}: {}\n    has no loop", line.trim()));
        }
        for found in loops {
            let fault = match is_as_expected(line, Some(found)) {
                None if found.status == Status::Hangs => Some("no comment expects it".into()),
                Some(false) => Some("not as expected".into()),
                _ if found.status == Status::Hangs => replay(found, folder.path()).err(),
                _ => None,
            };
            faults.extend(fault.map(|fault: Failed| {
                let why = fault.message().unwrap_or_default();
                format!("{number}: {}\n    {why}: {}", line.trim(), describe(found))
            }));
        }
    }
    faults.extend((expectations == 0).then(|| "the file expects nothing".into()));
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn main() {
    let trials = glob::glob("tests/scan/**/*.c").unwrap().map(|path| {
        let path = path.unwrap();
        Trial::test(path.display().to_string(), move || check(&path))
    });
    libtest_mimic::run(&Arguments::from_args(), trials.collect()).exit();
}
