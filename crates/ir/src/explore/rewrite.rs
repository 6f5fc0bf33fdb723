//! Applies a rule at compile time, and decides when that is better than a call.

use std::rc::Rc;

use reknit_core::{Mark, Origin, Reuse, Rule, Side, Span, Symbol, Term};
use reknit_plan::Cell;
use rustc_hash::FxHashMap;

use super::explorer::Explorer;
use super::graph::{Agent, Item, Port, Stage};
use super::state::State;
use crate::budget::{self, Room};
use crate::expr::{Env, Num, is_random};
use crate::slow_path::Obstacle;
use crate::{Branch, Cause, Op, Pass, Planned, Spot, Target, Val};

/// How far to go with an agent's next step.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Approach {
    /// Apply its rule here.
    Unfold,
    /// Do so only if the rule ends the recursion. Half of all calls in a tree do.
    Peek,
    /// Take its partner apart, and call.
    Unpack,
    Call,
}

impl Explorer<'_> {
    pub(super) fn inlines(&mut self, agent: &Agent) -> bool {
        let summary = self.summary(agent.symbol);
        let is_arithmetic =
            agent.symbol.arithmetic().is_some() || self.book.symbols.primitive(agent.symbol).is_some();
        let is_wanted = match self.room() {
            _ if agent.stage == Stage::Called || matches!(agent.symbol, Symbol::DUP | Symbol::ERASER) => {
                false
            }
            _ if is_arithmetic && summary.is_flat => true,
            _ if !self.has(Pass::Inline) => false,
            // A listing shows each function once, in its own right.
            _ if self.library.profile.assumes_all && agent.lineage.is_empty() => false,
            _ if summary.cost > budget::CHEAP && summary.cost * agent.copies > budget::INLINED => false,
            Room::Plenty if matches!(*self.target, Target::Function(_)) => summary.is_inlined,
            Room::Plenty | Room::Scarce => summary.is_flat,
            _ => false,
        };
        is_wanted && depth(agent) < 2
    }

    pub(super) fn approach(&mut self, state: &State, node: usize, partner_is_int: bool) -> Approach {
        let agent = state.graph.agent(node).expect("an agent does the work");
        if agent.stage == Stage::Root || !agent.acts || self.inlines(agent) {
            return Approach::Unfold;
        }
        let is_inner = agent.stage == Stage::Fresh
            && self.has(Pass::Peek)
            && self.room() == Room::Plenty
            && self.is_recursive(agent.symbol)
            && !self.is_alone(&state.graph, node);
        let rules = self.library.own_rules(self.book, agent.symbol).guess();
        let sole = if let [rule] = &rules[..] { Some(rule.partner_of(agent.symbol)) } else { None };
        let has_inputs = state.graph.ports(node).all(|port| !self.is_fed(&state.graph, port));
        if is_inner
            && partner_is_int
            && has_inputs
            && depth(agent) == 1
            && self.summary(agent.symbol).cost <= 2 * budget::CHEAP
        {
            Approach::Unfold
        } else if is_inner && sole.is_none_or(|sole| sole == Symbol::INT && partner_is_int) {
            Approach::Peek
        } else if sole.is_some_and(|sole| sole == Symbol::INT || self.is_tuple(sole)) {
            Approach::Unpack
        } else {
            Approach::Call
        }
    }

    /// Whether the branch ends the recursion, with little code.
    pub(super) fn is_leaf_branch(&mut self, branch: &Branch) -> bool {
        branch.calls().all(|(_, symbol)| !self.is_recursive(symbol))
            && self.library.cost(self.book, branch) <= budget::CHEAP / 2
    }

    /// Two tuples, two lists, or a `%f` and its arguments.
    pub(super) fn match_structures(&mut self, state: &mut State, node: usize, other: usize) -> bool {
        let (Some(a), Some(b)) = (state.graph.agent(node), state.graph.agent(other)) else { return false };
        if a.acts || b.acts || a.path < b.path {
            return false;
        }
        self.apply_builtin(state, node, other)
    }

    /// Applies the pair's rule if it is a built-in one that computes nothing.
    pub(super) fn apply_builtin(&mut self, state: &mut State, node: usize, other: usize) -> bool {
        let [a, b] = [node, other].map(|node| state.graph.symbol(node).expect("both are agents"));
        let is_plain = |planned: &Planned| {
            planned.rule.origin == Origin::Builtin && planned.rule.slots().all(|slot| !slot.is_number())
        };
        let Some(planned) = self.rule(a, b).filter(|planned| is_plain(planned)) else { return false };
        let slots = slots(state, node, other, &planned);
        self.apply(state, [node, other], &planned, 0, (&slots, &[]));
        true
    }

    /// `other` is an agent or a float.
    pub(super) fn meet_agent(&mut self, mut state: State, node: usize, other: usize) {
        let [a, b] = [node, other].map(|node| state.graph.known_symbol(node).expect("both are agents"));
        let Some(planned) = self.rule(a, b) else {
            return if a == Symbol::MERGER {
                self.link_slowly(state, node, Obstacle::Merger)
            } else {
                self.bail(&state, Cause::Untried)
            };
        };
        if a == Symbol::DUP && planned.rule.origin == Origin::Builtin && self.would_share(&state, node, other)
        {
            self.flatten(&mut state, Port::principal(node));
            return self.advance(state);
        }
        let is_small = self.has(Pass::Inline)
            && self.room() <= Room::Scarce
            && planned.branches.iter().all(|branch| {
                self.library.flat_cost(self.book, branch).is_some_and(|cost| cost <= budget::CHEAP)
            });
        if is_small || self.approach(&state, node, false) == Approach::Unfold {
            self.rewrite(state, node, other, &planned, Approach::Unfold);
        } else {
            self.call(state, node, None);
        }
    }

    /// Tests the pair's numbers, runs its guards, and goes on in each branch. `other` is an agent, a
    /// number, or a word that a wildcard takes.
    pub(super) fn rewrite(
        &mut self,
        mut state: State,
        node: usize,
        other: usize,
        planned: &Planned,
        approach: Approach,
    ) {
        let (rule, slots) = (&planned.rule, slots(&state, node, other, planned));
        let marks = || slots.iter().copied().zip(rule.slots().map(|slot| slot.mark));
        if !self.test_numbers(
            &mut state,
            node,
            &Vec::from_iter(marks().filter(|&(_, mark)| mark != Mark::None)),
        ) {
            return;
        }
        let (choosing, first) = (self.code.provenance, written_span(rule, 0));
        let is_one_rule = (0..rule.branches.len()).all(|branch| written_span(rule, branch) == first);
        self.work_for(&state, node, first.filter(|_| is_one_rule));
        let read =
            |(port, mark): (Port, Mark)| (mark != Mark::None).then(|| self.read_number(&state, port, mark));
        let numbers: Vec<Option<Num>> = marks().map(read).collect();
        let taken =
            self.code.decide(state.block, &Env { rule, slots: &numbers, values: Vec::new() }, &rule.decision);
        let (is_guarded, must_commit) = (taken.len() > 1, is_random(&rule.decision));
        // A pair of two wildcards is warned of when the interpreter first sees it.
        let is_ambiguous = rule.origin == Origin::Wildcard
            && planned.sides().iter().all(|&symbol| self.book.written(symbol, Symbol::ANY).is_some());
        let mut loops: FxHashMap<Vec<Symbol>, usize> = FxHashMap::default();
        taken
            .iter()
            .filter_map(|way| loop_step(&planned.branches[way.1]))
            .for_each(|step| *loops.entry(step).or_default() += 1);
        for &(block, index) in &taken {
            let (mut state, branch) = (state.at(block), &planned.branches[index]);
            let is_new = !self.library.profile.has_taken(planned.sides(), index);
            let is_guess = is_guarded && !must_commit && self.library.cost(self.book, branch) > budget::CHEAP;
            let is_large = !self.budget.affords(branch.plan.net.nodes.len(), branch.calls().count());
            if approach == Approach::Peek && !self.is_leaf_branch(branch) {
                state.graph.agent_mut(node).expect("an agent does the work").stage = Stage::Called;
            } else if is_large || (is_new && (is_guess || is_ambiguous)) {
                if is_large {
                    state
                        .graph
                        .agent_mut(node)
                        .into_iter()
                        .for_each(|agent| agent.maker = Some(planned.sides()));
                    self.note_slow_path(&state, node, Obstacle::LargeBranch);
                }
                self.bail(&state, Cause::Untried);
                continue;
            } else {
                state.is_twin |= loop_step(branch).is_some_and(|step| loops[&step] > 1);
                self.apply(&mut state, [node, other], planned, index, (&slots, &numbers));
            }
            self.advance(state);
        }
        self.code.provenance = choosing;
    }

    fn apply(
        &mut self,
        state: &mut State,
        pair: [usize; 2],
        planned: &Planned,
        index: usize,
        (slots, numbers): (&[Port], &[Option<Num>]),
    ) {
        self.work_for(state, pair[0], written_span(&planned.rule, index));
        let branch = &planned.branches[index];
        let (net, mut env) =
            (&branch.plan.net, Env { rule: &planned.rule, slots: numbers, values: Vec::new() });
        for expr in &net.values {
            let value = self.code.value(&mut state.block, &env, expr);
            env.values.push(value);
        }
        self.code.emit(state.block, Op::Count(1), &[]);
        if let ([function, Symbol::RUN], Some(&Num::Int(letters))) =
            (planned.sides(), numbers.iter().flatten().next())
        {
            // The rule stands for that of a list cell, once for each letter.
            self.rule(function, Symbol::CONS);
            self.code.emit(state.block, Op::CountRest, &[letters]);
        }
        self.wake_stalled(state);

        let graph = &mut state.graph;
        slots
            .iter()
            .zip(numbers)
            .filter(|(_, number)| number.is_some())
            .for_each(|(&port, _)| graph.remove_number(port));
        let Item::Agent(actor) = graph.remove(pair[0]) else { unreachable!("an agent does the work") };
        if graph.agent(pair[1]).is_some() {
            graph.remove(pair[1]);
        }
        let lineage: Rc<[Symbol]> = actor.lineage.iter().copied().chain([actor.symbol]).collect();
        let mut copies: FxHashMap<Symbol, usize> = FxHashMap::default();
        branch.calls().for_each(|(_, symbol)| *copies.entry(symbol).or_default() += 1);
        let add = |(id, node): (usize, &reknit_core::Node)| {
            let role = branch.roles[id];
            let agent = Agent {
                reuses: self.library.settings.reuse == Reuse::Auto
                    || matches!(branch.plan.cells[id], Cell::Reused(_)),
                path: actor.path.iter().copied().chain([role.rank << u16::BITS | id as u32]).collect(),
                copies: if role.acts { copies[&node.symbol] } else { 1 },
                maker: if planned.rule.origin == Origin::Builtin {
                    actor.maker
                } else {
                    Some(planned.sides())
                },
                provenance: self.code.provenance,
                lineage: Rc::clone(&lineage),
                spot: Spot::named((planned.sides(), index, id)),
                ..Agent::given(node.symbol, role.acts)
            };
            graph.add(Item::Agent(agent), net.ports(id as u32).len())
        };
        let nodes: Vec<usize> = net.nodes.iter().enumerate().map(add).collect();
        graph.splice(net, &nodes, slots, |term| match term {
            Term::Int(n) => Some(Num::Int(Val::Int(n))),
            Term::Float(x) => Some(Num::Float(Val::Float(x))),
            Term::Value(index) => Some(env.values[index as usize]),
            Term::Slot(slot) => numbers.get(slot as usize).copied().flatten(),
            _ => None,
        });
    }
}

