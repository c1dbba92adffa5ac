//! A whole project: each function is lowered once, and calls stay calls.
//!
//! Memory is flat. A pointer is one integer, its address, and a variable that holds one is known
//! by its range. The address of a function or global is a variable named `&name`, which each
//! unit's table resolves.

mod access;
mod instruction;
pub mod system;

use std::ops::Range;
use std::sync::Arc;

pub use access::{Access, Class};
pub use instruction::{Call, Instruction, Overflow, Source};

use crate::memory::Cell;
use crate::{Graph, Int, Interval, Map, Point, Role, Set, Span, Term, power_of_two};

pub type FunctionId = usize;
pub type GlobalId = usize;

/// The values of a pointer. The top is one past the address space, which no integer type has.
pub fn pointer_range(bytes: u64) -> Interval {
    Interval::between(0, power_of_two(8 * bytes as u32))
}

/// The addresses of objects and functions.
pub fn address_range(bytes: u64) -> Interval {
    Interval { low: Some(Int::ONE), ..pointer_range(bytes) }
}

/// Whether a variable, or an element of an array variable, holds a pointer.
pub fn is_pointer(term: &Term) -> bool {
    let is_leaf = term.as_var().is_some() || matches!(term.as_app(), Some((crate::Op::Select, _)));
    let top = term.range().high.as_ref().and_then(crate::log2_exact);
    is_leaf && matches!(top, Some(16 | 32 | 64))
}

/// The variable that stands for the address of a function or global.
pub fn address_of(name: &str, range: Interval) -> Term {
    Term::scalar(&format!("&{name}"), Role::State, range)
}

/// The name of the function or global whose address a variable stands for.
pub fn addressed_name(variable: &Term) -> Option<&str> {
    variable.name().strip_prefix('&')
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Symbol {
    Function(FunctionId),
    Global(GlobalId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Linkage {
    Internal,
    /// A C99 inline definition: it serves its own unit, and defines no symbol.
    Inline,
    Weak,
    External,
}

/// Where a loop statement or a label starts.
#[derive(Clone, Debug)]
pub struct Head {
    pub point: Point,
    pub span: Span,
    /// The numbers of the points of a loop statement. A label has none.
    pub inside: Option<Range<usize>>,
}

#[derive(Clone, Debug)]
pub struct Parameter {
    pub name: Arc<str>,
    /// None for a floating-point value. A struct is passed as the address of its bytes.
    pub variable: Option<Term>,
    pub shape: Shape,
    pub class: Class,
}

/// What a caller needs to know of a parameter's type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Shape {
    Integer,
    Float,
    /// With the size of what it points to, if that is known.
    Pointer(Option<u64>),
    FunctionPointer,
    Record(u64),
}

#[derive(Clone, Debug, Default)]
pub struct Body {
    pub graph: Graph<Instruction>,
    pub entry: Point,
    /// Where the function returns.
    pub exit: Point,
    /// Where it ends the run, or leaves by `longjmp`.
    pub stop: Point,
    /// Where an assertion has failed.
    pub error: Point,
    pub parameters: Vec<Parameter>,
    pub result: Option<Term>,
    /// The type of the result, if there is one.
    pub returns: Option<(Shape, Class)>,
    pub heads: Vec<Head>,
    /// Why the graph only says that anything may happen. Its heads then lead nowhere.
    pub failure: Option<String>,
}

#[derive(Clone, Debug)]
pub struct Function {
    pub name: Arc<str>,
    pub unit: usize,
    pub linkage: Linkage,
    /// Of its name.
    pub span: Span,
    pub body: Option<Body>,
    /// It comes from a system header or the models of libc, or the linker made it.
    pub is_system: bool,
    /// Something that the program does not show may call it, as for a constructor.
    pub is_root: bool,
    pub is_noreturn: bool,
}

/// A scalar that a global holds at the start.
#[derive(Clone, Debug)]
pub struct Initial {
    pub offset: u64,
    pub cell: Cell,
    pub class: Class,
    /// A constant, or an address plus a constant.
    pub value: Term,
}

#[derive(Clone, Debug)]
pub struct Global {
    /// The source's name, then `#` and more unless it stands at file scope.
    pub name: Arc<str>,
    pub unit: usize,
    pub linkage: Linkage,
    pub size: Option<u64>,
    pub is_defined: bool,
    /// It has no initialiser, so it yields to a definition that has one.
    pub is_tentative: bool,
    pub is_constant: bool,
    /// Something that the program does not show may use it, as for a table of interrupt handlers.
    pub is_root: bool,
    /// Whether `data` is all there is to know at the start: the other bytes are zeros.
    pub is_known: bool,
    /// In the order in which they are written.
    pub data: Vec<Initial>,
}

impl Global {
    /// Whether it is no object of its own, but a name for where others lie.
    pub fn bounds_section(&self) -> bool {
        !self.is_defined && system::bounds_section(&self.name)
    }
}

/// One translation unit.
#[derive(Clone, Debug, Default)]
pub struct Unit {
    pub symbols: Map<Arc<str>, Symbol>,
    /// What the initialisers of its globals do beside storing constants, in no order.
    pub startup: Vec<Instruction>,
    /// Signed overflow is defined, as by `-fwrapv`.
    pub signed_wraps: bool,
}

/// What the types in the source say about the accesses.
#[derive(Clone, Debug, Default)]
pub struct Typing {
    /// Some unit has `-fno-strict-aliasing`.
    pub ignores_types: bool,
    /// The classes that a cast or a union lays over each other.
    pub puns: Set<(Class, Class)>,
    /// The members whose address is taken.
    pub addressed: Set<Arc<str>>,
    /// The members of the structs that a cast lays over bytes.
    pub overlaid: Set<Arc<str>>,
}

#[derive(Clone, Debug, Default)]
pub struct Project {
    pub units: Vec<Unit>,
    pub functions: Vec<Function>,
    pub globals: Vec<Global>,
    pub typing: Typing,
    pub pointer_bytes: u64,
    /// No file is missing, so all callers and all writers of globals are known.
    pub is_complete: bool,
}

impl Project {
    /// What a variable of a unit stands for, if it is the address of a function or global.
    pub fn symbol(&self, unit: usize, variable: &Term) -> Option<Symbol> {
        self.units[unit].symbols.get(addressed_name(variable)?).copied()
    }

    /// The functions that have a body.
    pub fn bodies(&self) -> impl Iterator<Item = (FunctionId, &Function, &Body)> {
        let functions = self.functions.iter().enumerate();
        functions.filter_map(|(id, function)| Some((id, function, function.body.as_ref()?)))
    }
}
