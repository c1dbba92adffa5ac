//! A report as text.

use std::fmt::{self, Formatter};

use bwbv_task::Property;
use itertools::Itertools;

use super::brief::Brevity;
use super::proof::Proof;
use super::rules::RuleUse;
use super::run::{Ending, Run, Step};
use super::unknown::Reason;
use super::{Place, Report};

/// Of a longer list, the middle is left out.
const MOST_ROWS: usize = 60;
const WIDEST_COLUMN: usize = 48;
/// Beyond these, formulas explain little, and only the full report has them.
const LONGEST_FORMULA: usize = 200;
const MOST_FORMULAS: usize = 12;

/// With `{:#}`, nothing is left out.
impl fmt::Display for Report {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.proof.iter().try_for_each(|proof| write_proof(f, proof, &self.property))?;
        self.counterexample.iter().try_for_each(|run| write_run(f, run, &self.property))?;
        self.reason.iter().try_for_each(|reason| write_reason(f, reason))?;
        writeln!(f, "property: {}", self.property)?;
        self.assumptions.iter().try_for_each(|assumption| writeln!(f, "assumed:  {assumption}"))?;
        self.warnings.iter().try_for_each(|warning| writeln!(f, "warning:  {warning}"))
    }
}

fn place(location: &Option<Place>) -> String {
    location.as_ref().map(ToString::to_string).unwrap_or_default()
}

/// A label, and beside it one value on each line.
fn field(
    f: &mut Formatter<'_>,
    label: &str,
    values: impl IntoIterator<Item = impl fmt::Display>,
) -> fmt::Result {
    values.into_iter().enumerate().try_for_each(|(index, value)| {
        writeln!(f, "    {:<18}{value}", if index == 0 { label } else { "" })
    })
}

/// The formulas that a reader can take in, and a note for the others.
fn readable<'a>(f: &Formatter<'_>, formulas: impl IntoIterator<Item = &'a String>) -> Vec<String> {
    let all = formulas.into_iter().cloned().collect_vec();
    if f.alternate() {
        return all;
    }
    let short = all.iter().filter(|own| own.len() <= LONGEST_FORMULA).take(MOST_FORMULAS);
    let mut shown = short.cloned().collect_vec();
    match (shown.len(), all.len() - shown.len()) {
        (_, 0) => {}
        (0, 1) => shown.push("a long formula, which -v shows".into()),
        (0, count) => shown.push(format!("{count} long formulas, which -v shows")),
        (_, count) => shown.push(format!("and {count} more, which -v shows")),
    }
    shown
}

fn write_rules(f: &mut Formatter<'_>, rules: &[RuleUse]) -> fmt::Result {
    let operators = rules.iter().map(|one| (&one.operator, &one.location)).unique();
    let lines = operators.map(|(operator, location)| {
        let mut names = rules
            .iter()
            .filter(|one| (&one.operator, &one.location) == (operator, location))
            .map(|one| one.rule);
        let at = location.as_ref().map(|place| format!(" at {place}")).unwrap_or_default();
        format!("{}, for {operator}{at}", names.join(", "))
    });
    field(f, "rules", lines)
}

fn write_proof(f: &mut Formatter<'_>, proof: &Proof, property: &Property) -> fmt::Result {
    let claim = match property {
        Property::Termination => "ends",
        Property::Reachability => "leads to no error",
        _ => "is on no violating run",
    };
    for one in &proof.loops {
        writeln!(f, "{}  {}  {claim}", place(&one.location), one.text)?;
        for case in &one.cases {
            case.state
                .iter()
                .try_for_each(|state| writeln!(f, "  in state {state} of the automaton"))?;
            let rank = match &case.ranking_function[..] {
                [] => None,
                [only] => Some(only.clone()),
                parts => Some(format!("({})", parts.join(", "))),
            };
            let stride = match (case.stride, &rank) {
                (1, _) => None,
                (stride, None) => Some(format!("fewer than {stride} in a row")),
                (stride, Some(_)) => Some(format!("the rank falls every {stride} rounds")),
            };
            field(f, "ranking function", readable(f, &rank))?;
            field(
                f,
                "rounds",
                stride
                    .into_iter()
                    .chain(case.rounds.map(|rounds| format!("fewer than {rounds} in a row"))),
            )?;
            field(f, "invariant", readable(f, &case.invariant))?;
        }
        write_rules(f, &one.rules)?;
    }
    for summary in &proof.summaries {
        writeln!(f, "{}  {}  returns", place(&summary.location), summary.text)?;
        field(f, "summary", readable(f, &summary.invariant))?;
    }
    match proof.bound {
        _ if let Some(steps) = proof.steps => {
            let error =
                if *property == Property::Reachability { ", and reaches no error" } else { "" };
            writeln!(
                f,
                "the program was run: whatever its inputs are, it ends within {steps} steps{error}"
            )?
        }
        Some(bound) => {
            writeln!(f, "after {bound} rounds of its loops, no run can still violate the property")?
        }
        None if let Some(listed) = &proof.enumeration => {
            writeln!(
                f,
                "no run through the {} reachable states violates the property",
                listed.states
            )?;
            field(
                f,
                "kept as ranges",
                (!listed.ranges.is_empty()).then(|| listed.ranges.join(", ")),
            )?;
            field(f, "ranked by", &listed.measures)?
        }
        None if proof.loops.is_empty() && *property == Property::Termination => {
            writeln!(f, "no loop can run")?
        }
        None if proof.loops.is_empty() => writeln!(f, "no path leads to a violation")?,
        None if !proof.rules.is_empty() => writeln!(f, "outside the loops")?,
        None => {}
    }
    write_rules(f, &proof.rules)
}

