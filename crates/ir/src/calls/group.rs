//! The functions that one symbol can reach, their cycles, and their costs.

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use reknit_core::{RuleBook, Symbol, SymbolKind, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::summary::Summary;
use crate::{Branch, Library, Planned, budget};

/// A function that has no summary yet.
pub(super) struct Member {
    pub symbol: Symbol,
    pub rules: Arc<[Arc<Planned>]>,
    /// Each call of another member, and whether its partner is a port of the caller's partner.
    pub calls: Vec<(usize, bool)>,
}

/// The functions that one symbol can reach.
pub(super) struct Group<'a> {
    pub library: &'a mut Library,
    pub book: &'a RuleBook,
    pub members: Vec<Member>,
    index: FxHashMap<Symbol, usize>,
    /// By caller, producer and its port, what [`Group::ends_at_once`] has found.
    endings: FxHashMap<(Symbol, Symbol, usize), bool>,
}

impl Library {
    pub(crate) fn summary(&mut self, book: &RuleBook, symbol: Symbol) -> Arc<Summary> {
        if !self.summaries.contains_key(&symbol) {
            let (members, index, endings) = Default::default();
            Group { library: self, book, members, index, endings }.analyse(symbol);
        }
        Arc::clone(&self.summaries[&symbol])
    }
}

pub(super) fn is_tuple(book: &RuleBook, symbol: Symbol) -> bool {
    book.symbols.kind(symbol) == SymbolKind::Tuple
}

/// The data that a branch builds. Tuples mostly stay in registers.
pub(super) fn data<'a>(book: &'a RuleBook, branch: &'a Branch) -> impl Iterator<Item = Symbol> + 'a {
    let nodes = branch.plan.net.nodes.iter().zip(&branch.roles).filter(|(_, role)| !role.acts);
    nodes
        .map(|(node, _)| node.symbol)
        .filter(|&symbol| book.symbols.arity(symbol) > 0 && !is_tuple(book, symbol))
}

pub(super) fn own_cost(book: &RuleBook, branch: &Branch) -> usize {
    1 + data(book, branch).count() + branch.plan.net.values.len() / 2
}

