//! What a function's rules do with each of its ports, which decides how it is called.

use reknit_core::{Mark, Symbol, Term};
use reknit_infer::Direction;

use super::{Group, Member, Traits, holders, is_tuple, partner};
use crate::{Branch, Planned};

/// Whether some data is part of what the rule gives, rather than of an argument.
fn is_given_out(branch: &Branch, mut node: u32) -> bool {
    let net = &branch.plan.net;
    while let Some((parent, _)) =
        holders(net, Term::Node(node)).next().filter(|_| !branch.roles[node as usize].acts)
    {
        node = parent;
    }
    !branch.roles[node as usize].acts && matches!(partner(net, node), Some(Term::Slot(_)))
}

impl Group<'_> {
    pub(super) fn choose_ports(&mut self, member: usize) {
        let (Member { symbol, rules, .. }, book) = (&self.members[member], self.book);
        let (arity, cycle) = (book.symbols.arity(*symbol), self.library.traits[symbol].cycle);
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
            let is_recursive =
                |&(_, callee): &(u32, Symbol)| cycle.is_some() && self.library.traits[&callee].cycle == cycle;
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
                        && holders(net, term).any(|(node, _)| is_data(node) && is_given_out(branch, node));
                    is_last &= is_wrapped || matches!(term, Term::Slot(_));
                    if callee == *symbol {
                        places[port] |= is_wrapped;
                        let waits = matches!(term, Term::Node(node) if branch.roles[node as usize].acts && !net.ports(node).is_empty());
                        continuations[port] |=
                            waits && branch.fits() && recursive.len() == 1 && !symbol.is_builtin();
                    }
                }
                may_loop |= is_last;
                walked.push(match partner(net, call) {
                    Some(Term::Slot(slot)) => Some(rule.rule.locate(slot as usize).1),
                    _ => None,
                });
            }
        }
        // A descent into a tree is short, and the processor predicts its returns from the stack.
        if walked.iter().any(|&port| port != walked[0]) {
            continuations.fill(false);
        }
        may_loop |= continuations.contains(&true);
        let inspects = (0..arity).map(|port| self.inspects(member, port)).collect();
        self.change(member, |traits| {
            *traits = Traits { integers, inspects, places, continuations, may_loop, ..traits.clone() }
        });
    }

    fn inspects(&self, member: usize, port: usize) -> bool {
        let Member { symbol, rules, .. } = &self.members[member];
        let inspects = |rule: &Planned, branch: &Branch| {
            let (net, slot) =
                (&branch.plan.net, Term::Slot((rule.rule.first_slot(rule.side_of(*symbol)) + port) as u32));
            branch.calls().any(|(node, callee)| {
                let is_inspected = |at: usize| {
                    let traits = &self.library.traits[&callee];
                    [&traits.inspects, &traits.integers].iter().any(|ports| ports.get(at) == Some(&true))
                };
                partner(net, node) == Some(slot)
                    || net.ports(node).iter().position(|&term| term == slot).is_some_and(is_inspected)
            })
        };
        rules.iter().all(|rule| rule.branches.iter().all(|branch| inspects(rule, branch)))
    }
}
