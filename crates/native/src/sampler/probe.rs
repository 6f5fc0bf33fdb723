//! What a thread tells its signal handler, and the walk over the frames of machine code.
//!
//! Only the thread and its handler touch a probe. The handler may come between any two instructions, so each field is
//! an atomic, and the handler neither allocates nor waits.
#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, offset_of};
use std::ops::Range;
use std::ptr::with_exposed_provenance;
use std::sync::Mutex;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU8, AtomicU64};

use reknit_core::{Span, Symbol};
use reknit_ir::Word;

use super::{Activity, Step};
use crate::memory::WORD;
use crate::sync::lock;

/// The different addresses that a sample keeps.
const ADDRESSES: usize = 32;
/// The frames that it looks at.
const FRAMES: usize = 4096;
/// The samples that wait to be drained. Any more count for the last.
const WAITING: usize = 128;
/// For an agent or a rule that is not there.
const NONE: u64 = u64::MAX;

thread_local! {
    // It is a constant without a destructor, so reaching it runs no code.
    static PROBE: Probe = const { Probe::new() };
}

/// The state of a thread at one sample.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Moment {
    pub activity: Activity,
    pub copied: Option<Symbol>,
    /// The agent of the running task, and the number of its cause.
    pub task: Option<Symbol>,
    pub cause: u8,
    /// What the interpreter is at.
    pub step: Option<Step>,
    /// Innermost first.
    addresses: [u64; ADDRESSES],
    count: usize,
}

/// Where a signal has interrupted its thread.
#[derive(Clone, Copy, Default)]
pub(super) struct Registers {
    pub instruction: u64,
    pub frame: u64,
    /// The place of the return address, if the function has no frame at this instruction.
    pub unframed: Option<u64>,
}

pub(crate) struct Probe {
    /// The frame of the [`trampoline`] that is running, or 0, and its activity.
    frame: AtomicU64,
    service: AtomicU8,
    /// [`Activity::Rules`] while the worker is in machine code or in one of its services.
    activity: AtomicU8,
    cause: AtomicU8,
    task: AtomicU64,
    agent: AtomicU64,
    rule: AtomicU64,
    /// Mapped memory that holds the frames of machine code, or else an empty range.
    stack: [AtomicU64; 2],
    /// The thread's clock at its last sample.
    clock: AtomicU64,
    moments: ManuallyDrop<Mutex<Vec<(Moment, u64)>>>,
}

/// Goes back to the activity before when it is dropped.
pub(crate) struct Doing(u8);

/// Names the thread's activity for a while.
pub(crate) fn doing(activity: Activity) -> Doing {
    Probe::with(|probe| {
        let before = Doing(probe.activity.load(Relaxed));
        probe.set_activity(activity);
        before
    })
}

impl Drop for Doing {
    fn drop(&mut self) {
        Probe::with(|probe| probe.activity.store(self.0, Relaxed));
    }
}

fn activity(number: &AtomicU8) -> Activity {
    use Activity::{Compiling, Copying, Dropping, Primitive, Printing, Reading, Rules, Runtime, Waiting};
    let all = [Reading, Printing, Compiling, Waiting, Rules, Copying, Dropping, Primitive, Runtime];
    let number = number.load(Relaxed);
    all.into_iter().find(|&activity| activity as u8 == number).unwrap_or(Runtime)
}

fn symbol(word: &AtomicU64) -> Option<Symbol> {
    Some(word.load(Relaxed)).filter(|&word| word != NONE).map(|word| Word(word).symbol())
}

impl Moment {
    pub fn addresses(&self) -> &[u64] {
        &self.addresses[..self.count]
    }
}

impl Probe {
    pub const FRAME: usize = offset_of!(Probe, frame);
    pub const SERVICE: usize = offset_of!(Probe, service);

    const fn new() -> Probe {
        Probe {
            frame: AtomicU64::new(0),
            service: AtomicU8::new(0),
            activity: AtomicU8::new(Activity::Reading as u8),
            cause: AtomicU8::new(0),
            task: AtomicU64::new(NONE),
            agent: AtomicU64::new(NONE),
            rule: AtomicU64::new(NONE),
            stack: [AtomicU64::new(0), AtomicU64::new(0)],
            clock: AtomicU64::new(0),
            moments: ManuallyDrop::new(Mutex::new(Vec::new())),
        }
    }

