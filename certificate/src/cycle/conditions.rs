//! The conditions that a proof may assume, and what each means.

use bwbv_cfg::{Int, IntType, Interval, Linear, Node, Op, Role, Set, Sort, Term};
use bwbv_model::encoding::{Encoding, Event, EventKind, Time, age};
use bwbv_model::{Effect, Interference};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::argument::require;
use super::leaves;
use crate::{Rejection, malformed};

/// Events are given by their numbers in the encoding, and `T` is a term or its number.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Condition<T> {
    /// The write never hits the cell of the read.
    Disjoint { write: usize, read: usize },
    /// While the loop runs, the access stays between the two [`object_bounds`].
    InBounds(usize),
    /// The arithmetic does not overflow.
    Exact(usize),
    /// It holds at the loop's head on entry.
    Initially(T),
    /// The read gives a value between two constants.
    Within { read: usize, low: T, high: T },
    /// A round that takes the cursor along one of the links lowers [`links_left`]. Each link is a
    /// read at the cursor, and the place that its value leads to.
    Acyclic { cursor: T, links: Vec<(usize, T)> },
    /// Only finitely many rounds pass the write, which takes a node out of a list: it puts what the
    /// read finds in the node into the cell that led to the node.
    Unlinks { write: usize, read: usize },
    /// If rounds passed the event for ever, then in one these values of the environment's would be
    /// these constants; and that leaves the loop.
    Environment { event: usize, results: Vec<(T, T)> },
}

pub(super) fn is_ghost(variable: &Term) -> bool {
    variable.name().starts_with('$')
}

/// The start and the end of the object of the numbered access.
pub fn object_bounds(event: usize) -> [Term; 2] {
    ["start", "end"].map(|side| {
        Term::scalar(&format!("${side}#{event}"), Role::State, IntType::unsigned(64).range())
    })
}

fn links_array(event: usize) -> Term {
    Term::array(&format!("$links#{event}"), Role::State, Interval::NATURAL)
}

/// How many links can still be followed, in the list whose first link is the numbered read.
pub fn links_left(event: usize, cursor: &Term) -> Term {
    links_array(event).select(cursor)
}

impl<T> Condition<T> {
    pub(super) fn map<U, E>(
        &self,
        mut convert: impl FnMut(&T) -> Result<U, E>,
    ) -> Result<Condition<U>, E> {
        Ok(match self {
            Self::Disjoint { write, read } => Condition::Disjoint { write: *write, read: *read },
            Self::Unlinks { write, read } => Condition::Unlinks { write: *write, read: *read },
            Self::InBounds(event) => Condition::InBounds(*event),
            Self::Exact(event) => Condition::Exact(*event),
            Self::Initially(formula) => Condition::Initially(convert(formula)?),
            Self::Within { read, low, high } => {
                Condition::Within { read: *read, low: convert(low)?, high: convert(high)? }
            }
            Self::Acyclic { cursor, links } => Condition::Acyclic {
                cursor: convert(cursor)?,
                links: links
                    .iter()
                    .map(|(event, next)| Ok((*event, convert(next)?)))
                    .collect::<Result<_, E>>()?,
            },
            Self::Environment { event, results } => Condition::Environment {
                event: *event,
                results: results
                    .iter()
                    .map(|(leaf, value)| Ok((convert(leaf)?, convert(value)?)))
                    .collect::<Result<_, E>>()?,
            },
        })
    }

    /// The variables that only it gives a meaning to.
    pub fn ghosts(&self) -> Vec<Term> {
        match self {
            Self::InBounds(event) => object_bounds(*event).into(),
            Self::Acyclic { links, .. } => {
                links.iter().take(1).map(|(event, _)| links_array(*event)).collect()
            }
            _ => Vec::new(),
        }
    }
}

/// Whether the environment decides a variable or cell at an event.
pub fn is_decided_at(event: &Event, leaf: &Term) -> bool {
    use bwbv_cfg::project::Source;
    match &event.kind {
        EventKind::Read { value, access, .. } => access.is_volatile && value == leaf,
        EventKind::Arbitrary(value, Source::Environment | Source::Input) => value == leaf,
        EventKind::Call { result, is_foreign: true, effect } => {
            result.as_ref() == Some(leaf)
                || matches!(leaf.as_app(), Some((Op::Select, [array, _])) if age(array) == *effect)
        }
        _ => false,
    }
}

