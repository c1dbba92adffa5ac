//! What one edge of a function does.

use std::sync::Arc;

use super::{Access, Class};
use crate::Term;

/// A variable in a term whose role is not [`crate::Role::State`] has any value, each time.
#[derive(Clone, Debug)]
pub enum Instruction {
    Skip,
    Assign(Term, Term),
    /// Taken where the condition has the given truth value.
    Branch(Term, bool),
    /// Discards the run unless the condition holds.
    Assume(Term),
    /// Has no effect. The arithmetic that follows is exact where the condition holds.
    Exact(Term, Overflow),
    Arbitrary(Term, Source),
    Load {
        into: Term,
        address: Term,
        access: Access,
    },
    Store {
        address: Term,
        value: Term,
        access: Access,
    },
    /// As `memmove`. `classes` are those of the cells that it may write.
    Copy {
        to: Term,
        from: Term,
        size: Term,
        classes: Arc<[Class]>,
    },
    Fill {
        to: Term,
        byte: Term,
        size: Term,
        classes: Arc<[Class]>,
    },
    /// Makes an object with any contents, and gives its address to a variable.
    Allocate {
        into: Term,
        size: Term,
        is_heap: bool,
    },
    Free(Term),
    /// The pointer leaves what the program's pointers can be followed through.
    Expose(Term),
    /// Makes a pointer of an integer.
    Conjure(Term, Term),
    Call(Call),
    /// Code that is not modelled: it may write all that has been exposed.
    Opaque(Arc<str>),
    /// As `setjmp`: the run may come back here, with any value in every variable and cell.
    Reenter,
}

#[derive(Clone, Debug)]
pub struct Call {
    /// The function's address.
    pub callee: Term,
    /// None stands for a floating-point value.
    pub arguments: Vec<Option<Term>>,
    pub result: Option<Term>,
    /// The positions of the arguments that are passed as pointers to `const`.
    pub read_only: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Overflow {
    Signed,
    Unsigned,
    Pointer,
}

/// Who decides an arbitrary value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    /// A variable that has not been given a value.
    Unset,
    /// It is not modelled, so nobody may rely on it.
    Undefined,
    /// A call of `__VERIFIER_nondet_*`.
    Input,
    /// The next byte of a stream.
    Stream,
    /// Whether the system does something unusual, such as a short read. In a hang it is 0.
    Mishap,
    /// The hardware, or a caller's list of arguments.
    Environment,
}

impl Instruction {
    /// The variable that it assigns.
    pub fn target(&self) -> Option<&Term> {
        match self {
            Self::Assign(into, _)
            | Self::Arbitrary(into, _)
            | Self::Conjure(into, _)
            | Self::Load { into, .. }
            | Self::Allocate { into, .. } => Some(into),
            Self::Call(call) => call.result.as_ref(),
            _ => None,
        }
    }

    /// The terms that it evaluates.
    pub fn operands(&self) -> Vec<&Term> {
        match self {
            Self::Skip | Self::Arbitrary(..) | Self::Opaque(_) | Self::Reenter => Vec::new(),
            Self::Assign(_, term)
            | Self::Branch(term, _)
            | Self::Assume(term)
            | Self::Exact(term, _)
            | Self::Free(term)
            | Self::Expose(term)
            | Self::Conjure(_, term)
            | Self::Load { address: term, .. }
            | Self::Allocate { size: term, .. } => vec![term],
            Self::Store { address, value, .. } => vec![address, value],
            Self::Copy { to, from: other, size, .. } | Self::Fill { to, byte: other, size, .. } => {
                vec![to, other, size]
            }
            Self::Call(call) => call.arguments.iter().flatten().chain([&call.callee]).collect(),
        }
    }
}
