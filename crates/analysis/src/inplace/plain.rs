//! Finds at once the functions that are in place for a plain reason: data weighs its size, and each function its
//! size and a *credit*, which pays for all that its rules and its callees add.
//!
//! The call of such a function need not be followed, and a function that many others call is looked at once. Only
//! the rules of functions with data count, since each must also join givers to takers: that holds of the call, so of
//! every net after it, and then no other kind of pair can form.

use std::collections::BTreeSet;
use std::rc::Rc;

use reknit_core::{CellSizes, Net, Symbol};

use super::catalogue::{Catalogue, Concrete};
use crate::wiring::End;

/// Credits are raised from the callees up, which settles all but cycles in one round. A cycle that is still rising
/// after so many is left to the full proof.
const ROUNDS: usize = 4;
/// No credit is higher, so that no sum overflows.
const MAX_CREDIT: u64 = 1 << 32;

/// How far a call can rise above its start. The cells of each size have such a bound too.
#[derive(Clone, Copy, Default)]
pub(super) struct Rise {
    pub nodes: u64,
    pub words: u64,
}

type Rules = Vec<Rc<Concrete>>;

fn made(rules: &Rules) -> impl Iterator<Item = Symbol> {
    rules.iter().flat_map(|rule| &rule.rule.branches).flat_map(|net| &net.nodes).map(|node| node.symbol)
}

/// By symbol, the rise of a call, if credits bound it.
pub(super) fn rises(catalogue: &mut Catalogue, sizes: CellSizes) -> Vec<Option<Rise>> {
    let symbols = &catalogue.book.symbols;
    let (mut rules, mut doubtful) = (vec![Rules::new(); symbols.count()], Vec::new());
    let mut rises: Vec<Option<Rise>> =
        symbols.iter().map(|symbol| catalogue.is_function(symbol).then(Rise::default)).collect();
    for function in symbols.iter().filter(|symbol| rises[symbol.index()].is_some()) {
        let found = rules_with_data(catalogue, function);
        let is_plain = |rule: &Rc<Concrete>| !rule.adds_floats && joins_givers_to_takers(catalogue, rule);
        match found.filter(|found| found.iter().all(is_plain)) {
            Some(found) => rules[function.index()] = found,
            None => doubtful.push(function),
        }
    }
    let is_node = |symbol: Symbol| symbol.is_agent() && catalogue.erasers.binary_search(&symbol).is_err();
    let words = |symbol: Symbol| sizes.words(symbols.arity(symbol));
    let cells: BTreeSet<usize> = rules.iter().flat_map(made).map(words).filter(|&size| size > 0).collect();
    let order = callees_first(&rules);
    for cell in [None].into_iter().chain(cells.into_iter().map(Some)) {
        let size =
            |symbol: Symbol| u64::from(is_node(symbol) && cell.is_none_or(|cell| cell == words(symbol)));
        for (rise, credit) in rises.iter_mut().zip(credits(&rules, &order, size, &mut doubtful)) {
            match (rise, cell) {
                (Some(rise), None) => rise.nodes = credit,
                (Some(rise), Some(cell)) => rise.words += credit * cell as u64,
                (None, _) => {}
            }
        }
    }
    let mut callers = vec![Vec::new(); symbols.count()];
    for &function in &order {
        made(&rules[function.index()]).for_each(|callee| callers[callee.index()].push(function));
    }
    while let Some(function) = doubtful.pop() {
        rises[function.index()] = None;
        doubtful.append(&mut callers[function.index()]);
    }
    rises
}

/// The symbols that have rules, each after those that it makes, but in a cycle.
fn callees_first(rules: &[Rules]) -> Vec<Symbol> {
    let (mut order, mut is_seen) = (Vec::new(), vec![false; rules.len()]);
    let mut pending: Vec<(Symbol, bool)> =
        (0..rules.len() as u32).map(|index| (Symbol(index), false)).collect();
    while let Some((symbol, is_done)) = pending.pop() {
        let own = &rules[symbol.index()];
        if is_done {
            order.push(symbol);
        } else if !own.is_empty() && !std::mem::replace(&mut is_seen[symbol.index()], true) {
            pending.push((symbol, true));
            pending.extend(made(own).map(|callee| (callee, false)));
        }
    }
    order
}

/// The credit of each symbol under one measure. The functions for which it is too little are added to `doubtful`.
/// What a wildcard matches is on both sides of its rule, and so on neither here.
fn credits(
    rules: &[Rules],
    order: &[Symbol],
    size: impl Fn(Symbol) -> u64,
    doubtful: &mut Vec<Symbol>,
) -> Vec<u64> {
    let mut credits = vec![0; rules.len()];
    let needed = |function: Symbol, credits: &[u64]| {
        let weight =
            |net: &Net| net.nodes.iter().map(|node| size(node.symbol) + credits[node.symbol.index()]).sum();
        let gain = |concrete: &Rc<Concrete>| {
            let left: u64 = concrete.rule.branches.iter().map(weight).max().unwrap_or(0);
            left.saturating_sub(concrete.rule.sides.iter().map(|side| size(side.symbol)).sum())
        };
        rules[function.index()].iter().map(gain).max().unwrap_or(0)
    };
    for _ in 0..ROUNDS {
        for &function in order {
            credits[function.index()] = needed(function, &credits).min(MAX_CREDIT);
        }
    }
    doubtful.extend(order.iter().filter(|&&function| needed(function, &credits) > credits[function.index()]));
    credits
}

/// None if the function may do more than those say.
fn rules_with_data(catalogue: &mut Catalogue, function: Symbol) -> Option<Rules> {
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
