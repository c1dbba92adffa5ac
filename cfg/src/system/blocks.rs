//! Large-block encoding (Beyer et al., FMCAD 2009): symbolic execution from each cut point to the
//! next ones, merging paths where they meet.

use std::collections::BTreeMap;
use std::rc::Rc;

use dashu_ratio::RBig;
use itertools::Itertools;
use petgraph::Direction::Incoming;
use petgraph::visit::{DfsPostOrder, EdgeRef};

use super::liveness::Liveness;
use super::{Location, Observation, Place, Site, State, System, TooLarge, Transition};
use crate::{Action, Edge, Map, Op, Point, Program, Rewriter, Set, Term};

/// A meeting point that more cut points lead to becomes one, or a row of optional loops would give
/// a transition from each loop to every later one.
const MOST_SOURCES: usize = 6;

pub fn build(program: &Program, give_up: &dyn Fn() -> bool) -> Result<System, TooLarge> {
    let mut search = DfsPostOrder::new(&program.graph, program.entry);
    let backwards: Vec<Point> = std::iter::from_fn(|| search.next(&program.graph)).collect();
    let order: Set<Point> = backwards.iter().rev().copied().collect();
    let cuts = cut_points(program, &order);
    let builder =
        Builder { program, liveness: Liveness::of(program, &backwards), order, cuts, give_up };
    let mut transitions = Vec::new();
    let mut locations = Vec::new();
    // Names count loops in the source's order, so they outlast a change in how statements are lowered.
    let loops: Set<Point> =
        program.heads.keys().copied().filter(|head| builder.cuts.contains_key(head)).collect();
    for (index, (&point, &place)) in builder.cuts.iter().enumerate() {
        transitions.extend(builder.transitions_from(point)?);
        let name = match (place, loops.get_index_of(&point)) {
            (Place::Entry, _) => "entry".into(),
            (Place::Exit, _) => "exit".into(),
            (Place::Error, _) => "error".into(),
            (Place::Return(procedure), _) => format!("return{}", procedure + 1),
            (Place::Inner, Some(number)) => format!("loop{}", number + 1),
            (Place::Inner, None) => format!("join{index}"),
        };
        locations.push(Location { name, point, place, variables: builder.liveness.at(point) });
    }
    let interfaces = program.returns.iter().map(|(_, interface)| interface.clone()).collect();
    Ok(System::new(locations, transitions, interfaces))
}

/// The targets of backward edges cut every cycle.
fn cut_points(program: &Program, order: &Set<Point>) -> Map<Point, Place> {
    let mut cuts = Map::default();
    let mut sources: Vec<Vec<usize>> = Vec::with_capacity(order.len());
    for (position, &point) in order.iter().enumerate() {
        let before = program.graph.neighbors_directed(point, Incoming);
        let before: Vec<usize> = before.filter_map(|other| order.get_index_of(&other)).collect();
        let earlier = before.iter().filter_map(|other| sources.get(*other));
        let reaching: Vec<usize> = earlier.flatten().copied().sorted_unstable().dedup().collect();
        let place = match program.returns.iter().position(|(end, _)| *end == point) {
            Some(procedure) => Some(Place::Return(procedure as u32)),
            None if point == program.entry => Some(Place::Entry),
            None if point == program.exit => Some(Place::Exit),
            None if point == program.error => Some(Place::Error),
            None => (before.iter().any(|other| *other >= position)
                || reaching.len() > MOST_SOURCES)
                .then_some(Place::Inner),
        };
        sources.push(if place.is_some() { vec![position] } else { reaching });
        cuts.extend(place.map(|place| (point, place)));
    }
    cuts
}

/// A condition on the way to a point.
struct Decision {
    condition: Term,
    /// The share of [`Paths`] just before the decision.
    share_before: RBig,
}

/// All paths from one cut point to one point.
#[derive(Clone)]
struct Paths {
    decisions: Vec<Rc<Decision>>,
    /// The probability of getting here, if a coin made each decision. When paths that meet add up
    /// to the share at which they parted, nothing else can happen, and their conditions cancel.
    share: RBig,
    state: State,
    observations: Vec<Rc<Observation>>,
}

