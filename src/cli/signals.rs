//! Stops bwbv when it is interrupted, and leaves no child process behind.

use std::os::unix::process::CommandExt;
use std::process::Command;

/// Z3 puts a handler of its own in place during each query, so the signals are blocked in every
/// thread, and one thread waits for them. This must be called before any other thread starts.
pub fn install() {
    // SAFETY: zeros are a valid set and a valid action, and each call gets pointers to live values.
    let set = unsafe {
        let mut set = std::mem::zeroed();
        libc::sigemptyset(&mut set);
        for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGQUIT] {
            let mut before: libc::sigaction = std::mem::zeroed();
            libc::sigaction(signal, std::ptr::null(), &mut before);
            // `nohup` has asked for this.
            if signal != libc::SIGHUP || before.sa_sigaction != libc::SIG_IGN {
                libc::sigaddset(&mut set, signal);
            }
        }
        libc::pthread_sigmask(libc::SIG_BLOCK, &set, std::ptr::null_mut());
        set
    };
    if std::thread::Builder::new().spawn(move || wait_for(&set)).is_err() {
        // SAFETY: as above.
        unsafe { libc::pthread_sigmask(libc::SIG_UNBLOCK, &set, std::ptr::null_mut()) };
    }
}

fn wait_for(set: &libc::sigset_t) {
    let mut signal = 0;
    // SAFETY: both pointers are to live values.
    while unsafe { libc::sigwait(set, &mut signal) } != 0 {}
    // The preprocessor has a process group of its own, which a terminal's signals do not reach.
    bwbv_frontend::kill_preprocessors();
    // SAFETY: the calls read no memory but the set. Dying of the signal tells a shell what happened.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, set, std::ptr::null_mut());
        libc::raise(signal);
        libc::_exit(128 + signal)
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
