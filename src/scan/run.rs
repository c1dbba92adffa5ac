//! One scan, from the project to its report.

use std::path::{Path, PathBuf};
use std::time::Duration;

use bwbv_report::scan::counted;
use bwbv_scan::{Cache, Finding, Judge};
use bwbv_task::project::{Plan, Selection, Unread, usual_database};
use bwbv_task::{Error, Result, sha256};
use bwbv_verdict::scan::{Claim, Listed, Subject, Units};
use itertools::Itertools;

use super::{Location, Loop, Part, Project, Report, Settings, Skipped, Status};

/// What a scan found, and its evidence.
#[non_exhaustive]
pub struct Scan {
    /// The statuses.
    pub report: Report,
    /// How many instances of loops were not searched, since the cache had their results.
    pub cached: usize,
    /// The other instances.
    pub searches: Vec<Search>,
    subject: Subject,
    claims: Vec<Claim>,
}

/// The search for one instance of a loop.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Search {
    /// That of the loop.
    pub location: Location,
    /// The function that it is in.
    pub function: String,
    /// What it found.
    pub status: Status,
    /// Its CPU time.
    pub time: Duration,
}

impl Scan {
    /// The evidence for each status but `unknown`, as JSON for [`super::check`].
    pub fn certificate(&self) -> Result<String> {
        self.subject.certificate(&self.claims)
    }

    /// The sources and the user's headers that were read.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.subject.files.iter().map(PathBuf::as_path)
    }
}

/// Judges each loop and recursion of a project. It fails only if no file can be read, or the
/// project is described wrongly.
pub fn scan(project: &Project, settings: &Settings) -> Result<Scan> {
    let mut plan = project.plan()?;
    let units = read(project, &mut plan, settings)?;
    let subject = Subject::new(project, &plan, &units);
    let program = units.link(plan.unread.is_empty(), &project.entries, settings)?;

    let Plan { selection, unread, mut warnings, .. } = plan;
    let mut listed = program.listing(&|file| selection.name(file));
    listed.retain(|one| selection.reports(&one.path));
    let of = sha256(listed.iter().map(|one| &one.blank.fingerprint).join(" ").as_bytes());
    if let Some(shard) = settings.shard {
        let own = listed.into_iter().enumerate().filter(|(position, _)| shard.has(*position));
        listed = own.map(|(_, one)| one).collect();
    }
    let cache = settings.cache.as_deref().and_then(|folder| {
        let failed = |error: &_| {
            warnings.push(format!("the cache in {} is not used: {error}", folder.display()))
        };
        Cache::open(folder).inspect_err(failed).ok()
    });
    let skipped = unread.iter().map(|(file, reason)| {
        Skipped::new(selection.name(file), selection.shorten(reason), !selection.reports(file))
    });
    let mut report = Report::default();
    report.skipped = skipped.collect();
    report.warnings = warnings.iter().map(|warning| selection.shorten(warning)).collect();
    report.shards.extend(settings.shard.map(|shard| Part::new(shard, of)));
    let mut scan = Scan { report, cached: 0, searches: Vec::new(), subject, claims: Vec::new() };
    let instances = listed.iter().flat_map(Listed::blanks).collect();
    scan.record(&listed, Judge::new(program, selection, cache)?.all(instances, settings));
    scan.report = Report::merge([scan.report]);
    Ok(scan)
}

/// Moves the plan's compilations to the units, or to its files that are not read.
fn read(project: &Project, plan: &mut Plan, settings: &Settings) -> Result<Units> {
    let mut units = Units::default();
    let mut failed = units.read(std::mem::take(&mut plan.compilations), settings);
    plan.unlisted.retain(|one| !units.files.contains(&one.path()));
    for one in &plan.unlisted {
        let file = one.file.display();
        plan.warnings
            .push(format!("{file} is not in the database, so it is read without its flags"));
    }
    failed.extend(units.read(std::mem::take(&mut plan.unlisted), settings));
    if plan.database.is_none() {
        // Such a file is not meant to be compiled alone.
        failed.retain(|(file, _)| !units.files.contains(file));
        if let Some(database) = usual_database().filter(|_| !failed.is_empty()) {
            plan.warnings
                .push(format!("-p {} would give the files their flags", database.display()));
        }
    }
    plan.unread.extend(failed);
    if units.compilations.is_empty() {
        return Err(nothing_read(&plan.unread, &plan.warnings, &plan.selection));
    }
    if !plan.unread.is_empty() {
        let count = counted(plan.unread.iter().map(|(file, _)| file).unique().count(), "file");
        plan.warnings.push(format!(
            "the program is incomplete without the {count} skipped: what is defined there counts as \
             having no body, and may call or write whatever is not static"
        ));
    }
    let is_unseen = |path: &&PathBuf| {
        let unread = plan.unread.iter().map(|(file, _)| file);
        !units.files.iter().chain(unread).any(|file| file.starts_with(path))
    };
    for path in plan.selection.only.iter().filter(is_unseen).filter(|_| project.excluded.is_empty())
    {
        plan.warnings.push(format!("the database has no file in {}", path.display()));
    }
    Ok(units)
}

fn nothing_read(unread: &[Unread], warnings: &[String], selection: &Selection) -> Error {
    const MOST_SHOWN: usize = 10;
    let causes = unread.iter().take(MOST_SHOWN).map(|(file, reason)| match reason {
        _ if reason.starts_with(&*file.to_string_lossy()) => reason.clone(),
        _ => format!("{}: {reason}", file.display()),
    });
    let more =
        unread.len().checked_sub(MOST_SHOWN + 1).map(|more| format!("and {} more", more + 1));
    let lines = causes.chain(more).chain(warnings.iter().cloned()).join("\n  ");
    Error::Input(selection.shorten(&format!("no file could be read:\n  {lines}")))
}

impl Scan {
    fn record(&mut self, listed: &[Listed], findings: Vec<Finding>) {
        let mut findings = findings.into_iter();
        for one in listed {
            let (mut entries, mut evidence) = (Vec::new(), Vec::new());
            for finding in findings.by_ref().take(one.instances.len()) {
                let Loop { location, function, status, .. } = finding.entry.clone();
                match finding.time {
                    Some(time) => self.searches.push(Search { location, function, status, time }),
                    None => self.cached += 1,
                }
                entries.push(finding.entry);
                evidence.push(finding.evidence);
            }
            if let Some(entry) = entries.into_iter().reduce(Loop::weakest) {
                self.claims.extend(self.subject.claim(&one.path, &entry, evidence));
                self.report.loops.push(entry);
            }
        }
    }
}
