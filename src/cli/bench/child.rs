//! Runs one task in a process of its own, and measures it.

use std::ffi::OsString;
use std::io::{Read, Seek};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::row::{Row, TOOL};
use crate::cli::signals::tie_to_this_thread;

/// A child that outlives its time-out by this much has hung.
const PATIENCE: Duration = Duration::from_secs(5);

pub fn run(task: &Path, arguments: &[OsString], timeout: Duration) -> Row {
    let failed = |error| Row {
        verdict: "crash".into(),
        note: format!("cannot run bwbv: {error}"),
        ..Row::default()
    };
    Row { tool: TOOL.into(), ..measure(task, arguments, timeout).unwrap_or_else(failed) }
}

fn measure(task: &Path, arguments: &[OsString], timeout: Duration) -> std::io::Result<Row> {
    let (mut output, mut errors) = (tempfile::tempfile()?, tempfile::tempfile()?);
    let mut command = Command::new(std::env::current_exe()?);
    command.args(["prove", "--json"]).args(arguments).arg("--").arg(task);
    command.stdin(Stdio::null()).stdout(output.try_clone()?).stderr(errors.try_clone()?);
    let start = Instant::now();
    let (status, usage) =
        wait(tie_to_this_thread(&mut command).spawn()?.id() as libc::pid_t, timeout + PATIENCE);
    let wall = start.elapsed();

    let [output, errors] = [&mut output, &mut errors].map(|file| {
        let mut bytes = Vec::new();
        file.rewind()
            .and_then(|()| file.read_to_end(&mut bytes))
            .map(|_| String::from_utf8_lossy(&bytes).into_owned())
    });
    let (report, errors): (serde_json::Value, _) =
        (serde_json::from_str(&output?).unwrap_or_default(), errors?);
    let complaint = errors.lines().find(|line| !line.is_empty());
    let reason = |field: &str| report["reason"][field].as_str().unwrap_or_default();
    let (verdict, note) = match (
        libc::WIFEXITED(status).then(|| libc::WEXITSTATUS(status)),
        report["verdict"].as_str(),
    ) {
        (Some(2), _) => {
            ("error", complaint.unwrap_or_default().trim_start_matches("error: ").into())
        }
        (None, _) => ("crash", format!("signal {}", libc::WTERMSIG(status))),
        (_, Some(verdict)) if complaint.is_none() && reason("kind") != "internal" => (
            if reason("kind") == "timeout" { "timeout" } else { verdict },
            reason("message").into(),
        ),
        _ => ("crash", complaint.unwrap_or(reason("message")).into()),
    };
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let rounded = |value: f64| Some((value * 1000.0).round() / 1000.0);
    Ok(Row {
        verdict: verdict.into(),
        cpu_s: rounded(seconds(usage.ru_utime) + seconds(usage.ru_stime)),
        wall_s: rounded(wall.as_secs_f64()),
        memory_mb: Some((usage.ru_maxrss as f64 / 1024.0).round()),
        note,
        ..Row::default()
    })
}

/// The child's status, and what it and its own children used. It is killed after `limit`.
fn wait(child: libc::pid_t, limit: Duration) -> (libc::c_int, libc::rusage) {
    let (done, ended) = mpsc::channel::<()>();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            if ended.recv_timeout(limit) == Err(RecvTimeoutError::Timeout) {
                // SAFETY: the call reads no memory.
                unsafe { libc::kill(child, libc::SIGKILL) };
            }
        });
        // SAFETY: zeros are a valid `rusage`, and both results outlive the call.
        let (mut status, mut usage) = (0, unsafe { std::mem::zeroed() });
        unsafe { libc::wait4(child, &mut status, 0, &mut usage) };
        drop(done);
        (status, usage)
    })
}
