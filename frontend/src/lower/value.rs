//! What expressions lower to: values, and the places that hold them.

use std::sync::Arc;

use bwbv_cfg::memory::Pointer;
use bwbv_cfg::{Span, Term};

use crate::types::{BitField, Integer, Kind, Type};

#[derive(Clone, Debug)]
pub enum Data {
    /// No value, or a floating-point one, about which nothing is known.
    Nothing,
    Int(Term),
    /// A pointer, or where the bytes of a struct or union are.
    Pointer(Pointer),
}

impl Data {
    pub fn terms(&self) -> Vec<Term> {
        match self {
            Self::Nothing => Vec::new(),
            Self::Int(term) => vec![term.clone()],
            Self::Pointer(pointer) => vec![pointer.object.clone(), pointer.offset.clone()],
        }
    }

    /// `self` where the condition holds, else `otherwise`, which has the same type.
    pub fn or_else(&self, condition: &Term, otherwise: &Self) -> Self {
        match (self, otherwise) {
            (Self::Int(a), Self::Int(b)) => Self::Int(condition.ite(a, b)),
            (Self::Pointer(a), Self::Pointer(b)) => Self::Pointer(Pointer {
                object: condition.ite(&a.object, &b.object),
                offset: condition.ite(&a.offset, &b.offset),
            }),
            _ => Self::Nothing,
        }
    }
}

/// The terms read the variables as they are now, so a later effect can make a value stale.
#[derive(Clone, Debug)]
pub struct Value {
    pub ty: Type,
    pub data: Data,
}

impl Value {
    pub fn void() -> Self {
        Self { ty: Kind::Void.into(), data: Data::Nothing }
    }

    pub fn int(integer: Integer, term: Term) -> Self {
        Self { ty: integer.into(), data: Data::Int(term) }
    }

    pub fn truth(condition: &Term) -> Self {
        Self::int(Integer::INT, condition.indicator())
    }

    pub fn pointer_to(pointee: Type, pointer: Pointer) -> Self {
        Self { ty: pointee.pointer(), data: Data::Pointer(pointer) }
    }

    pub fn as_integer(&self) -> Option<(Integer, &Term)> {
        if let Data::Int(term) = &self.data { Some((self.ty.integer()?, term)) } else { None }
    }

    /// The type pointed to, and the pointer.
    pub fn as_pointer(&self) -> Option<(&Type, &Pointer)> {
        if let Data::Pointer(pointer) = &self.data {
            Some((self.ty.pointee()?, pointer))
        } else {
            None
        }
    }

    pub fn is_float(&self) -> bool {
        matches!(self.ty.kind, Kind::Float { .. })
    }
}

#[derive(Clone, Debug)]
pub enum Home {
    /// Variables of the graph: a scalar whose address is never taken.
    Variables(Data),
    Memory {
        pointer: Pointer,
        bits: Option<BitField>,
        /// The object, if it is reached by name and not through a pointer.
        object: Option<usize>,
    },
}

#[derive(Clone, Debug)]
pub struct Place {
    pub ty: Type,
    pub home: Home,
    /// The innermost member that it is, or is an element of, if memory is flat.
    pub member: Option<Arc<str>>,
    /// The expression that designates it, if one does.
    pub span: Span,
}

impl Place {
    pub fn new(ty: Type, home: Home) -> Self {
        Self { ty, home, member: None, span: Span::default() }
    }

    pub fn at(ty: Type, pointer: Pointer) -> Self {
        Self::new(ty, Home::Memory { pointer, bits: None, object: None })
    }

    pub fn pointer(&self) -> Option<&Pointer> {
        if let Home::Memory { pointer, .. } = &self.home { Some(pointer) } else { None }
    }

    /// A member or element. A place that is not in memory is its own only part.
    pub fn part(&self, ty: &Type, offset: &Term, bits: Option<BitField>) -> Self {
        let home = match &self.home {
            Home::Memory { pointer, object, .. } => {
                Home::Memory { pointer: pointer.advanced(offset), bits, object: *object }
            }
            whole => whole.clone(),
        };
        Self { ty: ty.inside(&self.ty), home, member: self.member.clone(), span: self.span }
    }
}
