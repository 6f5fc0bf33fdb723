//! What machine code needs of the runtime.

use reknit_ir::{Callee, Word};

/// The addresses that machine code calls. All but the stubs are C functions whose first argument is
/// [`Context::owner`](crate::Context::owner).
#[derive(Clone, Copy, Debug, Default)]
pub struct Services {
    /// Deals with the call in the context. Returns code to run on the context's arguments, or 0 if the
    /// results are there in their stead.
    pub miss: u64,
    /// The same for a snapshot. Always returns 0.
    pub bail: u64,
    /// [`Op::Copy`](reknit_ir::Op::Copy). Returns one copy, and answers with the other.
    pub copy: u64,
    /// [`Op::Wait`](reknit_ir::Op::Wait).
    pub wait: u64,
    /// [`Op::Ready`](reknit_ir::Op::Ready). Takes the symbol's index; the inputs are the context's arguments.
    pub ready: u64,
    /// The same for [`Op::Primitive`](reknit_ir::Op::Primitive), whose outputs come back there.
    pub primitive: u64,
    /// [`Op::Keys`](reknit_ir::Op::Keys) for one word, and for two.
    pub hash: u64,
    /// See [`Services::hash`].
    pub order: u64,
    /// Takes a bound other than 0 as a word, and returns a word.
    pub rand: u64,
    /// Takes the number of a formula, whether its operands are floats, and two of them. Returns the result, or
    /// [`Word::EMPTY`](reknit_ir::Word::EMPTY) for an integer that does not exist.
    pub formula: u64,
    /// Takes the number of a source and an `ArithmeticKind`. Never returns.
    pub fault: u64,
    /// [`Stub::Miss`].
    pub miss_stub: u64,
    /// [`Stub::Bail`].
    pub bail_stub: u64,
    /// [`Stub::Pause`].
    pub pause_stub: u64,
    /// [`Stub::Link`].
    pub link_stub: u64,
    /// Takes a size in words, and fills that free list. This and all that follow keep every register, as
    /// [`Stub::Preserving`] does.
    pub refill_stub: u64,
    /// Answers with the [settled](reknit_ir::Settle) word. [`Context::callee`](crate::Context::callee) has the snapshot.
    pub settle_stub: u64,
    /// Answers with the word frozen, or else as it is without its filled wires.
    pub freeze_stub: u64,
    /// [`Op::Release`](reknit_ir::Op::Release) of a frozen word.
    pub release_stub: u64,
    /// [`Op::Erase`](reknit_ir::Op::Erase).
    pub erase_stub: u64,
    /// [`Op::Element`](reknit_ir::Op::Element). Takes the access, and answers with the place. The operands are the
    /// context's arguments. The array comes back there, with the three words of its view. Any other number stands for
    /// [`Op::Swap`](reknit_ir::Op::Swap), which answers with 0 or with some place.
    pub element_stub: u64,
    /// Answers with the word of a float that must be boxed.
    pub box_stub: u64,
    /// Uses up such a word, and answers with the float.
    pub unbox_stub: u64,
    /// The same for one that is lent.
    pub read_box_stub: u64,
    /// [`Services::freeze_stub`] for code that has unshareable leaves.
    pub freeze_any_stub: u64,
    /// The same for [`Services::erase_stub`].
    pub erase_any_stub: u64,
    /// And for [`Services::element_stub`].
    pub element_any_stub: u64,
    /// How many bytes after a frozen cell its number of other owners is. Its size is as far after that.
    pub shadow: u32,
}

/// Code that does not come from rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stub {
    /// A C function of a context, some code and two words, which calls the code on the words.
    Enter,
    /// Stands in for any function, and goes on to [`Stub::Pause`].
    Miss,
    /// Ends any function with [`Services::miss`]. The meter and the arguments are in the context.
    Pause,
    /// The same with [`Services::bail`].
    Bail,
    /// [`Callee::LINK`].
    Link,
    /// Calls this C function on [`Context::answer`](crate::Context::answer), leaves its result there, and keeps
    /// every register.
    Preserving(u64),
    /// Freezes a simple term, and leaves others to this stub. It counts no interactions.
    Freeze(u64),
    /// The same for erasing and releasing.
    Drop(u64),
    /// The same for a write that must copy its array. It needs [`Services::release_stub`], and counts no allocations.
    Fork(u64),
}

/// Tells where things are.
pub trait Linker {
    /// The address of the word that holds the callee's code, or [`Stub::Miss`]. It may change at any time.
    fn slot(&mut self, callee: Callee) -> u64;
    /// An address at which these words stay for as long as the code.
    fn table(&mut self, words: Box<[Word]>) -> u64;

    /// The number that the function's first source has among all.
    fn first_source(&self) -> u32;
    /// The same for its first snapshot.
    fn first_snapshot(&self) -> u32;
}
