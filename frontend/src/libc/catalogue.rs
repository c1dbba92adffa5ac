//! What is known of the C library's functions that have no model. A model in one of the C files
//! takes precedence over what is said here.

use crate::normalise::is_listed;

/// They lead to what the library keeps to itself.
pub const STANDARD_STREAMS: [&str; 4] = ["stdin", "stdout", "stderr", "_impure_ptr"];
/// The tags of `FILE` in glibc, newlib and avr-libc. The models do not keep its members.
pub const STREAM_TAGS: [&str; 3] = ["_IO_FILE", "__sFILE", AVR_STREAM_TAG];
/// Such a stream is read by calling a function of the program.
pub const AVR_STREAM_TAG: &str = "__file";
pub const FAILED_ASSERTIONS: [&str; 4] =
    ["__assert_fail", "__assert", "__assert_perror_fail", "__assert_func"];
const EXITS: [&str; 7] = ["exit", "_exit", "_Exit", "quick_exit", "abort", "trap", "unreachable"];
pub const PRINTERS: [&str; 13] = [
    "printf", "fprintf", "dprintf", "vprintf", "vfprintf", "puts", "fputs", "putchar", "putc",
    "fputc", "fwrite", "fflush", "perror",
];
pub const FORMATTERS: [&str; 4] = ["sprintf", "snprintf", "vsprintf", "vsnprintf"];
/// Each of these runs the program's code in a way that a plain call and return does not model.
pub const CONTROL: &str = "setjmp _setjmp __sigsetjmp sigsetjmp longjmp siglongjmp swapcontext \
    pthread_create thrd_create fork vfork signal sigaction atexit qsort \
    bsearch pthread_once call_once on_exit at_quick_exit __cxa_atexit \
    qsort_r lfind tsearch twalk nftw clone getcontext setcontext makecontext _longjmp";
/// Each of these opens a stream through which the program's own memory or functions are reached.
pub const MEMORY_STREAMS: &str = "fmemopen fopencookie funopen open_memstream open_wmemstream";
/// A compiler or the C library may call a project's own definition of these when it prints.
pub const OUTPUT_HOOKS: &str = "_write _write_r fputc fputs fwrite putchar puts";
/// The same, when it reads.
pub const INPUT_HOOKS: [&str; 2] = ["_read", "_read_r"];
/// The same, when it copies, compares or allocates.
const OTHER_HOOKS: &str = "_sbrk _sbrk_r memcmp memcpy memmove memset strlen";
/// Functions without a model that leave every stream that is read as it was.
const WRITERS_AND_SLEEPERS: [&str; 8] =
    ["write", "writev", "send", "sendto", "sleep", "usleep", "nanosleep", "poll"];

pub fn is_printer(function: &str) -> bool {
    PRINTERS.contains(&function) || FORMATTERS.contains(&function)
}

/// Which argument of a printer is its format, if it has one.
pub fn format_position(function: &str) -> Option<usize> {
    let stem = function.strip_suffix("printf").filter(|_| is_printer(function))?;
    Some(match stem.trim_start_matches('v') {
        "" => 0,
        "sn" => 2,
        _ => 1,
    })
}

/// Which argument is the stream or descriptor that a function writes to, if it has one.
pub fn output_position(function: &str) -> Option<usize> {
    match function.trim_end_matches("_unlocked") {
        "dprintf" | "fprintf" | "pwrite" | "pwrite64" | "vdprintf" | "vfprintf" | "write"
        | "writev" => Some(0),
        "fputc" | "fputs" | "putc" => Some(1),
        "fwrite" => Some(3),
        _ => None,
    }
}

/// Whether a label names a version of the same function, as `fopen64` and `__isoc99_scanf` do.
pub fn is_version_of(function: &str, label: &str) -> bool {
    let stem = label.split('$').next().unwrap_or(label);
    [stem, stem.trim_end_matches("64")].iter().any(|own| {
        own.strip_suffix(function).is_some_and(|prefix| prefix.is_empty() || prefix.ends_with('_'))
    })
}

/// `trap` and `unreachable` are only known as builtins.
pub fn exits(function: &str) -> bool {
    let plain = function.strip_prefix("__builtin_").unwrap_or(function);
    EXITS.contains(&plain) && !matches!(function, "trap" | "unreachable")
}

pub fn spares_streams(function: &str) -> bool {
    WRITERS_AND_SLEEPERS.contains(&function) || is_printer(function)
}

/// Whether a project's own definition may be called where no source has a call of it.
pub fn is_hook(function: &str) -> bool {
    is_listed(OUTPUT_HOOKS, function)
        || INPUT_HOOKS.contains(&function)
        || is_listed(OTHER_HOOKS, function)
        || function.starts_with("__aeabi_")
}

/// Those of [`OUTPUT_HOOKS`] that a call of a function may lead to.
pub fn output_hooks(function: &str) -> impl Iterator<Item = &'static str> {
    let (prints, writes) = (PRINTERS.contains(&function), function == "write");
    OUTPUT_HOOKS.split(' ').filter(move |hook| prints || writes && hook.starts_with("_write"))
}
