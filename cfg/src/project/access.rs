//! What the types say about one read or write.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use internment::ArcIntern;

use crate::Span;
use crate::memory::Cell;

#[derive(PartialEq, Eq, Hash)]
struct Parts {
    member: Option<Arc<str>>,
    scalar: Arc<str>,
}

/// The type of an access, and the member of a struct or union that it names, if any.
#[derive(Clone, PartialEq, Eq)]
pub struct Class(ArcIntern<Parts>);

impl Class {
    /// The type of `char` and of what `may_alias` marks.
    pub const BYTES: &str = "byte";

    /// `scalar` is [`Self::BYTES`], a name for another number's size, or `*` and a pointee's name.
    pub fn new(member: Option<Arc<str>>, scalar: &str) -> Self {
        Self(ArcIntern::new(Parts { member, scalar: scalar.into() }))
    }

    /// Reads what [`fmt::Display`] writes.
    pub fn parse(text: &str) -> Self {
        let (member, scalar) = text.split_once(':').unwrap_or(("", text));
        Self::new((!member.is_empty()).then(|| member.into()), scalar)
    }

    pub fn bytes() -> Self {
        Self::new(None, Self::BYTES)
    }

    /// As in `stream.next_in`. An element of an array counts as the member that is the array.
    pub fn member(&self) -> Option<&Arc<str>> {
        self.0.member.as_ref()
    }

    pub fn without_member(&self) -> Self {
        Self::new(None, &self.0.scalar)
    }

    pub fn is_byte(&self) -> bool {
        &*self.0.scalar == Self::BYTES
    }

    /// Whether it may reach the bytes of any object.
    pub fn is_untyped(&self) -> bool {
        self.is_byte() && self.0.member.is_none()
    }

    pub fn is_pointer(&self) -> bool {
        self.0.scalar.starts_with('*')
    }

    /// What a pointer leads to: as a scalar's name, `struct tag`, `()` for a function, or nothing for `void`.
    pub fn pointee(&self) -> Option<&str> {
        self.0.scalar.strip_prefix('*')
    }

    /// Whether one cell can have both types. Programs treat `void *` as every pointer's type.
    pub fn has_type_of(&self, other: &Self) -> bool {
        let is_generic = |class: &Self| &*class.0.scalar == "*";
        self.0.scalar == other.0.scalar
            || self.is_pointer() && other.is_pointer() && (is_generic(self) || is_generic(other))
    }
}

impl Hash for Class {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.as_ref().hash(state);
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.0.member.as_deref().unwrap_or(""), self.0.scalar)
    }
}

impl fmt::Debug for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[derive(Clone, Debug)]
pub struct Access {
    pub class: Class,
    pub cell: Cell,
    pub is_volatile: bool,
    /// The expression that designates the cell.
    pub place: Span,
}
