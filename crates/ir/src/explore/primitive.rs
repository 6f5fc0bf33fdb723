//! Calls a primitive that works on terms at once, with no cell for its agent and no wires for its outputs.

use reknit_core::primitive::{Input, key};
use reknit_core::{BinaryOp, Mark, Symbol};

use super::explorer::Explorer;
use super::graph::{Class, Item, Port};
use super::share::refold;
use super::state::State;
use crate::{Cause, Compare, Event, Kind, Op, Spot, Val};

impl Explorer<'_> {
    pub(super) fn call_primitive(&mut self, mut state: State, node: usize, symbol: Symbol, outputs: usize) {
        let ports = Vec::from_iter(state.graph.ports(node).chain([Port::principal(node)]));
        let (outputs, inputs) = ports.split_at(outputs);
        inputs.iter().for_each(|&port| refold(&mut state, port));
        let borrowed = |&port: &Port| match state.graph.word(state.graph.child(port)?)? {
            (word, Class::Lent(_)) => Some(word),
            _ => None,
        };
        if self.book.symbols.primitive(symbol).is_some_and(key::is_on_keys)
            && let Some(keys) = inputs.iter().map(borrowed).collect::<Option<Vec<Val>>>()
        {
            let answer = self.code.define(state.block, Op::Keys, &keys);
            self.code.emit(state.block, Op::Count(1), &[]);
            return self.finish_primitive(state, node, [outputs, inputs], [Item::Word(answer, Class::Int)]);
        }
        let primitive = self.book.symbols.primitive(symbol).expect("it is one");
        let class = |port: Port| Some(state.graph.word(state.graph.child(port)?)?.1);
        let is_known_ready = primitive.inputs.iter().zip(inputs).all(|(&input, &port)| {
            matches!(
                (input, class(port)),
                (Input::Any, _)
                    | (Input::Whole, Some(Class::Int | Class::Float | Class::Lent(_)))
                    | (Input::Number(Mark::Int), Some(Class::Int))
            )
        });
        let words: Vec<Val> = inputs.iter().map(|&port| self.make_owned(&mut state, port)).collect();
        if !is_known_ready {
            self.go_on_if_ready(&mut state, node, symbol, &words);
        }
        let given = self.code.emit_many(
            state.block,
            Op::Primitive(symbol),
            &words,
            &vec![Kind::Owned; outputs.len()],
        );
        let given = given.into_iter().map(|word| Item::Word(word, Class::Owned));
        self.finish_primitive(state, node, [outputs, inputs], given);
    }

    /// Otherwise the runtime waits for what is missing, or reports what is wrong.
    fn go_on_if_ready(&mut self, state: &mut State, node: usize, symbol: Symbol, inputs: &[Val]) {
        let is_ready = self.code.define(state.block, Op::Ready(symbol), inputs);
        let [ready, early] = self.code.branch(state.block, Compare(BinaryOp::Ne, is_ready, Val::Int(0)));
        if self.provides_for(Spot::of(symbol), Event::Blocked) {
            self.link(state.at(early), node);
        } else {
            self.bail(&state.at(early), Cause::Event(Spot::of(symbol), Event::Blocked));
        }
        state.block = ready;
    }

    /// Removes the agent and the words on its inputs.
    fn finish_primitive(
        &mut self,
        mut state: State,
        node: usize,
        [outputs, inputs]: [&[Port]; 2],
        given: impl IntoIterator<Item = Item>,
    ) {
        let graph = &mut state.graph;
        inputs.iter().for_each(|&port| _ = graph.remove(graph.peer(port).node));
        graph.remove(node);
        outputs.iter().zip(given).for_each(|(&port, item)| _ = graph.replace(port, item));
        self.wake_stalled(&mut state);
        self.advance(state);
    }
}
