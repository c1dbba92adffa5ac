//! Binary decision diagrams (Bryant, IEEE Transactions on Computers 1986). Every step is paid for
//! from a budget, so that an operation can stop with its turn, and a search does the same on every run.

use bwbv_cfg::Set;
use bwbv_search::table::limits::finite::{
    CACHE_BITS, DIAGRAM_STEPS_PAID_AT_ONCE, DIAGRAM_STEPS_PER_WORK, MOST_NODES,
};
use bwbv_solver::{Budget, Exhausted};
use rustc_hash::FxHashMap;

/// The number of a diagram's root.
pub type Bdd = u32;
pub const FALSE: Bdd = 0;
pub const TRUE: Bdd = 1;

/// A Boolean variable. The lowest is tested first.
pub type Level = u32;
const LEAF: Level = Level::MAX;

pub enum Stop {
    Exhausted,
    TooLarge,
}

impl From<Exhausted> for Stop {
    fn from(_: Exhausted) -> Self {
        Self::Exhausted
    }
}

pub type Built<T = Bdd> = Result<T, Stop>;
/// What one operation has made of each node.
pub type Memo = FxHashMap<Bdd, Bdd>;

pub struct Diagrams {
    pub budget: Budget,
    /// Each is a level, and what holds where that is false and where it is true.
    nodes: Set<(Level, Bdd, Bdd)>,
    /// Operands of [`Self::ite`], and its result.
    cache: Vec<([Bdd; 3], Bdd)>,
    steps: u64,
}

impl Diagrams {
    pub fn new(budget: Budget) -> Self {
        let nodes = Set::from_iter([(LEAF, FALSE, FALSE), (LEAF, TRUE, TRUE)]);
        Self { budget, nodes, cache: vec![([FALSE; 3], FALSE); 1 << CACHE_BITS], steps: 0 }
    }

    pub fn node(&self, bdd: Bdd) -> (Level, Bdd, Bdd) {
        self.nodes[bdd as usize]
    }

    fn make(&mut self, level: Level, low: Bdd, high: Bdd) -> Built {
        self.steps += 1;
        if self.steps.is_multiple_of(DIAGRAM_STEPS_PAID_AT_ONCE) {
            self.budget.spend(DIAGRAM_STEPS_PAID_AT_ONCE / DIAGRAM_STEPS_PER_WORK)?;
        }
        match self.nodes.len() {
            _ if low == high => Ok(low),
            MOST_NODES.. => Err(Stop::TooLarge),
            _ => Ok(self.nodes.insert_full((level, low, high)).0 as Bdd),
        }
    }

    pub fn variable(&mut self, level: Level) -> Built {
        self.make(level, FALSE, TRUE)
    }

    pub fn ite(&mut self, test: Bdd, then: Bdd, otherwise: Bdd) -> Built {
        match (test, then, otherwise) {
            (TRUE, ..) => return Ok(then),
            (FALSE, ..) => return Ok(otherwise),
            (_, TRUE, FALSE) => return Ok(test),
            _ if then == otherwise => return Ok(then),
            _ => {}
        }
        let operands = [test, then, otherwise];
        let mix = |hash: u64, bdd: Bdd| (hash ^ u64::from(bdd)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let slot = (operands.into_iter().fold(0, mix) >> (64 - CACHE_BITS)) as usize;
        if self.cache[slot].0 == operands {
            return Ok(self.cache[slot].1);
        }
        let nodes = operands.map(|bdd| (bdd, self.node(bdd)));
        let top = nodes.iter().fold(LEAF, |top, (_, node)| top.min(node.0));
        let [a, b, c] = nodes
            .map(|(bdd, (level, low, high))| if level == top { (low, high) } else { (bdd, bdd) });
        let (low, high) = (self.ite(a.0, b.0, c.0)?, self.ite(a.1, b.1, c.1)?);
        let result = self.make(top, low, high)?;
        self.cache[slot] = (operands, result);
        Ok(result)
    }

    pub fn not(&mut self, a: Bdd) -> Built {
        self.ite(a, FALSE, TRUE)
    }

    pub fn and(&mut self, a: Bdd, b: Bdd) -> Built {
        self.ite(a.min(b), a.max(b), FALSE)
    }

    pub fn or(&mut self, a: Bdd, b: Bdd) -> Built {
        self.ite(a.min(b), TRUE, a.max(b))
    }

    pub fn xor(&mut self, a: Bdd, b: Bdd) -> Built {
        let opposite = self.not(b)?;
        self.ite(a, opposite, b)
    }

    /// That both hold for some values of the hidden variables.
    pub fn both_for_some(&mut self, a: Bdd, b: Bdd, is_hidden: fn(Level) -> bool) -> Built {
        self.product(a, b, is_hidden, &mut FxHashMap::default())
    }

    fn product(
        &mut self,
        a: Bdd,
        b: Bdd,
        is_hidden: fn(Level) -> bool,
        memo: &mut FxHashMap<(Bdd, Bdd), Bdd>,
    ) -> Built {
        if a.min(b) == FALSE || a.max(b) == TRUE {
            return Ok(a.min(b));
        }
        if let Some(known) = memo.get(&(a, b)) {
            return Ok(*known);
        }
        if memo.len() > MOST_NODES {
            return Err(Stop::TooLarge);
        }
        let top = self.node(a).0.min(self.node(b).0);
        let [x, y] = [a, b].map(|bdd| match self.node(bdd) {
            (level, low, high) if level == top => (low, high),
            _ => (bdd, bdd),
        });
        let low = self.product(x.0, y.0, is_hidden, memo)?;
        let high = self.product(x.1, y.1, is_hidden, memo)?;
        let (low, high) =
            if is_hidden(top) { self.or(low, high).map(|any| (any, any))? } else { (low, high) };
        let result = self.make(top, low, high)?;
        memo.insert((a, b), result);
        Ok(result)
    }

    /// Replaces variables, all at once.
    pub fn compose(&mut self, bdd: Bdd, values: &FxHashMap<Level, Bdd>, memo: &mut Memo) -> Built {
        if let Some(known) = memo.get(&bdd).or((bdd <= TRUE).then_some(&bdd)) {
            return Ok(*known);
        }
        let (level, low, high) = self.node(bdd);
        let own = self.variable(level)?;
        let (low, high) = (self.compose(low, values, memo)?, self.compose(high, values, memo)?);
        let result = self.ite(values.get(&level).copied().unwrap_or(own), high, low)?;
        memo.insert(bdd, result);
        Ok(result)
    }
}
