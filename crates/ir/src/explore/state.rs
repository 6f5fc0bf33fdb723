//! All that is known at one point of a function, and the state in which a function starts.

use std::rc::Rc;

use reknit_core::{RuleBook, Symbol};

use super::graph::{Agent, Class, Graph, Item, Port, Stage};
use crate::{Arg, BlockId, Provenance, Shape, Spot, Val, Var};

/// A cell that the function owns, and that nothing uses.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Spare {
    pub address: Val,
    pub words: u32,
    /// What its first ports hold.
    pub contents: Vec<Val>,
    /// The agent that it held, whose word serves again if the symbol stays.
    pub former: Option<(Symbol, Val)>,
}

/// What a borrowed word was found to be.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Fact {
    pub word: Val,
    pub hold: Option<Val>,
    pub symbol: Symbol,
    pub ports: Vec<Val>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct State {
    /// Where its code goes.
    pub block: BlockId,
    pub graph: Graph,
    /// Oldest first.
    pub spare: Vec<Spare>,
    /// The closed words that the function owns for the sake of borrowed ones.
    pub holds: Vec<Val>,
    pub facts: Vec<Fact>,
    /// The floats that came from words without a cell, each with that word, which serves again.
    pub decoded: Vec<[Val; 2]>,
    /// Whether the code is one of two branches that may become one, and so must use the same cells.
    pub is_twin: bool,
}

impl Spare {
    pub fn empty(address: Val, words: u32) -> Spare {
        Spare { address, words, contents: Vec::new(), former: None }
    }
}

impl Agent {
    /// An agent that the function was given.
    pub fn given(symbol: Symbol, acts: bool) -> Agent {
        let (path, lineage, spot) = (Rc::from([]), Rc::from([]), Spot::of(symbol));
        Agent {
            symbol,
            acts,
            stage: Stage::Fresh,
            is_stalled: false,
            has_vacated: false,
            reuses: true,
            copies: 1,
            maker: None,
            provenance: Provenance::default(),
            path,
            lineage,
            spot,
        }
    }
}

/// Hands out the parameters and the results of a shape in their order.
struct Numbers {
    params: u32,
    results: u32,
}

impl Numbers {
    fn param(&mut self) -> Val {
        self.params += 1;
        Val::Var(Var(self.params - 1))
    }

    fn add(&mut self, graph: &mut Graph, arg: &Arg, to: Port) {
        let item = match arg {
            Arg::Owned => Item::Word(self.param(), Class::Owned),
            Arg::Waiter => Item::Word(self.param(), Class::Waiter),
            Arg::Int => Item::Word(self.param(), Class::Int),
            Arg::Float => Item::Word(self.param(), Class::Float),
            Arg::Lent => Item::Word(self.param(), Class::Lent(None)),
            Arg::Place => Item::Place(self.param(), 0),
            Arg::Result(unboxed) => {
                let first = self.results;
                self.results += arg.results() as u32;
                Item::Result(first, *unboxed)
            }
            Arg::Known(symbol, ports) => {
                let node = graph.add(Item::Agent(Agent::given(*symbol, false)), ports.len());
                graph.connect(Port::principal(node), to);
                return graph.ports(node).zip(ports).for_each(|(port, arg)| self.add(graph, arg, port));
            }
        };
        graph.attach(item, to);
    }
}

impl State {
    /// A call in this shape, whose parameters are the first variables.
    pub fn of_shape(book: &RuleBook, shape: &Shape) -> State {
        let (mut state, mut numbers) = (State::default(), Numbers { params: 0, results: 0 });
        let root = Agent { stage: Stage::Root, ..Agent::given(shape.symbol, true) };
        let node = state.graph.add(Item::Agent(root), book.symbols.arity(shape.symbol));
        for (port, arg) in shape.ports.iter().enumerate() {
            numbers.add(&mut state.graph, arg, Port { node, port });
        }
        state.spare.extend(shape.cells.iter().map(|&words| Spare::empty(numbers.param(), words)));
        state
    }

    /// Two owned words that face each other: a partner, then an agent.
    pub fn of_pair() -> State {
        let mut state = State::default();
        let partner = state.graph.add(Item::Word(Val::Var(Var(0)), Class::Owned), 0);
        state.graph.attach(Item::Word(Val::Var(Var(1)), Class::Owned), Port::principal(partner));
        state
    }

    /// The same state, for code in another block.
    pub fn at(&self, block: BlockId) -> State {
        State { block, ..self.clone() }
    }

    /// The words that a hold keeps alive.
    pub fn borrowers(&self, hold: Val) -> impl Iterator<Item = usize> {
        self.graph
            .nodes()
            .filter(move |&node| self.graph.word(node).is_some_and(|word| word.1 == Class::Lent(Some(hold))))
    }

    /// What a word is known to be. An owner must look again, since it may find the cell thawed.
    pub fn fact(&self, word: Val, class: Class) -> Option<&Fact> {
        self.facts.iter().find(|fact| fact.word == word && matches!(class, Class::Lent(_)))
    }

    /// Ends a hold, whose count has gone elsewhere.
    pub fn forget_hold(&mut self, hold: Val) {
        self.holds.retain(|&other| other != hold);
        self.facts.retain(|fact| fact.hold != Some(hold));
    }

    /// Notes that a word, and each copy of it, is an integer.
    pub fn learn_integer(&mut self, word: usize) {
        let (val, _) = self.graph.word(word).expect("only a word is tested");
        self.learn_number(val, Item::Word(val, Class::Int));
    }

    /// The word without a cell that a float came from.
    pub fn encoded(&self, float: Val) -> Option<Val> {
        self.decoded.iter().find(|pair| pair[0] == float).map(|pair| pair[1])
    }

    /// Puts a number in the stead of each copy of its word, which has no cell.
    pub fn learn_number(&mut self, val: Val, number: Item) {
        for node in 0..self.graph.bound() {
            if self.graph.word(node).is_some_and(|word| word.0 == val) {
                *self.graph.item_mut(node) = number.clone();
            }
        }
        if self.borrowers(val).next().is_none() {
            self.forget_hold(val);
        }
    }

    /// Notes that the spare cell which held `old` now holds `new`. Returns the place.
    pub fn rename_content(&mut self, old: Val, new: Val) -> Option<(Val, u32)> {
        self.spare.iter_mut().find_map(|cell| {
            let port = cell.contents.iter().position(|&content| content == old)?;
            cell.contents[port] = new;
            Some((cell.address, port as u32))
        })
    }
}
