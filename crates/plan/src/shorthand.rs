//! Reuse in a rule with nested patterns: the cell of every agent that it matches comes free.

use std::cmp::Reverse;

use reknit_core::{CellSizes, Net, NodeId, Reuse, Shorthand, Side, Term, WaitingGuard};

use crate::{Cell, Cost};

/// How many cells of the right size are compared for one node, so that long patterns stay cheap.
const CANDIDATES: usize = 32;

/// What a branch of a written rule costs once its helpers are fused into one function.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Estimate {
    /// The branch with its names substituted. Nodes keep their numbers.
    pub net: Net,
    /// By node. Several may be reused from one side.
    pub cells: Vec<Cell>,
    /// By node, the agent of the patterns whose cell it takes.
    pub sources: Vec<Option<NodeId>>,
    /// By node, the ports that already hold their names.
    pub kept: Vec<Vec<usize>>,
    /// What it costs.
    pub cost: Cost,
}

/// The side of the pair that an agent of the patterns is on.
pub fn pattern_side(pair: &Net, node: NodeId) -> Side {
    if matches!(pair.links[0].0, Term::Node(root) if node <= root) { Side::Left } else { Side::Right }
}

/// Gives each node the free cell of its size that keeps most ports.
pub fn estimate(shorthand: &Shorthand, branch: usize, reuse: Reuse, sizes: CellSizes) -> Estimate {
    let (pair, net) = (&shorthand.pair, shorthand.branches[branch].net.substituted());
    let words = |net: &Net, node: NodeId| sizes.words(net.ports(node).len());
    let mut free: Vec<(usize, NodeId)> = (0..pair.nodes.len() as NodeId)
        .map(|node| (words(pair, node), node))
        .filter(|&(words, _)| words > 0)
        .collect();
    free.sort_unstable();
    let mut cost = Cost { wires: net.wires.len(), ..Cost::default() };
    let (mut cells, mut sources, mut kept) = (Vec::new(), Vec::new(), Vec::new());
    for node in 0..net.nodes.len() as NodeId {
        let (size, ports) = (words(&net, node), net.ports(node));
        let keeps = |old: NodeId| -> Vec<usize> {
            let same = |&port: &usize| {
                matches!(ports[port], Term::Slot(_)) && pair.ports(old).get(port) == Some(&ports[port])
            };
            (0..ports.len()).filter(same).collect()
        };
        let fitting = (free.partition_point(|&(words, _)| words < size)..free.len())
            .take_while(|&at| free[at].0 == size);
        let best = fitting.take(CANDIDATES).min_by_key(|&at| Reverse(keeps(free[at].1).len()));
        let source = best.filter(|_| reuse == Reuse::Auto).map(|at| free.remove(at).1);
        let ports_kept = source.map_or_else(Vec::new, keeps);
        cost.stores += ports.len() - ports_kept.len();
        cost.allocations += usize::from(size > 0 && source.is_none());
        cells.push(match source {
            Some(old) => Cell::Reused(pattern_side(pair, old)),
            None if size == 0 => Cell::Unboxed,
            None => Cell::Fresh,
        });
        sources.push(source);
        kept.push(ports_kept);
    }
    cost.frees = free.len();
    Estimate { net, cells, sources, kept, cost }
}

/// The calls and copies of a guard take new cells, since the pair keeps its own for the branch that follows.
pub fn estimate_guard(guard: &WaitingGuard, sizes: CellSizes) -> Estimate {
    let net = guard.net.substituted();
    let mut cost = Cost { wires: net.wires.len(), ..Cost::default() };
    let cells = (0..net.nodes.len() as NodeId).map(|node| match net.ports(node).len() {
        ports if node == guard.waiter || sizes.words(ports) == 0 => Cell::Unboxed,
        ports => {
            cost.allocations += 1;
            cost.stores += ports;
            Cell::Fresh
        }
    });
    let cells: Vec<Cell> = cells.collect();
    Estimate { sources: vec![None; cells.len()], kept: vec![Vec::new(); cells.len()], net, cells, cost }
}

/// The cells that guards have taken by the time that a branch is chosen.
pub fn guard_allocations(shorthand: &Shorthand, branch: usize, sizes: CellSizes) -> usize {
    let guards = shorthand.branches[branch].after_guards.iter();
    guards.map(|&guard| estimate_guard(&shorthand.waiting_guards[guard], sizes).cost.allocations).sum()
}
