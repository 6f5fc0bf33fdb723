//! The fixed pieces of machine code. See [`Stub`](crate::Stub).

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use reknit_ir::Word;

use crate::assembler::{Assembler, arg_offset};
use crate::{Context, Entry, REGISTER_ARGS, Target, VERSION_SHIFT};

pub(crate) fn enter(asm: &mut Assembler) {
    let [context, code, a, b] = asm.begin(asm.c_convention, 4, 0)[..] else { unreachable!("four were made") };
    // C expects the reserved register to be kept, and Cranelift never saves it.
    let saved = asm.builder.ins().get_pinned_reg(I64);
    asm.builder.ins().set_pinned_reg(context);
    let base = asm.builder.ins().get_stack_pointer(I64);
    asm.set(offset_of!(Context, stack_base), base);
    let count = asm.get(offset_of!(Context, count));
    let count = asm.call(code, &[count, a, b]);
    asm.set(offset_of!(Context, count), count);
    asm.builder.ins().set_pinned_reg(saved);
    asm.builder.ins().return_(&[]);
}

pub(crate) fn refill(asm: &mut Assembler) {
    let size = asm.begin(CallConv::PreserveAll, 1, 0);
    asm.service(asm.services.refill, &size);
    asm.builder.ins().return_(&[]);
}

pub(crate) fn miss(asm: &mut Assembler) {
    let params = asm.begin(CallConv::Tail, 1 + REGISTER_ARGS, 1);
    let [wire, open, ask, done] = [(); 4].map(|()| asm.block(0));
    let is_wire = asm.has_tag(params[1], Word::WIRE);
    asm.branch(is_wire, (wire, &[]), (ask, &[]));

    asm.switch_to(wire);
    let callee = asm.get(offset_of!(Context, callee));
    let slot = asm.builder.ins().band_imm_u(callee, (1 << VERSION_SHIFT) - 1);
    let cell = asm.address(params[1]);
    let content = asm.acquire(cell);
    let is_empty = asm.compare(IntCC::Equal, content, Word::EMPTY.0);
    asm.leave_if(is_empty, open, &[]);
    let is_waiting = asm.has_tag(content, Word::WAITING);
    asm.leave_if(is_waiting, ask, &[]);
    asm.free(cell, 1);
    let code = asm.acquire(slot);
    asm.tail_call(code, &[&[params[0], content], &params[2..]].concat());

    asm.switch_to(open);
    let field = asm.add(slot, offset_of!(Target, block) as i64);
    let code = asm.acquire(field);
    let is_missing = asm.compare(IntCC::Equal, code, 0);
    asm.leave_if(is_missing, ask, &[]);
    asm.bump(offset_of!(Context, blocked), 1);
    asm.tail_call(code, &params);

    asm.switch_to(ask);
    let fields: Vec<usize> =
        [offset_of!(Context, count)].into_iter().chain((0..REGISTER_ARGS).map(arg_offset)).collect();
    fields.iter().zip(&params).for_each(|(&field, &param)| asm.set(field, param));
    let code = asm.service(asm.services.miss, &[]);
    let is_done = asm.compare(IntCC::Equal, code, 0);
    asm.leave_if(is_done, done, &[]);
    let args: Vec<Value> = fields.iter().map(|&field| asm.get(field)).collect();
    asm.tail_call(code, &args);

    asm.switch_to(done);
    let count = asm.get(offset_of!(Context, count));
    asm.builder.ins().return_(&[count]);
}

pub(crate) fn fill(asm: &mut Assembler) {
    let [end, term] = asm.begin(CallConv::Tail, 2, 1)[..] else { unreachable!("two were made") };
    let [wire, exchange, filled, unchanged] = [(); 4].map(|()| asm.block(0));
    let is_wire = asm.has_tag(end, Word::WIRE);
    asm.branch(is_wire, (wire, &[]), (unchanged, &[]));

    asm.switch_to(wire);
    let (cell, empty) = (asm.address(end), asm.constant(Word::EMPTY.0));
    let content = asm.acquire(cell);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.leave_if(is_filled, unchanged, &[]);
    let is_wire = asm.has_tag(term, Word::WIRE);
    asm.leave_if(is_wire, unchanged, &[]);
    let shared = asm.get(offset_of!(Context, shared));
    asm.leave_if(shared, exchange, &[]);
    asm.store(cell, 0, term);
    asm.jump(filled, &[]);

    asm.switch_to(exchange);
    let content = asm.builder.ins().atomic_cas(MemFlagsData::trusted(), cell, empty, term);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.branch(is_filled, (unchanged, &[]), (filled, &[]));

    for (block, result) in [(filled, empty), (unchanged, end)] {
        asm.switch_to(block);
        asm.builder.ins().return_(&[result]);
    }
}

