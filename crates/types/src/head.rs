//! What can come along a wire, as far as types tell things apart.

use reknit_core::{Symbol, SymbolKind, Symbols};

/// The root of a value, or a sign that travels as one does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Head {
    Int,
    Float,
    /// A number of whichever kind is right. It is computed from [`Head::Unknown`].
    Number,
    /// An integer that a signature does not rule out, though it is unlikely.
    MaybeInt,
    /// A constructor, a list cell, a tuple, or an array with one field for all its elements.
    Agent(Symbol),
    /// Its fields are those of the pair that applies it.
    Function,
    /// A value that could be anything: that of a signature's variable, or of [`ANY`].
    Opaque(u32),
    Eraser,
    /// The principal port of a function is at the far end.
    Taker,
    /// The far end copies or drops all that it gets, so nothing in it may be a hole.
    Copier,
    /// The input of a function that nothing calls. It is taken to be right.
    Unknown,
    /// What comes out of a part that is not judged. Nothing is a slip where it arrives.
    Excuse,
}

pub const ANY: Head = Head::Opaque(u32::MAX);
pub const NIL: Head = Head::Agent(Symbol::NIL);
pub const CONS: Head = Head::Agent(Symbol::CONS);
pub const PAIR: Head = Head::Agent(Symbol::PAIR);
pub const ARRAY: Head = Head::Agent(Symbol::ARRAY);

impl Head {
    pub fn is_number(self) -> bool {
        self <= Head::MaybeInt
    }

    pub fn is_list(self) -> bool {
        self == NIL || self == CONS
    }

    /// Whether it stands for terms.
    pub fn is_data(self) -> bool {
        self < Head::Eraser
    }

    /// Whether it fits every pattern.
    pub fn is_wild(self) -> bool {
        self >= Head::Unknown
    }

    /// The symbol, if it is one with a name.
    pub fn constructor(self, symbols: &Symbols) -> Option<Symbol> {
        match self {
            Head::Agent(symbol) if symbols.kind(symbol) == SymbolKind::Named => Some(symbol),
            _ => None,
        }
    }

    pub fn is_tuple(self, symbols: &Symbols) -> bool {
        matches!(self, Head::Agent(symbol) if symbols.kind(symbol) == SymbolKind::Tuple)
    }

    pub fn fields(self, symbols: &Symbols) -> usize {
        match self {
            ARRAY => 1,
            Head::Agent(symbol) => symbols.arity(symbol),
            Head::Function => 2,
            _ => 0,
        }
    }

    /// One of 64 bits, for a quick test that a set lacks it.
    pub fn bit(self) -> u64 {
        1 << match self {
            Head::Agent(symbol) => 11 + symbol.0 % 53,
            Head::Int => 0,
            Head::Float => 1,
            Head::Number => 2,
            Head::MaybeInt => 3,
            Head::Function => 4,
            Head::Opaque(_) => 5,
            Head::Eraser => 6,
            Head::Taker => 7,
            Head::Copier => 8,
            Head::Unknown => 9,
            Head::Excuse => 10,
        }
    }
}
