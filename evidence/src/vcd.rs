//! A counterexample as a value change dump (IEEE 1364), with one unit of time for each assignment.

use std::collections::BTreeMap;

use bwbv_cfg::{ArrayValue, Int, Interval, Map, Term, Value, power_of_two};
use bwbv_engine::Settled;
use bwbv_engine::replay::{Change, Effect, Event, Replay};
use bwbv_task::{Error, Result, VERSION};
use bwbv_verdict::Basis;
use itertools::Itertools;

const GLOBALS: &str = "globals";
/// The scope of the signals that are no variables.
const RUN: &str = "bwbv";

#[derive(Default)]
struct Signal {
    /// Of its type, if that has one.
    range: Option<Interval>,
    /// By time; none where the value is not known.
    values: BTreeMap<usize, Option<Int>>,
}

impl Signal {
    /// The number of bits, and whether the first is a sign.
    fn shape(&self) -> (u32, bool) {
        let ends = self.range.iter().flat_map(|own| own.low.iter().chain(&own.high));
        let values = ends.chain(self.values.values().flatten()).collect_vec();
        let is_signed = self.range.is_none() || values.iter().any(|own| **own < Int::ZERO);
        let fits = |width: &u32| {
            let end = power_of_two(width - u32::from(is_signed));
            values.iter().all(|own| -&end <= **own && **own < end)
        };
        let least = if self.range.is_some() { 1 } else { 32 };
        ((least..).find(fits).unwrap_or(least), is_signed)
    }
}

/// Signals by scope and name.
#[derive(Default)]
struct Waves(BTreeMap<(String, String), Signal>);

impl Waves {
    fn signal(&mut self, scope: &str, name: &str) -> &mut Signal {
        // Viewers take brackets for a range of bits.
        let name = name.replace(char::is_whitespace, "").replace('[', "(").replace(']', ")");
        self.0.entry((scope.into(), name)).or_default()
    }

    fn flag(&mut self, name: &str, time: usize, holds: bool) {
        let signal = self.signal(RUN, name);
        signal.range = Some(Interval::between(0, 1));
        signal.values.insert(time, Some(u8::from(holds).into()));
    }

    fn set(&mut self, variable: &Term, offset: Option<&Int>, time: usize, value: Option<Int>) {
        let Some((scope, name)) = source_name(variable) else { return };
        let signal = self.signal(scope, &offset.map_or(name.into(), |own| format!("{name}@{own}")));
        let range = variable.range();
        signal.range = range.width().map(|_| range.clone());
        signal.values.insert(time, value);
    }

    /// Of an array, only the cells that ever differ from the rest are signals.
    fn add_variables(&mut self, changes: &[Change], times: &[usize]) {
        let mut offsets: Map<&Term, Vec<&Int>> = Map::default();
        let mut latest: Map<&Term, &ArrayValue> = Map::default();
        for Change { variable, value, .. } in changes {
            if let Some(Value::Array(array)) = value
                && latest.insert(variable, array) != Some(array)
            {
                const MOST_CELLS: usize = 256;
                let known = offsets.entry(variable).or_default();
                let all = known.iter().copied().merge(array.cells().map(|(offset, _)| offset));
                *known = all.dedup().take(MOST_CELLS).collect();
            }
        }
        for Change { events, variable, value } in changes {
            let time = events.map_or(0, |count| times[count] + 1);
            match (value, offsets.get(variable)) {
                (_, Some(offsets)) => offsets.iter().for_each(|offset| {
                    let cell = match value {
                        Some(Value::Array(array)) => Some(array.get(offset).clone()),
                        _ => None,
                    };
                    self.set(variable, Some(offset), time, cell);
                }),
                (Some(Value::Int(value)), _) => self.set(variable, None, time, Some(value.clone())),
                (None, _) => self.set(variable, None, time, None),
                _ => {}
            }
        }
    }

