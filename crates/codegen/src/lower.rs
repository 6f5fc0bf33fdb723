//! Translates one function of the rule IR.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, StackSlotData, StackSlotKind, Value};
use cranelift_codegen::isa::CallConv;
use cranelift_frontend::{Switch, Variable};
use reknit_core::{Symbol, Symbols};
use reknit_ir::{Arg, Block, Callee, Cond, Exit, Function, Inst, Place, Val, Var, Word};

use crate::assembler::{Assembler, WORD, arg_offset};
use crate::{Context, Linker, REGISTER_ARGS, VERSION_SHIFT};

/// A local lives in a register, and on the stack only while a call fills it.
#[derive(Clone, Copy)]
struct Local {
    variable: Variable,
    slot: Option<StackSlot>,
}

pub(crate) struct Lowering<'a, 'b> {
    pub asm: &'a mut Assembler<'b>,
    pub linker: &'a mut dyn Linker,
    pub count: Variable,
    symbols: &'a Symbols,
    values: Vec<Option<Value>>,
    locals: Vec<Local>,
    params: Vec<Value>,
    /// The top of the function, before and after the test of its integers.
    tops: [clif::Block; 2],
    miss: clif::Block,
    /// Where a return goes on, in an inlined call.
    join: Option<clif::Block>,
    cold: bool,
}

pub(crate) fn function(asm: &mut Assembler, function: &Function, symbols: &Symbols, linker: &mut dyn Linker) {
    let arity = function.params as usize;
    let mut args = asm.begin(CallConv::Tail, 1 + arity.min(REGISTER_ARGS), 1);
    let count = asm.builder.declare_var(I64);
    asm.builder.def_var(count, args.remove(0));
    args.extend((REGISTER_ARGS..arity).map(|position| asm.get(arg_offset(position))));
    if let Some(Var(carrier)) = function.carrier {
        asm.store(args[carrier as usize], 0, args[0]);
    }
    if asm.counts_memory {
        asm.note_peak();
    }
    let (top, miss) = (asm.block(arity), asm.cold_block(arity));
    let unchecked = if function.integers.is_empty() { top } else { asm.block(arity) };
    asm.jump(unchecked, &args);
    if unchecked != top {
        let args = asm.switch_to(unchecked);
        let integers = function.integers.iter().map(|param| args[param.0 as usize]);
        let all = integers.reduce(|all, word| asm.builder.ins().bor(all, word)).expect("there is one");
        let is_not_int = asm.is_not_int(all);
        asm.branch(is_not_int, (miss, &args), (top, &args));
    }

    let params = asm.switch_to(top);
    if !matches!(function.callee, Callee::Block(_)) {
        let (so_far, limit) = (asm.builder.use_var(count), asm.get(offset_of!(Context, limit)));
        let is_due = asm.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, so_far, limit);
        asm.leave_if(is_due, miss, &params);
    }
    let mut values: Vec<Option<Value>> = params.iter().copied().map(Some).collect();
    values.resize(function.vars as usize, None);
    let (locals, tops) = (Vec::new(), [unchecked, top]);
    let mut lowering =
        Lowering { asm, linker, count, symbols, values, locals, params, tops, miss, join: None, cold: false };
    lowering.tree(&function.body);

    let args = lowering.asm.switch_to(miss);
    let args = lowering.pass(&args);
    asm.miss(
        match function.callee {
            Callee::Entry(_) => asm.services.link_slot,
            callee => linker.slot(callee) | linker.version() << VERSION_SHIFT,
        },
        &args,
    );
}

impl Lowering<'_, '_> {
    /// A block as cold as the one being translated.
    pub fn block(&mut self) -> clif::Block {
        if self.cold { self.asm.cold_block(0) } else { self.asm.block(0) }
    }

    pub fn val(&mut self, val: Val) -> Value {
        match val {
            Val::Var(Var(index)) => {
                self.values[index as usize].expect("a variable is defined before its use")
            }
            Val::Const(word) => self.asm.constant(word.0),
        }
    }

    fn vals(&mut self, vals: &[Val]) -> Vec<Value> {
        vals.iter().map(|&val| self.val(val)).collect()
    }

    fn local(&mut self, index: u32) -> &mut Local {
        while self.locals.len() <= index as usize {
            self.locals.push(Local { variable: self.asm.builder.declare_var(I64), slot: None });
        }
        &mut self.locals[index as usize]
    }

