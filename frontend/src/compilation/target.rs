//! Asks a compiler for its dialect.
//!
//! Its macros give the sizes. The rest is read off which of some static assertions fail, since
//! that works alike for every target.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use itertools::{Itertools, iproduct};
use rustc_hash::FxHashMap;

use super::flags::{RENAMING, bears_on_target};
use crate::Dialect;
use crate::dialect::{Machine, Scalar};
use crate::error::{Error, Result};
use crate::preprocess::Invocation;

const TYPES: [(&str, &str); 8] = [
    ("SHORT", "short"),
    ("INT", "int"),
    ("LONG", "long"),
    ("LONG_LONG", "long long"),
    ("POINTER", "void *"),
    ("FLOAT", "float"),
    ("DOUBLE", "double"),
    ("LONG_DOUBLE", "long double"),
];
const VA_LIST: &str = "sizeof(__builtin_va_list)";
const ENUM: &str = "sizeof(enum { bwbv_only })";
const THREE_FIELDS: &str = "sizeof(struct { char a : 5, b : 5, c : 5; })";
const UNNAMED_FIELD: &str = "_Alignof(struct { char a; int : 1; })";
const POSSIBLE_VALUES: [u64; 8] = [1, 2, 3, 4, 8, 16, 24, 32];

/// By the compiler, and those of its flags that choose the target.
static KNOWN: Mutex<BTreeMap<(PathBuf, Vec<String>), Dialect>> = Mutex::new(BTreeMap::new());

pub fn dialect(invocation: &Invocation, flags: &[String]) -> Result<Dialect> {
    let flags = flags.iter().filter(|flag| bears_on_target(flag)).cloned().collect_vec();
    let key = (invocation.compilers[0].clone(), flags.clone());
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    if let Some(dialect) = known.get(&key) {
        return Ok(*dialect);
    }
    let dialect = Answers::of(invocation, &flags)?.dialect(&flags)?;
    known.insert(key, dialect);
    Ok(dialect)
}

/// The predefined macros, and the values of some constant expressions.
struct Answers(FxHashMap<String, String>);

impl Answers {
    fn of(invocation: &Invocation, flags: &[String]) -> Result<Self> {
        let arguments = flags.iter().map(String::as_str).chain(["-E", "-dM", "-w", "-x", "c", "-"]);
        let listing =
            invocation.run(&arguments.map(Into::into).collect_vec(), String::new(), None)?;
        let macros = listing.lines().filter_map(|line| {
            let (name, value) = line.strip_prefix("#define ")?.split_once(' ')?;
            Some((name.into(), value.into()))
        });
        let mut answers = Self(macros.collect());

        let alignments = iproduct!(["_Alignof", "__alignof__"], TYPES);
        let questions = alignments.map(|(operator, (_, name))| format!("{operator}({name})"));
        let questions =
            questions.chain([VA_LIST, ENUM, THREE_FIELDS, UNNAMED_FIELD].map(Into::into));
        let guesses = questions.cartesian_product(POSSIBLE_VALUES).collect_vec();
        let text = guesses.iter().enumerate().map(|(index, (question, value))| {
            format!("void f{index}(void) {{ _Static_assert({question} != {value}, \"\"); }}\n")
        });
        let unpacked = flags.iter().filter(|flag| !flag.contains("pack-struct")).cloned();
        let is_clang = answers.has("__clang__");
        for (line, _) in invocation.failed_assertions(unpacked, is_clang, text.collect())? {
            answers
                .0
                .extend(guesses.get(line).map(|(own, value)| (own.clone(), value.to_string())));
        }
        Ok(answers)
    }

