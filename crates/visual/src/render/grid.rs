//! The steps of a trace, in rows and columns.

use std::num::NonZeroUsize;

use super::scene::{Font, Scene};
use super::sheet::{self, ROW_GAP};
use crate::Figure;
use crate::figure::Row;
use crate::layout::{Direction, Layout, Point};

const COLUMN_GAP: f64 = 44.0;
const TITLE_HEIGHT: f64 = 26.0;
/// The height that a sheet should have for each unit of its width.
const PAGE_SHAPE: f64 = 0.8;

pub fn compose(figure: &Figure, columns: Option<NonZeroUsize>) -> Scene {
    let diagrams = || figure.rows.iter().flat_map(Row::diagrams);
    let direction = figure.style.direction.unwrap_or_else(|| Direction::suiting(diagrams()));
    let layouts: Vec<Layout> = diagrams().map(|diagram| Layout::new(diagram, direction)).collect();
    let sizes = figure.rows.iter().zip(&layouts).map(|(row, layout)| {
        let width = layout.bounds.width().max(Font::Title.width(&row.title)).ceil();
        Point::new(width + COLUMN_GAP, layout.bounds.height().max(14.0) + TITLE_HEIGHT + ROW_GAP)
    });
    let sizes: Vec<Point> = sizes.collect();
    let columns = columns.map_or_else(|| page_columns(&sizes), usize::from).min(sizes.len().max(1));
    let (widths, heights) = tracks(&sizes, columns);
    let (mut scene, mut corner) = (Scene::default(), Point::default());
    for (index, (row, layout)) in figure.rows.iter().zip(&layouts).enumerate() {
        // A row without a title is a gap under a shorter column.
        if !row.title.is_empty() {
            sheet::title(&mut scene, row, corner);
            sheet::net(&mut scene, &row.panels[0].diagram, layout, corner + Point::new(0.0, TITLE_HEIGHT));
        }
        corner = match index % columns {
            last if last + 1 == columns => Point::new(0.0, corner.y + heights[index / columns]),
            column => corner + Point::new(widths[column], 0.0),
        };
    }
    scene
}

/// The width of each column and the height of each row.
fn tracks(sizes: &[Point], columns: usize) -> (Vec<f64>, Vec<f64>) {
    let width = |column| sizes.iter().skip(column).step_by(columns).map(|size| size.x).fold(0.0, f64::max);
    let height = |row: &[Point]| row.iter().map(|size| size.y).fold(0.0, f64::max);
    ((0..columns).map(width).collect(), sizes.chunks(columns).map(height).collect())
}

fn page_columns(sizes: &[Point]) -> usize {
    let misshape = |columns: usize| {
        let (widths, heights) = tracks(sizes, columns);
        heights.iter().sum::<f64>() / widths.iter().sum::<f64>() / PAGE_SHAPE
    };
    let wide = (1..sizes.len()).find(|&columns| misshape(columns) <= 1.0).unwrap_or(sizes.len().max(1));
    if wide > 1 && misshape(wide - 1) * misshape(wide) < 1.0 { wide - 1 } else { wide }
}
