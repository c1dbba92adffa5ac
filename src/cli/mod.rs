//! The subcommands, and their exit codes.

mod arguments;
mod bench;
mod check;
mod files;
#[cfg(test)]
mod man_page;
mod prove;
mod rules;
mod scan;
mod signals;
mod terminal;

use arguments::{Cli, Command};
use bwbv::Error;
use clap::{CommandFactory, Parser};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Exit {
    /// TRUE, accepted, or nothing wrong.
    Yes = 0,
    No = 1,
    BadInput = 2,
    Unknown = 3,
}

type Result<T> = std::result::Result<T, Error>;

pub fn main() -> ! {
    let command = Cli::parse().command;
    signals::install();
    let exit = run(command).unwrap_or_else(|error| {
        terminal::complain("error", &error);
        Exit::BadInput
    });
    bwbv_frontend::kill_preprocessors();
    // SAFETY: all output is flushed. Exit handlers would free Z3 under threads that are still stopping.
    unsafe { libc::_exit(exit as i32) }
}

fn run(command: Command) -> Result<Exit> {
    let text = match command {
        Command::Prove(flags) => return prove::run(&flags),
        Command::Check(flags) => return check::run(&flags),
        Command::Scan(flags) => return scan::run(&flags),
        Command::Bench(flags) => return bench::run(&flags),
        Command::Rules { verify: true } => return rules::verify(),
        Command::Rules { verify: false } => rules::listing(),
        Command::Transform(flags) => bwbv::transform(&flags.task.read()?, &flags.limits.limits())?,
        Command::Graph(flags) => {
            bwbv::graph(&flags.task.read()?, flags.stage, &flags.limits.limits())?
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "bwbv", &mut script);
            String::from_utf8_lossy(&script).into_owned()
        }
    };
    terminal::print_verbatim(&text)?;
    Ok(Exit::Yes)
}
