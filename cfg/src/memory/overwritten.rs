//! Arbitrary pointers that are always overwritten before they are read. The points-to analysis
//! knows no order of statements, and would otherwise let almost every pointer reach anything.

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashSet;

use super::{Cell, Load, OUTSIDE, Operation, Storage};
use crate::{Action, Int, Interval, Map, Point, Procedure, Role, Set, Term, Unit};

/// Whether the operation makes an arbitrary pointer that is always overwritten before it is read,
/// as after `char *p;`.
pub fn is_unused(unit: &Unit, operation: &crate::Operation, after: Point) -> bool {
    let crate::Operation::Memory(Operation::Arbitrary { into, .. }) = operation else {
        return false;
    };
    let variable = &into.object;
    let (mut pending, mut seen) = (vec![after], FxHashSet::default());
    while let Some(point) = pending.pop() {
        let outlives =
            |own: &Procedure| own.results.contains(variable) || !own.locals.contains(variable);
        if unit.procedures.iter().any(|own| own.exit == point && outlives(own)) {
            return false;
        }
        for edge in unit.graph.edges(point) {
            let (read, written) = object_flow(&edge.weight().action);
            if Term::subterms(read).any(|term| term == variable) {
                return false;
            }
            if let crate::Operation::Call { procedure, .. } = edge.weight().action {
                let entry = unit.procedures[procedure].entry;
                pending.extend(seen.insert(entry).then_some(entry));
            }
            if written != Some(variable) && seen.insert(edge.target()) {
                pending.push(edge.target());
            }
        }
    }
    !unit.atom_loads.iter().any(|load| load.from.object.contains(|term| term == variable))
}

/// The terms from which an operation takes object numbers, and the variable that it overwrites.
fn object_flow(operation: &crate::Operation) -> (Vec<&Term>, Option<&Term>) {
    match operation {
        crate::Operation::Plain(Action::Assign(variable, value)) => (vec![value], Some(variable)),
        crate::Operation::Plain(_) => (Vec::new(), None),
        crate::Operation::Call { arguments, .. } => (arguments.iter().collect(), None),
        crate::Operation::Memory(operation) => match operation {
            Operation::Allocate { .. } => (Vec::new(), None),
            Operation::Arbitrary { into, .. } => (Vec::new(), Some(&into.object)),
            Operation::Store { to, datum, .. } => {
                (datum.object.iter().chain([&to.object]).collect(), None)
            }
            Operation::Load(Load { from: pointer, .. })
            | Operation::Release(pointer)
            | Operation::Free(pointer)
            | Operation::Expose(pointer)
            | Operation::Clobber { pointer, .. } => (vec![&pointer.object], None),
        },
    }
}

/// Pointer cells, each with its offset.
pub type Links = Set<(Int, Cell)>;

/// The pointer cells of a new instance that are written before a pointer can be read from it, as in
/// `node = malloc(sizeof *node); node->next = head;`. It is none if no arbitrary pointer is ever read.
///
/// An arbitrary pointer may reach the instance sooner, but what is read through one is arbitrary anyway.
pub fn links_set_at_once(unit: &Unit, allocation: &Operation, after: Point) -> Option<Links> {
    const MOST_STEPS: usize = 400;
    let Operation::Allocate { object, number, zeroed: false, .. } = allocation else { return None };
    if unit.atom_loads.iter().any(|load| load.into.object.is_some()) {
        return Some(Links::default());
    }
    let numbers = Interval { low: Some(Int::from(OUTSIDE + 1)), high: None };
    // Each instance of such a local has the same number, which any pointer may hold already.
    let is_shared = unit.objects[*object].storage == Storage::Automatic { recursive: false };
    let instance = if is_shared {
        Term::int(*object)
    } else {
        Term::scalar("(new instance)", Role::State, numbers)
    };
    let values = Map::from_iter([(number.clone(), instance.clone())]);
    let mut pending = vec![(after, Walk { instance, values, is_shared, links: Set::default() })];
    let mut at_heads: Vec<(Point, Walk)> = Vec::new();
    let (mut common, mut steps): (Option<Links>, usize) = (None, 0);
    while let Some((point, mut walk)) = pending.pop() {
        if unit.heads.contains_key(&point) {
            walk.values.retain(|_, value| value.as_int().is_none_or(Int::is_zero));
            if at_heads.contains(&(point, walk.clone())) {
                continue;
            }
            at_heads.push((point, walk.clone()));
        }
        steps += 1;
        let mut stops = steps > MOST_STEPS || unit.procedures.iter().any(|p| p.exit == point);
        for edge in unit.graph.edges(point).filter(|_| steps <= MOST_STEPS) {
            let mut next = walk.clone();
            match next.follow(&edge.weight().action) {
                Flow::GoesOn => pending.push((edge.target(), next)),
                Flow::Impossible => {}
                Flow::MayRead => stops = true,
            }
        }
        if stops {
            common = Some(common.map_or_else(|| walk.links.clone(), |all| &all & &walk.links));
        }
    }
    common
}

/// One path from an allocation.
#[derive(Clone, PartialEq)]
struct Walk {
    instance: Term,
    /// The variables that hold the instance's number, and some that hold constants.
    values: Map<Term, Term>,
    /// Whether others may hold the number too.
    is_shared: bool,
    links: Links,
}

enum Flow {
    GoesOn,
    Impossible,
    /// A pointer may be read from the instance, now or unnoticed later.
    MayRead,
}

impl Walk {
    fn may_be_instance(&self, object: &Term) -> bool {
        object.substitute(&self.values).contains(|part| *part == self.instance)
    }

    fn forget<'a>(&mut self, variables: impl IntoIterator<Item = &'a Term>) {
        variables.into_iter().for_each(|variable| drop(self.values.swap_remove(variable)));
    }

    fn follow(&mut self, operation: &crate::Operation) -> Flow {
        match operation {
            crate::Operation::Call { .. } => return Flow::MayRead,
            crate::Operation::Memory(operation) => return self.access(operation),
            crate::Operation::Plain(Action::Assign(variable, value)) => {
                let known = value.substitute(&self.values);
                if known == self.instance || known.as_int().is_some() {
                    self.values.insert(variable.clone(), known);
                } else if self.may_be_instance(value) {
                    return Flow::MayRead;
                } else {
                    self.forget([variable]);
                }
            }
            crate::Operation::Plain(Action::Branch(test, side))
                if test.substitute(&self.values).as_bool() == Some(!side) =>
            {
                return Flow::Impossible;
            }
            crate::Operation::Plain(_) => {}
        }
        Flow::GoesOn
    }

    fn access(&mut self, operation: &Operation) -> Flow {
        match operation {
            Operation::Store { to, cell, datum } => {
                let Some(stored) = &datum.object else { return Flow::GoesOn };
                self.is_shared |= self.may_be_instance(stored);
                if to.object.substitute(&self.values) == self.instance {
                    let offset = to.offset.substitute(&self.values).as_int().cloned();
                    self.links.extend(offset.map(|offset| (offset, *cell)));
                }
            }
            Operation::Load(Load { from, into, .. }) => {
                if into.object.is_some() && (self.is_shared || self.may_be_instance(&from.object)) {
                    return Flow::MayRead;
                }
                self.forget(into.object.iter().chain([&into.value]));
            }
            Operation::Allocate { number, .. } => self.forget([number]),
            Operation::Arbitrary { into, .. } => self.forget([&into.object, &into.offset]),
            Operation::Release(_) | Operation::Free(_) => {}
            Operation::Clobber { .. } | Operation::Expose(_) => return Flow::MayRead,
        }
        Flow::GoesOn
    }
}
