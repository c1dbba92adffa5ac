//! A unit's edges as instructions on registers.

use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

use super::value::{Formula, Value};
use crate::memory::{self, Cell, Pointer, Precision};
use crate::{Action, Edge, Note, Operation, Point, Span, Term, Unit};

/// The number of a register.
pub type Operand = usize;

pub enum Instruction<'a> {
    Compute(Operand, Formula),
    Move(Operand, Operand),
    Jump(usize),
    /// Jumps if the condition does not hold.
    Branch(Operand, usize),
    Require(Operand),
    /// A pointer is its object and its offset, and so is a datum with both.
    Load {
        into: (Operand, Option<Operand>),
        from: [Operand; 2],
        cell: Cell,
        is_volatile: bool,
    },
    Store {
        to: [Operand; 2],
        cell: Cell,
        value: Operand,
        object: Option<Operand>,
    },
    Allocate {
        site: usize,
        size: Operand,
        is_zeroed: bool,
        number: Operand,
    },
    Release {
        pointer: [Operand; 2],
        is_free: bool,
    },
    Size {
        into: Operand,
        pointer: [Operand; 2],
    },
    Call {
        procedure: usize,
        arguments: Vec<Operand>,
        results: Vec<Operand>,
    },
    Return,
    Tell {
        span: Span,
        note: Option<&'a Note>,
        value: Option<Operand>,
    },
    Exit,
    Error,
    Stuck,
}

pub struct Procedure {
    pub start: usize,
    pub parameters: Vec<Operand>,
    pub results: Vec<Operand>,
    pub locals: Vec<Operand>,
}

pub struct Code<'a> {
    pub instructions: Vec<Instruction<'a>>,
    pub procedures: Vec<Procedure>,
    pub start: usize,
}

struct Compiler<'a, 'p> {
    unit: &'a Unit,
    precision: &'p Precision,
    is_watched: bool,
    instructions: Vec<Instruction<'a>>,
    registers: Vec<Value>,
    /// The registers of the variables and constants.
    leaves: FxHashMap<Term, Operand>,
    /// Those of the current edge's other terms, which every edge takes from `scratch`.
    computed: FxHashMap<Term, Operand>,
    scratch: Vec<Operand>,
    starts: FxHashMap<Point, usize>,
    /// The branches whose other side has yet to be compiled.
    pending: Vec<(usize, Point)>,
}

impl<'a> Code<'a> {
    /// Also returns the registers at the start.
    pub fn new(unit: &'a Unit, precision: &Precision, is_watched: bool) -> (Self, Vec<Value>) {
        let mut compiler = Compiler {
            unit,
            precision,
            is_watched,
            instructions: Vec::new(),
            registers: Vec::new(),
            leaves: FxHashMap::default(),
            computed: FxHashMap::default(),
            scratch: Vec::new(),
            starts: FxHashMap::default(),
            pending: Vec::new(),
        };
        let procedures = unit.procedures.iter().map(|own| {
            let [parameters, results, locals] = [&own.parameters, &own.results, &own.locals]
                .map(|variables| variables.iter().map(|own| compiler.operand(own)).collect());
            Procedure { start: compiler.compile(own.entry), parameters, results, locals }
        });
        let procedures = procedures.collect();
        let start = compiler.compile(unit.entry);
        (Self { instructions: compiler.instructions, procedures, start }, compiler.registers)
    }
}

