//! SV-COMP's witnesses, in format 2.1.

use bwbv_certificate::{Certificate, Claim, decreases};
use bwbv_cfg::{LoopHead, Point, Rewriter, Term};
use bwbv_engine::Settled;
use bwbv_engine::replay::{Effect, Event, Replay};
use bwbv_frontend::Position;
use bwbv_frontend::libc::{STREAM_BYTE, STREAM_LEFT};
use bwbv_task::{Error, Property, Result, VERSION, sha256};
use bwbv_verdict::Basis;
use itertools::Itertools;
use serde_json::{Value, json};

use super::c_text;

pub fn write(settled: &Settled) -> Result<String> {
    let task = &settled.model().task;
    if !task.interrupts.is_empty() {
        return Err(Error::NoEvidence(
            "SV-COMP has no witness format for interrupts; --certificate has the evidence".into(),
        ));
    }
    let formula = match task.property {
        Property::Termination => "F end".into(),
        Property::Reachability => {
            let names = &settled.model().dependence.function_names;
            let is_old = names.contains("__VERIFIER_error") && !names.contains("reach_error");
            let usual = if is_old { "__VERIFIER_error" } else { "reach_error" };
            format!("G ! call({}())", task.error_functions.first().map_or(usual, String::as_str))
        }
        _ => {
            return Err(Error::NoEvidence(
                "SV-COMP has no witness format for LTL; --certificate has the evidence".into(),
            ));
        }
    };
    let (entry_type, content) = match &settled.replay {
        Some(replay) => ("violation_sequence", segments(settled, replay)?),
        None => ("invariant_set", invariants(settled)),
    };
    let hashes = task.sources.iter().map(|source| {
        let bytes =
            std::fs::read(&source.path).unwrap_or_else(|_| source.text.clone().into_bytes());
        (source.name(), sha256(&bytes).into())
    });
    let hashes: serde_json::Map<String, Value> = hashes.collect();
    let entry = json!({
        "entry_type": entry_type,
        "metadata": {
            "format_version": "2.1",
            "uuid": uuid::Uuid::new_v4().to_string(),
            "creation_time": format!("{:.0}", jiff::Timestamp::now()),
            "producer": { "name": "bwbv", "version": VERSION },
            "task": {
                "input_files": task.sources.iter().map(|source| source.name()).collect_vec(),
                "input_file_hashes": hashes,
                "specification": format!("CHECK( init({}()), LTL({formula}) )", task.entry),
                "data_model": task.data_model,
                "language": "C",
            },
        },
        "content": content,
    });
    // Unquoted, a time or the name `no` would not be a string in YAML 1.1.
    let options = serde_saphyr::ser_options! { quote_all: true };
    serde_saphyr::to_string_with_options(&[entry], options)
        .map_err(|error| Error::Internal(error.to_string()))
}

fn location(position: Position) -> Value {
    json!({ "file_name": position.file, "line": position.line, "column": position.column })
}

fn segments(settled: &Settled, replay: &Replay) -> Result<Vec<Value>> {
    let map = &settled.model().parsed.map;
    let waypoint = |event: &Event, action: &str| {
        let (kind, position, constraint) = match &event.effect {
            Effect::Returned { function, .. }
                if [STREAM_BYTE, STREAM_LEFT].contains(&&**function) =>
            {
                return None;
            }
            Effect::Returned { value, .. } if map.is_written(event.span) => {
                let is_bracket = |own: &Position| own.text.chars().nth(own.column - 1) == Some(')');
                let value = format!("\\result == {}", c_text::literal(value));
                let constraint = json!({ "value": value, "format": "ext_c_expression" });
                ("function_return", map.last_character(event.span).filter(is_bracket)?, constraint)
            }
            Effect::Tested(holds)
                if starts_with_keyword(&map.text(event.span)) && map.is_written(event.span) =>
            {
                ("branching", map.start(event.span)?, json!({ "value": holds.to_string() }))
            }
            Effect::Error => ("target", map.start(event.span)?, Value::Null),
            _ => return None,
        };
        let mut waypoint =
            json!({ "type": kind, "action": action, "location": location(position) });
        if !constraint.is_null() {
            waypoint["constraint"] = constraint;
        }
        Some(json!({ "segment": [{ "waypoint": waypoint }] }))
    };
    // A witness cannot count rounds, so it says nothing from skipped ones up to the cycle or the error.
    let told = replay
        .stem
        .iter()
        .position(|event| matches!(event.effect, Effect::Skipped { .. } | Effect::LeftOut(_)))
        .unwrap_or(replay.stem.len());
    let stem = replay
        .stem
        .iter()
        .enumerate()
        .filter(|(index, event)| *index < told || event.effect == Effect::Error);
    let mut segments = stem.filter_map(|(_, event)| waypoint(event, "follow")).collect_vec();
    if settled.model().task.property == Property::Termination {
        let is_fixed = |event: &&Event| {
            replay.calls_repeat || !matches!(event.effect, Effect::Returned { .. })
        };
        // Rounds that are not all alike may take other branches, so only their calls are told.
        let is_told = |event: &&Event| {
            replay.recurrent_set.is_none() || !matches!(event.effect, Effect::Tested(_))
        };
        let mut cycle = replay
            .cycle
            .iter()
            .filter(is_fixed)
            .filter(is_told)
            .filter_map(|event| waypoint(event, "cycle"))
            .collect_vec();
        if cycle.is_empty() {
            let assigned = replay
                .cycle
                .iter()
                .find(|event| matches!(event.effect, Effect::Assigned { .. }))
                .map(|event| event.span);
            let is_steady = |event: &&Event| {
                event.effect == Effect::Tested(true)
                    && settled
                        .model()
                        .translation
                        .unit
                        .heads
                        .values()
                        .any(|head| head.span == event.span)
                    && !replay
                        .cycle
                        .contains(&Event { span: event.span, effect: Effect::Tested(false) })
            };
            let passing = |span| {
                let constraint = json!({ "value": "1", "format": "c_expression" });
                Some(
                    json!({ "segment": [{ "waypoint": { "type": "assumption", "action": "cycle", "location": location(map.start(settled.model().parsed.statement_for(span)?)?), "constraint": constraint } }] }),
                )
            };
            let steady =
                replay.cycle.iter().filter(is_steady).find_map(|event| waypoint(event, "cycle"));
            cycle.extend(steady.or_else(|| passing(assigned.or(replay.head)?)));
        }
        if cycle.is_empty() {
            return Err(Error::NoEvidence(
                "the cycle has no place in the source that a witness can name".into(),
            ));
        }
        segments.extend(cycle);
    }
    Ok(segments)
}

