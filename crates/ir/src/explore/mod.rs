//! Runs the rules on a symbolic net, and leaves code for what only a run can decide.
//!
//! A [`State`] is a net in which some terms are words in registers. Each step takes one pair of it:
//!
//! | pair | step |
//! | --- | --- |
//! | two agents | `rewrite` applies the rule, at no cost at run time |
//! | an agent and a word | `dispatch` tests the word, and has a state for each answer; or `call` |
//! | `Dup` or `Eraser` | `share` |
//! | a primitive of arrays | `array` |
//! | two words | a call of the linker |
//!
//! `choose` says which pair is next. States wait in the order of their next pairs, so those that came
//! from one test meet again, and `join` makes them one where that loses nothing. An agent gets a cell
//! only when `build` must make a word of it.

mod array;
mod bail;
mod build;
mod call;
mod choose;
mod dispatch;
mod expr;
mod graph;
mod guess;
mod join;
mod number;
mod rewrite;
mod share;
mod state;
mod variant;

use std::collections::BTreeMap;
use std::sync::Arc;

use reknit_core::{RuleBook, Symbol, SymbolKind};

use crate::detour::{Detour, Obstacle};
use rustc_hash::FxHashMap;

use crate::traits::Traits;
use crate::{
    Block, BlockId, Callee, Cause, End as Exit, Event, Function, Inst, Library, Op, Planned, Spot, Target,
    Val, Var,
};
pub use bail::unstarted;
use graph::{Class, Kind, Path, Stage};
use state::State;

/// Past so many instructions, a function takes in only what leaves no call. Past twice as many, nothing. Past
/// four times as many, even arithmetic and patterns are unfolded only in its own rules.
const BUDGET: usize = 1200;
/// When its steps have gone through so many nodes, all that is left bails, so that any rules compile quickly.
const WORK: usize = 3_000_000;
/// What a step costs beside its nodes.
const STEP: usize = 32;
/// An agent that took so many rules to make is left to the run. Those rules may never end.
const UNFOLDINGS: usize = 48;

struct Explorer<'a> {
    library: &'a mut Library,
    book: &'a RuleBook,
    function: Function,
    target: Arc<Target>,
    /// The cycle of the call graph that the function is in.
    cycle: Option<Symbol>,
    /// Whether `Dup` and `Eraser` may take a closed term as a whole.
    shares: bool,
    waiting: BTreeMap<(Path, Stage), Vec<State>>,
    size: usize,
    work: usize,
    locals: u32,
    /// For the bits of a float, the halves that they were joined from; and for halves, the bits that they are of.
    halves: FxHashMap<Val, [Val; 2]>,
    wholes: FxHashMap<[Val; 2], Val>,
    /// For a half that was cut from bits, those bits and which half it is.
    cuts: FxHashMap<Val, (Val, usize)>,
}

/// The function, before any pass.
pub(crate) fn explore(library: &mut Library, book: &RuleBook, callee: Callee) -> Function {
    let target = Arc::clone(library.target(callee));
    let function = Function {
        callee,
        results: target.results(),
        blocks: Vec::new(),
        carrier: None,
        vars: 0,
        sources: Vec::new(),
        residues: Vec::new(),
        rules: Vec::new(),
    };
    let cycle =
        if let Target::Function(shape) = &*target { library.traits(book, shape.symbol).cycle } else { None };
    let (shares, waiting) = (library.shares(book), BTreeMap::new());
    let mut explorer = Explorer {
        library,
        book,
        function,
        target,
        cycle,
        shares,
        waiting,
        size: 0,
        work: 0,
        locals: 0,
        halves: FxHashMap::default(),
        wholes: FxHashMap::default(),
        cuts: FxHashMap::default(),
    };
    explorer.run();
    explorer.function.rules.sort_unstable();
    explorer.function.rules.dedup();
    explorer.function
}

