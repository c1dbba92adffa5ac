//! Lists the states, and looks less coarsely as long as the cycles that it finds are not real.
//!
//! A variable is exact until it has had too many values. Then it is cut into ranges, and the
//! listing starts again. That is counterexample-guided refinement (Clarke, Grumberg, Jha, Lu and
//! Veith, CAV 2000) with a fixed row of abstractions.

use std::collections::BTreeSet;

use bwbv_certificate::enumeration::{Answers, Component, Failure, Graph, Partition, Range, WIDEST};
use bwbv_certificate::{Certificate, Enumeration};
use bwbv_cfg::{Map, Set, Sort, System, Term};
use bwbv_search::Search;
use bwbv_search::table::limits::finite::{MOST_BOUND_MOVES, MOST_TRIED_CYCLES, WORK_FOR_CYCLES};
use bwbv_solver::{Exhausted, Solver};
use itertools::Itertools;
use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use crate::{cuts, game, measures, runs};

pub struct StateSearch<'a> {
    system: &'a System,
    /// How many values a variable may have and stay exact: now, and at the later levels.
    limits: &'static [usize],
    cuts: Option<Map<Term, BTreeSet<i128>>>,
    /// None once the search has given up.
    listing: Option<Listing<'a>>,
    /// The values that each variable has had at this level, while it was exact.
    values: Map<Term, FxHashSet<i128>>,
    /// The variables that one step has given too many values at this level.
    wide: Set<Term>,
    /// How often each variable's lower and upper bound has moved at this level.
    moves: Map<Term, [u32; 2]>,
    answers: Answers,
}

struct Listing<'a> {
    graph: Graph<'a>,
    /// The partitions that it started with.
    partitions: Map<Term, Partition>,
    /// So many states have had their values counted.
    counted: usize,
    /// The graph is searched for cycles again when it has this many steps.
    next_look: usize,
    /// What is still to be tried with the cycles, the next last.
    tasks: Vec<Task>,
    components: Vec<Component>,
    is_complete: bool,
}

#[derive(Clone, Copy)]
enum Task {
    /// Through the numbered accepting step of the numbered component.
    Run(usize, usize),
    Rank,
    Game(usize),
}

impl<'a> Listing<'a> {
    fn new(system: &'a System, partitions: Map<Term, Partition>) -> Option<Self> {
        Some(Self {
            graph: Graph::new(system, partitions.clone())?,
            partitions,
            counted: 1,
            next_look: 64,
            tasks: Vec::new(),
            components: Vec::new(),
            is_complete: false,
        })
    }

    fn look_for_cycles(&mut self) {
        let graph = &self.graph;
        self.next_look = 3 * graph.steps().edge_count();
        self.is_complete = graph.is_explored() && !graph.has_grown();
        self.components = graph.components(graph.steps().edge_indices());
        let components = 0..self.components.len().min(MOST_TRIED_CYCLES);
        let runs = (0..MOST_TRIED_CYCLES).cartesian_product(components.clone());
        self.tasks = runs.map(|(step, component)| Task::Run(component, step)).collect();
        if self.is_complete {
            self.tasks.push(Task::Rank);
            self.tasks.extend(components.map(Task::Game));
        }
        self.tasks.reverse();
    }

    fn try_task(
        &mut self,
        task: Task,
        answers: &mut Answers,
        solver: &mut Solver,
    ) -> Result<Option<Certificate>, Exhausted> {
        let Self { graph, components, .. } = self;
        let counterexample = match task {
            Task::Run(component, number) => {
                let component = &components[component];
                let accepting = component.iter().filter(|step| graph.transition(**step).accepting);
                // Steps that lie far apart are less likely to fail for the same reason.
                let Some(&step) = accepting.into_iter().nth(number.pow(3)) else { return Ok(None) };
                runs::through(graph, component, step, solver)?
            }
            Task::Rank => {
                let rank =
                    |solver: &mut _| measures::rank(graph, components.clone(), answers, solver);
                match solver.within(WORK_FOR_CYCLES, rank)? {
                    Some(Ok(measures)) => {
                        let (partitions, states) =
                            (self.partitions.clone(), graph.steps().node_count());
                        return Ok(Some(Certificate::Enumeration(Enumeration {
                            partitions,
                            measures,
                            states,
                        })));
                    }
                    Some(Err(left)) => *components = left,
                    None => {}
                }
                None
            }
            Task::Game(component) => {
                let Some(component) = components.get(component) else { return Ok(None) };
                let win = |solver: &mut _| game::win(graph, component, answers, solver);
                solver.within(WORK_FOR_CYCLES, win)?.flatten()
            }
        };
        Ok(counterexample.map(Certificate::Counterexample))
    }
}