impl Paths {
    fn decide(mut self, condition: Term) -> Option<Self> {
        if let Some(holds) = condition.as_bool() {
            return holds.then_some(self);
        }
        let half = &self.share / RBig::from(2u8);
        let share_before = std::mem::replace(&mut self.share, half);
        self.decisions.push(Rc::new(Decision { condition, share_before }));
        Some(self)
    }

    /// The truth values that the latest decisions give to tests. They rid a guarded division, say,
    /// of its undefined case.
    fn decided(&self) -> Map<Term, Term> {
        const LATEST: usize = 16;
        let literals = self
            .decisions
            .iter()
            .rev()
            .take(LATEST)
            .flat_map(|decision| decision.condition.conjuncts());
        literals
            .map(|literal| (literal.polarity().0.clone(), Term::bool(literal.polarity().1)))
            .collect()
    }

    /// The branches alone decide which path a value comes from. A summary only replaces a call in
    /// the guard, so one that stayed in a value would leave that choice open.
    fn forget_returns(&mut self) {
        let mut rewriter = Rewriter::new(|part: &Term| {
            matches!(part.as_app(), Some((Op::Returns(_), _))).then(|| Term::bool(true))
        });
        self.state.values_mut().for_each(|value| *value = rewriter.rewrite(value));
    }

    fn merge(self, other: Self) -> Self {
        let shared = common_prefix(&self.decisions, &other.decisions);
        let conditions =
            |paths: &Self| Term::all(paths.decisions[shared..].iter().map(|d| d.condition.clone()));
        let (own, others) = (conditions(&self), conditions(&other));
        let variables =
            self.state.keys().chain(other.state.keys().filter(|v| !self.state.contains_key(*v)));
        let state = variables.map(|variable| {
            let value = |state: &'_ State| state.get(variable).unwrap_or(variable).clone();
            (variable.clone(), own.ite(&value(&self.state), &value(&other.state)))
        });
        let seen = common_prefix(&self.observations, &other.observations);
        let mut observations = self.observations[..seen].to_vec();
        for (paths, condition) in [(&self, &own), (&other, &others)] {
            observations.extend(paths.observations[seen..].iter().map(|observation| {
                Rc::new(Observation {
                    when: condition.and(&observation.when),
                    atoms: observation.atoms.clone(),
                })
            }));
        }
        let share = &self.share + &other.share;
        let mut decisions = self.decisions[..shared].to_vec();
        let parting = self.decisions.get(shared).or(other.decisions.get(shared));
        if let Some(parting) = parting.filter(|parting| parting.share_before != share) {
            let share_before = parting.share_before.clone();
            decisions.push(Rc::new(Decision { condition: own.or(&others), share_before }));
        }
        Self { decisions, share, state: state.collect(), observations }
    }
}

fn common_prefix<T>(a: &[Rc<T>], b: &[Rc<T>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| Rc::ptr_eq(a, b)).count()
}

struct Builder<'a> {
    program: &'a Program,
    liveness: Liveness,
    /// The reachable points, in an order in which only edges to cut points go backward.
    order: Set<Point>,
    cuts: Map<Point, Place>,
    give_up: &'a dyn Fn() -> bool,
}

