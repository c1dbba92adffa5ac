//! Two ways to turn recursive calls into plain edges.

use petgraph::visit::Dfs;

use crate::{Action, Edge, Interval, Map, Op, Point, Procedure, Program, Role, Set, Span, Term};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Recursion {
    /// Keeps the call stack in arrays. This is exact.
    Stack,
    /// A call either enters the procedure and never comes back, or is skipped with any outcome
    /// that the procedure can return with. That has every infinite run, and more. The method is
    /// from Cook, Podelski and Rybalchenko, "Summarization for termination: no return!" (2009).
    /// A skipped call adds no state to an LTL trace.
    Summaries,
}

pub(crate) struct Call<'a> {
    pub from: Point,
    pub to: Point,
    pub span: Span,
    pub procedure: usize,
    pub arguments: &'a [Term],
    pub results: &'a [Term],
}

impl Recursion {
    pub(crate) fn connect(self, program: &mut Program, procedures: &[Procedure], calls: &[Call]) {
        if calls.is_empty() {
            return;
        }
        // With an edge across each call, a procedure's points are those that its entry reaches.
        let mut bridged = program.graph.map(|_, ()| (), |_, _| ());
        bridged.extend_with_edges(calls.iter().map(|call| (call.from, call.to)));
        let bodies = procedures.iter().map(|procedure| {
            let mut search = Dfs::new(&bridged, procedure.entry);
            std::iter::from_fn(|| search.next(&bridged)).collect::<Set<Point>>()
        });
        let calls = Calls { procedures, calls, bodies: bodies.collect() };
        match self {
            Self::Stack => calls.connect_with_stack(program),
            Self::Summaries => calls.connect_with_summaries(program),
        }
    }
}

struct Calls<'a> {
    procedures: &'a [Procedure],
    calls: &'a [Call<'a>],
    bodies: Vec<Set<Point>>,
}

