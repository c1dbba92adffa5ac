//! C that defines a program's input functions so that it makes the counterexample's run.

use bwbv_cfg::{Int, Span};
use bwbv_frontend::libc::{self, STREAM_LEFT};
use bwbv_frontend::{Assumption, External, ExternalRole};
use itertools::Itertools;

use super::VERSION;
use super::c_text::commented;
use crate::engine::Settled;
use crate::error::{Error, Result};
use crate::replay::{Effect, Event, Hidden, Replay};
use crate::report::{at, overflow_message};
use crate::{DataModel, Integers};

/// It includes no header, since the program may use a library function's name for an input.
const PRELUDE: &str = "
extern int dprintf(int, const char *, ...);
extern void abort(void), exit(int);

/* Some values, returned in turn so many times over. The last stretch has 0 times: it never ends. */
struct stretch { unsigned long long times; unsigned count; const unsigned long long *values; };
struct cursor { const struct stretch *stretch; unsigned long long round; unsigned index; };

static inline unsigned long long bwbv_next(struct cursor *at) {
  unsigned long long value = at->stretch->values[at->index];
  if (++at->index == at->stretch->count) {
    at->index = 0;
    if (at->stretch->times && ++at->round == at->stretch->times) {
      at->round = 0;
      at->stretch++;
    }
  }
  return value;
}
";

/// What [`STREAM_PRELUDE`] defines in place of the models.
const PROVIDED: [&str; 4] = ["__bwbv_mishap", "__bwbv_any", "__bwbv_errno", "__bwbv_new_stream"];
const STREAM_PRELUDE: &str = "
/* Whatever the program reads, from any stream, comes from __bwbv_stream_byte. */
extern int *__errno_location(void);
extern void *tmpfile(void);
#define __bwbv_errno (*__errno_location())
#define __bwbv_mishap() 0
#define __bwbv_any() 0ul
#define __bwbv_new_stream() tmpfile()
";

pub fn write(settled: &Settled) -> Result<String> {
    let model = &settled.model;
    let replay =
        settled.replay.as_ref().ok_or("the property holds, so there is no run to replay".into());
    let replay = replay
        .and_then(|replay| obstacle(settled, replay).map_or(Ok(replay), Err))
        .map_err(Error::NoEvidence)?;
    let ending = match replay.stem.last().map(|event| &event.effect) {
        Some(Effect::Error) => "reaches the error",
        Some(Effect::Exit) => "ends",
        _ => "never ends",
    };
    let flags = [
        (model.task.integers == Integers::Wrap, " -fwrapv"),
        (model.task.data_model == DataModel::Ilp32, " -m32"),
    ];
    let modes = flags.iter().filter(|(needed, _)| *needed).map(|(_, flag)| flag.to_string());
    let defines = model.task.defines.iter().map(|define| format!(" -D{define}"));
    let includes = model.task.include_dirs.iter().map(|folder| format!(" -I{}", folder.display()));
    let flags = commented(&modes.chain(defines).chain(includes).join(""));
    let mut text = format!(
        "/* Written by bwbv {VERSION}. With these inputs the program {ending}, and violates: {}\n   \
         Build it without optimisation:  gcc -g{flags} {} THIS_FILE.c */\n{PRELUDE}",
        commented(&model.task.property.to_string()),
        commented(&model.task.source.name()),
    );
    for external in &model.translation.externals {
        text += &definition(external, replay);
    }
    for assumption in &model.translation.assumptions {
        if let Assumption::NoDefinition { variable } = assumption
            && !["stdin", "stdout", "stderr"].contains(&variable.as_str())
        {
            text += &format!(
                "\n/* The run does not depend on its first value. */\nlong long {variable}[1 << 12];\n"
            );
        }
    }
    Ok(text + &streams(settled, replay))
}

fn modelled(settled: &Settled) -> impl Iterator<Item = &str> {
    settled.model.dependence.functions.iter().map(String::as_str)
}

/// The models of the stream functions that the program calls, which then read the run's bytes.
fn streams(settled: &Settled, replay: &Replay) -> String {
    let functions = modelled(settled).filter(|name| libc::is_of_streams(name)).collect_vec();
    if functions.is_empty() {
        return String::new();
    }
    let length = replay.stem.iter().find_map(|event| match &event.effect {
        Effect::Returned { function, value } if **function == *STREAM_LEFT => Some(value.clone()),
        _ => None,
    });
    format!(
        "{STREAM_PRELUDE}unsigned long long {STREAM_LEFT} = {}ull;\n\n{}",
        length.unwrap_or_default(),
        libc::excerpt(functions, &PROVIDED)
    )
}

