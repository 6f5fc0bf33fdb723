//! The heights of the layers, and the course of every wire.

use super::Draft;
use super::grid::{Course, Link, Peg};
use crate::diagram::{Node, Shape};
use crate::layout::{Direction, Layout, Place, Point, Wire, bounds};

/// The least gap between two layers.
const GAP: f64 = 26.0;
/// How far a wire runs straight from a layer, and how far if it has an arrowhead or a number.
const STUB: f64 = 7.0;
const MARKED_STUB: f64 = 15.0;
/// How far the innermost turn is from its layer, and each further one from that.
const TURN_DEPTH: f64 = 22.0;
const TURN_PITCH: f64 = 9.0;

/// The room between two layers: first for cups, then for slanting wires, then for caps.
#[derive(Clone, Default)]
struct Gap {
    cups: f64,
    slant: f64,
    caps: f64,
    /// Each turn with its depth.
    turns: Vec<(Link, f64)>,
}

struct Router<'a> {
    draft: Draft<'a>,
    xs: &'a [f64],
    gaps: Vec<Gap>,
    /// By layer.
    halves: Vec<f64>,
    ys: Vec<f64>,
}

/// The layouts of one rule get the same length, so that the last layers line up as the first ones do.
pub fn finish(drafts: Vec<Draft>, positions: &[Vec<f64>], direction: Direction) -> Vec<Layout> {
    let mut routers: Vec<Router> =
        drafts.into_iter().zip(positions).map(|(draft, xs)| Router::new(draft, xs)).collect();
    let length = routers.iter().map(Router::length).fold(0.0, f64::max);
    routers.iter_mut().for_each(|router| router.stretch(length));
    routers.into_iter().map(|router| router.into_layout(direction)).collect()
}

