//! `bwbv bench`.

use crate::sandbox::Sandbox;
use crate::{AWKWARD, ENDS, HANGS};

/// A suite with a task for each program and expected verdict.
fn suite(name: &str, tasks: &[(&str, bool)]) -> Sandbox {
    let sandbox = Sandbox::with(&[("ends.prp", "CHECK( init(main()), LTL(F end) )")]);
    for (number, (source, holds)) in tasks.iter().enumerate() {
        sandbox.write(&format!("{name}/{number}.c"), source);
        sandbox.write(
            &format!("{name}/{number}.yml"),
            format!("input_files: {number}.c\nproperties:\n- property_file: ../ends.prp\n  expected_verdict: {holds}\n"),
        );
    }
    sandbox
}

/// The counts of tasks, right, wrong, unknown and failed on a tool's first line.
fn counts(table: &str, tool: &str) -> Vec<u8> {
    let (_, rest) = table.split_once(&format!("  {tool}  ")).unwrap();
    rest.split_whitespace().take(5).map(|count| count.parse().unwrap()).collect()
}

#[test]
fn a_wrong_verdict_fails_the_run() {
    let sandbox = suite("s", &[(ENDS, true), (HANGS, false), (HANGS, true)]);
    let run = sandbox.run("bwbv bench s").gives(1, "s/2  WRONG");
    assert_eq!(counts(&run.stdout, "bwbv"), [3, 2, 1, 0, 0]);
    sandbox.run("bwbv bench s --skip s/2").gives(0, "");
}

#[test]
fn shards_merge_and_a_missing_one_is_reported() {
    let sandbox = suite("s", &[(ENDS, true), (HANGS, false), (ENDS, true), (ENDS, true)]);
    for shard in 1..=3 {
        sandbox.run(&format!("bwbv bench s --shard {shard}/3 --csv {shard}.csv")).gives(0, "");
    }
    let whole = sandbox.run("bwbv bench 1.csv 2.csv 3.csv").gives(0, "").stdout;
    assert_eq!(counts(&whole, "bwbv"), [4, 4, 0, 0, 0]);
    assert!(!whole.contains("missing"), "{whole}");
    sandbox.run("bwbv bench 1.csv 3.csv").gives(0, "shard 2/3 is missing");
    sandbox.run("bwbv bench 1.csv --csv 1.csv").gives(2, "it is an input");
}

#[test]
fn names_stay_text_beside_a_baseline() {
    let sandbox = suite(AWKWARD, &[(ENDS, true)]);
    let task = format!("\"{}/0\"", AWKWARD.replace('"', "\"\""));
    sandbox.write("peers.csv", format!("task,tool,verdict,cpu_s,wall_s\n{task},<a&b>,false,9,5\n"));
    sandbox.run("bwbv bench . --csv out.csv").gives(0, "");
    assert!(sandbox.read("out.csv").contains("\n\"'=a "));
    let run =
        sandbox.run("bwbv bench out.csv --baseline peers.csv --plot out.svg").gives(0, AWKWARD);
    assert_eq!(counts(&run.stdout, "<a&b>"), [1, 0, 1, 0, 0]);
    assert!(sandbox.read("out.svg").contains("&lt;a&amp;b&gt;: 0 of 1"));
}

#[test]
fn results_survive_a_spreadsheet() {
    let sandbox =
        Sandbox::with(&[("r.csv", "\u{FEFF}Task;Tool;Verdict;Expected\r\ns/a;bwbv;TRUE;TRUE\r\n")]);
    let run = sandbox.run("bwbv bench r.csv").gives(0, "");
    assert_eq!(counts(&run.stdout, "bwbv"), [1, 1, 0, 0, 0]);
}

#[test]
fn a_baseline_may_spell_its_columns_in_other_ways() {
    let baseline = "Task,Tool,Verdict,CPU time (s),Wall-s\n  \ns/p,other,true,12.5,13.5\n";
    let sandbox = Sandbox::with(&[("s/p.c", crate::ENDS), ("b.csv", baseline)]);
    sandbox.run("bwbv bench s/p.c --baseline b.csv").gives(0, "12.500  13.500");
}
