//! Translates one function of the rule IR.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{
    self as clif, ExtFuncData, ExternalName, InstBuilder, StackSlotData, StackSlotKind, UserExternalName,
    Value,
};
use cranelift_codegen::isa::CallConv;
use reknit_core::{BinaryOp, Symbols};
use reknit_ir::{BlockId, Callee, Compare, End, Function, Inst, Kind, Op, Provenance, Val, Var, Word};

use crate::assembler::{Assembler, METER, WORD, arg_offset, signature};
use crate::context::REGISTER_RESULTS;
use crate::sharing::Record;
use crate::views::{self, View};
use crate::{Context, Linker, Meter, REGISTER_ARGS};

/// The meter, with a constant that is still to be added. Most paths then add to it only once.
#[derive(Clone, Copy)]
struct Reading(Value, i64);

pub(crate) struct Lowering<'a, 'b> {
    pub asm: &'a mut Assembler<'b>,
    pub linker: &'a mut dyn Linker,
    pub symbols: &'a Symbols,
    pub function: &'a Function,
    values: Vec<Option<Value>>,
    blocks: Vec<clif::Block>,
    /// By block, whether it takes the meter as a first parameter.
    is_join: Vec<bool>,
    /// By variable; empty for most.
    pub views: Vec<View>,
    view_sizes: Vec<usize>,
    /// The block that is being written.
    pub current: BlockId,
    /// By variable, the comparison of a truth that only bails read. Each makes it for itself.
    rare_truths: Vec<Option<Compare>>,
    /// By place of an element, whether its value is that of the element instead.
    pub is_loaded: Vec<bool>,
    /// By block, whether it has been.
    is_written: Vec<bool>,
    /// The latest words that have been found to be arrays, and by block those that it inherits.
    pub arrays: Vec<Val>,
    inherited: Vec<Option<Vec<Val>>>,
    /// The last truth that was made, with its test.
    pub last_truth: Option<(Value, Value)>,
    /// By block, whether it can lead back to the top.
    pub loops: Vec<bool>,
    /// By block, the reading that it inherits otherwise.
    readings: Vec<Option<Reading>>,
    reading: Reading,
    /// The one block that goes on to bail, and the one that reports a fault. What they need is in the context.
    bail: Option<clif::Block>,
    pub fault: Option<clif::Block>,
}