    fn has(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    fn text(&self, name: &str) -> &str {
        self.0.get(name).map_or("", String::as_str)
    }

    fn number(&self, name: &str) -> Result<u64> {
        let unknown =
            |_| Error::unsupported(&format!("a compiler that does not tell {name}"), None);
        self.text(name).parse().map_err(unknown)
    }

    fn machine(&self) -> Result<Machine> {
        let [short, int, long, long_long, pointer, float, double, long_double] =
            TYPES.map(|(size, name)| {
                Ok(Scalar {
                    size: self.number(&format!("__SIZEOF_{size}__"))?,
                    alignment: self.number(&format!("_Alignof({name})"))?,
                    preferred_alignment: self.number(&format!("__alignof__({name})"))?,
                })
            });
        Ok(Machine {
            short: short?,
            int: int?,
            long: long?,
            long_long: long_long?,
            pointer: pointer?,
            float: float?,
            double: double?,
            long_double: long_double?,
            va_list_size: self.number(VA_LIST)?,
            largest_alignment: if self.has("__x86_64__") || self.has("__i386__") {
                16
            } else {
                self.number("__BIGGEST_ALIGNMENT__")?
            },
            longs_in_size_t: self.text("__SIZE_TYPE__").matches("long").count(),
            is_big_endian: self.text("__BYTE_ORDER__") == "__ORDER_BIG_ENDIAN__",
            bit_fields_straddle: self.number(THREE_FIELDS)? == 2,
            unnamed_bit_fields_align: self.number(UNNAMED_FIELD)? > 1,
        })
    }

    fn dialect(&self, flags: &[String]) -> Result<Dialect> {
        // Of flags that contradict each other, the last one counts.
        let is_on = |on: &[&str], off: &[&str]| {
            let last = flags.iter().rfind(|flag| on.iter().chain(off).any(|name| name == flag));
            last.map(|flag| on.contains(&flag.as_str()))
        };
        let is_set = |on: &[&str], off: &[&str]| is_on(on, off) == Some(true);
        let value = |name: &str| flags.iter().rev().find_map(|flag| flag.strip_prefix(name));
        let machine = self.machine()?;
        let sizes = [machine.short, machine.int, machine.long, machine.long_long, machine.pointer];
        let obstacles = [
            (
                self.text("__CHAR_BIT__") != "8"
                    || !matches!(sizes.map(|own| own.size), [2, 2 | 4, 4 | 8, 8, 2 | 4 | 8]),
                "a target with integers of these sizes",
            ),
            (self.text("__BYTE_ORDER__").contains("PDP"), "the byte order of the PDP-11"),
            (value(RENAMING).is_some(), "the linker's --wrap or --defsym"),
            (value("-fsso-struct").is_some(), "-fsso-struct"),
            (value("-fwide-exec-charset").is_some(), "-fwide-exec-charset"),
            (is_set(&["-fplan9-extensions"], &["-fno-plan9-extensions"]), "-fplan9-extensions"),
            (
                value("-fexec-charset=").is_some_and(|set| !set.eq_ignore_ascii_case("utf-8")),
                "-fexec-charset",
            ),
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
            return Err(Error::unsupported(obstacle, None));
        }
        Ok(Dialect {
            machine,
            char_is_signed: !self.has("__CHAR_UNSIGNED__"),
            wchar_size: self.number("__SIZEOF_WCHAR_T__")?,
            wchar_is_signed: !self.text("__WCHAR_TYPE__").contains("unsigned"),
            signed_wraps: is_set(
                &["-fwrapv", "-fno-strict-overflow"],
                &["-fno-wrapv", "-fstrict-overflow", "-ftrapv"],
            ),
            strict_aliasing: !is_set(&["-fno-strict-aliasing"], &["-fstrict-aliasing"]),
            short_enums: self.number(ENUM)? == 1,
            packs_structs: is_set(&["-fpack-struct"], &["-fno-pack-struct"]),
            largest_member_alignment: value("-fpack-struct=").and_then(|bytes| bytes.parse().ok()),
            gnu_inline: self.has("__GNUC_GNU_INLINE__"),
            is_clang: self.has("__clang__"),
            is_x86: self.has("__x86_64__") || self.has("__i386__"),
            optimises: self.has("__OPTIMIZE__"),
        })
    }
}
