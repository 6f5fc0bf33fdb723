//! Which way data flows through each port, and which symbols can reach it.
//!
//! Every connection joins an end that *gives* a term to one that *takes* it. These are Lafont's
//! polarities: a two-colouring, which union-find with parity solves exactly. Integers give, and that
//! anchors most programs. Only where the connections leave a choice do habits get a vote.
//!
//! The two ends of a connection also carry the same terms, so ports fall into classes, each with the
//! symbols that are put on any of its ports. A class knows the fields of its tuples and lists.
//!
//! A net need not have a colouring. A connection that contradicts earlier ones is then left out. So an
//! answer may choose how code is made or which call is proved, but nothing may be wrong if it is false.

mod classes;
mod connect;
pub mod order;
mod print;
mod signs;
mod tuples;

use std::sync::Arc;

use classes::{Class, Classes};
use reknit_core::{Net, Rule, RuleBook, Symbol, SymbolKind};
use signs::{Sign, Signs};
use tuples::Tuple;

/// Updates read so many rules again, and so many for each one that is defined. Past that they keep what an earlier
/// rule has decided, which only makes the answers less likely.
const REREADING: (u64, u64) = (10_000, 16);

/// Which way a term crosses an auxiliary port, as its agent sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Direction {
    /// An argument of a function, or a field of data. A tuple that mixes both ways counts as this.
    In,
    /// A result.
    Out,
}

/// One end of a connection.
#[derive(Clone, Copy, Debug)]
struct End {
    gives: Sign,
    class: Class,
}

/// How the agents of a book are used from outside its rules.
#[derive(Clone, Debug, Default)]
pub struct Uses<'a> {
    /// These are functions, whatever the rules suggest.
    pub functions: Vec<Symbol>,
    /// Top-level nets, which decide what the rules leave open. With each come numbers for its free names, by
    /// slot; a name that joins two nets has the same number in both.
    pub nets: Vec<(&'a Net, Vec<usize>)>,
}

/// What is known of one rule book.
#[derive(Clone, Debug, Default)]
pub struct Flow {
    signs: Signs,
    classes: Classes,
    /// By symbol, its principal port and then the others.
    ports: Vec<Vec<End>>,
    /// By symbol, whether a written rule names it.
    is_written: Vec<bool>,
    /// The tuples whose directions are still open.
    tuples: Vec<Tuple>,
    /// The number of rules that have been read, and the book's version then.
    read: (usize, u64),
    /// The rules that have been read again, in all fresh starts.
    reread: u64,
    contradictions: usize,
}

/// Whether the symbol only holds terms, wherever it stands.
fn is_structure(book: &RuleBook, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::INT | Symbol::FLOAT | Symbol::ANY | Symbol::NIL | Symbol::CONS | Symbol::ARRAY)
        || symbol.is_storage()
        || book.symbols.is_token(symbol)
        || matches!(book.symbols.kind(symbol), SymbolKind::Tuple | SymbolKind::Percent(_))
}

impl Flow {
    /// Solves a whole book.
    pub fn of(book: &RuleBook) -> Flow {
        Flow::with_uses(book, &Uses::default())
    }

    /// Solves a book, with what else is known of it.
    pub fn with_uses(book: &RuleBook, uses: &Uses) -> Flow {
        let mut flow = Flow::default();
        flow.read_rules(book, book.rules(), uses);
        flow
    }

    /// Takes in the rules and symbols that the book has gained, at a cost that follows their size. It
    /// starts afresh if they overturn what was decided, and then returns true.
    pub fn update(&mut self, book: &RuleBook) -> bool {
        let (count, version) = self.read;
        let new = book.defined_since(version);
        let redefines = |symbol: Symbol| symbol.is_builtin() && !is_structure(book, symbol);
        let must_restart = book.version() < version
            || new.iter().flat_map(|rule| &rule.sides).any(|side| {
                redefines(side.symbol) && self.is_written.get(side.symbol.index()) == Some(&false)
            });
        let reread = self.reread + count as u64;
        let may_restart = count > 0 && reread <= REREADING.0 + REREADING.1 * book.version();
        let (replaces, before) = (count + new.len() != book.rules().len(), self.contradictions);
        let mut is_afresh = must_restart || (may_restart && replaces);
        if !is_afresh {
            self.read_rules(book, &new, &Uses::default());
            is_afresh = may_restart && self.contradictions > before;
        }
        if is_afresh {
            *self = Flow { reread, ..Flow::of(book) };
        }
        is_afresh
    }

