use serde_json::json;

use crate::{ACKERMANN, ADD, DOUBLE, INSERTION_SORT, PAIRED, REVERSE, json, reknit};

fn report(text: &str, entry: &str) -> String {
    reknit(&["check", "-", "--in-place", "--entry", entry], text).out
}

fn verdict(text: &str, entry: &str) -> String {
    report(text, entry).lines().next().unwrap().strip_prefix(&format!("{entry}: ")).unwrap().to_owned()
}

fn headlines(text: &str) -> Vec<String> {
    let agents = json(&["check", "-", "--in-place", "--json"], text)["agents"].take();
    let line = |agent: &serde_json::Value| format!("{} {}", agent["name"], agent["verdict"]).replace('"', "");
    agents.as_array().unwrap().iter().map(line).collect()
}

#[test]
fn the_papers_algorithms_are_in_place() {
    assert_eq!(headlines(ADD), ["Add in-place"]);
    assert_eq!(headlines(INSERTION_SORT), ["I in-place", "IS in-place"]);
    assert_eq!(headlines(REVERSE), ["rev in-place"]);
    let expected = "\
Add: in place
  call        Add(in x, out r) ~ input
  nodes       no extra nodes
  cells       no extra words
";
    assert!(report(ADD, "Add").starts_with(expected), "{}", report(ADD, "Add"));
}

#[test]
fn ackermann_is_not_proved_and_its_growing_rules_are_named() {
    assert_eq!(headlines(ACKERMANN), ["A not-proved", "A2 not-proved", "Pred in-place", "Dup bounded"]);
    assert!(report(ACKERMANN, "A").contains("grows       A2><S (<stdin>:6) turns 2 nodes into 4"));
}

#[test]
fn a_list_copier_is_not_in_place() {
    let copier =
        "copy(a, b) >< [] => a ~ [], b ~ [];\ncopy(a, b) >< (int x):xs => a ~ x:u, b ~ x:v, copy(u, v) ~ xs;";
    assert_eq!(verdict(copier, "copy"), "bounded: at most 1 extra node per input `:`");
    assert!(report(copier, "copy").contains("grows       copy><: (<stdin>:2) turns 2 nodes into 3"));
    let built_in = "copy(a, b) >< x =>\n Dup(a, b) ~ x;";
    assert!(verdict(built_in, "copy").starts_with("bounded"));
    assert!(report(built_in, "copy").contains("Dup><: (built in, called at <stdin>:2) turns 2 nodes into 4"));
}

#[test]
fn a_three_node_rule_with_a_one_node_rule_is_in_place_under_the_strategy() {
    assert_eq!(verdict(PAIRED, "count"), "in place under the space strategy");
    // A pair that may wait, or that the strategy runs last, repays nothing in time.
    let waits = PAIRED.replace("Box(w) => r ~ Tally(w)", "Box(int w) => r ~ Tally(w)");
    let may_grow = "c(r) >< (int n):t => put(r, n) ~ Box(w), c(w) ~ t;
        put(r, int n) >< Box(w) | n > 0 => r ~ w | _ => r ~ A(A(A(w)));";
    assert!(verdict(&waits, "count").starts_with("bounded"));
    assert!(verdict(may_grow, "c").starts_with("bounded"));
}

#[test]
fn an_input_pays_for_its_outputs() {
    assert_eq!(verdict(DOUBLE, "dbl"), "bounded: at most 1 extra node per input `S`");
    let proof = &json(&["check", "-", "--entry", "dbl", "--json"], DOUBLE)["agents"][0];
    let term = json!({"port": 0, "name": "S", "arity": 1, "amount": 1});
    assert_eq!(proof["nodes"], json!({"constant": 0, "per_input": [term], "denominator": 1}));

    let twice = format!("{DOUBLE} quad(r) >< S(x) => dbl(dbl(r)) ~ S(x);");
    assert_eq!(verdict(&twice, "quad"), "bounded: at most 3 extra nodes per input `S` + 1");
    let half = "a(r) >< S(x) => b(r) ~ x; b(r) >< S(x) => r ~ S(S(S(w))), a(w) ~ x;";
    assert_eq!(verdict(half, "a"), "bounded: at most 1/2 extra node per input `S`");
    let second = format!("{DOUBLE} f(r, n) >< Z => dbl(r) ~ n;");
    assert_eq!(verdict(&second, "f"), "bounded: at most 1 extra node per `S` in n");
}

