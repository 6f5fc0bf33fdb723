//! Runs one process and measures it.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc;
use std::time::{Duration, Instant};
use std::{fmt, fs, thread};

use wait4::Wait4;

/// How often a process is held against the caps.
const GLANCE: Duration = Duration::from_millis(100);

/// A process that passes either of these is killed.
#[derive(Clone, Copy, Debug, clap::Args)]
pub struct Caps {
    /// Give up a run after this long
    #[arg(long, value_name = "N", default_value_t = 60)]
    pub max_seconds: u32,
    /// Give up a run that holds more memory than this
    #[arg(long, value_name = "N", default_value_t = 2000)]
    pub max_megabytes: u32,
}

/// The cap that a process has passed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passed {
    Seconds(u32),
    Megabytes(u32),
}

impl fmt::Display for Passed {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Passed::Seconds(cap) => write!(out, "over {cap} s"),
            Passed::Megabytes(cap) => write!(out, "over {cap} MB"),
        }
    }
}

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

pub fn run(command: &[OsString], folder: Option<&Path>, caps: Caps) -> io::Result<Result<Finished, Passed>> {
    let (mut reader, writer) = io::pipe()?;
    let (sender, receiver) = mpsc::channel();
    thread::spawn(move || {
        let mut bytes = Vec::new();
        sender.send(reader.read_to_end(&mut bytes).map(|_| bytes))
    });
    let started = Instant::now();
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .current_dir(folder.unwrap_or(Path::new(".")))
        .stdin(Stdio::null())
        .stdout(writer.try_clone()?)
        .stderr(writer)
        .spawn()?;
    let bytes = loop {
        if let Ok(bytes) = receiver.recv_timeout(GLANCE) {
            break bytes;
        }
        if let Some(passed) = caps.passed(child.id(), started.elapsed()) {
            child.kill()?;
            child.wait()?;
            return Ok(Err(passed));
        }
    };
    let ended = child.wait4()?;
    let sample = Sample {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        megabytes: ended.rusage.maxrss as f64 / f64::from(1 << 20),
    };
    let output = String::from_utf8_lossy(&bytes?).into_owned();
    Ok(Ok(Finished { sample, succeeded: ended.status.success(), output }))
}

impl Caps {
    fn passed(self, process: u32, elapsed: Duration) -> Option<Passed> {
        if elapsed.as_secs() >= self.max_seconds.into() {
            return Some(Passed::Seconds(self.max_seconds));
        }
        // Only Linux tells.
        let status = fs::read_to_string(format!("/proc/{process}/status")).ok()?;
        let kilobytes: u64 = status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()?;
        (kilobytes >> 10 > self.max_megabytes.into()).then_some(Passed::Megabytes(self.max_megabytes))
    }
}
