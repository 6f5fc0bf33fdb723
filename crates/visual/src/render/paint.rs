//! Draws one laid-out diagram.

use super::scene::{Anchor, Font, Ink, Pen, Scene};
use crate::diagram::{Diagram, Node, Role, Shape};
use crate::layout::{Layout, Place, Point, RADIUS, Route, shortened};

const WIRE_WIDTH: f64 = 1.2;
const WIRE_CORNER: f64 = 14.0;

pub fn diagram(scene: &mut Scene, diagram: &Diagram, layout: &Layout, origin: Point) {
    for route in &layout.routes {
        let points = route.points(0).into_iter().map(|point| point + origin).collect();
        scene.line(points, WIRE_CORNER, wire_pen(diagram.is_active(route.ends[0])));
    }
    for (shown, place) in diagram.nodes.iter().zip(&layout.places) {
        node(scene, shown, Place { centre: place.centre + origin, ..*place });
    }
    for route in &layout.routes {
        (0..2).for_each(|side| port(scene, diagram, layout, route, side, origin));
    }
}

pub fn wire_pen(is_active: bool) -> Pen {
    if is_active { Pen::solid(Ink::Active, 2.2) } else { Pen::solid(Ink::Text, WIRE_WIDTH) }
}

pub fn node_pen(role: Role) -> Pen {
    let width = if role == Role::Plain { WIRE_WIDTH } else { 1.7 };
    Pen { ink: Ink::of_role(role).0, width, dashed: role == Role::Fresh }
}

fn node(scene: &mut Scene, node: &Node, Place { centre, half }: Place) {
    let label = shortened(&node.label);
    match node.shape {
        Shape::Name => {
            scene.text(centre - Point::new(0.0, 1.0), &label, Font::Name, Anchor::Middle, Ink::Text)
        }
        Shape::Value => {
            scene.rounded_box(centre, half, 3.0, Some(Pen::solid(Ink::Faint, 0.8)), Ink::Value);
            scene.text(centre, &label, Font::Label, Anchor::Middle, Ink::Text);
        }
        Shape::Agent | Shape::Cons | Shape::Hub => {
            let (ink, tint) = Ink::of_role(node.role);
            scene.rounded_box(centre, half, RADIUS, Some(node_pen(node.role)), tint);
            let lift = if node.role == Role::Plain { 0.0 } else { 3.5 };
            let font = if node.shape == Shape::Cons { Font::Title } else { Font::Label };
            let label = if label == "[]" { "[ ]" } else { &label };
            scene.text(centre - Point::new(0.0, lift), label, font, Anchor::Middle, Ink::Text);
            let badge = node.role.badge().unwrap_or_default();
            scene.text(centre + Point::new(0.0, 9.0), badge, Font::Badge, Anchor::Middle, ink);
        }
    }
}

/// What a wire shows at one end: an arrowhead, a number, or the dot of a kept port.
fn port(scene: &mut Scene, diagram: &Diagram, layout: &Layout, route: &Route, side: usize, origin: Point) {
    let (end, points) = (route.ends[side], route.points(side));
    let (node, at, outward) = (&diagram.nodes[end.node], points[0] + origin, (points[1] - points[0]).unit());
    if end.port == 0 && node.is_agent() {
        arrowhead(scene, at + outward * 12.0, outward, wire_pen(diagram.is_active(end)).ink);
    }
    if node.kept.contains(&end.port) {
        kept_dot(scene, at, Ink::of_role(node.role).0);
    }
    if end.port > 0 && node.numbers_ports() {
        let digits = end.port.to_string();
        let extra = 2.0 * (digits.len() - 1) as f64;
        let height = points[0].y - layout.places[end.node].centre.y;
        let offset = match outward {
            Point { x: 0.0, y } => Point::new(-6.5 - extra, 7.0 * y),
            Point { x, .. } if height == 0.0 => Point::new((6.5 + extra).copysign(x), 6.5),
            Point { .. } => Point::new(4.5 + extra, 7.5_f64.copysign(height)),
        };
        scene.text(at + offset, &digits, Font::Digit, Anchor::Middle, Ink::Faint);
    }
}

pub fn arrowhead(scene: &mut Scene, tip: Point, direction: Point, ink: Ink) {
    let (base, wing) = (tip - direction * 9.0, direction.turned() * 4.0);
    scene.polygon(vec![tip, base + wing, base + direction * 1.5, base - wing], ink);
}

pub fn kept_dot(scene: &mut Scene, at: Point, ink: Ink) {
    scene.rounded_box(at, Point::new(3.6, 3.6), 3.6, None, ink);
}
