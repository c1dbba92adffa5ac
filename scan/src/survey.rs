//! Which values of a project may come from the bytes of its input, and which it sets itself.
//!
//! No condition but `in-bounds` may restrict input. The flow of values is followed without regard
//! to order or context, which errs towards input.

use std::sync::Arc;

use bwbv_cfg::project::{Access, Class, FunctionId, Instruction, Source, is_pointer};
use bwbv_cfg::{Linear, Set, Term};
use bwbv_model::{Model, Object, Site};
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, PartialEq, Eq, Hash)]
enum Holder {
    Input,
    Variable(FunctionId, Arc<str>),
    Member(Arc<str>),
    /// The cells of an object that are no members.
    Cells(Object, Class),
}

/// What the searches know of the whole project, beside its model.
#[derive(Default)]
pub struct Survey {
    from_input: Set<Holder>,
    stored: FxHashSet<Holder>,
}

fn variable(function: FunctionId, variable: &Term) -> Option<Holder> {
    Some(Holder::Variable(
        function,
        variable.as_var().filter(|_| !is_pointer(variable))?.name.clone(),
    ))
}

/// A member whose address is taken is reached without its name too.
fn cells(model: &Model, class: &Class, region: &[Object]) -> Vec<Holder> {
    let merged = model.aliasing.merged(class);
    let is_plain = merged.member().is_none();
    let plain =
        region.iter().filter(|_| is_plain).map(|object| Holder::Cells(*object, merged.clone()));
    class.member().cloned().map(Holder::Member).into_iter().chain(plain).collect()
}

/// Whether a read takes a byte of a buffer, or a member of a struct that is laid over one.
fn reads_data(model: &Model, access: &Access, address: &Term) -> bool {
    let is_indexed = || {
        Linear::of(address).summands().len() > 1
            || address.as_var().is_none() && Linear::of(address).constant.is_zero()
    };
    match access.class.member() {
        Some(member) => {
            model.project.typing.overlaid.contains(member) || access.class.is_byte() && is_indexed()
        }
        None => access.class.is_byte(),
    }
}

impl Survey {
    pub fn new(model: &Model) -> Self {
        let (mut this, mut flows) = (Self::default(), FxHashMap::<Holder, Vec<Holder>>::default());
        for (function, _, body) in model.project.bodies() {
            for edge in body.graph.edge_references() {
                for (sources, targets) in
                    this.flows(model, Site { function, edge: edge.id() }, &edge.weight().action)
                {
                    sources.into_iter().for_each(|source| {
                        flows.entry(source).or_default().extend(targets.iter().cloned())
                    });
                }
            }
        }
        let initial = model.project.globals.iter().flat_map(|global| &global.data);
        this.stored
            .extend(initial.filter_map(|own| own.class.member().cloned()).map(Holder::Member));
        this.from_input.insert(Holder::Input);
        let mut done = 0;
        while let Some(holder) = this.from_input.get_index(done) {
            this.from_input.extend(flows.remove(holder).unwrap_or_default());
            done += 1;
        }
        this
    }

    fn flows(
        &mut self,
        model: &Model,
        site: Site,
        action: &Instruction,
    ) -> Vec<(Vec<Holder>, Vec<Holder>)> {
        let function = site.function;
        let read = |term: &Term| {
            Term::subterms([term]).filter_map(|part| variable(function, part)).collect::<Vec<_>>()
        };
        let at = |address: &Term, class: &Class| {
            cells(model, class, &model.pointers.of_term(&model.project, function, address))
        };
        match action {
            Instruction::Assign(into, value) => vec![(read(value), read(into))],
            Instruction::Arbitrary(into, Source::Input | Source::Stream) => {
                vec![(vec![Holder::Input], read(into))]
            }
            Instruction::Load { into, address, access } if !is_pointer(into) => {
                let is_data = reads_data(model, access, address);
                vec![(
                    if is_data { vec![Holder::Input] } else { at(address, &access.class) },
                    read(into),
                )]
            }
            Instruction::Store { address, value, access } if !access.class.is_pointer() => {
                let targets = at(address, &access.class);
                self.stored.extend(targets.iter().cloned());
                vec![(read(value), targets)]
            }
            // A scalar is copied to decode it.
            Instruction::Copy { to, size, classes, .. }
                if size.as_int().is_some() && classes.len() == 1 =>
            {
                vec![(vec![Holder::Input], at(to, &classes[0]))]
            }
            Instruction::Call(call) => {
                let callees =
                    model.calls.targets(site).into_iter().flat_map(|targets| &targets.functions);
                let mut all = Vec::new();
                for (callee, body) in callees.filter_map(|id| Some((*id, model.body(*id)?))) {
                    for (argument, parameter) in call.arguments.iter().zip(&body.parameters) {
                        let parameter =
                            parameter.variable.iter().filter_map(|own| variable(callee, own));
                        all.push((argument.iter().flat_map(read).collect(), parameter.collect()));
                    }
                    let returned = body.result.iter().filter_map(|own| variable(callee, own));
                    all.push((returned.collect(), call.result.iter().flat_map(read).collect()));
                }
                all
            }
            _ => Vec::new(),
        }
    }

    /// Whether a function's variable, or a symbol that is named for it, may hold input.
    pub(crate) fn holds_input(&self, function: FunctionId, symbol: &Term) -> bool {
        variable(function, symbol).is_some_and(|holder| self.from_input.contains(&holder))
    }

    /// Whether a read may give input.
    pub(crate) fn reads_input(
        &self,
        model: &Model,
        access: &Access,
        address: &Term,
        region: &[Object],
    ) -> bool {
        !access.class.is_pointer()
            && (reads_data(model, access, address)
                || cells(model, &access.class, region)
                    .iter()
                    .any(|holder| self.from_input.contains(holder)))
    }

    /// Whether a read takes a member or a global that the project sets, and never to input.
    pub(crate) fn reads_state(
        &self,
        model: &Model,
        access: &Access,
        address: &Term,
        region: &[Object],
    ) -> bool {
        let is_named = access.class.member().is_some()
            || region.iter().all(|object| matches!(object, Object::Global(_)));
        is_named
            && cells(model, &access.class, region).iter().any(|holder| self.stored.contains(holder))
            && !self.reads_input(model, access, address, region)
    }
}
