//! Orders that are given, the weak strategy, endings, and the trace as JSON.

use serde_json::Value;

use crate::support::*;

fn json(desk: &Desk, flags: &str) -> Value {
    desk.run(format!("trace -o p.json {flags}").trim_end());
    serde_json::from_str(&desk.read("p.json")).unwrap()
}

fn column(trace: &Value, field: &str) -> Vec<Value> {
    trace["steps"].as_array().unwrap().iter().map(|step| step[field].clone()).collect()
}

#[test]
fn two_orders_reach_one_result_with_other_peaks() {
    let desk = Desk::new(&example("paired.in"));
    let [eager, late] = ["1,put,1,put,1,put", "count,count><S,S><count,2"]
        .map(|order| json(&desk, &format!("--order {order}")));
    assert_eq!(column(&eager, "cells"), [4, 5, 4, 5, 4, 5, 4, 3]);
    assert_eq!(column(&late, "cells")[..4], [4, 5, 6, 7]);
    for trace in [eager, late] {
        assert_eq!(column(&trace, "equations")[7], "r ~ Tally(Tally(Tally(Z)))");
    }
    desk.ok("trace --order 1,1 --order 1,2 --steps 0-2 -o p.svg");
    let titles = texts(&desk.read("p.svg")).into_iter().filter(|(text, ..)| text.starts_with("2."));
    let [left, right] = &titles.collect::<Vec<_>>()[..] else { panic!() };
    assert_eq!((&*left.0, &*right.0, left.2), ("2.  put><Box", "2.  count><S", right.2));
}

#[test]
fn an_order_that_cannot_be_followed_says_what_is_ready() {
    let desk = Desk::new(&example("paired.in"));
    let ran = desk.fails(
        "trace --order 1,3",
        2,
        "there is no pair `3` for step 2: 1 is `put><Box`, 2 is `count><S`",
    );
    assert!(ran.out.contains("   1  count><S"), "{}", ran.out);
    desk.fails("trace --order 1,1,1,1,1,1,1,1", 2, "for step 8: none is ready");
    desk.fails("trace --order 1,,2", 2, "is not the number of a pair");
    desk.fails("trace --order 0", 2, "from 1");
    desk.fails("trace --order 1 --parallel", 2, "cannot be used with");
    desk.fails("trace --order 1 --order 1 -o p.html", 2, "give one --order");
}

#[test]
fn the_number_of_a_pair_does_not_depend_on_the_way_to_it() {
    // No name reaches these, so they are in the order of their shapes.
    let desk = Desk::new(
        "A(a) >< B => a ~ C; Eraser ~ S(S(x)), A(x) ~ B, Eraser ~ T(T(y)), A(y) ~ B, Eraser ~ U(U(U(Z)));",
    );
    let fired =
        |order: &str| column(&json(&desk, &format!("--order {order}")), "fired")[3][0]["pair"].clone();
    for number in 1..=5 {
        assert_eq!(fired(&format!("S,T,{number}")), fired(&format!("T,S,{number}")));
    }
}

#[test]
fn a_weak_trace_does_what_a_weak_run_does() {
    let rules = "from(r) >< (int n) => r ~ n:w, from(w) ~ n + 1;
        nth(r, int n) >< x:xs | n == 0 => r ~ x, Eraser ~ xs | _ => Eraser ~ x, nth(r, n - 1) ~ xs;";
    let desk = Desk::new(&format!("{rules} from(other) ~ 0; nth(r, 2) ~ xs, from(xs) ~ 5; r;"));
    let trace = desk.ok("trace --strategy weak");
    assert!(trace.ends_with("after 6 interactions: no name asks for more.\n"), "{trace}");
    assert!(trace.lines().nth(6).unwrap().contains("r ~ 7, ") && !trace.contains("other"), "{trace}");
    let ran = desk.run("run --strategy weak --stats");
    assert!(ran.out == "7\n" && ran.err.contains("6 interactions"), "{}", ran.err);
    let both =
        Desk::new(&format!("{rules} from(a) ~ 0, from(b) ~ 5;")).ok("trace --strategy weak --parallel");
    assert!(both.contains("2 interactions in 1 step"), "{both}");
}

#[test]
fn a_deadlock_and_a_wait_are_told_from_a_result() {
    let ending = |program: &str| Desk::new(program).ok("trace").lines().last().unwrap().to_owned();
    let rules = "f(r) >< S(x) => r ~ x; g(r) >< S(x) => r ~ x; go(r) >< Z => r ~ Z, f(a) ~ b, g(b) ~ a;";
    assert_eq!(
        ending(&format!("{rules} go(r) ~ Z;")),
        "The reduction is stuck after 1 interaction: a deadlock, in a vicious circle through `f` and `g`."
    );
    let waiter = "h(r, int n) >< Z => r ~ n;";
    assert!(
        ending(&format!("{waiter} h(a, b) ~ Z, h(b, a) ~ Z;"))
            .contains("a deadlock, in a vicious circle through `h`")
    );
    assert!(
        ending(&format!("{waiter} h(r, open) ~ Z;"))
            .ends_with("nothing gives the input that `h` must wait for.")
    );
    assert_eq!(ending(&format!("{rules} f(r) ~ open;")), "The reduction ends after 0 interactions.");
    let desk = Desk::new(&format!("{rules} go(r) ~ Z;"));
    desk.fails("trace -o p.svg", 0, "a deadlock");
    assert!(desk.read("p.svg").contains("a deadlock"));
    assert_eq!(json(&desk, "")["ending"]["kind"], "stuck");
}

#[test]
fn a_match_that_waits_has_not_fired() {
    let desk = Desk::new("two(r) >< S(S(n)) => r ~ n; one(r) >< Z => r ~ S(Z); two(r) ~ S(w), one(w) ~ Z;");
    let trace = desk.ok("trace --order two,one");
    let rules = trace.lines().skip(1).take(3).map(|line| line[6..].split("  ").next().unwrap());
    assert_eq!(rules.collect::<Vec<_>>(), ["two><S waits", "one><Z", "two><S"]);
}

#[test]
fn the_first_version_of_the_json_keeps_its_fields() {
    fn assert_within(old: &Value, new: &Value) {
        match (old, new) {
            (Value::Object(old), _) => old.iter().for_each(|(field, old)| assert_within(old, &new[field])),
            (Value::Array(old), Value::Array(new)) if old.len() == new.len() => {
                old.iter().zip(new).for_each(|(old, new)| assert_within(old, new))
            }
            _ => assert_eq!(old, new),
        }
    }
    let desk = Desk::new("inc(r) >< Z => r ~ S(Z);\ninc(r) ~ Z;\n");
    assert_within(&serde_json::from_str(include_str!("trace-v1.json")).unwrap(), &json(&desk, ""));
    assert_eq!(column(&json(&desk, "--steps last"), "step"), [1]);
    let failed = json(&Desk::new("f(r) >< Z => r ~ Z; f(r) ~ Oops;"), "");
    assert_eq!(failed["ending"]["kind"], "failed");
    assert!(failed["ending"]["message"].as_str().unwrap().contains("no rule for"), "{failed}");
}