    /// That of the calling thread.
    #[inline]
    pub fn with<T>(look: impl FnOnce(&Probe) -> T) -> T {
        PROBE.with(look)
    }

    #[inline]
    pub fn set_activity(&self, activity: Activity) {
        self.activity.store(activity as u8, Relaxed);
    }

    #[inline]
    pub fn set_task(&self, agent: Option<Word>, cause: u8) {
        self.task.store(agent.map_or(NONE, |agent| agent.0), Relaxed);
        self.cause.store(cause, Relaxed);
    }

    #[inline]
    pub fn set_step(&self, step: Option<Step>) {
        let rule = step.and_then(|step| step.rule);
        self.rule
            .store(rule.map_or(NONE, |rule| u64::from(rule.file) << 32 | u64::from(rule.start)), Relaxed);
        self.agent.store(step.map_or(NONE, |step| Word::agent(step.agent, 0).0), Relaxed);
    }

    /// Lets samples read these addresses while `work` runs.
    ///
    /// # Safety
    /// They must stay mapped and readable for that long.
    pub unsafe fn with_stack<T>(stack: Range<u64>, work: impl FnOnce() -> T) -> T {
        struct Close;
        impl Drop for Close {
            fn drop(&mut self) {
                Probe::with(|probe| {
                    probe.stack[1].swap(0, Acquire);
                    // A stop leaves the stack in the middle of a service.
                    probe.frame.store(0, Relaxed);
                    probe.set_step(None);
                    probe.set_task(None, 0);
                });
            }
        }
        Probe::with(|probe| {
            probe.stack[0].store(stack.start, Relaxed);
            probe.stack[1].store(stack.end, Release);
        });
        let _close = Close;
        work()
    }

    fn read_stack(&self, address: u64) -> Option<u64> {
        let end = self.stack[1].load(Acquire);
        let is_inside = (self.stack[0].load(Relaxed)..end.saturating_sub(WORD - 1)).contains(&address);
        // SAFETY: the word is aligned, and in the range that `with_stack` was promised. It is this thread's own stack,
        // so nothing writes it meanwhile, and any bits will do.
        (is_inside && address.is_multiple_of(WORD))
            .then(|| unsafe { with_exposed_provenance::<u64>(address as usize).read_volatile() })
    }

    /// An address in each call instruction, from a frame outwards. A frame starts with that of its caller and the return
    /// address, on both architectures. Past the last frame of machine code the words may be anything.
    fn calls(&self, mut frame: u64) -> impl Iterator<Item = u64> {
        let next = move || {
            let (outer, address) = (self.read_stack(frame)?, self.read_stack(frame + WORD)?);
            frame = if outer > frame { outer } else { 0 };
            Some(address.wrapping_sub(1))
        };
        std::iter::from_fn(next).take(FRAMES)
    }

    /// The calls that led to the running service.
    pub fn callers(&self) -> impl Iterator<Item = u64> {
        self.calls(self.frame.load(Relaxed))
    }

    fn moment(&self, registers: Registers) -> Moment {
        let place = |bits: u64| Span { file: (bits >> 32) as u32, start: bits as u32, end: bits as u32 };
        let rule = Some(self.rule.load(Relaxed)).filter(|&bits| bits != NONE).map(place);
        let mut moment = Moment {
            activity: activity(&self.activity),
            copied: None,
            task: symbol(&self.task),
            cause: self.cause.load(Relaxed),
            step: symbol(&self.agent).map(|agent| Step { agent, rule }),
            addresses: [0; ADDRESSES],
            count: 0,
        };
        let (innermost, frame) = match (moment.activity, self.frame.load(Relaxed)) {
            (Activity::Rules, 0) => {
                let caller = registers.unframed.and_then(|place| self.read_stack(place));
                (
                    [Some(registers.instruction), caller.map(|address| address.wrapping_sub(1))],
                    registers.frame,
                )
            }
            (Activity::Rules, frame) => {
                moment.activity = activity(&self.service);
                ([None; 2], frame)
            }
            _ => return moment,
        };
        for address in innermost.into_iter().flatten().chain(self.calls(frame)) {
            if moment.count == ADDRESSES {
                break;
            } else if !moment.addresses().contains(&address) {
                moment.addresses[moment.count] = address;
                moment.count += 1;
            }
        }
        moment
    }

