//! Whether a write of one class can change a cell that is read as another.
//!
//! This is where the two standing assumptions come in: an invalid access leaves other members
//! alone, and a store leaves a cell of an incompatible type alone unless a cast or union joins them.

use std::sync::Arc;

use bwbv_cfg::project::{Class, Typing};
use rustc_hash::FxHashSet;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Interference {
    None,
    /// Only through a pointer that the program does not show to lead there.
    Unseen,
    /// The program uses both for one cell.
    Seen,
}

pub struct Aliasing {
    ignores_types: bool,
    addressed: FxHashSet<Arc<str>>,
    puns: FxHashSet<(Class, Class)>,
    punned: FxHashSet<Class>,
}

impl Aliasing {
    pub(crate) fn new(typing: &Typing) -> Self {
        let mut this = Self {
            ignores_types: typing.ignores_types,
            addressed: typing.addressed.iter().cloned().collect(),
            puns: FxHashSet::default(),
            punned: FxHashSet::default(),
        };
        for (a, b) in &typing.puns {
            for a in [a.clone(), this.merged(a)] {
                for b in [b.clone(), this.merged(b)] {
                    this.puns.extend([(a.clone(), b.clone()), (b, a.clone())]);
                }
            }
            this.punned.extend([a.clone(), b.clone()]);
        }
        this
    }

    /// The class that all reads of a cell share: a member whose address is taken is read without its name too.
    pub fn merged(&self, class: &Class) -> Class {
        match class.member() {
            Some(member) if self.addressed.contains(member) => class.without_member(),
            _ => class.clone(),
        }
    }

    /// Whether the cell may also be accessed as another member or type.
    pub fn is_punned(&self, class: &Class) -> bool {
        self.ignores_types || self.punned.contains(class)
    }

    pub fn interference(&self, write: &Class, read: &Class) -> Interference {
        let is_addressed =
            |class: &Class| class.member().is_none_or(|own| self.addressed.contains(own));
        let is_plain = write.member().is_none() || read.member().is_none();
        let are_alike = is_plain && write.has_type_of(read);
        // Two addressed members are different cells, unless the source joins the two themselves.
        if write == read || are_alike && is_addressed(write) && is_addressed(read) {
            Interference::Seen
        } else if self.puns.contains(&(write.clone(), read.clone())) {
            if is_plain && !(is_addressed(write) && is_addressed(read)) {
                Interference::Unseen
            } else {
                Interference::Seen
            }
        } else if are_alike
            || write.is_untyped()
            || read.is_untyped()
            || self.ignores_types
            // A cast of a member's address names only the member's type.
            || self.puns.contains(&(self.merged(write), self.merged(read)))
        {
            Interference::Unseen
        } else {
            Interference::None
        }
    }
}
