//! What is *proved* of the rules, as opposed to what is [likely](crate::Likely).
//!
//! Code may rely on a fact without a test. So nothing here sees the inferred directions or the profile: only the
//! rule book. And the book may grow, so a fact names what it rests on, and cannot be used without taking that over.

mod echo;
mod proved;

pub(crate) use echo::{Echo, echo};
pub use proved::Premise;
pub(crate) use proved::Proved;
use reknit_core::primitive::Primitive;
use reknit_core::primitive::array::Operation;
use reknit_core::{RuleBook, Symbol, SymbolKind};

/// Whether an agent that has no rule with some function always gets that function's wildcard rule. The runtime
/// keeps a table of this, so code does not rest on it.
pub fn is_plain(book: &RuleBook, symbol: Symbol) -> bool {
    let is_internal = book.symbols.kind(symbol) == SymbolKind::Internal;
    (!is_internal || matches!(symbol, Symbol::NIL | Symbol::CONS | Symbol::ARRAY))
        && !matches!(symbol, Symbol::DUP | Symbol::ERASER)
        && book.symbols.ruleless(symbol).is_none()
        && book.written(symbol, Symbol::ANY).is_none()
}

/// If the symbol has a wildcard rule, the [plain](is_plain) agents that it does not take.
pub(crate) fn wildcard_exceptions(book: &RuleBook, symbol: Symbol) -> Proved<Option<Vec<Symbol>>> {
    let has_builtin_rules = symbol.is_builtin()
        || matches!(book.symbols.kind(symbol), SymbolKind::Tuple | SymbolKind::Percent(_));
    let named = || book.partners(symbol).iter().copied().filter(|&other| other != Symbol::ANY).collect();
    let has_wildcard = !has_builtin_rules && book.written(symbol, Symbol::ANY).is_some();
    Proved::new(has_wildcard.then(named), vec![Premise::RulesOf(symbol)])
}

/// Whether an agent with ports may be frozen.
pub(crate) fn is_shareable(book: &RuleBook, symbol: Symbol) -> Proved<bool> {
    let premises = [Symbol::DUP, Symbol::ERASER].map(|generic| Premise::Pair([generic, symbol]));
    Proved::new(book.is_shareable(symbol), premises.to_vec())
}

/// Something about the symbol's primitive, if no written rule interferes with that.
fn of_primitive<T>(
    book: &RuleBook,
    symbol: Symbol,
    read: impl FnOnce(&Primitive) -> Option<T>,
) -> Option<Proved<T>> {
    let primitive = book.symbols.ruleless(symbol).filter(|_| book.partners(symbol).is_empty())?;
    Some(Proved::new(read(primitive)?, vec![Premise::RulesOf(symbol)]))
}

/// What the symbol does with an array.
pub(crate) fn array_operation(book: &RuleBook, symbol: Symbol) -> Option<Proved<Operation>> {
    of_primitive(book, symbol, Operation::of)
}

/// The number of outputs of a primitive that works on terms.
pub(crate) fn plain_primitive(book: &RuleBook, symbol: Symbol) -> Option<Proved<usize>> {
    of_primitive(book, symbol, |primitive| Some(primitive.outputs))
}

/// That the symbol is `array.set`.
pub(crate) fn array_set(book: &RuleBook, symbol: Symbol) -> Option<Proved<()>> {
    of_primitive(book, symbol, |primitive| (Operation::of(primitive)? == Operation::Set).then_some(()))
}
