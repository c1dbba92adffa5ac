//! The loops of the source. One may have several instances in the program: a header is included by
//! several files, or several times, and a file may be compiled twice.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use bwbv_model::{Cycle, CycleKind};
use bwbv_task::sha256;
use itertools::Itertools;

use super::program::Program;
use super::{Kind, Location, Loop, Status};

/// How a report names a file.
pub type Naming<'a> = &'a dyn Fn(&Path) -> String;

pub struct Listed {
    pub path: PathBuf,
    /// It is `unknown` so far.
    pub blank: Loop,
    /// With the names of their functions.
    pub instances: Vec<(Cycle, String)>,
}

impl Program {
    /// In an order that does not depend on the working folder.
    pub fn listing(&self, name: Naming) -> Vec<Listed> {
        let sites = self.model.cycles().into_iter();
        let function =
            |cycle: &Cycle| self.model.project.functions[cycle.function].name.to_string();
        let mut earlier = BTreeMap::new();
        let mut groups = BTreeMap::new();
        for site in sites.sorted_by_key(|site| (site.unit, site.span.start)) {
            let Some(map) =
                self.maps.get(site.unit).filter(|map| !map.is_in_system_header(site.span))
            else {
                continue;
            };
            let kind = match site.kind {
                CycleKind::Loop(_) => Kind::Loop,
                CycleKind::Recursion(_) => Kind::Recursion,
            };
            // A loop must not go unreported for want of a position.
            let place = match map.start(site.span) {
                Some(at) => (PathBuf::from(at.file), at.line as u32, at.column as u32, kind),
                None => (map.source().path.clone(), 1, 1, kind),
            };
            // One use of a macro may hold several loops.
            let usage = (site.unit, map.expansion_start(site.span), place.clone());
            let ordinal = *earlier.entry(usage).and_modify(|count| *count += 1).or_insert(0);
            groups.entry((place, ordinal)).or_insert_with(Vec::new).push(site);
        }
        let listed = groups.into_iter().map(|(((path, line, column, kind), _), sites)| {
            let first = &sites[0];
            let excerpt = self.maps[first.unit].excerpt(first.span).unwrap_or_default();
            let blank = Loop {
                location: Location { file: name(&path), line, column },
                function: function(first),
                kind,
                status: Status::Unknown,
                conditions: Vec::new(),
                reason: None,
                hang: None,
                unreached: false,
                note: None,
                source: excerpt.lines,
                fingerprint: String::new(),
                in_baseline: None,
            };
            let instances = sites.into_iter().map(|site| (site, function(&site))).collect();
            (Listed { path, blank, instances }, excerpt.head)
        });
        let listed = listed.collect_vec();
        let prints = fingerprints(listed.iter().map(|(one, head)| (&one.blank, head.as_str())));
        let listed = listed.into_iter().zip(prints).map(|((mut one, _), fingerprint)| {
            one.blank.fingerprint = fingerprint;
            one
        });
        listed.collect()
    }
}

impl Listed {
    /// What there is to fill in for each instance.
    pub fn blanks(&self) -> impl Iterator<Item = (Cycle, Loop)> {
        self.instances.iter().map(|(cycle, function)| {
            (*cycle, Loop { function: function.clone(), ..self.blank.clone() })
        })
    }
}

/// A fingerprint for each loop, given in the order of the source with the tokens of its head.
/// Folders are left out, since a checkout may lie anywhere. Loops that look alike are numbered.
fn fingerprints<'a>(loops: impl Iterator<Item = (&'a Loop, &'a str)>) -> Vec<String> {
    const DIGITS: usize = 20;
    let mut seen = HashMap::new();
    let fingerprints = loops.map(|(one, head)| {
        let look =
            format!("{}\n{}\n{}\n{head}", base_name(&one.location.file), one.function, one.kind);
        let hash = sha256(look.as_bytes())[..DIGITS].to_owned();
        let number = seen.entry(hash.clone()).and_modify(|number| *number += 1).or_insert(1);
        format!("{hash}:{number}")
    });
    fingerprints.collect()
}

fn base_name(file: &str) -> &str {
    file.rsplit('/').next().unwrap_or(file)
}
