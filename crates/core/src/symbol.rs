//! Symbols: a name with an arity.

use std::borrow::Cow;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::primitive::{self, CONSTRUCTORS, Primitive};
use crate::{BinaryOp, Helper, Namesakes, Part, Work};

/// The most symbols in one program. A native port word has 15 bits for the symbol.
pub const MAX_SYMBOLS: usize = 32_000;
/// The most auxiliary ports of one symbol.
pub const MAX_PORTS: usize = 1024;

/// The ports of a [`Symbol::RUN`].
pub const RUN_PORTS: usize = 8;

/// An index into [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(pub u32);

/// What a symbol is, as far as printing and the built-in rules care.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SymbolKind {
    /// Written by its name.
    Named,
    /// Cannot be written by a name: lists, integers, the wildcard, second stages of built-ins, helpers.
    Internal,
    /// `()`, `(a,b)`, and so on.
    Tuple,
    /// `%f`, which has no ports.
    Percent(Symbol),
}

impl Symbol {
    /// Stands for every integer, in patterns and rule look-ups.
    pub const INT: Symbol = Symbol(0);
    /// The wildcard of a pattern.
    pub const ANY: Symbol = Symbol(1);
    /// `[]`.
    pub const NIL: Symbol = Symbol(2);
    /// `x:xs`.
    pub const CONS: Symbol = Symbol(3);
    /// `(a,b)`.
    pub const PAIR: Symbol = Symbol(4);
    /// `Eraser`.
    pub const ERASER: Symbol = Symbol(5);
    /// `Dup(a,b)`.
    pub const DUP: Symbol = Symbol(6);
    /// `Append(r,tail)`.
    pub const APPEND: Symbol = Symbol(7);
    /// `Zip(r,firsts)`.
    pub const ZIP: Symbol = Symbol(8);
    /// `Zip` holding one element of its second list.
    pub const ZIP_CONS: Symbol = Symbol(9);
    /// `Map(r,f)`.
    pub const MAP: Symbol = Symbol(10);
    /// `Merger(r)`. Its interactions are not rules: see [`Engine`](crate::Engine).
    pub const MERGER: Symbol = Symbol(11);
    /// One of the two inlets of a running merger. It shows no ports.
    pub const MERGER_INLET: Symbol = Symbol(12);
    /// Stands for every float, as [`Symbol::INT`] does for integers. It has no ports, even where an
    /// engine keeps it in a cell.
    pub const FLOAT: Symbol = Symbol(13);
    /// An array, which has one port for each element. [`Symbols::arity`] does not know how many: see
    /// [`Look::arity`](crate::primitive::Look::arity).
    pub const ARRAY: Symbol = Symbol(14);
    /// For an engine that stores an array in parts, from the narrowest to the widest. No term shows one.
    pub const CHUNKS: [Symbol; 4] = [Symbol(15), Symbol(16), Symbol(17), Symbol(18)];
    /// For an engine that packs texts: the list cells of some letters. Its first port has their number, and its last
    /// the rest of the list. No term shows one, and only `Append` has a rule for it, which stands for a step for each letter.
    pub const RUN: Symbol = Symbol(19);

    /// Whether it stands for the integers or the floats.
    #[inline]
    pub fn is_number(self) -> bool {
        matches!(self, Symbol::INT | Symbol::FLOAT)
    }

    /// Whether a pattern with this symbol names the ports of an agent, and not a number, an array or a
    /// wildcard.
    #[inline]
    pub fn is_agent(self) -> bool {
        !self.is_number() && !matches!(self, Symbol::ANY | Symbol::ARRAY)
    }

    /// Whether it is one of the [`Symbol::CHUNKS`].
    pub fn is_chunk(self) -> bool {
        Symbol::CHUNKS.contains(&self)
    }

    /// Whether it is only a way to store other agents.
    pub fn is_storage(self) -> bool {
        self.is_chunk() || self == Symbol::RUN
    }

    /// The symbol's position in its table.
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// For `Add`, `Sub`, `Mul`, `Div` and `Mod`: the operator, and whether this is the second stage,
    /// which holds one operand. The second stage follows the first in the table.
    pub fn arithmetic(self) -> Option<(BinaryOp, bool)> {
        let offset = self.index().checked_sub(FIXED.len())?;
        ARITHMETIC.get(offset / 2).map(|&(_, op)| (op, offset % 2 == 1))
    }

