//! What is inferred, as it is printed.

use reknit_front::Action;
use reknit_infer::{Flow, Uses};

fn flow(text: &str) -> String {
    let book = reknit_front::compile(text).unwrap().final_book();
    Flow::of(&book).print(&book)
}

fn assert_has(text: &str, lines: &[&str]) {
    let printed = flow(text);
    assert!(lines.iter().all(|line| printed.lines().any(|found| found == *line)), "{printed}");
}

#[test]
fn results_are_found_on_any_port() {
    assert_has(
        "part(int x, a, b) >< [] => a ~ [], b ~ [];
         part(int x, a, b) >< (int y):ys | y < x => b ~ y:w, part(x, a, w) ~ ys | _ => a ~ y:w, part(x, w, b) ~ ys;",
        &["function part(int, out [int], out [int]) >< [int]"],
    );
}

#[test]
fn letter_case_and_sides_decide_nothing() {
    assert_has(
        "nil() >< Sum(int s, r) => r ~ s; cons(int x, xs) >< Sum(int s, r) => Sum(s + x, r) ~ xs;",
        &["function Sum(int, out int) >< nil|cons", "data cons(int, nil|cons)"],
    );
    assert_has(
        "Z >< Plus(y, r) => r ~ y; S(x) >< Plus(y, r) => r ~ S(w), Plus(y, w) ~ x;",
        &["function Plus(Z|S, out Z|S) >< Z|S"],
    );
}

#[test]
fn a_tuple_may_hold_a_result_among_arguments() {
    assert_has(
        "twice(r) >< (int n) => add((w, n)) ~ n, add((r, w)) ~ n;
         add(ports) >< (int n) => ports ~ (r, m), Add(r, m) ~ n;",
        &["function add((out int, int)) >< int", "function twice(out int) >< int"],
    );
}

#[test]
fn directions_cross_tuples_of_results() {
    assert_has(
        "both(a, r) >< (int n) => r ~ (n, a);
         first(x, r) >< (int n) => both(x, p) ~ n, p ~ (r, m), inc(Eraser) ~ m;
         inc(r) >< (int n) => r ~ n + 1;",
        &["function both(int, out (int, int)) >< int", "function first(int, out int) >< int"],
    );
}

#[test]
fn functions_as_values_reach_their_callers() {
    assert_has(
        "inc(r) >< (int n) => r ~ n + 1;
         apply(f, r) >< (int n) => f ~ (r, n);
         main(r) >< (int n) => apply(%inc, r) ~ n;",
        &["function apply(%inc, out int) >< int"],
    );
}

#[test]
fn rule_by_rule_gives_what_all_at_once_does() {
    let text = "pass(y, r) >< Z => r ~ y;
                pass(y, r) >< S(x) => r ~ S(w), pass(y, w) ~ x;
                count(int n, r) >< Z => r ~ n;
                count(int n, r) >< S(x) => count(n + 1, r) ~ x;
                Add(a, b) >< Z => a ~ b;
                pass(r, y) >< Z => y ~ r;";
    let program = reknit_front::compile(text).unwrap();
    let (mut book, mut flow) = (program.book, Flow::default());
    for statement in program.statements {
        let Action::Rule { rule, .. } = statement.action else { unreachable!() };
        book.define(rule);
        flow.update(&book);
        assert_eq!(flow.print(&book), Flow::of(&book).print(&book));
    }
}

#[test]
fn a_net_decides_what_the_rules_leave_open() {
    let program = reknit_front::compile("id(a, b) >< Z => a ~ b; x ~ 1; id(x, r) ~ Z;").unwrap();
    let nets = program.statements.iter().filter_map(|statement| match &statement.action {
        Action::Net { net, free } => Some((net, (0..free.len()).collect())),
        _ => None,
    });
    let book = program.final_book();
    assert!(Flow::of(&book).print(&book).contains("id(out _, _)"));
    assert!(
        Flow::with_uses(&book, &Uses { nets: nets.collect(), ..Uses::default() })
            .print(&book)
            .contains("id(int, out int)")
    );
}

#[test]
fn a_function_value_is_called_even_if_no_rule_passes_one() {
    let map = flow("map(r, f) >< x:xs => Dup(g, h) ~ f, r ~ y:ys, g ~ (y, x), map(ys, h) ~ xs;");
    assert!(map.starts_with("function map(out [_], _)"), "{map}");
    assert!(flow("apply(r, f) >< (int n) => f ~ (r, n);").starts_with("function apply(out _, _)"));
}

#[test]
fn replacing_rules_in_a_large_book_seldom_starts_afresh() {
    let rules: String = (0..1000).map(|n| format!("k{n}(r) >< Z => r ~ {n};")).collect();
    let mut book = reknit_front::compile(&rules).unwrap().final_book();
    let mut flow = Flow::of(&book);
    let mut replace = |index: usize| {
        book.define(book.rules()[index].clone());
        flow.update(&book)
    };
    assert!(replace(0));
    assert!((1..1000).filter(|&index| replace(index)).count() < 50);
    assert_eq!(flow.print(&book), Flow::of(&book).print(&book));
}
