//! The call that a verdict is about.
//!
//! A bound is true of whatever call it names, but a call that leaves rules out would mislead. So the
//! first guess is widened until nothing that the rules could do with their ports is left out.

use std::sync::Arc;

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
    pub alphabet: Arc<[Symbol]>,
    /// The functions among those; sorted.
    pub(super) functions: Vec<Symbol>,
}

impl Call {
    pub(super) fn guess(catalogue: &Catalogue, function: Symbol) -> Call {
        let ports = 0..catalogue.book.symbols.arity(function);
        let outputs = ports.map(|port| catalogue.is_output(function, port)).collect();
        Call { function, outputs, alphabet: Arc::clone(&catalogue.constructors), functions: Vec::new() }
    }

    /// Gives the call more inputs, or more symbols in them, wherever `network` could make use of those.
    /// Says whether there were any.
    pub(super) fn widen(&mut self, catalogue: &Catalogue, network: &Network) -> bool {
        let (outputs, known) = (self.outputs.clone(), self.functions.len());
        for (point, &kind) in network.points.iter().enumerate() {
            match kind {
                // Where all connections agree, a reader at an output only comes of classes that were merged.
                Point::Free(_) if catalogue.is_well_moded() => {}
                Point::Free(port) => self.outputs[port] &= !is_read(catalogue, network, point),
                Point::Input(_) => {
                    let readers = network.neighbours[point]
                        .iter()
                        .filter_map(|&far| function_at(catalogue, network, far));
                    let partners = readers.flat_map(|reader| catalogue.book.partners(reader));
                    self.functions.extend(partners.filter(|&&partner| catalogue.is_function(partner)));
                }
                Point::Principal(_) | Point::Auxiliary(..) => {}
            }
        }
        self.functions.sort_unstable();
        self.functions.dedup();
        if self.functions.len() > known {
            let mut alphabet = [&catalogue.constructors[..], &self.functions[..]].concat();
            alphabet.sort_unstable();
            self.alphabet = alphabet.into();
        }
        self.functions.len() > known || self.outputs != outputs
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
