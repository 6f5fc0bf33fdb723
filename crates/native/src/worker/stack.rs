//! A worker runs on a stack of its own. So its depth does not depend on the calling thread, and a stop
//! can leave machine code, which cannot unwind, by dropping the whole stack.
#![allow(unsafe_code)]

use std::ptr::NonNull;

use corosensei::stack::DefaultStack;
use corosensei::{Coroutine, CoroutineResult, Yielder};
use reknit_core::Stop;

use super::Worker;
use crate::jit::MAX_FRAME;

/// What machine code may use. Only the part that a run reaches takes memory.
const CODE_BYTES: u64 = 40 << 20;
/// For the runtime and the compiler, which machine code calls.
const RUNTIME_BYTES: u64 = 4 << 20;
/// An interaction adds at most the frames of an entry and of a function.
const BYTES_PER_INTERACTION: u64 = 2 * MAX_FRAME as u64;

pub(crate) struct Stack(DefaultStack);

// SAFETY: it is only mapped memory, and holds no frame between two runs.
unsafe impl Send for Stack {}

/// The way off a running stack.
#[derive(Clone, Copy)]
pub(super) struct Hatch(NonNull<Yielder<(), Stop>>);

impl Stack {
    pub fn new() -> Option<Stack> {
        DefaultStack::new((CODE_BYTES + RUNTIME_BYTES) as usize).ok().map(Stack)
    }

    /// The interactions that cannot overflow a stack of this depth.
    pub(super) fn room(depth: u64) -> u64 {
        CODE_BYTES.saturating_sub(depth) / BYTES_PER_INTERACTION
    }

    pub(super) fn run(&mut self, worker: &mut Worker) -> Result<(), Stop> {
        let body = |yielder: &Yielder<(), Stop>, ()| {
            worker.hatch = Some(Hatch(yielder.into()));
            worker.drive()
        };
        // SAFETY: the coroutine borrows the worker, and has ended or been reset when this returns.
        let mut coroutine = unsafe { Coroutine::with_stack_unchecked(&mut self.0, body) };
        match coroutine.resume(()) {
            CoroutineResult::Return(result) => result,
            CoroutineResult::Yield(stop) => {
                // SAFETY: the frames are machine code, the services and the driver, none of which holds
                // a lock or anything with a destructor at the points from which a hatch is taken.
                unsafe { coroutine.force_reset() };
                Err(stop)
            }
        }
    }
}

impl Hatch {
    /// Ends [`Stack::run`] with this stop. Only the services call it.
    pub fn leave(self, stop: Stop) -> ! {
        // SAFETY: a service runs on the stack that made the hatch, where the yielder lives.
        unsafe { self.0.as_ref() }.suspend(stop);
        unreachable!("a stack that was left is never resumed")
    }
}
