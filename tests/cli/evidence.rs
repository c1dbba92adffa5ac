//! JSON, obligations, harnesses and witnesses.

use std::process::Command;
use std::time::Duration;

use serde_json::{Value, json};

use crate::sandbox::{Run, Sandbox, quoted};
use crate::{AWKWARD, ENDS, HANGS};

const FAILS: &str = "unsigned char __VERIFIER_nondet_uchar(void);\nvoid reach_error(void);\nint main(void) {\n  unsigned sum = 0;\n  for (int i = 0; i < 3; i++) sum = sum << 8 | __VERIFIER_nondet_uchar();\n  if (sum == 0xC0FFEE) reach_error();\n}\n";

#[test]
fn json_has_the_documented_fields() {
    let sandbox = Sandbox::with(&[("ends.c", ENDS), ("hangs.c", HANGS)]);
    let manual = include_str!("../../docs/formats.md");
    for (arguments, code, pointer, value) in [
        ("ends.c", 0, "/proof/loops/0/cases/0/ranking_function", json!(["x"])),
        ("hangs.c", 1, "/counterexample/cycle/0/location/line", json!(4)),
        ("ends.c --bwb off --timeout 1", 3, "/verdict", json!("unknown")),
    ] {
        let run = sandbox.run(&format!("bwbv prove --json {arguments}")).gives(code, "");
        let report: Value = serde_json::from_str(&run.stdout).unwrap();
        assert_eq!(report.pointer(pointer), Some(&value));
        let mut pending = vec![&report];
        while let Some(part) = pending.pop() {
            pending.extend(part.as_array().into_iter().flatten());
            for (field, value) in part.as_object().into_iter().flatten() {
                assert!(manual.contains(&format!("`{field}`")), "{field} is not documented");
                pending.push(value);
            }
        }
    }
}

#[test]
fn an_enumeration_is_exported_unless_it_is_large() {
    let program = "unsigned word = 1;\nint main(void) {\n  for (;;) word = word >> 1 ^ (word & 1 ? TAPS : 0);\n}\n";
    let sandbox = Sandbox::with(&[("p.c", program)]);
    let prove = "bwbv prove p.c --ltl GF(word==1) --jobs 1 --smt2 p.smt2";
    sandbox.run(&format!("{prove} -D TAPS=0x110")).gives(0, "1022 reachable states");
    assert_eq!(sandbox.read("p.smt2").matches("(check-sat)").count(), 1022);
    sandbox.run(&format!("{prove} -D TAPS=0xe08")).gives(0, "sensible size");
}

#[test]
fn one_job_gives_one_report() {
    let sandbox = Sandbox::with(&[("p.c", FAILS)]);
    let [first, second] =
        [(); 2].map(|()| sandbox.run("bwbv prove p.c --reach --jobs 1").gives(1, "").stdout);
    assert_eq!(first, second);
    assert!(!first.contains('\x1B'), "colour is for terminals");
}

#[test]
fn a_name_cannot_add_to_the_obligations() {
    let name = "p\n(assert false)\n.c";
    let sandbox = Sandbox::with(&[(name, ENDS)]);
    sandbox.run(&format!("bwbv prove {} --smt2 out", quoted(name))).gives(0, "");
    let text = sandbox.read("out");
    assert!(text.lines().next().unwrap().contains("p (assert false) .c"), "{text}");
    assert_eq!(text.matches("(check-sat)").count(), text.matches(":status unsat").count());
}

fn with_harness(source: &str, flags: &str) -> Sandbox {
    let name = format!("{AWKWARD}/p.c");
    let sandbox = Sandbox::with(&[(&name, source)]);
    sandbox.run(&format!("bwbv prove {} {flags} --harness h.c", quoted(&name))).gives(1, "");
    sandbox.run(&format!("gcc ./{} h.c -o replay", quoted(&name))).gives(0, "");
    sandbox
}

#[test]
fn a_harness_reaches_the_error() {
    let awkward = "long next(void); void __VERIFIER_assume(long), absent(void);\nvoid unused(void) { absent(); }\nint main(void) { __VERIFIER_assume(next() & 1L << 40); reach_error(); }";
    let reads = "#include <stdio.h>\nvoid reach_error(void);\nint main(void) { char line[4] = \"\"; if (fgets(line, 4, stdin) && line[1] == 'x' && getchar() == EOF && feof(stdin)) reach_error(); }";
    for source in [FAILS, awkward, reads] {
        let sandbox = with_harness(source, "--reach");
        let run = Run::of(&mut Command::new(sandbox.path("replay")));
        assert!(run.stderr.contains("the error is reached"), "{}", run.stderr);
    }
}

