//! The way to an element of a flat array: a test of the tag, one of the bounds, and an addition. The runtime has
//! the other cases.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use reknit_core::Symbol;
use reknit_ir::{Access, BlockId, Inst, Op, Val, Word, array};

use crate::assembler::{ANSWER, Assembler, WORD, arg_offset};
use crate::lower::Lowering;
use crate::sharing::Record;

pub(crate) const TAG: u64 = Word::tag_of(Symbol::ARRAY);
/// What the runtime is told instead of an access.
const SWAP: u64 = Access::Write as u64 + 1;

impl Lowering<'_, '_> {
    /// See [`Op::Element`] and [`Op::Swap`]. With `missing`, the code goes on only if there is a place, and that block
    /// bails otherwise. The quick way then needs no test of what it has found.
    pub(crate) fn reach(&mut self, Inst { op, args, results, .. }: &Inst, missing: Option<BlockId>) {
        let values: Vec<Value> = args.iter().map(|&arg| self.val(arg)).collect();
        let view = self.view_of(args[0]);
        // A lent array does not come back, and keeps its view.
        let kept = if results.len() > 1 { &view[..] } else { &[] };
        let (slow, done) = (self.asm.cold_block(0), self.asm.next_block(results.len() + kept.len()));
        let found = self.reach_quickly(op, args, &values, &view, slow);
        // An element that is only read is loaded at once, where the load can add the index.
        let is_loaded = missing.is_some() && matches!(op, Op::Element(Access::Read | Access::Number));
        let finish = |asm: &mut Assembler, [found, array]: [Value; 2], view: &[Value]| {
            let found = if is_loaded { asm.load(found, 0) } else { found };
            asm.jump(done, &[&[found, array][..results.len()], view].concat());
        };
        finish(self.asm, [found, values[0]], kept);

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
        let view: Vec<Value> = (1..=kept.len()).map(|position| self.asm.get(arg_offset(position))).collect();
        finish(self.asm, found, &view);
        self.is_loaded[results[0].0 as usize] = is_loaded;
        let mut found = self.asm.switch_to(done);
        if let Some(back) = results.get(1) {
            self.views[back.0 as usize] = found.split_off(results.len());
        }
        results.iter().zip(found).for_each(|(&var, value)| self.define(var, value));
    }

    /// The place, or what a swap gives.
    fn reach_quickly(
        &mut self,
        op: &Op,
        args: &[Val],
        values: &[Value],
        view: &[Value],
        slow: Block,
    ) -> Value {
        let (asm, writes) = (&mut *self.asm, matches!(op, Op::Element(Access::Write) | Op::Swap));
        if view.is_empty() && !self.arrays.contains(&args[0]) {
            let differs = asm.lacks_bits(values[0], Word::TAG, TAG);
            asm.leave_if(differs, slow, &[]);
        }
        // Outside the loop, the array may have gained an owner since its view was made.
        let own_length = view.get(2).filter(|_| writes && self.loops[self.current]);
        let bounds = if let [length, block, ..] = *view {
            [*own_length.unwrap_or(&length), block]
        } else {
            let is_lent = *op == Op::Element(Access::Read);
            let cell =
                if is_lent { asm.cell(values[0], Symbol::ARRAY, true) } else { asm.any_cell(values[0]) };
            [asm.flat_length(cell), asm.load(cell, array::BLOCK * WORD)]
        };
        let place = asm.place_in(bounds, values[1], slow);
        if writes && own_length.is_none() {
            let cell = asm.any_cell(values[0]);
            let obstacles = asm.obstacles(cell);
            asm.leave_if(obstacles, slow, &[]);
        }
        match op {
            Op::Element(Access::Read) => {}
            Op::Element(Access::Number) => {
                let element = asm.load(place, 0);
                asm.expect_number(element, slow);
            }
            Op::Element(Access::Copy) => asm.may_copy([values[0], values[1], place], slow),
            Op::Element(Access::Write) => {
                let is_leaf = matches!(args[2], Val::Int(_) | Val::Leaf(_));
                asm.may_write([values[0], values[1], place, values[2]], is_leaf, slow);
            }
            _ => {
                let other = asm.place_in(bounds, values[2], slow);
                return asm.swap(values, [place, other], slow);
            }
        }
        place
    }
}

