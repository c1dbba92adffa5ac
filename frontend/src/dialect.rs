//! What a compiler and its flags decide about the meaning of C.

use crate::DataModel;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Dialect {
    pub data_model: DataModel,
    pub char_is_signed: bool,
    /// `-fwrapv` or `-fno-strict-overflow`.
    pub signed_wraps: bool,
    pub strict_aliasing: bool,
    pub short_enums: bool,
    /// Whether `inline` means what it did in GNU C89.
    pub gnu_inline: bool,
}
