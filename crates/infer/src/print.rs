//! The printed form, for `--emit flow`.

use reknit_core::{RuleBook, Symbol, SymbolKind};

use crate::classes::Class;
use crate::{Direction, Flow, is_structure};

/// How far into tuples the text goes.
const DEPTH: usize = 2;
/// The most symbols that are listed for one port.
const LISTED: usize = 8;

impl Flow {
    /// One line for each symbol that the rules name: the functions, then the data.
    pub fn print(&self, book: &RuleBook) -> String {
        let is_shown = |&symbol: &Symbol| self.is_written[symbol.index()] && !is_structure(book, symbol);
        let mut symbols: Vec<Symbol> = (0..self.ports.len() as u32).map(Symbol).filter(is_shown).collect();
        symbols.sort_by_key(|&symbol| !self.is_function(symbol));
        symbols.into_iter().map(|symbol| self.line(book, symbol)).collect()
    }

    fn line(&self, book: &RuleBook, symbol: Symbol) -> String {
        let ends = &self.ports[symbol.index()];
        let port = |index: usize| {
            let is_out = self.direction(symbol, index) == Direction::Out;
            format!("{}{}", if is_out { "out " } else { "" }, self.terms(book, ends[index + 1].class, DEPTH))
        };
        let ports: Vec<String> = (0..ends.len() - 1).map(port).collect();
        let ports = if ports.is_empty() { String::new() } else { format!("({})", ports.join(", ")) };
        let name = book.symbols.name(symbol);
        if self.is_function(symbol) {
            format!("function {name}{ports} >< {}\n", self.terms(book, ends[0].class, DEPTH))
        } else {
            format!("data {name}{ports}\n")
        }
    }

    fn terms(&self, book: &RuleBook, class: Class, depth: usize) -> String {
        let symbols = self.classes.symbols(class);
        // Where so many can come, as in a generic equality, their fields would fill pages.
        let depth = if symbols.len() > LISTED { 0 } else { depth };
        let is_list = symbols.contains(&Symbol::CONS);
        let term = |&symbol: &Symbol| {
            let structure = self.classes.structures(class).iter().find(|(known, _)| *known == symbol);
            match structure.filter(|_| depth > 0) {
                Some((Symbol::CONS, fields)) => format!("[{}]", self.terms(book, fields[0].class, depth - 1)),
                Some((_, fields)) if book.symbols.kind(symbol) == SymbolKind::Tuple => {
                    let fields = fields.iter().map(|field| {
                        let way = if field.is_reversed() == Some(true) { "out " } else { "" };
                        format!("{way}{}", self.terms(book, field.class, depth - 1))
                    });
                    format!("({})", fields.collect::<Vec<_>>().join(", "))
                }
                _ if symbol == Symbol::CONS => "[...]".to_owned(),
                _ => book.symbols.name(symbol).to_owned(),
            }
        };
        let shown = symbols.iter().filter(|&&symbol| !(is_list && symbol == Symbol::NIL));
        let mut terms: Vec<String> = shown.take(LISTED + 1).map(term).collect();
        terms.iter_mut().skip(LISTED).for_each(|rest| *rest = "...".to_owned());
        if terms.is_empty() { "_".to_owned() } else { terms.join("|") }
    }
}
