//! Gives each instance of a loop its status: from the cache, or else by a search.

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use bwbv_certificate::cycle::{Evidence, Judged, Status};
use bwbv_model::Cycle;
use bwbv_task::project::Selection;
use bwbv_task::settings::{Settings, Stage};
use bwbv_task::stack::Deep;
use bwbv_task::{Control, Error, Result, supervise, workers};
use bwbv_verdict::scan::{Loop, Program, solving};
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use crate::Survey;
use crate::cache::Cache;
use crate::hang::{call_text, harness};
use crate::keys::{Keys, Reach};

/// A loop of the model, and its entry in the report while it is `unknown`.
pub type Instance = (Cycle, Loop);

/// What is known of one instance of a loop.
pub struct Finding {
    pub entry: Loop,
    pub evidence: Option<Evidence>,
    /// The CPU time of its search; none, if the cache had it.
    pub time: Option<Duration>,
}

/// What the cache holds for a loop.
#[derive(Serialize, Deserialize)]
enum Stored {
    Evidence(Evidence),
    /// A search with more time may find more.
    Unknown {
        reason: String,
        timeout: Duration,
    },
}

pub struct Judge {
    program: Program,
    selection: Selection,
    cache: Option<(Cache, Keys)>,
}

impl Judge {
    pub fn new(program: Program, selection: Selection, cache: Option<Cache>) -> Result<Arc<Self>> {
        let keys = || bwbv_task::stack::run(|| Ok(Keys::new(&program.model)));
        let cache = cache.map(|cache| keys().map(|keys| (cache, keys))).transpose()?;
        Ok(Arc::new(Self { program, selection, cache }))
    }

    /// One finding for each instance, in their order.
    pub fn all(self: &Arc<Self>, instances: Vec<Instance>, settings: &Settings) -> Vec<Finding> {
        let recalled = self.recall_all(&instances, settings);
        let open = instances.into_iter().zip(&recalled).filter(|(_, known)| known.is_none());
        let open = open.map(|(instance, _)| instance).collect();
        let mut searched = self.search_all(open, settings).into_iter();
        recalled.into_iter().filter_map(|known| known.or_else(|| searched.next())).collect()
    }

    /// A new solver costs more than most checks, so a batch shares one. What a batch fails to
    /// check, for whatever reason, is searched.
    fn recall_all(
        self: &Arc<Self>,
        instances: &[Instance],
        settings: &Settings,
    ) -> Vec<Option<Finding>> {
        const BATCH: usize = 64;
        if self.cache.is_none() {
            return instances.iter().map(|_| None).collect();
        }
        let (judge, batches) = (self.clone(), instances.chunks(BATCH).map(Vec::from).collect());
        let results = workers::each(Stage::Recalling, batches, settings, move |batch, control| {
            Ok(solving(control, |solver| {
                let mut check = |evidence: Evidence, cycle: &Cycle| {
                    evidence.check(&judge.program.model, cycle, solver).ok()
                };
                batch.iter().map(|one| judge.recall(one, &mut check, control)).collect_vec()
            }))
        });
        let batches = instances.chunks(BATCH).zip(results).flat_map(|(batch, result)| {
            result.unwrap_or_else(|_| batch.iter().map(|_| None).collect())
        });
        batches.collect()
    }

    fn recall(
        &self,
        (cycle, blank): &Instance,
        check: &mut impl FnMut(Evidence, &Cycle) -> Option<Judged>,
        control: &Control,
    ) -> Option<Finding> {
        let (cache, keys) = self.cache.as_ref()?;
        [Reach::Callees, Reach::Callers].into_iter().find_map(|reach| {
            let outcome = match cache.get(&keys.of(cycle, reach))? {
                Stored::Evidence(evidence) => Ok(check(evidence, cycle)?),
                Stored::Unknown { timeout, .. } if timeout < control.limits.timeout => return None,
                Stored::Unknown { reason, .. } => Err(reason),
            };
            Some(self.finding(blank, outcome))
        })
    }

    fn search_all(self: &Arc<Self>, instances: Vec<Instance>, settings: &Settings) -> Vec<Finding> {
        if instances.is_empty() {
            return Vec::new();
        }
        let failed = |(_, blank): &Instance, error: &dyn ToString| Finding {
            time: Some(Duration::ZERO),
            ..self.finding(blank, Err(error.to_string()))
        };
        let judge = self.clone();
        settings.tell(Stage::Surveying, 0, 1);
        let survey = supervise(&settings.limits(Stage::Surveying), move |_| {
            Ok(Deep::new(Survey::new(&judge.program.model)))
        });
        let (judge, survey) = match survey {
            Ok(survey) => (self.clone(), survey),
            Err(error) => return instances.iter().map(|one| failed(one, &error)).collect(),
        };
        let search = move |one: &Instance, control: &Control| judge.search(one, &survey, control);
        let results = workers::each(Stage::Judging, instances.clone(), settings, search);
        let findings = instances.iter().zip(results).map(|(one, result)| match result {
            Ok(finding) => finding,
            Err(error @ Error::Timeout(_)) => {
                Finding { time: Some(settings.timeout), ..failed(one, &error) }
            }
            Err(error) => failed(one, &error),
        });
        findings.collect()
    }

    fn search(&self, one: &Instance, survey: &Survey, control: &Control) -> Result<Finding> {
        let (cycle, blank) = one;
        let outcome = solving(control, |solver| {
            crate::judge(&self.program.model, survey, cycle, solver.budget.clone())
        });
        let (time, timeout) = (time_of_this_thread(), control.limits.timeout);
        let limit = (outcome.is_err() && control.is_stopped()).then(|| control.passed_limit());
        // A search that others took the memory or the processor from may do better next time.
        let is_repeatable = match &limit {
            Some(Error::Timeout(_)) => time >= timeout / 2,
            Some(other) => return Err(other.clone()),
            None => !control.is_stopped(),
        };
        let outcome = limit.map_or(outcome, |limit| Err(limit.to_string()));
        if is_repeatable {
            self.store(cycle, &outcome, timeout);
        }
        Ok(Finding { time: Some(time), ..self.finding(blank, outcome) })
    }

    fn store(&self, cycle: &Cycle, outcome: &Outcome, timeout: Duration) {
        let Some((cache, keys)) = &self.cache else { return };
        let is_final = outcome.as_ref().is_ok_and(|judged| judged.status() == Status::Ends);
        let stored = match outcome {
            Ok(judged) => Stored::Evidence(judged.evidence().clone()),
            Err(reason) => Stored::Unknown { reason: reason.clone(), timeout },
        };
        cache.put(&keys.of(cycle, if is_final { Reach::Callees } else { Reach::Callers }), &stored);
    }

    fn finding(&self, blank: &Loop, outcome: Outcome) -> Finding {
        let Self { program, selection, .. } = self;
        let (entry, evidence) = match outcome {
            Ok(judged) => {
                let name = |file: &Path| selection.name(file);
                let mut entry = program.describe(&judged, blank);
                entry.hang = judged.hang().map(|checked| {
                    let (mut hang, file) =
                        (program.describe_hang(checked, &name), blank.harness_name());
                    hang.call = call_text(&program.model, checked);
                    hang.harness =
                        Some(harness(&program.model, checked, &program.compilations, &file));
                    hang
                });
                (entry, Some(judged.evidence().clone()))
            }
            Err(why) => (blank.unknown_since(selection.shorten(&why)), None),
        };
        Finding { entry, evidence, time: None }
    }
}

/// A status, or why there is none.
type Outcome = std::result::Result<Judged, String>;

fn time_of_this_thread() -> Duration {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: the call writes only `time`.
    unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time) };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}
