//! `bwbv scan`.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use bwbv::scan::{FailOn, Project, Report, Search, Settings, Stage, Status};
use bwbv::{Error, Shard};
use clap::Args;
use itertools::Itertools;

use super::arguments::seconds;
use super::{Exit, Result, files, terminal};

#[derive(Args)]
pub struct Scan {
    /// A C file, a folder, or a .json that scan wrote, which is reported and not run again
    /// [default: the database in . or build, else the C files below .]
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Take the files and their flags from this database; PATH then says which loops to report
    #[arg(short = 'p', value_name = "compile_commands.json")]
    database: Option<PathBuf>,
    /// Read every file with this compiler's preprocessor
    #[arg(long, value_name = "COMPILER")]
    cc: Option<String>,
    /// Judge the runs that start at FUNCTION [default: main, else all that others can call]
    #[arg(long, value_name = "FUNCTION")]
    entry: Vec<String>,
    /// Neither compile nor report the files and folders that match
    #[arg(long, value_name = "GLOB")]
    exclude: Vec<String>,
    /// Look for headers in DIR
    #[arg(short = 'I', value_name = "DIR")]
    include_dirs: Vec<String>,
    /// Define a macro
    #[arg(short = 'D', value_name = "NAME=VALUE", value_parser = definition)]
    defines: Vec<String>,
    /// More flags for every file
    #[arg(last = true, value_name = "COMPILER FLAGS")]
    flags: Vec<String>,

    /// Give up on one loop after this much wall time [default: 10]
    #[arg(long, value_name = "SECONDS", value_parser = seconds, help_heading = "Limits")]
    timeout: Option<Duration>,
    /// Give up on a file or loop beyond this much memory in all
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..), help_heading = "Limits")]
    memory: Option<u64>,
    /// How many files or loops are worked on at once [default: the cores]
    #[arg(long, value_name = "N", help_heading = "Limits")]
    jobs: Option<NonZeroUsize>,
    /// Keep results in DIR [default: bwbv in $XDG_CACHE_HOME or ~/.cache]
    #[arg(long, value_name = "DIR", help_heading = "Limits")]
    cache: Option<PathBuf>,
    /// Neither read nor write a cache
    #[arg(long, conflicts_with = "cache", help_heading = "Limits")]
    no_cache: bool,
    /// Judge only every Nth loop; I counts from 1 to N, or from 0 to N-1
    #[arg(long, value_name = "I/N", help_heading = "Limits")]
    shard: Option<Shard>,

    /// Do not fail on the findings that this report of --json has
    #[arg(long, value_name = "OLD.json", help_heading = "Output")]
    baseline: Option<PathBuf>,
    /// What makes the exit code 1
    #[arg(long, value_enum, default_value_t, help_heading = "Output")]
    fail_on: FailOn,
    /// Print one JSON object instead of the report
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Say on standard error how long each stage and each slow loop took
    #[arg(short, long, help_heading = "Output")]
    verbose: bool,
    /// Write the findings as SARIF 2.1.0
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    sarif: Option<PathBuf>,
    /// Write one page with every loop
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    html: Option<PathBuf>,
    /// Write the evidence, for `bwbv check`
    #[arg(long, value_name = "OUT", help_heading = "Output")]
    certificate: Option<PathBuf>,
    /// Write for each hang a C file that makes its call
    #[arg(long, value_name = "DIR", help_heading = "Output")]
    harness: Option<PathBuf>,
}

fn definition(text: &str) -> std::result::Result<String, &'static str> {
    let is_named = text.starts_with(|c: char| c.is_ascii_alphabetic() || c == '_');
    is_named.then(|| text.into()).ok_or("expected NAME or NAME=VALUE")
}

pub fn run(flags: &Scan) -> Result<Exit> {
    let is_report = |path: &PathBuf| {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"))
            && !path.is_dir()
    };
    let (stored, paths): (Vec<_>, Vec<_>) = flags.paths.iter().cloned().partition(is_report);
    let project = (stored.is_empty() || !paths.is_empty() || flags.database.is_some())
        .then(|| flags.project(paths));
    let baseline = flags.baseline.as_deref().map(Report::read).transpose()?;
    let mut reports: Vec<Report> = stored.iter().map(|path| Report::read(path)).try_collect()?;
    let mut inputs = stored.iter().chain(&flags.baseline).cloned().collect_vec();
    inputs.extend(project.iter().map(Project::files).flatten_ok().collect::<Result<Vec<_>>>()?);
    let outputs =
        [&flags.sarif, &flags.html, &flags.certificate].into_iter().flatten().collect_vec();
    files::check_outputs(&outputs, &inputs)?;
    if let Some(folder) = &flags.harness {
        std::fs::create_dir_all(folder).map_err(|error| files::failed("write", folder, error))?;
    }

    match (project, &flags.certificate) {
        (Some(project), certificate) => {
            let scan = with_progress(flags.settings(), flags.verbose, |settings| {
                bwbv::scan::scan(&project, settings)
            })?;
            if flags.verbose {
                tell_times(&scan);
            }
            inputs.extend(scan.files().map(Into::into));
            files::check_outputs(&outputs, &inputs)?;
            certificate.iter().try_for_each(|path| files::write(path, &scan.certificate()?))?;
            reports.push(scan.report);
        }
        (None, Some(_)) => {
            return Err(Error::Input(
                "--certificate needs a scan: a report has no evidence".into(),
            ));
        }
        (None, None) => {}
    }
    let mut report = Report::merge(reports);
    report.compare_with(baseline.as_ref());
    flags.sarif.iter().try_for_each(|path| files::write(path, &report.sarif()))?;
    flags.html.iter().try_for_each(|path| files::write(path, &report.html()))?;
    flags.harness.iter().try_for_each(|folder| write_harnesses(&report, folder, &inputs))?;
    match flags.json {
        true => terminal::print_verbatim(&report.json())?,
        false => terminal::print(&report.coloured_text())?,
    }
    let lacks_shards = flags.shard.is_none() && !report.missing_shards().is_empty();
    let fails = report.fails(flags.fail_on) || lacks_shards && flags.fail_on == FailOn::Unknown;
    Ok(if fails { Exit::No } else { Exit::Yes })
}

