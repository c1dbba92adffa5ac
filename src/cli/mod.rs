//! The subcommands, and their exit codes.

mod arguments;
mod bench;
mod files;
mod prove;
mod rules;
mod signals;
mod terminal;

use arguments::{Check, Cli, Command};
use bwbv::{Error, Property, Task};
use clap::{CommandFactory, Parser};
use terminal::{BAD, GOOD, print};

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
        Command::Check(flags) => return check(&flags),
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

fn check(flags: &Check) -> Result<Exit> {
    let mut task = Task::read_for(&flags.file, Property::Termination)?;
    task.include_dirs.clone_from(&flags.include_dirs);
    let bytes = files::read(&flags.certificate)?;
    let certificate = bwbv_frontend::Source::decode(&flags.certificate, &bytes)
        .map_or_else(|_| String::from_utf8_lossy(&bytes).into_owned(), |decoded| decoded.text);
    match bwbv::check(&task, &certificate, &flags.limits.limits()) {
        Ok(bwbv::Accepted { verdict, task, .. }) => {
            let modes = [
                ("integers", task.integers.to_string()),
                ("data-model", task.data_model.to_string()),
                ("bwb", task.rules.to_string()),
                ("entry", task.entry),
            ];
            let modes = modes
                .iter()
                .map(|(flag, value)| format!("--{flag} {value}"))
                .chain(task.defines.iter().map(|define| format!("-D {define}")));
            let [property, modes] =
                [task.property.to_string(), modes.collect::<Vec<_>>().join(" ")]
                    .map(|text| terminal::one_line(&text));
            print(&format!(
                "property: {property}\nmodes:    {modes}\n{GOOD}ACCEPTED{GOOD:#}: the verdict is {verdict}\n"
            ))?;
            Ok(Exit::Yes)
        }
        Err(error @ Error::Input(_)) => Err(error),
        Err(why) => {
            print(&format!("{BAD}REJECTED{BAD:#}: {}\n", terminal::one_line(&why.to_string())))
                .map(|()| Exit::No)
        }
    }
}