/// Whether an event's writes bear in this way on the cell of a read.
pub(super) fn hits(encoding: &Encoding, event: &Event, read: &Event, way: Interference) -> bool {
    let EventKind::Read { address, access, .. } = &read.kind else { return false };
    let (model, region) = (encoding.model, encoding.region(address));
    match &event.kind {
        EventKind::Write { address, classes, .. } => {
            encoding.region(address).iter().any(|object| region.contains(object))
                && classes
                    .iter()
                    .any(|class| model.aliasing.interference(class, &access.class) == way)
        }
        EventKind::Call { .. } => {
            let mut effect = Effect::default();
            model.effects.add_site(&mut effect, &model.calls, event.site);
            model.effects.interference(&model.aliasing, &effect, &access.class, &region) == way
        }
        _ => false,
    }
}

/// If a write puts a node's link into the cell that led to the node, the read of that cell.
fn way_to_node<'e>(encoding: &'e Encoding, write: &Event, read: &Event) -> Option<&'e Event> {
    let (
        EventKind::Write { address: cell, place: Some((_, stored)), .. },
        EventKind::Read { address: link, value: next, access },
    ) = (&write.kind, &read.kind)
    else {
        return None;
    };
    let leads_there = |event: &&Event| matches!(&event.kind, EventKind::Read { address, value, .. } if address == cell && (link - value).as_int().is_some());
    (access.class.is_pointer() && stored == next)
        .then(|| encoding.events.iter().find(leads_there))?
}

/// See [`Condition::Unlinks`]. Nothing else in the loop may put a node into the cell, but for what may
/// as well be the write of a link, which the condition's words name.
pub fn unlinks(encoding: &Encoding, write: &Event, read: &Event) -> bool {
    let Some((way, target)) = way_to_node(encoding, write, read).zip(encoding.target) else {
        return false;
    };
    let inside = || encoding.events.iter().filter(|own| encoding.loops[target].contains(own.time));
    let may_put_in = |event: &Event| {
        let is_null = matches!(&event.kind, EventKind::Write { place: Some((_, stored)), .. } if stored.is_zero().is_true());
        hits(encoding, event, way, Interference::Seen)
            && (event.address() == way.address()
                || !hits(encoding, event, read, Interference::Seen))
            && !is_null
            && !inside().any(|link| way_to_node(encoding, event, link).is_some())
    };
    !inside().any(may_put_in)
}

/// Whether the place `next` is computed from a link's value, and as the code computes `after`. One that
/// only chooses between the link and the cursor would excuse a round that stays where it is.
fn leads_to(value: &Term, next: &Term, after: &Term) -> bool {
    let sum = Linear::of(next);
    let chooses = sum.atoms().any(|atom| matches!(atom.as_app(), Some((Op::Ite, _))));
    let has_value = value == next
        || sum.coefficient(value).is_some()
        || !chooses && leaves([next]).contains(value);
    has_value && sum.atoms().all(|atom| after.contains(|part| part == atom))
}

/// How an address is computed from a cursor.
pub(super) struct Way {
    /// Where the address is a choice, this excludes the sides that start anew from something else.
    starts_at_cursor: Term,
    /// The terms between the two, the links before the last among them.
    pub steps: Set<Term>,
}

impl Way {
    pub(super) fn between(cursor: &Term, address: &Term) -> Self {
        let mut known = FxHashMap::from_iter([(cursor.clone(), Term::bool(true))]);
        let starts_at_cursor = Self::follow(address, &mut known);
        let steps = known.into_iter().filter(|(term, is_on)| term != cursor && !is_on.is_false());
        Self { starts_at_cursor, steps: steps.map(|(term, _)| term).collect() }
    }

    fn follow(term: &Term, known: &mut FxHashMap<Term, Term>) -> Term {
        if let Some(found) = known.get(term) {
            return found.clone();
        }
        let mut follow = |part: &Term| Self::follow(part, known);
        let found = match term.node() {
            Node::App(Op::Ite, operands) if let [test, yes, no] = &operands[..] => {
                test.ite(&follow(yes), &follow(no))
            }
            Node::App(Op::Select, operands) => follow(&operands[1]),
            Node::App(_, operands) => Term::any(operands.iter().map(follow)),
            Node::Sum(sum) => Term::any(sum.atoms().map(follow)),
            _ => Term::bool(false),
        };
        known.insert(term.clone(), found.clone());
        found
    }
}

