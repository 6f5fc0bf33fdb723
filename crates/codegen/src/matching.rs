//! Translates a [`Match`]. The arms that name a symbol cost a comparison each; all else is out of their way.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::Switch;
use reknit_core::Symbol;
use reknit_ir::{Match, Settle, Test, Word};

use crate::Entry;
use crate::assembler::WORD;
use crate::lower::Lowering;

/// Up to so many symbols are tested one by one. Of more, only the two likeliest are.
const CHAIN: usize = 5;
const TAG: u64 = Word::TAG;

impl Lowering<'_, '_> {
    pub(crate) fn tests(&mut self, tests: &Match) {
        let (mut word, mut top) = (self.val(tests.word), None);
        if let Some(settle) = &tests.settle {
            let block = self.asm.block(1);
            self.asm.jump(block, &[word]);
            (word, top) = (self.asm.switch_to(block)[0], Some(block));
            self.define(settle.word, word);
        }
        let arms: Vec<(Test, Block)> =
            tests.arms.iter().map(|&(test, block)| (test, self.arm(block))).collect();
        let arm = |wanted: Test| arms.iter().find(|arm| arm.0 == wanted).map(|arm| arm.1);
        let mut named: Vec<(Symbol, Block)> = arms
            .iter()
            .filter_map(
                |&(test, block)| if let Test::Is(symbol) = test { Some((symbol, block)) } else { None },
            )
            .collect();
        let otherwise = self.arm(tests.otherwise);
        let float = tests
            .arms
            .iter()
            .find(|arm| arm.0 == Test::Is(Symbol::FLOAT))
            .map(|arm| (self.arm(arm.1), self.is_unboxed[arm.1]));
        let before = named.iter().position(|arm| arm.0 == Symbol::FLOAT).inspect(|&at| _ = named.remove(at));
        let (first, later) = named.split_at(before.unwrap_or(0).min(1));
        let mask = if tests.is_lent { TAG } else { TAG | Word::FROZEN };
        self.named(word, mask, first);
        if let Some((arm, is_unboxed)) = float {
            let (differs, value) = (self.asm.is_not_float(word), self.asm.untag_float(word));
            self.asm.leave_unless(differs, arm, &[value][..is_unboxed.into()]);
        }
        self.named(word, mask, later);

        let is_rare = tests.settle.is_some() && arm(Test::Shared).or(arm(Test::Open)).is_none();
        let rest = if is_rare { self.asm.cold_block(0) } else { self.asm.block(0) };
        match arm(Test::Plain) {
            Some(plain) => self.plain(word, if tests.is_lent { &[] } else { &named }, [plain, rest]),
            None => self.asm.jump(rest, &[]),
        }
        self.asm.switch_to(rest);
        if let Some((arm, is_unboxed)) = float {
            let (is_boxed, boxed, next) = (
                self.asm.has_tag(word, Word::tag_of(Symbol::FLOAT)),
                self.asm.cold_block(0),
                self.asm.next_block(0),
            );
            self.asm.branch(is_boxed, (boxed, &[]), (next, &[]));
            self.asm.switch_to(boxed);
            let value = is_unboxed.then(|| self.asm.open_box(word, tests.is_lent));
            self.asm.jump(arm, value.as_slice());
            self.asm.switch_to(next);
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

    /// Leaves for the arm of the word's symbol, judging by the bits of the mask.
    fn named(&mut self, word: Value, mask: u64, arms: &[(Symbol, Block)]) {
        let (chain, table) = arms.split_at(if arms.len() <= CHAIN { arms.len() } else { 2 });
        for &(symbol, block) in chain {
            let tag = Word::tag_of(symbol);
            let differs = if symbol == Symbol::INT {
                self.asm.is_not_int(word)
            } else if self.symbols.arity(symbol) == 0 && symbol != Symbol::ARRAY {
                self.asm.compare(IntCC::NotEqual, word, tag)
            } else {
                let key = self.asm.low_bits(word, mask);
                self.asm.compare(IntCC::NotEqual, key, tag)
            };
            // Cranelift lays out the second target of a branch first.
            self.asm.leave_unless(differs, block, &[]);
        }
        if table.is_empty() {
            return;
        }
        let (rest, mut switch) = (self.asm.block(0), Switch::new());
        if let Some(&(_, arm)) = table.iter().find(|arm| arm.0 == Symbol::INT) {
            let is_not_int = self.asm.is_not_int(word);
            self.asm.leave_unless(is_not_int, arm, &[]);
        }
        for &(symbol, block) in table.iter().filter(|arm| arm.0 != Symbol::INT) {
            switch.set_entry(symbol.0.into(), block);
        }
        let key = self.asm.low_bits(word, mask);
        // The class goes to the top, where that of a number puts it far outside the table.
        let key = self.asm.add(key, -1);
        let symbol = self.asm.builder.ins().rotr_imm_u(key, i64::from(Word::SYMBOL_SHIFT));
        switch.emit(&mut self.asm.builder, symbol, rest);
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
