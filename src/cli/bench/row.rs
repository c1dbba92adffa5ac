//! One tool's result on one task, and the CSV files that hold them.

use std::fs::File;
use std::io::Write;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use crate::cli::{Result, files};

pub const TOOL: &str = "bwbv";
const HEADER: &str = "task,tool,verdict,cpu_s,wall_s,memory_mb,expected,shard,total,note\n";
/// A spreadsheet would run a cell that starts with one of these, or drop the quote.
const ACTIVE: [char; 7] = ['=', '+', '-', '@', '\t', '\r', '\''];

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Row {
    /// `suite/name`.
    pub task: String,
    pub tool: String,
    /// `true`, `false`, `unknown`, `timeout`, `error` (bad input) or `crash`.
    pub verdict: String,
    pub cpu_s: Option<f64>,
    pub wall_s: Option<f64>,
    pub memory_mb: Option<f64>,
    pub expected: Option<bool>,
    /// The part of the tasks that its run had, and how many all parts have.
    pub shard: Option<String>,
    pub total: Option<usize>,
    #[serde(default)]
    pub note: String,
}

impl Row {
    pub fn suite(&self) -> &str {
        self.task.rsplit_once('/').map_or("", |(suite, _)| suite)
    }

    pub fn answer(&self) -> Option<bool> {
        self.verdict.parse().ok()
    }

    pub fn is_wrong(&self) -> bool {
        self.answer().zip(self.expected).is_some_and(|(answer, expected)| answer != expected)
    }

    /// A verdict on a task without an expected one counts as right.
    pub fn is_right(&self) -> bool {
        self.answer().is_some() && !self.is_wrong()
    }

    pub fn has_failed(&self) -> bool {
        self.verdict == "crash" || self.verdict == "error"
    }
}

/// Our name for a column, whatever its case, its punctuation and its way to say seconds.
fn column_name(header: &str) -> String {
    let letters: String =
        header.to_lowercase().chars().filter(char::is_ascii_alphanumeric).collect();
    let is_time = |clock: &str| {
        let rest = letters
            .strip_prefix(clock)
            .map(|rest| rest.trim_start_matches("clock").trim_start_matches("time"));
        rest.is_some_and(|unit| matches!(unit, "" | "s" | "sec" | "secs" | "seconds"))
    };
    match letters.as_str() {
        _ if is_time("cpu") => "cpu_s".into(),
        _ if is_time("wall") => "wall_s".into(),
        "memorymb" | "memmb" => "memory_mb".into(),
        _ => letters,
    }
}

pub fn read(path: &Path) -> Result<Vec<Row>> {
    let source =
        bwbv_frontend::Source::read(path).map_err(|error| bwbv::Error::Input(error.to_string()))?;
    // A spreadsheet may have changed the delimiter, and the case of the header and of truth values.
    let delimiter = source.text.bytes().find(|byte| b",;\t".contains(byte)).unwrap_or(b',');
    let lines = source.text.lines().map(|line| if line.trim().is_empty() { "" } else { line });
    let text = lines.collect::<Vec<_>>().join("\n");
    let mut reader = csv::ReaderBuilder::new()
        .delimiter(delimiter)
        .trim(csv::Trim::All)
        .from_reader(text.as_bytes());
    let unreadable = |error| files::failed("read", path, error);
    let header: csv::StringRecord =
        reader.headers().map_err(unreadable)?.iter().map(column_name).collect();
    if !header.iter().any(|name| matches!(name, "cpu_s" | "wall_s")) {
        let message =
            format!("{} has no column cpu_s or wall_s, so it gives no times", path.display());
        crate::cli::terminal::complain("warning", &message);
    }
    let rows = reader.records().map(|record| {
        let mut record = record.map_err(unreadable)?;
        let position = record.position().cloned();
        record = header
            .iter()
            .zip(&record)
            .map(|(column, cell)| {
                if matches!(column, "verdict" | "expected") {
                    cell.to_lowercase()
                } else {
                    cell.into()
                }
            })
            .collect();
        record.set_position(position);
        let row: Row = record.deserialize(Some(&header)).map_err(unreadable)?;
        let plain = |text: &String| {
            text.strip_prefix('\'')
                .filter(|rest| rest.starts_with(ACTIVE))
                .unwrap_or(text)
                .to_owned()
        };
        Ok(Row { task: plain(&row.task), tool: plain(&row.tool), note: plain(&row.note), ..row })
    });
    rows.collect()
}

/// Gains each row in one write, so that an interrupted run leaves only whole rows.
pub struct Log {
    path: PathBuf,
    file: File,
}

impl Log {
    pub fn create(path: &Path) -> Result<Self> {
        files::write(path, HEADER)?;
        let file = File::options()
            .append(true)
            .open(path)
            .map_err(|error| files::failed("write", path, error))?;
        Ok(Self { path: path.into(), file })
    }

    pub fn append(&mut self, row: &Row) -> Result<()> {
        let inert = |text: &String| {
            if text.starts_with(ACTIVE) { format!("'{text}") } else { text.clone() }
        };
        let row = Row {
            task: inert(&row.task),
            tool: inert(&row.tool),
            verdict: inert(&row.verdict),
            note: inert(&row.note),
            ..row.clone()
        };
        let mut line = Vec::new();
        csv::WriterBuilder::new()
            .has_headers(false)
            .from_writer(&mut line)
            .serialize(row)
            .map_err(|error| files::failed("write", &self.path, error))?;
        self.file.write_all(&line).map_err(|error| files::failed("write", &self.path, error))
    }
}
