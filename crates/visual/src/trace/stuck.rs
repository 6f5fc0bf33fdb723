//! Why a net without a ready pair is no result.

use reknit_reference::{Id, Kind};
use rustc_hash::FxHashMap;

use super::Trace;
use crate::diagram::is_operation;

/// The most agents that a sentence names.
const LISTED: usize = 4;

impl Trace {
    /// A deadlock, or else a pair that waits for an input.
    pub(super) fn obstacle(&mut self) -> Option<String> {
        let (nodes, mut awaited, mut waiting) = (self.by_age(), FxHashMap::default(), Vec::new());
        for &node in &nodes {
            let Ok(suppliers) = self.now.engine.awaited_by(&self.book, node) else { continue };
            // A merger with two open inputs is not held up by one of them.
            awaited.extend(<[Id; 1]>::try_from(suppliers).ok().map(|[supplier]| (node, supplier)));
            let graph = self.now.engine.graph();
            let is_in_pair = graph.is_principal(node.port(0)) && graph.term_at(node.port(0)).is_some();
            waiting.extend((is_in_pair || self.is_matching(node)).then_some(node));
        }
        for &start in &nodes {
            let (mut chain, mut node) = (Vec::new(), start);
            while let Some(next) = awaited.remove(&node) {
                chain.push(std::mem::replace(&mut node, next));
            }
            if let Some(first) = chain.iter().position(|&passed| passed == node) {
                return Some(format!(
                    "a deadlock, in a vicious circle through {}",
                    self.listing(&chain[first..])
                ));
            }
        }
        let is_stuck = !waiting.is_empty() && self.interface.is_none();
        is_stuck.then(|| format!("nothing gives the input that {} must wait for", self.listing(&waiting)))
    }

    /// The functions among these nodes, since data only carries a wait along; without any, the data.
    fn listing(&self, nodes: &[Id]) -> String {
        let symbols = &self.book.symbols;
        let agents = nodes.iter().filter_map(|&node| match self.now.engine.graph().kind(node) {
            Some(Kind::Agent(symbol)) => Some(symbol),
            _ => None,
        });
        let has_function = agents.clone().any(|symbol| is_operation(symbols, symbol));
        let named = agents.filter(|&symbol| !has_function || is_operation(symbols, symbol));
        let mut names: Vec<String> = named.map(|symbol| format!("`{}`", symbols.name(symbol))).collect();
        names.sort_unstable();
        names.dedup();
        if names.len() > LISTED {
            names.splice(LISTED - 1.., ["others".to_owned()]);
        }
        let last = names.pop().unwrap_or_default();
        if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
    }
}
