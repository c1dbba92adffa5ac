//! The scheduler. The searches of a task, the strategies for one loop, and the loops of a
//! diagnosis each wait in a [`Schedule`].
//!
//! Nobody knows which will succeed, so each gets turns whose work grows geometrically. That costs a
//! constant factor more than knowing would (Levin, Problems of Information Transmission 1973).
//! Work is not time, so one thread does the same on every run.

use bwbv_solver::{Exhausted, Solver};

/// How much work the turns of one item get.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pace {
    pub first: u64,
    pub second: u64,
    /// Each later turn is this many times as long as the one before.
    pub growth: u64,
}

impl Pace {
    pub const fn geometric(first: u64, growth: u64) -> Self {
        Self { first, second: first * growth, growth }
    }

    /// Turns are counted from 0.
    pub fn work(self, turn: u32) -> u64 {
        /// Days of work, to which callers can add without overflow.
        const MOST: u64 = 1 << 42;
        let later = |turns| self.growth.saturating_pow(turns).saturating_mul(self.second).min(MOST);
        turn.checked_sub(1).map_or(self.first, later)
    }
}

/// Whose turn is next. Of equals, it is that of the item that was added first.
#[derive(Clone, Copy, Debug)]
pub enum Order {
    /// The items go round, so a pace decides an item's share.
    FewestTurns,
    /// All get about the same share, and a pace decides how soon an item is tried.
    LeastWork,
}

/// An item that is out of its schedule, or waits in it.
#[derive(Clone, Debug)]
pub struct Turn<T> {
    pub item: T,
    /// Counted from 0.
    pub number: u32,
    pace: Pace,
    position: usize,
}

impl<T> Turn<T> {
    pub fn work(&self) -> u64 {
        self.pace.work(self.number)
    }

    /// The item's turn after this one.
    pub fn following(self) -> Self {
        Self { number: self.number + 1, ..self }
    }
}

#[derive(Clone, Debug)]
pub struct Schedule<T> {
    order: Order,
    waiting: Vec<Turn<T>>,
    added: usize,
}

impl<T> Schedule<T> {
    pub fn new(order: Order) -> Self {
        Self { order, waiting: Vec::new(), added: 0 }
    }

    /// Adds an item, which starts with the turn of that number.
    pub fn add(&mut self, item: T, pace: Pace, number: u32) {
        self.waiting.push(Turn { item, number, pace, position: self.added });
        self.added += 1;
    }

    /// Takes out the next of the turns that are allowed. Its item is done unless it is put back.
    pub fn take(&mut self, is_allowed: impl Fn(&Turn<T>) -> bool) -> Option<Turn<T>> {
        let allowed = self.waiting.iter().enumerate().filter(|(_, turn)| is_allowed(turn));
        let (index, _) = allowed.min_by_key(|(_, turn)| match self.order {
            Order::FewestTurns => (turn.number.into(), turn.position),
            Order::LeastWork => (turn.work(), turn.position),
        })?;
        Some(self.waiting.swap_remove(index))
    }

    pub fn put_back(&mut self, turn: Turn<T>) {
        self.waiting.push(turn);
    }

    pub fn waiting(&self) -> impl Iterator<Item = &T> {
        self.waiting.iter().map(|turn| &turn.item)
    }

    /// Gives turns on this thread until one finds something, or all items have given up. A turn
    /// that the budget cannot pay for stays the next, for a later call.
    pub fn run<R>(
        &mut self,
        solver: &mut Solver,
        mut attempt: impl FnMut(&T, u64, &mut Solver) -> Result<Progress<R>, Exhausted>,
    ) -> Result<Option<R>, Exhausted> {
        while let Some(turn) = self.take(|_| true) {
            let is_affordable = solver.budget.remaining() > turn.work();
            let progress = if is_affordable {
                attempt(&turn.item, turn.work(), solver)
            } else {
                Err(Exhausted)
            };
            match progress {
                Ok(Progress::Found(result)) => return Ok(Some(result)),
                Ok(Progress::Done) => {}
                Ok(Progress::NeedsMore) => self.put_back(turn.following()),
                Err(exhausted) => {
                    self.put_back(turn);
                    return Err(exhausted);
                }
            }
        }
        Ok(None)
    }
}

/// How a turn has ended.
pub enum Progress<R> {
    Found(R),
    /// More work would change nothing.
    Done,
    NeedsMore,
}

#[cfg(test)]
mod tests {
    use super::*;

    fn first_turns(order: Order) -> Vec<(char, u64)> {
        let mut schedule = Schedule::new(order);
        schedule.add('a', Pace::geometric(50, 2), 0);
        schedule.add('b', Pace::geometric(10, 4), 0);
        schedule.add('c', Pace::geometric(10, 2), 2);
        let next = || {
            let turn = schedule.take(|_| true)?;
            schedule.put_back(turn.clone().following());
            Some((turn.item, turn.work()))
        };
        std::iter::from_fn(next).take(5).collect()
    }

    #[test]
    fn each_order_gives_its_turns() {
        let round = [('a', 50), ('b', 10), ('a', 100), ('b', 40), ('a', 200)];
        assert_eq!(first_turns(Order::FewestTurns), round);
        let cheapest = [('b', 10), ('b', 40), ('c', 40), ('a', 50), ('c', 80)];
        assert_eq!(first_turns(Order::LeastWork), cheapest);
    }
}