pub(crate) fn function(
    asm: &mut Assembler,
    function: &Function,
    symbols: &Symbols,
    linker: &mut dyn Linker,
    checks_stack: bool,
) {
    asm.unshareable_leaves.clone_from(&function.unshareable_leaves);
    asm.weighs = function.weighs;
    if !asm.unshareable_leaves.is_empty() {
        (asm.services.freeze_stub, asm.services.erase_stub) =
            (asm.services.freeze_any_stub, asm.services.erase_any_stub);
        asm.services.element_stub = asm.services.element_any_stub;
    }
    let arity = function.blocks[0].params.len();
    let mut args =
        asm.begin(CallConv::Tail, 1 + arity.min(REGISTER_ARGS), 1 + function.results.min(REGISTER_RESULTS));
    args.extend((REGISTER_ARGS..arity).map(|position| asm.get(arg_offset(position))));
    if let Some(carrier) = function.carrier {
        asm.store(args[1 + carrier], 0, args[1]);
    }
    if asm.counts_memory {
        asm.note_peak();
    }
    if checks_stack {
        let (pointer, limit) =
            (asm.builder.ins().get_stack_pointer(I64), asm.get(offset_of!(Context, stack_limit)));
        let is_deep = asm.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
        pause_if(asm, is_deep, function.callee, args[0], &args[1..]);
    }
    let mut is_join = vec![false; function.blocks.len()];
    is_join[0] = true;
    for block in &function.blocks {
        if let End::Jump(target, _) = block.end {
            is_join[target] = true;
        }
    }
    let mut loops = vec![false; function.blocks.len()];
    for (id, block) in function.blocks.iter().enumerate().rev() {
        loops[id] = block.end.targets().into_iter().any(|target| target == 0 || loops[target]);
    }
    let view_sizes = views::sizes(function, &loops);
    let block = |(block, &is_join): (&reknit_ir::Block, &bool)| {
        let meters = usize::from(is_join);
        let made =
            if matches!(block.end, End::Bail(..)) { asm.cold_block(meters) } else { asm.block(meters) };
        for &param in &block.params {
            asm.builder.append_block_param(
                made,
                if function.kind(Val::Var(param)) == Kind::Float { F64 } else { I64 },
            );
        }
        for _ in block.params.iter().flat_map(|param| 0..view_sizes[param.0 as usize]) {
            asm.builder.append_block_param(made, I64);
        }
        made
    };
    let blocks: Vec<clif::Block> = function.blocks.iter().zip(&is_join).map(block).collect();
    let (values, readings, reading) =
        (vec![None; function.kinds.len()], vec![None; blocks.len()], Reading(args[0], 0));
    if function.blocks.iter().flat_map(|block| &block.code).any(|inst| inst.op == Op::Decode) {
        asm.unbias = Some(asm.vector(Word::FLOAT_BIAS.wrapping_neg()));
    }
    for (position, param) in function.blocks[0].params.iter().enumerate() {
        let view = asm.view(args[1 + position], view_sizes[param.0 as usize]);
        args.extend(view);
    }
    asm.jump(blocks[0], &args);
    let mut lowering = Lowering {
        asm,
        linker,
        symbols,
        function,
        values,
        views: vec![Vec::new(); function.kinds.len()],
        view_sizes,
        current: 0,
        rare_truths: rare_truths(function),
        is_loaded: vec![false; function.kinds.len()],
        is_written: vec![false; blocks.len()],
        arrays: Vec::new(),
        inherited: vec![None; blocks.len()],
        last_truth: None,
        blocks,
        is_join,
        loops,
        readings,
        reading,
        bail: None,
        fault: None,
    };
    (0..function.blocks.len()).for_each(|block| lowering.block(block));
    if let Some(bail) = lowering.bail {
        lowering.asm.switch_to(bail);
        lowering.asm.jump_to_stub(lowering.asm.services.bail_stub, &[]);
    }
    lowering.report_faults();
}

/// Hands the call back to the runtime if the test holds, or else goes on.
fn pause_if(asm: &mut Assembler, test: Value, callee: Callee, meter: Value, params: &[Value]) {
    let (miss, next) = (asm.cold_block(0), asm.block(0));
    asm.branch(test, (miss, &[]), (next, &[]));
    asm.switch_to(miss);
    params.iter().enumerate().for_each(|(position, &param)| asm.set(arg_offset(position), param));
    asm.set(METER, meter);
    asm.name_callee(callee.0);
    asm.jump_to_stub(asm.services.pause_stub, &[]);
    asm.switch_to(next);
}

/// Whether a block that jumps lead to only starts the next round. Each of those then does that itself.
fn is_relay(block: &reknit_ir::Block) -> bool {
    matches!(block.end, End::Jump(0, _)) && block.code.iter().all(|inst| matches!(inst.op, Op::Count(_)))
}

fn rare_truths(function: &Function) -> Vec<Option<Compare>> {
    let mut truths = vec![None; function.kinds.len()];
    for inst in function.blocks.iter().flat_map(|block| &block.code) {
        if let Op::Truth(op) = inst.op {
            truths[inst.results[0].0 as usize] = Some(Compare(op, inst.args[0], inst.args[1]));
        }
    }
    if truths.iter().any(Option::is_some) {
        for mut block in function.blocks.iter().cloned() {
            if let End::Bail(_, operands) = &mut block.end {
                operands.clear();
            }
            block.visit_vals(&mut |val| val.var().into_iter().for_each(|var| truths[var.0 as usize] = None));
        }
    }
    truths
}

