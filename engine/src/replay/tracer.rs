//! Runs the interpreter, and writes down what a reader of the source would see.

use std::sync::Arc;

use bwbv_cfg::interrupts::INTERRUPT;
use bwbv_cfg::{
    Action, Evaluator, Int, IntType, Interpreter, Interval, Map, Note, Point, Program, Set, Span,
    Term, Valuation, Value,
};

use super::taint::{Origin, Source, Sources, Taint};

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The value is none where it was lost: in skipping rounds of a loop, or by growing huge.
    Assigned {
        target: Arc<str>,
        value: Option<Int>,
    },
    Returned {
        function: Arc<str>,
        value: Int,
    },
    Tested(bool),
    /// The handler with this index starts, or the one that runs ends.
    Interrupt(Option<usize>),
    /// The last so many events happen this many times more, with other values.
    Skipped {
        events: usize,
        rounds: Int,
    },
    /// So many events are not told.
    LeftOut(u64),
    Exit,
    Error,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    pub span: Span,
    pub effect: Effect,
}

/// A variable's new value; none if it was lost.
pub struct Change {
    /// How many events came before it; none before the entry function's body starts.
    pub events: Option<usize>,
    pub variable: Term,
    pub value: Option<Value>,
}

/// An arbitrary value that no call returned, such as that of an uninitialised local.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hidden {
    /// Words for its input, and for a cell of an array the offset.
    pub input: String,
    pub index: Option<Int>,
    pub span: Span,
    pub value: Int,
    /// It is read before the entry function's body starts.
    pub is_at_start: bool,
}

impl Hidden {
    pub fn what(&self) -> String {
        self.index
            .as_ref()
            .map_or(self.input.clone(), |index| format!("{} at byte {index}", self.input))
    }
}

#[derive(Clone, Debug)]
pub struct Overflow {
    pub span: Span,
    pub ty: IntType,
    /// The result that left the range; none if it has only been seen to keep growing.
    pub result: Option<Int>,
}

/// The source of every value that was lost.
const LOST: usize = 0;

pub struct Tracer<'a> {
    program: &'a Program,
    pub interpreter: Interpreter<'a>,
    pub events: Vec<Event>,
    pub overflow: Option<Overflow>,
    /// The largest size that each signed operation's result has had.
    pub peaks: Map<(Span, IntType), Int>,
    /// How many edges the run has taken.
    pub edges: usize,
    /// Whether a value that matters has grown too wide to follow much further.
    pub has_huge_value: bool,
    /// Found when it is first needed.
    influential: Option<Set<Term>>,
    taint: Taint,
    /// The inputs that calls return.
    results: Set<Term>,
    /// The other inputs that have been read, after [`LOST`].
    read: Vec<(Term, Value)>,
    deciding: Sources,
    /// Where the entry function's body starts.
    body: Point,
    /// The state there, and how many inputs had been read.
    pub start: Option<(Valuation, usize)>,
    /// Present if they are wanted.
    pub changes: Option<Vec<Change>>,
}

impl<'a> Tracer<'a> {
    pub fn new(program: &'a Program, body: Point) -> Self {
        let actions = || program.graph.edge_weights().map(|edge| &edge.action);
        let returned: Set<&Term> = actions()
            .filter(|action| matches!(action, Action::Note(Note::Returned { .. })))
            .filter_map(Action::term)
            .collect();
        let results = actions().filter_map(|action| match action {
            Action::Assign(variable, input) if returned.contains(variable) => Some(input.clone()),
            _ => None,
        });
        Self {
            program,
            interpreter: Interpreter::new(program),
            events: Vec::new(),
            overflow: None,
            peaks: Map::default(),
            edges: 0,
            has_huge_value: false,
            influential: None,
            taint: Taint::default(),
            results: results.collect(),
            read: Vec::new(),
            deciding: Sources::new(),
            body,
            start: None,
            changes: None,
        }
    }

    /// Runs on to `goal`, and returns whether it got there. A run that has ended stays where it is.
    pub fn run_to(&mut self, goal: Point, inputs: &Valuation) -> bool {
        for _ in 0..self.program.graph.node_count() {
            if !self.step(inputs) || self.interpreter.point == goal {
                break;
            }
        }
        self.interpreter.point == goal
    }

