//! The way to an element of a flat array: a test of the tag, one of the bounds, and an addition. The runtime has
//! the other cases.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, MemFlagsData, Value};
use reknit_core::Symbol;
use reknit_ir::{Access, Word, array};

use crate::assembler::{ANSWER, Assembler, WORD, arg_offset};

const TAG: u64 = Word::tag_of(Symbol::ARRAY);

impl Assembler<'_> {
    /// See [`Op::Element`](reknit_ir::Op::Element).
    pub(crate) fn element(&mut self, access: Access, args: &[Value]) -> Vec<Value> {
        let (array, index, results) = (args[0], args[1], if access == Access::Read { 1 } else { 2 });
        let (slow, done) = (self.cold_block(0), self.next_block(results));
        let is_array = self.has_tag(array, TAG);
        self.leave_unless(is_array, slow, &[]);
        let cell =
            if access == Access::Read { self.cell(array, Symbol::ARRAY, true) } else { self.any_cell(array) };
        // Another reader may give a patched array its block at any time.
        let flat = self.acquire_at(cell, array::FLAT * WORD);
        let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, flat);
        self.leave_unless(is_inside, slow, &[]);
        let block = self.load(cell, array::BLOCK * WORD);
        let place = self.place_in(block, index);
        let found = &[place, array][..results];
        let ready = self.next_block(0);
        match access {
            Access::Read | Access::Peek => self.jump(ready, &[]),
            Access::Copy => {
                let element = self.load(place, 0);
                self.leave_if_closed(element, ready);
                self.jump(slow, &[]);
            }
            Access::Write | Access::WriteToo => {
                self.may_write([array, cell, index, place, args[2]], [ready, slow])
            }
        }
        self.switch_to(ready);
        self.jump(done, found);

        self.switch_to(slow);
        let found = self.ask_for_element(access, args);
        self.jump(done, &found[..results]);
        self.switch_to(done)
    }

    /// The same for reading a lent parameter, which stays as it is during the call. Its length and its block are found
    /// without a branch, so that Cranelift finds them once, before the loop. `empty` is the cell of no elements.
    pub(crate) fn steady_element(&mut self, [array, index]: [Value; 2], empty: u64) -> Value {
        let (slow, done, empty) = (self.cold_block(0), self.next_block(1), self.constant(empty));
        let field = |asm: &mut Self, is_there: Value, cell: Value, field: usize| {
            let flags = MemFlagsData::trusted().with_readonly().with_can_move();
            let cell = asm.builder.ins().select(is_there, cell, empty);
            (cell, asm.builder.ins().load(I64, flags, cell, (field * WORD) as i32))
        };
        let (is_array, cell) = (self.has_tag(array, TAG), self.cell(array, Symbol::ARRAY, true));
        let (cell, base) = field(self, is_array, cell, array::BASE);
        // A patched array may get a block at any time, so only the runtime may look at that.
        let is_flat = self.compare(IntCC::Equal, base, 0);
        let [(_, length), (_, block)] =
            [array::LENGTH, array::BLOCK].map(|at| field(self, is_flat, cell, at));
        let is_inside = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, length);
        self.leave_unless(is_inside, slow, &[]);
        let place = self.place_in(block, index);
        self.jump(done, &[place]);

        self.switch_to(slow);
        let place = self.ask_for_element(Access::Read, &[array, index])[0];
        self.jump(done, &[place]);
        self.switch_to(done)[0]
    }

    fn place_in(&mut self, block: Value, index: Value) -> Value {
        let offset = self.builder.ins().ishl_imm_u(index, i64::from(WORD.ilog2()) - 1);
        self.builder.ins().iadd(block, offset)
    }

    /// The place and the array, from the runtime.
    fn ask_for_element(&mut self, access: Access, args: &[Value]) -> [Value; 2] {
        let access = self.constant(access as u64);
        args.iter().enumerate().for_each(|(position, &arg)| self.set(arg_offset(position), arg));
        self.call_preserving(self.services.element_stub, access);
        [self.get(ANSWER), self.get(arg_offset(0))]
    }

    /// Any word may go where freezing has not come yet. Elsewhere a closed one may, and the array stays as it is, even
    /// frozen, if it has no other owner. Where weights are kept, only a leaf for a leaf leaves them as they are.
    fn may_write(&mut self, [array, cell, index, place, new]: [Value; 5], [ready, slow]: [Block; 2]) {
        let unseen = self.load(cell, array::UNSEEN * WORD);
        let is_unseen = self.builder.ins().icmp(IntCC::SignedGreaterThanOrEqual, index, unseen);
        self.leave_if(is_unseen, ready, &[]);
        // The count comes first, since only the last owner may rely on what the cell says.
        let (others, base) = (self.other_owners(array), self.load(cell, array::BASE * WORD));
        let obstacles = self.builder.ins().bor(others, base);
        self.leave_if(obstacles, slow, &[]);
        if !self.weighs {
            self.leave_if_closed(new, ready);
            return self.jump(slow, &[]);
        }
        let (next, old) = (self.next_block(0), self.load(place, 0));
        self.leave_if_leaf(old, next, &[]);
        self.jump(slow, &[]);
        self.switch_to(next);
        self.leave_if_leaf(new, ready, &[]);
        self.jump(slow, &[]);
    }

    /// See [`Op::Seal`](reknit_ir::Op::Seal).
    pub(crate) fn seal(&mut self, array: Value, word: Value) -> Value {
        let (same, done) = (self.next_block(0), self.next_block(1));
        let is_frozen = self.low_bits(array, Word::FROZEN);
        self.leave_unless(is_frozen, done, &[word]);
        self.leave_if_closed(word, same);
        let frozen = self.ask(self.services.freeze_stub, word);
        self.jump(done, &[frozen]);
        self.switch_to(same);
        self.jump(done, &[word]);
        self.switch_to(done)[0]
    }

    /// See [`Op::Length`](reknit_ir::Op::Length).
    pub(crate) fn length(&mut self, array: Value) -> Value {
        let (done, none) = (self.next_block(1), self.constant(Word::int(-1).0));
        let is_array = self.has_tag(array, TAG);
        self.leave_unless(is_array, done, &[none]);
        let cell = self.any_cell(array);
        let length = self.load(cell, array::LENGTH * WORD);
        self.jump(done, &[length]);
        self.switch_to(done)[0]
    }

    /// See [`Op::CopyAt`](reknit_ir::Op::CopyAt). The element has been found to be closed.
    pub(crate) fn copy_at(&mut self, place: Value) -> Value {
        let element = self.load(place, 0);
        self.add_owner(element);
        element
    }
}
