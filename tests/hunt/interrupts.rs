//! Random programs with handlers, whose every interleaving gcc runs.

use std::num::NonZeroUsize;
use std::time::Duration;

use bwbv::{Limits, Property, Task};
use fastrand::Rng;
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

use crate::tally::Tally;
use crate::{in_batches, run_with_gcc};

const BATCH: u64 = 10;
const GLOBALS: [&str; 3] = ["a", "b", "c"];

/// The same code as a program has it, and as the oracle does.
#[derive(Default)]
struct Writer {
    plain: String,
    oracle: String,
    gaps: usize,
    in_handler: bool,
    /// The globals that the handlers access.
    shared: Vec<&'static str>,
}

impl Writer {
    fn put(&mut self, plain: &str, oracle: &str) {
        self.plain += plain;
        self.oracle += oracle;
    }

    fn both(&mut self, text: &str) {
        self.put(text, text);
    }

    fn gap(&mut self) {
        self.gaps += 1;
        self.oracle += &format!("GAP({})", self.gaps);
    }

    fn access(&mut self, name: &'static str) {
        if self.in_handler && name != "t" {
            self.shared.push(name);
        } else if self.shared.contains(&name) {
            self.gap();
        }
    }

    fn variable(&self, rng: &mut Rng) -> &'static str {
        if !self.in_handler && rng.u8(..5) == 0 { "t" } else { GLOBALS[rng.usize(..3)] }
    }

    fn test(&mut self, rng: &mut Rng) -> [String; 2] {
        let name = self.variable(rng);
        self.access(name);
        let rest = format!("{} {}", ["==", "!=", "<", ">", "&"][rng.usize(..5)], rng.u8(..4));
        [format!("{name} {rest}"), format!("s.{name} {rest}")]
    }

    fn assignment(&mut self, target: &'static str, source: &'static str, operation: &str) {
        self.plain += &format!("{target} = ({source} {operation}) & 3;\n");
        self.access(source);
        if self.in_handler {
            self.access(target);
            self.oracle += &format!("s.{target} = (s.{source} {operation}) & 3; SEE;\n");
        } else {
            self.oracle += &format!("s.u = (s.{source} {operation}) & 3; ");
            self.access(target);
            self.oracle += &format!("s.{target} = s.u, s.u = 0; SEE;\n");
        }
    }

    fn block(&mut self, rng: &mut Rng, depth: u8) {
        self.both("{\n");
        (0..rng.u8(1..=3)).for_each(|_| self.statement(rng, depth));
        self.both("}\n");
    }

    fn statement(&mut self, rng: &mut Rng, depth: u8) {
        match rng.u8(..if depth == 0 { 8 } else { 14 }) {
            0 if rng.bool() => {
                let [plain, oracle] = self.test(rng);
                self.put(
                    &format!("if (!({plain})) reach_error();\n"),
                    &format!("CHECK({oracle})\n"),
                );
            }
            1 if !self.in_handler => {
                self.gaps += 1;
                let oracle = format!("YIELD({}, 0) s.t = input;\n", self.gaps);
                self.put("t = __VERIFIER_nondet_bool();\n", &oracle);
            }
            8 | 9 => {
                let [plain, oracle] = self.test(rng);
                self.put(&format!("if ({plain})"), &format!("if ({oracle})"));
                self.block(rng, depth - 1);
            }
            10 | 11 if !self.in_handler => {
                self.oracle += "for (;;) {";
                self.gap();
                let [plain, oracle] = self.test(rng);
                self.put(&format!("while ({plain}) {{"), &format!("if (!({oracle})) break;"));
                if rng.bool() {
                    self.block(rng, depth - 1);
                }
                self.both("}\n");
            }
            12 | 13 if !self.in_handler => {
                self.gap();
                self.put("__disable_irq();\n", "s.masked = 1;\n");
                self.block(rng, depth - 1);
                if rng.u8(..8) > 0 {
                    self.put("__enable_irq();\n", "s.masked = 0;\n");
                }
            }
            _ => {
                let operation = ["+ 1", "- 1", "^ 1", "| 2", "& 0", ">> 1", "| 3"][rng.usize(..7)];
                let target = self.variable(rng);
                let source = if rng.bool() { target } else { self.variable(rng) };
                self.assignment(target, source, operation);
            }
        }
    }
}

struct Case {
    plain: String,
    oracle: String,
    handlers: usize,
    property: Property,
}

