//! Says the conditions of a proof in the source's words.

use bwbv_cfg::project::{Class, Overflow, is_pointer};
use bwbv_cfg::{Interval, Rewriter, Role, Span, Term};
use bwbv_model::Interference;
use bwbv_model::encoding::{Encoding, Event, EventKind};
use itertools::Itertools;

use super::conditions::{Way, hits};
use super::{Condition, leaves};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum ConditionKind {
    Separate,
    InBounds,
    NoOverflow,
    Acyclic,
    State,
    Environment,
}

impl ConditionKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Separate => "separate",
            Self::InBounds => "in-bounds",
            Self::NoOverflow => "no-overflow",
            Self::Acyclic => "acyclic",
            Self::State => "state",
            Self::Environment => "environment",
        }
    }
}

/// A condition in words, with gaps for pieces of the source.
#[derive(Clone, Debug)]
pub struct Stated {
    pub kind: ConditionKind,
    /// A gap is a number between two [`GAP`]s.
    pattern: String,
    /// Each is a unit and a span.
    pieces: Vec<(usize, Span)>,
}

const GAP: char = '\0';

impl Stated {
    /// `source` gives the text of a span of the numbered unit.
    pub fn text(&self, source: &dyn Fn(usize, Span) -> String) -> String {
        let piece = |number: &str| {
            number
                .parse()
                .ok()
                .and_then(|number: usize| self.pieces.get(number))
                .map(|(unit, span)| source(*unit, *span))
        };
        let parts = self.pattern.split(GAP).enumerate();
        let text: String = parts
            .map(|(index, part)| piece(part).filter(|_| index % 2 == 1).unwrap_or(part.into()))
            .collect();
        // Several places in a list may read the same.
        let lists = text.split(LIST).enumerate();
        lists.map(|(index, part)| if index % 2 == 1 { listed(part) } else { part.into() }).collect()
    }
}

/// Encloses a list, whose items end in [`ITEM`].
const LIST: char = '\u{1}';
const ITEM: char = '\u{2}';

