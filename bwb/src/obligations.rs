//! What a solver must refute for a rule to be valid, at every type to which it is applied.
//!
//! At a machine type, the operator is exact and the solver uses bit-vectors. On mathematical
//! integers it is uninterpreted, and the proof is by induction over the bits, from its definition.

use bwbv_cfg::{BitKind, BitOp, Int, IntType, Interval, Op, Term, power_of_two};

use crate::{Application, Mode, Rule};

const WIDTHS: [u32; 3] = [32, 64, 128];

/// The formulas have no common model if the rule holds.
pub struct Obligation {
    pub ty: IntType,
    pub formulas: Vec<Term>,
}

impl Rule {
    pub fn obligations(&self) -> Vec<Obligation> {
        let types = WIDTHS.into_iter().flat_map(|bits| {
            [IntType::signed, IntType::unsigned, IntType::mathematical].map(|ty| ty(bits))
        });
        let ops = types.map(|ty| BitOp { kind: self.kind, ty, opaque: ty.mathematical });
        let instances = ops.filter(|op| self.applies_to(*op)).flat_map(|op| {
            (0..if self.is_family { op.ty.bits } else { 1 })
                .map(move |k| Application { k, ..Application::symbolic(op) })
        });
        let obligations = instances.map(|x| {
            let mut formulas = vec![!&self.formula(&x)];
            if x.ty().mathematical {
                let applications =
                    Term::subterms(&formulas).filter_map(|term| Application::of(term).pop());
                formulas.extend(
                    applications.map(|application| definition(&application)).collect::<Vec<_>>(),
                );
                formulas.extend(x.op.kind.is_commutative().then(|| self.hypothesis(&x)));
            }
            Obligation { ty: x.ty(), formulas }
        });
        obligations.collect()
    }

    /// A family holds for `k - 1`. The other rules hold together for the operands without their
    /// lowest bits, unless those are all zeros or all ones already.
    fn hypothesis(&self, x: &Application) -> Term {
        let (a, b) = (halved(&x.a), halved(&x.b));
        if self.is_family {
            let smaller =
                x.k.checked_sub(1)
                    .map(|k| self.formula(&Application { k, ..Application::new(x.op, &a, &b) }));
            // The first member rests on the rules that are no families.
            return smaller.unwrap_or_else(|| {
                plain_rules(x.op, &x.a, &x.b).and(&plain_rules(x.op, &Term::int(0), &Term::int(0)))
            });
        }
        is_base(x).or(&plain_rules(x.op, &a, &b))
    }
}

/// The rules for `&`, `|` and `^` that are no families, for two operands in both orders.
fn plain_rules(at: BitOp, a: &Term, b: &Term) -> Term {
    let rules = Mode::Full.rules().filter(|rule| rule.kind.is_commutative() && !rule.is_family);
    let applicable = rules
        .map(|rule| (rule, BitOp { kind: rule.kind, ..at }))
        .filter(|(rule, op)| rule.applies_to(*op));
    Term::all(applicable.flat_map(|(rule, op)| {
        [(a, b), (b, a)].map(|(a, b)| rule.formula(&Application::new(op, a, b)))
    }))
}

/// Halving a remainder gives the term that the member before in a family has.
fn halved(value: &Term) -> Term {
    match value.as_division(Op::Mod).filter(|(_, modulus)| *modulus % 2u8 == 0) {
        Some((dividend, modulus)) => halved(dividend).mod_by(&(modulus / 2u8)),
        None => value.div_by(&Int::from(2)),
    }
}

fn is_base(x: &Application) -> Term {
    x.a.within(&Interval::between(-1, 0)).and(&x.b.within(&Interval::between(-1, 0)))
}

/// What the operator means on endless two's complement.
fn definition(x: &Application) -> Term {
    let by_count = |value: &dyn Fn(Int) -> Term| {
        let outside = Term::int(0);
        x.r.equals(
            &(0..x.ty().bits)
                .fold(outside, |rest, k| x.b.is(k).ite(&value(power_of_two(k)), &rest)),
        )
    };
    let (a, b) = (x.a.mod_by(&Int::from(2)).is(1), x.b.mod_by(&Int::from(2)).is(1));
    let lowest = match x.op.kind {
        BitKind::And => a.and(&b),
        BitKind::Or => a.or(&b),
        BitKind::Xor => a.ite(&!&b, &b),
        BitKind::Not => return x.r.equals(&(-&x.a).offset(-1)),
        BitKind::ShiftLeft => return by_count(&|factor| x.a.scale(factor)),
        BitKind::ShiftRight => return by_count(&|divisor| x.a.div_by(&divisor)),
        BitKind::Popcount | BitKind::LeadingZeros | BitKind::TrailingZeros => {
            return Term::bool(true);
        }
    };
    // With all zeros or all ones on both sides, this equation has one solution.
    let rest = x.apply(x.op.kind, &halved(&x.a), &halved(&x.b));
    x.r.equals(&(&rest.scale(2) + &lowest.indicator()))
}
