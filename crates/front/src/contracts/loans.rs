//! Rewrites a branch that lends an array to readers such as `array.at`, so that nothing need be shared: each becomes an
//! `array.get` or an `array.length`, and hands the array to the next.

use std::collections::BTreeMap;

use reknit_core::primitive::array::Operation;
use reknit_core::{Net, NodeId, Rule, Symbol, Term};

use super::agents::Agents;
use super::certificate::{Id, Role};
use super::ledger::Ledger;
use super::wiring::{End, Wiring};

/// The written rules of these instances that change.
pub(super) fn without_loans(ledger: &Ledger, reached: &[Id]) -> Vec<Rule> {
    let (agents, mut rules) = (&ledger.agents, BTreeMap::new());
    for instance in reached.iter().map(|&id| &ledger.instances[id]) {
        for (branch, entry) in instance.branches() {
            if let Some(written) = agents.book.written(instance.symbol, branch.partner)
                && let Some(net) = handed_on(agents, &branch.wiring, &entry.copies)
            {
                let rule =
                    rules.entry([instance.symbol, branch.partner]).or_insert_with(|| Rule::clone(written));
                rule.branches[branch.index] = net;
            }
        }
    }
    rules.into_values().collect()
}

/// None if none of the copies is a loan.
fn handed_on(agents: &Agents, wiring: &Wiring, copies: &[NodeId]) -> Option<Net> {
    let mut position = vec![0; wiring.roles.len()];
    (0..).zip(&wiring.order).for_each(|(at, &node)| position[node as usize] = at);
    let mut net = wiring.net.clone();
    let (mut is_gone, mut has_changed) = (vec![false; position.len()], false);
    for &copy in copies {
        let (mut pending, mut readers, mut others) = (vec![copy], Vec::new(), Vec::new());
        let mut tree = Vec::new();
        while let Some(node) = pending.pop() {
            tree.push(node);
            for port in 0..2 {
                match wiring.far(End::Port(node, port)) {
                    End::Principal(next) if wiring.role(next) == Role::Copy => pending.push(next),
                    End::Principal(next) if wiring.role(next) == Role::Drop => tree.push(next),
                    End::Principal(next) if agents.handing_back(&wiring.net, next).is_some() => {
                        readers.push(next)
                    }
                    _ => others.push((node, port)),
                }
            }
        }
        if readers.is_empty() || others.len() > 1 {
            continue;
        }
        // The nodes that are replaced stay for now, so that the numbers do. `compacted` leaves them out.
        readers.sort_by_key(|&reader| position[reader as usize]);
        let mut array = net.add_wire("");
        replace(&mut net, Term::Node(copy), array);
        for &reader in &readers {
            let (next, span, ports) = (net.add_wire(""), wiring.span(reader), net.ports(reader).to_vec());
            let operation = agents.handing_back(&wiring.net, reader);
            let primitive =
                agents.book.symbols.iter().find(|&symbol| agents.operation(symbol) == operation)?;
            let index = ports.last().filter(|_| operation == Some(Operation::Get));
            let node =
                net.add_node(primitive, &[&[ports[0], next], index.copied().as_slice()].concat(), None, span);
            if let (true, Some(&Term::Node(eraser))) = (agents.drops_array(&wiring.net, reader), ports.get(1))
            {
                tree.push(eraser);
            }
            net.links.push((node, std::mem::replace(&mut array, next)));
        }
        let owner = match others[..] {
            [(node, port)] => net.ports(node)[port],
            _ => net.add_node(Symbol::ERASER, &[], None, wiring.span(copy)),
        };
        net.links.push((owner, array));
        tree.into_iter().chain(readers).for_each(|node| is_gone[node as usize] = true);
        has_changed = true;
    }
    has_changed.then(|| compacted(&net, &is_gone))
}

fn replace(net: &mut Net, old: Term, new: Term) {
    net.terms_mut().filter(|term| **term == old).for_each(|term| *term = new);
}

fn compacted(net: &Net, is_gone: &[bool]) -> Net {
    let kept: Vec<NodeId> =
        (0..net.nodes.len() as NodeId).filter(|&node| is_gone.get(node as usize) != Some(&true)).collect();
    let mut compact = net.clone();
    compact.truncate_nodes(0);
    for &node in &kept {
        let old = &net.nodes[node as usize];
        compact.add_node(old.symbol, net.ports(node), old.annotation, old.span);
    }
    for term in compact.terms_mut() {
        if let Term::Node(node) = term {
            *node = kept.partition_point(|other| other < node) as NodeId;
        }
    }
    compact
}
