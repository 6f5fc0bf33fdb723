//! The quick cases of sharing. `docs/sharing.md` explains the protocol, and the runtime has the other cases.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, MemFlagsData, Value};
use reknit_core::{MAX_INT, Symbol};
use reknit_ir::Word;

use crate::Context;
use crate::assembler::{Assembler, WORD};

/// The agent that a word is likely to be.
#[derive(Clone, Copy)]
pub(crate) struct Record {
    pub symbol: Symbol,
    pub arity: usize,
    pub words: u32,
}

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

    /// Takes an owner off a frozen word, unless that is the last or other workers may run.
    fn leave_others(&mut self, word: Value, slow: Block) {
        let (count, shared) =
            (self.beyond(word, self.services.shadow as usize), self.get(offset_of!(Context, shared)));
        self.leave_if(shared, slow, &[]);
        let old = self.load(count, 0);
        self.leave_unless(old, slow, &[]);
        let new = self.add(old, -1);
        self.store(count, 0, new);
    }

    pub(crate) fn drop_owner(&mut self, word: Value) {
        self.if_frozen(word, |asm, done| {
            let slow = asm.cold_block(0);
            asm.leave_others(word, slow);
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

    /// The quick way is for a word that has other owners if that is likely, and else for a number.
    pub(crate) fn erase(&mut self, word: Value, is_shared: bool) {
        let (done, other) = (self.next_block(0), self.cold_block(0));
        if is_shared && !self.weighs {
            let is_not_frozen = self.is_not_frozen(word);
            self.leave_if(is_not_frozen, other, &[]);
            self.leave_others(word, other);
        } else {
            self.expect_number(word, other);
        }
        self.jump(done, &[]);
        self.switch_to(other);
        self.leave_if_leaf(word, done, &[]);
        self.call_preserving(self.services.erase_stub, word);
        self.jump(done, &[]);
        self.switch_to(done);
    }

    /// Leaves for `block` with the word frozen, if it is this agent and has only numbers and frozen words.
    pub(crate) fn leave_frozen(&mut self, word: Value, record: Option<Record>, block: Block) {
        let Some(Record { symbol, arity, words }) = record.filter(|_| !self.weighs) else { return };
        let (differs, other) = (self.lacks_bits(word, Word::TAG, Word::tag_of(symbol)), self.cold_block(0));
        self.leave_if(differs, other, &[]);
        let cell = self.cell(word, symbol, false);
        for port in 0..arity {
            let child = self.load(cell, port * WORD);
            let is_shared = self.is_shared(child);
            self.leave_unless(is_shared, other, &[]);
        }
        self.bump(offset_of!(Context, frozen), i64::from(words) * WORD as i64);
        let frozen = self.add(word, Word::FROZEN as i64);
        self.jump(block, &[frozen]);
        self.switch_to(other);
    }

    /// Returns the word that both arms go on with.
    pub(crate) fn freeze(
        &mut self,
        word: Value,
        record: Option<Record>,
        [closed, open]: [Block; 2],
    ) -> Value {
        let (top, slow) = (self.block(1), self.cold_block(0));
        self.jump(top, &[word]);
        let word = self.switch_to(top)[0];
        let is_shared = self.is_shared(word);
        self.branch(is_shared, (closed, &[]), (slow, &[]));

        self.switch_to(slow);
        self.leave_frozen(word, record, top);
        self.leave_if_bare(word, closed);
        let frozen = self.ask(self.services.freeze_stub, word);
        let is_new = self.builder.ins().icmp(IntCC::NotEqual, frozen, word);
        self.branch(is_new, (top, &[frozen]), (open, &[]));
        word
    }
}
