//! What each function may write, with all that it calls.

use std::sync::{Arc, Mutex, PoisonError};

use bwbv_cfg::project::system::{is_listed, is_tame};
use bwbv_cfg::project::{Class, FunctionId, GlobalId, Instruction, Project, Symbol};
use bwbv_cfg::{Set, Term};
use fixedbitset::FixedBitSet;
use itertools::Itertools;
use petgraph::visit::EdgeRef;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Aliasing, CallGraph, Interference, Object, PointsTo, Region, Site};

/// The global of the models of libc that says how much the streams still hold.
pub const STREAM: &str = "__bwbv_stream_left";

/// The functions of those models that only ever lower it.
const CONSUMERS: [&str; 4] = ["__bwbv_take", "__bwbv_get", "__bwbv_read_line", "__bwbv_scan"];

/// Like the tame functions, these call nothing, and write no global but `errno`.
const QUIET: &str = "alarm close difftime fdatasync getegid geteuid getgid getpagesize getppid \
    htonl htons lseek lseek64 ntohl ntohs pthread_self socket umask";

/// After one of these, a function of the project may run while another is in a call of the system's.
const STARTERS: &str = "bsd_signal clone pthread_create sigaction signal sigset sysv_signal \
    thrd_create timer_create";

/// They take no pointer, but give such a function the time to run.
const SLEEPERS: &str = "sched_yield sleep usleep";

#[derive(Clone, Debug, Default)]
pub struct Effect {
    /// Numbers in [`Effects::writes`].
    cells: FixedBitSet,
    /// Code without a body runs, which may write and call all that has escaped.
    pub is_foreign: bool,
    /// That code may call the entries.
    pub calls_back: bool,
    /// Anything may have changed, as after `setjmp`.
    pub is_total: bool,
    /// The streams may hold more afterwards.
    pub refills: bool,
}

impl Effect {
    pub fn add(&mut self, other: &Self) {
        self.cells.union_with(&other.cells);
        self.is_foreign |= other.is_foreign;
        self.calls_back |= other.calls_back;
        self.is_total |= other.is_total;
        self.refills |= other.refills;
    }
}

pub(crate) fn is_stream(project: &Project, object: &Object) -> bool {
    matches!(object, Object::Global(id) if &*project.globals[*id].name == STREAM)
}

#[derive(Default)]
pub struct Effects {
    /// Each object and class that some instruction writes.
    writes: Set<(Object, Class)>,
    by_object: FxHashMap<Object, Vec<usize>>,
    /// The classes of the writes, and the number of each write's among them.
    classes: Set<Class>,
    class_numbers: Vec<usize>,
    bearings: Mutex<FxHashMap<Class, Arc<[Interference]>>>,
    /// Of the edges that have one, without what their callees do.
    own: FxHashMap<Site, (Vec<usize>, Effect)>,
    functions: Vec<Effect>,
    /// The objects that an entry can write and that outlast it, beside those that have escaped.
    reentered: FxHashSet<Object>,
    /// The same, for the entries whose address has escaped.
    handled: FxHashSet<Object>,
    /// The project installs a handler of signals, or starts a thread.
    has_starter: bool,
    written_unasked: FxHashSet<GlobalId>,
}

/// The functions that run though no call shows it, as constructors and the handlers in a table do.
fn run_unasked(project: &Project) -> impl Iterator<Item = FunctionId> {
    let functions = project.functions.iter().positions(|own| own.is_root).map(Symbol::Function);
    let globals = project.globals.iter().positions(|own| own.is_root).map(Symbol::Global);
    let (mut found, mut done) = (functions.chain(globals).collect::<Set<_>>(), 0);
    while let Some(symbol) = found.get_index(done).copied() {
        if let Symbol::Global(id) = symbol {
            let global = &project.globals[id];
            let addresses = global.data.iter().flat_map(|own| crate::bases(&own.value));
            found.extend(addresses.filter_map(|own| project.symbol(global.unit, own)));
        }
        done += 1;
    }
    found.into_iter().filter_map(|symbol| match symbol {
        Symbol::Function(id) => Some(id),
        Symbol::Global(_) => None,
    })
}

