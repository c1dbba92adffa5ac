//! Linear Horn clauses, solved by Z3's Spacer (Komuravelli, Gurfinkel and Chaki, CAV 2014).

use bwbv_cfg::{Set, Sort, Term};
use rustc_hash::FxHashMap;
use z3::ast::{self, Ast, Bool, Dynamic};
use z3::{DeclKind, FuncDecl, Params, SatResult};

use crate::integer::IntegerEncoder;
use crate::numerals::from_integer;
use crate::session::discover;
use crate::{Exhausted, Solver};

/// If `premise` holds of its predicate's parameters, and `constraint` too, then `conclusion` holds
/// of the given values. Without a conclusion, that must not happen.
pub struct Clause {
    pub premise: Option<usize>,
    pub constraint: Term,
    pub conclusion: Option<(usize, Vec<Term>)>,
}

impl Solver {
    /// Finds for each predicate a condition on its parameters, which are integer variables.
    pub fn solve_horn(
        &mut self,
        parameters: &[Vec<Term>],
        clauses: &[Clause],
    ) -> Result<Option<Vec<Term>>, Exhausted> {
        let Some(solver) = z3::Solver::new_for_logic("HORN") else { return Ok(None) };
        let mut options = Params::new();
        options.set_symbol("fp.engine", "spacer");
        // These transformations would bring quantifiers into the solution.
        for transformation in ["fp.xform.inline_eager", "fp.xform.inline_linear", "fp.xform.slice"]
        {
            options.set_bool(transformation, false);
        }
        solver.set_params(&options);
        let int = z3::Sort::int();
        let declare = |(index, own): (usize, &Vec<Term>)| {
            FuncDecl::new(format!("at{index}"), &vec![&int; own.len()], &z3::Sort::bool())
        };
        let predicates: Vec<FuncDecl> = parameters.iter().enumerate().map(declare).collect();
        let mut encoder = IntegerEncoder::without_functions();
        let apply = |encoder: &mut IntegerEncoder, predicate: usize, values: &[Term]| {
            let values: Vec<ast::Int> = values.iter().map(|value| encoder.integer(value)).collect();
            predicates[predicate]
                .apply(&values.iter().map(|value| value as &dyn Ast).collect::<Vec<_>>())
                .as_bool()
        };
        for clause in clauses {
            let premise = clause.premise.iter().flat_map(|premise| &parameters[*premise]);
            let terms = premise
                .chain([&clause.constraint])
                .chain(clause.conclusion.iter().flat_map(|(_, values)| values));
            let mut known = Set::default();
            let facts: Vec<_> =
                terms.flat_map(|term| discover(self.rules(), term, &mut known)).collect();
            let mut body: Vec<Bool> =
                facts.iter().map(|(_, fact)| encoder.condition(&fact.formula())).collect();
            body.extend(known.iter().flat_map(|term| encoder.range_facts(term)));
            body.push(encoder.condition(&clause.constraint));
            body.extend(
                clause
                    .premise
                    .and_then(|premise| apply(&mut encoder, premise, &parameters[premise])),
            );
            let head = clause
                .conclusion
                .as_ref()
                .and_then(|(predicate, values)| apply(&mut encoder, *predicate, values));
            let integers =
                known.iter().filter(|term| term.sort() == Sort::Int && term.as_int().is_none());
            let bound: Vec<ast::Int> =
                integers.map(|term| encoder.integer(term)).filter(Ast::is_const).collect();
            let bound: Vec<&dyn Ast> = bound.iter().map(|variable| variable as &dyn Ast).collect();
            solver.assert(ast::forall_const(
                &bound,
                &[],
                &Bool::and(&body).implies(head.unwrap_or(Bool::from_bool(false))),
            ));
        }
        let result = self.budget.run(&solver, &[], u64::MAX)?;
        self.undecided += u64::from(result == SatResult::Unknown);
        if result != SatResult::Sat {
            return Ok(None);
        }
        let Some(model) = solver.get_model() else { return Ok(None) };
        let conditions = parameters.iter().enumerate().map(|(predicate, own)| {
            let mut decoded = own
                .iter()
                .map(|variable| (Dynamic::from(encoder.integer(variable)), variable.clone()))
                .collect();
            decode(&model.eval(&apply(&mut encoder, predicate, own)?, false)?.into(), &mut decoded)
        });
        Ok(conditions.collect())
    }
}

fn decode(ast: &Dynamic, known: &mut FxHashMap<Dynamic, Term>) -> Option<Term> {
    if let Some(term) = known.get(ast) {
        return Some(term.clone());
    }
    let kind = ast.safe_decl().ok()?.kind();
    let parts: Vec<Term> =
        ast.children().iter().map(|child| decode(child, known)).collect::<Option<_>>()?;
    let term = match (kind, parts.as_slice()) {
        (DeclKind::Anum, []) => Term::int(from_integer(&ast.as_int()?)?),
        (DeclKind::True | DeclKind::False, []) => Term::bool(kind == DeclKind::True),
        (DeclKind::And, _) => Term::all(parts),
        (DeclKind::Or, _) => Term::any(parts),
        (DeclKind::Not, [a]) => !a,
        (DeclKind::Ite, [test, a, b]) => test.ite(a, b),
        (DeclKind::Eq, [a, b]) if a.sort() == Sort::Bool => a.ite(b, &!b),
        (DeclKind::Eq, [a, b]) => a.equals(b),
        (DeclKind::Le, [a, b]) => a.at_most(b),
        (DeclKind::Ge, [a, b]) => a.at_least(b),
        (DeclKind::Lt, [a, b]) => a.below(b),
        (DeclKind::Gt, [a, b]) => a.above(b),
        (DeclKind::Add, _) => parts.iter().fold(Term::int(0), |sum, part| &sum + part),
        (DeclKind::Mul, _) => parts.iter().fold(Term::int(1), |product, part| product.times(part)),
        (DeclKind::Sub, [a, b]) => a - b,
        (DeclKind::Uminus, [a]) => -a,
        (DeclKind::Mod, [a, b]) => a.floor_mod(b),
        (DeclKind::Idiv, [a, b]) => a.floor_div(b),
        _ => return None,
    };
    known.insert(ast.clone(), term.clone());
    Some(term)
}
