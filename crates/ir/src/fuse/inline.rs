//! Applies rules at compile time: to pairs that are visible, and to those one test away.

use std::sync::Arc;

use reknit_core::{Decision, Reuse, Side, Symbol, SymbolKind, Term};
use reknit_plan::Plan;

use super::expr::Env;
use super::graph::{Agent, End, Kind};
use super::schedule::Action;
use super::{Effort, Fuser, Path};
use crate::{Block, Callee, Cond, Exit, Library, Planned, Val, Word, merge, roles};

/// The most rules inlined along one path.
const MAX_STEPS: usize = 24;
/// The most paths that inlining may make of one rule.
const MAX_WIDTH: usize = 12;
/// Inlining stops while the symbolic net has more nodes.
const MAX_NODES: usize = 96;
/// The most partners to test for before giving up on a guess.
const MAX_GUESSES: usize = 3;

/// Partners to test for, each with its rule.
pub(super) type Cases = Vec<(Symbol, Arc<Planned>)>;

impl Fuser<'_> {
    fn can_afford(path: &Path, branches: usize) -> bool {
        path.effort == Effort::Full
            && path.steps < MAX_STEPS
            && (branches == 1 || path.width * branches <= MAX_WIDTH)
            && path.graph.nodes().count() <= MAX_NODES
    }

    /// A pair whose rule is known now, by its driving agent; the one with the fewest branches.
    pub(super) fn visible_pair(&mut self, path: &Path) -> Option<(usize, Arc<Planned>)> {
        let symbol = |node: usize| match path.graph.kind(node) {
            Kind::Agent(agent) => Some(agent.symbol),
            Kind::Value(val) if path.is_int(*val) => Some(Symbol::INT),
            _ => None,
        };
        let candidate = |(a, b): (usize, usize)| {
            let (first, second) = (symbol(a)?, symbol(b)?);
            let (agent, pair) = if roles::driver(self.book, first, second) == first {
                (a, (first, second))
            } else {
                (b, (second, first))
            };
            // Taking apart a node that is known ends by itself; other recursion is left to a call.
            let shrinks = matches!(pair.0, Symbol::DUP | Symbol::ERASER) || pair.0 == pair.1;
            // One more turn is better than building a node only for the call to take it apart.
            let turns = if self.book.symbols.arity(pair.1) > 0 { 2 } else { 1 };
            if path.graph.agent(agent)?.lineage.iter().filter(|&&earlier| earlier == pair).count() >= turns
                && !shrinks
            {
                return None;
            }
            let rule = self.rule(pair.0, pair.1)?;
            (Self::can_afford(path, rule.plans.len()) && Self::integers(path, agent, &rule).is_some())
                .then_some((agent, rule))
        };
        path.graph.roots().into_iter().filter_map(candidate).min_by_key(|(_, rule)| rule.plans.len())
    }

    /// The ports behind the rule's slots, for the pair that `agent` is in.
    fn slot_ends(path: &Path, agent: usize, rule: &Planned) -> Vec<End> {
        let ports = |node: usize| match path.graph.agent(node) {
            Some(_) => (0..path.graph.arity(node)).map(|index| End::auxiliary(node, index)).collect(),
            None => vec![End::principal(agent)],
        };
        Self::sides(path, agent, rule).into_iter().flat_map(ports).collect()
    }

    /// The pair's nodes as the rule has them: left, then right.
    fn sides(path: &Path, agent: usize, rule: &Planned) -> [usize; 2] {
        let partner = path.graph.peer(End::principal(agent)).node;
        if path.graph.symbol(agent) == Some(rule.rule.sides[0].symbol) {
            [agent, partner]
        } else {
            [partner, agent]
        }
    }

    /// The words on the pair's `int` slots, if all are at hand.
    fn integers(path: &Path, agent: usize, rule: &Planned) -> Option<Vec<Option<Val>>> {
        let word = |(slot, end): (&reknit_core::Slot, End)| match path.graph.kind(path.graph.peer(end).node) {
            _ if !slot.is_int => Some(None),
            Kind::Value(val) | Kind::Waiter(val) => Some(Some(*val)),
            _ => None,
        };
        rule.rule.slots().zip(Self::slot_ends(path, agent, rule)).map(word).collect()
    }

    /// The tests that the pair's `int` slots need. The path then takes them as passed.
    fn test_integers(path: &mut Path, agent: usize, rule: &Planned) -> Option<Vec<Cond>> {
        let mut tests = Vec::new();
        for val in Self::integers(path, agent, rule)?.into_iter().flatten() {
            if !path.is_int(val) {
                tests.push(Cond::Is(val, Symbol::INT));
                path.integers.push(val);
            }
        }
        Some(tests)
    }

    pub(super) fn inline(&mut self, path: Path, agent: usize, rule: &Planned) -> Block {
        let mut passed = path.fork();
        let tests = Self::test_integers(&mut passed, agent, rule).unwrap_or_default();
        if tests.is_empty() {
            return self.apply(path, agent, rule);
        }
        let block = self.apply(passed, agent, rule);
        let otherwise = Block { cold: true, ..self.reduce(Path { effort: Effort::None, ..path.fork() }) };
        path.end(Exit::If(Cond::All(tests), Box::new([block, otherwise])))
    }

    /// An agent that faces a word of unknown symbol, and the partners that are worth a test.
    pub(super) fn guess(&mut self, path: &Path, action: Option<Action>) -> Option<(usize, Cases)> {
        for (a, b) in path.graph.roots() {
            for (node, other) in [(a, b), (b, a)] {
                let (Some(agent), Kind::Value(val)) = (path.graph.agent(node), path.graph.kind(other)) else {
                    continue;
                };
                let mut cases = match action {
                    _ if path.is_int(*val) => continue,
                    _ if !self.is_function(agent.symbol) => self.patterns(agent.symbol),
                    Some(Action::Call(next)) if next == node => self.worthwhile(path, agent),
                    _ => continue,
                };
                cases.retain(|(partner, _)| {
                    !agent.lineage.contains(&(agent.symbol, *partner)) || agent.symbol == *partner
                });
                let branches = cases.iter().map(|(_, rule)| rule.plans.len()).sum();
                if !cases.is_empty() && Self::can_afford(path, branches) {
                    return Some((node, cases));
                }
            }
        }
        None
    }

    /// A tuple or a list cell that faces a result takes it apart, or applies it if it is a `%f`.
    fn patterns(&mut self, symbol: Symbol) -> Cases {
        let mut partners = self.profile.partners(symbol);
        if self.book.symbols.kind(symbol) == SymbolKind::Tuple && !partners.contains(&symbol) {
            partners.push(symbol);
        }
        partners.truncate(MAX_GUESSES);
        partners.into_iter().filter_map(|partner| Some((partner, self.rule(symbol, partner)?))).collect()
    }

    /// A call is worth inlining if it has one case and does not recur, or if it is on the way round
    /// to this function, so that the recursion becomes a loop.
    fn worthwhile(&mut self, path: &Path, agent: &Agent) -> Cases {
        let (cases, cycle) = (self.likely(agent.symbol), self.signature(agent.symbol).cycle);
        // A loop belongs where data is walked. Cut at a counter, it would pass that data in cells.
        let only_counts = Library::written_partners(self.book, self.symbol) == [Symbol::INT];
        let closes_loop = cycle.is_some()
            && !only_counts
            && cycle == self.signature(self.symbol).cycle
            && agent.symbol != self.symbol
            && matches!(self.callee, Callee::Agent(_))
            && path.depth == 0;
        let is_last = || {
            let others = path.graph.nodes().filter_map(|node| path.graph.symbol(node));
            others.filter(|&other| roles::is_function(self.book, other)).count() == 1
        };
        match cases.len() {
            1 if cycle.is_none() => cases,
            ..=MAX_GUESSES if closes_loop && is_last() => cases,
            _ => Vec::new(),
        }
    }

    /// Supposes that the word facing `agent` is a `partner` to which the rule applies. Returns the
    /// tests for that, the one of the symbol first, and the path on which they have passed.
    pub(super) fn assume(
        &mut self,
        path: &Path,
        agent: usize,
        partner: Symbol,
        rule: &Planned,
    ) -> Option<(Vec<Cond>, Path)> {
        let mut case = path.fork();
        let facing = case.graph.peer(End::principal(agent)).node;
        let Kind::Value(word) = *case.graph.kind(facing) else { return None };
        let mut tests = vec![Cond::Is(word, partner)];
        if partner != Symbol::INT {
            let modes =
                if self.is_function(partner) { self.signature(partner).modes.clone() } else { Vec::new() };
            let unpacked = self.unpack(&mut case, word, partner, &modes);
            case.graph.remove(facing);
            case.graph.connect(End::principal(agent), End::principal(unpacked));
        } else if path.is_int(word) {
            tests[0] = Cond::Known(true);
        } else if case.graph.symbol(agent).is_some_and(|symbol| self.treats_leaves_alike(symbol)) {
            return Some((vec![Cond::IsLeaf(word)], case));
        } else {
            case.integers.push(word);
        }
        let integers = Self::test_integers(&mut case, agent, rule)?;
        if !integers.is_empty() {
            tests.push(Cond::After(std::mem::take(&mut case.code), Box::new(Cond::All(integers))));
        }
        Some((tests, case))
    }

    /// Tests for each case in turn, and goes on with `fallback` if none holds.
    pub(super) fn speculate(
        &mut self,
        mut path: Path,
        agent: usize,
        cases: &[(Symbol, Arc<Planned>)],
        fallback: &mut dyn FnMut(&mut Self, Path) -> Block,
    ) -> Block {
        path.width *= cases.len().max(1);
        let mut arms = Vec::new();
        for (partner, rule) in cases {
            if let Some((tests, case)) = self.assume(&path, agent, *partner, rule) {
                arms.push((tests, self.apply(case, agent, rule)));
            }
        }
        if let [(tests, _), ..] = &arms[..]
            && *tests == [Cond::Known(true)]
        {
            return path.then(arms.swap_remove(0).1);
        }
        let cold = !arms.is_empty() && path.effort == Effort::Full;
        let mut block = Block { cold, ..fallback(self, path.fork()) };
        for (tests, arm) in arms.into_iter().rev() {
            block = Block::of(Exit::If(Cond::All(tests), Box::new([arm, block])));
        }
        path.then(block)
    }

    /// Applies the rule to the pair that `agent` is in, whose `int` slots are known to be integers.
    pub(super) fn apply(&mut self, mut path: Path, agent: usize, rule: &Planned) -> Block {
        let slots = Self::integers(&path, agent, rule).unwrap_or_default();
        path.steps += 1;
        path.width *= rule.plans.len();
        self.decide(path, agent, rule, &slots, &[], &rule.rule.decision)
    }

    /// Compiles `arms`, and `last` for when none of their guards holds.
    fn decide(
        &mut self,
        mut path: Path,
        agent: usize,
        rule: &Planned,
        slots: &[Option<Val>],
        arms: &[(reknit_core::Expr, Decision)],
        last: &Decision,
    ) -> Block {
        let mut env = Env { rule: &rule.rule, slots, values: Vec::new() };
        let Some(((guard, arm), rest)) = arms.split_first() else {
            return match last {
                Decision::Guards(arms, last) => self.decide(path, agent, rule, slots, arms, last),
                Decision::Branch(branch) => {
                    if path.effort != Effort::Leaves || self.is_leaf(&rule.plans[*branch]) {
                        self.rewrite(&mut path, agent, rule, &rule.plans[*branch], &mut env);
                    }
                    self.reduce(path)
                }
            };
        };
        match self.test(&mut path, &env, guard) {
            Cond::Known(true) => self.decide(path, agent, rule, slots, &[], arm),
            Cond::Known(false) => self.decide(path, agent, rule, slots, rest, last),
            cond => {
                let arms = |fuser: &mut Self, in_order: bool| {
                    [(true, &[][..], arm), (false, rest, last)].map(|(holds, arms, last)| {
                        let mut side = Path { in_order, ..path.fork() };
                        if let Cond::Compare(compare) = cond {
                            side.facts.push((compare, holds));
                        }
                        fuser.decide(side, agent, rule, slots, arms, last)
                    })
                };
                let planned = arms(self, path.in_order);
                let mut merged = merge::branches(&cond, &planned, &mut self.vars);
                // Branches that relink cells in two ways may instead move values between cells that stay.
                if merge::is_wanted(&cond, &planned) && self.library.reuse == Reuse::Auto && !path.in_order {
                    let other = merge::branches(&cond, &arms(self, true), &mut self.vars);
                    merged = merged.into_iter().chain(other).min_by_key(merge::selects);
                }
                path.then(merged.unwrap_or_else(|| Block::of(Exit::If(cond, Box::new(planned)))))
            }
        }
    }

    /// Whether a branch calls nothing.
    pub(super) fn is_leaf(&mut self, plan: &Plan) -> bool {
        plan.net.nodes.len() <= 2 && !plan.net.nodes.iter().any(|node| self.is_function(node.symbol))
    }

    /// Replaces the pair with the planned right-hand side.
    fn rewrite(&mut self, path: &mut Path, agent: usize, rule: &Planned, plan: &Plan, env: &mut Env) {
        for value in &plan.net.values {
            let val = self.value(path, env, value);
            env.values.push(val);
        }
        let (ends, sides) = (Self::slot_ends(path, agent, rule), Self::sides(path, agent, rule));
        let partner = path.graph.symbol(path.graph.peer(End::principal(agent)).node).unwrap_or(Symbol::INT);
        let lineage = path
            .graph
            .agent(agent)
            .map_or(Vec::new(), |agent| [&agent.lineage[..], &[(agent.symbol, partner)]].concat());
        for (&end, _) in ends.iter().zip(env.slots).filter(|(_, int)| int.is_some()) {
            path.graph.remove(path.graph.peer(end).node);
        }
        let mut cells = sides.map(|node| path.graph.take_cell(node));
        for node in sides {
            path.graph.remove(node);
        }
        let mut nodes = Vec::new();
        for (id, node) in plan.net.nodes.iter().enumerate() {
            let cell = Side::BOTH
                .into_iter()
                .find(|&side| plan.cells[id] == reknit_plan::Cell::Reused(side) && !path.in_order)
                .and_then(|side| cells[side as usize].take());
            let agent = Agent { symbol: node.symbol, cell, lineage: lineage.clone() };
            nodes.push(path.graph.add(Kind::Agent(agent), plan.net.ports(id as u32).len()));
        }
        cells.into_iter().flatten().for_each(|cell| self.release(path, cell));

        let int = |term: Term| match term {
            Term::Slot(slot) => env.slots[slot as usize],
            Term::Int(n) => Some(Val::Const(Word::int(n))),
            Term::Value(index) => Some(env.values[index as usize]),
            Term::Node(_) | Term::Wire(_) => None,
        };
        path.graph.splice(&plan.net, &nodes, &ends, int);
        path.uncounted += 1;
    }

    /// Gives up a cell. Under automatic reuse, any later node of the path may take it.
    pub(super) fn release(&mut self, path: &mut Path, cell: super::Cell) {
        if self.library.reuse == Reuse::Auto {
            path.spare.push(cell);
        } else {
            path.code.push(crate::Inst::Free(cell.address, cell.words));
        }
    }
}
