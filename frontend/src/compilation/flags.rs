//! Picks the compiler's flags that bear on what a file means. Any other might write a file or run
//! a program, so what is not listed here is dropped.

use std::path::Path;

/// These take a path, joined or as the next argument. A flag comes before its prefixes.
const WITH_PATH: [&str; 12] = [
    "-include",
    "-imacros",
    "-isystem",
    "-iquote",
    "-idirafter",
    "-isysroot",
    "-iprefix",
    "-iwithprefixbefore",
    "-iwithprefix",
    "-imultilib",
    "--sysroot",
    "-I",
];
/// The long spellings of flags with a value.
const SYNONYMS: [(&str, &str); 8] = [
    ("--include-directory", "-I"),
    ("--include", "-include"),
    ("--imacros", "-imacros"),
    ("--define-macro", "-D"),
    ("--undefine-macro", "-U"),
    ("--sysroot", "--sysroot"),
    ("--target", "-target"),
    ("--std", "-std="),
];
const PLAIN: [&str; 7] =
    ["-ansi", "-nostdinc", "-nostdlibinc", "-nobuiltininc", "-undef", "-pthread", "-trigraphs"];
/// Each is kept as `-fNAME`, `-fno-NAME` or `-fNAME=VALUE`.
const FEATURES: [&str; 36] = [
    "PIC",
    "PIE",
    "asm",
    "builtin",
    "common",
    "dollars-in-identifiers",
    "exec-charset",
    "fast-math",
    "freestanding",
    "gnu89-inline",
    "hosted",
    "input-charset",
    "ms-extensions",
    "openacc",
    "openmp",
    "pack-struct",
    "pic",
    "pie",
    "plan9-extensions",
    "short-enums",
    "short-wchar",
    "signed-bitfields",
    "signed-char",
    "single-precision-constant",
    "sso-struct",
    "stack-protector",
    "stack-protector-all",
    "stack-protector-explicit",
    "stack-protector-strong",
    "strict-aliasing",
    "strict-overflow",
    "trapv",
    "unsigned-bitfields",
    "unsigned-char",
    "wide-exec-charset",
    "wrapv",
];
/// It stands for each flag that has the linker give a name another meaning.
pub const RENAMING: &str = "-Wl,--wrap";
/// These are dropped with the next argument, which might look like a flag.
const DROPPED_WITH_VALUE: [&str; 16] = [
    "-o",
    "-MF",
    "-MT",
    "-MQ",
    "-MJ",
    "-Xlinker",
    "-Xassembler",
    "-Xanalyzer",
    "-wrapper",
    "-include-pch",
    "-isystem-after",
    "-mllvm",
    "-mmlir",
    "-main-file-name",
    "-meabi",
    "-mthread-model",
];

/// The flags to keep, in their order. Each is one argument, with its value joined to it.
pub fn meaningful(flags: &[String]) -> Vec<String> {
    let mut rest = flags.iter().flat_map(|flag| unwrapped(flag));
    let mut kept = Vec::new();
    while let Some(flag) = rest.next() {
        let value = DROPPED_WITH_VALUE.contains(&flag).then(|| rest.next());
        let for_linker =
            flag.strip_prefix("-Wl,").or(value.flatten().filter(|_| flag == "-Xlinker"));
        if for_linker.is_some_and(renames_symbols) {
            kept.push(RENAMING.into());
        } else if value.is_some() {
            continue;
        } else if let Some((name, joined)) = with_value(flag) {
            kept.extend(joined.or_else(|| rest.next()).and_then(|value| spelled(name, value)));
        } else if is_kept_alone(flag) {
            kept.push(flag.into());
        } else if let Some(feature) = flag.strip_prefix("--") {
            kept.extend(Some(format!("-f{feature}")).filter(|own| is_kept_alone(own)));
        }
    }
    kept
}

fn renames_symbols(for_linker: &str) -> bool {
    let mut names = for_linker.split([',', '=']).filter(|own| own.starts_with('-'));
    names.any(|own| matches!(own.trim_start_matches('-'), "wrap" | "defsym"))
}

/// Whether a kept flag may change the target or the language, and not only macros and headers.
pub fn bears_on_target(flag: &str) -> bool {
    !["-I", "-i", "-D", "-U", "-undef"].iter().any(|prefix| flag.starts_with(prefix))
}

