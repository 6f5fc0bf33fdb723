//! Takes one step after another, until each state has ended.

use std::sync::Arc;

use reknit_core::{RuleBook, Symbol};

use super::explorer::Explorer;
use super::graph::{Class, Item, Port, Stage};
use super::state::State;
use crate::slow_path::Obstacle;
use crate::{Callee, Cause, End, Function, Library, Target, facts};

/// The function, before any pass.
pub(crate) fn explore(library: &mut Library, book: &RuleBook, callee: Callee) -> Function {
    let mut explorer = Explorer::new(library, book, callee);
    explorer.run();
    let mut function = explorer.code.function;
    function.weighs = library.settings.weighs;
    function.premises.sort_unstable();
    function.premises.dedup();
    function
}

impl Explorer<'_> {
    fn run(&mut self) {
        let body = self.code.block();
        self.code.end(0, End::Poll(body));
        let state = match &*Arc::clone(&self.target) {
            Target::Function(shape) => State::of_shape(self.book, shape).at(body),
            Target::Entry(symbol) => self.open_entry(State::of_pair().at(body), *symbol),
            Target::Link => unreachable!("the linker is not made of rules"),
        };
        self.advance(state);
        while let Some((_, states)) = self.waiting.pop_first() {
            for state in self.join(states) {
                self.step(state);
            }
        }
    }

    /// Takes the steps that need no test, and lets the state wait for its next one.
    pub(super) fn advance(&mut self, mut state: State) {
        loop {
            if !self.budget.spend(state.graph.bound(), self.code.size) {
                return self.bail(&state, Cause::Untried);
            }
            state.graph.compact();
            let roots = state.graph.roots();
            let provenance = self.code.provenance;
            let steps = roots.into_iter().filter(|&(a, b)| self.take_free_step(&mut state, a, b)).count();
            self.code.provenance = provenance;
            if steps == 0 {
                break;
            }
        }
        self.release_idle_holds(&mut state);
        self.reclaim_holds(&mut state);
        match self.choose(&state) {
            Some(task) => {
                let stage = state.graph.agent(task.node).map_or(Stage::Fresh, |agent| agent.stage);
                self.waiting.entry((task.path, stage)).or_default().push(state);
            }
            None => self.finish(state),
        }
    }

    fn take_free_step(&mut self, state: &mut State, a: usize, b: usize) -> bool {
        [(a, b), (b, a)].into_iter().any(|(node, other)| {
            let is_pair = state.graph.child(Port::principal(node)) == Some(other);
            match state.graph.item(node) {
                _ if !is_pair || matches!(state.graph.item(other), Item::Gone) => false,
                Item::Result(..) => self.unbox_result(state, node, other),
                Item::Agent(agent) if agent.stage != Stage::Fresh => false,
                Item::Agent(agent) if matches!(agent.symbol, Symbol::DUP | Symbol::ERASER) => {
                    self.work_for(state, node, None);
                    self.share_freely(state, node, other)
                }
                Item::Agent(_) => self.match_structures(state, node, other),
                _ => false,
            }
        })
    }

    fn step(&mut self, mut state: State) {
        let Some(task) = self.choose(&state) else { return self.finish(state) };
        self.work_for(&state, task.node, None);
        self.end_holds(&mut state, task.node);
        self.vacate_elements(&mut state, task.node);
        let unfoldings = self.room().unfoldings();
        let stalled = state.graph.agent(task.node).filter(|agent| agent.is_stalled);
        if stalled.is_some_and(|agent| agent.stage == Stage::Root) {
            // Its integer is to come from a caller. The linker would only call the function again.
            self.bail(&state, Cause::Untried);
        } else if stalled.is_some() || task.is_link {
            let obstacle = match (state.graph.symbol(task.node), state.graph.word(task.other)) {
                _ if stalled.is_some() => Some(Obstacle::Integer),
                (Some(Symbol::MERGER), _) => Some(Obstacle::Merger),
                // This only hands a result over.
                (_, Some((_, Class::Waiter))) => None,
                _ => Some(Obstacle::UnknownPair),
            };
            obstacle.into_iter().for_each(|obstacle| self.note_slow_path(&state, task.node, obstacle));
            self.wake_stalled(&mut state);
            self.link(state, task.node);
        } else if state.graph.agent(task.node).is_some_and(|agent| agent.lineage.len() > unfoldings) {
            if state.graph.acts(task.node) {
                self.call(state, task.node, None)
            } else {
                self.link(state, task.node)
            }
        } else if let Some(operation) =
            state.graph.symbol(task.node).and_then(|symbol| facts::array_operation(self.book, symbol))
        {
            let operation = operation.rely(&mut self.code.function.premises);
            self.reach_into_array(state, task.node, operation);
        } else if let Some(symbol) = state.graph.symbol(task.node)
            && let Some(outputs) = self.direct_primitive(symbol)
        {
            let outputs = outputs.rely(&mut self.code.function.premises);
            self.call_primitive(state, task.node, symbol, outputs);
        } else if state.graph.known_symbol(task.other).is_some() {
            self.meet_agent(state, task.node, task.other);
        } else {
            self.meet_word(state, task.node, task.other);
        }
    }
}
