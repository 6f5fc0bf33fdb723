//! Stubs that copy and drop a small frozen array of leaves, as a search does with its board at each move. Both its
//! cell and its block come from the free lists, and no element has owners to count.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64X2;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use reknit_ir::{Access, Word, array};

use crate::Context;
use crate::arrays::TAG;
use crate::assembler::{ANSWER, Assembler, WORD, arg_offset};

const FREE: usize = offset_of!(Context, free);
const CELL_BYTES: usize = array::WORDS * WORD;
/// The bytes that are copied in one round. The runtime has the blocks that are shorter.
const STRIDE: usize = 32;

struct Small {
    cell: Value,
    length: Value,
    bytes: Value,
    /// So far before the free list for its block.
    list: Value,
}

impl Assembler<'_> {
    /// Leaves for `other` unless the word is such an array.
    fn small_array(&mut self, word: Value, other: Block) -> Small {
        let differs = self.lacks_bits(word, Word::TAG | Word::FROZEN, TAG | Word::FROZEN);
        self.leave_if(differs, other, &[]);
        let cell = self.any_cell(word);
        // The base comes first, since readers change the other words of a patched array.
        for field in [array::BASE, array::SPARE, array::WEIGHT] {
            let content = self.load(cell, field * WORD);
            self.leave_if(content, other, &[]);
        }
        let length = self.load(cell, array::LENGTH * WORD);
        let bytes = self.builder.ins().ishl_imm_u(length, i64::from(WORD.ilog2()) - 1);
        let excess = self.add(bytes, -(STRIDE as i64));
        let is_large =
            self.compare(IntCC::UnsignedGreaterThan, excess, (array::SMALL * WORD - STRIDE) as u64);
        self.leave_if(is_large, other, &[]);
        let context = self.context();
        Small { cell, length, bytes, list: self.builder.ins().iadd(context, bytes) }
    }

    /// Frees the word if it is such an array, or else leaves for `other`. It has no other owner.
    pub(crate) fn drop_small_array(&mut self, word: Value, other: Block) {
        let Small { cell, bytes, list, .. } = self.small_array(word, other);
        let (block, context) = (self.load(cell, array::BLOCK * WORD), self.context());
        for (freed, list, offset) in [(block, list, FREE), (cell, context, FREE + CELL_BYTES)] {
            let next = self.load(list, offset);
            self.store(freed, 0, next);
            self.store(list, offset, freed);
        }
        let bytes = self.add(bytes, CELL_BYTES as i64);
        let change = self.builder.ins().ineg(bytes);
        self.add_to(offset_of!(Context, live), change);
    }

    /// The last round may overlap the one before.
    fn copy_block(&mut self, from: Value, to: Value, bytes: Value) {
        let (top, done, last) = (self.block(1), self.block(0), self.add(bytes, -(STRIDE as i64)));
        let copy = |asm: &mut Assembler, offset: Value| {
            let [from, to] = [from, to].map(|start| asm.builder.ins().iadd(start, offset));
            for part in (0..STRIDE as i32).step_by(I64X2.bytes() as usize) {
                let words = asm.builder.ins().load(I64X2, MemFlagsData::new().with_notrap(), from, part);
                asm.builder.ins().store(MemFlagsData::new().with_notrap(), words, to, part);
            }
        };
        let zero = self.constant(0);
        self.jump(top, &[zero]);
        let offset = self.switch_to(top)[0];
        copy(self, offset);
        let next = self.add(offset, STRIDE as i64);
        let is_before = self.builder.ins().icmp(IntCC::UnsignedLessThan, next, last);
        self.branch(is_before, (top, &[next]), (done, &[]));
        self.switch_to(done);
        copy(self, last);
    }
}

/// [`Services::element_stub`](crate::Services::element_stub) for a leaf that is written to such an array while it
/// has other owners.
pub(crate) fn fork(asm: &mut Assembler, general: u64) {
    let (access, other) = (asm.begin_stub(), asm.cold_block(0));
    let differs = asm.compare(IntCC::NotEqual, access, Access::Write as u64);
    asm.leave_if(differs, other, &[]);
    let (new, is_leaf) = (asm.get(arg_offset(2)), asm.block(0));
    asm.leave_if_leaf(new, is_leaf, &[]);
    asm.jump(other, &[]);
    asm.switch_to(is_leaf);
    let word = asm.get(arg_offset(0));
    let Small { cell, length, bytes, list } = asm.small_array(word, other);
    let index = asm.get(arg_offset(1));
    let is_inside = asm.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
    asm.leave_unless(is_inside, other, &[]);

    // The two may come from one list.
    let (block, no_cell) = (asm.load(list, FREE), asm.cold_block(0));
    asm.leave_unless(block, other, &[]);
    let next = asm.load(block, 0);
    asm.store(list, FREE, next);
    let copy = asm.get(FREE + CELL_BYTES);
    asm.leave_unless(copy, no_cell, &[]);
    let next = asm.load(copy, 0);
    asm.set(FREE + CELL_BYTES, next);

    let offset = asm.builder.ins().ishl_imm_u(index, i64::from(WORD.ilog2()) - 1);
    let (place, frozen) = (asm.builder.ins().iadd(block, offset), asm.tagged(TAG | Word::FROZEN, copy));
    for (position, result) in [frozen, length, block, length].into_iter().enumerate() {
        asm.set(arg_offset(position), result);
    }
    for field in 0..array::WORDS {
        let content = match field {
            array::LENGTH | array::FLAT | array::UNSEEN => length,
            array::BLOCK => block,
            _ => asm.constant(0),
        };
        asm.store(copy, field * WORD, content);
    }
    let (taken, source) = (asm.add(bytes, CELL_BYTES as i64), asm.load(cell, array::BLOCK * WORD));
    asm.add_to(offset_of!(Context, live), taken);
    asm.bump(offset_of!(Context, frozen), CELL_BYTES as i64);
    asm.copy_block(source, block, bytes);
    asm.drop_owner(word);
    asm.set(ANSWER, place);
    asm.builder.ins().return_(&[]);

    asm.switch_to(no_cell);
    asm.store(list, FREE, block);
    asm.jump(other, &[]);
    asm.switch_to(other);
    let access = asm.get(ANSWER);
    asm.call_preserving(general, access);
    asm.builder.ins().return_(&[]);
}
