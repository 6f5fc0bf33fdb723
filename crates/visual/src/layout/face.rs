//! What is written in a node, and the room that it takes.

use super::{Direction, Point, RADIUS, shortened, text_width};
use crate::diagram::{Node, Outline, Role, Shape};

/// Between two ports on one side of a node.
const PORT_PITCH: f64 = 16.0;
const LABEL_SIZE: f64 = 13.0;
/// The least base of a triangle, and the least room between its tip and its text.
const BASE: f64 = 44.0;
const TIP: f64 = 17.0;

#[derive(Clone, Debug, Default)]
pub struct Face {
    /// Half its width and half its height.
    pub half: Point,
    /// By port: how far from the middle of its side the wire leaves.
    pub offsets: Vec<f64>,
    /// The integers inside, each with its port and its x from the centre. Where no wire shows the
    /// place of another port among them, a dot does.
    pub cells: Vec<(usize, String, f64)>,
    /// The x of the `:` of a list cell, which stands in one line with its integers.
    pub colon: f64,
    /// Whether the integers stand above the label.
    pub is_inverted: bool,
    pub is_angular: bool,
    /// For a triangle: the way that it points, and the middle of its text from the centre.
    pub triangle: Option<(Point, Point)>,
}

fn width(text: &str) -> f64 {
    (text_width(&shortened(text), LABEL_SIZE) / 2.0).ceil() * 2.0
}

impl Face {
    pub fn new(node: &Node, direction: Direction) -> Face {
        let text = width(&node.label) / 2.0;
        let mut face = Face { offsets: vec![0.0; node.peers.len()], ..Face::default() };
        face.is_angular = node.outline == Outline::Box;
        face.half = match node.shape {
            Shape::Name => Point::new(text + 4.0, 9.0),
            Shape::Value => Point::new((text + 5.0).max(11.0), 11.0),
            _ if node.is_leaf() && node.role == Role::Plain => Point::new((text + 6.0).max(13.0), 13.0),
            _ => Point::new(if text + 4.0 <= RADIUS { RADIUS } else { text + 7.0 }, RADIUS),
        };
        match node.shape {
            Shape::Cons => face.arrange_list_cell(node),
            _ if node.values.is_empty() => face.spread_wires(node, direction),
            _ => face.arrange_cells(node, direction),
        }
        face
    }

    /// For a layout with the principal port on one side and all others opposite, which can hold a triangle.
    /// It is upright if the principal port is on top, or on the left.
    pub fn standing(node: &Node, direction: Direction, is_upright: bool) -> Face {
        let is_down = direction == Direction::Down;
        let mut face = Face { is_inverted: is_down && !is_upright, ..Face::new(node, direction) };
        if node.outline != Outline::Triangle {
            return face;
        }
        let turn = |point: Point| if is_down { point } else { point.mirrored() };
        let cells = face.cells.iter().map(|(_, text, x)| 2.0 * x.abs() + width(text));
        let badge = if node.role == Role::Plain { [0.0; 2] } else { [20.0, 9.0] };
        let height = badge[1] + if face.cells.is_empty() { 20.0 } else { 36.0 };
        let text = turn(Point::new(cells.fold(width(&node.label), f64::max).max(badge[0]) + 6.0, height));
        // The text stands on the base, and the sides pass its other two corners.
        let length = (text.y + TIP.max(0.6 * text.x.max(text.y))).ceil();
        let ports = face.offsets.iter().fold(0.0, |widest, offset| offset.abs().max(widest)) * 2.0 + 22.0;
        let base = (text.x * length / (length - text.y)).max(ports).max(BASE);
        let way = if is_upright { -1.0 } else { 1.0 };
        face.half = turn(Point::new((base / 2.0).ceil(), (length / 2.0).ceil()));
        face.triangle =
            Some((turn(Point::new(0.0, way)), turn(Point::new(0.0, -way * (length - text.y) / 2.0))));
        Face { is_angular: true, ..face }
    }

    /// The tail goes straight on, so that a list is a line.
    fn arrange_list_cell(&mut self, node: &Node) {
        self.offsets[1] = -12.0;
        let [head, tail] = [1, 2].map(|port| node.value(port).map_or(0.0, |value| width(value) + 2.0));
        self.half.x = RADIUS.max((head + tail) / 2.0 + 10.0);
        self.colon = (head - tail) / 2.0;
        for (port, x) in [(1, self.colon - 3.0 - head / 2.0), (2, self.colon + 3.0 + tail / 2.0)] {
            self.cells.extend(node.value(port).map(|value| (port, shortened(value).into_owned(), x)));
        }
    }

    fn spread_wires(&mut self, node: &Node, direction: Direction) {
        let wired: Vec<usize> = node.wired_ports().filter(|&port| port > 0).collect();
        let reach = PORT_PITCH * wired.len().saturating_sub(1) as f64 / 2.0;
        for (index, &port) in wired.iter().enumerate() {
            self.offsets[port] = PORT_PITCH * index as f64 - reach;
        }
        let across = if direction == Direction::Down { &mut self.half.x } else { &mut self.half.y };
        *across = across.max(reach + 9.0);
    }

    fn arrange_cells(&mut self, node: &Node, direction: Direction) {
        let wires_show_places = direction == Direction::Down && node.auxiliary_wires() > 1;
        let room = |port| match node.value(port) {
            Some(value) => width(value) + 6.0,
            None if wires_show_places => PORT_PITCH,
            // A result comes first, and needs no dot.
            None if port == 1 && node.auxiliary_wires() == 1 => 0.0,
            None => 8.0,
        };
        let reach = (1..node.peers.len()).map(room).sum::<f64>() / 2.0;
        self.half = Point::new(self.half.x.max(reach + 6.0).max(22.0), 22.0);
        let mut edge = -reach;
        for port in 1..node.peers.len() {
            let middle = edge + room(port) / 2.0;
            edge += room(port);
            match node.value(port) {
                Some(value) => self.cells.push((port, shortened(value).into_owned(), middle)),
                None if wires_show_places => self.offsets[port] = middle,
                None if room(port) > 0.0 => self.cells.push((port, "·".to_owned(), middle)),
                None => {}
            }
        }
        if !wires_show_places {
            self.spread_wires(node, direction);
        }
    }

    /// The radius of the corners.
    pub fn corner(&self) -> f64 {
        if self.is_angular { 0.0 } else { RADIUS.min(self.half.y).min(self.half.x) }
    }

    /// How far the outline falls short of its box, this far from the middle of a side of this length.
    pub fn inset(&self, offset: f64, half_side: f64) -> f64 {
        let radius = self.corner();
        let into_corner = (offset.abs() - (half_side - radius)).clamp(0.0, radius);
        radius - (radius * radius - into_corner * into_corner).sqrt()
    }
}
