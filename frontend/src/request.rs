//! The choices that a translation depends on beside the [`crate::Options`], and what it then tells.

use bwbv_cfg::memory::Precision;
use bwbv_cfg::{Map, Point, Set, Span, Term};

use crate::Claim;

/// What surrounds the program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Environment {
    /// The functions in [`crate::libc`] have no body, and a function without a body only writes
    /// through its arguments. Certificates of format 1 speak of this.
    #[default]
    Bare,
    /// They have their models.
    Library,
    /// The same, with only the runs in which the entry function's pointers lead to separate objects.
    SeparateArguments,
    /// As `Library`, in a form that only [`bwbv_cfg::execution`] takes: no call is inlined.
    Execution,
}

/// Which variables of static storage start with any value.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Arbitrary {
    #[default]
    None,
    /// Those that some function may write.
    Written,
    /// Those that a function other than the entry may write.
    WrittenElsewhere,
}

#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Request {
    pub environment: Environment,
    pub arbitrary: Arbitrary,
    /// The functions whose call is the error, if a property names some.
    pub error_functions: Vec<String>,
    /// The lines to name the allocations by, in place of their own.
    pub allocation_lines: Vec<usize>,
    /// A larger program is not supported.
    pub most_points: Option<usize>,
    /// The names of the interrupt handlers.
    pub interrupts: Vec<String>,
}

/// What a verdict rests on, beside the [`crate::Assumption`]s.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Premise {
    VolatileRead(Span),
    Allocation,
    PointerArithmetic,
    /// The named function without a body is one of the C library that only does what it says.
    Tame(String),
    /// The program calls `assume` here.
    Assume(Span),
}

/// A parameter of the entry function, or a variable of static storage that starts with any value.
#[derive(Clone, Debug)]
pub struct Start {
    pub name: String,
    pub span: Span,
    /// The C type of an integer or a pointer.
    pub ty: Option<String>,
    /// An integer, or a pointer's object and offset.
    pub variables: Vec<Term>,
    /// The object that it is, if it lies in memory.
    pub object: Option<usize>,
}

/// What a [`crate::Translation`] leaves unsaid.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Dependence {
    /// The functions of [`crate::libc`] that the program calls.
    pub functions: Set<String>,
    /// Undefined values that are 0 when the C library does what is usual.
    pub mishaps: Vec<Term>,
    /// What the unit is to be lowered with.
    pub precision: Precision,
    /// Whether the entry function uses an argument that is a pointer.
    pub has_pointer_arguments: bool,
    /// For [`crate::Parsed::confirm`].
    pub claims: Vec<Claim>,
    pub premises: Set<Premise>,
    pub allocation_lines: Vec<usize>,
    /// The points that lead straight to the error, each with its assertion or call.
    pub assertions: Map<Point, Span>,
    /// The entry function's declarator, and the point where its parameters have their values.
    pub entry: (Span, Point),
    pub parameters: Vec<Start>,
    pub arbitrary_globals: Vec<Start>,
    /// The names that other files cannot see.
    pub internal: Set<String>,
    /// Where each variable at file scope is first declared.
    pub declarations: Map<String, Span>,
    /// At each loop's head, the names that hide those at file scope.
    pub local_names: Map<Point, Vec<String>>,
    pub function_names: Set<String>,
    /// The variables that the system's headers declare.
    pub of_system: Set<String>,
    pub has_main: bool,
    /// Whether the entry function returns a struct or union.
    pub returns_record: bool,
    /// The objects that are made for separate arguments.
    pub argument_objects: Set<usize>,
    /// The calls whose models have been inlined.
    pub library_calls: Set<Span>,
    /// Words for what else a function without a body may do in this program.
    pub effects_of_outside: Vec<String>,
    pub gaps: bwbv_cfg::interrupts::Gaps,
    /// Warnings of functions that look like interrupt handlers, and never run.
    pub idle_handlers: Vec<crate::Diagnostic>,
}
