//! Random small programs with bounded inputs. gcc runs every input, and bwbv must never give the
//! opposite verdict.

use std::num::NonZeroUsize;
use std::time::Duration;

use bwbv::{Integers, Limits, Property, Task};
use itertools::Itertools;

use crate::generator::Generator;
use crate::tally::Tally;
use crate::{in_batches, run_with_gcc};

const BATCH: u64 = 10;
const TYPES: [&str; 8] = [
    "signed char",
    "unsigned char",
    "unsigned char",
    "short",
    "unsigned short",
    "int",
    "unsigned",
    "unsigned long",
];
const CONSTANTS: [&str; 13] =
    ["0", "0", "1", "1", "2", "3", "4", "7", "(-1)", "15", "0x80", "255", "0x55"];

/// In the text, `SET(e)` marks an assignment and `HEAD(n)` a loop head.
struct Case {
    globals: String,
    body: String,
    inputs: (i32, i32),
    atoms: [String; 2],
    property: Property,
    /// The property as the oracle reads it.
    postfix: String,
}

fn statements(g: &mut Generator, depth: u32, in_loop: bool, may_fail: bool) -> String {
    let count = g.random.u8(1..=3);
    (0..count).map(|_| statement(g, depth, in_loop, may_fail)).join(" ")
}

fn statement(g: &mut Generator, depth: u32, in_loop: bool, may_fail: bool) -> String {
    match g.random.u8(..14) {
        0..2 if depth > 0 => format!(
            "if {} {{ {} }} else {{ {} }}",
            g.condition(1),
            statements(g, depth - 1, in_loop, may_fail),
            statement(g, 0, in_loop, may_fail)
        ),
        2 if depth > 0 => a_loop(g, depth - 1, may_fail),
        3 if in_loop => format!("if {} {};", g.condition(1), g.pick(&["break", "continue"])),
        4 | 5 if may_fail => {
            format!("if ({} && {}) reach_error();", g.condition(1), g.condition(1))
        }
        _ => {
            let target = g.place();
            format!("SET({});", g.assignment(&target, 2))
        }
    }
}

/// Half of the loops test a variable that their last statement changes, so that many end.
fn a_loop(g: &mut Generator, depth: u32, may_fail: bool) -> String {
    let (head, body) =
        (format!("HEAD({})", g.random.u32(..)), statements(g, depth, true, may_fail));
    if g.random.bool() {
        return format!("while ({head} {}) {{ {body} }}", g.condition(2));
    }
    let variable = g.pick(&["a", "b", "c"]);
    let (test, step) = g.pick(&[
        ("$ > 0", "$--"),
        ("$", "$ >>= 1"),
        ("$", "$ &= $ - 1"),
        ("$ < 20", "$ += 3"),
        ("$", "$ <<= 1"),
        ("$ != b", "$++"),
        ("$ & 7", "$ -= 2"),
    ]);
    format!(
        "for (; {head} {}; SET({})) {{ {body} }}",
        test.replace('$', variable),
        step.replace('$', variable)
    )
}

/// A formula for bwbv, and for the oracle.
fn formula(g: &mut Generator, atoms: &[String; 2], depth: u32) -> (String, String) {
    if depth == 0 {
        let index = g.random.usize(..2);
        return (format!("AP{}", atoms[index]), ["p", "q"][index].into());
    }
    let right_depth = g.random.u32(..depth);
    let ((a, a_postfix), (b, b_postfix)) =
        (formula(g, atoms, depth - 1), formula(g, atoms, right_depth));
    match g.pick(&["G", "G", "F", "F", "F", "!", "X", "U", "R", "&&", "||"]) {
        unary @ ("G" | "F" | "!" | "X") => (format!("{unary} ({a})"), a_postfix + unary),
        binary => (format!("({a}) {binary} ({b})"), a_postfix + &b_postfix + &binary[..1]),
    }
}

