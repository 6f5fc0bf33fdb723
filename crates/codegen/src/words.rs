//! The [layout of words](reknit_ir::Word), in machine code.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64X2, I32, I64, I64X2};
use cranelift_codegen::ir::{Block, Endianness, InstBuilder, MemFlagsData, Type, Value};
use reknit_core::Symbol;
use reknit_ir::Word;

use crate::assembler::{Assembler, WORD};
use crate::{Context, Entry};

impl Assembler<'_> {
    /// The low bits of a word that a mask keeps.
    pub(crate) fn low_bits(&mut self, word: Value, mask: u64) -> Value {
        let low = self.builder.ins().ireduce(I32, word);
        self.builder.ins().band_imm_u(low, mask as i64)
    }

    /// Whether those are these.
    pub(crate) fn has_bits(&mut self, word: Value, mask: u64, bits: u64) -> Value {
        let difference = self.lacks_bits(word, mask, bits);
        self.compare(IntCC::Equal, difference, 0)
    }

    /// Not 0 unless they are. No borrow comes from below the first bit that differs.
    pub(crate) fn lacks_bits(&mut self, word: Value, mask: u64, bits: u64) -> Value {
        let rest = self.add(word, -(bits as i64));
        self.builder.ins().band_imm_u(rest, mask as i64)
    }

    pub(crate) fn has_tag(&mut self, word: Value, tag: u64) -> Value {
        self.has_bits(word, Word::TAG, tag)
    }

    /// Not 0 unless the word is an integer.
    pub(crate) fn is_not_int(&mut self, word: Value) -> Value {
        self.builder.ins().band_imm_u(word, 1)
    }

    /// Not 0 unless the word is of this class.
    fn differs_from(&mut self, word: Value, class: u64) -> Value {
        self.lacks_bits(word, Word::CLASS, class)
    }

    /// Not 0 unless the word is a float that is not boxed.
    pub(crate) fn is_not_float(&mut self, word: Value) -> Value {
        self.differs_from(word, Word::CLASS)
    }

    /// Not 0 if the word is an integer, or such a float.
    pub(crate) fn is_number(&mut self, word: Value) -> Value {
        self.differs_from(word, 1)
    }

    /// Not 0 unless the word is frozen.
    pub(crate) fn is_not_frozen(&mut self, word: Value) -> Value {
        self.lacks_bits(word, Word::FROZEN | Word::CLASS, Word::FROZEN | 1)
    }

    pub(crate) fn is_frozen(&mut self, word: Value) -> Value {
        self.has_bits(word, Word::FROZEN | Word::CLASS, Word::FROZEN | 1)
    }

    /// The address of the [`Entry`] for a word that is no number.
    pub(crate) fn entry(&mut self, word: Value) -> Value {
        let number = self.builder.ins().band_imm_u(word, (Word::TAG & !Word::CLASS) as i64);
        let offset = self.builder.ins().imul_imm_u(number, size_of::<Entry>() as i64 >> Word::SYMBOL_SHIFT);
        let table = self.get(offset_of!(Context, entries));
        self.builder.ins().iadd(table, offset)
    }

    /// The cell of an agent of this symbol, or of a wire.
    pub(crate) fn cell(&mut self, word: Value, symbol: Symbol, is_frozen: bool) -> Value {
        let block = self.builder.current_block().expect("code is being written");
        let known = self.shifted.filter(|last| (last.0, last.1) == (block, word)).map(|last| last.2);
        let skewed =
            known.unwrap_or_else(|| self.builder.ins().ushr_imm_u(word, i64::from(Word::ADDRESS_SHIFT)));
        self.shifted = Some((block, word, skewed));
        self.add(skewed, -Word::skew(symbol, is_frozen))
    }

    pub(crate) fn wire_cell(&mut self, word: Value) -> Value {
        self.cell(word, Symbol::INT, false)
    }

    /// The cell of any word that has one.
    pub(crate) fn any_cell(&mut self, word: Value) -> Value {
        let skewed = self.wire_cell(word);
        self.builder.ins().band_imm_s(skewed, -(WORD as i64))
    }

    pub(crate) fn tagged(&mut self, tag: u64, address: Value) -> Value {
        let high = self.builder.ins().ishl_imm_u(address, i64::from(Word::ADDRESS_SHIFT));
        self.add(high, tag as i64)
    }

    /// The float of a word that is one, and is not boxed.
    pub(crate) fn untag_float(&mut self, word: Value) -> Value {
        let biased = self.builder.ins().rotr_imm_u(word, i64::from(Word::FLOAT_ROTATION));
        let vector = self.builder.ins().scalar_to_vector(I64X2, biased);
        let unbias = self.unbias.unwrap_or_else(|| self.vector(Word::FLOAT_BIAS.wrapping_neg()));
        let bits = self.builder.ins().iadd(vector, unbias);
        let floats = self.cast_vector(bits, F64X2);
        self.builder.ins().extractlane(floats, 0)
    }

    /// A float's register is a vector, and there a wide constant is one load, which takes no register for words.
    pub(crate) fn vector(&mut self, bits: u64) -> Value {
        let constant =
            self.builder.func.dfg.constants.insert(u128::from(bits).to_le_bytes().as_slice().into());
        self.builder.ins().vconst(I64X2, constant)
    }

    pub(crate) fn float_constant(&mut self, value: f64) -> Value {
        let vector = self.vector(value.to_bits());
        let floats = self.cast_vector(vector, F64X2);
        self.builder.ins().extractlane(floats, 0)
    }

    fn cast_vector(&mut self, vector: Value, wanted: Type) -> Value {
        self.builder.ins().bitcast(wanted, MemFlagsData::new().with_endianness(Endianness::Little), vector)
    }

    /// The word of a float, if that has the class of one.
    pub(crate) fn tag_float(&mut self, float: Value) -> Value {
        let bits = self.cast(float, I64);
        let biased = self.add(bits, Word::FLOAT_BIAS as i64);
        self.builder.ins().rotl_imm_u(biased, i64::from(Word::FLOAT_ROTATION))
    }

    /// Leaves for `block` if the word has no cell, and is shareable.
    pub(crate) fn leave_if_leaf(&mut self, word: Value, block: Block, args: &[Value]) {
        let other = self.next_block(0);
        for leaf in self.unshareable_leaves.clone() {
            let is_it = match leaf {
                Symbol::INT => self.has_bits(word, 1, 0),
                Symbol::FLOAT => self.has_bits(word, Word::CLASS, Word::CLASS),
                _ => self.compare(IntCC::Equal, word, Word::agent(leaf, 0).0),
            };
            self.leave_if(is_it, other, &[]);
        }
        let is_number = self.is_number(word);
        self.leave_if(is_number, block, args);
        let is_bare = self.compare(IntCC::UnsignedLessThanOrEqual, word, Word::TAG);
        self.branch(is_bare, (block, args), (other, &[]));
        self.switch_to(other);
    }

    /// Goes on if the word is a shareable number, or else leaves for a cold block. That must provide for numbers too.
    pub(crate) fn expect_number(&mut self, word: Value, cold: Block) {
        let is_number =
            if self.unshareable_leaves.is_empty() { self.is_number(word) } else { self.constant(0) };
        self.leave_unless(is_number, cold, &[]);
    }

    /// The same as [`Assembler::leave_if_leaf`], also if it is frozen.
    pub(crate) fn leave_if_closed(&mut self, word: Value, block: Block) {
        let is_shared = self.is_shared(word);
        self.leave_if(is_shared, block, &[]);
        self.leave_if_bare(word, block);
    }

    /// Not 0 if the word is frozen, or is a number and all leaves are shareable.
    pub(crate) fn is_shared(&mut self, word: Value) -> Value {
        if self.unshareable_leaves.is_empty() {
            self.lacks_bits(word, Word::FROZEN | Word::CLASS, 1)
        } else {
            self.is_frozen(word)
        }
    }

    /// Leaves for `block` if a word of which that does not hold is closed all the same.
    pub(crate) fn leave_if_bare(&mut self, word: Value, block: Block) {
        if !self.unshareable_leaves.is_empty() {
            return self.leave_if_leaf(word, block, &[]);
        }
        let is_bare = self.compare(IntCC::UnsignedLessThanOrEqual, word, Word::TAG);
        self.leave_if(is_bare, block, &[]);
    }
}
