//! Terms over mathematical integers, Booleans and arrays.
//!
//! Terms are shared and simplified as they are built, so equal terms compare in constant time.
//! Every operator is total; [`crate::Evaluator`] defines them.

mod arithmetic;
mod array;
mod bits;
mod display;
mod linear;
mod logic;
mod walk;

use std::cell::Cell;
use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

pub use bits::{BitKind, BitOp};
use internment::ArcIntern;
pub use linear::Linear;
use rustc_hash::FxBuildHasher;
pub use walk::Rewriter;

use crate::{Int, Interval};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Sort {
    Int,
    Bool,
    /// A total map from integers to integers.
    Array,
}

/// Who decides a variable's value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    /// Part of the program's state.
    State,
    /// Read afresh in each step. A counterexample chooses its value.
    Input,
    /// Read afresh in each step. A counterexample must work for every value.
    Undefined,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Unique in its program: the source's name, with `#n` added where names repeat.
    pub name: Arc<str>,
    /// Tells apart the values of one variable in different steps.
    pub copy: u32,
    pub role: Role,
    pub is_array: bool,
    /// Holds the value, or every element of an array.
    pub range: Interval,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Op {
    Mul,
    /// Division rounding down; 0 unless the divisor is positive.
    Div,
    /// The remainder of [`Op::Div`]; 0 unless the divisor is positive.
    Mod,
    Bit(BitOp),
    Ite,
    /// The operand is at least 0.
    NonNegative,
    Zero,
    Not,
    And,
    Or,
    /// An element of an array variable.
    Select,
    Store,
    /// The array that holds the operand everywhere.
    Fill,
    /// The numbered procedure can return with these values of its interface variables.
    Returns(u32),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Int(Int),
    Bool(bool),
    Var(Variable),
    Sum(Linear),
    App(Op, Vec<Term>),
}

#[derive(PartialEq, Eq)]
struct Shared {
    hash: u64,
    node: Node,
    sort: Sort,
    range: Interval,
    latest_copy: u32,
}

impl Hash for Shared {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}

#[derive(Clone, PartialEq, Eq)]
pub struct Term(ArcIntern<Shared>);

thread_local! {
    static BUILT: Cell<u64> = const { Cell::new(0) };
}

impl Term {
    /// How many terms this thread has built, a long sum counting as several: a measure of its work
    /// that is the same on every run.
    pub fn built() -> u64 {
        BUILT.get()
    }

    fn intern(node: Node, sort: Sort, range: Interval) -> Self {
        let summands = if let Node::Sum(sum) = &node { sum.summands().len() } else { 0 };
        BUILT.set(BUILT.get() + 1 + summands as u64 / 4);
        let hash = FxBuildHasher.hash_one(&node);
        let latest_copy = match &node {
            Node::Var(variable) => variable.copy,
            _ => node.children().map(Self::latest_copy).max().unwrap_or(0),
        };
        Self(ArcIntern::new(Shared { hash, node, sort, range, latest_copy }))
    }

    pub fn int(value: impl Into<Int>) -> Self {
        let value = value.into();
        Self::intern(Node::Int(value.clone()), Sort::Int, Interval::point(value))
    }

    pub fn bool(value: bool) -> Self {
        Self::intern(Node::Bool(value), Sort::Bool, Interval::ALL)
    }

    pub fn var(variable: Variable) -> Self {
        let sort = if variable.is_array { Sort::Array } else { Sort::Int };
        let range = variable.range.clone();
        Self::intern(Node::Var(variable), sort, range)
    }

    pub fn scalar(name: &str, role: Role, range: Interval) -> Self {
        Self::var(Variable { name: name.into(), copy: 0, role, is_array: false, range })
    }

    pub fn array(name: &str, role: Role, range: Interval) -> Self {
        Self::var(Variable { name: name.into(), copy: 0, role, is_array: true, range })
    }

