//! Runs one process and measures it.

use std::ffi::OsString;
use std::io::{self, Read};
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use wait4::Wait4;

pub const TIMEOUT: Duration = Duration::from_secs(60);

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// From the start of the process to its end.
    pub seconds: f64,
    pub cpu_seconds: f64,
    /// The peak resident set, in units of 2^20 bytes.
    pub megabytes: f64,
}

pub struct Finished {
    pub sample: Sample,
    pub succeeded: bool,
    /// Standard output and standard error, as they came.
    pub output: String,
}

/// None if it had to be killed after [`TIMEOUT`].
pub fn run(command: &[OsString]) -> io::Result<Option<Finished>> {
    let (mut reader, writer) = io::pipe()?;
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        sender.send(reader.read_to_end(&mut bytes).map(|_| bytes))
    });
    let started = Instant::now();
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .spawn()?;
    let Ok(bytes) = receiver.recv_timeout(TIMEOUT) else {
        child.kill()?;
        child.wait()?;
        return Ok(None);
    };
    let ended = child.wait4()?;
    let sample = Sample {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        megabytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    let output = String::from_utf8_lossy(&bytes?).into_owned();
    Ok(Some(Finished { sample, succeeded: ended.status.success(), output }))
}
