//! Gives agents their cells, fills outputs, and ends a function.

use reknit_core::Symbol;

use super::explorer::Explorer;
use super::graph::{Class, Item, Port};
use super::share::refold;
use super::state::{Spare, State};
use crate::{Cause, End, Op, Val};

/// What becomes of a port whose term is not there yet.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Holes {
    Wires,
    /// Only for a term that no one sees before the function returns.
    Places,
}

impl Explorer<'_> {
    /// Removes what a port is connected to, as a word that the function owns.
    pub(super) fn take(&mut self, state: &mut State, port: Port) -> Val {
        self.build(state, port, Holes::Wires)
    }

    /// Removes an agent and its partner.
    pub(super) fn take_pair(&mut self, state: &mut State, node: usize) -> [Val; 2] {
        let partner = self.take(state, Port::principal(node));
        let stand_in = Port::principal(state.graph.attach(Item::Gone, Port::principal(node)));
        [self.take(state, stand_in), partner]
    }

    /// Makes one word of the data at a port.
    pub(super) fn flatten(&mut self, state: &mut State, port: Port) {
        refold(state, port);
        if let Some(node) = state.graph.child(port).filter(|&node| state.graph.known_symbol(node).is_some()) {
            let is_shared = |leaf: Symbol| state.graph.arity(node) == 0 && self.is_shareable(leaf);
            let class = if state.graph.symbol(node).is_some_and(is_shared) {
                Class::Lent(None)
            } else {
                Class::Owned
            };
            let val = self.take(state, port);
            state.graph.attach(Item::Word(val, class), port);
        }
    }

    fn build(&mut self, state: &mut State, port: Port, holes: Holes) -> Val {
        let mut unfilled = Vec::new();
        let word = self.start_word(state, port, &mut unfilled);
        while let Some((node, cell)) = unfilled.pop() {
            for (index, port) in (0..).zip(state.graph.ports(node)) {
                if holes == Holes::Places && state.graph.child(port).is_none() {
                    state.graph.replace(port, Item::Place(cell.address, index));
                    continue;
                }
                let val = self.start_word(state, port, &mut unfilled);
                let is_there = cell.contents.get(index as usize) == Some(&val);
                self.code.emit(
                    state.block,
                    if is_there { Op::Keep(index) } else { Op::Store(index) },
                    &[cell.address, val],
                );
            }
        }
        word
    }

    /// The word for what a port is connected to. An agent gets its cell, and is added to `unfilled`.
    fn start_word(&mut self, state: &mut State, port: Port, unfilled: &mut Vec<(usize, Spare)>) -> Val {
        refold(state, port);
        let Some(node) = state.graph.child(port).filter(|&node| !state.graph.is_output(node)) else {
            let wire = self.code.define(state.block, Op::Wire, &[]);
            state.graph.replace(port, Item::Word(wire, Class::Owned));
            return wire;
        };
        let Some(symbol) = state.graph.symbol(node) else { return self.own(state, node) };
        if state.graph.arity(node) == 0 {
            state.graph.remove(node);
            return Val::Leaf(symbol);
        }
        let words = self.words(symbol);
        let cell = match best_cell(state, node, words) {
            Some(index) => state.spare.remove(index),
            None => Spare::empty(self.code.define(state.block, Op::Alloc(words), &[]), words),
        };
        let word = match cell.former {
            Some((former, word)) if former == symbol && !state.is_twin => {
                self.code.emit(state.block, Op::Restore, &[cell.address, word]);
                word
            }
            _ => self.code.define(state.block, Op::Agent(symbol), &[cell.address]),
        };
        state.graph.remove(node);
        unfilled.push((node, cell));
        word
    }

    /// Builds what an output is connected to, and fills the output if it is a place.
    pub(super) fn flush(&mut self, state: &mut State, output: usize) {
        let port = Port::principal(output);
        let val = self.build(state, port, Holes::Places);
        if let Item::Place(address, offset) = *state.graph.item(output) {
            self.code.emit(state.block, Op::Store(offset), &[address, val]);
            state.graph.remove(output);
        } else {
            state.graph.attach(Item::Word(val, Class::Owned), port);
        }
    }

    /// Flushes each output whose term has come, if `is_wanted` says so of the output and that term.
    pub(super) fn flush_outputs(
        &mut self,
        state: &mut State,
        is_wanted: impl Fn(&State, usize, usize) -> bool,
    ) {
        let mut next = 0;
        while next < state.graph.bound() {
            let term = state.graph.child(Port::principal(next)).filter(|_| state.graph.is_output(next));
            if term.is_some_and(|term| is_wanted(state, next, term)) {
                self.flush(state, next);
            }
            next += 1;
        }
    }

    /// An agent that is to be returned without a cell becomes a mark, and a result for each port.
    pub(super) fn unbox_result(&mut self, state: &mut State, result: usize, node: usize) -> bool {
        let graph = &mut state.graph;
        let Item::Result(first, Some((symbol, _))) = *graph.item(result) else { return false };
        if graph.symbol(node) != Some(symbol) {
            return false;
        }
        graph.remove(node);
        *graph.item_mut(result) = Item::Result(first, None);
        graph.attach(Item::Word(Val::Bare(symbol), Class::Owned), Port::principal(result));
        for (index, port) in (first + 1..).zip(graph.ports(node)) {
            graph.replace(port, Item::Result(index, None));
        }
        true
    }

    /// The sizes of the cells that the net is expected to build in, apart from one call.
    pub(super) fn wanted_cells(&mut self, state: &State, except: Option<usize>) -> Vec<u32> {
        let mut wanted = Vec::new();
        for (node, agent) in state.graph.agents().filter(|&(node, _)| Some(node) != except) {
            if agent.acts {
                wanted.extend(&self.summary(agent.symbol).credits);
            } else if state.graph.arity(node) > 0 && !self.is_tuple(agent.symbol) {
                wanted.push(self.words(agent.symbol));
            }
        }
        wanted
    }

    /// Takes out the spare cells beyond those of these sizes. Those that some agent fits well stay.
    pub(super) fn surplus(state: &mut State, mut wanted: Vec<u32>) -> Vec<Spare> {
        let mut order: Vec<usize> = (0..state.spare.len()).collect();
        order.sort_by_cached_key(|&index| std::cmp::Reverse(best_fit(state, &state.spare[index], None)));
        let mut is_kept = vec![false; order.len()];
        for index in order {
            let at = wanted.iter().position(|&words| words == state.spare[index].words);
            is_kept[index] = at.map(|at| wanted.swap_remove(at)).is_some();
        }
        let mut is_kept = is_kept.into_iter();
        state.spare.extract_if(.., |_| is_kept.next() == Some(false)).collect()
    }

    pub(super) fn free_cells(&mut self, state: &State, cells: Vec<Spare>) {
        for cell in cells {
            self.code.emit(state.block, Op::Free(cell.words), &[cell.address]);
        }
    }

    /// Returns, when no pair is left.
    pub(super) fn finish(&mut self, mut state: State) {
        let is_due = |state: &State, output: usize, term: usize| {
            matches!(state.graph.item(output), Item::Place(..))
                || state
                    .graph
                    .word(term)
                    .is_none_or(|(_, class)| matches!(class, Class::Lent(_) | Class::Float))
        };
        // Filling one output can make a wire for one that has been passed.
        (0..2).for_each(|_| self.flush_outputs(&mut state, is_due));
        let mut results = vec![Val::Int(0); self.code.function.results];
        let mut rest = state.graph.nodes().count();
        for node in state.graph.nodes() {
            if let Item::Result(index, _) = *state.graph.item(node)
                && let Some((val, _)) =
                    state.graph.child(Port::principal(node)).and_then(|word| state.graph.word(word))
            {
                results[index as usize] = val;
                rest -= 2;
            }
        }
        if rest > 0 {
            // A vicious circle, which is only built so that it can be reported.
            return self.bail(&state, Cause::Untried);
        }
        self.release_idle_holds(&mut state);
        let spare = std::mem::take(&mut state.spare);
        self.free_cells(&state, spare);
        self.code.end(state.block, End::Return(results));
    }
}

