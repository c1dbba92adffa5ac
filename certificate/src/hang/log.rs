//! What a stretch of a run has done.

use bwbv_cfg::project::{FunctionId, Instruction};
use bwbv_cfg::{Set, Span};
use bwbv_model::STREAM;
use bwbv_model::machine::{Done, Machine, Storage};

const MOST_WAYPOINTS: usize = 12;

/// A test or a call that a run passes.
pub type Waypoint = (FunctionId, Span);

#[derive(Default)]
pub(super) struct Log {
    waypoints: Set<Waypoint>,
    pub calls_foreign: bool,
    /// It has read a cell that someone may write.
    pub reads_memory: bool,
    /// It has read from a buffer or a stream.
    pub reads_input: bool,
    pub reads_stream: bool,
}

impl Log {
    pub fn note_place(&mut self, machine: &Machine) {
        let frame = machine.frame();
        if let Some((edge, _)) = frame.next()
            && matches!(edge.action, Instruction::Branch(..) | Instruction::Call(_))
            && !machine.world.model.project.functions[frame.function].is_system
        {
            self.waypoints.insert((frame.function, edge.span));
        }
    }

    pub fn note_done(&mut self, machine: &Machine, instruction: Option<&Instruction>, done: Done) {
        let (world, project) = (machine.world, &machine.world.model.project);
        self.calls_foreign |= matches!(done, Done::Foreign(_));
        let (Done::Read { address, size } | Done::Copied { from: address, size, .. }) = done else {
            return;
        };
        let Some(block) =
            machine.memory.block(address).filter(|own| own.storage != Storage::Constant)
        else {
            return;
        };
        let is_data = match instruction {
            Some(Instruction::Load { access, .. }) => {
                !access.class.is_pointer()
                    && access.class.member().is_none_or(|own| project.typing.overlaid.contains(own))
            }
            _ => true,
        };
        let is_stream =
            world.global_at(address).is_some_and(|id| &*project.globals[id].name == STREAM);
        self.reads_memory = true;
        self.reads_stream |= is_stream;
        self.reads_input |= is_stream || is_data && block.size > size;
    }

    /// The calls that are running, and the last tests of the innermost.
    pub fn stem(&self, machine: &Machine) -> Vec<Waypoint> {
        let (frames, own) = (machine.frames(), machine.frame().function);
        let calls = frames[..frames.len() - 1]
            .iter()
            .filter_map(|frame| Some((frame.function, frame.next()?.0.span)));
        let is_listed =
            |(function, _): &Waypoint| !machine.world.model.project.functions[*function].is_system;
        let mut stem: Set<Waypoint> = calls.filter(is_listed).collect();
        let tests: Vec<&Waypoint> =
            self.waypoints.iter().filter(|(function, _)| *function == own).collect();
        stem.extend(tests[tests.len().saturating_sub(MOST_WAYPOINTS / 2)..].iter().copied());
        stem.into_iter().collect()
    }

    pub fn first_waypoints(self) -> Vec<Waypoint> {
        self.waypoints.into_iter().take(MOST_WAYPOINTS).collect()
    }
}
