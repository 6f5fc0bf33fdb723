//! The columns' positions, and the course of every wire.

use super::Route;
use super::rows::{Rows, port_offset};
use super::tree::{Course, Tree};
use crate::diagram::{Diagram, End};
use crate::layout::{Place, Point, RADIUS};

/// The least gap between two columns: room for two arrowheads.
const GUTTER: f64 = 32.0;
/// Between two upright wires in one gap.
const TRACK_PITCH: f64 = 9.0;

/// The heights from the first to the second.
type Span = (f64, f64);

fn span(a: f64, b: f64) -> Span {
    (a.min(b), a.max(b))
}

fn meet(a: Span, b: Span) -> bool {
    a.0 <= b.1 && b.0 <= a.1
}

/// A column of nodes, and the gap to its right: first slanting wires, then upright ones.
#[derive(Clone, Default)]
struct Column {
    x: f64,
    half: f64,
    /// The width for slanting wires.
    slant: f64,
    /// The nodes, and the wires that drop onto them.
    taken: Vec<Span>,
    tracks: Vec<Vec<Span>>,
}

impl Column {
    fn slant_end(&self) -> f64 {
        self.x + self.half + self.slant
    }

    fn track_x(&self, track: usize) -> f64 {
        (self.slant_end() + 8.0).max(self.x + self.half + 26.0) + track as f64 * TRACK_PITCH
    }

    fn end(&self) -> f64 {
        let busy = self.tracks.len().checked_sub(1).map_or(self.slant_end(), |last| self.track_x(last));
        (busy + 18.0).max(self.x + self.half + GUTTER)
    }

    fn take_track(&mut self, wanted: Span) -> usize {
        let free = self.tracks.iter().position(|track| !track.iter().any(|&used| meet(used, wanted)));
        let track = free.unwrap_or(self.tracks.len());
        self.tracks.resize(self.tracks.len().max(track + 1), Vec::new());
        self.tracks[track].push(wanted);
        track
    }
}

/// An arm of a node, by its index.
type ArmOf = (usize, usize);

/// A wire outside the forest. It runs along the lane of `near` to the column of `far`.
struct Crossing {
    near: ArmOf,
    far: ArmOf,
    /// The track that joins the two lanes; none if the wire drops straight onto the node.
    track: Option<usize>,
}

struct Router<'a> {
    diagram: &'a Diagram,
    tree: &'a Tree,
    rows: &'a mut Rows,
    columns: Vec<Column>,
}

/// Places the columns and routes the wires.
pub fn route(diagram: &Diagram, tree: &Tree, rows: &mut Rows) -> Vec<Route> {
    let columns = vec![Column::default(); tree.columns.iter().max().map_or(0, |last| last + 1)];
    let mut router = Router { diagram, tree, rows, columns };
    router.measure_columns();
    let crossings = router.plan_crossings();
    router.place_columns();
    let mut routes: Vec<Route> = crossings.iter().map(|crossing| router.crossing_route(crossing)).collect();
    for &node in &tree.order {
        routes.extend((0..tree.arms[node].len()).filter_map(|index| router.tree_route((node, index))));
    }
    routes
}

