//! The way to an element of a flat array: a test of the tag, one of the bounds, and an addition. The runtime has
//! the other cases.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use reknit_core::Symbol;
use reknit_ir::{Access, BlockId, End, Function, Inst, Op, Val, Var, Word, array};

use crate::assembler::{ANSWER, Assembler, WORD, arg_offset};
use crate::lower::Lowering;
use crate::sharing::Record;

const TAG: u64 = Word::tag_of(Symbol::ARRAY);
/// What the runtime is told instead of an access.
const SWAP: u64 = Access::Write as u64 + 1;

impl Lowering<'_, '_> {
    /// See [`Op::Element`] and [`Op::Swap`]. With `missing`, the code goes on only if there is a place, and that block
    /// bails otherwise. The quick way then needs no test of what it has found.
    pub(crate) fn reach(&mut self, Inst { op, args, results, .. }: &Inst, missing: Option<BlockId>) {
        let values: Vec<Value> = args.iter().map(|&arg| self.val(arg)).collect();
        let (slow, done) = (self.asm.cold_block(0), self.asm.next_block(results.len()));
        let is_array = self.arrays.contains(&args[0]);
        let found = match (op, self.steady.iter().find(|steady| steady.0 == args[0])) {
            (Op::Element(Access::Read), Some(steady)) => self.asm.place_in(steady.1, values[1], slow),
            (&Op::Element(access), _) => {
                let cell = self.asm.array_cell(values[0], access == Access::Read, is_array, slow);
                let is_integer = matches!(args.last(), Some(Val::Int(_)));
                self.asm.element(access, cell, &values, is_integer, slow)
            }
            _ => {
                let cell = self.asm.array_cell(values[0], false, is_array, slow);
                self.asm.swap(cell, &values, slow)
            }
        };
        // An element that is only read is loaded at once, where the load can add the index.
        let is_loaded = missing.is_some() && matches!(op, Op::Element(Access::Read | Access::Number));
        let finish = |asm: &mut Assembler, [found, array]: [Value; 2]| {
            let found = if is_loaded { asm.load(found, 0) } else { found };
            asm.jump(done, &[found, array][..results.len()]);
        };
        finish(self.asm, [found, values[0]]);

        self.asm.switch_to(slow);
        let mut found = self
            .asm
            .ask_for_element(if let Op::Element(access) = *op { access as u64 } else { SWAP }, &values);
        if *op == Op::Swap {
            let is_done = self.asm.compare(IntCC::NotEqual, found[0], 0);
            found[0] = self.truth(is_done);
        }
        if let Some(missing) = missing {
            results.iter().zip(found).for_each(|(&var, value)| self.define(var, value));
            let (bail, there) = (self.arm(missing), self.asm.cold_block(0));
            self.asm.branch(found[0], (there, &[]), (bail, &[]));
            self.aside(missing);
            self.asm.switch_to(there);
            self.know_array(results.get(1).map_or(args[0], |&back| Val::Var(back)));
        }
        finish(self.asm, found);
        self.is_loaded[results[0].0 as usize] = is_loaded;
        let found = self.asm.switch_to(done);
        results.iter().zip(found).for_each(|(&var, value)| self.define(var, value));
    }
}

/// The lent arrays that a loop reads and passes on as they are, each with its length and its block. Those are found
/// once, before the loop. `params` are the function's.
pub(crate) fn steady_arrays(
    asm: &mut Assembler,
    function: &Function,
    loops: &[bool],
    params: &[Value],
) -> Vec<(Val, [Value; 2])> {
    let repeated = function.blocks.iter().zip(loops).filter(|block| *block.1).map(|block| block.0);
    let mut is_steady = vec![false; function.kinds.len()];
    for inst in
        repeated.clone().flat_map(|block| &block.code).filter(|inst| inst.op == Op::Element(Access::Read))
    {
        inst.args[0].var().into_iter().for_each(|var| is_steady[var.0 as usize] = true);
    }
    for block in repeated {
        let End::Jump(0, args) = &block.end else { continue };
        for (&param, &arg) in function.blocks[0].params.iter().zip(args) {
            is_steady[param.0 as usize] &= arg == Val::Var(param);
        }
    }
    let steady = function.blocks[0].params.iter().zip(params).filter(|param| is_steady[param.0.0 as usize]);
    let open = |(&param, &word): (&Var, &Value)| {
        let (other, done) = (asm.cold_block(0), asm.block(2));
        let cell = asm.array_cell(word, true, false, other);
        let (length, block) = (asm.flat_length(cell), asm.load(cell, array::BLOCK * WORD));
        asm.jump(done, &[length, block]);
        asm.switch_to(other);
        let none = asm.constant(0);
        asm.jump(done, &[none; 2]);
        let found = asm.switch_to(done);
        (Val::Var(param), [found[0], found[1]])
    };
    steady.map(open).collect()
}

