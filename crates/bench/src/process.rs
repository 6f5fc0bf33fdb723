//! Runs one process and measures it.

use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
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
    pub output: String,
    pub errors: String,
}

/// What all the commands for one program run with.
#[derive(Default)]
pub struct Setting {
    /// Where they run, if that matters.
    pub folder: Option<PathBuf>,
    /// Their standard input.
    pub input: Option<PathBuf>,
    /// Whether standard output is kept as its [`digest`].
    pub is_digested: bool,
    /// The exit status that counts as a success.
    pub status: i32,
}

fn whole(mut reader: impl Read) -> io::Result<String> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// One line that stands for a whole output: its first, and a hash of any others. Keeping them would raise the
/// peak of memory that is reported for each later process.
pub fn digest(reader: impl Read) -> io::Result<String> {
    let (mut reader, mut first) = (BufReader::new(reader), Vec::new());
    reader.read_until(b'\n', &mut first)?;
    let first = String::from_utf8_lossy(first.trim_ascii());
    // FNV-1a, which gives the same on every machine, and wherever a read ends.
    let (mut hash, mut count) = (0xcbf2_9ce4_8422_2325_u64, 0_u64);
    for byte in reader.bytes() {
        hash = (hash ^ u64::from(byte?)).wrapping_mul(0x100_0000_01b3);
        count += 1;
    }
    Ok(if count == 0 { first.into_owned() } else { format!("{first} and {count} bytes, hash {hash:016x}") })
}

pub fn run(command: &[OsString], setting: &Setting, caps: Caps) -> io::Result<Result<Finished, Passed>> {
    let ((output, output_end), (errors, errors_end)) = (io::pipe()?, io::pipe()?);
    let (sender, receiver) = mpsc::channel();
    let (errors, is_digested) = (thread::spawn(|| whole(errors)), setting.is_digested);
    thread::spawn(move || sender.send(if is_digested { digest(output) } else { whole(output) }));
    let input = setting.input.as_ref().map(fs::File::open).transpose()?;
    let started = Instant::now();
    let mut child = Command::new(&command[0])
        .args(&command[1..])
        .current_dir(setting.folder.as_deref().unwrap_or(Path::new(".")))
        .stdin(input.map_or_else(Stdio::null, Stdio::from))
        .stdout(output_end)
        .stderr(errors_end)
        .spawn()?;
    let output = loop {
        if let Ok(output) = receiver.recv_timeout(GLANCE) {
            break output;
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
    let errors = errors.join().expect("reading does not panic")?;
    Ok(Ok(Finished {
        sample,
        succeeded: ended.status.code() == Some(setting.status),
        output: output?,
        errors,
    }))
}

/// Two runs at once, with the mean of their times.
pub fn run_twice(
    command: &[OsString],
    setting: &Setting,
    caps: Caps,
) -> io::Result<Result<Finished, Passed>> {
    let (first, second) = thread::scope(|scope| {
        let second = scope.spawn(|| run(command, setting, caps));
        (run(command, setting, caps), second.join().expect("a run does not panic"))
    });
    let second = second?;
    Ok(first?.and_then(|mut first| {
        first.sample.seconds = first.sample.seconds.midpoint(second?.sample.seconds);
        Ok(first)
    }))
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
