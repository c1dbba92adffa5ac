//! Checks the certificate of a scan, with no search.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use bwbv_frontend::Compilation;
use bwbv_task::project::Project;
use bwbv_task::settings::{Settings, Stage};
use bwbv_task::{Error, Result, workers};
use itertools::Itertools;

use super::Loop;
use super::listing::Listed;
use super::program::{Program, Units, solving};
use super::stored::{Claim, File, within};

/// What the certificate of a scan shows, and of which program.
pub struct Confirmed {
    /// All of the program's. Those without evidence are `unknown`.
    pub loops: Vec<Loop>,
    pub compilations: Vec<Compilation>,
    pub skipped: BTreeSet<PathBuf>,
    pub entries: Vec<String>,
}

/// A certificate that does not hold gives [`Error::Rejected`].
pub fn check(project: &Project, certificate: &str, settings: &Settings) -> Result<Confirmed> {
    let file = File::parse(certificate).map_err(Error::Rejected)?;
    let root = file.find_root(project)?;
    file.compare_sources(&root)?;
    let mut units = Units::default();
    if let Some((path, why)) = units.read(file.compilations_at(&root, project)?, settings).pop() {
        return Err(Error::Input(format!("cannot read {}: {why}", path.display())));
    }
    let is_unstated =
        |path: &&PathBuf| path.is_file() && !file.sources.contains_key(&within(&root, path));
    if let Some(path) = units.files.iter().filter(|path| path.starts_with(&root)).find(is_unstated)
    {
        let path = within(&root, path);
        return Err(Error::Rejected(format!("the certificate does not state {}", path.display())));
    }
    let program = units.link(file.skipped.is_empty(), &file.entries, settings);
    let program = program.map_err(|error| Error::Rejected(error.to_string()))?;
    let loops = checked(program, &root, &file.loops, settings)?;
    let File { compilations, skipped, entries, .. } = file;
    Ok(Confirmed { loops, compilations, skipped, entries })
}

fn rejected(claim: &Claim, why: impl std::fmt::Display) -> Error {
    Error::Rejected(format!("{}: {why}", claim.location))
}

/// Every loop of the program, with the status that the evidence for all its instances shows.
fn checked(
    program: Program,
    root: &Path,
    claims: &[Claim],
    settings: &Settings,
) -> Result<Vec<Loop>> {
    let name = |file: &Path| within(root, file).display().to_string();
    let listed = program.listing(&name);
    let positions: HashMap<&str, usize> =
        listed.iter().enumerate().map(|(at, one)| (one.blank.fingerprint.as_str(), at)).collect();
    let claimed = claims.iter().map(|claim| {
        let at = positions.get(claim.fingerprint.as_str()).copied();
        at.filter(|at| claim.is_about(&listed[*at]))
            .ok_or_else(|| rejected(claim, "the program has no such loop"))
    });
    let claimed: Vec<usize> = claimed.try_collect()?;
    let pieces = claims
        .iter()
        .zip(&claimed)
        .flat_map(|(claim, at)| listed[*at].blanks().zip(claim.evidence.clone()));
    let program = Arc::new(program);
    let results = workers::each(
        Stage::Judging,
        pieces.collect(),
        settings,
        move |((cycle, blank), evidence), control| {
            let Some(evidence) = evidence else { return Ok(blank.clone()) };
            let judged =
                solving(control, |solver| evidence.clone().check(&program.model, cycle, solver));
            let judged = judged.map_err(|rejection| match rejection {
                _ if control.is_stopped() => control.passed_limit(),
                rejection => Error::Rejected(rejection.to_string()),
            })?;
            Ok(program.describe(&judged, blank))
        },
    );

    let unclaimed =
        |one: &Listed| one.blank.unknown_since("the certificate has no evidence".into());
    let mut loops = listed.iter().map(unclaimed).collect_vec();
    let mut results = results.into_iter();
    for (claim, at) in claims.iter().zip(claimed) {
        let instances: Result<Vec<Loop>> = results.by_ref().take(claim.evidence.len()).collect();
        let instances = instances.map_err(|error| rejected(claim, error))?;
        let shown = instances
            .into_iter()
            .reduce(Loop::weakest)
            .ok_or_else(|| rejected(claim, "it has no evidence"))?;
        claim.compare_with(&shown)?;
        loops[at] = shown;
    }
    Ok(loops)
}

impl Claim {
    fn is_about(&self, one: &Listed) -> bool {
        (&self.location, self.kind, self.evidence.len())
            == (&one.blank.location, one.blank.kind, one.instances.len())
    }

    /// The words of a condition may differ between versions, so only its kind is compared.
    fn compare_with(&self, shown: &Loop) -> Result<()> {
        let kinds = [&self.conditions, &shown.conditions]
            .map(|all| all.iter().map(|one| &one.kind).sorted().collect_vec());
        if self.status != shown.status {
            let (said, shown) = (self.status, shown.status);
            Err(rejected(
                self,
                format!("the certificate says {said}, but its evidence shows {shown}"),
            ))
        } else if kinds[0] != kinds[1] {
            Err(rejected(self, "the evidence rests on other conditions than those listed"))
        } else {
            Ok(())
        }
    }
}
