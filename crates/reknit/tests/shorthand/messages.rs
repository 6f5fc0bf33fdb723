//! Errors and warnings speak of what the user wrote.

use std::fs;
use std::process::Command;

use crate::in_project;
use crate::support::*;

#[test]
fn each_case_does_what_its_marks_say() {
    let paths = fs::read_dir(in_project("crates/reknit/tests/cases/shorthand"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_file()) {
        let text = fs::read_to_string(&path).unwrap();
        let marked = |mark: &'static str| text.lines().filter_map(move |line| line.strip_prefix(mark));
        for flag in ["-t1", "-t8", "--engine=reference"] {
            let ran = feed(Command::new(BINARY).args(["run", flag]).arg(&path), "");
            let is_right =
                ran.out.lines().eq(marked("//> ")) && (ran.status == 1) == marked("//! ").next().is_some();
            assert!(
                is_right && marked("//! ").chain(marked("//? ")).all(|words| ran.err.contains(words)),
                "{}: {ran:?}",
                path.display()
            );
        }
    }
}

const PICK: &str =
    "pick(r, A) >< P(_, [0, y]) => r ~ y; pick(r, _) >< P(Some(x), _) => r ~ x; name(r) >< 0 => r ~ Zero;";

#[test]
fn a_failed_match_shows_the_term() {
    for (net, term) in [
        ("r << pick(A, P(None, [1, 2]));", "`pick(_, A) >< P(None, [1, 2])`"),
        ("r << name(7);", "`name(_) >< 7`"),
        ("r << pick(B, P(S(S(S(S(S(Z))))), later));", "`pick(_, B) >< P(S(S(S(...))), _)`"),
    ] {
        for flags in ["-t 1", "-t 8", "--engine reference"] {
            run(flags, &format!("{PICK} {net}")).fails(1, &format!("no rule matches {term}"));
        }
    }
}

#[test]
fn a_failed_match_in_machine_code_shows_the_term() {
    let program = "down(r) >< [(int a), (int b)] | a > 0 => r << down([a - 1, b]) | _ => r << down([b]);
                   r << down([100000, 7]);";
    run("", program).fails(1, "no rule matches `down(_) >< [7]`");
}

#[test]
fn a_fault_names_the_written_rule() {
    for (program, words) in [
        ("f(r) >< S(S(int n)) => r ~ 1 / n; r << f(S(S(0)));", "division by zero in the rule `f><S`"),
        ("f(r) >< S(S(int n)) => r ~ n; r << f(S(S(Z)));", "the rule `f><S` needs an integer, but found `Z`"),
        (
            "g(r) >< _ => r ~ True; f(r) >< (int n) | @g(n) => r ~ A | _ => r ~ B; r << f(1);",
            "the rule `f><int` needs a number, but found `True`",
        ),
        ("g(r) >< _ => r ~ Z; r ~ @g(1) + @Add(1, 2);", "an expression needs a number, but found `Z`"),
        ("r ~ 1 / @Sub(1, 1);", "error: division by zero\n"),
        ("f(r, k) >< x => r ~ (k, x); %f(1) ~ 2;", "`%f` is applied to a pair"),
    ] {
        ENGINES.iter().for_each(|engine| run(&format!("--engine {engine}"), program).fails(1, words));
    }
}

#[test]
fn a_pair_that_is_stuck_in_a_pattern_goes_by_its_function() {
    run("", "f(r) >< S(S(x)) => r ~ x; r << f(S(z)); r;").fails(0, "`f` waits for `z`");
    run("", "f(r) >< S(S(x)) => r ~ x; w << f(S(w));").fails(0, "deadlock: `f` waits for its own result");
}

#[test]
fn check_finds_no_fault_in_the_translation() {
    let ran = reknit("check -", &format!("use list; use map; {PICK}"));
    assert_eq!((ran.status, &*ran.err), (0, ""));
}

#[test]
fn misuse_of_the_forms_is_refused() {
    for (program, words) in [
        ("f(r) >< Box(x) | @f(x) => r ~ x | _ => r ~ x;", "a guard would use up `x`"),
        ("f(r) >< Box(x) => r ~ dup x;", "`dup` cannot stand here"),
        ("f(r) >< Box(x) => dup x << f(x), r ~ x;", "`x` is already bound"),
        ("f(r) >< Z => r ~ Z; x ~ %f(1);", "a closure cannot fill in 1"),
        ("a << Add(1, 2), x ~ (a, a);", "`dup a << ...`"),
    ] {
        run("", program).fails(1, words);
    }
}
