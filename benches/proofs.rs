//! The time of whole proofs, on one thread: of the examples, and of programs that grow.

use std::num::NonZeroUsize;

use bwbv::{Limits, Task, Verdict};
use criterion::{Criterion, criterion_group, criterion_main};
use itertools::Itertools;

fn measure(criterion: &mut Criterion, name: &str, task: &Task) {
    let mut limits = Limits::default();
    limits.jobs = NonZeroUsize::MIN;
    let expected = if task.expected() == Some(false) { Verdict::False } else { Verdict::True };
    criterion.bench_function(name, |bencher| {
        bencher.iter(|| assert_eq!(bwbv::prove(task, &limits).unwrap().verdict(), expected))
    });
}

fn examples(criterion: &mut Criterion) {
    for path in glob::glob("examples/*.yml").unwrap().map(Result::unwrap) {
        let name = path.with_extension("").display().to_string();
        measure(criterion, &name, &Task::read(path).unwrap());
    }
}

/// Each loop leaves its value to the next. One in three needs an invariant, and two need a rule.
fn loops_in_a_row(count: usize) -> String {
    let loops = (0..count).map(|index| match index % 3 {
        0 => "a = input(); if (a > 0) while (x > 0) { a--; x &= a; }".into(),
        1 => format!("for (a = 0; a < {index}; a++) x ^= input();"),
        _ => "u = x; while (u) { u &= u - 1; x++; }".into(),
    });
    in_main(format!("int x = input(), a; unsigned u;\n{}", loops.format("\n")))
}

/// Every branch changes the variable that the loop tests, so none can be sliced away.
fn bit_tests_in_a_loop(count: usize) -> String {
    let tests = (0..count).map(|index| {
        format!("if (words[{}] & 1u << {}) n -= {};", index / 32, index % 32, index % 3 + 1)
    });
    in_main(format!(
        "int n = input();\nwhile (n > 0) {{\n\
         unsigned words[] = {{input(), input(), input(), input()}};\n{}\nn--; }}",
        tests.format("\n")
    ))
}

/// The states are numbered out of order, so no linear term ranks them.
fn states_of_a_switch(count: usize) -> String {
    let name = |state: usize| state.min(count) * 7919 % 10_007;
    let cases = (0..count).map(|state| {
        let [own, next, later] = [state, state + 1, state + 2].map(name);
        format!("case {own}: state = input() ? {next} : {later}; break;")
    });
    in_main(format!(
        "int state = 0;\nwhile (state != {}) switch (state) {{\n{}\n}}",
        name(count),
        cases.format("\n")
    ))
}

/// The walk ends only because of what every cell holds.
fn cells_of_a_table(count: usize) -> String {
    let cells = (0..count).map(|cell| cell * 5 / 7).format(", ");
    in_main(format!(
        "static const unsigned short parent[] = {{{cells}}};\n\
         unsigned at = input();\nif (at < {count}) while (at) at = parent[at];"
    ))
}

fn masks_in_a_loop(count: usize) -> String {
    let masks = (0..count).map(|index| {
        let mask = (index * 2_654_435_761 / 128 % (1 << 24)) | 1;
        format!("if (flags[{}] & 1u << {}) x &= ~{mask}u;", index / 32, index % 32)
    });
    in_main(format!(
        "unsigned x = input();\nwhile (x) {{\n\
         unsigned flags[] = {{input(), input(), input(), input()}};\n{}\nx &= x - 1; }}",
        masks.format("\n")
    ))
}

/// Each has a loop, and is called once.
fn functions(count: usize) -> String {
    let functions = (0..count).map(|index| {
        let step = index % 3 + 1;
        format!(
            "int f{index}(int x) {{ int n = 0; while (x > {index}) x -= {step}, n++; return n; }}\n"
        )
    });
    let calls = (0..count).map(|index| format!("x = f{index}(x) + input();")).format("\n");
    functions.chain([in_main(format!("int x = input();\n{calls}"))]).collect()
}

/// All are in one loop, and its test depends on each.
fn lines(count: usize) -> String {
    let lines = (0..count).map(|index| match index % 4 {
        0 => format!("a += b + {index};"),
        1 => format!("if (a > c) b++; else c -= {index};"),
        2 => "c = (c ^ a) & 0xffff;".into(),
        _ => "if (b & 1) n--;".into(),
    });
    in_main(format!(
        "int n = input();\nunsigned a = input(), b = input(), c = input();\n\
         while (n > 0) {{\n{}\nn--; }}",
        lines.format("\n")
    ))
}

fn in_main(body: String) -> String {
    format!("int input(void);\nint main(void) {{\n{body}\n}}")
}

fn scale(criterion: &mut Criterion) {
    let shapes = [
        ("loops", 30, loops_in_a_row as fn(usize) -> String),
        ("ifs", 10, bit_tests_in_a_loop),
        ("states", 30, states_of_a_switch),
        ("cells", 256, cells_of_a_table),
        ("masks", 10, masks_in_a_loop),
        ("functions", 30, functions),
        ("lines", 1000, lines),
    ];
    for (name, usual, source) in shapes {
        for count in [usual, 10 * usual] {
            let task = Task::from_source("generated.c", &source(count)).unwrap();
            measure(criterion, &format!("scale/{count} {name}"), &task);
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = examples, scale
}
criterion_main!(benches);
