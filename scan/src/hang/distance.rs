//! How far a run is from the loop's head, by the graphs alone.
//!
//! It steers the paths as in directed symbolic execution (Ma, Phang, Foster and Hicks, SAS 2011).

use std::cell::RefCell;
use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::rc::Rc;

use bwbv_certificate::hang::Head;
use bwbv_cfg::project::FunctionId;
use bwbv_cfg::{Map, Point};
use bwbv_model::machine::Frame;
use bwbv_model::{Model, Site};
use bwbv_search::table::limits::scan_hang::{EDGES_PER_CALL, FARTHEST_CALLER};
use itertools::Itertools;
use petgraph::Incoming;
use petgraph::visit::EdgeRef;
use rustc_hash::FxHashMap;

/// For each point of a function.
struct Table {
    to_head: Vec<Option<u32>>,
    to_exit: Vec<Option<u32>>,
}

pub struct Distances<'a> {
    model: &'a Model,
    head: (FunctionId, Point),
    /// The functions that may lead to the head, nearest first, and by how many calls.
    levels: Map<FunctionId, u32>,
    tables: RefCell<FxHashMap<FunctionId, Rc<Table>>>,
}

impl<'a> Distances<'a> {
    pub fn new(model: &'a Model, head: &Head) -> Self {
        let (mut levels, mut done) = (Map::from_iter([(head.function, 0)]), 0);
        while let Some((&function, &level)) =
            levels.get_index(done).filter(|(_, level)| **level < FARTHEST_CALLER)
        {
            for site in &model.calls.callers[function] {
                levels.entry(site.function).or_insert(level + 1);
            }
            done += 1;
        }
        Self { model, head: (head.function, head.point), levels, tables: RefCell::default() }
    }

    /// The entries that may lead to the head, nearest first. One that the project calls is less free.
    pub fn entries(&self) -> impl Iterator<Item = FunctionId> {
        let calls = &self.model.calls;
        let is_start = |id: &FunctionId| {
            calls.entries.contains(id)
                && (!calls.is_program || &*self.model.project.functions[*id].name == "main")
        };
        let cost =
            |id: &FunctionId| self.levels[id] + 2 * u32::from(!calls.callers[*id].is_empty());
        self.levels.keys().copied().filter(is_start).sorted_by_key(cost)
    }

    /// None if no way leads there. `point` takes the place of the innermost frame's.
    pub fn to_head(&self, frames: &[Frame], point: Point) -> Option<u32> {
        let mut total = 0;
        for (frame, height) in frames.iter().rev().zip(0..) {
            let (table, point) =
                (self.table(frame.function), if height == 0 { point } else { frame.next()?.1 });
            if let Some(rest) = table.to_head[point.index()] {
                return Some(total + rest);
            }
            total += table.to_exit[point.index()]?;
        }
        None
    }

    pub fn to_exit(&self, function: FunctionId, point: Point) -> Option<u32> {
        self.table(function).to_exit[point.index()]
    }

    fn table(&self, function: FunctionId) -> Rc<Table> {
        self.tables
            .borrow_mut()
            .entry(function)
            .or_insert_with(|| Rc::new(self.measure(function)))
            .clone()
    }

    fn measure(&self, function: FunctionId) -> Table {
        let Some(body) = self.model.body(function) else {
            return Table { to_head: Vec::new(), to_exit: Vec::new() };
        };
        let (calls, graph) = (&self.model.calls, &body.graph);
        let from = |goals: Vec<(u32, Point)>| {
            let mut distances = vec![None; graph.node_count()];
            let mut pending: BinaryHeap<_> = goals.into_iter().map(Reverse).collect();
            while let Some(Reverse((distance, point))) = pending.pop() {
                if distances[point.index()].is_none() {
                    distances[point.index()] = Some(distance);
                    let before = graph
                        .edges_directed(point, Incoming)
                        .filter(|edge| calls.comes_back(Site { function, edge: edge.id() }));
                    pending.extend(before.map(|edge| Reverse((distance + 1, edge.source()))));
                }
            }
            distances
        };
        let leading = graph.edge_references().filter_map(|edge| {
            let callees = &calls.targets(Site { function, edge: edge.id() })?.functions;
            Some((
                EDGES_PER_CALL * (1 + callees.iter().filter_map(|id| self.levels.get(id)).min()?),
                edge.source(),
            ))
        });
        let head = (function == self.head.0).then_some((0, self.head.1));
        Table { to_head: from(leading.chain(head).collect()), to_exit: from(vec![(0, body.exit)]) }
    }
}
