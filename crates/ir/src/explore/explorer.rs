//! What all steps work on.

use std::collections::BTreeMap;
use std::sync::Arc;

use reknit_core::{RuleBook, Span, Symbol, SymbolKind};

use super::graph::{Path, Stage};
use super::state::State;
use crate::budget::{Budget, Room, source_size};
use crate::builder::Builder;
use crate::slow_path::{Obstacle, SlowPath};
use crate::summary::Summary;
use crate::{Callee, Event, Library, Pass, Planned, Premise, Spot, Step, Target};

pub(super) struct Explorer<'a> {
    pub library: &'a mut Library,
    pub book: &'a RuleBook,
    pub code: Builder,
    pub budget: Budget,
    pub target: Arc<Target>,
    /// The cycle of the call graph that the function is in.
    cycle: Option<Symbol>,
    pub waiting: BTreeMap<(Path, Stage), Vec<State>>,
}

impl<'a> Explorer<'a> {
    pub fn new(library: &'a mut Library, book: &'a RuleBook, callee: Callee) -> Explorer<'a> {
        let target = Arc::clone(library.target(callee));
        let (cycle, source) = match &*target {
            Target::Function(shape) => {
                let summary = library.summary(book, shape.symbol);
                let sole = shape.partner().and_then(|partner| library.rule(book, shape.symbol, partner));
                (summary.cycle, sole.map_or(summary.source, |planned| source_size(&planned.rule)))
            }
            target => (None, target.symbol().map_or(0, |symbol| book.symbols.arity(symbol))),
        };
        let (code, budget) = (
            Builder::new(callee, &target, &library.unshareable_leaves),
            Budget::new(source, &library.account),
        );
        Explorer { library, book, code, budget, target, cycle, waiting: BTreeMap::new() }
    }

    pub fn room(&self) -> Room {
        self.budget.room(self.code.size)
    }

    pub fn has(&self, pass: Pass) -> bool {
        self.library.settings.passes.has(pass)
    }

    pub fn note_slow_path(&mut self, state: &State, node: usize, obstacle: Obstacle) {
        let Some((all, agent)) = self.library.slow_paths.clone().zip(state.graph.agent(node)) else { return };
        let planned = match agent.maker {
            Some([a, b]) => self.library.rule(self.book, a, b),
            None => self.library.own_rules(self.book, agent.symbol).guess().first().cloned(),
        };
        planned.into_iter().for_each(|planned| {
            all.add(SlowPath { rule: Arc::clone(&planned.rule), agent: agent.symbol, obstacle })
        });
    }

    /// Charges the code that follows to an agent, and to its rule if that is known.
    pub fn work_for(&mut self, state: &State, node: usize, rule: Option<Span>) {
        let Some(agent) = state.graph.agent(node).filter(|_| self.library.keeps_provenance) else { return };
        let (steps, mut maker) = (&mut self.code.function.provenances, agent.provenance);
        let mut step = Step { agent: agent.symbol, rule };
        if self.book.symbols.helper(agent.symbol).is_some()
            && let Some((outer, made)) = steps.get(maker)
        {
            // A helper only carries on the step that made it.
            (maker, step) = (outer, Step { rule: rule.or(made.rule), ..made });
        }
        self.code.provenance = steps.add(maker, step);
    }

    /// Whether the event gets code. Each one may double all that follows, so a large function bails instead.
    pub fn provides_for(&self, spot: Spot, event: Event) -> bool {
        self.room() <= Room::Scarce && self.library.profile.is_common(spot, event)
    }

    pub fn summary(&mut self, symbol: Symbol) -> Arc<Summary> {
        self.library.summary(self.book, symbol)
    }

    /// The rule for a pair, on which the function now rests.
    pub fn rule(&mut self, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        self.code.function.premises.push(Premise::Pair([a, b]));
        self.library.rule(self.book, a, b)
    }

    /// Whether a number or an agent without ports may stand where a frozen word may.
    pub fn is_shareable(&self, leaf: Symbol) -> bool {
        !self.code.function.unshareable_leaves.contains(&leaf)
    }

    pub fn is_tuple(&self, symbol: Symbol) -> bool {
        self.book.symbols.kind(symbol) == SymbolKind::Tuple
    }

    pub fn words(&self, symbol: Symbol) -> u32 {
        self.library.settings.sizes.words(self.book.symbols.arity(symbol)) as u32
    }

    /// Whether a call of this symbol can come round to the function again.
    pub fn is_recursive(&mut self, symbol: Symbol) -> bool {
        self.cycle.is_some() && self.summary(symbol).cycle == self.cycle
    }
}
