//! The entries, and who calls whom.

use bwbv_cfg::project::{Call, FunctionId, Instruction, Linkage, Project};
use bwbv_cfg::{Point, Set};
use petgraph::algo::has_path_connecting;
use petgraph::graph::{DiGraph, EdgeIndex, NodeIndex};
use petgraph::visit::{Dfs, EdgeFiltered, EdgeRef, Walker};
use rustc_hash::FxHashMap;

use crate::{MissingEntry, Object, PointsTo, Targets};

/// The system's functions that call the function that they are given before they return.
const VISITORS: [&str; 10] =
    ["qsort", "qsort_r", "bsearch", "lfind", "lsearch", "tsearch", "tfind", "twalk", "ftw", "nftw"];

/// An edge of a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FunctionId,
    pub edge: EdgeIndex,
}

/// The entries that are known before any pointer is followed.
pub(crate) struct Roots {
    pub functions: Set<FunctionId>,
    /// Every run starts at a `main`, with the globals as their initialisers give them.
    pub is_program: bool,
    /// Code that the project does not have may use every name with external linkage.
    pub is_open: bool,
}

pub(crate) fn roots(project: &Project, entries: &[String]) -> Result<Roots, MissingEntry> {
    let own = || project.bodies().filter(|(_, function, _)| !function.is_system);
    let named = |name: &str| -> Vec<FunctionId> {
        own().filter(|(_, function, _)| &*function.name == name).map(|(id, ..)| id).collect()
    };
    let mut functions = Set::default();
    for name in entries {
        functions.extend(
            Some(named(name))
                .filter(|found| !found.is_empty())
                .ok_or(MissingEntry(name.clone()))?,
        );
    }
    if entries.is_empty() {
        functions.extend(
            named("main")
                .into_iter()
                .filter(|id| project.functions[*id].linkage == Linkage::External),
        );
    }
    let is_open = functions.is_empty() || !project.is_complete;
    let is_program = !is_open && functions.iter().all(|id| &*project.functions[*id].name == "main");
    let is_public = |linkage| is_open && matches!(linkage, Linkage::External | Linkage::Weak);
    functions.extend(
        own()
            .filter(|(_, function, _)| function.is_root || is_public(function.linkage))
            .map(|(id, ..)| id),
    );
    Ok(Roots { functions, is_program, is_open })
}

pub struct CallGraph {
    /// Each may be called with any arguments and any memory.
    pub entries: Set<FunctionId>,
    /// Every run starts at a `main`.
    pub is_program: bool,
    /// The functions that an entry can reach.
    pub reached: Set<FunctionId>,
    targets: FxHashMap<Site, Targets>,
    /// The calls of each function, by functions that are reached.
    pub callers: Vec<Vec<Site>>,
    pub callees: Vec<Set<FunctionId>>,
    /// Each caller and callee that has a function such as `qsort` between them, and no edge.
    pub visits: Set<(FunctionId, FunctionId)>,
    /// The strongly connected components, each before those that call it.
    pub components: Vec<Vec<FunctionId>>,
    /// Whether each function may come back to its caller.
    returns: Vec<bool>,
    /// Whether each function may end the run, or leave by `longjmp`.
    stops: Vec<bool>,
}

