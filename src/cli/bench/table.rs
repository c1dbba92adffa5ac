//! The results of each suite, beside those of other tools.

use bwbv_cfg::Map;
use itertools::Itertools;

use super::row::Row;
use crate::cli::terminal::one_line;

fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let sorted = values.sorted_by(f64::total_cmp).collect_vec();
    Some((sorted.get(sorted.len() / 2)? + sorted[(sorted.len() - 1) / 2]) / 2.0)
}

/// `peers` are other tools' rows for the tasks in `own`. Times are medians over all of a tool's rows.
pub fn table(own: &[Row], peers: &[Row]) -> String {
    let own_time: Map<&str, f64> =
        own.iter().filter_map(|row| Some((row.task.as_str(), row.cpu_s?))).collect();
    let header = [
        "suite",
        "tool",
        "tasks",
        "right",
        "wrong",
        "unknown",
        "failed",
        "cpu s",
        "wall s",
        "MB",
        "cpu ratio",
    ];
    let mut lines = vec![header.map(String::from)];
    let suites = own.iter().map(Row::suite).unique().sorted().map(Some).collect_vec();
    for suite in suites.iter().copied().chain((suites.len() > 1).then_some(None)) {
        for (rows, is_own) in [(own, true), (peers, false)] {
            let rows = rows
                .iter()
                .filter(|row| suite.is_none_or(|suite| row.suite() == suite))
                .collect_vec();
            for tool in rows.iter().map(|row| &row.tool).unique().sorted() {
                let rows = || rows.iter().filter(|row| row.tool == *tool);
                let count = |test: &dyn Fn(&Row) -> bool| {
                    rows().filter(|row| test(row)).count().to_string()
                };
                let middle = |value: &dyn Fn(&Row) -> Option<f64>, digits: usize| {
                    median(rows().filter_map(|row| value(row)))
                        .map_or("-".into(), |middle| format!("{middle:.digits$}"))
                };
                lines.push([
                    if is_own { one_line(suite.unwrap_or("all")) } else { String::new() },
                    one_line(tool),
                    count(&|_| true),
                    count(&Row::is_right),
                    count(&Row::is_wrong),
                    count(&|row| row.answer().is_none() && !row.has_failed()),
                    count(&Row::has_failed),
                    middle(&|row| row.cpu_s, 3),
                    middle(&|row| row.wall_s, 3),
                    middle(&|row| row.memory_mb, 0),
                    middle(
                        &|row| {
                            Some(
                                row.cpu_s?
                                    / own_time
                                        .get(row.task.as_str())
                                        .filter(|own| !is_own && **own > 0.0)?,
                            )
                        },
                        0,
                    ),
                ]);
            }
        }
    }
    let shown = header.len() - usize::from(peers.is_empty());
    let widths = (0..shown)
        .map(|column| lines.iter().map(|line| line[column].chars().count()).max().unwrap_or(0))
        .collect_vec();
    let lines = lines.iter().map(|line| {
        let mut cells = line.iter().zip(&widths).enumerate().map(|(column, (cell, &width))| {
            if column < 2 { format!("{cell:<width$}") } else { format!("{cell:>width$}") }
        });
        cells.join("  ") + "\n"
    });
    let ratio = if peers.is_empty() {
        ""
    } else {
        "; the ratio is the median of the tool's CPU time over bwbv's"
    };
    format!("{}Times and memory are medians{ratio}.\n", lines.format(""))
}
