//! `bwbv rules`.

use std::time::{Duration, Instant};

use bwbv_bwb::{Application, Mode, Rule, Types};
use bwbv_cfg::{BitOp, IntType, Role, Term};
use bwbv_solver::{Budget, Cancel, Solver};
use itertools::Itertools;

use super::terminal::{BAD, GOOD, print};
use super::{Exit, Result};

/// The member of a family that the listing shows.
const SHOWN_K: u32 = 3;
const TIME_PER_RULE: Duration = Duration::from_secs(300);

pub fn listing() -> String {
    let line = |rule: &Rule| {
        let ty = if rule.types == Types::Unsigned {
            IntType::unsigned(32)
        } else {
            IntType::mathematical(32)
        };
        let application = Application {
            k: SHOWN_K,
            ..Application::symbolic(BitOp { kind: rule.kind, ty, opaque: true })
        };
        let result = Term::scalar("r", Role::State, application.r.range().clone());
        let (condition, conclusion) =
            (rule.statement)(&Application { r: result.clone(), ..application.clone() });
        let condition =
            if condition.is_true() { String::new() } else { format!("{condition}  ==>  ") };
        let conclusion = match conclusion {
            bwbv_bwb::Conclusion::Holds(fact) => format!("{fact:+}"),
            bwbv_bwb::Conclusion::Is(value) | bwbv_bwb::Conclusion::Equals(value) => {
                format!("r is {value:+}")
            }
        };
        let types = format!("{:?}", rule.types).to_lowercase();
        let family = if rule.is_family { "  (and so for each position)" } else { "" };
        format!(
            "{:<23} {:<16} {types:<13} {condition}{conclusion}{family}\n",
            rule.name,
            format!("r = {}", application.r)
        )
    };
    let paper = Mode::Paper.rules().count();
    let [first, more] =
        [Mode::Paper.rules().map(line).join(""), Mode::Full.rules().skip(paper).map(line).join("")];
    format!(
        "The paper's rules (--bwb paper and full), shown at 32 bits:\n{first}\nFurther rules (--bwb full):\n{more}"
    )
}

pub fn verify() -> Result<Exit> {
    let mut failures = 0;
    for rule in Mode::Full.rules() {
        let obligations = rule.obligations();
        let mut solver =
            Solver::without_rules(Budget::until(Instant::now() + TIME_PER_RULE, Cancel::default()));
        let failed = obligations
            .iter()
            .find(|obligation| !solver.refutes(&obligation.formulas).unwrap_or(false));
        let result = match failed {
            None => format!(
                "{GOOD}proved{GOOD:#} at {} types",
                obligations.iter().map(|obligation| obligation.ty).unique().count()
            ),
            Some(obligation) => format!(
                "{BAD}NOT PROVED{BAD:#} at {}{}",
                if obligation.ty.mathematical { "mathematical " } else { "" },
                obligation.ty
            ),
        };
        failures += usize::from(failed.is_some());
        print(&format!("{:<23} {result}\n", rule.name))?;
    }
    print(&format!(
        "{} of {} rules are proved, with Z3 {}\n",
        Mode::Full.rules().count() - failures,
        Mode::Full.rules().count(),
        bwbv_solver::z3_version()
    ))?;
    Ok(if failures == 0 { Exit::Yes } else { Exit::No })
}
