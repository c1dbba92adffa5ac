//! Programs of several files, with small inputs. gcc runs every input, and no status that
//! `bwbv scan` gives may contradict a run.

mod mutants;
mod programs;

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;
use std::sync::Mutex;

use bwbv::scan::{Loop, Report, Status};
use itertools::Itertools;

use crate::in_batches;

const BATCH: u64 = 10;
const FILES: [&str; 2] = ["callers.c", "callees.c"];

/// In the text, `@` stands for its number, and the marks are those of `probes.h`.
struct Program {
    header: String,
    /// The first defines `void program@(int a, int b)`, which sets every global that it reads, and
    /// uses four bits of each argument.
    files: [String; 2],
    /// Two of its names may be one cell, though the code that uses them does not show it.
    may_alias: bool,
}

/// What the runs of a program show of one loop.
struct Runs {
    /// It was entered in a run that ended.
    is_left: bool,
    hangs: bool,
    hangs_without_overflow: bool,
    /// No other run is possible.
    are_all: bool,
}

impl Program {
    /// Whether a kind of condition surely holds in a run that hangs. Accesses are valid, lists are
    /// finite, and every function has a body.
    fn meets(&self, kind: &str, runs: &Runs) -> bool {
        // The oracle sees only signed overflow.
        let is_signed = |text: &String| !text.contains("word") && !text.contains("8u");
        match kind {
            "separate" => !self.may_alias,
            "no-overflow" => {
                runs.hangs_without_overflow
                    && self.files.iter().chain([&self.header]).all(is_signed)
            }
            "state" => false,
            _ => true,
        }
    }

    fn contradicts(&self, found: &Loop, runs: &Runs) -> bool {
        match found.status {
            Status::Ends => runs.hangs,
            Status::EndsIf => {
                runs.hangs && found.conditions.iter().all(|own| self.meets(&own.kind, runs))
            }
            Status::Endless => runs.is_left,
            Status::Hangs => runs.are_all && !runs.hangs,
            _ => false,
        }
    }
}

fn output(folder: &Path, program: impl AsRef<std::ffi::OsStr>, arguments: &[String]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    assert!(output.status.success() || !output.stdout.is_empty(), "{}\n{errors}", output.status);
    String::from_utf8(output.stdout).unwrap()
}

/// The programs as one project. The lines of its files are numbered through.
struct Project {
    folder: tempfile::TempDir,
    /// Each line, with the number of its program.
    lines: Vec<(usize, String)>,
    /// The number before that of each file's first line.
    starts: [usize; 2],
    count: usize,
}

impl Project {
    fn new(programs: &[Program]) -> Self {
        let (folder, mut lines) = (tempfile::tempdir().unwrap(), vec![(0, String::new())]);
        let write = |name, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
        let numbered = |number: usize, text: &str| text.replace('@', &number.to_string());
        let headers = programs.iter().enumerate().map(|(at, own)| numbered(at, &own.header));
        write("all.h", &format!("{}{}", include_str!("probes.h"), headers.format("")));
        write("oracle.c", &format!("#include \"entries.h\"\n{}", include_str!("oracle.c")));
        let starts = [0, 1].map(|file| {
            let start = lines.len() - 1;
            lines.extend(
                [format!("#define FIRST_LINE {start}"), "#include \"all.h\"".into()]
                    .map(|line| (0, line)),
            );
            for (number, program) in programs.iter().enumerate() {
                let text = numbered(number, &program.files[file]);
                lines.extend(text.lines().map(|line| (number, line.to_owned())));
            }
            write(
                FILES[file],
                &(lines[start + 1..].iter().map(|(_, line)| line).join("\n") + "\n"),
            );
            start
        });
        let names = || (0..programs.len()).map(|number| format!("program{number}"));
        let entries = format!(
            "void {}(int, int);\n#define PROGRAMS {}\n#define LINES {}\n",
            names().join("(int, int), "),
            names().join(", "),
            lines.len()
        );
        write("entries.h", &entries);
        Self { folder, lines, starts, count: programs.len() }
    }

