//! Frees terms. These walks may follow a failed allocation, so their stacks run through the nodes.

use reknit_core::Symbol;
use rustc_hash::FxHashMap;

use crate::merger::hub_of;
use crate::{Graph, Id, Kind};

/// How many symbols a census names.
const CENSUS_LENGTH: usize = 8;

impl Graph {
    /// Visits a loose end and each node of the term there. The visitor may remove the node.
    fn visit_term(&mut self, end: Id, mut visit: impl FnMut(&mut Graph, Id)) {
        self.node(end).next = None;
        let mut top = Some(end);
        while let Some(node) = top {
            top = self.node(node).next;
            for port in usize::from(node != end)..self.ports(node) {
                if let Some(child) = self.term_at(node.port(port)) {
                    self.node(child).next = top.replace(child);
                }
            }
            visit(self, node);
        }
    }

    pub(crate) fn free_term(&mut self, end: Id) {
        self.visit_term(end, Graph::remove);
    }

    /// Frees all but the terms at these loose ends.
    pub(crate) fn keep_only(&mut self, ends: impl Iterator<Item = Id>) {
        self.start_walk();
        for end in ends {
            self.visit_term(end, |graph, node| {
                graph.mark(node);
                if graph.kind(node) == Some(Kind::Agent(Symbol::MERGER_INLET)) {
                    graph.mark(hub_of(graph, node));
                }
            });
        }
        for node in self.ids() {
            if self.kind(node).is_some() && !self.is_marked(node) {
                self.remove(node);
            }
        }
    }

    /// The commonest symbols, with exact counts.
    pub(crate) fn census(&self) -> Vec<(Symbol, u64)> {
        let mut counts = FxHashMap::<Symbol, u64>::default();
        for (_, kind) in self.nodes() {
            if let Kind::Agent(symbol) = kind {
                *counts.entry(symbol).or_default() += 1;
            }
        }
        let mut census: Vec<_> = counts.into_iter().collect();
        census.sort_unstable_by_key(|&(symbol, count)| (std::cmp::Reverse(count), symbol));
        census.truncate(CENSUS_LENGTH);
        census
    }
}
