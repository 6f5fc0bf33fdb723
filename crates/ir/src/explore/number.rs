//! The numbers on marked ports: testing for them, reading them, and giving them to a right-hand side.
//!
//! In the net a float is an agent whose two ports are integers, so it gets a cell only if any agent would.
//! Expressions work on its bits, and taking those apart only to join them again makes no code.

use reknit_core::{Mark, Symbol};

use super::Explorer;
use super::bail::Reason;
use super::dispatch::learn_integer;
use super::graph::{Agent, Class, End, Graph, Kind};
use super::state::State;
use crate::{BlockId, Cause, End as Exit, Event, Op, Spot, Test, Val, Word};

/// A number whose kind is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Num {
    /// Its word.
    Int(Val),
    /// Its bits.
    Float(Val),
}

/// What a term of a right-hand side stands for, if it is a number.
#[derive(Clone, Copy)]
pub(super) enum Words {
    Int(Val),
    Float([Val; 2]),
}

impl Graph {
    /// Adds a number at the end `to`.
    pub(super) fn attach_number(&mut self, number: Words, to: End) {
        match number {
            Words::Int(val) => _ = self.attach(Kind::Word(val, Class::Int), to),
            Words::Float(halves) => {
                let node = self.add(Kind::Agent(Agent::given(Symbol::FLOAT, false)), 2);
                self.connect(End::principal(node), to);
                self.ports(node)
                    .zip(halves)
                    .for_each(|(port, val)| self.attach_number(Words::Int(val), port));
            }
        }
    }

    /// The number at a port, which has been tested.
    pub(super) fn number(&self, port: End) -> Words {
        let node = self.peer(port).node;
        self.float(node)
            .map_or_else(|| Words::Int(self.word(node).expect("it has been tested").0), Words::Float)
    }

    /// The halves of a node that is a float.
    pub(super) fn float(&self, node: usize) -> Option<[Val; 2]> {
        let half = |half| self.word(self.peer(End::auxiliary(node, half)).node).expect("a float is whole").0;
        (self.symbol(node)? == Symbol::FLOAT).then(|| [0, 1].map(half))
    }

    pub(super) fn remove_number(&mut self, port: End) {
        self.tree(self.peer(port).node).into_iter().for_each(|node| _ = self.remove(node));
    }
}

