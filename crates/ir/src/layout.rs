//! The layout of words and cells. The runtime, the machine code and the C all take it from here.
//!
//! ```text
//!  63                        19 18 17 16          2 1 0
//! |                 integer, 63 bits                 |0|
//! |                 float, 62 bits                 |1 1|
//! | cell address, or 0 if none | W| F|    symbol   |0 1|
//! ```
//!
//! With the symbol in the word, a cell is only its ports, dispatch loads nothing, and another symbol
//! costs no store. Symbol numbers that no agent has mark wires and waiting pairs; those between
//! [`MAX_SYMBOLS`](reknit_core::MAX_SYMBOLS) and the last are spare, but for those that name a letter of a packed text.
//!
//! Cells are aligned, so the three low bits of an address serve the symbol and two flags. `F` says that the term is
//! *frozen*: it is closed, and its cells may have other owners. `W` is only set while a walk is under way.
//!
//! A float is *self-tagged* (Melançon, Serrano and Feeley, 2024): its bits are rotated so that two of the exponent
//! are the tag. That fits zero, infinity, NaN, and magnitudes from about 1e-38 to 1e38, below 1e-270 and above
//! 1e270. Any other float is *boxed*: it has a cell with its [halves](Word::halves).

use reknit_core::Symbol;

/// A number, an agent, or one end of a wire.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u64);

impl Word {
    /// The low bits, which tell an integer, a float and an agent apart.
    pub const CLASS: u64 = 3;
    /// How far up the symbol is.
    pub const SYMBOL_SHIFT: u32 = 2;
    /// The class and the symbol.
    pub const TAG: u64 = (1 << 17) - 1;
    /// How far up the address is.
    pub const ADDRESS_SHIFT: u32 = 16;
    /// The bit that marks a frozen agent. A number uses it for its value.
    pub const FROZEN: u64 = Word::TAG + 1;
    /// While a term is walked, the port that the walk went down holds the way back up, with this bit.
    pub const WAY_BACK: u64 = Word::FROZEN << 1;
    /// The tag of a wire's end. Both ends are the same word; the cell is one word.
    pub const WIRE: u64 = Word::tag_of(Symbol::INT);
    /// What a wire's cell holds until one end is connected.
    pub const EMPTY: Word = Word(Word::tag_of(Symbol::ANY));
    /// The tag of a pair that waits in a wire for a number.
    pub const WAITING: u64 = Word::TAG - 2;
    /// What is added to the bits of a float, so that the common exponents have two bits set.
    pub const FLOAT_BIAS: u64 = 0x38 << 56;
    /// How far left they are then rotated.
    pub const FLOAT_ROTATION: u32 = 4;
    /// The size of the cell of a boxed float.
    pub const FLOAT_WORDS: usize = 2;

    /// The low bits of every agent of this symbol.
    #[inline]
    pub const fn tag_of(symbol: Symbol) -> u64 {
        (symbol.0 as u64) << Word::SYMBOL_SHIFT | 1
    }

    /// What the tag and the flags add to an address that is only shifted down.
    pub const fn skew(symbol: Symbol, is_frozen: bool) -> i64 {
        ((Word::tag_of(symbol) | if is_frozen { Word::FROZEN } else { 0 }) >> Word::ADDRESS_SHIFT) as i64
    }

    /// An integer of at most 63 bits.
    #[inline]
    pub const fn int(n: i64) -> Word {
        Word((n << 1) as u64)
    }

    /// A float, unless it must be boxed.
    #[inline]
    pub const fn float(value: f64) -> Option<Word> {
        let word = Word(value.to_bits().wrapping_add(Word::FLOAT_BIAS).rotate_left(Word::FLOAT_ROTATION));
        if word.is_float() { Some(word) } else { None }
    }

    /// What the cell of a boxed float holds. Both are integers, so that a scan of the heap is not misled.
    #[inline]
    pub const fn halves(value: f64) -> [Word; Word::FLOAT_WORDS] {
        [Word(value.to_bits() << u32::BITS), Word(value.to_bits() >> u32::BITS << u32::BITS)]
    }

    /// The float with these halves.
    #[inline]
    pub const fn join([low, high]: [Word; Word::FLOAT_WORDS]) -> f64 {
        f64::from_bits(low.0 >> u32::BITS | high.0)
    }

    /// A tag and a cell.
    #[inline]
    pub const fn tagged(tag: u64, address: u64) -> Word {
        Word(address << Word::ADDRESS_SHIFT | tag)
    }

    /// An agent; the address is 0 if it has no cell.
    #[inline]
    pub const fn agent(symbol: Symbol, address: u64) -> Word {
        Word::tagged(Word::tag_of(symbol), address)
    }