impl Group<'_> {
    fn analyse(mut self, root: Symbol) {
        let mut next = self.member(root);
        while next < self.members.len() {
            self.gather(next);
            next += 1;
        }
        for component in self.components(&(0..self.members.len()).collect::<Vec<_>>()) {
            let cycle = self.is_cycle(&component).then(|| self.members[component[0]].symbol);
            let mut loops = Vec::new();
            self.cut(&component, &mut loops);
            for &member in &component {
                self.library
                    .summaries
                    .insert(self.members[member].symbol, Arc::new(Summary { cycle, ..Summary::default() }));
            }
            let is_loop = FxHashSet::from_iter(loops.iter().copied());
            let inlined: Vec<usize> =
                component.iter().copied().filter(|member| !is_loop.contains(member)).collect();
            for member in self.components(&inlined).concat().into_iter().chain(loops.iter().copied()) {
                self.measure(member, is_loop.contains(&member));
            }
            loops.iter().for_each(|&member| self.melt_needless_cut(member));
            component.iter().for_each(|&member| self.choose_ports(member));
            self.find_credits(&component);
            self.find_builds(&component);
            if cycle.is_some() {
                self.find_steady_ports(&component);
            }
        }
    }

    fn member(&mut self, symbol: Symbol) -> usize {
        *self.index.entry(symbol).or_insert_with(|| {
            self.members.push(Member { symbol, rules: Arc::default(), calls: Vec::new() });
            self.members.len() - 1
        })
    }

    fn gather(&mut self, member: usize) {
        let symbol = self.members[member].symbol;
        let rules = self.library.own_rules(self.book, symbol).guess();
        for (rule, branch) in
            rules.iter().flat_map(|rule| rule.branches.iter().map(move |branch| (rule, branch)))
        {
            for (node, callee) in branch.calls() {
                if self.library.summaries.contains_key(&callee)
                    || (callee == symbol && self.ends_at_once(branch, node))
                {
                    continue;
                }
                let own = rule.side_of(symbol);
                let walks = matches!(branch.partner(node), Some(Term::Slot(slot))
                    if rule.rule.locate(slot as usize).0 != own && !is_tuple(self.book, rule.rule.side(own.other()).symbol));
                let callee = self.member(callee);
                self.members[member].calls.push((callee, walks));
            }
        }
        self.members[member].rules = rules;
    }

    /// Whether a call's partner comes from a function that only makes what the call has a last rule for.
    /// A function that is reused in this way to look at a result is not recursive.
    fn ends_at_once(&mut self, branch: &Branch, node: u32) -> bool {
        let net = &branch.plan.net;
        let source = branch.holders(branch.partner(node).unwrap_or(Term::Node(node))).next();
        let Some((producer, port)) =
            source.map(|(producer, port)| (net.nodes[producer as usize].symbol, port))
        else {
            return false;
        };
        let caller = net.nodes[node as usize].symbol;
        *self.endings.entry((caller, producer, port)).or_insert_with(|| {
            let rules = self.library.own_rules(self.book, producer).guess();
            let mut ends = |rule: &Planned, made: &Branch| {
                let slot = Term::Slot((rule.rule.first_slot(rule.side_of(producer)) + port) as u32);
                let result =
                    (0..).zip(&made.plan.net.nodes).find(|result| made.partner(result.0) == Some(slot));
                let next = result.and_then(|result| self.library.rule(self.book, caller, result.1.symbol));
                next.is_some_and(|next| next.branches.iter().all(|branch| branch.calls().next().is_none()))
            };
            !rules.is_empty() && rules.iter().all(|rule| rule.branches.iter().all(|made| ends(rule, made)))
        })
    }

    /// The strongly connected parts of some members, callees first.
    fn components(&self, members: &[usize]) -> Vec<Vec<usize>> {
        let mut graph = DiGraph::<usize, ()>::new();
        let nodes: FxHashMap<usize, NodeIndex> =
            members.iter().map(|&member| (member, graph.add_node(member))).collect();
        for member in members {
            let callees = self.members[*member].calls.iter().filter_map(|(callee, _)| nodes.get(callee));
            graph.extend_with_edges(callees.map(|&callee| (nodes[member], callee)));
        }
        kosaraju_scc(&graph)
            .into_iter()
            .map(|part| part.into_iter().map(|node| graph[node]).collect())
            .collect()
    }

    fn is_cycle(&self, component: &[usize]) -> bool {
        component.len() > 1 || self.members[component[0]].calls.iter().any(|call| call.0 == component[0])
    }

    /// Chooses functions that stay calls until no cycle is left. A loop belongs where data is walked: cut
    /// at a counter, it would pass that data in cells.
    fn cut(&self, component: &[usize], loops: &mut Vec<usize>) {
        let mut pending = vec![component.to_vec()];
        while let Some(mut component) = pending.pop() {
            if !self.is_cycle(&component) {
                continue;
            }
            let mut merits: FxHashMap<usize, (bool, bool, usize)> = FxHashMap::default();
            for &caller in &component {
                for &(callee, walks) in &self.members[caller].calls {
                    let merit = merits.entry(callee).or_default();
                    *merit = (merit.0 || callee == caller, merit.1 || walks, merit.2 + 1);
                }
            }
            let merit = |member: usize| {
                let Member { symbol, rules, .. } = &self.members[member];
                (merits[&member], rules.iter().any(|rule| !rule.sides().contains(&Symbol::INT)), !symbol.0)
            };
            component.sort_by_cached_key(|&member| merit(member));
            loops.extend(
                component.split_off(component.len() - budget::cuts(component.len())).into_iter().rev(),
            );
            pending.extend(self.components(&component));
        }
    }

    /// A function that is too large to be inlined cuts its cycles anyway. A small one that leads only to such, as the
    /// fetch of an interpreter does, need not stay a call too.
    fn melt_needless_cut(&mut self, member: usize) {
        let summary = |member: usize| &self.library.summaries[&self.members[member].symbol];
        let ends_there = |&(callee, _): &(usize, bool)| {
            summary(callee).cycle != summary(member).cycle || callee != member && !summary(callee).is_inlined
        };
        if summary(member).cost <= budget::CHEAP && self.members[member].calls.iter().all(ends_there) {
            self.change(member, |summary| summary.is_inlined = true);
        }
    }

    pub(super) fn change(&mut self, member: usize, change: impl FnOnce(&mut Summary)) {
        self.library
            .summaries
            .entry(self.members[member].symbol)
            .and_modify(|summary| change(Arc::make_mut(summary)));
    }

    fn measure(&mut self, member: usize, is_loop: bool) {
        let Member { symbol, rules, .. } = &self.members[member];
        let (mut cost, mut is_flat) = (0, true);
        let source = rules.iter().map(|own| budget::source_size(&own.rule)).sum();
        for branch in rules.iter().flat_map(|rule| &rule.branches) {
            cost += own_cost(self.book, branch);
            for (_, callee) in branch.calls().filter(|&(_, callee)| is_loop || callee != *symbol) {
                let summary = &self.library.summaries[&callee];
                cost += if summary.is_inlined { summary.cost } else { budget::CALL };
                is_flat &= summary.is_flat;
            }
        }
        let is_inlined = !is_loop && cost <= budget::INLINED;
        self.change(member, |summary| {
            *summary = Summary { source, cost, is_inlined, is_flat: is_flat && is_inlined, ..summary.clone() }
        });
    }
}