fn starts_with_keyword(text: &str) -> bool {
    matches!(
        text.split(|c: char| !c.is_alphanumeric() && c != '_').next(),
        Some("if" | "while" | "for")
    )
}

/// The claims that can be said in C. A loop that was inlined twice has two, and gets neither.
fn invariants(settled: &Settled) -> Vec<Value> {
    let Basis::System { view, checked } = settled.basis() else { return Vec::new() };
    let Certificate::Proof(proof) = checked.certificate() else { return Vec::new() };
    let (map, heads) = (&settled.model().parsed.map, &view.program.heads);
    let copies = heads.values().map(|head| head.span).counts();
    let is_loop = |head: &&LoopHead| {
        copies[&head.span] == 1
            && map.is_written(head.span)
            && (starts_with_keyword(&map.text(head.span)) || map.text(head.span) == "do")
    };
    let loops =
        view.system.locations.iter().zip(&proof.claims).filter_map(|(at, claim)| {
            Some((at.point, heads.get(&at.point).filter(is_loop)?, claim))
        });
    let entries = loops.flat_map(|(point, head, claim)| {
        statements(settled, point, head, claim).into_iter().filter_map(move |(kind, value, format)| {
            let mut place = location(map.start(head.span)?);
            place["function"] = json!(*head.function);
            Some(json!({ "invariant": { "type": kind, "location": place, "value": value, "format": format } }))
        })
    });
    entries.collect()
}

/// The type, value and format of each invariant for a loop.
fn statements(
    settled: &Settled,
    point: Point,
    head: &LoopHead,
    claim: &Claim,
) -> Vec<(&'static str, String, &'static str)> {
    let name = |variable: &Term| {
        let (name, is_earlier) = (variable.to_string(), variable.as_var()?.copy > 0);
        let dependence = &settled.model().dependence;
        let is_hidden =
            dependence.local_names.get(&point).is_some_and(|names| names.contains(&name));
        let is_declared =
            dependence.declarations.get(&name).is_some_and(|own| own.start < head.span.start);
        let is_global = variable.name() == name
            && is_declared
            && !is_hidden
            && settled.model().task.sources.len() == 1;
        (is_global || head.scope.contains(&variable.copy(0)))
            .then(|| if is_earlier { format!("\\at({name}, AnyPrev)") } else { name })
    };
    let in_c = |term: &Term| c_text::expression(term, settled.model().task.data_model, name);
    let facts = claim
        .invariant
        .conjuncts()
        .iter()
        .filter_map(in_c)
        .map(|fact| format!("({fact})"))
        .join(" && ");
    let mut all =
        Vec::from_iter((!facts.is_empty()).then_some(("loop_invariant", facts, "c_expression")));
    if settled.model().task.property == Property::Termination
        && claim.stride == 1
        && claim.rounds.is_none()
        && !claim.rank.is_empty()
    {
        // Decreasing is transitive, so it relates a visit to every earlier one.
        let mut earlier = Rewriter::of_variables(|variable| Some(variable.copy(1)));
        let before = claim.rank.iter().map(|term| earlier.rewrite(term)).collect_vec();
        let relation = in_c(&decreases(&before, &claim.rank, &Term::bool(false)));
        all.extend(
            relation.map(|relation| ("loop_transition_invariant", relation, "ext_c_expression")),
        );
    }
    all
}
