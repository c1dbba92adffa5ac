//! Splits work among machines.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// Every Nth piece of some work, written `I/N`. Shard N of N is shard 0, so job arrays may count
/// from either end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        const MOST: usize = 1 << 20;
        let parts = text.split_once('/').and_then(|(index, count)| {
            Some(Self { index: index.parse().ok()?, count: count.parse().ok()? })
        });
        parts
            .filter(|shard| (1..=MOST).contains(&shard.count) && shard.index <= shard.count)
            .ok_or("expected I/N, such as 2/8, with I at most N")
    }
}

impl TryFrom<String> for Shard {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

impl Shard {
    /// All of the work.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many shards the work has.
    pub fn count(self) -> usize {
        self.count
    }

    /// Whether it has the piece at this position, counted from 0.
    pub fn has(self, position: usize) -> bool {
        position % self.count == self.first()
    }

    /// The position of its first piece.
    pub fn first(self) -> usize {
        (self.index + self.count - 1) % self.count
    }

    /// All the shards of the work that these are some of, numbered as these are.
    pub fn siblings(some: &[Self]) -> impl Iterator<Item = Self> + use<> {
        let count = some.first().map_or(0, |shard| shard.count);
        let first = usize::from(some.iter().all(|shard| shard.index != 0));
        (first..first + count).map(move |index| Self { index, count })
    }
}