impl Calls<'_> {
    fn connect_with_stack(&self, program: &mut Program) {
        let depth = Term::scalar("call depth", Role::State, Interval::ALL);
        let callers = Term::array("callers#(stack)", Role::State, Interval::NATURAL);
        let stack_of = |local: &Term| {
            local.variant(|stack| {
                stack.name = format!("{}#stack", stack.name).into();
                stack.is_array = true;
            })
        };
        let mut dispatch: Vec<Point> = self.procedures.iter().map(|callee| callee.exit).collect();
        for (number, call) in self.calls.iter().enumerate() {
            let callee = &self.procedures[call.procedure];
            let caller = self.bodies.iter().position(|body| body.contains(&call.from));
            let saved = caller.map_or(&[][..], |caller| &self.procedures[caller].locals);
            let push =
                |stack: Term, value| Action::Assign(stack.clone(), stack.store(&depth, value));
            let mut enter: Vec<Action> = saved.iter().map(|v| push(stack_of(v), v)).collect();
            enter.push(push(callers.clone(), &Term::int(number)));
            enter.push(Action::Assign(depth.clone(), depth.offset(1)));
            enter.extend(assign_at_once(&callee.parameters, call.arguments));
            program.connect(call.from, callee.entry, enter, call.span);

            let from_here = callers.select(&depth.offset(-1)).is(number);
            let (taken, other) = fork(program, dispatch[call.procedure], &from_here, call.span);
            dispatch[call.procedure] = other;
            let mut leave = assign_at_once(call.results, &callee.results);
            leave.push(Action::Assign(depth.clone(), depth.offset(-1)));
            let restored = saved.iter().filter(|local| !call.results.contains(local));
            leave.extend(restored.map(|v| Action::Assign(v.clone(), stack_of(v).select(&depth))));
            program.connect(taken, call.to, leave, call.span);
        }
        let start = std::mem::replace(&mut program.entry, program.graph.add_node(()));
        let empty = vec![Action::Assign(depth, Term::int(0))];
        program.connect(program.entry, start, empty, Span::default());
    }

    fn connect_with_summaries(&self, program: &mut Program) {
        let effects: Vec<_> =
            (0..self.procedures.len()).map(|p| self.effects(program, p)).collect();
        let at_entry = |variable: &Term| {
            variable
                .variant(|old| old.name = format!("old({})", old.name.replace('#', ")#(")).into())
        };
        for (procedure, (read, written)) in self.procedures.iter().zip(&effects) {
            let old = procedure.parameters.iter().chain(written).map(at_entry);
            let now = read.iter().chain(&procedure.results).chain(written).cloned();
            program.returns.push((procedure.exit, old.chain(now).collect()));
        }
        for call in self.calls {
            let callee = &self.procedures[call.procedure];
            let (read, written) = &effects[call.procedure];
            let choice = Interval::between(0, 1);
            let enters =
                program.inputs.scalar(Role::Undefined, choice, "a recursive call", call.span);
            let (entered, skipped) = fork(program, call.from, &enters.is(1), call.span);

            let mut enter = assign_at_once(&callee.parameters, call.arguments);
            let remembered = callee.parameters.iter().chain(written);
            enter.extend(remembered.map(|v| Action::Assign(at_entry(v), v.clone())));
            program.connect(entered, callee.entry, enter, call.span);

            let targets: Vec<Term> = call.results.iter().chain(written).cloned().collect();
            let outcomes: Vec<Term> = (targets.iter())
                .map(|v| program.inputs.like(v, Role::Undefined, "a call's result", call.span))
                .collect();
            let values = call.arguments.iter().chain(written).chain(read).chain(&outcomes);
            let values: Vec<Term> = values.cloned().collect();
            let returns = Term::apply(Op::Returns(call.procedure as u32), &values);
            let mut skip = vec![Action::Assume(returns)];
            skip.extend(targets.into_iter().zip(outcomes).map(|(v, new)| Action::Assign(v, new)));
            program.connect(skipped, call.to, skip, call.span);
        }
    }

    /// The shared variables that a call only reads, and those that it may write.
    fn effects(&self, program: &Program, procedure: usize) -> (Set<Term>, Set<Term>) {
        let mut called: Set<usize> = Set::from_iter([procedure]);
        let (mut used, mut written) = (Set::default(), Set::default());
        let mut next = 0;
        while let Some(&current) = called.get_index(next) {
            next += 1;
            let body = &self.bodies[current];
            for call in self.calls.iter().filter(|call| body.contains(&call.from)) {
                called.insert(call.procedure);
                used.extend(Term::variables(call.arguments));
            }
            for edge in body.iter().flat_map(|point| program.edges_from(*point)) {
                used.extend(Term::variables(edge.weight().action.term()));
                if let Action::Assign(variable, _) = &edge.weight().action {
                    written.insert(variable.clone());
                }
            }
        }
        let locals: Set<&Term> = self.procedures.iter().flat_map(|p| &p.locals).collect();
        written.retain(|variable| !locals.contains(variable));
        used.retain(|v| !v.is_input() && !locals.contains(v) && !written.contains(v));
        (used, written)
    }
}

/// Branches at `point`, and returns where the condition holds and where it does not.
fn fork(program: &mut Program, point: Point, condition: &Term, span: Span) -> (Point, Point) {
    [true, false]
        .map(|polarity| {
            let side = program.graph.add_node(());
            let action = Action::Branch(condition.clone(), polarity);
            program.graph.add_edge(point, side, Edge { action, span });
            side
        })
        .into()
}

/// Assigns through temporaries, since a value may read another target.
fn assign_at_once(targets: &[Term], values: &[Term]) -> Vec<Action> {
    let staged: Map<&Term, Term> = (targets.iter())
        .map(|target| (target, target.variant(|v| v.name = format!("{}#next", v.name).into())))
        .collect();
    let stage =
        staged.values().zip(values).map(|(t, value)| Action::Assign(t.clone(), value.clone()));
    let commit = staged.iter().map(|(target, t)| Action::Assign((*target).clone(), t.clone()));
    stage.chain(commit).collect()
}
