//! Translates a [`Match`]. The arms that name a symbol cost a comparison each; all else is out of their way.

use std::collections::BTreeMap;
use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;
use reknit_core::Symbol;
use reknit_ir::{Match, Settle, Test, Val, Word};

use crate::Entry;
use crate::assembler::WORD;
use crate::lower::Lowering;

/// Up to so many symbols are tested one by one. More get a jump table.
const CHAIN: usize = 5;
/// A jump table may have so many entries for each symbol. Beyond that it is cut up, and the parts are searched.
const SPREAD: usize = 8;
const TAG: u64 = Word::TAG;

impl Lowering<'_, '_> {
    pub(crate) fn tests(&mut self, tests: &Match) {
        let (mut word, mut top, is_array) = (self.val(tests.word), None, self.arrays.contains(&tests.word));
        if let Some(settle) = &tests.settle {
            let block = self.asm.block(1);
            self.asm.jump(block, &[word]);
            (word, top) = (self.asm.switch_to(block)[0], Some(block));
            self.define(settle.word, word);
            if is_array {
                self.know_array(Val::Var(settle.word));
            }
        }
        let arms: Vec<(Test, Block)> =
            tests.arms.iter().map(|&(test, block)| (test, self.arm(block))).collect();
        let arm = |wanted: Test| arms.iter().find(|arm| arm.0 == wanted).map(|arm| arm.1);
        let named = |&(test, block): &(Test, Block)| match test {
            Test::Is(symbol) => Some((symbol, block)),
            Test::Unboxed => Some((Symbol::FLOAT, block)),
            _ => None,
        };
        let named: Vec<(Symbol, Block)> = arms.iter().filter_map(named).collect();
        let otherwise = self.arm(tests.otherwise);
        let mask = if tests.is_lent { TAG } else { TAG | Word::FROZEN };
        if let Some((likely, plain)) = tests.likely.zip(arm(Test::Plain)) {
            let other = self.asm.cold_block(0);
            if !is_array || likely != Symbol::ARRAY {
                let differs = self.asm.lacks_bits(word, TAG, Word::tag_of(likely));
                self.asm.leave_if(differs, other, &[]);
            }
            self.asm.jump(plain, &[]);
            self.asm.switch_to(other);
        }
        match named[..] {
            [(symbol, block)] if arms.len() == 1 && tests.settle.is_some() => {
                let (differs, other) = (self.differs(word, mask, symbol, true), self.asm.cold_block(0));
                self.asm.expect_zero(differs, other);
                self.asm.jump(block, &[]);
                self.asm.switch_to(other);
            }
            _ => self.named(word, mask, &named),
        }

        let is_rare = tests.settle.is_some() && arm(Test::Shared).or(arm(Test::Open)).is_none();
        let rest = if is_rare { self.asm.cold_block(0) } else { self.asm.next_block(0) };
        match arm(Test::Plain) {
            Some(plain) => self.plain(word, if tests.is_lent { &[] } else { &named }, [plain, rest]),
            None => self.asm.jump(rest, &[]),
        }
        self.asm.switch_to(rest);
        if let Some(float) = arm(Test::Is(Symbol::FLOAT)) {
            let is_boxed = self.asm.has_tag(word, Word::tag_of(Symbol::FLOAT));
            self.asm.leave_if(is_boxed, float, &[]);
        }
        match tests.settle.as_ref().zip(top) {
            Some((settle, top)) => {
                self.settle(settle, word, [arm(Test::Shared), arm(Test::Open)], [top, otherwise])
            }
            None => self.asm.jump(otherwise, &[]),
        }
    }

    pub(crate) fn switch(&mut self, switch: &reknit_ir::Switch) {
        let (mut table, word) = (Switch::new(), self.val(switch.value));
        for &(case, arm) in &switch.cases {
            table.set_entry((Word::int(case).0 >> 1).into(), self.arm(arm));
        }
        let (value, otherwise) = (self.asm.builder.ins().ushr_imm_u(word, 1), self.arm(switch.otherwise));
        table.emit(&mut self.asm.builder, value, otherwise);
    }

    /// Not 0 unless the word has the symbol. Several tests share the masking, and one alone does without.
    fn differs(&mut self, word: Value, mask: u64, symbol: Symbol, is_alone: bool) -> Value {
        let tag = Word::tag_of(symbol);
        match symbol {
            Symbol::INT => self.asm.is_not_int(word),
            Symbol::FLOAT => self.asm.is_not_float(word),
            _ if !self.has_cell(symbol) => self.asm.compare(IntCC::NotEqual, word, tag),
            _ if is_alone => self.asm.lacks_bits(word, mask, tag),
            _ => {
                let key = self.asm.low_bits(word, mask);
                self.asm.compare(IntCC::NotEqual, key, tag)
            }
        }
    }

