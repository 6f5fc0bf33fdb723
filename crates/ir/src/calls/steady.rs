//! Finds the arguments that a loop only reads, and passes round unchanged, as an interpreter does with its program.

use reknit_core::{Symbol, Term};
use rustc_hash::{FxHashMap, FxHashSet};

use super::group::Group;
use crate::Branch;

/// A function, and one of its auxiliary ports.
type Parameter = (Symbol, usize);

/// For each input of each call but `Dup`, the slot that it is or is a copy of. Port 0 is the principal one.
fn arguments(branch: &Branch) -> Vec<(Symbol, usize, Option<u32>)> {
    let net = &branch.plan.net;
    let principal = |node: u32| branch.partner(node).unwrap_or(Term::Node(node));
    let (dups, calls): (Vec<_>, Vec<_>) = branch.calls().partition(|call| call.1 == Symbol::DUP);
    let mut sources: FxHashMap<Term, Term> = dups
        .iter()
        .flat_map(|&(dup, _)| net.ports(dup).iter().map(move |&copy| (copy, principal(dup))))
        .filter(|(copy, _)| !matches!(copy, Term::Slot(_)))
        .collect();
    let mut origin = |term: Term| {
        // The way is taken out while it is followed, so it ends even in a ring, and is then made short.
        let (mut way, mut end) = (Vec::new(), term);
        while let Some(source) = sources.remove(&end) {
            way.push(std::mem::replace(&mut end, source));
        }
        sources.extend(way.into_iter().map(|copy| (copy, end)));
        if let Term::Slot(slot) = end { Some(slot) } else { None }
    };
    let mut arguments = Vec::new();
    for (node, callee) in calls {
        let terms = [principal(node)].into_iter().chain(net.ports(node).iter().copied());
        arguments.extend(terms.enumerate().map(|(port, term)| (callee, port, origin(term))));
    }
    arguments
}

impl Group<'_> {
    pub(super) fn find_steady_ports(&mut self, component: &[usize]) {
        let cycle: FxHashSet<Symbol> = component.iter().map(|&member| self.members[member].symbol).collect();
        let (mut pending, mut flows) = (Vec::new(), FxHashMap::<Parameter, Vec<Parameter>>::default());
        for &member in component {
            let symbol = self.members[member].symbol;
            for rule in self.members[member].rules.iter() {
                let own = |slot: u32| {
                    let first = rule.rule.first_slot(rule.side_of(symbol));
                    let port = (slot as usize).checked_sub(first)?;
                    (port < self.book.symbols.arity(symbol)).then_some((symbol, port))
                };
                for (callee, port, slot) in rule.branches.iter().flat_map(arguments) {
                    match (slot.and_then(own), port.checked_sub(1).filter(|_| cycle.contains(&callee))) {
                        (Some(from), Some(to)) => flows.entry(from).or_default().push((callee, to)),
                        (None, Some(to)) => pending.push((callee, to)),
                        (Some(from), None) if self.library.writes(self.book, callee, port).guess() => {
                            pending.push(from)
                        }
                        _ => {}
                    }
                }
            }
        }
        let mut changing = FxHashSet::default();
        while let Some(parameter) = pending.pop() {
            if changing.insert(parameter) {
                pending.extend(flows.remove(&parameter).into_iter().flatten());
            }
        }
        for &member in component {
            let symbol = self.members[member].symbol;
            let steady = (0..self.book.symbols.arity(symbol))
                .map(|port| !changing.contains(&(symbol, port)))
                .collect();
            self.change(member, |summary| summary.steady = steady);
        }
    }
}
