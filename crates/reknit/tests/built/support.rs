//! A folder in which programs are built, compiled and run.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};
use std::{env, thread};

use tempfile::TempDir;

pub const BINARY: &str = env!("CARGO_BIN_EXE_reknit");
/// More than the manual promises.
pub const STRICT: &str = "-std=c99 -pedantic -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Werror";
pub const SANITISED: &str = "-fsanitize=address,undefined -fno-sanitize-recover=all";
/// Only a hang takes this long.
const PATIENCE: Duration = Duration::from_secs(600);

#[derive(Debug, PartialEq, Eq)]
pub struct Ran {
    pub status: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Ran {
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.out, self.err);
        self.out
    }
}

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

/// Says so if one is missing, which CI does not allow.
pub fn has_tools(tools: &[&str]) -> bool {
    let missing = tools.iter().find(|tool| Command::new(tool).arg("--version").output().is_err());
    if let Some(tool) = missing {
        assert!(env::var_os("REKNIT_REQUIRE_TOOLS").is_none(), "{tool} is not installed");
        // The harness hides what `eprintln!` says in a test that passes.
        io::stderr()
            .write_all(format!("SKIPPED a test of built code: `{tool}` is not installed\n").as_bytes())
            .unwrap();
    }
    missing.is_none()
}

pub struct Shop(TempDir);

impl Shop {
    /// None if there is no C compiler.
    pub fn open() -> Option<Shop> {
        has_tools(&["cc"]).then(|| Shop(tempfile::tempdir().unwrap()))
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        fs::write(self.path(name), text).unwrap();
        self.path(name)
    }

    pub fn command(&self, program: impl AsRef<Path>, words: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(words.split_whitespace()).current_dir(self.0.path()).stdin(Stdio::null());
        // Looking for leaks needs a tracer, which containers often refuse.
        command.env("ASAN_OPTIONS", "detect_leaks=0");
        command
    }

    pub fn run(&self, command: &mut Command) -> Ran {
        let [out, err] = ["stdout", "stderr"].map(|name| File::create(self.path(name)).unwrap());
        let (mut child, deadline) =
            (command.stdout(out).stderr(err).spawn().unwrap(), Instant::now() + PATIENCE);
        while child.try_wait().unwrap().is_none() {
            if Instant::now() > deadline {
                child.kill().unwrap();
            }
            thread::sleep(Duration::from_millis(5));
        }
        let [out, err] = ["stdout", "stderr"]
            .map(|name| String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned());
        Ran { status: child.wait().unwrap().code(), out, err }
    }

    pub fn reknit(&self, words: &str, file: &Path) -> Ran {
        self.run(self.command(BINARY, words).arg(file))
    }

    /// Builds a program, compiles it with these flags, and runs it. A program that is refused gives that.
    pub fn build_and_run(&self, file: &Path, build: &str, flags: &str) -> Ran {
        let built = self.reknit(&format!("build -o prog.c {build}"), file);
        if built.status != Some(0) {
            return built;
        }
        let compiled = self.run(&mut self.command("cc", &format!("{STRICT} {flags} prog.c -o prog -lm")));
        assert_eq!(compiled.status, Some(0), "{}\n{}", file.display(), compiled.err);
        self.run(&mut self.command(self.path("prog"), ""))
    }
}