    /// Whether the symbol exists in every program.
    pub fn is_builtin(self) -> bool {
        self.index() < FIXED.len() + 2 * ARITHMETIC.len()
    }
}

/// In the order of the constants of [`Symbol`].
const FIXED: [(&str, usize, SymbolKind); 20] = [
    ("int", 0, SymbolKind::Internal),
    ("_", 0, SymbolKind::Internal),
    ("[]", 0, SymbolKind::Internal),
    (":", 2, SymbolKind::Internal),
    ("(,)", 2, SymbolKind::Tuple),
    ("Eraser", 0, SymbolKind::Named),
    ("Dup", 2, SymbolKind::Named),
    ("Append", 2, SymbolKind::Named),
    ("Zip", 2, SymbolKind::Named),
    ("_Zip", 3, SymbolKind::Internal),
    ("Map", 2, SymbolKind::Named),
    ("Merger", 1, SymbolKind::Named),
    ("_MergerP", 0, SymbolKind::Internal),
    ("float", 0, SymbolKind::Internal),
    ("array", 0, SymbolKind::Internal),
    ("array", 4, SymbolKind::Internal),
    ("array", 16, SymbolKind::Internal),
    ("array", 64, SymbolKind::Internal),
    ("array", 256, SymbolKind::Internal),
    ("text", RUN_PORTS, SymbolKind::Internal),
];

const ARITHMETIC: [(&str, BinaryOp); 5] = [
    ("Add", BinaryOp::Add),
    ("Sub", BinaryOp::Sub),
    ("Mul", BinaryOp::Mul),
    ("Div", BinaryOp::Div),
    ("Mod", BinaryOp::Rem),
];

/// The table is full: see [`MAX_SYMBOLS`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooManySymbols;

#[derive(Clone, Debug)]
struct Entry {
    /// What it is looked up by.
    key: Box<str>,
    /// What it prints as, if it is a module's or was told so.
    shown: Option<Box<str>>,
    arity: usize,
    kind: SymbolKind,
    helper: Option<Arc<Helper>>,
    primitive: Option<Arc<Primitive>>,
}

/// Every symbol of a program. A symbol that an engine has seen is never removed.
#[derive(Clone, Debug)]
pub struct Symbols {
    entries: Vec<Entry>,
    by_name: FxHashMap<Box<str>, Vec<Symbol>>,
    tuples: FxHashMap<usize, Symbol>,
    percents: FxHashMap<Symbol, Symbol>,
    /// The files of the modules.
    pub modules: Namesakes,
    /// The numbers of the sources that are standard modules.
    pub standard_files: Vec<u32>,
    redefined: Vec<Symbol>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols {
            entries: Vec::new(),
            by_name: FxHashMap::default(),
            tuples: FxHashMap::default(),
            percents: FxHashMap::default(),
            modules: Namesakes::default(),
            standard_files: Vec::new(),
            redefined: Vec::new(),
        };
        for (name, arity, kind) in FIXED {
            symbols.push(name, arity, kind);
        }
        for (name, _) in ARITHMETIC {
            symbols.push(name, 2, SymbolKind::Named);
            symbols.push(&format!("_{name}"), 2, SymbolKind::Internal);
        }
        symbols
    }
}

impl Symbols {
    /// The symbol with this name and arity. One name with two arities is two symbols.
    pub fn named(&mut self, name: &str, arity: usize) -> Result<Symbol, TooManySymbols> {
        self.find(name, arity).map_or_else(|| self.add(name, arity, SymbolKind::Named), Ok)
    }

    /// The same, if the program has it.
    pub fn find(&self, name: &str, arity: usize) -> Option<Symbol> {
        self.with_name(name).iter().copied().find(|&symbol| self.arity(symbol) == arity)
    }

    /// Makes the symbol of this name a primitive, and adds those that its results may have.
    pub fn add_primitive(&mut self, name: &str, primitive: Primitive) -> Result<Symbol, TooManySymbols> {
        if primitive.works_on_terms() && !primitive::key::is_on_keys(&primitive) {
            CONSTRUCTORS.into_iter().try_for_each(|(name, arity)| self.named(name, arity).map(drop))?;
            self.tuple(0)?;
        }
        self.redefined.extend(self.find(name, primitive.arity()));
        let symbol = self.named(name, primitive.arity())?;
        self.entries[symbol.index()].primitive = Some(Arc::new(primitive));
        Ok(symbol)
    }

