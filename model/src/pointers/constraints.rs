//! What each instruction, global and entry says about where pointers flow.

use bwbv_cfg::Term;
use bwbv_cfg::project::{
    Access, Call, Class, FunctionId, Global, Instruction, Linkage, Project, Symbol, is_pointer,
};
use rustc_hash::FxHashMap;

use super::solver::{Discovery, Member, Node, Solver, Use};
use super::{Object, Owner, PointsTo, bases};
use crate::calls::Roots;
use crate::{Aliasing, STREAM};

struct Builder<'a> {
    project: &'a Project,
    aliasing: &'a Aliasing,
    is_library: bool,
    result: PointsTo,
    /// Holds the outside, and nothing else.
    outside: Node,
    sink: Node,
    calls: Vec<(Owner, &'a Call)>,
}

pub fn solve(project: &Project, aliasing: &Aliasing, roots: &Roots) -> PointsTo {
    let mut solver = Solver::default();
    let (outside, sink) = (solver.node(), solver.sink());
    solver.add(outside, Object::Outside);
    solver.globals_are_open = !roots.is_program;
    let mut symbols: FxHashMap<Symbol, Object> = FxHashMap::default();
    symbols.extend(
        (0..project.functions.len()).map(|id| (Symbol::Function(id), Object::Function(id))),
    );
    for (id, global) in project.globals.iter().enumerate() {
        let is_string = global.name.starts_with("(string)");
        symbols.insert(
            Symbol::Global(id),
            if is_string { Object::Strings } else { Object::Global(id) },
        );
        solver.constants.extend(global.is_constant.then_some(Object::Global(id)));
    }
    let result = PointsTo {
        solver,
        variables: FxHashMap::default(),
        symbols,
        allocations: FxHashMap::default(),
        loaded: Default::default(),
    };
    let mut builder = Builder {
        project,
        aliasing,
        is_library: roots.is_open,
        result,
        outside,
        sink,
        calls: Vec::new(),
    };
    builder.globals();
    for (unit, own) in project.units.iter().enumerate() {
        own.startup
            .iter()
            .for_each(|instruction| builder.instruction(Owner::Startup(unit), instruction));
    }
    for (id, _, body) in project.bodies() {
        body.graph
            .edge_weights()
            .for_each(|edge| builder.instruction(Owner::Function(id), &edge.action));
    }
    roots.functions.iter().for_each(|function| builder.call_from_outside(*function));
    while let Some(discovery) = builder.result.solver.next() {
        match discovery {
            Discovery::Calls(call, object) => builder.call(call, object),
            Discovery::Escapes(function) => builder.call_from_outside(function),
        }
    }
    builder.result
}

/// Whether another program can name it.
fn is_public(global: &Global) -> bool {
    global.linkage != Linkage::Internal && &*global.name != STREAM
}

impl<'a> Builder<'a> {
    fn solver(&mut self) -> &mut Solver {
        &mut self.result.solver
    }

    fn edge(&mut self, from: Node, to: Node) {
        self.solver().edge(from, to);
    }

    fn globals(&mut self) {
        for (id, global) in self.project.globals.iter().enumerate() {
            let object = self.result.of_symbol(Symbol::Global(id));
            for initial in global
                .data
                .iter()
                .filter(|initial| initial.class.is_pointer() || initial.value.as_int().is_none())
            {
                let (value, member) = (
                    self.value(Owner::Startup(global.unit), &initial.value),
                    self.member(&initial.class),
                );
                let cell = self.solver().cell(object, &member, true);
                self.edge(value, cell);
            }
            let is_used = self.project.units[global.unit].symbols.get(&global.name)
                == Some(&Symbol::Global(id));
            let is_public = is_public(global);
            let is_foreign = !global.is_defined && &*global.name != STREAM;
            if global.is_root || is_used && is_foreign || is_public && !self.project.is_complete {
                self.solver().escape(object);
            }
            if is_used && is_foreign {
                let cell = self.solver().cell(object, &None, true);
                self.edge(self.outside, cell);
            }
            // Another program can read the pointers in it.
            if is_public && self.is_library {
                let everything = self.solver().cell(object, &None, false);
                self.edge(everything, self.sink);
            }
        }
    }

    fn member(&self, class: &Class) -> Member {
        class.member().filter(|_| !self.aliasing.is_punned(class)).cloned()
    }

    fn variable(&mut self, owner: Owner, variable: &Term) -> Node {
        let PointsTo { solver, variables, .. } = &mut self.result;
        *variables.entry((owner, variable.clone())).or_insert_with(|| solver.node())
    }

    /// The node of an address that is only accessed. `is_kept` says that it is a value too.
    fn address(&mut self, owner: Owner, address: &Term, is_kept: bool) -> Node {
        let unit = match owner {
            Owner::Function(id) => self.project.functions[id].unit,
            Owner::Startup(unit) => unit,
        };
        let mut nodes = Vec::new();
        for base in bases(address) {
            let node = if base.as_int().is_some() || base.is_input() {
                self.outside
            } else {
                self.variable(owner, base)
            };
            if let Some(symbol) = self.project.symbol(unit, base) {
                let object = self.result.of_symbol(symbol);
                self.solver().add(node, object);
                // Another program can then hand its address to an entry.
                if let Symbol::Global(id) = symbol
                    && is_kept
                    && self.is_library
                    && is_public(&self.project.globals[id])
                {
                    self.solver().escape(object);
                }
            }
            nodes.push(node);
        }
        match nodes[..] {
            [only] => only,
            // An index that is added to a constant.
            [] if address.as_int().is_none() => self.outside,
            _ => {
                let union = self.solver().node();
                nodes.into_iter().for_each(|node| self.edge(node, union));
                union
            }
        }
    }

