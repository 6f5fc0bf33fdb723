//! What walks over terms need to know of each symbol.

use std::ops::Deref;

use reknit_core::primitive::Input;
use reknit_core::{CellSizes, RuleBook, Symbol, SymbolKind};
use reknit_infer::Flow;
use reknit_ir::Word;

use super::shortcut::Shortcut;

/// The traits of each symbol.
#[derive(Clone, Debug, Default)]
pub(crate) struct Table {
    pub rows: Vec<Traits>,
    /// Whether there are no [unshareable leaves](RuleBook::unshareable_leaves).
    pub shares_leaves: bool,
}

impl Deref for Table {
    type Target = [Traits];

    fn deref(&self) -> &[Traits] {
        &self.rows
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Traits {
    pub arity: u16,
    /// The size of its cell.
    pub words: u16,
    /// See [`RuleBook::is_copied`], and so for the next two.
    pub is_copied: bool,
    pub is_erased: bool,
    pub is_shareable: bool,
    /// Whether it is `Dup`, and has only its built-in rule for itself.
    pub annihilates: bool,
    /// [`Flow::keeps_turn`].
    pub keeps_turn: bool,
    pub is_tuple: bool,
    /// Whether it is an effect that gives a result. It may wait for the outside for ever, and nothing can wake it.
    pub reads: bool,
    /// Whether it can meet a [run](super::text) that has not been unpacked.
    pub takes_runs: bool,
    /// [`RuleBook::passes_runs`].
    pub passes_runs: bool,
    pub shortcut: Option<Shortcut>,
    /// Of two that meet, the one with the higher priority acts.
    pub priority: u32,
}

impl Traits {
    pub fn of(symbol: Symbol, book: &RuleBook, flow: &Flow, sizes: CellSizes) -> Traits {
        let (arity, passes_runs) = (book.symbols.arity(symbol), book.passes_runs(symbol));
        Traits {
            arity: arity as u16,
            words: match symbol {
                Symbol::FLOAT => Word::FLOAT_WORDS,
                Symbol::ARRAY => reknit_ir::array::WORDS,
                _ => sizes.words(arity),
            } as u16,
            is_copied: book.is_copied(symbol),
            is_erased: book.is_erased(symbol),
            is_shareable: book.is_shareable(symbol),
            annihilates: symbol == Symbol::DUP && book.written(symbol, symbol).is_none(),
            keeps_turn: flow.keeps_turn(symbol),
            is_tuple: book.symbols.kind(symbol) == SymbolKind::Tuple,
            reads: book
                .symbols
                .ruleless(symbol)
                .is_some_and(|it| it.outputs > 1 && it.inputs.contains(&Input::World)),
            takes_runs: match symbol {
                _ if passes_runs => true,
                Symbol::DUP => [Symbol::CONS, Symbol::INT].into_iter().all(|part| book.is_shareable(part)),
                Symbol::ERASER => book.is_erased(Symbol::CONS) && book.is_erased(Symbol::INT),
                _ => book.symbols.ruleless(symbol).is_some() && book.written(symbol, Symbol::CONS).is_none(),
            },
            passes_runs,
            shortcut: Shortcut::of(symbol, &book.symbols),
            priority: flow.priority(book, symbol),
        }
    }
}
