//! Tests what a word is, and goes on with each answer that has code.

use std::sync::Arc;

use reknit_core::{Origin, Reuse, Symbol, SymbolKind};
use reknit_infer::Direction;

use super::expr::is_random;
use super::graph::{Agent, Class, End, Kind, Stage};
use super::rewrite::{Approach, CHEAP, depth};
use super::state::{Fact, Spare, State};
use super::variant::Partner;
use super::{BUDGET, Explorer};
use crate::detour::Obstacle;
use crate::{BlockId, End as Exit, Event, Match, Op, Planned, Settle, Spot, Test, Val, Word, is_plain};

use super::bail::Reason;

/// A function with at most so many rules gets code for the cheap ones before it has used them.
const GUESSED_RULES: usize = 8;
/// An application that has met nothing yet guesses so many of the functions that others have met.
const GUESSED_FUNCTIONS: usize = 4;
/// So many applications of unknown functions are unfolded inside each other.
const NESTED_APPLICATIONS: usize = 3;

impl Explorer<'_> {
    /// The agent of an entry is in the heap.
    pub(super) fn open_entry(&mut self, mut state: State, symbol: Symbol) -> State {
        let node = self.expose(&mut state, 1, symbol, &Agent::given(symbol, true));
        state.graph.agent_mut(node).expect("it has just been exposed").acts = true;
        state
    }

    pub(super) fn meet_word(&mut self, mut state: State, node: usize, word: usize) {
        let agent = state.graph.agent(node).expect("an agent does the work").clone();
        let (val, class) = state.graph.word(word).expect("its partner is a word");
        if agent.symbol == Symbol::DUP && self.may_freeze(&agent) {
            return self.freeze(state, node, word);
        }
        if let Some(symbol) = state.fact(val, class).map(|fact| fact.symbol) {
            let other = self.expose(&mut state, word, symbol, &agent);
            return self.meet_agent(state, node, other);
        }
        match self.approach(&state, node, class == Class::Int) {
            Approach::Call => self.call(state, node, None),
            approach if class != Class::Int => self.dispatch(state, node, word, approach),
            approach => match self.rule(agent.symbol, Symbol::INT) {
                None => self.bail(&state, crate::Cause::Untried),
                Some(planned) if self.is_worth(&planned, approach) => {
                    self.rewrite(state, node, word, &planned, approach)
                }
                Some(_) => self.call(state, node, None),
            },
        }
    }

    fn is_worth(&mut self, planned: &Planned, approach: Approach) -> bool {
        let is_int = planned.sides().contains(&Symbol::INT);
        let mut leaves = planned.branches.iter().map(|branch| self.is_leaf_branch(branch));
        match approach {
            Approach::Peek if is_int => {
                !is_random(&planned.rule.decision) && leaves.take(GUESSED_RULES).any(|is_leaf| is_leaf)
            }
            Approach::Peek => leaves.all(|is_leaf| is_leaf),
            approach => approach == Approach::Unfold,
        }
    }

    /// Functions learn from all of their calls; a tuple or a list only from its own place.
    pub(super) fn spot(agent: &Agent) -> Spot {
        if agent.acts { Spot::of(agent.symbol) } else { agent.spot }
    }

    /// The partners that get code, likeliest first.
    fn partners(&mut self, state: &State, node: usize, approach: Approach) -> Vec<(Symbol, Arc<Planned>)> {
        let agent = state.graph.agent(node).expect("an agent does the work");
        let mut partners = self.library.profile.partners(Self::spot(agent));
        let (seen, takes_all) =
            (partners.len(), self.library.profile.assumes_all || approach == Approach::Unpack);
        let argument = state.graph.ports(node).last().and_then(|port| state.graph.child(port));
        if agent.acts {
            let written = self.library.partners(self.book, agent.symbol);
            partners.extend(
                Some(written)
                    .filter(|written| takes_all || written.len() <= GUESSED_RULES)
                    .into_iter()
                    .flatten(),
            );
        } else if agent.symbol == Symbol::PAIR
            && argument.is_some_and(|node| !state.graph.acts(node) && !state.graph.is_output(node))
        {
            let applied = self.library.profile.partners(Spot::of(Symbol::PAIR));
            let is_function =
                |other: &Symbol| matches!(self.book.symbols.kind(*other), SymbolKind::Percent(_));
            let functions: Vec<Symbol> = applied.into_iter().filter(is_function).collect();
            partners.extend(
                Some(functions)
                    .filter(|functions| functions.len() <= GUESSED_FUNCTIONS)
                    .into_iter()
                    .flatten(),
            );
        } else {
            partners.push(agent.symbol);
        }
        let is_last = agent.stage == Stage::Root || self.is_alone(&state.graph, node);
        let mut arms: Vec<(Symbol, Arc<Planned>)> = Vec::new();
        for (index, partner) in partners.into_iter().enumerate() {
            let Some(planned) = self.rule(agent.symbol, partner) else { continue };
            let is_covered = planned.rule.origin == Origin::Wildcard
                && self.has_wildcard(agent)
                && is_plain(self.book, partner);
            let is_wanted = match approach {
                Approach::Peek => self.is_worth(&planned, approach),
                _ if index < seen || takes_all || !agent.acts => true,
                // A helper's guess would be followed through all the work after it.
                _ if seen > 0 && !is_last => false,
                _ => planned.branches.iter().any(|branch| self.library.cost(self.book, branch) <= CHEAP),
            };
            if is_wanted && !is_covered && arms.iter().all(|arm| arm.0 != partner) {
                arms.push((partner, planned));
            }
        }
        if self.library.profile.assumes_all {
            arms.sort_by_key(|arm| self.book.symbols.arity(arm.0) == 0);
        }
        arms
    }

    /// Whether one arm can serve all partners that the agent has no rule for.
    fn has_wildcard(&self, agent: &Agent) -> bool {
        let has_builtin_rules = agent.symbol.is_builtin()
            || matches!(self.book.symbols.kind(agent.symbol), SymbolKind::Tuple | SymbolKind::Percent(_));
        !has_builtin_rules && self.book.written(agent.symbol, Symbol::ANY).is_some()
    }

    fn dispatch(&mut self, mut state: State, node: usize, word: usize, approach: Approach) {
        let agent = state.graph.agent(node).expect("an agent does the work").clone();
        let (spot, partners, is_peek) =
            (Self::spot(&agent), self.partners(&state, node, approach), approach == Approach::Peek);
        if is_peek && (partners.is_empty() || partners.len() > GUESSED_FUNCTIONS) {
            return self.call(state, node, None);
        }
        // A function value may apply itself, so applications are not unfolded inside each other without end.
        // Ahead of time each has an arm for every function, and one level is enough.
        let levels = if self.library.profile.assumes_all { 1 } else { NESTED_APPLICATIONS };
        let is_application =
            |arm: &(Symbol, Arc<Planned>)| arm.0 != agent.symbol || arm.1.rule.origin != Origin::Builtin;
        let is_spent = depth(&agent) >= levels || self.size >= 2 * BUDGET;
        if !agent.acts && is_spent && partners.iter().any(is_application) {
            return self.link(state, node);
        }
        let mut tests = self.open_match(&mut state, word, !is_peek);
        let mut arms: Vec<Test> = partners.iter().map(|arm| Test::Is(arm.0)).collect();
        let wildcard =
            if self.has_wildcard(&agent) && !is_peek { self.rule(agent.symbol, Symbol::ANY) } else { None };
        if wildcard.is_some() {
            let others = self.book.partners(agent.symbol).iter().filter(|&&other| other != Symbol::ANY);
            let uncompiled = others.map(|&other| Test::Is(other)).filter(|test| !arms.contains(test));
            tests.arms.extend(uncompiled.map(|test| (test, tests.otherwise)));
            arms.push(Test::Plain);
        }
        if tests.settle.is_some() {
            let is_common = |event: Event| self.provides_for(spot, event);
            let has_cells = partners.iter().any(|arm| self.book.symbols.arity(arm.0) > 0);
            arms.extend((self.shares && has_cells && is_common(Event::Shared)).then_some(Test::Shared));
            arms.extend(is_common(Event::Blocked).then_some(Test::Open));
        }
        let arms: Vec<(Test, BlockId)> = arms.into_iter().map(|test| (test, self.block())).collect();
        tests.arms.splice(0..0, arms.iter().copied());
        if is_peek {
            let mut state = state.at(tests.otherwise);
            state.graph.agent_mut(node).expect("an agent does the work").stage = Stage::Called;
            self.advance(state);
        } else {
            self.bail_match(&state, &mut tests, Reason::Partner(spot, word));
        }
        self.end(state.block, Exit::Match(Box::new(tests)));

        let mut cost = self.size;
        for (index, (test, block)) in arms.into_iter().enumerate() {
            let state = state.at(block);
            match (test, &wildcard) {
                (Test::Is(symbol), _) => {
                    let planned = &partners[index].1;
                    cost += planned
                        .branches
                        .iter()
                        .map(|branch| 4 * self.library.cost(self.book, branch))
                        .sum::<usize>();
                    let is_affordable = index == 0 || cost < 2 * BUDGET || !agent.acts;
                    self.take_arm(
                        state,
                        [node, word],
                        symbol,
                        planned,
                        if is_affordable { approach } else { Approach::Unpack },
                    );
                }
                (Test::Plain, Some(planned)) => self.rewrite(state, node, word, planned, Approach::Unfold),
                (Test::Shared, _) => self.borrow(state, node, word, approach),
                _ => self.link_slowly(state, node, Obstacle::Partner),
            }
        }
    }

    fn take_arm(
        &mut self,
        mut state: State,
        [node, word]: [usize; 2],
        symbol: Symbol,
        planned: &Planned,
        approach: Approach,
    ) {
        let other = if symbol == Symbol::INT {
            learn_integer(&mut state, word);
            word
        } else {
            let like = state.graph.agent(node).expect("an agent does the work").clone();
            self.expose(&mut state, word, symbol, &like)
        };
        if approach == Approach::Unpack
            && symbol == Symbol::INT
            && self.approach(&state, node, true) == Approach::Peek
        {
            self.advance(state);
        } else if approach == Approach::Unpack {
            self.call(state, node, Some(Partner::Unpacked));
        } else {
            self.rewrite(state, node, other, planned, approach);
        }
    }

    /// Reads a partner that has other owners. A function leaves that to a twin that borrows all the way.
    fn borrow(&mut self, mut state: State, node: usize, word: usize, approach: Approach) {
        let (val, _) = state.graph.word(word).expect("the partner is a word");
        state.holds.push(val);
        *state.graph.kind_mut(word) = Kind::Word(val, Class::Lent(Some(val)));
        if state.graph.agent(node).is_some_and(|agent| agent.stage == Stage::Root) {
            self.call(state, node, Some(Partner::Borrowed));
        } else {
            self.dispatch(state, node, word, approach);
        }
    }

    /// A match on a word, without arms. If it settles, the state has the settled word from here on.
    pub(super) fn open_match(&mut self, state: &mut State, word: usize, settles: bool) -> Match {
        let (val, class) = state.graph.word(word).expect("only a word is tested");
        let is_lent = matches!(class, Class::Lent(_));
        let settle = (settles && !is_lent).then(|| {
            let settled = self.function.var();
            *state.graph.kind_mut(word) = Kind::Word(Val::Var(settled), class);
            Settle { word: settled, home: state.rename_content(val, Val::Var(settled)), residue: 0 }
        });
        Match { word: val, is_lent, settle, arms: Vec::new(), otherwise: self.block() }
    }

    pub(super) fn bail_match(&mut self, state: &State, tests: &mut Match, reason: Reason) {
        let residue = self.bail_from(tests.otherwise, state, reason);
        tests.settle.iter_mut().for_each(|settle| settle.residue = residue);
    }

    /// Replaces a word by the agent that it is, with a word on each port. `like` lends it its origin.
    pub(super) fn expose(&mut self, state: &mut State, word: usize, symbol: Symbol, like: &Agent) -> usize {
        let Kind::Word(val, class) = state.graph.remove(word) else { unreachable!("only a word is exposed") };
        let (arity, block) = (self.book.symbols.arity(symbol), state.block);
        let ports: Vec<Val> = match (class, state.fact(val, class)) {
            (_, Some(fact)) => fact.ports.clone(),
            (Class::Lent(hold), _) => {
                let ports = self.read_ports(block, symbol, val, (Op::Read, Op::ReadFloat));
                state.facts.push(Fact { word: val, hold, symbol, ports: ports.clone() });
                ports
            }
            _ if arity == 0 => {
                state.rename_content(val, Val::Const(Word::agent(symbol, 0)));
                Vec::new()
            }
            _ => {
                let (address, words) = (self.define(block, Op::Cell, &[val]), self.words(symbol));
                let contents = self.read_ports(block, symbol, address, (Op::Load, Op::LoadFloat));
                if self.library.settings.reuse == Reuse::Off {
                    self.emit(block, Op::Free(words), &[address]);
                } else {
                    state.spare.push(Spare {
                        address,
                        words,
                        contents: contents.clone(),
                        former: Some((symbol, val)),
                    });
                }
                contents
            }
        };
        let flow = &self.library.flow;
        let acts = flow.is_function(symbol);
        let agent =
            Agent { path: like.path.clone(), lineage: like.lineage.clone(), ..Agent::given(symbol, acts) };
        let node = state.graph.add(Kind::Agent(agent), ports.len());
        state.graph.connect(End::principal(node), state.graph.peer(End::principal(word)));
        for (index, val) in ports.into_iter().enumerate() {
            let class = match class {
                _ if symbol == Symbol::FLOAT => Class::Int,
                Class::Lent(_) => class,
                _ if acts && flow.direction(symbol, index) == Direction::Out => Class::Waiter,
                _ => Class::Owned,
            };
            state.graph.attach(Kind::Word(val, class), End::auxiliary(node, index));
        }
        node
    }

    /// Reads a cell port by port, or as a whole if it is a float's.
    fn read_ports(
        &mut self,
        block: BlockId,
        symbol: Symbol,
        from: Val,
        (of_port, of_float): (fn(u32) -> Op, Op),
    ) -> Vec<Val> {
        if symbol == Symbol::FLOAT {
            let bits = self.define(block, of_float, &[from]);
            return self.lasting_halves(block, bits).to_vec();
        }
        let ports = 0..self.book.symbols.arity(symbol) as u32;
        ports.map(|port| self.define(block, of_port(port), &[from])).collect()
    }
}

/// Notes that a word, and each copy of it, is an integer.
pub(super) fn learn_integer(state: &mut State, word: usize) {
    let (val, _) = state.graph.word(word).expect("only a word is tested");
    for node in 0..state.graph.bound() {
        if let Kind::Word(other, class) = state.graph.kind_mut(node)
            && *other == val
        {
            *class = Class::Int;
        }
    }
    if state.borrowers(val).next().is_none() {
        state.forget_hold(val);
    }
}
