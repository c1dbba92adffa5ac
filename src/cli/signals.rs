//! Leaves no child process behind when bwbv is interrupted.

use std::os::unix::process::CommandExt;
use std::process::Command;

extern "C" fn stop(signal: libc::c_int) {
    bwbv_frontend::kill_preprocessors();
    // SAFETY: both calls are allowed in a handler. Dying of the signal tells a shell what happened.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
}

/// The preprocessor has a process group of its own, which a terminal's signals do not reach.
pub fn install() {
    for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
        // SAFETY: `stop` does only what a handler may.
        unsafe {
            let before =
                libc::signal(signal, stop as extern "C" fn(libc::c_int) as libc::sighandler_t);
            // `nohup` has asked for this.
            if signal == libc::SIGHUP && before == libc::SIG_IGN {
                libc::signal(signal, before);
            }
        }
    }
}

/// Has the child terminated when the thread that starts it ends, in whatever way.
pub fn tie_to_this_thread(command: &mut Command) -> &mut Command {
    let tie = || {
        // SAFETY: the call reads no memory.
        #[cfg(target_os = "linux")]
        unsafe {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM)
        };
        Ok(())
    };
    // SAFETY: `prctl` neither allocates nor takes a lock.
    unsafe { command.pre_exec(tie) }
}