    fn read_rules(&mut self, book: &RuleBook, new: &[Arc<Rule>], uses: &Uses) {
        self.read = (book.rules().len(), book.version());
        self.declare_symbols(book, new);
        for function in &uses.functions {
            self.signs.equate(self.ports[function.index()][0].gives, Sign::TAKES);
        }
        new.iter().for_each(|rule| self.read_pair(book, rule));
        new.iter().for_each(|rule| self.read_branches(book, rule));
        self.read_top_nets(book, &uses.nets);
        for side in new.iter().flat_map(|rule| &rule.sides) {
            self.signs.decide(self.ports[side.symbol.index()][0].gives);
        }
        self.solve_tuples();
    }

    fn port(&self, symbol: Symbol, port: usize) -> Option<End> {
        self.ports.get(symbol.index())?.get(port).copied()
    }

    /// Whether the symbol has rules, and takes what its principal port meets.
    pub fn is_function(&self, symbol: Symbol) -> bool {
        let has_rules = symbol.is_builtin() || self.is_written.get(symbol.index()) == Some(&true);
        has_rules && self.port(symbol, 0).is_some_and(|end| !self.signs.guess(end.gives))
    }

    /// Whether the symbol is a call that is better kept in the order of work than left in an open wire.
    pub fn keeps_turn(&self, symbol: Symbol) -> bool {
        symbol == Symbol::MERGER_INLET || (symbol != Symbol::ERASER && self.is_function(symbol))
    }

    /// The direction of an auxiliary port, counted from 0.
    pub fn direction(&self, symbol: Symbol, port: usize) -> Direction {
        match self.port(symbol, port + 1) {
            Some(end) if self.signs.guess(end.gives) && !self.classes.mixes(end.class) => Direction::Out,
            _ => Direction::In,
        }
    }

    /// Of two symbols that meet, the one that does the work.
    pub fn actor(&self, book: &RuleBook, a: Symbol, b: Symbol) -> Symbol {
        if self.priority(book, a) >= self.priority(book, b) { a } else { b }
    }

    /// Of two symbols that meet, the one with the higher priority acts. No two are equal.
    pub fn priority(&self, book: &RuleBook, symbol: Symbol) -> u32 {
        let rank = match symbol {
            Symbol::INT => return 0,
            Symbol::FLOAT => 0,
            Symbol::ERASER => 6,
            Symbol::DUP => 5,
            Symbol::MERGER | Symbol::MERGER_INLET => 4,
            _ if self.is_function(symbol) => 3,
            // A tuple applies a `%f`.
            _ if book.symbols.kind(symbol) == SymbolKind::Tuple => 2,
            _ => 1,
        };
        rank << u16::BITS | u32::from(!(symbol.0 as u16))
    }

    /// The symbols that the rules can bring to the principal port, sorted. [`Symbol::INT`] stands for integers.
    pub fn partners(&self, symbol: Symbol) -> &[Symbol] {
        self.port(symbol, 0).map_or(&[], |end| self.classes.symbols(end.class))
    }

    /// The same for an auxiliary port, counted from 0.
    pub fn reach(&self, symbol: Symbol, port: usize) -> &[Symbol] {
        self.port(symbol, port + 1).map_or(&[], |end| self.classes.symbols(end.class))
    }

    /// Whether an agent of the symbol can hold another one directly.
    pub fn is_recursive(&self, book: &RuleBook, symbol: Symbol) -> bool {
        symbol == Symbol::CONS
            || (0..book.symbols.arity(symbol))
                .any(|port| self.reach(symbol, port).binary_search(&symbol).is_ok())
    }

    /// The number of connections that join two givers or two takers. It is 0 in a well-moded program.
    pub fn contradictions(&self) -> usize {
        self.contradictions
    }
}
