//! A net as a list of edges.

use reknit_core::{Net, NodeId, Term};

/// One end of an edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Principal(NodeId),
    Auxiliary(NodeId, usize),
    Slot(usize),
    /// A literal or a computed number.
    Int,
}

/// The edges of a net whose names are [substituted](Net::substituted), so that no wire leads to a wire.
pub(crate) fn edges(net: &Net) -> Vec<(End, End)> {
    let end = |term: Term| match term {
        Term::Node(node) => Ok(End::Principal(node)),
        Term::Slot(slot) => Ok(End::Slot(slot as usize)),
        Term::Int(_) | Term::Float(_) | Term::Value(_) => Ok(End::Int),
        Term::Wire(wire) => Err(wire as usize),
    };
    let ports = (0..net.nodes.len() as NodeId).flat_map(|node| {
        let ports = net.ports(node).iter().enumerate();
        ports.map(move |(port, &term)| (Ok(End::Auxiliary(node, port)), end(term)))
    });
    let mut first_ends = vec![None; net.wires.len()];
    let join = |ends| match ends {
        (Ok(a), Ok(b)) => Some((a, b)),
        (Ok(end), Err(wire)) | (Err(wire), Ok(end)) => {
            Option::replace(&mut first_ends[wire], end).map(|first| (first, end))
        }
        (Err(_), Err(_)) => unreachable!("substitution leaves no equation of two wires"),
    };
    net.links.iter().map(|&(left, right)| (end(left), end(right))).chain(ports).filter_map(join).collect()
}
