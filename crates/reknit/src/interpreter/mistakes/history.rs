//! What is remembered of earlier statements, for the sake of messages.

use std::collections::VecDeque;

use reknit_core::{Net, Port, RuleBook, Span, Symbol};
use reknit_front::{Action, Diagnostic, Name, Statement};
use reknit_infer::Flow;
use rustc_hash::{FxHashMap, FxHashSet};

use super::held::Held;
use crate::interpreter::names::NameId;

/// A long session forgets the names that have ended, rather than grow.
const REMEMBERED_NAMES: usize = 1 << 16;
/// The most agents and wires of a net that is remembered.
const REMEMBERED_PARTS: usize = 512;
/// The most statements that are remembered.
const REMEMBERED_STATEMENTS: usize = 64;

/// How the last life of a name ended.
#[derive(Clone, Copy, Debug)]
pub enum Ending {
    /// A net took what it held, at this occurrence.
    UsedUp(Span),
    /// It was freed, or its net failed.
    Dropped,
}

#[derive(Default)]
pub struct History {
    pub(super) warnings: Vec<Diagnostic>,
    endings: FxHashMap<Box<str>, Ending>,
    /// The last net; empty if it is large.
    pub(super) last_net: Option<(Span, Net)>,
    /// The latest small nets and `free`s, for a second run that looks for a failed call.
    pub(in crate::interpreter) script: VecDeque<Statement>,
    /// By symbol, one of its agents in the last net that has one.
    agents: FxHashMap<Symbol, Span>,
    /// The results of earlier nets that the last one took in.
    pub(in crate::interpreter) held: Vec<Held>,
    /// The names that had nothing when they were printed.
    pub(super) asked: Vec<NameId>,
    /// Whether `free` has left a large term in the heap.
    pub(super) has_forgotten_much: bool,
    pub(super) unsearched_nets: usize,
    early_searches: u32,
    /// The leftovers that have had their warning.
    pub(super) reported: FxHashSet<[Port; 2]>,
    pub(super) flow: Flow,
}

impl History {
    pub fn note_for_replay(&mut self, action: Action, span: Span) {
        if self.script.len() == REMEMBERED_STATEMENTS {
            self.script.pop_front();
        }
        self.script.push_back(Statement { action, span });
    }

    pub fn note_net(&mut self, net: Net, free: &[Name], span: Span) {
        let mut recent = [None; 8];
        for node in &net.nodes {
            // A long literal has few symbols, and should not pay for a hash of each agent.
            if recent[node.symbol.index() % recent.len()].replace(node.symbol) != Some(node.symbol) {
                self.agents.insert(node.symbol, node.span);
            }
        }
        // A large literal should not be held twice while it is reduced.
        let is_small = net.nodes.len() + net.wires.len() <= REMEMBERED_PARTS;
        if is_small && free.len() <= REMEMBERED_PARTS {
            self.note_for_replay(Action::Net { net: net.clone(), free: free.to_vec() }, span);
        } else {
            self.script.clear();
        }
        self.last_net = Some((span, if is_small { net } else { Net::default() }));
    }

    pub fn note_ending(&mut self, name: &str, ending: Ending) {
        if self.endings.len() == REMEMBERED_NAMES {
            self.endings.clear();
        }
        self.endings.insert(name.into(), ending);
    }

    /// After a recovery, which drops all leftovers.
    pub fn forget_leftovers(&mut self) {
        self.reported.clear();
        self.has_forgotten_much = false;
    }

    pub(super) fn ending(&self, name: &str) -> Option<Ending> {
        self.endings.get(name).copied()
    }

    pub(super) fn last_span(&self) -> Span {
        self.last_net.as_ref().map_or(Span::NONE, |(span, _)| *span)
    }

    /// Where a net last had an agent of this symbol.
    pub(super) fn agent(&self, symbol: Symbol) -> Option<Span> {
        self.agents.get(&symbol).copied()
    }

    pub(super) fn may_search_early(&mut self, most: u32) -> bool {
        self.early_searches = self.early_searches.saturating_add(1);
        self.early_searches <= most
    }

    pub(super) fn flow(&mut self, book: &RuleBook) -> &Flow {
        self.flow.update(book);
        &self.flow
    }
}
