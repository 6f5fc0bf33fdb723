//! The primitives that reach one element of an array.

use reknit_core::primitive::array::Operation;
use reknit_core::{BinaryOp, Mark, Symbol};

use super::bail::Reason;
use super::explorer::Explorer;
use super::graph::{Agent, Class, Item, Port};
use super::state::State;
use crate::expr::Num;
use crate::{Access, Compare, End, Event, Kind, Match, Op, Pass, Spot, Val, facts};

impl Explorer<'_> {
    pub(super) fn reach_into_array(&mut self, mut state: State, node: usize, operation: Operation) {
        let (partner, ports) = (Port::principal(node), Vec::from_iter(state.graph.ports(node)));
        let (indices, writes) = match operation {
            Operation::Length => (&[][..], false),
            Operation::Get => (&ports[2..3], false),
            Operation::At => (&ports[1..2], false),
            Operation::Set => (&ports[1..2], true),
            Operation::Replace => (&ports[2..3], true),
            Operation::Swap => (&ports[1..3], true),
        };
        if !self.test_numbers(
            &mut state,
            node,
            &Vec::from_iter(indices.iter().map(|&port| (port, Mark::Int))),
        ) {
            return;
        }
        let lent = state.graph.child(partner).and_then(|word| state.graph.word(word));
        if writes || !matches!(lent, Some((_, Class::Lent(_)))) {
            self.make_owned(&mut state, partner);
        }
        let index =
            |&port: &Port| state.graph.word(state.graph.peer(port).node).expect("it has been tested").0;
        let positions: Vec<Val> = indices.iter().map(index).collect();
        let given = match operation {
            Operation::Length => Some(self.length(&mut state, node)),
            Operation::Get | Operation::At => Some(self.get(&mut state, node, positions[0])),
            Operation::Set | Operation::Replace => Some(self.exchange(&mut state, node, positions[0])),
            Operation::Swap => {
                self.swap(&mut state, node, [positions[0], positions[1]]);
                None
            }
        };
        self.code.emit(state.block, Op::Count(1), &[]);
        let graph = &mut state.graph;
        indices.iter().for_each(|&port| graph.remove_number(port));
        let (array, Item::Agent(agent)) = (graph.remove(graph.peer(partner).node), graph.remove(node)) else {
            unreachable!("an agent does the work")
        };
        let mut outputs = ports.into_iter();
        let dropped = match operation {
            Operation::Set => Some(0),
            Operation::At => Some(1),
            _ => None,
        };
        for (index, item) in given.into_iter().chain([array]).enumerate() {
            if dropped == Some(index) {
                let eraser = Agent {
                    path: agent.path.clone(),
                    maker: agent.maker,
                    provenance: self.code.provenance,
                    ..Agent::given(Symbol::ERASER, true)
                };
                let eraser = graph.add(Item::Agent(eraser), 0);
                graph.attach(item, Port::principal(eraser));
            } else {
                graph.replace(outputs.next().expect("there is a port for each that is kept"), item);
            }
        }
        self.wake_stalled(&mut state);
        self.advance(state);
    }

    /// Before a call that is likely to change a term: lets each `set` that only waits for its value erase the old
    /// element. That may be the very term, as a row is, and the call is then its last owner.
    pub(super) fn vacate_elements(&mut self, state: &mut State, node: usize) {
        let graph = &state.graph;
        let class = |port: Port| Some(graph.word(graph.child(port)?)?.1);
        let mut sets: Vec<(usize, &Agent)> = graph
            .agents()
            .filter(|&(set, agent)| {
                set != node
                    && !agent.has_vacated
                    && facts::array_set(self.book, agent.symbol).is_some()
                    && class(Port::principal(set)) == Some(Class::Owned)
                    && class(Port::auxiliary(set, 1)) == Some(Class::Int)
                    && self.is_fed(graph, Port::auxiliary(set, 2))
            })
            .collect();
        // An outer array comes later, and must let go of an inner one before that is written.
        sets.sort_by(|a, b| b.1.path.cmp(&a.1.path));
        let sets = Vec::from_iter(sets.into_iter().map(|(set, _)| set));
        if !sets.is_empty() && self.is_writer(&state.graph, node) && self.is_shareable(Symbol::INT) {
            sets.into_iter().for_each(|set| self.vacate(state, set));
        }
    }

    /// The `set` will erase a 0 instead, which makes up for the interaction that is not counted here.
    fn vacate(&mut self, state: &mut State, set: usize) {
        let agent = state.graph.agent_mut(set).expect("it is an agent");
        agent.has_vacated = true;
        facts::array_set(self.book, agent.symbol)
            .expect("it is `set`")
            .rely(&mut self.code.function.premises);
        let index = state.graph.peer(Port::auxiliary(set, 1)).node;
        let place = self.find(
            state,
            set,
            Access::Write,
            &[state.graph.word(index).expect("it is there").0, Val::Int(0)],
        );
        let ([there, missing], next) =
            (self.code.branch(state.block, Compare(BinaryOp::Ne, place, Val::Int(0))), self.code.block());
        let old = self.code.define(there, Op::Load(0), &[place]);
        self.code.emit(there, Op::Store(0), &[place, Val::Int(0)]);
        self.code.emit(there, Op::Erase, &[old]);
        self.code.function.hints.shared.extend(old.var());
        [there, missing].into_iter().for_each(|block| self.code.end(block, End::Jump(next, Vec::new())));
        state.block = next;
    }

    /// Makes one word of what is at a port, and returns it.
    pub(super) fn make_owned(&mut self, state: &mut State, port: Port) -> Val {
        let owned = self.take(state, port);
        state.graph.attach(Item::Word(owned, Class::Owned), port);
        owned
    }

    fn length(&mut self, state: &mut State, node: usize) -> Item {
        let length = self.code.define(state.block, Op::Length, &[array_of(state, node).1]);
        self.go_on_if(state, node, Compare(BinaryOp::Ge, length, Val::Int(0)));
        Item::Word(length, Class::Int)
    }

    /// An element of a lent array is lent too, and so costs no count of owners.
    fn get(&mut self, state: &mut State, node: usize, index: Val) -> Item {
        let (.., class) = array_of(state, node);
        let spot = state.graph.agent(node).expect("an agent does the work").spot;
        if let Some(kind) = self.expected_number(&state.graph, vec![Port::auxiliary(node, 0)], spot) {
            let is_lent = class != Class::Owned;
            let place =
                self.locate(state, node, if is_lent { Access::Read } else { Access::Number }, &[index]);
            let (word, otherwise) = (self.code.define(state.block, Op::ReadAt, &[place]), self.code.block());
            let tests =
                Match { word, is_lent: true, settle: None, arms: Vec::new(), likely: None, otherwise };
            self.confirm(state, tests, kind, spot);
            self.code.emit(state.block, Op::Count(1), &[]);
            return self.number_of(state, word, kind);
        }
        let (access, op) =
            if class == Class::Owned { (Access::Copy, Op::CopyAt) } else { (Access::Read, Op::ReadAt) };
        let place = self.locate(state, node, access, &[index]);
        let element = self.code.define(state.block, op, &[place]);
        self.code.emit(state.block, Op::Count(1), &[]);
        if self.library.settings.weighs {
            self.code.emit(state.block, Op::Weigh, &[element]);
        }
        Item::Word(element, class)
    }

    fn exchange(&mut self, state: &mut State, node: usize, index: Val) -> Item {
        let port = state.graph.ports(node).last().expect("it has the new element");
        let is_closed = state.graph.child(port).is_some_and(|child| {
            let is_leaf = state.graph.agent(child).is_some() && state.graph.arity(child) == 0;
            is_leaf
                || matches!(state.graph.word(child), Some((_, Class::Int | Class::Float | Class::Lent(_))))
        });
        let is_integer = state.graph.child(port).and_then(|child| state.graph.number(child));
        let is_integer = matches!(is_integer, Some(Num::Int(_)));
        let record = state.graph.child(port).and_then(|child| state.graph.symbol(child));
        let mut new = self.make_owned(state, port);
        if !is_closed && self.has(Pass::Readers) {
            new = self.code.define(state.block, Op::Seal, &[array_of(state, node).1, new]);
            self.hint_record(new, record);
            *state.graph.item_mut(state.graph.peer(port).node) = Item::Word(new, Class::Owned);
        }
        let place =
            self.locate(state, node, Access::Write, &[index, if is_integer { Val::Int(0) } else { new }]);
        state.graph.remove(state.graph.peer(port).node);
        let old = self.code.define(state.block, Op::Load(0), &[place]);
        self.code.emit(state.block, Op::Store(0), &[place, new]);
        Item::Word(old, Class::Owned)
    }

    fn swap(&mut self, state: &mut State, node: usize, [first, second]: [Val; 2]) {
        let (word, array, _) = array_of(state, node);
        let given =
            self.code.emit_many(state.block, Op::Swap, &[array, first, second], &[Kind::Int, Kind::Owned]);
        *state.graph.item_mut(word) = Item::Word(given[1], Class::Owned);
        self.go_on_if(state, node, Compare(BinaryOp::Ne, given[0], Val::Int(0)));
    }

    /// The place of an element. The state goes on where there is one.
    fn locate(&mut self, state: &mut State, node: usize, access: Access, args: &[Val]) -> Val {
        let place = self.find(state, node, access, args);
        self.go_on_if(state, node, Compare(BinaryOp::Ne, place, Val::Int(0)));
        place
    }

    /// The place of an element, or 0.
    fn find(&mut self, state: &mut State, node: usize, access: Access, args: &[Val]) -> Val {
        let (word, array, _) = array_of(state, node);
        let kinds = if access == Access::Read { &[Kind::Place][..] } else { &[Kind::Place, Kind::Owned] };
        let found = self.code.emit_many(state.block, Op::Element(access), &[&[array], args].concat(), kinds);
        if let [_, array] = found[..] {
            *state.graph.item_mut(word) = Item::Word(array, Class::Owned);
        }
        found[0]
    }

    /// Otherwise the array is still to come, or the index is wrong.
    fn go_on_if(&mut self, state: &mut State, node: usize, is_there: Compare) {
        let [there, missing] = self.code.branch(state.block, is_there);
        let spot = Spot::of(state.graph.symbol(node).expect("an agent does the work"));
        if self.provides_for(spot, Event::Blocked) {
            self.link(state.at(missing), node);
        } else {
            self.bail_from(missing, state, Reason::Partner(spot, array_of(state, node).0));
        }
        state.block = there;
    }
}

/// The node that a primitive faces, and its word.
fn array_of(state: &State, node: usize) -> (usize, Val, Class) {
    let word = state.graph.peer(Port::principal(node)).node;
    let (array, class) = state.graph.word(word).expect("the array is a word");
    (word, array, class)
}
