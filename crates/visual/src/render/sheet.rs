//! Arranges the rows of a figure, and adds the key.

use reknit_core::Side;

use super::scene::{Anchor, Font, Ink, Pen, Scene};
use super::{grid, paint};
use crate::Figure;
use crate::diagram::{Diagram, Role};
use crate::figure::{Arrangement, Panel, Row};
use crate::layout::{Bounds, Direction, Layout, Point, shortened};

/// Around the arrow of a rule.
const ARROW_MARGIN: f64 = 22.0;
const ARROW_LENGTH: f64 = 44.0;
/// The arrows of all rules line up, unless that takes more room than this.
const MAX_SHARED_WIDTH: f64 = 420.0;
const CARD_WIDTH: f64 = 420.0;
pub const ROW_GAP: f64 = 22.0;

pub fn compose(figure: &Figure) -> Scene {
    let mut scene = match figure.arrangement {
        Arrangement::Stack => rows(figure),
        Arrangement::Grid(columns) => grid::compose(figure, columns),
    };
    scene.is_plain = figure.style.is_plain;
    let under = Point::new(0.0, scene.bounds.max.y + ROW_GAP * 1.2);
    scene.text(under, &figure.remark, Font::Title, Anchor::Start, Ink::Text);
    key(&mut scene, figure);
    scene
}

/// The active pair comes first.
pub fn lay_out(figure: &Figure, row: &Row) -> Vec<Layout> {
    let direction = figure.style.direction.unwrap_or_else(|| Direction::suiting(row.diagrams()));
    Layout::together(&row.diagrams().collect::<Vec<_>>(), direction)
}

/// One rule for a narrow panel. If it is wide and flat, its pair goes on a line of its own.
pub fn card(figure: &Figure) -> Scene {
    let (whole, row) = (rows(figure), &figure.rows[0]);
    let is_wide = whole.bounds.width() > CARD_WIDTH && whole.bounds.width() > 2.0 * whole.bounds.height();
    let Some(left) = row.left.as_ref().filter(|_| is_wide && figure.rows.len() == 1) else { return whole };
    let (mut scene, layouts) = (Scene::default(), lay_out(figure, row));
    net(&mut scene, left, &layouts[0], Point::default());
    let top = scene.bounds.max.y + ROW_GAP * 0.7;
    rule(&mut scene, None, &row.panels, &layouts, top, [0.0, arrow_room(row)]);
    scene
}

/// The rows, one under another, without the key.
fn rows(figure: &Figure) -> Scene {
    let layouts: Vec<Vec<Layout>> = figure.rows.iter().map(|row| lay_out(figure, row)).collect();
    let shared = |widths: &mut dyn Iterator<Item = f64>| {
        widths.filter(|&width| width <= MAX_SHARED_WIDTH).fold(0.0, f64::max)
    };
    let rules = figure.rows.iter().zip(&layouts).filter(|(row, _)| row.left.is_some());
    let left_width = shared(&mut rules.map(|(_, layouts)| layouts[0].bounds.width()));
    let arrow_width = shared(&mut figure.rows.iter().map(arrow_room));
    // In a paper, a single picture has a caption in place of a title.
    let has_titles = !figure.style.is_plain || figure.rows.len() > 1;
    let (mut scene, mut dividers) = (Scene::default(), Vec::new());
    for (index, (row, layouts)) in figure.rows.iter().zip(&layouts).enumerate() {
        let mut top = scene.bounds.max.y;
        if index > 0 {
            dividers.push(top + ROW_GAP * 0.7);
            top += ROW_GAP * 1.2;
        }
        if has_titles && !row.title.is_empty() {
            title(&mut scene, row, Point::new(0.0, top));
            top += ROW_GAP * 1.2;
        }
        match &row.left {
            Some(left) => {
                let widths = [left_width.max(layouts[0].bounds.width()), arrow_width.max(arrow_room(row))];
                rule(&mut scene, Some(left), &row.panels, layouts, top, widths);
            }
            None => net(&mut scene, &row.panels[0].diagram, &layouts[0], Point::new(0.0, top)),
        }
    }
    let width = scene.bounds.max.x;
    for y in dividers.into_iter().filter(|_| !figure.style.is_plain) {
        scene.line(vec![Point::new(0.0, y), Point::new(width, y)], 0.0, Pen::solid(Ink::Rule, 0.8));
    }
    scene
}

pub fn title(scene: &mut Scene, row: &Row, corner: Point) {
    let text = (&*row.title, row.tex_title.as_deref());
    scene.label(corner + Point::new(0.0, 7.0), text, Font::Title, Anchor::Start, Ink::Text);
}

fn note_lines(panel: &Panel) -> impl Iterator<Item = &str> {
    panel.note.split(", ")
}

