//! Which way each node points, found by a walk from the free ports.

use std::collections::VecDeque;

use crate::diagram::{Diagram, End, Shape};

/// Which of the wires that lead down is followed first.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Walk<'a> {
    /// Those to a principal port, so that terms stay whole.
    TermsFirst,
    /// The last of the latest node, so that the body of a lambda comes before its variable.
    LastPortFirst,
    /// As `TermsFirst`, but by node it is given whether an agent with auxiliary wires is upright.
    Given(&'a [bool]),
}

pub struct Stance {
    /// By node: whether its principal port is on top.
    pub is_upright: Vec<bool>,
    /// By node: its layer, as far as the walk can tell.
    pub levels: Vec<i64>,
    /// By node: the port from which the walk came to it.
    pub parents: Vec<Option<End>>,
    /// The nodes, as the walk met them.
    pub order: Vec<usize>,
}

struct Walker<'a> {
    diagram: &'a Diagram,
    walk: Walk<'a>,
    stance: Stance,
    seen: Vec<bool>,
    /// The ports to go on from, most urgent first: down to a term, down to a port, and up.
    pending: [VecDeque<End>; 3],
}

impl Stance {
    pub fn new(diagram: &Diagram, root: Option<usize>, walk: Walk) -> Stance {
        let count = diagram.nodes.len();
        let (levels, parents) = (vec![0; count], vec![None; count]);
        let stance = Stance { is_upright: vec![false; count], levels, parents, order: Vec::new() };
        let mut walker = Walker { diagram, walk, stance, seen: vec![false; count], pending: <_>::default() };
        let [top, bottom] = &diagram.border;
        top.iter().chain(bottom).for_each(|&node| walker.seen[node] = true);
        bottom.iter().for_each(|&node| walker.stance.is_upright[node] = true);
        let first = root.into_iter().chain(top.iter().copied().filter(|&node| Some(node) != root));
        first.for_each(|node| walker.start(node, false));
        let in_pair =
            |&node: &usize| diagram.nodes[node].is_agent() && diagram.is_active(End { node, port: 0 });
        let pairs = (0..count).filter(in_pair);
        for node in diagram.roots.iter().copied().chain(pairs) {
            if !walker.seen[node] {
                walker.start(node, false);
            }
        }
        bottom.iter().for_each(|&node| walker.start(node, true));
        for node in 0..count {
            if !walker.seen[node] {
                walker.start(node, diagram.nodes[node].shape != Shape::Name);
            }
        }
        walker.stance
    }

    pub fn is_on_top(&self, end: End) -> bool {
        (end.port == 0) == self.is_upright[end.node]
    }

    /// The nodes of data that have their subterms above them.
    pub fn upside_down_trees(&self, diagram: &Diagram) -> usize {
        let is_one = |&node: &usize| {
            diagram.nodes[node].forks_data()
                && !self.is_upright[node]
                && !diagram.is_active(End { node, port: 0 })
        };
        (0..diagram.nodes.len()).filter(is_one).count()
    }
}

impl Walker<'_> {
    fn start(&mut self, node: usize, is_upright: bool) {
        self.visit(node, self.given(node).unwrap_or(is_upright));
        while let Some(near) = self.pending.iter_mut().find_map(VecDeque::pop_front) {
            let far = self.diagram.peer(near);
            if self.seen[far.node] {
                continue;
            }
            let rises = self.stance.is_on_top(near);
            // A tree grows downwards even if its wire has to turn over for that.
            let is_tree = far.port == 0 && near.port > 0 && self.diagram.nodes[far.node].forks_data();
            let straight = (far.port == 0) != rises;
            let is_upright = self.given(far.node).unwrap_or(is_tree || straight);
            let step = i64::from(is_upright == straight) * if rises { -1 } else { 1 };
            self.stance.levels[far.node] = self.stance.levels[near.node] + step;
            self.stance.parents[far.node] = Some(near);
            self.visit(far.node, is_upright);
        }
    }

    fn given(&self, node: usize) -> Option<bool> {
        match self.walk {
            Walk::Given(is_upright) if self.diagram.nodes[node].auxiliary_wires() > 0 => {
                Some(is_upright[node])
            }
            _ => None,
        }
    }

    fn visit(&mut self, node: usize, is_upright: bool) {
        self.seen[node] = true;
        self.stance.is_upright[node] = is_upright;
        self.stance.order.push(node);
        for near in self.diagram.nodes[node].wired_ports().map(|port| End { node, port }) {
            let to_term = self.diagram.peer(near).port == 0;
            match self.walk {
                _ if self.diagram.is_active(near) => self.pending[0].push_front(near),
                _ if self.stance.is_on_top(near) => self.pending[2].push_back(near),
                Walk::TermsFirst | Walk::Given(_) => self.pending[usize::from(!to_term)].push_back(near),
                Walk::LastPortFirst => self.pending[1].push_front(near),
            }
        }
    }
}
