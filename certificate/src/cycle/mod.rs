//! The evidence for one loop or recursion of a project, and its checker: the only source of a status.

mod argument;
mod case;
mod conditions;
mod slice;
mod words;

pub use argument::{Argument, Goal};
use bwbv_cfg::project::FunctionId;
use bwbv_model::encoding::Encoding;
use bwbv_model::{Cycle, CycleKind, Model, Site};
use bwbv_solver::Solver;
pub use case::Case;
pub use conditions::{Condition, is_decided_at, links_left, object_bounds, unlinks};
use serde::{Deserialize, Serialize};
pub use slice::{Tests, leaves};
pub use words::{ConditionKind, Stated};

use crate::{CheckedHang, Hang, Rejection, malformed};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case", deny_unknown_fields)]
pub enum Evidence {
    /// No entry can reach its function.
    Unreached,
    /// The graph has no way from its head back to it.
    NeverComesRound,
    NoWayOut,
    /// It ends in each of some contexts, which cover all.
    Proof(Vec<Case>),
    Hang(Box<Hang>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    Ends,
    EndsIf,
    Endless,
    Hangs,
}

/// Evidence that the checker has accepted. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct Judged {
    status: Status,
    conditions: Vec<Stated>,
    evidence: Evidence,
    hang: Option<CheckedHang>,
}

impl Judged {
    pub fn status(&self) -> Status {
        self.status
    }

    /// One may come several times, from several contexts.
    pub fn conditions(&self) -> &[Stated] {
        &self.conditions
    }

    pub fn hang(&self) -> Option<&CheckedHang> {
        self.hang.as_ref()
    }

    pub fn evidence(&self) -> &Evidence {
        &self.evidence
    }
}

impl Evidence {
    pub fn check(
        self,
        model: &Model,
        cycle: &Cycle,
        solver: &mut Solver,
    ) -> Result<Judged, Rejection> {
        let (mut conditions, mut hang) = (Vec::new(), None);
        let status = match &self {
            Self::Unreached if !model.calls.reached.contains(&cycle.function) => Status::Ends,
            Self::Unreached => return malformed("an entry can reach the loop's function"),
            Self::NeverComesRound if model.never_comes_round(cycle) => Status::Ends,
            Self::NeverComesRound => return malformed("the loop has a way back to its head"),
            Self::NoWayOut if model.is_endless(cycle) => Status::Endless,
            Self::NoWayOut => return malformed("the loop has a way out"),
            Self::Hang(own) => {
                hang = Some(own.check(model, cycle, solver)?);
                Status::Hangs
            }
            Self::Proof(_) if let Some(why) = model.failure(cycle) => return malformed(why),
            Self::Proof(cases) => {
                let mut contexts = Vec::new();
                for case in cases {
                    let scope = case.scope(model)?;
                    let mut encoding = Encoding::new(model, cycle, scope)
                        .map_err(|why| Rejection::Malformed(why.to_string()))?;
                    let argument = case.argument(&encoding)?;
                    argument
                        .goals(&mut encoding)?
                        .iter()
                        .try_for_each(|goal| goal.discharge(solver))?;
                    conditions.extend(words::state(&encoding, &argument.conditions));
                    contexts.push(encoding.scope.callers);
                }
                if !covers(model, cycle, &contexts, cycle.function, &mut Vec::new()) {
                    return malformed("the proof leaves out a way to call the loop's function");
                }
                if conditions.is_empty() { Status::Ends } else { Status::EndsIf }
            }
        };
        Ok(Judged { status, conditions, evidence: self, hang })
    }
}

/// The calls that give a function its contexts; none if it must be judged without.
/// `chain` has the calls from it down to the cycle.
pub fn contexts_of(
    model: &Model,
    cycle: &Cycle,
    function: FunctionId,
    chain: &[Site],
) -> Option<Vec<Site>> {
    let is_recursion = matches!(cycle.kind, CycleKind::Recursion(_)) && chain.is_empty();
    // A recursion's calls of itself are its rounds. One of several functions may be entered at any.
    let sites = model.calls.callers[function]
        .iter()
        .filter(|site| !is_recursion || site.function != function);
    (model.functions_of(cycle).len() == 1).then(|| sites.copied().collect())
}

/// Whether every run that comes to the cycle by `chain` from `function` does so in one of the contexts.
fn covers(
    model: &Model,
    cycle: &Cycle,
    contexts: &[Vec<Site>],
    function: FunctionId,
    chain: &mut Vec<Site>,
) -> bool {
    if contexts.contains(chain) {
        return true;
    }
    let may_go_on = !model.calls.entries.contains(&function)
        && contexts.iter().any(|context| context.starts_with(chain));
    contexts_of(model, cycle, function, chain).filter(|_| may_go_on).is_some_and(|sites| {
        sites.into_iter().all(|site| {
            chain.push(site);
            let is_covered = covers(model, cycle, contexts, site.function, chain);
            chain.pop();
            is_covered
        })
    })
}
