//! Runs the commands of the README and the tutorial, and compares what they print.
//!
//! In a `console` block, a line of `...` stands for any lines. A block that needs what may not be
//! here is left out: a checkout of zlib, which `BWBV_ZLIB` names, or cvc5.

use std::path::Path;
use std::process::Command;

use crate::sandbox::{Run, Sandbox, quoted};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn matches(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => (0..=actual.len()).any(|from| matches(rest, &actual[from..])),
        ([first, rest @ ..], [other, others @ ..]) => first == other && matches(rest, others),
        _ => expected.is_empty() && actual.is_empty(),
    }
}

fn run_page(page: &str) {
    let sandbox = Sandbox::with(&[("empty", "")]);
    sandbox.run(&format!("cp -r {}/examples .", quoted(ROOT))).gives(0, "");
    if let Some(zlib) = std::env::var_os("BWBV_ZLIB") {
        std::os::unix::fs::symlink(zlib, sandbox.path("zlib")).unwrap();
    }
    // One thread finds the same evidence on every run.
    let binary = quoted(env!("CARGO_BIN_EXE_bwbv"));
    let prelude = format!(
        "exec 2>&1; bwbv() {{ if [ $1 = prove ]; then {binary} \"$@\" --jobs 1; else {binary} \"$@\"; fi; }}"
    );
    let has_cvc5 = Command::new("cvc5").arg("--version").output().is_ok();
    let text = std::fs::read_to_string(Path::new(ROOT).join(page)).unwrap();
    let blocks: Vec<&str> = text.split("```console").skip(1).collect();
    assert!(!blocks.is_empty());
    for block in blocks.iter().map(|rest| rest.split_once("```").unwrap().0) {
        if block.contains("cd zlib") && !sandbox.path("zlib").exists()
            || block.contains("$ cvc5") && !has_cvc5
        {
            continue;
        }
        for step in block.split("\n$ ").skip(1) {
            let lines: Vec<&str> = step.lines().collect();
            let script = quoted(&format!("{prelude}\n{}", lines[0]));
            let Run { stdout, .. } = sandbox.run(&format!("bash -c {script}"));
            let actual: Vec<&str> = stdout.lines().collect();
            assert!(matches(&lines[1..], &actual), "{page} has\n$ {step}\nbut it prints\n{stdout}");
        }
    }
}

#[test]
fn the_readme_shows_what_its_commands_print() {
    run_page("README.md");
}

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    run_page("docs/tutorial.md");
}
