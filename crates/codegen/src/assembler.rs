//! The idioms that functions and stubs are made of.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, BlockArg, InstBuilder, InstructionData, MemFlagsData, Signature, Type, Value,
};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::FunctionBuilder;
use reknit_ir::Word;

use crate::{Context, Services};

pub(crate) const WORD: usize = size_of::<Word>();
pub(crate) const METER: usize = offset_of!(Context, meter);
pub(crate) const ANSWER: usize = offset_of!(Context, answer);

pub(crate) struct Assembler<'a> {
    pub builder: FunctionBuilder<'a>,
    pub services: Services,
    pub counts_memory: bool,
    pub c_convention: CallConv,
    /// The last copy of the reserved register, with the block that it serves until a call.
    pub context: Option<(Block, Value)>,
    /// The last word that was shifted down to its address: the block, the word and the result.
    pub shifted: Option<(Block, Value, Value)>,
    /// What undoes the bias of a float, if the function keeps that at hand.
    pub unbias: Option<Value>,
    /// [`Function::unshareable_leaves`](reknit_ir::Function::unshareable_leaves).
    pub unshareable_leaves: Vec<reknit_core::Symbol>,
    /// [`Function::weighs`](reknit_ir::Function::weighs).
    pub weighs: bool,
}

pub(crate) fn arg_offset(position: usize) -> usize {
    offset_of!(Context, args) + position * WORD
}

pub(crate) fn signature(convention: CallConv, params: usize, returns: usize) -> Signature {
    let words = |count: usize| vec![AbiParam::new(I64); count];
    Signature { params: words(params), returns: words(returns), call_conv: convention }
}

fn block_args(values: &[Value]) -> Vec<BlockArg> {
    values.iter().map(|&value| value.into()).collect()
}