/// Why the run cannot be replayed, if it cannot.
fn obstacle(settled: &Settled, replay: &Replay) -> Option<String> {
    let (task, map) = (&settled.model.task, &settled.model.map);
    let results = || {
        replay.stem.iter().chain(&replay.cycle).filter_map(|event| match &event.effect {
            Effect::Returned { function, .. } if **function == *STREAM_LEFT => None,
            Effect::Returned { function, value } => Some((function, value, event.span)),
            _ => None,
        })
    };
    let external = |name: &str| {
        settled.model.translation.externals.iter().find(|external| external.name == name)
    };
    let fits = |name: &str, value: &Int| {
        external(name)
            .and_then(|external| external.range.as_ref())
            .is_some_and(|range| range.contains(value) && range.width() <= Some(65))
    };
    let translation = &settled.model.translation;
    let is_misdeclared = |one: &&External| {
        one.noreturn
            && match one.role {
                ExternalRole::Input => results().any(|(function, ..)| **function == *one.name),
                ExternalRole::Assume | ExternalRole::Assert => true,
                ExternalRole::Error | ExternalRole::Exit => false,
            }
    };
    let order_matters = |operator: &&Span| {
        let inside =
            results().filter(|(.., call)| operator.start <= call.start && call.end <= operator.end);
        inside
            .unique()
            .collect_vec()
            .into_iter()
            .tuple_combinations()
            .any(|(a, b)| a.0 == b.0 && a.1 != b.1 && a.2 != b.2)
    };
    // The models only ask whether two streams are the same.
    let is_stream_identity = |hidden: &Hidden| {
        hidden.what.ends_with(" of stdin") && modelled(settled).any(libc::is_of_streams)
    };
    if task.entry != "main" {
        Some(format!("the run starts in {}, which no main calls", task.entry))
    } else if let Some(warning) = translation.warnings.first() {
        Some(format!("gcc does not compile the program: {warning}"))
    } else if let Some(External { name, .. }) = translation.externals.iter().find(is_misdeclared) {
        Some(format!(
            "{name} is declared noreturn, so gcc drops the code after its calls; give -D__noreturn__= to bwbv and to gcc"
        ))
    } else if let Some(operator) = translation.unsequenced.iter().find(order_matters) {
        Some(format!(
            "the run depends on the order of the calls{}, which the compiler chooses",
            at(map, *operator)
        ))
    } else if let Some(name) = modelled(settled).find(|name| libc::SCANNERS.contains(name)) {
        Some(format!("the program calls {name}, for which the run has no text"))
    } else if let Some(hidden) = replay.hidden.iter().find(|hidden| !is_stream_identity(hidden)) {
        Some(format!(
            "the run depends on {}{}, which no function returns",
            hidden.what,
            at(map, hidden.span)
        ))
    } else if let Some((function, value, span)) =
        results().find(|(function, value, _)| !fits(function, value) || !is_identifier(function))
    {
        Some(format!(
            "the run needs {value} from {function}(){}, which a harness cannot return",
            at(map, span)
        ))
    } else if let Some(overflow) = &replay.overflow {
        Some(format!(
            "the run needs integers beyond the machine's: {}",
            overflow_message(overflow, map)
        ))
    } else {
        (!replay.calls_repeat).then(|| "the run needs new inputs in every round".into())
    }
}

fn is_identifier(name: &str) -> bool {
    name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')
}

fn definition(
    External { name, result, parameter, role, .. }: &External,
    replay: &Replay,
) -> String {
    let fail = |message: &str| format!("dprintf(2, \"%s: {message}\\n\", __func__); abort();");
    let body = match role {
        _ if !is_identifier(name) => return String::new(),
        ExternalRole::Error => fail("the error is reached"),
        ExternalRole::Assert => format!("if (!condition) {{ {} }}", fail("the error is reached")),
        ExternalRole::Assume => {
            "if (!condition) { dprintf(2, \"an assumption failed\\n\"); exit(0); }".into()
        }
        ExternalRole::Exit => "exit(0);".into(),
        ExternalRole::Input if result.as_deref() == Some("void") => String::new(),
        ExternalRole::Input => {
            let ty = result.as_deref().unwrap_or("long");
            let stretches = stretches(name, replay).into_iter().map(|(times, values)| {
                let literal = |value: &Int| {
                    if *value < Int::ZERO {
                        format!("-{}ull", -value)
                    } else {
                        format!("{value}ull")
                    }
                };
                format!(
                    "  {{{times}ull, {}, (const unsigned long long[]){{{}}}}},\n",
                    values.len(),
                    values.iter().map(literal).join(", ")
                )
            });
            return format!(
                "\nstatic const struct stretch {name}_results[] = {{\n{}}};\n\
                 {ty} {name}() {{\n  static struct cursor at = {{{name}_results}};\n  return bwbv_next(&at);\n}}\n",
                stretches.format("")
            );
        }
    };
    let parameters = if matches!(role, ExternalRole::Assert | ExternalRole::Assume) {
        format!("{parameter} condition")
    } else {
        String::new()
    };
    format!("\nvoid {name}({parameters}) {{ {body} }}\n")
}

/// What a function returns: lists of values, each with how often it comes; the last for ever.
fn stretches(name: &str, replay: &Replay) -> Vec<(Int, Vec<Int>)> {
    let results = |events: &[Event]| -> Vec<Int> {
        let own = events.iter().filter_map(|event| match &event.effect {
            Effect::Returned { function, value } if **function == *name => Some(value.clone()),
            _ => None,
        });
        own.collect()
    };
    let mut all = Vec::new();
    for part in replay.stem.split_inclusive(|event| matches!(event.effect, Effect::Skipped { .. }))
    {
        all.push((Int::ONE, results(part)));
        if let [before @ .., Event { effect: Effect::Skipped { events, rounds }, .. }] = part {
            all.push((
                rounds.clone().min(u64::MAX.into()),
                results(&before[before.len().saturating_sub(*events)..]),
            ));
        }
    }
    all.retain(|(times, values)| !values.is_empty() && !times.is_zero());
    let cycle = results(&replay.cycle);
    all.push((Int::ZERO, if cycle.is_empty() { vec![Int::ZERO] } else { cycle }));
    all
}
