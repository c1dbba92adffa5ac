//! What is known of the C library's functions that have no model.

use crate::normalise::is_listed;

/// Their results, and what they write, follow from their arguments.
const COMPUTED: &str = "__isoc99_sscanf __isoc99_vsscanf a64l asprintf basename bcmp bcopy bsearch \
    crypt dirname div ffs ffsl ffsll fnmatch imaxabs imaxdiv index inet_addr inet_aton inet_ntop \
    inet_pton isascii ldiv lfind lldiv lsearch mblen mbstowcs mbtowc memfrob qsort qsort_r rindex \
    snprintf sprintf sscanf strerror strlcat strlcpy strverscmp strxfrm swab tdelete tdestroy tfind \
    toascii towlower towupper tsearch twalk vasprintf vsnprintf vsprintf vsscanf wcscat wcschr \
    wcscmp wcscpy wcslen wcsncmp wcsncpy wcstombs wctomb wmemcmp wmemcpy wmemset";
/// These come with the suffixes `f` and `l` too.
const MATHEMATICAL: &str = "acos asin atan atan2 cbrt ceil copysign cos cosh exp exp2 fabs floor \
    fmax fmin fmod frexp hypot ilogb ldexp llrint llround log log10 log2 lrint lround modf pow rint \
    round sin sinh sqrt tan tanh trunc";
/// These ask the system, or tell it something.
const SYSTEM_CALLS: &str = "access bind chdir chmod clock clock_gettime connect dup dup2 fileno \
    fstat fsync ftruncate getcwd getenv getpid getrandom getsockopt gettimeofday getuid isatty \
    listen lstat mkdir nanosleep pipe poll pwrite rand rand_r random remove rename rmdir \
    sched_yield select send sendto setsockopt shutdown sleep srand srandom stat sysconf syslog \
    time unlink usleep wait waitpid write writev";
/// These call what they are handed, or keep it.
const VISITORS: &str = "bsearch lfind lsearch qsort qsort_r tdelete tdestroy tfind tsearch twalk";

/// No counterexample may choose what such a function gives.
pub fn is_computed(function: &str) -> bool {
    let stem = function.strip_suffix(['f', 'l']).unwrap_or(function);
    is_listed(COMPUTED, function) || [function, stem].iter().any(|own| is_listed(MATHEMATICAL, own))
}

/// Such a function calls nothing, keeps no pointer, and writes no global but `errno`.
pub fn is_tame(function: &str) -> bool {
    is_listed(SYSTEM_CALLS, function) || is_computed(function) && !is_listed(VISITORS, function)
}
