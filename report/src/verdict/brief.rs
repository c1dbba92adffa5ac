//! What to show of a run that is too long to read in full.

use bwbv_task::Property;

use super::run::{Run, Step};

/// How much is left out.
#[derive(Clone, Copy, PartialEq)]
pub enum Brevity<'a> {
    Nothing,
    Tests,
    /// Also the assignments to what this formula does not name.
    Unnamed(&'a str),
}

impl<'a> Brevity<'a> {
    /// The least with which the stem and the cycle each have at most `most` steps, if any has.
    pub fn of(run: &Run, property: &'a Property, most: usize) -> Self {
        let fits = |brevity: Self| {
            [&run.stem, &run.cycle].iter().all(|steps| brevity.shown(steps).count() <= most)
        };
        match property {
            _ if fits(Self::Nothing) => Self::Nothing,
            Property::Ltl(formula) if !fits(Self::Tests) => Self::Unnamed(formula),
            _ => Self::Tests,
        }
    }

    /// A part of which nothing would be left stays whole.
    pub fn shown(self, steps: &[Step]) -> impl Iterator<Item = &Step> {
        let is_empty = !steps.iter().any(|step| self.keeps(step));
        steps.iter().filter(move |step| is_empty || self.keeps(step))
    }

    fn keeps(self, step: &Step) -> bool {
        match (self, step.effect.split_once(" = ")) {
            (Self::Nothing, _) => true,
            (Self::Unnamed(formula), Some((target, _))) => {
                names(target).next().is_some_and(|own| names(formula).any(|name| name == own))
            }
            _ => !matches!(&*step.effect, "true" | "false"),
        }
    }

    pub fn note(self) -> Option<&'static str> {
        match self {
            Self::Nothing => None,
            Self::Tests => Some("the tests are left out; --json has them"),
            Self::Unnamed(_) => {
                Some("only assignments to the property's variables are shown; --json has each step")
            }
        }
    }
}

fn names(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|name| !name.is_empty())
}
