//! What both `prove` and `scan` know of the system's symbols by their names.

/// Their results, and what they write, follow from their arguments.
const COMPUTED: &str = "__isoc99_sscanf __isoc99_vsscanf __xpg_basename a64l asprintf basename bcmp \
    bcopy bsearch iswalnum iswalpha iswblank iswcntrl iswdigit iswgraph iswlower iswprint iswpunct \
    iswspace iswupper iswxdigit \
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
const ADDRESS_TAKERS: &str = "arch_prctl fcntl fcntl64 ioctl prctl ptrace semctl syscall";
const READERS: &str = "fgetwc fgetws fscanf fwscanf gets getw getwc getwchar readv recvmmsg \
    recvmsg scanf ungetwc vfscanf vfwscanf vscanf vwscanf wscanf";
const ENDERS: &str = "alarm execl execle execlp execv execve execvp execvpe fexecve kill killpg \
    pthread_kill raise setitimer sigqueue timer_settime ualarm";

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
}

/// No counterexample may choose what such a function gives.
pub fn is_computed(function: &str) -> bool {
    let stem = function.strip_suffix(['f', 'l']).unwrap_or(function);
    is_listed(COMPUTED, function) || [function, stem].iter().any(|own| is_listed(MATHEMATICAL, own))
}

/// Such a function calls nothing, keeps no pointer, and writes no global but `errno`.
pub fn is_tame(function: &str) -> bool {
    is_listed(SYSTEM_CALLS, function) || is_computed(function) && !is_listed(VISITORS, function)
}

/// Whether a function may write through an address that it is given as an integer.
pub fn takes_integer_addresses(function: &str) -> bool {
    is_listed(ADDRESS_TAKERS, function)
}

/// Whether a function reads a stream, and has no model in C that says how much.
pub fn reads_unseen(function: &str) -> bool {
    is_listed(READERS, function)
}

/// Whether a call that returns a value may instead end the program, then or later.
pub fn may_end_the_run(function: &str) -> bool {
    is_listed(ENDERS, function)
}

/// Whether the linker gives a name to the start or the end of a section, where other objects lie.
pub fn bounds_section(name: &str) -> bool {
    name.starts_with("__start_") || name.starts_with("__stop_")
}