impl Builder<'_> {
    fn transitions_from(&self, start: Point) -> Result<Vec<Transition>, TooLarge> {
        let empty = Paths {
            decisions: Vec::new(),
            share: RBig::ONE,
            state: State::default(),
            observations: Vec::new(),
        };
        let mut pending: BTreeMap<usize, Vec<Paths>> = BTreeMap::new();
        let mut finished: Map<Point, Vec<Paths>> = Map::default();
        let mut sites = Map::default();
        if matches!(self.cuts[&start], Place::Exit | Place::Error) {
            finished.insert(start, vec![empty.clone()]);
        }
        let mut current = Some((start, empty));
        while let Some((point, paths)) = current {
            if (self.give_up)() {
                return Err(TooLarge);
            }
            let edges = self.program.edges_from(point).collect_vec();
            for (edge, paths) in edges.iter().zip(itertools::repeat_n(paths, edges.len())) {
                let target = edge.target();
                let Some(paths) = self.follow(edge.weight(), target, paths, &mut sites) else {
                    continue;
                };
                match self.order.get_index_of(&target) {
                    Some(position) if !self.cuts.contains_key(&target) => {
                        pending.entry(position).or_default()
                    }
                    _ => finished.entry(target).or_default(),
                }
                .push(paths);
            }
            current = pending.pop_first().and_then(|(position, arrived)| {
                Some((self.order[position], self.merge(arrived, self.order[position], false)?))
            });
        }
        let transitions = finished.into_iter().filter_map(|(end, arrived)| {
            let mut paths = self.merge(arrived, end, true)?;
            if !self.program.returns.is_empty() {
                paths.forget_returns();
            }
            Some(Transition {
                source: self.cuts.get_index_of(&start)?,
                target: self.cuts.get_index_of(&end)?,
                accepting: false,
                guard: Term::all(paths.decisions.iter().map(|decision| decision.condition.clone())),
                updates: paths.state,
                observations: paths.observations.into_iter().map(Rc::unwrap_or_clone).collect(),
                sites: sites.values().cloned().collect(),
            })
        });
        Ok(transitions.collect())
    }

    /// Merges the paths that parted last first, so that their conditions can cancel.
    fn merge(&self, mut arrived: Vec<Paths>, point: Point, is_cut: bool) -> Option<Paths> {
        if is_cut || arrived.len() > 1 {
            for paths in &mut arrived {
                paths.state.retain(|variable, _| self.liveness.is_live(variable, point));
            }
        }
        arrived.sort_by_key(|paths| paths.decisions.len());
        while arrived.len() > 1 {
            let deepest = arrived.pop()?;
            let (mut nearest, mut longest) = (0, None);
            for (index, other) in arrived.iter().enumerate().rev() {
                if Some(other.decisions.len()) <= longest {
                    break;
                }
                let shared = Some(common_prefix(&other.decisions, &deepest.decisions));
                if shared > longest {
                    (nearest, longest) = (index, shared);
                }
            }
            let merged = arrived.remove(nearest).merge(deepest);
            let position = arrived.partition_point(|o| o.decisions.len() <= merged.decisions.len());
            arrived.insert(position, merged);
        }
        arrived.pop()
    }

    fn follow(
        &self,
        edge: &Edge<Action>,
        target: Point,
        mut paths: Paths,
        sites: &mut Map<Term, Site>,
    ) -> Option<Paths> {
        let mut value_of = |term: &Term| {
            let decided = paths.decided();
            let mut rewriter = Rewriter::new(|part: &Term| {
                if part.as_var().is_some() { paths.state.get(part) } else { decided.get(part) }
                    .cloned()
            });
            for written in Term::subterms([term]).filter(|term| term.as_bitwise().is_some()) {
                let value = rewriter.rewrite(written);
                sites.entry(value.clone()).or_insert(Site {
                    value,
                    written: written.clone(),
                    span: edge.span,
                });
            }
            rewriter.rewrite(term)
        };
        match &edge.action {
            Action::Assign(variable, term) if self.liveness.is_live(variable, target) => {
                let value = value_of(term);
                paths.state.insert(variable.clone(), value);
            }
            Action::Branch(condition, true) | Action::Assume(condition) => {
                let condition = value_of(condition);
                return paths.decide(condition);
            }
            Action::Branch(condition, false) => {
                let condition = !&value_of(condition);
                return paths.decide(condition);
            }
            Action::Observe => {
                // An undefined value in an atom may differ from one state to the next.
                let mut rename = Rewriter::of_variables(|variable| {
                    let renamed = |v: &mut crate::Variable| {
                        v.name = format!("{}'{}", v.name, target.index()).into()
                    };
                    variable.is_input().then(|| variable.variant(renamed))
                });
                let atoms =
                    self.program.atoms.iter().map(|atom| value_of(&rename.rewrite(atom))).collect();
                paths.observations.push(Rc::new(Observation { when: Term::bool(true), atoms }));
            }
            Action::Assign(..) | Action::Skip | Action::Note(_) => {}
        }
        Some(paths)
    }
}
