//! A layout in layers, after Sugiyama, in which terms grow downwards.
//!
//! Every agent has its principal port on one side, above or below, and its auxiliary ports on the
//! other, in their written order. The free ports of a rule stand in the first and the last layer.

mod grid;
mod order;
mod positions;
mod stance;
mod wires;

use grid::Grid;
use stance::{Stance, Walk};

use super::{Direction, Face, Layout, Point};
use crate::diagram::{Diagram, End, Shape};

/// The most nodes and passing wires in the layers of one diagram, and in those of one rule.
const MAX_ITEMS: usize = 300;
const MAX_SHARED_ITEMS: usize = 1_000;
/// How many free ports are tried as the one from which the picture grows.
const ROOTS_TRIED: usize = 3;
/// In a side of a rule with no more nodes than this, each function is also tried the other way up.
const MAX_TURNED: usize = 16;
/// What a later root has to save, in crossings.
const ROOT_HANDICAP: f64 = 1.5;
/// What it costs that a node of a tree has its subterms above it.
const UPSIDE_DOWN: f64 = 3.0;
/// An agent with this many auxiliary wires is too tall for a picture that grows rightwards.
const WIDE: usize = 4;

/// A diagram on its way to a layout.
struct Draft<'a> {
    diagram: &'a Diagram,
    stance: Stance,
    grid: Grid,
    faces: Vec<Face>,
    /// By node: half its size across the layers, and half along them.
    halves: Vec<Point>,
}

/// None if the diagrams are too large.
pub fn lay_out(diagrams: &[&Diagram], direction: Direction) -> Option<Vec<Layout>> {
    let mut drafts = Vec::new();
    for diagram in diagrams {
        drafts.push(Draft::new(diagram, direction)?);
        if drafts.iter().map(|draft| draft.grid.items.len()).sum::<usize>() > MAX_SHARED_ITEMS {
            return None;
        }
    }
    let positions = positions::solve(&drafts)?;
    Some(wires::finish(drafts, &positions, direction))
}

/// Whether some agent has several subterms, other than a list cell, or is wide.
pub fn has_tree(diagram: &Diagram) -> bool {
    let forks: Vec<usize> = (0..diagram.nodes.len()).filter(|&node| diagram.nodes[node].forks()).collect();
    if forks.is_empty() {
        return false;
    }
    let stance = Stance::new(diagram, roots(diagram).first().copied(), Walk::TermsFirst);
    forks.iter().any(|&node| stance.is_upright[node] || diagram.nodes[node].auxiliary_wires() >= WIDE)
}

/// The free ports that may be on top. Results read best there, and by custom are called `r`, `ret`
/// or `result`.
fn roots(diagram: &Diagram) -> Vec<usize> {
    let is_free = |node: &usize| diagram.nodes[*node].shape == Shape::Name;
    let mut roots: Vec<usize> = diagram.roots.iter().copied().filter(is_free).collect();
    roots.retain(|root| !diagram.border[1].contains(root));
    roots.sort_by_key(|&root| !diagram.nodes[root].label.starts_with('r'));
    roots.truncate(ROOTS_TRIED);
    roots
}

impl<'a> Draft<'a> {
    fn new(diagram: &'a Diagram, direction: Direction) -> Option<Draft<'a>> {
        if diagram.nodes.len() > MAX_ITEMS {
            return None;
        }
        let (stance, grid) = tidiest(diagram)?;
        let nodes = diagram.nodes.iter().zip(&stance.is_upright);
        let faces: Vec<Face> =
            nodes.map(|(node, &is_upright)| Face::standing(node, direction, is_upright)).collect();
        let half = |face: &Face| if direction == Direction::Down { face.half } else { face.half.mirrored() };
        Some(Draft { diagram, stance, grid, halves: faces.iter().map(half).collect(), faces })
    }
}

fn tidiest(diagram: &Diagram) -> Option<(Stance, Grid)> {
    let mut roots: Vec<Option<usize>> = roots(diagram).into_iter().map(Some).collect();
    roots.resize(roots.len().max(1), None);
    let mut tried: Vec<(f64, Stance, Grid)> = Vec::new();
    for (index, &root) in roots.iter().enumerate() {
        for walk in [Walk::TermsFirst, Walk::LastPortFirst] {
            let stance = Stance::new(diagram, root, walk);
            if tried.iter().any(|(_, other, _)| other.is_upright == stance.is_upright) {
                continue;
            }
            let handicap = if index == 0 { 0.0 } else { ROOT_HANDICAP };
            let handicap = handicap + UPSIDE_DOWN * stance.upside_down_trees(diagram) as f64;
            if let Some((clutter, grid)) = untangled(diagram, &stance) {
                tried.push((clutter + handicap, stance, grid));
            }
        }
    }
    let mut best = tried.into_iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
    let is_small_rule =
        diagram.nodes.len() <= MAX_TURNED && diagram.border.iter().any(|side| !side.is_empty());
    let mut can_improve = is_small_rule;
    while std::mem::take(&mut can_improve) {
        for node in (0..diagram.nodes.len()).filter(|&node| diagram.nodes[node].is_operation) {
            if best.0 >= 1.0
                && let Some(turned) =
                    turned_over(diagram, &best.1, node).filter(|turned| turned.0 < best.0 - 0.1)
            {
                (best, can_improve) = (turned, true);
            }
        }
    }
    Some((best.1, best.2))
}

/// Tries an agent the other way up, together with the one that it faces.
fn turned_over(diagram: &Diagram, stance: &Stance, node: usize) -> Option<(f64, Stance, Grid)> {
    let (mut is_upright, principal) = (stance.is_upright.clone(), End { node, port: 0 });
    is_upright[node] ^= true;
    is_upright[diagram.peer(principal).node] ^= diagram.is_active(principal);
    let stance = Stance::new(diagram, stance.order.first().copied(), Walk::Given(&is_upright));
    let (clutter, grid) = untangled(diagram, &stance)?;
    Some((clutter + UPSIDE_DOWN * stance.upside_down_trees(diagram) as f64, stance, grid))
}

/// The grid with its clutter, in crossings.
fn untangled(diagram: &Diagram, stance: &Stance) -> Option<(f64, Grid)> {
    let attempt = |goes_round| {
        let mut grid = Grid::new(diagram, stance, goes_round, MAX_ITEMS)?;
        let crossings = order::untangle(&mut grid, diagram);
        Some((crossings, crossings + grid.detours(), grid))
    };
    let (crossings, clutter, grid) = attempt(false)?;
    let round = (crossings >= 1.0).then(|| attempt(true)).flatten().filter(|other| other.1 < clutter);
    Some(round.map_or((clutter, grid), |(_, clutter, grid)| (clutter, grid)))
}