fn arrow_room(row: &Row) -> f64 {
    let widths = row.panels.iter().flat_map(|panel| {
        note_lines(panel)
            .map(|line| Font::Note.width(line))
            .chain([Font::Name.width(&shortened(&panel.guard))])
    });
    widths.fold(ARROW_LENGTH, f64::max) + 2.0 * ARROW_MARGIN
}

/// `corner` is its top left.
pub fn net(scene: &mut Scene, diagram: &Diagram, layout: &Layout, corner: Point) {
    paint::diagram(scene, diagram, layout, corner - layout.bounds.min);
    if diagram.nodes.is_empty() {
        scene.text(corner + Point::new(0.0, 7.0), "the empty net", Font::Name, Anchor::Start, Ink::Faint);
    }
}

/// The active pair and its first branch share their origin's height, so their free ports are level.
fn rule(
    scene: &mut Scene,
    left: Option<&Diagram>,
    panels: &[Panel],
    layouts: &[Layout],
    mut top: f64,
    widths: [f64; 2],
) {
    let [left_width, arrow_width] = widths;
    for (index, (panel, layout)) in panels.iter().zip(&layouts[1..]).enumerate() {
        let mut both: Bounds = layout.bounds;
        let left = left.filter(|_| index == 0);
        if left.is_some() {
            [layouts[0].bounds.min, layouts[0].bounds.max].into_iter().for_each(|corner| both.cover(corner));
        }
        let axis = top + (both.height() / 2.0).max(if panel.guard.is_empty() { 0.0 } else { 24.0 });
        let corner = |x: f64, layout: &Layout| {
            let y = axis - both.height() / 2.0 + layout.bounds.min.y - both.min.y;
            Point::new(x.round(), if layout.places.is_empty() { axis - 7.0 } else { y.round() })
        };
        if let Some(left) = left {
            net(scene, left, &layouts[0], corner(left_width - layouts[0].bounds.width(), &layouts[0]));
        }
        net(scene, &panel.diagram, layout, corner(left_width + arrow_width, layout));
        let middle = Point::new(left_width + arrow_width / 2.0, axis);
        double_arrow(scene, middle);
        let guard = shortened(&panel.guard);
        scene.text(middle - Point::new(0.0, 17.0), &guard, Font::Name, Anchor::Middle, Ink::Text);
        for (line, text) in (0..).zip(note_lines(panel)) {
            let at = middle + Point::new(0.0, 18.0 + 13.0 * f64::from(line));
            scene.text(at, text, Font::Note, Anchor::Middle, Ink::Faint);
        }
        top = scene.bounds.max.y + ROW_GAP * 0.7;
    }
}

fn double_arrow(scene: &mut Scene, middle: Point) {
    let (tip, pen) = (middle + Point::new(ARROW_LENGTH / 2.0, 0.0), Pen::solid(Ink::Text, 1.3));
    for y in [-2.4, 2.4] {
        scene.line(vec![tip + Point::new(-ARROW_LENGTH, y), tip + Point::new(-3.2, y)], 0.0, pen);
    }
    scene.line(vec![tip + Point::new(-9.0, -7.0), tip, tip + Point::new(-9.0, 7.0)], 0.0, pen);
}

/// Explains the marks that occur, on as many lines as the figure's width asks for.
fn key(scene: &mut Scene, figure: &Figure) {
    let nodes = || figure.rows.iter().flat_map(Row::diagrams).flat_map(|diagram| &diagram.nodes);
    let entries = [
        (Some(Role::Cell(Side::Left)), "*L: the left agent's cell"),
        (Some(Role::Cell(Side::Right)), "*R: the right agent's cell"),
        (Some(Role::Fresh), "new: an allocated cell"),
        (None, "port kept, not written"),
    ];
    let width = scene.bounds.max.x;
    let mut at = Point::new(0.0, scene.bounds.max.y + ROW_GAP * 1.2);
    for (role, text) in entries {
        if !nodes().any(|node| role.map_or(!node.kept.is_empty(), |role| node.role == role)) {
            continue;
        }
        let room = 18.0 + Font::Note.width(text);
        if at.x > 0.0 && at.x + room > width {
            at = Point::new(0.0, at.y + 18.0);
        }
        let centre = at + Point::new(6.0, 0.0);
        match role {
            Some(role) => {
                scene.rounded_box(
                    centre,
                    Point::new(6.0, 6.0),
                    6.0,
                    Some(paint::node_pen(role)),
                    Ink::of_role(role).1,
                );
            }
            None => paint::kept_dot(scene, centre, Ink::Faint),
        }
        scene.text(at + Point::new(18.0, 0.0), text, Font::Note, Anchor::Start, Ink::Faint);
        at.x += room + 12.0;
    }
}
