//! Each C file under `tests/programs` and `examples` is a test, and says what it expects:
//!
//! ```text
//! //= FALSE --reach -D BUG     the result (or ERROR) of `bwbv prove` with these flags
//! //: in the cycle             text that the output of that run must have
//! //~ warning                  text that it must not have
//! ```
//!
//! A case for a compiler that is not installed is ignored. Every TRUE and FALSE must also give a certificate that `bwbv check` accepts.

use std::path::Path;
use std::process::{Command, Output};

use libtest_mimic::{Arguments, Failed, Trial};

const RESULTS: [&str; 4] = ["TRUE", "FALSE", "ERROR", "UNKNOWN"];
const VACUOUS: &str = "discard every run";

fn text_of(output: &Output) -> String {
    [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes)).concat()
}

fn check(
    program: &Path,
    line: &str,
    expected_texts: &[String],
    absent: &[String],
) -> Result<(), Failed> {
    let words = shlex::split(line).ok_or("the flags are not quoted properly")?;
    let folder = tempfile::tempdir()?;
    let certificate = folder.path().join("certificate.json");
    let bwbv = |command| {
        let mut bwbv = Command::new(env!("CARGO_BIN_EXE_bwbv"));
        bwbv.arg(command).arg(program).args(words.iter().filter(|word| word.ends_with(".c")));
        bwbv
    };
    let output = bwbv("prove")
        .args(["--jobs", "1", "--certificate"])
        .arg(&certificate)
        .args(words[1..].iter().filter(|word| !word.ends_with(".c")))
        .output()?;
    let (result, text) =
        (output.status.code().and_then(|code| RESULTS.get(code as usize)), text_of(&output));
    let is_vacuous_by_accident =
        text.contains(VACUOUS) && !expected_texts.iter().any(|expected| expected.contains(VACUOUS));
    if result != Some(&&*words[0]) || is_vacuous_by_accident || text.contains("panicked") {
        return Err(format!("expected {}, but got {result:?}:\n{text}", words[0]).into());
    }
    if let Some(missing) = expected_texts.iter().find(|expected| !text.contains(*expected)) {
        return Err(format!("`{missing}` is not in:\n{text}").into());
    }
    if let Some(found) = absent.iter().find(|unwanted| text.contains(*unwanted)) {
        return Err(format!("`{found}` is in:\n{text}").into());
    }
    if RESULTS[..2].contains(&&*words[0]) {
        let output = bwbv("check").arg(&certificate).output()?;
        if !output.status.success() {
            return Err(text_of(&output).into());
        }
    }
    Ok(())
}

fn main() {
    let mut trials = Vec::new();
    for path in ["tests/programs/*/*.c", "examples/*.c"]
        .into_iter()
        .flat_map(|pattern| glob::glob(pattern).unwrap())
    {
        let path = path.unwrap();
        let source = std::fs::read_to_string(&path).unwrap();
        assert!(source.contains("//= "), "{} expects nothing", path.display());
        for (number, case) in source.split("//= ").skip(1).enumerate() {
            let (line, rest) = case.split_once('\n').unwrap();
            let [texts, absent] = ["//: ", "//~ "].map(|mark| {
                let lines = rest
                    .lines()
                    .take_while(|line| line.starts_with("//: ") || line.starts_with("//~ "));
                lines
                    .filter_map(|line| line.strip_prefix(mark))
                    .map(String::from)
                    .collect::<Vec<_>>()
            });
            let compiler = line.split(' ').skip_while(|word| *word != "--cc").nth(1);
            let is_missing =
                compiler.is_some_and(|name| Command::new(name).arg("--version").output().is_err());
            let (name, path, line) =
                (format!("{}#{}", path.display(), number + 1), path.clone(), line.to_owned());
            trials.push(
                Trial::test(name, move || check(&path, &line, &texts, &absent))
                    .with_ignored_flag(is_missing),
            );
        }
    }
    libtest_mimic::run(&Arguments::from_args(), trials).exit();
}
