//! `--input` and `--output`, through the command. `crates/data` tests the formats.
#![cfg(feature = "cli")]

mod input;
mod output;
mod replacing;
#[allow(dead_code)]
#[path = "../app/support.rs"]
mod support;

use std::fs;
use std::process::Command;

use support::{BINARY, Ran, feed};

/// A working directory with a program and other files.
struct Home(tempfile::TempDir);

impl Home {
    fn new(program: &str, files: &[(&str, &str)]) -> Home {
        let home = Home(tempfile::tempdir().unwrap());
        files
            .iter()
            .chain([&("main.in", program)])
            .for_each(|(name, text)| fs::write(home.0.path().join(name), text).unwrap());
        home
    }

    fn command(&self, flags: &str) -> Command {
        let mut command = Command::new("env");
        command
            .args(["--default-signal=INT", BINARY, "run", "main.in"])
            .args(flags.split_whitespace())
            .current_dir(&self.0);
        command
    }

    fn run(&self, flags: &str) -> Ran {
        feed(&mut self.command(flags), "")
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = fs::read_dir(&self.0)
            .unwrap()
            .map(|entry| entry.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }
}
