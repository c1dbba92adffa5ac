//! A loop and the code around it as formulas, by symbolic execution that merges paths.
//!
//! As in Boogie (Barnett and Leino, PASTE 2005), each loop is cut at its head: all that it may
//! change gets new symbols there, and its body is passed once. A call is inlined, or changes what
//! its callee may write. A recursion is a loop whose round ends at the next call.
//!
//! Each symbol carries the time at which it was made, as its `copy`. Whatever is said of a point
//! may use only what is older.

mod calls;
mod constants;
mod memory;
mod rounds;
mod state;
mod walk;

use bwbv_cfg::project::{Access, Class, FunctionId, Overflow, Source, Symbol};
use bwbv_cfg::{Interval, Map, Role, Set, Span, Term, Variable};
use memory::Memory;
pub use rounds::{Changed, Rounds};
use rustc_hash::FxHashMap;

use crate::{Cycle, CycleKind, Model, Region, Site};

/// How much of the program an encoding covers, and how.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Scope {
    /// It starts at the loop's head, in any state.
    pub is_alone: bool,
    /// The calls that lead to the cycle's function, innermost first. It starts in the last caller.
    pub callers: Vec<Site>,
    /// The function of a recursion that every cycle of its calls passes.
    pub head: Option<FunctionId>,
    pub inlined: Set<FunctionId>,
    /// Within the cycle, no write that is not seen to reach these classes does.
    pub separate: Set<Class>,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Unfit {
    #[error("the code is too large")]
    TooLarge,
    #[error("{0}")]
    Scope(&'static str),
}

pub type Time = u32;

#[derive(Clone, Debug)]
pub struct Event {
    pub time: Time,
    pub site: Site,
    pub span: Span,
    /// If it lies in the system's code, the project's call that led there.
    pub through: Option<(Site, Span)>,
    /// Holds where the run passes here.
    pub reach: Term,
    pub kind: EventKind,
}

impl Event {
    /// What it reads or writes.
    pub fn address(&self) -> Option<&Term> {
        match &self.kind {
            EventKind::Read { address, .. } | EventKind::Write { address, .. } => Some(address),
            _ => None,
        }
    }
}

#[derive(Clone, Debug)]
pub enum EventKind {
    Test(Term),
    Read {
        address: Term,
        value: Term,
        access: Access,
    },
    Write {
        address: Term,
        size: Term,
        classes: Vec<Class>,
        /// If it is of a single cell, the expression for that, and the value.
        place: Option<(Span, Term)>,
    },
    Exact(Term, Overflow),
    /// A call that is not inlined, or code that is not modelled, with its result and the time of its effect.
    Call {
        result: Option<Term>,
        is_foreign: bool,
        effect: Time,
    },
    Arbitrary(Term, Source),
}

/// What is known of the object that a pointer symbol leads to.
#[derive(Clone)]
struct Origin {
    region: Region,
    identity: Option<Identity>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Identity {
    Symbol(Symbol),
    Allocated(Time),
}

pub struct Encoding<'a> {
    pub model: &'a Model,
    pub scope: Scope,
    pub events: Vec<Event>,
    /// Each holds from its time on.
    pub assumptions: Vec<(Time, Term)>,
    /// The loops that were passed, in the order of their heads.
    pub loops: Vec<Rounds>,
    /// Which of them is the cycle; none if no path comes to it.
    pub target: Option<usize>,
    /// The cells whose value is not known because of a write that `separate` could rule out.
    pub blocked: Map<Term, Class>,
    cycle: Cycle,
    time: Time,
    steps: usize,
    is_in_target: bool,
    through: Option<(Site, Span)>,
    /// The scalar symbols, and the cells that were read.
    leaves: FxHashMap<Term, Option<Origin>>,
    memory: Memory,
    recursion: Option<calls::Recursion>,
}

impl<'a> Encoding<'a> {
    pub fn new(model: &'a Model, cycle: &Cycle, scope: Scope) -> Result<Self, Unfit> {
        // A `longjmp` to it starts the loop over, by a way that no round shows.
        if model.loop_of(cycle).is_some_and(|own| own.reenters) {
            return Err(Unfit::Scope("a `setjmp` lies in the loop"));
        }
        let function = match (cycle.kind, scope.head) {
            (CycleKind::Loop(_), None)
                if model.loop_number(cycle).is_some()
                    && (!scope.is_alone || scope.callers.is_empty()) =>
            {
                cycle.function
            }
            (CycleKind::Recursion(_), Some(head)) if !scope.is_alone => {
                let all = model.functions_of(cycle);
                if !all.contains(&head)
                    || model
                        .calls
                        .has_cycle(all.iter().copied().filter(|own| *own != head).collect())
                {
                    return Err(Unfit::Scope("no one function lies on every cycle of the calls"));
                }
                head
            }
            _ => return Err(Unfit::Scope("the scope does not fit the loop")),
        };
        let mut root = function;
        for site in &scope.callers {
            if !model.calls.callers[root].contains(site) {
                return Err(Unfit::Scope("a call of the context does not lead to the loop"));
            }
            root = site.function;
        }
        let mut this = Self {
            model,
            scope,
            events: Vec::new(),
            assumptions: Vec::new(),
            loops: Vec::new(),
            target: None,
            blocked: Map::default(),
            cycle: Cycle { function, ..*cycle },
            time: 0,
            steps: 0,
            is_in_target: false,
            through: None,
            leaves: FxHashMap::default(),
            memory: Memory::default(),
            recursion: None,
        };
        this.start(root)?;
        this.close_rounds();
        Ok(this)
    }

    /// How many edges were passed.
    pub fn size(&self) -> usize {
        self.steps
    }

    /// A measure of the time that it has taken, which is the same on every run.
    pub fn effort(&self) -> u64 {
        self.memory.looks + 4 * self.steps as u64
    }

    /// Whether a variable or a cell is one that the encoding has.
    pub fn has(&self, leaf: &Term) -> bool {
        self.leaves.contains_key(leaf)
    }

    /// Those variables and cells, in no order.
    pub fn leaves(&self) -> impl Iterator<Item = &Term> {
        self.leaves.keys()
    }

    /// The class of a cell.
    pub fn class_of(&self, cell: &Term) -> Option<&Class> {
        Some(&self.memory.kinds.get(cell.children().next()?.name())?.0)
    }

    fn tick(&mut self) -> Time {
        self.time += 1;
        self.time
    }

    fn symbol(
        &mut self,
        name: &str,
        range: &Interval,
        time: Time,
        origin: impl FnOnce() -> Option<Origin>,
    ) -> Term {
        let symbol = Term::var(Variable {
            name: name.into(),
            copy: time,
            role: Role::State,
            is_array: false,
            range: range.clone(),
        });
        self.leaves.entry(symbol.clone()).or_insert_with(origin);
        symbol
    }

    /// A symbol for any value that a function's variable can have.
    fn like(&mut self, function: FunctionId, variable: &Term, time: Time) -> Term {
        let pointers = &self.model.pointers;
        let origin = || Origin { region: pointers.of_variable(function, variable), identity: None };
        self.symbol(variable.name(), variable.range(), time, || {
            bwbv_cfg::project::is_pointer(variable).then(origin)
        })
    }

    /// A condition that may hold or not.
    fn choice(&mut self) -> Term {
        let time = self.tick();
        self.symbol("(choice)", &Interval::between(0, 1), time, || None).is(1)
    }
}

/// The time of the youngest symbol in a term.
pub fn age(term: &Term) -> Time {
    term.latest_copy()
}
