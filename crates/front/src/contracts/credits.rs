//! Finds the fewest spare cells that each instance needs, and the cycles of calls. Nothing here is trusted.

use std::collections::{BTreeMap, BTreeSet};

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::certificate::{APPLIED, Certificate, Claim, ENDLESS, Id, Traits};
use super::ledger::{Entry, Instance, Ledger};

/// A certificate, with what an error needs to say why it is no better.
#[derive(Default)]
pub(super) struct Solution {
    pub certificate: Certificate,
    /// The instances, nearest first.
    pub reached: Vec<Id>,
    /// By instance and size, the branch that needs those cells; for [`APPLIED`], the instance.
    pub causes: FxHashMap<(Id, usize), usize>,
}

pub(super) fn solve(ledger: &Ledger, roots: &[Id]) -> Solution {
    let (mut graph, mut solution) = (DiGraph::<Id, ()>::new(), Solution::default());
    let mut nodes = FxHashMap::default();
    let mut node = |graph: &mut DiGraph<Id, ()>, id| *nodes.entry(id).or_insert_with(|| graph.add_node(id));
    let applied = node(&mut graph, APPLIED);
    roots.iter().for_each(|&root| _ = node(&mut graph, root));
    let mut next = 1;
    while next < graph.node_count() {
        let caller = NodeIndex::new(next);
        for entry in &ledger.instances[graph[caller]].entries {
            let calls = entry.calls.iter().map(|&(callee, _)| (caller, callee));
            for (from, to) in calls.chain(entry.escapes.iter().map(|&(_, callee)| (applied, callee))) {
                let to = node(&mut graph, to);
                graph.add_edge(from, to, ());
            }
            solution.certificate.escaped.extend(entry.escapes.iter().cloned());
        }
        next += 1;
    }
    solution.reached = graph.node_weights().copied().skip(1).collect();
    solution.certificate.claims =
        graph.node_weights().map(|&id| (id, claim(&ledger.instances[id]))).collect();
    for (rank, cycle) in kosaraju_scc(&graph).into_iter().enumerate() {
        let members: BTreeSet<_> = cycle.into_iter().collect();
        let ids: BTreeSet<Id> = members.iter().map(|&member| graph[member]).collect();
        let claims = &mut solution.certificate.claims;
        let callees = members.iter().flat_map(|&member| graph.neighbors(member).chain([member]));
        let mut traits: Traits = callees.map(|callee| claims[&graph[callee]].traits).collect();
        if ids.iter().any(|&id| ledger.frame(id, &|callee| ids.contains(&callee)).is_some()) {
            traits |= Traits::STACK;
        }
        for id in &ids {
            claims.entry(*id).and_modify(|claim| (claim.rank, claim.traits) = (rank, traits));
        }
        let (mut stale, mut round) = (members.clone(), 0);
        while !stale.is_empty() {
            // A need that still rises when it has been through all members feeds on itself.
            let is_endless = round > members.len();
            for member in std::mem::take(&mut stale) {
                if solution.raise(ledger, graph[member], is_endless) {
                    let callers = graph.neighbors_directed(member, petgraph::Incoming);
                    stale.extend(callers.filter(|caller| members.contains(caller)));
                }
            }
            round += 1;
        }
    }
    solution
}

/// What is known of an instance from its own rules.
fn claim(instance: &Instance) -> Claim {
    let reading = |(branch, entry): (&super::functions::Branch, &Entry)| {
        let callees: FxHashMap<_, _> = entry.calls.iter().map(|&(callee, node)| (node, callee)).collect();
        let step = |&node| (node, branch.wiring.role(node), callees.get(&node).copied().unwrap_or(APPLIED));
        ((branch.partner, branch.index), branch.wiring.order.iter().map(step).collect())
    };
    let blocked = instance.obstacle.as_ref().map(|_| Traits::BLOCKED);
    Claim {
        function: instance.symbol,
        given: instance.given.clone(),
        fates: instance.fates.clone(),
        needs: BTreeMap::new(),
        rank: 0,
        traits: instance.traits.iter().map(|own| own.0).chain(blocked).collect(),
        readings: instance.branches().map(reading).collect(),
    }
}

impl Solution {
    pub fn claim(&self, id: Id) -> &Claim {
        &self.certificate.claims[&id]
    }

    /// Says whether the instance needs more than was thought.
    fn raise(&mut self, ledger: &Ledger, id: Id, is_endless: bool) -> bool {
        let of_value = |&callee: &Id| (callee, self.claim(callee).needs.clone());
        let mut wants: Vec<(usize, BTreeMap<usize, u64>)> =
            self.certificate.escaped.values().take_while(|_| id == APPLIED).map(of_value).collect();
        for (index, (branch, entry)) in ledger.instances[id].branches().enumerate() {
            let mut wanted = BTreeMap::<usize, u64>::new();
            let handed = entry.calls.iter().flat_map(|&(callee, _)| &self.claim(callee).needs);
            for (&size, &count) in handed.chain(entry.made.iter().map(|cell| (&cell.size, &1))) {
                let sum = wanted.entry(size).or_default();
                *sum = sum.saturating_add(count);
            }
            if let Some(sum) = branch.taken.and_then(|cell| wanted.get_mut(&cell.size)) {
                *sum -= u64::from(*sum != ENDLESS);
            }
            wants.push((index, wanted));
        }
        let (claim, mut has_risen) = (self.certificate.claims.get_mut(&id).expect("it is reached"), false);
        for (cause, wanted) in wants {
            for (size, count) in wanted {
                if count > claim.need(size) {
                    claim.needs.insert(size, if is_endless { ENDLESS } else { count });
                    // A cause that only passes an endless need on would hide the one that makes it.
                    if count != ENDLESS || !self.causes.contains_key(&(id, size)) {
                        self.causes.insert((id, size), cause);
                    }
                    has_risen = true;
                }
            }
        }
        has_risen
    }
}
