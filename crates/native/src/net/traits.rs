//! What walks over terms need to know of each symbol.

use reknit_core::{CellSizes, RuleBook, Symbol, SymbolKind};
use reknit_infer::{Direction, Flow};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    pub arity: u16,
    /// The size of its cell.
    pub words: u16,
    /// Whether `Dup` has only its built-in rule for it, and `Eraser`.
    pub is_copied: bool,
    pub is_erased: bool,
    /// Whether it is `Dup`, and has only its built-in rule for itself.
    pub annihilates: bool,
    /// Whether it is a call that is better kept in the order of work than left in an open wire.
    pub keeps_turn: bool,
    pub is_tuple: bool,
    /// One bit for each of its first ports, set for a result.
    pub outputs: u32,
    /// Of two that meet, the one with the higher priority acts.
    pub priority: u32,
}

impl Traits {
    pub fn of(symbol: Symbol, book: &RuleBook, flow: &Flow, sizes: CellSizes) -> Traits {
        let (arity, is_inlet) = (book.symbols.arity(symbol), symbol == Symbol::MERGER_INLET);
        let outputs =
            (0..arity.min(u32::BITS as usize)).filter(|&port| flow.direction(symbol, port) == Direction::Out);
        Traits {
            arity: arity as u16,
            words: sizes.words(arity) as u16,
            is_copied: !is_inlet && symbol != Symbol::DUP && book.written(Symbol::DUP, symbol).is_none(),
            is_erased: !is_inlet && book.written(Symbol::ERASER, symbol).is_none(),
            annihilates: symbol == Symbol::DUP && book.written(symbol, symbol).is_none(),
            keeps_turn: is_inlet || (symbol != Symbol::ERASER && flow.is_function(symbol)),
            is_tuple: book.symbols.kind(symbol) == SymbolKind::Tuple,
            outputs: outputs.map(|port| 1 << port).sum(),
            priority: flow.priority(book, symbol),
        }
    }

    pub fn may_freeze(self) -> bool {
        self.is_copied && self.is_erased
    }

    pub fn is_output(self, port: usize) -> bool {
        self.outputs.checked_shr(port as u32).is_some_and(|bits| bits & 1 != 0)
    }
}
