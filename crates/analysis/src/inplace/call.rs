//! The call that a verdict is about.
//!
//! A bound is true of whatever call it names, but a call that leaves rules out would mislead. So the
//! first guess is widened until nothing that the rules could do with their ports is left out.

use reknit_core::Symbol;

use super::catalogue::Catalogue;
use super::network::{Network, Point, PointId};

/// An agent with a tree on its principal port and on each input, and a free name on each output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Call {
    /// The agent.
    pub function: Symbol,
    /// By auxiliary port, whether it is an output.
    pub outputs: Vec<bool>,
    /// What the trees are made of, besides integers; sorted.
    pub alphabet: Vec<Symbol>,
}

impl Call {
    pub(super) fn guess(catalogue: &Catalogue, function: Symbol) -> Call {
        let ports = 0..catalogue.book.symbols.arity(function);
        let outputs = ports.map(|port| catalogue.is_output(function, port)).collect();
        Call { function, outputs, alphabet: catalogue.constructors.clone() }
    }

    /// The call with more inputs, or more symbols in them, wherever `network` could make use of those.
    pub(super) fn widened(&self, catalogue: &Catalogue, network: &Network) -> Call {
        let mut call = self.clone();
        for (point, &kind) in network.points.iter().enumerate() {
            match kind {
                // Where all connections agree, a reader at an output only comes of classes that were merged.
                Point::Free(_) if catalogue.is_well_moded() => {}
                Point::Free(port) => call.outputs[port] &= !is_read(catalogue, network, point),
                Point::Input(_) => {
                    let readers = network.neighbours[point]
                        .iter()
                        .filter_map(|&far| function_at(catalogue, network, far));
                    for &partner in readers.flat_map(|reader| catalogue.book.partners(reader)) {
                        if let (Err(at), true) =
                            (call.alphabet.binary_search(&partner), catalogue.is_function(partner))
                        {
                            call.alphabet.insert(at, partner);
                        }
                    }
                }
                Point::Principal(_) | Point::Auxiliary(..) => {}
            }
        }
        call
    }
}

fn function_at(catalogue: &Catalogue, network: &Network, point: PointId) -> Option<Symbol> {
    let Point::Principal(class) = network.points[point] else { return None };
    Some(network.classes[class].symbol).filter(|&symbol| catalogue.is_function(symbol))
}

/// Whether a function can wait at this port, directly or inside a pattern as in `(a, f(r)) ~ port`.
fn is_read(catalogue: &Catalogue, network: &Network, port: PointId) -> bool {
    let mut seen = vec![false; network.classes.len()];
    let mut pending = vec![port];
    while let Some(point) = pending.pop() {
        for &far in &network.neighbours[point] {
            // A program's own `Add` still has the built-in rule for integers, which says nothing of its ports.
            let is_second_stage = |symbol: Symbol| symbol.arithmetic().is_some_and(|(_, second)| second);
            if function_at(catalogue, network, far).is_some_and(|symbol| !is_second_stage(symbol)) {
                return true;
            }
            if let Point::Principal(class) = network.points[far]
                && network.classes[class].input.is_none()
                && !std::mem::replace(&mut seen[class], true)
            {
                pending.extend((0..network.classes[class].arity).map(|port| network.auxiliary(class, port)));
            }
        }
    }
    false
}
