//! A worker runs on a stack of its own. So its depth does not depend on the calling thread, and a stop
//! can leave machine code, which cannot unwind, by dropping the whole stack.
#![allow(unsafe_code)]

use std::ops::RangeInclusive;
use std::ptr::NonNull;

use corosensei::stack::{DefaultStack, Stack as _};
use corosensei::{Coroutine, CoroutineResult, Yielder};
use reknit_core::{Options, Stop};

use super::Worker;
use crate::sampler::{Activity, Probe, doing};

/// The most that machine code may use, and the least. Only the part that a run reaches takes memory.
const CODE_BYTES: RangeInclusive<u64> = 256 << 10..=16 << 20;
/// For the runtime and the compiler, which machine code calls.
const RUNTIME_BYTES: u64 = 2 << 20;

pub(super) struct Stack {
    memory: DefaultStack,
    code_bytes: u64,
}

// SAFETY: it is only mapped memory, and holds no frame between two runs.
unsafe impl Send for Stack {}

/// The way off a running stack.
#[derive(Clone, Copy)]
pub(super) struct Hatch(NonNull<Yielder<(), Stop>>);

impl Stack {
    /// The stacks of all threads together may take an eighth of the memory.
    pub fn new(options: &Options) -> Option<Stack> {
        let memory = options.max_memory.unwrap_or(u64::MAX).min(crate::address_space());
        let code_bytes = (memory / 8 / options.threads as u64).clamp(*CODE_BYTES.start(), *CODE_BYTES.end());
        Some(Stack { memory: DefaultStack::new((code_bytes + RUNTIME_BYTES) as usize).ok()?, code_bytes })
    }

    pub(super) fn run(&mut self, worker: &mut Worker) -> Result<(), Stop> {
        let (base, _doing) = (self.memory.base().get() as u64, doing(Activity::Runtime));
        // SAFETY: the stack has more than so many bytes above its guard, and is borrowed until this returns.
        unsafe { Probe::with_stack(base - self.code_bytes..base, || self.switch(worker)) }
    }

    fn switch(&mut self, worker: &mut Worker) -> Result<(), Stop> {
        worker.stack.0 = self.code_bytes;
        let body = |yielder: &Yielder<(), Stop>, ()| {
            worker.hatch = Some(Hatch(yielder.into()));
            worker.drive()
        };
        // SAFETY: the coroutine borrows the worker, and has ended or been reset when this returns.
        let mut coroutine = unsafe { Coroutine::with_stack_unchecked(&mut self.memory, body) };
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