impl Effects {
    pub(crate) fn new(project: &Project, pointers: &PointsTo, calls: &CallGraph) -> Self {
        let mut this =
            Self { functions: vec![Effect::default(); project.functions.len()], ..Self::default() };
        this.has_starter = project.functions.iter().any(|own| is_listed(STARTERS, &own.name));
        let lasting = pointers.lasting(project);
        for component in &calls.components {
            let mut effect = Effect::default();
            for (function, body) in
                component.iter().filter_map(|id| Some((*id, project.functions[*id].body.as_ref()?)))
            {
                for edge in body.graph.edge_references() {
                    let site = Site { function, edge: edge.id() };
                    this.note(project, pointers, calls, site, &edge.weight().action);
                    this.add_site(&mut effect, calls, site);
                }
            }
            // The locals of a function that is not recursive are gone when it returns. But by way of
            // a global, it may have reached those of a call that is waiting for a callback.
            if let [function] = component[..]
                && !calls.callees[function].contains(&function)
            {
                let is_own = |number: &usize| {
                    let object = this.writes[*number].0;
                    matches!(object, Object::Local(owner, _) if owner == function)
                        && !lasting.contains(&object)
                };
                let own: Vec<usize> = effect.cells.ones().filter(is_own).collect();
                own.into_iter().for_each(|number| effect.cells.remove(number));
            }
            component.iter().for_each(|function| this.functions[*function] = effect.clone());
        }
        for (number, (object, class)) in this.writes.iter().enumerate() {
            this.class_numbers.push(this.classes.insert_full(class.clone()).0);
            this.by_object.entry(*object).or_default().push(number);
        }
        let written = |is_called: &dyn Fn(FunctionId) -> bool| {
            let mut again = Effect::default();
            let called = calls.entries.iter().filter(|entry| is_called(**entry));
            called.for_each(|entry| again.add(&this.functions[*entry]));
            let objects = again.cells.ones().map(|number| this.writes[number].0);
            objects
                .filter(|object| lasting.contains(object) && !is_stream(project, object))
                .collect()
        };
        (this.reentered, this.handled) = (
            written(&|entry| &*project.functions[entry].name != "main"),
            written(&|entry| pointers.has_escaped(Object::Function(entry))),
        );
        this.written_unasked = this.globals_written_by(project, pointers, run_unasked(project));
        this
    }

    /// Of those that the project defines.
    fn globals_written_by(
        &self,
        project: &Project,
        pointers: &PointsTo,
        functions: impl Iterator<Item = FunctionId>,
    ) -> FxHashSet<GlobalId> {
        let mut effect = Effect::default();
        functions.for_each(|id| effect.add(&self.functions[id]));
        let cells = effect.cells.ones().map(|number| self.writes[number].0);
        let written: FxHashSet<_> =
            cells.chain(effect.is_foreign.then_some(Object::Outside)).collect();
        let is_written = |id: &GlobalId| {
            let global = &project.globals[*id];
            let region = pointers.region([pointers.of_symbol(Symbol::Global(*id))]);
            global.is_defined
                && !global.name.starts_with("__bwbv_")
                && region.iter().any(|object| written.contains(object))
        };
        (0..project.globals.len()).filter(is_written).collect()
    }

    /// Whether a constructor, an interrupt handler or the like may write a global.
    pub fn is_written_unasked(&self, global: GlobalId) -> bool {
        self.written_unasked.contains(&global)
    }

