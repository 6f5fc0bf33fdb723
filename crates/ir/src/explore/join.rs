//! Makes one state of two that have come to the same pair.
//!
//! Two states can be joined if they have the same work left, and differ only in finished data. That data
//! becomes words, which are the parameters of a new block. So a join forgets. It is put off while what it
//! would forget is about to be used, as when one helper's `True` is the next one's partner.

use reknit_core::Symbol;

use rustc_hash::FxHashMap;

use super::explorer::Explorer;
use super::graph::{Class, Graph, Item, Path, Port};
use super::state::{Spare, State};
use crate::budget::Room;
use crate::{End, Kind, Op, Pass, Val};

/// How two nets correspond.
#[derive(Default)]
struct Likeness {
    /// The ports at which both have finished data, but not the same.
    differences: Vec<[Port; 2]>,
    /// The ports at which both have a float.
    floats: Vec<[Port; 2]>,
    /// The places that stand for each other.
    places: Vec<[usize; 2]>,
}

struct Comparison<'a> {
    graphs: [&'a Graph; 2],
    likeness: Likeness,
    /// By node of the first net, its like in the second.
    likes: Vec<Option<usize>>,
    is_seen: [Vec<bool>; 2],
    pending: Vec<[Port; 2]>,
    /// Connections between auxiliary ports, which can only be checked at the end.
    wires: Vec<[Port; 2]>,
}

impl Comparison<'_> {
    fn pair(&mut self, [a, b]: [usize; 2]) -> Option<()> {
        if self.is_seen[0][a] || self.is_seen[1][b] {
            return (self.likes[a] == Some(b)).then_some(());
        }
        (self.likes[a], self.is_seen[0][a], self.is_seen[1][b]) = (Some(b), true, true);
        self.pending.extend((0..=self.graphs[0].arity(a)).map(|port| [a, b].map(|node| Port { node, port })));
        Some(())
    }

    fn follow(&mut self, ports: [Port; 2]) -> Option<()> {
        let ([first, second], peers) = (self.graphs, [0, 1].map(|side| self.graphs[side].peer(ports[side])));
        let nodes @ [a, b] = peers.map(|peer| peer.node);
        if peers[0].port > 0 || peers[1].port > 0 {
            self.wires.push(peers);
            return Some(());
        }
        match (first.item(a), second.item(b)) {
            (Item::Word(a, Class::Float), Item::Word(b, Class::Float)) if a != b => {
                self.likeness.floats.push(ports);
                self.pass_over(nodes)
            }
            (Item::Agent(a), Item::Agent(b))
                if (a.symbol, a.acts, a.stage) == (b.symbol, b.acts, b.stage) =>
            {
                self.pair(nodes)
            }
            (Item::Result(a, c), Item::Result(b, d)) if (a, c) == (b, d) => self.pair(nodes),
            (Item::Place(_, a), Item::Place(_, b)) if a == b => {
                self.likeness.places.extend(self.likes[nodes[0]].is_none().then_some(nodes));
                self.pair(nodes)
            }
            (Item::Word(a, c), Item::Word(b, d)) if (a, c) == (b, d) => self.pair(nodes),
            _ => {
                self.likeness.differences.push(ports);
                self.pass_over(nodes)
            }
        }
    }

    /// Takes two terms as seen, if they are finished data.
    fn pass_over(&mut self, roots: [usize; 2]) -> Option<()> {
        for (side, root) in roots.into_iter().enumerate() {
            self.graphs[side].is_closed(root).then_some(())?;
            for node in self.graphs[side].tree(root) {
                (!std::mem::replace(&mut self.is_seen[side][node], true)).then_some(())?;
            }
        }
        Some(())
    }

    fn is_same_anchor(&self, [a, b]: [usize; 2]) -> bool {
        match (self.graphs[0].item(a), self.graphs[1].item(b)) {
            (Item::Agent(a), Item::Agent(b)) => {
                (a.symbol, a.acts, a.stage, &a.path) == (b.symbol, b.acts, b.stage, &b.path)
            }
            (Item::Result(a, c), Item::Result(b, d)) => (a, c) == (b, d),
            (Item::Place(a, c), Item::Place(b, d)) => (a, c) == (b, d),
            (Item::Word(a, c), Item::Word(b, d)) => (a, c) == (b, d),
            _ => false,
        }
    }
}

/// Whether a node is work or an output, which a join must find in both nets.
fn is_anchor(graph: &Graph, node: usize) -> bool {
    let faces_word = || graph.child(Port::principal(node)).is_some_and(|other| graph.word(other).is_some());
    match graph.item(node) {
        Item::Agent(agent) => agent.acts || faces_word(),
        Item::Word(_, class) => *class == Class::Waiter,
        _ => true,
    }
}

