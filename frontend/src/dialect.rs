//! What a compiler and its flags decide about the meaning of C.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::DataModel;

/// In bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Scalar {
    pub size: u64,
    /// As a member.
    pub alignment: u64,
    /// What `__alignof__` gives.
    pub preferred_alignment: u64,
}

/// The machine's types. Files can only be linked if they agree in these.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Machine {
    pub short: Scalar,
    pub int: Scalar,
    pub long: Scalar,
    pub long_long: Scalar,
    pub pointer: Scalar,
    pub float: Scalar,
    pub double: Scalar,
    pub long_double: Scalar,
    pub va_list_size: u64,
    /// What `aligned` means without an argument.
    pub largest_alignment: u64,
    /// How often `long` stands in the name of `size_t`.
    pub longs_in_size_t: usize,
    pub is_big_endian: bool,
    /// A bit-field may lie across the boundaries of its type.
    pub bit_fields_straddle: bool,
    /// A bit-field without a name aligns its struct.
    pub unnamed_bit_fields_align: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Dialect {
    pub machine: Machine,
    pub char_is_signed: bool,
    pub wchar_size: u64,
    pub wchar_is_signed: bool,
    /// `-fwrapv` or `-fno-strict-overflow`.
    pub signed_wraps: bool,
    pub strict_aliasing: bool,
    pub short_enums: bool,
    /// `-fpack-struct`.
    pub packs_structs: bool,
    /// `-fpack-struct=N`.
    pub largest_member_alignment: Option<u64>,
    /// Whether `inline` means what it did in GNU C89.
    pub gnu_inline: bool,
    pub is_clang: bool,
    pub is_x86: bool,
    pub optimises: bool,
}

impl Dialect {
    /// That of gcc under the System V ABIs for x86, with no flags.
    pub fn x86(model: DataModel) -> Self {
        let word = if model == DataModel::Lp64 { 8 } else { 4 };
        let scalar =
            |size: u64| Scalar { size, alignment: size.min(word), preferred_alignment: size };
        let extended = if word == 8 { 16 } else { 4 };
        Self {
            machine: Machine {
                short: scalar(2),
                int: scalar(4),
                long: scalar(word),
                long_long: scalar(8),
                pointer: scalar(word),
                float: scalar(4),
                double: scalar(8),
                long_double: Scalar {
                    size: 8 + word,
                    alignment: extended,
                    preferred_alignment: extended,
                },
                va_list_size: if word == 8 { 24 } else { 4 },
                largest_alignment: 16,
                longs_in_size_t: usize::from(word == 8),
                is_big_endian: false,
                bit_fields_straddle: false,
                unnamed_bit_fields_align: false,
            },
            char_is_signed: true,
            wchar_size: 4,
            wchar_is_signed: true,
            signed_wraps: false,
            strict_aliasing: true,
            short_enums: false,
            packs_structs: false,
            largest_member_alignment: None,
            gnu_inline: false,
            is_clang: false,
            is_x86: true,
            optimises: false,
        }
    }

    /// The same without the choices that only bear on speed, on aliasing or on linkage.
    pub fn meaning(self) -> Self {
        Self { strict_aliasing: true, gnu_inline: false, optimises: false, ..self }
    }
}

impl Machine {
    /// The usual name for the widths of `int`, `long` and pointers, such as `LP64`.
    pub fn data_model(&self) -> String {
        match [self.int, self.long, self.pointer].map(|scalar| 8 * scalar.size) {
            [32, 64, 64] => "LP64".into(),
            [32, 32, 32] => "ILP32".into(),
            [32, 32, 64] => "LLP64".into(),
            [16, 32, 16] => "IP16L32".into(),
            [int, long, pointer] => format!("I{int}L{long}P{pointer}"),
        }
    }
}

/// The data model, and how the rest differs from x86.
impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let traits = [
            (self.machine.int.size == 2, "int of 16 bits"),
            (self.machine.is_big_endian, "big-endian"),
            (!self.char_is_signed, "char is unsigned"),
            (self.short_enums, "short enums"),
            (self.packs_structs || self.largest_member_alignment.is_some(), "packed structs"),
        ];
        f.write_str(&self.machine.data_model())?;
        traits.iter().filter(|(holds, _)| *holds).try_for_each(|(_, text)| write!(f, ", {text}"))
    }
}
