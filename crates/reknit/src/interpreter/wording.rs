//! Lets built programs speak of faults as a run does.

use reknit_core::{RuleBook, Span, Stop, Symbol};
use reknit_front::Diagnostic;

use super::{commands, describe_stop, messages, mistakes, unmatched};

/// The words of `reknit run`.
pub struct RunWording;

impl reknit_cgen::Wording for RunWording {
    fn stop(&self, book: &RuleBook, stop: &Stop) -> Diagnostic {
        describe_stop(stop, book, Span::NONE, None)
    }

    fn sort(&self, book: &RuleBook, symbols: &mut [Symbol]) {
        symbols.sort_by_cached_key(|&symbol| {
            (book.symbols.helper(symbol).is_none(), messages::rank(book, symbol))
        });
    }

    fn no_rule(&self, book: &RuleBook, first: Symbol, second: Symbol) -> Diagnostic {
        unmatched::no_rule(&book.symbols, [first, second], Span::NONE, None)
            .unwrap_or_else(|| messages::plain_no_rule(book, first, second, Span::NONE))
    }

    fn expectation(&self, book: &RuleBook, symbol: Symbol) -> Option<String> {
        messages::builtin_expectation(book, symbol)
    }

    fn guess(&self, book: &RuleBook, unknown: Symbol, other: Symbol) -> Option<String> {
        mistakes::suggestion(book, unknown, other)
    }

    fn phrases(&self, book: &RuleBook, symbol: Symbol) -> [String; 2] {
        let symbols = &book.symbols;
        [
            messages::agent(symbols, symbol),
            messages::pattern(symbols, messages::written(symbols, symbol), 'y'),
        ]
    }

    fn interface_rank(&self, name: &str) -> usize {
        commands::inpla_rank(name)
    }
}