/// So many arrays are remembered, which keeps a long function linear.
const KNOWN_ARRAYS: usize = 8;

impl Lowering<'_, '_> {
    /// It is a word or a float, as it was made. A jump or a store takes either.
    pub fn as_made(&mut self, val: Val) -> Value {
        match val {
            Val::Var(Var(index)) => {
                if let Some(compare) = self.rare_truths[index as usize] {
                    let holds = self.compare(compare);
                    return self.truth(holds);
                }
                self.values[index as usize].expect("a variable is defined before its use")
            }
            Val::Float(value) => self.asm.float_constant(value.get()),
            _ => self.asm.constant(val.bits().expect("it is a constant")),
        }
    }

    pub fn val(&mut self, val: Val) -> Value {
        let value = self.as_made(val);
        self.asm.cast(value, I64)
    }

    fn vals(&mut self, vals: &[Val]) -> Vec<Value> {
        vals.iter().map(|&val| self.val(val)).collect()
    }

    fn all_as_made(&mut self, vals: &[Val]) -> Vec<Value> {
        vals.iter().map(|&val| self.as_made(val)).collect()
    }

    pub fn define(&mut self, Var(index): Var, value: Value) {
        self.values[index as usize] = Some(value);
    }

    pub fn view_of(&self, array: Val) -> View {
        array.var().map_or(Vec::new(), |var| self.views[var.0 as usize].clone())
    }

    pub fn meter(&mut self) -> Value {
        match self.reading {
            Reading(meter, 0) => meter,
            Reading(meter, pending) => self.asm.add(meter, pending),
        }
    }

    /// A block that a test leads to. Only jumps lead to a join, so it has no other way in.
    pub fn arm(&mut self, block: BlockId) -> clif::Block {
        self.readings[block] = Some(self.reading);
        self.hand_down(block);
        self.blocks[block]
    }

    fn hand_down(&mut self, block: BlockId) {
        let arrays = self.inherited[block].get_or_insert_with(|| self.arrays.clone());
        arrays.retain(|array| self.arrays.contains(array));
    }

    pub fn know_array(&mut self, array: Val) {
        self.arrays.insert(0, array);
        self.arrays.truncate(KNOWN_ARRAYS);
    }

    /// Writes a block that bails out of its turn.
    pub fn aside(&mut self, id: BlockId) {
        let kept = (self.reading, self.arrays.clone(), self.current);
        self.block(id);
        (self.reading, self.arrays, self.current) = kept;
    }

    /// The access to an array whose success the block ends by testing, if its failure only bails.
    fn tested_access(&self, block: &reknit_ir::Block) -> Option<(usize, [BlockId; 2])> {
        let End::Branch(Compare(BinaryOp::Ne, found, Val::Int(0)), arms) = block.end else { return None };
        let position = block.code.iter().rposition(|inst| !matches!(inst.op, Op::Count(_)))?;
        let Inst { op, results, .. } = &block.code[position];
        let bails = matches!(self.function.blocks[arms[1]].end, End::Bail(..));
        (bails && matches!(op, Op::Element(_) | Op::Swap) && found == Val::Var(results[0]))
            .then_some((position, arms))
    }

    fn block(&mut self, id: BlockId) {
        if std::mem::replace(&mut self.is_written[id], true) {
            return;
        }
        let (block, mut params) =
            (&self.function.blocks[id], self.asm.switch_to(self.blocks[id]).into_iter());
        let inherited =
            if self.is_join[id] { params.next().map(|meter| Reading(meter, 0)) } else { self.readings[id] };
        self.reading = inherited.expect("a block comes after those that lead to it");
        self.arrays = self.inherited[id].take().unwrap_or_default();
        self.current = id;
        block.params.iter().zip(params.by_ref()).for_each(|(&var, value)| self.define(var, value));
        for &Var(param) in &block.params {
            self.views[param as usize] = params.by_ref().take(self.view_sizes[param as usize]).collect();
        }
        let access = self.tested_access(block);
        for (position, inst) in block.code.iter().enumerate() {
            if access.is_none_or(|access| access.0 != position) {
                self.comes_from(inst.provenance);
                let results = self.inst(inst);
                inst.results.iter().zip(results).for_each(|(&var, value)| self.define(var, value));
            }
        }
        if let Some((position, [there, missing])) = access {
            self.comes_from(block.code[position].provenance);
            self.reach(&block.code[position], Some(missing));
            let there = self.arm(there);
            return self.asm.jump(there, &[]);
        }
        if let Some((old, new)) = views::renamed(&block.end) {
            self.views[new.0 as usize] = self.view_of(old);
        }
        self.comes_from(block.provenance);
        self.end(&block.end);
    }

