//! What a rule is.

use bwbv_cfg::{BitKind, BitOp, IntType, Interval, Role, Term};

/// An operator with its operands `a` and `b`, and its result `r`. A unary one has `b == a`.
#[derive(Clone, Debug)]
pub struct Application {
    pub op: BitOp,
    pub a: Term,
    pub b: Term,
    pub r: Term,
    /// The parameter of a rule that is a family.
    pub k: u32,
}

impl Application {
    pub fn new(op: BitOp, a: &Term, b: &Term) -> Self {
        let r = Term::bitwise(op, &[a.clone(), b.clone()][..op.kind.arity()]);
        Self { op, a: a.clone(), b: b.clone(), r, k: 0 }
    }

    /// The application that a term is, and for a commutative operator also its mirror image.
    pub fn of(term: &Term) -> Vec<Self> {
        let Some((op, operands)) = term.as_bitwise() else { return Vec::new() };
        let (a, b) = (&operands[0], &operands[operands.len() - 1]);
        let orders = [(a, b), (b, a)].into_iter().take(1 + usize::from(op.kind.is_commutative()));
        orders
            .map(|(a, b)| Self { op, a: a.clone(), b: b.clone(), r: term.clone(), k: 0 })
            .collect()
    }

    /// The operator on the variables `a` and `b`, which take every value of its type.
    pub fn symbolic(op: BitOp) -> Self {
        let count = IntType::signed(op.ty.bits).machine_range();
        let variable = |name, range: Interval| Term::scalar(name, Role::State, range);
        let b = variable(
            "b",
            if op.kind.is_shift() && !op.ty.mathematical { count } else { op.ty.range() },
        );
        Self::new(op, &variable("a", op.ty.range()), &b)
    }

    pub fn ty(&self) -> IntType {
        self.op.ty
    }

    /// Another operator at the same type.
    pub(crate) fn apply(&self, kind: BitKind, a: &Term, b: &Term) -> Term {
        Self::new(BitOp { kind, ..self.op }, a, b).r
    }
}

#[derive(Clone, Debug)]
pub enum Conclusion {
    /// The result is this simpler term, which may replace the application.
    Is(Term),
    /// The result equals this term, which is of use to a solver but not to a reader.
    Equals(Term),
    Holds(Term),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Types {
    All,
    Signed,
    Unsigned,
    Mathematical,
}

#[derive(Debug)]
pub struct Rule {
    pub name: &'static str,
    pub kind: BitKind,
    pub types: Types,
    /// Whether to use the rule here, and with which `k`. It is valid whatever this says.
    pub(crate) choose: fn(&Application) -> Option<u32>,
    /// Whether it has an instance for each `k` in `0..bits`.
    pub is_family: bool,
    /// The condition, and what follows from it.
    pub statement: fn(&Application) -> (Term, Conclusion),
}

impl Rule {
    pub(crate) const fn new(
        name: &'static str,
        kind: BitKind,
        statement: fn(&Application) -> (Term, Conclusion),
    ) -> Self {
        Self { name, kind, types: Types::All, choose: |_| Some(0), is_family: false, statement }
    }

    pub(crate) const fn only(self, types: Types) -> Self {
        Self { types, ..self }
    }

    pub(crate) const fn when(self, choose: fn(&Application) -> Option<u32>) -> Self {
        Self { choose, ..self }
    }

    pub(crate) const fn family(self, choose: fn(&Application) -> Option<u32>) -> Self {
        Self { choose, is_family: true, ..self }
    }

    /// Whether it is one of the paper's weakening rules.
    pub fn is_weakening(&self) -> bool {
        self.name.starts_with("W-")
    }

    pub fn applies_to(&self, op: BitOp) -> bool {
        op.kind == self.kind
            && match self.types {
                Types::All => true,
                Types::Signed => op.ty.signed,
                Types::Unsigned => !op.ty.signed,
                Types::Mathematical => op.ty.mathematical,
            }
    }

    /// The condition and conclusion for an application, if the rule is of use there.
    pub fn instance(&self, application: &Application) -> Option<(Term, Conclusion)> {
        let k = self.applies_to(application.op).then(|| (self.choose)(application))?;
        let k = k.filter(|k| *k < application.ty().bits)?;
        Some((self.statement)(&Application { k, ..application.clone() }))
            .filter(|(condition, _)| !condition.is_false())
    }

    /// The rule as one formula.
    pub(crate) fn formula(&self, application: &Application) -> Term {
        let (condition, conclusion) = (self.statement)(application);
        condition.implies(&conclusion.about(&application.r))
    }
}

impl Conclusion {
    /// The conclusion as a condition on the result.
    pub fn about(&self, result: &Term) -> Term {
        match self {
            Self::Is(value) | Self::Equals(value) => result.equals(value),
            Self::Holds(fact) => fact.clone(),
        }
    }
}
