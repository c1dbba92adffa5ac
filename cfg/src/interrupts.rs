//! Lets interrupt handlers start at the gaps of a program, each gap with its own copy of them.

use std::collections::BTreeSet;

use petgraph::visit::{DfsPostOrder, EdgeRef};

use crate::memory::{self, PointsTo, Precision, Storage};
use crate::{
    Action, Edge, Interval, Map, Note, Operation, Point, Role, Set, Span, Term, TooLarge, Unit,
};

/// The function of the [`Note::Returned`] that tells of a handler. Its value counts the handlers
/// from 1 where one starts, and is 0 where it has ended.
pub const INTERRUPT: &str = "__bwbv_interrupt";

/// A part of a unit's graph that nothing leads to. It calls no procedure.
pub struct Handler {
    pub start: Point,
    pub end: Point,
    pub span: Span,
}

pub struct Interrupts {
    pub handlers: Vec<Handler>,
    /// The variable that is 1 while a handler can start, and else 0.
    pub enabled: Term,
}

/// The places where a handler can start.
#[derive(Clone, Debug, Default)]
pub struct Gaps {
    /// A run only comes to such a point with interrupts enabled. Its input is the number of the
    /// handler that starts, or 0 if the main program goes on.
    pub choices: Map<Point, Term>,
    pub handlers: usize,
}

/// What may be true at a point of the main program.
#[derive(Clone, Copy, Default, PartialEq)]
struct Situation {
    enabled: bool,
    disabled: bool,
    /// Since the last gap, something has happened that a handler's start does not commute with.
    needs_gap: bool,
    /// The run has passed a gap, or changed the mask.
    is_late: bool,
}

impl Situation {
    const ANY: Self = Self { enabled: true, disabled: true, needs_gap: true, is_late: true };

    fn join(self, other: Self) -> Self {
        Self {
            enabled: self.enabled || other.enabled,
            disabled: self.disabled || other.disabled,
            needs_gap: self.needs_gap || other.needs_gap,
            is_late: self.is_late || other.is_late,
        }
    }
}

struct Weaver<'a> {
    unit: &'a Unit,
    interrupts: &'a Interrupts,
    /// The points from which an object is accessed that a handler accesses.
    conflicts: Set<Point>,
    /// Every cycle has one of these.
    heads: Set<Point>,
    handlers_may_disable: bool,
}

impl Interrupts {
    /// Gives the unit its gaps, from the point `body` on. Returns them, and each point of a
    /// handler's copy with its original.
    pub fn weave(
        &self,
        unit: &mut Unit,
        body: Point,
        precision: &Precision,
        most_points: usize,
    ) -> Result<(Gaps, Vec<(Point, Point)>), TooLarge> {
        let starts = unit.procedures.iter().map(|procedure| procedure.entry).chain([body]);
        let starts: Vec<Point> = starts.collect();
        let mut weaver = Weaver {
            conflicts: self.conflicts(unit, precision),
            heads: heads(unit, &starts),
            unit,
            interrupts: self,
            handlers_may_disable: false,
        };
        let start = Situation { enabled: true, needs_gap: true, ..Situation::default() };
        weaver.handlers_may_disable = self.handlers.iter().any(|handler| {
            weaver
                .situations([(handler.start, start)], false)
                .get(&handler.end)
                .is_some_and(|own| own.disabled)
        });
        let starts =
            starts.iter().map(|&own| (own, if own == body { start } else { Situation::ANY }));
        let mut situations = weaver.situations(starts, true);
        situations.retain(|point, situation| weaver.is_gap(*point, *situation));
        let (handlers_may_disable, untraced) = (weaver.handlers_may_disable, untraced(unit, body));

        let mut gaps = Gaps { choices: Map::default(), handlers: self.handlers.len() };
        let mut copies = Vec::new();
        for (point, situation) in situations {
            let after = move_edges_out(unit, point);
            let head = if situation.disabled { unit.graph.add_node(()) } else { point };
            if situation.disabled {
                fork(unit, point, &self.enabled.is(1), (head, after));
            }
            let resumption = if handlers_may_disable { unit.graph.add_node(()) } else { head };
            if handlers_may_disable {
                fork(unit, resumption, &self.enabled.is(1), (head, after));
            }
            let (choice, starts) = self.choose(unit, head, after);
            gaps.choices.insert(head, choice);
            for (handler, start) in self.handlers.iter().zip(starts) {
                copies.extend(handler.copy(unit, (start, resumption), !untraced.contains(&point)));
            }
            if unit.graph.node_count() > most_points {
                return Err(TooLarge);
            }
        }
        Ok((gaps, copies))
    }

