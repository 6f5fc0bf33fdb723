//! What each form means.

use crate::assert_prints;
use crate::support::*;

#[test]
fn a_pair_waits_for_the_ports_that_it_inspects_and_for_no_other() {
    let rules = "f(r, A, x) >< P(B, y) => r ~ First(x, y); f(r, a, x) >< P(b, C) => r ~ Second(a, x, b);";
    assert_prints(&format!("{rules} r << f(A, u, P(B, v)); r; u ~ 1, v ~ 2;"), "First(u,v)");
    // The first rule fails at its first port, so its second is never waited for.
    assert_prints(&format!("{rules} r << f(Z, 1, P(v, C)); r; v ~ 2;"), "Second(Z,1,v)");
    let ran = run("", &format!("{rules} r << f(u, 1, P(Z, C)); r u; u ~ A; r;"));
    assert_eq!(ran.output(), "<EMPTY> <EMPTY>\nSecond(A,1,Z)\n");
}

#[test]
fn only_the_rule_that_matches_waits_for_its_integers() {
    let rules = "f(r, int n) >< Box(A) => r ~ n + 1; f(r, n) >< Box(B) => r ~ Kept(n);";
    assert_prints(&format!("{rules} a << f(Z, Box(B)), b << f(later, Box(A)); later ~ 1; a b;"), "Kept(Z) 2");
}

#[test]
fn the_rules_of_a_pair_come_before_built_in_ones_and_wildcards() {
    assert_prints(
        "f(r) >< any => r ~ Other(any); f(r) >< [_] => r ~ One; a << f([1]), b << f([1, 2]); a b;",
        "One Other([1,2])",
    );
    assert_prints(
        "Dup(a, b) >< Box(Z) => a ~ L, b ~ R; Dup(a, b) ~ Box(Z), Dup(c, d) ~ Box(1); a b c d;",
        "L R Box(1) Box(1)",
    );
    assert_prints(
        "f(r) >< S(Z) => r ~ One; a << f(S(Z)); f(r) >< _ => r ~ Late; b << f(S(1)), c << f(3); a b c;",
        "One Late Late",
    );
}

#[test]
fn a_rule_replaces_one_with_the_same_patterns_in_its_place() {
    let program = "f(r) >< S(S(x)) => r ~ Old(x); f(r) >< S(x) => r ~ Short(x); a << f(S(S(1)));
                   S(S(int y)) >< f(o) => o ~ New(y); b << f(S(S(1))), c << f(S(Z)); a b c;";
    assert_prints(program, "Old(1) New(1) Short(Z)");
}

#[test]
fn constants_are_literals_and_tuples_nest() {
    assert_prints(
        "const K = -3; f(r) >< (K, (a, [b])) => r ~ (b, a); f(r) >< _ => r ~ No; x ~ [@f((-3, (1, [2]))), @f((3, 1))]; x;",
        "[(2,1),No]",
    );
}

#[test]
fn a_call_after_and_or_or_is_made_only_if_it_is_needed() {
    let rules = "inverse(r) >< (int n) => r ~ 100 / n;
                 f(r) >< (int n) | n != 0 && @inverse(n) > 10 => r ~ Small | n == 0 || @inverse(n) > 1 => r ~ Fair | _ => r ~ Large;";
    assert_prints(&format!("{rules} x ~ [@f(0), @f(2), @f(20), @f(200)]; x;"), "[Fair,Small,Fair,Large]");
}

#[test]
fn a_copy_can_be_an_operand_and_a_binding_can_call() {
    assert_prints(&format!("{INC} dup a << inc(1), x ~ (a * a, b) where b = @inc(a) + 1; x;"), "(4,4)");
    assert_prints("dup xs ~ [1, 2], x ~ (xs, xs); x;", "([1,2],[1,2])");
}

#[test]
fn a_guard_copies_only_what_is_needed_after_it() {
    let count = |branch: &str| {
        let rules = format!(
            "empty(r) >< [] => r ~ 1; empty(r) >< _:_ => r ~ 0; f(r) >< Box(dup xs) | @empty(xs) => r ~ A | _ => r ~ {branch};"
        );
        reknit("expand -", &rules).output().matches("Dup").count()
    };
    assert_eq!([count("B"), count("xs")], [0, 1]);
}

#[test]
fn closures_are_data() {
    let rules = "mix(r, int a, int b) >< (int c) => r ~ 100 * a + 10 * b + c;";
    assert_prints(
        &format!("{rules} dup f ~ %mix(1), x ~ (@f(2, 3), @f(4, 5), f), _ ~ %mix(1, 2); x;"),
        "(123,145,%mix(1))",
    );
    assert_prints(&format!("f ~ %mix(1, 2); {rules} x ~ @f(3); x;"), "123");
}

#[test]
fn no_word_is_reserved() {
    assert_prints("dup(as) >< float => as ~ float; dup << dup(A); as ~ 1; dup as;", "A 1");
}

#[test]
fn a_wildcard_of_the_data_does_not_take_the_match() {
    let rules = "Both(x) >< any => x ~ any; f(r) >< Box(Z) => r ~ Zero; f(r) >< Box(x) => r ~ x;";
    let program = format!("{rules} r << f(Box(Both(1))); r;");
    let ran = run("", &program);
    assert_eq!((&*ran.out, &*ran.err), ("Both(1)\n", ""));
    assert_eq!(run("", &reknit("expand -", &program).output()).output(), ran.out);
}