    fn stack_slot(&mut self, index: u32) -> StackSlot {
        let slot = self.local(index).slot.unwrap_or_else(|| {
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, WORD as u32, WORD.ilog2() as u8);
            self.asm.builder.create_sized_stack_slot(data)
        });
        *self.local(index).slot.insert(slot)
    }

    fn read(&mut self, place: Place) -> Value {
        match place {
            Place::Field(address, index) => {
                let address = self.val(address);
                self.asm.load(address, index as usize * WORD)
            }
            Place::Local(index) => {
                let variable = self.local(index).variable;
                self.asm.builder.use_var(variable)
            }
        }
    }

    fn write(&mut self, place: Place, value: Value) {
        match place {
            Place::Field(address, index) => {
                let address = self.val(address);
                self.asm.store(address, index as usize * WORD, value);
            }
            Place::Local(index) => {
                let variable = self.local(index).variable;
                self.asm.builder.def_var(variable, value);
            }
        }
    }

    /// Puts the arguments that have no register in the context. Returns the count and the others.
    fn pass(&mut self, args: &[Value]) -> Vec<Value> {
        for (position, &arg) in args.iter().enumerate().skip(REGISTER_ARGS) {
            self.asm.set(arg_offset(position), arg);
        }
        [self.asm.builder.use_var(self.count)]
            .iter()
            .chain(args.iter().take(REGISTER_ARGS))
            .copied()
            .collect()
    }

    fn code_of(&mut self, callee: Callee) -> Value {
        let slot = self.asm.constant(self.linker.slot(callee));
        if !self.linker.has_code(callee) {
            self.asm.set(offset_of!(Context, callee), slot);
        }
        self.asm.acquire(slot)
    }

    fn call(&mut self, callee: Callee, args: &[Arg]) {
        let value = |arg: &Arg| match *arg {
            Arg::Val(val) => self.val(val),
            Arg::Local(index) => {
                let slot = self.stack_slot(index);
                self.asm.builder.ins().stack_addr(I64, slot, 0)
            }
        };
        let values: Vec<Value> = args.iter().map(value).collect();
        let (values, code) = (self.pass(&values), self.code_of(callee));
        let count = self.asm.call(code, &values);
        self.asm.builder.def_var(self.count, count);
        for arg in args {
            if let Arg::Local(index) = *arg {
                let slot = self.stack_slot(index);
                let result = self.asm.builder.ins().stack_load(I64, I64, slot, 0);
                self.write(Place::Local(index), result);
            }
        }
    }

    fn inst(&mut self, inst: &Inst) {
        let (var, value) = match *inst {
            Inst::Load(var, place) => (var, self.read(place)),
            Inst::Cell(var, word) => {
                let word = self.val(word);
                (var, self.asm.address(word))
            }
            Inst::Offset(var, address, index) => {
                let address = self.val(address);
                (var, self.asm.add(address, i64::from(index) * WORD as i64))
            }
            Inst::Agent(var, symbol, address) => {
                let address = self.val(address);
                (var, self.asm.tagged(Word::tag_of(symbol), address))
            }
            Inst::Alloc(var, words) => (var, self.asm.allocate(words)),
            Inst::Wire(var) => {
                let (cell, empty) = (self.asm.allocate(1), self.asm.constant(Word::EMPTY.0));
                self.asm.store(cell, 0, empty);
                (var, self.asm.tagged(Word::WIRE, cell))
            }
            Inst::Fill(var, wire, term) => {
                let (args, stub) = (self.vals(&[wire, term]), self.asm.constant(self.asm.services.fill_stub));
                (var, self.asm.call(stub, &args))
            }
            Inst::Arithmetic(var, op, a, b, ref site) => (var, self.arithmetic(op, a, b, site)),
            Inst::Rand(var, bound, ref site) => (var, self.rand(bound, site)),
            Inst::Truth(var, ref cond) => (var, self.truth(cond)),
            Inst::Select(var, compare, a, b) => {
                let (test, a, b) = (self.compare(compare), self.val(a), self.val(b));
                (var, self.asm.builder.ins().select(test, a, b))
            }
            Inst::Store(place, word) => {
                let word = self.val(word);
                return self.write(place, word);
            }
            Inst::Keep(..) => return,
            Inst::Free(address, words) => {
                let address = self.val(address);
                return self.asm.free(address, words);
            }
            Inst::Count(interactions) => {
                let count = self.asm.builder.use_var(self.count);
                let count = self.asm.add(count, interactions.into());
                return self.asm.builder.def_var(self.count, count);
            }
            Inst::Call(callee, ref args) => return self.call(callee, args),
            Inst::Inline(ref block) => {
                let join = self.block();
                let outer = self.join.replace(join);
                self.tree(block);
                self.join = outer;
                self.asm.switch_to(join);
                return;
            }
        };
        self.values[var.0 as usize] = Some(value);
    }

    fn truth(&mut self, cond: &Cond) -> Value {
        if let Cond::Compare(compare) = cond {
            let holds = self.compare(*compare);
            let bit = self.asm.builder.ins().uextend(I64, holds);
            return self.asm.builder.ins().iadd(bit, bit);
        }
        let (arms, join) = ([self.block(), self.block()], self.asm.block(1));
        self.test(cond, arms[1], arms[0]);
        for (n, arm) in (0..).zip(arms) {
            self.asm.switch_to(arm);
            let word = self.asm.constant(Word::int(n).0);
            self.asm.jump(join, &[word]);
        }
        self.asm.switch_to(join)[0]
    }

    fn test(&mut self, cond: &Cond, yes: clif::Block, no: clif::Block) {
        let holds = match *cond {
            Cond::Known(holds) => return self.asm.jump(if holds { yes } else { no }, &[]),
            Cond::Compare(compare) => self.compare(compare),
            Cond::Is(word, symbol) => {
                let word = self.val(word);
                if symbol == Symbol::INT {
                    let is_not_int = self.asm.is_not_int(word);
                    return self.asm.branch(is_not_int, (no, &[]), (yes, &[]));
                } else if self.symbols.arity(symbol) == 0 {
                    self.asm.compare(IntCC::Equal, word, Word::agent(symbol, 0).0)
                } else {
                    self.asm.has_tag(word, Word::tag_of(symbol))
                }
            }
            Cond::IsLeaf(word) => {
                let word = self.val(word);
                let agent = self.asm.unless_int(word, word);
                self.asm.compare(IntCC::UnsignedLessThan, agent, 1 << Word::TAG_BITS)
            }
            Cond::After(ref code, ref cond) => {
                code.iter().for_each(|inst| self.inst(inst));
                return self.test(cond, yes, no);
            }
            Cond::All(ref conds) | Cond::Any(ref conds) => {
                let all = matches!(cond, Cond::All(_));
                let Some((last, others)) = conds.split_last() else {
                    return self.test(&Cond::Known(all), yes, no);
                };
                for cond in others {
                    let next = self.block();
                    self.test(cond, if all { next } else { yes }, if all { no } else { next });
                    self.asm.switch_to(next);
                }
                return self.test(last, yes, no);
            }
        };
        self.asm.branch(holds, (yes, &[]), (no, &[]));
    }

    fn block_for(&mut self, arm: &Block) -> clif::Block {
        if arm.cold || arm.exit == Exit::Miss { self.asm.cold_block(0) } else { self.block() }
    }

    fn arm(&mut self, block: clif::Block, arm: &Block) {
        let outer = self.cold;
        self.cold |= arm.cold;
        self.asm.switch_to(block);
        self.tree(arm);
        self.cold = outer;
    }

    fn tree(&mut self, block: &Block) {
        block.code.iter().for_each(|inst| self.inst(inst));
        match &block.exit {
            Exit::Return => match self.join {
                Some(join) => self.asm.jump(join, &[]),
                None => {
                    let count = self.asm.builder.use_var(self.count);
                    self.asm.builder.ins().return_(&[count]);
                }
            },
            Exit::Jump(callee, args) => {
                let args = self.vals(args);
                let (args, code) = (self.pass(&args), self.code_of(*callee));
                self.asm.tail_call(code, &args);
            }
            Exit::Loop { args, checked } => {
                let args = self.vals(args);
                self.asm.jump(self.tops[usize::from(*checked)], &args);
            }
            Exit::Miss => self.asm.jump(self.miss, &self.params),
            Exit::If(cond, arms) => {
                let [yes, no] = [&arms[0], &arms[1]].map(|arm| self.block_for(arm));
                self.test(cond, yes, no);
                self.arm(yes, &arms[0]);
                self.arm(no, &arms[1]);
            }
            Exit::Switch(word, cases) => self.switch(*word, cases),
        }
    }

    fn switch(&mut self, word: Val, cases: &[(Symbol, Block)]) {
        let (word, otherwise) = (self.val(word), self.asm.cold_block(0));
        let is_not_int = self.asm.is_not_int(word);
        let is_int = self.asm.compare(IntCC::Equal, is_not_int, 0);
        self.asm.leave_if(is_int, otherwise, &[]);
        let tag = self.asm.tag(word);
        let index = self.asm.builder.ins().ushr_imm_u(tag, 1);
        let blocks: Vec<clif::Block> = cases.iter().map(|(_, case)| self.block_for(case)).collect();
        let mut switch = Switch::new();
        for ((symbol, _), &block) in cases.iter().zip(&blocks) {
            switch.set_entry(symbol.0.into(), block);
        }
        switch.emit(&mut self.asm.builder, index, otherwise);
        for ((_, case), block) in cases.iter().zip(blocks) {
            self.arm(block, case);
        }
        self.arm(otherwise, &Block::of(Exit::Miss));
    }
}
