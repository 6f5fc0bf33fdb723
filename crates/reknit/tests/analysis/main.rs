//! `explain`, `annotate`, `check`, and the space strategy.

mod annotate;
mod bytes;
mod check;
mod contracts;
mod docs;
mod explain;
mod generate;
mod growth;
mod probe;
mod reality;
mod space;
mod verdicts;

use std::io::Write;
use std::process::{Command, Stdio};

const ADD: &str = include_str!("../../../../examples/paper/add.in");
const ACKERMANN: &str = include_str!("../../../../examples/paper/ackermann.in");
const INSERTION_SORT: &str = include_str!("../../../../examples/paper/insertion_sort.in");
const REVERSE: &str = include_str!("../../../../examples/paper/reverse.in");
const PAIRED: &str = include_str!("../../../../examples/paired.in");
const DOUBLE: &str = include_str!("../../../../examples/double.in");

struct Ran {
    status: i32,
    out: String,
    err: String,
}

/// Runs the command at the root of the project, with `stdin` as the file `-`.
fn reknit(arguments: &[&str], stdin: &str) -> Ran {
    let mut child = Command::new(env!("CARGO_BIN_EXE_reknit"))
        .args(arguments)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../.."))
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its flags reads nothing.
    let _ = child.stdin.take().unwrap().write_all(stdin.as_bytes());
    let output = child.wait_with_output().unwrap();
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
    Ran { status: output.status.code().unwrap(), out: text(&output.stdout), err: text(&output.stderr) }
}

fn json(arguments: &[&str], stdin: &str) -> serde_json::Value {
    let ran = reknit(arguments, stdin);
    serde_json::from_str(&ran.out).unwrap_or_else(|_| panic!("{}{}", ran.out, ran.err))
}

fn compile(text: &str) -> reknit_front::Program {
    reknit_front::compile(text).unwrap_or_else(|report| panic!("{text}\n{report}"))
}

/// The seeds of a generated test. `REKNIT_SEEDS=20` runs twenty times as many.
fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("REKNIT_SEEDS").map_or(1, |factor| factor.parse().unwrap())
}

fn unary(number: usize) -> String {
    format!("{}Z{}", "S(".repeat(number), ")".repeat(number))
}
