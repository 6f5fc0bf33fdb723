//! The numbers on marked ports: testing for them, reading them, and giving them to a right-hand side.
//! A float is a double in a register, and gets a word only where it is stored or passed as any term.

use reknit_core::{Mark, Symbol};

use super::bail::Reason;
use super::explorer::Explorer;
use super::graph::{Class, Item, Port};
use super::state::{Fact, State};
use crate::expr::Num;
use crate::slow_path::Obstacle;
use crate::{BlockId, Cause, End, Event, Kind, Op, Spot, Test, Val};

impl Explorer<'_> {
    /// What a port with this mark binds. It has been tested.
    pub(super) fn read_number(&mut self, state: &State, port: Port, mark: Mark) -> Num {
        let number = state.graph.number(state.graph.peer(port).node).expect("it has been tested");
        if mark == Mark::Float { Num::Float(self.code.as_float(state.block, number)) } else { number }
    }

    /// The number of a word that is known to be of this kind, and to have no cell.
    pub(super) fn number_of(&mut self, state: &mut State, word: Val, kind: Symbol) -> Item {
        if kind == Symbol::INT {
            return Item::Word(word, Class::Int);
        }
        let float = self.code.define(state.block, Op::Decode, &[word]);
        state.decoded.push([float, word]);
        Item::Word(float, Class::Float)
    }

    /// Takes in what the test for a number has found.
    pub(super) fn receive_number(&mut self, state: &mut State, word: usize, test: Test) {
        match test {
            Test::Is(Symbol::INT) => state.learn_integer(word),
            Test::Unboxed => {
                let (val, _) = state.graph.word(word).expect("only a word is tested");
                let float = self.number_of(state, val, Symbol::FLOAT);
                state.learn_number(val, float);
            }
            _ => self.unbox(state, word),
        }
    }

    /// Makes a double of a word that is known to be a float.
    pub(super) fn unbox(&mut self, state: &mut State, word: usize) {
        let (val, class) = state.graph.word(word).expect("only a word is tested");
        let float = match (class, state.fact(val, class)) {
            (_, Some(fact)) => fact.ports[0],
            (Class::Lent(hold), _) => {
                let float = self.code.define(state.block, Op::ReadFloat, &[val]);
                state.facts.push(Fact { word: val, hold, symbol: Symbol::FLOAT, ports: vec![float] });
                float
            }
            _ => self.code.define(state.block, Op::Unbox, &[val]),
        };
        *state.graph.item_mut(word) = Item::Word(float, Class::Float);
    }

    /// Makes sure that these ports hold numbers that their marks take. Returns false if it has dealt with the
    /// state otherwise.
    pub(super) fn test_numbers(&mut self, state: &mut State, node: usize, ports: &[(Port, Mark)]) -> bool {
        let tests = ports.iter().filter(|port| state.graph.number(state.graph.peer(port.0).node).is_none());
        if !self.budget.affords_tests(tests.count(), state.graph.bound()) {
            self.note_slow_path(state, node, Obstacle::LargeBranch);
            self.bail(&std::mem::take(state), Cause::Untried);
            return false;
        }
        for &(port, mark) in ports {
            let child = state.graph.child(port);
            match child.map(|child| (child, state.graph.item(child))) {
                Some((_, Item::Word(_, Class::Int))) => continue,
                Some((_, Item::Word(_, Class::Float))) if mark != Mark::Int => continue,
                Some((_, Item::Agent(_) | Item::Word(_, Class::Float))) => {
                    self.bail(&std::mem::take(state), Cause::Untried)
                }
                Some((word, Item::Word(..))) => {
                    self.test_number(state, [node, word], port, mark);
                    continue;
                }
                _ => {
                    state.graph.agent_mut(node).expect("an agent does the work").is_stalled = true;
                    self.advance(std::mem::take(state));
                }
            }
            return false;
        }
        true
    }

    /// Goes on where the word on a marked port of the agent's pair is a number. The kind that is not expected
    /// gets code only once it has been seen.
    fn test_number(&mut self, state: &mut State, [node, word]: [usize; 2], port: Port, mark: Mark) {
        let agent = state.graph.agent(node).expect("an agent does the work");
        let spot = Spot::named((Self::spot(agent), state.graph.symbol(port.node), port.port));
        let (val, class) = state.graph.word(word).expect("only a word is tested");
        let is_float = mark == Mark::Float
            || (mark != Mark::Int && self.kinds_at(&state.graph, port) == [Symbol::FLOAT]);
        let [usual, other] =
            if is_float { [Symbol::FLOAT, Symbol::INT] } else { [Symbol::INT, Symbol::FLOAT] };
        if mark != Mark::Int && state.fact(val, class).is_some_and(|fact| fact.symbol == Symbol::FLOAT) {
            return self.unbox(state, word);
        }
        let (mut tests, next) = (self.open_match(state, word, true), self.code.block());
        let [first, second] = [usual, other].map(|kind| self.test_for(kind, spot));
        tests.arms.push((first, next));
        let is_mixed =
            mark != Mark::Int && self.library.profile.partners(Spot::numbers(spot)).guess().contains(&other);
        let rare = is_mixed.then(|| state.at(self.code.block()));
        tests.arms.extend(rare.iter().map(|rare| (second, rare.block)));
        if !tests.is_lent && self.library.profile.is_common(spot, Event::Waited) {
            let mut waiting = state.at(self.code.block());
            tests.arms.push((Test::Open, waiting.block));
            let pair = self.take_pair(&mut waiting, node);
            self.code.emit(waiting.block, Op::Wait, &pair);
            self.advance(waiting);
        }
        self.bail_match(state, &mut tests, Reason::Integer(spot, word));
        self.code.end(std::mem::replace(&mut state.block, next), End::Match(Box::new(tests)));
        match rare {
            Some(rare) if mark == Mark::Float => return self.convert_in(state, rare.block, word, first),
            Some(mut rare) => {
                self.receive_number(&mut rare, word, second);
                self.advance(rare);
            }
            None => {}
        }
        self.receive_number(state, word, first);
    }

    /// Joins the state, where the word is a float, with a block where it is an integer. So a rule with many
    /// `float` ports has one copy, however integers are spread over them.
    fn convert_in(&mut self, state: &mut State, on_integer: BlockId, word: usize, test: Test) {
        let (val, class) = state.graph.word(word).expect("only a word is tested");
        let op = match (test, class) {
            (Test::Unboxed, _) => Op::Decode,
            (_, Class::Lent(_)) => Op::ReadFloat,
            _ => Op::Unbox,
        };
        let floats =
            [self.code.define(state.block, op, &[val]), self.code.as_float(on_integer, Num::Int(val))];
        let both = self.code.block();
        for (from, float) in [state.block, on_integer].into_iter().zip(floats) {
            self.code.end(from, End::Jump(both, vec![float]));
        }
        *state.graph.item_mut(word) = Item::Word(self.code.param(both, Kind::Float), Class::Float);
        state.block = both;
    }
}