    fn note(
        &mut self,
        project: &Project,
        pointers: &PointsTo,
        calls: &CallGraph,
        site: Site,
        instruction: &Instruction,
    ) {
        let region = |address: &Term| pointers.of_term(project, site.function, address);
        let (mut cells, mut effect) = (Vec::new(), Effect::default());
        let mut write = |address: &Term, classes: &[Class]| {
            for object in region(address).iter().filter(|object| !pointers.is_constant(**object)) {
                cells.extend(
                    classes.iter().map(|class| self.writes.insert_full((*object, class.clone())).0),
                );
            }
        };
        match instruction {
            Instruction::Store { address, access, .. } => {
                write(address, std::slice::from_ref(&access.class))
            }
            Instruction::Copy { to, classes, .. } | Instruction::Fill { to, classes, .. } => {
                write(to, classes)
            }
            Instruction::Opaque(_) => (effect.is_foreign, effect.calls_back) = (true, true),
            Instruction::Reenter => effect.is_total = true,
            Instruction::Call(call) if let Some(targets) = calls.targets(site) => {
                let arguments = || {
                    call.arguments.iter().flatten().filter(|own| {
                        crate::pointers::bases(own).iter().any(|base| base.as_int().is_none())
                    })
                };
                let missing = || {
                    let all = targets.functions.iter().map(|id| &project.functions[*id]);
                    all.filter(|own| own.body.is_none())
                };
                let is_unknown = missing().any(|own| !own.is_system);
                let is_quiet = |name: &str| {
                    (is_tame(name) || is_listed(QUIET, name))
                        && !(self.has_starter && is_listed(SLEEPERS, name))
                };
                // One that is given no pointer, such as `floor`, has none to write through.
                effect.is_foreign = targets.is_open
                    || is_unknown
                    || missing().any(|own| !is_quiet(&own.name) || arguments().next().is_some());
                // It may lie in a file that could not be read.
                effect.calls_back = targets.is_open || is_unknown && !project.is_complete;
            }
            _ => return,
        }
        let own = &project.functions[site.function];
        effect.refills = cells.iter().any(|cell| is_stream(project, &self.writes[*cell].0))
            && !(own.is_system && CONSUMERS.contains(&&*own.name));
        self.own.insert(site, (cells, effect));
    }

    /// Adds what one edge may write.
    pub fn add_site(&self, effect: &mut Effect, calls: &CallGraph, site: Site) {
        if let Some((cells, flags)) = self.own.get(&site) {
            cells.iter().for_each(|cell| effect.cells.grow_and_insert(*cell));
            effect.add(flags);
        }
        for callee in calls.targets(site).iter().flat_map(|targets| &targets.functions) {
            // A callee's `setjmp` comes back into the callee.
            let is_total = effect.is_total;
            effect.add(&self.functions[*callee]);
            effect.is_total = is_total;
        }
    }

    /// What may change while a function runs; of a recursive one, in its own locals too.
    pub fn of_running(&self, function: FunctionId) -> Effect {
        self.functions[function].clone()
    }

    /// Whether a global holds the same value throughout every run.
    pub fn is_fixed(&self, pointers: &PointsTo, global: GlobalId) -> bool {
        let object = pointers.of_symbol(Symbol::Global(global));
        pointers.is_constant(object)
            || !pointers.has_escaped(object) && !self.by_object.contains_key(&object)
    }

    /// The objects and classes that the program writes.
    pub fn writes(&self) -> impl Iterator<Item = &(Object, Class)> {
        self.writes.iter()
    }

    /// How an effect bears on a cell of a class that lies in a region.
    pub fn interference(
        &self,
        aliasing: &Aliasing,
        effect: &Effect,
        read: &Class,
        region: &Region,
    ) -> Interference {
        let mut worst = if effect.is_total { Interference::Seen } else { Interference::None };
        let bearings = self.bearings(aliasing, read);
        for object in region.iter() {
            if effect.is_foreign && (*object == Object::Outside || self.handled.contains(object))
                || effect.calls_back && self.reentered.contains(object)
            {
                worst = worst.max(Interference::Unseen);
            }
            let writes = self.by_object.get(object).into_iter().flatten();
            for number in writes.filter(|number| effect.cells.contains(**number)) {
                worst = worst.max(bearings[self.class_numbers[*number]]);
                if worst == Interference::Seen {
                    return worst;
                }
            }
        }
        worst
    }

    /// How each class that is written bears on one that is read.
    fn bearings(&self, aliasing: &Aliasing, read: &Class) -> Arc<[Interference]> {
        let mut known = self.bearings.lock().unwrap_or_else(PoisonError::into_inner);
        let all = || self.classes.iter().map(|write| aliasing.interference(write, read)).collect();
        known.entry(read.clone()).or_insert_with(all).clone()
    }
}