    /// Cranelift takes the number along to the machine code, as a place in a source.
    fn comes_from(&mut self, Provenance(number): Provenance) {
        if !self.function.provenances.is_empty() {
            self.asm.builder.set_srcloc(clif::SourceLoc::new(number));
        }
    }

    fn inst(&mut self, inst @ Inst { op, args, results, .. }: &Inst) -> Vec<Value> {
        let values = match op {
            Op::Keep(_) | Op::Restore => return Vec::new(),
            Op::Float(_) | Op::Formula(_) | Op::Box | Op::Select(_) => self.all_as_made(args),
            _ => self.vals(args),
        };
        let asm = &mut *self.asm;
        vec![match *op {
            Op::Cell(symbol, _) => asm.cell(values[0], symbol, false),
            Op::Load(offset) => asm.load(values[0], offset as usize * WORD),
            Op::Read(symbol, port) => {
                let cell = asm.cell(values[0], symbol, true);
                asm.load(cell, port as usize * WORD)
            }
            Op::Offset(offset) => asm.add(values[0], i64::from(offset) * WORD as i64),
            Op::Local(_) => {
                let data = StackSlotData::new(StackSlotKind::ExplicitSlot, WORD as u32, WORD.ilog2() as u8);
                let slot = asm.builder.create_sized_stack_slot(data);
                asm.builder.ins().stack_addr(I64, slot, 0)
            }
            Op::Agent(symbol) => asm.tagged(Word::tag_of(symbol), values[0]),
            Op::Alloc(words) => self.allocate(words),
            Op::Wire => {
                let (cell, empty) = (self.allocate(1), self.asm.constant(Word::EMPTY.0));
                self.asm.store(cell, 0, empty);
                self.asm.tagged(Word::WIRE, cell)
            }
            Op::Arithmetic(op, ref site) => self.arithmetic(op, args[0], args[1], site),
            Op::Exact(op) => self.exact(op, args),
            Op::Decode => asm.untag_float(values[0]),
            Op::Float(op) => self.float_op(op, args),
            Op::ToFloat => self.convert(values[0]),
            Op::Box => asm.box_float(values[0], args[0].bits().map(f64::from_bits)),
            Op::Unbox | Op::ReadFloat => asm.unbox_float(values[0], *op == Op::ReadFloat),
            Op::LookUp(least, ref table) => {
                let words = table.iter().map(|&entry| Word::int(entry)).collect();
                let start = asm.constant(
                    self.linker.table(words).wrapping_sub((least as u64).wrapping_mul(WORD as u64)),
                );
                let offset = asm.builder.ins().ishl_imm_u(values[0], i64::from(WORD.ilog2()) - 1);
                let entry = asm.builder.ins().iadd(start, offset);
                asm.load(entry, 0)
            }
            Op::Length => asm.length(values[0]),
            Op::Seal => {
                let record = self.record(results[0]);
                self.asm.seal(values[0], values[1], record)
            }
            Op::Erase => {
                asm.erase(
                    values[0],
                    args[0].var().is_some_and(|var| self.function.hints.shared.contains(&var)),
                );
                return Vec::new();
            }
            Op::ReadAt if args[0].var().is_some_and(|place| self.is_loaded[place.0 as usize]) => values[0],
            Op::ReadAt => asm.load(values[0], 0),
            Op::Formula(ref applied) => self.formula(applied, args),
            Op::Element(_) | Op::Swap => {
                self.reach(inst, None);
                return Vec::new();
            }
            Op::CopyAt => asm.copy_at(values[0]),
            Op::Keys => {
                asm.service(if values.len() == 1 { asm.services.hash } else { asm.services.order }, &values)
            }
            Op::Ready(symbol) => asm.primitive_service(asm.services.ready, symbol, &values),
            Op::Primitive(symbol) => {
                asm.primitive_service(asm.services.primitive, symbol, &values);
                return (0..results.len()).map(|output| asm.get(arg_offset(output))).collect();
            }
            Op::Rand(ref site) => self.rand(args[0], site),
            Op::Truth(op) => {
                let holds = self.compare(Compare(op, args[0], args[1]));
                self.truth(holds)
            }
            Op::Select(op) => {
                let holds = self.compare(Compare(op, args[0], args[1]));
                let wanted = self.asm.builder.func.dfg.value_type(values[2]);
                let no = self.asm.cast(values[3], wanted);
                self.asm.builder.ins().select(holds, values[2], no)
            }
            Op::Copy => {
                return vec![asm.service(asm.services.copy, &values), asm.get(offset_of!(Context, answer))];
            }
            Op::Call(callee) => return self.call(callee, &values, results.len()),
            _ => {
                self.effect(op, &values);
                return Vec::new();
            }
        }]
    }

