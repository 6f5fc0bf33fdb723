//! The programs in examples/ and in the language's manual. `//> text` is a line of output, `//< text` one of
//! input, `//$ words` more flags, and `//# n` the number of interactions.

use std::fs;
use std::io::{Seek, Write};
use std::path::{Path, PathBuf};

use crate::command::{ENGINES, run_with_input, save};

fn in_project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(path)
}

fn programs(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let found = paths.flat_map(|path| if path.is_dir() { programs(&path) } else { vec![path] });
    found.filter(|path| path.extension().is_some_and(|extension| extension == "in")).collect()
}

fn assert_does_as_it_says(path: &Path, flags: &[&str]) {
    let text = fs::read_to_string(path).unwrap();
    let marked = |mark| text.lines().filter_map(|line| line.strip_prefix(mark)).collect::<Vec<_>>();
    let mut input = tempfile::tempfile().unwrap();
    marked("//< ").iter().for_each(|line| writeln!(input, "{line}").unwrap());
    input.rewind().unwrap();
    let own: Vec<&str> = marked("//$ ").into_iter().flat_map(str::split_whitespace).collect();
    let ran = run_with_input(path, &[flags, &own, &["--stats=json"]].concat(), input.into());
    let context = format!("{} {flags:?}\n{}", path.display(), ran.errors);
    assert!(ran.status == Some(0) && !ran.errors.contains("warning"), "{context}");
    assert!(!ran.output.is_empty(), "{context}");
    assert_eq!(ran.output.lines().collect::<Vec<_>>(), marked("//> "), "{context}");
    for count in marked("//# ") {
        assert_eq!(ran.interactions().to_string(), count, "{context}");
    }
}

#[test]
fn each_example_prints_what_it_says() {
    let examples = programs(&in_project("examples"));
    assert!(examples.len() >= 11);
    for path in examples {
        ENGINES.iter().for_each(|engine| assert_does_as_it_says(&path, &["--engine", engine]));
    }
}

#[test]
fn the_papers_programs_run_in_the_papers_model() {
    for name in ["add", "ackermann", "annotated", "insertion_sort", "reverse"] {
        let path = in_project(&format!("examples/paper/{name}.in"));
        assert_does_as_it_says(&path, &["--layout", "fixed", "--reuse", "manual"]);
    }
}

#[test]
fn each_program_in_the_manual_prints_what_it_says() {
    let manual = fs::read_to_string(in_project("docs/language.md")).unwrap();
    let blocks: Vec<_> = manual.split("```").filter_map(|block| block.strip_prefix("inpla")).collect();
    assert!(blocks.len() >= 8);
    for (number, block) in blocks.into_iter().enumerate() {
        let flags: &[&str] = if block.contains("--strategy weak") { &["--strategy", "weak"] } else { &[] };
        assert_does_as_it_says(&save(&format!("manual/{number}.in"), block), flags);
    }
}
