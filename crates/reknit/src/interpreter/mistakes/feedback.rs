//! The names by which the equations of a net feed each other in a loop.

use reknit_core::{Net, Term};
use reknit_infer::{Direction, Flow};

/// In the order of the net's wires.
pub fn names<'a>(net: &'a Net, flow: &Flow) -> Vec<&'a str> {
    // By wire, the equation that takes it and the one that gives it.
    let mut ends = vec![[None; 2]; net.wires.len()];
    let is_data = |term: Term| match term {
        Term::Node(node) => !flow.is_function(net.nodes[node as usize].symbol),
        Term::Int(_) | Term::Float(_) | Term::Value(_) => true,
        Term::Slot(_) | Term::Wire(_) => false,
    };
    for (equation, &(left, right)) in net.links.iter().enumerate() {
        let mut pending = vec![(left, is_data(right)), (right, is_data(left))];
        while let Some((term, gives)) = pending.pop() {
            match term {
                Term::Wire(wire) => ends[wire as usize][usize::from(gives)] = Some(equation),
                Term::Node(node) => {
                    let is_result =
                        |port| flow.direction(net.nodes[node as usize].symbol, port) == Direction::Out;
                    let ports = net.ports(node).iter().enumerate();
                    pending.extend(ports.map(|(port, &inner)| (inner, !is_data(term) && is_result(port))));
                }
                _ => {}
            }
        }
    }
    let edge = |(name, [taker, giver]): (&'a str, [Option<usize>; 2])| Some((name, giver?, taker?));
    let mut edges: Vec<_> = net.wires.iter().map(|name| &**name).zip(ends).filter_map(edge).collect();
    loop {
        let before = edges.clone();
        edges.retain(|&(_, from, to)| {
            before.iter().any(|edge| edge.2 == from) && before.iter().any(|edge| edge.1 == to)
        });
        if edges.len() == before.len() {
            return edges.into_iter().map(|(name, ..)| name).filter(|name| !name.is_empty()).collect();
        }
    }
}
