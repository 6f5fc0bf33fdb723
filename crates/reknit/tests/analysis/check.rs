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
        let errors = certain_faults(&program).iter().filter(|fault| fault.is_error()).count();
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

#[test]
fn a_rule_is_judged_as_it_is_written_and_not_as_its_patterns_are_translated() {
    let len = "len(r) >< [] => r ~ 0; len(r) >< [_] => r ~ 1; len(r) >< _:xs => r ~ 1 + @len(xs);";
    let pop = "pop(o) >< Q(End, One) => o ~ Done; pop(o) >< Q(m, _) => o << pop(m);";
    let digit = "d(r) >< Box(0) => r ~ 0; d(r) >< Box(x) => r << d(x);";
    for text in [len, pop, digit] {
        assert_eq!(check(text), (0, vec![]), "{text}");
    }
    for (mistake, pair) in [
        ("pop(o) >< R(End, _) => o << pop(3);", "pop><int"),
        ("pop(o) >< R(int n, End) => o << pop(n);", "pop><int"),
        ("pop(o) >< R(dup x, End) | @len(x) > 0 => o << pop(End) | _ => o ~ 0;", "pop><End"),
    ] {
        let warning = format!("warning: no rule for {pair}, whenever pop><R runs this branch");
        assert_eq!(check(&format!("{len} {pop} {mistake}")), (0, vec![warning]), "{mistake}");
    }
}

#[test]
fn the_standard_modules_and_the_examples_get_no_warning() {
    let uses = reknit_front::STANDARD_MODULES.map(|module| format!("use {};", module.name));
    assert_eq!(check(&uses.concat()), (0, vec![]));
    let (mut pending, mut programs) =
        (vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("../../examples")], 0);
    while let Some(path) = pending.pop() {
        pending.extend(path.read_dir().into_iter().flatten().map(|entry| entry.unwrap().path()));
        if path.extension().is_some_and(|extension| extension == "in") {
            let ran = reknit(&["check", path.to_str().unwrap()], "");
            assert_eq!((ran.status, &*ran.err), (0, ""), "{}", path.display());
            programs += 1;
        }
    }
    assert!(programs > 10, "only {programs} examples");
}

#[test]
fn each_entry_and_each_rule_that_is_asked_for_counts() {
    let text = format!("{DOUBLE} {INSERTION_SORT}");
    let entries = |names: [&str; 2]| reknit(&["check", "-", "--entry", names[0], "--entry", names[1]], &text);
    for names in [["dbl", "IS"], ["IS", "dbl"]] {
        let ran = entries(names);
        assert_eq!((ran.status, ran.err.trim()), (1, "error: `dbl` is not proved in place"));
        assert!(ran.out.contains("dbl(") && ran.out.contains("IS("), "{}", ran.out);
    }
    assert_eq!([entries(["I", "IS"]).status, entries(["nothing", "IS"]).status], [0, 2]);
    assert_eq!(entries(["IS", "IS/1"]).out, reknit(&["check", "-", "--entry", "IS"], &text).out);

    let explained = reknit(&["explain", "-", "--rule", "dbl><S", "--rule", "IS", "--rule", "dbl"], &text).out;
    assert_eq!(
        ["dbl><S", "dbl><Z", "IS><[]"].map(|pair| explained.matches(pair).count()),
        [1; 3],
        "{explained}"
    );
}

#[test]
fn a_later_setting_wins_and_a_second_thing_is_never_dropped() {
    let ran = reknit(
        &["run", "-", "-t1", "-t2", "--overflow=error", "--overflow=wrap", "--stats", "--stats"],
        "a ~ 4611686018427387903 + 1; a;",
    );
    assert_eq!(ran.out, "-4611686018427387904\n");
    for line in [
        "draw - -o no/a.svg -o no/b.svg",
        "build - -o no/a.c -o no/b.c",
        "trace - --net 1 --net 2",
        "profile - --net 1 --net 2",
        "run - --emit ir --emit flow",
        "-f a -f b",
    ] {
        let ran = reknit(&line.split(' ').collect::<Vec<_>>(), "a ~ 1; b ~ 2;");
        assert!(ran.status == 2 && ran.err.contains("multiple times"), "{line}: {}", ran.err);
    }
}