#[test]
fn a_harness_hangs() {
    let sandbox = with_harness(HANGS, "");
    let mut child = Command::new(sandbox.path("replay")).spawn().unwrap();
    std::thread::sleep(Duration::from_millis(300));
    let ended = child.try_wait().unwrap();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!(ended, None);
}

#[test]
fn evidence_that_does_not_exist_is_explained() {
    for (source, flags, code, reason) in [
        ("int main(void) { int x; while (x == 5); }", "--harness", 1, "uninitialised x"),
        ("int main(void) { for (int x = 1; x > 0; x++); }", "--harness", 1, "beyond the machine's"),
        (
            "const int c; int main(void) { for (c = 1; c;); }",
            "--harness",
            1,
            "gcc does not compile",
        ),
        (
            "int f(void); int main(void) { while (f() - f() == 1); }",
            "--harness",
            1,
            "the order of the calls",
        ),
        (
            "int main(void) { while (__VERIFIER_nondet_long() >> 40 == 1); }",
            "--harness",
            1,
            "cannot return",
        ),
        (ENDS, "--harness", 0, "no run to replay"),
        ("int x; int main(void) {}", "--ltl 'F x' --witness", 1, "no witness format for LTL"),
    ] {
        let sandbox = Sandbox::with(&[("p.c", source)]);
        sandbox.run(&format!("bwbv prove p.c {flags} out")).gives(code, reason);
        assert!(!sandbox.path("out").exists());
    }
}

#[test]
fn witnesses_point_into_the_source() {
    let name = format!("{AWKWARD}: #.c");
    let place = |line: u8, column: u8| json!({"file_name": name, "line": line, "column": column});
    let proved = [
        ("/0/invariant/type", json!("loop_transition_invariant")),
        ("/0/invariant/location/line", json!(3)),
    ];
    let hangs = [
        ("/0/segment/0/waypoint/location", place(3, 33)),
        ("/2/segment/0/waypoint/action", json!("cycle")),
        ("/2/segment/0/waypoint/location", place(4, 3)),
    ];
    let fails = [("/1/segment/0/waypoint/constraint/value", json!("\\result == 192"))];
    for (source, flags, code, expected) in
        [(ENDS, "", 0, &proved[..]), (HANGS, "", 1, &hangs), (FAILS, "--reach", 1, &fails)]
    {
        let sandbox = Sandbox::with(&[(&name, source)]);
        sandbox.run(&format!("bwbv prove {} {flags} --witness w", quoted(&name))).gives(code, "");
        let witness: Value = serde_saphyr::from_str(&sandbox.read("w")).unwrap();
        for (pointer, value) in expected {
            assert_eq!(witness[0]["content"].pointer(pointer), Some(value), "{witness:#}");
        }
    }
}

#[test]
fn a_harness_sets_up_arguments_and_globals() {
    for (source, flags) in [
        ("void f(int n, unsigned char c) { if (n == -7 && c == 200) reach_error(); }", ""),
        ("static void f(long n) { if (n == 1L << 40) reach_error(); } int main(void) {}", ""),
        ("void f(const char *s) { if (s[0] == 'o' && s[9] == 'k') reach_error(); }", ""),
        (
            "struct s { short *at; int n; }; void f(struct s *s) { if (s->at[s->n & 3] == 9) reach_error(); }",
            "",
        ),
        ("void f(int *a, int *b) { *a = 1, *b = 2; if (*a == 2) reach_error(); }", ""),
        (
            "static int t[3]; void g(void) { t[2]++; } void f(void) { if (t[2] == 5) reach_error(); }",
            "--globals any",
        ),
        ("extern int mode; void f(void) { if (mode == 4) reach_error(); }", ""),
        (
            "int __VERIFIER_nondet_int(void) __attribute__((__noreturn__));\n\
             void f(void) { if (__VERIFIER_nondet_int() == 3) reach_error(); }",
            "",
        ),
    ] {
        let sandbox = Sandbox::with(&[("p.c", format!("void reach_error(void);\n{source}"))]);
        sandbox
            .run(&format!("bwbv prove p.c --reach --entry f --harness h.c {flags}"))
            .gives(1, "FALSE");
        let harness = sandbox.read("h.c");
        let command =
            harness.split_once("optimisation:").unwrap().1.split_once("THIS_FILE").unwrap().0;
        sandbox.run(&format!("{command} h.c")).gives(0, "");
        assert!(sandbox.run("./a.out").stderr.contains("the error is reached"), "{harness}");
    }
}

fn witness(source: &str, flags: &str) -> Vec<Value> {
    let sandbox = Sandbox::with(&[("p.c", source)]);
    sandbox.run(&format!("bwbv prove p.c --witness w.yml {flags}"));
    let entries: Value = serde_saphyr::from_str(&sandbox.read("w.yml")).unwrap();
    entries[0]["content"].as_array().unwrap().clone()
}

