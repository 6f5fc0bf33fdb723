//! `Dup` and `Eraser` on whole terms.
//!
//! `Dup` freezes its partner, and the function *holds* that one word. Both copies only borrow from the
//! hold, and so does all that is read from them. A count changes only where a borrowed word is stored or
//! given away, and where the last borrower of a hold goes.

use reknit_core::Symbol;

use super::Explorer;
use super::graph::{Agent, Class, End, Graph, Kind, Stage};
use super::state::{Fact, State};
use crate::detour::Obstacle;
use crate::{Cause, End as Exit, Event, Op, Val};

/// So many agents that have no cells yet are copied, since each copy may yet melt away.
const COPIED_NODES: usize = 2;

impl Explorer<'_> {
    /// Whether the program has its own rules for `Dup` or `Eraser`. It is then a function like any other.
    pub(super) fn is_ruled(&self, symbol: Symbol) -> bool {
        self.book.partners(symbol).iter().any(|&other| other != Symbol::ANY)
    }

    /// Any new rule for `Dup` or `Eraser` may change what is closed.
    fn rest_on_sharing(&mut self) {
        self.function.rules.extend([[Symbol::DUP, Symbol::ANY], [Symbol::ERASER, Symbol::ANY]]);
    }

    /// The steps of `Dup` and `Eraser` that need no test.
    pub(super) fn share_freely(&mut self, state: &mut State, node: usize, other: usize) -> bool {
        let erases = state.graph.symbol(node) == Some(Symbol::ERASER);
        let (val, class) = match *state.graph.kind(other) {
            Kind::Agent(ref agent)
                if agent.stage == Stage::Fresh && (erases || state.graph.arity(other) == 0) =>
            {
                return self.apply_builtin(state, node, other);
            }
            Kind::Word(val, class) if self.shares => (val, class),
            _ => return false,
        };
        if matches!(class, Class::Owned | Class::Waiter) {
            if !erases || self.is_ruled(Symbol::ERASER) {
                return false;
            }
            self.emit(state.block, Op::Erase, &[val]);
        }
        self.take_whole(state, node, other, [(val, class); 2]);
        true
    }

    /// Ends a `Dup` or an `Eraser` and its partner.
    fn take_whole(&mut self, state: &mut State, node: usize, word: usize, copies: [(Val, Class); 2]) {
        self.rest_on_sharing();
        self.emit(state.block, Op::Count(1), &[]);
        if let (val @ Val::Var(_), Class::Lent(_)) = copies[0]
            && self.library.settings.weighs
        {
            self.emit(state.block, Op::Weigh, &[val]);
        }
        state.graph.remove(node);
        state.graph.remove(word);
        for (port, (val, class)) in state.graph.ports(node).zip(copies) {
            state.graph.replace(port, Kind::Word(val, class));
        }
        self.wake_stalled(state);
    }

    /// The function for `Dup` itself never tries, or an open term would be walked again at each level.
    pub(super) fn may_freeze(&self, dup: &Agent) -> bool {
        let is_own = matches!(&*self.target, crate::Target::Function(shape) if shape.symbol == Symbol::DUP);
        self.shares && dup.stage == Stage::Fresh && !is_own
    }

    /// Whether `Dup` should make a word of the agent that it faces, rather than copy it.
    pub(super) fn would_share(&self, state: &State, node: usize, other: usize) -> bool {
        let graph = &state.graph;
        let symbols: Vec<Symbol> = graph
            .tree(other)
            .into_iter()
            .filter(|&node| graph.arity(node) > 0)
            .filter_map(|node| graph.symbol(node))
            .collect();
        let is_light = symbols.first().is_none_or(|&head| self.is_tuple(head))
            || (symbols.len() <= COPIED_NODES
                && !symbols.iter().any(|&symbol| self.library.flow.is_recursive(self.book, symbol)));
        graph.agent(node).is_some_and(|dup| self.may_freeze(dup))
            && graph.is_closed(other)
            && (!is_light || original(state, other).is_some())
    }

    pub(super) fn freeze(&mut self, mut state: State, node: usize, word: usize) {
        let (val, _) = state.graph.word(word).expect("the partner is a word");
        let (var, [closed, open]) = (self.function.var(), [self.block(), self.block()]);
        self.end(state.block, Exit::Freeze(val, var, [closed, open]));
        let (val, spot) = (Val::Var(var), state.graph.agent(node).expect("it is a `Dup`").spot);
        *state.graph.kind_mut(word) = Kind::Word(val, Class::Owned);

        let mut rest = state.at(open);
        if !self.provides_for(spot, Event::Open) {
            self.bail(&rest, Cause::Event(spot, Event::Open));
        } else if self.is_ruled(Symbol::DUP) {
            self.call(rest, node, None);
        } else {
            self.note_detour(&rest, node, Obstacle::OpenTerm);
            let copies = self.emit_many(open, Op::Copy, &[val], 2);
            self.take_whole(&mut rest, node, word, [0, 1].map(|index| (copies[index], Class::Owned)));
            self.advance(rest);
        }
        state.block = closed;
        state.holds.push(val);
        self.take_whole(&mut state, node, word, [(val, Class::Lent(Some(val))); 2]);
        self.advance(state);
    }

    /// The port at which a call would only hand its borrowed partner back.
    pub(super) fn echo(&mut self, graph: &Graph, node: usize) -> Option<End> {
        let (_, Class::Lent(_)) = graph.word(graph.child(End::principal(node))?)? else { return None };
        // An eraser takes the copy that is not made, which changes the count.
        let symbol =
            graph.symbol(node).filter(|_| !self.library.settings.weighs && !self.is_ruled(Symbol::ERASER))?;
        self.library.echo(self.book, symbol).map(|port| End::auxiliary(node, port))
    }

    /// Hands the partner back at once, so that the call only reads.
    pub(super) fn skip_echo(&mut self, state: &mut State, node: usize) {
        let Some(port) = self.echo(&state.graph, node) else { return };
        let graph = &mut state.graph;
        if graph.child(port).and_then(|child| graph.symbol(child)) != Some(Symbol::ERASER) {
            graph.replace(port, graph.kind(graph.peer(End::principal(node)).node).clone());
            graph.attach(Kind::Agent(Agent::given(Symbol::ERASER, false)), port);
            self.rest_on_sharing();
            self.function.rules.extend(
                self.library.echo_rules(self.book, state.graph.symbol(node).expect("an agent is called")),
            );
        }
    }

    /// Removes a word from the net, as one that the function owns.
    pub(super) fn own(&mut self, state: &mut State, word: usize) -> Val {
        let Kind::Word(val, class) = state.graph.remove(word) else { unreachable!("only a word is owned") };
        match (val, class) {
            (_, Class::Lent(Some(hold))) if hold == val && state.borrowers(hold).next().is_none() => {
                state.forget_hold(hold)
            }
            (Val::Var(_), Class::Lent(_)) => self.emit(state.block, Op::Acquire, &[val]),
            _ => {}
        }
        val
    }

    pub(super) fn release_idle_holds(&mut self, state: &mut State) {
        for hold in state.holds.clone() {
            // Data that was read from the hold may still be found to be part of it.
            let is_rebuilt = |node: usize| {
                original(state, node).is_some_and(|fact| fact.hold == Some(hold) && !fact.ports.is_empty())
            };
            if state.borrowers(hold).next().is_none() && !state.graph.nodes().any(is_rebuilt) {
                self.release(state, hold);
            }
        }
    }

    pub(super) fn release(&mut self, state: &mut State, hold: Val) {
        self.emit(state.block, Op::Release, &[hold]);
        state.forget_hold(hold);
    }

    /// The last copy of a held word owns it, and so may get to rewrite it in place.
    pub(super) fn reclaim_holds(&mut self, state: &mut State) {
        for hold in state.holds.clone() {
            if let [word] = state.borrowers(hold).collect::<Vec<_>>()[..]
                && state.graph.word(word).is_some_and(|(val, _)| val == hold)
            {
                *state.graph.kind_mut(word) = Kind::Word(hold, Class::Owned);
                state.forget_hold(hold);
            }
        }
    }
}

