//! An SVG heat map of slowdowns.

use super::plot::{FONT, xml_text};
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

const CELL: (i32, i32) = (40, 19);
const CORNER: (i32, i32) = (215, 185);

/// What one square shows.
#[derive(Clone, Copy)]
pub(crate) enum Square {
    /// So many times slower than the fastest in its row.
    Slowdown(f64),
    Unfinished,
    Empty,
}

impl Square {
    /// One hue, darker for slower, so that it reads without colour vision too.
    fn look(self) -> (RGBColor, RGBColor, String) {
        match self {
            Self::Slowdown(times) => {
                let depth = (times.log10() / 3.0).clamp(0.0, 1.0);
                let mix = |light: f64, dark: f64| (light + depth * (dark - light)) as u8;
                let text = match times {
                    ..9.95 => format!("{times:.1}"),
                    ..999.5 => format!("{times:.0}"),
                    _ => "1k+".into(),
                };
                let fill = RGBColor(mix(250.0, 8.0), mix(252.0, 60.0), mix(255.0, 130.0));
                (fill, if depth > 0.55 { WHITE } else { BLACK }, text)
            }
            Self::Unfinished => (RGBColor(60, 60, 60), WHITE, "×".into()),
            Self::Empty => (RGBColor(235, 235, 235), BLACK, String::new()),
        }
    }
}

pub(crate) fn heat_map(title: &str, columns: &[&str], rows: &[(String, Vec<Square>)]) -> String {
    let corner = |column: usize, row: usize| {
        (CORNER.0 + CELL.0 * column as i32, CORNER.1 + CELL.1 * row as i32)
    };
    let (right, bottom) = corner(columns.len(), rows.len());
    let mut svg = String::new();
    let drawn = (|| {
        let size = (right.max(760) as u32 + 12, bottom as u32 + 12);
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        let style =
            |size: i32, across| TextStyle::from((FONT, size)).pos(Pos::new(across, VPos::Center));
        area.fill(&WHITE)?;
        area.draw_text(title, &style(20, HPos::Left), (12, 20))?;
        for (column, name) in columns.iter().enumerate() {
            let upright = style(16, HPos::Left).transform(FontTransform::Rotate270);
            area.draw_text(
                &xml_text(name),
                &upright,
                (corner(column, 0).0 + CELL.0 / 2, CORNER.1 - 6),
            )?;
        }
        for (row, (name, squares)) in rows.iter().enumerate() {
            let middle = corner(0, row).1 + CELL.1 / 2;
            area.draw_text(&xml_text(name), &style(16, HPos::Right), (CORNER.0 - 6, middle))?;
            for (column, square) in squares.iter().enumerate() {
                let ((fill, ink, text), (x, y)) = (square.look(), corner(column, row));
                area.draw(&Rectangle::new(
                    [(x, y), (x + CELL.0 - 1, y + CELL.1 - 1)],
                    fill.filled(),
                ))?;
                area.draw_text(
                    &text,
                    &style(14, HPos::Center).color(&ink),
                    (x + CELL.0 / 2, middle),
                )?;
            }
        }
        area.present()
    })();
    drawn.expect("drawing to a string does not fail");
    svg
}
