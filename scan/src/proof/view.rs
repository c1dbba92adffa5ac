//! One loop of an encoding as the searches see it: its tests, and what they depend on.

use bwbv_certificate::cycle::leaves;
use bwbv_cfg::{Int, Linear, Op, Set, Sort, Term, floor_mod, log2_exact};
use bwbv_model::Site;
use bwbv_model::encoding::{Encoding, Event, EventKind, Rounds, age};
use bwbv_search::table::limits::scan_proof::MOST_PROJECTIONS;
use itertools::Itertools;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use super::facts::Breadth;

pub struct View<'a> {
    pub encoding: Encoding<'a>,
    pub target: usize,
    pub rounds: Rounds,
    /// The tests that leave the loop.
    pub ways_out: Vec<(Site, Term)>,
    /// The one of them that is looked at, if not all are.
    pub focus: Option<Site>,
    /// It only narrows, until the focus changes.
    pub breadth: Breadth,
    /// The comparisons that bear on whether a round comes back; first those of the loop's own exits.
    pub exits: Vec<Term>,
    /// How many of them are the loop's own.
    pub own_exits: usize,
    projections: FxHashMap<(usize, Term), Vec<Term>>,
    sides: FxHashMap<Term, [Term; 2]>,
}

/// The comparisons that conditions are made of.
pub fn comparisons<'a>(conditions: impl IntoIterator<Item = &'a Term>) -> Vec<Term> {
    let (mut found, mut seen) = (Vec::new(), FxHashSet::default());
    let mut pending: Vec<&Term> = conditions.into_iter().collect();
    pending.reverse();
    while let Some(term) = pending.pop() {
        match term.as_app() {
            _ if !seen.insert(term) => {}
            Some((Op::NonNegative | Op::Zero, _)) => found.push(term.clone()),
            _ => pending.extend(term.children().rev()),
        }
    }
    found
}

/// What a comparison compares with 0, and whether it asks for equality.
pub fn compared(comparison: &Term) -> Option<(&Term, bool)> {
    match comparison.as_app()? {
        (op @ (Op::NonNegative | Op::Zero), [difference]) => Some((difference, op == Op::Zero)),
        _ => None,
    }
}

/// The array and the address of a cell.
pub fn as_cell(leaf: &Term) -> Option<(&Term, &Term)> {
    if let (Op::Select, [array, address]) = leaf.as_app()? { Some((array, address)) } else { None }
}

/// The time of a variable, or of a cell's array.
pub fn birth(leaf: &Term) -> u32 {
    as_cell(leaf).map_or(leaf, |(array, _)| array).as_var().map_or(0, |variable| variable.copy)
}

/// The dividend and modulus, if the term brings a value into the range of an integer type.
fn as_wrap(term: &Term) -> Option<(&Term, &Int)> {
    term.as_division(Op::Mod)
        .filter(|(_, modulus)| matches!(log2_exact(modulus), Some(8 | 16 | 32 | 64)))
}

impl<'a> View<'a> {
    /// None, if no path comes to the loop.
    pub fn new(encoding: Encoding<'a>, points: Option<&bwbv_model::Loop>) -> Option<Self> {
        let target = encoding.target?;
        let rounds = encoding.loops[target].clone();
        let leaves_loop = |event: &Event| {
            let graph = &encoding.model.body(event.site.function)?.graph;
            let (points, (from, _)) = (&points?.points, graph.edge_endpoints(event.site.edge)?);
            Some(
                event.site.function == rounds.function
                    && graph.edges(from).any(|edge| !points.contains(&edge.target())),
            )
        };
        let ways_out = encoding.events.iter().filter_map(|event| match &event.kind {
            EventKind::Test(test) if rounds.contains(event.time) && leaves_loop(event)? => {
                Some((event.site, test.clone()))
            }
            _ => None,
        });
        let mut this = Self {
            ways_out: ways_out.collect(),
            encoding,
            target,
            rounds,
            focus: None,
            breadth: Breadth::Wide,
            exits: Vec::new(),
            own_exits: 0,
            projections: FxHashMap::default(),
            sides: FxHashMap::default(),
        };
        this.look_at(None);
        Some(this)
    }

    pub fn with_breadth(self, breadth: Breadth) -> Self {
        Self { breadth, ..self }
    }

