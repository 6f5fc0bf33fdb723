//! The fixed pieces of machine code. See [`Stub`](crate::Stub).

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AtomicRmwOp, Block, InstBuilder, MemFlagsData, Value};
use cranelift_codegen::isa::CallConv;
use reknit_ir::{Callee, Word};

use crate::assembler::{ANSWER, Assembler, METER, arg_offset};
use crate::context::REGISTER_RESULTS;
use crate::{Context, Entry, REGISTER_ARGS};

pub(crate) fn enter(asm: &mut Assembler) {
    let [context, code, a, b] = asm.begin(asm.c_convention, 4, 0)[..] else { unreachable!("four were made") };
    // C expects the reserved register to be kept, and Cranelift never saves it.
    let saved = asm.builder.ins().get_pinned_reg(I64);
    asm.builder.ins().set_pinned_reg(context);
    let base = asm.builder.ins().get_stack_pointer(I64);
    asm.set(offset_of!(Context, stack_base), base);
    let meter = asm.get(METER);
    let meter = asm.call(code, &[meter, a, b], 0)[0];
    asm.set(METER, meter);
    asm.builder.ins().set_pinned_reg(saved);
    asm.builder.ins().return_(&[]);
}

pub(crate) fn preserving(asm: &mut Assembler, service: u64) {
    asm.begin(CallConv::PreserveAll, 0, 0);
    let word = asm.get(ANSWER);
    let answer = asm.service(service, &[word]);
    asm.set(ANSWER, answer);
    asm.builder.ins().return_(&[]);
}

/// The meter, and so many of the context's arguments.
fn fields(args: usize) -> impl Iterator<Item = usize> {
    [METER].into_iter().chain((0..args).map(arg_offset))
}

pub(crate) fn miss(asm: &mut Assembler) {
    let params = asm.begin(CallConv::Tail, 1 + REGISTER_ARGS, 1 + REGISTER_RESULTS);
    fields(REGISTER_ARGS).zip(params).for_each(|(field, param)| asm.set(field, param));
    asm.jump_to_stub(asm.services.pause_stub, &[]);
}

pub(crate) fn pause(asm: &mut Assembler) {
    asm.begin(CallConv::Tail, 0, 1 + REGISTER_RESULTS);
    let (code, done) = (asm.service(asm.services.miss, &[]), asm.block(0));
    asm.leave_unless(code, done, &[]);
    let args: Vec<Value> = fields(REGISTER_ARGS).map(|field| asm.get(field)).collect();
    asm.tail_call(code, &args);
    asm.switch_to(done);
    return_results(asm);
}

pub(crate) fn bail(asm: &mut Assembler) {
    asm.begin(CallConv::Tail, 0, 1 + REGISTER_RESULTS);
    asm.service(asm.services.bail, &[]);
    return_results(asm);
}

/// A caller can ignore the results that it does not expect. Those that get no register are in their place already.
fn return_results(asm: &mut Assembler) {
    let results: Vec<Value> = fields(REGISTER_RESULTS).map(|field| asm.get(field)).collect();
    asm.builder.ins().return_(&results);
}

/// The wire protocol of `docs/concurrency.md`, then the dispatch of the pair.
pub(crate) fn link(asm: &mut Assembler) {
    let params = asm.begin(CallConv::Tail, 3, 1);
    let [top, wire, other_wire, taken, pair] = [3, 2, 0, 3, 0].map(|params| asm.block(params));
    let [fill, exchange, done] = [(); 3].map(|()| asm.block(0));
    let (closed_loop, slow) = (asm.cold_block(0), asm.cold_block(3));
    asm.jump(top, &params);

    let [meter, a, b] = asm.switch_to(top)[..] else { unreachable!("three were made") };
    let is_wire = asm.has_tag(b, Word::WIRE);
    asm.leave_if(is_wire, wire, &[b, a]);
    let is_wire = asm.has_tag(a, Word::WIRE);
    asm.branch(is_wire, (wire, &[a, b]), (pair, &[]));

    asm.switch_to(pair);
    dispatch(asm, [meter, a, b], slow);

    let [end, term] = asm.switch_to(wire)[..] else { unreachable!("two were made") };
    let cell = asm.wire_cell(end);
    let content = asm.acquire(cell);
    let is_filled = asm.compare(IntCC::NotEqual, content, Word::EMPTY.0);
    asm.leave_if(is_filled, taken, &[cell, content, term]);
    let is_wire = asm.has_tag(term, Word::WIRE);
    asm.branch(is_wire, (other_wire, &[]), (fill, &[]));

    asm.switch_to(other_wire);
    let is_same = asm.builder.ins().icmp(IntCC::Equal, end, term);
    asm.leave_if(is_same, closed_loop, &[]);
    let other_cell = asm.wire_cell(term);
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
    let less = asm.add(meter, asm.growth(-1));
    asm.builder.ins().return_(&[less]);

    let [cell, content, term] = asm.switch_to(taken)[..] else { unreachable!("three were made") };
    asm.free(cell, 1);
    let (args, is_waiting) =
        ([asm.add(meter, asm.growth(-1)), content, term], asm.has_tag(content, Word::WAITING));
    asm.branch(is_waiting, (slow, &args), (top, &args));

    let args = asm.switch_to(slow);
    asm.name_callee(Callee::LINK.0);
    asm.jump_to_stub(asm.services.miss_stub, &args);

    asm.switch_to(done);
    asm.builder.ins().return_(&[meter]);
}

fn dispatch(asm: &mut Assembler, [meter, a, b]: [Value; 3], slow: Block) {
    let [entry_a, entry_b] = [a, b].map(|word| {
        // A number has the entry of the wire's tag.
        let (is_number, wire) = (asm.is_number(word), asm.constant(Word::WIRE));
        let agent = asm.builder.ins().select(is_number, wire, word);
        asm.entry(agent)
    });
    let [first, second] = [entry_a, entry_b].map(|entry| asm.load_half(entry, offset_of!(Entry, priority)));
    let b_runs = asm.builder.ins().icmp(IntCC::UnsignedLessThan, first, second);
    let [entry, partner, agent] =
        [(entry_b, entry_a), (a, b), (b, a)].map(|(yes, no)| asm.builder.ins().select(b_runs, yes, no));
    let is_frozen = asm.low_bits(agent, Word::FROZEN);
    asm.leave_if(is_frozen, slow, &[meter, a, b]);
    // An entry that has no code is the miss stub, which must know who called.
    asm.name_callee(Callee::LINK.0);
    let code = asm.acquire(entry);
    asm.tail_call(code, &[meter, partner, agent]);
}
