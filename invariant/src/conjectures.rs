//! Facts that may hold of every cell of an array, or of every instance of an allocation, and the
//! facts about scalars that they need.

use bwbv_cfg::memory::NULL;
use bwbv_cfg::{Int, Linear, Map, Op, Rewriter, Set, Sort, System, Term, Transition};
use bwbv_search::table::limits::invariant::{MOST_CONJECTURES, MOST_CONSTANTS, MOST_POSITIONS};
use itertools::{Itertools, iproduct};

use crate::accesses::{
    Write, alternatives, any_cell, element_of, is_instance, sources, writes, writes_of,
};
use crate::{comparisons, is_over, is_over_state};

/// A fact about the element [`Term::any_index`].
#[derive(PartialEq, Eq, Hash)]
struct Body {
    fact: Term,
    /// Whether the elements are the instances of an allocation.
    of_instances: bool,
}

/// What a system's own reads, writes and tests suggest.
pub struct Conjectures {
    bodies: Set<Body>,
    /// That the instance is alive, for each allocation, with the arrays that hold its cells.
    alive: Map<Term, Set<Term>>,
    /// The variables that choose elements, and those that are assigned to them or compared with them.
    positions: Set<Term>,
    /// The arrays that positions are read from.
    links: Set<Term>,
    /// What positions are compared with.
    constants: Set<Int>,
    tests: Set<Term>,
}

/// The ways in which a comparison's two sides can relate.
fn relations(test: &Term) -> Vec<Term> {
    match test.as_app() {
        Some((Op::Zero, [difference])) => {
            let (up, down) = (difference.non_negative(), (-difference).non_negative());
            vec![test.clone(), !&up, !&down, up, down, !test]
        }
        Some((Op::NonNegative, [sum])) => {
            vec![test.clone(), !test, sum.offset(1).non_negative(), (-sum).non_negative()]
        }
        _ => Vec::new(),
    }
}

/// The arrays that some step accesses at an instance whose size it accesses too.
fn used_with(system: &System, sizes: &Term) -> Set<Term> {
    let mut arrays = Set::default();
    for step in &system.transitions {
        let written = writes_of(step).map(|write| (write.array, write.index));
        let accesses = Term::reads(step.terms()).chain(written).collect_vec();
        let at_instance = |index: &Term| {
            element_of(index).is_some_and(|(number, _)| accesses.contains(&(sizes, &number)))
        };
        let own = accesses.iter().filter(|(_, index)| is_instance(index) && at_instance(index));
        arrays.extend(own.map(|(array, _)| (*array).clone()));
    }
    arrays
}

impl Conjectures {
    pub fn new(system: &System) -> Self {
        let terms = || system.transitions.iter().flat_map(Transition::terms);
        let writes = writes(system);
        let written: Set<&Term> = writes.iter().map(|write| write.array).collect();
        let reads = Term::reads(terms()).collect_vec();
        let indices =
            reads.iter().map(|(_, index)| *index).chain(writes.iter().map(|write| write.index));
        let elements = indices.clone().filter_map(element_of).map(|(element, _)| element);
        let mut all = Self {
            bodies: Set::default(),
            alive: Map::default(),
            positions: elements.flat_map(|element| sources(&element)).collect(),
            links: Set::default(),
            constants: [Int::ZERO, Int::ONE].into_iter().collect(),
            tests: comparisons(terms()).filter(|test| is_over_state(test)).cloned().collect(),
        };
        all.extend_positions(system, &writes);

        // An allocation's sizes are read at the numbers of its instances.
        let numbers: Set<Term> = indices
            .filter(|index| is_instance(index))
            .filter_map(|i| Some(element_of(i)?.0))
            .collect();
        let sizes: Set<&Term> =
            reads.iter().filter(|(_, index)| numbers.contains(*index)).map(|read| read.0).collect();
        let alive = |sizes: &Term| sizes.select(&Term::any_index()).non_negative();
        all.alive = sizes.iter().map(|sizes| (alive(sizes), used_with(system, sizes))).collect();

        let read: Set<Term> =
            reads.iter().filter_map(|(array, index)| any_cell(array, index)).collect();
        for write in writes.iter().filter(|write| !sizes.contains(write.array)) {
            let cell = any_cell(write.array, write.index)
                .filter(|cell| !is_instance(write.index) || read.contains(cell));
            if let Some(cell) = cell {
                all.add_write(&cell, write);
            }
        }
        for test in comparisons(terms()) {
            // Comparing unwritten cells with constants tells nothing that a later loop could use.
            let is_relational = test.children().any(|sum| Linear::of(sum).summands().len() > 1);
            let own =
                Term::reads([test]).filter(|(array, _)| is_relational || written.contains(array));
            for (_, index) in own.filter(|(array, _)| !sizes.contains(array)) {
                all.add_generalised(test, index);
            }
        }
        all
    }

    pub fn is_empty(&self) -> bool {
        self.bodies.is_empty()
    }

    fn extend_positions(&mut self, system: &System, writes: &[Write]) {
        let mut next = 0;
        while let Some(position) = self.positions.get_index(next).cloned() {
            next += 1;
            let values = system.transitions.iter().filter_map(|step| step.updates.get(&position));
            for value in values {
                self.positions.extend(sources(value));
                let read =
                    alternatives(value).into_iter().filter_map(|one| match one.as_app()? {
                        (Op::Select, [array, _]) => Some(array.clone()),
                        _ => None,
                    });
                self.links.extend(read);
            }
            let linked = writes.iter().filter(|write| self.links.contains(write.array));
            self.positions.extend(linked.flat_map(|write| sources(write.value)));
            for sum in self.tests.iter().flat_map(Term::children).map(Linear::of) {
                match sum.summands() {
                    _ if !sum.coefficient(&position).is_some_and(|c| (c * c).is_one()) => {}
                    [(_, factor)] => self.constants.extend([-&sum.constant * factor]),
                    [(a, _), (b, _)] => self.positions.extend([a, b].into_iter().flat_map(sources)),
                    _ => {}
                }
            }
        }
        self.constants.truncate(MOST_CONSTANTS);
    }

