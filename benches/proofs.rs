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
    format!("int x = input(), a; unsigned u;\n{}", loops.format("\n"))
}

/// Every branch changes the variable that the loop tests, so none can be sliced away.
fn bit_tests_in_a_loop(count: usize) -> String {
    let tests = (0..count).map(|index| {
        format!("if (words[{}] & 1u << {}) n -= {};", index / 32, index % 32, index % 3 + 1)
    });
    format!(
        "int n = input();\nwhile (n > 0) {{\n\
         unsigned words[] = {{input(), input(), input(), input()}};\n{}\nn--; }}",
        tests.format("\n")
    )
}

fn scale(criterion: &mut Criterion) {
    let loops = [30, 300].map(|count| (format!("scale/{count} loops"), loops_in_a_row(count)));
    let tests = [10, 100].map(|count| (format!("scale/{count} ifs"), bit_tests_in_a_loop(count)));
    for (name, body) in loops.into_iter().chain(tests) {
        let source = format!("int input(void);\nint main(void) {{\n{body}\n}}");
        measure(criterion, &name, &Task::from_source("generated.c", &source).unwrap());
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(10);
    targets = examples, scale
}
criterion_main!(benches);
