//! The search for a call that hangs, and that call in words and in C.
//!
//! It runs entries on symbolic input (King, CACM 1976), steered to the loop. Where a round may have
//! changed nothing that matters, or a counter may wrap, it picks input for that and runs it. If that
//! run settles into a set of states, the checker gets it.

mod calls;
mod candidates;
mod command;
mod distance;
mod explore;
mod facts;
mod formulas;
mod harness;
mod inputs;
mod needs;
mod path;
mod plan;
mod queue;
mod rounds;
mod settle;
mod sizing;
mod tables;
mod text;
mod tiling;
mod trace;
mod witness;

use bwbv_certificate::cycle::Judged;
use bwbv_certificate::hang::{Head, Rules};
use bwbv_cfg::Set;
use bwbv_model::machine::{Layout, World};
use bwbv_model::{Cycle, Model};
pub use bwbv_search::table::limits::scan_hang::WORK;
use bwbv_search::table::limits::scan_hang::{
    ARRIVAL_SHARE, MOST_ENTRIES, MOST_PLANS, PATIENCE_SHARE, PROGRAM_FACTOR, WORK_PER_INPUT,
};
use bwbv_solver::{Exhausted, Solver};
use distance::Distances;
use explore::Explorer;
pub use harness::harness;
use plan::Plan;
pub use text::call_text;

/// What all parts of one search are about.
struct Target<'a> {
    model: &'a Model,
    cycle: &'a Cycle,
    head: Head<'a>,
    distances: Distances<'a>,
}

/// A hang of the loop or recursion that the checker has accepted, within `work` of the solver's units.
pub fn find(model: &Model, cycle: &Cycle, solver: &mut Solver, work: u64) -> Option<Judged> {
    let head = Head::of(model, cycle).filter(|_| !model.is_endless(cycle))?;
    let target = Target { model, cycle, distances: Distances::new(model, &head), head };
    let world = World::new(model, Layout::Rising, 0);
    solver.within(work, |solver| search(&target, &world, solver)).ok().flatten().flatten()
}

fn search<'a>(
    target: &'a Target<'a>,
    world: &'a World<'a>,
    solver: &mut Solver,
) -> Result<Option<Judged>, Exhausted> {
    let entries = target.distances.entries().take(MOST_ENTRIES);
    let mut plans: Set<Plan> =
        entries.flat_map(|entry| Plan::of_entry(target.model, entry)).collect();
    let mut explorers: Vec<Explorer> = Vec::new();
    let work = solver.budget.remaining();
    let (mut at_news, mut has_come_round) = (work, false);
    let (scale, mut extra) = (if target.model.calls.is_program { PROGRAM_FACTOR } else { 1 }, 0);
    while at_news - solver.budget.remaining() < scale * work / PATIENCE_SHARE + extra
        && (has_come_round
            || work - solver.budget.remaining() < scale * work / ARRIVAL_SHARE + extra)
    {
        for plan in plans.iter().take(MOST_PLANS).skip(explorers.len()) {
            let explorer = Explorer::new(target, world, plan.clone());
            solver.budget.spend(explorer.rules.iter().map(Rules::size).sum())?;
            explorers.push(explorer);
        }
        let open = explorers.iter_mut().filter(|own| !own.queue.is_empty());
        let Some(explorer) = open.min_by_key(|own| own.weighted_work()) else { break };
        let covered = explorer.queue.coverage();
        if let Some(judged) = explorer.advance(solver)? {
            return Ok(Some(judged));
        }
        extra = extra.max(explorer.longest_input * WORK_PER_INPUT);
        has_come_round |= explorer.findings.has_come_round;
        if explorer.queue.coverage() > covered && explorer.findings.has_come_round == has_come_round
        {
            at_news = solver.budget.remaining();
        }
        plans.extend(explorer.take_proposals());
    }
    Ok(None)
}
