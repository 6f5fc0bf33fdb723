//! Stubs that freeze and drop the commonest terms: chains, whose cells lead on only by their last port.
//!
//! They save only the few registers that they use, so they cost less than the runtime's walks. Each takes its word
//! in [`Context::answer`], and leaves what it cannot deal with to a stub that calls the runtime.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use reknit_ir::Word;

use crate::assembler::{ANSWER, Assembler, WORD};
use crate::{Context, Entry};

/// One cell of a chain.
struct Link {
    cell: Value,
    /// The address of its last port.
    last: Value,
    bytes: Value,
}

impl Assembler<'_> {
    /// Leaves for `other` if the word is a wire, or `Dup` or `Eraser` has a rule of its own for it.
    fn link(&mut self, word: Value, other: Block) -> Link {
        let entry = self.entry(word);
        let [ports, bytes] = [offset_of!(Entry, port_bytes), offset_of!(Entry, cell_bytes)].map(|field| {
            let half = self.load_half(entry, field);
            self.builder.ins().uextend(I64, half)
        });
        self.leave_unless(ports, other, &[]);
        let cell = self.any_cell(word);
        let end = self.builder.ins().iadd(cell, ports);
        Link { cell, last: self.add(end, -(WORD as i64)), bytes }
    }

    /// Goes on if `leave_if_fit` leaves for its block on each port but the last. Otherwise leaves for `other`.
    fn check_sides(&mut self, link: &Link, other: Block, leave_if_fit: fn(&mut Self, Value, Block)) {
        let (top, next, done) = (self.block(1), self.block(0), self.block(0));
        self.jump(top, &[link.cell]);
        let port = self.switch_to(top)[0];
        let is_last = self.builder.ins().icmp(IntCC::Equal, port, link.last);
        self.leave_if(is_last, done, &[]);
        let child = self.load(port, 0);
        leave_if_fit(self, child, next);
        self.jump(other, &[]);
        self.switch_to(next);
        let after = self.add(port, WORD as i64);
        self.jump(top, &[after]);
        self.switch_to(done);
    }

    pub(crate) fn begin_stub(&mut self) -> Value {
        self.begin(CallConv::PreserveAll, 0, 0);
        self.get(ANSWER)
    }

    fn end_with(&mut self, other: Block, general: u64, word: Value) {
        self.builder.ins().return_(&[]);
        self.switch_to(other);
        self.call_preserving(general, word);
        self.builder.ins().return_(&[]);
    }

    pub(crate) fn add_to(&mut self, field: usize, amount: Value) {
        let old = self.get(field);
        let new = self.builder.ins().iadd(old, amount);
        self.set(field, new);
    }
}

/// Takes a word that is not closed. A chain must have closed words at its sides.
pub(crate) fn freeze(asm: &mut Assembler, general: u64) {
    let top = asm.begin_stub();
    let (check, mark, done, other) = (asm.block(2), asm.block(1), asm.block(0), asm.cold_block(0));
    let (checked, zero) = (asm.block(0), asm.constant(0));
    asm.jump(check, &[top, zero]);

    let params = asm.switch_to(check);
    let link = asm.link(params[0], other);
    asm.check_sides(&link, other, Assembler::leave_if_closed);
    let (next, bytes) = (asm.load(link.last, 0), asm.builder.ins().iadd(params[1], link.bytes));
    asm.leave_if_closed(next, checked);
    asm.jump(check, &[next, bytes]);

    asm.switch_to(checked);
    asm.add_to(offset_of!(Context, frozen), bytes);
    asm.jump(mark, &[top]);

    let word = asm.switch_to(mark)[0];
    let is_end = asm.builder.ins().icmp(IntCC::Equal, word, params[0]);
    asm.leave_if(is_end, done, &[]);
    let last = asm.link(word, other).last;
    let next = asm.load(last, 0);
    let frozen = asm.add(next, Word::FROZEN as i64);
    asm.store(last, 0, frozen);
    asm.jump(mark, &[next]);

    asm.switch_to(done);
    let frozen = asm.add(top, Word::FROZEN as i64);
    asm.set(ANSWER, frozen);
    asm.end_with(other, general, top);
}

/// Takes an owned word that is no leaf. A chain must have leaves at its sides.
pub(crate) fn drop(asm: &mut Assembler, general: u64) {
    let first = asm.begin_stub();
    let (top, sole, done, other) = (asm.block(1), asm.block(0), asm.block(0), asm.cold_block(0));
    asm.jump(top, &[first]);

    let word = asm.switch_to(top)[0];
    let is_frozen = asm.low_bits(word, Word::FROZEN);
    asm.leave_unless(is_frozen, sole, &[]);
    let others = asm.other_owners(word);
    asm.leave_unless(others, sole, &[]);
    let shared = asm.get(offset_of!(Context, shared));
    let (count, atomic) = (asm.beyond(word, asm.services.shadow as usize), asm.block(0));
    asm.leave_if(shared, atomic, &[]);
    let fewer = asm.add(others, -1);
    asm.store(count, 0, fewer);
    asm.jump(done, &[]);

    asm.switch_to(atomic);
    let one = asm.constant(1);
    let others = asm.builder.ins().atomic_rmw(I64, MemFlagsData::trusted(), AtomicRmwOp::Sub, count, one);
    asm.leave_if(others, done, &[]);
    // The others have all left since the load.
    asm.store(count, 0, others);
    asm.jump(sole, &[]);

    asm.switch_to(sole);
    let no_chain = asm.cold_block(0);
    let link = asm.link(word, no_chain);
    asm.check_sides(&link, other, |asm, child, fit| asm.leave_if_leaf(child, fit, &[]));
    let (next, context) = (asm.load(link.last, 0), asm.context());
    let list = asm.builder.ins().iadd(context, link.bytes);
    let free = asm.load(list, offset_of!(Context, free));
    asm.store(link.cell, 0, free);
    asm.store(list, offset_of!(Context, free), link.cell);
    let change = asm.builder.ins().ineg(link.bytes);
    asm.add_to(offset_of!(Context, live), change);
    asm.leave_if_leaf(next, done, &[]);
    asm.jump(top, &[next]);

    asm.switch_to(no_chain);
    asm.drop_small_array(word, other);
    asm.jump(done, &[]);

    asm.switch_to(done);
    asm.end_with(other, general, word);
}
