//! The data that machine code shares with the runtime.

use std::sync::atomic::AtomicU64;

use reknit_core::MAX_PORTS;
use reknit_ir::Word;

/// The arguments that travel in registers.
pub const REGISTER_ARGS: usize = 5;
/// The most arguments of a function.
pub const MAX_ARGS: usize = 32;
/// Where [`Context::callee`] has the version.
pub const VERSION_SHIFT: u32 = 48;

/// The state of one worker.
#[repr(C)]
pub struct Context {
    /// A function misses when the count has reached this.
    pub limit: u64,
    /// The worker's interactions. Machine code has it in a register, and stores it before a miss.
    pub count: u64,
    /// What missed: the address of its slot, and above that its version, 0 if it has no code.
    pub callee: u64,
    /// Not 0 while other workers may hold ends of this one's wires.
    pub shared: u64,
    /// The address of an [`Entry`] for each symbol.
    pub entries: u64,
    /// The agents that went to wait in a wire, less the pairs that linking made.
    pub blocked: i64,
    /// Cells taken. This and the next three are only kept up when memory is counted.
    pub allocations: u64,
    /// The change in live bytes.
    pub live: i64,
    /// The highest value of `live` plus the depth of the stack.
    pub peak: i64,
    /// The stack pointer on entering machine code.
    pub stack_base: u64,
    /// The first argument of each service.
    pub owner: u64,
    /// The arguments of a call, by position.
    pub args: [Word; MAX_ARGS],
    /// By size in words, the first free cell or 0. A free cell starts with the address of the next.
    pub free: [u64; MAX_PORTS + 1],
}

impl Default for Context {
    fn default() -> Self {
        Context {
            limit: 0,
            count: 0,
            callee: 0,
            shared: 0,
            entries: 0,
            blocked: 0,
            allocations: 0,
            live: 0,
            peak: 0,
            stack_base: 0,
            owner: 0,
            args: [Word(0); MAX_ARGS],
            free: [0; MAX_PORTS + 1],
        }
    }
}

/// The start of a slot, where callers find a function's code. The code may be replaced at any time.
#[repr(C)]
pub struct Target {
    /// The function, or the miss stub.
    pub code: AtomicU64,
    /// The code for a call whose partner is an open wire, or 0.
    pub block: AtomicU64,
}

/// How linking runs a pair with an agent of one symbol.
#[repr(C)]
pub struct Entry {
    /// Takes the partner, then the agent.
    pub code: AtomicU64,
    /// Of two agents, the one with the higher priority runs the rule.
    pub priority: u64,
}
