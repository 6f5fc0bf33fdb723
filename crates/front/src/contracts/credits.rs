//! Finds the fewest spare cells that each function needs, and the cycles of calls. Nothing here is trusted.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use reknit_core::Symbol;
use rustc_hash::FxHashMap;

use super::ledger::{APPLIED, Ledger};

/// The need of a function that takes ever more cells.
pub(super) const ENDLESS: u64 = u64::MAX;

/// What is claimed of one function.
#[derive(Clone, Default)]
pub(super) struct Claim {
    /// By size, the spare cells that a call needs.
    pub needs: BTreeMap<usize, u64>,
    /// By size, the branch that needs them; for [`APPLIED`], the number of a value.
    pub causes: BTreeMap<usize, usize>,
    /// No function calls one of a higher rank.
    pub rank: usize,
}

impl Claim {
    pub fn need(&self, size: usize) -> u64 {
        self.needs.get(&size).copied().unwrap_or(0)
    }

    pub fn total(&self) -> u64 {
        self.needs.values().fold(0, |sum, &need| sum.saturating_add(need))
    }
}

/// Claims for all that some functions can reach.
#[derive(Clone)]
pub(super) struct Certificate {
    pub claims: FxHashMap<Symbol, Claim>,
    /// Those functions, nearest first.
    pub reached: Vec<Symbol>,
    /// The functions that any of them makes a value of. An application may call each.
    pub values: Vec<Symbol>,
}

pub(super) fn solve(ledger: &Ledger, roots: &[Symbol]) -> Certificate {
    let mut graph = DiGraph::<Symbol, ()>::new();
    let (mut nodes, mut values) = (FxHashMap::default(), BTreeSet::new());
    let mut node = |graph: &mut DiGraph<Symbol, ()>, symbol| {
        *nodes.entry(symbol).or_insert_with(|| graph.add_node(symbol))
    };
    let applied = node(&mut graph, APPLIED);
    roots.iter().for_each(|&root| _ = node(&mut graph, root));
    let mut next = 1;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for branch in &ledger.functions[&graph[caller]].branches {
            let calls = branch.calls.iter().map(|&(callee, _)| (caller, callee));
            for (from, to) in calls.chain(branch.values.iter().map(|&value| (applied, value))) {
                let to = node(&mut graph, to);
                graph.add_edge(from, to, ());
            }
            values.extend(&branch.values);
        }
        next += 1;
    }
    let mut certificate = Certificate {
        claims: graph.node_weights().map(|&symbol| (symbol, Claim::default())).collect(),
        reached: graph.node_weights().copied().skip(1).collect(),
        values: values.into_iter().collect(),
    };
    for (rank, cycle) in kosaraju_scc(&graph).into_iter().enumerate() {
        let members: BTreeSet<_> = cycle.into_iter().collect();
        let (mut stale, mut round) = (members.clone(), 0);
        while !stale.is_empty() {
            // A need that still rises when it has been through all members feeds on itself.
            let is_endless = round > members.len();
            for member in std::mem::take(&mut stale) {
                if certificate.raise(ledger, graph[member], rank, is_endless) {
                    let callers = graph.neighbors_directed(member, petgraph::Incoming);
                    stale.extend(callers.filter(|caller| members.contains(caller)));
                }
            }
            round += 1;
        }
    }
    certificate
}

impl Certificate {
    /// Says whether the function needs more than was thought.
    fn raise(&mut self, ledger: &Ledger, symbol: Symbol, rank: usize, is_endless: bool) -> bool {
        let wants: Vec<BTreeMap<usize, u64>> = match ledger.functions.get(&symbol) {
            None => self.values.iter().map(|value| self.claims[value].needs.clone()).collect(),
            Some(function) => (function.branches.iter())
                .map(|branch| {
                    let mut wanted = BTreeMap::<usize, u64>::new();
                    let handed = branch.calls.iter().flat_map(|(callee, _)| &self.claims[callee].needs);
                    let built = branch.made.iter().map(|cell| (&cell.size, &1));
                    for (&size, &count) in handed.chain(built) {
                        let sum = wanted.entry(size).or_default();
                        *sum = sum.saturating_add(count);
                    }
                    if let Some(sum) = branch.taken.and_then(|cell| wanted.get_mut(&cell.size)) {
                        *sum -= u64::from(*sum != ENDLESS);
                    }
                    wanted
                })
                .collect(),
        };
        let (claim, mut has_risen) = (self.claims.entry(symbol).or_default(), false);
        claim.rank = rank;
        for (cause, wanted) in wants.into_iter().enumerate() {
            for (size, count) in wanted {
                if count > claim.need(size) {
                    claim.needs.insert(size, if is_endless { ENDLESS } else { count });
                    // A cause that only passes an endless need on would hide the one that makes it.
                    if count != ENDLESS || !claim.causes.contains_key(&size) {
                        claim.causes.insert(size, cause);
                    }
                    has_risen = true;
                }
            }
        }
        has_risen
    }
}
