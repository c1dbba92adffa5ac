//! The command line's grammar.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use bwbv::{DataModel, Error, Globals, Integers, Limits, Property, Rules, Shard, Stage, Task};
use clap::{Args, Parser, Subcommand};

use super::scan::Scan;

/// Finds the loops of a C project that hang, and proves or refutes termination, LTL properties and assertions
#[derive(Parser)]
#[command(
    name = "bwbv",
    version,
    after_help = "Example:\n  bwbv prove prog.c --ltl \"[](<>(n<0))\""
)]
pub struct Cli {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Prove or refute a property
    #[command(
        after_help = "Exit code: 0 TRUE, 1 FALSE, 2 bad input, 3 UNKNOWN\n\nExamples:\n  bwbv prove prog.c\n  bwbv prove prog.c --ltl \"[](<>(n<0))\"\n  bwbv prove lib.c --entry decode --reach -I include"
    )]
    Prove(Prove),
    /// Give every loop and recursion of a project a status
    #[command(
        after_help = "Exit code: 0 no finding, 1 a finding that the baseline lacks, 2 bad input\n\nExamples:\n  bwbv scan\n  bwbv scan src -I include --html loops.html\n  bwbv scan -p build/compile_commands.json --baseline old.json --sarif loops.sarif"
    )]
    Scan(Box<Scan>),
    /// Check a certificate against its program, with no search
    #[command(
        after_help = "Exit code: 0 accepted, 1 rejected, 2 bad input\n\nExamples:\n  bwbv prove prog.c --certificate proof.json && bwbv check prog.c proof.json\n  bwbv scan --certificate proofs.json && bwbv check proofs.json",
        override_usage = "bwbv check [OPTIONS] [PATH]... <CERTIFICATE>"
    )]
    Check(Check),
    /// Print the program with bitwise branching written out, for another verifier
    #[command(after_help = "Example:\n  bwbv transform prog.c --bwb paper > branched.c")]
    Transform(Transform),
    /// Run many tasks, each in its own process, and compare with their expected verdicts
    #[command(
        after_help = "Exit code: 0 no wrong verdict, 1 a wrong verdict or a crash, 2 bad input\n\nExample:\n  bwbv bench examples --timeout 10 --csv results.csv --plot results.svg"
    )]
    Bench(Bench),
    /// List the rules for bitwise operators, or prove them
    #[command(after_help = "Example:\n  bwbv rules --verify")]
    Rules {
        /// Prove each rule with Z3, at every type to which it is applied
        #[arg(long)]
        verify: bool,
    },
    /// Print a stage of the translation as Graphviz DOT
    #[command(
        after_help = "Example:\n  bwbv graph prog.c --ltl \"<>(n<0)\" --stage product | dot -Tsvg > product.svg"
    )]
    Graph(Graph),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  bwbv completions bash > ~/.local/share/bash-completion/completions/bwbv"
    )]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Prove {
    #[command(flatten)]
    pub task: TaskFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
    /// Print one JSON object instead of the report
    #[arg(long, help_heading = "Output")]
    pub json: bool,
    /// Say on standard error what is being tried, and leave no long formula or run out of the report
    #[arg(short, long, help_heading = "Output")]
    pub verbose: bool,
    /// Write the proof or counterexample, for `bwbv check`
    #[arg(long, value_name = "OUT.json", help_heading = "Output")]
    pub certificate: Option<PathBuf>,
    /// Write the checker's obligations as SMT-LIB, each expected unsat
    #[arg(long, value_name = "OUT.smt2", help_heading = "Output")]
    pub smt2: Option<PathBuf>,
    /// Write an SV-COMP witness, format 2.1
    #[arg(long, value_name = "OUT.yml", help_heading = "Output")]
    pub witness: Option<PathBuf>,
    /// Write C that makes the program take the counterexample's run
    #[arg(long, value_name = "OUT.c", help_heading = "Output")]
    pub harness: Option<PathBuf>,
    /// Write the counterexample's variables as a waveform, for GTKWave or Surfer
    #[arg(long, value_name = "OUT.vcd", help_heading = "Output")]
    pub vcd: Option<PathBuf>,
}

