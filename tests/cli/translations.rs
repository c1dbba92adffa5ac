//! `transform`, `graph`, `rules` and the help.

use crate::sandbox::Sandbox;
use crate::{ENDS, HANGS};

/// Transforms a program, and returns the folder in which the result is `out.c`.
fn transformed(source: &str, flags: &str) -> Sandbox {
    let sandbox = Sandbox::with(&[("a */p.c", source)]);
    let run = sandbox.run(&format!("bwbv transform 'a */p.c' {flags}")).gives(0, "spurious");
    sandbox.write("out.c", run.stdout);
    sandbox.run("gcc -c out.c").gives(0, "");
    sandbox
}

#[test]
fn transformed_programs_need_no_rules() {
    for source in [
        include_str!("../../examples/clear_bits.c"),
        include_str!("../../examples/always_eventually.c"),
    ] {
        transformed(source, "--bwb paper").run("bwbv prove out.c --bwb off").gives(0, "TRUE");
    }
}

#[test]
fn transformed_programs_keep_their_violations() {
    let fails = |body: &str| format!("int main(void) {{ {body} reach_error(); }}");
    let programs = [
        (HANGS.into(), ""),
        ("int main(void) { unsigned x = 4; while ((x |= 1) == 5); }".into(), ""),
        (
            fails("int x = 1, y = 2; if ((x | (0 ? y << 1 : 0)) == ((0 ? y << 1 : 0) ^ x))"),
            "--reach",
        ),
        ("int f(int x) { return~x; }".to_owned() + &fails("if (f(0))"), "--reach"),
        (
            "#include <signal.h>\n#include <stdio.h>\n#undef EOF\n".to_owned()
                + &fails("struct sigaction EOF; EOF.sa_handler = 0;"),
            "--reach",
        ),
        (fails("int i = 0, t[] = {6, 6}; t[i++] &= 3; if (i == 1 && t[0] == 2)"), "--reach"),
        (fails("int i = 5, j = i++ | 8; if (i == 6 && j == 13)"), "--reach"),
        (fails("unsigned char c = 200; c <<= 1; if (c == 144 && ~c == -145)"), "--reach"),
        ("//@ ltl invariant p: [](n != 4);\nint n = 6; int main(void) { n &= n - 1; }".into(), ""),
    ];
    for ((source, property), rules) in itertools::iproduct!(programs, ["paper", "full"]) {
        transformed(&source, &format!("--bwb {rules}"))
            .run(&format!("bwbv prove out.c {property}"))
            .gives(1, "FALSE");
    }
}

#[test]
fn an_address_is_no_constant_operand() {
    let source = "int node; long tagged(long tag) { return (long)&node | tag; }";
    assert!(transformed(source, "").read("out.c").contains("((long)&node, tag)"));
}

#[test]
fn transform_refuses_next() {
    Sandbox::with(&[("p.c", "//@ ltl invariant p: X (n > 0);\nint n; int main(void) { n |= 1; }")])
        .run("bwbv transform p.c")
        .gives(2, "a formula with X");
}

#[test]
fn graphs_quote_the_source() {
    let sandbox = Sandbox::with(&[("p.c", "char c; int main(void) { while (c != '\"') c++; }")]);
    let graph = |stage| sandbox.run(&format!("bwbv graph p.c --ltl 'F (c & 64)' --stage {stage}"));
    graph("cfg").gives(0, "1: while (c != '\\\"')");
    graph("buchi").gives(0, "!(c &amp; 64)");
    graph("product").gives(0, "color=firebrick");
    sandbox.run("bwbv graph p.c --stage buchi").gives(2, "--ltl");
}

#[test]
fn every_rule_is_listed_and_proved() {
    let sandbox = Sandbox::with(&[("p.c", ENDS)]);
    let listing = sandbox.run("bwbv rules").gives(0, "").stdout;
    let proofs = sandbox.run("bwbv rules --verify").gives(0, "").stdout;
    for rule in bwbv_bwb::Mode::Full.rules() {
        assert!(listing.contains(rule.name) && proofs.contains(rule.name), "{}", rule.name);
    }
}

#[test]
fn every_subcommand_has_an_example() {
    let sandbox = Sandbox::with(&[("p.c", ENDS)]);
    let script = sandbox.run("bwbv completions bash").gives(0, "--ltl").stdout;
    for command in ["prove", "check", "transform", "bench", "rules", "graph", "completions"] {
        sandbox.run(&format!("bwbv {command} --help")).gives(0, "Example");
        assert!(script.contains(command));
    }
}

#[test]
fn transform_writes_the_formula_as_ultimate_reads_it() {
    let source = "#define TOP (1<<3)\nint n; int main(void) { for (;;) n = (n - 1) & TOP; }";
    for (formula, expected) in [
        ("[](<>(n<0))", "[](<>AP(n < 0))"),
        ("G(\"n==TOP\" -> F n<=-1)", "[](AP(n == (1 << 3)) ==> <>AP(n <= -1))"),
        ("n W !true", "AP(n) WU !AP(1 == 1)"),
        ("n>0 <-> n>1", "(AP(n > 0) ==> AP(n > 1)) && (AP(n > 1) ==> AP(n > 0))"),
    ] {
        let output = transformed(source, &format!("--ltl '{formula}'")).read("out.c");
        assert!(output.contains(&format!("//@ ltl invariant property: {expected};")), "{output}");
    }
}

#[test]
fn transform_makes_a_global_of_a_local_and_keeps_the_verdict() {
    let source = "int x; int main(void) { int x = 5, y; const int t[2] = {1, 2}; while (x > 1) x = x >> 1; }";
    for (formula, code) in
        [("[](x > 0)", 0), ("x == 5 && t[1] == 2", 0), ("[](x > 1)", 1), ("y == 0", 1)]
    {
        let sandbox = transformed(source, &format!("--ltl '{formula}'"));
        let report = sandbox.run("bwbv prove out.c").gives(code, "").stdout;
        assert!(!report.contains("names locals"), "{report}");
    }
}
