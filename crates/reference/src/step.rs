//! Stepping by hand, for traces, profiles and measured peaks.

use std::sync::Arc;

use reknit_core::primitive::Outside;
use reknit_core::{Control, Rng, Rule, RuleBook, Run, Stop, Symbol};

use crate::interact::{Action, Status};
use crate::{Graph, Id, ReferenceEngine};

/// Two nodes whose principal ports are joined. It stays valid until it is fired.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pair(pub [Id; 2]);

/// What one interaction did.
#[derive(Clone, Debug)]
pub struct Step {
    /// The rule; none for a step of a merger, for a primitive that has no rule, and for `Dup` or `Eraser` on an array.
    pub rule: Option<Arc<Rule>>,
    /// That primitive, `Dup` or `Eraser`.
    pub primitive: Option<Symbol>,
    /// An index into the rule's branches.
    pub branch: usize,
    /// The nodes that went, by the rule's [`Side`](reknit_core::Side); a primitive, a merger or its inlet is on the
    /// left. The integers on the rule's `int` ports went too. An array that a wildcard takes lives on.
    pub consumed: [Id; 2],
    /// The new agents, by the branch's [`NodeId`](reknit_core::NodeId). None has a consumed node's id.
    /// Each integer of the branch is a new node too, and is not listed.
    pub created: Vec<Id>,
}

impl ReferenceEngine {
    /// The whole net, with the parts that no loose end reaches.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The agents that the latest load or interaction made, by [`NodeId`](reknit_core::NodeId).
    pub fn created(&self) -> &[Id] {
        &self.builder.agents
    }

    /// What `rand` draws from next.
    pub fn rng(&self) -> &Rng {
        &self.rng
    }

    /// The most live agents ([`Graph::agents`]) between interactions since the latest load.
    pub fn peak_agents(&self) -> u64 {
        self.peak_agents
    }

    /// The pairs that are not waiting for an integer, those that the strategy would take sooner first.
    /// Firing one leaves the others ready. Stepping knows no interface, so weak is the same as fast here.
    pub fn ready_pairs(&mut self, book: &RuleBook) -> Vec<Pair> {
        self.sort_pairs(book);
        self.graph.agenda.ready().filter_map(|node| self.pair_of(node)).collect()
    }

    /// The same as [`ready_pairs`](Self::ready_pairs), but no later call lists these pairs again: the
    /// caller must fire them, or recover.
    pub fn take_ready_pairs(&mut self, book: &RuleBook) -> Vec<Pair> {
        let pairs = self.ready_pairs(book);
        pairs.iter().flat_map(|pair| pair.0).for_each(|node| self.graph.agenda.remove(node));
        pairs
    }

    /// The first of [`ready_pairs`](Self::ready_pairs), without listing the rest.
    pub fn next_pair(&mut self, book: &RuleBook) -> Option<Pair> {
        self.sort_pairs(book);
        self.pair_of(self.graph.agenda.ready().next()?)
    }

    /// Does the interaction of a ready pair. It performs no effect. After the fault of a rule the graph is as it was.
    ///
    /// # Panics
    /// If the pair is not ready under this book.
    pub fn fire(&mut self, book: &RuleBook, pair: Pair) -> Result<Step, Stop> {
        self.fire_in(book, pair, None)
    }

    /// The same in a world for effects.
    pub fn fire_in(
        &mut self,
        book: &RuleBook,
        pair: Pair,
        outside: Option<&dyn Outside>,
    ) -> Result<Step, Stop> {
        assert_eq!(self.pair_of(pair.0[0]), Some(pair), "not an active pair");
        let action = match self.status(book, pair) {
            Status::Ready(action) => action,
            Status::Faulty(fault) => return Err(Stop::Fault(fault)),
            Status::Waiting(_) => panic!("the pair is waiting for an integer"),
        };
        let primitive = match action {
            Action::Primitive([agent, _]) | Action::Array([agent, _]) => Some(self.symbol(agent)),
            Action::Rule(..) | Action::Merger(..) => None,
        };
        let run = Run { max_interactions: None, control: &Control::default(), interface: &[], outside };
        let branch = self.perform(book, &action, &run)?;
        let (rule, consumed) = match action {
            Action::Rule(rule, nodes) => (Some(rule), nodes),
            Action::Merger(_, nodes) | Action::Primitive(nodes) | Action::Array(nodes) => (None, nodes),
        };
        Ok(Step { rule, primitive, branch, consumed, created: self.created().to_vec() })
    }
}
