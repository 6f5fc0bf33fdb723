//! The primitives that reach one element of an array. Any other primitive is left to the linker.

use reknit_core::primitive::array::Operation;
use reknit_core::{BinaryOp, Mark, Symbol};

use super::Explorer;
use super::bail::Reason;
use super::graph::{Agent, Class, End, Kind};
use super::number::Words;
use super::state::State;
use crate::{Access, Cause, Compare, End as Exit, Event, Match, Op, Spot, Test, Val, Word};

const NOWHERE: Val = Val::Const(Word(0));

impl Explorer<'_> {
    /// What the agent does, if it has code of its own.
    pub(super) fn array_operation(&self, symbol: Symbol) -> Option<Operation> {
        let operation = Operation::of(self.book.symbols.primitive(symbol)?)?;
        let is_plain = self.book.partners(symbol).is_empty() && self.shares && !self.is_ruled(Symbol::DUP);
        is_plain.then_some(operation)
    }

    pub(super) fn reach_into_array(&mut self, mut state: State, node: usize, operation: Operation) {
        let agent = state.graph.agent(node).expect("an agent does the work").clone();
        self.function.rules.extend([
            [agent.symbol, Symbol::ANY],
            [Symbol::DUP, Symbol::ANY],
            [Symbol::ERASER, Symbol::ANY],
        ]);
        let (partner, ports) = (End::principal(node), Vec::from_iter(state.graph.ports(node)));
        let (access, indices) = match operation {
            Operation::Length => (Access::Length, &[][..]),
            Operation::Get => (Access::Read, &ports[2..3]),
            Operation::Set => (Access::Write, &ports[1..2]),
            Operation::Replace => (Access::Write, &ports[2..3]),
            Operation::Swap => (Access::Write, &ports[1..3]),
        };
        if !self.test_numbers(
            &mut state,
            node,
            &Vec::from_iter(indices.iter().map(|&port| (port, Mark::Int))),
        ) {
            return;
        }
        let lent = state.graph.child(partner).and_then(|word| state.graph.word(word));
        if access == Access::Write || !matches!(lent, Some((_, Class::Lent(_)))) {
            let owned = self.take(&mut state, partner);
            state.graph.attach(Kind::Word(owned, Class::Owned), partner);
        }
        let index =
            |&port: &End| state.graph.word(state.graph.peer(port).node).expect("it has been tested").0;
        let positions: Vec<Val> =
            if indices.is_empty() { vec![NOWHERE] } else { indices.iter().map(index).collect() };
        let places: Vec<Val> =
            positions.into_iter().map(|index| self.locate(&mut state, node, access, index)).collect();

        if operation == Operation::Get && !self.library.profile.assumes_all {
            self.get_float(&mut state, node, places[0]);
            if self.provides_for(agent.spot, Event::Float) && !self.provides_for(agent.spot, Event::NoFloat) {
                return self.bail(&state, Cause::Event(agent.spot, Event::NoFloat));
            }
        }

        let (block, array) = (state.block, state.graph.peer(partner).node);
        self.emit(block, Op::Count(1), &[]);
        indices.iter().for_each(|&port| state.graph.remove_number(port));
        let given = match operation {
            Operation::Length => Some(Kind::Word(self.define(block, Op::Load(0), &places), Class::Int)),
            Operation::Get => {
                self.emit(block, Op::Count(1), &[]);
                Some(Kind::Word(self.define(block, Op::CopyAt, &places), Class::Owned))
            }
            Operation::Swap => {
                let [first, second] = [0, 1].map(|side| self.define(block, Op::Load(0), &[places[side]]));
                self.emit(block, Op::Store(0), &[places[0], second]);
                self.emit(block, Op::Store(0), &[places[1], first]);
                None
            }
            Operation::Set | Operation::Replace => {
                let (new, old) =
                    (self.take(&mut state, ports[ports.len() - 1]), self.define(block, Op::Load(0), &places));
                self.emit(block, Op::Store(0), &[places[0], new]);
                Some(Kind::Word(old, Class::Owned))
            }
        };
        let graph = &mut state.graph;
        let array = graph.remove(array);
        graph.remove(node);
        let mut outputs = ports.into_iter();
        match given {
            Some(old) if operation == Operation::Set => {
                let eraser = graph
                    .add(Kind::Agent(Agent { path: agent.path, ..Agent::given(Symbol::ERASER, true) }), 0);
                graph.attach(old, End::principal(eraser));
            }
            given => {
                given.into_iter().zip(&mut outputs).for_each(|(word, port)| _ = graph.replace(port, word))
            }
        }
        graph.replace(outputs.next().expect("each gives the array"), array);
        self.wake_stalled(&mut state);
        self.advance(state);
    }

    /// Deals with an element that is a float, which is read where it lies. The state goes on with any other.
    fn get_float(&mut self, state: &mut State, node: usize, place: Val) {
        let (word, spot) = (
            self.define(state.block, Op::Load(0), &[place]),
            state.graph.agent(node).expect("it is a `get`").spot,
        );
        let (mut found, otherwise) = (state.at(self.block()), self.block());
        let arms = vec![(Test::Is(Symbol::FLOAT), found.block)];
        let tests = Match { word, is_lent: true, settle: None, arms, otherwise };
        self.end(std::mem::replace(&mut state.block, otherwise), Exit::Match(Box::new(tests)));
        if !self.provides_for(spot, Event::Float) {
            return self.bail(&found, Cause::Event(spot, Event::Float));
        }
        let bits = self.define(found.block, Op::ReadFloat, &[word]);
        let (halves, graph) = (self.halves(found.block, bits), &mut found.graph);
        let [element, rest, index] = [0, 1, 2].map(|port| End::auxiliary(node, port));
        graph.remove_number(index);
        let array = graph.remove(graph.peer(End::principal(node)).node);
        graph.remove(node);
        graph.attach_number(Words::Float(halves), graph.peer(element));
        graph.replace(rest, array);
        self.emit(found.block, Op::Count(2), &[]);
        self.wake_stalled(&mut found);
        self.advance(found);
    }

    /// The address of an element, or of the length. The state goes on where there is one.
    fn locate(&mut self, state: &mut State, node: usize, access: Access, index: Val) -> Val {
        let word = state.graph.peer(End::principal(node)).node;
        let (array, class) = state.graph.word(word).expect("the array is a word");
        let found = self.emit_many(state.block, Op::Element(access), &[array, index], 2);
        if class == Class::Owned {
            *state.graph.kind_mut(word) = Kind::Word(found[0], class);
        }
        let [there, missing] = self.branch(state.block, Compare(BinaryOp::Ne, found[1], NOWHERE));
        let spot = Spot::of(state.graph.symbol(node).expect("an agent does the work"));
        if self.library.profile.is_common(spot, Event::Blocked) {
            self.link(state.at(missing), node);
        } else {
            self.bail_from(missing, state, Reason::Partner(spot, word));
        }
        state.block = there;
        found[1]
    }
}
