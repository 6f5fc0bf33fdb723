//! The shorthand and the modules, through the command.
#![cfg(feature = "cli")]

mod dict;
mod expand;
mod expressions;
mod forms;
mod generated;
mod in_place;
mod messages;
mod modules;
mod reports;
mod standard;
#[allow(dead_code)]
#[path = "../app/support.rs"]
mod support;
mod testing;

use std::path::{Path, PathBuf};

use support::{ENGINES, reknit, run};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn example(name: &str) -> String {
    std::fs::read_to_string(in_project(&format!("examples/{name}.in"))).unwrap()
}

/// Both engines print this without a warning, and so does the expansion.
#[track_caller]
fn assert_prints(program: &str, expected: &str) {
    let expansion = reknit("expand -", program).output();
    for (engine, text) in [(ENGINES[0], program), (ENGINES[1], program), (ENGINES[0], &expansion)] {
        let ran = run(&format!("--engine {engine}"), text);
        assert_eq!((ran.out.trim_end(), &*ran.err), (expected, ""), "{engine}:\n{text}");
    }
}