    /// The lines that the oracle prints.
    fn run(&self) -> Vec<String> {
        let words = |line: &str| line.split(' ').map(String::from).collect_vec();
        let (folder, files) = (self.folder.path(), FILES.join(" "));
        let checks = "-fsanitize=signed-integer-overflow,shift-base";
        output(folder, "gcc", &words(&format!("-w -DORACLE {checks} -c {files}")));
        output(
            folder,
            "gcc",
            &words(&format!("-w oracle.c {} -o oracle", files.replace(".c", ".o"))),
        );
        let mut oracle = Command::new(folder.join("oracle"));
        let printed = oracle.output().unwrap();
        assert!(printed.status.success(), "the oracle ends with {}", printed.status);
        String::from_utf8(printed.stdout).unwrap().lines().map(Into::into).collect()
    }

    fn scan(&self, is_library: bool) -> Report {
        let fixed = ["scan", "--json", "--no-cache", "--jobs", "1"].into_iter().chain(FILES);
        let entries =
            (0..self.count).filter(|_| !is_library).map(|at| format!("--entry=program{at}"));
        let arguments = fixed.map(String::from).chain(entries).collect_vec();
        let text = output(self.folder.path(), env!("CARGO_BIN_EXE_bwbv"), &arguments);
        serde_json::from_str(&text).unwrap()
    }

    fn line_of(&self, found: &Loop) -> usize {
        let file = FILES.iter().position(|name| *name == found.location.file).unwrap();
        self.starts[file] + found.location.line as usize
    }
}

/// Returns each loop's status, and whether it hung.
fn judge(batch: u64, programs: &[Program]) -> Vec<(Status, bool)> {
    let (project, is_library) = (Project::new(programs), batch % 3 == 2);
    let (printed, report) = (project.run(), project.scan(is_library));
    assert_eq!(report.skipped, [], "in batch {batch}");
    let is_marked = |(_, line): &(_, String)| line.contains("HEAD") || line.contains("DESCENT");
    let listed = report.loops.iter().map(|found| project.line_of(found)).sorted().collect_vec();
    assert_eq!(listed, project.lines.iter().positions(is_marked).collect_vec(), "in batch {batch}");
    let says = |word: &str, number: usize| printed.contains(&format!("{word} {number}"));
    let judged = report.loops.iter().map(|found| {
        let line = project.line_of(found);
        let (number, text) = &project.lines[line];
        let runs = Runs {
            is_left: says("left", line),
            hangs: says("hangs", line) || says("overflows", line),
            hangs_without_overflow: says("hangs", line),
            are_all: !says("undecided", *number) && !is_library,
        };
        let Program { header, files: [callers, callees], .. } = &programs[*number];
        let Loop { status, conditions, reason, hang, .. } = found;
        let call = hang.as_ref().map(|hang| &hang.call);
        let shown = format!(
            "in batch {batch}, {status} {conditions:?} {reason:?} {call:?} for:\n{text}\nof:\n{header}{callers}{callees}"
        );
        assert!(!programs[*number].contradicts(found, &runs), "WRONG {shown}");
        assert!(!reason.iter().any(|why| why.contains("internal error")), "{shown}");
        if runs.hangs && *status == Status::EndsIf {
            println!("EXCUSED {shown}");
        }
        (*status, runs.hangs)
    });
    judged.collect()
}

fn hunt(default_programs: u64, make: fn(u64) -> Program) {
    let all = Mutex::new((0, Vec::new()));
    in_batches(default_programs, BATCH, |batch| {
        let judged = judge(batch, &(0..BATCH).map(|at| make(batch * BATCH + at)).collect_vec());
        let (programs, loops) = &mut *all.lock().unwrap();
        *programs += BATCH;
        loops.extend(judged);
    });
    let (programs, loops) = all.into_inner().unwrap();
    let mut counts = BTreeMap::<Status, [usize; 2]>::new();
    for (status, hung) in &loops {
        let [all, of_which_hung] = counts.entry(*status).or_default();
        (*all, *of_which_hung) = (*all + 1, *of_which_hung + usize::from(*hung));
    }
    let parts = counts.iter().map(|(status, [all, hung])| format!("{all} {status} ({hung} hung)"));
    println!("{programs} programs, {} loops: {}; none wrong", loops.len(), parts.format(", "));
    assert!(
        counts.contains_key(&Status::Ends) && counts.contains_key(&Status::Hangs),
        "the hunt must exercise proofs and hangs"
    );
}

#[test]
fn no_status_of_a_random_program_contradicts_gcc() {
    hunt(40, programs::program);
}

#[test]
fn no_status_of_a_broken_loop_contradicts_gcc() {
    hunt(80, mutants::program);
}
