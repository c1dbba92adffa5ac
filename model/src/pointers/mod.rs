//! Where each pointer of a project may lead: an inclusion-based analysis (Andersen, 1994) with a
//! cell for each member of each object.
//!
//! An object escapes when code outside the program can get its address, or when the address becomes
//! an integer or bytes. All that has escaped, and all that the program did not make, is one object.

mod constraints;
mod solver;

use std::sync::{Arc, Mutex, PoisonError};

use bwbv_cfg::Term;
use bwbv_cfg::project::{Class, FunctionId, GlobalId, Project, Symbol};
use itertools::Itertools;
use rustc_hash::FxHashMap;

use crate::Aliasing;
use crate::calls::Roots;
use solver::{Member, Node, Solver};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Object {
    Outside,
    /// All string literals.
    Strings,
    Function(FunctionId),
    Global(GlobalId),
    /// A function's numbered local, and all its instances.
    Local(FunctionId, u32),
    Heap(FunctionId, u32),
}

/// Objects, in order. One that has escaped and can be written is [`Object::Outside`].
pub type Region = Arc<[Object]>;

/// What a call may reach.
#[derive(Clone, Debug, Default)]
pub struct Targets {
    pub functions: Vec<FunctionId>,
    /// It may reach a function that the program does not have.
    pub is_open: bool,
}

/// Who has a variable: a function, or the initialisers of a unit.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Owner {
    Function(FunctionId),
    Startup(usize),
}

pub struct PointsTo {
    solver: Solver,
    variables: FxHashMap<(Owner, Term), Node>,
    symbols: FxHashMap<Symbol, Object>,
    allocations: FxHashMap<(FunctionId, Term), Object>,
    loaded: Mutex<FxHashMap<(Region, Member), Region>>,
}

impl PointsTo {
    pub(crate) fn new(project: &Project, aliasing: &Aliasing, roots: &Roots) -> Self {
        constraints::solve(project, aliasing, roots)
    }

    pub fn has_escaped(&self, object: Object) -> bool {
        self.solver.has_escaped(object)
    }

    pub fn is_constant(&self, object: Object) -> bool {
        self.solver.is_constant(object)
    }

    /// A pointer that leads nowhere is null or invalid, and counts as leading outside.
    pub fn region(&self, objects: impl IntoIterator<Item = Object>) -> Region {
        let all: Region = objects
            .into_iter()
            .map(|object| self.solver.standing_for(object))
            .sorted_unstable()
            .dedup()
            .collect();
        if all.is_empty() { Arc::new([Object::Outside]) } else { all }
    }

    pub fn of_symbol(&self, symbol: Symbol) -> Object {
        self.symbols[&symbol]
    }

    /// The object that an `Allocate` gives to this variable.
    pub fn of_allocation(&self, function: FunctionId, variable: &Term) -> Object {
        self.allocations.get(&(function, variable.clone())).copied().unwrap_or(Object::Outside)
    }

    fn node(&self, function: FunctionId, variable: &Term) -> Option<Node> {
        self.variables.get(&(Owner::Function(function), variable.clone())).copied()
    }

    /// The data that a variable may lead to.
    pub fn of_variable(&self, function: FunctionId, variable: &Term) -> Region {
        self.region(self.solver.data(self.node(function, variable)))
    }

    /// Where an address that a function computes may lead.
    pub fn of_term(&self, project: &Project, function: FunctionId, address: &Term) -> Region {
        let mut objects = Vec::new();
        for base in bases(address) {
            match project.symbol(project.functions[function].unit, base) {
                Some(symbol) => objects.push(self.of_symbol(symbol)),
                None if base.as_int().is_some() => objects.push(Object::Outside),
                None => objects.extend(
                    self.node(function, base)
                        .into_iter()
                        .flat_map(|node| self.solver.objects(node)),
                ),
            }
        }
        self.region(objects)
    }

    /// The data that a pointer which is read from a region may lead to.
    pub fn loaded(&self, aliasing: &Aliasing, from: &Region, class: &Class) -> Region {
        let member = class.member().filter(|_| !aliasing.is_punned(class));
        let mut known = self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        let region = || {
            let cells = from.iter().filter_map(|object| self.solver.contents(*object, member));
            let outside = from.first().copied().filter(|object| *object == Object::Outside);
            self.region(self.solver.data(cells).into_iter().chain(outside))
        };
        known.entry((from.clone(), member.cloned())).or_insert_with(region).clone()
    }

    /// The objects that a global leads to, in any number of steps, and the globals themselves.
    pub(crate) fn lasting(&self, project: &Project) -> bwbv_cfg::Set<Object> {
        let mut all: bwbv_cfg::Set<Object> =
            (0..project.globals.len()).map(Object::Global).collect();
        let mut done = 0;
        while let Some(object) = all.get_index(done).copied() {
            all.extend(self.solver.data(self.solver.contents(object, None)));
            done += 1;
        }
        all
    }

    pub fn targets(&self, project: &Project, function: FunctionId, callee: &Term) -> Targets {
        let mut targets = Targets::default();
        for object in self.of_term(project, function, callee).iter() {
            match object {
                Object::Function(id) => targets.functions.push(*id),
                _ => targets.is_open = true,
            }
        }
        targets
    }
}

/// The pointers that an address is computed from. A constant among them is an address of its own.
pub fn bases(address: &Term) -> Vec<&Term> {
    use bwbv_cfg::{Node, Op, project::is_pointer};
    let (mut found, mut pending, mut seen) =
        (Vec::new(), vec![(address, true)], rustc_hash::FxHashSet::default());
    while let Some((term, is_whole)) = pending.pop() {
        match term.node() {
            _ if !seen.insert((term, is_whole)) => {}
            _ if is_pointer(term) => found.push(term),
            Node::Int(value) => found.extend((is_whole && !value.is_zero()).then_some(term)),
            Node::App(Op::Ite, operands) => {
                pending.extend(operands[1..].iter().map(|side| (side, is_whole)))
            }
            Node::App(Op::Mod, operands) => pending.push((&operands[0], is_whole)),
            // What is subtracted is part of a distance. What is scaled may be a base too, as in `p + (p - q)`.
            Node::Sum(sum) => {
                let is_alone = is_whole && sum.summands().len() == 1;
                let added = sum.summands().iter().filter(|(_, factor)| *factor > 0.into());
                pending.extend(added.map(|(atom, factor)| (atom, is_alone && factor.is_one())));
            }
            _ => {}
        }
    }
    found
}
