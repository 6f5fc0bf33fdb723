//! Sizes and heights: subtrees are pushed together until their outlines nearly touch.

use super::tree::{Arm, Course, Tree};
use crate::diagram::{Diagram, Node};
use crate::layout::{Place, Point, RADIUS};

/// Between two things in one column.
const GAP: f64 = 14.0;
/// Between two parts of a net that are not connected.
const PART_GAP: f64 = 20.0;
/// Between two ports on a node's right side.
const PORT_PITCH: f64 = 14.0;

pub struct Rows {
    /// Every `centre.x` is still 0.
    pub places: Vec<Place>,
    /// By node and arm: the height at which the arm arrives, from the node's centre.
    pub lanes: Vec<Vec<f64>>,
}

/// The top and bottom of a subtree in each of its columns, the rightmost first.
#[derive(Default)]
struct Outline {
    spans: Vec<(f64, f64)>,
    /// To be added to every span, so that moving is free.
    shift: f64,
}

impl Outline {
    fn lane(columns: usize) -> Outline {
        Outline { spans: vec![(0.0, 0.0); columns], shift: 0.0 }
    }

    /// Puts `lower` underneath, and returns how far down it went. It costs the shorter one's length.
    fn stack(&mut self, mut lower: Outline, gap: f64) -> f64 {
        let pairs = self.spans.iter().rev().zip(lower.spans.iter().rev());
        let overlap = pairs.map(|(above, below)| above.1 - below.0).reduce(f64::max);
        let distance = overlap.map_or(0.0, |overlap| overlap + self.shift - lower.shift + gap);
        lower.shift += distance;
        if lower.spans.len() > self.spans.len() {
            std::mem::swap(self, &mut lower);
        }
        let offset = lower.shift - self.shift;
        for (span, other) in self.spans.iter_mut().rev().zip(lower.spans.iter().rev()) {
            *span = (span.0.min(other.0 + offset), span.1.max(other.1 + offset));
        }
        distance
    }

    fn widen_first(&mut self, half: f64) {
        if let Some(span) = self.spans.last_mut() {
            *span = (span.0.min(-half - self.shift), span.1.max(half - self.shift));
        }
    }
}

/// Where on the node's right side an arm starts, from its centre.
pub fn port_offset(arms: &[Arm], index: usize) -> f64 {
    match arms.iter().position(|arm| arm.course == Course::Straight) {
        Some(straight) => (index as f64 - straight as f64) * PORT_PITCH,
        None if arms.len() == 2 => (index as f64 - 0.5) * RADIUS,
        None => (index as f64 - (arms.len() - 1) as f64 / 2.0) * PORT_PITCH,
    }
}

/// Makes room for the ports of an agent.
fn half_size(node: &Node, arms: &[Arm], half: Point) -> Point {
    let is_slant = |&index: &usize| arms[index].course == Course::Slant && !node.is_leaf();
    let outermost = [(0..arms.len()).find(is_slant), (0..arms.len()).rfind(is_slant)];
    let reach = outermost.into_iter().flatten().map(|index| port_offset(arms, index).abs() + 4.0);
    Point::new(half.x, reach.fold(half.y, f64::max))
}

/// `halves` are the least sizes of the nodes.
pub fn arrange(diagram: &Diagram, tree: &Tree, halves: impl Iterator<Item = Point>) -> Rows {
    let sizes = diagram
        .nodes
        .iter()
        .zip(&tree.arms)
        .zip(halves)
        .map(|((node, arms), half)| half_size(node, arms, half));
    let mut rows = Rows {
        places: sizes.map(|half| Place { centre: Point::default(), half }).collect(),
        lanes: vec![Vec::new(); diagram.nodes.len()],
    };
    let mut outlines: Vec<Outline> = diagram.nodes.iter().map(|_| Outline::default()).collect();
    for &node in tree.order.iter().rev() {
        outlines[node] = rows.arrange_arms(diagram, tree, node, &mut outlines);
    }
    let mut whole = Outline::default();
    for &root in &tree.roots {
        rows.places[root].centre.y = whole.stack(std::mem::take(&mut outlines[root]), PART_GAP);
    }
    for &node in &tree.order {
        for (arm, lane) in tree.arms[node].iter().zip(&rows.lanes[node]) {
            if let Some(child) = arm.child {
                rows.places[child].centre.y = rows.places[node].centre.y + lane;
            }
        }
    }
    rows
}

impl Rows {
    /// Sets the lanes of a node whose children are arranged, and returns its outline.
    fn arrange_arms(
        &mut self,
        diagram: &Diagram,
        tree: &Tree,
        node: usize,
        outlines: &mut [Outline],
    ) -> Outline {
        let (arms, half) = (&tree.arms[node], self.places[node].half.y);
        let mut outline = Outline::default();
        let mut lanes = Vec::with_capacity(arms.len());
        for arm in arms {
            let far = tree.columns[diagram.nodes[node].peers[arm.port].node];
            let mut below = match arm.child {
                _ if arm.course == Course::Hang => Outline::default(),
                Some(child) => std::mem::take(&mut outlines[child]),
                None => Outline::lane(1 + far.saturating_sub(tree.columns[node])),
            };
            if arm.course == Course::Straight {
                // An elbow needs room to leave the node before it turns.
                below.widen_first(half + 4.0);
            }
            below.widen_first(3.0);
            lanes.push(outline.stack(below, GAP));
        }
        let level = match arms.iter().position(|arm| arm.course == Course::Straight) {
            Some(straight) => lanes[straight],
            None => (lanes.last().unwrap_or(&0.0) / 2.0).round(),
        };
        outline.shift -= level;
        let (mut top, mut bottom) = (-half, half);
        for (index, (arm, lane)) in arms.iter().zip(&mut lanes).enumerate() {
            *lane -= level;
            let mut reach = 0.0;
            if let (Course::Hang, Some(leaf)) = (arm.course, arm.child) {
                reach = self.places[leaf].half.y;
                let wire = if diagram.nodes[leaf].is_agent() { 26.0 } else { 16.0 };
                *lane = (half + wire + reach) * if index == 0 { -1.0 } else { 1.0 };
            }
            if matches!(arm.course, Course::Hang | Course::Elbow) {
                (top, bottom) = (top.min(*lane - reach), bottom.max(*lane + reach));
            }
        }
        outline.spans.push((top - outline.shift, bottom - outline.shift));
        self.lanes[node] = lanes;
        outline
    }
}