/// The wire protocol of `docs/concurrency.md`, then the dispatch of the pair.
pub(crate) fn link(asm: &mut Assembler) {
    let params = asm.begin(CallConv::Tail, 3, 1);
    let count = params[0];
    let [top, wire, other_wire, taken, pair] = [2, 2, 0, 3, 0].map(|params| asm.block(params));
    let [fill, exchange, done] = [(); 3].map(|()| asm.block(0));
    let (closed_loop, waiting) = (asm.cold_block(0), asm.cold_block(0));
    let is_settled = asm.compare(IntCC::Equal, params[1], Word::EMPTY.0);
    asm.branch(is_settled, (done, &[]), (top, &params[1..]));

    let [a, b] = asm.switch_to(top)[..] else { unreachable!("two were made") };
    let is_wire = asm.has_tag(b, Word::WIRE);
    asm.leave_if(is_wire, wire, &[b, a]);
    let is_wire = asm.has_tag(a, Word::WIRE);
    asm.branch(is_wire, (wire, &[a, b]), (pair, &[]));

    asm.switch_to(pair);
    dispatch(asm, count, a, b);

    let [end, term] = asm.switch_to(wire)[..] else { unreachable!("two were made") };
    let cell = asm.address(end);
    let content = asm.acquire(cell);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.leave_if(is_filled, taken, &[cell, content, term]);
    let is_wire = asm.has_tag(term, Word::WIRE);
    asm.branch(is_wire, (other_wire, &[]), (fill, &[]));

    asm.switch_to(other_wire);
    let is_same = asm.builder.ins().icmp(IntCC::Equal, end, term);
    asm.leave_if(is_same, closed_loop, &[]);
    let other_cell = asm.address(term);
    let content = asm.acquire(other_cell);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.branch(is_filled, (taken, &[other_cell, content, end]), (fill, &[]));

    asm.switch_to(fill);
    let shared = asm.get(offset_of!(Context, shared));
    asm.leave_if(shared, exchange, &[]);
    asm.store(cell, 0, term);
    asm.jump(done, &[]);

    asm.switch_to(exchange);
    let content = asm.builder.ins().atomic_rmw(I64, MemFlagsData::trusted(), AtomicRmwOp::Xchg, cell, term);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.branch(is_filled, (taken, &[cell, content, term]), (done, &[]));

    asm.switch_to(closed_loop);
    asm.free(cell, 1);
    asm.jump(done, &[]);

    let [cell, content, term] = asm.switch_to(taken)[..] else { unreachable!("three were made") };
    asm.free(cell, 1);
    let is_waiting = asm.has_tag(content, Word::WAITING);
    asm.branch(is_waiting, (waiting, &[]), (top, &[content, term]));

    asm.switch_to(waiting);
    asm.miss(asm.services.link_slot, &[count, content, term]);

    asm.switch_to(done);
    asm.builder.ins().return_(&[count]);
}

fn dispatch(asm: &mut Assembler, count: Value, a: Value, b: Value) {
    asm.bump(offset_of!(Context, blocked), -1);
    // An entry that has no code is the miss stub, which must know who called.
    let callee = asm.constant(asm.services.link_slot);
    asm.set(offset_of!(Context, callee), callee);
    let table = asm.get(offset_of!(Context, entries));
    let [entry_a, entry_b] = [a, b].map(|word| {
        let doubled = asm.builder.ins().band_imm_u(word, i64::from(u16::MAX - 1));
        let doubled = asm.unless_int(word, doubled);
        let offset = asm.builder.ins().imul_imm_u(doubled, size_of::<Entry>() as i64 / 2);
        asm.builder.ins().iadd(table, offset)
    });
    let [first, second] = [entry_a, entry_b].map(|entry| asm.load(entry, offset_of!(Entry, priority)));
    let b_runs = asm.builder.ins().icmp(IntCC::UnsignedLessThan, first, second);
    let [entry, partner, agent] =
        [(entry_b, entry_a), (a, b), (b, a)].map(|(yes, no)| asm.builder.ins().select(b_runs, yes, no));
    let code = asm.acquire(entry);
    asm.tail_call(code, &[count, partner, agent]);
}