impl Search for StateSearch<'_> {
    fn next(&mut self, solver: &mut Solver) -> Result<Option<Certificate>, Exhausted> {
        while let Some(listing) = &mut self.listing {
            if let Some(&task) = listing.tasks.last() {
                let found = listing.try_task(task, &mut self.answers, solver)?;
                listing.tasks.pop();
                if found.is_some() {
                    return Ok(found);
                }
            } else if listing.is_complete {
                self.refine();
            } else if listing.graph.is_explored() && listing.graph.has_grown() {
                self.move_bounds();
            } else if listing.graph.is_explored()
                || listing.graph.steps().edge_count() >= listing.next_look
            {
                listing.look_for_cycles();
                // This step is paid for, whether or not the budget has that much.
                solver.budget.spend(listing.graph.steps().edge_count() as u64 / 2)?;
            } else {
                match listing.graph.explore_next(self.limits[0].min(WIDEST), &mut solver.budget) {
                    Ok(()) => self.count_values(),
                    Err(Failure::Wide(variable)) => {
                        self.wide.insert(variable.clone());
                        self.cut(variable)
                    }
                    Err(Failure::TooLarge) => self.listing = None,
                    Err(Failure::Exhausted(exhausted)) => return Err(exhausted),
                }
            }
        }
        Ok(None)
    }
}

impl<'a> StateSearch<'a> {
    /// Keeps counters and words exact, for systems in which their values matter.
    pub fn fine(system: &'a System) -> Self {
        Self::new(system, &[1 << 17, usize::MAX])
    }

    /// Keeps only the control state exact at first, for systems with wide data.
    pub fn coarse(system: &'a System) -> Self {
        Self::new(system, &[40, 300, 5000])
    }

    fn new(system: &'a System, limits: &'static [usize]) -> Self {
        Self {
            system,
            limits,
            cuts: None,
            listing: Listing::new(system, Map::default()),
            values: Map::default(),
            wide: Set::default(),
            moves: Map::default(),
            answers: Answers::default(),
        }
    }

    fn count_values(&mut self) {
        let Some(Listing { graph, counted, partitions, .. }) = &mut self.listing else { return };
        let limit = self.limits[0];
        while *counted < graph.steps().node_count() && limit < usize::MAX {
            let (location, ranges) = graph.state(NodeIndex::new(*counted));
            *counted += 1;
            for (variable, range) in self.system.locations[location].variables.iter().zip(ranges) {
                let is_narrow =
                    variable.sort() == Sort::Int && Range::of(variable.range()).has_at_most(limit);
                if is_narrow || partitions.contains_key(variable) {
                    continue;
                }
                let values = self.values.entry(variable.clone()).or_default();
                if values.insert(range.low) && values.len() > limit {
                    return self.cut(variable.clone());
                }
            }
        }
    }

    fn cut(&mut self, variable: Term) {
        let Some(listing) = self.listing.take() else { return };
        let cuts = self.cuts.get_or_insert_with(|| cuts::cuts(self.system)).get(&variable);
        let values = self.values.swap_remove(&variable).unwrap_or_default();
        let bounds = match values.into_iter().map(Range::point).reduce(Range::hull) {
            _ if variable.sort() == Sort::Array => Range::ALL,
            Some(seen) => seen,
            None => Range::of(variable.range()),
        };
        let mut partitions = listing.graph.partitions().clone();
        let cuts = cuts.into_iter().flatten().copied().collect();
        partitions.insert(variable, Partition { bounds, cuts });
        self.listing = Listing::new(self.system, partitions);
    }

    /// Lists again with the bounds that have come up, as an analysis with intervals iterates
    /// (Cousot and Cousot, POPL 1977). One that keeps moving goes to the next cut, or for good.
    fn move_bounds(&mut self) {
        let Some(listing) = self.listing.take() else { return };
        let mut partitions = listing.graph.partitions().clone();
        for (variable, Partition { bounds, cuts }) in &mut partitions {
            let (old, whole) = (listing.partitions[variable].bounds, Range::of(variable.range()));
            let [down, up] = self.moves.entry(variable.clone()).or_default();
            *down += u32::from(bounds.low < old.low);
            *up += u32::from(bounds.high > old.high);
            if bounds.low < old.low && *down >= MOST_BOUND_MOVES {
                let next = cuts
                    .iter()
                    .rfind(|cut| **cut <= bounds.low)
                    .filter(|_| *down < 2 * MOST_BOUND_MOVES);
                bounds.low = next.map_or(whole.low, |cut| cut - 1).max(whole.low).min(bounds.low);
            }
            if bounds.high > old.high && *up >= MOST_BOUND_MOVES {
                let next = cuts
                    .iter()
                    .find(|cut| **cut > bounds.high)
                    .filter(|_| *up < 2 * MOST_BOUND_MOVES);
                bounds.high = next.map_or(whole.high, |cut| *cut).min(whole.high).max(bounds.high);
            }
        }
        self.listing = Listing::new(self.system, partitions);
    }

    fn refine(&mut self) {
        let Some(Listing { partitions, .. }) = self.listing.take() else { return };
        // Without a limit, a variable that has no bounds, or takes an input, would fill the memory.
        let may_gain = |variable: &Term, limit: usize| {
            limit < usize::MAX
                || variable.range().bounds().is_some() && !self.wide.contains(variable)
        };
        if let [_, later @ ..] = self.limits
            && let Some(&limit) = later.first()
            && !partitions.is_empty()
            && partitions.keys().all(|variable| may_gain(variable, limit))
        {
            *self = Self {
                cuts: self.cuts.take(),
                answers: std::mem::take(&mut self.answers),
                ..Self::new(self.system, later)
            };
        }
    }
}
