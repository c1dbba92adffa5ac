//! Proves a system with few states by listing them, and numbering them so that steps go down.

use bwbv_certificate::{Claim, Proof};
use bwbv_cfg::{
    Evaluator, Int, LocationId, Map, Rewriter, Set, Sort, System, Term, Transition, Valuation,
    Value,
};
use bwbv_solver::{Answer, Exhausted, Solver, implied_ranges};
use itertools::Itertools;
use petgraph::graphmap::DiGraphMap;

const MOST_STATES: usize = 20_000;
/// Up to this many values of a step's inputs are tried one by one; beyond, the solver lists the outcomes.
const MOST_TRIED: usize = 4096;
const MOST_OUTCOMES: usize = 256;

pub struct StateSearch<'a> {
    system: &'a System,
    /// Each is a location and the values of its variables. Those before `explored` have their steps.
    states: Set<(LocationId, Vec<Int>)>,
    explored: usize,
    /// An edge's weight is whether it accepts.
    steps: DiGraphMap<usize, bool>,
    /// For each transition, all values of its inputs, if they are few.
    choices: Map<usize, Option<Vec<Valuation>>>,
}

impl<'a> StateSearch<'a> {
    pub fn new(system: &'a System) -> Self {
        let states = Set::from_iter([(System::START, Vec::new())]);
        Self { system, states, explored: 0, steps: DiGraphMap::new(), choices: Map::default() }
    }

    pub fn prove(&mut self, solver: &mut Solver) -> Result<Option<Proof>, Exhausted> {
        let system = self.system;
        let has_arrays = system
            .locations
            .iter()
            .flat_map(|location| &location.variables)
            .any(|v| v.sort() == Sort::Array);
        if has_arrays
            || !system.interfaces.is_empty()
            || !system.locations[System::START].variables.is_empty()
        {
            return Ok(None);
        }
        while let Some((location, values)) = self.states.get_index(self.explored).cloned() {
            let variables = system.locations[location].variables.iter().cloned();
            let state: Valuation = variables.zip(values.into_iter().map(Value::Int)).collect();
            for (index, step) in system.outgoing(location) {
                let Some(outcomes) = self.outcomes(index, &state, solver)? else { return Ok(None) };
                for outcome in outcomes {
                    let target = self.states.insert_full((step.target, outcome)).0;
                    let accepts = step.accepting
                        || self.steps.edge_weight(self.explored, target) == Some(&true);
                    self.steps.add_edge(self.explored, target, accepts);
                }
            }
            if self.states.len() > MOST_STATES {
                return Ok(None);
            }
            self.explored += 1;
        }
        Ok(self.heights().map(|heights| self.proof(&heights)))
    }

    fn outcomes(
        &mut self,
        index: usize,
        state: &Valuation,
        solver: &mut Solver,
    ) -> Result<Option<Set<Vec<Int>>>, Exhausted> {
        const WORK_PER_TRY: u64 = 15;
        const WIDEST: u32 = 130;
        let step = &self.system.transitions[index];
        let results = self.system.locations[step.target]
            .variables
            .iter()
            .map(|v| step.updates.get(v).unwrap_or(v))
            .collect_vec();
        let outcome = |evaluator: &mut Evaluator| {
            results.iter().map(|result| evaluator.int(result)).collect_vec()
        };
        let mut outcomes = Set::default();
        if let Some(choices) = self.choices.entry(index).or_insert_with(|| all_inputs(step)) {
            solver.budget.spend(WORK_PER_TRY * choices.len() as u64)?;
            for inputs in choices {
                let mut evaluator = Evaluator::with_inputs(state, inputs);
                outcomes.extend(evaluator.holds(&step.guard).then(|| outcome(&mut evaluator)));
            }
        } else {
            // Most programs that have too many states start with too many, which trying some
            // values shows far sooner than the solver.
            let tried = (0..2 * MOST_OUTCOMES).filter_map(|number| {
                let value = |input: Term| {
                    let value = Value::uniform(&input, input.range().clamp(number.into()));
                    (input, value)
                };
                let inputs = step.inputs().into_iter().map(value).collect();
                let mut evaluator = Evaluator::with_inputs(state, &inputs);
                evaluator.holds(&step.guard).then(|| outcome(&mut evaluator))
            });
            if self.explored == 0 && tried.unique().count() > MOST_OUTCOMES {
                return Ok(None);
            }
            let mut fix =
                Rewriter::of_variables(|variable| state.get(variable).map(Value::to_term));
            let mut formulas = vec![fix.rewrite(&step.guard)];
            loop {
                let model = match solver.check(&formulas)? {
                    Answer::Unsat => break,
                    Answer::Sat(model) if outcomes.len() < MOST_OUTCOMES => model,
                    _ => return Ok(None),
                };
                let found = outcome(&mut Evaluator::with_inputs(state, &model));
                formulas.push(!&Term::all(
                    results
                        .iter()
                        .zip(&found)
                        .map(|(result, value)| fix.rewrite(result).is(value.clone())),
                ));
                outcomes.insert(found);
            }
        }
        let is_huge = |value: &Int| bwbv_cfg::Interval::point(value.clone()).width() > Some(WIDEST);
        Ok((!outcomes.iter().flatten().any(is_huge)).then_some(outcomes))
    }