fn compare(graphs: [&Graph; 2]) -> Option<Likeness> {
    let mut comparison = Comparison {
        graphs,
        likeness: Likeness::default(),
        likes: vec![None; graphs[0].bound()],
        is_seen: graphs.map(|graph| vec![false; graph.bound()]),
        pending: Vec::new(),
        wires: Vec::new(),
    };
    let anchors =
        graphs.map(|graph| graph.nodes().filter(|&node| is_anchor(graph, node)).collect::<Vec<_>>());
    for &a in &anchors[0] {
        if !comparison.is_seen[0][a] {
            let b = anchors[1]
                .iter()
                .find(|&&b| !comparison.is_seen[1][b] && comparison.is_same_anchor([a, b]))?;
            comparison.pair([a, *b])?;
        }
        while let Some(ports) = comparison.pending.pop() {
            comparison.follow(ports)?;
        }
    }
    let Comparison { likeness, likes, is_seen, wires, .. } = comparison;
    let is_whole = (0..2).all(|side| graphs[side].nodes().all(|node| is_seen[side][node]));
    (is_whole && wires.iter().all(|[a, b]| a.port == b.port && likes[a.node] == Some(b.node)))
        .then_some(likeness)
}

impl Explorer<'_> {
    pub(super) fn join(&mut self, states: Vec<State>) -> Vec<State> {
        if states.len() == 1 || !self.has(Pass::Join) {
            return states;
        }
        let width = self.room().states();
        let mut joined: Vec<State> = Vec::new();
        for state in states {
            let (horizon, mut best) = (self.horizon(&state.graph), None);
            for (index, other) in joined.iter().enumerate().rev().take(Room::Plenty.states()) {
                let Some(likeness) = compare([&other.graph, &state.graph]) else { continue };
                let loss = self.loss([other, &state], &likeness, horizon.as_ref());
                if best.as_ref().is_none_or(|&(least, _, _)| loss < least) {
                    best = Some((loss, index, likeness));
                }
            }
            match best {
                Some((loss, index, likeness)) if loss == 0 || joined.len() >= width => {
                    let other = std::mem::take(&mut joined[index]);
                    joined[index] = self.unite([other, state], &likeness);
                }
                _ => joined.push(state),
            }
        }
        joined
    }

    /// The first call, if there is more to do after it. What is used later is not worth code of its own.
    fn horizon(&mut self, graph: &Graph) -> Option<Path> {
        let calls = graph.agents().filter(|(_, agent)| agent.acts);
        let mut calls: Vec<(&Path, Symbol)> = calls.map(|(_, agent)| (&agent.path, agent.symbol)).collect();
        calls.sort_unstable();
        let mut lasting = calls
            .iter()
            .enumerate()
            .filter(|(_, call)| !self.summary(call.1).is_flat)
            .collect::<Vec<_>>()
            .into_iter();
        let (position, &(path, symbol)) = lasting.next()?;
        // Helpers start before the only recursive call, whatever their place in the order.
        let is_last = position + 1 == calls.len() || (lasting.len() == 0 && self.is_recursive(symbol));
        (!is_last).then(|| path.clone())
    }

    /// How much that is about to be used a join would forget.
    fn loss(&mut self, states: [&State; 2], likeness: &Likeness, horizon: Option<&Path>) -> usize {
        let graph = &states[0].graph;
        let is_lost = |ports: &&[Port; 2]| {
            let words = [0, 1].map(|side| states[side].graph.word(states[side].graph.peer(ports[side]).node));
            let is_known = match words {
                [Some((Val::Var(_), a)), Some((Val::Var(_), b))]
                    if a != Class::Float && b != Class::Float =>
                {
                    matches!((a, b), (Class::Lent(_), Class::Owned) | (Class::Owned, Class::Lent(_)))
                }
                _ => true,
            };
            let used = self.position(graph, graph.head(ports[0].node));
            is_known && horizon.is_none_or(|horizon| used.is_some_and(|used| used <= *horizon))
        };
        let lost = likeness.differences.iter().filter(is_lost).count();
        let [a, b] = states.map(|state| {
            let (mut wanted, mut sizes) =
                (self.wanted_cells(state, None), Vec::from_iter(state.spare.iter().map(|cell| cell.words)));
            sizes.retain(|size| {
                wanted.iter().position(|other| other == size).map(|at| wanted.swap_remove(at)).is_some()
            });
            sizes.sort_unstable();
            sizes
        });
        lost + usize::from(a != b && horizon.is_none())
    }

    fn unite(&mut self, mut states: [State; 2], likeness: &Likeness) -> State {
        let (block, mut args) = (self.code.block(), [Vec::new(), Vec::new()]);
        let mut params: FxHashMap<([Val; 2], Kind), Val> = FxHashMap::default();
        let mut param = |explorer: &mut Self, vals: [Val; 2], kind: Kind| {
            if vals[0] == vals[1] {
                return vals[0];
            }
            let mut add = || {
                (0..2).for_each(|side| args[side].push(vals[side]));
                explorer.code.param(block, kind)
            };
            // Two copies of an owned word are two owners.
            if kind == Kind::Owned { add() } else { *params.entry((vals, kind)).or_insert_with(add) }
        };
        for ports in &likeness.differences {
            (0..2).for_each(|side| self.flatten(&mut states[side], ports[side]));
        }
        for ports in &likeness.floats {
            let nodes = [0, 1].map(|side| states[side].graph.peer(ports[side]).node);
            let floats = [0, 1].map(|side| states[side].graph.word(nodes[side]).expect("it is a float").0);
            *states[0].graph.item_mut(nodes[0]) = Item::Word(param(self, floats, Kind::Float), Class::Float);
        }
        let mut words = Vec::new();
        for ports in &likeness.differences {
            let nodes = [0, 1].map(|side| states[side].graph.peer(ports[side]).node);
            let [a, b] =
                [0, 1].map(|side| states[side].graph.word(nodes[side]).expect("it has been flattened"));
            let class = common_class([a.1, b.1], &states, self.is_shareable(Symbol::INT));
            for side in (0..2).filter(|_| matches!(class, Class::Owned | Class::Waiter)) {
                // A hold that both states have stays, whichever of them has its last borrower.
                let val = match states[side].graph.word(nodes[side]) {
                    Some((val, Class::Lent(Some(hold)))) if states[1 - side].holds.contains(&hold) => {
                        self.code.emit(states[side].block, Op::Acquire, &[val]);
                        states[side].graph.remove(nodes[side]);
                        val
                    }
                    _ => self.own(&mut states[side], nodes[side]),
                };
                states[side].graph.attach(Item::Word(val, class), ports[side]);
            }
            let kind = match class {
                Class::Int => Kind::Int,
                Class::Lent(_) => Kind::Lent,
                _ => Kind::Owned,
            };
            words.push((ports[0], Item::Word(param(self, [a.0, b.0], kind), class)));
        }
        for side in 0..2 {
            for hold in states[side].holds.clone() {
                if !states[1 - side].holds.contains(&hold) {
                    self.release(&mut states[side], hold);
                }
            }
        }
        let [mut state, mut other] = states;
        for (port, word) in words {
            *state.graph.item_mut(state.graph.peer(port).node) = word;
        }
        for &[a, b] in &likeness.places {
            if let (&Item::Place(first, offset), &Item::Place(second, _)) =
                (state.graph.item(a), other.graph.item(b))
                && first != second
            {
                let places = [(state.block, first), (other.block, second)]
                    .map(|(block, address)| self.place(block, address, offset));
                *state.graph.item_mut(a) = Item::Place(param(self, places, Kind::Place), 0);
            }
        }
        let (mut own, mut spare) = (std::mem::take(&mut state.spare), Vec::new());
        for is_exact in [true, false] {
            own.retain(|cell| {
                let is_like = |like: &Spare| {
                    if is_exact { like.address == cell.address } else { like.words == cell.words }
                };
                let Some(like) = other.spare.iter().position(is_like).map(|at| other.spare.remove(at)) else {
                    return true;
                };
                spare.push(if like == *cell {
                    like
                } else {
                    Spare::empty(
                        param(self, [cell.address, like.address], Kind::Cell(cell.words)),
                        cell.words,
                    )
                });
                false
            });
        }
        self.free_cells(&state, own);
        self.free_cells(&other, other.spare.clone());
        state.facts.retain(|fact| other.facts.contains(fact));
        state.decoded.retain(|pair| other.decoded.contains(pair));
        let [first, second] = args;
        self.code.end(state.block, End::Jump(block, first));
        self.code.end(other.block, End::Jump(block, second));
        State { block, spare, is_twin: false, ..state }
    }
}

/// A borrowed word stays so only if its hold is in both states.
fn common_class(classes: [Class; 2], states: &[State; 2], shares_integers: bool) -> Class {
    let is_common =
        |hold: Option<Val>| hold.is_none_or(|hold| states.iter().all(|state| state.holds.contains(&hold)));
    match classes {
        [Class::Int, Class::Int] => Class::Int,
        [Class::Waiter, _] | [_, Class::Waiter] => Class::Waiter,
        [Class::Int, _] | [_, Class::Int] if !shares_integers => Class::Owned,
        [Class::Lent(hold), Class::Int | Class::Lent(None)]
        | [Class::Int | Class::Lent(None), Class::Lent(hold)]
            if is_common(hold) =>
        {
            Class::Lent(hold)
        }
        [Class::Lent(a), Class::Lent(b)] if a == b => Class::Lent(a),
        _ => Class::Owned,
    }
}
