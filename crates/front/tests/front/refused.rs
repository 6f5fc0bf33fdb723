//! Each static error, with its place.

use crate::show::{assert_each, diagnose};

#[test]
fn syntax() {
    assert_each(
        "error",
        &[
            ("x ~ ;", ";", "expected a term"),
            ("x ~ A(1 2);", "2", "expected `,` or `)`"),
            ("x ~ [1, 2);", ")", "expected `,` or `]`"),
            ("x ~ [a, b | c];", "|", "expected `,` or `]`"),
            ("x ~ A);", ")", "expected `,` or `;`"),
            ("x ~ A\ny ~ B;", "", "expected `,` or `;` here"),
            ("x ~ A", "", "the text ends"),
            ("A(x);", ";", "expected `~`"),
            ("A >< B;", ";", "expected `=>`"),
            ("A ~ B => ;", "=>", "expected `,` or `;`"),
            ("f(r) >< (int n) | n => r ~ A;", ";", "another guard"),
            ("f(r) >< (int n) => if n then r ~ A;", ";", "`else`"),
            ("f(_x) >< Z => ;", "x", "expected `,` or `)`"),
            ("x ~ @f;", ";", "the inputs"),
            ("x ~ @f();", ")", "the inputs"),
            ("use list ();", ")", "the name of an agent"),
            ("r << f();", ")", "an input"),
            ("r << (a, b);", "(", "the name of an agent"),
            ("x ~ (*X)A;", "X", "`L` or `R`"),
            ("let a = 1 in x ~ a;", ";", "`end`"),
            ("x ~ a where a = 1, b = 2;", ",", "expected `;`"),
            ("const n = 1;", "n", "name of a constant"),
            ("const N = M;", "M", "an integer"),
            ("const N = 1 + 1;", "1 + 1", "cannot be computed"),
            ("use 1;", "1", "a string"),
            ("use \"lib;\nx;", "\"lib;", "not closed"),
            ("free(x) ~ A;", "free", "expected a term"),
            ("x ~ 1.;", ".", "unexpected character `.`"),
            ("x ~ -1e999;", "-1e999", "this float is too large"),
            ("x ~ 0x4000_0000_0000_0000;", "0x4000_0000_0000_0000", "does not fit in 63 bits"),
            ("x ~ 'ab';", "'ab'", "single quotes hold one character"),
            ("x ~ \"é\\q\";", "\\q", "no valid escape"),
            ("x ~ \"\\u{d800}\";", "\\u", "no valid escape"),
            ("f(r) >< 0.5 => r ~ 1;", "0.5", "a pattern cannot be a float"),
            ("x ~ A(float y);", "float y", "`float` cannot stand here"),
        ],
    );
}

#[test]
fn pasted_characters_are_named() {
    assert_each(
        "error",
        &[
            ("x’ ~ A;", "’", "typographic quote"),
            ("x ~ −1;", "−", "typographic dash"),
            ("x ∼ A;", "∼", "typographic tilde"),
            ("A >< B ⇒ ;", "⇒", "arrow"),
            ("x ~ A；", "；", "full-width"),
            ("café ~ A;", "é", "`é` (U+00E9)"),
            ("x ~ A\0;", "\0", "U+0000"),
        ],
    );
}

#[test]
fn linearity() {
    assert_each(
        "error",
        &[
            ("f(r) >< S(lost) => r ~ Z;", "lost", "not used"),
            ("f(r) >< any => r ~ Z;", "any", "not used"),
            ("f(r) >< S(x) => r ~ (x, x);", "x", "more than once"),
            ("f(r) >< Z => r ~ S(w);", "w", "only once"),
            ("f(r) >< Z => r ~ (w, w, w);", "w", "more than twice"),
            ("f(r, x) >< (int n) | n => r ~ x | _ => r ~ Z;", "r ~ Z", "`x` is not used in this branch"),
            ("f(r) >< S(r) => ;", "r", "two ports"),
            ("x ~ A(y, y, y);", "y", "more than twice"),
        ],
    );
}

#[test]
fn patterns() {
    assert_each(
        "error",
        &[
            ("f(r) >< S(n + 1) => r ~ n;", "n + 1", "cannot compute"),
            ("f(r) >< S(@g(x)) => r ~ x;", "@g(x)", "cannot make a call"),
            ("f(r) >< A(x, S(x)) => r ~ x;", "x", "two ports"),
            ("(*L)f(r) >< Z => r ~ Z;", "(*L)f(r)", "no annotation"),
            ("f(r) >< %g => r ~ Z;", "%g", "`%`"),
        ],
    );
}

#[test]
fn integers() {
    assert_each(
        "error",
        &[
            ("x ~ 4611686018427387904;", "4611686018427387904", "63 bits"),
            ("x ~ -4611686018427387905;", "-4611686018427387905", "63 bits"),
            ("const N = 99999999999999999999;", "99999999999999999999", "63 bits"),
            ("x ~ a + 1;", "a", "not an integer variable"),
            ("x ~ b where b = c c = 1;", "c", "not an integer variable"),
            ("x ~ N + 1; const N = 1;", "N", "no constant"),
            ("x ~ [1] * 2;", "[1]", "found an agent"),
            ("x ~ A(int y);", "int y", "cannot stand here"),
            ("f(r) >< n => r ~ n + 1;", "n", "wildcard"),
            ("f(r) >< (int n) => r ~ w + 1;", "w", "not an integer variable"),
            ("f(r) >< (int n) => r ~ n where n = n + 1;", "n", "already bound"),
            ("f(r) >< (int n) | a => r ~ a where a = n | _ => r ~ Z;", "a", "not an integer variable"),
        ],
    );
}

#[test]
fn annotations() {
    assert_each(
        "error",
        &[
            ("x ~ (*L)A;", "(*L)", "in a net"),
            ("f(r) >< S(x) => r ~ (*R)A((*R)B(x));", "(*R)", "twice"),
            ("f(r) >< S(x) => r ~ (*L)((*R)B(x));", "(*L)", "two annotations"),
            ("f(r) >< Z => r ~ (*R);", "", "expected an agent"),
            ("f(r) = S(x) => (*R)(x, r) = Z;", "(x, r)", "`S`, which has 1 port, not 2"),
            ("f(r) = (int n) => r = (*R)(n, n);", "(n, n)", "no symbol to keep"),
        ],
    );
}

#[test]
fn one_text_reports_all_its_errors_in_order() {
    let source =
        "x ~ ); let a = ; b = 2 in y ~ b end; f(r) >< S(p) => r ~ q; { a = 1; b = * } z ~ a; ok; z ~ é;";
    let places: Vec<_> =
        diagnose(source).iter().map(|line| line.split(['«', '»']).nth(1).unwrap().to_owned()).collect();
    assert_eq!(places, [")", ";", "p", "q", "*", "é"]);
}
