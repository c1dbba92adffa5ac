//! `bwbv bench`.

mod child;
mod plot;
mod row;
mod shard;
mod table;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use bwbv::{Error, Shard, Task};
use bwbv_cfg::Map;
use itertools::Itertools;
use row::{Log, Row};

use super::arguments::Bench;
use super::terminal::{self, BAD, DOUBTFUL, one_line};
use super::{Exit, Result, files};

struct Job {
    name: String,
    path: PathBuf,
    expected: Option<bool>,
}

fn has_extension(path: &Path, extensions: &[&str]) -> bool {
    path.extension()
        .is_some_and(|own| extensions.iter().any(|extension| own.eq_ignore_ascii_case(extension)))
}

pub fn run(flags: &Bench) -> Result<Exit> {
    let (tables, places): (Vec<&PathBuf>, Vec<&PathBuf>) =
        flags.paths.iter().partition(|path| has_extension(path, &["csv"]) && !path.is_dir());
    let mut inputs: Vec<PathBuf> = flags.paths.iter().chain(&flags.baseline).cloned().collect();
    let jobs = jobs(&places, &flags.skip, &mut inputs)?;
    files::check_outputs(&flags.csv.iter().chain(&flags.plot).collect_vec(), &inputs)?;
    let baseline = flags.baseline.as_deref().map(row::read).transpose()?.unwrap_or_default();
    let stored: Vec<Row> =
        tables.into_iter().map(|path| row::read(path)).flatten_ok().try_collect()?;
    // Of two rows for one task the later counts, so that a run can be done again in part.
    let latest = stored
        .into_iter()
        .map(|row| ((row.task.clone(), row.tool.clone()), row))
        .collect::<Map<_, _>>();
    let mut rows = latest.into_values().collect_vec();
    let gaps = shard::gaps(&rows);
    rows.retain(|row| !flags.skip.contains(&row.task));

    let mut log = flags.csv.as_deref().map(Log::create).transpose()?;
    let mut record = |row: &Row| log.as_mut().map_or(Ok(()), |log| log.append(row));
    rows.iter().try_for_each(&mut record)?;
    rows.extend(run_jobs(&jobs, flags, record)?);
    rows.sort_by(|a, b| a.task.cmp(&b.task));

    let expected: Map<&str, Option<bool>> =
        rows.iter().map(|row| (row.task.as_str(), row.expected)).collect();
    let peers = baseline
        .into_iter()
        .filter_map(|row| Some(Row { expected: *expected.get(row.task.as_str())?, ..row }))
        .collect_vec();
    if let Some(path) = &flags.plot {
        files::write(
            path,
            &plot::plot(&rows.iter().chain(&peers).collect_vec())
                .map_err(|error| files::failed("draw", path, error))?,
        )?;
    }
    let troubles = rows.iter().filter(|row| row.is_wrong() || row.has_failed()).map(|row| {
        let what = if row.is_wrong() {
            format!("WRONG{BAD:#}: it answers {}", row.verdict)
        } else {
            format!("{}{BAD:#}: {}", one_line(&row.verdict), one_line(&row.note))
        };
        format!("{}  {BAD}{what}\n", one_line(&row.task))
    });
    let gaps = gaps.iter().map(|gap| format!("{DOUBTFUL}warning{DOUBTFUL:#}: {gap}\n"));
    terminal::print(&format!(
        "{}{}",
        table::table(&rows, &peers),
        troubles.chain(gaps).format("")
    ))?;
    Ok(if rows.iter().any(|row| row.is_wrong() || row.verdict == "crash") {
        Exit::No
    } else if rows.iter().any(Row::has_failed) {
        Exit::BadInput
    } else {
        Exit::Yes
    })
}

/// The tasks at the places, in an order that is the same on every machine. Adds their files to `inputs`.
fn jobs(places: &[&PathBuf], skipped: &[String], inputs: &mut Vec<PathBuf>) -> Result<Vec<Job>> {
    let mut paths = Vec::new();
    for place in places {
        let count = paths.len();
        place.metadata().map_err(|error| files::failed("read", place, error))?;
        if place.is_dir() {
            find_definitions(place, &mut paths)?
        } else {
            paths.push((*place).clone())
        }
        if paths.len() == count {
            return Err(Error::Input(format!(
                "{} holds no task definition (.yml)",
                place.display()
            )));
        }
    }
    let jobs = paths
        .into_iter()
        .unique_by(|path| path.canonicalize().unwrap_or_else(|_| path.clone()))
        .filter_map(|path| {
            let folder = path.with_file_name("").join(".").canonicalize().unwrap_or_default();
            let name = format!(
                "{}/{}",
                folder.file_name().unwrap_or_default().to_string_lossy(),
                path.file_stem()?.to_string_lossy()
            );
            let task = Task::read(&path);
            inputs.extend(task.iter().flat_map(Task::files).chain([&path]).cloned());
            let is_wanted =
                !skipped.contains(&name) && !matches!(task, Err(Error::OtherProperty(_)));
            is_wanted.then(|| Job {
                name,
                expected: task.ok().and_then(|task| task.expected()),
                path,
            })
        });
    Ok(jobs.sorted_by(|a, b| (&a.name, &a.path).cmp(&(&b.name, &b.path))).collect())
}

fn find_definitions(folder: &Path, found: &mut Vec<PathBuf>) -> Result<()> {
    let entries: Vec<std::fs::DirEntry> = folder
        .read_dir()
        .and_then(Iterator::collect)
        .map_err(|error| files::failed("read", folder, error))?;
    for entry in
        entries.into_iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."))
    {
        let path = entry.path();
        // A link to a folder is not followed, since it may lead in a circle.
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            find_definitions(&path, found)?;
        } else if has_extension(&path, &["yml", "yaml"]) {
            found.push(path);
        }
    }
    Ok(())
}

fn run_jobs(
    all: &[Job],
    flags: &Bench,
    mut record: impl FnMut(&Row) -> Result<()>,
) -> Result<Vec<Row>> {
    let shard = flags.shard.unwrap_or(Shard::WHOLE);
    let jobs = all
        .iter()
        .enumerate()
        .filter(|(position, _)| shard.has(*position))
        .map(|(_, job)| job)
        .collect_vec();
    let arguments: Vec<OsString> = flags
        .limits
        .to_arguments()
        .into_iter()
        .map(Into::into)
        .chain(flags.modes.to_arguments())
        .collect();
    let bar =
        terminal::progress(Some(jobs.len() as u64), "{bar:30} {pos}/{len} {elapsed} {wide_msg}");
    let (sender, receiver) = mpsc::channel();
    let next = AtomicUsize::new(0);
    let rows = std::thread::scope(|scope| {
        for sender in itertools::repeat_n(sender, flags.parallel.get().min(jobs.len())) {
            let (jobs, next, bar, arguments) = (&jobs, &next, &bar, &arguments);
            scope.spawn(move || {
                std::iter::from_fn(|| jobs.get(next.fetch_add(1, Ordering::Relaxed))).try_for_each(
                    |job| {
                        bar.set_message(one_line(&job.name));
                        let row = child::run(&job.path, arguments, flags.limits.timeout);
                        sender
                            .send(Row {
                                task: job.name.clone(),
                                expected: job.expected,
                                shard: Some(shard.to_string()),
                                total: Some(all.len()),
                                ..row
                            })
                            .ok()
                    },
                )
            });
        }
        receiver.into_iter().inspect(|_| bar.inc(1)).map(|row| record(&row).map(|()| row)).collect()
    });
    bar.finish_and_clear();
    rows
}
