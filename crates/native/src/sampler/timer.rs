//! A signal to one thread whenever it has used some more of a processor. A thread that waits gets none.
#![allow(unsafe_code)]

use std::io;

use super::probe::Registers;
use super::{Probe, Sampler};

/// Samples the thread that started it, until it is dropped.
pub struct Timer {
    sampler: Sampler,
    /// It cannot be sent to another thread.
    alarm: Option<system::Alarm>,
}

impl Timer {
    pub(super) fn start(sampler: Sampler) -> io::Result<Timer> {
        Probe::with(|probe| {
            probe.open();
            probe.note_time(system::clock(), Registers::default());
        });
        let mut timer = Timer { sampler, alarm: None };
        timer.alarm = Some(system::Alarm::set()?);
        Ok(timer)
    }
}

impl Drop for Timer {
    fn drop(&mut self) {
        self.alarm = None;
        Probe::with(|probe| probe.note_time(system::clock(), Registers::default()));
        self.sampler.drain();
        Probe::with(Probe::close);
    }
}

#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64")))]
mod system {
    use std::ffi::{c_int, c_void};
    use std::io;
    use std::mem::zeroed;
    use std::ptr::null_mut;

    use super::{Probe, Registers};

    /// The system looks at the clock once in each of its own ticks, which are commonly 1 to 4 ms apart.
    const PERIOD: libc::timespec = libc::timespec { tv_sec: 0, tv_nsec: 1_000_000 };

    pub struct Alarm(libc::timer_t);

    fn check(result: c_int) -> io::Result<()> {
        if result == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    }

    /// The nanoseconds that the thread has run.
    pub fn clock() -> u64 {
        let mut now = libc::timespec { tv_sec: 0, tv_nsec: 0 };
        // SAFETY: it only writes `now`. POSIX allows it in a handler, and with this clock it leaves `errno` alone.
        unsafe { libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut now) };
        now.tv_sec as u64 * 1_000_000_000 + now.tv_nsec as u64
    }

    impl Alarm {
        pub fn set() -> io::Result<Alarm> {
            // SAFETY: zeroes are valid for these C structures, and each call only uses its arguments while it runs. The
            // handler has the signature that `SA_SIGINFO` asks for, and is never taken away, so a late signal is harmless.
            unsafe {
                let mut action: libc::sigaction = zeroed();
                action.sa_sigaction = handle as *const () as usize;
                action.sa_flags = libc::SA_SIGINFO | libc::SA_RESTART;
                check(libc::sigaction(libc::SIGPROF, &action, null_mut()))?;
                // The mask is inherited from the parent process.
                let mut signals: libc::sigset_t = zeroed();
                libc::sigaddset(&mut signals, libc::SIGPROF);
                libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, null_mut());

                let (mut event, mut timer): (libc::sigevent, _) = (zeroed(), null_mut());
                (event.sigev_notify, event.sigev_signo) = (libc::SIGEV_THREAD_ID, libc::SIGPROF);
                event.sigev_notify_thread_id = rustix::thread::gettid().as_raw_nonzero().get();
                check(libc::timer_create(libc::CLOCK_THREAD_CPUTIME_ID, &mut event, &mut timer))?;
                let (alarm, times) =
                    (Alarm(timer), libc::itimerspec { it_interval: PERIOD, it_value: PERIOD });
                check(libc::timer_settime(timer, 0, &times, null_mut())).map(|()| alarm)
            }
        }
    }

    impl Drop for Alarm {
        fn drop(&mut self) {
            // SAFETY: the timer was created, and is deleted only here.
            unsafe { libc::timer_delete(self.0) };
        }
    }

    extern "C" fn handle(_: c_int, _: *mut libc::siginfo_t, context: *mut c_void) {
        // SAFETY: with `SA_SIGINFO` the system passes the state of the interrupted thread, for as long as this runs.
        let state = unsafe { &(*context.cast::<libc::ucontext_t>()).uc_mcontext };
        Probe::with(|probe| probe.note_time(clock(), registers(state)));
    }

    #[cfg(target_arch = "x86_64")]
    fn registers(state: &libc::mcontext_t) -> Registers {
        const PUSH_RBP: u8 = 0x55;
        const RET: u8 = 0xc3;
        let [instruction, frame, stack] = [libc::REG_RIP, libc::REG_RBP, libc::REG_RSP]
            .map(|register| state.gregs[register as usize] as u64);
        // SAFETY: the thread was about to run this byte, and neither the loader nor `jit/pages.rs` maps code unreadable.
        let opcode = unsafe { std::ptr::with_exposed_provenance::<u8>(instruction as usize).read_volatile() };
        Registers { instruction, frame, unframed: matches!(opcode, PUSH_RBP | RET).then_some(stack) }
    }

    #[cfg(target_arch = "aarch64")]
    fn registers(state: &libc::mcontext_t) -> Registers {
        Registers { instruction: state.pc, frame: state.regs[29], unframed: None }
    }
}

#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64"))))]
mod system {
    pub enum Alarm {}

    pub fn clock() -> u64 {
        0
    }

    impl Alarm {
        pub fn set() -> std::io::Result<Alarm> {
            Err(std::io::Error::other("that takes Linux on x86-64 or AArch64"))
        }
    }
}
