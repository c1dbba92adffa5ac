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

impl System {
    /// The steps from a location, apart by the choice that they make at a gap.
    fn by_choice(&self, location: LocationId, gaps: &Gaps) -> Vec<(Option<usize>, Transition)> {
        let steps = self.outgoing(location).map(|(_, step)| step);
        let Some(input) = gaps.choices.get(&self.locations[location].point) else {
            return steps.map(|step| (None, step.clone())).collect();
        };
        let cases = itertools::iproduct!(steps, 0..=gaps.handlers).map(|(step, number)| {
            let (mut step, value) =
                (step.clone(), Map::from_iter([(input.clone(), Term::int(number))]));
            let mut rewriter = Rewriter::substituting(&value);
            step.rewrite(|term| rewriter.rewrite(term));
            step.guard = step.guard.and(&input.is(number));
            (Some(number), step)
        });
        cases.filter(|(_, step)| !step.guard.is_false()).collect()
    }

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
        let steps: Vec<_> =
            (0..self.locations.len()).map(|own| self.by_choice(own, gaps)).collect();
        let mut pairs = Set::from_iter([(Self::START, Wait::FIRST)]);
        let (mut locations, mut transitions) = (Vec::new(), Vec::new());
        while let Some(&(location, wait)) = pairs.get_index(locations.len()) {
            for (choice, step) in &steps[location] {
                let stays =
                    judged.get(&location).is_some_and(|own| judged.get(&step.target) == Some(own));
                let may_be_last = stays && !is_gap(location) && !is_gap(step.target);
                let counted = match wait {
                    Wait::Nothing => may_be_last.then_some((wait, step.accepting)),
                    _ if stays => Some(wait.after(*choice, step.accepting, gaps.handlers)),
                    _ => Some((Wait::FIRST, false)),
                };
                let guessed = may_be_last && step.accepting && wait != Wait::Nothing;
                for (next, accepting) in
                    counted.into_iter().chain(guessed.then_some((Wait::Nothing, false)))
                {
                    let (source, target) =
                        (locations.len(), pairs.insert_full((step.target, next)).0);
                    transitions.push(Transition { source, target, accepting, ..step.clone() });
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
