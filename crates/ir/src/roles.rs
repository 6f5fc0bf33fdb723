//! Which agents act like functions. Nets have no such notion, so this is a guess; it affects speed only.

use reknit_core::{RuleBook, Symbol, SymbolKind};

/// So many of a symbol's rules have a say in its role. It keeps thousands of rules for `Z` cheap.
const POLLED: usize = 64;

/// How one port of an agent in registers is passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    /// The word that the port holds.
    Input,
    /// The address at which to store what belongs on the port.
    Output,
    /// The word that the port holds, which is whoever waits for the result. An in-place rule such as
    /// `IS(r) >< x:xs => IS(I(r,x)) ~ xs` keeps its pending work there, and so needs no stack.
    Continuation,
}

/// How a symbol's function is called.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Signature {
    /// By port.
    pub modes: Vec<Mode>,
    /// Whether a last argument hands over the agent's cell, which a rule needs to stay in place.
    pub keeps_cell: bool,
    /// Functions that can call each other, and a function that calls itself, share a name here.
    pub cycle: Option<Symbol>,
}

/// Integers, lists and tuples.
fn is_data(book: &RuleBook, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::INT | Symbol::ANY | Symbol::NIL | Symbol::CONS)
        || book.symbols.kind(symbol) == SymbolKind::Tuple
}

/// How much a symbol looks like a function, before its rules with other user symbols are counted.
pub(crate) fn rank(book: &RuleBook, symbol: Symbol) -> u8 {
    let meets_data = || {
        [Symbol::INT, Symbol::ANY, Symbol::NIL, Symbol::CONS, Symbol::PAIR]
            .iter()
            .any(|&data| book.written(symbol, data).is_some())
    };
    match symbol {
        _ if is_data(book, symbol) => 0,
        Symbol::ERASER => 4,
        Symbol::DUP => 3,
        _ if symbol.is_builtin() || matches!(book.symbols.kind(symbol), SymbolKind::Percent(_)) => 2,
        _ if book.symbols.name(symbol).starts_with(char::is_lowercase) || meets_data() => 2,
        _ => 1,
    }
}

/// The one of a pair whose function runs their rule.
pub fn driver(book: &RuleBook, a: Symbol, b: Symbol) -> Symbol {
    match rank(book, a).cmp(&rank(book, b)) {
        std::cmp::Ordering::Greater => a,
        std::cmp::Ordering::Less => b,
        std::cmp::Ordering::Equal => match book.written(a, b) {
            Some(rule) => rule.sides[0].symbol,
            None if a == Symbol::INT || book.written(b, Symbol::ANY).is_some() => b,
            None => a,
        },
    }
}

/// Whether the symbol drives most of its rules.
pub fn is_function(book: &RuleBook, symbol: Symbol) -> bool {
    match rank(book, symbol) {
        0 => false,
        _ if symbol.is_builtin() || matches!(book.symbols.kind(symbol), SymbolKind::Percent(_)) => true,
        _ => {
            let partners = book.partners(symbol).iter().take(POLLED).filter(|&&other| rank(book, other) < 3);
            partners.map(|&other| if driver(book, symbol, other) == symbol { 1 } else { -1 }).sum::<i32>() > 0
        }
    }
}