#[test]
fn a_long_bound_is_rounded_up() {
    let text = "f(r, a, b) >< W(c, d, e) => Dup(u, v) ~ a, Dup(w, x) ~ b, r ~ (u, v):(w, x):c:d:e;";
    assert_eq!(verdict(text, "f"), "bounded: at most 3 extra nodes per node of any input + 6");
}

#[test]
fn growth_without_a_linear_bound_is_not_proved() {
    let power = format!("{DOUBLE} pow(r) >< Z => r ~ S(Z); pow(r) >< S(x) => pow(dbl(r)) ~ x;");
    assert_eq!(verdict(&power, "pow"), "not proved");
    assert_eq!(
        verdict("up(r) >< (int n) | n > 0 => r ~ S(w), up(w) ~ n - 1 | _ => r ~ Z;", "up"),
        "not proved"
    );
    let merger = report("m(r) >< (a, b) =>\n Merger(r) ~ (a, b);", "m");
    assert!(merger.starts_with("m: not proved") && merger.contains("Merger (<stdin>:2)"), "{merger}");
}

#[test]
fn growth_that_happens_once_is_in_place() {
    let text = "f(r) >< S(x) => f(r) ~ x; f(r) >< Z => r ~ A(A(A(Z)));";
    assert!(
        report(text, "f").starts_with(
            "f: in place\n  call        f(out r) ~ input\n  nodes       at most 2 extra nodes\n"
        )
    );
}

#[test]
fn cells_that_grow_are_not_in_place() {
    let text = "ones(r) >< Z => r ~ []; ones(r) >< S(x) => r ~ 1:w, ones(w) ~ x;";
    assert_eq!(verdict(text, "ones"), "bounded: at most 1 extra word per input `S`");
    assert!(report(text, "ones").contains("ones><S (<stdin>:1) turns 2 words into 3"));
    assert_eq!(reknit(&["check", "-", "--entry", "ones", "--layout", "fixed"], text).status, 0);
}

#[test]
fn growth_is_not_hidden_by_the_way_it_is_reached() {
    for rule in [
        "f(r, p) >< Z => (a, b) ~ p, dbl(r) ~ a, Eraser ~ b;",
        "f() >< (r, n) => dbl(r) ~ n;",
        "f(r, n) >< Z => %dbl ~ (r, n);",
        "f(r) >< x => dbl(r) ~ x;",
        "f(r) >< x:xs => Map(r, %dbl) ~ x:xs;",
        "f(r) >< Z => r ~ Z; f(r) >< dbl(n) => dbl(r) ~ n;",
        "f(r) >< Z => r ~ Z; f(r) >< f(n) => dbl(r) ~ n;",
        "f(r) >< Z => r ~ Z; f(r) >< Eraser => r ~ S(w), f(w) ~ Eraser;",
        "f(r) >< Z => r ~ Z; Z >< g(r) => r ~ Z; g(n) >< f(r) => dbl(r) ~ n;",
        "f(r) >< Z => r ~ Z; f(r) >< S(x) => r ~ x; f(r) >< S(x) => dbl(r) ~ x;",
    ] {
        assert!(!verdict(&format!("{DOUBLE} {rule}"), "f").starts_with("in place"), "{rule}");
    }
}

#[test]
fn a_function_may_be_written_on_the_right() {
    let text = "Z >< dbl(r) => r ~ Z; S(x) >< dbl(r) => r ~ S(S(w)), dbl(w) ~ x;";
    assert_eq!(headlines(text), ["dbl bounded"]);
    assert!(verdict("S(x) >< dbl(r) => r ~ S(S(w)), dbl(w) ~ x;", "dbl").starts_with("bounded"));
}