#[derive(Args)]
pub struct Check {
    /// The program or task, and last what --certificate wrote; for a scan, any files and folders of
    /// the project, or none
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// The database that the certificate of a scan must cover
    #[arg(short = 'p', value_name = "compile_commands.json")]
    pub database: Option<PathBuf>,
    /// Read the files with this compiler, in place of the certificate's
    #[arg(long, value_name = "COMPILER")]
    pub cc: Option<String>,
    /// Look for headers in DIR, before the folders that the certificate names
    #[arg(short = 'I', value_name = "DIR")]
    pub include_dirs: Vec<PathBuf>,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Transform {
    #[command(flatten)]
    pub task: TaskFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Graph {
    /// What to draw
    #[arg(long, value_enum, default_value_t)]
    pub stage: Stage,
    #[command(flatten)]
    pub task: TaskFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct Bench {
    /// A task, a folder of tasks, or a .csv that bench wrote, which is reported and not run again
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Other tools' results to compare with; columns task, tool, verdict, cpu_s, wall_s
    #[arg(long, value_name = "FILE.csv")]
    pub baseline: Option<PathBuf>,
    /// Write a row for each task as it ends
    #[arg(long, value_name = "OUT.csv")]
    pub csv: Option<PathBuf>,
    /// Draw the tasks settled against time, one line for each tool
    #[arg(long, value_name = "OUT.svg")]
    pub plot: Option<PathBuf>,
    /// Run only every Nth task; I counts from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
    /// Leave out the task with this name, such as suite/task
    #[arg(long, value_name = "NAME")]
    pub skip: Vec<String>,
    /// How many tasks run at once
    #[arg(long, value_name = "N", default_value = "1")]
    pub parallel: NonZeroUsize,
    #[command(flatten)]
    pub modes: ModeFlags,
    #[command(flatten)]
    pub limits: LimitFlags,
}

#[derive(Args)]
pub struct TaskFlags {
    /// A task definition (.yml), or .c or .i files that are linked as one program
    #[arg(required_unless_present = "flags", value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    property: PropertyFlags,
    #[command(flatten)]
    modes: ModeFlags,
    /// Take each file's compiler and flags from this database
    #[arg(short = 'p', value_name = "compile_commands.json", help_heading = "Modes")]
    database: Option<PathBuf>,
    /// Flags for the compiler, such as -mcpu=cortex-m0 or -fshort-enums
    #[arg(last = true, value_name = "COMPILER FLAGS")]
    flags: Vec<std::ffi::OsString>,
}

#[derive(Args)]
#[group(multiple = false)]
#[command(
    next_help_heading = "Property (default: the task's, else the //@ ltl comment's, else termination)"
)]
struct PropertyFlags {
    /// Every run ends
    #[arg(long)]
    termination: bool,
    /// No run calls reach_error or fails an assertion
    #[arg(long)]
    reach: bool,
    /// Every run satisfies FORMULA, such as "[](<>(n<0))"
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    ltl: Option<String>,
    /// The property in an SV-COMP property file
    #[arg(long, value_name = "FILE.prp")]
    spec: Option<PathBuf>,
}

#[derive(Args)]
#[command(next_help_heading = "Modes")]
pub struct ModeFlags {
    /// What signed arithmetic means [default: the task's, else nowrap]
    #[arg(long, value_enum)]
    integers: Option<Integers>,
    /// The widths of long and pointers [default: the task's, else LP64]
    #[arg(long, value_enum, ignore_case = true)]
    data_model: Option<DataModel>,
    /// Verify FUNCTION for all its arguments, in place of main
    #[arg(long, value_name = "FUNCTION")]
    entry: Option<String>,
    /// What the globals hold when the entry function starts
    #[arg(long, value_enum, default_value_t)]
    globals: Globals,
    /// Let HANDLER, a void f(void), interrupt the program; may be repeated [default: the task's]
    #[arg(long = "interrupt", value_name = "HANDLER")]
    interrupts: Vec<String>,
    /// The compiler that decides sizes, signs and macros [default: as gcc on x86]
    #[arg(long, value_name = "COMPILER")]
    cc: Option<String>,
    /// Look for headers in DIR
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<PathBuf>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME=VALUE")]
    defines: Vec<String>,
    /// What is known about bitwise operators
    #[arg(long, value_enum, default_value_t)]
    bwb: Rules,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct LimitFlags {
    /// Give up after this much wall time
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds)]
    pub timeout: Duration,
    /// Give up beyond this much memory
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    memory: Option<u64>,
    /// How many searches run at once [default: the cores, at most 4]
    #[arg(long, value_name = "N")]
    pub jobs: Option<NonZeroUsize>,
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    const LONGEST: f64 = 1e9;
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|seconds| *seconds > 0.0)
        .ok_or("expected a positive number of seconds")?;
    Ok(Duration::from_secs_f64(seconds.min(LONGEST)))
}