fn written_span(rule: &Rule, branch: usize) -> Option<Span> {
    (rule.origin != Origin::Builtin).then(|| rule.written_span(branch))
}

/// How often the agent's own rules were unfolded to make it.
pub(super) fn depth(agent: &Agent) -> usize {
    agent.lineage.iter().filter(|&&symbol| symbol == agent.symbol).count()
}

/// By slot, the port that faces what it stands for.
fn slots(state: &State, node: usize, other: usize, planned: &Planned) -> Vec<Port> {
    let own = planned.side_of(state.graph.symbol(node).expect("an agent does the work"));
    let ports = |side: Side| match state.graph.agent(other) {
        _ if side == own => state.graph.ports(node).collect(),
        Some(_) => state.graph.ports(other).collect(),
        _ => vec![Port::principal(node)],
    };
    Side::BOTH.map(ports).concat()
}

/// The agents of a branch that makes one call and some data. Two branches with the same are *twins*.
fn loop_step(branch: &Branch) -> Option<Vec<Symbol>> {
    (branch.calls().count() == 1 && branch.plan.net.nodes.len() > 1).then(|| {
        let mut symbols: Vec<Symbol> = branch.plan.net.nodes.iter().map(|node| node.symbol).collect();
        symbols.sort_unstable();
        symbols
    })
}
