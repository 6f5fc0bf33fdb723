//! Work without the interpreter's lock, which Ctrl-C or a clock can stop.

use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};
use std::{panic, thread};

use pyo3::prelude::*;
use reknit::Interrupter;

const SIGNAL_PERIOD: Duration = Duration::from_millis(20);
/// As much as the command has for its main thread.
const STACK_BYTES: usize = 8 << 20;

/// Why work was asked to stop.
pub enum Request {
    /// A signal's handler raised this.
    Signal(PyErr),
    Deadline,
}

/// Python handles signals only on its main thread, so the caller watches for them while another thread works.
pub fn watched<T: Send>(
    py: Python<'_>,
    interrupter: &Interrupter,
    limit: Option<Duration>,
    work: impl FnOnce() -> T + Send,
) -> PyResult<(T, Option<Request>)> {
    let (started, (alive, ended)) = (Instant::now(), mpsc::channel::<()>());
    let ended = Mutex::new(ended);
    let is_running = || {
        ended
            .lock()
            .is_ok_and(|ended| ended.recv_timeout(SIGNAL_PERIOD) == Err(mpsc::RecvTimeoutError::Timeout))
    };
    thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            let _alive = alive;
            work()
        })?;
        let mut request = None;
        while py.detach(is_running) {
            let is_late = request.is_none() && limit.is_some_and(|limit| started.elapsed() >= limit);
            if let Some(new) =
                py.check_signals().err().map(Request::Signal).or(is_late.then_some(Request::Deadline))
            {
                request = Some(new);
                interrupter.interrupt();
            }
        }
        Ok((worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload)), request))
    })
}