    fn conflicts(&self, unit: &Unit, precision: &Precision) -> Set<Point> {
        let starts = || self.handlers.iter().map(|handler| handler.start);
        let mut whole = unit.clone();
        starts().for_each(|start| connect(&mut whole, unit.entry, start, Action::Skip));
        let analysis = PointsTo::of(&whole, precision);
        let accessed = |point: Point| {
            let operations = unit.graph.edges(point).map(|edge| &edge.weight().action);
            let objects = operations.flat_map(|operation| objects_of(operation, &analysis));
            objects.filter(|object| unit.objects[*object].storage != Storage::None)
        };
        let shared: Set<usize> =
            unit.reachable_from(starts()).into_iter().flat_map(accessed).collect();
        let mut points = unit.reached();
        points.retain(|point| accessed(*point).any(|object| shared.contains(&object)));
        points
    }

    /// Returns the input that chooses, and where each handler starts.
    fn choose(&self, unit: &mut Unit, head: Point, after: Point) -> (Term, Vec<Point>) {
        let numbers = Interval::between(0, self.handlers.len());
        let choice = unit.inputs.scalar(Role::Input, numbers.clone(), INTERRUPT, Span::default());
        let chosen = Term::scalar("(handler)", Role::State, numbers);
        let [mut at, other] = [(); 2].map(|()| unit.graph.add_node(()));
        connect(unit, head, at, Action::Assign(chosen.clone(), choice.clone()));
        fork(unit, at, &chosen.is(0), (after, other));
        at = other;
        let returns = |own: &Handler| unit.reachable_from([own.start]).contains(&own.end);
        // An edge back, though no run takes it, keeps the head a location of the system.
        let needs_edge_back = !self.handlers.iter().any(returns);
        let mut starts = Vec::new();
        for (number, handler) in (1..).zip(&self.handlers) {
            let mut taken = at;
            if number < self.handlers.len() || needs_edge_back {
                let sides = (unit.graph.add_node(()), unit.graph.add_node(()));
                fork(unit, at, &chosen.is(number), sides);
                (taken, at) = sides;
            }
            let start = unit.graph.add_node(());
            unit.graph.add_edge(taken, start, handler.note(chosen.clone()));
            starts.push(start);
        }
        if needs_edge_back {
            connect(unit, at, head, Action::Assume(Term::bool(false)));
        }
        (choice, starts)
    }
}

impl Handler {
    fn note(&self, value: Term) -> Edge<Operation> {
        let note = Note::Returned { function: INTERRUPT.into(), value };
        Edge { action: Operation::Plain(Action::Note(note)), span: self.span }
    }

    /// Copies share their variables and inputs, since no step of a system passes two of them.
    fn copy(
        &self,
        unit: &mut Unit,
        (from, to): (Point, Point),
        is_traced: bool,
    ) -> Vec<(Point, Point)> {
        let mut originals = unit.reachable_from([self.start]);
        originals.retain(|point| ![unit.exit, unit.error].contains(point));
        let copies: Map<Point, Point> =
            originals.into_iter().map(|point| (point, unit.graph.add_node(()))).collect();
        for (original, copy) in &copies {
            let edges = unit.graph.edges(*original).map(|own| (own.target(), own.weight().clone()));
            for (target, mut edge) in edges.collect::<Vec<_>>().into_iter().rev() {
                if !is_traced && is_observation(&edge.action) {
                    edge.action = Operation::Plain(Action::Skip);
                }
                unit.graph.add_edge(*copy, *copies.get(&target).unwrap_or(&target), edge);
            }
            if let Some(head) = unit.heads.get(original).cloned() {
                unit.heads.insert(*copy, head);
            }
        }
        connect(unit, from, copies[&self.start], Action::Skip);
        if let Some(end) = copies.get(&self.end) {
            unit.graph.add_edge(*end, to, self.note(Term::int(0)));
        }
        copies.into_iter().map(|(original, copy)| (copy, original)).collect()
    }
}