/// A kept flag as its name and a path, if the path starts at the compiler's folder.
pub fn path_in<'a>(flag: &'a str, directory: &Path) -> Option<(&'a str, &'a Path)> {
    let (name, value) = with_value(flag)?;
    let value = value.filter(|value| !value.starts_with(['=', '$', '-']))?;
    let starts_there = match name {
        "-iwithprefix" | "-iwithprefixbefore" | "-imultilib" | "-iprefix" => false,
        // Else it is looked for as a header is.
        "-include" | "-imacros" => directory.join(value).exists(),
        _ => WITH_PATH.contains(&name),
    };
    starts_there.then(|| (&flag[..flag.len() - value.len()], Path::new(value)))
}

/// What the driver hands on to the preprocessor is picked like the rest.
fn unwrapped(flag: &str) -> Vec<&str> {
    match flag.strip_prefix("-Wp,") {
        Some(list) => list.split(',').collect(),
        None if matches!(flag, "-Xpreprocessor" | "-Xclang") => Vec::new(),
        None => vec![flag],
    }
}

/// The name of a flag that takes a value, and the value if it is joined to it.
fn with_value(flag: &str) -> Option<(&'static str, Option<&str>)> {
    if flag.starts_with("--") {
        let (long, value) = flag.split_once('=').map_or((flag, None), |(a, b)| (a, Some(b)));
        return SYNONYMS.iter().find(|(name, _)| *name == long).map(|(_, name)| (*name, value));
    }
    WITH_PATH.into_iter().chain(["-D", "-U", "-std=", "-target"]).find_map(|name| {
        let value = flag.strip_prefix(name)?;
        Some((name, (!value.is_empty()).then_some(value)))
    })
}

/// The driver passes a value on as an argument of its own, where `@FILE` would bring in flags.
fn spelled(name: &str, value: &str) -> Option<String> {
    let is_path = WITH_PATH.contains(&name);
    let guard = match value.chars().next()? {
        '-' if name == "-I" && value == "-" => "",
        '@' | '-' if is_path => "./",
        '@' | '-' => return None,
        _ => "",
    };
    let name = match name {
        "--sysroot" => "--sysroot=",
        "-target" => "--target=",
        _ => name,
    };
    Some(format!("{name}{guard}{value}"))
}

fn is_kept_alone(flag: &str) -> bool {
    let is_simple = flag.chars().all(|c| c.is_ascii_alphanumeric() || "-_=+.,".contains(c));
    let is_listed = match flag.split_at_checked(2) {
        Some(("-f", feature)) => {
            let feature = feature.strip_prefix("no-").unwrap_or(feature);
            FEATURES.contains(&feature.split_once('=').map_or(feature, |(name, _)| name))
        }
        Some(("-m", machine)) => {
            !["odule", "llvm", "igrate"].iter().any(|m| machine.starts_with(m))
        }
        Some(("-O", level)) => level.len() <= 1 || level == "fast",
        _ => PLAIN.contains(&flag),
    };
    is_simple && is_listed
}

#[cfg(test)]
mod tests {
    use super::meaningful;

    #[test]
    fn only_flags_that_bear_on_meaning_are_kept() {
        for (given, expected) in [
            ("-c a.c -o a.o -g -Wall -Werror -O2 -std=c99", "-O2 -std=c99"),
            ("-I inc -Iother -D A=1 -UB -include c.h", "-Iinc -Iother -DA=1 -UB -includec.h"),
            ("--sysroot /s --include=c.h -target arm", "--sysroot=/s -includec.h --target=arm"),
            ("-MD -MF -Dx -MT t -Wp,-MD,a.d,-DA -save-temps -fdump-tree-all", "-DA"),
            ("-fplugin=p.so -wrapper w -B bin -Bbin -specs=s --specs s @more", ""),
            ("-Xclang -load -Xclang p.so -mllvm -m32 -Xlinker -Ix", ""),
            ("-Xclang -include-pch -Xclang h.pch -Xclang -include -Xclang h", "-includeh"),
            ("-I @more -D @more -include -fplugin=p", "-I./@more -include./-fplugin=p"),
            ("-m32 -fno-strict-aliasing -fwrapv -flto", "-m32 -fno-strict-aliasing -fwrapv"),
            ("--unsigned-char --version -Wl,-Map=wrap,-O1", "-funsigned-char"),
            ("-Wl,-O1,--wrap=f -Xlinker --defsym=f=g", "-Wl,--wrap -Wl,--wrap"),
            ("-I", ""),
        ] {
            let given: Vec<String> = given.split(' ').map(Into::into).collect();
            let kept = meaningful(&given);
            assert_eq!(kept.join(" "), expected);
            assert_eq!(meaningful(&kept), kept);
        }
    }
}
