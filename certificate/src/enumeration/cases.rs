//! The steps from a box of states.
//!
//! The code runs on ranges. Where a test or a result is not yet decided, the range of one node is
//! split in two, and the code runs again under each half. Any split is sound: which one is taken
//! decides only how few false steps come out, and how fast.

use bwbv_cfg::{Int, Map, Op, Set, Sort, System, Term};
use bwbv_solver::Budget;

use super::code::{Code, Instruction};
use super::{Failure, Range, Variables};

/// A node with so few values is tried for each, if need be.
const FEW_VALUES: usize = 256;
const MOST_CASES: usize = 1 << 18;
/// A unit of work takes about as long as so many nodes.
const NODES_PER_WORK: u64 = 16;

/// What most cells hold, and the others in the order of their indices.
pub type Array = (i128, Vec<(i128, i128)>);

/// Why a node has no value in the present case.
#[derive(Clone, Copy)]
enum Open {
    /// Tell apart whether the node is below the number.
    Split(usize, i128),
    Impossible,
    /// The target's variable of this number has too many values, on the numbered branch.
    Wide(usize, usize),
}

#[derive(Clone, Copy)]
struct Slot {
    value: Result<Range, Open>,
    /// The depth and the serial number of the case that found the value.
    found: (usize, u64),
    /// A node below, or this one, that has few values but more than one.
    narrow: Option<usize>,
    /// What the present case assumes.
    assumed: Range,
    /// A node that has the same value in the first case of this serial number, and so in all its
    /// parts. They then skip the long rows of tests that the state alone decides.
    same: (u64, usize),
}

/// One transition, taken in one case.
pub struct Outcome<'a> {
    pub transition: usize,
    /// Each variable of the target has one value, or lies between two neighbouring cuts.
    pub values: &'a [Range],
    code: &'a Code,
    slots: &'a [Slot],
}

impl Outcome<'_> {
    /// Values of the inputs that are likely to give this outcome. No proof rests on them.
    pub fn inputs(&self) -> Map<Term, Int> {
        let mut inputs: Map<Term, Int> = Map::default();
        for (node, input, place) in &self.code.inputs {
            let range = self.code.nodes[*node].1.meet(self.slots[*node].assumed);
            let value = range.map_or(0, |range| 0.clamp(range.low, range.high));
            *inputs.entry(input.clone()).or_default() += value << place;
        }
        inputs
    }
}

/// What outlasts the steps from one state.
#[derive(Default)]
pub struct Memory {
    /// An array that is known in full has its number here as its value.
    pub arrays: Set<Array>,
    pub cells: usize,
    slots: Vec<Slot>,
    serial: u64,
}

pub struct Cases<'a> {
    pub system: &'a System,
    pub code: &'a Code,
    pub variables: &'a Variables,
    pub memory: &'a mut Memory,
    pub state: &'a [Range],
    /// The most values that a variable without cuts may get from one range.
    pub widest: usize,
    pub budget: &'a mut Budget,
    pub progress: Progress,
}

#[derive(Default)]
pub struct Progress {
    /// The serial numbers of the present case and of those that it is a part of.
    nesting: Vec<u64>,
    cases: usize,
    nodes: u64,
    taken: Vec<usize>,
    values: Vec<Range>,
}