impl Weaver<'_> {
    fn new_mask<'o>(&self, operation: &'o Operation) -> Option<&'o Term> {
        match operation {
            Operation::Plain(Action::Assign(variable, value))
                if *variable == self.interrupts.enabled =>
            {
                Some(value)
            }
            _ => None,
        }
    }

    /// A program that masks interrupts before all else is taken to have done so in time.
    fn is_gap(&self, point: Point, situation: Situation) -> bool {
        let mut masks =
            self.unit.graph.edges(point).filter_map(|own| self.new_mask(&own.weight().action));
        let disables = situation.is_late && masks.any(|value| !value.is(1).is_true());
        situation.enabled
            && (self.heads.contains(&point)
                || situation.needs_gap && (disables || self.conflicts.contains(&point)))
    }

    fn situations(
        &self,
        starts: impl IntoIterator<Item = (Point, Situation)>,
        has_gaps: bool,
    ) -> Map<Point, Situation> {
        let mut known: Map<Point, Situation> = starts.into_iter().collect();
        let mut pending: BTreeSet<Point> = known.keys().copied().collect();
        while let Some(point) = pending.pop_first() {
            let mut here = known[&point];
            if has_gaps && self.is_gap(point, here) {
                let disabled = here.disabled || self.handlers_may_disable;
                here = Situation { enabled: true, disabled, is_late: true, ..Situation::default() };
            }
            for edge in self.unit.graph.edges(point) {
                let operation = &edge.weight().action;
                let next = match self.new_mask(operation) {
                    _ if matches!(operation, Operation::Call { .. }) => Situation::ANY,
                    Some(value) => Situation {
                        enabled: !value.is(0).is_true(),
                        disabled: !value.is(1).is_true(),
                        ..Situation::ANY
                    },
                    None if self.conflicts.contains(&point) || is_observation(operation) => {
                        Situation { needs_gap: true, ..here }
                    }
                    None => here,
                };
                let old = known.entry(edge.target()).or_default();
                let joined = old.join(next);
                pending.extend((std::mem::replace(old, joined) != joined).then_some(edge.target()));
            }
        }
        known
    }
}

fn objects_of(operation: &Operation, analysis: &PointsTo) -> BTreeSet<usize> {
    use memory::Operation::{Clobber, Free, Load, Store};
    let (pointer, mut objects) = match operation {
        Operation::Memory(
            Load(memory::Load { from: pointer, .. }) | Store { to: pointer, .. } | Free(pointer),
        ) => (pointer, BTreeSet::new()),
        Operation::Memory(Clobber { pointer, .. }) => (pointer, analysis.reachable_beyond(pointer)),
        _ => return BTreeSet::new(),
    };
    objects.extend(analysis.targets(&pointer.object).objects);
    objects.extend(&analysis.untracked(pointer) | &analysis.forgeable(pointer));
    objects
}

/// The targets of backward edges, and the starts of procedures, which come first in `starts`.
fn heads(unit: &Unit, starts: &[Point]) -> Set<Point> {
    let mut heads: Set<Point> = starts[..unit.procedures.len()].iter().copied().collect();
    for start in starts {
        let mut search = DfsPostOrder::new(&unit.graph, *start);
        let mut finished = Set::default();
        while let Some(point) = search.next(&unit.graph) {
            heads.extend(unit.graph.neighbors(point).filter(|next| !finished.contains(next)));
            finished.insert(point);
        }
    }
    heads
}

/// The points before the first state of the trace.
fn untraced(unit: &Unit, body: Point) -> Set<Point> {
    let (mut points, mut next) = (Set::from_iter([body]), 0);
    while let Some(&point) = points.get_index(next) {
        next += 1;
        let edges = unit.graph.edges(point).filter(|edge| !is_observation(&edge.weight().action));
        points.extend(edges.map(|edge| edge.target()));
    }
    points
}

fn is_observation(operation: &Operation) -> bool {
    matches!(operation, Operation::Plain(Action::Observe))
}

/// Returns the new point at which the edges then start.
fn move_edges_out(unit: &mut Unit, point: Point) -> Point {
    let later = unit.graph.add_node(());
    while let Some(index) = unit.graph.first_edge(point, petgraph::Outgoing) {
        let target = unit.graph.edge_endpoints(index).map(|(_, target)| target);
        let edge = unit.graph.remove_edge(index);
        target.zip(edge).map(|(target, edge)| unit.graph.add_edge(later, target, edge));
    }
    later
}

fn connect(unit: &mut Unit, from: Point, to: Point, action: Action) {
    unit.graph.add_edge(from, to, Edge { action: Operation::Plain(action), span: Span::default() });
}

fn fork(unit: &mut Unit, at: Point, condition: &Term, (holds, fails): (Point, Point)) {
    connect(unit, at, holds, Action::Branch(condition.clone(), true));
    connect(unit, at, fails, Action::Branch(condition.clone(), false));
}