    fn effect(&mut self, op: &Op, values: &[Value]) {
        let asm = &mut *self.asm;
        match *op {
            Op::Store(offset) => {
                asm.store(values[0], offset as usize * WORD, values[1]);
                if asm.counts_memory {
                    asm.bump(offset_of!(Context, stores), 1);
                }
            }
            Op::Free(words) => {
                asm.free(values[0], words);
                self.reading.1 += asm.growth(-i64::from(words));
            }
            Op::Count(count) => self.reading.1 += Meter::step(count, 0),
            Op::Acquire => asm.add_owner(values[0]),
            Op::Release => asm.drop_owner(values[0]),
            Op::CountRest => asm.count_rest(values[0]),
            Op::Weigh => asm.weigh(values[0]),
            Op::Wait => _ = asm.service(asm.services.wait, values),
            _ => unreachable!("{op:?} has a result"),
        }
    }

    fn record(&self, frozen: Var) -> Option<Record> {
        let &(symbol, words) = self.function.hints.records.get(&frozen)?;
        Some(Record { symbol, arity: self.symbols.arity(symbol), words })
    }

    fn allocate(&mut self, words: u32) -> Value {
        self.reading.1 += self.asm.growth(words.into());
        self.asm.allocate(words)
    }

    /// Stores the arguments from `first` on, and returns the meter and those before.
    fn pass(&mut self, args: &[Value], first: usize) -> Vec<Value> {
        args.iter()
            .enumerate()
            .skip(first)
            .for_each(|(position, &arg)| self.asm.set(arg_offset(position), arg));
        [self.meter()].into_iter().chain(args.iter().copied().take(first)).collect()
    }

    /// Leaves the meter and some words in the context, as rare paths do.
    pub fn store_all(&mut self, words: &[Value]) {
        let meter = self.pass(words, 0)[0];
        self.asm.set(METER, meter);
    }

    fn code(&mut self, callee: Callee) -> Value {
        if callee == Callee::LINK {
            return self.asm.constant(self.asm.services.link_stub);
        }
        self.asm.name_callee(callee.0);
        let slot = self.asm.constant(self.linker.slot(callee));
        self.asm.acquire(slot)
    }