fn listed(items: &str) -> String {
    let items: Vec<&str> = items.split_terminator(ITEM).unique().collect();
    match items.split_last() {
        Some((last, rest)) if !rest.is_empty() => format!("{} and {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

fn list(items: impl IntoIterator<Item = String>) -> String {
    format!("{LIST}{}{LIST}", items.into_iter().map(|item| format!("{item}{ITEM}")).join(""))
}

struct Speaker<'a> {
    encoding: &'a Encoding<'a>,
    pieces: Vec<(usize, Span)>,
}

impl Speaker<'_> {
    /// The place of an access, or all of another event; for the system's code, the call of it.
    fn bare(&mut self, event: &Event) -> String {
        let own = match &event.kind {
            EventKind::Read { access, .. } => Some(access.place),
            EventKind::Write { place, .. } => place.as_ref().map(|(span, _)| *span),
            _ => None,
        };
        let (site, span) = event.through.unwrap_or((
            event.site,
            own.filter(|span| *span != Span::default()).unwrap_or(event.span),
        ));
        self.pieces.push((self.encoding.model.project.functions[site.function].unit, span));
        format!("{GAP}{}{GAP}", self.pieces.len() - 1)
    }

    fn quoted(&mut self, number: usize) -> String {
        format!("`{}`", self.bare(&self.encoding.events[number]))
    }

    fn formula(&mut self, formula: &Term) -> String {
        let encoding = self.encoding;
        let mut names = rustc_hash::FxHashMap::default();
        for leaf in leaves([formula]).into_iter().filter(|leaf| leaf.as_var().is_none()) {
            let read = encoding.events.iter().find(
                |event| matches!(&event.kind, EventKind::Read { value, .. } if *value == leaf),
            );
            names.extend(
                read.map(|event| {
                    (leaf, Term::scalar(&self.bare(event), Role::State, Interval::ALL))
                }),
            );
        }
        format!("`{:+}`", Rewriter::new(|_: &Term| None).replacing(&names).rewrite(formula))
    }

    fn inside(&self) -> impl Iterator<Item = (usize, &Event)> {
        let own = self.encoding.target.map(|target| &self.encoding.loops[target]);
        self.encoding
            .events
            .iter()
            .enumerate()
            .filter(move |(_, event)| own.is_some_and(|own| own.contains(event.time)))
    }

    /// The events of the loop that bear so on some of the reads.
    fn writers(&self, reads: &[usize], wanted: Interference) -> Vec<usize> {
        let hits = |event: &Event, read: &usize| {
            hits(self.encoding, event, &self.encoding.events[*read], wanted)
        };
        self.inside()
            .filter(|(_, event)| reads.iter().any(|read| hits(event, read)))
            .map(|(number, _)| number)
            .collect()
    }

    fn all_quoted(&mut self, events: impl IntoIterator<Item = usize>) -> String {
        list(events.into_iter().map(|event| self.quoted(event)).collect_vec())
    }

    fn apart(&mut self, writers: Vec<usize>, cells: &str) -> String {
        let is_store = |number: &usize| {
            let event = &self.encoding.events[*number];
            event.through.is_none() && matches!(event.kind, EventKind::Write { place: Some(_), .. })
        };
        let (stores, others): (Vec<usize>, Vec<usize>) = writers.into_iter().partition(is_store);
        let (has_stores, has_others) = (!stores.is_empty(), !others.is_empty());
        let (stores, others) = (self.all_quoted(stores), self.all_quoted(others));
        match (has_stores, has_others) {
            (true, true) => {
                format!("storing to {stores}, and running {others}, leaves {cells} alone")
            }
            (true, false) => format!("storing to {stores} leaves {cells} alone"),
            (false, true) => format!("running {others} leaves {cells} alone"),
            (false, false) => format!("no store through another type or member changes {cells}"),
        }
    }

    fn separate(&mut self, class: &Class) -> String {
        let aliasing = &self.encoding.model.aliasing;
        let is_read = |event: &Event| matches!(&event.kind, EventKind::Read { access, .. } if aliasing.merged(&access.class) == *class);
        let mut reads: Vec<usize> =
            self.inside().filter(|(_, event)| is_read(event)).map(|(number, _)| number).collect();
        reads.retain(|read| !self.writers(&[*read], Interference::Unseen).is_empty());
        let cells = if reads.is_empty() {
            format!("`{}`", class.member().map_or("the cells that its test reads", |member| member))
        } else {
            self.all_quoted(reads.clone())
        };
        self.apart(self.writers(&reads, Interference::Unseen), &cells)
    }

    /// A round may follow other links before the numbered one, and these may lead back.
    fn links_up_to(&self, cursor: &Term, last: usize) -> Vec<usize> {
        let EventKind::Read { address, access: link, .. } = &self.encoding.events[last].kind else {
            return vec![last];
        };
        let steps = Way::between(cursor, address).steps;
        let earlier = self.inside().filter(|(_, event)| {
            matches!(&event.kind, EventKind::Read { value, access, .. }
                if steps.contains(value) && access.class.is_pointer() == link.class.is_pointer())
        });
        earlier.map(|(number, _)| number).chain([last]).collect()
    }

    fn finite(&mut self, links: Vec<usize>) -> Vec<(ConditionKind, String)> {
        let list = format!("the list through {} is finite", self.all_quoted(links.clone()));
        // That the links form no cycle when they are read says something of the writes before too.
        let writers = [Interference::Seen, Interference::Unseen]
            .map(|kind| self.writers(&links, kind))
            .concat();
        let apart = (!writers.is_empty()).then(|| self.apart(writers, "the links ahead"));
        let apart = apart.map(|text| (ConditionKind::Separate, text));
        [(ConditionKind::Acyclic, list)].into_iter().chain(apart).collect()
    }

    fn condition(&mut self, condition: &Condition<Term>) -> Vec<(ConditionKind, String)> {
        use ConditionKind as Kind;
        let events = &self.encoding.events;
        vec![match condition {
            Condition::Disjoint { write, read } => {
                let cell = self.quoted(*read);
                (Kind::Separate, self.apart(vec![*write], &cell))
            }
            Condition::InBounds(event) => {
                (Kind::InBounds, format!("{} stays within its object", self.quoted(*event)))
            }
            Condition::Exact(event) => match events[*event].kind {
                EventKind::Exact(_, Overflow::Pointer) => {
                    (Kind::InBounds, format!("{} does not wrap", self.quoted(*event)))
                }
                _ => (Kind::NoOverflow, format!("{} does not overflow", self.quoted(*event))),
            },
            Condition::Initially(formula) => {
                let kind = if leaves([formula]).iter().any(is_pointer) {
                    Kind::InBounds
                } else {
                    Kind::State
                };
                (kind, format!("{} when the loop starts", self.formula(formula)))
            }
            Condition::Within { read, low, high } => {
                let range = match &events[*read].kind {
                    EventKind::Read {
                        access:
                            bwbv_cfg::project::Access { cell: bwbv_cfg::memory::Cell::Int(ty), .. },
                        ..
                    } => ty.range(),
                    _ => Interval::ALL,
                };
                let value = Term::scalar(&self.bare(&events[*read]), Role::State, range);
                (Kind::State, format!("`{:+}`", value.at_least(low).and(&value.at_most(high))))
            }
            Condition::Acyclic { cursor, links } => {
                let all = links.iter().flat_map(|(read, _)| self.links_up_to(cursor, *read));
                return self.finite(all.unique().collect());
            }
            Condition::Unlinks { read, .. } => return self.finite(vec![*read]),
            Condition::Environment { results, .. } => {
                let asked = self.inside().filter(|(_, event)| {
                    results.iter().any(|(leaf, _)| super::is_decided_at(event, leaf))
                });
                let asked: Vec<usize> = asked.map(|(number, _)| number).collect();
                let verb = if asked.len() == 1 {
                    "gives, in the end, a result that leaves"
                } else {
                    "give, in the end, results that leave"
                };
                (Kind::Environment, format!("{} {verb} the loop", self.all_quoted(asked)))
            }
        }]
    }
}

pub fn state(encoding: &Encoding, conditions: &[Condition<Term>]) -> Vec<Stated> {
    let mut speaker = Speaker { encoding, pieces: Vec::new() };
    let mut all: Vec<_> =
        conditions.iter().flat_map(|condition| speaker.condition(condition)).collect();
    all.extend(
        encoding
            .scope
            .separate
            .iter()
            .map(|class| (ConditionKind::Separate, speaker.separate(class))),
    );
    all.into_iter()
        .map(|(kind, pattern)| Stated { kind, pattern, pieces: speaker.pieces.clone() })
        .collect()
}
