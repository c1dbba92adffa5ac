//! What the front end produces: a graph that still has memory operations and recursive calls.

use petgraph::visit::{Dfs, EdgeRef};

use crate::memory::{self, Lowering, Object, Precision};
use crate::recursion::Call;
use crate::{Action, Graph, Inputs, LoopHead, Map, Point, Program, Recursion, Set, Span, Term};

#[derive(Clone, Debug)]
pub enum Operation {
    Plain(Action),
    Memory(memory::Operation),
    /// Calls the numbered procedure. Each of `results` receives the procedure's result there.
    Call {
        procedure: usize,
        arguments: Vec<Term>,
        results: Vec<Term>,
    },
}

/// A recursive function. Every other function is inlined.
#[derive(Clone, Debug)]
pub struct Procedure {
    pub entry: Point,
    pub exit: Point,
    pub parameters: Vec<Term>,
    pub results: Vec<Term>,
    /// The variables that each call has its own copy of, the parameters and results included.
    pub locals: Vec<Term>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Unit {
    pub graph: Graph<Operation>,
    pub entry: Point,
    pub exit: Point,
    pub error: Point,
    pub heads: Map<Point, LoopHead>,
    pub inputs: Inputs,
    /// Indexed by the number that pointers carry.
    pub objects: Vec<Object>,
    pub procedures: Vec<Procedure>,
    pub atoms: Vec<Term>,
    /// The reads that give values to the temporaries in `atoms`, in order.
    pub atom_loads: Vec<memory::Load>,
    /// An arbitrary value of a mathematical type is any integer, not one in the type's range.
    pub unbounded_inputs: bool,
    /// No arbitrary pointer lies further into its object, and no outside object is larger.
    pub largest_offset: u64,
}

/// What passes between a program and its functions without a body.
pub struct Escapes {
    /// The objects, functions among them, whose addresses such a function may get.
    pub objects: Set<usize>,
    /// The address of some object may have become an integer.
    pub has_integer_addresses: bool,
    /// The program reads a pointer from an object that such a function is given.
    pub receives_pointers: bool,
}

impl Unit {
    /// The points that can be reached without entering a call, roughly in the order of a run.
    pub(crate) fn reachable_from(&self, starts: impl IntoIterator<Item = Point>) -> Vec<Point> {
        let mut search = Dfs::empty(&self.graph);
        search.stack.extend(starts);
        std::iter::from_fn(|| search.next(&self.graph)).collect()
    }

    /// The points that some path from the start leads to.
    pub fn reached(&self) -> Set<Point> {
        let starts = self.procedures.iter().map(|procedure| procedure.entry);
        self.reachable_from(starts.chain([self.entry])).into_iter().collect()
    }

    pub fn escapes(&self, precision: &Precision) -> Escapes {
        let analysis = memory::PointsTo::of(self, precision);
        let handed = self.graph.edge_weights().filter_map(|edge| match &edge.action {
            Operation::Memory(memory::Operation::Clobber { pointer, .. }) => Some(pointer),
            _ => None,
        });
        let handed: Vec<_> = handed.collect();
        let found = handed.iter().flat_map(|pointer| analysis.found_from(pointer));
        let has_bytes = |object: &usize| self.objects[*object].storage != memory::Storage::None;
        Escapes {
            objects: found.chain(analysis.exposed().iter().copied()).collect(),
            has_integer_addresses: analysis.exposed().iter().any(has_bytes),
            receives_pointers: handed.into_iter().any(|own| analysis.reads_pointer_at(own)),
        }
    }

    /// Where the first values of memory lie in a program that was lowered with this precision.
    pub fn cells(&self, precision: &Precision) -> Vec<memory::Cells> {
        Lowering::new(self, precision).cells()
    }

    /// Replaces memory by variables, and calls as `recursion` says.
    pub fn lower(&self, recursion: Recursion) -> Program {
        self.lower_with(recursion, &Precision::default())
    }

    pub fn lower_with(&self, recursion: Recursion, precision: &Precision) -> Program {
        let mut memory = Lowering::new(self, precision);
        let mut program = Program {
            graph: self.graph.filter_map(|_, ()| Some(()), |_, _| None),
            entry: self.entry,
            exit: self.exit,
            error: self.error,
            heads: self.heads.clone(),
            inputs: Inputs::default(),
            atoms: memory.atoms(),
            returns: Vec::new(),
        };
        let mut calls = Vec::new();
        for edge in self.graph.edge_references() {
            let (from, to, span) = (edge.source(), edge.target(), edge.weight().span);
            match &edge.weight().action {
                Operation::Plain(Action::Assign(variable, value))
                    if let Some(pointer) = precision.sizes.get(value) =>
                {
                    let size = memory.size_from(pointer);
                    let size = size.within(value.range()).ite(&size, value);
                    program.connect(from, to, vec![Action::Assign(variable.clone(), size)], span);
                }
                Operation::Plain(action) => program.connect(from, to, vec![action.clone()], span),
                Operation::Memory(operation) => {
                    program.connect(from, to, memory.lower(operation, span), span);
                }
                Operation::Call { procedure, arguments, results } => {
                    calls.push(Call { from, to, span, procedure: *procedure, arguments, results });
                }
            }
        }
        program.entry = program.graph.add_node(());
        program.connect(program.entry, self.entry, memory.prologue(), Span::default());
        program.inputs = memory.into_inputs();
        recursion.connect(&mut program, &self.procedures, &calls);
        program
    }
}
