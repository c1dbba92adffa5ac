//! Preprocesses, parses, types and lowers C. The only crate that knows C's syntax.
//!
//! This crate is trusted. What it does not model is an [`Error::Unsupported`], and never skipped.

mod annotations;
mod columns;
mod compilation;
mod confirm;
mod dialect;
mod error;
mod excerpt;
mod hoist;
mod lexer;
pub mod libc;
mod link;
mod lower;
mod macros;
mod module;
mod nested;
mod normalise;
mod parse;
mod preprocess;
mod quote;
mod reader;
mod request;
mod source;
mod source_map;
mod splice;
mod statements;
mod stretches;
mod survey;
mod syntax;
mod types;
mod verifier_functions;

use std::path::PathBuf;
use std::time::Instant;

pub use annotations::{Annotation, Meaning};
use bwbv_cfg::{Interval, Set, Span, Unit};
pub use compilation::Compilation;
pub use confirm::Claim;
pub use dialect::{Dialect, Machine, Scalar};
pub use error::{Diagnostic, Error, Position};
pub use excerpt::Excerpt;
pub use hoist::Hoisted;
pub use link::link;
pub use module::Module;
pub use parse::{Input, Parsed};
pub use preprocess::kill_preprocessors;
pub use request::{Arbitrary, Dependence, Environment, Premise, Request, Start};
pub use source::Source;
pub use source_map::SourceMap;
pub use splice::{Declared, Operand, OperatorUse, Operators, Spliced};

/// What signed arithmetic means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Integers {
    /// Mathematical arithmetic on inputs within their type.
    #[default]
    NoWrap,
    Wrap,
    /// Mathematical arithmetic on any inputs.
    Unbounded,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum DataModel {
    #[default]
    Lp64,
    Ilp32,
}

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub integers: Integers,
    pub data_model: DataModel,
    /// `main`, if none.
    pub entry: Option<String>,
    pub include_dirs: Vec<PathBuf>,
    /// Each is `NAME` or `NAME=VALUE`.
    pub defines: Vec<String>,
    /// The C expressions of an LTL formula. Without a formula, no trace is recorded.
    pub atoms: Option<Vec<String>>,
    /// Has no effect: the preprocessor's output always keeps the definitions of macros.
    pub keep_macros: bool,
    pub deadline: Option<Instant>,
    /// The preprocessor's limit, in bytes.
    pub memory: Option<u64>,
}

/// What a verdict about the program rests on, beside the integer mode.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Assumption {
    NoBody {
        function: String,
    },
    NeverReturns {
        function: String,
    },
    NoDefinition {
        variable: String,
    },
    ValidMemory,
    InlineAssembly(Span),
    /// The program calls `assume`.
    Assumes,
    /// The trace starts after this declaration of a local that an atom names.
    TraceStartsAfter(Span),
    /// Only calls of `__VERIFIER_ltl_step` add states.
    ExplicitSteps,
}

/// A function without a body that the program calls, as a definition would have to declare it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct External {
    pub name: String,
    /// The C type of its result, if that is an integer or `void`.
    pub result: Option<String>,
    /// The values that a machine holds in that type.
    pub range: Option<Interval>,
    /// The C type of its first parameter; `int`, unless it is another integer.
    pub parameter: String,
    pub role: ExternalRole,
    /// It is declared `noreturn`, which a compiler believes.
    pub noreturn: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExternalRole {
    /// Returns any value.
    Input,
    Assume,
    Assert,
    Error,
    Exit,
}

pub struct Translation {
    pub unit: Unit,
    pub assumptions: Set<Assumption>,
    /// What gcc rejects, and is accepted here.
    pub warnings: Vec<Diagnostic>,
    pub externals: Vec<External>,
    /// The names of the variables at file scope.
    pub globals: Set<String>,
    /// The operators whose operands make calls in an order that C leaves open.
    pub unsequenced: Set<Span>,
}