impl Explorer<'_> {
    fn run(&mut self) {
        let (top, body) = (self.block(), self.block());
        self.function.blocks[top].params = (0..self.target.params()).map(|_| self.function.var()).collect();
        self.end(top, Exit::Poll(body));
        let state = match &*Arc::clone(&self.target) {
            Target::Function(shape) => {
                let book = self.book;
                State::of_shape(book, shape, &mut |bits| self.lasting_halves(body, bits)).at(body)
            }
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
    fn advance(&mut self, mut state: State) {
        loop {
            self.work += STEP + state.graph.bound();
            if self.work > WORK {
                return self.bail(&state, Cause::Untried);
            }
            state.graph.compact();
            let roots = state.graph.roots();
            let steps = roots.into_iter().filter(|&(a, b)| self.take_free_step(&mut state, a, b)).count();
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
            let is_pair = state.graph.child(graph::End::principal(node)) == Some(other);
            match state.graph.kind(node) {
                _ if !is_pair || matches!(state.graph.kind(other), Kind::Gone) => false,
                Kind::Result(..) => self.unbox_result(state, node, other),
                Kind::Agent(agent) if agent.stage != Stage::Fresh => false,
                Kind::Agent(agent) if matches!(agent.symbol, Symbol::DUP | Symbol::ERASER) => {
                    self.share_freely(state, node, other)
                }
                Kind::Agent(_) => self.match_structures(state, node, other),
                _ => false,
            }
        })
    }

    fn step(&mut self, mut state: State) {
        let Some(task) = self.choose(&state) else { return self.finish(state) };
        let unfoldings = if self.size < 4 * BUDGET { UNFOLDINGS } else { 1 };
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
            obstacle.into_iter().for_each(|obstacle| self.note_detour(&state, task.node, obstacle));
            self.wake_stalled(&mut state);
            self.link(state, task.node);
        } else if state.graph.agent(task.node).is_some_and(|agent| agent.lineage.len() > unfoldings) {
            if state.graph.acts(task.node) {
                self.call(state, task.node, None)
            } else {
                self.link(state, task.node)
            }
        } else if let Some(operation) =
            state.graph.symbol(task.node).and_then(|symbol| self.array_operation(symbol))
        {
            self.reach_into_array(state, task.node, operation);
        } else if state.graph.agent(task.other).is_some() {
            self.meet_agent(state, task.node, task.other);
        } else {
            self.meet_word(state, task.node, task.other);
        }
    }

    fn note_detour(&mut self, state: &State, node: usize, obstacle: Obstacle) {
        let Some((all, agent)) = self.library.detours.clone().zip(state.graph.agent(node)) else { return };
        let planned = match agent.maker {
            Some([a, b]) => self.library.rule(self.book, a, b),
            None => self.library.own_rules(self.book, agent.symbol).into_iter().next(),
        };
        planned.into_iter().for_each(|planned| {
            all.add(Detour { rule: Arc::clone(&planned.rule), agent: agent.symbol, obstacle })
        });
    }

    fn block(&mut self) -> BlockId {
        self.size += 1;
        self.function.blocks.push(Block {
            params: Vec::new(),
            code: Vec::new(),
            end: Exit::Return(Vec::new()),
        });
        self.function.blocks.len() - 1
    }

    fn end(&mut self, block: BlockId, end: Exit) {
        self.function.blocks[block].end = end;
    }

    fn emit_many(&mut self, block: BlockId, op: Op, args: &[Val], results: usize) -> Vec<Val> {
        let results: Vec<Var> = (0..results).map(|_| self.function.var()).collect();
        let vals = results.iter().copied().map(Val::Var).collect();
        self.size += usize::from(!matches!(op, Op::Count(_) | Op::Keep(_) | Op::Half(_) | Op::Join));
        self.function.blocks[block].code.push(Inst { results, op, args: args.to_vec() });
        vals
    }

    fn emit(&mut self, block: BlockId, op: Op, args: &[Val]) {
        self.emit_many(block, op, args, 0);
    }

    fn define(&mut self, block: BlockId, op: Op, args: &[Val]) -> Val {
        self.emit_many(block, op, args, 1)[0]
    }

    /// Whether the event gets code. Each one may double all that follows, so a large function bails instead.
    fn provides_for(&self, spot: Spot, event: Event) -> bool {
        self.size < 2 * BUDGET && self.library.profile.is_common(spot, event)
    }

    fn traits(&mut self, symbol: Symbol) -> Arc<Traits> {
        self.library.traits(self.book, symbol)
    }

    /// The rule for a pair, on which the function now rests.
    fn rule(&mut self, a: Symbol, b: Symbol) -> Option<Arc<Planned>> {
        self.function.rules.push([a, b]);
        // The rule for one kind of number may come from that for the other.
        if b.is_number() {
            self.function.rules.extend([[a, Symbol::INT], [a, Symbol::FLOAT]]);
        }
        self.library.rule(self.book, a, b)
    }

    fn is_tuple(&self, symbol: Symbol) -> bool {
        self.book.symbols.kind(symbol) == SymbolKind::Tuple
    }

    fn words(&self, symbol: Symbol) -> u32 {
        self.library.settings.sizes.words(self.book.symbols.arity(symbol)) as u32
    }

    /// Whether a call of this symbol can come round to the function again.
    fn is_recursive(&mut self, symbol: Symbol) -> bool {
        self.cycle.is_some() && self.traits(symbol).cycle == self.cycle
    }
}
