//! The 64-bit word that a port holds.
//!
//! ```text
//!  63                           19   17 16 15          1 0
//! |                integer, 63 bits                     |0|
//! | cell address, or 0 if no ports |00|F|    symbol     |1|
//! ```
//!
//! With the symbol in the word, a cell is only its ports, dispatch loads nothing, and a name cast
//! costs no store. Symbol numbers that no agent has mark wires and waiting pairs; those between
//! [`MAX_SYMBOLS`](reknit_core::MAX_SYMBOLS) and the last are spare.
//!
//! Cells are aligned, so the address leaves three bits. `F` says that the term is *frozen*: it is closed,
//! and its cells may have other owners. Each port of a frozen cell holds a leaf or a frozen word.

use reknit_core::Symbol;

/// An integer, an agent, or one end of a wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    /// How far up the address is.
    pub const TAG_BITS: u32 = 16;
    /// The tag of a wire's end. Both ends are the same word; the cell is one word.
    pub const WIRE: u16 = Word::tag_of(Symbol::INT);
    /// What a wire's cell holds until one end is connected.
    pub const EMPTY: Word = Word(Word::tag_of(Symbol::ANY) as u64);
    /// The tag of a pair that waits in a wire for an integer.
    pub const WAITING: u16 = u16::MAX;

    /// The bit that marks a frozen agent. An integer uses it for its value.
    pub const FROZEN: u64 = 1 << Word::TAG_BITS;

    /// The low bits of every agent of this symbol.
    #[inline]
    pub const fn tag_of(symbol: Symbol) -> u16 {
        (symbol.0 << 1 | 1) as u16
    }

    /// An integer of at most 63 bits.
    #[inline]
    pub const fn int(n: i64) -> Word {
        Word((n << 1) as u64)
    }

    /// What the two ports of a float hold: integers, whose upper halves are its lower and its upper half. One
    /// shuffle of a vector then loads or stores it.
    #[inline]
    pub const fn halves(bits: u64) -> [Word; 2] {
        [Word(bits << u32::BITS), Word(bits >> u32::BITS << u32::BITS)]
    }

    /// The bits of the float with these ports.
    #[inline]
    pub const fn join([low, high]: [Word; 2]) -> u64 {
        low.0 >> u32::BITS | high.0
    }

    /// A tag and a cell.
    #[inline]
    pub const fn tagged(tag: u16, address: u64) -> Word {
        Word(address << Word::TAG_BITS | tag as u64)
    }

    /// An agent; the address is 0 if it has no ports.
    #[inline]
    pub const fn agent(symbol: Symbol, address: u64) -> Word {
        Word::tagged(Word::tag_of(symbol), address)
    }

    /// Whether this is an integer.
    #[inline]
    pub const fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    /// Whether this is a wire's end.
    #[inline]
    pub const fn is_wire(self) -> bool {
        self.tag() == Word::WIRE
    }

    /// The value of an integer.
    #[inline]
    pub const fn as_int(self) -> i64 {
        self.0 as i64 >> 1
    }

    /// The low bits; even for an integer.
    #[inline]
    pub const fn tag(self) -> u16 {
        self.0 as u16
    }

    /// The symbol of an agent, or [`Symbol::INT`].
    #[inline]
    pub const fn symbol(self) -> Symbol {
        if self.is_int() { Symbol::INT } else { Symbol(self.tag() as u32 >> 1) }
    }

    /// The address of the cell.
    #[inline]
    pub const fn address(self) -> u64 {
        self.0 >> Word::TAG_BITS & !7
    }

    /// Whether this is an integer or an agent without ports, which has no cell.
    #[inline]
    pub const fn is_leaf(self) -> bool {
        self.is_int() || self.0 >> Word::TAG_BITS == 0
    }

    /// Whether this is a frozen agent.
    #[inline]
    pub const fn is_frozen(self) -> bool {
        self.0 & (Word::FROZEN | 1) == Word::FROZEN | 1
    }
}