impl Condition<Term> {
    /// What it says, each with the time from which that holds.
    pub fn assumptions(&self, encoding: &mut Encoding) -> Result<Vec<(Time, Term)>, Rejection> {
        let Some(target) = encoding.target else {
            return malformed("a condition is about no loop");
        };
        let own = encoding.loops[target].clone();
        let at = |event: &Event, formula: Term| vec![(event.time, event.reach.implies(&formula))];
        if let Self::Initially(formula) = self {
            require(encoding, formula, Sort::Bool, own.time, false)?;
            return Ok(vec![(
                own.time - 1,
                own.entered.implies(&encoding.before(target, formula)),
            )]);
        }
        let after = match self {
            Self::Acyclic { cursor, .. } => require(encoding, cursor, Sort::Int, own.time, false)
                .map(|()| encoding.after(target, cursor))?,
            _ => Term::int(0),
        };
        let inside =
            |number: &usize| encoding.events.get(*number).filter(|event| own.contains(event.time));
        let assumptions = match self {
            Self::Disjoint { write, read } => match inside(write).zip(encoding.events.get(*read)) {
                Some((
                    event @ Event { kind: EventKind::Write { address: to, size, .. }, .. },
                    Event { kind: EventKind::Read { address, access, .. }, .. },
                )) if age(address) < event.time => Some(at(
                    event,
                    (address - to)
                        .at_least(size)
                        .or(&address.offset(access.cell.bytes()).at_most(to)),
                )),
                _ => None,
            },
            Self::InBounds(number) => inside(number).and_then(|event| {
                let (address, [start, end]) = (event.address()?, object_bounds(*number));
                let is_within = start.at_most(address).and(&address.below(&end));
                Some(at(
                    event,
                    match &event.kind {
                        EventKind::Write { size, .. } => size.is_zero().or(&is_within),
                        _ => is_within,
                    },
                ))
            }),
            Self::Exact(number) => encoding.events.get(*number).and_then(|event| {
                if let EventKind::Exact(holds, _) = &event.kind {
                    Some(at(event, holds.clone()))
                } else {
                    None
                }
            }),
            Self::Within { read, low, high } => encoding.events.get(*read).and_then(|event| {
                let EventKind::Read { value, .. } = &event.kind else { return None };
                let (low, high): (&Int, &Int) =
                    low.as_int().zip(high.as_int()).filter(|(low, high)| low <= high)?;
                Some(at(event, value.within(&Interval::between(low.clone(), high.clone()))))
            }),
            Self::Acyclic { cursor, links } => (links.iter())
                .map(|(number, next)| {
                    let event = inside(number)?;
                    let EventKind::Read { address, value, access } = &event.kind else {
                        return None;
                    };
                    let is_link = !access.class.is_byte()
                        && address.contains(|part| part == cursor)
                        && leads_to(value, next, &after)
                        && value.contains(|part| matches!(part.as_app(), Some((Op::Select, _))));
                    require(encoding, next, Sort::Int, own.end, false).ok().filter(|()| is_link)?;
                    let is_followed = Term::all([
                        event.reach.clone(),
                        own.comes_back.clone(),
                        Way::between(cursor, address).starts_at_cursor,
                        after.equals(next),
                    ]);
                    Some((
                        own.end,
                        is_followed.implies(
                            &links_left(links[0].0, &after).below(&links_left(links[0].0, cursor)),
                        ),
                    ))
                })
                .collect(),
            Self::Environment { event, results } => {
                let is_possible = |(leaf, value): &(Term, Term)| {
                    value.as_int().is_some_and(|value| leaf.range().contains(value))
                        && encoding
                            .events
                            .iter()
                            .any(|event| own.contains(event.time) && is_decided_at(event, leaf))
                };
                let are_distinct =
                    itertools::Itertools::all_unique(&mut results.iter().map(|(leaf, _)| leaf));
                let is_asked = |event: &&Event| {
                    results.first().is_some_and(|(leaf, _)| is_decided_at(event, leaf))
                };
                inside(event)
                    .filter(is_asked)
                    .filter(|_| are_distinct && results.iter().all(is_possible))
                    .map(|_| Vec::new())
            }
            Self::Unlinks { write, read } => inside(write)
                .zip(inside(read))
                .filter(|(write, read)| unlinks(encoding, write, read))
                .map(|_| Vec::new()),
            Self::Initially(_) => None,
        };
        assumptions.map_or_else(|| malformed("a condition does not fit the code that it names"), Ok)
    }

    /// Holds in the rounds of which it says that there are finitely many.
    pub(super) fn excepted(&self, encoding: &Encoding) -> Option<Term> {
        let (Self::Environment { event, .. } | Self::Unlinks { write: event, .. }) = self else {
            return None;
        };
        Some(encoding.events.get(*event)?.reach.clone())
    }

    /// Holds in the rounds in which it gives the results that leave the loop.
    pub fn given(&self, encoding: &Encoding) -> Option<Term> {
        let Self::Environment { results, .. } = self else { return None };
        let are_integers = results
            .iter()
            .all(|(leaf, value)| leaf.sort() == Sort::Int && value.sort() == Sort::Int);
        let given = results.iter().filter(|_| are_integers).map(|(leaf, value)| leaf.equals(value));
        Some(Term::all(given.chain(self.excepted(encoding))))
    }
}
