//! Keeps the violating runs in which interrupts are served fairly.
//!
//! Either a run comes to finitely many gaps, which is guessed, or it does each of several things
//! again and again, which a counter waits for in turn (Choueka, 1974).

use super::{Location, LocationId, System, Transition};
use crate::interrupts::Gaps;
use crate::{Map, Rewriter, Set, Term};

/// What the counter waits for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Wait {
    /// The start of the handler with this number.
    Handler(usize),
    Acceptance,
    /// The main program's going on from a gap.
    Progress,
    /// No more gaps come, and the steps accept as they did.
    Nothing,
}

impl Wait {
    const FIRST: Self = Self::Handler(1);

    /// What is next after a step with this choice, and whether the round is then complete.
    fn after(self, choice: Option<usize>, is_accepting: bool, handlers: usize) -> (Self, bool) {
        let then = |next: Self| next.after(choice, is_accepting, handlers);
        match self {
            Self::Handler(number) if choice != Some(number) => (self, false),
            Self::Handler(number) if number < handlers => (Self::Handler(number + 1), false),
            Self::Handler(_) => then(Self::Acceptance),
            Self::Acceptance if is_accepting => then(Self::Progress),
            Self::Progress if choice == Some(0) => (Self::FIRST, true),
            Self::Acceptance | Self::Progress => (self, false),
            Self::Nothing => (self, is_accepting),
        }
    }

    fn suffix(self) -> String {
        match self {
            Self::Handler(number) => format!("+handler{number}"),
            Self::Acceptance => "+acceptance".into(),
            Self::Progress => "+main".into(),
            Self::Nothing => "+masked".into(),
        }
    }
}

impl Transition {
    /// The step as it is when an input has one of some values; none if it cannot be taken so.
    fn choosing(&self, input: &Term, numbers: &[usize]) -> Option<Self> {
        let mut step = self.clone();
        if let [number] = numbers {
            let value = Map::from_iter([(input.clone(), Term::int(*number))]);
            let mut rewriter = Rewriter::substituting(&value);
            step.rewrite(|term| rewriter.rewrite(term));
        }
        step.guard = step.guard.and(&Term::any(numbers.iter().map(|number| input.is(*number))));
        (!step.guard.is_false()).then_some(step)
    }

    /// The step from a gap, apart by what the counter does. Choices that it does not tell apart stay
    /// one step, since a certificate names a step by its ends.
    fn counted(&self, wait: Wait, input: &Term, handlers: usize) -> Vec<((Wait, bool), Self)> {
        let mut choices: Map<(Wait, bool), Vec<usize>> = Map::default();
        for number in (0..=handlers).filter(|own| self.choosing(input, &[*own]).is_some()) {
            choices
                .entry(wait.after(Some(number), self.accepting, handlers))
                .or_default()
                .push(number);
        }
        choices
            .into_iter()
            .filter_map(|(next, numbers)| Some((next, self.choosing(input, &numbers)?)))
            .collect()
    }
}

impl System {
    /// The same runs, of which only the fair ones accept.
    pub fn fair(self, gaps: &Gaps) -> Self {
        if gaps.choices.is_empty() {
            return self;
        }
        let is_gap =
            |location: LocationId| gaps.choices.contains_key(&self.locations[location].point);
        // Only what a run does in the component where it stays can matter.
        let mut judged = Map::default();
        for (number, component) in self.components().iter().enumerate() {
            if self.inside(component).any(|(_, step)| step.accepting) {
                judged.extend(component.iter().map(|location| (*location, number)));
            }
        }
        let mut pairs = Set::from_iter([(Self::START, Wait::FIRST)]);
        let (mut locations, mut transitions) = (Vec::new(), Vec::new());
        while let Some(&(location, wait)) = pairs.get_index(locations.len()) {
            let input = gaps.choices.get(&self.locations[location].point);
            for (_, step) in self.outgoing(location) {
                let stays =
                    judged.get(&location).is_some_and(|own| judged.get(&step.target) == Some(own));
                let may_be_last = stays && input.is_none() && !is_gap(step.target);
                let mut cases = match (wait, input) {
                    (Wait::Nothing, _) if !may_be_last => Vec::new(),
                    _ if !stays => vec![((Wait::FIRST, false), step.clone())],
                    (_, Some(input)) => step.counted(wait, input, gaps.handlers),
                    (_, None) => {
                        vec![(wait.after(None, step.accepting, gaps.handlers), step.clone())]
                    }
                };
                if may_be_last && step.accepting && wait != Wait::Nothing {
                    cases.push(((Wait::Nothing, false), step.clone()));
                }
                for ((next, accepting), step) in cases {
                    let (source, target) =
                        (locations.len(), pairs.insert_full((step.target, next)).0);
                    transitions.push(Transition { source, target, accepting, ..step });
                }
            }
            let original = &self.locations[location];
            let suffix = if judged.contains_key(&location) { wait.suffix() } else { String::new() };
            let (place, state) =
                original.name.split_at(original.name.find('/').unwrap_or(original.name.len()));
            locations
                .push(Location { name: format!("{place}{suffix}{state}"), ..original.clone() });
        }
        Self::new(locations, transitions, self.interfaces)
    }
}
