//! The checker's obligations as SMT-LIB, for another solver's opinion.

use bwbv_certificate::{Certificate, Checked, Enumeration, Obligation, Rejection};
use bwbv_engine::Settled;
use bwbv_solver::{Budget, Solver};
use bwbv_task::{Control, Error, Result, VERSION};
use bwbv_verdict::{Basis, Verdict, View};

use super::c_text::commented;

fn obligations(
    view: &View,
    checked: &Checked,
    solver: &mut Solver,
    control: &Control,
) -> Result<Vec<Obligation>> {
    let failed = |rejection| match rejection {
        Rejection::Exhausted(_) => control.passed_limit(),
        rejection => Error::Internal(rejection.to_string()),
    };
    let Certificate::Enumeration(listed) = checked.certificate() else {
        return checked
            .certificate()
            .obligations(&view.system, view.variant.fidelity())
            .map_err(failed);
    };
    listed.obligations(&view.system, solver).map_err(failed)?.ok_or_else(|| {
        Error::NoEvidence(format!(
            "the proof lists {} states, and has formulas of a sensible size only for up to {}, \
             without arrays; bwbv check replays its --certificate",
            listed.states,
            Enumeration::MOST_EXPORTED
        ))
    })
}

pub fn write(settled: &Settled, control: &Control) -> Result<String> {
    let why =
        "the verdict comes from running the program, and no argument of a sensible size was found";
    let argued;
    let (model, view, checked) = match settled.basis() {
        Basis::System { view, checked } => (settled.model(), view, checked),
        Basis::Execution(_) => {
            let found = bwbv_engine::argue(settled, control).ok().flatten();
            argued = found.ok_or_else(|| Error::NoEvidence(why.into()))?;
            (settled.model(), argued.view(), argued.checked())
        }
    };
    let mut solver =
        Solver::new(model.task.rules.mode(), Budget::until(control.deadline, control.signal()));
    let obligations = obligations(view, checked, &mut solver, control)?;
    let mut text = format!(
        "; The obligations of the verdict {} on {}, from bwbv {VERSION}.\n; Property: {}\n\
         ; There are {}, and each is expected to be unsat. Each asserts the opposite of its claim.\n\
         ; Over integers, a bitwise operator is a function with instances of the rules (bwbv rules).\n\
         ; Over bit-vectors, each term is as wide as its values need, so nothing overflows.\n",
        Verdict::of(checked.verdict()),
        commented(&model.task.source().name()),
        commented(&model.task.property.to_string()),
        obligations.len(),
    );
    if matches!(checked.certificate(), Certificate::Enumeration(_)) {
        text += "; The claims describe a graph of states, from state 0. That it has no accepting cycle, once\n\
                 ; the steps that lower a measure are taken out, needs no solver, and has no formula here.\n";
    }
    for (number, obligation) in (1..).zip(obligations) {
        solver.transcript = Some(Vec::new());
        if !solver.refutes(&obligation.formulas).map_err(|_| control.passed_limit())? {
            return Err(Error::NoEvidence(format!(
                "the solver cannot show again that {}",
                obligation.claim
            )));
        }
        let query = solver.transcript.take().unwrap_or_default().pop();
        let query = query.unwrap_or_else(|| {
            "; Constant folding and ranges already decide it.\n(assert false)".into()
        });
        let reset = if number > 1 { "(reset)\n" } else { "" };
        text += &format!(
            "{reset}\n; {number}: {}\n(set-logic ALL)\n(set-info :status unsat)\n{}\n(check-sat)\n",
            commented(&obligation.claim),
            query.trim()
        );
    }
    Ok(text)
}
