//! The choices that decide what a program means, under their names in flags and files.

use std::fmt;

use clap::ValueEnum;
use serde::{Deserialize, Serialize};

/// What signed arithmetic means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[value(rename_all = "lower")]
#[non_exhaustive]
pub enum Integers {
    /// Mathematical arithmetic, on inputs within their type
    #[default]
    NoWrap,
    /// Two's complement, as with gcc -fwrapv
    Wrap,
    /// Mathematical arithmetic, on any inputs
    Unbounded,
}

/// The widths of `long` and of pointers.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "UPPERCASE")]
#[value(rename_all = "UPPER")]
#[non_exhaustive]
pub enum DataModel {
    /// long and pointers have 64 bits
    #[default]
    Lp64,
    /// long and pointers have 32 bits
    Ilp32,
}

/// What the globals hold when the entry function starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Globals {
    /// Their initialisers
    #[default]
    Initial,
    /// Any value, if some function may write them
    Any,
}

/// What is known about bitwise operators.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize, ValueEnum)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Rules {
    /// Nothing: they are uninterpreted functions
    Off,
    /// The 24 rules of the paper
    Paper,
    /// All rules, and the exact meaning where they do not suffice
    #[default]
    Full,
}

macro_rules! display_as_in_flags {
    ($($mode:ty),*) => {$(
        /// The name in flags and files.
        impl fmt::Display for $mode {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.to_possible_value().map_or(Ok(()), |value| f.pad(value.get_name()))
            }
        }
    )*};
}

display_as_in_flags!(Integers, DataModel, Globals, Rules);

impl Globals {
    #[doc(hidden)]
    pub fn meaning(self) -> &'static str {
        match self {
            Self::Initial => "globals at their initialisers",
            Self::Any => "any value in each global that some function may write",
        }
    }
}

impl Integers {
    #[doc(hidden)]
    pub fn meaning(self) -> &'static str {
        match self {
            Self::NoWrap => "signed arithmetic never wraps",
            Self::Wrap => "signed arithmetic wraps",
            Self::Unbounded => "signed integers are unbounded",
        }
    }

    #[doc(hidden)]
    pub fn for_frontend(self) -> bwbv_frontend::Integers {
        match self {
            Self::NoWrap => bwbv_frontend::Integers::NoWrap,
            Self::Wrap => bwbv_frontend::Integers::Wrap,
            Self::Unbounded => bwbv_frontend::Integers::Unbounded,
        }
    }
}

impl DataModel {
    #[doc(hidden)]
    pub fn for_frontend(self) -> bwbv_frontend::DataModel {
        match self {
            Self::Lp64 => bwbv_frontend::DataModel::Lp64,
            Self::Ilp32 => bwbv_frontend::DataModel::Ilp32,
        }
    }
}

impl Rules {
    #[doc(hidden)]
    pub fn mode(self) -> bwbv_bwb::Mode {
        match self {
            Self::Off => bwbv_bwb::Mode::Off,
            Self::Paper => bwbv_bwb::Mode::Paper,
            Self::Full => bwbv_bwb::Mode::Full,
        }
    }
}
