//! Propagates objects along the edges of the constraint graph, each once.

use std::collections::VecDeque;
use std::sync::Arc;

use bwbv_cfg::Set;
use bwbv_cfg::project::FunctionId;
use fixedbitset::FixedBitSet;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Object;

pub type Node = usize;
pub type Member = Option<Arc<str>>;

/// What is done with each object that a node gains.
#[derive(Clone)]
pub enum Use {
    Load(Member, Node),
    Store(Member, Node),
    /// The numbered call goes through it.
    Call(usize),
}

/// What the solver cannot carry on by itself.
pub enum Discovery {
    Calls(usize, Object),
    Escapes(FunctionId),
}

#[derive(Default)]
struct Entry {
    objects: FixedBitSet,
    /// Those that have not been passed on. It has no length unless the node is pending.
    fresh: FixedBitSet,
    successors: Vec<Node>,
    uses: Vec<Use>,
    /// It is a cell of the outside: what comes here escapes.
    is_outside: bool,
}

struct Cells {
    /// Takes what is written without naming a member, and gives it to every member.
    anywhere: Node,
    /// Holds all that the object does.
    everything: Node,
    members: bwbv_cfg::Map<Arc<str>, Node>,
}

#[derive(Default)]
pub struct Solver {
    nodes: Vec<Entry>,
    edges: FxHashSet<(Node, Node)>,
    cells: FxHashMap<Object, Cells>,
    escaped: FxHashSet<Object>,
    pub constants: FxHashSet<Object>,
    /// A global that is written may hold anything when an entry is called.
    pub globals_are_open: bool,
    /// The objects that the sets of bits speak of.
    numbered: Set<Object>,
    functions: FixedBitSet,
    /// Those that the outside stands for.
    merged: FixedBitSet,
    pending: VecDeque<Node>,
    discoveries: Vec<Discovery>,
}

impl Solver {
    pub fn node(&mut self) -> Node {
        self.nodes.push(Entry::default());
        self.nodes.len() - 1
    }

    pub fn has_escaped(&self, object: Object) -> bool {
        object == Object::Outside || self.escaped.contains(&object)
    }

    pub fn is_constant(&self, object: Object) -> bool {
        matches!(object, Object::Strings | Object::Function(_)) || self.constants.contains(&object)
    }

    pub fn standing_for(&self, object: Object) -> Object {
        if self.has_escaped(object) && !self.is_constant(object) { Object::Outside } else { object }
    }

    pub fn objects(&self, node: Node) -> impl Iterator<Item = Object> {
        self.nodes[node].objects.ones().map(|number| self.numbered[number])
    }

    /// The node of what an object holds, in a member or anywhere.
    pub fn contents(&self, object: Object, member: Option<&Arc<str>>) -> Option<Node> {
        let cells = self.cells.get(&object).filter(|_| object != Object::Outside)?;
        Some(match member {
            Some(member) => cells.members.get(member).copied().unwrap_or(cells.anywhere),
            None => cells.everything,
        })
    }

    /// The objects of some nodes that are no functions, once each.
    pub fn data(&self, nodes: impl IntoIterator<Item = Node>) -> Vec<Object> {
        let mut all = FixedBitSet::new();
        nodes.into_iter().for_each(|node| all.union_with(&self.nodes[node].objects));
        let outside = (!all.is_disjoint(&self.merged)).then_some(Object::Outside);
        all.difference_with(&self.merged);
        all.difference_with(&self.functions);
        all.ones().map(|number| self.numbered[number]).chain(outside).collect()
    }

    fn number(&mut self, object: Object) -> usize {
        let number = self.numbered.insert_full(object).0;
        if matches!(object, Object::Function(_)) {
            self.functions.grow_and_insert(number);
        }
        number
    }

    pub fn add(&mut self, node: Node, object: Object) {
        let mut only = FixedBitSet::new();
        only.grow_and_insert(self.number(object));
        self.add_all(node, &only);
    }

    fn add_all(&mut self, node: Node, objects: &FixedBitSet) {
        if objects.is_subset(&self.nodes[node].objects) {
            return;
        }
        let mut new = objects.clone();
        new.difference_with(&self.nodes[node].objects);
        if self.nodes[node].is_outside {
            new.ones().for_each(|number| self.escape(self.numbered[number]));
            // Calls through the outside's members show the cycles of calls that pass there.
            new.intersect_with(&self.functions);
        }
        let entry = &mut self.nodes[node];
        if entry.fresh.is_empty() {
            self.pending.push_back(node);
        }
        entry.objects.union_with(&new);
        entry.fresh.union_with(&new);
    }

