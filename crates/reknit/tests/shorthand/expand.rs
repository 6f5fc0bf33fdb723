//! `reknit expand`.

use std::fs;
use std::process::Command;

use reknit_testgen::{Case, Family};

use crate::support::*;
use crate::{assert_prints, in_project};

#[test]
fn each_example_and_case_expands_to_plain_rules_that_print_the_same() {
    let folders = [
        "examples",
        "examples/paper",
        "crates/reknit/tests/cases/shorthand",
        "crates/reknit/tests/files/inpla",
    ];
    let paths = folders
        .iter()
        .flat_map(|folder| fs::read_dir(in_project(folder)).unwrap())
        .map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| path.is_file() && !fs::read_to_string(path).unwrap().contains("//! ")) {
        let [original, expansion] =
            ["run", "expand"].map(|tool| feed(Command::new(BINARY).arg(tool).arg(&path), "").output());
        assert_eq!(run("", &expansion).output(), original, "{}", path.display());
        let has_primitives = expansion.lines().any(|line| line.starts_with("use "));
        assert!(has_primitives || !reknit("annotate -", &expansion).err.contains("shorthand"), "{expansion}");
    }
}

#[test]
fn floats_and_primitives_survive_the_expansion() {
    for name in ["literals", "kinds_of_number", "math", "text", "arrays"] {
        let text = fs::read_to_string(in_project(&format!("crates/reknit/tests/files/primitives/{name}.in")))
            .unwrap();
        assert_eq!(run("", &reknit("expand -", &text).output()).output(), run("", &text).output(), "{name}");
    }
}

#[test]
fn a_program_without_shorthand_keeps_its_results_and_counts() {
    for (seed, family) in
        (0..).zip([Family::Typed, Family::Untyped, Family::Classic, Family::Arithmetic, Family::Sharing])
    {
        let source = Case::generate_in(family, seed).source + "ifce;";
        let [before, after] = [source.clone(), reknit("expand -", &source).output()].map(|text| {
            let ran = run("--stats=json --engine reference", &text);
            (
                ran.stats().iter().map(|net| net["interactions"].as_u64()).collect::<Vec<_>>(),
                ran.out,
                ran.status,
            )
        });
        assert_eq!(before, after, "{source}");
    }
}

#[test]
fn made_up_words_clash_with_none_of_the_program() {
    assert_prints(
        "f(v_1, p2) >< S(S(vp1)) => v_1 ~ f_1(p2, vp1, @g(_)); g(r) >< Eraser => r ~ G; r << f(1, S(S(2))); r;",
        "f_1(1,2,G)",
    );
}

#[test]
fn empty_branches_and_random_numbers_keep_their_meaning() {
    assert_prints("f(_) >< 0 => ; f(_) >< 1 => ; f(x) >< (int n) => x ~ n; f(A) ~ 0, f(x) ~ 2; x;", "2");
    let program = "x ~ (rand(1000), A(rand(1000)), a) where a = rand(1000); x;";
    assert_eq!(
        run("--seed 1", &reknit("expand -", program).output()).output(),
        run("--seed 1", program).output()
    );
}

#[test]
fn it_leaves_out_what_a_program_does_not_use_of_a_standard_module() {
    let expansion = reknit("expand -", "use list; use map; r << list.reverse([1]);").output();
    assert!(
        expansion.contains("list.reverse(r) >< []")
            && !expansion.contains("sort")
            && !expansion.contains("map."),
        "{expansion}"
    );
}
