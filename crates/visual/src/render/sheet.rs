//! Arranges the rows of a figure, and adds the key.

use reknit_core::Side;

use super::paint;
use super::scene::{Anchor, Font, Ink, Pen, Scene};
use crate::Figure;
use crate::diagram::{Diagram, Role};
use crate::figure::{Panel, Row};
use crate::layout::{Layout, Point, shortened};

/// Around the arrow of a rule.
const ARROW_MARGIN: f64 = 22.0;
const ARROW_LENGTH: f64 = 44.0;
/// The arrows of all rules line up, unless that takes more room than this.
const MAX_SHARED_WIDTH: f64 = 420.0;
const ROW_GAP: f64 = 22.0;

pub fn compose(figure: &Figure) -> Scene {
    let mut scene = rows(figure);
    key(&mut scene, figure);
    scene
}

/// The figure without its key.
pub fn rows(figure: &Figure) -> Scene {
    let lefts: Vec<Option<Layout>> =
        figure.rows.iter().map(|row| row.left.as_ref().map(Layout::tidiest)).collect();
    let shared = |widths: &mut dyn Iterator<Item = f64>| {
        widths.filter(|&width| width <= MAX_SHARED_WIDTH).fold(0.0, f64::max)
    };
    let left_width = shared(&mut lefts.iter().flatten().map(|layout| layout.bounds.width()));
    let arrow_width = shared(&mut figure.rows.iter().map(arrow_room));
    let (mut scene, mut dividers) = (Scene::default(), Vec::new());
    for (index, (row, left)) in figure.rows.iter().zip(&lefts).enumerate() {
        let mut top = scene.bounds.max.y;
        if index > 0 {
            dividers.push(top + ROW_GAP * 0.7);
            top += ROW_GAP * 1.2;
        }
        if !row.title.is_empty() {
            scene.text(Point::new(0.0, top + 7.0), &row.title, Font::Title, Anchor::Start, Ink::Text);
            top += ROW_GAP * 1.2;
        }
        match row.left.as_ref().zip(left.as_ref()) {
            Some(left) => {
                let widths = [left_width.max(left.1.bounds.width()), arrow_width.max(arrow_room(row))];
                rule(&mut scene, left, &row.panels, top, widths);
            }
            None => row.panels.iter().for_each(|panel| {
                let layout = Layout::tidiest(&panel.diagram);
                net(&mut scene, &panel.diagram, &layout, Point::new(0.0, top - layout.bounds.min.y));
            }),
        }
    }
    let width = scene.bounds.max.x;
    for y in dividers {
        scene.line(vec![Point::new(0.0, y), Point::new(width, y)], 0.0, Pen::solid(Ink::Rule, 0.8));
    }
    scene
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

fn net(scene: &mut Scene, diagram: &Diagram, layout: &Layout, origin: Point) {
    paint::diagram(scene, diagram, layout, origin);
    if diagram.nodes.is_empty() {
        scene.text(origin, "the empty net", Font::Name, Anchor::Start, Ink::Faint);
    }
}

fn rule(scene: &mut Scene, left: (&Diagram, &Layout), panels: &[Panel], mut top: f64, widths: [f64; 2]) {
    let [left_width, arrow_width] = widths;
    let headroom = |layout: &Layout| layout.axis - layout.bounds.min.y;
    for (index, panel) in panels.iter().enumerate() {
        let layout = Layout::tidiest(&panel.diagram);
        let above = if index == 0 { headroom(left.1) } else { 0.0 };
        let axis = top + headroom(&layout).max(above).max(if panel.guard.is_empty() { 0.0 } else { 24.0 });
        if index == 0 {
            net(scene, left.0, left.1, Point::new(left_width - left.1.bounds.max.x, axis - left.1.axis));
        }
        net(scene, &panel.diagram, &layout, Point::new(left_width + arrow_width, axis - layout.axis));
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
    let diagrams = || {
        figure
            .rows
            .iter()
            .flat_map(|row| row.left.iter().chain(row.panels.iter().map(|panel| &panel.diagram)))
    };
    let nodes = || diagrams().flat_map(|diagram| &diagram.nodes);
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