impl Assembler<'_> {
    /// Another reader may give a patched array its block at any time, so this is read before the block.
    pub(crate) fn flat_length(&mut self, cell: Value) -> Value {
        self.acquire_at(cell, array::FLAT * WORD)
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
    fn is_unseen(&mut self, array: Value, index: Value) -> Value {
        let cell = self.any_cell(array);
        let unseen = self.load(cell, array::UNSEEN * WORD);
        self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, index, unseen)
    }

    /// 0 if the array is flat, and has no other owner.
    pub(crate) fn obstacles(&mut self, cell: Value) -> Value {
        // The count comes first, since only the last owner may rely on what the cell says.
        let others = self.acquire_at(cell, self.services.shadow as usize);
        let base = self.load(cell, array::BASE * WORD);
        self.builder.ins().bor(others, base)
    }

    /// Goes on with a closed element. One that is unseen is frozen where it lies.
    fn may_copy(&mut self, [array, index, place]: [Value; 3], slow: Block) {
        let (ready, other, element) = (self.next_block(0), self.cold_block(0), self.load(place, 0));
        let is_shared = self.is_shared(element);
        self.branch(is_shared, (ready, &[]), (other, &[]));
        self.switch_to(other);
        self.leave_if_bare(element, ready);
        let (is_unseen, open) = (self.is_unseen(array, index), self.cold_block(0));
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
    fn may_write(&mut self, [array, index, place, new]: [Value; 4], is_leaf: bool, slow: Block) {
        if is_leaf && !self.weighs && self.unshareable_leaves.is_empty() {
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
        let (is_unseen, next) = (self.is_unseen(array, index), self.cold_block(0));
        self.leave_if(is_unseen, ready, &[]);
        if self.weighs {
            let old = self.load(place, 0);
            self.leave_if_leaf(old, next, &[]);
        } else {
            let (is_not_frozen, some) = (self.is_not_frozen(new), self.constant(Word::int(1).0));
            self.leave_if(is_not_frozen, next, &[]);
            let cell = self.any_cell(array);
            self.store(cell, array::WEIGHT * WORD, some);
        }
        self.jump(if self.weighs { slow } else { ready }, &[]);
        self.switch_to(next);
        self.leave_if_leaf(new, ready, &[]);
        self.jump(slow, &[]);
        self.switch_to(ready);
    }

    /// What is known of the elements stays true if both are numbers. So it does if none is in the log, and both are
    /// seen or both unseen.
    fn swap(&mut self, args: &[Value], places: [Value; 2], slow: Block) -> Value {
        let words = places.map(|place| self.load(place, 0));
        let (ready, other) = (self.next_block(0), self.cold_block(0));
        words.into_iter().for_each(|word| self.expect_number(word, other));
        self.jump(ready, &[]);
        self.switch_to(other);
        let cell = self.any_cell(args[0]);
        let (unseen, log) = (self.load(cell, array::UNSEEN * WORD), self.load(cell, array::LOG * WORD));
        self.leave_if(log, slow, &[]);
        let [first, second] = [args[1], args[2]].map(|index| self.builder.ins().isub(index, unseen));
        let sides = self.builder.ins().bxor(first, second);
        let are_apart = self.compare(IntCC::SignedLessThan, sides, 0);
        self.branch(are_apart, (slow, &[]), (ready, &[]));
        self.switch_to(ready);
        (0..2).for_each(|side| self.store(places[side], 0, words[1 - side]));
        self.constant(Word::int(1).0)
    }

    /// See [`Op::Seal`].
    pub(crate) fn seal(&mut self, array: Value, word: Value, record: Option<Record>) -> Value {
        let (same, done) = (self.next_block(0), self.next_block(1));
        if record.is_none() {
            let is_shared = self.is_shared(word);
            self.leave_if(is_shared, done, &[word]);
        }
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
