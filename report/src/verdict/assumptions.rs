//! What a verdict rests on.

use bwbv_cfg::Span;
use bwbv_frontend::{Assumption, Dialect, Premise, SourceMap, libc};
use bwbv_task::{Globals, Property, Task};
use bwbv_verdict::Model;
use itertools::Itertools;

use super::{Place, at};

pub fn of_task(task: &Task, dialect: Option<Dialect>) -> Vec<String> {
    let arithmetic = task.integers.meaning();
    let target = dialect.map_or(task.data_model.to_string(), |dialect| dialect.to_string());
    let compiler = task.compilations.first().and_then(|own| own.compiler.file_name());
    let compiler = compiler.map(|name| format!(", as for {}", name.display())).unwrap_or_default();
    let mut all = vec![format!("{arithmetic} (--integers {}), {target}{compiler}", task.integers)];
    let globals = task.globals.meaning();
    if task.entry != "main" {
        let entry = &task.entry;
        all.push(format!(
            "{entry} starts with any arguments, whose pointers may alias, and with {globals}"
        ));
    } else if task.globals == Globals::Any {
        all.push(format!("main starts with {globals}"));
    }
    if !task.interrupts.is_empty() {
        let names = task.interrupts.join(" or ");
        all.push(format!("{names} can start at each loop head, shared access and start of a critical section, but not in one or in a handler"));
        if task.property != Property::Reachability {
            all.push("while interrupts are enabled again and again, each handler and the main program run again and again".into());
        }
    }
    all
}

pub fn of_program(model: &Model) -> Vec<String> {
    let (map, dependence) = (&model.parsed.map, &model.dependence);
    let (assumptions, premises) = (&model.translation.assumptions, &dependence.premises);
    let mut all = Vec::new();
    let memory = [
        (assumptions.contains(&Assumption::ValidMemory), "memory accesses are valid"),
        (premises.contains(&Premise::PointerArithmetic), "pointers do not wrap"),
        (premises.contains(&Premise::Allocation), "allocation succeeds"),
    ];
    let memory = memory.iter().filter(|(bears, _)| *bears).map(|(_, text)| text).join(", and ");
    all.extend((!memory.is_empty()).then_some(memory));

    let reads = premises
        .iter()
        .filter_map(|own| if let Premise::VolatileRead(span) = own { Some(*span) } else { None });
    all.extend(lines(map, reads).map(|lines| format!("each volatile read{lines} gives any value")));
    let assembly = assumptions.iter().filter_map(|own| {
        if let Assumption::InlineAssembly(span) = own { Some(*span) } else { None }
    });
    all.extend(lines(map, assembly).map(|lines| {
        format!("the inline assembly{lines} gives its outputs any value, and does nothing else")
    }));

    let effects = dependence.effects_of_outside.iter().map(|effect| format!(", {effect}")).join("");
    all.extend(assumptions.iter().filter_map(|assumption| {
        Some(match assumption {
            Assumption::NoBody { function } => format!(
                "{function} has no body: it returns any value, and may write through its pointer arguments{effects}"
            ),
            Assumption::NeverReturns { function } => format!("{function} has no body and is noreturn: it ends the run"),
            Assumption::NoDefinition { variable } => format!("{variable} is defined elsewhere: it starts with any value"),
            Assumption::Assumes => "a run in which an assume fails does not count".into(),
            Assumption::TraceStartsAfter(span) => {
                format!("the trace starts after the declaration{}, since the formula names locals", at(map, *span))
            }
            Assumption::ExplicitSteps => "only calls of __VERIFIER_ltl_step add states to the trace".into(),
            Assumption::ValidMemory | Assumption::InlineAssembly(_) => return None,
        })
    }));
    all.extend(premises.iter().filter_map(|premise| match premise {
        Premise::Tame(function) => Some(format!(
            "{function} has no body: it returns any value, and may write through its pointer arguments"
        )),
        _ => None,
    }));
    let functions = dependence.functions.iter().map(|function| source_name(function));
    all.extend(
        functions.map(|function| format!("{function} is as in C and POSIX, in the C locale")),
    );
    if dependence.functions.iter().any(|function| libc::is_of_streams(function)) {
        all.push("streams give finitely many bytes and errors, and then stay at their end".into());
    }
    all.into_iter().unique().collect()
}

/// ` at FILE:LINE, FILE:LINE`, with only the first few; none without any span.
fn lines(map: &SourceMap, spans: impl Iterator<Item = Span>) -> Option<String> {
    const MOST_LISTED: usize = 3;
    let spans = spans.unique_by(|span| map.line(*span)).collect_vec();
    let places = spans.iter().take(MOST_LISTED).filter_map(|span| Place::of(map, *span)).join(", ");
    match spans.len() {
        0 => None,
        _ if places.is_empty() => Some(places),
        1..=MOST_LISTED => Some(format!(" at {places}")),
        count => Some(format!(" at {places} and on {} more lines", count - MOST_LISTED)),
    }
}

/// glibc's macros call functions that the source does not name.
fn source_name(function: &str) -> &str {
    match function {
        "__errno_location" | "__errno" => "errno",
        "__ctype_b_loc" => "<ctype.h>",
        "__ctype_tolower_loc" => "tolower",
        "__ctype_toupper_loc" => "toupper",
        _ => function,
    }
}
