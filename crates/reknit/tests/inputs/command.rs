//! Runs `reknit run` on files of a test's own.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub const ENGINES: [&str; 2] = ["native", "reference"];

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: Option<i32>,
    pub output: String,
    pub errors: String,
}

impl Ran {
    /// One field of `--stats=json`, for each net.
    pub fn stats(&self, field: &str) -> Vec<u64> {
        let nets =
            self.errors.lines().filter_map(|line| serde_json::from_str::<serde_json::Value>(line).ok());
        nets.filter_map(|net| net[field].as_u64()).collect()
    }

    pub fn interactions(&self) -> u64 {
        self.stats("interactions").iter().sum()
    }
}

/// `name` must be one that no other test uses.
pub fn save(name: &str, contents: impl AsRef<[u8]>) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("inputs").join(name);
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(&path, contents).unwrap();
    path
}

pub fn run(file: &Path, flags: &[&str]) -> Ran {
    run_with_input(file, flags, Stdio::null())
}

pub fn run_with_input(file: &Path, flags: &[&str], input: Stdio) -> Ran {
    let mut command = Command::new(env!("CARGO_BIN_EXE_reknit"));
    command.current_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../.."));
    let ended = command.arg("run").arg(file).args(flags).stdin(input).output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Ran { status: ended.status.code(), output: text(ended.stdout), errors: text(ended.stderr) }
}