    fn has_cell(&self, symbol: Symbol) -> bool {
        symbol == Symbol::ARRAY || self.symbols.arity(symbol) > 0
    }

    /// Leaves for the arm of the word's symbol, judging by the bits of the mask. A boxed float goes on.
    fn named(&mut self, word: Value, mask: u64, arms: &[(Symbol, Block)]) {
        let (chain, table): (Vec<(Symbol, Block)>, Vec<_>) =
            arms.iter().partition(|arm| arms.len() <= CHAIN || arm.0.is_number());
        let is_alone = arms.iter().filter(|arm| self.has_cell(arm.0)).count() == 1;
        for (symbol, block) in chain {
            let differs = self.differs(word, mask, symbol, is_alone);
            // Cranelift lays out the second target of a branch first.
            self.asm.leave_unless(differs, block, &[]);
        }
        if table.is_empty() {
            return;
        }
        let (rest, symbols) = (self.asm.block(0), table.iter().map(|arm| arm.0.0));
        let (least, most) = symbols.fold((u32::MAX, 0), |(least, most), one| (least.min(one), most.max(one)));
        let is_dense = (most - least) as usize <= SPREAD * table.len();
        let key = self.asm.low_bits(word, mask);
        // The class goes to the top, where that of a number puts it far outside the table.
        let key = self.asm.add(key, -(Word::tag_of(Symbol(least)) as i64));
        let index = self.asm.builder.ins().rotr_imm_u(key, i64::from(Word::SYMBOL_SHIFT));
        let mut switch = Switch::new();
        let mut blocks =
            BTreeMap::from_iter((least..=most).take_while(|_| is_dense).map(|symbol| (symbol, rest)));
        blocks.extend(table.into_iter().map(|(symbol, block)| (symbol.0, block)));
        blocks.into_iter().for_each(|(symbol, block)| switch.set_entry((symbol - least).into(), block));
        switch.emit(&mut self.asm.builder, index, rest);
        self.asm.switch_to(rest);
    }

    /// `named` has the symbols that the word may still have if it is frozen.
    fn plain(&mut self, word: Value, named: &[(Symbol, Block)], [plain, rest]: [Block; 2]) {
        let is_number = self.asm.is_number(word);
        self.asm.leave_if(is_number, rest, &[]);
        let cells = named.iter().filter(|arm| self.symbols.arity(arm.0) > 0);
        self.named(word, TAG, &cells.map(|arm| (arm.0, rest)).collect::<Vec<_>>());
        let entry = self.asm.entry(word);
        let is_plain = self.asm.load_half(entry, offset_of!(Entry, is_plain));
        self.asm.branch(is_plain, (plain, &[]), (rest, &[]));
    }

    fn settle(
        &mut self,
        settle: &Settle,
        word: Value,
        [shared, open]: [Option<Block>; 2],
        [top, otherwise]: [Block; 2],
    ) {
        let (again, slow) = (self.asm.next_block(1), self.asm.cold_block(0));
        if let Some(shared) = shared {
            let (is_frozen, next) = (self.asm.is_frozen(word), self.asm.next_block(0));
            self.asm.leave_unless(is_frozen, next, &[]);
            let (others, thawed) = (self.asm.other_owners(word), self.asm.add(word, -(Word::FROZEN as i64)));
            self.asm.branch(others, (shared, &[]), (again, &[thawed]));
            self.asm.switch_to(next);
        }
        if let Some(open) = open {
            let is_wire = self.asm.has_tag(word, Word::WIRE);
            self.asm.leave_unless(is_wire, slow, &[]);
            let cell = self.asm.wire_cell(word);
            let content = self.asm.acquire(cell);
            let is_empty = self.asm.compare(IntCC::Equal, content, Word::EMPTY.0);
            self.asm.leave_if(is_empty, open, &[]);
        }
        self.asm.jump(slow, &[]);

        self.asm.switch_to(slow);
        self.asm.name_callee(self.linker.first_snapshot() + settle.snapshot);
        let settled = self.asm.ask(self.asm.services.settle_stub, word);
        let is_new = self.asm.builder.ins().icmp(IntCC::NotEqual, settled, word);
        self.asm.branch(is_new, (again, &[settled]), (otherwise, &[]));

        let settled = self.asm.switch_to(again)[0];
        if let Some((address, port)) = settle.home {
            let address = self.val(address);
            self.asm.store(address, port as usize * WORD, settled);
        }
        self.asm.jump(top, &[settled]);
    }
}
