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
            let mut from = node.port(usize::from(node != end));
            while let Some(socket) = self.next_port(from) {
                if let Some(child) = self.term_at(socket) {
                    self.node(child).next = top.replace(child);
                }
                from = socket.next();
            }
            visit(self, node);
        }
    }

    pub(crate) fn free_term(&mut self, end: Id) {
        self.visit_term(end, Graph::remove);
        self.free_unused_shelves();
    }

    pub(crate) fn free_unused_shelves(&mut self) {
        while let Some(shelf) = self.arrays.unused {
            self.arrays.unused = self.node(shelf).next;
            self.visit_term(shelf, Graph::remove);
        }
    }

    /// Frees all but the terms at these loose ends.
    pub(crate) fn keep_only(&mut self, ends: impl Iterator<Item = Id>) {
        self.free_unused_shelves();
        self.start_walk();
        // A shelf goes with the last array that has it.
        for node in self.ids() {
            if self.kind(node) == Some(Kind::Shelf) {
                self.visit_term(node, Graph::mark);
            }
        }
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
        self.free_unused_shelves();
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
