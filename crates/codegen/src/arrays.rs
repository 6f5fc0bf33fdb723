//! The way to an element of an array, where no wire is on it and nothing must be thawed. The runtime has the
//! other cases.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use reknit_core::Symbol;
use reknit_core::primitive::array::{BITS, LENGTH, ROOT, SHIFT, WIDTH};
use reknit_ir::{Access, Word};

use crate::Context;
use crate::assembler::{Assembler, WORD};

impl Assembler<'_> {
    /// See [`Op::Element`](reknit_ir::Op::Element).
    pub(crate) fn element(&mut self, access: Access, array: Value, index: Value) -> Vec<Value> {
        let (slow, done) = (self.cold_block(0), self.next_block(2));
        let mask = u64::from(u16::MAX) | if access == Access::Write { Word::FROZEN } else { 0 };
        let cell_of = |asm: &mut Self, word: Value| {
            if access == Access::Write { asm.address(word) } else { asm.any_cell(word) }
        };
        let key = self.low_bits(array, mask);
        let is_array = self.compare(IntCC::Equal, key, Word::tag_of(Symbol::ARRAY).into());
        self.leave_unless(is_array, slow, &[]);
        let header = cell_of(self, array);
        let [length, shift, root] = [LENGTH, SHIFT, ROOT].map(|port| self.load(header, port * WORD));
        let both = self.builder.ins().bor(length, shift);
        let has_wire = self.is_not_int(both);
        self.leave_if(has_wire, slow, &[]);
        if access == Access::Length {
            let place = self.add(header, (LENGTH * WORD) as i64);
            self.jump(done, &[array, place]);
        } else {
            let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
            self.leave_unless(is_inside, slow, &[]);
            let (level, places) = (self.next_block(2), self.builder.ins().ushr_imm_u(shift, 1));
            // Each step then takes its bits of the index as a number of bytes.
            let bytes = self.builder.ins().ishl_imm_u(index, i64::from(WORD.ilog2()) - 1);
            self.jump(level, &[root, places]);

            let [chunk, places] = self.switch_to(level)[..] else { unreachable!("it has two parameters") };
            // A chunk is nothing else but a wire, whose tag is the least; and being frozen is above any tag.
            let key = self.low_bits(chunk, mask);
            let above = self.add(key, -i64::from(Word::WIRE) - 1);
            let is_ready = self.compare(IntCC::UnsignedLessThan, above, u64::from(u16::MAX - Word::WIRE));
            self.leave_unless(is_ready, slow, &[]);
            let (cell, high) = (cell_of(self, chunk), self.builder.ins().ushr(bytes, places));
            let offset = self.builder.ins().band_imm_u(high, ((WIDTH - 1) * WORD) as i64);
            let place = self.builder.ins().iadd(cell, offset);
            self.leave_unless(places, done, &[array, place]);
            let below = [self.load(place, 0), self.add(places, -BITS)];
            self.jump(level, &below);
        }

        self.switch_to(slow);
        let access = self.constant(access as u64);
        let place = self.service(self.services.element, &[access, array, index]);
        let array = self.get(offset_of!(Context, answer));
        self.jump(done, &[array, place]);
        self.switch_to(done)
    }

    /// See [`Op::CopyAt`](reknit_ir::Op::CopyAt).
    pub(crate) fn copy_at(&mut self, place: Value) -> Value {
        let (word, done) = (self.load(place, 0), self.next_block(1));
        self.leave_if_leaf(word, done, &[word]);
        let copy = self.service(self.services.copy_at, &[place]);
        self.jump(done, &[copy]);
        self.switch_to(done)[0]
    }
}