    /// Builds any application, and simplifies it. The operands must suit [`Op::accepts`].
    pub fn apply(op: Op, operands: &[Self]) -> Self {
        match op {
            Op::Mul => operands[0].times(&operands[1]),
            Op::Div => operands[0].floor_div(&operands[1]),
            Op::Mod => operands[0].floor_mod(&operands[1]),
            Op::Bit(op) => Self::bitwise(op, operands),
            Op::Ite => operands[0].ite(&operands[1], &operands[2]),
            Op::NonNegative => operands[0].non_negative(),
            Op::Zero => operands[0].is_zero(),
            Op::Not => !&operands[0],
            Op::And => Self::all(operands.iter().cloned()),
            Op::Or => Self::any(operands.iter().cloned()),
            Op::Select => operands[0].select(&operands[1]),
            Op::Store => operands[0].store(&operands[1], &operands[2]),
            Op::Fill => Self::fill(&operands[0]),
            Op::Returns(_) => Self::predicate(op, operands.to_vec()),
        }
    }

    fn predicate(op: Op, operands: Vec<Self>) -> Self {
        Self::intern(Node::App(op, operands), Sort::Bool, Interval::ALL)
    }

    pub fn node(&self) -> &Node {
        &self.0.node
    }

    pub fn sort(&self) -> Sort {
        self.0.sort
    }

    /// Holds the term's value, or every element of an array, whatever its variables are.
    pub fn range(&self) -> &Interval {
        &self.0.range
    }

    /// The greatest [`Variable::copy`] in it, or 0.
    pub fn latest_copy(&self) -> u32 {
        self.0.latest_copy
    }

    pub fn as_int(&self) -> Option<&Int> {
        if let Node::Int(value) = self.node() { Some(value) } else { None }
    }

    pub fn as_bool(&self) -> Option<bool> {
        if let Node::Bool(value) = self.node() { Some(*value) } else { None }
    }

    pub fn as_var(&self) -> Option<&Variable> {
        if let Node::Var(variable) = self.node() { Some(variable) } else { None }
    }

    pub fn as_app(&self) -> Option<(Op, &[Self])> {
        if let Node::App(op, operands) = self.node() { Some((*op, operands)) } else { None }
    }

    pub fn is_true(&self) -> bool {
        self.as_bool() == Some(true)
    }

    pub fn is_false(&self) -> bool {
        self.as_bool() == Some(false)
    }

    /// The role, if the term is a variable.
    pub fn role(&self) -> Option<Role> {
        self.as_var().map(|variable| variable.role)
    }

    /// The name of a variable; empty for another term.
    pub fn name(&self) -> &str {
        self.as_var().map_or("", |variable| &variable.name)
    }

    /// This variable, changed. Another term stays as it is.
    pub fn variant(&self, change: impl FnOnce(&mut Variable)) -> Self {
        let Some(mut variable) = self.as_var().cloned() else { return self.clone() };
        change(&mut variable);
        Self::var(variable)
    }

    pub fn copy(&self, copy: u32) -> Self {
        self.variant(|variable| variable.copy = copy)
    }
}

impl Op {
    /// Whether the operator applies to operands of these sorts.
    pub fn accepts(self, sorts: &[Sort]) -> bool {
        use Sort::{Array, Bool, Int};
        match self {
            Self::Mul | Self::Div | Self::Mod => sorts == [Int, Int],
            Self::Bit(op) => sorts == &[Int, Int][..op.kind.arity()],
            Self::Ite => matches!(sorts, [Bool, a, b] if a == b),
            Self::NonNegative | Self::Zero | Self::Fill => sorts == [Int],
            Self::Not => sorts == [Bool],
            Self::And | Self::Or => sorts.iter().all(|sort| *sort == Bool),
            Self::Select => sorts == [Array, Int],
            Self::Store => sorts == [Array, Int, Int],
            Self::Returns(_) => true,
        }
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ref().hash(state);
    }
}

/// An arbitrary order that is the same on every run: addresses only break ties between hashes.
impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        let key = |term: &Self| (term.0.hash, std::ptr::from_ref(term.0.as_ref()));
        key(self).cmp(&key(other))
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