impl Cases<'_> {
    /// Every step from a state in the box is within some outcome.
    pub fn visit(mut self, visit: &mut dyn FnMut(Outcome)) -> Result<(), Failure> {
        let unset = Slot {
            value: Err(Open::Impossible),
            found: (0, 0),
            narrow: None,
            assumed: Range::ALL,
            same: (0, 0),
        };
        let slots = &mut self.memory.slots;
        slots.resize(slots.len().max(self.code.nodes.len()), unset);
        self.case(visit)?;
        Ok(self.budget.spend(1 + self.progress.nodes / NODES_PER_WORK)?)
    }

    fn case(&mut self, visit: &mut dyn FnMut(Outcome)) -> Result<(), Failure> {
        self.progress.cases += 1;
        if self.progress.cases > MOST_CASES {
            return Err(Failure::TooLarge);
        }
        if self.progress.nodes > 1000 * NODES_PER_WORK {
            self.budget.spend(std::mem::take(&mut self.progress.nodes) / NODES_PER_WORK)?;
        }
        self.memory.serial += 1;
        self.progress.nesting.push(self.memory.serial);
        let target = |branch: usize| {
            &self.system.locations
                [self.system.transitions[self.code.branches[branch].transition].target]
        };
        match self.run() {
            Ok(()) => {
                let (code, slots, mut rest) =
                    (self.code, &self.memory.slots, &self.progress.values[..]);
                for branch in self.progress.taken.iter().map(|branch| &code.branches[*branch]) {
                    let values;
                    (values, rest) = rest.split_at(branch.results.len());
                    visit(Outcome { transition: branch.transition, values, code, slots });
                    self.progress.nodes += 2 * NODES_PER_WORK;
                }
            }
            Err(Open::Impossible) => {}
            Err(Open::Wide(variable, branch)) => {
                return Err(Failure::Wide(target(branch).variables[variable].clone()));
            }
            Err(Open::Split(node, at)) => {
                let before = self.memory.slots[node].assumed;
                let halves = [Range::new(i128::MIN, at - 1), Range::new(at, i128::MAX)];
                for half in halves.into_iter().filter_map(|half| before.meet(half)) {
                    // A bound that is too far counts as none, so the split would repeat.
                    if half == before {
                        return Err(Failure::TooLarge);
                    }
                    self.memory.slots[node].assumed = half;
                    let result = self.case(visit);
                    self.memory.slots[node].assumed = before;
                    result?;
                }
            }
        }
        self.progress.nesting.pop();
        Ok(())
    }

    /// Finds the branches that the present case takes, and their results.
    fn run(&mut self) -> Result<(), Open> {
        let (system, code, variables) = (self.system, self.code, self.variables);
        self.progress.taken.clear();
        self.progress.values.clear();
        if self.progress.nesting.len() == 1 {
            for branch in &code.branches {
                if !matches!(self.holds(branch.guard), Ok(false)) {
                    self.look_ahead(&branch.results);
                }
            }
        }
        for (number, branch) in code.branches.iter().enumerate() {
            if !self.holds(branch.guard)? {
                continue;
            }
            self.progress.taken.push(number);
            let target = system.transitions[branch.transition].target;
            for (index, &node) in branch.results.iter().enumerate() {
                let wide = Open::Wide(index, number);
                let is_array = system.locations[target].variables[index].sort() == Sort::Array;
                let value = match (variables.partition(target, index), is_array) {
                    (Some(_), true) => Range::ALL,
                    (None, true) => {
                        let array = self.array(node, wide)?;
                        let cells = array.1.len();
                        let (number, is_new) = self.memory.arrays.insert_full(array);
                        self.memory.cells += if is_new { cells } else { 0 };
                        self.progress.nodes += cells as u64;
                        Range::point(number as i128)
                    }
                    (None, false) => Range::point(self.exact(node, wide)?),
                    (Some(partition), false) => {
                        let value = self.value(node)?;
                        match partition.cuts.get(partition.part(value.low)) {
                            Some(&cut) if cut <= value.high => return Err(self.split(node, cut)),
                            _ => value,
                        }
                    }
                };
                self.progress.values.push(value);
            }
        }
        Ok(())
    }

    fn holds(&mut self, node: usize) -> Result<bool, Open> {
        Ok(self.value(node)?.low == 1)
    }

    fn exact(&mut self, node: usize, wide: Open) -> Result<i128, Open> {
        let range = self.value(node)?;
        range.value().ok_or_else(|| {
            let narrow = self.memory.slots[node].narrow;
            match narrow.is_some() || range.has_at_most(self.widest) {
                true => self.split(node, range.low.midpoint(range.high).max(range.low + 1)),
                false => wide,
            }
        })
    }

    fn array(&mut self, node: usize, wide: Open) -> Result<Array, Open> {
        match &self.code.nodes[node].0 {
            Instruction::Variable(number) => {
                Ok(self.memory.arrays[self.state[*number].value().ok_or(wide)? as usize].clone())
            }
            Instruction::Apply(Op::Fill, operands) => {
                Ok((self.exact(operands[0], wide)?, Vec::new()))
            }
            Instruction::Apply(Op::Ite, operands) => {
                let branch = operands[if self.holds(operands[0])? { 1 } else { 2 }];
                self.array(branch, wide)
            }
            Instruction::Apply(Op::Store, operands) => {
                let (usual, mut cells) = self.array(operands[0], wide)?;
                let cell = (self.exact(operands[1], wide)?, self.exact(operands[2], wide)?);
                let start = cells.partition_point(|other| other.0 < cell.0);
                let end = cells.partition_point(|other| other.0 <= cell.0);
                cells.splice(start..end, (cell.1 != usual).then_some(cell));
                Ok((usual, cells))
            }
            _ => Err(wide),
        }
    }

    /// A condition comes out as one value, or not at all.
    #[inline]
    fn value(&mut self, node: usize) -> Result<Range, Open> {
        let (Slot { value, found: (depth, serial), .. }, nesting) =
            (&self.memory.slots[node], &self.progress.nesting);
        // What has one value in a case keeps it in the parts of that case.
        if nesting.get(*depth) == Some(serial)
            && (*depth + 1 == nesting.len() || value.is_ok_and(|range| range.low == range.high))
        {
            return *value;
        }
        self.evaluate(node)
    }

    fn evaluate(&mut self, node: usize) -> Result<Range, Open> {
        self.progress.nodes += 1;
        let mut narrow = None;
        let assumed = self.memory.slots[node].assumed;
        let value = self.compute(node, &mut narrow);
        let value = value.and_then(|range| range.meet(assumed).ok_or(Open::Impossible));
        let narrow = value
            .ok()
            .filter(|range| range.low < range.high)
            .and_then(|range| narrow.or(range.has_at_most(FEW_VALUES).then_some(node)));
        let found = (self.progress.nesting.len() - 1, self.memory.serial);
        let slot = &mut self.memory.slots[node];
        (slot.value, slot.found, slot.narrow) = (value, found, narrow);
        value
    }

    fn same_as(&self, node: usize) -> Option<usize> {
        let (serial, other) = self.memory.slots[node].same;
        (serial == self.progress.nesting[0]).then_some(other)
    }

    fn note_same(&mut self, node: usize, other: usize) {
        if let [first] = self.progress.nesting[..] {
            self.memory.slots[node].same = (first, self.same_as(other).unwrap_or(other));
        }
    }

    /// Runs nodes that the first case does not get to, so that its parts find them decided.
    fn look_ahead(&mut self, nodes: &[usize]) {
        if self.progress.nesting.len() == 1 {
            nodes.iter().for_each(|node| _ = self.value(*node));
        }
    }

    fn operand(&mut self, node: usize, narrow: &mut Option<usize>) -> Result<Range, Open> {
        let value = self.value(node)?;
        *narrow = narrow.or(self.memory.slots[node].narrow);
        Ok(value)
    }

    fn compute(&mut self, node: usize, narrow: &mut Option<usize>) -> Result<Range, Open> {
        if let Some(other) = self.same_as(node) {
            return self.operand(other, narrow);
        }
        let (instruction, always) = &self.code.nodes[node];
        let (op, operands) = match instruction {
            Instruction::Any => return Ok(*always),
            Instruction::Variable(number) => return Ok(self.state[*number]),
            Instruction::Sum(constant, summands) => {
                return summands.iter().try_fold(*constant, |sum, (atom, factor)| {
                    Ok(sum.plus(self.operand(*atom, narrow)?.times(*factor)))
                });
            }
            Instruction::Apply(op, operands) => (*op, operands),
        };
        let truth = |holds: bool| Range::point(holds.into());
        Ok(match op {
            Op::Ite => {
                let holds =
                    self.holds(operands[0]).inspect_err(|_| self.look_ahead(&operands[1..]));
                let branch = operands[if holds? { 1 } else { 2 }];
                let value = self.operand(branch, narrow);
                self.note_same(node, branch);
                value?
            }
            Op::Not => truth(!self.holds(operands[0])?),
            Op::And | Op::Or => {
                let (mut open, mut count) = (None, 0);
                for part in operands {
                    match self.holds(*part) {
                        Ok(holds) if holds == (op == Op::Or) => return Ok(truth(holds)),
                        Ok(_) => {}
                        Err(why) => (open, count) = (open.or(Some((*part, why))), count + 1),
                    }
                }
                let Some((part, why)) = open else { return Ok(truth(op == Op::And)) };
                if count == 1 {
                    self.note_same(node, part);
                }
                return Err(why);
            }
            Op::NonNegative | Op::Zero => match self.value(operands[0])? {
                Range { low: ..0, high: 0.. } => return Err(self.split(operands[0], 0)),
                Range { low, .. } if op == Op::NonNegative => truth(low >= 0),
                Range { low: 0, high: 1.. } => return Err(self.split(operands[0], 1)),
                Range { low, .. } => truth(low == 0),
            },
            Op::Select => {
                let array = match self.code.nodes[operands[0]].0 {
                    Instruction::Variable(number) => self.state[number].value(),
                    _ => None,
                };
                let Some(array) = array else { return Ok(*always) };
                let Some(index) = self.operand(operands[1], narrow)?.value() else {
                    return Ok(*always);
                };
                let (usual, cells) = &self.memory.arrays[array as usize];
                let found = cells.binary_search_by_key(&index, |cell| cell.0);
                Range::point(found.map_or(*usual, |position| cells[position].1))
            }
            Op::Mul | Op::Div | Op::Mod | Op::Bit(_) => {
                let a = self.operand(operands[0], narrow)?;
                let b = self.operand(operands[operands.len() - 1], narrow)?;
                match op {
                    Op::Bit(op) => a.bitwise(op, b),
                    Op::Mul => a.times(b),
                    Op::Div => a.floor_div(b),
                    _ => a.floor_mod(b),
                }
            }
            // The value of an array is not found here.
            Op::Store | Op::Fill => Range::ALL,
            Op::Returns(_) => unreachable!("a system with summaries is refused"),
        })
    }

    /// A split that helps to tell whether a node, which has just been run, is below `at`. It goes
    /// to the cause of the doubt where it can, since other nodes may have the same.
    fn split(&self, node: usize, at: i128) -> Open {
        let slots = &self.memory.slots;
        let range = |node: usize| slots[node].value.unwrap_or(Range::ALL);
        match &self.code.nodes[node].0 {
            _ if let Some(other) = self.same_as(node) => return self.split(other, at),
            Instruction::Apply(Op::Ite, operands) => {
                let branch = operands[if range(operands[0]).low == 1 { 1 } else { 2 }];
                return self.split(branch, at);
            }
            Instruction::Sum(constant, summands) => {
                let open = summands.iter().find(|(atom, _)| range(*atom).value().is_none());
                let others = summands.iter().filter(|summand| Some(*summand) != open);
                let rest =
                    others.fold(*constant, |sum, (atom, c)| sum.plus(range(*atom).times(*c)));
                if let (Some((atom, factor)), Some(rest)) = (open, rest.value())
                    && let Some(factor) = factor.value()
                {
                    let below = if factor > 0 { at - rest - 1 } else { rest - at };
                    let at = below.div_euclid(factor.abs()) + 1;
                    if range(*atom).low < at && at <= range(*atom).high {
                        return self.split(*atom, at);
                    }
                }
            }
            _ => {}
        }
        match slots[node].narrow.filter(|narrow| *narrow != node) {
            Some(narrow) => {
                Open::Split(narrow, ((range(narrow).low + range(narrow).high) >> 1) + 1)
            }
            None => Open::Split(node, at),
        }
    }
}
