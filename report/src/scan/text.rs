//! The report for a terminal.

use anstyle::{AnsiColor, Style};
use bwbv_task::json::is_invisible;
use itertools::Itertools;

use super::{ASSUMPTIONS, Loop, Report, Status};

const MOST_SOURCE_LINES: usize = 12;

/// The user's text on one line, with escapes for the characters that a terminal would obey.
pub fn visible(text: &str) -> String {
    let shown = text.chars().map(|character| match character {
        '\t' => "    ".into(),
        '\n' => " ".into(),
        _ if is_invisible(character) => character.escape_unicode().to_string(),
        _ => character.into(),
    });
    shown.collect()
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Report {
    /// The `hangs`, then the `unknown`, then a line of counts.
    pub fn text(&self) -> String {
        self.written(|_| Style::new())
    }

    /// The same with a terminal's colours.
    pub fn coloured_text(&self) -> String {
        self.written(|colour| colour.on_default().bold())
    }

    fn written(&self, style: impl Fn(AnsiColor) -> Style) -> String {
        let (bad, doubtful) = (style(AnsiColor::Red), style(AnsiColor::Yellow));
        let heading = |one: &Loop, style: Style| {
            let Loop { location, status, kind, function, .. } = one;
            let known = if one.in_baseline == Some(true) { " (in the baseline)" } else { "" };
            let [location, function] = [&location.to_string(), function].map(|text| visible(text));
            format!("{location}: {style}{status}{style:#}{known}: {kind} in {function}")
        };
        let hangs = self.with(Status::Hangs).map(|one| {
            [heading(one, bad)]
                .into_iter()
                .chain(details(one).iter().map(|line| visible(line)))
                .collect()
        });
        let unknown = self.with(Status::Unknown).map(|one| {
            format!(
                "{}: {}",
                heading(one, doubtful),
                visible(one.reason.as_deref().unwrap_or_default())
            )
        });
        let skipped = self.skipped.iter().map(|file| {
            format!(
                "{}: {doubtful}skipped{doubtful:#}: {}",
                visible(&file.file),
                visible(&file.reason)
            )
        });
        let warnings = self.all_warnings().into_iter();
        let summary = warnings
            .map(|warning| format!("{doubtful}warning{doubtful:#}: {}", visible(&warning)))
            .chain(ASSUMPTIONS.map(|assumption| format!("assumed: {assumption}")))
            .chain([self.counts()]);
        let paragraphs = hangs.chain([unknown.collect_vec(), skipped.collect(), summary.collect()]);
        paragraphs.filter(|lines| !lines.is_empty()).map(|lines| lines.join("\n") + "\n").join("\n")
    }

    /// How many loops have each status, on one line.
    pub fn counts(&self) -> String {
        let statuses = super::STATUSES.map(|status| match (status, self.unreached()) {
            (Status::Ends, unreached @ 1..) => {
                format!("{} ends ({unreached} that no entry reaches)", self.count(status))
            }
            _ => format!("{} {status}", self.count(status)),
        });
        let known = self.loops.iter().filter(|one| one.in_baseline == Some(true)).count();
        let remarks = [
            (known > 0).then(|| format!("; {known} in the baseline")),
            (!self.skipped.is_empty())
                .then(|| format!("; {} skipped", counted(self.skipped.len(), "file"))),
        ];
        let remarks = remarks.iter().flatten().join("");
        format!("{}: {}{remarks}", counted(self.loops.len(), "loop"), statuses.join(", "))
    }
}

fn details(one: &Loop) -> Vec<String> {
    let numbered = one.source.iter().zip(u64::from(one.location.line)..).take(MOST_SOURCE_LINES);
    let mut lines = numbered.map(|(text, number)| format!("{number:>6} | {text}")).collect_vec();
    lines.extend((one.source.len() > MOST_SOURCE_LINES).then(|| "       | ...".into()));
    lines.extend(one.hang.iter().map(|hang| format!("  call   {}", hang.call)));
    lines.extend(one.note.iter().map(|note| format!("  note   {note}")));
    lines
}
