//! A call of an entry that never leaves a loop, and its check.
//!
//! The checker runs the calls up to the loop's head. It then forgets what the hang says will keep
//! changing, and follows every path from there: each must come back to a state of the same set.
//! That is a closed recurrent set (Chen, Cook, Fuhs, Nimkar and O'Hearn, TACAS 2014).

mod call;
mod head;
mod log;
mod recurrence;
mod replay;
mod rules;

use bwbv_cfg::project::FunctionId;
use bwbv_model::machine::{Layout, Stop, World};
use bwbv_model::{Cycle, Model};
use bwbv_solver::Solver;
pub use call::{Call, Datum, Field, Input};
pub use head::Head;
use log::Log;
pub use log::Waypoint;
pub use recurrence::{Place, Recurrence, Varying};
pub use replay::Replay;
pub use rules::{Freedom, Rules};
use serde::{Deserialize, Serialize};

use crate::{Rejection, malformed};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Hang {
    /// The last one hangs. Those before it make its state, as the project would.
    pub calls: Vec<Call>,
    pub objects: Vec<Input>,
    /// All that the streams hold, in the order in which it is read.
    pub stream: Vec<u8>,
    /// The results of `__VERIFIER_nondet_*`. The later ones are 0.
    pub values: Vec<i64>,
    pub recurrence: Recurrence,
}

/// A hang that the checker has accepted. Nothing else can make one.
#[derive(Clone, Debug)]
pub struct CheckedHang {
    hang: Hang,
    cycle: Cycle,
    entries: Vec<FunctionId>,
    stem: Vec<Waypoint>,
    round: Vec<Waypoint>,
    reads_stream: bool,
}

impl CheckedHang {
    pub fn hang(&self) -> &Hang {
        &self.hang
    }

    /// The loop or recursion that it never leaves.
    pub fn subject(&self) -> &Cycle {
        &self.cycle
    }

    /// The function of each call.
    pub fn entries(&self) -> &[FunctionId] {
        &self.entries
    }

    pub fn reads_stream(&self) -> bool {
        self.reads_stream
    }

    /// The calls that lead to the loop, and the last tests before it.
    pub fn stem(&self) -> &[Waypoint] {
        &self.stem
    }

    /// The first tests and calls of what repeats, each once.
    pub fn cycle(&self) -> &[Waypoint] {
        &self.round
    }
}

fn rejection(stop: Stop) -> Rejection {
    Rejection::Malformed(match stop {
        Stop::Fault(why) => why.into(),
        Stop::Needs(_) => "the run depends on a value that is not known".into(),
    })
}

impl Hang {
    /// The work that one run may take.
    const FUEL: u64 = 20_000_000;

    pub fn check(
        &self,
        model: &Model,
        cycle: &Cycle,
        solver: &mut Solver,
    ) -> Result<CheckedHang, Rejection> {
        let Some(head) = Head::of(model, cycle).filter(|_| !model.is_endless(cycle)) else {
            return malformed("the loop never comes round, or has no way out");
        };
        let mut run = |layout| {
            let fuel =
                Self::FUEL.min(solver.budget.remaining().saturating_mul(Replay::FUEL_PER_WORK));
            let world = World::new(model, layout, fuel);
            let checked = self.check_in(&world, &head, cycle, solver);
            solver.budget.spend((fuel - world.fuel.get()).div_ceil(Replay::FUEL_PER_WORK))?;
            checked
        };
        run(Layout::Falling)?;
        run(Layout::Rising)
    }

    fn check_in<'a>(
        &'a self,
        world: &'a World<'a>,
        head: &Head,
        cycle: &Cycle,
        solver: &mut Solver,
    ) -> Result<CheckedHang, Rejection> {
        let (mut replay, mut log) = (Replay::new(self, world).map_err(rejection)?, Log::default());
        let (mut passes, mut stem) = (0, None);
        loop {
            if replay.is_at(head) {
                stem.get_or_insert_with(|| log.stem(&replay.machine));
                if passes == self.recurrence.passes {
                    break;
                }
                passes += 1;
            }
            log.note_place(&replay.machine);
            let instruction = replay.machine.instruction();
            let done = replay.step().map_err(rejection)?;
            log.note_done(&replay.machine, instruction, done);
        }
        let stem_reads_stream = log.reads_stream;
        let log = self.recurrence.check(replay.clone(), head, solver)?;
        Ok(CheckedHang {
            hang: self.clone(),
            cycle: *cycle,
            entries: replay.entries,
            stem: stem.unwrap_or_default(),
            reads_stream: stem_reads_stream || log.reads_stream,
            round: log.first_waypoints(),
        })
    }
}