impl<'a> Router<'a> {
    fn new(draft: Draft<'a>, xs: &'a [f64]) -> Router<'a> {
        let half = |layer: &Vec<usize>| {
            layer.iter().filter_map(|&item| Some(draft.halves.get(item)?.y)).fold(0.0, f64::max)
        };
        let halves: Vec<f64> = draft.grid.layers.iter().map(half).collect();
        let mut router =
            Router { gaps: vec![Gap::default(); halves.len() + 1], draft, xs, halves, ys: Vec::new() };
        router.measure_gaps();
        router.place_layers();
        router
    }

    fn x(&self, peg: Peg) -> f64 {
        self.xs[peg.item] + self.draft.offset(peg)
    }

    fn stub(&self, Peg { item, port }: Peg) -> f64 {
        let is_marked = |node: &Node| if port == 0 { node.is_agent() } else { is_numbered(node) };
        if self.draft.diagram.nodes.get(item).is_some_and(is_marked) { MARKED_STUB } else { STUB }
    }

    fn span(&self, link: &Link) -> (f64, f64) {
        let [a, b] = [link.from, link.to].map(|peg| self.x(peg));
        (a.min(b), a.max(b))
    }

    fn measure_gaps(&mut self) {
        let mut links: Vec<Link> = self.draft.grid.links().copied().collect();
        // Short turns go first, so that they lie inside the long ones.
        links.sort_by_key(|link| (self.span(link).1 - self.span(link).0) as u64);
        for link in links {
            let (index, (left, right)) = (self.draft.grid.gap(&link), self.span(&link));
            let meets = |(other, _): &&(Link, f64)| {
                other.course == link.course && self.span(other).0 <= right && left <= self.span(other).1
            };
            let inner = self.gaps[index].turns.iter().filter(meets).map(|(_, depth)| depth + TURN_PITCH);
            let depth = inner.fold(TURN_DEPTH, f64::max);
            let least = GAP.max(self.stub(link.from) + self.stub(link.to) + 4.0);
            let gap = &mut self.gaps[index];
            match link.course {
                Course::Cup => gap.cups = gap.cups.max(depth),
                Course::Cap => gap.caps = gap.caps.max(depth),
                _ => gap.slant = gap.slant.max(least + ((right - left) / 4.0).min(50.0).round()),
            }
            gap.turns.extend(link.descent().is_none().then_some((link, depth)));
        }
        let inner = 1..self.halves.len();
        self.gaps.get_mut(inner).into_iter().flatten().for_each(|gap| gap.slant = gap.slant.max(GAP));
    }

    fn place_layers(&mut self) {
        let mut edge = 0.0;
        let ys = self.halves.iter().zip(&self.gaps).map(|(half, gap)| {
            // A wire that slants needs no stub where it has run straight past the turns.
            let turns = [gap.cups, gap.caps].map(|depth| (depth - STUB.min(gap.slant)).max(0.0));
            edge += turns[0] + gap.slant + turns[1] + 2.0 * half;
            edge - half
        });
        self.ys = ys.collect();
    }

    fn length(&self) -> f64 {
        self.ys.last().copied().unwrap_or(0.0)
    }

    /// Lengthens the wires to the free ports.
    fn stretch(&mut self, length: f64) {
        let [has_top, has_bottom] = self.draft.diagram.border.each_ref().map(|side| !side.is_empty());
        let extra = length - self.length();
        if has_bottom {
            let last = self.halves.len() - 1;
            let above = if has_top { (extra / 2.0).round() } else { 0.0 };
            self.ys[usize::from(has_top)..].iter_mut().for_each(|y| *y += above);
            self.ys[last] = length;
        }
    }

    /// Where a wire leaves an item, upwards (-1) or downwards (1).
    fn port(&self, peg: Peg, way: f64) -> Point {
        let depth = self.draft.halves.get(peg.item).map_or(0.0, |half| {
            let is_round = !matches!(self.draft.diagram.nodes[peg.item].shape, Shape::Name | Shape::Value);
            let inset =
                if is_round { self.draft.faces[peg.item].inset(self.draft.offset(peg), half.x) } else { 0.0 };
            (half.y - inset).round()
        });
        Point::new(self.x(peg), self.ys[self.draft.grid.items[peg.item]] + way * depth)
    }

    /// The point this far out from the layer of a peg.
    fn beyond(&self, peg: Peg, distance: f64) -> Point {
        let layer = self.draft.grid.items[peg.item];
        Point::new(self.x(peg), self.ys[layer] + self.halves[layer].copysign(distance) + distance)
    }

    fn corners(&self, link: &Link) -> [Point; 4] {
        let gap = &self.gaps[self.draft.grid.gap(link)];
        let clearance = |peg: Peg, turns: f64| turns.max(self.stub(peg));
        let depth =
            gap.turns.iter().find(|(turn, _)| turn.from == link.from).map_or(0.0, |&(_, depth)| depth);
        let [near, far] = match link.course {
            Course::Down => [clearance(link.from, gap.cups), -clearance(link.to, gap.caps)],
            Course::Up => [-clearance(link.from, gap.caps), clearance(link.to, gap.cups)],
            Course::Cup => [depth; 2],
            Course::Cap => [-depth; 2],
        };
        let [first, last] =
            [(link.from, near), (link.to, far)].map(|(peg, way)| self.port(peg, way.signum()));
        [first, self.beyond(link.from, near), self.beyond(link.to, far), last]
    }

    fn into_layout(self, direction: Direction) -> Layout {
        let turn = |point: Point| if direction == Direction::Down { point } else { point.mirrored() };
        let wires = self.draft.grid.wires.iter().map(|(ends, links)| {
            let points = without_straight_corners(links.iter().flat_map(|link| self.corners(link)));
            Wire { ends: *ends, points: points.into_iter().map(turn).collect() }
        });
        let wires: Vec<Wire> = wires.collect();
        let places = self.draft.faces.iter().enumerate().map(|(node, face)| Place {
            centre: turn(Point::new(self.xs[node], self.ys[self.draft.grid.items[node]])),
            half: face.half,
        });
        let places: Vec<Place> = places.collect();
        let numbered = self.draft.diagram.nodes.iter().map(is_numbered);
        Layout {
            bounds: bounds(&places, wires.iter().flat_map(|wire| &wire.points).copied()),
            numbered: numbered.collect(),
            faces: self.draft.faces,
            places,
            wires,
        }
    }
}

/// A few ports are told apart by their order.
fn is_numbered(node: &Node) -> bool {
    node.numbers_ports() && node.auxiliary_wires() > 3
}

fn without_straight_corners(corners: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut points: Vec<Point> = Vec::new();
    for corner in corners {
        if matches!(points[..], [.., a, b] if a.x == b.x && b.x == corner.x) {
            points.pop();
        }
        if points.last() != Some(&corner) {
            points.push(corner);
        }
    }
    points
}