#[test]
fn a_waypoint_stands_where_its_kind_requires() {
    let checked = "#include <assert.h>\nint main(void) { int x = 3; assert(x != 3); }";
    for (source, flags, expected) in [
        (checked, "--reach", "target assert(x"),
        ("int main(void) { for (;;) { int y = 1; } }", "", "assumption int y = "),
        ("int x; int main(void) { do {} while ((x = x | 1)); }", "", "assumption {} while"),
        ("void f(int x) { f(x); } int main(void) { f(0); }", "", "assumption f(x); } "),
    ] {
        let places = witness(source, flags).into_iter().map(|segment| {
            let Value::Object(waypoint) = &segment["segment"][0]["waypoint"] else { panic!() };
            let [line, column] =
                ["line", "column"].map(|key| waypoint["location"][key].as_u64().unwrap() as usize);
            let text = &source.lines().nth(line - 1).unwrap()[column - 1..];
            format!("{} {text:.8}", waypoint["type"].as_str().unwrap())
        });
        assert_eq!(places.collect::<Vec<_>>(), [expected], "{source}");
    }
}

#[test]
fn a_witness_has_only_valid_c() {
    let later = "void f(void); int main(void) { f(); }\nvoid tick(void);\n";
    for source in [
        format!(
            "{later}void f(void) {{ for (int i = 0; i < 9; i++) tick(); }}\nint n; void tick(void) {{ if (++n > 9) reach_error(); }}"
        ),
        format!(
            "int n;{later}void f(void) {{ char n[2]; for (int i = 0; i < 9; i++) tick(); }}\nvoid tick(void) {{ if (++n > 9) reach_error(); }}"
        ),
    ] {
        let invariants = witness(&source, "--reach");
        let names_n = |own: &Value| {
            own["invariant"]["value"]
                .as_str()
                .unwrap()
                .split(|c: char| !c.is_alphabetic())
                .any(|word| word == "n")
        };
        assert!(!invariants.iter().any(names_n), "{invariants:?}");
    }
    for (ty, value, literal) in [
        ("long", "-0x7fffffffffffffffL - 1", "(-9223372036854775807LL - 1)"),
        ("__int128", "(__int128)1 << 64", "((unsigned __int128)1ULL << 64 | 0ULL)"),
    ] {
        let source =
            format!("{ty} f(void); int main(void) {{ if (f() == ({value})) reach_error(); }}");
        let constraint =
            &witness(&source, "--reach")[0]["segment"][0]["waypoint"]["constraint"]["value"];
        assert_eq!(*constraint, format!("\\result == {literal}"));
    }
}

/// The values of a signal over time, as another parser reads them.
fn wave(text: &str, path: [&str; 2]) -> Vec<(u64, String)> {
    let mut parser = vcd::Parser::new(text.as_bytes());
    let code = parser.parse_header().unwrap().find_var(&path).expect(text).code;
    let mut time = 0;
    let changes = parser.filter_map(|command| match command.unwrap() {
        vcd::Command::Timestamp(now) => {
            time = now;
            None
        }
        vcd::Command::ChangeScalar(own, bit) => (own == code).then(|| (time, bit.to_string())),
        vcd::Command::ChangeVector(own, bits) => (own == code).then(|| (time, bits.to_string())),
        _ => None,
    });
    changes.collect()
}

#[test]
fn a_waveform_has_the_variables_the_handlers_and_the_cycle() {
    let hangs = "signed char level = 1;\nint main(void) {\n  char bit = 0;\n  level = -2;\n  for (;;) bit = !bit;\n}\n";
    let races = "char seen;\nvoid tick(void) { seen = 1; }\nint main(void) { assert(!seen); }\n";
    let sandbox = Sandbox::with(&[("hangs.c", hangs), ("races.c", races), ("ends.c", ENDS)]);
    for (arguments, path, expected) in [
        ("hangs.c", ["globals", "level"], &[(0, "1"), (2, "11111110")][..]),
        ("hangs.c", ["main", "bit"], &[(0, "x"), (1, "0"), (3, "1")]),
        ("hangs.c", ["bwbv", "cycle"], &[(0, "0"), (3, "1")]),
        ("races.c --reach --interrupt tick", ["bwbv", "in_tick"], &[(0, "0"), (1, "1"), (3, "0")]),
    ] {
        sandbox.run(&format!("bwbv prove --jobs 1 --vcd run.vcd {arguments}")).gives(1, "");
        let found = wave(&sandbox.read("run.vcd"), path);
        let found: Vec<_> = found.iter().map(|(time, bits)| (*time, bits.as_str())).collect();
        assert!(found.starts_with(expected), "{path:?} is {found:?}");
    }
    sandbox.run("bwbv prove ends.c --vcd run.vcd").gives(0, "no run to draw");
}
