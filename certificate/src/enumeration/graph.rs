//! The states that runs can reach, breadth first, and the steps between them.

use bwbv_cfg::{LocationId, Map, Set, Sort, System, Term, Transition};
use bwbv_solver::Budget;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};

use super::cases::{Cases, Memory, Outcome};
use super::code::Code;
use super::{Failure, Partition, Range, Variables};

const MOST_STATES: usize = 1 << 22;
const MOST_STEPS: usize = 1 << 24;
/// Of all the arrays together.
const MOST_CELLS: usize = 1 << 23;

/// The steps of a strongly connected component, of which one at least accepts.
pub type Component = Vec<EdgeIndex>;

/// A state here is a box: at a location, a value for each variable, or a part of its range.
pub struct Graph<'a> {
    pub system: &'a System,
    pub(super) variables: Variables,
    pub(super) memory: Memory,
    /// Each is compiled when a run first comes to its location.
    codes: Vec<Option<Code>>,
    packed: Set<Box<[u8]>>,
    /// An edge's weight is its transition.
    steps: DiGraph<(), u32>,
    explored: usize,
    has_grown: bool,
}

impl<'a> Graph<'a> {
    /// It is none for a system with summaries, whose calls cannot be run.
    pub fn new(system: &'a System, partitions: Map<Term, Partition>) -> Option<Self> {
        let mut graph = Self {
            system,
            variables: Variables::new(system, partitions),
            memory: Memory::default(),
            codes: system.locations.iter().map(|_| None).collect(),
            packed: Set::from_iter([Box::from([System::START as u8])]),
            steps: DiGraph::new(),
            explored: 0,
            has_grown: false,
        };
        graph.steps.add_node(());
        system.interfaces.is_empty().then_some(graph)
    }

    pub fn steps(&self) -> &DiGraph<(), u32> {
        &self.steps
    }

    pub fn transition(&self, step: EdgeIndex) -> &'a Transition {
        &self.system.transitions[self.steps[step] as usize]
    }

    pub fn ends(&self, step: EdgeIndex) -> (NodeIndex, NodeIndex) {
        let edge = &self.steps.raw_edges()[step.index()];
        (edge.source(), edge.target())
    }

    /// Their bounds hold every value that has come up.
    pub fn partitions(&self) -> &Map<Term, Partition> {
        &self.variables.partitions
    }

    /// Whether a value has left its bounds, so that the states explored before may lack steps.
    pub fn has_grown(&self) -> bool {
        self.has_grown
    }

    pub fn is_explored(&self) -> bool {
        self.explored == self.packed.len()
    }

    /// The state's location, and the range of each variable there. An array that is known in full
    /// has a number.
    pub fn state(&self, state: NodeIndex) -> (LocationId, Vec<Range>) {
        let mut numbers = unpack(&self.packed[state.index()]);
        let location = numbers.next().unwrap_or(0) as usize;
        let variables = self.system.locations[location].variables.iter().enumerate();
        let ranges = variables.map(|(index, variable)| {
            match (numbers.next(), self.variables.partition(location, index)) {
                (Some(value), None) => Range::point(value),
                _ if variable.sort() == Sort::Array => Range::ALL,
                (Some(part), Some(partition)) => partition.range(part as usize),
                (None, _) => Range::of(variable.range()),
            }
        });
        (location, ranges.collect())
    }

    /// Shows what can follow a box of states. See [`Cases::widest`] for `widest`.
    pub fn outcomes(
        &mut self,
        (location, state): (LocationId, &[Range]),
        widest: usize,
        budget: &mut Budget,
        visit: &mut dyn FnMut(Outcome),
    ) -> Result<(), Failure> {
        let Self { system, variables, memory, .. } = self;
        let code = self.codes[location].get_or_insert_with(|| Code::of(system, location));
        let progress = Default::default();
        Cases { system, code, variables, memory, state, widest, budget, progress }.visit(visit)
    }

    /// Adds the steps from the next state. After a failure the graph is as it was.
    pub fn explore_next(&mut self, widest: usize, budget: &mut Budget) -> Result<(), Failure> {
        if self.packed.len() > MOST_STATES
            || self.steps.edge_count() > MOST_STEPS
            || self.memory.cells > MOST_CELLS
        {
            return Err(Failure::TooLarge);
        }
        let source = NodeIndex::new(self.explored);
        let (location, state) = self.state(source);
        let (mut transitions, mut values) = (Vec::new(), Vec::new());
        self.outcomes((location, &state), widest, budget, &mut |outcome| {
            transitions
                .push((outcome.transition, values.len()..values.len() + outcome.values.len()));
            values.extend_from_slice(outcome.values);
        })?;
        let (mut steps, mut bytes) = (Vec::new(), Vec::new());
        for (transition, own) in transitions {
            let target = self.system.transitions[transition].target;
            bytes.clear();
            pack(target as i128, &mut bytes);
            for (index, value) in values[own].iter().enumerate() {
                let Some(partition) = self.variables.partition_mut(target, index) else {
                    pack(value.low, &mut bytes);
                    continue;
                };
                let bounds = partition.bounds.hull(*value);
                self.has_grown |= std::mem::replace(&mut partition.bounds, bounds) != bounds;
                pack(partition.part(value.low) as i128, &mut bytes);
            }
            let state = self.packed.get_index_of(&bytes[..]).unwrap_or_else(|| {
                self.packed.insert(bytes[..].into());
                self.steps.add_node(()).index()
            });
            steps.push((state, transition));
        }
        steps.sort_unstable();
        steps.dedup();
        for (target, transition) in steps {
            self.steps.add_edge(source, NodeIndex::new(target), transition as u32);
        }
        self.explored += 1;
        Ok(())
    }

    /// Where a run that takes only these steps can accept for ever.
    pub fn components(&self, steps: impl Iterator<Item = EdgeIndex> + Clone) -> Vec<Component> {
        if !steps.clone().any(|step| self.transition(step).accepting) {
            return Vec::new();
        }
        let mut states = Set::default();
        let ends = steps.clone().map(|step| {
            let (source, target) = self.ends(step);
            (states.insert_full(source).0 as u32, states.insert_full(target).0 as u32)
        });
        let graph = DiGraph::<(), ()>::from_edges(ends);
        let mut numbers = vec![0; graph.node_count()];
        for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|member| numbers[member.index()] = number);
        }
        let mut components: Map<usize, Component> = Map::default();
        for (step, edge) in steps.zip(graph.raw_edges()) {
            let number = numbers[edge.source().index()];
            if number == numbers[edge.target().index()] {
                components.entry(number).or_default().push(step);
            }
        }
        let accepts = |steps: &Component| steps.iter().any(|step| self.transition(*step).accepting);
        components.into_values().filter(accepts).collect()
    }
}

/// The sign goes to the lowest bit, and then each byte takes seven bits and says if more follow.
fn pack(number: i128, bytes: &mut Vec<u8>) {
    let mut rest = ((number << 1) ^ (number >> 127)) as u128;
    while rest >= 0x80 {
        bytes.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    bytes.push(rest as u8);
}

fn unpack(bytes: &[u8]) -> impl Iterator<Item = i128> {
    bytes.split_inclusive(|byte| *byte < 0x80).map(|bytes| {
        let folded = bytes.iter().rfold(0, |high, byte| high << 7 | u128::from(byte & 0x7f));
        (folded >> 1) as i128 ^ -((folded & 1) as i128)
    })
}
