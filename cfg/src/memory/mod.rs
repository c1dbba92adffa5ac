//! The memory model, and the pass that turns memory into variables.
//!
//! A pointer is an object's number and a byte offset. A points-to analysis finds the objects that
//! each access can reach, and each object is cut into the cells that its accesses agree on.

mod layout;
mod lowering;
mod overwritten;
mod points_to;
mod region;

pub(crate) use lowering::Lowering;
pub(crate) use points_to::PointsTo;
pub use region::LARGEST_OBJECT;

use crate::{Congruence, IntType, Map, Set, Term};

/// The object of a pointer that was made from an integer; its offset is the address.
pub const ADDRESS: usize = 0;
pub const NULL: usize = 1;
/// All memory that the program did not allocate itself.
pub const OUTSIDE: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pointer {
    /// A constant, a variable that only ever holds object numbers, or a choice between such.
    pub object: Term,
    pub offset: Term,
}

impl Pointer {
    /// The first byte of an object.
    pub fn to(object: usize) -> Self {
        Self { object: Term::int(object), offset: Term::int(0) }
    }

    pub fn advanced(&self, bytes: &Term) -> Self {
        Self { object: self.object.clone(), offset: &self.offset + bytes }
    }

    /// Whether the offset is the pointer's whole address.
    pub fn is_numeric(&self) -> Term {
        self.object.at_most(&Term::int(NULL))
    }

    pub fn is_null(&self) -> Term {
        self.is_numeric().and(&self.offset.is_zero())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Has no bytes: a function, [`NULL`] or [`ADDRESS`].
    None,
    /// Exists when the run starts, filled with zeros.
    Static {
        size: u64,
    },
    /// Exists when the run starts, with any size and contents.
    Foreign,
    /// A local variable. It has one instance at a time, unless its function is recursive.
    Automatic {
        recursive: bool,
    },
    Heap,
}

#[derive(Clone, Debug)]
pub struct Object {
    /// Unique among objects and variables.
    pub name: String,
    pub storage: Storage,
    pub address_taken: bool,
    /// The source's names of some of its parts, such as `.next`, by offset.
    pub parts: Vec<(u64, String)>,
    /// The byte ranges that were declared `volatile`, in an object at file scope.
    pub volatile: Vec<std::ops::Range<u64>>,
}

/// The type of an access.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Int(IntType),
    Pointer { bytes: u64 },
}

impl Cell {
    pub fn bytes(self) -> u64 {
        match self {
            Self::Int(ty) => u64::from(ty.bits / 8),
            Self::Pointer { bytes } => bytes,
        }
    }
}

/// What a cell holds: an integer, or a pointer's offset together with its object.
#[derive(Clone, Debug)]
pub struct Datum {
    pub value: Term,
    pub object: Option<Term>,
}

#[derive(Clone, Debug)]
pub struct Load {
    pub from: Pointer,
    pub cell: Cell,
    /// The variables that receive the result.
    pub into: Datum,
    /// What the offset of an arbitrary pointer in the cell is a multiple of.
    pub alignment: u64,
    pub volatile: bool,
}

/// The variables for one cell of an object, or for an array of cells by their offsets.
#[derive(Clone, Debug)]
pub struct Cells {
    pub object: usize,
    /// The first offset, and the distance to each next one; 0 for a single cell.
    pub offsets: Congruence,
    pub bytes: u64,
    pub datum: Datum,
}

/// How memory is lowered.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Precision {
    /// Whether a pointer that is read from an object is one of those stored in that very field.
    pub tells_fields_apart: bool,
    /// Whether a pointer that went through bytes or an integer leads on to all that it did before.
    pub follows_bytes: bool,
    /// Undefined values that stand for the number of bytes from a pointer to the end of its object.
    pub sizes: Map<Term, Pointer>,
    pub is_big_endian: bool,
    /// The static objects that start with any contents.
    pub arbitrary: Set<usize>,
    /// Those of them that can hold pointers.
    pub arbitrary_links: Set<usize>,
    /// The objects whose addresses became integers in code that is not part of the unit.
    pub exposed: Set<usize>,
    /// That may be any object that exists at the start.
    pub exposes_all: bool,
    /// The functions of [`Operation::Clobber`] whose writes no counterexample may choose.
    pub computed_writers: Set<String>,
    /// The objects in which no counterexample may choose what [`Operation::Clobber`] writes.
    pub read_only: Set<usize>,
    /// A run goes on after an access beyond its object: a read gives any value, and a write is lost.
    pub ignores_bounds: bool,
}

#[derive(Clone, Debug)]
pub enum Operation {
    /// Starts an instance of an object, and gives its number to the variable `number`.
    Allocate {
        object: usize,
        size: Term,
        zeroed: bool,
        number: Term,
    },
    /// Ends the instance of a local variable.
    Release(Pointer),
    Free(Pointer),
    Load(Load),
    Store {
        to: Pointer,
        cell: Cell,
        datum: Datum,
    },
    /// Gives the variables of `into` any pointer whose offset is a multiple of `alignment`.
    /// An argument of the entry function can only point to what exists at the start.
    Arbitrary {
        into: Pointer,
        alignment: u64,
        at_entry: bool,
        what: String,
    },
    /// A function without a body may write anything that the pointer leads to.
    Clobber {
        pointer: Pointer,
        function: String,
    },
    /// The pointer's address has become an integer, so a numeric pointer may reach its object.
    Expose(Pointer),
}