    /// Gives the time since the last sample to what the thread is doing. It may be called from a signal handler.
    pub(super) fn note_time(&self, clock: u64, registers: Registers) {
        // If the thread was interrupted at its list, the time is left for the next sample.
        let Ok(mut moments) = self.moments.try_lock() else { return };
        let (moment, time) = (self.moment(registers), clock.saturating_sub(self.clock.swap(clock, Relaxed)));
        if moments.len() < moments.capacity() && moments.last().is_none_or(|last| last.0 != moment) {
            moments.push((moment, time));
        } else if let Some((_, total)) = moments.iter_mut().rfind(|(moment, _)| moment.copied.is_none()) {
            *total += time;
        }
    }

    /// Gives copied bytes to what the thread is doing, which is in the runtime.
    pub fn note_copy(&self, symbol: Symbol, bytes: u64) {
        let mut moments = lock(&self.moments);
        moments.reserve(WAITING);
        moments.push((Moment { copied: Some(symbol), ..self.moment(Registers::default()) }, bytes));
    }

    pub(super) fn open(&self) {
        lock(&self.moments).reserve(WAITING);
    }

    pub(super) fn close(&self) {
        *lock(&self.moments) = Vec::new();
    }

    pub(super) fn drain(&self, take: impl FnOnce(std::vec::Drain<(Moment, u64)>)) {
        let mut moments = lock(&self.moments);
        if !moments.is_empty() {
            take(moments.drain(..));
        }
    }
}

/// The address of a function that calls a service with the same arguments, and tells the probe of its frame meanwhile.
/// Rust's own code need not keep frame pointers, so the walk could not start without it. The first argument of the
/// service must point to a structure that has the address of the thread's probe at `$offset`.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
macro_rules! trampoline {
    ($service:ident, $activity:expr, $offset:expr) => {{
        // SAFETY: it keeps the C convention: it changes only scratch registers that hold no argument and no result,
        // and keeps the stack aligned. No service has an argument on the stack. The two stores are to atomics of the
        // probe, which lives as long as the thread.
        #[unsafe(naked)]
        extern "C" fn trampoline() {
            #[cfg(target_arch = "x86_64")]
            std::arch::naked_asm!(
                "push rbp",
                "mov rbp, rsp",
                "mov rax, [rdi + {probe}]",
                "push rax",
                "push rax",
                "mov byte ptr [rax + {kind}], {activity}",
                "mov [rax + {frame}], rbp",
                "call {service}",
                "mov rcx, [rsp]",
                "mov qword ptr [rcx + {frame}], 0",
                "leave",
                "ret",
                probe = const $offset,
                kind = const $crate::sampler::Probe::SERVICE,
                frame = const $crate::sampler::Probe::FRAME,
                activity = const $activity as u8,
                service = sym $service,
            );
            #[cfg(target_arch = "aarch64")]
            std::arch::naked_asm!(
                "stp x29, x30, [sp, #-32]!",
                "mov x29, sp",
                "ldr x9, [x0, #{probe}]",
                "str x9, [sp, #16]",
                "mov w10, #{activity}",
                "strb w10, [x9, #{kind}]",
                "str x29, [x9, #{frame}]",
                "bl {service}",
                "ldr x9, [sp, #16]",
                "str xzr, [x9, #{frame}]",
                "ldp x29, x30, [sp], #32",
                "ret",
                probe = const $offset,
                kind = const $crate::sampler::Probe::SERVICE,
                frame = const $crate::sampler::Probe::FRAME,
                activity = const $activity as u8,
                service = sym $service,
            );
        }
        trampoline as *const ()
    }};
}

/// No sampler starts here.
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
macro_rules! trampoline {
    ($service:ident, $activity:expr, $offset:expr) => {{
        _ = ($activity, $offset, $crate::sampler::Probe::SERVICE, $crate::sampler::Probe::FRAME);
        $service as *const ()
    }};
}

pub(crate) use trampoline;
