//! What the modular lowering hands to the linker.

use std::sync::Arc;

use bwbv_cfg::project::{Call, Function, Global, Instruction, Linkage, Typing};
use bwbv_cfg::{Map, Point, Set, Span};

use crate::{Claim, Dialect};

/// A call of the C library that has become instructions. If the project turns out to define the
/// function, the linker puts the call in their place.
pub(crate) struct Intrinsic {
    pub call: Call,
    pub from: Point,
    pub to: Point,
    pub span: Span,
}

/// One translation unit, lowered and not yet linked.
pub struct Module {
    pub(crate) functions: Vec<Function>,
    pub(crate) globals: Vec<Global>,
    /// Each name, the one that it stands for, and its own linkage.
    pub(crate) aliases: Vec<(Arc<str>, Arc<str>, Linkage)>,
    /// The names that `asm("...")` gives to the linker.
    pub(crate) labels: Map<Arc<str>, Arc<str>>,
    pub(crate) startup: Vec<Instruction>,
    pub(crate) typing: Typing,
    /// The functions of the C library whose calls have become instructions.
    pub(crate) intrinsics: Set<String>,
    /// Any of them may be a symbol of another unit.
    pub(crate) assembly_words: Set<String>,
    /// Its `FILE` is that of avr-libc, which holds functions of the project.
    pub(crate) has_avr_streams: bool,
    /// Each with the position of its caller in `functions`.
    pub(crate) replaceable: Vec<(usize, Intrinsic)>,
    /// Of the definitions that are marked `inline` and not `static`.
    pub(crate) fingerprints: Map<Arc<str>, u64>,
    /// For [`crate::Parsed::confirm`].
    pub claims: Vec<Claim>,
    pub(crate) dialect: Dialect,
}

impl Module {
    pub(crate) fn new(dialect: Dialect) -> Self {
        Self {
            functions: Vec::new(),
            globals: Vec::new(),
            aliases: Vec::new(),
            labels: Map::default(),
            startup: Vec::new(),
            typing: Typing { ignores_types: !dialect.strict_aliasing, ..Typing::default() },
            intrinsics: Set::default(),
            assembly_words: Set::default(),
            has_avr_streams: false,
            replaceable: Vec::new(),
            fingerprints: Map::default(),
            claims: Vec::new(),
            dialect,
        }
    }

    pub(crate) fn with_claims(self, claims: Vec<Claim>) -> Self {
        Self { claims, ..self }
    }

    /// Only modules that agree in this can be linked.
    pub fn pointer_bytes(&self) -> u64 {
        self.dialect.machine.pointer.size
    }
}
