//! C's types, and their sizes on the target.

use std::rc::Rc;

use bwbv_cfg::{IntType, Span, Term};

use crate::{Dialect, Integers, Machine, Scalar};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rank {
    Bool,
    /// `char` without `signed` or `unsigned`.
    PlainChar,
    Char,
    Short,
    Int,
    /// gcc computes with a bit-field that is wider than `int` in that many bits.
    Bits(u32),
    Long,
    LongLong,
    Int128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Integer {
    pub rank: Rank,
    pub signed: bool,
}

impl Integer {
    pub const BOOL: Self = Self::unsigned(Rank::Bool);
    pub const CHAR: Self = Self::signed(Rank::PlainChar);
    pub const BYTE: Self = Self::unsigned(Rank::Char);
    pub const INT: Self = Self::signed(Rank::Int);

    pub const fn signed(rank: Rank) -> Self {
        Self { rank, signed: true }
    }

    pub const fn unsigned(rank: Rank) -> Self {
        Self { rank, signed: false }
    }

    pub fn c_name(self) -> String {
        let name = match self.rank {
            Rank::Bool => return "_Bool".into(),
            Rank::Char if self.signed => "signed char",
            Rank::PlainChar | Rank::Char => "char",
            Rank::Short => "short",
            Rank::Int => "int",
            Rank::Long => "long",
            Rank::LongLong | Rank::Bits(_) => "long long",
            Rank::Int128 => "__int128",
        };
        format!("{}{name}", if self.signed { "" } else { "unsigned " })
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Length {
    Unknown,
    Fixed(u64),
    Variable(Term),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Signature {
    pub result: Type,
    /// None without a prototype.
    pub parameters: Option<Vec<Type>>,
    pub variadic: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    Void,
    Int(Integer),
    Float {
        bytes: u64,
    },
    Pointer(Rc<Type>),
    Array(Rc<Type>, Length),
    /// A struct or union, by its index in [`Target::records`].
    Record(usize),
    Function(Rc<Signature>),
    /// A type that may be declared, but not used.
    Unsupported(Rc<str>),
}

/// Where a type's enum is defined, if it is one. An enum acts as its integer type, so this plays no
/// part in equality.
#[derive(Clone, Copy, Debug, Default)]
pub struct EnumOrigin(pub Option<Span>);

impl PartialEq for EnumOrigin {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Type {
    pub kind: Kind,
    pub constant: bool,
    pub volatile: bool,
    pub atomic: bool,
    /// Set by an attribute.
    pub alignment: Option<u64>,
    pub origin: EnumOrigin,
    /// An access of this type may reach any object.
    pub may_alias: bool,
}

impl From<Kind> for Type {
    fn from(kind: Kind) -> Self {
        Self {
            kind,
            constant: false,
            volatile: false,
            atomic: false,
            alignment: None,
            origin: EnumOrigin::default(),
            may_alias: false,
        }
    }
}

impl From<Integer> for Type {
    fn from(integer: Integer) -> Self {
        Kind::Int(integer).into()
    }
}

impl Type {
    pub fn pointer(self) -> Self {
        Kind::Pointer(Rc::new(self)).into()
    }

    /// Whether it is `const`, or an array of such.
    pub fn is_read_only(&self) -> bool {
        self.constant || self.innermost().constant
    }

    /// The type without its array dimensions.
    pub fn innermost(&self) -> &Self {
        if let Kind::Array(element, _) = &self.kind { element.innermost() } else { self }
    }

    /// Those of the arrays that it is, holds or points to.
    pub fn lengths(&self) -> impl Iterator<Item = &Length> {
        let derived = std::iter::successors(Some(self), |ty| match &ty.kind {
            Kind::Array(inner, _) | Kind::Pointer(inner) => Some(inner),
            _ => None,
        });
        derived.filter_map(|ty| if let Kind::Array(_, own) = &ty.kind { Some(own) } else { None })
    }

    pub fn unqualified(&self) -> Self {
        Self { origin: self.origin, ..self.kind.clone().into() }
    }

    /// For this type and each that it is derived from, the enum that it is. Two types that are equal
    /// but differ in these may or may not be compatible.
    pub fn enums(&self) -> Vec<Option<Span>> {
        let parts: Vec<&Self> = match &self.kind {
            Kind::Pointer(inner) | Kind::Array(inner, _) => vec![inner],
            Kind::Function(signature) => {
                signature.parameters.iter().flatten().chain([&signature.result]).collect()
            }
            _ => Vec::new(),
        };
        parts.into_iter().flat_map(Self::enums).chain([self.origin.0]).collect()
    }

    /// With the qualifiers of the object that it is part of.
    pub fn inside(&self, whole: &Self) -> Self {
        Self {
            constant: self.constant || whole.constant,
            volatile: self.volatile || whole.volatile,
            may_alias: self.may_alias || whole.may_alias,
            ..self.clone()
        }
    }

    pub fn integer(&self) -> Option<Integer> {
        if let Kind::Int(integer) = self.kind { Some(integer) } else { None }
    }

    pub fn pointee(&self) -> Option<&Self> {
        if let Kind::Pointer(pointee) = &self.kind { Some(pointee) } else { None }
    }

    pub fn is_aggregate(&self) -> bool {
        matches!(self.kind, Kind::Array(..) | Kind::Record(_))
    }

    /// The type of a parameter that is declared so.
    pub fn decayed(self) -> Self {
        match &self.kind {
            Kind::Array(element, _) => element.inside(&self).pointer(),
            Kind::Function(_) => self.pointer(),
            _ => self,
        }
    }
}

/// The bits of a bit-field, counted from the byte at its offset.
#[derive(Clone, Copy, Debug)]
pub struct BitField {
    pub shift: u32,
    pub width: u32,
    /// How many bytes before and after its container hold adjacent bit-fields, as far as one
    /// access of the machine can reach.
    pub neighbours: (u8, u8),
}

impl BitField {
    /// How many bits of the container are less significant.
    pub fn low_bits(self, is_big_endian: bool) -> u32 {
        if is_big_endian { self.container().bits - self.shift - self.width } else { self.shift }
    }

    /// The fewest whole bytes that hold it.
    pub fn container(self) -> IntType {
        IntType::unsigned((self.shift + self.width).next_multiple_of(8))
    }
}

#[derive(Clone, Debug)]
pub struct Field {
    /// None for an anonymous struct or union.
    pub name: Option<String>,
    pub ty: Type,
    pub offset: u64,
    pub bits: Option<BitField>,
}

#[derive(Clone, Debug, Default)]
pub struct Record {
    pub tag: Option<String>,
    pub is_union: bool,
    pub fields: Vec<Field>,
    /// None while the type is incomplete.
    pub size: Option<u64>,
    pub alignment: u64,
}

/// A scalar part of an object.
pub struct Leaf {
    /// As in `.items[2]`; empty for padding and for a scalar itself.
    pub path: String,
    pub offset: u64,
    pub ty: Type,
}

/// The machine, and the records defined so far.
pub struct Target {
    pub dialect: Dialect,
    pub integers: Integers,
    pub records: Vec<Record>,
}

impl Target {
    pub fn pointer_bytes(&self) -> u64 {
        self.dialect.machine.pointer.size
    }

    pub fn int_bytes(&self) -> u64 {
        self.dialect.machine.int.size
    }

    /// The integer promotions (C11 6.3.1.1).
    pub fn promoted(&self, integer: Integer) -> Integer {
        let is_as_wide = u64::from(self.int_type(integer).bits) == 8 * self.int_bytes();
        let signed = integer.signed || !is_as_wide;
        if integer.rank < Rank::Int { Integer { rank: Rank::Int, signed } } else { integer }
    }

    /// The type with the machine's sign, if it is plain `char`.
    pub fn plain(&self, integer: Integer) -> Integer {
        let is_plain = integer.rank == Rank::PlainChar;
        let signed = if is_plain { self.dialect.char_is_signed } else { integer.signed };
        Integer { signed, ..integer }
    }

    /// `size_t`, or with `signed`, `ptrdiff_t`.
    pub fn word(&self, signed: bool) -> Integer {
        let longs = self.dialect.machine.longs_in_size_t.min(2);
        Integer { rank: [Rank::Int, Rank::Long, Rank::LongLong][longs], signed }
    }

    /// Only its size and alignment are the compiler's.
    pub fn va_list(&self) -> Type {
        let word = Type::from(Kind::Void).pointer();
        match self.dialect.machine.va_list_size / self.pointer_bytes() {
            ..=1 => word,
            words => Kind::Array(word.into(), Length::Fixed(words)).into(),
        }
    }

    pub fn int_type(&self, integer: Integer) -> IntType {
        let bits = match integer.rank {
            Rank::Bool | Rank::PlainChar | Rank::Char => 8,
            Rank::Short => 16,
            Rank::Int => 8 * self.int_bytes() as u32,
            Rank::Bits(bits) => bits,
            Rank::Long => 8 * self.dialect.machine.long.size as u32,
            Rank::LongLong => 64,
            Rank::Int128 => 128,
        };
        let mathematical =
            integer.signed && integer.rank >= Rank::Int && self.integers != Integers::Wrap;
        IntType { bits, signed: integer.signed, mathematical }
    }

    /// The lowest-ranked type of a size.
    pub fn sized(&self, bytes: u64, signed: bool) -> Option<Integer> {
        let ranks = [Rank::Char, Rank::Short, Rank::Int, Rank::Long, Rank::LongLong, Rank::Int128];
        let mut integers = ranks.into_iter().map(|rank| Integer { rank, signed });
        integers.find(|integer| u64::from(self.int_type(*integer).bits) == 8 * bytes)
    }

    /// The usual arithmetic conversions (C11 6.3.1.8).
    pub fn common(&self, a: Integer, b: Integer) -> Integer {
        let (a, b) = (self.promoted(a), self.promoted(b));
        let order = |integer: Integer| (self.int_type(integer).bits, integer.rank);
        let (high, low) = if order(a) >= order(b) { (a, b) } else { (b, a) };
        let wider = self.int_type(high).bits > self.int_type(low).bits;
        Integer { rank: high.rank, signed: high.signed && (low.signed || wider) }
    }

    /// None for an incomplete type, or one whose size is only known when the program runs.
    pub fn size(&self, ty: &Type) -> Option<u64> {
        u64::try_from(self.size_term(ty)?.as_int()?).ok()
    }

    pub fn size_term(&self, ty: &Type) -> Option<Term> {
        Some(match &ty.kind {
            // As in GNU C.
            Kind::Void | Kind::Function(_) => Term::int(1),
            Kind::Int(integer) => Term::int(self.int_type(*integer).bits.next_power_of_two() / 8),
            Kind::Float { bytes } => Term::int(*bytes),
            Kind::Pointer(_) => Term::int(self.pointer_bytes()),
            Kind::Array(element, Length::Fixed(length)) => self.size_term(element)?.scale(*length),
            Kind::Array(element, Length::Variable(length)) => {
                self.size_term(element)?.times(length)
            }
            Kind::Record(record) => Term::int(self.records[*record].size?),
            Kind::Array(_, Length::Unknown) | Kind::Unsupported(_) => return None,
        })
    }

    pub fn alignment(&self, ty: &Type) -> u64 {
        ty.alignment.unwrap_or_else(|| match &ty.kind {
            Kind::Array(element, _) => self.alignment(element),
            Kind::Record(record) => self.records[*record].alignment.max(1),
            _ => self.scalar(ty).alignment,
        })
    }

    /// What `__alignof__` gives.
    pub fn preferred_alignment(&self, ty: &Type) -> u64 {
        match &ty.kind {
            Kind::Array(element, _) if ty.alignment.is_none() => self.preferred_alignment(element),
            Kind::Int(_) | Kind::Float { .. } if ty.alignment.is_none() => {
                self.scalar(ty).preferred_alignment
            }
            _ => self.alignment(ty),
        }
    }

    fn scalar(&self, ty: &Type) -> Scalar {
        let Machine { short, int, long, long_long, pointer, float, double, long_double, .. } =
            self.dialect.machine;
        let known: &[Scalar] = match ty.kind {
            Kind::Int(_) => &[short, int, long, long_long],
            Kind::Float { .. } => &[float, double, long_double],
            _ => &[pointer],
        };
        let size = self.size(ty).unwrap_or(1);
        let natural = Scalar { size, alignment: size, preferred_alignment: size };
        known.iter().copied().find(|scalar| scalar.size == size).unwrap_or(natural)
    }

    /// The member with a name, which may lie in an anonymous one: the indices that lead to it.
    pub fn member_path(&self, record: usize, name: &str) -> Option<Vec<usize>> {
        self.records[record].fields.iter().enumerate().find_map(|(index, field)| {
            match (&field.name, &field.ty.kind) {
                (Some(own), _) => (own == name).then(|| vec![index]),
                (None, Kind::Record(inner)) => {
                    Some([vec![index], self.member_path(*inner, name)?].concat())
                }
                (None, _) => None,
            }
        })
    }

    /// Scalars that cover every byte of a type once, or none if there would be more than `most`.
    /// A union is covered through a largest member, a pointer if it can be; bit-fields and padding are bytes.
    pub fn leaves(&self, ty: &Type, most: usize) -> Option<Vec<Leaf>> {
        let mut leaves = Vec::new();
        self.collect_leaves(
            Leaf { path: String::new(), offset: 0, ty: ty.clone() },
            &mut leaves,
            most,
        )?;
        Some(leaves)
    }

    fn collect_leaves(&self, mut whole: Leaf, leaves: &mut Vec<Leaf>, most: usize) -> Option<()> {
        let end = whole.offset + self.size(&whole.ty)?;
        let mut covered = whole.offset;
        // Where members share bytes, one that is volatile makes those bytes so.
        let mut byte = Type::from(Integer::BYTE);
        if let Kind::Record(record) = whole.ty.kind {
            let Record { is_union, fields, .. } = &self.records[record];
            byte.volatile = fields.iter().any(|field| field.ty.volatile && field.bits.is_some());
            whole.ty.volatile |= *is_union && fields.iter().any(|field| field.ty.volatile);
        }
        let mut part = |path: &str, offset: u64, ty: Option<&Type>| {
            let offset = whole.offset + offset;
            for gap in covered..offset {
                let ty = byte.inside(&whole.ty);
                self.collect_leaves(Leaf { path: String::new(), offset: gap, ty }, leaves, most)?;
            }
            let Some(ty) = ty else { return Some(()) };
            covered = offset + self.size(ty)?;
            self.collect_leaves(
                Leaf { path: format!("{}{path}", whole.path), offset, ty: ty.inside(&whole.ty) },
                leaves,
                most,
            )
        };
        match &whole.ty.kind {
            _ if end == whole.offset => Some(()),
            Kind::Array(element, _) => {
                let step = self.size(element)?;
                (0..(end - whole.offset) / step)
                    .try_for_each(|i| part(&format!("[{i}]"), i * step, Some(element)))
            }
            Kind::Record(record) => {
                let record = &self.records[*record];
                let mut fields: Vec<&Field> = (record.fields.iter())
                    .filter(|field| {
                        field.bits.is_none()
                            && !matches!(field.ty.kind, Kind::Array(_, Length::Unknown))
                    })
                    .collect();
                if record.is_union {
                    fields = fields
                        .into_iter()
                        .rev()
                        .max_by_key(|field| (self.size(&field.ty), field.ty.pointee().is_some()))
                        .into_iter()
                        .collect();
                }
                for field in fields {
                    let path = field.name.as_ref().map_or(String::new(), |name| format!(".{name}"));
                    part(&path, field.offset, Some(&field.ty))?;
                }
                part("", end - whole.offset, None)
            }
            _ => (leaves.len() < most).then(|| leaves.push(whole)),
        }
    }
}