impl Scan {
    fn project(&self, paths: Vec<PathBuf>) -> Project {
        let mut project = Project::default();
        (project.paths, project.database) = (paths, self.database.clone());
        project.compiler.clone_from(&self.cc);
        (project.entries, project.excluded) = (self.entry.clone(), self.exclude.clone());
        let includes = self.include_dirs.iter().filter(|folder| !folder.is_empty());
        let includes = includes.map(|folder| format!("-I{folder}"));
        let defines = self.defines.iter().map(|define| format!("-D{define}"));
        project.flags = includes.chain(defines).chain(self.flags.iter().cloned()).collect();
        project
    }

    fn settings(&self) -> Settings {
        let mut settings = Settings::default();
        settings.timeout = self.timeout.unwrap_or(settings.timeout);
        settings.jobs = self.jobs.unwrap_or(settings.jobs);
        (settings.memory_mb, settings.shard) = (self.memory, self.shard);
        settings.cache = self.cache.clone().or_else(usual_cache).filter(|_| !self.no_cache);
        settings
    }
}

fn tell_times(scan: &bwbv::scan::Scan) {
    const SLOW: Duration = Duration::from_millis(100);
    let slow = scan.searches.iter().filter(|search| search.time >= SLOW);
    for Search { location, function, status, time, .. } in slow.sorted_by_key(|one| one.time) {
        let time = time.as_secs_f64();
        terminal::complain("slow", &format!("{time:6.2} s {status} {location} in {function}"));
    }
    let total = scan.searches.iter().map(|search| search.time).sum::<Duration>().as_secs_f64();
    let (searched, cached) = (scan.searches.len(), scan.cached);
    terminal::complain(
        "loops",
        &format!("{cached} from the cache, {searched} searched in {total:.2} s"),
    );
}

fn usual_cache() -> Option<PathBuf> {
    let folder =
        |variable| std::env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    Some(folder("XDG_CACHE_HOME").or_else(|| Some(folder("HOME")?.join(".cache")))?.join("bwbv"))
}

/// Runs `work` under a progress bar. A panic in it is reported as the reason for one file or loop.
pub fn with_progress<T>(
    mut settings: Settings,
    is_verbose: bool,
    work: impl FnOnce(&Settings) -> T,
) -> T {
    if settings.memory_mb.is_none() {
        keep_freed_memory();
    }
    let bar = terminal::progress(Some(1), "{msg:14} {bar:30} {pos}/{len} {elapsed}");
    let (shown, start) = (bar.clone(), std::time::Instant::now());
    settings.progress = Some(Arc::new(move |stage, done, total| {
        let doing = match stage {
            Stage::Reading => "reading files",
            Stage::Linking => "linking",
            Stage::Recalling => "checking cache",
            Stage::Surveying => "surveying",
            _ => "judging loops",
        };
        if is_verbose && (done == 0 || done == total) {
            let time = format!("{:7.3} s", start.elapsed().as_secs_f64());
            shown
                .suspend(|| terminal::complain(&time, &format!("{doing}, {done} of {total} done")));
        }
        shown.set_length(total as u64);
        shown.set_position(done as u64);
        shown.set_message(doing);
    }));
    let usual = std::panic::take_hook();
    if !is_verbose {
        std::panic::set_hook(Box::new(|_| {}));
    }
    let result = work(&settings);
    std::panic::set_hook(usual);
    bar.finish_and_clear();
    result
}

/// Each loop has a new context of Z3, most of whose cost would be to get its pages from the kernel.
fn keep_freed_memory() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    for (parameter, megabytes) in [(libc::M_MMAP_THRESHOLD, 32), (libc::M_TRIM_THRESHOLD, 64)] {
        // SAFETY: the call sets a parameter of the allocator, under its lock.
        unsafe { libc::mallopt(parameter, megabytes << 20) };
    }
}

fn write_harnesses(report: &Report, folder: &Path, inputs: &[PathBuf]) -> Result<()> {
    for one in report.loops.iter().filter(|one| one.status == Status::Hangs) {
        let Some(harness) = one.hang.as_ref().and_then(|hang| hang.harness.as_ref()) else {
            terminal::complain("note", &format!("the hang at {} has no harness", one.location));
            continue;
        };
        let path = folder.join(one.harness_name());
        files::check_outputs(&[&path], inputs)?;
        files::write(&path, harness)?;
    }
    Ok(())
}