    /// What a symbol does, if it is written in Rust.
    #[inline]
    pub fn primitive(&self, symbol: Symbol) -> Option<&Primitive> {
        self.entries[symbol.index()].primitive.as_deref()
    }

    /// The same, if the engines run it without a rule.
    #[inline]
    pub fn ruleless(&self, symbol: Symbol) -> Option<&Primitive> {
        self.primitive(symbol).filter(|primitive| primitive.works_on_terms())
    }

    /// Whether the symbol is the token of effects.
    pub fn is_token(&self, symbol: Symbol) -> bool {
        self.primitive(symbol).is_some_and(|primitive| matches!(primitive.work, primitive::Work::Token))
    }

    /// The tuple of this width, which is never 1.
    pub fn tuple(&mut self, width: usize) -> Result<Symbol, TooManySymbols> {
        match self.find_tuple(width) {
            Some(symbol) => Ok(symbol),
            None => self.add(&format!("({})", ",".repeat(width.saturating_sub(1))), width, SymbolKind::Tuple),
        }
    }

    /// `%function`.
    pub fn percent(&mut self, function: Symbol) -> Result<Symbol, TooManySymbols> {
        if let Some(symbol) = self.find_percent(function) {
            return Ok(symbol);
        }
        if self.arity(function) > 1 {
            // Its rule unpacks the arguments from a tuple.
            self.tuple(self.arity(function))?;
        }
        self.add(&format!("%{}", self.name(function)), 0, SymbolKind::Percent(function))
    }

    /// Makes `percent`, which was written before its function was known, stand for `function`.
    pub fn repoint(&mut self, percent: Symbol, function: Symbol) -> Result<(), TooManySymbols> {
        if self.arity(function) > 1 {
            self.tuple(self.arity(function))?;
        }
        if let SymbolKind::Percent(old) = self.kind(percent) {
            self.percents.remove(&old);
        }
        self.redefined.push(percent);
        self.percents.entry(function).or_insert(percent);
        self.entries[percent.index()].kind = SymbolKind::Percent(function);
        Ok(())
    }

    /// The symbols whose built-in meaning has changed, oldest first. The list only grows.
    pub fn redefined(&self) -> &[Symbol] {
        &self.redefined
    }

    /// Forgets all but the first `count` symbols. It is for those of a refused text, which no engine saw.
    pub fn truncate(&mut self, count: usize) {
        for entry in self.entries.drain(count..) {
            match entry.kind {
                SymbolKind::Named => drop(self.by_name.get_mut(&entry.key).map(Vec::pop)),
                SymbolKind::Tuple => drop(self.tuples.remove(&entry.arity)),
                SymbolKind::Percent(function) => drop(self.percents.remove(&function)),
                SymbolKind::Internal => {}
            }
        }
    }

    /// The named symbols of this name, oldest first.
    #[inline]
    pub fn with_name(&self, name: &str) -> &[Symbol] {
        self.by_name.get(name).map_or(&[], Vec::as_slice)
    }

    /// The tuple of this width, if the program has it.
    #[inline]
    pub fn find_tuple(&self, width: usize) -> Option<Symbol> {
        self.tuples.get(&width).copied()
    }

    /// `%function`, if the program has it.
    pub fn find_percent(&self, function: Symbol) -> Option<Symbol> {
        self.percents.get(&function).copied()
    }

    /// The name that it prints as: `S`, `[]`, `:`, `(,,)`, `%f`, `int`, `_Add`.
    pub fn name(&self, symbol: Symbol) -> &str {
        let entry = &self.entries[symbol.index()];
        entry.shown.as_ref().unwrap_or(&entry.key)
    }

