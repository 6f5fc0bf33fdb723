//! What the call graph says of each function: where loops are cut, what is inlined, and how it is called.

mod appetite;
mod ports;

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use reknit_core::{Net, RuleBook, Symbol, SymbolKind, Term, Urgency};
use rustc_hash::FxHashMap;

use crate::{Branch, Library, Planned};

/// A function that would add more than this to each caller is called. Calls pass tuples and results in
/// registers too, so little hangs on the number.
pub(crate) const INLINED_COST: usize = 32;
const CALL_COST: usize = 3;

/// What is known of one symbol's function.
#[derive(Clone, Debug, Default)]
pub(crate) struct Traits {
    /// Functions that can call each other, and a function that calls itself, share a name here.
    pub cycle: Option<Symbol>,
    /// Whether its callers take in its rules. Each cycle has a function that they do not.
    pub is_inlined: bool,
    /// Whether it melts away wholly, and leaves no call.
    pub is_flat: bool,
    /// The size of its code with all that it inlines.
    pub cost: usize,
    /// Whether a call that can come round again may be the last thing that it does.
    pub may_loop: bool,
    /// The sizes of the cells that it builds in, beyond those that it takes apart.
    pub appetite: Vec<u32>,
    /// Whether there is no end to those.
    pub grows: bool,
    /// By port: whether every rule wants an integer there.
    pub integers: Vec<bool>,
    /// By port: whether every branch gives what is there to a call that looks at it.
    pub inspects: Vec<bool>,
    /// By port: whether a rule builds data around a recursive call, which then wants a place to fill.
    pub places: Vec<bool>,
    /// By port: whether the result goes to a waiting agent. A rule such as `IS(r) >< x:xs => IS(I(r,x)) ~ xs`
    /// keeps its pending work there, in the cells of the list, and so needs no stack.
    pub continuations: Vec<bool>,
}

/// A function that has no traits yet.
struct Member {
    symbol: Symbol,
    rules: Vec<Arc<Planned>>,
    /// Each call of another member, and whether its partner is a port of the caller's partner.
    calls: Vec<(usize, bool)>,
}

/// The functions that one symbol can reach.
struct Group<'a> {
    library: &'a mut Library,
    book: &'a RuleBook,
    members: Vec<Member>,
    index: FxHashMap<Symbol, usize>,
}

/// What the principal port of a node is connected to, if that is a link.
pub(crate) fn partner(net: &Net, node: u32) -> Option<Term> {
    let sides = net.links.iter().flat_map(|&(left, right)| [(left, right), (right, left)]);
    sides.into_iter().find(|&(own, _)| own == Term::Node(node)).map(|(_, other)| other)
}

/// The node and the port that hold a term.
pub(crate) fn holders(net: &Net, term: Term) -> impl Iterator<Item = (u32, usize)> {
    (0..net.nodes.len() as u32)
        .filter_map(move |node| Some((node, net.ports(node).iter().position(|&held| held == term)?)))
}

impl Library {
    pub(crate) fn traits(&mut self, book: &RuleBook, symbol: Symbol) -> Arc<Traits> {
        if !self.traits.contains_key(&symbol) {
            Group { library: self, book, members: Vec::new(), index: FxHashMap::default() }.analyse(symbol);
        }
        Arc::clone(&self.traits[&symbol])
    }

    /// Whether a branch of the symbol's rule is a step of a loop that takes no new node.
    pub fn loops_in_place(&mut self, book: &RuleBook, symbol: Symbol, branch: &Branch) -> bool {
        let cycle = self.traits(book, symbol).cycle;
        cycle.is_some()
            && branch.fits()
            && branch.calls().any(|(_, callee)| self.traits(book, callee).cycle == cycle)
    }

    /// Whether the symbol walks along a list, or the like, and so can take it as it comes.
    pub fn streams(&mut self, book: &RuleBook, symbol: Symbol) -> bool {
        let is_chain = |&partner: &Symbol| {
            let links = (0..book.symbols.arity(partner))
                .filter(|&port| self.flow.reach(partner, port).contains(&partner));
            partner == Symbol::CONS || links.count() == 1
        };
        self.partners(book, symbol).iter().any(is_chain) && self.traits(book, symbol).cycle.is_some()
    }

    /// Whether no rule that a call of the symbol can come to leaves more nodes than it takes.
    pub fn is_calm(&mut self, book: &RuleBook, symbol: Symbol) -> bool {
        let (mut seen, mut next) = (vec![symbol], 0);
        while let Some(&symbol) = seen.get(next) {
            next += 1;
            let rules = self.own_rules(book, symbol);
            if rules.is_empty() && symbol != Symbol::ERASER
                || rules.iter().any(|planned| planned.rule.urgency() == Urgency::Grows)
            {
                return false;
            }
            for (_, callee) in rules.iter().flat_map(|rule| &rule.branches).flat_map(Branch::calls) {
                seen.extend((!seen.contains(&callee)).then_some(callee));
            }
        }
        true
    }

