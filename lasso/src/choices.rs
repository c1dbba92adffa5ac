//! Chooses the inputs and transitions with which a run goes on.

use bwbv_cfg::{
    Evaluator, Int, Interval, Linear, Rewriter, Role, Set, System, Term, Valuation, Value,
};
use bwbv_invariant::{comparisons, enabled};
use bwbv_search::table::limits::lasso::{DRAWN_BYTES, DRAWS_PER_STEP};
use bwbv_solver::{Answer, Exhausted, Solver};
use fastrand::Rng;

use crate::run::Run;

pub struct Chooser {
    random: Rng,
    /// The inputs of the transitions from each location.
    inputs: Vec<Set<Term>>,
    /// What evaluating those transitions costs.
    costs: Vec<u64>,
    /// The values that the system compares with.
    constants: Vec<Int>,
    /// Random values are at most about this large.
    pub magnitude: u32,
    /// Whether an input keeps its value for as long as that lets the run go on.
    pub steady: bool,
    pub remembered: Valuation,
    /// How many more steps of this run the solver may find inputs for.
    pub rescues: u32,
}

impl Chooser {
    pub fn new(system: &System) -> Self {
        let terms = |location| system.outgoing(location).flat_map(|(_, step)| step.terms());
        let locations = 0..system.locations.len();
        let is_chosen = |term: &&Term| term.role() == Some(Role::Input);
        let tests = comparisons(system.transitions.iter().flat_map(|step| step.terms()));
        let constants = tests.flat_map(Term::children).map(|sum| -Linear::of(sum).constant);
        let set = system
            .transitions
            .iter()
            .flat_map(|step| step.updates.values())
            .filter_map(Term::as_int)
            .cloned();
        Self {
            random: Rng::with_seed(0),
            inputs: locations
                .clone()
                .map(|l| Term::subterms(terms(l)).filter(is_chosen).cloned().collect())
                .collect(),
            costs: locations
                .map(|location| 4 + Term::subterms(terms(location)).count() as u64 / 2)
                .collect(),
            constants: constants
                .chain(set)
                .chain([Int::ZERO])
                .collect::<Set<_>>()
                .into_iter()
                .collect(),
            magnitude: 1,
            steady: true,
            remembered: Valuation::default(),
            rescues: 0,
        }
    }

    /// An array is either full of one value, or has others in its first bytes.
    fn draw(&mut self, input: &Term) -> Value {
        let mut value = Value::uniform(input, self.number(input.range()));
        if let Value::Array(array) = &mut value
            && self.magnitude > 2
            && self.random.bool()
        {
            (0..DRAWN_BYTES)
                .for_each(|offset| array.set(offset.into(), self.number(input.range())));
        }
        value
    }

    fn number(&mut self, range: &Interval) -> Int {
        let magnitude = i64::from(self.magnitude);
        let value = match self.random.u8(..16) {
            0..3 if magnitude > 2 => {
                &self.constants[self.random.usize(..self.constants.len())] + self.random.i8(-1..=1)
            }
            3 if magnitude > 20 => {
                [&range.low, &range.high][self.random.usize(..2)].clone().unwrap_or_default()
            }
            4 if magnitude > 20 => Int::from(self.random.u64(..) >> self.random.u8(..64)),
            5 if magnitude > 20 => Int::ONE << self.random.usize(..64),
            6..10 => Int::from(self.random.i8(0..=1)),
            _ => Int::from(self.random.i64(-magnitude..=magnitude)),
        };
        match range.bounds() {
            _ if range.contains(&value) => value,
            Some((low, high)) if value > *high => {
                bwbv_cfg::floor_mod(&value, &(high - low + 1u8)) + low
            }
            _ => range.clamp(-value),
        }
    }

    /// Takes one more step, and returns whether that was possible.
    pub fn advance(&mut self, run: &mut Run, solver: &mut Solver) -> Result<bool, Exhausted> {
        let own = self.inputs[run.location].clone();
        for attempt in 0..if own.is_empty() { 1 } else { DRAWS_PER_STEP } {
            solver.budget.spend(self.costs[run.location])?;
            let mut inputs = Valuation::default();
            for input in &own {
                let kept =
                    self.remembered.get(input).filter(|_| self.steady && attempt == 0).cloned();
                inputs.insert(input.clone(), kept.unwrap_or_else(|| self.draw(input)));
            }
            if self.take(run, inputs) {
                return Ok(true);
            }
        }
        if own.is_empty() || self.rescues == 0 {
            return Ok(false);
        }
        self.rescues -= 1;
        Ok(self
            .solve(run, &run.state, |_| true, solver)?
            .is_some_and(|inputs| self.take(run, inputs)))
    }

    /// Inputs with which some transition that `allowed` accepts is enabled at the run's location.
    pub fn solve(
        &self,
        run: &Run,
        state: &Valuation,
        allowed: impl Fn(&bwbv_cfg::Transition) -> bool,
        solver: &mut Solver,
    ) -> Result<Option<Valuation>, Exhausted> {
        let guards = run
            .system
            .outgoing(run.location)
            .filter(|(_, step)| allowed(step))
            .map(|(_, step)| step.guard.clone());
        let goal = Rewriter::of_variables(|variable| state.get(variable).map(Value::to_term))
            .rewrite(&Term::any(guards));
        let Answer::Sat(model) = solver.check(&[goal])? else { return Ok(None) };
        let own = self.inputs[run.location].iter();
        Ok(Some(
            own.map(|input| {
                (
                    input.clone(),
                    model.get(input).cloned().unwrap_or_else(|| Value::default_of(input)),
                )
            })
            .collect(),
        ))
    }

    /// Prefers a transition that accepts, but not always: the automaton may have to wait.
    fn take(&mut self, run: &mut Run, inputs: Valuation) -> bool {
        let mut options =
            enabled(run.system, run.location, &mut Evaluator::with_inputs(&run.state, &inputs));
        let accepts = |index: &usize| run.system.transitions[*index].accepting;
        if options.iter().any(accepts) && self.random.u32(..self.magnitude + 1) < 4 {
            options.retain(accepts);
        }
        let Some(transition) = self.random.choice(options) else { return false };
        self.remembered.extend(inputs.clone());
        run.take(transition, inputs);
        true
    }
}