impl<'a> Compiler<'a, '_> {
    /// Compiles all that a point leads to, and returns where it starts.
    fn compile(&mut self, point: Point) -> usize {
        let start = self.compile_line(point);
        while let Some((branch, point)) = self.pending.pop() {
            let start = self.compile_line(point);
            if let Instruction::Branch(_, otherwise) = &mut self.instructions[branch] {
                *otherwise = start;
            }
        }
        start
    }

    /// Follows the edges from a point, and at a branch the side where its condition holds.
    fn compile_line(&mut self, mut point: Point) -> usize {
        if let Some(start) = self.starts.get(&point) {
            return *start;
        }
        let (start, unit) = (self.instructions.len(), self.unit);
        let last = loop {
            if let Some(known) = self.starts.get(&point) {
                break Instruction::Jump(*known);
            }
            self.starts.insert(point, self.instructions.len());
            self.computed.clear();
            let is_negative = |edge: &Edge<Operation>| {
                matches!(edge.action, Operation::Plain(Action::Branch(_, false)))
            };
            let side =
                |wanted| unit.graph.edges(point).find(|own| is_negative(own.weight()) == wanted);
            let Some(edge) = side(false) else { break self.ending(point) };
            self.edge(edge.weight());
            if let Some(other) = side(true) {
                self.pending.push((self.instructions.len() - 1, other.target()));
            }
            point = edge.target();
            if point == unit.error && self.is_watched {
                let span = edge.weight().span;
                self.instructions.push(Instruction::Tell { span, note: None, value: None });
            }
        };
        self.instructions.push(last);
        start
    }

    fn ending(&self, point: Point) -> Instruction<'a> {
        match point {
            _ if point == self.unit.exit => Instruction::Exit,
            _ if point == self.unit.error => Instruction::Error,
            _ if self.unit.procedures.iter().any(|own| own.exit == point) => Instruction::Return,
            _ => Instruction::Stuck,
        }
    }

    fn edge(&mut self, Edge { action, span }: &'a Edge<Operation>) {
        let instruction = match action {
            Operation::Plain(Action::Assign(variable, value)) => {
                let into = self.operand(variable);
                match self.precision.sizes.get(value) {
                    Some(pointer) => Instruction::Size { into, pointer: self.pointer(pointer) },
                    None if value.children().next().is_none() => {
                        Instruction::Move(into, self.operand(value))
                    }
                    None => Instruction::Compute(into, self.formula(value)),
                }
            }
            Operation::Plain(Action::Branch(condition, _)) => {
                Instruction::Branch(self.operand(condition), usize::MAX)
            }
            Operation::Plain(Action::Assume(condition)) => {
                Instruction::Require(self.operand(condition))
            }
            Operation::Plain(action @ Action::Note(note)) if self.is_watched => {
                let value = action.term().map(|term| self.operand(term));
                Instruction::Tell { span: *span, note: Some(note), value }
            }
            Operation::Plain(_) | Operation::Memory(memory::Operation::Expose(_)) => return,
            Operation::Memory(operation) => self.access(operation),
            Operation::Call { procedure, arguments, results } => {
                let [arguments, results] = [arguments, results]
                    .map(|terms| terms.iter().map(|term| self.operand(term)).collect());
                Instruction::Call { procedure: *procedure, arguments, results }
            }
        };
        self.instructions.push(instruction);
    }

    fn access(&mut self, operation: &memory::Operation) -> Instruction<'a> {
        use memory::Operation as O;
        match operation {
            O::Allocate { object, size, zeroed, number } => {
                let (size, number) = (self.operand(size), self.operand(number));
                Instruction::Allocate { site: *object, size, is_zeroed: *zeroed, number }
            }
            O::Release(pointer) | O::Free(pointer) => {
                let is_free = matches!(operation, O::Free(_));
                Instruction::Release { pointer: self.pointer(pointer), is_free }
            }
            O::Load(load) => {
                let object = load.into.object.as_ref().map(|own| self.operand(own));
                let (into, from) =
                    ((self.operand(&load.into.value), object), self.pointer(&load.from));
                Instruction::Load { into, from, cell: load.cell, is_volatile: load.volatile }
            }
            O::Store { to, cell, datum } => {
                let object = datum.object.as_ref().map(|own| self.operand(own));
                let (to, value) = (self.pointer(to), self.operand(&datum.value));
                Instruction::Store { to, cell: *cell, value, object }
            }
            O::Arbitrary { into, .. } => {
                let ([object, offset], unknown) =
                    (self.pointer(into), self.register(Value::Unknown));
                self.instructions.push(Instruction::Move(object, unknown));
                Instruction::Move(offset, unknown)
            }
            O::Clobber { .. } | O::Expose(_) => Instruction::Stuck,
        }
    }

    fn pointer(&mut self, pointer: &Pointer) -> [Operand; 2] {
        [self.operand(&pointer.object), self.operand(&pointer.offset)]
    }

    fn register(&mut self, value: Value) -> Operand {
        self.registers.push(value);
        self.registers.len() - 1
    }

    /// Emits what computes a term, and returns where its value then is.
    fn operand(&mut self, term: &Term) -> Operand {
        if let Some(known) = self.leaves.get(term).or(self.computed.get(term)) {
            return *known;
        }
        if term.children().next().is_none() {
            let register = self.register(Value::of_leaf(term));
            self.leaves.insert(term.clone(), register);
            return register;
        }
        let formula = self.formula(term);
        if self.computed.len() == self.scratch.len() {
            let register = self.register(Value::Unknown);
            self.scratch.push(register);
        }
        let register = self.scratch[self.computed.len()];
        self.computed.insert(term.clone(), register);
        self.instructions.push(Instruction::Compute(register, formula));
        register
    }

    fn formula(&mut self, term: &Term) -> Formula {
        let operands = term.children().map(|child| self.operand(child)).collect();
        Formula::new(term, operands)
    }
}
