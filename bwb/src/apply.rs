//! Uses the rules: as rewrites where they give the result outright, and as facts elsewhere.

use std::collections::BTreeSet;

use bwbv_cfg::{Action, BitOp, Op, Point, Program, Rewriter, Span, Term};

use crate::{Application, Conclusion, Mode, Rule};

/// An instance of a rule, valid for all values of its variables.
#[derive(Clone, Debug)]
pub struct Fact {
    pub rule: &'static Rule,
    pub condition: Term,
    pub conclusion: Term,
}

impl Fact {
    pub fn formula(&self) -> Term {
        self.condition.implies(&self.conclusion)
    }
}

/// An application in the source that a rule has replaced.
#[derive(Clone, Debug)]
pub struct Rewrite {
    pub rule: &'static Rule,
    pub written: Term,
    pub span: Span,
    pub point: Point,
    /// The variable that takes the result, if it is not tested.
    pub assigned: Option<Term>,
}

fn instances(mode: Mode, term: &Term) -> impl Iterator<Item = (&'static Rule, Term, Conclusion)> {
    let applications = Application::of(term);
    mode.rules().flat_map(move |rule| {
        let instances = applications.iter().filter_map(|application| rule.instance(application));
        instances.map(|(condition, conclusion)| (rule, condition, conclusion)).collect::<Vec<_>>()
    })
}

/// What the rules say about one application. The facts may mention further applications.
pub fn facts(mode: Mode, application: &Term) -> Vec<Fact> {
    let mut all: Vec<_> = instances(mode, application).collect();
    let defines = |(_, condition, conclusion): &(_, Term, Conclusion)| {
        condition.is_true() && !matches!(conclusion, Conclusion::Holds(_))
    };
    if let Some(definition) = all.iter().position(defines).filter(|_| mode == Mode::Full) {
        all = vec![all.swap_remove(definition)];
    }
    let mut facts: Vec<Fact> = Vec::new();
    for (rule, condition, mut conclusion) in all {
        if let (Conclusion::Equals(value), Mode::Full) = (&mut conclusion, mode) {
            // The operands have their exact meaning already, and may be large.
            let operands =
                application.children().flat_map(|operand| operand.children().chain([operand]));
            *value = interpreter().keeping(operands).rewrite(value);
        }
        let fact = Fact { rule, condition, conclusion: conclusion.about(application) };
        let parts = |term: &Term| BTreeSet::from_iter(term.conjuncts());
        let is_same = |known: &Fact| {
            known.rule.name == rule.name
                && [&known.condition, &known.conclusion].map(parts)
                    == [&fact.condition, &fact.conclusion].map(parts)
        };
        if !fact.conclusion.is_true() && !facts.iter().any(is_same) {
            facts.push(fact);
        }
    }
    facts
}

/// The exact form of one application, and the rule that replaced it, if one did.
fn interpret_application(term: &Term) -> Option<(Term, Option<&'static Rule>)> {
    let (op, operands) = term.as_bitwise()?;
    let exact = Term::apply(Op::Bit(BitOp { opaque: false, ..op }), operands);
    let replaced =
        instances(Mode::Full, &exact).find_map(|(rule, condition, conclusion)| match conclusion {
            Conclusion::Is(value) if condition.is_true() => Some((value, Some(rule))),
            _ => None,
        });
    Some(replaced.unwrap_or((exact, None)))
}

/// Gives every operator its exact meaning, and replaces those that a rule gives a value for.
pub fn interpret(term: &Term) -> Term {
    interpreter().rewrite(term)
}

fn interpreter() -> Rewriter<impl FnMut(&Term) -> Option<Term>> {
    Rewriter::new(|term: &Term| Some(interpret_application(term)?.0))
}

/// [`interpret`]s a whole program, as [`Mode::Full`] asks.
pub fn rewrite_program(program: &mut Program) -> Vec<Rewrite> {
    let mut rewrites = Vec::new();
    let points: Vec<Point> = program.graph.raw_edges().iter().map(|edge| edge.source()).collect();
    for (edge, point) in program.graph.edge_weights_mut().zip(points) {
        let span = edge.span;
        let assigned = if let Action::Assign(variable, _) = &edge.action {
            Some(variable.clone())
        } else {
            None
        };
        let is_note = matches!(edge.action, Action::Note(_));
        let Some(term) = edge.action.term_mut() else { continue };
        let mut rewriter = Rewriter::new(|written: &Term| {
            let (exact, rule) = interpret_application(written)?;
            rewrites.extend(rule.filter(|_| !is_note).map(|rule| Rewrite {
                rule,
                written: written.clone(),
                span,
                point,
                assigned: assigned.clone(),
            }));
            Some(exact)
        });
        *term = rewriter.rewrite(term);
    }
    program.atoms.iter_mut().for_each(|atom| *atom = interpret(atom));
    rewrites
}
