//! How the loops of a function nest, and which variables are live where paths meet.
//!
//! A loop is a strongly connected component; its head is the first in the source, and without the
//! head the rest falls into inner loops (Bourdoncle, "Efficient chaotic iteration strategies", 1993).

use bwbv_cfg::project::{Body, Instruction, addressed_name};
use bwbv_cfg::{Map, Point, Role, Set, Term};
use petgraph::Incoming;
use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::{Dfs, EdgeRef, Walker};
use rustc_hash::{FxHashMap, FxHashSet};

/// In a list of these, every edge leads to a later one, but for those that stay in a loop.
#[derive(Clone, Copy, Debug)]
pub enum Item {
    Point(Point),
    /// By its number in [`Nest::loops`].
    Loop(usize),
}

#[derive(Debug)]
pub struct Loop {
    pub head: Point,
    /// With those of its inner loops.
    pub points: Set<Point>,
    /// The head, and the points that a jump from outside leads to.
    pub entries: Vec<Point>,
    /// All but the head.
    pub items: Vec<Item>,
    pub assigned: Set<Term>,
    /// Whether a `setjmp` lies in it.
    pub reenters: bool,
}

#[derive(Debug, Default)]
pub struct Nest {
    pub items: Vec<Item>,
    pub loops: Vec<Loop>,
    /// The variables that may still be read, at the points with several edges in and at the heads.
    pub live: FxHashMap<Point, Vec<Term>>,
}

impl Nest {
    pub(crate) fn of(body: &Body) -> Self {
        let reached: Set<Point> = Dfs::new(&body.graph, body.entry).iter(&body.graph).collect();
        let mut nest = Self::default();
        nest.items = nest.order(body, &reached, &reached);
        let meets = |point: &&Point| body.graph.edges_directed(**point, Incoming).nth(1).is_some();
        let heads = nest.loops.iter().map(|own| &own.head);
        nest.live =
            reached.iter().filter(meets).chain(heads).map(|point| (*point, Vec::new())).collect();
        nest.find_live(body, &reached);
        nest
    }

    /// The loop that has this head.
    pub fn at(&self, head: Point) -> Option<usize> {
        self.loops.iter().position(|own| own.head == head)
    }

    fn order(&mut self, body: &Body, points: &Set<Point>, reached: &Set<Point>) -> Vec<Item> {
        let mut graph = DiGraph::<(), ()>::with_capacity(points.len(), points.len());
        points.iter().for_each(|_| _ = graph.add_node(()));
        for (from, point) in points.iter().enumerate() {
            for to in body.graph.neighbors(*point).filter_map(|next| points.get_index_of(&next)) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
            }
        }
        let components = petgraph::algo::kosaraju_scc(&graph).into_iter().rev();
        let items = components.map(|component| match component[..] {
            [only] if !graph.contains_edge(only, only) => Item::Point(points[only.index()]),
            _ => self.add_loop(
                body,
                component.iter().map(|node| points[node.index()]).collect(),
                reached,
            ),
        });
        items.collect()
    }

    fn add_loop(&mut self, body: &Body, points: Set<Point>, reached: &Set<Point>) -> Item {
        let heads = body.heads.iter().filter(|head| points.contains(&head.point));
        let head = heads.min_by_key(|head| head.span.start).map_or(points[0], |head| head.point);
        let rest: Set<Point> = points.iter().copied().filter(|point| *point != head).collect();
        let is_outside = |from: Point| reached.contains(&from) && !points.contains(&from);
        let sides = rest
            .iter()
            .copied()
            .filter(|point| body.graph.neighbors_directed(*point, Incoming).any(is_outside));
        let actions = || {
            points
                .iter()
                .flat_map(|point| body.graph.edges(*point))
                .map(|edge| &edge.weight().action)
        };
        let own = Loop {
            head,
            entries: [head].into_iter().chain(sides).collect(),
            assigned: actions().filter_map(Instruction::target).cloned().collect(),
            reenters: actions().any(|action| matches!(action, Instruction::Reenter)),
            items: self.order(body, &rest, reached),
            points,
        };
        self.loops.push(own);
        Item::Loop(self.loops.len() - 1)
    }

    fn find_live(&mut self, body: &Body, reached: &Set<Point>) {
        let mut reads: Map<&Term, Vec<Point>> =
            body.result.iter().map(|result| (result, vec![body.exit])).collect();
        for edge in reached.iter().flat_map(|point| body.graph.edges(*point)) {
            let is_variable =
                |term: &&Term| term.role() == Some(Role::State) && addressed_name(term).is_none();
            for variable in Term::subterms(edge.weight().action.operands()).filter(is_variable) {
                reads.entry(variable).or_default().push(edge.source());
            }
        }
        for (variable, mut pending) in reads {
            let mut seen = FxHashSet::default();
            while let Some(point) = pending.pop() {
                if seen.insert(point) {
                    self.live.entry(point).and_modify(|live| live.push(variable.clone()));
                    let before = body.graph.edges_directed(point, Incoming);
                    pending.extend(
                        before
                            .filter(|edge| edge.weight().action.target() != Some(variable))
                            .map(|edge| edge.source()),
                    );
                }
            }
        }
    }
}