fn table(f: &mut Formatter<'_>, title: &str, mut rows: Vec<[String; 3]>) -> fmt::Result {
    if rows.len() > MOST_ROWS && !f.alternate() {
        let note = format!("{} more lines, which --json has", rows.len() - MOST_ROWS);
        rows.splice(
            MOST_ROWS / 2..rows.len() - MOST_ROWS / 2,
            [[String::new(), "...".into(), note]],
        );
    }
    let [first, second] = [0, 1].map(|column| {
        rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0).min(WIDEST_COLUMN)
    });
    writeln!(f, "{title}")?;
    rows.iter().try_for_each(|[place, text, effect]| {
        writeln!(f, "    {place:<first$}  {text:<second$}  {effect}")
    })
}

fn write_run(f: &mut Formatter<'_>, run: &Run, property: &Property) -> fmt::Result {
    let brevity = Brevity::of(run, property, if f.alternate() { usize::MAX } else { MOST_ROWS });
    brevity.note().iter().try_for_each(|note| writeln!(f, "the run is long, so {note}"))?;
    let rows = |steps: &[Step]| {
        brevity
            .shown(steps)
            .map(|step| [place(&step.location), step.text.clone(), step.effect.clone()])
            .collect_vec()
    };
    run.needs.iter().try_for_each(|need| writeln!(f, "this run needs {need}"))?;
    let inputs = run.inputs.iter().map(|input| {
        [
            place(&input.location),
            input.what.clone(),
            format!("{}{}", input.value, if input.in_cycle { ", in the cycle" } else { "" }),
        ]
    });
    for (title, rows) in [("inputs", inputs.collect_vec()), ("stem", rows(&run.stem))] {
        if !rows.is_empty() {
            table(f, title, rows)?;
        }
    }
    match (run.ending, &run.recurrent_set) {
        (Ending::Error, _) => writeln!(f, "the run ends in an error"),
        (Ending::Exit, _) => writeln!(f, "the run ends, and its last state repeats for ever"),
        (Ending::Cycle, _) if run.cycle.is_empty() => {
            writeln!(f, "the run goes on for ever, and assigns nothing more")
        }
        (Ending::Cycle, None) => table(f, "cycle, which repeats for ever", rows(&run.cycle)),
        (Ending::Cycle, Some(states)) => {
            table(f, "cycle, first round", rows(&run.cycle))?;
            let states = readable(f, [states]).concat();
            writeln!(f, "such rounds follow for ever, each from a state with  {states}")
        }
    }
}

fn write_reason(f: &mut Formatter<'_>, reason: &Reason) -> fmt::Result {
    for one in &reason.proved {
        writeln!(f, "{}  {}  proved", place(&one.location), one.text)?;
    }
    for one in reason.loops.iter().chain(&reason.assertions) {
        writeln!(f, "{}  {}  resisted", place(&one.location), one.text)?;
        if let Some(state) = &one.state {
            let at = state.location.as_ref().filter(|own| Some(*own) != one.location.as_ref());
            let at = at.map(|own| format!(", at {own}")).unwrap_or_default();
            field(f, "from the state", [readable(f, &state.values).join(", ") + &at])?;
        }
    }
    field(f, "no rank for", readable(f, reason.step.iter().filter(|_| !reason.loops.is_empty())))?;
    writeln!(f, "reason:   {}", reason.message)?;
    reason.advice.iter().try_for_each(|advice| writeln!(f, "try:      {advice}"))
}