    fn step(&mut self, inputs: &Valuation) -> bool {
        if self.interpreter.point == self.body && self.start.is_none() {
            self.start = Some((self.interpreter.state.clone(), self.read.len()));
        }
        let Ok(edge) = self.interpreter.next_edge(inputs) else { return false };
        self.edges += 1;
        let terms = if matches!(edge.action, Action::Observe) {
            &self.program.atoms[..]
        } else {
            edge.action.term().map_or(&[][..], std::slice::from_ref)
        };
        let mut evaluator = Evaluator::with_inputs(&self.interpreter.state, inputs);
        for input in Term::subterms(terms).filter(|term| term.is_input()) {
            // All results of one call count as one source, lest they crowd out the others.
            let is_result = self.results.contains(input);
            if is_result
                && (input.name().starts_with("__") || self.taint.origins.contains_key(input))
            {
                continue;
            }
            self.read.push((input.clone(), evaluator.value(input)));
            self.taint.origins.insert(input.clone(), Origin::input(input, self.read.len()));
        }
        let effect = match &edge.action {
            Action::Assign(variable, value) => {
                let origin = self.taint.origin(value, &mut evaluator);
                self.taint.origins.insert(variable.clone(), origin);
                None
            }
            Action::Note(Note::Assigned { target, value }) => {
                let is_known = !self.taint.sources(value, &mut evaluator).contains(&(LOST, None));
                Some(Effect::Assigned {
                    target: target.clone(),
                    value: is_known.then(|| evaluator.int(value)),
                })
            }
            Action::Note(Note::Returned { function, value }) if **function == *INTERRUPT => {
                Some(Effect::Interrupt(usize::try_from(evaluator.int(value) - 1).ok()))
            }
            Action::Note(Note::Returned { function, value }) => {
                Some(Effect::Returned { function: function.clone(), value: evaluator.int(value) })
            }
            Action::Note(Note::Tested(holds)) => Some(Effect::Tested(*holds)),
            Action::Note(Note::Arithmetic { result, ty }) => {
                let result = evaluator.int(result);
                let peak = self.peaks.entry((edge.span, *ty)).or_default();
                *peak = peak.clone().max(result.clone()).max(-&result);
                if !ty.machine_range().contains(&result) {
                    self.overflow.get_or_insert(Overflow {
                        span: edge.span,
                        ty: *ty,
                        result: Some(result),
                    });
                }
                None
            }
            Action::Skip | Action::Branch(..) | Action::Assume(_) | Action::Observe => {
                self.deciding
                    .extend(terms.iter().flat_map(|term| self.taint.sources(term, &mut evaluator)));
                None
            }
        };
        self.events.extend(effect.map(|effect| Event { span: edge.span, effect }));
        let has_moved = self.interpreter.step(inputs).is_ok();
        if let Action::Assign(variable, _) = &edge.action {
            self.limit_width(variable);
            self.note_change(variable);
        }
        for (end, effect) in
            [(self.program.exit, Effect::Exit), (self.program.error, Effect::Error)]
        {
            self.events.extend(
                (self.interpreter.point == end).then_some(Event { span: edge.span, effect }),
            );
        }
        has_moved
    }

    fn note_change(&mut self, variable: &Term) {
        let (Some(changes), Some(value)) =
            (&mut self.changes, self.interpreter.state.get(variable))
        else {
            return;
        };
        let mut evaluator = Evaluator::new(&self.interpreter.state);
        let is_lost = self.taint.sources(variable, &mut evaluator).contains(&(LOST, None));
        let events = self.start.as_ref().map(|_| self.events.len());
        changes.push(Change {
            events,
            variable: variable.clone(),
            value: (!is_lost).then(|| value.clone()),
        });
    }

    /// Repeated squaring would soon fill the memory.
    fn limit_width(&mut self, variable: &Term) {
        const WIDEST: u32 = 1 << 10;
        let Some(Value::Int(value)) = self.interpreter.state.get_mut(variable) else { return };
        if Interval::point(value.clone()).width() <= Some(WIDEST) {
            return;
        }
        if self.influential.get_or_insert_with(|| self.program.influential()).contains(variable) {
            self.has_huge_value = true;
        } else {
            *value = Int::ZERO;
            self.taint.origins.insert(variable.clone(), Origin::input(&Term::int(0), LOST));
        }
    }

    /// Does `rounds` more times what led here from the state `before`. That is known to change the
    /// `steady` variables by the same amounts, and what it does to the others is lost.
    pub fn skip(&mut self, before: &Valuation, steady: &Set<Term>, rounds: &Int) {
        for (variable, value) in &mut self.interpreter.state {
            match (before.get(variable), &mut *value) {
                (Some(Value::Int(old)), Value::Int(new)) if steady.contains(variable) => {
                    *new += (&*new - old) * rounds
                }
                (old, new) if old != Some(new) => drop(
                    self.taint.origins.insert(variable.clone(), Origin::input(&Term::int(0), LOST)),
                ),
                _ => {}
            }
        }
        let wanted = self.interpreter.state.keys().filter(|_| self.changes.is_some());
        for variable in wanted.cloned().collect::<Vec<_>>() {
            self.note_change(&variable);
        }
    }

    pub fn deciding_calls(&self) -> Vec<Span> {
        let inputs =
            self.deciding.iter().filter_map(|(number, _)| self.read.get(number.checked_sub(1)?));
        let results = inputs.filter(|(input, _)| self.results.contains(input));
        results.filter_map(|(input, _)| Some(self.program.inputs.origin(input)?.span)).collect()
    }

    /// The hidden inputs that the run's path or trace has depended on.
    pub fn hidden(&self) -> Vec<Hidden> {
        let describe = |(number, index): &Source| {
            let (input, value) = self.read.get(number.checked_sub(1)?)?;
            let origin =
                self.program.inputs.origin(input).filter(|_| !self.results.contains(input))?;
            let value = match (value, index) {
                (Value::Array(array), Some(index)) => array.get(index).clone(),
                (Value::Int(value), _) => value.clone(),
                _ => return None,
            };
            let is_at_start = self.start.as_ref().is_some_and(|(_, count)| number <= count);
            Some(Hidden {
                input: origin.what.clone(),
                index: index.clone(),
                span: origin.span,
                value,
                is_at_start,
            })
        };
        self.deciding.iter().filter_map(describe).collect()
    }
}