    /// Makes the searches see one way out alone, or else all.
    pub fn look_at(&mut self, focus: Option<Site>) {
        let own = self.ways_out.iter().filter(|(site, _)| focus.is_none_or(|own| own == *site));
        let own = comparisons(own.map(|(_, test)| test));
        let before: Set<Term> = self.rounds.entered.conjuncts().into_iter().collect();
        let mut others = self.rounds.comes_back.conjuncts();
        others.retain(|part| focus.is_none() && !before.contains(part));
        (self.focus, self.own_exits, self.breadth) = (focus, own.len(), Breadth::Wide);
        self.exits = own.into_iter().chain(comparisons(&others)).unique().collect();
    }

    /// The variables and cells that the exits depend on. Under a focus, only by what they compute
    /// with, and by what that is compared with in the loop.
    pub fn influences(&mut self) -> Set<Term> {
        let exits = self.exits.clone();
        if self.breadth <= Breadth::Cone {
            return self.cone(&exits[..self.own_exits]);
        } else if self.focus.is_none() {
            return self.support(&exits);
        }
        let cone = self.cone(&exits);
        let near = self.tests_near(self.target, &cone);
        self.cone(exits.iter().chain(&near))
    }

    /// The comparisons in a loop that have a leaf among some which change.
    pub fn tests_near(&self, number: usize, some: &Set<Term>) -> Vec<Term> {
        let time = self.encoding.loops[number].time;
        let is_shared = |leaf: &Term| age(leaf) >= time && some.contains(leaf);
        let mut tests = self.tests_in(number);
        tests.retain(|test| leaves([test]).iter().any(is_shared));
        tests
    }

    /// The numbered events of a loop.
    pub fn events_in(&self, number: usize) -> impl Iterator<Item = (usize, &Event)> {
        let own = &self.encoding.loops[number];
        let first = self.encoding.events.partition_point(|event| event.time <= own.time);
        self.encoding
            .events
            .iter()
            .enumerate()
            .skip(first)
            .take_while(|(_, event)| event.time <= own.end)
    }

    /// The comparisons of all the tests in a loop.
    pub fn tests_in(&self, number: usize) -> Vec<Term> {
        comparisons(self.events_in(number).filter_map(|(_, event)| {
            if let EventKind::Test(test) = &event.kind { Some(test) } else { None }
        }))
    }

    /// The loop that changes a variable, or a cell at an address that it leaves alone.
    pub fn loop_of(&self, leaf: &Term) -> Option<usize> {
        let time = birth(leaf);
        let is_steady = as_cell(leaf).is_none_or(|(_, address)| age(address) < time);
        self.encoding
            .loops
            .binary_search_by_key(&time, |own| own.time)
            .ok()
            .filter(|_| is_steady && leaf.sort() == Sort::Int)
    }

    /// The leaves of a term that a loop changes.
    pub fn changing(&self, number: usize, term: &Term) -> Vec<Term> {
        leaves([term]).into_iter().filter(|leaf| self.loop_of(leaf) == Some(number)).collect()
    }

    /// The values of a leaf of a loop's head before that loop, and after a round.
    pub fn sides(&mut self, leaf: &Term) -> Option<[Term; 2]> {
        let number = self.loop_of(leaf)?;
        let sides = || [self.encoding.before(number, leaf), self.encoding.after(number, leaf)];
        Some(self.sides.entry(leaf.clone()).or_insert_with(sides).clone())
    }

    /// The leaves that the values of terms come from, through any number of rounds of any loop.
    pub fn cone<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Set<Term> {
        let (mut cone, mut done) = (leaves(terms), 0);
        while let Some(leaf) = cone.get_index(done).cloned() {
            if let Some(sides) = self.sides(&leaf) {
                cone.extend(leaves(&sides));
                // A flag has its meaning in the tests that set it.
                if is_flag(&leaf, &sides[1]) {
                    cone.extend(leaves(&comparisons([&sides[1]])));
                }
            }
            done += 1;
        }
        cone
    }

