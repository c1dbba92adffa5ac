//! Reads the dialect off a compiler's flags and predefined macros.

use rustc_hash::FxHashMap;

use crate::error::{Diagnostic, Error, Result};
use crate::{DataModel, Dialect};

/// What a compiler defines before it reads a file.
pub struct Predefined(FxHashMap<String, String>);

impl Predefined {
    /// Reads the output of `-dM`.
    pub fn new(listing: &str) -> Self {
        let definitions = listing.lines().filter_map(|line| {
            let (name, value) = line.strip_prefix("#define ")?.split_once(' ')?;
            Some((name.into(), value.into()))
        });
        Self(definitions.collect())
    }

    pub fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn value(&self, name: &str) -> &str {
        self.0.get(name).map_or("?", String::as_str)
    }

    pub fn dialect(&self, flags: &[String]) -> Result<Dialect> {
        // Of flags that contradict each other, the last one counts.
        let is_on = |on: &[&str], off: &[&str]| {
            let is_among = |names: &[&str], flag: &str| {
                names.contains(&flag.split_once('=').map_or(flag, |(name, _)| name))
            };
            let last = flags.iter().rfind(|flag| is_among(on, flag) || is_among(off, flag));
            last.map(|flag| is_among(on, flag))
        };
        let data_model = self.data_model()?;
        let is_set = |on: &[&str], off: &[&str]| is_on(on, off) == Some(true);
        let has_other_characters = flags.iter().any(|flag| {
            flag.strip_prefix("-fexec-charset=")
                .is_some_and(|set| !set.eq_ignore_ascii_case("utf-8"))
        });
        let obstacles = [
            (self.value("__BYTE_ORDER__") != "__ORDER_LITTLE_ENDIAN__", "a big-endian target"),
            (is_set(&["-fpack-struct"], &["-fno-pack-struct"]), "-fpack-struct"),
            (is_set(&["-fsso-struct"], &[]), "-fsso-struct"),
            (is_set(&["-malign-double"], &["-mno-align-double"]), "-malign-double"),
            (has_other_characters, "-fexec-charset"),
            (
                is_on(&["-mms-bitfields"], &["-mno-ms-bitfields"]).unwrap_or(self.has("_WIN32")),
                "Microsoft's layout of bit-fields",
            ),
            (
                is_set(
                    &["-funsigned-bitfields", "-fno-signed-bitfields"],
                    &["-fsigned-bitfields", "-fno-unsigned-bitfields"],
                ),
                "-funsigned-bitfields",
            ),
        ];
        if let Some((_, obstacle)) = obstacles.iter().find(|(is_met, _)| *is_met) {
            return Err(unsupported(obstacle));
        }
        Ok(Dialect {
            data_model,
            char_is_signed: !self.has("__CHAR_UNSIGNED__"),
            signed_wraps: is_set(
                &["-fwrapv", "-fno-strict-overflow"],
                &["-fno-wrapv", "-fstrict-overflow", "-ftrapv"],
            ),
            strict_aliasing: !is_set(&["-fno-strict-aliasing"], &["-fstrict-aliasing"]),
            short_enums: is_on(&["-fshort-enums"], &["-fno-short-enums"])
                .unwrap_or(self.value("__ARM_SIZEOF_MINIMAL_ENUM") == "1"),
            gnu_inline: self.has("__GNUC_GNU_INLINE__"),
        })
    }

    fn data_model(&self) -> Result<DataModel> {
        let sizes = ["SHORT", "INT", "LONG", "LONG_LONG", "POINTER"]
            .map(|name| self.value(&format!("__SIZEOF_{name}__")));
        match (self.value("__CHAR_BIT__"), sizes) {
            ("8", ["2", "4", "8", "8", "8"]) => Ok(DataModel::Lp64),
            ("8", ["2", "4", "4", "8", "4"]) => Ok(DataModel::Ilp32),
            ("?", _) => Err(unsupported("a compiler that does not state its sizes as gcc does")),
            (bits, [_, int, long, _, pointer]) => Err(unsupported(&format!(
                "a target whose int, long and pointers have {int}, {long} and {pointer} bytes of \
                 {bits} bits"
            ))),
        }
    }
}

fn unsupported(what: &str) -> Error {
    Error::Unsupported(Box::new(Diagnostic::new(format!("{what} is not supported"), None)))
}
