//! Draws one laid-out diagram.

use super::scene::{Anchor, Font, Ink, Pen, Scene};
use crate::diagram::{Diagram, End, Node, Role, Shape};
use crate::layout::{Face, Layout, Place, Point, shortened};

const WIRE_WIDTH: f64 = 1.2;
const WIRE_CORNER: f64 = 18.0;

pub fn diagram(scene: &mut Scene, diagram: &Diagram, layout: &Layout, origin: Point) {
    for wire in &layout.wires {
        let points = wire.points.iter().map(|&point| point + origin).collect();
        scene.line(points, WIRE_CORNER, wire_pen(diagram.is_active(wire.ends[0])));
    }
    for ((shown, place), face) in diagram.nodes.iter().zip(&layout.places).zip(&layout.faces) {
        node(scene, shown, face, Place { centre: place.centre + origin, ..*place });
    }
    for wire in &layout.wires {
        let last = wire.points.len() - 1;
        for (end, [at, next]) in wire.ends.into_iter().zip([[0, 1], [last, last - 1]]) {
            port(scene, diagram, layout, end, [wire.points[at], wire.points[next]], origin);
        }
    }
}

pub fn wire_pen(is_active: bool) -> Pen {
    if is_active { Pen::solid(Ink::Active, 2.2) } else { Pen::solid(Ink::Text, WIRE_WIDTH) }
}

pub fn node_pen(role: Role) -> Pen {
    let width = if role == Role::Plain { WIRE_WIDTH } else { 1.7 };
    Pen { ink: Ink::of_role(role).0, width, dashed: role == Role::Fresh }
}

fn node(scene: &mut Scene, node: &Node, face: &Face, Place { centre, half }: Place) {
    let label = shortened(&node.label);
    match node.shape {
        Shape::Name => {
            let text = (&*label, node.tex.as_deref());
            scene.label(centre - Point::new(0.0, 1.0), text, Font::Name, Anchor::Middle, Ink::Text)
        }
        Shape::Value => {
            scene.rounded_box(centre, half, 3.0, Some(Pen::solid(Ink::Faint, 0.8)), Ink::Value);
            scene.text(centre, &label, Font::Label, Anchor::Middle, Ink::Text);
        }
        _ if let Some((way, text)) = face.triangle => {
            let scaled = |unit: Point| Point::new(unit.x * half.x, unit.y * half.y);
            let (tip, wing) = (scaled(way), scaled(way.turned()));
            let corners = vec![centre + tip, centre - tip + wing, centre - tip - wing];
            scene.polygon(corners, Some(node_pen(node.role)), Ink::of_role(node.role).1);
            inscription(scene, node, face, Place { centre: centre + text, half: Point::new(half.x, 22.0) });
        }
        Shape::Agent | Shape::Cons | Shape::Hub => {
            scene.rounded_box(
                centre,
                half,
                face.corner(),
                Some(node_pen(node.role)),
                Ink::of_role(node.role).1,
            );
            inscription(scene, node, face, Place { centre, half });
        }
    }
}

/// The label, the badge and the integers of an agent.
fn inscription(scene: &mut Scene, node: &Node, face: &Face, Place { centre, half }: Place) {
    let (ink, badge) = (Ink::of_role(node.role).0, node.role.badge().unwrap_or_default());
    let is_one_line = node.shape == Shape::Cons || face.cells.is_empty();
    let [label_y, badge_y, cells_y] = match (is_one_line, badge.is_empty(), face.is_inverted) {
        (true, true, _) => [0.0; 3],
        (true, false, _) => [-3.5, 9.0, -3.5],
        (false, true, false) => [-8.0, 0.0, 8.0],
        (false, true, true) => [7.0, 0.0, -9.0],
        (false, false, false) => [-12.0, -1.0, 9.5],
        (false, false, true) => [2.0, 14.0, -11.5],
    };
    let (label, font, x) = match &*shortened(&node.label) {
        _ if node.shape == Shape::Cons => (":".to_owned(), Font::Title, face.colon),
        "[]" => ("[ ]".to_owned(), Font::Label, 0.0),
        label => (label.to_owned(), Font::Label, 0.0),
    };
    scene.label(
        centre + Point::new(x, label_y),
        (&label, node.tex.as_deref()),
        font,
        Anchor::Middle,
        Ink::Text,
    );
    scene.text(centre + Point::new(0.0, badge_y), badge, Font::Badge, Anchor::Middle, ink);
    for &(port, ref text, x) in &face.cells {
        let font =
            if text.starts_with(|first: char| first.is_ascii_lowercase()) { Font::Name } else { Font::Label };
        scene.text(centre + Point::new(x, cells_y), text, font, Anchor::Middle, Ink::Text);
        if node.kept.contains(&port) && node.value(port).is_some() {
            kept_dot(scene, centre + Point::new(x, (half.y - face.inset(x, half.x)).copysign(cells_y)), ink);
        }
    }
}

/// What a wire shows at one end: an arrowhead, a number, or the dot of a kept port.
fn port(scene: &mut Scene, diagram: &Diagram, layout: &Layout, end: End, points: [Point; 2], origin: Point) {
    let (node, at, outward) = (&diagram.nodes[end.node], points[0] + origin, (points[1] - points[0]).unit());
    if end.port == 0 && node.is_agent() && layout.faces[end.node].triangle.is_none() {
        arrowhead(scene, at + outward * 12.0, outward, wire_pen(diagram.is_active(end)).ink);
    }
    if node.kept.contains(&end.port) {
        kept_dot(scene, at, Ink::of_role(node.role).0);
    }
    if end.port > 0 && layout.numbered[end.node] {
        let digits = end.port.to_string();
        let extra = 2.0 * (digits.len() - 1) as f64;
        let height = points[0].y - layout.places[end.node].centre.y;
        let offset = match outward {
            Point { x: 0.0, y } => Point::new(-4.5 - extra, 8.0 * y),
            Point { x, .. } if height == 0.0 => Point::new((6.5 + extra).copysign(x), 6.5),
            Point { .. } => Point::new(4.5 + extra, 7.5_f64.copysign(height)),
        };
        scene.text(at + offset, &digits, Font::Digit, Anchor::Middle, Ink::Faint);
    }
}

pub fn arrowhead(scene: &mut Scene, tip: Point, direction: Point, ink: Ink) {
    let (base, wing) = (tip - direction * 9.0, direction.turned() * 4.0);
    scene.polygon(vec![tip, base + wing, base + direction * 1.5, base - wing], None, ink);
}

pub fn kept_dot(scene: &mut Scene, at: Point, ink: Ink) {
    scene.rounded_box(at, Point::new(3.6, 3.6), 3.6, None, ink);
}
