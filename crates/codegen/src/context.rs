//! The data that machine code shares with the runtime.

use std::sync::atomic::AtomicU64;

use reknit_core::MAX_PORTS;
use reknit_ir::{MAX_RESULTS, Word};

/// The arguments that travel in registers.
pub const REGISTER_ARGS: usize = 5;
/// The results that do. Beside the meter, Cranelift has only five registers for them on AArch64.
pub(crate) const REGISTER_RESULTS: usize = if cfg!(target_arch = "aarch64") { 5 } else { MAX_RESULTS };
/// The most arguments of a function, or operands of a snapshot.
pub const MAX_ARGS: usize = 3 * MAX_PORTS;

/// Two counts in the one register that machine code passes along, so that one addition keeps both.
///
/// The low half rises with each interaction, and the quantum is over when its top bit is set. The high half
/// is the words of the heap that were taken, less those that were given back.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Meter(pub u64);

impl Meter {
    const DUE: u32 = 1 << 31;

    /// A meter that is due after so many interactions.
    pub fn with_fuel(interactions: u32) -> Meter {
        Meter((Meter::DUE - interactions).into())
    }

    /// Whether the quantum is over.
    pub fn is_due(self) -> bool {
        self.0 as u32 >= Meter::DUE
    }

    /// The interactions and the words that have been added since an earlier reading.
    pub fn since(self, earlier: Meter) -> (u64, i64) {
        let change = self.0.wrapping_sub(earlier.0);
        ((change as u32).into(), change as i64 >> u32::BITS)
    }

    /// What to add for so many interactions and words.
    pub const fn step(interactions: u32, words: i64) -> i64 {
        (words << u32::BITS) + interactions as i64
    }
}

/// The state of one worker.
#[repr(C)]
pub struct Context {
    /// Machine code has it in a register, and stores it here before it asks the runtime.
    pub meter: Meter,
    /// The number of the function that was last called, or of the snapshot that is bailed with.
    pub callee: u64,
    /// Not 0 while other workers may hold ends of this one's wires, or own its frozen terms too.
    pub shared: u64,
    /// The address of an [`Entry`] for each symbol.
    pub entries: u64,
    /// The interactions that the meter does not have.
    pub count: i64,
    /// The change in live bytes that the meter does not have. When memory is counted, it has none.
    pub live: i64,
    /// The bytes of the cells that were frozen since this was last taken.
    pub frozen: u64,
    /// Cells taken, when memory is counted.
    pub allocations: u64,
    /// Ports written, when memory is counted.
    pub stores: u64,
    /// The highest value of `live` plus the depth of the stack, when memory is counted.
    pub peak: i64,
    /// The stack pointer on entering machine code.
    pub stack_base: u64,
    /// A function with a large frame does not start below this.
    pub stack_limit: u64,
    /// The first argument of each service.
    pub owner: u64,
    /// The argument and the result of a stub that keeps every register, or the second result of a service.
    pub answer: Word,
    /// By size in words, the first free cell or 0. A free cell starts with the address of the next.
    pub free: [u64; MAX_PORTS + 1],
    /// The arguments of a call, the operands of a snapshot, or the results of either, by position.
    pub args: [Word; MAX_ARGS],
}

impl Default for Context {
    fn default() -> Self {
        Context {
            meter: Meter::default(),
            callee: 0,
            shared: 0,
            entries: 0,
            count: 0,
            live: 0,
            frozen: 0,
            allocations: 0,
            stores: 0,
            peak: 0,
            stack_base: 0,
            stack_limit: 0,
            owner: 0,
            answer: Word(0),
            free: [0; MAX_PORTS + 1],
            args: [Word(0); MAX_ARGS],
        }
    }
}

/// What machine code knows of one symbol.
#[repr(C)]
pub struct Entry {
    /// Runs a pair. Takes the partner, then the agent.
    pub code: AtomicU64,
    /// Of two agents, the one with the higher priority runs the rule.
    pub priority: u32,
    /// Not 0 if [any wildcard takes it](reknit_ir::is_plain).
    pub is_plain: u32,
    /// The size of its ports, or 0 if it cannot be frozen.
    pub port_bytes: u32,
    /// The size of its cell.
    pub cell_bytes: u32,
}
