//! Which call each agent comes of, for a backtrace.
//!
//! Chains are shared, and a call whose place is on its chain already goes back to that link. So a loop takes no
//! memory, however long it runs.

use std::sync::Arc;

use reknit_core::{Called, Net, Rule, Span, Symbol, Symbols};
use rustc_hash::FxHashMap;

use crate::Id;

/// The last link of a chain, as an index into [`Calls::links`]; none if it is empty.
pub(crate) type Chain = Option<u32>;

#[derive(Clone, Default)]
pub(crate) struct Calls {
    /// Each with the chain that it continues.
    links: Vec<(Called, Chain)>,
    known: FxHashMap<(Chain, Span, Symbol), Chain>,
    /// By node.
    chains: Vec<Chain>,
    /// That of the pair which was looked at last.
    current: Chain,
    /// The place of the `%f` in that pair.
    applied: Option<Called>,
}

impl Calls {
    fn of(&self, node: Id) -> Chain {
        self.chains.get(node.index()).copied().flatten()
    }

    /// What comes next is the work of this pair, and so of the call that made its function.
    pub fn enter(&mut self, symbols: &Symbols, pair: [(Id, Symbol); 2]) {
        let is_function_value =
            |symbol| symbols.name(symbol).starts_with('%') && symbols.helper(symbol).is_none();
        let value = pair.iter().position(|side| is_function_value(side.1));
        let is_worker = |side: &(Id, Symbol)| {
            symbols.helper(side.1).is_some() || matches!(side.1, Symbol::DUP | Symbol::ERASER)
        };
        let worker =
            (value.map(|side| 1 - side).or_else(|| pair.iter().position(is_worker))).unwrap_or_else(|| {
                let has_ports = |side: usize| symbols.arity(pair[side].1) > 0;
                let is_builtin =
                    |side: usize| pair[side].1.arithmetic().is_some() || pair[side].1 == Symbol::ZIP_CONS;
                match (0..2).find(|&side| is_builtin(side)) {
                    Some(side) => side,
                    None if has_ports(0) != has_ports(1) => usize::from(has_ports(1)),
                    None => usize::from(symbols.function_of(pair.map(|side| side.1)) != pair[0].1),
                }
            });
        self.current = self.of(pair[worker].0);
        let made = value.and_then(|side| self.of(pair[side].0)).map(|link| &self.links[link as usize].0);
        self.applied = made.filter(|call| is_function_value(call.symbol)).cloned();
    }

    /// What comes next is a top-level net.
    pub fn leave(&mut self) {
        (self.current, self.applied) = (None, None);
    }

    /// Notes the agents that have been made of the nodes of a net, or else by a primitive.
    pub fn note(&mut self, symbols: &Symbols, rule: Option<&Arc<Rule>>, net: Option<&Net>, agents: &[Id]) {
        for (index, agent) in agents.iter().enumerate() {
            let node = net.map(|net| &net.nodes[index]);
            let is_written = |node: &&reknit_core::Node| {
                symbols.is_users(node.span) && symbols.helper(node.symbol).is_none()
            };
            let call = self.applied.clone().or_else(|| {
                node.filter(is_written).map(|node| Called {
                    symbol: node.symbol,
                    span: node.span,
                    rule: rule.cloned(),
                })
            });
            let chain = call.map_or(self.current, |call| self.continued(call));
            self.chains.resize(self.chains.len().max(agent.index() + 1), None);
            self.chains[agent.index()] = chain;
        }
    }

    fn continued(&mut self, call: Called) -> Chain {
        let key = (self.current, call.span, call.symbol);
        if let Some(&chain) = self.known.get(&key) {
            return chain;
        }
        let is_same = |&link: &u32| {
            (self.links[link as usize].0.span, self.links[link as usize].0.symbol) == (key.1, key.2)
        };
        let earlier = self.links_of_current().find(is_same);
        let link = earlier.unwrap_or_else(|| {
            self.links.push((call, self.current));
            self.links.len() as u32 - 1
        });
        self.known.insert(key, Some(link));
        Some(link)
    }

    fn links_of_current(&self) -> impl Iterator<Item = u32> {
        std::iter::successors(self.current, |&link| self.links[link as usize].1)
    }

    pub fn backtrace(&self) -> Vec<Called> {
        self.links_of_current().map(|link| self.links[link as usize].0.clone()).collect()
    }
}
