//! Which functions give a value to each member of a struct, and to each global.

use std::sync::Arc;

use bwbv_cfg::project::{Body, FunctionId, GlobalId, Instruction, Project, Symbol};
use bwbv_cfg::{Int, Linear, Op, Role, Set, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::bases;

/// What a store does, by what comes before it in its function's source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Setting {
    /// No member of the struct has been read.
    Initialises,
    /// This member has not been read, or it gets a constant.
    Assigns,
    /// It subtracts from what the member held.
    Lowers,
    Updates,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Setter {
    /// None for the initialiser of a global.
    pub function: Option<FunctionId>,
    pub setting: Setting,
}

#[derive(Default)]
pub struct Setters {
    members: FxHashMap<Arc<str>, Set<Setter>>,
    globals: FxHashMap<GlobalId, Set<FunctionId>>,
}

/// The struct that a member belongs to.
pub fn record_of(member: &str) -> &str {
    member.rsplit_once('.').map_or(member, |(record, _)| record)
}

impl Setters {
    pub(crate) fn new(project: &Project) -> Self {
        let mut this = Self::default();
        let data = project.globals.iter().flat_map(|global| &global.data);
        for member in data.filter_map(|initial| initial.class.member()) {
            this.note(member, None, Setting::Initialises);
        }
        for (id, _, body) in project.bodies().filter(|(_, function, _)| !function.is_system) {
            this.note_body(project, id, body);
        }
        this
    }

    fn note(&mut self, member: &Arc<str>, function: Option<FunctionId>, setting: Setting) {
        self.members.entry(member.clone()).or_default().insert(Setter { function, setting });
    }

    fn note_body(&mut self, project: &Project, id: FunctionId, body: &Body) {
        // The members that have been read, and their structs.
        let mut read = FxHashSet::<&str>::default();
        for edge in body.graph.edge_weights() {
            let address = match &edge.action {
                Instruction::Load { access, .. } => {
                    read.extend(
                        access.class.member().into_iter().flat_map(|own| [own, record_of(own)]),
                    );
                    continue;
                }
                Instruction::Store { address, value, access } => {
                    if let Some(member) = access.class.member() {
                        let setting = match read.contains(&**member) {
                            _ if !read.contains(record_of(member)) => Setting::Initialises,
                            true if subtracts(value) => Setting::Lowers,
                            true if value.as_int().is_none() => Setting::Updates,
                            _ => Setting::Assigns,
                        };
                        self.note(member, Some(id), setting);
                    }
                    address
                }
                // This is how a local starts that has no initialiser.
                Instruction::Fill { byte, .. } if byte.role() == Some(Role::Undefined) => continue,
                Instruction::Fill { to, classes, .. } | Instruction::Copy { to, classes, .. } => {
                    for member in classes.iter().filter_map(|class| class.member()) {
                        self.note(member, Some(id), Setting::Initialises);
                    }
                    to
                }
                _ => continue,
            };
            for base in bases(address) {
                if let Some(Symbol::Global(global)) =
                    project.symbol(project.functions[id].unit, base)
                {
                    self.globals.entry(global).or_default().insert(id);
                }
            }
        }
    }

    pub fn of_member(&self, member: &str) -> impl Iterator<Item = &Setter> + Clone {
        self.members.get(member).into_iter().flatten()
    }

    /// The functions that store to a global by its name.
    pub fn of_global(&self, global: GlobalId) -> impl Iterator<Item = FunctionId> + Clone {
        self.globals.get(&global).into_iter().flatten().copied()
    }
}

fn subtracts(value: &Term) -> bool {
    let sum = Linear::of(value);
    match sum.summands() {
        [] => false,
        // A conversion to the member's type adds a constant inside, and takes it off outside.
        [(atom, _)] if let Some((inner, _)) = atom.as_division(Op::Mod) => {
            subtracts(&inner.offset(sum.constant.clone()))
        }
        summands => {
            sum.constant < Int::ZERO || summands.iter().any(|(_, factor)| *factor < Int::ZERO)
        }
    }
}
