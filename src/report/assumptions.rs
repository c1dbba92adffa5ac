//! What a verdict rests on.

use bwbv_frontend::{Assumption, libc};
use itertools::Itertools;

use super::at;
use crate::engine::Model;
use crate::{Integers, Task};

pub fn list(task: &Task, model: Option<&Model>) -> Vec<String> {
    let arithmetic = match task.integers {
        Integers::NoWrap => "signed arithmetic never wraps",
        Integers::Wrap => "signed arithmetic wraps",
        Integers::Unbounded => "signed integers are unbounded",
    };
    let mut all = vec![format!("{arithmetic} (--integers {}), {}", task.integers, task.data_model)];
    if task.entry != "main" {
        all.push(format!("{} starts with any arguments, whose pointers may alias, and with globals at their initialisers", task.entry));
    }
    let Some(Model { map, translation, dependence, .. }) = model else { return all };
    all.extend(translation.assumptions.iter().map(|assumption| match assumption {
        Assumption::NoBody { function } => format!("{function} has no body: it returns any value, and may write through its pointer arguments"),
        Assumption::NeverReturns { function } => format!("{function} has no body and is noreturn: it ends the run"),
        Assumption::NoDefinition { variable } => format!("{variable} is defined elsewhere: it starts with any value"),
        Assumption::ValidMemory => "memory accesses are valid, and allocation succeeds".into(),
        Assumption::InlineAssembly(span) => format!("the inline assembly{} gives its outputs any value, and does nothing else", at(map, *span)),
        Assumption::Assumes => "a run in which an assume fails does not count".into(),
        Assumption::TraceStartsAfter(span) => format!("the trace starts after the declaration{}, since the formula names locals", at(map, *span)),
        Assumption::ExplicitSteps => "only calls of __VERIFIER_ltl_step add states to the trace".into(),
    }));
    let functions = dependence.functions.iter().map(|function| source_name(function)).unique();
    all.extend(
        functions.map(|function| format!("{function} is as in C and POSIX, in the C locale")),
    );
    if dependence.functions.iter().any(|function| libc::is_of_streams(function)) {
        all.push("streams give finitely many bytes and errors, and then stay at their end".into());
    }
    all
}

/// glibc's macros call functions that the source does not name.
fn source_name(function: &str) -> &str {
    match function {
        "__errno_location" => "errno",
        "__ctype_b_loc" => "<ctype.h>",
        "__ctype_tolower_loc" => "tolower",
        "__ctype_toupper_loc" => "toupper",
        _ => function,
    }
}
