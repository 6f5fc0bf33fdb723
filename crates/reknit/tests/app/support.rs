//! Running the binary, and the programs that several tests share.

use std::io::Write;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::thread;
use std::time::{Duration, Instant};

pub const BINARY: &str = env!("CARGO_BIN_EXE_reknit");
pub const ENGINES: [&str; 2] = ["native", "reference"];

/// Only a hang takes this long.
pub const PATIENCE: Duration = Duration::from_secs(60);

pub const INC: &str = "inc(r) >< (int n) => r ~ n + 1;\n";
/// `spin() ~ Z` never ends and never grows.
pub const SPIN: &str = "spin() >< Z => spin() ~ Z;\n";
/// `grow(Z) ~ Z` never ends and fills the heap with `Brick`.
pub const GROW: &str = "grow(wall) >< Z => grow(Brick(wall, 1, 2, 3, 4, 5, 6, 7)) ~ Z;\n";
/// `down(r) ~ n` makes the list from n down to 1.
pub const DOWN: &str = "down(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, down(w) ~ n - 1;\n";

#[derive(Debug)]
pub struct Ran {
    pub status: i32,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, 0, "{self:?}");
        self.out
    }

    #[track_caller]
    pub fn fails(&self, status: i32, message: &str) {
        assert!(self.status == status && self.err.contains(message), "not {status}, `{message}`: {self:?}");
    }

    /// The lines of `--stats=json`.
    pub fn stats(&self) -> Vec<serde_json::Value> {
        let lines = self.err.lines().filter(|line| line.starts_with('{'));
        lines.map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// Waits for a child, and kills one that hangs.
#[track_caller]
pub fn ended(child: &mut Child) -> ExitStatus {
    let deadline = Instant::now() + PATIENCE;
    while Instant::now() < deadline {
        if let Some(status) = child.try_wait().unwrap() {
            return status;
        }
        thread::sleep(Duration::from_millis(5));
    }
    let _ = child.kill().and_then(|()| child.wait());
    panic!("the process did not end");
}

pub fn feed(command: &mut Command, input: &str) -> Ran {
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // A command that refuses its flags reads nothing.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let status = output.status.code().unwrap_or_else(|| panic!("{output:?}"));
    Ran { status, out: text(output.stdout), err: text(output.stderr) }
}

pub fn reknit(arguments: &str, input: &str) -> Ran {
    feed(Command::new(BINARY).args(arguments.split_whitespace()), input)
}

pub fn run(flags: &str, program: &str) -> Ran {
    reknit(&format!("run - {flags}"), program)
}

/// Replaces the times in Inpla's count lines with `T`.
pub fn without_times(text: &str) -> String {
    let line = |line: &str| match line.split_once(" interactions, ").zip(line.split_once(" sec")) {
        Some(((count, time), (_, rest))) => {
            let (whole, fraction) = time.split(' ').next().unwrap().split_once('.').unwrap();
            assert!(whole.parse::<u32>().is_ok() && fraction.len() == 2, "{line}");
            format!("{count} interactions, T sec{rest}\n")
        }
        None => format!("{line}\n"),
    };
    text.lines().map(line).collect()
}