    fn call(&mut self, callee: Callee, args: &[Value], results: usize) -> Vec<Value> {
        let (args, in_registers) = (self.pass(args, REGISTER_ARGS), results.min(REGISTER_RESULTS));
        let mut returned = if callee == self.function.callee {
            let builder = &mut self.asm.builder;
            let signature = builder.import_signature(signature(CallConv::Tail, args.len(), 1 + in_registers));
            let name =
                ExternalName::user(builder.func.declare_imported_user_function(UserExternalName::default()));
            let own =
                builder.import_function(ExtFuncData { name, signature, colocated: true, patchable: false });
            let call = builder.ins().call(own, &args);
            self.asm.context = None;
            builder.inst_results(call).to_vec()
        } else {
            let code = self.code(callee);
            self.asm.call(code, &args, in_registers)
        };
        self.reading = Reading(returned.remove(0), 0);
        returned.extend((in_registers..results).map(|position| self.asm.get(arg_offset(position))));
        returned
    }

    fn end(&mut self, end: &End) {
        match end {
            End::Jump(target, given) if is_relay(&self.function.blocks[*target]) => {
                let relay = &self.function.blocks[*target];
                for (&param, &arg) in relay.params.iter().zip(given) {
                    let value = self.as_made(arg);
                    self.define(param, value);
                    self.views[param.0 as usize] = self.view_of(arg);
                }
                relay.code.iter().for_each(|count| self.effect(&count.op, &[]));
                self.is_written[*target] = true;
                self.end(&relay.end);
            }
            End::Jump(target, given) => {
                let mut args = self.all_as_made(given);
                for (&arg, param) in given.iter().zip(&self.function.blocks[*target].params) {
                    args.extend(&self.view_of(arg)[..self.view_sizes[param.0 as usize]]);
                }
                let args = self.pass(&args, usize::MAX);
                self.hand_down(*target);
                self.asm.jump(self.blocks[*target], &args);
            }
            End::Branch(compare, arms) => {
                // The way round the loop is to be the second target, which is laid out first.
                let (holds, [yes, no]) = (self.compare(*compare), arms.map(|arm| self.arm(arm)));
                if arms.map(|arm| self.loops[arm]) == [true, false] {
                    let fails = self.asm.negate(holds);
                    self.asm.branch(fails, (no, &[]), (yes, &[]));
                } else {
                    self.asm.branch(holds, (yes, &[]), (no, &[]));
                }
            }
            End::Match(tests) => self.tests(tests),
            End::Switch(switch) => self.switch(switch),
            End::Freeze(word, frozen, arms) => {
                if self.arrays.contains(word) {
                    self.know_array(Val::Var(*frozen));
                }
                let (word, arms) = (self.val(*word), arms.map(|arm| self.arm(arm)));
                let word = self.asm.freeze(word, self.record(*frozen), arms);
                self.define(*frozen, word);
            }
            End::Poll(body) => self.poll(*body),
            End::Return(results) => {
                let results = self.vals(results);
                let results = self.pass(&results, REGISTER_RESULTS);
                self.asm.builder.ins().return_(&results);
            }
            End::TailCall(callee, args) => {
                let args = self.vals(args);
                let (args, code) = (self.pass(&args, REGISTER_ARGS), self.code(*callee));
                self.asm.tail_call(code, &args);
            }
            End::Bail(snapshot, operands) => {
                let operands = self.all_as_made(operands);
                self.store_all(&operands);
                self.asm.name_callee(self.linker.first_snapshot() + snapshot);
                let bail = *self.bail.get_or_insert_with(|| self.asm.cold_block(0));
                self.asm.jump(bail, &[]);
            }
        }
    }

    fn poll(&mut self, body: BlockId) {
        let count = self.asm.builder.ins().ireduce(I32, self.reading.0);
        let is_due = self.asm.compare(IntCC::SignedLessThan, count, 0);
        let params: Vec<Value> =
            self.function.blocks[0].params.iter().map(|&param| self.as_made(Val::Var(param))).collect();
        pause_if(self.asm, is_due, self.function.callee, self.reading.0, &params);
        let body = self.arm(body);
        self.asm.jump(body, &[]);
    }
}
