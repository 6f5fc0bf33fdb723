//! The quick cases of sharing. `docs/sharing.md` explains the protocol, and the runtime has the other cases.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, MemFlagsData, Value};
use reknit_core::MAX_INT;

use crate::Context;
use crate::assembler::Assembler;

impl Assembler<'_> {
    /// The address so many bytes after a word's cell.
    pub(crate) fn beyond(&mut self, word: Value, offset: usize) -> Value {
        let cell = self.any_cell(word);
        self.add(cell, offset as i64)
    }

    pub(crate) fn other_owners(&mut self, word: Value) -> Value {
        let count = self.beyond(word, self.services.shadow as usize);
        self.acquire(count)
    }

    /// Runs `work` unless the closed word is a leaf. It must end its last block, and is told the next.
    fn if_frozen(&mut self, word: Value, work: impl FnOnce(&mut Self, Block)) {
        let (is_frozen, done) = (self.is_frozen(word), self.next_block(0));
        self.leave_unless(is_frozen, done, &[]);
        work(self, done);
        self.switch_to(done);
    }

    pub(crate) fn add_owner(&mut self, word: Value) {
        self.if_frozen(word, |asm, done| {
            let (count, atomic) = (asm.beyond(word, asm.services.shadow as usize), asm.cold_block(0));
            let shared = asm.get(offset_of!(Context, shared));
            asm.leave_if(shared, atomic, &[]);
            let old = asm.load(count, 0);
            let new = asm.add(old, 1);
            asm.store(count, 0, new);
            asm.jump(done, &[]);

            asm.switch_to(atomic);
            let one = asm.constant(1);
            asm.builder.ins().atomic_rmw(I64, MemFlagsData::trusted(), AtomicRmwOp::Add, count, one);
            asm.jump(done, &[]);
        });
    }

    pub(crate) fn drop_owner(&mut self, word: Value) {
        self.if_frozen(word, |asm, done| {
            let (count, slow) = (asm.beyond(word, asm.services.shadow as usize), asm.cold_block(0));
            let shared = asm.get(offset_of!(Context, shared));
            asm.leave_if(shared, slow, &[]);
            let old = asm.load(count, 0);
            asm.leave_unless(old, slow, &[]);
            let new = asm.add(old, -1);
            asm.store(count, 0, new);
            asm.jump(done, &[]);

            asm.switch_to(slow);
            asm.call_preserving(asm.services.release_stub, word);
            asm.jump(done, &[]);
        });
    }

    pub(crate) fn weigh(&mut self, word: Value) {
        self.if_frozen(word, |asm, done| {
            let place = asm.beyond(word, 2 * asm.services.shadow as usize);
            let (weight, count) = (asm.load(place, 0), asm.get(offset_of!(Context, count)));
            let (sum, most) = (asm.builder.ins().iadd(count, weight), asm.constant(MAX_INT as u64));
            let sum = asm.builder.ins().smin(sum, most);
            asm.set(offset_of!(Context, count), sum);
            asm.jump(done, &[]);
        });
    }

    pub(crate) fn count_rest(&mut self, integer: Value) {
        let (steps, count) =
            (self.builder.ins().ushr_imm_u(integer, 1), self.get(offset_of!(Context, count)));
        let sum = self.builder.ins().iadd(count, steps);
        let sum = self.add(sum, -1);
        self.set(offset_of!(Context, count), sum);
    }

    pub(crate) fn erase(&mut self, word: Value) {
        let done = self.next_block(0);
        self.leave_if_leaf(word, done, &[]);
        self.call_preserving(self.services.erase_stub, word);
        self.jump(done, &[]);
        self.switch_to(done);
    }

    /// Returns the word that both arms go on with.
    pub(crate) fn freeze(&mut self, word: Value, [closed, open]: [Block; 2]) -> Value {
        let (top, slow) = (self.block(1), self.cold_block(0));
        self.jump(top, &[word]);
        let word = self.switch_to(top)[0];
        self.leave_if_closed(word, closed);
        self.jump(slow, &[]);

        self.switch_to(slow);
        let frozen = self.ask(self.services.freeze_stub, word);
        let is_new = self.builder.ins().icmp(IntCC::NotEqual, frozen, word);
        self.branch(is_new, (top, &[frozen]), (open, &[]));
        word
    }
}
