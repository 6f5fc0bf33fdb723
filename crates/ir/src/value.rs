//! What instructions work on.

use reknit_core::{Float, Symbol};

use crate::layout::Word;

/// A value that is assigned once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// What a variable is when it is defined. A test can tell more of a word, and [`Op::Acquire`](crate::Op::Acquire) can
/// make the function an owner of a lent one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// An integer, as its word.
    Int,
    /// A double, which is no word.
    Float,
    /// Any word. It must be used exactly once, unless it turns out to have no cell.
    Owned,
    /// A shareable leaf or a frozen word, which someone else keeps alive.
    Lent,
    /// The address of one port.
    Place,
    /// The address of a cell of so many words.
    Cell(u32),
}

/// An operand.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Val {
    /// A variable.
    Var(Var),
    /// An integer.
    Int(i64),
    /// A double.
    Float(Float),
    /// An agent without ports.
    Leaf(Symbol),
    /// Stands for a result of this symbol that has no cell, and whose ports are the next results.
    Bare(Symbol),
}

impl Kind {
    /// That of an operand, given those of the variables.
    pub fn of(val: Val, kinds: &[Kind]) -> Kind {
        match val {
            Val::Var(Var(index)) => kinds[index as usize],
            Val::Int(_) => Kind::Int,
            Val::Float(_) => Kind::Float,
            Val::Leaf(_) | Val::Bare(_) => Kind::Owned,
        }
    }

    /// Whether it is a place or a cell.
    pub fn is_address(self) -> bool {
        matches!(self, Kind::Place | Kind::Cell(_))
    }
}

impl Val {
    /// The variable, if it is one.
    pub fn var(self) -> Option<Var> {
        if let Val::Var(var) = self { Some(var) } else { None }
    }

    /// What a register holds for a constant.
    pub fn bits(self) -> Option<u64> {
        match self {
            Val::Var(_) => None,
            Val::Int(value) => Some(Word::int(value).0),
            Val::Float(value) => Some(value.get().to_bits()),
            Val::Leaf(symbol) | Val::Bare(symbol) => Some(Word::agent(symbol, 0).0),
        }
    }
}
