//! `Dup` and `Eraser` on whole terms.
//!
//! `Dup` freezes its partner, and the function *holds* that one word. Both copies only borrow from the
//! hold, and so does all that is read from them. A count changes only where a borrowed word is stored or
//! given away, and where the last borrower of a hold goes.

use reknit_core::Symbol;

use super::explorer::Explorer;
use super::graph::{Agent, Class, Graph, Item, Port, Stage};
use super::state::{Fact, State};
use crate::slow_path::Obstacle;
use crate::{Cause, End, Event, Kind, Op, Pass, Settings, Spot, Test, Val};

/// So many agents that have no cells yet are copied, since each copy may never need one.
const COPIED_NODES: usize = 2;

impl Explorer<'_> {
    /// The agents that `Dup` or `Eraser` is expected to meet under a rule of the program's. The runtime's walks
    /// would leave each of those as a task.
    pub(super) fn ruled_partners(&self, symbol: Symbol) -> Vec<Symbol> {
        let profile = &self.library.profile;
        let mut partners = if profile.assumes_all {
            self.book.partners(symbol).to_vec()
        } else {
            profile.partners(Spot::of(symbol)).guess()
        };
        partners.retain(|&other| other != Symbol::ANY && self.book.written(symbol, other).is_some());
        partners
    }

    /// Whether this is the entry of `Dup` or `Eraser`, and that has rules of the program's. A walk leaves such pairs
    /// to the entry, which therefore must not walk.
    fn is_ruled_entry(&mut self, symbol: Symbol) -> bool {
        *self.target == crate::Target::Entry(symbol) && {
            self.code.function.premises.push(crate::Premise::RulesOf(symbol));
            self.book.has_own_rules(symbol)
        }
    }

    /// The steps of `Dup` and `Eraser` that need no test.
    pub(super) fn share_freely(&mut self, state: &mut State, node: usize, other: usize) -> bool {
        let erases = state.graph.symbol(node) == Some(Symbol::ERASER);
        let (val, class) = match *state.graph.item(other) {
            Item::Agent(ref agent)
                if agent.stage == Stage::Fresh && (erases || state.graph.arity(other) == 0) =>
            {
                return self.apply_builtin(state, node, other);
            }
            Item::Word(_, Class::Int) if !self.is_shareable(Symbol::INT) => return false,
            Item::Word(_, Class::Float) if !self.is_shareable(Symbol::FLOAT) => return false,
            Item::Word(val, class) => (val, class),
            _ => return false,
        };
        if matches!(class, Class::Owned | Class::Waiter) {
            if !erases
                || self.is_ruled_entry(Symbol::ERASER)
                || !self.ruled_partners(Symbol::ERASER).is_empty()
            {
                return false;
            }
            self.code.emit(state.block, Op::Erase, &[val]);
        }
        self.take_whole(state, node, other, [(val, class); 2]);
        true
    }

    /// Ends a `Dup` or an `Eraser` and its partner.
    fn take_whole(&mut self, state: &mut State, node: usize, word: usize, copies: [(Val, Class); 2]) {
        self.code.emit(state.block, Op::Count(1), &[]);
        if let (val @ Val::Var(_), Class::Lent(_)) = copies[0]
            && self.library.settings.weighs
        {
            self.code.emit(state.block, Op::Weigh, &[val]);
        }
        state.graph.remove(node);
        state.graph.remove(word);
        for (port, (val, class)) in state.graph.ports(node).zip(copies) {
            state.graph.replace(port, Item::Word(val, class));
        }
        self.wake_stalled(state);
    }

    /// Whether the agent is a `Dup` or an `Eraser` that tries to take its partner in one walk. The function for `Dup`
    /// itself never does, or an open term would be walked again at each level.
    pub(super) fn takes_whole(&self, agent: &Agent) -> bool {
        let is_own = matches!(&*self.target, crate::Target::Function(shape) if shape.symbol == Symbol::DUP);
        agent.stage == Stage::Fresh
            && (agent.symbol == Symbol::ERASER || agent.symbol == Symbol::DUP && !is_own)
    }

    /// Such an agent on an owned word.
    pub(super) fn copy_or_erase(&mut self, mut state: State, node: usize, word: usize) {
        let symbol = state.graph.symbol(node).expect("an agent does the work");
        if symbol == Symbol::ERASER && self.is_ruled_entry(symbol) {
            return self.call(state, node, None);
        }
        let ruled = self.ruled_partners(symbol);
        if !ruled.is_empty() {
            let (mut tests, called) = (self.open_match(&mut state, word, false), self.code.block());
            for other in ruled {
                tests.arms.push((Test::Is(other), self.code.block()));
                self.code.end(tests.arms[tests.arms.len() - 1].1, End::Jump(called, Vec::new()));
            }
            self.call(state.at(called), node, None);
            self.code.end(std::mem::replace(&mut state.block, tests.otherwise), End::Match(Box::new(tests)));
        }
        if symbol == Symbol::DUP {
            if self.copy_number(&mut state, node, word) {
                self.advance(state);
            } else if !self.copy_fields(&mut state, node, word) {
                self.freeze(state, node, word);
            }
            return;
        }
        let erased = state.graph.word(word).expect("the partner is a word");
        self.code.emit(state.block, Op::Erase, &[erased.0]);
        self.take_whole(&mut state, node, word, [erased; 2]);
        self.advance(state);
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
        graph.agent(node).is_some_and(|dup| self.takes_whole(dup))
            && symbols.iter().all(|&symbol| self.book.is_shareable(symbol))
            && graph.arity(other) > 0
            && graph.is_closed(other)
            && (!is_light || original(state, other).is_some())
    }

    fn freeze(&mut self, mut state: State, node: usize, word: usize) {
        let (val, _) = state.graph.word(word).expect("the partner is a word");
        let (var, [closed, open]) =
            (self.code.function.var(Kind::Owned), [self.code.block(), self.code.block()]);
        self.code.end(state.block, End::Freeze(val, var, [closed, open]));
        let (val, spot) = (Val::Var(var), state.graph.agent(node).expect("it is a `Dup`").spot);
        *state.graph.item_mut(word) = Item::Word(val, Class::Owned);
        self.hint_record(val, self.expected_record(&state.graph, node));
        self.code.function.hints.shared.insert(var);

        let mut rest = state.at(open);
        if !self.provides_for(spot, Event::Open) {
            self.bail(&rest, Cause::Event(spot, Event::Open));
        } else if self.is_ruled_entry(Symbol::DUP)
            || !self.library.profile.assumes_all && !self.ruled_partners(Symbol::DUP).is_empty()
        {
            self.call(rest, node, None);
        } else {
            self.note_slow_path(&rest, node, Obstacle::OpenTerm);
            let copies = self.code.emit_many(open, Op::Copy, &[val], &[Kind::Owned; 2]);
            self.take_whole(&mut rest, node, word, [0, 1].map(|index| (copies[index], Class::Owned)));
            self.advance(rest);
        }
        state.block = closed;
        state.holds.push(val);
        self.take_whole(&mut state, node, word, [(val, Class::Lent(Some(val))); 2]);
        self.advance(state);
    }

    /// The port at which a call would only hand its borrowed partner back.
    pub(super) fn echo(&mut self, graph: &Graph, node: usize) -> Option<Port> {
        let (_, Class::Lent(_)) = graph.word(graph.child(Port::principal(node))?)? else { return None };
        // An eraser takes the copy that is not made, which changes the count.
        let Settings { weighs, passes, .. } = self.library.settings;
        let symbol = graph.symbol(node).filter(|_| !weighs && passes.has(Pass::Echo))?;
        let echo = self.library.echo(self.book, symbol)?.rely(&mut self.code.function.premises);
        let has_number = |&port: &usize| {
            graph.child(Port::auxiliary(node, port)).is_some_and(|child| graph.number(child).is_some())
        };
        echo.numbers.iter().all(has_number).then_some(Port::auxiliary(node, echo.port))
    }

    /// Hands the partner back at once, so that the call only reads.
    pub(super) fn skip_echo(&mut self, state: &mut State, node: usize) {
        let Some(port) = self.echo(&state.graph, node) else { return };
        let graph = &mut state.graph;
        if graph.child(port).and_then(|child| graph.symbol(child)) != Some(Symbol::ERASER) {
            graph.replace(port, graph.item(graph.peer(Port::principal(node)).node).clone());
            graph.attach(Item::Agent(Agent::given(Symbol::ERASER, false)), port);
        }
    }

    /// Removes a word from the net, as one that the function owns.
    pub(super) fn own(&mut self, state: &mut State, word: usize) -> Val {
        let Item::Word(val, class) = state.graph.remove(word) else { unreachable!("only a word is owned") };
        match (val, class) {
            (_, Class::Float) => {
                return state.encoded(val).unwrap_or_else(|| self.code.define(state.block, Op::Box, &[val]));
            }
            (_, Class::Lent(Some(hold))) if hold == val && state.borrowers(hold).next().is_none() => {
                state.forget_hold(hold)
            }
            (Val::Var(_), Class::Lent(_)) => self.code.emit(state.block, Op::Acquire, &[val]),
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
        self.code.emit(state.block, Op::Release, &[hold]);
        state.forget_hold(hold);
    }

    /// Whether a held word is only passed on to the next round of the function's loop, which only reads it.
    fn goes_round(&mut self, graph: &Graph, word: usize, hold: Val) -> bool {
        let call = graph.head(word);
        graph.symbol(call).is_some_and(|symbol| {
            let summary = self.summary(symbol);
            self.speculates()
                && self.has(Pass::Readers)
                && self.target.symbol() == Some(symbol)
                && summary.may_loop
                && self.is_recursive(symbol)
                && super::readers::is_steady(graph, call, &summary, hold)
        })
    }

    /// The last copy of a held word owns it, and so may get to rewrite it in place.
    pub(super) fn reclaim_holds(&mut self, state: &mut State) {
        for hold in state.holds.clone() {
            if let [word] = state.borrowers(hold).collect::<Vec<_>>()[..]
                && state.graph.word(word).is_some_and(|(val, _)| val == hold)
                && !self.goes_round(&state.graph, word, hold)
            {
                *state.graph.item_mut(word) = Item::Word(hold, Class::Owned);
                state.forget_hold(hold);
            }
        }
    }
}

