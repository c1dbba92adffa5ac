//! `bwbv prove`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use bwbv::{Outcome, Verdict};

use super::arguments::Prove;
use super::terminal::{self, BAD, DOUBTFUL, GOOD};
use super::{Exit, Result, files};

type Writer = fn(&Outcome) -> Result<String>;

pub fn run(flags: &Prove) -> Result<Exit> {
    let task = flags.task.read()?;
    let evidence: [(&Option<PathBuf>, Writer); 5] = [
        (&flags.certificate, Outcome::certificate),
        (&flags.smt2, Outcome::smt2),
        (&flags.witness, Outcome::witness),
        (&flags.harness, Outcome::harness),
        (&flags.vcd, Outcome::vcd),
    ];
    let outputs: Vec<&PathBuf> = evidence.iter().filter_map(|(path, _)| path.as_ref()).collect();
    files::check_outputs(&outputs, task.files())?;

    let outcome = prove(&task, flags)?;
    files::check_outputs(&outputs, &outcome.headers())?;
    for (path, write) in
        evidence.into_iter().filter_map(|(path, write)| Some((path.as_ref()?, write)))
    {
        match write(&outcome) {
            Ok(text) => files::write(path, &text)?,
            Err(why) => {
                terminal::complain("note", &format!("{} is not written: {why}", path.display()))
            }
        }
    }
    let verdict = outcome.verdict();
    let (exit, style) = match verdict {
        Verdict::True => (Exit::Yes, GOOD),
        Verdict::False => (Exit::No, BAD),
        Verdict::Unknown => (Exit::Unknown, DOUBTFUL),
    };
    if flags.json {
        terminal::print_verbatim(&(outcome.json() + "\n"))?;
    } else {
        terminal::print(&format!(
            "{}{style}RESULT: {verdict}{style:#}\n",
            terminal::lines(&if flags.verbose { outcome.full_report() } else { outcome.report() })
        ))?;
    }
    Ok(exit)
}

fn prove(task: &bwbv::Task, flags: &Prove) -> Result<Outcome> {
    let mut limits = flags.limits.limits();
    if flags.verbose {
        let start = Instant::now();
        limits.progress = Some(Arc::new(move |message| {
            terminal::complain(&format!("{:7.3} s", start.elapsed().as_secs_f64()), &message)
        }));
        let outcome = bwbv::prove(task, &limits);
        let tried = bwbv_search::ablation::tried();
        if !tried.is_empty() {
            terminal::complain("tried", &tried.join(" "));
        }
        return outcome;
    }
    let line = terminal::progress(None, "{spinner} {elapsed} {wide_msg}");
    if !line.is_hidden() {
        let line = line.clone();
        limits.progress =
            Some(Arc::new(move |message| line.set_message(terminal::one_line(message))));
    }
    let outcome = bwbv::prove(task, &limits);
    line.finish_and_clear();
    outcome
}
