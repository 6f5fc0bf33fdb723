//! A layout along a spanning tree.
//!
//! The tree grows rightwards from a free port, one column for each level. Around every node
//! the ports keep their order, and one of them goes straight on, so a list is a line.
//! Subtrees are stacked by their outlines, and a wire outside the tree gets a thin lane in that
//! stack. So nothing overlaps, and no wire passes through a node.

mod rows;
mod tree;
mod wires;

use tree::Tree;

use super::{Bounds, Direction, Face, Layout, Place, Point, Wire};
use crate::diagram::{Diagram, End};

/// One wire: the corners from each end towards the middle. Corners may coincide.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub ends: [End; 2],
    pub halves: [[Point; 4]; 2],
}

pub struct Forest {
    /// By node.
    pub places: Vec<Place>,
    /// By node.
    pub faces: Vec<Face>,
    /// By node: whether its auxiliary ports need their numbers.
    pub numbered: Vec<bool>,
    /// The first node of each part.
    pub roots: Vec<usize>,
    /// By node, in the spanning forest.
    pub parents: Vec<Option<usize>>,
    /// Those outside the forest come first.
    pub routes: Vec<Route>,
    pub bounds: Bounds,
}

impl Forest {
    pub fn new(diagram: &Diagram, direction: Direction) -> Forest {
        let turn = |point: Point| if direction == Direction::Down { point.mirrored() } else { point };
        let tree = Tree::new(diagram, direction);
        // Wires leave anywhere on the outline, so dots have to show their places among the integers.
        let faces: Vec<Face> = diagram.nodes.iter().map(|node| Face::new(node, Direction::Right)).collect();
        let mut rows = rows::arrange(diagram, &tree, faces.iter().map(|face| turn(face.half)));
        let mut routes = wires::route(diagram, &tree, &mut rows);
        routes.iter_mut().for_each(|route| route.halves = route.halves.map(|half| half.map(turn)));
        let turned = |place: &Place| Place { centre: turn(place.centre), half: turn(place.half) };
        let places: Vec<Place> = rows.places.iter().map(turned).collect();
        let corners = routes.iter().flat_map(|route| route.halves.as_flattened()).copied();
        let bounds = super::bounds(&places, corners);
        let numbered = diagram.nodes.iter().zip(&tree.parents).map(|(node, &parent)| {
            let is_in_order = direction == Direction::Down && parent == Some(node.peers[0].node);
            node.numbers_ports() && !is_in_order
        });
        let numbered = numbered.collect();
        Forest { places, faces, numbered, roots: tree.roots, parents: tree.parents, routes, bounds }
    }

    /// The wires that are not in the forest.
    pub fn detours(&self) -> &[Route] {
        &self.routes[..self.routes.len() - self.parents.iter().flatten().count()]
    }

    pub fn into_layout(self) -> Layout {
        let wires = self.routes.iter().map(|&Route { ends, halves: [near, far] }| {
            let mut points: Vec<Point> = near.into_iter().chain(far.into_iter().rev()).collect();
            points.dedup();
            Wire { ends, points }
        });
        let Forest { places, faces, numbered, bounds, .. } = self;
        Layout { wires: wires.collect(), places, faces, numbered, bounds }
    }
}