    fn value(&mut self, owner: Owner, value: &Term) -> Node {
        self.address(owner, value, true)
    }

    /// Lets every pointer in a term escape.
    fn expose(&mut self, owner: Owner, term: &Term) {
        if !bases(term).is_empty() {
            let node = self.value(owner, term);
            self.edge(node, self.sink);
        }
    }

    fn arbitrary(&mut self, owner: Owner, variable: &Term) {
        if is_pointer(variable) {
            let node = self.variable(owner, variable);
            self.edge(self.outside, node);
        }
    }

    /// Whether an access of a number may move the bytes of a pointer.
    fn may_move_pointer(&self, access: &Access) -> bool {
        access.class.is_byte()
            || access.class.member().is_none()
            || self.aliasing.is_punned(&access.class)
            || access.cell.bytes() >= self.project.pointer_bytes
    }

    fn instruction(&mut self, owner: Owner, instruction: &'a Instruction) {
        match instruction {
            Instruction::Assign(into, value) if is_pointer(into) => {
                let (from, to) = (self.value(owner, value), self.variable(owner, into));
                self.edge(from, to);
            }
            // Following a pointer that was never set is an invalid access.
            Instruction::Arbitrary(_, bwbv_cfg::project::Source::Unset) => {}
            Instruction::Arbitrary(into, _) | Instruction::Conjure(into, _) => {
                self.arbitrary(owner, into)
            }
            Instruction::Load { into, address, access }
                if is_pointer(into) || self.may_move_pointer(access) =>
            {
                let into = if is_pointer(into) { self.variable(owner, into) } else { self.sink };
                let (address, member) =
                    (self.address(owner, address, false), self.member(&access.class));
                self.solver().watch(address, Use::Load(member, into));
                if access.is_volatile {
                    self.edge(self.outside, into);
                }
            }
            Instruction::Store { address, value, access }
                if access.class.is_pointer() || self.may_move_pointer(access) =>
            {
                let is_pointer = matches!(access.cell, bwbv_cfg::memory::Cell::Pointer { .. });
                let value = if is_pointer { self.value(owner, value) } else { self.outside };
                let (address, member) =
                    (self.address(owner, address, false), self.member(&access.class));
                self.solver().watch(address, Use::Store(member, value));
            }
            Instruction::Copy { to, from, classes, .. } => {
                let [to, from] = [to, from].map(|address| self.address(owner, address, false));
                let are_named = classes.iter().all(|class| self.member(class).is_some());
                let members: Vec<Member> = if are_named {
                    classes.iter().map(|class| self.member(class)).collect()
                } else {
                    vec![None]
                };
                for member in members {
                    let moved = self.solver().node();
                    self.solver().watch(from, Use::Load(member.clone(), moved));
                    self.solver().watch(to, Use::Store(member, moved));
                }
            }
            Instruction::Allocate { into, is_heap, .. }
                if let Owner::Function(function) = owner =>
            {
                let number = self.result.allocations.len() as u32;
                let new = if *is_heap {
                    Object::Heap(function, number)
                } else {
                    Object::Local(function, number)
                };
                let object =
                    *self.result.allocations.entry((function, into.clone())).or_insert(new);
                let node = self.variable(owner, into);
                self.solver().add(node, object);
            }
            Instruction::Expose(address) => self.expose(owner, address),
            Instruction::Call(call) => {
                let callee = self.address(owner, &call.callee, false);
                self.calls.push((owner, call));
                let number = self.calls.len() - 1;
                self.solver().watch(callee, Use::Call(number));
            }
            _ => {}
        }
    }

    fn call(&mut self, number: usize, callee: Object) {
        let (owner, call) = self.calls[number];
        let body = match callee {
            Object::Function(id) => {
                self.project.functions[id].body.as_ref().map(|body| (Owner::Function(id), body))
            }
            _ => None,
        };
        let parameters = body.map_or(&[][..], |(_, body)| &body.parameters);
        for position in 0..call.arguments.len().max(parameters.len()) {
            let argument = call.arguments.get(position).and_then(Option::as_ref);
            let parameter =
                parameters.get(position).and_then(|own| own.variable.as_ref()).zip(body);
            match (argument, parameter) {
                (Some(argument), Some((parameter, (callee, _)))) if is_pointer(parameter) => {
                    let (from, to) =
                        (self.value(owner, argument), self.variable(callee, parameter));
                    self.edge(from, to);
                }
                (Some(argument), _) => self.expose(owner, argument),
                (None, Some((parameter, (callee, _)))) => self.arbitrary(callee, parameter),
                (None, None) => {}
            }
        }
        let returned = body.and_then(|(callee, body)| {
            Some((callee, body.result.as_ref().filter(|own| is_pointer(own))?))
        });
        match (returned, &call.result) {
            (Some((callee, returned)), Some(result)) => {
                let to = if is_pointer(result) { self.variable(owner, result) } else { self.sink };
                let from = self.variable(callee, returned);
                self.edge(from, to);
            }
            (None, Some(result)) => self.arbitrary(owner, result),
            (_, None) => {}
        }
    }

    fn call_from_outside(&mut self, function: FunctionId) {
        let (Some(body), owner) =
            (&self.project.functions[function].body, Owner::Function(function))
        else {
            return;
        };
        body.parameters
            .iter()
            .flat_map(|parameter| &parameter.variable)
            .for_each(|variable| self.arbitrary(owner, variable));
        body.result.iter().for_each(|result| self.expose(owner, result));
    }
}
