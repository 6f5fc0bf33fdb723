//! The warning for a rule that replaces a different one.

use reknit_core::Symbols;
use reknit_front::{Front, compile_file};

use crate::show::diagnose;
use crate::used_files::write;

const FIRST: &str = "f(r) >< Z => r ~ A;";
const SECOND: &str = "f(r) >< Z => r ~ B;";

#[test]
fn a_rule_that_no_net_has_used_is_missed() {
    for source in [
        "f(r) >< Z => r ~ A; Z >< f(r) => r ~ B;",
        "f(r) >< Z => r ~ A; x; f(r) >< Z => r ~ B;",
        "f(r, a) >< S(b) => r ~ (a, b); f(r, a) >< S(b) => r ~ (b, a);",
        "f(r) >< (int n) => r ~ n + 2; f(r) >< (int n) => r ~ n * 2;",
        "f(r) >< (int n) | n == 77 => r ~ A | _ => r ~ B; f(r) >< (int n) => r ~ B;",
        "f(r) >< any => r ~ any; f(r) >< any => r ~ A(any);",
        "A >< B => ; A >< B => C ~ D;",
    ] {
        let found = diagnose(source);
        assert!(found.len() == 1 && found[0].contains("replaces"), "{source}\n{found:?}");
    }
}

#[test]
fn the_same_rule_or_a_net_between_is_quiet() {
    for source in [
        "f(r) >< Z => r ~ A; f(x) ~ Z; f(r) >< Z => r ~ B;",
        "f(r, a) >< S(b) => r ~ (a, w), w << g(b); S(y) >< f(o, x) => g(v) ~ y, (x, v) ~ o;",
        "f(r, int a) >< (int n) => r ~ a - n; (int m) >< f(r, int b) => r ~ b - m;",
    ] {
        assert_eq!(diagnose(source), [""; 0], "{source}");
    }
}

#[test]
fn another_file_is_warned_of_but_not_the_same_one_again() {
    let warnings = |test: &str, main: &str| {
        let changing = format!("{FIRST} f(x) ~ Z; free x; {SECOND}");
        let files = [("main.in", main), ("a.in", FIRST), ("b.in", SECOND), ("c.in", &changing)];
        compile_file(&write(test, &files)).unwrap().warnings.len()
    };
    assert_eq!(warnings("other", "use \"a.in\"; f(x) ~ Z; use \"b.in\";"), 1);
    assert_eq!(warnings("own", &format!("use \"a.in\"; f(x) ~ Z; {SECOND}")), 1);
    assert_eq!(warnings("equal", &format!("use \"a.in\"; {FIRST}")), 0);
    assert_eq!(warnings("twice", "use \"c.in\"; use \"./c.in\";"), 0);
}

#[test]
fn the_prompt_is_quiet() {
    let (mut front, mut symbols) = (Front::default(), Symbols::default());
    for text in [FIRST, SECOND, &format!("{FIRST} {SECOND}")] {
        assert_eq!(front.load_typed("typed", text, &mut symbols).diagnostics, []);
    }
}
