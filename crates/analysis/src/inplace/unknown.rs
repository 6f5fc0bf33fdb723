//! Finds a call of a function that comes with the input.
//!
//! A function value is anything that answers a pair `(result, argument)`, and need not be a tree. A bound
//! for trees alone would be true of such a call, but would say nothing of the functions that it is for.

use reknit_core::{Origin, Symbol, SymbolKind};

use super::catalogue::Catalogue;
use super::network::{Network, Point, PointId, Root};

/// The input, if a rule hands one a pair with a value in its second field.
pub(super) fn called_input(catalogue: &Catalogue, network: &Network) -> Option<Root> {
    let roots = roots_of_pairs(network);
    let pairs = network.meetings.iter().filter(|meeting| meeting.rule.key == (Symbol::PAIR, Symbol::PAIR));
    let called = pairs.filter_map(|meeting| {
        let [call, function] = meeting.sides;
        let [result, argument] = [0, 1].map(|field| network.auxiliary(call, field));
        // A tuple of arguments that has its result first is answered, not called.
        let is_call = || is_given(catalogue, network, argument) && !is_answered(catalogue, network, result);
        roots[function].filter(|_| roots[call].is_none() && is_call())
    });
    called.min()
}

/// By class, the input of a pair that is one of the input's, a copy of such, or one that a wildcard hands on.
fn roots_of_pairs(network: &Network) -> Vec<Option<Root>> {
    let is_pair = |class: usize| network.classes[class].symbol == Symbol::PAIR;
    let mut roots: Vec<_> =
        network.classes.iter().map(|class| class.input.filter(|_| class.symbol == Symbol::PAIR)).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for meeting in &network.meetings {
            let Some(root) = meeting.sides.iter().find_map(|&side| roots[side]) else { continue };
            for made in meeting.made.iter() {
                let copies = match meeting.rule.rule.origin {
                    Origin::Builtin if meeting.rule.key == (Symbol::PAIR, Symbol::DUP) => &made[..],
                    Origin::Wildcard => &made[made.len().saturating_sub(1)..],
                    Origin::Builtin | Origin::User => &[],
                };
                for &copy in copies.iter().filter(|&&copy| is_pair(copy)) {
                    has_changed |= roots[copy].is_none();
                    roots[copy].get_or_insert(root);
                }
            }
        }
    }
    roots
}

/// Whether the rules put a term or a function's result on this port.
fn is_answered(catalogue: &Catalogue, network: &Network, port: PointId) -> bool {
    network.neighbours[port].iter().any(|&far| match network.points[far] {
        Point::Principal(class) => {
            let symbol = network.classes[class].symbol;
            !catalogue.is_function(symbol) && catalogue.book.symbols.kind(symbol) != SymbolKind::Tuple
        }
        point => is_result(catalogue, network, point),
    })
}

fn is_result(catalogue: &Catalogue, network: &Network, point: Point) -> bool {
    let Point::Auxiliary(class, port) = point else { return false };
    let symbol = network.classes[class].symbol;
    catalogue.is_function(symbol) && catalogue.is_output(symbol, port)
}

/// Whether a value can arrive at this port, directly or inside what may be a pattern.
fn is_given(catalogue: &Catalogue, network: &Network, port: PointId) -> bool {
    let (mut seen, mut pending) = (vec![false; network.classes.len()], vec![port]);
    while let Some(point) = pending.pop() {
        for &far in &network.neighbours[point] {
            let gives = match network.points[far] {
                Point::Input(_) => true,
                point @ (Point::Free(_) | Point::Auxiliary(..)) => is_result(catalogue, network, point),
                Point::Principal(class) => {
                    let (symbol, arity) = (network.classes[class].symbol, network.classes[class].arity);
                    let may_be_pattern = matches!(symbol, Symbol::CONS | Symbol::NIL)
                        || catalogue.book.symbols.kind(symbol) == SymbolKind::Tuple;
                    if may_be_pattern && !std::mem::replace(&mut seen[class], true) {
                        pending.extend((0..arity).map(|port| network.auxiliary(class, port)));
                    }
                    let is_whole_list = symbol == Symbol::NIL && point == port;
                    is_whole_list || (!may_be_pattern && !catalogue.is_function(symbol))
                }
            };
            if gives {
                return true;
            }
        }
    }
    false
}