impl Assembler<'_> {
    fn array_cell(&mut self, word: Value, is_lent: bool, is_array: bool, slow: Block) -> Value {
        if !is_array {
            let differs = self.lacks_bits(word, Word::TAG, TAG);
            self.leave_if(differs, slow, &[]);
        }
        if is_lent { self.cell(word, Symbol::ARRAY, true) } else { self.any_cell(word) }
    }

    /// Another reader may give a patched array its block at any time, so this is read before the block.
    fn flat_length(&mut self, cell: Value) -> Value {
        self.acquire_at(cell, array::FLAT * WORD)
    }

    fn place_of(&mut self, cell: Value, index: Value, slow: Block) -> Value {
        let (length, block) = (self.flat_length(cell), self.load(cell, array::BLOCK * WORD));
        self.place_in([length, block], index, slow)
    }

    /// The quick way to a place.
    fn element(
        &mut self,
        access: Access,
        cell: Value,
        args: &[Value],
        is_integer: bool,
        slow: Block,
    ) -> Value {
        let place = self.place_of(cell, args[1], slow);
        match access {
            Access::Read => {}
            Access::Number => {
                let element = self.load(place, 0);
                self.expect_number(element, slow);
            }
            Access::Copy => self.may_copy([cell, args[1], place], slow),
            Access::Write => self.may_write([cell, args[1], place, args[2]], is_integer, slow),
        }
        place
    }

    fn place_in(&mut self, [length, block]: [Value; 2], index: Value, slow: Block) -> Value {
        let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.leave_unless(is_inside, slow, &[]);
        let offset = self.builder.ins().ishl_imm_u(index, i64::from(WORD.ilog2()) - 1);
        self.builder.ins().iadd(block, offset)
    }

    /// The place and the array, from the runtime.
    fn ask_for_element(&mut self, access: u64, args: &[Value]) -> [Value; 2] {
        let access = self.constant(access);
        args.iter().enumerate().for_each(|(position, &arg)| self.set(arg_offset(position), arg));
        self.call_preserving(self.services.element_stub, access);
        [self.get(ANSWER), self.get(arg_offset(0))]
    }

    /// Whether freezing has yet to come to an element. Then the array is flat, and is not frozen.
    fn is_unseen(&mut self, cell: Value, index: Value) -> Value {
        let unseen = self.load(cell, array::UNSEEN * WORD);
        self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, index, unseen)
    }

    /// Goes on if the array is flat, and has no other owner.
    fn expect_own(&mut self, cell: Value, slow: Block) {
        // The count comes first, since only the last owner may rely on what the cell says.
        let others = self.acquire_at(cell, self.services.shadow as usize);
        let base = self.load(cell, array::BASE * WORD);
        let obstacles = self.builder.ins().bor(others, base);
        self.leave_if(obstacles, slow, &[]);
    }

    /// Goes on with a closed element. One that is unseen is frozen where it lies.
    fn may_copy(&mut self, [cell, index, place]: [Value; 3], slow: Block) {
        let (ready, element) = (self.next_block(0), self.load(place, 0));
        self.leave_if_closed(element, ready);
        let (is_unseen, open) = (self.is_unseen(cell, index), self.cold_block(0));
        self.branch(is_unseen, (open, &[]), (slow, &[]));
        self.switch_to(open);
        let frozen = self.ask(self.services.freeze_stub, element);
        self.store(place, 0, frozen);
        let is_not_frozen = self.is_not_frozen(frozen);
        self.branch(is_not_frozen, (slow, &[]), (ready, &[]));
        self.switch_to(ready);
    }

    /// Any word may go where freezing has not come yet. Elsewhere a closed one may, and the array stays as it is, even
    /// frozen, if it has no other owner. Where weights are kept, only a leaf for a leaf leaves them as they are.
    fn may_write(&mut self, [cell, index, place, new]: [Value; 4], is_integer: bool, slow: Block) {
        self.expect_own(cell, slow);
        if is_integer && !self.weighs && self.unshareable_leaves.is_empty() {
            return;
        }
        let (ready, other) = (self.next_block(0), self.cold_block(0));
        self.expect_number(new, other);
        if self.weighs {
            let old = self.load(place, 0);
            self.expect_number(old, other);
        }
        self.jump(ready, &[]);

        self.switch_to(other);
        let (is_unseen, next) = (self.is_unseen(cell, index), self.cold_block(0));
        self.leave_if(is_unseen, ready, &[]);
        if self.weighs {
            let old = self.load(place, 0);
            self.leave_if_leaf(old, next, &[]);
        } else {
            let (is_not_frozen, some) = (self.is_not_frozen(new), self.constant(Word::int(1).0));
            self.leave_if(is_not_frozen, next, &[]);
            self.store(cell, array::WEIGHT * WORD, some);
        }
        self.jump(if self.weighs { slow } else { ready }, &[]);
        self.switch_to(next);
        self.leave_if_leaf(new, ready, &[]);
        self.jump(slow, &[]);
        self.switch_to(ready);
    }

    /// What is known of the elements stays true if none is in the log, and both are seen or both unseen.
    fn swap(&mut self, cell: Value, args: &[Value], slow: Block) -> Value {
        let places = [args[1], args[2]].map(|index| self.place_of(cell, index, slow));
        self.expect_own(cell, slow);
        let (unseen, log) = (self.load(cell, array::UNSEEN * WORD), self.load(cell, array::LOG * WORD));
        self.leave_if(log, slow, &[]);
        let [first, second] = [args[1], args[2]].map(|index| self.builder.ins().isub(index, unseen));
        let sides = self.builder.ins().bxor(first, second);
        let are_apart = self.compare(IntCC::SignedLessThan, sides, 0);
        self.leave_if(are_apart, slow, &[]);
        let words = places.map(|place| self.load(place, 0));
        (0..2).for_each(|side| self.store(places[side], 0, words[1 - side]));
        self.constant(Word::int(1).0)
    }

    /// See [`Op::Seal`].
    pub(crate) fn seal(&mut self, array: Value, word: Value, record: Option<Record>) -> Value {
        let (same, done) = (self.next_block(0), self.next_block(1));
        let is_frozen = self.low_bits(array, Word::FROZEN);
        self.leave_unless(is_frozen, done, &[word]);
        self.leave_if_closed(word, same);
        self.leave_frozen(word, record, done);
        let frozen = self.ask(self.services.freeze_stub, word);
        self.jump(done, &[frozen]);
        self.switch_to(same);
        self.jump(done, &[word]);
        self.switch_to(done)[0]
    }

    /// See [`Op::Length`].
    pub(crate) fn length(&mut self, array: Value) -> Value {
        let (done, none) = (self.next_block(1), self.constant(Word::int(-1).0));
        let is_array = self.has_tag(array, TAG);
        self.leave_unless(is_array, done, &[none]);
        let cell = self.any_cell(array);
        let length = self.load(cell, array::LENGTH * WORD);
        self.jump(done, &[length]);
        self.switch_to(done)[0]
    }

    /// See [`Op::CopyAt`]. The element has been found to be closed.
    pub(crate) fn copy_at(&mut self, place: Value) -> Value {
        let element = self.load(place, 0);
        self.add_owner(element);
        element
    }
}
