//! `explain` and `profile` say where a rule leaves the fast path.

use crate::support::*;

fn slow_paths(command: &str, program: &str) -> String {
    let printed = reknit(&format!("{command} -"), program).output();
    printed.split_once("off the fast path\n").map_or(String::new(), |(_, rows)| rows.to_owned())
}

#[test]
fn a_plain_program_has_none() {
    let program = format!("{DOWN}down(r) ~ 5000;");
    assert_eq!(slow_paths("explain", &program) + &slow_paths("profile", &program), "");
}

#[test]
fn explain_foresees_a_circle_of_calls() {
    let rules = "pair(r, y) >< [] => r ~ [], Eraser ~ y;
                 pair(r, y) >< x:xs => Dup(a, b) ~ y, r ~ (x, a):w, pair(w, b) ~ xs;
                 size(n, same, int k) >< [] => n ~ k, same ~ [];
                 size(n, same, int k) >< x:xs => same ~ x:w, size(n, w, k + 1) ~ xs;
                 knot(r) >< Box(xs) => pair(ys, n) ~ xs, size(n, r, 0) ~ ys;";
    let rows = slow_paths("explain", rules);
    assert!(rows.contains("knot><Box (<stdin>:5): `pair` starts before one of its inputs is made"), "{rows}");
    assert_eq!(slow_paths("explain --rule size", rules), "");
}

#[test]
fn profile_names_only_what_was_hot() {
    let rules = "Dup(a, b) >< Z => a ~ Z, b ~ Z;
                 spin(r, t) >< (int n) | n == 0 => r ~ t | _ => Dup(a, Eraser) ~ t, spin(r, a) ~ n - 1;";
    let rows = slow_paths("profile", &format!("{rules}spin(r, S(Z)) ~ 5000;"));
    assert!(rows.contains("spin><int (<stdin>:2): `Dup` copies cell by cell"), "{rows}");
    assert_eq!(slow_paths("profile", &format!("{rules}spin(r, S(Z)) ~ 5;")), "");
}
