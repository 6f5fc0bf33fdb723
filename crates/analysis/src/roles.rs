//! Tells function-like agents from constructors.
//!
//! Rules do not say which is which, so this is a guess. It decides only which questions are asked:
//! a verdict names the constructors that it allows in inputs, and holds for those.

use reknit_core::{RuleBook, Symbol, SymbolKind, Symbols};

/// By symbol, whether it is function-like. Those of `given` are.
pub(crate) fn functions(book: &RuleBook, given: &[Symbol]) -> Vec<bool> {
    let symbols = &book.symbols;
    let mut roles: Vec<Option<bool>> = symbols.iter().map(|symbol| fixed_role(symbols, symbol)).collect();
    given.iter().for_each(|symbol| roles[symbol.index()] = Some(true));
    let known = symbols.iter().filter(|&symbol| roles[symbol.index()].is_some());
    // `Dup` and `Eraser` meet functions too, so they say nothing of their partners.
    let seeds = known.filter(|&symbol| !matches!(symbol, Symbol::DUP | Symbol::ERASER)).collect();
    spread(book, &mut roles, seeds);
    for rule in book.rules() {
        let left = rule.sides[0].symbol;
        let right = rule.sides[1].symbol;
        if roles[left.index()].is_none() && !matches!(right, Symbol::DUP | Symbol::ERASER) {
            roles[left.index()] = Some(true);
            let component = spread(book, &mut roles, vec![left]);
            orient(book, &mut roles, &component);
        }
    }
    for &partner in book.partners(Symbol::DUP).iter().chain(book.partners(Symbol::ERASER)) {
        roles[partner.index()].get_or_insert(false);
    }
    // Of two supposed constructors with a rule, one has to act.
    for rule in book.rules() {
        let pair = [rule.sides[0].symbol, rule.sides[1].symbol];
        if pair[0] != pair[1]
            && pair.iter().all(|symbol| roles[symbol.index()] != Some(true))
            && let Some(actor) = pair.into_iter().find(|&symbol| fixed_role(symbols, symbol).is_none())
        {
            roles[actor.index()] = Some(true);
        }
    }
    symbols.iter().map(|symbol| roles[symbol.index()].unwrap_or(symbol.is_builtin())).collect()
}

fn fixed_role(symbols: &Symbols, symbol: Symbol) -> Option<bool> {
    match (symbol, symbols.kind(symbol)) {
        (Symbol::INT | Symbol::ANY | Symbol::NIL | Symbol::CONS, _) => Some(false),
        (_, SymbolKind::Tuple | SymbolKind::Percent(_)) => Some(false),
        // `Add`, `Mul` and `Map` are also natural names for the constructors of a syntax tree.
        (Symbol::DUP | Symbol::ERASER | Symbol::MERGER, _) | (_, SymbolKind::Internal) => Some(true),
        _ => None,
    }
}

/// Gives the partners of each symbol the opposite role, and returns all symbols reached.
fn spread(book: &RuleBook, roles: &mut [Option<bool>], mut reached: Vec<Symbol>) -> Vec<Symbol> {
    let mut next = 0;
    while let Some(&symbol) = reached.get(next) {
        next += 1;
        for &partner in book.partners(symbol) {
            if roles[partner.index()].is_none() {
                roles[partner.index()] = roles[symbol.index()].map(|role| !role);
                reached.push(partner);
            }
        }
    }
    reached
}

/// Data has leaves, and people write the function on the left: swaps the roles if these say otherwise.
fn orient(book: &RuleBook, roles: &mut [Option<bool>], component: &[Symbol]) {
    let rules = component.iter().flat_map(|&symbol| {
        book.partners(symbol)
            .iter()
            .filter_map(move |&partner| Some((symbol, book.written(symbol, partner)?)))
    });
    let votes: i64 = rules
        .map(|(symbol, rule)| (rule.sides[0].symbol == symbol) == (roles[symbol.index()] == Some(true)))
        .map(|agrees| if agrees { 1 } else { -1 })
        .sum();
    let has_leaf = |role: bool| {
        component.iter().any(|&symbol| roles[symbol.index()] == Some(role) && book.symbols.arity(symbol) == 0)
    };
    if (i64::from(has_leaf(false)) - i64::from(has_leaf(true)), votes) < (0, 0) {
        component.iter().for_each(|symbol| roles[symbol.index()] = roles[symbol.index()].map(|role| !role));
    }
}
