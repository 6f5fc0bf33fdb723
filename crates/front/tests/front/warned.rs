//! Programs that run, with a warning.

use crate::show::{assert_each, diagnose, show};

#[test]
fn each_warning_has_its_place() {
    assert_each(
        "warning",
        &[
            ("x ~ A(1); y ~ A(1, 2); z ~ A(3, 4);", "A", "2 ports here, but 1 port earlier"),
            ("x ~ Dup(a, b, c);", "Dup", "2 ports as a built-in agent"),
            ("const N = 1; const N = 2;", "N", "stays 1"),
            ("x ~ a where a = 1 a = 2;", "a", "already bound"),
            ("x ~ %nowhere; y ~ %nowhere;", "nowhere", "names no agent"),
            ("f(r, int a) >< (int a) => r ~ a;", "a", "two ports"),
            ("f(r, y) >< (int n) => r ~ y * y;", "y", "not marked `int`"),
            ("f(r) >< (int n) => r ~ (*R)A(n);", "(*R)", "an integer"),
            ("f(r) >< any => r ~ (*R)A(any);", "(*R)", "a wildcard"),
            ("f(r) >< S(x) => r ~ (*R)x;", "(*R)", "not on an agent"),
            ("(int a) >< (int b) => ;", "int a) >< (int b", "never applies"),
            ("a >< b => a ~ b;", "a >< b", "never applies"),
            ("x ~ A; /* y ~ B;", "/*", "never closed"),
        ],
    );
}

#[test]
fn what_is_ignored_leaves_no_trace() {
    assert_eq!(show("const N = 1; const N = 2; x ~ (N, a) where a = 3 a = 4;"), "$x~(,)(1,3)");
    assert_eq!(show("f(r) >< (int n) => r ~ (*R)A((*L)B(n));"), "f><int [r,int n] $r~A(*LB($n))");
    assert_eq!(show("a >< b => a ~ b;"), "");
}

#[test]
fn a_port_in_an_expression_is_an_integer_in_every_branch() {
    let source = "f(r, y) >< (int n) | n => r ~ Z | _ => r ~ y + n;";
    assert_eq!(show(source), "f><int [r,int y,int n] {n ? $r~Z | #0=(y+n), $r~#0}");
}

#[test]
fn a_symmetric_self_rule_has_no_warning() {
    for source in [
        "A >< A => ;",
        "A(a, b) >< A(c, d) => a ~ c, d ~ b;",
        "A(a, b) >< A(c, d) => a ~ d, b ~ w, w ~ c;",
        "A(a) >< A(b) => a ~ B(u, v), b ~ B(v, u);",
        "A(a) >< A(b) => B(a) ~ w, w ~ B(b), v ~ C(v);",
        "A(a, int m) >< A(b, int n) => a ~ m + n, b ~ n + m;",
        "A(a, int m) >< A(b, int n) => a ~ m / n, b ~ n / m;",
        "A(a, int m) >< A(b, int n) | m > n => a ~ m, b ~ m | _ => a ~ n, b ~ n;",
    ] {
        assert_eq!(diagnose(source), [""; 0], "{source}");
    }
}

#[test]
fn an_asymmetric_self_rule_has_one() {
    for source in [
        "A(a) >< A(b) => a ~ B, b ~ C;",
        "A(a) >< A(b) => a ~ B(b);",
        "A(a, b) >< A(c, d) => a ~ b, c ~ B(d);",
        "A(a, int m) >< A(b, int n) => a ~ m - n, b ~ m - n;",
        "A(a, int m) >< A(b, n) => a ~ b, n ~ m;",
        "A(a, int m) >< A(b, int n) | m >= n => a ~ W, b ~ L | _ => a ~ L, b ~ W;",
        "A(a, int m) >< A(b, int n) | m == 777 => a ~ W, b ~ W | _ => a ~ b;",
    ] {
        let found = diagnose(source);
        assert!(found.len() == 1 && found[0].contains("not symmetric"), "{source}\n{found:?}");
    }
}
