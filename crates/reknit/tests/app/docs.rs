//! Runs the examples of the manual.
//!
//! An `inpla` block that starts with `// NAME.in` is saved as that file. In a `console` block, a line
//! that starts with `$ ` goes to the shell and one with `>>> ` to the prompt. The lines after it are the
//! answer, in which `...` stands for any text. A picture in `img/PAGE/` is the file of that name which those
//! commands make; `REKNIT_UPDATE_PICTURES=1` copies it there.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::prompt::Prompt;
use crate::support::*;

fn matches(expected: &str, actual: &str) -> bool {
    match expected.split_once("...") {
        None => expected == actual,
        Some((start, rest)) => actual.strip_prefix(start).is_some_and(|after| {
            (0..=after.len()).any(|skipped| after.get(skipped..).is_some_and(|end| matches(rest, end)))
        }),
    }
}

#[track_caller]
fn compare(command: &str, expected: &str, actual: &str) {
    assert!(matches(expected.trim(), actual.trim()), "`{command}` printed\n{actual}\nand not\n{expected}");
}

fn run_console(block: &str, home: &Path) {
    let path = format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    for exchange in format!("\n{block}").split("\n$ ").skip(1) {
        let exchange = exchange.replace("0.00 sec", "T sec");
        let (command, expected) = exchange.split_once('\n').unwrap_or((&exchange, ""));
        if let Some(conversation) = expected.strip_prefix(">>> ") {
            let mut prompt = Prompt::start_in(home, command.strip_prefix("reknit").unwrap());
            for turn in conversation.split("\n>>> ") {
                let (line, answer) = turn.split_once('\n').unwrap_or((turn, ""));
                compare(line, answer, &prompt.ask(line));
            }
            continue;
        }
        let script = format!("exec 2>&1; {command}");
        let ran = feed(Command::new("sh").args(["-c", &script]).env("PATH", &path).current_dir(home), "");
        compare(command, expected, &without_times(&ran.out));
        assert_eq!(ran.status == 0, !expected.starts_with("error") || command.ends_with("$?"), "{command}");
    }
}

fn compare_picture(made: &Path, shown: &Path) {
    if env::var_os("REKNIT_UPDATE_PICTURES").is_some() {
        fs::copy(made, shown).unwrap();
    }
    let is_current = fs::read(shown).ok() == Some(fs::read(made).unwrap());
    assert!(is_current, "{} is out of date: run this test with REKNIT_UPDATE_PICTURES=1", shown.display());
}

fn run_page(name: &str) {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let page = fs::read_to_string(docs.join(name)).unwrap();
    let (home, mut sessions) = (tempfile::tempdir().unwrap(), 0);
    for block in page.split("```").skip(1).step_by(2) {
        match block.split_once('\n').unwrap() {
            ("inpla", program) => {
                let file = program.lines().next().unwrap().strip_prefix("// ").unwrap();
                fs::write(home.path().join(file), program).unwrap();
            }
            ("console", session) => {
                run_console(session, home.path());
                sessions += 1;
            }
            // The settings of editors.
            ("lua" | "toml" | "elisp", _) => {}
            (kind, _) => panic!("a `{kind}` block is not tested"),
        }
    }
    assert!(sessions > 0);
    let folder = format!("img/{}/", name.trim_end_matches(".md"));
    for file in page.split(&format!("]({folder}")).skip(1).filter_map(|rest| rest.split(')').next()) {
        compare_picture(&home.path().join(file), &docs.join(&folder).join(file));
    }
}

#[test]
fn the_tutorial() {
    run_page("tutorial.md");
}

#[test]
fn the_page_on_modules() {
    run_page("modules.md");
}

#[test]
fn the_page_on_types() {
    run_page("types.md");
}

#[test]
fn the_command_line_page() {
    run_page("cli.md");
}

#[test]
fn the_page_on_data_files() {
    run_page("data.md");
}

#[test]
fn the_page_on_mistakes() {
    run_page("mistakes.md");
}

#[test]
#[cfg(target_os = "linux")]
fn the_page_on_slow_programs() {
    run_page("slow-programs.md");
}

#[test]
fn the_page_on_editors() {
    run_page("editors.md");
}

#[test]
fn the_page_for_inpla_users() {
    run_page("from-inpla.md");
}