impl Assembler<'_> {
    /// Starts the function, and returns its parameters.
    pub fn begin(&mut self, convention: CallConv, params: usize, returns: usize) -> Vec<Value> {
        self.builder.func.signature = signature(convention, params, returns);
        let entry = self.block(params);
        self.switch_to(entry)
    }

    pub fn block(&mut self, params: usize) -> Block {
        let block = self.builder.create_block();
        for _ in 0..params {
            self.builder.append_block_param(block, I64);
        }
        block
    }

    /// A block that is as cold as the current one.
    pub fn next_block(&mut self, params: usize) -> Block {
        if self.is_cold() { self.cold_block(params) } else { self.block(params) }
    }

    fn is_cold(&self) -> bool {
        self.builder.current_block().is_some_and(|current| self.builder.func.layout.is_cold(current))
    }

    pub fn cold_block(&mut self, params: usize) -> Block {
        let block = self.block(params);
        self.builder.set_cold_block(block);
        block
    }

    /// Goes on in a block, and returns its parameters.
    pub fn switch_to(&mut self, block: Block) -> Vec<Value> {
        self.builder.switch_to_block(block);
        self.builder.block_params(block).to_vec()
    }

    pub fn jump(&mut self, block: Block, args: &[Value]) {
        let types: Vec<Type> = self.builder.func.dfg.block_param_types(block).collect();
        let args: Vec<Value> = args.iter().zip(types).map(|(&arg, wanted)| self.cast(arg, wanted)).collect();
        self.builder.ins().jump(block, &block_args(&args));
    }

    pub fn branch(&mut self, test: Value, yes: (Block, &[Value]), no: (Block, &[Value])) {
        // The moves on an edge are as hot as its target, and would lie in the way of the hot code.
        let relays = [yes, no].map(|way| {
            (self.is_cold() && !self.builder.func.layout.is_cold(way.0)).then(|| (self.cold_block(0), way))
        });
        let [first, second] = [(yes, relays[0]), (no, relays[1])]
            .map(|(way, relay)| relay.map_or((way.0, block_args(way.1)), |relay| (relay.0, Vec::new())));
        self.builder.ins().brif(test, first.0, &first.1, second.0, &second.1);
        for (relay, (target, args)) in relays.into_iter().flatten() {
            self.switch_to(relay);
            self.jump(target, args);
        }
    }

    /// Leaves for `block` if the test holds, or else goes on.
    pub fn leave_if(&mut self, test: Value, block: Block, args: &[Value]) {
        let next = self.next_block(0);
        self.branch(test, (block, args), (next, &[]));
        self.switch_to(next);
    }

    pub fn leave_unless(&mut self, test: Value, block: Block, args: &[Value]) {
        let next = self.next_block(0);
        self.branch(test, (next, &[]), (block, args));
        self.switch_to(next);
    }

    /// A test that holds if the value is 0.
    pub fn negate(&mut self, value: Value) -> Value {
        let graph = &self.builder.func.dfg;
        match graph.value_def(value).inst().map(|inst| graph.insts[inst]) {
            Some(InstructionData::IntCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().icmp(cond.complement(), a, b)
            }
            Some(InstructionData::FloatCompare { cond, args: [a, b], .. }) => {
                self.builder.ins().fcmp(cond.complement(), a, b)
            }
            _ => self.compare(IntCC::Equal, value, 0),
        }
    }

    /// Goes on if the value is 0, or else leaves for a cold block. That is the second target, which Cranelift puts
    /// next to the test while it allocates registers, so that a way back from there makes no loop of hot code.
    pub fn expect_zero(&mut self, value: Value, cold: Block) {
        let (is_zero, next) = (self.negate(value), self.next_block(0));
        self.branch(is_zero, (next, &[]), (cold, &[]));
        self.switch_to(next);
    }

    /// The same bits, as a float or as a word.
    pub fn cast(&mut self, value: Value, wanted: Type) -> Value {
        let is_right = self.builder.func.dfg.value_type(value) == wanted;
        if is_right { value } else { self.builder.ins().bitcast(wanted, MemFlagsData::new(), value) }
    }

    pub fn constant(&mut self, bits: u64) -> Value {
        self.builder.ins().iconst(I64, bits as i64)
    }

    pub fn add(&mut self, value: Value, amount: i64) -> Value {
        if amount == 0 { value } else { self.builder.ins().iadd_imm_s(value, amount) }
    }

    pub fn compare(&mut self, relation: IntCC, value: Value, bits: u64) -> Value {
        self.builder.ins().icmp_imm_s(relation, value, bits as i64)
    }

    pub fn load(&mut self, address: Value, offset: usize) -> Value {
        self.builder.ins().load(I64, MemFlagsData::trusted(), address, offset as i32)
    }

    pub fn store(&mut self, address: Value, offset: usize, value: Value) {
        self.builder.ins().store(MemFlagsData::trusted(), value, address, offset as i32);
    }

    /// Loads a word that another thread may store, with at least acquire ordering.
    pub fn acquire(&mut self, address: Value) -> Value {
        self.builder.ins().atomic_load(I64, MemFlagsData::trusted(), address)
    }

    /// The same so many bytes further. On x86-64 every load is such a one, and a plain one needs no addition.
    pub fn acquire_at(&mut self, address: Value, offset: usize) -> Value {
        if cfg!(target_arch = "x86_64") {
            return self.load(address, offset);
        }
        let address = self.add(address, offset as i64);
        self.acquire(address)
    }

    /// The address of the context.
    pub fn context(&mut self) -> Value {
        let block = self.builder.current_block().expect("code is being written");
        let known = self.context.filter(|copy| copy.0 == block).map(|copy| copy.1);
        let context = known.unwrap_or_else(|| self.builder.ins().get_pinned_reg(I64));
        self.context = Some((block, context));
        context
    }

    /// Reads a field of the context.
    pub fn get(&mut self, offset: usize) -> Value {
        let context = self.context();
        self.load(context, offset)
    }

    /// Writes a field of the context.
    pub fn set(&mut self, offset: usize, value: Value) {
        let context = self.context();
        self.store(context, offset, value);
    }

    /// Adds to a field of the context.
    pub fn bump(&mut self, offset: usize, amount: i64) {
        let old = self.get(offset);
        let new = self.add(old, amount);
        self.set(offset, new);
    }

    pub fn load_half(&mut self, address: Value, offset: usize) -> Value {
        self.builder.ins().load(I32, MemFlagsData::trusted(), address, offset as i32)
    }

    /// Takes a cell. The caller adds it to the meter, unless memory is counted.
    pub fn allocate(&mut self, words: u32) -> Value {
        let list = offset_of!(Context, free) + words as usize * WORD;
        let (refill, ready) = (self.cold_block(0), self.next_block(1));
        let first = self.get(list);
        self.branch(first, (ready, &[first]), (refill, &[]));

        self.switch_to(refill);
        let size = self.constant(words.into());
        self.call_preserving(self.services.refill_stub, size);
        let first = self.get(list);
        self.jump(ready, &[first]);

        let cell = self.switch_to(ready)[0];
        let next = self.load(cell, 0);
        self.set(list, next);
        if self.counts_memory {
            self.bump(offset_of!(Context, allocations), 1);
            self.bump(offset_of!(Context, live), i64::from(words) * WORD as i64);
            self.note_peak();
        }
        cell
    }

    /// Gives back a cell. The caller takes it off the meter, unless memory is counted.
    pub fn free(&mut self, cell: Value, words: u32) {
        let list = offset_of!(Context, free) + words as usize * WORD;
        let next = self.get(list);
        self.store(cell, 0, next);
        self.set(list, cell);
        if self.counts_memory {
            self.bump(offset_of!(Context, live), -i64::from(words) * WORD as i64);
        }
    }

    /// What to add to the meter for so many words taken.
    pub fn growth(&self, words: i64) -> i64 {
        if self.counts_memory { 0 } else { crate::Meter::step(0, words) }
    }

    /// The stack is pending work, so it counts.
    pub fn note_peak(&mut self) {
        let [live, base, peak] =
            [offset_of!(Context, live), offset_of!(Context, stack_base), offset_of!(Context, peak)]
                .map(|field| self.get(field));
        let pointer = self.builder.ins().get_stack_pointer(I64);
        let depth = self.builder.ins().isub(base, pointer);
        let bytes = self.builder.ins().iadd(live, depth);
        let peak = self.builder.ins().smax(peak, bytes);
        self.set(offset_of!(Context, peak), peak);
    }

    fn call_as(&mut self, convention: CallConv, code: Value, args: &[Value], returns: usize) -> Vec<Value> {
        let signature = self.builder.import_signature(signature(convention, args.len(), returns));
        let call = self.builder.ins().call_indirect(signature, code, args);
        self.context = None;
        self.builder.inst_results(call).to_vec()
    }

    /// Calls machine code, and returns the meter and its results.
    pub fn call(&mut self, code: Value, args: &[Value], results: usize) -> Vec<Value> {
        self.call_as(CallConv::Tail, code, args, 1 + results)
    }

    /// Calls a stub that keeps every register, so that the code around a rare call stays lean. The word goes
    /// through memory: a fixed register would cost moves on the hot path too.
    pub fn call_preserving(&mut self, stub: u64, word: Value) {
        self.set(ANSWER, word);
        let stub = self.constant(stub);
        self.call_as(CallConv::PreserveAll, stub, &[], 0);
    }

    /// The same for a stub that has a result.
    pub fn ask(&mut self, stub: u64, word: Value) -> Value {
        self.call_preserving(stub, word);
        self.get(ANSWER)
    }

    pub fn tail_call(&mut self, code: Value, args: &[Value]) {
        let returns = self.builder.func.signature.returns.len();
        let signature = self.builder.import_signature(signature(CallConv::Tail, args.len(), returns));
        self.builder.ins().return_call_indirect(signature, code, args);
    }

    /// Calls a C function of the runtime. The result means nothing if the function has none.
    pub fn service(&mut self, function: u64, args: &[Value]) -> Value {
        let (code, owner) = (self.constant(function), self.get(offset_of!(Context, owner)));
        self.call_as(self.c_convention, code, &[&[owner], args].concat(), 1)[0]
    }

    /// The same for one that takes the symbol of a primitive, and finds its inputs in the context.
    pub fn primitive_service(
        &mut self,
        function: u64,
        symbol: reknit_core::Symbol,
        inputs: &[Value],
    ) -> Value {
        inputs.iter().enumerate().for_each(|(position, &input)| self.set(arg_offset(position), input));
        let symbol = self.constant(symbol.index() as u64);
        self.service(function, &[symbol])
    }

    /// Says who is called, or which snapshot is bailed with.
    pub fn name_callee(&mut self, number: u32) {
        let number = self.constant(number.into());
        self.set(offset_of!(Context, callee), number);
    }

    pub fn jump_to_stub(&mut self, stub: u64, args: &[Value]) {
        let stub = self.constant(stub);
        self.tail_call(stub, args);
    }
}
