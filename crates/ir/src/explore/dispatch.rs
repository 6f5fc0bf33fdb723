//! Tests what a word is, and goes on with each answer that has code.

use std::sync::Arc;

use reknit_core::{Origin, Reuse, Symbol, SymbolKind};
use reknit_infer::Direction;
use rustc_hash::FxHashSet;

use super::explorer::Explorer;
use super::graph::{Agent, Class, Item, Port, Stage};
use super::rewrite::{Approach, depth};
use super::state::{Fact, Spare, State};
use super::variant::Partner;
use crate::budget::{self, Effort, Room};
use crate::expr::is_random;
use crate::facts;
use crate::slow_path::Obstacle;
use crate::{
    BlockId, End, Event, Kind, Match, Op, Pass, Planned, Premise, Settle, Spot, Test, Val, is_plain,
};

use super::bail::Reason;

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
        if self.takes_whole(&agent) && class != Class::Int {
            return self.copy_or_erase(state, node, word);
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
                !is_random(&planned.rule.decision)
                    && leaves.take(budget::GUESSED_RULES).any(|is_leaf| is_leaf)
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
        let mut partners = self.library.profile.partners(Self::spot(agent)).guess();
        let (seen, takes_all) =
            (partners.len(), self.library.profile.assumes_all || approach == Approach::Unpack);
        let argument = state.graph.ports(node).last().and_then(|port| state.graph.child(port));
        if agent.acts {
            let written = self.library.partners(self.book, agent.symbol).guess();
            if takes_all || written.len() <= budget::GUESSED_RULES {
                partners.extend(written.iter());
            }
        } else if agent.symbol == Symbol::PAIR
            && argument.is_some_and(|node| !state.graph.acts(node) && !state.graph.is_output(node))
        {
            let applied = self.library.profile.partners(Spot::of(Symbol::PAIR)).guess();
            let is_function =
                |other: &Symbol| matches!(self.book.symbols.kind(*other), SymbolKind::Percent(_));
            let functions: Vec<Symbol> = applied.into_iter().filter(is_function).collect();
            partners.extend(
                Some(functions)
                    .filter(|functions| functions.len() <= budget::GUESSED_FUNCTIONS)
                    .into_iter()
                    .flatten(),
            );
        } else {
            partners.push(agent.symbol);
        }
        let is_last = agent.stage == Stage::Root || self.is_alone(&state.graph, node);
        let (mut arms, mut has_arm) = (Vec::<(Symbol, Arc<Planned>)>::new(), FxHashSet::default());
        let mut has_wildcard = None;
        for (index, partner) in partners.into_iter().enumerate() {
            // Only the one arm of a wildcard takes an array.
            let Some(planned) = self.rule(agent.symbol, partner).filter(|_| partner != Symbol::ARRAY) else {
                continue;
            };
            let is_covered = planned.rule.origin == Origin::Wildcard
                && *has_wildcard.get_or_insert_with(|| self.wildcard_exceptions(agent.symbol).is_some())
                && is_plain(self.book, partner);
            let is_wanted = match approach {
                Approach::Peek => self.is_worth(&planned, approach),
                _ if index < seen || takes_all || !agent.acts => true,
                // A helper's guess would be followed through all the work after it.
                _ if seen > 0 && !is_last => false,
                _ => planned
                    .branches
                    .iter()
                    .any(|branch| self.library.cost(self.book, branch) <= budget::CHEAP),
            };
            if is_wanted && !is_covered && has_arm.insert(partner) {
                arms.push((partner, planned));
            }
        }
        if self.library.profile.assumes_all {
            arms.sort_by_key(|arm| self.book.symbols.arity(arm.0) == 0);
        }
        arms
    }

    /// The partners that the one arm of a wildcard must not take, if there can be such an arm.
    fn wildcard_exceptions(&mut self, symbol: Symbol) -> Option<Vec<Symbol>> {
        facts::wildcard_exceptions(self.book, symbol).rely(&mut self.code.function.premises)
    }

    /// Where the profile tells whether an agent's partner has other owners. That differs between the places at which
    /// a function is inlined, and each arm for it may double all that follows.
    fn site(&self, agent: &Agent, partner: Val) -> Spot {
        let is_shared = partner.var().is_some_and(|var| self.code.function.hints.shared.contains(&var));
        if is_shared || agent.lineage.is_empty() || !self.speculates() {
            return Self::spot(agent);
        }
        Spot::named((self.target.symbol(), agent.spot, &agent.path))
    }

    /// The commonest partner, if it is one that the wildcard takes.
    fn likely_plain(&mut self, symbol: Symbol, spot: Spot) -> Option<Symbol> {
        let partner = *self.library.profile.partners(spot).guess().first()?;
        let is_taken = self.has(Pass::Guess)
            && !partner.is_number()
            && is_plain(self.book, partner)
            && !self.book.partners(symbol).contains(&partner);
        self.code.function.premises.extend(is_taken.then_some(Premise::Pair([partner, Symbol::ANY])));
        is_taken.then_some(partner)
    }

    fn dispatch(&mut self, mut state: State, node: usize, word: usize, approach: Approach) {
        let agent = state.graph.agent(node).expect("an agent does the work").clone();
        let (spot, partners, is_peek) =
            (Self::spot(&agent), self.partners(&state, node, approach), approach == Approach::Peek);
        if is_peek && (partners.is_empty() || partners.len() > budget::GUESSED_FUNCTIONS) {
            return self.call(state, node, None);
        }
        // A function value may apply itself, so applications are not unfolded inside each other without end.
        // Ahead of time each has an arm for every function, and one level is enough.
        let levels = match self.library.profile.assumes_all {
            true => usize::from(self.library.account.effort == Effort::Full || agent.stage == Stage::Root),
            false => budget::NESTED_APPLICATIONS,
        };
        let is_application =
            |arm: &(Symbol, Arc<Planned>)| arm.0 != agent.symbol || arm.1.rule.origin != Origin::Builtin;
        let is_spent = depth(&agent) >= levels || self.room() > Room::Scarce;
        if !agent.acts && is_spent && partners.iter().any(is_application) {
            return self.link(state, node);
        }
        let site = self.site(&agent, state.graph.word(word).expect("only a word is tested").0);
        let mut tests = self.open_match(&mut state, word, !is_peek);
        let mut arms: Vec<Test> = partners.iter().map(|arm| self.test_for(arm.0, spot)).collect();
        let exceptions = self.wildcard_exceptions(agent.symbol).filter(|_| !is_peek);
        let wildcard = exceptions.as_ref().and_then(|_| self.rule(agent.symbol, Symbol::ANY));
        if let Some(others) = exceptions {
            let compiled = FxHashSet::from_iter(partners.iter().map(|arm| arm.0));
            let uncompiled = others
                .into_iter()
                .filter(|other| !other.is_number() && !compiled.contains(other))
                .map(Test::Is);
            tests.arms.extend(uncompiled.map(|test| (test, tests.otherwise)));
            arms.push(Test::Plain);
            tests.likely = self.likely_plain(agent.symbol, spot);
        }
        if tests.settle.is_some() {
            let is_common = |event: Event| self.provides_for(spot, event);
            let has_cells = partners.iter().any(|arm| self.book.symbols.arity(arm.0) > 0);
            arms.extend((has_cells && self.provides_for(site, Event::Shared)).then_some(Test::Shared));
            arms.extend(is_common(Event::Blocked).then_some(Test::Open));
        }
        let arms: Vec<(Test, BlockId)> = arms.into_iter().map(|test| (test, self.code.block())).collect();
        tests.arms.splice(0..0, arms.iter().copied());
        if is_peek {
            let mut state = state.at(tests.otherwise);
            state.graph.agent_mut(node).expect("an agent does the work").stage = Stage::Called;
            self.advance(state);
        } else {
            self.bail_match(&state, &mut tests, Reason::Partner(spot, word));
            let snapshot = self.code.function.snapshots.last_mut().and_then(Arc::get_mut);
            snapshot.expect("it has just been made").site = Some(site).filter(|&site| site != spot);
        }
        self.code.end(state.block, End::Match(Box::new(tests)));

        let mut cost = self.code.size;
        for (index, (test, block)) in arms.into_iter().enumerate() {
            let state = state.at(block);
            match (test, &wildcard) {
                (Test::Is(_) | Test::Unboxed, _) => {
                    let planned = &partners[index].1;
                    cost += planned
                        .branches
                        .iter()
                        .map(|branch| 4 * self.library.cost(self.book, branch))
                        .sum::<usize>();
                    let is_affordable = index == 0 || self.budget.room(cost) <= Room::Scarce || !agent.acts;
                    self.take_arm(
                        state,
                        [node, word],
                        test,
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
        test: Test,
        planned: &Planned,
        approach: Approach,
    ) {
        let symbol = if let Test::Is(symbol) = test { symbol } else { Symbol::FLOAT };
        let other = if symbol.is_number() {
            self.receive_number(&mut state, word, test);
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
        *state.graph.item_mut(word) = Item::Word(val, Class::Lent(Some(val)));
        let root = state.graph.agent(node).filter(|agent| agent.stage == Stage::Root);
        if root.is_some_and(|root| self.walks_its_partner(root.symbol)) {
            self.call(state, node, Some(Partner::Borrowed));
        } else {
            self.dispatch(state, node, word, approach);
        }
    }

    /// A loop that gets a new partner in each round must not leave a frame for each to release it.
    fn walks_its_partner(&mut self, symbol: Symbol) -> bool {
        let partners = self.library.partners(self.book, symbol).guess();
        !self.summary(symbol).may_loop
            || partners.iter().any(|&partner| self.library.flow.is_recursive(self.book, partner))
    }

    /// A match on a word, without arms. If it settles, the state has the settled word from here on.
    pub(super) fn open_match(&mut self, state: &mut State, word: usize, settles: bool) -> Match {
        let (val, class) = state.graph.word(word).expect("only a word is tested");
        let is_lent = matches!(class, Class::Lent(_));
        let settle = (settles && !is_lent).then(|| {
            let settled = self.code.function.var(Kind::Owned);
            *state.graph.item_mut(word) = Item::Word(Val::Var(settled), class);
            Settle { word: settled, home: state.rename_content(val, Val::Var(settled)), snapshot: 0 }
        });
        Match { word: val, is_lent, settle, arms: Vec::new(), likely: None, otherwise: self.code.block() }
    }

    pub(super) fn bail_match(&mut self, state: &State, tests: &mut Match, reason: Reason) {
        let snapshot = self.bail_from(tests.otherwise, state, reason);
        tests.settle.iter_mut().for_each(|settle| settle.snapshot = snapshot);
    }

    /// Replaces a word by the agent that it is, with a word on each port. `like` lends it its origin.
    pub(super) fn expose(&mut self, state: &mut State, word: usize, symbol: Symbol, like: &Agent) -> usize {
        if symbol == Symbol::FLOAT {
            self.unbox(state, word);
            return word;
        }
        let Item::Word(val, class) = state.graph.remove(word) else { unreachable!("only a word is exposed") };
        let (arity, block) = (self.book.symbols.arity(symbol), state.block);
        let ports: Vec<Val> = match (class, state.fact(val, class)) {
            (_, Some(fact)) => fact.ports.clone(),
            (Class::Lent(hold), _) => {
                let ports = self.read_ports(block, arity, val, |port| Op::Read(symbol, port));
                state.facts.push(Fact { word: val, hold, symbol, ports: ports.clone() });
                ports
            }
            _ if arity == 0 => {
                state.rename_content(val, Val::Leaf(symbol));
                Vec::new()
            }
            _ => {
                let words = self.words(symbol);
                let address = self.code.define(block, Op::Cell(symbol, words), &[val]);
                let contents = self.read_ports(block, arity, address, Op::Load);
                if self.library.settings.reuse == Reuse::Off {
                    self.code.emit(block, Op::Free(words), &[address]);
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
        let agent = Agent {
            path: like.path.clone(),
            lineage: like.lineage.clone(),
            provenance: like.provenance,
            ..Agent::given(symbol, acts)
        };
        let node = state.graph.add(Item::Agent(agent), ports.len());
        state.graph.connect(Port::principal(node), state.graph.peer(Port::principal(word)));
        for (index, val) in ports.into_iter().enumerate() {
            let class = match class {
                Class::Lent(_) => class,
                _ if acts && flow.direction(symbol, index) == Direction::Out => Class::Waiter,
                _ => Class::Owned,
            };
            state.graph.attach(Item::Word(val, class), Port::auxiliary(node, index));
        }
        node
    }

    fn read_ports(&mut self, block: BlockId, arity: usize, from: Val, op: impl Fn(u32) -> Op) -> Vec<Val> {
        (0..arity as u32).map(|port| self.code.define(block, op(port), &[from])).collect()
    }
}
