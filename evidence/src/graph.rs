//! The stages of the translation as Graphviz DOT.

use bwbv_cfg::{Action, Point, Program, Set, Span};
use bwbv_frontend::SourceMap;
use bwbv_ltl::Automaton;
use bwbv_task::{Error, Limits, Result, Task, supervise};
use bwbv_verdict::{Model, Reading, Variant, View};
use itertools::Itertools;
use petgraph::visit::EdgeRef;

/// What [`graph`] draws.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Stage {
    /// The control-flow graph, with calls inlined
    #[default]
    Cfg,
    /// The Büchi automaton of the negated formula
    Buchi,
    /// The steps between loop heads that can lead to a violation
    Product,
}

/// One stage of a task's translation, in Graphviz DOT. Accepting edges are bold and red.
pub fn graph(task: &Task, stage: Stage, limits: &Limits) -> Result<String> {
    let task = task.clone();
    supervise(limits, move |control| {
        let model = Model::new(Reading::new(task, control)?, control)?;
        let mut dot = Dot::default();
        match (stage, model.formula.as_ref().zip(model.automaton.as_ref())) {
            (Stage::Cfg, _) => model
                .program(Variant::Exact)
                .iter()
                .for_each(|(program, _)| dot.program(program, &model.parsed.map)),
            (Stage::Product, _) => model
                .view(Variant::Exact, control)?
                .iter()
                .for_each(|view| dot.product(view, &model.parsed.map)),
            (Stage::Buchi, Some((property, automaton))) => {
                dot.automaton(automaton, &property.atoms)
            }
            (Stage::Buchi, None) => {
                return Err(Error::Input(
                    "only an LTL property has an automaton; give one with --ltl".into(),
                ));
            }
        }
        Ok(format!(
            "digraph bwbv {{\n  node [fontname=\"monospace\", shape=box, style=rounded];\n  edge [fontname=\"monospace\", fontsize=11];\n{}}}\n",
            dot.0
        ))
    })
}

#[derive(Default)]
struct Dot(String);

/// Lines as a quoted label, in which nothing has a special meaning.
fn label(lines: &[String]) -> String {
    const LONGEST: usize = 100;
    let escaped = lines.iter().map(|line| {
        let ending = if line.chars().count() > LONGEST { "..." } else { "" };
        let line: String =
            line.chars().take(LONGEST).map(|c| if c.is_control() { ' ' } else { c }).collect();
        line.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;") + ending
    });
    format!("\"{}\"", escaped.format("\\n"))
}

fn head_label(program: &Program, point: Point, map: &SourceMap) -> Option<String> {
    let span = program.heads.get(&point)?.span;
    Some(format!("{}: {}", map.start(span)?.line, map.written(span)))
}

impl Dot {
    fn node(&mut self, number: usize, lines: &[String], style: &str) {
        self.0 += &format!("  n{number} [label={}{style}];\n", label(lines));
    }

    fn edge(&mut self, from: usize, to: usize, lines: &[String], accepting: bool) {
        let style = if accepting { ", color=firebrick, penwidth=2" } else { "" };
        self.0 += &format!("  n{from} -> n{to} [label={}{style}];\n", label(lines));
    }

    /// A row of edges without branches or joins is drawn as one.
    fn program(&mut self, program: &Program, map: &SourceMap) {
        let mut search = petgraph::visit::Dfs::new(&program.graph, program.entry);
        let reachable: Set<Point> = std::iter::from_fn(|| search.next(&program.graph)).collect();
        let entries = |point| {
            program
                .graph
                .neighbors_directed(point, petgraph::Incoming)
                .filter(|other| reachable.contains(other))
                .count()
        };
        let is_drawn = |point| entries(point) != 1 || program.edges_from(point).count() != 1;
        for &point in reachable.iter().filter(|point| is_drawn(**point)) {
            let name = [(program.entry, "entry"), (program.exit, "exit"), (program.error, "error")]
                .into_iter()
                .find(|(end, _)| *end == point);
            match name.map(|(_, name)| name.into()).or_else(|| head_label(program, point, map)) {
                Some(name) => self.node(point.index(), &[name], ""),
                None => self.node(point.index(), &[], ", shape=point"),
            }
            for first in program.edges_from(point) {
                let row = std::iter::successors(Some(first), |edge| {
                    program.edges_from(edge.target()).next().filter(|_| !is_drawn(edge.target()))
                })
                .collect_vec();
                let lines = row.iter().filter_map(|edge| match &edge.weight().action {
                    // Setting up the memory model is not in the source.
                    Action::Assign(..) if edge.weight().span == Span::default() => None,
                    Action::Assign(variable, value) => Some(format!("{variable} = {value}")),
                    Action::Branch(condition, true) => Some(format!("[{condition}]")),
                    Action::Branch(condition, false) => Some(format!("[{}]", !condition)),
                    Action::Assume(condition) => Some(format!("assume {condition}")),
                    Action::Observe => Some("observe".into()),
                    Action::Skip | Action::Note(_) => None,
                });
                self.edge(
                    point.index(),
                    row[row.len() - 1].target().index(),
                    &lines.collect_vec(),
                    false,
                );
            }
        }
    }

    /// A state with a double border accepts a run that stays there and adds no state to the trace.
    fn automaton(&mut self, automaton: &Automaton, atoms: &[String]) {
        for (number, state) in automaton.states.iter().enumerate() {
            self.node(
                number,
                &[format!("q{number}")],
                if state.accepts_waiting { ", shape=doublecircle" } else { ", shape=circle" },
            );
            for edge in &state.edges {
                let literals = edge
                    .guard
                    .literals()
                    .map(|(atom, holds)| {
                        format!("{}({})", if holds { "" } else { "!" }, atoms[atom])
                    })
                    .join(" && ");
                self.edge(
                    number,
                    edge.target,
                    &[if literals.is_empty() { "true".into() } else { literals }],
                    edge.accepting,
                );
            }
        }
    }

    fn product(&mut self, View { program, system, .. }: &View, map: &SourceMap) {
        for (number, location) in system.locations.iter().enumerate() {
            self.node(
                number,
                &[location.name.clone()]
                    .into_iter()
                    .chain(head_label(program, location.point, map))
                    .collect_vec(),
                "",
            );
        }
        for step in &system.transitions {
            let guard =
                step.guard.conjuncts().into_iter().map(|condition| format!("[{condition}]"));
            let updates =
                step.updates.iter().map(|(variable, value)| format!("{variable}' = {value}"));
            self.edge(
                step.source,
                step.target,
                &guard.chain(updates).collect_vec(),
                step.accepting,
            );
        }
    }
}