    /// The rules in which a symbol acts, its wildcard rule last.
    pub(crate) fn own_rules(&mut self, book: &RuleBook, symbol: Symbol) -> Vec<Arc<Planned>> {
        let partners = self.partners(book, symbol).into_iter().chain([Symbol::ANY]);
        partners.filter_map(|partner| self.rule(book, symbol, partner)).collect()
    }

    /// The size of a branch's code with all that it inlines.
    pub(crate) fn cost(&mut self, book: &RuleBook, branch: &Branch) -> usize {
        let calls = branch.calls().map(|(_, symbol)| self.traits(book, symbol));
        calls.map(|traits| if traits.is_inlined { traits.cost } else { CALL_COST }).sum::<usize>()
            + own_cost(book, branch)
    }

    /// The same, if it leaves no call.
    pub(crate) fn flat_cost(&mut self, book: &RuleBook, branch: &Branch) -> Option<usize> {
        branch.calls().all(|(_, symbol)| self.traits(book, symbol).is_flat).then(|| self.cost(book, branch))
    }
}

fn is_tuple(book: &RuleBook, symbol: Symbol) -> bool {
    book.symbols.kind(symbol) == SymbolKind::Tuple
}

/// The data that a branch builds. Tuples mostly stay in registers.
fn data<'a>(book: &'a RuleBook, branch: &'a Branch) -> impl Iterator<Item = Symbol> + 'a {
    let nodes = branch.plan.net.nodes.iter().zip(&branch.roles).filter(|(_, role)| !role.acts);
    nodes
        .map(|(node, _)| node.symbol)
        .filter(|&symbol| book.symbols.arity(symbol) > 0 && !is_tuple(book, symbol))
}

fn own_cost(book: &RuleBook, branch: &Branch) -> usize {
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
                    .traits
                    .insert(self.members[member].symbol, Arc::new(Traits { cycle, ..Traits::default() }));
            }
            let inlined: Vec<usize> =
                component.iter().copied().filter(|member| !loops.contains(member)).collect();
            for member in self.components(&inlined).concat().into_iter().chain(loops.iter().copied()) {
                self.measure(member, loops.contains(&member));
            }
            component.iter().for_each(|&member| self.choose_ports(member));
            self.find_appetites(&component);
        }
    }

    fn member(&mut self, symbol: Symbol) -> usize {
        *self.index.entry(symbol).or_insert_with(|| {
            self.members.push(Member { symbol, rules: Vec::new(), calls: Vec::new() });
            self.members.len() - 1
        })
    }

    fn gather(&mut self, member: usize) {
        let symbol = self.members[member].symbol;
        let rules = self.library.own_rules(self.book, symbol);
        for (rule, branch) in
            rules.iter().flat_map(|rule| rule.branches.iter().map(move |branch| (rule, branch)))
        {
            for (node, callee) in branch.calls() {
                if self.library.traits.contains_key(&callee)
                    || (callee == symbol && self.ends_at_once(branch, node))
                {
                    continue;
                }
                let own = rule.side_of(symbol);
                let walks = matches!(partner(&branch.plan.net, node), Some(Term::Slot(slot))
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
        let source = holders(net, partner(net, node).unwrap_or(Term::Node(node))).next();
        let Some((producer, port)) =
            source.map(|(producer, port)| (net.nodes[producer as usize].symbol, port))
        else {
            return false;
        };
        let rules = self.library.own_rules(self.book, producer);
        let mut ends = |rule: &Planned, made: &Net| {
            let slot = Term::Slot((rule.rule.first_slot(rule.side_of(producer)) + port) as u32);
            let result = (0..made.nodes.len() as u32).find(|&result| partner(made, result) == Some(slot));
            let next = result.and_then(|result| {
                self.library.rule(
                    self.book,
                    net.nodes[node as usize].symbol,
                    made.nodes[result as usize].symbol,
                )
            });
            next.is_some_and(|next| next.branches.iter().all(|branch| branch.calls().next().is_none()))
        };
        !rules.is_empty()
            && rules.iter().all(|rule| rule.branches.iter().all(|made| ends(rule, &made.plan.net)))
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
            let best = component.iter().copied().max_by_key(|&member| merit(member));
            component.retain(|&member| Some(member) != best);
            loops.extend(best);
            pending.extend(self.components(&component));
        }
    }

    fn change(&mut self, member: usize, change: impl FnOnce(&mut Traits)) {
        self.library
            .traits
            .entry(self.members[member].symbol)
            .and_modify(|traits| change(Arc::make_mut(traits)));
    }

    fn measure(&mut self, member: usize, is_loop: bool) {
        let Member { symbol, rules, .. } = &self.members[member];
        let (mut cost, mut is_flat) = (0, true);
        for branch in rules.iter().flat_map(|rule| &rule.branches) {
            cost += own_cost(self.book, branch);
            for (_, callee) in branch.calls().filter(|&(_, callee)| is_loop || callee != *symbol) {
                let traits = &self.library.traits[&callee];
                cost += if traits.is_inlined { traits.cost } else { CALL_COST };
                is_flat &= traits.is_flat;
            }
        }
        let is_inlined = !is_loop && cost <= INLINED_COST;
        self.change(member, |traits| {
            *traits = Traits { cost, is_inlined, is_flat: is_flat && is_inlined, ..traits.clone() }
        });
    }
}
