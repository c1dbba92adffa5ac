//! The transitions from one location, compiled to a table of nodes.

use bwbv_cfg::{
    BitKind, Int, Interval, Linear, LocationId, Map, Node, Op, Set, Sort, System, Term, log2_exact,
    power_of_two,
};

use super::Range;

/// A field of an input that has more bits stays one number.
const WIDEST_FIELD: usize = 8;

pub enum Instruction {
    /// A constant or an input: any value in the node's range.
    Any,
    /// The location's variable of this number.
    Variable(usize),
    /// A constant, plus multiples of nodes.
    Sum(Range, Box<[(usize, Range)]>),
    Apply(Op, Box<[usize]>),
}

pub struct Branch {
    pub transition: usize,
    pub guard: usize,
    /// The node for each variable of the target.
    pub results: Vec<usize>,
}

#[derive(Default)]
pub struct Code {
    /// Each with a range that always holds its value. False is 0, and true is 1.
    pub nodes: Vec<(Instruction, Range)>,
    pub branches: Vec<Branch>,
    /// A node, the input that it is a part of, and the place of its lowest bit there.
    pub inputs: Vec<(usize, Term, u32)>,
}

impl Code {
    pub fn of(system: &System, location: LocationId) -> Self {
        let mut whole = Set::default();
        loop {
            let mut compiler = Compiler {
                variables: &system.locations[location].variables,
                code: Self::default(),
                numbers: Map::default(),
                bits: Map::default(),
                whole,
            };
            for (transition, step) in system.outgoing(location) {
                let guard = compiler.node(&step.guard);
                let variables = system.locations[step.target].variables.iter();
                let results =
                    variables.map(|v| compiler.node(step.updates.get(v).unwrap_or(v))).collect();
                compiler.code.branches.push(Branch { transition, guard, results });
            }
            // An input that is read both whole and in bits would lose the link between the two.
            let is_mixed = |(node, input, _): &(usize, Term, u32)| {
                compiler.whole.contains(input) && compiler.numbers.get(input) != Some(node)
            };
            if !compiler.code.inputs.iter().any(is_mixed) {
                return compiler.code;
            }
            whole = compiler.whole;
        }
    }
}

struct Compiler<'a> {
    variables: &'a Set<Term>,
    code: Code,
    numbers: Map<Term, usize>,
    /// The node for a bit of an input.
    bits: Map<(Term, u32), usize>,
    /// The inputs that are not taken apart.
    whole: Set<Term>,
}

impl Compiler<'_> {
    fn push(&mut self, instruction: Instruction, range: Range) -> usize {
        self.code.nodes.push((instruction, range));
        self.code.nodes.len() - 1
    }

    fn node(&mut self, term: &Term) -> usize {
        if let Some(number) = self.numbers.get(term) {
            return *number;
        }
        let constant = |value: &Int| Range::of(&Interval::point(value.clone()));
        let instruction = match term.node() {
            Node::Var(_) if let Some(number) = self.variables.get_index_of(term) => {
                Instruction::Variable(number)
            }
            Node::Var(_) => {
                self.whole.insert(term.clone());
                self.code.inputs.push((self.code.nodes.len(), term.clone(), 0));
                Instruction::Any
            }
            Node::Int(_) | Node::Bool(_) => Instruction::Any,
            Node::Sum(sum) => {
                let summands = sum.summands().iter().map(|(a, c)| (self.node(a), constant(c)));
                Instruction::Sum(constant(&sum.constant), summands.collect())
            }
            Node::App(..)
                if term.sort() == Sort::Int
                    && let Some(field) = self.field(term) =>
            {
                field
            }
            Node::App(op, operands) => {
                Instruction::Apply(*op, operands.iter().map(|part| self.node(part)).collect())
            }
        };
        let range = term.as_bool().map_or(Range::of(term.range()), |b| Range::point(b.into()));
        let number = self.push(instruction, range);
        self.numbers.insert(term.clone(), number);
        number
    }

    /// A term such as `input >> 8 & 5` as a sum of the input's bits, so that only those are tried.
    fn field(&mut self, term: &Term) -> Option<Instruction> {
        let width = term.range().width().filter(|w| *w <= 65 && term.range().is_natural())? - 1;
        let mut bits = Vec::new();
        for place in 0..width {
            bits.extend(self.bit(term, place)?.map(|bit| (bit, Range::point(1 << place))));
        }
        if bits.len() > WIDEST_FIELD {
            return None;
        }
        let summands = bits.into_iter().map(|(bit, weight)| {
            if !self.bits.contains_key(&bit) {
                let node = self.push(Instruction::Any, Range::new(0, 1));
                self.code.inputs.push((node, bit.0.clone(), bit.1));
                self.bits.insert(bit.clone(), node);
            }
            (self.bits[&bit], weight)
        });
        Some(Instruction::Sum(Range::point(0), summands.collect()))
    }

    /// Which bit of which input a bit of the term is, if it is one or is always 0.
    fn bit(&self, term: &Term, place: u32) -> Option<Option<(Term, u32)>> {
        let next = power_of_two(place + 1);
        let exponent = |op| term.as_division(op).and_then(|(a, b)| Some((a, log2_exact(b)?)));
        if term.is_input() {
            let is_free = term.range().includes(&Interval::between(0, next - 1u8));
            (is_free && !self.whole.contains(term)).then(|| Some((term.clone(), place)))
        } else if let Some((dividend, bits)) = exponent(Op::Div) {
            self.bit(dividend, place + bits)
        } else if let Some((dividend, bits)) = exponent(Op::Mod) {
            if place < bits { self.bit(dividend, place) } else { Some(None) }
        } else if let Some((op, [operand, mask])) = term.as_bitwise() {
            let mask = mask.as_int().filter(|_| op.kind == BitKind::And && !op.opaque)?;
            if (mask & power_of_two(place)).is_zero() {
                Some(None)
            } else {
                self.bit(operand, place)
            }
        } else if let Node::Sum(sum @ Linear { constant, .. }) = term.node()
            && let [(atom, factor)] = sum.summands()
            && factor.is_one()
            && (constant % next).is_zero()
        {
            self.bit(atom, place)
        } else {
            None
        }
    }
}
