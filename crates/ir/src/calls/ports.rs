//! What a function's rules do with each of its ports, which decides how it is called.

use reknit_core::{Mark, Symbol, Term};
use reknit_infer::Direction;
use reknit_infer::order::waits_in_cells;
use rustc_hash::FxHashSet;

use super::group::{Group, Member, is_tuple};
use crate::summary::Summary;

impl Group<'_> {
    pub(super) fn choose_ports(&mut self, member: usize) {
        let (Member { symbol, rules, .. }, book) = (&self.members[member], self.book);
        let (arity, cycle) = (book.symbols.arity(*symbol), self.library.summaries[symbol].cycle);
        let is_int = |port: usize| {
            rules.iter().all(|rule| rule.rule.side(rule.side_of(*symbol)).slots[port].mark == Mark::Int)
        };
        let integers = (0..arity).map(|port| !rules.is_empty() && is_int(port)).collect();
        let (mut places, mut continuations, mut may_loop) = (vec![false; arity], vec![false; arity], false);
        let mut walked = Vec::new();
        for (rule, branch) in
            rules.iter().flat_map(|rule| rule.branches.iter().map(move |branch| (rule, branch)))
        {
            let net = &branch.plan.net;
            let is_recursive = |&(_, callee): &(u32, Symbol)| {
                cycle.is_some() && self.library.summaries[&callee].cycle == cycle
            };
            let recursive: Vec<(u32, Symbol)> = branch.calls().filter(is_recursive).collect();
            for &(call, callee) in &recursive {
                let is_data = |node: u32| {
                    !branch.roles[node as usize].acts && !is_tuple(book, net.nodes[node as usize].symbol)
                };
                let mut is_last = true;
                for (port, &term) in net.ports(call).iter().enumerate() {
                    if self.library.flow.direction(callee, port) == Direction::In {
                        continue;
                    }
                    let is_wrapped = matches!(term, Term::Wire(_))
                        && branch.holders(term).any(|(node, _)| is_data(node) && branch.is_given_out(node));
                    is_last &= is_wrapped || matches!(term, Term::Slot(_));
                    if callee == *symbol {
                        places[port] |= is_wrapped;
                        let waits = matches!(term, Term::Node(node) if branch.roles[node as usize].acts && !net.ports(node).is_empty());
                        continuations[port] |=
                            waits && recursive.len() == 1 && branch.fits() && !symbol.is_builtin();
                    }
                }
                may_loop |= is_last;
                walked.push(match branch.partner(call) {
                    Some(Term::Slot(slot)) => Some(rule.rule.locate(slot as usize).1),
                    _ => None,
                });
            }
        }
        // A descent into a tree is short, and the processor predicts its returns from the stack.
        if walked.iter().any(|&port| port != walked[0]) {
            continuations.fill(false);
        }
        // Contracts rely on this one.
        let nets =
            rules.iter().flat_map(|rule| rule.branches.iter().map(|branch| (&*rule.rule, &branch.plan.net)));
        if waits_in_cells(book, &self.library.flow, *symbol, nets) {
            continuations[0] = true;
        }
        may_loop |= continuations.contains(&true);
        let inspects = self.inspects(member);
        self.change(member, |summary| {
            *summary = Summary { integers, inspects, places, continuations, may_loop, ..summary.clone() }
        });
    }

    fn inspects(&self, member: usize) -> Vec<bool> {
        let Member { symbol, rules, .. } = &self.members[member];
        let mut always = vec![true; self.book.symbols.arity(*symbol)];
        for rule in rules.iter() {
            for branch in &rule.branches {
                let mut inspected = FxHashSet::default();
                for (node, callee) in branch.calls() {
                    let Summary { inspects, integers, .. } = &*self.library.summaries[&callee];
                    let looks =
                        |at: usize| [inspects, integers].iter().any(|ports| ports.get(at) == Some(&true));
                    let ports = branch.plan.net.ports(node).iter().enumerate();
                    inspected.extend(ports.filter(|port| looks(port.0)).map(|port| *port.1));
                    inspected.extend(branch.partner(node));
                }
                for (slot, is_inspected) in (rule.rule.first_slot(rule.side_of(*symbol))..).zip(&mut always) {
                    *is_inspected &= inspected.contains(&Term::Slot(slot as u32));
                }
            }
        }
        always
    }
}