/// The borrowed word that an agent is a copy of.
fn original(state: &State, node: usize) -> Option<&Fact> {
    let symbol = state.graph.symbol(node)?;
    state
        .facts
        .iter()
        .find(|fact| fact.symbol == symbol && is_copy(&state.graph, &state.facts, node, fact.word))
}

fn is_copy(graph: &Graph, facts: &[Fact], node: usize, val: Val) -> bool {
    if let Some((own, class)) = graph.word(node) {
        return own == val && matches!(class, Class::Int | Class::Lent(_));
    }
    facts.iter().find(|fact| fact.word == val && Some(fact.symbol) == graph.symbol(node)).is_some_and(
        |fact| {
            graph
                .ports(node)
                .zip(&fact.ports)
                .all(|(port, &val)| graph.child(port).is_some_and(|child| is_copy(graph, facts, child, val)))
        },
    )
}

/// Where a rule has put a borrowed agent together again, puts back the word that it came from.
pub(super) fn refold(state: &mut State, port: End) {
    let Some(node) = state.graph.child(port).filter(|&node| state.graph.arity(node) > 0) else { return };
    let Some(&Fact { word, hold, .. }) = original(state, node) else { return };
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        state.graph.remove(node);
        pending.extend(state.graph.ports(node).filter_map(|port| state.graph.child(port)));
    }
    state.graph.attach(Kind::Word(word, Class::Lent(hold)), port);
}
