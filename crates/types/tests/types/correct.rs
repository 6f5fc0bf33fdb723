//! No correct program gets a warning.

use std::fs;

use reknit_types::Rigour;

use crate::*;

#[track_caller]
fn assert_is_quiet(program: &Program, title: &str) {
    let found = reknit_types::judge(program.subject(), Rigour::Slips).diagnostics;
    assert!(found.is_empty(), "{title}\n{}", render(program, &found));
}

#[test]
fn the_programs_of_the_project_get_no_warning() {
    let mut count = 0;
    for folder in [
        "examples",
        "examples/data",
        "examples/paper",
        "crates/bench/programs/cliffs",
        "crates/bench/programs/nets",
        "crates/bench/programs/tools",
        "crates/bench/programs/twins",
        "crates/reknit/tests/cases/quiet",
        "crates/reknit/tests/files/inpla",
        "crates/reknit/tests/files/optimised",
    ] {
        for path in fs::read_dir(in_project(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            let Some(text) =
                fs::read_to_string(&path).ok().filter(|_| path.extension() == Some("in".as_ref()))
            else {
                continue;
            };
            // Some are meant to fail, are the rest of another file, or need a constant.
            let is_whole = !text.contains("//! ") && !text.starts_with("// Follows");
            if let Some(program) = reknit_front::compile_file(&path).ok().filter(|_| is_whole) {
                assert_is_quiet(&program, &path.to_string_lossy());
                count += 1;
            }
        }
    }
    assert!(count > 90, "only {count}");
}

#[test]
fn ways_of_being_right_that_a_type_does_not_show() {
    for text in include_str!("right.in").split("\n\n") {
        let program = load(text, &[]).unwrap();
        assert_eq!(run(&program, 100_000).1, None, "{text}");
        assert_is_quiet(&program, text);
    }
}
