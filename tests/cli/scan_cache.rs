//! The cache of a scan, and what else must not change its report.

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Stdio;

use crate::sandbox::Sandbox;
use crate::scan::{UNKNOWN, endless};

const CALLER: &str =
    "void step(void);\nvoid f(double x) {\n  while (x < 9) { x *= 2; step(); }\n}\n";

fn project() -> Sandbox {
    let step = "int n;\nvoid step(void) { n = 1; }\n";
    Sandbox::with(&[("a.c", CALLER), ("b.c", step), ("c.c", &endless("g")), ("d.c", UNKNOWN)])
}

fn entries(sandbox: &Sandbox) -> Vec<PathBuf> {
    let pattern = sandbox.path(".cache/bwbv/*/*");
    let all = glob::glob(pattern.to_str().unwrap()).unwrap().flatten();
    all.filter(|path| !path.ends_with("pruned")).collect()
}

#[test]
fn a_change_invalidates_only_what_rests_on_it() {
    let sandbox = project();
    let first = sandbox.run("bwbv scan -v").gives(0, "0 from the cache, 3 searched");
    let second = sandbox.run("bwbv scan -v").gives(0, "3 from the cache, 0 searched");
    assert_eq!(first.stdout, second.stdout);
    sandbox.write("a.c", format!("\n\n{CALLER}"));
    sandbox.run("bwbv scan -v").gives(0, "3 from the cache").gives(0, "a.c:5:3: unknown");
    sandbox.write("b.c", "int n;\nvoid step(void) { n = 2; }\n");
    sandbox.run("bwbv scan -v").gives(0, "2 from the cache, 1 searched");
    sandbox.write("e.c", "void grow(double);\nvoid h(void) { grow(1); }\n");
    sandbox.run("bwbv scan -v").gives(0, "2 from the cache, 1 searched");
    sandbox.run("bwbv scan -v --timeout 100").gives(0, "1 from the cache, 2 searched");
    sandbox.run("bwbv scan -v --no-cache").gives(0, "0 from the cache");
}

#[test]
fn damage_costs_only_time() {
    let sandbox = project();
    let expected = sandbox.scan("");
    let other = std::fs::read(&entries(&sandbox)[0]).unwrap();
    for damage in [&b""[..], b"\xff\x00\n{", &other[..other.len() - 1], &other] {
        entries(&sandbox).iter().for_each(|path| std::fs::write(path, damage).unwrap());
        assert_eq!(sandbox.scan(""), expected);
    }
    sandbox.run("bwbv scan -v").gives(0, "3 from the cache");
    sandbox.run("bwbv scan --cache a.c").gives(0, "the cache in a.c is not used");
}

#[test]
fn neither_jobs_nor_other_scans_change_the_report() {
    let sandbox = project();
    let expected = sandbox.run("bwbv scan --json --no-cache --jobs 1").stdout;
    assert!(entries(&sandbox).is_empty());
    let scans = [1, 2, 7].map(|jobs| {
        let mut command = sandbox.command(&format!("bwbv scan --json --jobs {jobs}"));
        command.stdout(Stdio::piped()).spawn().unwrap()
    });
    for scan in scans {
        assert_eq!(String::from_utf8(scan.wait_with_output().unwrap().stdout).unwrap(), expected);
    }
    sandbox.run("bwbv scan -v").gives(0, "3 from the cache");
}

#[test]
fn an_interrupted_scan_leaves_a_usable_cache() {
    let sandbox = project();
    sandbox.write("e.c", (0..200).map(|n| endless(&format!("f{n}"))).collect::<String>());
    let mut command = sandbox.command("bwbv scan -v");
    let mut scan = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(scan.stderr.take().unwrap()).lines();
    lines.find(|line| line.as_ref().unwrap().contains("judging loops")).unwrap().unwrap();
    // SAFETY: the call reads no memory.
    unsafe { libc::kill(scan.id() as i32, libc::SIGINT) };
    scan.wait().unwrap();
    assert_eq!(sandbox.scan(""), sandbox.scan("--no-cache"));
}

#[test]
fn shards_merge_into_the_whole_report() {
    let sandbox = project();
    for index in 0..2 {
        let shard = sandbox.run(&format!("bwbv scan --json --shard {index}/2"));
        sandbox.write(&format!("{index}.json"), shard.stdout);
    }
    assert_eq!(sandbox.scan("1.json 0.json 1.json"), sandbox.scan(""));
    sandbox.run("bwbv scan --shard 0/2 --fail-on unknown").gives(0, "1 loop: ");
    sandbox.run("bwbv scan 0.json").gives(0, "shard 1/2 is missing");
    sandbox.run("bwbv scan 0.json --fail-on unknown").gives(1, "shard 1/2 is missing");
    sandbox.write("1.json", sandbox.run("bwbv scan --json --shard 1/2 c.c").stdout);
    sandbox.run("bwbv scan 0.json 1.json").gives(0, "not all from one scan");
}