    pub fn edge(&mut self, from: Node, to: Node) {
        if from != to && self.edges.insert((from, to)) {
            self.nodes[from].successors.push(to);
            self.add_all(to, &self.nodes[from].objects.clone());
        }
    }

    pub fn watch(&mut self, node: Node, usage: Use) {
        let Entry { objects, fresh, .. } = &self.nodes[node];
        for number in objects.difference(fresh).collect::<Vec<_>>() {
            self.apply(&usage, self.numbered[number]);
        }
        self.nodes[node].uses.push(usage);
    }

    /// What flows here escapes.
    pub fn sink(&mut self) -> Node {
        self.cell(Object::Outside, &None, true)
    }

    pub fn cell(&mut self, object: Object, member: &Member, is_written: bool) -> Node {
        let is_outside = object == Object::Outside;
        if !self.cells.contains_key(&object) {
            let (anywhere, everything) = (self.node(), self.node());
            self.cells.insert(object, Cells { anywhere, everything, members: Default::default() });
            self.nodes[anywhere].is_outside = is_outside;
            if !is_outside {
                self.edge(anywhere, everything);
            }
        }
        let Cells { anywhere, everything, ref members } = self.cells[&object];
        let Some(name) = member else { return if is_written { anywhere } else { everything } };
        if let Some(node) = members.get(name) {
            return *node;
        }
        let node = self.node();
        self.nodes[node].is_outside = is_outside;
        self.cells.entry(object).and_modify(|cells| _ = cells.members.insert(name.clone(), node));
        if !is_outside {
            self.edge(anywhere, node);
            self.edge(node, everything);
            self.share(object, name, node);
        }
        node
    }

    fn share(&mut self, object: Object, member: &Arc<str>, node: Node) {
        if self.escaped.contains(&object) {
            let outside = self.cell(Object::Outside, &Some(member.clone()), true);
            self.edge(node, outside);
            if !self.is_constant(object) {
                self.edge(outside, node);
            }
        }
    }

    pub fn escape(&mut self, object: Object) {
        if object == Object::Outside || !self.escaped.insert(object) {
            return;
        }
        if let Object::Function(function) = object {
            return self.discoveries.push(Discovery::Escapes(function));
        }
        let (anywhere, everything, sink) =
            (self.cell(object, &None, true), self.cell(object, &None, false), self.sink());
        self.edge(everything, sink);
        if !self.is_constant(object) {
            let number = self.number(object);
            self.merged.grow_and_insert(number);
            self.add(anywhere, Object::Outside);
        }
        for (member, node) in self.cells[&object].members.clone() {
            self.share(object, &member, node);
        }
    }

    fn apply(&mut self, usage: &Use, object: Object) {
        match usage {
            Use::Call(call) => self.discoveries.push(Discovery::Calls(*call, object)),
            _ if matches!(object, Object::Function(_) | Object::Strings) => {}
            Use::Load(member, into) => {
                let cell = self.cell(object, member, false);
                self.edge(cell, *into);
                if object == Object::Outside {
                    self.add(*into, object);
                }
            }
            Use::Store(member, from) => {
                let cell = self.cell(object, member, true);
                self.edge(*from, cell);
                if self.globals_are_open
                    && matches!(object, Object::Global(_))
                    && !self.is_constant(object)
                {
                    self.add(cell, Object::Outside);
                }
            }
        }
    }

    /// Goes on until something is discovered, or nothing changes.
    pub fn next(&mut self) -> Option<Discovery> {
        while self.discoveries.is_empty() {
            let node = self.pending.pop_front()?;
            let mut fresh = std::mem::take(&mut self.nodes[node].fresh);
            if !fresh.is_disjoint(&self.merged) {
                fresh.difference_with(&self.merged);
                self.add(node, Object::Outside);
            }
            for index in 0..self.nodes[node].successors.len() {
                self.add_all(self.nodes[node].successors[index], &fresh);
            }
            for index in 0..self.nodes[node].uses.len() {
                let usage = self.nodes[node].uses[index].clone();
                fresh.ones().for_each(|number| self.apply(&usage, self.numbered[number]));
            }
        }
        self.discoveries.pop()
    }
}
