//! Coordinates for a diagram.
//!
//! A spanning tree grows rightwards from a free port, one column for each level. Around every node
//! the ports keep their clockwise order, and one of them goes straight on, so a list is a line.
//! Subtrees are stacked by their outlines, and a wire outside the tree gets a thin lane in that
//! stack. So nothing overlaps, and no wire passes through a node.

mod geometry;
mod rows;
mod search;
#[cfg(test)]
mod tests;
mod tree;
mod wires;

pub use geometry::{Bounds, Point, RADIUS, shortened, text_width};
pub use tree::Growth;
use tree::Tree;

use crate::diagram::{Diagram, End};

/// A node's box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub centre: Point,
    /// Half its width and half its height.
    pub half: Point,
}

/// One wire: the corners from each end towards the middle. Corners may coincide.
#[derive(Clone, Copy, Debug)]
pub struct Route {
    pub ends: [End; 2],
    pub halves: [[Point; 4]; 2],
}

impl Route {
    /// The distinct corners, starting at one of the two ends.
    pub fn points(&self, from: usize) -> Vec<Point> {
        let mut points: Vec<Point> =
            self.halves[from].iter().chain(self.halves[1 - from].iter().rev()).copied().collect();
        points.dedup();
        points
    }
}

pub struct Layout {
    /// By node.
    pub places: Vec<Place>,
    /// The leftmost node of each part, from top to bottom.
    pub roots: Vec<usize>,
    /// By node, in the spanning forest.
    pub parents: Vec<Option<usize>>,
    /// Those outside the forest come first.
    pub routes: Vec<Route>,
    pub bounds: Bounds,
    /// The height that lines up with a neighbouring picture.
    pub axis: f64,
}

impl Layout {
    /// The wires that are not in the forest.
    pub fn detours(&self) -> &[Route] {
        &self.routes[..self.routes.len() - self.parents.iter().flatten().count()]
    }

    pub fn new(diagram: &Diagram, growth: Growth) -> Layout {
        let tree = Tree::new(diagram, growth);
        let mut rows = rows::arrange(diagram, &tree);
        let routes = wires::route(diagram, &tree, &mut rows);
        let mut bounds = Bounds::default();
        for place in &rows.places {
            bounds.cover(place.centre - place.half);
            bounds.cover(place.centre + place.half);
        }
        routes.iter().flat_map(|route| route.halves.as_flattened()).for_each(|&point| bounds.cover(point));
        let axis = tree.roots.last().map_or(0.0, |&root| rows.places[root].centre.y / 2.0);
        Layout { places: rows.places, roots: tree.roots, parents: tree.parents, routes, bounds, axis }
    }
}
