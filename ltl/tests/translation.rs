//! The automaton of a formula accepts exactly the words that satisfy the formula's text.

use std::collections::BTreeSet;

use bwbv_ltl::{Automaton, Property};
use fastrand::Rng;

const ATOMS: [&str; 3] = ["p", "q", "r"];

/// Its letters are sets of atoms. After the last comes the one at `again`.
#[derive(Debug)]
struct Word {
    letters: Vec<u8>,
    again: usize,
}

impl Word {
    fn next(&self, position: usize) -> usize {
        if position + 1 < self.letters.len() { position + 1 } else { self.again }
    }

    /// Every position from here on, in order, at least once.
    fn from(&self, position: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(position), |at| Some(self.next(*at))).take(self.letters.len())
    }
}

enum Tree {
    Leaf(&'static str),
    Node(&'static str, Vec<Tree>),
}

impl Tree {
    fn random(random: &mut Rng, depth: u32) -> Self {
        const UNARY: [&str; 7] = ["!", "X", "G", "[]", "F", "<>", "GF"];
        const BINARY: [&str; 10] = ["&&", "||", "->", "==>", "<->", "<==>", "U", "W", "WU", "R"];
        match random.u8(..10) {
            _ if depth == 0 => Self::Leaf(
                random
                    .choice(
                        ATOMS.repeat(5).into_iter().chain(["true", "false"]).collect::<Vec<_>>(),
                    )
                    .unwrap(),
            ),
            0 => Self::random(random, 0),
            1..6 => {
                Self::Node(random.choice(UNARY).unwrap(), vec![Self::random(random, depth - 1)])
            }
            _ => Self::Node(
                random.choice(BINARY).unwrap(),
                (0..2).map(|_| Self::random(random, depth - 1)).collect(),
            ),
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Leaf(name) => (*name).into(),
            Self::Node(op, operands) if operands.len() == 1 => {
                format!("{op}({})", operands[0].text())
            }
            Self::Node(op, operands) => {
                format!("({}) {op} ({})", operands[0].text(), operands[1].text())
            }
        }
    }

    fn holds(&self, word: &Word, at: usize) -> bool {
        let (op, operands) = match self {
            Self::Leaf(name) => {
                return ATOMS
                    .iter()
                    .position(|atom| atom == name)
                    .map_or(*name == "true", |atom| word.letters[at] >> atom & 1 == 1);
            }
            Self::Node(op, operands) => (*op, operands),
        };
        let (a, b) = (|at| operands[0].holds(word, at), |at| operands[1].holds(word, at));
        match op {
            "!" => !a(at),
            "X" => a(word.next(at)),
            "G" | "[]" => word.from(at).all(a),
            "F" | "<>" => word.from(at).any(a),
            "GF" => word.from(word.again).any(a),
            "&&" => a(at) && b(at),
            "||" => a(at) || b(at),
            "->" | "==>" => !a(at) || b(at),
            "<->" | "<==>" => a(at) == b(at),
            "U" => word.from(at).find(|at| b(*at) || !a(*at)).is_some_and(b),
            "W" | "WU" => word.from(at).find(|at| b(*at) || !a(*at)).is_none_or(b),
            _ => word.from(at).find(|at| a(*at) || !b(*at)).is_none_or(b),
        }
    }
}

/// The states and positions after one letter, each with whether that step accepts.
fn steps(
    property: &Property,
    automaton: &Automaton,
    word: &Word,
    (state, at): (usize, usize),
) -> Vec<((usize, usize), bool)> {
    let holds = |atom: usize| {
        word.letters[at] >> ATOMS.iter().position(|name| *name == property.atoms[atom]).unwrap() & 1
            == 1
    };
    let enabled = automaton.states[state]
        .edges
        .iter()
        .filter(|edge| edge.guard.literals().all(|(atom, value)| holds(atom) == value));
    enabled
        .map(|edge| {
            (
                (edge.target, word.next(at)),
                edge.accepting || automaton.states[edge.target].accepts_waiting,
            )
        })
        .collect()
}

fn accepts(property: &Property, automaton: &Automaton, word: &Word) -> bool {
    let reachable = |start| {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(node) = pending.pop() {
            if seen.insert(node) {
                pending.extend(
                    steps(property, automaton, word, node).into_iter().map(|(next, _)| next),
                );
            }
        }
        seen
    };
    reachable((0, 0)).into_iter().any(|node| {
        steps(property, automaton, word, node)
            .into_iter()
            .any(|(next, accepts)| accepts && reachable(next).contains(&node))
    })
}

/// Whether it accepts a trace that stops after the word's letters.
fn accepts_finite(property: &Property, automaton: &Automaton, word: &Word) -> bool {
    let last = (0..word.letters.len()).fold(BTreeSet::from([0]), |states, at| {
        states
            .into_iter()
            .flat_map(|state| steps(property, automaton, word, (state, at)))
            .map(|((state, _), _)| state)
            .collect()
    });
    last.into_iter().any(|state| automaton.states[state].accepts_waiting)
}

#[test]
fn automata_agree_with_direct_evaluation() {
    let mut random = Rng::with_seed(0);
    for _ in 0..1500 {
        let tree = Tree::random(&mut random, 4);
        let property: Property = tree.text().parse().unwrap();
        for (formula, negated) in
            [(property.formula.clone(), false), (property.formula.negated(), true)]
        {
            let automaton = Automaton::of(&formula).unwrap();
            for _ in 0..8 {
                let letters: Vec<u8> = (0..random.u8(1..6)).map(|_| random.u8(..8)).collect();
                let mut word = Word { again: random.usize(..letters.len()), letters };
                assert_eq!(
                    accepts(&property, &automaton, &word),
                    tree.holds(&word, 0) != negated,
                    "{} on {word:?}",
                    tree.text()
                );
                word.again = word.letters.len() - 1;
                assert_eq!(
                    accepts_finite(&property, &automaton, &word),
                    tree.holds(&word, 0) != negated,
                    "{} on the finite {word:?}",
                    tree.text()
                );
            }
        }
    }
}
