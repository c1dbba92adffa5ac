//! What both `prove` and `scan` know of the system's symbols by their names.

const ADDRESS_TAKERS: &str = "arch_prctl fcntl fcntl64 ioctl prctl ptrace semctl syscall";
const READERS: &str = "fgetwc fgetws fscanf fwscanf gets getw getwc getwchar readv recvmmsg \
    recvmsg scanf ungetwc vfscanf vfwscanf vscanf vwscanf wscanf";
const ENDERS: &str = "alarm execl execle execlp execv execve execvp execvpe fexecve kill killpg \
    pthread_kill raise setitimer sigqueue timer_settime ualarm";

pub fn is_listed(list: &str, word: &str) -> bool {
    list.split(' ').any(|listed| listed == word)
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
