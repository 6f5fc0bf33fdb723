//! Picks the tidiest of several layouts, for a picture that need not resemble the one before it.

use super::{Growth, Layout, Point};
use crate::diagram::Diagram;

/// A crossing is as bad as this much more wire.
const CROSSING_COST: f64 = 110.0;
/// Crossings take quadratic time to count, so they are ignored among more wires than this.
const MAX_COMPARED_WIRES: usize = 400;
/// The number of shuffled layouts that are tried, times the nodes in each.
const SEARCH_EFFORT: usize = 2_000;

/// Whether two segments cross at a point inside both.
fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> bool {
    let side = |from: Point, to: Point, point: Point| (to - from).turned().dot(point - from);
    side(a, b, c) * side(a, b, d) < 0.0 && side(c, d, a) * side(c, d, b) < 0.0
}

impl Layout {
    pub fn tidiest(diagram: &Diagram) -> Layout {
        let first = Layout::new(diagram, Growth::TermsFirst);
        if first.detours().is_empty() {
            return first;
        }
        let tries = (SEARCH_EFFORT / diagram.nodes.len()).min(8 * diagram.nodes.len());
        let growths = [Growth::NearestFirst].into_iter().chain((0..tries as u64).map(Growth::Shuffled));
        let scored = |layout: Layout| (layout.clutter(), layout);
        let others = growths.map(|growth| scored(Layout::new(diagram, growth)));
        others.fold(scored(first), |best, next| if next.0 < best.0 { next } else { best }).1
    }

    /// For comparing layouts of one net: less is tidier.
    pub fn clutter(&self) -> u64 {
        let segments = self.segments();
        let length: f64 = segments.iter().map(|&[from, to]| (to - from).length()).sum();
        let mut crossings = 0;
        if self.routes.len() <= MAX_COMPARED_WIRES {
            for (index, &segment) in segments.iter().enumerate() {
                crossings += segments[..index].iter().filter(|&&other| cross(segment, other)).count();
            }
        }
        (self.bounds.height() + length + CROSSING_COST * crossings as f64) as u64
    }

    pub(super) fn segments(&self) -> Vec<[Point; 2]> {
        let of_route =
            |points: Vec<Point>| (1..points.len()).map(move |index| [points[index - 1], points[index]]);
        self.routes.iter().flat_map(|route| of_route(route.points(0))).collect()
    }
}