impl Router<'_> {
    fn end(&self, (node, index): ArmOf) -> End {
        End { node, port: self.tree.arms[node][index].port }
    }

    fn lane(&self, (node, index): ArmOf) -> f64 {
        self.rows.places[node].centre.y + self.rows.lanes[node][index]
    }

    fn measure_columns(&mut self) {
        for (node, place) in self.rows.places.iter().enumerate() {
            let column = &mut self.columns[self.tree.columns[node]];
            column.half = column.half.max(place.half.x);
            column.taken.push((place.centre.y - place.half.y, place.centre.y + place.half.y));
            for (arm, lane) in self.tree.arms[node].iter().zip(&self.rows.lanes[node]) {
                if arm.course == Course::Slant {
                    column.slant = column.slant.max((16.0 + lane.abs() / 4.0).min(90.0).round());
                }
            }
        }
    }

    fn plan_crossings(&mut self) -> Vec<Crossing> {
        let tree = self.tree;
        let mut crossings = Vec::new();
        for (node, arms) in tree.arms.iter().enumerate() {
            for index in (0..arms.len()).filter(|&index| arms[index].child.is_none()) {
                let end = self.end((node, index));
                let peer = self.diagram.peer(end);
                if (tree.columns[node], end) < (tree.columns[peer.node], peer)
                    && let Some(far) = tree.arms[peer.node].iter().position(|arm| arm.port == peer.port)
                {
                    crossings.push(Crossing { near: (node, index), far: (peer.node, far), track: None });
                }
            }
        }
        // Short ones go first, so that they lie inside the long ones.
        crossings.sort_by_key(|crossing| (self.lane(crossing.near) - self.lane(crossing.far)).abs() as u64);
        for crossing in &mut crossings {
            let (drop, lanes) =
                (self.drop_span(crossing), span(self.lane(crossing.near), self.lane(crossing.far)));
            let column = &mut self.columns[tree.columns[crossing.far.0]];
            match drop {
                Some(drop) => column.taken.push(drop),
                None => crossing.track = Some(column.take_track(lanes)),
            }
        }
        crossings
    }

    /// The way down (or up) onto the far node, if it is clear and keeps the ports in order.
    fn drop_span(&self, &Crossing { near, far: (node, index), .. }: &Crossing) -> Option<Span> {
        let (column, Place { centre, half }) = (self.tree.columns[node], self.rows.places[node]);
        let lane = self.lane(near);
        let outermost = if lane < centre.y { 0 } else { self.tree.arms[node].len() - 1 };
        let way = span(lane, centre.y + (half.y + 1.0).copysign(lane - centre.y));
        let is_clear = || !self.columns[column].taken.iter().any(|&taken| meet(taken, way));
        let has_room = (lane - centre.y).abs() >= half.y + 14.0;
        (self.tree.columns[near.0] < column && index == outermost && has_room && is_clear()).then_some(way)
    }

    fn place_columns(&mut self) {
        let mut edge = 0.0;
        for column in &mut self.columns {
            column.x = edge + column.half;
            edge = column.end();
        }
        for (place, &column) in self.rows.places.iter_mut().zip(&self.tree.columns) {
            place.centre.x = self.columns[column].x;
        }
    }

    /// The top or the bottom of a node, whichever faces this height.
    fn pole(&self, node: usize, towards: f64) -> Point {
        let Place { centre, half } = self.rows.places[node];
        Point::new(centre.x, centre.y + half.y.copysign(towards - centre.y))
    }

    /// From the port to where the arm runs level in its lane.
    fn departure(&self, (node, index): ArmOf) -> [Point; 3] {
        let (arms, Place { centre, half }) = (&self.tree.arms[node], self.rows.places[node]);
        let (lane, column) = (self.lane((node, index)), &self.columns[self.tree.columns[node]]);
        match arms[index].course {
            Course::Straight => [centre + Point::new(half.x, 0.0); 3],
            Course::Hang => [self.pole(node, lane); 3],
            Course::Elbow => [self.pole(node, lane), Point::new(centre.x, lane), Point::new(centre.x, lane)],
            Course::Slant => {
                let offset = port_offset(arms, index);
                let into_corner = (offset.abs() - (half.y - RADIUS)).max(0.0);
                let inset = RADIUS - (RADIUS * RADIUS - into_corner * into_corner).sqrt();
                let port = centre + Point::new((half.x - inset).round(), offset);
                let out = Point::new(column.x + column.half + 8.0, port.y + (lane - port.y).clamp(-4.0, 4.0));
                [port, out, Point::new(column.slant_end(), lane)]
            }
        }
    }

    fn tree_route(&self, (node, index): ArmOf) -> Option<Route> {
        let arm = self.tree.arms[node][index];
        let (child, end) = (arm.child?, self.end((node, index)));
        let [port, out, level] = self.departure((node, index));
        let Place { centre, half } = self.rows.places[child];
        let entry = match arm.course {
            Course::Hang => self.pole(child, port.y),
            _ => centre - Point::new(half.x, 0.0),
        };
        let last = if arm.course == Course::Slant { level } else { entry };
        Some(Route {
            ends: [end, self.diagram.peer(end)],
            halves: [[port, out, out, out], [entry, entry, last, last]],
        })
    }

    fn crossing_route(&self, &Crossing { near, far, track }: &Crossing) -> Route {
        let column = &self.columns[self.tree.columns[far.0]];
        let along = |arm: ArmOf, x: f64| {
            let [port, out, level] = self.departure(arm);
            [port, out, level, Point::new(x, self.lane(arm))]
        };
        let halves = match track {
            Some(track) => [near, far].map(|arm| along(arm, column.track_x(track))),
            None => [along(near, column.x), [self.pole(far.0, self.lane(near)); 4]],
        };
        Route { ends: [self.end(near), self.end(far)], halves }
    }
}
