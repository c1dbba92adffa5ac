//! Tasks settled against time, as SVG.

use itertools::Itertools;
use plotters::prelude::*;

use super::row::Row;
use crate::cli::terminal::one_line;

/// Okabe and Ito's colours, which readers who are colour-blind can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const SHORTEST: f64 = 0.001;

pub fn plot(rows: &[&Row]) -> Result<String, Box<dyn std::error::Error>> {
    let time = |row: &&Row| {
        row.cpu_s
            .or(row.wall_s)
            .filter(|time| row.is_right() && time.is_finite())
            .map(|time| time.max(SHORTEST))
    };
    let (first, last) =
        rows.iter().filter_map(time).minmax_by(f64::total_cmp).into_option().unwrap_or((0.01, 1.0));
    let (first, last) = (10f64.powf(first.log10().floor()), last * 1.5);
    let tools = rows.iter().map(|row| &row.tool).unique().collect_vec();
    let tasks = rows.iter().map(|row| &row.task).unique().count();

    let mut svg = String::new();
    let area = SVGBackend::with_string(&mut svg, (820, 500)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(48)
        .y_label_area_size(60)
        .build_cartesian_2d((first..last).log_scale(), 0..tasks + tasks / 20 + 1)?;
    chart
        .configure_mesh()
        .x_desc("seconds for one task (CPU; wall where that is all there is)")
        .y_desc("tasks settled rightly")
        .x_label_formatter(&|seconds| format!("{}", (seconds * 1000.0).round() / 1000.0))
        .light_line_style(TRANSPARENT)
        .label_style(("sans-serif", 16))
        .draw()?;
    for (tool, colour) in tools.into_iter().zip(COLOURS.into_iter().cycle()) {
        let own = rows.iter().filter(|row| row.tool == *tool);
        let times = own.clone().filter_map(time).sorted_by(f64::total_cmp).collect_vec();
        let steps = times
            .iter()
            .enumerate()
            .flat_map(|(before, time)| [(*time, before), (*time, before + 1)])
            .chain([(last, times.len())]);
        chart
            .draw_series(LineSeries::new(steps, colour.stroke_width(2)))?
            .label(format!("{}: {} of {}", one_line(tool), times.len(), own.count()))
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour.stroke_width(3)));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::MiddleMiddle)
        .label_font(("sans-serif", 16))
        .background_style(WHITE.mix(0.85))
        .draw()?;
    area.present()?;
    drop((chart, area));
    Ok(svg)
}
