//! SVG plots, with a logarithmic axis for cost and the legend beside the data.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

pub(super) const FONT: &str = "sans-serif";
const LEGEND_WIDTH: u32 = 170;

/// The most lines that a plot of a family shows.
pub(crate) const MOST_LINES: usize = 6;

/// From Okabe and Ito's palette, which readers with any colour vision can tell apart.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(230, 159, 0),
    RGBColor(0, 158, 115),
    RGBColor(213, 94, 0),
    RGBColor(204, 121, 167),
    RGBColor(60, 60, 60),
    RGBColor(86, 180, 233),
];

#[derive(Clone, Debug)]
pub(crate) struct Series {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Plot {
    pub title: String,
    pub x_label: String,
    pub y_label: String,
    pub series: Vec<Series>,
}

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

impl Plot {
    /// Lines, with both axes logarithmic.
    pub fn lines(&self) -> String {
        self.logarithmic(true)
    }

    /// Dots, with both axes logarithmic, and a line on which the two are equal.
    pub fn scatter(&self) -> String {
        self.logarithmic(false)
    }

    fn logarithmic(&self, are_joined: bool) -> String {
        self.svg(440, |area| {
            let mut chart = ChartBuilder::on(area)
                .margin(12)
                .x_label_area_size(45)
                .y_label_area_size(70)
                .build_cartesian_2d(
                    self.range(|point| point.0, 1.1).log_scale(),
                    self.range(|point| point.1, 1.4).log_scale(),
                )?;
            let mut mesh = chart.configure_mesh();
            mesh.light_line_style(RGBColor(243, 243, 243))
                .label_style((FONT, 15))
                .x_label_formatter(&tick)
                .y_label_formatter(&tick);
            mesh.x_labels(6).y_labels(8).x_desc(&self.x_label).y_desc(&self.y_label).draw()?;
            for (number, series) in self.series.iter().enumerate() {
                let (points, style) =
                    (series.drawable(), COLOURS[number % COLOURS.len()].stroke_width(2));
                if are_joined {
                    chart.draw_series(LineSeries::new(points.clone(), style))?;
                }
                chart.draw_series(points.map(|point| Circle::new(point, 3, marker(number))))?;
            }
            let (across, up) = (self.range(|point| point.0, 1.0), self.range(|point| point.1, 1.0));
            let ends = [across.start.max(up.start), across.end.min(up.end)];
            if !are_joined && ends.is_sorted() {
                chart.draw_series(LineSeries::new(ends.map(|end| (end, end)), BLACK))?;
            }
            Ok(())
        })
    }

    /// One line of dots for each of `rows`. A point is a value and the number of its row.
    pub fn dots(&self, rows: &[String]) -> String {
        self.svg(130 + 26 * rows.len() as u32, |area| {
            let last = rows.len() as i32 - 1;
            let mut chart = ChartBuilder::on(area)
                .margin(12)
                .x_label_area_size(45)
                .y_label_area_size(200)
                .build_cartesian_2d(self.range(|point| point.0, 1.4).log_scale(), -1..last + 1)?;
            let name = |row: &i32| {
                rows.get((last - row) as usize).map(|name| xml_text(name)).unwrap_or_default()
            };
            let mut mesh = chart.configure_mesh();
            mesh.light_line_style(TRANSPARENT)
                .label_style((FONT, 15))
                .x_label_formatter(&tick)
                .y_label_formatter(&name);
            mesh.x_labels(7).y_labels(rows.len() + 2).x_desc(&self.x_label).draw()?;
            for (number, series) in self.series.iter().enumerate() {
                let points = series.points.iter().filter(|point| is_drawable(point.0));
                chart.draw_series(points.map(|&(value, row)| {
                    Circle::new((value, last - row as i32), 5, marker(number))
                }))?;
            }
            Ok(())
        })
    }

    fn range(&self, coordinate: impl Fn(&(f64, f64)) -> f64, padding: f64) -> std::ops::Range<f64> {
        let values = self
            .series
            .iter()
            .flat_map(|series| &series.points)
            .map(coordinate)
            .filter(|&value| is_drawable(value));
        let (least, most) = values
            .fold((f64::MAX, f64::MIN), |(least, most), value| (least.min(value), most.max(value)));
        if least <= most { least / padding..most * padding } else { 1.0..10.0 }
    }

    fn svg(&self, height: u32, draw: impl FnOnce(&Area) -> Drawn) -> String {
        let mut svg = String::new();
        let drawn = (|| {
            let whole = SVGBackend::with_string(&mut svg, (860, height)).into_drawing_area();
            whole.fill(&WHITE)?;
            let (data, legend) = whole
                .titled(&xml_text(&self.title), (FONT, 20))?
                .split_horizontally(860 - LEGEND_WIDTH);
            draw(&data)?;
            let style = TextStyle::from((FONT, 15)).pos(Pos::new(HPos::Left, VPos::Center));
            for (number, series) in self.series.iter().enumerate() {
                let y = 24 + 22 * number as i32;
                legend.draw(&Circle::new((10, y), 5, marker(number)))?;
                legend.draw_text(&xml_text(&series.name), &style, (22, y))?;
            }
            whole.present()
        })();
        drawn.expect("drawing to a string does not fail");
        svg
    }
}

impl Series {
    fn drawable(&self) -> impl Iterator<Item = (f64, f64)> + Clone {
        self.points.iter().copied().filter(|&(x, y)| is_drawable(x) && is_drawable(y))
    }
}

/// A record that was edited may hold anything, and a logarithmic axis cannot.
fn is_drawable(value: f64) -> bool {
    (1e-12..1e20).contains(&value)
}

fn marker(number: usize) -> ShapeStyle {
    COLOURS[number % COLOURS.len()].filled()
}

/// The plotter escapes markup. XML has no escape for control characters.
pub(super) fn xml_text(text: &str) -> String {
    nbe_syntax::one_line(text).replace(['\u{FFFE}', '\u{FFFF}'], "\u{FFFD}")
}

fn tick(value: &f64) -> String {
    let (scaled, suffix) = [(1e9, "G"), (1e6, "M"), (1e3, "k")]
        .iter()
        .find(|(unit, _)| *value >= unit * 0.999)
        .map_or((*value, ""), |(unit, suffix)| (value / unit, suffix));
    format!("{}{suffix}", format!("{scaled:.6}").trim_end_matches('0').trim_end_matches('.'))
}