impl TaskFlags {
    pub fn read(&self) -> Result<Task, Error> {
        let PropertyFlags { termination, reach, ltl, spec } = &self.property;
        let given = match ltl {
            Some(formula) => Some(Property::Ltl(formula.clone())),
            None if *reach => Some(Property::Reachability),
            None => (*termination || spec.is_some()).then_some(Property::Termination),
        };
        // With no file before it, `--` shields the name of one, as in `prove -- -odd.c`.
        let (first, flags) = match self.files.first() {
            Some(first) => (first.clone(), &self.flags[..]),
            None => (PathBuf::from(&self.flags[0]), &self.flags[1..]),
        };
        let mut task = given
            .map_or_else(|| Task::read(&first), |property| Task::read_for(&first, property))?;
        self.files.iter().skip(1).try_for_each(|file| task.add_file(file))?;
        (task.database, task.flags) = (
            self.database.clone(),
            flags.iter().map(|flag| flag.to_string_lossy().into()).collect(),
        );
        (task.globals, task.compiler) = (self.modes.globals, self.modes.cc.clone());
        spec.iter().try_for_each(|spec| task.read_property(spec))?;
        let modes = &self.modes;
        task.integers = modes.integers.unwrap_or(task.integers);
        task.data_model = modes.data_model.unwrap_or(task.data_model);
        if !modes.interrupts.is_empty() {
            task.interrupts.clone_from(&modes.interrupts);
        }
        task.entry = modes.entry.clone().unwrap_or(task.entry);
        (task.include_dirs, task.defines, task.rules) =
            (modes.include_dirs.clone(), modes.defines.clone(), modes.bwb);
        Ok(task)
    }
}

impl ModeFlags {
    /// The flags again, for a child process.
    pub fn to_arguments(&self) -> Vec<std::ffi::OsString> {
        let values = [
            ("integers", self.integers.map(|mode| mode.to_string())),
            ("data-model", self.data_model.map(|mode| mode.to_string())),
            ("entry", self.entry.clone()),
            ("globals", Some(self.globals.to_string())),
            ("cc", self.cc.clone()),
            ("bwb", Some(self.bwb.to_string())),
        ];
        let long = values
            .into_iter()
            .filter_map(|(flag, value)| Some(format!("--{flag}={}", value?).into()));
        let includes = self
            .include_dirs
            .iter()
            .map(|directory| ["-I=".as_ref(), directory.as_os_str()].into_iter().collect());
        long.chain(self.defines.iter().map(|define| format!("-D={define}").into()))
            .chain(self.interrupts.iter().map(|name| format!("--interrupt={name}").into()))
            .chain(includes)
            .collect()
    }
}

impl LimitFlags {
    pub fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        (limits.timeout, limits.memory_mb, limits.jobs) =
            (self.timeout, self.memory, self.jobs.unwrap_or(limits.jobs));
        limits
    }

    /// The flags again, for a child process.
    pub fn to_arguments(&self) -> Vec<String> {
        let optional = [
            self.memory.map(|memory| format!("--memory={memory}")),
            self.jobs.map(|jobs| format!("--jobs={jobs}")),
        ];
        optional
            .into_iter()
            .flatten()
            .chain([format!("--timeout={}", self.timeout.as_secs_f64())])
            .collect()
    }
}