    /// All the variables and cells that terms depend on, by their choices and addresses too.
    fn support<'t>(&mut self, terms: impl IntoIterator<Item = &'t Term>) -> Set<Term> {
        let (mut all, mut done): (Set<Term>, _) = (terms.into_iter().cloned().collect(), 0);
        while let Some(term) = all.get_index(done).cloned() {
            all.extend(term.children().cloned());
            if term.as_var().is_some() || as_cell(&term).is_some() {
                all.extend(self.sides(&term).into_iter().flatten());
            }
            done += 1;
        }
        all.retain(|term| {
            term.sort() == Sort::Int && (term.as_var().is_some() || as_cell(term).is_some())
        });
        all
    }

    /// What a term of a loop's body resembles at its head: each choice is taken each way, an inner
    /// loop is taken to change nothing, nothing wraps, and what is read on the way counts as 0.
    pub fn project(&mut self, number: usize, term: &Term) -> Vec<Term> {
        if let Some(known) = self.projections.get(&(number, term.clone())) {
            return known.clone();
        }
        let sum = Linear::of(term);
        let mut all = vec![Term::int(sum.constant.clone())];
        for (atom, factor) in sum.summands() {
            let parts = self.project_atom(number, atom);
            let sums = all
                .iter()
                .cartesian_product(&parts)
                .map(|(sum, part)| sum + &part.scale(factor.clone()));
            all = sums.unique().take(MOST_PROJECTIONS).collect();
        }
        // The offsets that make a signed value wrap cancel only up to the modulus.
        for (atom, factor) in sum.summands() {
            if let Some((dividend, modulus)) =
                as_wrap(atom).filter(|_| age(atom) >= self.encoding.loops[number].time)
                && !Linear::of(dividend).constant.is_zero()
            {
                let period = modulus * if *factor < Int::ZERO { -factor } else { factor.clone() };
                let is_signed =
                    floor_mod(&(&Linear::of(dividend).constant + modulus / 4u8), modulus)
                        >= modulus / 2u8;
                for term in all.iter_mut().filter(|_| is_signed) {
                    let constant = Linear::of(term).constant;
                    *term = term.offset(
                        floor_mod(&(&constant + &period / 2u8), &period) - &period / 2u8 - constant,
                    );
                }
            }
        }
        self.projections.insert((number, term.clone()), all.clone());
        all
    }

    fn project_atom(&mut self, number: usize, atom: &Term) -> Vec<Term> {
        let (time, own) = (self.encoding.loops[number].time, age(atom));
        match atom.as_app() {
            _ if own < time || self.loop_of(atom) == Some(number) => vec![atom.clone()],
            _ if let Some((dividend, _)) = as_wrap(atom) => self.project(number, dividend),
            Some((Op::Ite, [_, then, otherwise])) => {
                [self.project(number, then), self.project(number, otherwise)].concat()
            }
            _ if let Some(inner) = self.loop_of(atom) => {
                let before = self.encoding.before(inner, atom);
                self.project(number, &before)
            }
            _ if let Some((dividend, divisor)) = atom.as_division(Op::Div) => {
                self.project(number, dividend).iter().map(|part| part.div_by(divisor)).collect()
            }
            Some((Op::Mul | Op::Div | Op::Mod | Op::Bit(_), _))
                if self.is_of_head(number, atom) =>
            {
                vec![atom.clone()]
            }
            _ => vec![Term::int(0)],
        }
    }

    /// Whether a term computes only with what a loop changes at its head, and what is older.
    pub fn is_of_head(&self, number: usize, term: &Term) -> bool {
        let time = self.encoding.loops[number].time;
        age(term) <= time
            && leaves([term])
                .iter()
                .all(|leaf| age(leaf) < time || self.loop_of(leaf) == Some(number))
    }

    /// The constants other than 0 that a round may add to a term of the head.
    pub fn steps(&mut self, number: usize, term: &Term) -> Vec<Int> {
        let change = &self.encoding.after(number, term) - term;
        self.project(number, &change)
            .iter()
            .filter_map(Term::as_int)
            .filter(|step| !step.is_zero())
            .cloned()
            .unique()
            .collect()
    }
}

/// Whether a round leaves a leaf as it is, or sets it to a constant.
pub fn is_flag(leaf: &Term, after: &Term) -> bool {
    let mut pending = vec![after];
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        match term.as_app() {
            _ if !seen.insert(term) || term == leaf || term.as_int().is_some() => {}
            Some((Op::Ite, [_, sides @ ..])) => pending.extend(sides),
            _ => return false,
        }
    }
    true
}