impl Explorer<'_> {
    pub(super) fn halves(&mut self, block: BlockId, bits: Val) -> [Val; 2] {
        if let Val::Const(Word(bits)) = bits {
            return Word::halves(bits).map(Val::Const);
        }
        // A join comes after its operands, and halves after their bits, so each is there wherever the other is.
        self.halves.get(&bits).copied().unwrap_or_else(|| {
            let halves = [0, 1].map(|half| self.define(block, Op::Half(half), &[bits]));
            self.wholes.insert(halves, bits);
            self.cuts.extend([0, 1].map(|half| (halves[half], (bits, half))));
            halves
        })
    }

    /// The same in the block that defines the bits, where the halves can serve all later code.
    pub(super) fn lasting_halves(&mut self, block: BlockId, bits: Val) -> [Val; 2] {
        let halves = self.halves(block, bits);
        self.halves.insert(bits, halves);
        halves
    }

    pub(super) fn bits(&mut self, block: BlockId, halves: [Val; 2]) -> Val {
        if let [Val::Const(low), Val::Const(high)] = halves {
            return Val::Const(Word(Word::join([low, high])));
        }
        self.wholes.get(&halves).copied().unwrap_or_else(|| {
            let bits = self.define(block, Op::Join, &halves);
            self.halves.insert(bits, halves);
            bits
        })
    }

    /// The bits of a number as a float.
    pub(super) fn as_float(&mut self, block: BlockId, number: Num) -> Val {
        match number {
            Num::Float(bits) => bits,
            Num::Int(Val::Const(word)) => Val::Const(Word((word.as_int() as f64).to_bits())),
            Num::Int(val) => self.define(block, Op::ToFloat, &[val]),
        }
    }

    /// What a port with this mark binds. It has been tested.
    pub(super) fn read_number(&mut self, state: &State, port: End, mark: Mark) -> Num {
        match state.graph.number(port) {
            Words::Float(halves) => Num::Float(self.bits(state.block, halves)),
            Words::Int(val) if mark == Mark::Float => Num::Float(self.as_float(state.block, Num::Int(val))),
            Words::Int(val) => Num::Int(val),
        }
    }

    pub(super) fn words_of(&mut self, block: BlockId, number: Num) -> Words {
        match number {
            Num::Int(val) => Words::Int(val),
            Num::Float(bits) => Words::Float(self.halves(block, bits)),
        }
    }

    /// Makes sure that these ports hold numbers that their marks take. Returns false if it has dealt with the
    /// state otherwise.
    pub(super) fn test_numbers(&mut self, state: &mut State, node: usize, ports: &[(End, Mark)]) -> bool {
        for &(port, mark) in ports {
            let child = state.graph.child(port);
            match child.map(|child| (child, state.graph.kind(child))) {
                Some((_, Kind::Word(_, Class::Int))) => continue,
                Some((_, Kind::Agent(agent))) if agent.symbol == Symbol::FLOAT && mark != Mark::Int => {
                    continue;
                }
                Some((word, Kind::Word(..))) => {
                    self.test_number(state, node, word, mark);
                    continue;
                }
                Some((_, Kind::Agent(_))) => self.bail(&std::mem::take(state), Cause::Untried),
                _ => {
                    state.graph.agent_mut(node).expect("an agent does the work").is_stalled = true;
                    self.advance(std::mem::take(state));
                }
            }
            return false;
        }
        true
    }

    /// Goes on where the word on a marked port of the agent's pair is a number. The kind that the mark does not
    /// name gets code only once it has been seen.
    fn test_number(&mut self, state: &mut State, node: usize, word: usize, mark: Mark) {
        let agent = state.graph.agent(node).expect("an agent does the work").clone();
        let (spot, (val, class)) =
            (Self::spot(&agent), state.graph.word(word).expect("only a word is tested"));
        let [usual, other] =
            if mark == Mark::Float { [Symbol::FLOAT, Symbol::INT] } else { [Symbol::INT, Symbol::FLOAT] };
        if mark != Mark::Int && state.fact(val, class).is_some_and(|fact| fact.symbol == Symbol::FLOAT) {
            self.expose(state, word, Symbol::FLOAT, &agent);
            return;
        }
        let (mut tests, next) = (self.open_match(state, word, true), self.block());
        tests.arms.push((Test::Is(usual), next));
        let is_mixed =
            mark != Mark::Int && self.library.profile.partners(Spot::numbers(spot)).contains(&other);
        let rare = is_mixed.then(|| state.at(self.block()));
        tests.arms.extend(rare.iter().map(|rare| (Test::Is(other), rare.block)));
        if !tests.is_lent && self.library.profile.is_common(spot, Event::Waited) {
            let mut waiting = state.at(self.block());
            tests.arms.push((Test::Open, waiting.block));
            let pair = self.take_pair(&mut waiting, node);
            self.emit(waiting.block, Op::Wait, &pair);
            self.advance(waiting);
        }
        self.bail_match(state, &mut tests, Reason::Integer(spot, word));
        self.end(std::mem::replace(&mut state.block, next), Exit::Match(Box::new(tests)));
        match (mark, rare) {
            (Mark::Float, Some(rare)) => self.convert_in(state, rare.block, word),
            (Mark::Float, None) => _ = self.expose(state, word, Symbol::FLOAT, &agent),
            (_, rare) => {
                learn_integer(state, word);
                if let Some(mut rare) = rare {
                    self.expose(&mut rare, word, Symbol::FLOAT, &agent);
                    self.advance(rare);
                }
            }
        }
    }

    /// Joins the state, where the word is a float, with a block where it is an integer. So a rule with many
    /// `float` ports has one copy, however integers are spread over them.
    fn convert_in(&mut self, state: &mut State, on_integer: BlockId, word: usize) {
        let (port, block) = (state.graph.peer(End::principal(word)), state.block);
        let Kind::Word(val, class) = state.graph.remove(word) else { unreachable!("only a word is tested") };
        let found = if let Class::Lent(_) = class {
            self.define(block, Op::ReadFloat, &[val])
        } else {
            let cell = self.define(block, Op::Cell, &[val]);
            let bits = self.define(block, Op::LoadFloat, &[cell]);
            self.emit(block, Op::Free(self.words(Symbol::FLOAT)), &[cell]);
            bits
        };
        let (both, joined) = (self.block(), self.function.var());
        self.function.blocks[both].params.push(joined);
        for (from, bits) in [(block, found), (on_integer, self.as_float(on_integer, Num::Int(val)))] {
            self.end(from, Exit::Jump(both, vec![bits]));
        }
        state.block = both;
        let halves = self.halves(both, Val::Var(joined));
        state.graph.attach_number(Words::Float(halves), port);
    }
}
