//! The loops and recursions that get a status, and what their shape alone says.

use std::hash::{Hash, Hasher};

use bwbv_cfg::project::{Body, FunctionId, Head, Instruction, Symbol};
use bwbv_cfg::{Point, Set, Span, Term};
use petgraph::visit::EdgeRef;

use crate::{Loop, Model, Site};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CycleKind {
    /// By its number among the function's heads.
    Loop(usize),
    /// By its number among the call graph's components.
    Recursion(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Cycle {
    /// Of a recursion, the first of its functions.
    pub function: FunctionId,
    pub unit: usize,
    /// It starts at the keyword or label, or at the name of the recursive function.
    pub span: Span,
    pub kind: CycleKind,
}

impl Model {
    /// All that are not the system's. A function's loops come in the order of their heads.
    pub fn cycles(&self) -> Vec<Cycle> {
        let mut all = Vec::new();
        for (function, own, body) in
            self.project.bodies().filter(|(_, own, body)| !own.is_system && !body.heads.is_empty())
        {
            let listed = body.heads.iter().enumerate().filter(|(_, head)| {
                head.inside.is_some() || self.nest(function).at(head.point).is_some()
            });
            all.extend(listed.map(|(number, head)| Cycle {
                function,
                unit: own.unit,
                span: head.span,
                kind: CycleKind::Loop(number),
            }));
        }
        for (number, component) in self.calls.components.iter().enumerate() {
            let own = component
                .iter()
                .map(|id| (*id, &self.project.functions[*id]))
                .filter(|(_, own)| !own.is_system);
            if let Some((function, own)) = own.min_by_key(|(_, own)| (own.unit, own.span))
                && (component.len() > 1 || self.calls.callees[function].contains(&function))
            {
                all.push(Cycle {
                    function,
                    unit: own.unit,
                    span: own.span,
                    kind: CycleKind::Recursion(number),
                });
            }
        }
        all
    }

    /// The functions that a cycle lies in.
    pub fn functions_of<'a>(&'a self, cycle: &'a Cycle) -> &'a [FunctionId] {
        match cycle.kind {
            CycleKind::Loop(_) => std::slice::from_ref(&cycle.function),
            CycleKind::Recursion(component) => &self.calls.components[component],
        }
    }

    /// Why the graphs do not show all that a cycle does.
    pub fn failure(&self, cycle: &Cycle) -> Option<&str> {
        let all = self.functions_of(cycle);
        if matches!(cycle.kind, CycleKind::Recursion(_))
            && self.calls.visits.iter().any(|(from, to)| all.contains(from) && all.contains(to))
        {
            return Some("it passes through a function without a body");
        }
        all.iter().find_map(|function| self.body(*function)?.failure.as_deref())
    }

    fn head(&self, cycle: &Cycle) -> Option<(&Body, &Head)> {
        let (CycleKind::Loop(number), body) = (cycle.kind, self.body(cycle.function)?) else {
            return None;
        };
        Some((body, body.heads.get(number)?))
    }

    /// The number of a loop in its function's nest; none for one that never comes round, and for a recursion.
    pub fn loop_number(&self, cycle: &Cycle) -> Option<usize> {
        self.nest(cycle.function).at(self.head(cycle)?.1.point)
    }

    pub fn loop_of(&self, cycle: &Cycle) -> Option<&Loop> {
        Some(&self.nest(cycle.function).loops[self.loop_number(cycle)?])
    }

    /// Whether the graph has no way from a loop's head back to it.
    pub fn never_comes_round(&self, cycle: &Cycle) -> bool {
        self.failure(cycle).is_none()
            && self.head(cycle).is_some()
            && self.loop_number(cycle).is_none()
    }

    /// Whether the source gives a loop no way out. A failed assertion is none.
    pub fn is_endless(&self, cycle: &Cycle) -> bool {
        let Some(((body, head), own)) = self.head(cycle).zip(self.loop_of(cycle)) else {
            return false;
        };
        let is_inside = |point: Point| {
            own.points.contains(&point)
                || head.inside.as_ref().is_some_and(|inside| inside.contains(&point.index()))
        };
        let (mut seen, mut done) = (Set::from_iter([head.point]), 0);
        while let Some(point) = seen.get_index(done).copied() {
            for edge in body.graph.edges(point).filter(|edge| edge.target() != body.error) {
                let site = Site { function: cycle.function, edge: edge.id() };
                if !is_inside(edge.target())
                    || !self.calls.comes_back(site)
                    || self.calls.may_stop(site)
                {
                    return false;
                }
                seen.insert(edge.target());
            }
            done += 1;
        }
        true
    }

    /// Feeds a hasher with a function's code and what the whole project says about it, but for its
    /// place in the source. What is said about a cycle rests on this for its own functions, for all
    /// that they call, and for their callers and what those call.
    pub fn hash_function(&self, function: FunctionId, state: &mut impl Hasher) {
        let own = &self.project.functions[function];
        let flags = [
            self.calls.entries.contains(&function),
            self.calls.reached.contains(&function),
            self.project.units[own.unit].signed_wraps,
        ];
        (&own.name, flags, self.calls.is_program, self.calls.callers[function].len()).hash(state);
        for edge in own.body.iter().flat_map(|body| body.graph.edge_references()) {
            let action = &edge.weight().action;
            (
                edge.source(),
                edge.target(),
                std::mem::discriminant(action),
                action.target(),
                action.operands(),
            )
                .hash(state);
            if let Instruction::Load { access, address, .. }
            | Instruction::Store { access, address, .. } = action
            {
                let (class, region) =
                    (&access.class, self.pointers.of_term(&self.project, function, address));
                (
                    class,
                    self.aliasing.merged(class),
                    self.aliasing.is_punned(class),
                    access.is_volatile,
                    region.len(),
                )
                    .hash(state);
            }
            for variable in Term::subterms(action.operands()) {
                if let Some(Symbol::Global(id)) = self.project.symbol(own.unit, variable) {
                    let global = &self.project.globals[id];
                    (self.effects.is_fixed(&self.pointers, id), global.is_known, global.size)
                        .hash(state);
                    global
                        .data
                        .iter()
                        .take(1 << 12)
                        .for_each(|initial| (initial.offset, &initial.value).hash(state));
                }
            }
        }
    }
}