fn case(seed: u64) -> Case {
    let mut g = Generator {
        random: fastrand::Rng::with_seed(seed),
        places: vec!["a", "b", "c"],
        constants: &CONSTANTS,
        casts: &TYPES,
    };
    let globals =
        ["a", "b", "c", "t[4]"].map(|name| format!("{} {name};\n", g.pick(&TYPES))).concat();
    let atoms = [(); 2].map(|()| g.condition(1));
    g.places.extend((g.random.u8(..6) == 0).then_some("t[$ & 3]"));
    let depth = g.random.u32(1..=3);
    let (property, postfix) = match g.random.u8(..5) {
        0 | 1 => (Property::Termination, "termination".into()),
        2 => (Property::Reachability, "reach".into()),
        _ => {
            let (text, postfix) = formula(&mut g, &atoms, depth);
            (Property::Ltl(text), postfix)
        }
    };
    let may_fail = property == Property::Reachability;
    let parts = [
        statement(&mut g, 0, false, false),
        a_loop(&mut g, 1, may_fail),
        statements(&mut g, 1, false, may_fail),
    ];
    let body = format!("SET(a = input()); SET(b = input());\n{}\n", parts.join("\n"));
    Case {
        globals,
        body,
        inputs: g.pick(&[(0, 15), (-8, 7), (1, 20), (120, 135)]),
        atoms,
        property,
        postfix,
    }
}

impl Case {
    /// An input is read and bounded in one expression, so that it adds no state to the trace.
    fn for_bwbv(&self) -> String {
        let Self { globals, body, inputs: (low, high), .. } = self;
        format!(
            "#define SET(e) e\n#define HEAD(n)\n{globals}\
             static int bounded(int x) {{ __VERIFIER_assume(x >= {low} && x <= {high}); return x; }}\n\
             #define input() bounded(__VERIFIER_nondet_int())\nint main(void) {{\n{body}}}\n"
        )
    }

    fn for_gcc(&self, number: usize) -> String {
        let Self { globals, body, atoms: [p, q], .. } = self;
        let locals = globals.replace(';', " = {0};");
        format!(
            "#undef SET\n#define SET(e) (e, observe({p}, {q}))\nstatic void program{number}(void) {{\n{locals}SET(0);\n{body}}}\n"
        )
    }
}

/// The first programs of a batch that gcc can decide, each with whether its property holds.
fn labelled(batch: u64, integers: Integers) -> Vec<(Case, bool)> {
    const SPARE: u64 = 3;
    let cases = (0..SPARE * BATCH).map(|index| case(batch * SPARE * BATCH + index)).collect_vec();
    let programs = cases.iter().enumerate().map(|(number, case)| case.for_gcc(number)).join("");
    let calls = cases
        .iter()
        .enumerate()
        .map(|(number, case)| {
            format!(
                "decide(program{number}, \"{}\", {}, {});\n",
                case.postfix, case.inputs.0, case.inputs.1
            )
        })
        .join("");
    let head = "#define HEAD(n) at_head((long long[WORDS]){n, a, b, c, t[0], t[1], t[2], t[3]}),\n";
    // A run that overflows says nothing about mathematical integers, so it is undecided.
    let flags: &[&str] = match integers {
        Integers::Wrap => &["-fwrapv"],
        _ => {
            &["-fsanitize=signed-integer-overflow,shift-base", "-fsanitize-undefined-trap-on-error"]
        }
    };
    let labels = run_with_gcc(
        &format!("{}{head}{programs}int main(void) {{\n{calls}}}\n", include_str!("oracle.c")),
        flags,
    );
    cases
        .into_iter()
        .zip_eq(labels)
        .filter_map(|(case, label)| Some((case, label.parse().ok()?)))
        .take(BATCH as usize)
        .collect()
}

#[test]
fn no_verdict_contradicts_gcc() {
    let mut limits = Limits::default();
    (limits.timeout, limits.jobs) = (Duration::from_secs(10), NonZeroUsize::MIN);
    let tally = Tally::default();
    in_batches(100, BATCH, |batch| {
        let integers = if batch % 2 == 0 { Integers::Wrap } else { Integers::NoWrap };
        for (case, holds) in labelled(batch, integers) {
            let mut task = Task::from_source("hunt.c", &case.for_bwbv()).unwrap();
            (task.property, task.integers) = (case.property.clone(), integers);
            tally.prove(
                &task,
                &limits,
                holds,
                &format!("batch {batch}, {integers:?}:\n{}", case.for_bwbv()),
            );
        }
    });
    tally.conclude("programs");
}