    /// The most accepting steps that can follow each state; none if that is unbounded.
    fn heights(&self) -> Option<Vec<usize>> {
        let mut heights = vec![0; self.states.len()];
        for component in petgraph::algo::kosaraju_scc(&self.steps) {
            let members: Set<usize> = component.into_iter().collect();
            let mut height = 0;
            for (_, target, accepts) in members.iter().flat_map(|state| self.steps.edges(*state)) {
                match (members.contains(&target), accepts) {
                    (true, true) => return None,
                    (true, false) => {}
                    (false, _) => height = height.max(heights[target] + usize::from(*accepts)),
                }
            }
            members.iter().for_each(|state| heights[*state] = height);
        }
        Some(heights)
    }

    fn proof(&self, heights: &[usize]) -> Proof {
        let claims = self.system.locations.iter().enumerate().map(|(id, location)| {
            let own = self.states.iter().zip(heights).filter(|((at, _), _)| *at == id);
            let rows =
                own.map(|((_, values), height)| (&values[..], *height)).sorted().collect_vec();
            let variables = location.variables.iter().collect_vec();
            let invariant =
                table(&variables, &rows, &|_| Term::bool(true), Some(&Term::bool(false)));
            Claim {
                invariant,
                rank: vec![table(&variables, &rows, &Term::int, None)],
                ..Claim::default()
            }
        });
        Proof { claims: claims.collect() }
    }
}

/// Every valuation of a step's inputs within the bounds that its guard sets, if there are few.
fn all_inputs(step: &Transition) -> Option<Vec<Valuation>> {
    let Some(ranges) = implied_ranges(&step.guard) else { return Some(Vec::new()) };
    step.inputs().into_iter().try_fold(vec![Valuation::default()], |all, input| {
        let (low, high) = ranges
            .get(&input)
            .unwrap_or(input.range())
            .bounds()
            .filter(|_| input.sort() == Sort::Int)?;
        let count = usize::try_from(high - low + 1u8)
            .ok()
            .filter(|count| count.saturating_mul(all.len()) <= MOST_TRIED)?;
        let extended = itertools::iproduct!(all, 0..count).map(|(mut inputs, offset)| {
            inputs.insert(input.clone(), Value::Int(low + offset));
            inputs
        });
        Some(extended.collect())
    })
}

/// A search tree that gives the leaf of each sorted row, and `otherwise` for other values.
fn table(
    variables: &[&Term],
    rows: &[(&[Int], usize)],
    leaf: &dyn Fn(usize) -> Term,
    otherwise: Option<&Term>,
) -> Term {
    let (Some((variable, others)), Some(_)) = (variables.split_first(), rows.first()) else {
        return rows
            .first()
            .map(|(_, height)| leaf(*height))
            .or(otherwise.cloned())
            .unwrap_or(Term::int(0));
    };
    // Each run is a lowest value and what holds from there up to the next run.
    let mut runs: Vec<(Int, Term)> = Vec::new();
    for group in rows.chunk_by(|a, b| a.0[0] == b.0[0]) {
        let value = &group[0].0[0];
        runs.pop_if(|(start, _)| start == value);
        runs.push((
            value.clone(),
            table(
                others,
                &group.iter().map(|(row, height)| (&row[1..], *height)).collect_vec(),
                leaf,
                otherwise,
            ),
        ));
        runs.extend(otherwise.map(|otherwise| (value + 1u8, otherwise.clone())));
    }
    runs.splice(..0, otherwise.map(|otherwise| (Int::ZERO, otherwise.clone())));
    runs.dedup_by(|later, earlier| later.1 == earlier.1);
    search_tree(variable, &runs)
}

fn search_tree(variable: &Term, runs: &[(Int, Term)]) -> Term {
    match runs.split_at(runs.len() / 2) {
        ([], only) => only[0].1.clone(),
        (low, high) => variable
            .at_least(&Term::int(high[0].0.clone()))
            .ite(&search_tree(variable, high), &search_tree(variable, low)),
    }
}
