//! `bwbv check`.

use std::path::{Path, PathBuf};

use bwbv::scan::{Project, Settings};
use bwbv::{Error, Property, Task};
use itertools::Itertools;

use super::arguments::Check;
use super::terminal::{BAD, GOOD, one_line, print};
use super::{Exit, Result, files, scan};

pub fn run(flags: &Check) -> Result<Exit> {
    let (path, sources) = flags.paths.split_last().expect("clap requires one");
    let bytes = files::read(path)?;
    let certificate = bwbv_frontend::Source::decode(path, &bytes)
        .map_or_else(|_| String::from_utf8_lossy(&bytes).into_owned(), |decoded| decoded.text);
    let outcome = match sources {
        _ if bwbv::scan::is_certificate(&certificate) => of_scan(sources, &certificate, flags),
        [first, others @ ..]
            if !first.is_dir()
                && flags.database.is_none()
                && (others.is_empty() || certificate.contains("bwbv certificate")) =>
        {
            let task = task(first, others, flags)?;
            of_task(&task, &certificate, flags)
        }
        // Damage may have left no sign of its kind.
        _ if !certificate.contains("bwbv certificate")
            && path.extension() == Some("json".as_ref()) =>
        {
            of_scan(sources, &certificate, flags)
        }
        _ => Err(Error::Input(format!(
            "{} is not the certificate of a scan; for one of prove, name its files and then the certificate",
            path.display()
        ))),
    };
    match outcome {
        Ok(text) => print(&text).map(|()| Exit::Yes),
        Err(error @ Error::Input(_)) => Err(error),
        Err(why) => print(&format!("{BAD}REJECTED{BAD:#}: {}\n", one_line(&why.to_string())))
            .map(|()| Exit::No),
    }
}

fn task(file: &Path, others: &[PathBuf], flags: &Check) -> Result<Task> {
    let mut task = Task::read_for(file, Property::Termination)?;
    others.iter().try_for_each(|file| task.add_file(file))?;
    task.compiler.clone_from(&flags.cc);
    task.include_dirs.clone_from(&flags.include_dirs);
    Ok(task)
}

fn of_task(task: &Task, certificate: &str, flags: &Check) -> Result<String> {
    let bwbv::Accepted { verdict, task, unmodelled, target, .. } =
        bwbv::check(task, certificate, &flags.limits.limits())?;
    let modes = [
        ("integers", task.integers.to_string()),
        ("data-model", task.data_model.to_string()),
        ("bwb", task.rules.to_string()),
        ("entry", task.entry),
        ("globals", task.globals.to_string()),
    ];
    let modes = modes.iter().map(|(flag, value)| format!("--{flag} {value}"));
    let modes = modes.chain(task.interrupts.iter().map(|name| format!("--interrupt {name}")));
    let modes = modes.chain(task.defines.iter().map(|define| format!("-D {define}"))).join(" ");
    let errors = task.error_functions.iter().map(|name| format!("{name}()")).join(" or ");
    let errors = if errors.is_empty() { errors } else { format!(", which is a call of {errors}") };
    let [property, modes] =
        [format!("{}{errors}", task.property), modes].map(|text| one_line(&text));
    let notes = unmodelled.iter().map(|function| {
        format!("assumed:  {function} has no body, as in format 1; with its model, the verdict may differ\n")
    });
    let notes: String = notes.collect();
    Ok(format!(
        "property: {property}\nmodes:    {modes}\ntarget:   {target}\n{notes}{GOOD}ACCEPTED{GOOD:#}: the verdict is {verdict}\n"
    ))
}

fn of_scan(paths: &[PathBuf], certificate: &str, flags: &Check) -> Result<String> {
    let mut project = Project::default();
    (project.paths, project.database) = (paths.to_vec(), flags.database.clone());
    project.compiler.clone_from(&flags.cc);
    project.flags =
        flags.include_dirs.iter().map(|folder| format!("-I{}", folder.display())).collect();
    let (mut settings, limits) = (Settings::default(), flags.limits.limits());
    (settings.timeout, settings.memory_mb) = (limits.timeout, limits.memory_mb);
    settings.jobs = flags.limits.jobs.unwrap_or(settings.jobs);
    let accepted = scan::with_progress(settings, false, |settings| {
        bwbv::scan::check(&project, certificate, settings)
    })?;
    let or = |words: &[String], otherwise: &str| match words {
        [] => otherwise.to_owned(),
        _ => one_line(&words.join(" ")),
    };
    Ok(format!(
        "files:   {}\nflags:   {}\nentries: {}\n{GOOD}ACCEPTED{GOOD:#}: {}\n",
        or(&accepted.files, "none"),
        or(&accepted.flags, "none"),
        or(&accepted.entries, "the default ones"),
        accepted.report.counts()
    ))
}
