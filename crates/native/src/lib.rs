//! The native engine. It interprets a rule's plan until the rule is hot, and then runs machine code.
//!
//! # Safety
//!
//! Every `unsafe` block here rests on one invariant: **a word is owned by exactly one port, pair,
//! register or handle, and its cell is alive**. There are two exceptions. A wire has two words, and
//! `net/wire.rs` says which of them frees the cell. A frozen cell has any number, which
//! `memory/owners.rs` counts, and is not written while it has more than one.
//!
//! Rules keep the invariant because they are linear, which the front end checks, and because plans
//! and machine code move words as the rules say. So the engine must only be given checked rules and
//! nets, and handles that it returned and that are not used up. The `reknit` crate sees to that, and
//! is the only supported caller.

mod emit;
mod engine;
mod jit;
mod memory;
mod net;
mod sampler;
mod sync;
mod tuning;
mod worker;

pub use emit::{Emit, emit, foresee_slow_paths};
pub use engine::NativeEngine;
pub use reknit_ir::SlowPath;
pub use sampler::{Activity, Authored, Sample, Sampler, Step, Timer};
pub use tuning::Tuning;

/// The bytes that the process may map, used or not.
fn address_space() -> u64 {
    #[cfg(target_os = "linux")]
    {
        use rustix::process::{Resource, getrlimit};
        // Every private mapping that can be written counts as data.
        let limit = |resource| getrlimit(resource).current.unwrap_or(u64::MAX);
        limit(Resource::As).min(limit(Resource::Data))
    }
    #[cfg(not(target_os = "linux"))]
    u64::MAX
}
