//! Whether a recursive call is the last work of its rule in the serial order, which `ir/src/order.rs` defines.

use reknit_core::{NodeId, Term};

use super::ledger::Branch;
use super::wiring::{End, Role, Wiring};

/// Work that may still be pending while a call runs. `is_own` says that it calls the very agent whose rule this is,
/// which the serial order puts as late as it can. The compiler keeps waiting calls in cells only for a function with
/// one recursive branch, which `is_only` says.
pub(super) fn pending(branch: &Branch, call: NodeId, is_own: bool, is_only: bool) -> Option<NodeId> {
    let wiring = &branch.wiring;
    let others = || wiring.nodes().filter(|&node| node != call && wiring.role(node).is_work());
    let (before, after, places) = (wiring.before(call), wiring.after(call), places(wiring));
    if let Some(waiter) = others().find(|&node| after[node as usize]) {
        return (!(is_own && is_only && waits_in_the_cell(branch, call, waiter))).then_some(waiter);
    }
    let own = places[call as usize];
    let is_earlier = own.is_head && (is_own || others().all(|node| places[node as usize].link < own.link));
    // Erasers go first.
    let goes_first =
        |node: NodeId| wiring.role(node) == Role::Drop && (own.is_head || places[node as usize].is_head);
    others().find(|&node| !is_earlier && !before[node as usize] && !goes_first(node))
}

/// As in `IS(r) >< x:xs => IS(I(r, x)) ~ xs`, where `I` takes the cell of `:`.
fn waits_in_the_cell(branch: &Branch, call: NodeId, waiter: NodeId) -> bool {
    let wiring = &branch.wiring;
    wiring.roles.len() == 2
        && wiring.role(waiter) == Role::Call
        && wiring.net.ports(call) == [Term::Node(waiter)]
        && matches!(wiring.far(End::Principal(call)), End::Slot(_))
        && is_self_contained(wiring, waiter)
        && branch.taken.is_some_and(|taken| taken.size == wiring.net.ports(waiter).len())
}

#[derive(Clone, Copy)]
struct Place {
    /// The link that a node is run with. Links that are free to go run in this order.
    link: usize,
    /// Whether the node starts that link's work.
    is_head: bool,
}

/// A call on the output of another runs with that one, unless it waits for more: it then gets a link at the end.
fn places(wiring: &Wiring) -> Vec<Place> {
    let last = Place { link: usize::MAX, is_head: true };
    let mut places = vec![last; wiring.roles.len()];
    let sides = wiring.net.links.iter().enumerate().flat_map(|(link, &(a, b))| [(link, a), (link, b)]);
    let mut pending: Vec<(Place, Term)> =
        sides.map(|(link, term)| (Place { link, is_head: true }, term)).collect();
    while let Some((place, term)) = pending.pop() {
        let Term::Node(node) = term else { continue };
        let is_call = wiring.role(node).is_work() && wiring.role(node) != Role::Apply;
        let place = if is_call && !place.is_head && !is_self_contained(wiring, node) { last } else { place };
        places[node as usize] = place;
        pending.extend(wiring.net.ports(node).iter().map(|&term| (Place { is_head: false, ..place }, term)));
    }
    places
}

fn is_self_contained(wiring: &Wiring, node: NodeId) -> bool {
    wiring.net.ports(node).iter().all(|&term| match term {
        Term::Node(child) => wiring.net.ports(child).is_empty(),
        term => !matches!(term, Term::Wire(_)),
    })
}
