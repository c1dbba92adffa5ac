//! The report as one page that needs no other file.

use itertools::Itertools;

use super::text::visible;
use super::{ASSUMPTIONS, Loop, Report, Status};

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");

fn escaped(text: &str) -> String {
    visible(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

fn meaning(status: Status) -> &'static str {
    match status {
        Status::Ends => "It ends in every run that is judged",
        Status::EndsIf => "It ends under the conditions listed",
        Status::Endless => "The source gives it no way out",
        Status::Hangs => "A call of an entry never leaves it",
        _ => "Neither a proof nor a hang was found",
    }
}

/// A list of items that are HTML already, or nothing if there are none.
fn list(title: &str, tag: &str, items: impl IntoIterator<Item = String>) -> String {
    let items = items.into_iter().map(|item| format!("<li>{item}</li>")).join("");
    if items.is_empty() { items } else { format!("<h3>{title}</h3><{tag}>{items}</{tag}>") }
}

impl Report {
    /// A page with each loop's source and status, and filters.
    pub fn html(&self) -> String {
        let filters = super::STATUSES.iter().sorted().rev().map(|status| {
            format!(
                "<label class=\"{status}\" title=\"{}\"><input type=\"checkbox\" value=\"{status}\" \
                 checked> <b>{}</b> {status}</label>",
                meaning(*status),
                self.count(*status)
            )
        });
        let filters = filters.format("\n");
        let shares = super::STATUSES.iter().sorted().rev().map(|status| {
            format!("<span class=\"{status}\" style=\"flex:{}\"></span>", self.count(*status))
        });
        let shares = shares.format("");
        let only_new = match self.loops.iter().any(|one| one.in_baseline.is_some()) {
            true => "<label><input type=\"checkbox\" id=\"new\"> only new findings</label>",
            false => "",
        };
        let skipped = self
            .skipped
            .iter()
            .map(|file| format!("<code>{}</code>: {}", escaped(&file.file), escaped(&file.reason)));
        let troubles = list("Warnings", "ul", self.all_warnings().iter().map(|text| escaped(text)))
            + &list("Skipped files", "ul", skipped);
        let loops = self.loops.iter().sorted_by_key(|one| std::cmp::Reverse(one.status));
        let loops = loops.map(entry).format("\n");
        let assumptions = list("Assumed throughout", "ul", ASSUMPTIONS.map(escaped));
        let (counts, version) = (self.counts(), env!("CARGO_PKG_VERSION"));
        format!(
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>bwbv scan</title>
<style>
{STYLE}</style>
</head>
<body>
<h1>bwbv scan</h1>
<p>{counts}</p>
<div id="shares" aria-hidden="true">{shares}</div>
<aside>{troubles}</aside>
<nav aria-label="Filters">
{filters}{only_new}
<input type="search" id="search" placeholder="File, function or text" aria-label="Search">
<output id="shown"></output>
</nav>
<main>
{loops}
</main>
<footer>{assumptions}<p>Written by bwbv {version}.</p></footer>
<script>
{SCRIPT}</script>
</body>
</html>
"#
        )
    }
}

fn entry(one: &Loop) -> String {
    let Loop { status, kind, .. } = one;
    let [location, function] = [&one.location.to_string(), &one.function].map(|text| escaped(text));
    let source = one
        .source
        .iter()
        .zip(u64::from(one.location.line)..)
        .map(|(text, number)| format!("<span data-line=\"{number}\">{}</span>", escaped(text)));
    let conditions = one.conditions.iter().map(|condition| {
        format!("<b>{}</b>: {}", escaped(&condition.kind), escaped(&condition.text))
    });
    let mut body = format!("<pre>{}</pre>", source.format("\n"));
    body += &list("Conditions", "ul", conditions);
    body.extend(one.reason.iter().chain(&one.note).map(|text| format!("<p>{}</p>", escaped(text))));
    if let Some(hang) = &one.hang {
        let code = |text: &String| format!("<code>{}</code>", escaped(text));
        let steps = |in_cycle| {
            hang.path.iter().filter(move |step| step.in_cycle == in_cycle).map(move |step| {
                format!(
                    "<small>{}</small> {}",
                    escaped(&step.location.to_string()),
                    code(&step.text)
                )
            })
        };
        body += &format!("<h3>The call that hangs</h3><p>{}</p>", code(&hang.call));
        body += &list("The way there", "ol", steps(false));
        body += &list("What repeats", "ol", steps(true));
    }
    let remark = match one.in_baseline {
        Some(true) => "in the baseline".into(),
        Some(false) => "new".into(),
        None if one.unreached => "no entry reaches it".into(),
        None => {
            escaped(&one.conditions.iter().map(|condition| &condition.kind).unique().join(", "))
        }
    };
    let new = if one.in_baseline == Some(false) { " data-new" } else { "" };
    let open = if *status == Status::Hangs { " open" } else { "" };
    format!(
        "<details class=\"{status}\"{new}{open}><summary><b title=\"{}\">{status}</b> \
         <code>{location}</code> <span>{kind} in <code>{function}</code></span> \
         <small>{remark}</small></summary>{body}</details>",
        meaning(*status)
    )
}
