//! Positions across the layers, by one linear program for all sides of a rule.
//!
//! Items keep their distances and free ports their places. Within that, wires are as upright as they
//! can be, and each node is in the middle of its subterms.

use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use super::Draft;
use super::grid::Peg;
use crate::diagram::{End, Shape};

/// Between two nodes, and between a passing wire and anything else.
const NODE_GAP: f64 = 16.0;
const WIRE_GAP: f64 = 13.0;
/// Between the middles of two nodes whose keys follow each other.
const KEY_PITCH: f64 = 24.0;
/// The price of a pixel of slant, in a wire that fans out and in one that should be straight.
const SLANT: f64 = 1.0;
const KINK: f64 = 6.0;
/// The price of a pixel by which a node is off the middle of its subterms.
const LEAN: f64 = 8.0;
/// The price of a pixel of any position. It keeps the parts of a net together.
const SPREAD: f64 = 0.001;

/// By draft and item. The left edge of the whole is at 0.
pub fn solve(drafts: &[Draft]) -> Option<Vec<Vec<f64>>> {
    // Wires between the subtrees can make the order of keys impossible.
    solve_with(drafts, true).or_else(|| solve_with(drafts, false))
}

fn solve_with(drafts: &[Draft], orders_keys: bool) -> Option<Vec<Vec<f64>>> {
    let mut problem = Problem::new(OptimizationDirection::Minimize);
    let mut all: Vec<Vec<Variable>> = Vec::new();
    for draft in drafts {
        let items = 0..draft.grid.items.len();
        let xs = items.map(|item| problem.add_var(SPREAD, (draft.half(item), f64::INFINITY))).collect();
        let mut builder = Builder { problem: &mut problem, draft, xs };
        builder.keep_apart();
        builder.straighten();
        builder.centre();
        if orders_keys {
            builder.order_keys();
        }
        all.push(builder.xs);
        let border = |index: usize| drafts[index].diagram.border.iter().flatten();
        for (&first, &own) in border(0).zip(border(all.len() - 1)).filter(|_| all.len() > 1) {
            problem.add_constraint(
                [(all[0][first], 1.0), (all[all.len() - 1][own], -1.0)],
                ComparisonOp::Eq,
                0.0,
            );
        }
    }
    let solution = problem.solve().ok()?.into_solution().ok()?;
    // The small shift keeps two positions that the solver's noise has parted from rounding apart.
    let position = |&x: &Variable| (solution.var_value(x) + 0.013).round();
    Some(all.iter().map(|xs| xs.iter().map(position).collect()).collect())
}

impl Draft<'_> {
    fn half(&self, item: usize) -> f64 {
        self.halves.get(item).map_or(0.0, |half| half.x)
    }

    pub fn offset(&self, Peg { item, port }: Peg) -> f64 {
        self.faces.get(item).map_or(0.0, |face| face.offsets[port])
    }

    /// Whether this is the only wire on its side of the item, or runs along a list.
    fn is_trunk(&self, Peg { item, port }: Peg) -> bool {
        self.diagram.nodes.get(item).is_none_or(|node| {
            port == 0 || node.auxiliary_wires() == 1 || (node.shape == Shape::Cons && port == 2)
        })
    }

    /// The subterm on the first or the last wire of a node, if it too holds a key between wires.
    fn keyed_child(&self, node: usize, is_last: bool) -> Option<usize> {
        let mut ports = self.diagram.nodes[node].wired_ports().skip(1);
        let port = if is_last { ports.last() } else { ports.next() }?;
        let far = self.diagram.peer(End { node, port });
        (far.port == 0 && self.grid.items[far.node] > self.grid.items[node] && self.is_keyed(far.node))
            .then_some(far.node)
    }

    fn is_keyed(&self, node: usize) -> bool {
        let shown = &self.diagram.nodes[node];
        self.stance.is_upright[node] && shown.forks() && !shown.values.is_empty()
    }
}

struct Builder<'a> {
    problem: &'a mut Problem,
    draft: &'a Draft<'a>,
    xs: Vec<Variable>,
}

impl Builder<'_> {
    fn separate(&mut self, left: usize, right: usize, distance: f64) {
        self.problem.add_constraint(
            [(self.xs[right], 1.0), (self.xs[left], -1.0)],
            ComparisonOp::Ge,
            distance,
        );
    }

    /// Pays for the size of the sum of the distances, each from its second peg to its first.
    fn charge(&mut self, pairs: &[[Peg; 2]], price: f64) {
        let (mut terms, mut constant): (Vec<(Variable, f64)>, f64) = (Vec::new(), 0.0);
        for (peg, sign) in pairs.iter().flat_map(|&[a, b]| [(a, 1.0), (b, -1.0)]) {
            constant += sign * self.draft.offset(peg);
            match terms.iter_mut().find(|(x, _)| *x == self.xs[peg.item]) {
                Some(term) => term.1 += sign,
                None => terms.push((self.xs[peg.item], sign)),
            }
        }
        terms.retain(|&(_, factor)| factor != 0.0);
        terms.extend([1.0, -1.0].map(|sign| (self.problem.add_var(price, (0.0, f64::INFINITY)), sign)));
        self.problem.add_constraint(terms, ComparisonOp::Eq, -constant);
    }

    fn keep_apart(&mut self) {
        let draft = self.draft;
        for pair in draft.grid.layers.iter().flat_map(|layer| layer.windows(2)) {
            let gap = if pair.iter().all(|&item| item < draft.faces.len()) { NODE_GAP } else { WIRE_GAP };
            self.separate(pair[0], pair[1], draft.half(pair[0]) + gap + draft.half(pair[1]));
        }
    }

    fn straighten(&mut self) {
        let draft = self.draft;
        for link in draft.grid.links() {
            let pegs = [link.from, link.to];
            let is_trunk = link.descent().is_some() && pegs.iter().all(|&peg| draft.is_trunk(peg));
            let passes = pegs.iter().all(|peg| peg.item >= draft.faces.len());
            self.charge(&[pegs], if is_trunk { KINK * (1.0 + f64::from(passes)) } else { SLANT });
        }
    }

    fn centre(&mut self) {
        let draft = self.draft;
        for (item, node) in draft.diagram.nodes.iter().enumerate().filter(|(_, node)| node.forks()) {
            let pegs = draft.grid.links().filter_map(|link| link.descent());
            let own =
                pegs.flat_map(|[a, b]| [[a, b], [b, a]]).filter(|[own, _]| own.item == item && own.port > 0);
            let mut own: Vec<[Peg; 2]> = own.collect();
            own.sort_by_key(|[own, _]| own.port);
            if own.len() == node.auxiliary_wires() {
                let price = if draft.stance.is_upright[item]
                    || draft.diagram.is_active(End { node: item, port: 0 })
                {
                    LEAN
                } else {
                    SLANT / 2.0
                };
                self.charge(&[own[0], own[own.len() - 1]], price);
            }
        }
    }

    /// The keys of a search tree are read from left to right, whatever their depth.
    fn order_keys(&mut self) {
        let draft = self.draft;
        for node in (0..draft.faces.len()).filter(|&node| draft.is_keyed(node)) {
            let neighbour = |is_last: bool| {
                let child = draft.keyed_child(node, is_last);
                std::iter::successors(child, |&inner| draft.keyed_child(inner, !is_last)).last()
            };
            neighbour(false).into_iter().for_each(|before| self.separate(before, node, KEY_PITCH));
            neighbour(true).into_iter().for_each(|after| self.separate(node, after, KEY_PITCH));
        }
    }
}