    fn add_write(&mut self, cell: &Term, &Write { array, index, value }: &Write) {
        self.add_generalised(&array.select(index).equals(value), index);
        let mut facts = Vec::new();
        if value.as_int().is_none() {
            facts.extend(relations(&cell.is_zero()));
        }
        // Links that all lead to older instances, or all to newer ones, form no cycle.
        let element = Term::any_index();
        if self.links.contains(array) {
            let is_last = cell.is(NULL);
            facts.extend([cell.below(&element), cell.above(&element).or(&is_last)]);
            facts.extend(self.constants.iter().map(|constant| !&cell.is(constant.clone())));
            facts.extend(self.positions.iter().take(MOST_POSITIONS).map(|limit| cell.below(limit)));
        }
        let of_instances = is_instance(index);
        self.bodies.extend(facts.into_iter().map(|fact| Body { fact, of_instances }));
    }

    /// Says of any element what a test says of the one at `index`.
    fn add_generalised(&mut self, test: &Term, index: &Term) {
        let Some((element, _)) = element_of(index).filter(|_| is_over_state(test)) else { return };
        let cells: Map<Term, Term> = Term::reads([test])
            .filter(|(_, other)| element_of(other).is_some_and(|(own, _)| own == element))
            .filter_map(|(array, other)| Some((array.select(other), any_cell(array, other)?)))
            .collect();
        let general = Rewriter::new(|part: &Term| cells.get(part).cloned()).rewrite(test);
        let general = general.substitute(&Map::from_iter([(element, Term::any_index())]));
        let of_instances = is_instance(index);
        let facts = relations(general.polarity().0).into_iter().filter(Term::is_universal);
        self.bodies.extend(facts.map(|fact| Body { fact, of_instances }));
    }

    /// The conjectures over some variables, those about scalars first.
    pub fn over(&self, variables: &Set<Term>) -> Vec<Term> {
        let positions = self.positions.iter().filter(|position| variables.contains(*position));
        let positions = positions.take(MOST_POSITIONS).collect_vec();
        let constants = self.constants.iter().cloned().map(Term::int).collect_vec();
        let plain = self.about_scalars(variables, &positions, &constants);
        let domains = self.domains(&positions, &constants);

        let mut variables = variables.clone();
        variables.insert(Term::any_index());
        let bodies =
            self.bodies.iter().filter(|body| is_over(&body.fact, &variables)).collect_vec();
        let universal = iproduct!(domains, &bodies)
            .filter(|((_, arrays), body)| match arrays {
                Some(arrays) => {
                    body.of_instances
                        && Term::reads([&body.fact]).any(|(array, _)| arrays.contains(array))
                }
                None => !body.of_instances,
            })
            .map(|((domain, _), body)| domain.implies(&body.fact));
        let all = plain
            .into_iter()
            .chain(universal)
            .filter(|fact| Term::variables([fact]).is_subset(&variables));
        all.filter(|fact| fact.as_bool().is_none()).unique().take(MOST_CONJECTURES).collect()
    }

    fn about_scalars(
        &self,
        variables: &Set<Term>,
        positions: &[&Term],
        constants: &[Term],
    ) -> Vec<Term> {
        let scalars = variables.iter().filter(|variable| variable.sort() == Sort::Int);
        let mut plain: Vec<Term> = scalars.map(Term::is_zero).collect();
        plain.extend(iproduct!(positions, constants).map(|(a, b)| a.equals(b)));
        plain.extend(positions.iter().tuple_combinations().map(|(a, b)| a.equals(b)));
        plain.extend(
            self.tests.iter().filter(|test| Term::reads([*test]).next().is_none()).cloned(),
        );
        let pointers =
            iproduct!(positions, positions).filter(|(a, b)| a != b && !self.alive.is_empty());
        let orders =
            pointers.flat_map(|(a, b)| [a.above(b), a.below(b)].map(|order| order.or(&a.is(NULL))));
        plain.iter().flat_map(|test| relations(test.polarity().0)).chain(orders).collect()
    }

    /// Sets of elements, each with the arrays of an allocation if they are its instances.
    fn domains(&self, positions: &[&Term], constants: &[Term]) -> Vec<(Term, Option<&Set<Term>>)> {
        let element = Term::any_index();
        let ends =
            positions.iter().copied().chain(constants).flat_map(|end| [end.clone(), end.offset(1)]);
        let ends = ends.filter(|end| !end.range().at_most(&Int::ONE)).unique().collect_vec();
        let starts =
            std::iter::once(Term::int(0)).chain(positions.iter().map(|start| start.offset(1)));
        let ranges = iproduct!(starts, &ends)
            .map(|(start, end)| element.at_least(&start).and(&element.below(end)));
        let parts = positions.iter().flat_map(|at| [element.at_most(at), !&element.equals(at)]);
        let parts = std::iter::once(Term::bool(true)).chain(parts);
        let living = iproduct!(parts, &self.alive)
            .map(|(part, (alive, arrays))| (alive.and(&part), Some(arrays)));
        // What `calloc` returns is zero because it was so before.
        let unborn_too =
            self.alive.values().map(|arrays| (element.above(&Term::int(NULL)), Some(arrays)));
        unborn_too.chain(living).interleave(ranges.map(|domain| (domain, None))).collect()
    }
}