    /// Whether this is an integer.
    #[inline]
    pub const fn is_int(self) -> bool {
        self.0 & 1 == 0
    }

    /// Whether this is a float that is not boxed.
    #[inline]
    pub const fn is_float(self) -> bool {
        self.0 & Word::CLASS == Word::CLASS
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

    /// The value of a float that is not boxed.
    #[inline]
    pub const fn as_float(self) -> f64 {
        f64::from_bits(self.0.rotate_right(Word::FLOAT_ROTATION).wrapping_sub(Word::FLOAT_BIAS))
    }

    /// The low bits. Those of a number are the tag of no symbol.
    #[inline]
    pub const fn tag(self) -> u64 {
        self.0 & Word::TAG
    }

    /// The symbol of an agent, or else [`Symbol::INT`] or [`Symbol::FLOAT`]. A wire has the first.
    #[inline]
    pub const fn symbol(self) -> Symbol {
        match self.0 & Word::CLASS {
            1 => self.cell_symbol(),
            Word::CLASS => Symbol::FLOAT,
            _ => Symbol::INT,
        }
    }

    /// The same for a word that is no leaf.
    #[inline]
    pub const fn cell_symbol(self) -> Symbol {
        Symbol((self.tag() >> Word::SYMBOL_SHIFT) as u32)
    }

    /// 0 if the word is a number without a cell, or else 1. A loop over this needs no comparison.
    #[inline]
    pub const fn agent_bit(self) -> u64 {
        self.0 & !(self.0 >> 1) & 1
    }

    /// The same for a frozen agent.
    #[inline]
    pub const fn frozen_bit(self) -> u64 {
        self.0 >> Word::FROZEN.ilog2() & self.agent_bit()
    }

    /// The address of the cell.
    #[inline]
    pub const fn address(self) -> u64 {
        self.0 >> Word::ADDRESS_SHIFT & !7
    }

    /// Whether the word has no cell.
    #[inline]
    pub const fn is_leaf(self) -> bool {
        self.0 & Word::CLASS != 1 || self.0 <= Word::TAG
    }

    /// Whether this is a frozen agent.
    #[inline]
    pub const fn is_frozen(self) -> bool {
        self.0 & (Word::FROZEN | Word::CLASS) == Word::FROZEN | 1
    }

    /// Whether this is a port that holds the way back.
    #[inline]
    pub const fn leads_back(self) -> bool {
        self.0 & (Word::WAY_BACK | Word::CLASS) == Word::WAY_BACK | 1
    }
}

/// The words of an array's cell. Its elements lie side by side in a block elsewhere. All but the root and the base
/// read as integers, so that a scan of the heap is not misled.
pub mod array {
    /// The number of elements.
    pub const LENGTH: usize = 0;
    /// How many of them are in the block: all, or none of a patched array that has no block.
    pub const FLAT: usize = 1;
    /// The address of the block.
    pub const BLOCK: usize = 2;
    /// The index from which on any word may be written. Those before it are closed, unless they are in the log.
    pub const UNSEEN: usize = 3;
    /// If the array is patched, the tree of the elements that have been written.
    pub const ROOT: usize = 4;
    /// If it is flat, the words of its block that follow its elements. They are 0.
    pub const SPARE: usize = ROOT;
    /// The frozen array that has all others, or else 0.
    pub const BASE: usize = 5;
    /// The address of the log's last entry; or the accesses to a patched array.
    pub const LOG: usize = 6;
    /// What counting interactions needs.
    pub const WEIGHT: usize = 7;
    /// The size of the cell.
    pub const WORDS: usize = 8;
    /// The block of an array with at most so many elements is a cell like any other.
    pub const SMALL: usize = 256;
}

#[cfg(test)]
mod tests {
    use super::Word;

    #[test]
    fn every_float_keeps_its_bits() {
        let patterns = (0..1 << 12).flat_map(|top: u64| [0, 1, (1 << 52) - 1].map(|low| top << 52 | low));
        for value in patterns.map(f64::from_bits) {
            let back = Word::float(value).map_or_else(|| Word::join(Word::halves(value)), Word::as_float);
            assert_eq!(back.to_bits(), value.to_bits());
            assert!(
                Word::float(value).is_none_or(|word| word.is_leaf() && !word.is_frozen() && !word.is_int())
            );
        }
    }

    #[test]
    fn ordinary_floats_need_no_cell() {
        let common = [0.0, -0.0, 1.0, -1e-37, 1e38, 5e-324, f64::MAX, f64::INFINITY, f64::NAN];
        assert!(common.into_iter().all(|value| Word::float(value).is_some()));
        assert!([1e-40, -1e40, 1e200].into_iter().all(|value| Word::float(value).is_none()));
    }
}