/// Twice the stores that building the agent in the cell saves, plus one if its word stays too.
fn fit(state: &State, cell: &Spare, node: usize) -> usize {
    let graph = &state.graph;
    let stays = |child: usize, content: Val| match (graph.word(child), graph.symbol(child)) {
        (Some((val, _)), _) => state.encoded(val).unwrap_or(val) == content,
        (_, Some(symbol)) => {
            content == Val::Leaf(symbol)
                || state.spare.iter().any(|other| other.former == Some((symbol, content)))
        }
        _ => false,
    };
    let kept = graph
        .ports(node)
        .zip(&cell.contents)
        .filter(|&(port, &content)| graph.child(port).is_some_and(|child| stays(child, content)));
    2 * kept.count() + usize::from(cell.former.map(|former| former.0) == graph.symbol(node))
}

/// How well the data that is still to be built could use the cell.
fn best_fit(state: &State, cell: &Spare, except: Option<usize>) -> usize {
    let data = state.graph.agents().filter(|&(node, agent)| !agent.acts && Some(node) != except);
    data.map(|(node, _)| fit(state, cell, node)).max().unwrap_or(0)
}

fn best_cell(state: &State, node: usize, words: u32) -> Option<usize> {
    let reuses = state.graph.agent(node).is_some_and(|agent| agent.reuses);
    let mut fitting = (0..state.spare.len()).filter(|&index| reuses && state.spare[index].words == words);
    if state.is_twin {
        return fitting.next();
    }
    let gain = |&index: &usize| {
        let cell = &state.spare[index];
        let (own, other) = (fit(state, cell, node), best_fit(state, cell, Some(node)));
        (own as isize - other as isize, own, std::cmp::Reverse(index))
    };
    fitting.max_by_key(gain)
}