impl CallGraph {
    pub(crate) fn new(project: &Project, pointers: &PointsTo, roots: &Roots) -> Self {
        let count = project.functions.len();
        let mut entries = roots.functions.clone();
        entries.extend(
            project
                .bodies()
                .map(|(id, ..)| id)
                .filter(|id| pointers.has_escaped(Object::Function(*id))),
        );
        let mut this = Self {
            reached: entries.clone(),
            entries,
            is_program: roots.is_program,
            targets: FxHashMap::default(),
            callers: vec![Vec::new(); count],
            callees: vec![Set::default(); count],
            visits: Set::default(),
            components: Vec::new(),
            returns: vec![true; count],
            stops: vec![false; count],
        };
        let mut sites = Vec::new();
        for (function, _, body) in project.bodies() {
            let live: Set<Point> = Dfs::new(&body.graph, body.entry).iter(&body.graph).collect();
            for edge in body.graph.edge_references() {
                let Instruction::Call(call) = &edge.weight().action else { continue };
                let (site, targets) = (
                    Site { function, edge: edge.id() },
                    targets_of(project, pointers, function, call),
                );
                if live.contains(&edge.source()) {
                    this.callees[function].extend(&targets.functions);
                    sites.push(site);
                    for callee in visited(project, pointers, function, call, &targets) {
                        this.callees[function].insert(callee);
                        this.visits.insert((function, callee));
                    }
                }
                this.targets.insert(site, targets);
            }
        }
        let mut done = 0;
        while let Some(function) = this.reached.get_index(done).copied() {
            this.reached.extend(&this.callees[function]);
            done += 1;
        }
        for site in sites.into_iter().filter(|site| this.reached.contains(&site.function)) {
            this.targets[&site]
                .functions
                .iter()
                .for_each(|callee| this.callers[*callee].push(site));
        }
        this.components = components((0..count).collect(), |function| &this.callees[function]);
        for function in this.components.concat() {
            let Some(body) = &project.functions[function].body else { continue };
            let passable = EdgeFiltered::from_fn(&body.graph, |edge| {
                this.comes_back(Site { function, edge: edge.id() })
            });
            let returns =
                Dfs::new(&passable, body.entry).iter(&passable).any(|point| point == body.exit);
            this.returns[function] = returns;
        }
        for component in &this.components {
            let stops = component.iter().any(|function| {
                let own = &project.functions[*function];
                this.callees[*function].iter().any(|callee| this.stops[*callee])
                    || own.body.as_ref().map_or(own.is_noreturn, |body| {
                        has_path_connecting(&body.graph, body.entry, body.stop, None)
                    })
            });
            component.iter().for_each(|function| this.stops[*function] = stops);
        }
        this
    }

    /// None, if the edge is no call.
    pub fn targets(&self, site: Site) -> Option<&Targets> {
        self.targets.get(&site)
    }

    /// Whether the run may go on after an edge.
    pub fn comes_back(&self, site: Site) -> bool {
        self.targets(site).is_none_or(|own| {
            own.is_open || own.functions.iter().any(|callee| self.returns[*callee])
        })
    }

    /// Whether a function that an edge calls may end the run, or leave by `longjmp`.
    pub fn may_stop(&self, site: Site) -> bool {
        self.targets(site).is_some_and(|own| own.functions.iter().any(|callee| self.stops[*callee]))
    }

    /// Whether the functions call each other in a cycle, by calls among themselves.
    pub fn has_cycle(&self, functions: Vec<FunctionId>) -> bool {
        let parts = components(functions, |function| &self.callees[function]);
        parts.iter().any(|part| part.len() > 1 || self.callees[part[0]].contains(&part[0]))
    }
}

fn targets_of(project: &Project, pointers: &PointsTo, caller: FunctionId, call: &Call) -> Targets {
    let mut targets = pointers.targets(project, caller, &call.callee);
    if project.symbol(project.functions[caller].unit, &call.callee).is_none() {
        // A call with too few arguments is invalid.
        let fits = |id: &FunctionId| {
            project.functions[*id]
                .body
                .as_ref()
                .is_none_or(|body| body.parameters.len() <= call.arguments.len())
        };
        targets.functions.retain(fits);
        targets.is_open |= targets.functions.is_empty();
    }
    targets
}

/// The functions that a call hands to one of the [`VISITORS`].
fn visited(
    project: &Project,
    pointers: &PointsTo,
    caller: FunctionId,
    call: &Call,
    targets: &Targets,
) -> Vec<FunctionId> {
    let mut callees = targets.functions.iter().map(|id| &project.functions[*id]);
    let visits = callees.any(|own| own.body.is_none() && VISITORS.contains(&&*own.name));
    let arguments = call.arguments.iter().flatten().filter(|_| visits);
    arguments.flat_map(|own| pointers.targets(project, caller, own).functions).collect()
}

fn components<'a>(
    functions: Vec<FunctionId>,
    callees: impl Fn(FunctionId) -> &'a Set<FunctionId>,
) -> Vec<Vec<FunctionId>> {
    let functions: Set<FunctionId> = functions.into_iter().collect();
    let mut graph = DiGraph::<(), ()>::new();
    functions.iter().for_each(|_| _ = graph.add_node(()));
    for (from, function) in functions.iter().enumerate() {
        for to in callees(*function).iter().filter_map(|callee| functions.get_index_of(callee)) {
            graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
        }
    }
    let parts = petgraph::algo::kosaraju_scc(&graph).into_iter();
    parts
        .map(|part| itertools::sorted(part.iter().map(|node| functions[node.index()])).collect())
        .collect()
}
