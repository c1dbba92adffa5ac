//! The findings as SARIF 2.1.0, for code scanning.

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::{Value, json};

use super::text::visible;
use super::{ASSUMPTIONS, Location, Loop, Report, Status};

const SCHEMA: &str =
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";
const ENCODED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b'.').remove(b'-').remove(b'_');

/// The status, its level, a title and an explanation.
const RULES: [(Status, &str, &str, &str); 2] = [
    (
        Status::Hangs,
        "error",
        "A loop or recursion never ends on some input",
        "A call of an entry, accepted by bwbv's checker, never leaves this loop or recursion.",
    ),
    (
        Status::Unknown,
        "note",
        "A loop or recursion is not known to end",
        "bwbv found neither a proof that this loop or recursion ends, nor a call that hangs in it.",
    ),
];

impl Report {
    /// A SARIF log with a result for each loop that `hangs` or is `unknown`.
    pub fn sarif(&self) -> String {
        let rules = RULES.map(|(status, level, title, explanation)| {
            json!({
                "id": status,
                "shortDescription": { "text": title },
                "fullDescription": { "text": explanation },
                "help": { "text": explanation },
                "defaultConfiguration": { "level": level },
                "properties": { "tags": ["CWE-835", "CWE-674"] },
            })
        });
        let results = RULES.iter().enumerate().flat_map(|(index, (status, level, ..))| {
            self.with(*status).map(move |one| result(one, index, level))
        });
        let skipped = self.skipped.iter().map(|file| {
            json!({
                "level": "warning",
                "message": message(&format!("{} is skipped: {}", file.file, file.reason)),
                "locations": [{ "physicalLocation": { "artifactLocation": artifact(&file.file) } }],
            })
        });
        let warnings = self.all_warnings().into_iter();
        let warnings =
            warnings.map(|text| json!({ "level": "warning", "message": message(&text) }));
        bwbv_task::json::write(&json!({
            "$schema": SCHEMA,
            "version": "2.1.0",
            "runs": [{
                "tool": {
                    "driver": { "name": "bwbv", "version": env!("CARGO_PKG_VERSION"), "rules": rules },
                },
                "invocations": [{
                    "executionSuccessful": true,
                    "toolExecutionNotifications": skipped.chain(warnings).collect::<Value>(),
                }],
                "columnKind": "unicodeCodePoints",
                "results": results.collect::<Value>(),
                "properties": { "summary": self.counts(), "assumptions": ASSUMPTIONS },
            }],
        }))
    }
}

fn result(one: &Loop, rule_index: usize, level: &str) -> Value {
    let subject = format!("This {} in {}", one.kind, one.function);
    let text = match (one.status, &one.hang, &one.reason) {
        (Status::Hangs, Some(hang), _) => {
            format!("{subject} never ends in the call {}.", hang.call)
        }
        (Status::Hangs, None, _) => format!("{subject} never ends on some input."),
        (_, _, Some(reason)) => format!("{subject} is not known to end: {reason}."),
        (_, _, None) => format!("{subject} is not known to end."),
    };
    let mut place = location(&one.location);
    place["logicalLocations"] = json!([{ "name": one.function, "kind": "function" }]);
    let mut result = json!({
        "ruleId": one.status,
        "ruleIndex": rule_index,
        "level": level,
        "message": message(&text),
        "locations": [place],
        "partialFingerprints": { "bwbvLoop/v1": one.fingerprint },
    });
    if let Some(is_known) = one.in_baseline {
        result["baselineState"] = if is_known { "unchanged" } else { "new" }.into();
    }
    if let Some(hang) = &one.hang {
        let part = |in_cycle| {
            let steps = hang.path.iter().filter(move |step| step.in_cycle == in_cycle);
            steps.map(|step| (&step.location, step.text.as_str()))
        };
        let [first, last] =
            ["enters it", "comes round for ever"].map(|text| [(&one.location, text)]);
        let steps = itertools::chain!(part(false), first, part(true), last).map(|(at, text)| {
            let mut place = location(at);
            place["message"] = message(text);
            json!({ "location": place })
        });
        result["codeFlows"] =
            json!([{ "threadFlows": [{ "locations": steps.collect::<Value>() }] }]);
    }
    result
}

/// In a message, braces would be a placeholder, and `[a](1)` a link.
fn message(text: &str) -> Value {
    json!({ "text": visible(text).replace('{', "{{").replace('}', "}}").replace("](", "] (") })
}

fn artifact(file: &str) -> Value {
    let uri = utf8_percent_encode(file, ENCODED);
    match file.starts_with('/') {
        true => json!({ "uri": format!("file://{uri}") }),
        false => json!({ "uri": uri.to_string(), "uriBaseId": "%SRCROOT%" }),
    }
}

fn location(Location { file, line, column, .. }: &Location) -> Value {
    json!({
        "physicalLocation": {
            "artifactLocation": artifact(file),
            "region": { "startLine": line.max(&1), "startColumn": column.max(&1) },
        },
    })
}
