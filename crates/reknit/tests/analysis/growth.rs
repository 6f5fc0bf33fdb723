//! The prover's work on large programs, and that its short cuts change no verdict.

use reknit_analysis::inplace::{Obstacle, Prover, Verdict};
use reknit_core::Layout;

use crate::{compile, json};

/// `#` is the number of a rule, and `$` the next.
fn many(count: usize, rule: &str) -> String {
    (0..count).map(|n| rule.replace('#', &n.to_string()).replace('$', &(n + 1).to_string())).collect()
}

#[test]
fn functions_that_reach_no_growing_rule_are_not_followed() {
    let chain = "f#(r, int k) >< [] => r ~ []; f#(r, int k) >< (int x):xs => r ~ x + k : @f$(k + 1, xs);";
    for text in
        [many(1000, chain) + "f1000(r, _) >< [] => r ~ []; a ~ %Dup;", many(1001, "w#(r) >< x => r ~ C#(x);")]
    {
        let book = compile(&text).final_book();
        let mut prover = Prover::new(&book, Layout::Sized);
        let proved = prover.verdicts().iter().filter(|proof| proof.verdict() == Verdict::InPlace).count();
        assert_eq!((proved, prover.followed()), (1001, 0));
    }
}

#[test]
fn a_chain_that_grows_by_a_constant_is_not_followed() {
    let inc = "inc(r) >< [] => r ~ []; inc(r) >< (int x):xs => r ~ x + 1 : @inc(xs);";
    for text in [
        many(300, "f#(r) >< (int n) => r ~ @f$(n) + 1;") + "f300(r) >< (int n) => r ~ n;",
        many(300, "f#(r) >< xs => r << f$(@inc(xs));") + "f300(r) >< xs => r ~ 1 : 2 : xs;" + inc,
    ] {
        let book = compile(&text).final_book();
        let mut prover = Prover::new(&book, Layout::Sized);
        assert!(prover.verdicts().iter().all(|proof| proof.verdict() == Verdict::InPlace));
        assert_eq!(prover.followed(), 0);
    }
}

#[test]
fn not_each_of_many_functions_is_tried_with_each_function_value() {
    let text = many(500, "f#(r) >< xs => r << list.map(%(int x) => x + #, xs);");
    let book = compile(&format!("use list; {text}")).final_book();
    let mut prover = Prover::new(&book, Layout::Sized);
    prover.verdicts();
    assert!(prover.looked_up() < 500 * 500 / 2, "{}", prover.looked_up());
}

#[test]
fn credits_claim_no_less_than_the_full_proof() {
    let text =
        "a(r) >< S(x) => r ~ S(S(@b(x))); b(r) >< Z => r ~ P(S(Z), @c(Z)); c(r) >< Z => r ~ S(S(S(Z)));
                even(r) >< S(x) => r ~ S(S(@odd(x))); odd(r) >< S(x) => r << even(x);
                more(r) >< S(x) => r ~ S(S(S(@less(x)))); less(r) >< S(x) => r << more(x);";
    let book = compile(text).final_book();
    let mut prover = Prover::new(&book, Layout::Sized);
    for (quick, full) in prover.verdicts().iter().zip(prover.prove_all()) {
        assert_eq!(quick.verdict(), full.verdict());
        for (quick, full) in [(&quick.nodes, &full.nodes), (&quick.words, &full.words)] {
            let [quick, full] = [quick, full].map(|extra| extra.any_order.as_ref().unwrap().at(|_, _| 9));
            assert!(quick >= full, "{quick} against {full}");
        }
    }
}

#[test]
fn the_proofs_of_a_program_share_an_allowance_that_an_entry_lacks() {
    let text = many(5000, "f#(r) >< S(x) => r ~ S(S(@f$(x)));")
        + "f5000(r) >< S(x) => r ~ S(S(@f5000(x)));
        near(r) >< S(x) => r ~ S(S(@near(x)));";
    let book = compile(&text).final_book();
    let first: Vec<_> = ["f0", "near"].map(|name| book.symbols.with_name(name)[0]).into();
    let proofs = Prover::new(&book, Layout::Sized).among(&first).verdicts();
    assert_eq!((proofs[0].obstacle, proofs[1].verdict()), (Some(Obstacle::Crowded), Verdict::Bounded));
    let proofs = Prover::new(&book, Layout::Sized).for_entry("f4990").unwrap().verdicts();
    assert_eq!(proofs[0].verdict(), Verdict::Bounded);
}

#[test]
fn a_rule_that_grows_counts_for_all_that_reach_it() {
    let chain = many(20, "f#(r) >< S(x) => r ~ S(@f$(x));");
    for (last, verdict) in [
        ("f20(r) >< S(x) => r ~ S(x);", Verdict::InPlace),
        ("f20(r) >< S(x) => r ~ S(S(@f20(x)));", Verdict::Bounded),
        ("f20(r) >< S(x) => r ~ P(@f20(x), 1);", Verdict::Bounded),
        ("f20(r) >< S(x) => r ~ S(0.5), _ ~ x;", Verdict::InPlaceInOrder),
        ("use text; f20(r) >< S(x) => r << text.show(x);", Verdict::NotProved),
        ("f20(r) >< S(g) => r ~ @g(1);", Verdict::NotProved),
    ] {
        let book = compile(&format!("{chain} {last}")).final_book();
        assert_eq!(Prover::new(&book, Layout::Sized).verdicts()[0].verdict(), verdict, "{last}");
    }
}

#[test]
fn constructors_that_a_call_cannot_tell_apart_are_followed_once() {
    for rule in
        ["w#(r) >< x => r ~ C#(C#(x));", "w#(r) >< dup x => r ~ C#(x, x);", "w#(r) >< C#(x) => r ~ Z, _ ~ x;"]
    {
        let [few, tenfold] = [10, 100].map(|count| {
            let book = compile(&many(count, rule)).final_book();
            let mut prover = Prover::new(&book, Layout::Sized);
            assert!(prover.prove_all().iter().all(|proof| proof.verdict() != Verdict::NotProved), "{rule}");
            prover.followed()
        });
        assert!(few > 0 && tenfold <= 11 * few, "{rule}: {few} and {tenfold}");
    }
}

#[test]
fn a_bound_names_each_constructor_and_sees_a_rule_that_is_reached_late() {
    let text = "a ~ [A(1), B(1), C(1), D(1)];
        f(r, s) >< Go(x) => Dup(r, y) ~ x, s << g(y);
        g(r) >< Go(x) => r << h(x);
        h(r) >< A(x) => r ~ A(A(A(A(@h(x)))));
        h(r) >< C(x) => r ~ C(C(C(@h(x))));";
    let proof = &json(&["check", "-", "--entry", "f", "--json"], text)["agents"][0];
    let terms = proof["nodes"]["per_input"].as_array().unwrap();
    let amount = |name| terms.iter().find(|term| term["name"] == name).unwrap()["amount"].as_u64().unwrap();
    assert_eq!(["A", "B", "C", "D"].map(amount), [4, 1, 3, 1], "{proof}");
}
