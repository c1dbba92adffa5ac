//! Models of the C library, written in C. `primitives.c` declares what a lowering must supply.
//!
//! To add a model, define the function in one of the C files. It then takes precedence over
//! whatever `catalogue.rs` says of its name. A new file, or a trait that C cannot express, is listed
//! here. A model must keep to all of this:
//!
//! - A proof must cover all that the real function may do, and a counterexample must need only what
//!   it does. The primitives mark what only a proof may see.
//! - It stands below what it uses, and calls no other model by its public name, since a program may
//!   define that name. What models share is `static`, and its name starts with `__bwbv_`.
//! - Each declaration and definition starts at the left margin, and no other line starts there with
//!   a name: `items.rs` finds them so.
//! - No preprocessor sees it, so it has no directive or macro, and only `//` comments.
//! - `unsigned long` is `size_t`, and `char` may have either sign. Its types need not be those of the
//!   header: a `FILE *` is a `void *` named `stream`, and an `off_t` is a `long long`.
//! - `tests/cli/libc.c` compares only the models that it lists with glibc, so add a call there.
//! - The table in `docs/semantics.md` names it.
//! - A change to its loops or variables must leave `tests/certificates` accepted.

pub(crate) mod catalogue;
mod items;

pub(crate) use items::may_set_errno;
pub use items::{excerpt, file_of, is_of_streams};

pub(crate) const ERRNO: &str = "__bwbv_errno";
/// What a call before the entry function may have changed.
pub(crate) const KEPT_BETWEEN_CALLS: [&str; 2] = [ERRNO, "__bwbv_token_rest"];
pub(crate) const PROOFS_ONLY: &str = "__bwbv_proofs_only";
pub const STREAM_BYTE: &str = "__bwbv_stream_byte";
pub const STREAM_LEFT: &str = "__bwbv_stream_left";

/// A file's name and its text, with comments blanked, since no preprocessor sees it.
macro_rules! source {
    ($name:literal) => {{
        const BYTES: &[u8] = &without_comments(*include_bytes!($name));
        match str::from_utf8(BYTES) {
            Ok(text) => ($name, text),
            Err(_) => panic!("a model is not UTF-8"),
        }
    }};
}

/// In this order, they form one translation unit that needs no preprocessor.
pub const SOURCES: [(&str, &str); 7] = [
    source!("primitives.c"),
    source!("ctype.c"),
    source!("string.c"),
    source!("stdlib.c"),
    source!("byte_order.c"),
    source!("stream.c"),
    source!("file.c"),
];

/// C cannot say what these write, so the lowering adds that to `__bwbv_scan`.
pub const SCANNERS: [&str; 4] = ["scanf", "fscanf", "vscanf", "vfscanf"];

pub(crate) fn scan_format_position(scanner: &str) -> usize {
    usize::from(scanner.contains("fscanf"))
}

/// These free or resize memory that the program has allocated.
pub(crate) const RESIZERS: [&str; 3] = ["realloc", "getline", "getdelim"];

/// Their results come from `malloc`, and are the program's to free.
pub(crate) const DUPLICATORS: [&str; 2] = ["strdup", "strndup"];

/// Whether a function opens descriptors that read what the program writes.
pub(crate) fn makes_pipe(function: &str) -> bool {
    ["pipe", "pipe2", "socketpair"].contains(&function)
}

/// Whether a function lets the program read what it has written to a file.
pub(crate) fn may_read_again(function: &str) -> bool {
    ["open", "seek", "rewind"].iter().any(|word| function.contains(word))
}

/// Whether a function's model is for little-endian machines, and it does nothing on others.
pub(crate) fn swaps_bytes(function: &str) -> bool {
    file_of(function) == Some("byte_order.c")
}

const fn without_comments<const N: usize>(mut text: [u8; N]) -> [u8; N] {
    let (mut at, mut in_comment) = (0, false);
    while at + 1 < N {
        in_comment = text[at] != b'\n' && (in_comment || text[at] == b'/' && text[at + 1] == b'/');
        if in_comment {
            text[at] = b' ';
        }
        at += 1;
    }
    text
}
