//! Runs each program under `tests/files` on both engines, under every reuse mode and layout.
//!
//! In a file, `//> text` is a line of standard output (blank lines and trailing spaces aside), `//! text` must
//! appear in the errors and makes the exit status 1, and `//# n` is the number of interactions in the file.

use std::fs;
use std::path::Path;

use reknit::internal::{Transcript, run_program};
use reknit_core::Options;
use reknit_front::compile_file;
use reknit_reference::ReferenceEngine;

use crate::setting::{Setting, cell_options, guarded};

fn marked<'a>(text: &'a str, mark: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(mark)).collect()
}

fn check(text: &str, run: &Transcript, context: &str) {
    let errors = marked(text, "//! ");
    assert_eq!(run.status, u8::from(!errors.is_empty()), "{context}\n{}", run.errors);
    let printed: Vec<&str> = run.output.lines().map(str::trim_end).filter(|line| !line.is_empty()).collect();
    assert_eq!(printed, marked(text, "//> "), "{context}");
    for words in errors {
        assert!(run.errors.contains(words), "{context}: no `{words}` in\n{}", run.errors);
    }
    for count in marked(text, "//# ") {
        assert_eq!(run.interactions().to_string(), count, "{context}");
    }
}

/// The counts of the nets that ended well.
fn counts(run: &Transcript) -> Vec<u64> {
    let ended = run.nets.len() - usize::from(run.stop.is_some());
    run.nets[..ended].iter().map(|net| net.interactions).collect()
}

fn check_file(path: &Path) {
    let (text, name) = (fs::read_to_string(path).unwrap(), path.display().to_string());
    assert!(text.contains("//> ") || text.contains("//! "), "{name} expects nothing");
    let program = match compile_file(path) {
        Ok(program) => program,
        Err(errors) => {
            return check(&text, &Transcript { errors, status: 1, ..Transcript::default() }, &name);
        }
    };
    let mut settings: Vec<_> = [1, 2, 8].map(|threads| Setting::new(threads, None)).into();
    settings.extend([2, 8].map(|threads| Setting::new(threads, Some(threads as u64))));
    if marked(&text, "//# ").is_empty() {
        // As `reknit run` runs it, where no one sees the count.
        settings.extend([None, Some(1)].map(|stress| {
            let setting = Setting::new(2, stress);
            Setting { options: Options { count_exactly: false, ..setting.options }, ..setting }
        }));
    }
    let mut right_counts = Vec::new();
    for (seed, options) in (0..).zip(cell_options()) {
        let run = run_program(&program, Box::new(ReferenceEngine::new(options.clone())), &options, None);
        check(&text, &run, &format!("{name} on the reference engine under {options:?}"));
        right_counts = counts(&run);
        settings.push(Setting { options, stress: Some(seed) });
    }
    for setting in settings {
        let is_counted = setting.options.count_exactly;
        let (program, context) = (program.clone(), format!("{name} under {setting:?}"));
        let run = guarded(move || run_program(&program, setting.engine(), &setting.options, None));
        let run = run.unwrap_or_else(|why| panic!("{why} in {context}"));
        check(&text, &run, &context);
        // The interpreter gives the same answers, and would leave the compiler untested.
        let has_compiler = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"));
        assert!(!(has_compiler && run.errors.contains("does not run generated code")), "{context}");
        if is_counted {
            assert_eq!(counts(&run), right_counts, "{context}");
        }
    }
}

fn check_folder(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name);
    let mut paths: Vec<_> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    assert!(!paths.is_empty());
    paths.iter().for_each(|path| check_file(path));
}

#[test]
fn what_inpla_prints() {
    check_folder("inpla");
}

#[test]
fn the_programs_of_the_paper() {
    check_folder("paper");
}

#[test]
fn where_reknit_is_stricter_than_inpla() {
    check_folder("stricter");
}

#[test]
fn where_an_optimisation_must_not_show() {
    check_folder("optimised");
}

#[test]
fn floats_texts_and_arrays() {
    check_folder("primitives");
}
