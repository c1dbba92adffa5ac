//! Time, memory and interruption.

use std::io::{BufRead, BufReader, Read};
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::ExitStatusExt;
use std::process::Command;

use crate::ENDS;
use crate::sandbox::{Run, Sandbox};

/// Whether it ends is the Collatz conjecture.
const OPEN: &str = "int main(void) {\n  int n = __VERIFIER_nondet_int();\n  while (n > 1) n = n & 1 ? 3 * n + 1 : n >> 1;\n}\n";

/// bwbv with a preprocessor that runs `script`.
fn with_preprocessor(sandbox: &Sandbox, script: &str, line: &str) -> Command {
    // Written by a child, since a file that another thread's fork holds open cannot be run.
    sandbox.write("script", format!("#!/bin/sh\n{script}\n"));
    sandbox.run("cp script gcc").gives(0, "");
    std::fs::set_permissions(sandbox.path("gcc"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = sandbox.command(line);
    let path = std::env::var("PATH").unwrap();
    command.env("PATH", format!("{}:{path}", sandbox.path("").display()));
    command
}

#[test]
fn a_time_out_names_the_loop() {
    Sandbox::with(&[("p.c", OPEN)])
        .run("bwbv prove p.c --integers unbounded --timeout 3")
        .gives(3, "the time-out of 3 s ran out")
        .gives(3, "p.c:3  while (n > 1)  resisted");
}

#[test]
fn a_false_outlasts_a_stuck_search_for_a_plainer_run() {
    let source = "int input(void);\nint main(void) { for (int x = input(); x > 0; x++); }";
    let mut limits = bwbv::Limits::default();
    limits.timeout = std::time::Duration::from_secs(5);
    limits.progress = Some(std::sync::Arc::new(|message| {
        if message.contains("without overflow") {
            std::thread::sleep(std::time::Duration::MAX);
        }
    }));
    let outcome = bwbv::prove(&bwbv::Task::from_source("p.c", source).unwrap(), &limits).unwrap();
    assert_eq!(outcome.verdict(), bwbv::Verdict::False);
}

#[test]
fn the_time_out_covers_the_preprocessor() {
    let sandbox = Sandbox::with(&[("p.c", ENDS)]);
    Run::of(&mut with_preprocessor(&sandbox, "sleep 600", "bwbv prove p.c --timeout 0.2"))
        .gives(3, "the time-out of 0.2 s ran out");
}

#[test]
fn the_memory_limit_ends_in_unknown() {
    Sandbox::with(&[("p.c", OPEN)])
        .run("bwbv prove p.c --integers unbounded --memory 10")
        .gives(3, "the memory limit of 10 MB");
}

#[test]
fn an_interrupt_leaves_no_child() {
    for line in ["bwbv prove p.c --timeout 600", "bwbv bench p.c --timeout 600"] {
        let sandbox = Sandbox::with(&[("p.c", ENDS)]);
        sandbox.run("mkfifo pipe").gives(0, "");
        let script = "exec 3>pipe; sleep 0.2; echo started >&3; sleep 60; echo survived >&3";
        let mut bwbv = with_preprocessor(&sandbox, script, line).spawn().unwrap();
        let mut pipe = BufReader::new(std::fs::File::open(sandbox.path("pipe")).unwrap());
        let mut said = String::new();
        pipe.read_line(&mut said).unwrap();
        // SAFETY: the call reads no memory.
        unsafe { libc::kill(bwbv.id() as i32, libc::SIGINT) };
        assert_eq!(bwbv.wait().unwrap().signal(), Some(libc::SIGINT));
        pipe.read_to_string(&mut said).unwrap();
        assert_eq!(said, "started\n");
    }
}

#[test]
fn an_interrupt_is_not_lost_in_a_query() {
    let hard = "int main(void) { long n = __VERIFIER_nondet_long(); while (n > 1) n = n % 2 ? 3 * n + 1 : n / 2; }";
    let sandbox = Sandbox::with(&[("p.c", hard)]);
    for lines in 6..12 {
        let mut command = sandbox.command("bwbv prove p.c -v --jobs 2 --timeout 30");
        let mut bwbv = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
        let mut said = BufReader::new(bwbv.stderr.take().unwrap()).lines();
        said.nth(lines);
        std::thread::sleep(std::time::Duration::from_millis(10));
        // SAFETY: the call reads no memory.
        unsafe { libc::kill(bwbv.id() as i32, libc::SIGINT) };
        assert_eq!(bwbv.wait().unwrap().signal(), Some(libc::SIGINT));
    }
}
