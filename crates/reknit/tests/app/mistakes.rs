//! The programs under `tests/cases`: mistakes that must be named, and near misses that must not be.
//!
//! `//> text` is a line of standard output. `//! text` must be in an error, and `//? text` in a warning.

use std::fs;
use std::path::Path;
use std::process::Command;

use reknit::Session;

use crate::prompt::Prompt;
use crate::support::*;

fn check_folder(name: &str) {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases").join(name);
    let paths = fs::read_dir(&folder).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_file()) {
        let text = fs::read_to_string(&path).unwrap();
        let marked = |mark| text.lines().filter_map(|line| line.strip_prefix(mark)).collect::<Vec<_>>();
        let (errors, warnings) = (marked("//! "), marked("//? "));
        for flag in ["-t1", "-t8", "--engine=reference"] {
            let ran = feed(Command::new(BINARY).args(["run", flag]).arg(&path).current_dir(&folder), "");
            let context = format!("{} with {flag}:\n{}", path.display(), ran.err);
            assert_eq!(ran.status, i32::from(!errors.is_empty()), "{context}");
            assert_eq!(ran.out.lines().collect::<Vec<_>>(), marked("//> "), "{context}");
            assert!(errors.iter().chain(&warnings).all(|words| ran.err.contains(words)), "{context}");
            assert_eq!(ran.err.is_empty(), name == "quiet", "{context}");
            assert!(ran.err.matches("deadlock:").count() <= 1 && !ran.err.contains("`_"), "{context}");
        }
    }
}

#[test]
fn each_mistake_is_named() {
    check_folder("mistakes");
}

#[test]
fn near_misses_stay_quiet() {
    check_folder("quiet");
}

#[test]
fn an_input_is_not_blamed_for_holding_a_result() {
    for net in ["Div(r, x) ~ 0;", "icn(r) ~ x;", "inc(r) ~ Box(x);", "1 ~ 2, inc(r) ~ x;"] {
        let ran = run("", &format!("{INC}x ~ 1; {net}"));
        assert!(ran.status == 1 && !ran.err.contains("still holds"), "{ran:?}");
    }
}

#[test]
fn a_deadlock_is_found_after_many_nets_and_beside_a_large_result() {
    let nets = "a << inc(1); free a;\n".repeat(100);
    let ran = run("", &format!("{INC}{DOWN}{nets}down(long) ~ 100000; Dup(y, r) ~ x, inc(x) ~ y; r;"));
    assert!(ran.err.contains("deadlock") && ran.err.contains("`r` never gets its value"), "{ran:?}");
}

#[test]
fn the_prompt_names_a_deadlock_once_and_a_wait_when_it_matters() {
    for engine in ENGINES {
        let mut prompt = Prompt::start(&format!("--engine {engine}"));
        prompt.ask(INC);
        prompt.answers("inc(x) ~ x;", "deadlock");
        assert_eq!(prompt.ask("inc(r) ~ later;"), "(0 interactions, T sec)");
        prompt.answers("r;", "`inc` waits for `later`");
        assert_eq!(prompt.ask("later ~ 1; r;"), "(1 interactions, T sec)\n2");
    }
}

#[test]
fn the_prompt_takes_the_habits_of_other_prompts() {
    let mut prompt = Prompt::start("");
    prompt.ask("total ~ 1, b ~ 2;");
    assert_eq!([prompt.ask("total"), prompt.ask("total b")], ["1", "1 2"]);
    prompt.answers("totl", "did you mean `total`");
    prompt.answers(":help", "reload");
    prompt.answers(":type total", "there is no command `:type`");
    prompt.answers("reload", "no file has been used");
    assert_eq!(prompt.ask("f(r) >< Z => r ~ 1; f(r) >< Z => r ~ 2;"), "");
    prompt.terminal.press(":q\r");
    assert_eq!(prompt.terminal.status(), Some(0));
}

#[test]
fn reload_runs_the_edited_files_from_a_clean_state() {
    let home = tempfile::tempdir().unwrap();
    let edit = |text: &str| fs::write(home.path().join("work.in"), text).unwrap();
    let mut prompt = Prompt::start_in(home.path(), "-d K=10");
    edit("const N = ;");
    prompt.answers("use \"missing.in\";", "error");
    prompt.answers(":load work.in", "error");
    edit("const N = 1; r << Add(N, K); r;");
    prompt.answers("reload", "\n11");
    prompt.ask(&format!("{} mine ~ 1;", INC.trim()));
    edit("const N = 2; r << Add(N, K); r;");
    let answer = prompt.ask(":r");
    assert!(answer.ends_with("\n12") && !answer.contains("warning"), "{answer}");
    assert_eq!([prompt.ask("mine;"), prompt.ask("rules")], ["<NON-DEFINED>", "(no rules yet)"]);
}

#[test]
fn a_session_reports_the_same_warnings() {
    let mut session = Session::new();
    let mut warnings = |text: &str| session.load(text).unwrap().warnings.concat();
    assert_eq!(warnings(&format!("{INC}inc(r) ~ later;")), "");
    assert!(warnings("r;").contains("`inc` waits for `later`"));
    assert!(warnings("inc(x) ~ x;").contains("deadlock"));
    let wildcards = "L(r) >< any => r ~ any; R(r) >< any => r ~ any; L(a) ~ R(b);";
    assert!(warnings(wildcards).contains("both have a wildcard"));
}

/// Two calls can miss an array, and the second does once a loop has counted to `N`.
const TWO_CALLS: &str = "use array; use io;
near(r) >< dup a => r << array.at(0, a);
far(r) >< dup a => r << array.at(2, a);
count(r, dup a) >< (int n) | n == 0 => r ~ @near(a) + @far(a) | _ => r << count(a, n - 1);
start(r) >< w => _ ~ w, r << count(@array.new(2, 0), N);
r << start(@io.printLine(\"once\", io.World));";

#[test]
fn an_error_in_a_standard_function_is_shown_at_the_call_that_has_made_it() {
    for flags in ["-t1", "--engine reference", "--backtrace"] {
        let ran = run(&format!("{flags} -d N=100"), TWO_CALLS);
        assert!(ran.err.starts_with("error: `array.at` got index 2"), "{ran:?}");
        assert!(ran.err.contains("the rule `far><_` calls") && !ran.err.contains("`near"), "{ran:?}");
        assert_eq!((ran.status, &*ran.out), (1, "once\n"));
    }
}

#[test]
fn after_input_each_call_that_can_lead_to_the_error_is_shown() {
    let reading = TWO_CALLS.replace(
        "start(r) >< w =>",
        "start(r) >< w => line, _ << io.readLine(w), r << go(line); go(r) >< w =>",
    );
    let ran = run("-d N=1", &reading);
    assert_eq!(ran.err.matches("it may be this call of `array.at`").count(), 2, "{ran:?}");
    assert!(ran.err.contains("--backtrace"), "{ran:?}");
}

#[test]
fn a_backtrace_has_each_call_once() {
    let ran = run("--backtrace -d N=100", TWO_CALLS);
    let calls = ran.err.lines().skip_while(|line| !line.starts_with("the calls")).skip(1);
    let names: Vec<_> = calls.filter_map(|line| line.split('`').nth(1)).collect();
    assert_eq!(names, ["array.at", "far", "count", "count", "start"], "{ran:?}");
}
