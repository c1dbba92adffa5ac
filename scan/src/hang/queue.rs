//! The order in which paths are followed. Two orders take turns, since each has blind spots
//! (Cadar, Dunbar and Engler, OSDI 2008): the choices that have been made least often, and among
//! those the nearest to the loop; and the paths that have made the fewest choices.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use bwbv_cfg::Term;
use bwbv_search::table::limits::scan_hang::{MOMENTUM, SHORTEST_EVERY};
use rustc_hash::{FxHashMap, FxHashSet};

use super::path::Path;

/// A path that waits for its turn, and the condition that it must then meet.
struct Waiting<'a> {
    path: Path<'a>,
    condition: Term,
    /// The choice, and how often the path has made it before.
    choice: (u64, u32),
    /// It goes first during this turn.
    urgent_in: Option<u64>,
}

#[derive(Default)]
pub struct Queue<'a> {
    waiting: Vec<Option<Waiting<'a>>>,
    count: usize,
    /// The score, the distance, and the number in `waiting`.
    by_score: BinaryHeap<(Reverse<u32>, Reverse<u32>, usize)>,
    by_length: BinaryHeap<Reverse<(usize, usize)>>,
    /// How often each choice has been followed.
    followed: FxHashMap<(u64, u32), u32>,
    /// The choices that some path could make.
    covered: FxHashSet<u64>,
    /// How many paths have been followed.
    turn: u64,
    unclaimed_turns: u64,
}

impl<'a> Queue<'a> {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn coverage(&self) -> usize {
        self.covered.len()
    }

    /// `key` stands for the choice that the path makes.
    pub fn push(&mut self, mut path: Path<'a>, condition: Term, key: u64, distance: u32) {
        let choice = (key, path.choices.iter().filter(|own| **own == key).count() as u32);
        path.choices.push(key);
        let is_hurried = std::mem::take(&mut path.is_hurried);
        let urgent_in = (is_hurried || path.momentum > 0).then_some(self.turn);
        path.momentum = path.momentum.saturating_sub((!is_hurried).into());
        let (number, distance) = (self.waiting.len(), if is_hurried { 0 } else { distance });
        self.by_length.push(Reverse((path.choices.len(), number)));
        let waiting = Waiting { path, condition, choice, urgent_in };
        self.by_score.push((Reverse(self.score(&waiting)), Reverse(distance), number));
        self.waiting.push(Some(waiting));
        self.count += 1;
    }

    fn score(&self, waiting: &Waiting) -> u32 {
        if waiting.urgent_in == Some(self.turn) {
            return 0;
        }
        let (followed, repeats) =
            (self.followed.get(&waiting.choice).unwrap_or(&0), waiting.choice.1);
        1 + 4 * followed + repeats.min(4) + repeats.saturating_sub(4) / 4
    }

    pub fn pop(&mut self) -> Option<(Path<'a>, Term)> {
        let (score, mut number) = self.best()?;
        self.unclaimed_turns += u64::from(score > 1);
        if score > 1 && self.unclaimed_turns.is_multiple_of(SHORTEST_EVERY) {
            let mut numbers = std::iter::from_fn(|| self.by_length.pop().map(|own| own.0.1));
            number = numbers.find(|own| self.waiting[*own].is_some())?;
        }
        let Waiting { path, condition, choice, .. } = self.waiting[number].take()?;
        *self.followed.entry(choice).or_default() += 1;
        self.count -= 1;
        Some((path, condition))
    }

    /// The lowest score, and whose it is. A score only rises, so it is renewed when it comes up.
    fn best(&mut self) -> Option<(u32, usize)> {
        loop {
            let (Reverse(score), distance, number) = *self.by_score.peek()?;
            let now = self.waiting[number].as_ref().map(|own| self.score(own));
            if now == Some(score) {
                return Some((score, number));
            }
            self.by_score.pop();
            self.by_score.extend(now.map(|now| (Reverse(now), distance, number)));
        }
    }

    /// Notes that the path which was popped last can meet its condition.
    pub fn note_possible(&mut self, path: &mut Path) {
        self.turn += 1;
        if path.choices.last().is_some_and(|key| self.covered.insert(*key)) {
            path.momentum = MOMENTUM;
        }
    }
}