    fn text(&self, end: usize, comment: &str) -> String {
        let mut text = format!(
            "$version bwbv {VERSION} $end\n$comment {comment} $end\n$timescale 1 us $end\n"
        );
        let mut lines: BTreeMap<usize, String> = BTreeMap::new();
        for (scope, signals) in &self.0.iter().enumerate().chunk_by(|(_, ((scope, _), _))| scope) {
            text += &format!("$scope module {scope} $end\n");
            for (number, ((_, name), signal)) in signals {
                let (width, is_signed) = signal.shape();
                let kind = if is_signed { "integer" } else { "reg" };
                text += &format!("$var {kind} {width} v{number} {name} $end\n");
                let unset = (!signal.values.contains_key(&0)).then_some((&0, &None));
                for (time, value) in
                    unset.into_iter().chain(&signal.values).dedup_by(|a, b| a.1 == b.1)
                {
                    let bits = value.as_ref().map_or("x".into(), |own| {
                        format!("{:b}", own & (power_of_two(width) - 1u8))
                    });
                    *lines.entry(*time).or_default() += &match width {
                        1 => format!("{bits}v{number}\n"),
                        _ => format!("b{bits} v{number}\n"),
                    };
                }
            }
            text += "$upscope $end\n";
        }
        text += "$enddefinitions $end\n";
        text.extend(lines.range(..end).map(|(time, lines)| format!("#{time}\n{lines}")));
        text + &format!("#{end}\n")
    }
}

/// The function and the name of a variable that the source has.
fn source_name(variable: &Term) -> Option<(&str, &str)> {
    let (name, suffix) = variable.name().split_once('#').unwrap_or((variable.name(), ""));
    let function = suffix.split(['.', '@', '#']).next().filter(|own| !own.is_empty());
    let is_internal =
        name.contains(['(', '&', ' ']) || name.starts_with("__bwbv") || suffix.contains(['(', '#']);
    (!is_internal).then_some((function.unwrap_or(GLOBALS), name))
}

pub fn write(settled: &Settled) -> Result<String> {
    let (model, mut waves) = (settled.model(), Waves::default());
    let replayed = match settled.basis() {
        Basis::System { view, checked } => Replay::with_changes(model, view, checked),
        Basis::Execution(_) => None,
    };
    let Some(replay) = replayed.as_ref().or(settled.replay.as_ref()) else {
        return Err(Error::NoEvidence("the property holds, so there is no run to draw".into()));
    };
    let handlers = model.task.interrupts.iter().map(|name| format!("in_{name}")).collect_vec();
    handlers.iter().for_each(|name| waves.flag(name, 0, false));
    // The time after each number of events.
    let mut times = vec![0];
    for Event { span, effect } in replay.stem.iter().chain(&replay.cycle) {
        let time = times[times.len() - 1] + 1;
        match effect {
            Effect::Returned { .. } | Effect::Tested(_) | Effect::Exit => {
                times.push(time - 1);
                continue;
            }
            Effect::Assigned { target, value } if replayed.is_none() => {
                waves.signal("assigned", target).values.insert(time, value.clone());
            }
            Effect::Assigned { .. } => {}
            Effect::Interrupt(running) => {
                let flags = handlers.iter().enumerate();
                flags.for_each(|(index, name)| waves.flag(name, time, *running == Some(index)));
            }
            Effect::Skipped { .. } | Effect::LeftOut(_) => {
                [0, time, time + 1]
                    .into_iter()
                    .for_each(|own| waves.flag("skipped", own, own == time));
            }
            Effect::Error => {
                [0, time].into_iter().for_each(|own| waves.flag("error", own, own == time))
            }
        }
        let line = model.parsed.map.line(*span).map(|(_, line)| line.into());
        waves.signal(RUN, "line").values.insert(time, line);
        times.push(time);
    }
    waves.add_variables(&replay.changes, &times);

    let cycle = times[replay.stem.len()] + 1;
    let fails = replay.stem.last().is_some_and(|own| own.effect == Effect::Error);
    waves.flag("cycle", 0, false);
    waves.flag("cycle", cycle, !fails);
    let comment = match &replay.recurrent_set {
        _ if fails => "The run ends in an error.".into(),
        Some(_) if !replay.cycle.is_empty() => {
            format!("From time {cycle} on, rounds like this one follow for ever.")
        }
        _ => format!("From time {cycle} on, the run repeats for ever."),
    };
    let last = times[times.len() - 1].max(cycle - usize::from(fails));
    Ok(waves.text(last + 1, &comment))
}
