//! An entry knows nothing of its agent. It tests for the integers and functions that the profile has always seen
//! there, so that a run which starts in the interpreter still comes to the variants that a caller would choose.

use reknit_core::Symbol;

use super::explorer::Explorer;
use super::graph::{Agent, Class, Item, Port};
use super::state::State;
use crate::{End, Match, Pass, Spot, Target, Test};

impl Explorer<'_> {
    /// The state in which all guesses hold, if there is any. `state` goes on where one does not.
    pub(super) fn guess_arguments(&mut self, state: &mut State, node: usize) -> Option<State> {
        let graph = &state.graph;
        let symbol = graph.agent(node).filter(|agent| agent.lineage.is_empty())?.symbol;
        if *self.target != Target::Entry(symbol) || !self.has(Pass::Unbox) {
            return None;
        }
        let tuple = graph
            .child(Port::principal(node))
            .filter(|&other| graph.symbol(other).is_some_and(|other| self.is_tuple(other)));
        let ports = graph.ports(node).chain(tuple.into_iter().flat_map(|tuple| graph.ports(tuple)));
        let guess = |(index, port): (usize, Port)| {
            let word = graph
                .child(port)
                .filter(|&word| graph.word(word).is_some_and(|word| word.1 == Class::Owned))?;
            match self.library.profile.partners(Spot::argument(symbol, index)).guess()[..] {
                [number @ (Symbol::INT | Symbol::FLOAT)] => Some((word, number)),
                [leaf, ..] if leaf != Symbol::ANY && leaf != Symbol::INT && self.is_closure(leaf) => {
                    Some((word, leaf))
                }
                _ => None,
            }
        };
        let guesses: Vec<(usize, Symbol)> = ports.enumerate().filter_map(guess).collect();
        if guesses.is_empty() {
            return None;
        }
        let (mut right, mut floats) = (state.clone(), Vec::new());
        state.block = self.code.block();
        for (node, symbol) in guesses {
            let ((word, _), next, otherwise) =
                (right.graph.word(node)?, self.code.block(), self.code.block());
            let tests = Match {
                word,
                is_lent: false,
                settle: None,
                arms: vec![(Test::Is(symbol), next)],
                likely: None,
                otherwise,
            };
            self.code.end(otherwise, End::Jump(state.block, Vec::new()));
            self.code.end(std::mem::replace(&mut right.block, next), End::Match(Box::new(tests)));
            *right.graph.item_mut(node) = match symbol {
                Symbol::FLOAT => {
                    floats.push(node);
                    continue;
                }
                Symbol::INT => Item::Word(word, Class::Int),
                leaf => Item::Agent(Agent::given(leaf, false)),
            };
        }
        // This uses the word up, so it comes after the last test.
        floats.into_iter().for_each(|word| self.unbox(&mut right, word));
        Some(right)
    }
}