fn case(seed: u64) -> Case {
    let (rng, mut writer) = (&mut Rng::with_seed(seed), Writer::default());
    let (handlers, atom) =
        (rng.usize(1..=2), format!("{} == {}", GLOBALS[rng.usize(..3)], rng.u8(..4)));
    writer.put(
        "volatile unsigned char a, b;\nunsigned char c;\n",
        &format!("#undef SEE\n#define SEE seen |= s.{atom}\nstatic void step{seed}(int handler, int input) {{\nSEE;\nif (s.ended) return;\n"),
    );
    writer.in_handler = true;
    for number in 1..=handlers {
        writer.put(&format!("void on{number}(void) {{"), &format!("if (handler == {number}) {{"));
        writer.block(rng, 1);
        writer.put("}\n", "return; }\n");
    }
    writer.in_handler = false;
    writer.put("int main(void) {\nunsigned char t;\n", "switch (s.place) { case 0:\n");
    writer.assignment("t", writer.shared[0], "+ 0");
    let goes_on = !seed.is_multiple_of(3) && rng.bool();
    if goes_on {
        writer.both("for (;;) {");
        writer.gap();
    }
    (0..2).for_each(|_| writer.block(rng, 2));
    writer.both(if goes_on { "}\n" } else { "" });
    writer.put("}\n", "}\nEND;\n}\n");
    let property = match seed % 3 {
        0 => Property::Termination,
        1 => Property::Reachability,
        _ => Property::Ltl(format!("[]<>({atom})")),
    };
    Case { plain: writer.plain, oracle: writer.oracle, handlers, property }
}

struct Step {
    ends: (usize, usize),
    handler: usize,
    is_open: bool,
    sees_atom: bool,
    has_failed: bool,
    has_ended: bool,
}

fn step(line: &str) -> Step {
    let numbers = line.split(' ').map(|word| word.parse::<usize>().unwrap()).collect_vec();
    let [is_open, sees_atom, has_failed, has_ended] = [3, 4, 5, 6].map(|index| numbers[index] == 1);
    Step {
        ends: (numbers[0], numbers[1]),
        handler: numbers[2],
        is_open,
        sees_atom,
        has_failed,
        has_ended,
    }
}

/// Whether the steps have a cycle on which each of `needed` runs.
fn has_cycle(steps: &[&Step], needed: std::ops::RangeInclusive<usize>) -> bool {
    let graph: DiGraphMap<usize, ()> = steps.iter().map(|step| step.ends).collect();
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate();
    let component: std::collections::HashMap<usize, usize> = components
        .flat_map(|(number, states)| states.into_iter().map(move |own| (own, number)))
        .collect();
    let inside = steps.iter().filter(|step| component[&step.ends.0] == component[&step.ends.1]);
    let runners = inside.map(|step| (component[&step.ends.0], step.handler)).into_group_map();
    runners.values().any(|own| needed.clone().all(|handler| own.contains(&handler)))
}

fn holds(case: &Case, steps: &[Step]) -> bool {
    let violating = match case.property {
        Property::Reachability => return !steps.iter().any(|step| step.has_failed),
        Property::Termination => steps.iter().filter(|step| !step.has_ended).collect_vec(),
        _ => steps.iter().filter(|step| !step.sees_atom).collect(),
    };
    let masked = violating.iter().copied().filter(|step| !step.is_open).collect_vec();
    !has_cycle(&masked, 0..=0) && !has_cycle(&violating, 0..=case.handlers)
}

#[test]
fn no_verdict_contradicts_the_interleavings() {
    let mut limits = Limits::default();
    (limits.timeout, limits.jobs) = (Duration::from_secs(10), NonZeroUsize::MIN);
    let tally = Tally::default();
    in_batches(60, BATCH, |batch| {
        let cases =
            (batch * BATCH..(batch + 1) * BATCH).map(|seed| (seed, case(seed))).collect_vec();
        let programs = cases.iter().map(|(_, case)| &case.oracle).join("");
        let calls = cases
            .iter()
            .map(|(seed, case)| format!("explore(step{seed}, {});", case.handlers))
            .join("\n");
        let lines = run_with_gcc(
            &format!("{}{programs}int main(void) {{ {calls} }}", include_str!("interleavings.c")),
            &[],
        );
        for ((seed, case), lines) in cases.iter().zip(lines.split(String::is_empty)) {
            let holds = holds(case, &lines.iter().map(|line| step(line)).collect_vec());
            let mut task = Task::from_source("hunt.c", &case.plain).unwrap();
            task.property = case.property.clone();
            task.interrupts = (1..=case.handlers).map(|number| format!("on{number}")).collect();
            tally.prove(&task, &limits, holds, &format!("seed {seed}:\n{}", case.plain));
        }
    });
    tally.conclude("programs with handlers");
}
