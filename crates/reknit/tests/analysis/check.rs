use reknit_analysis::certain_faults;
use reknit_front::Action;
use reknit_testgen::{Case, Event};

use crate::{ACKERMANN, ADD, DOUBLE, INSERTION_SORT, PAIRED, compile, reknit, seeds};

/// The status, and the first line of each diagnostic.
fn check(text: &str) -> (i32, Vec<String>) {
    let ran = reknit(&["check", "-"], text);
    assert_eq!(ran.out, "");
    let headings =
        ran.err.lines().filter(|line| line.starts_with("error: ") || line.starts_with("warning: "));
    (ran.status, headings.map(str::to_owned).collect())
}

#[test]
fn a_good_program_is_not_run() {
    assert_eq!(check("loop() >< Z => loop() ~ Z; loop() ~ Z; a ~ 1; a;"), (0, vec![]));
}

#[test]
fn pairs_that_are_sure_to_fail_are_errors() {
    for (text, message) in [
        ("f(r) >< Z => r ~ Z; f(r) ~ w, w ~ S(Z);", "no rule for f><S"),
        ("f(r) >< Z => r ~ Z; a ~ S(Z); f(r) ~ a;", "no rule for f><S"),
        ("f(r) ~ Z; f(r) >< Z => r ~ Z;", "no rule for f><Z"),
        ("f(r) >< Z => r ~ Z; f(r) ~ 1;", "no rule for f><int"),
        ("1 ~ 2;", "two integers meet"),
        ("f(r, int n) >< Z => r ~ n; f(r, Z) ~ Z;", "`Z` is on an `int` port of f><Z"),
    ] {
        assert_eq!(check(text), (1, vec![format!("error: {message}")]), "{text}");
    }
}

#[test]
fn a_pair_in_a_rule_is_a_warning_unless_some_rule_serves_it() {
    let text = "f(r) >< Z => g(r) ~ A;";
    assert_eq!(
        check(text),
        (0, vec!["warning: no rule for g><A, whenever f><Z runs this branch".to_owned()])
    );
    for rule in ["g(r) >< A => r ~ A;", "g(r) >< x => r ~ x;"] {
        assert_eq!(check(&format!("{text} {rule}")), (0, vec![]));
    }
    assert_eq!(check("a ~ S(Z); free a; f(r) ~ a; Dup(b, c) ~ T; Merger(m) ~ ([], []);"), (0, vec![]));
}

#[test]
fn no_generated_program_that_runs_well_gets_an_error() {
    let mut nets = 0;
    for seed in seeds(14) {
        let Case { source, expected, .. } = Case::generate(seed);
        let program = compile(&source);
        let errors = certain_faults(&program.book, &program.statements)
            .iter()
            .filter(|fault| fault.is_error())
            .count();
        if !expected.events.iter().any(|event| matches!(event, Event::Fault(_))) {
            assert_eq!(errors, 0, "seed {seed}:\n{source}");
            nets += program
                .statements
                .iter()
                .filter(|statement| matches!(statement.action, Action::Net { .. }))
                .count();
        }
    }
    assert!(nets > 10, "only {nets} nets");
}

#[test]
fn entry_succeeds_only_for_an_agent_that_is_proved_in_place() {
    let status =
        |text: &str, flags: &[&str]| reknit(&[&["check", "-", "--in-place"], flags].concat(), text).status;
    assert_eq!(status(ACKERMANN, &[]), 0);
    assert_eq!(status(INSERTION_SORT, &["--entry", "IS"]), 0);
    assert_eq!(status(INSERTION_SORT, &["--entry", "IS/1", "--json"]), 0);
    assert_eq!(status(ACKERMANN, &["--entry", "A"]), 1);
    assert_eq!(status(ACKERMANN, &["--entry", "A", "--strategy", "space"]), 1);
    assert_eq!(status(DOUBLE, &["--entry", "dbl"]), 1);
    assert_eq!(status(PAIRED, &["--entry", "count"]), 1);
    assert_eq!(status(PAIRED, &["--entry", "count", "--strategy", "space"]), 0);
    assert_eq!(status("", &["--entry", "Append"]), 0);
    assert_eq!(status(ADD, &["--entry", "Addd"]), 2);
    assert_eq!(status(&format!("{ADD} 1 ~ 2;"), &["--entry", "Add"]), 1);
    // One name with two arities passes only if both do.
    assert_eq!(status(&format!("{DOUBLE} dbl(r, s) >< Z => r ~ s;"), &["--entry", "dbl"]), 1);
    assert_eq!(status(&format!("{DOUBLE} dbl(r, s) >< Z => r ~ s;"), &["--entry", "dbl/2"]), 0);
}

#[test]
fn flags_of_a_proof_need_one() {
    assert_eq!(reknit(&["check", "-", "--json"], ADD).status, 2);
    assert_eq!(reknit(&["check", "-", "--in-place", "--strategy", "space"], ADD).status, 2);
}
