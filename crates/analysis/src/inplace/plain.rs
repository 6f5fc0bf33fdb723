//! Finds at once all the functions from which no rule that grows can be reached.
//!
//! The sizes themselves are weights for such a function. So its call need not be followed, and a function that many
//! others call is looked at once. Only the rules of functions with data count, since each must also join givers
//! to takers: that holds of the call, so of every net after it, and then no other kind of pair can form.

use std::rc::Rc;

use reknit_core::{CellSizes, Net, Symbol};

use super::catalogue::{Catalogue, Concrete};
use crate::wiring::End;

/// By symbol, whether a call of it never has more nodes, or cells of any size, than at its start.
pub(super) fn never_grow(catalogue: &mut Catalogue, sizes: CellSizes) -> Vec<bool> {
    let symbols = &catalogue.book.symbols;
    let mut is_plain: Vec<bool> = symbols.iter().map(|symbol| catalogue.is_function(symbol)).collect();
    let (mut callers, mut doubtful) = (vec![Vec::new(); symbols.count()], Vec::new());
    for function in symbols.iter().filter(|symbol| is_plain[symbol.index()]) {
        let rules = rules_with_data(catalogue, function).filter(|rules| {
            rules.iter().all(|rule| !grows(catalogue, rule, sizes) && joins_givers_to_takers(catalogue, rule))
        });
        doubtful.extend(rules.is_none().then_some(function));
        for node in rules.iter().flatten().flat_map(|rule| &rule.rule.branches).flat_map(|net| &net.nodes) {
            callers[node.symbol.index()].push(function);
        }
    }
    while let Some(function) = doubtful.pop() {
        is_plain[function.index()] = false;
        doubtful.append(&mut callers[function.index()]);
    }
    is_plain
}

/// None if the function may do more than those say.
fn rules_with_data(catalogue: &mut Catalogue, function: Symbol) -> Option<Vec<Rc<Concrete>>> {
    let mut partners = catalogue.book.partners(function).to_vec();
    // A function that has a rule with another may find that in its input.
    if partners.iter().any(|&partner| catalogue.is_function(partner))
        || function == Symbol::MERGER
        || catalogue.book.symbols.ruleless(function).is_some()
    {
        return None;
    }
    partners.extend([Symbol::INT].iter().chain(&catalogue.wild));
    match function {
        Symbol::DUP => return None,
        Symbol::ERASER => partners.extend(&*catalogue.constructors),
        _ if function.is_builtin() => partners.extend([Symbol::NIL, Symbol::CONS]),
        _ => {}
    }
    Some(partners.into_iter().filter_map(|partner| catalogue.rule(function, partner)).collect())
}

/// Data gives at its principal port, and a function at its outputs.
fn joins_givers_to_takers(catalogue: &Catalogue, concrete: &Concrete) -> bool {
    let rule = &concrete.rule;
    let is_output =
        |symbol: Symbol, port: usize| catalogue.is_function(symbol) && catalogue.is_output(symbol, port);
    rule.branches.iter().zip(&concrete.edges).all(|(net, edges)| {
        let gives = |end: End| match end {
            End::Principal(node) => !catalogue.is_function(net.nodes[node as usize].symbol),
            End::Auxiliary(node, port) => is_output(net.nodes[node as usize].symbol, port),
            End::Slot(slot) => {
                let (side, port) = rule.locate(slot);
                concrete.is_number[slot] || !is_output(rule.side(side).symbol, port)
            }
            End::Int => true,
        };
        edges.iter().all(|&(a, b)| gives(a) != gives(b))
    })
}

/// What a wildcard matches is on both sides of its rule, and so on neither here.
fn grows(catalogue: &Catalogue, concrete: &Concrete, sizes: CellSizes) -> bool {
    let is_node = |symbol: &Symbol| symbol.is_agent() && catalogue.erasers.binary_search(symbol).is_err();
    let words = |symbol: Symbol| sizes.words(catalogue.book.symbols.arity(symbol));
    let outgrows = |net: &Net| {
        let mut freed: Vec<usize> =
            concrete.rule.sides.iter().map(|side| side.symbol).filter(is_node).map(words).collect();
        let made: Vec<usize> = net.nodes.iter().map(|node| node.symbol).filter(is_node).map(words).collect();
        made.len() > freed.len()
            || made.iter().filter(|&&size| size > 0).any(|size| {
                freed.iter().position(|cell| cell == size).map(|cell| freed.swap_remove(cell)).is_none()
            })
    };
    concrete.adds_floats || concrete.rule.branches.iter().any(outgrows)
}
