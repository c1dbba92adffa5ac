//! C that defines a program's input functions so that it makes the counterexample's run.

mod start;

use self::start::Setup;
use bwbv_cfg::{Int, Span};
use bwbv_engine::Settled;
use bwbv_engine::replay::{Effect, Event, Hidden, Replay};
use bwbv_frontend::libc::{self, STREAM_LEFT};
use bwbv_frontend::{Assumption, External, ExternalRole};
use bwbv_report::verdict::{at, overflow_message};
use bwbv_task::{DataModel, Error, Integers, Result, VERSION};
use itertools::Itertools;

use super::c_text::commented;

/// It includes no header, since the program may use a library function's name for an input.
const PRELUDE: &str = "
extern int bwbv_dprintf(int, const char *, ...) __asm__(\"dprintf\");

/* Some values, returned in turn so many times over. The last stretch has 0 times: it never ends. */
struct bwbv_stretch { unsigned long long times; unsigned count; const unsigned long long *values; };
struct bwbv_cursor { const struct bwbv_stretch *stretch; unsigned long long round; unsigned index; };

static inline unsigned long long bwbv_next(struct bwbv_cursor *at) {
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
    harness(settled).map_err(Error::NoEvidence)
}

fn harness(settled: &Settled) -> std::result::Result<String, String> {
    let (model, task) = (settled.model(), &settled.model().task);
    let replay =
        settled.replay.as_ref().ok_or("the property holds, so there is no run to replay")?;
    if !task.interrupts.is_empty() {
        return Err(
            "a harness cannot start a handler in the middle of a statement; --vcd shows the run"
                .into(),
        );
    }
    let (translation, dependence) =
        model.translation_for(settled.variant()).ok_or("the run has no program")?;
    let setup = Setup::new(&translation.unit, dependence, replay);
    // The models only ask whether two streams are the same.
    let hidden = replay.hidden.iter().filter(|hidden| !hidden.input.ends_with(" of stdin"));
    let (at_start, others): (Vec<&Hidden>, Vec<&Hidden>) =
        hidden.partition(|own| setup.explains(own));
    let is_zeroed = |own: &&&Hidden| own.input.starts_with("uninitialised ") && own.value.is_zero();
    if let Some(hidden) = others.iter().find(|own| !is_zeroed(own)) {
        let place = at(&model.parsed.map, hidden.span);
        return Err(format!(
            "the run depends on {}{place}, which no function returns",
            hidden.what()
        ));
    }
    obstacle(settled, replay).map_or(Ok(()), Err)?;
    let needs_start = task.entry != "main" || !at_start.is_empty();
    let (start, is_within) =
        if needs_start { setup.write(&task.entry)? } else { Default::default() };
    let streams = streams(settled, replay);
    if is_within && (!streams.is_empty() || task.sources.len() > 1) {
        return Err(
            "the run needs a static name, in a program that reads streams or has several files"
                .into(),
        );
    }

    let ending = match replay.stem.last().map(|event| &event.effect) {
        Some(Effect::Error) => "reaches the error",
        Some(Effect::Exit) => "ends",
        _ => "never ends",
    };
    let mut text = format!(
        "/* Written by bwbv {VERSION}. With these inputs the program {ending}, and violates: {}\n   \
         Build it without optimisation:  {} THIS_FILE.c */\n",
        commented(&task.property.to_string()),
        commented(&command(settled, !others.is_empty(), is_within)),
    );
    if is_within {
        let path = std::path::absolute(&task.source().path).map_err(|error| error.to_string())?;
        let path = path.to_str().filter(|path| !path.contains(['"', '\n']));
        text += &format!("#include \"{}\"\n", path.ok_or("the program's path cannot be included")?);
    }
    text += PRELUDE;
    for external in &translation.externals {
        text += &definition(external, replay, is_within);
    }
    for assumption in &translation.assumptions {
        if let Assumption::NoDefinition { variable } = assumption
            && !dependence.of_system.contains(variable)
        {
            text += &format!("\nlong long bwbv_{variable}[1 << 12] __asm__(\"{variable}\");\n");
        }
    }
    Ok(text + &streams + &start)
}

/// How the program is built, but for the harness's own name.
fn command(settled: &Settled, zeroes_locals: bool, is_within: bool) -> String {
    let task = &settled.model().task;
    let first = task.compilations.first();
    let compiler = first.map_or("gcc".into(), |own| own.compiler.display().to_string());
    // Else the compiler drops the code after each call.
    let returns = |own: &External| {
        own.noreturn && !matches!(own.role, ExternalRole::Error | ExternalRole::Exit)
    };
    let own = [
        (task.integers == Integers::Wrap, "-fwrapv"),
        (
            task.data_model == DataModel::Ilp32
                && settled.model().parsed.dialect().is_none_or(|own| own.is_x86),
            "-m32",
        ),
        (zeroes_locals, "-ftrivial-auto-var-init=zero"),
        (
            settled.model().translation.externals.iter().any(returns),
            "-D__noreturn__= -Dnoreturn= -D_Noreturn=",
        ),
    ];
    let own = own.iter().filter(|(needed, _)| *needed).map(|(_, flag)| flag.to_string());
    let given = first
        .into_iter()
        .flat_map(|own| own.meaningful_flags())
        .filter(|flag| !flag.starts_with("-O"));
    let defines = task.defines.iter().map(|define| format!("-D{define}"));
    let includes = task.include_dirs.iter().map(|folder| format!("-I{}", folder.display()));
    let files = task.sources.iter().filter(|_| !is_within).map(|source| source.name());
    [compiler, "-g".into()]
        .into_iter()
        .chain(given)
        .chain(own)
        .chain(defines)
        .chain(includes)
        .chain(files)
        .join(" ")
}

fn modelled(settled: &Settled) -> impl Iterator<Item = &str> {
    settled.model().dependence.functions.iter().map(String::as_str)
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
    let map = &settled.model().parsed.map;
    let results = || {
        replay.stem.iter().chain(&replay.cycle).filter_map(|event| match &event.effect {
            Effect::Returned { function, .. } if **function == *STREAM_LEFT => None,
            Effect::Returned { function, value } => Some((function, value, event.span)),
            _ => None,
        })
    };
    let external = |name: &str| {
        settled.model().translation.externals.iter().find(|external| external.name == name)
    };
    let fits = |name: &str, value: &Int| {
        external(name)
            .and_then(|external| external.range.as_ref())
            .is_some_and(|range| range.contains(value) && range.width() <= Some(65))
    };
    let translation = &settled.model().translation;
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
    let fails_in_comment =
        translation.externals.iter().any(|own| own.name.starts_with("__bwbv_annotation"))
            && replay
                .stem
                .last()
                .is_some_and(|last| map.text(last.span).starts_with("__bwbv_annotation"));
    if let Some(warning) = translation.warnings.first() {
        Some(format!("gcc does not compile the program: {warning}"))
    } else if fails_in_comment {
        Some("the assertion that fails is a comment, which a compiler does not check".into())
    } else if let Some(operator) = translation.unsequenced.iter().find(order_matters) {
        Some(format!(
            "the run depends on the order of the calls{}, which the compiler chooses",
            at(map, *operator)
        ))
    } else if let Some(name) = modelled(settled).find(|name| libc::SCANNERS.contains(name)) {
        Some(format!("the program calls {name}, for which the run has no text"))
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
    is_within: bool,
) -> String {
    // Within the program, a definition need not have the type that was declared there.
    let header = |ty: &str, parameters: &str| match is_within {
        true => format!(
            "{ty} bwbv_{name}({parameters}) __asm__(\"{name}\");\n{ty} bwbv_{name}({parameters})"
        ),
        false => format!("{ty} {name}({parameters})"),
    };
    let fail =
        |message: &str| format!("bwbv_dprintf(2, \"{name}: {message}\\n\"); __builtin_abort();");
    let body = match role {
        _ if !is_identifier(name) => return String::new(),
        ExternalRole::Error => fail("the error is reached"),
        ExternalRole::Assert => format!("if (!condition) {{ {} }}", fail("the error is reached")),
        ExternalRole::Assume => {
            "if (!condition) { bwbv_dprintf(2, \"an assumption failed\\n\"); __builtin_exit(0); }"
                .into()
        }
        ExternalRole::Exit => "__builtin_exit(0);".into(),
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
                "\nstatic const struct bwbv_stretch {name}_results[] = {{\n{}}};\n\
                 {} {{\n  static struct bwbv_cursor at = {{{name}_results}};\n  return bwbv_next(&at);\n}}\n",
                stretches.format(""),
                header(ty, ""),
            );
        }
    };
    let parameters = if matches!(role, ExternalRole::Assert | ExternalRole::Assume) {
        format!("{parameter} condition")
    } else {
        String::new()
    };
    format!("\n{} {{ {body} }}\n", header("void", &parameters))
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
