//! Coordinates for a diagram.
//!
//! A printed picture is `layered`, which takes care and time. The `forest` takes linear time and
//! changes little when the net does, so it serves the animation and nets of thousands of agents.
//! Both are worked out for one direction, and mirrored in the diagonal for the other.

mod face;
mod forest;
mod geometry;
mod layered;
#[cfg(test)]
mod tests;

pub use face::Face;
pub use forest::Forest;
pub use geometry::{Bounds, Point, RADIUS, shortened, text_width};

use crate::diagram::{Diagram, End};

/// The way in which terms grow from their roots.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// For trees.
    Down,
    /// For lists and other chains.
    Right,
}

impl Direction {
    /// Down if any of the diagrams holds a tree or a wide agent.
    pub(crate) fn suiting<'a>(mut diagrams: impl Iterator<Item = &'a Diagram>) -> Direction {
        if diagrams.any(layered::has_tree) { Direction::Down } else { Direction::Right }
    }
}

/// A node's box.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub centre: Point,
    /// Half its width and half its height.
    pub half: Point,
}

/// One wire, by its distinct corners from the first end to the second.
#[derive(Clone, Debug)]
pub struct Wire {
    pub ends: [End; 2],
    pub points: Vec<Point>,
}

/// A diagram that is ready to be painted.
pub struct Layout {
    /// By node.
    pub places: Vec<Place>,
    /// By node.
    pub faces: Vec<Face>,
    /// By node: whether its auxiliary ports show their numbers.
    pub numbered: Vec<bool>,
    pub wires: Vec<Wire>,
    pub bounds: Bounds,
}

impl Layout {
    pub fn new(diagram: &Diagram, direction: Direction) -> Layout {
        Layout::together(&[diagram], direction).swap_remove(0)
    }

    /// For the sides of one rule: each free port has the same place in all of them.
    pub fn together(diagrams: &[&Diagram], direction: Direction) -> Vec<Layout> {
        layered::lay_out(diagrams, direction).unwrap_or_else(|| match diagrams {
            [large] => vec![Forest::new(large, direction).into_layout()],
            _ => diagrams.iter().map(|diagram| Layout::new(diagram, direction)).collect(),
        })
    }
}

fn bounds(places: &[Place], corners: impl Iterator<Item = Point>) -> Bounds {
    let mut bounds = Bounds::default();
    let boxes = places.iter().flat_map(|place| [place.centre - place.half, place.centre + place.half]);
    boxes.chain(corners).for_each(|point| bounds.cover(point));
    bounds
}