/// The borrowed word that an agent is a copy of.
fn original(state: &State, node: usize) -> Option<&Fact> {
    let symbol = state.graph.symbol(node)?;
    state.facts.iter().find(|fact| fact.symbol == symbol && is_copy(state, node, fact.word))
}

fn is_copy(state @ State { graph, facts, .. }: &State, node: usize, val: Val) -> bool {
    if let Some((own, class)) = graph.word(node) {
        return match class {
            Class::Float if state.encoded(own) == Some(val) => true,
            Class::Float => facts.iter().any(|fact| fact.word == val && fact.ports == [own]),
            _ => own == val && matches!(class, Class::Int | Class::Lent(_)),
        };
    }
    facts.iter().find(|fact| fact.word == val && Some(fact.symbol) == graph.symbol(node)).is_some_and(
        |fact| {
            graph
                .ports(node)
                .zip(&fact.ports)
                .all(|(port, &val)| graph.child(port).is_some_and(|child| is_copy(state, child, val)))
        },
    )
}

/// Where a rule has put a borrowed agent together again, puts back the word that it came from.
pub(super) fn refold(state: &mut State, port: Port) {
    let Some(node) = state.graph.child(port).filter(|&node| state.graph.arity(node) > 0) else { return };
    let Some(&Fact { word, hold, .. }) = original(state, node) else { return };
    let mut pending = vec![node];
    while let Some(node) = pending.pop() {
        state.graph.remove(node);
        pending.extend(state.graph.ports(node).filter_map(|port| state.graph.child(port)));
    }
    state.graph.attach(Item::Word(word, Class::Lent(hold)), port);
}
