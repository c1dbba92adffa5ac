//! One component of a lexicographic ranking function, by Farkas' lemma.
//!
//! With one phase, this is the method of Podelski and Rybalchenko (VMCAI 2004) for several paths,
//! as in Alias et al. (SAS 2010). With more, it is the nested template of Leike and Heizmann
//! (TACAS 2014): each phase falls once the one before it is negative.

use bwbv_cfg::{Int, Linear, Map, Term, gcd};
use bwbv_solver::{Constraint, Exhausted, LinearProgram, Relation, Solution, Solver, Unknown};
use dashu_ratio::RBig;

use crate::features::Features;
use crate::path::{Node, Path};

#[derive(Clone, Debug)]
pub struct Component {
    /// For each node, a term for each phase.
    pub phases: Map<Node, Vec<Term>>,
    /// For each path, whether the component decreases on it. On the others it does not rise.
    pub ranks: Vec<bool>,
}

/// A sum of unknown multiples of known linear forms.
type Form = Vec<(Unknown, Linear)>;

struct Encoding<'a> {
    program: LinearProgram,
    /// For each node and phase, the coefficient of each feature, and last the constant.
    coefficients: Map<&'a Node, Vec<Vec<Unknown>>>,
}

impl Encoding<'_> {
    fn form(&self, node: &Node, phase: usize, features: &[Linear], sign: i8) -> Form {
        let values = features.iter().cloned().chain([Linear::constant(Int::ONE)]);
        self.coefficients[node][phase]
            .iter()
            .copied()
            .zip(values.map(|value| value.scaled(&sign.into())))
            .collect()
    }

    fn fall(&self, path: &Path, phase: usize) -> Form {
        [
            self.form(&path.source, phase, &path.before, 1),
            self.form(&path.target, phase, &path.after, -1),
        ]
        .concat()
    }

    /// Constraints under which `form >= least` throughout the path: the difference is a sum of the
    /// path's constraints, with a non-negative factor for each inequality.
    fn implied(&mut self, path: &Path, mut form: Form, least: u8) -> Vec<Constraint> {
        let mut constraints = Vec::new();
        let inequalities = path.polyhedron.inequalities.iter().map(|sum| (sum, true));
        for (sum, is_inequality) in
            inequalities.chain(path.polyhedron.equalities.iter().map(|sum| (sum, false)))
        {
            let factor = self.program.unknown();
            form.push((factor, sum.scaled(&Int::NEG_ONE)));
            if is_inequality {
                constraints.push(Constraint {
                    multiples: vec![(factor, Int::ONE)],
                    relation: Relation::AtLeast,
                    bound: Int::ZERO,
                });
            }
        }
        let mut by_atom: Map<&Term, Vec<(Unknown, Int)>> = Map::default();
        for (unknown, linear) in &form {
            linear
                .summands()
                .iter()
                .for_each(|(atom, c)| by_atom.entry(atom).or_default().push((*unknown, c.clone())));
        }
        constraints.extend(by_atom.into_values().map(|multiples| Constraint {
            multiples,
            relation: Relation::Equal,
            bound: Int::ZERO,
        }));
        let constants = form.iter().filter(|(_, linear)| !linear.constant.is_zero());
        let multiples =
            constants.map(|(unknown, linear)| (*unknown, linear.constant.clone())).collect();
        constraints.push(Constraint {
            multiples,
            relation: Relation::AtLeast,
            bound: least.into(),
        });
        constraints
    }
}

/// A component with `depth` phases that rises on no path and decreases on some.
pub fn component(
    paths: &[&Path],
    features: &Features,
    depth: usize,
    solver: &mut Solver,
) -> Result<Option<Component>, Exhausted> {
    let mut encoding = Encoding { program: LinearProgram::default(), coefficients: Map::default() };
    for node in paths.iter().flat_map(|path| [&path.source, &path.target]) {
        let phase = |program: &mut LinearProgram| {
            (0..=features[&node.0].len()).map(|_| program.unknown()).collect()
        };
        encoding
            .coefficients
            .entry(node)
            .or_insert_with(|| (0..depth).map(|_| phase(&mut encoding.program)).collect());
    }
    let wanted = encoding.coefficients.values().flatten().map(Vec::len).sum();
    let (mut allowed, mut decreasing) = (Vec::new(), Vec::new());
    for path in paths {
        let stays = (0..depth)
            .flat_map(|phase| encoding.implied(path, encoding.fall(path, phase), 0))
            .collect();
        let falls: Vec<Constraint> = (0..depth)
            .flat_map(|phase| {
                let earlier = phase
                    .checked_sub(1)
                    .map(|earlier| encoding.form(&path.source, earlier, &path.before, 1));
                encoding.implied(
                    path,
                    [encoding.fall(path, phase), earlier.unwrap_or_default()].concat(),
                    1,
                )
            })
            .collect();
        let bounded =
            encoding.implied(path, encoding.form(&path.source, depth - 1, &path.before, 1), 0);
        let decreases = encoding.program.group([falls.clone(), bounded].concat());
        let mut options = vec![decreases, encoding.program.group(stays)];
        options.extend((depth > 1).then(|| encoding.program.group(falls)));
        allowed.push(options);
        decreasing.push(decreases);
    }
    let accepting = decreasing
        .iter()
        .zip(paths)
        .filter(|(_, path)| path.accepting)
        .map(|(group, _)| vec![*group]);
    let mut attempts = vec![allowed.iter().cloned().chain(accepting).collect()];
    attempts.extend(
        (paths.len() > 1).then(|| allowed.iter().cloned().chain([decreasing.clone()]).collect()),
    );
    let Some(solution) = solver.solve(&encoding.program, &attempts, wanted)? else {
        return Ok(None);
    };
    let ranks = decreasing.iter().map(|group| solution.holding[*group]).collect();
    Ok(Some(Component { phases: read_phases(&encoding, features, &solution, depth), ranks }))
}

/// Scales each phase to the smallest integers. That keeps its sign, and whether it falls.
fn read_phases(
    encoding: &Encoding,
    features: &Features,
    solution: &Solution,
    depth: usize,
) -> Map<Node, Vec<Term>> {
    let mut phases: Map<Node, Vec<Term>> = Map::default();
    for phase in 0..depth {
        let values = || {
            encoding
                .coefficients
                .values()
                .flat_map(|own| &own[phase])
                .map(|unknown| solution.value(*unknown))
        };
        let multiple = values()
            .map(|value| Int::from(value.denominator().clone()))
            .fold(Int::ONE, |all, one| &all / gcd(&all, &one) * one);
        let scaled =
            |value: &RBig| value.numerator() * &multiple / Int::from(value.denominator().clone());
        let divisor =
            values().fold(Int::ZERO, |all, value| gcd(&all, &scaled(value))).max(Int::ONE);
        for (node, own) in &encoding.coefficients {
            let terms = features[&node.0].iter().cloned().chain([Term::int(1)]);
            let sum = Linear::combine(
                Int::ZERO,
                terms.zip(
                    own[phase].iter().map(|unknown| scaled(solution.value(*unknown)) / &divisor),
                ),
            );
            let sum = if encoding.coefficients.len() == 1 { sum.primitive() } else { sum };
            phases.entry((*node).clone()).or_default().push(sum.into_term());
        }
    }
    phases
}
