//! Tasks settled against time, as SVG.

use itertools::{Itertools, izip};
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
const CHART_HEIGHT: u32 = 500;
const LINE_HEIGHT: u32 = 22;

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

    // The legend lies below the chart, where no curve can be.
    let legend_height = LINE_HEIGHT * tools.len() as u32;
    let mut svg = String::new();
    let area =
        SVGBackend::with_string(&mut svg, (820, CHART_HEIGHT + legend_height)).into_drawing_area();
    area.fill(&WHITE)?;
    let (above, below) = area.split_vertically(CHART_HEIGHT);
    let mut chart = ChartBuilder::on(&above)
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
    let lines = (0..).step_by(LINE_HEIGHT as usize);
    for (tool, colour, top) in izip!(tools, COLOURS.into_iter().cycle(), lines) {
        let own = rows.iter().filter(|row| row.tool == *tool);
        let times = own.clone().filter_map(time).sorted_by(f64::total_cmp).collect_vec();
        let steps = times
            .iter()
            .enumerate()
            .flat_map(|(before, time)| [(*time, before), (*time, before + 1)])
            .chain([(last, times.len())]);
        chart.draw_series(LineSeries::new(steps, colour.stroke_width(2)))?;
        let label = format!("{}: {} of {}", one_line(tool), times.len(), own.count());
        below.draw(&PathElement::new([(76, top + 7), (100, top + 7)], colour.stroke_width(3)))?;
        below.draw(&Text::new(label, (108, top), ("sans-serif", 16)))?;
    }
    area.present()?;
    drop((chart, above, below, area));
    Ok(svg)
}