    /// The name for messages. Where two modules have one stem, it starts with the folders that tell them apart.
    pub fn full_name(&self, symbol: Symbol) -> Cow<'_, str> {
        let name = self.name(symbol);
        let full = match self.kind(symbol) {
            SymbolKind::Percent(function) => Some(format!("%{}", self.full_name(function))),
            _ => self.key(symbol).split_once('.').and_then(|(prefix, word)| {
                let stem = name.strip_suffix(word)?.strip_suffix('.')?;
                Some(format!("{}.{word}", self.modules.distinct(stem, prefix)?))
            }),
        };
        full.map_or(Cow::Borrowed(name), Cow::Owned)
    }

    /// What [`Symbols::with_name`] finds the symbol by. It is the name, unless that would be ambiguous.
    pub fn key(&self, symbol: Symbol) -> &str {
        &self.entries[symbol.index()].key
    }

    /// Gives a symbol the name that it prints as.
    pub fn show_as(&mut self, symbol: Symbol, name: &str) {
        self.entries[symbol.index()].shown = Some(name.into());
    }

    /// The name without the prefix of its module.
    pub fn member_name(&self, symbol: Symbol) -> &str {
        let entry = &self.entries[symbol.index()];
        entry.shown.as_ref().and_then(|name| name.rsplit('.').next()).unwrap_or(&entry.key)
    }

    /// Whether that starts with a capital. Without ports, the symbol then needs no brackets.
    pub fn is_capital(&self, symbol: Symbol) -> bool {
        self.member_name(symbol).starts_with(char::is_uppercase)
    }

    /// A new symbol that no program can write. `name` is that of the function that it works for.
    pub fn add_helper(&mut self, name: &str, arity: usize, helper: Helper) -> Result<Symbol, TooManySymbols> {
        let symbol = self.add("", arity, SymbolKind::Internal)?;
        self.show_as(symbol, name);
        self.entries[symbol.index()].helper = Some(Arc::new(helper));
        Ok(symbol)
    }

    /// What a generated symbol stands for.
    pub fn helper(&self, symbol: Symbol) -> Option<&Helper> {
        self.entries[symbol.index()].helper.as_deref()
    }

    /// The pair that a helper has taken apart, if it is one that matches patterns.
    pub fn held_pair(&self, symbol: Symbol) -> Option<&[Part]> {
        match &self.helper(symbol)?.work {
            Work::Match(shape) => Some(shape),
            Work::Compute(_) | Work::Arms { .. } => None,
        }
    }

    /// Whether a place is in a text of the user's.
    pub fn is_users(&self, span: crate::Span) -> bool {
        span.file != crate::Span::NONE.file && !self.standard_files.contains(&span.file)
    }

    /// The side of a written pair that is its function, as far as the names tell.
    pub fn function_of(&self, [left, right]: [Symbol; 2]) -> Symbol {
        let rank = |symbol: Symbol| (self.kind(symbol) == SymbolKind::Named, !self.is_capital(symbol));
        if rank(right) > rank(left) { right } else { left }
    }

    /// The number of auxiliary ports. It is 0 for [`Symbol::ARRAY`], since each array has its own.
    #[inline]
    pub fn arity(&self, symbol: Symbol) -> usize {
        self.entries[symbol.index()].arity
    }

    /// What the symbol is.
    pub fn kind(&self, symbol: Symbol) -> SymbolKind {
        self.entries[symbol.index()].kind
    }

    /// All symbols, oldest first.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = Symbol> + Clone + use<> {
        (0..self.entries.len() as u32).map(Symbol)
    }

    /// The number of symbols.
    pub fn count(&self) -> usize {
        self.entries.len()
    }

    fn add(&mut self, name: &str, arity: usize, kind: SymbolKind) -> Result<Symbol, TooManySymbols> {
        if self.entries.len() == MAX_SYMBOLS {
            return Err(TooManySymbols);
        }
        Ok(self.push(name, arity, kind))
    }

    fn push(&mut self, name: &str, arity: usize, kind: SymbolKind) -> Symbol {
        let symbol = Symbol(self.entries.len() as u32);
        self.entries.push(Entry {
            key: name.into(),
            shown: None,
            arity,
            kind,
            helper: None,
            primitive: None,
        });
        match kind {
            SymbolKind::Named => self.by_name.entry(name.into()).or_default().push(symbol),
            SymbolKind::Tuple => drop(self.tuples.insert(arity, symbol)),
            SymbolKind::Percent(function) => drop(self.percents.insert(function, symbol)),
            SymbolKind::Internal => {}
        }
        symbol
    }
}
