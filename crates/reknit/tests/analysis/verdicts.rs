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
    assert_eq!(
        verdict(copier, "copy"),
        "not proved in place, only bounded: at most 1 extra node per input `:`"
    );
    assert!(report(copier, "copy").contains("grows       copy><: (<stdin>:2) turns 2 nodes into 3"));
    let built_in = "copy(a, b) >< x =>\n Dup(a, b) ~ x;";
    assert!(verdict(built_in, "copy").starts_with("not proved in place, only bounded"));
    assert!(report(built_in, "copy").contains("Dup><: (built in, called at <stdin>:2) turns 2 nodes into 4"));
}

#[test]
fn a_three_node_rule_with_a_one_node_rule_is_in_place_under_the_strategy() {
    assert_eq!(verdict(PAIRED, "count"), "in place under the space strategy");
    // A pair that may wait, or that the strategy runs last, repays nothing in time.
    let waits = PAIRED.replace("Box(w) => r ~ Tally(w)", "Box(int w) => r ~ Tally(w)");
    let may_grow = "c(r) >< (int n):t => put(r, n) ~ Box(w), c(w) ~ t;
        put(r, int n) >< Box(w) | n > 0 => r ~ w | _ => r ~ A(A(A(w)));";
    assert!(verdict(&waits, "count").starts_with("not proved in place, only bounded"));
    assert!(verdict(may_grow, "c").starts_with("not proved in place, only bounded"));
}

#[test]
fn an_input_pays_for_its_outputs() {
    assert_eq!(
        verdict(DOUBLE, "dbl"),
        "not proved in place, only bounded: at most 1 extra node per input `S`"
    );
    let proof = &json(&["check", "-", "--entry", "dbl", "--json"], DOUBLE)["agents"][0];
    let term = json!({"port": 0, "name": "S", "arity": 1, "amount": 1});
    assert_eq!(proof["nodes"], json!({"constant": 0, "per_input": [term], "denominator": 1}));

    let twice = format!("{DOUBLE} quad(r) >< S(x) => dbl(dbl(r)) ~ S(x);");
    assert_eq!(
        verdict(&twice, "quad"),
        "not proved in place, only bounded: at most 3 extra nodes per input `S` + 1"
    );
    let half = "a(r) >< S(x) => b(r) ~ x; b(r) >< S(x) => r ~ S(S(S(w))), a(w) ~ x;";
    assert_eq!(verdict(half, "a"), "not proved in place, only bounded: at most 1/2 extra node per input `S`");
    let second = format!("{DOUBLE} f(r, n) >< Z => dbl(r) ~ n;");
    assert_eq!(verdict(&second, "f"), "not proved in place, only bounded: at most 1 extra node per `S` in n");
}

#[test]
fn a_long_bound_is_rounded_up() {
    let text = "f(r, a, b) >< W(c, d, e) => Dup(u, v) ~ a, Dup(w, x) ~ b, r ~ (u, v):(w, x):c:d:e;";
    assert_eq!(
        verdict(text, "f"),
        "not proved in place, only bounded: at most 3 extra nodes per node of any input + 6"
    );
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
    assert_eq!(
        verdict(text, "ones"),
        "not proved in place, only bounded: at most 1 extra word per input `S`"
    );
    assert!(report(text, "ones").contains("ones><S (<stdin>:1) turns 2 words into 3"));
    assert_eq!(reknit(&["check", "-", "--entry", "ones", "--layout", "fixed"], text).status, 0);
}

#[test]
fn a_freed_cell_only_serves_another_of_its_size() {
    let shrink = "f(r) >< End => r ~ End;\nf(r) >< Four(a, b, int c, t) => r ~ Three(a, b, @f(t));";
    let bound = "at most 3 extra words per input `Four` in cells of 3 words";
    assert_eq!(verdict(shrink, "f"), format!("not proved in place, only bounded: {bound}"));
    let summary = reknit(&["check", "-", "--in-place"], shrink).out;
    assert!(
        summary.contains("\n  f><Four (<stdin>:2) turns 0 words into 3 in cells of 3 words\n"),
        "{summary}"
    );
    let proof = &json(&["check", "-", "--in-place", "--json"], shrink)["agents"][0];
    assert_eq!((&proof["words"]["per_input"], &proof["one_size"]["cell_words"]), (&json!([]), &json!(3)));
    assert_eq!(reknit(&["check", "-", "--entry", "f", "--layout", "fixed"], shrink).status, 0);
    for (rules, is_in_place) in [
        ("f(r) >< x:y:t => r ~ Three(x, y, @f(t));", false),
        ("f(r) >< (int x):t => r ~ S(@f(t));", false),
        ("f(r) >< Three(x, int y, t) => g(r, x) ~ @f(t); g(r, x) >< t => r ~ x:t;", false),
        ("f(r) >< Box(Three(x, y, t)) => r ~ Trio(y, x, Wrap(@f(t)));", true),
        ("f(r) >< x:t => f(r) ~ t, _ ~ x; f(r) >< Last(a, b, c, d) => r ~ Three(a, b, c), _ ~ d;", true),
    ] {
        assert_eq!(verdict(rules, "f") == "in place", is_in_place, "{rules}");
    }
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
    assert!(
        verdict("S(x) >< dbl(r) => r ~ S(S(w)), dbl(w) ~ x;", "dbl")
            .starts_with("not proved in place, only bounded")
    );
}

#[test]
fn the_report_opens_with_a_line_for_each_function_and_a_total() {
    let summary = "\
A: not proved: A2><Z (<stdin>:5) turns 2 nodes into 4
A2: not proved: A2><Z (<stdin>:5) turns 2 nodes into 4
Pred: in place
Dup: not proved in place, only bounded: at most 1 extra node per input `S` + 2 per input `:` + 2 per input `(,)`
  Dup><S (<stdin>:10) turns 2 nodes into 3
4 functions: 1 in place, 1 only bounded, 2 not proved
";
    let [short, long] = [&[][..], &["--details"]]
        .map(|flags| reknit(&[&["check", "-", "--in-place"], flags].concat(), ACKERMANN).out);
    assert!(short.starts_with(summary) && short.lines().count() == 7, "{short}");
    assert!(
        long.starts_with(summary) && long.contains("Pred: in place\n  call ") && long.contains("Inputs are"),
        "{long}"
    );
}

#[test]
fn a_function_that_only_drops_data_is_in_place() {
    let own = "drop() >< Leaf => ; drop() >< Node(a, b, c) => drop() ~ a, drop() ~ b, drop() ~ c;
        first(r) >< Node(a, b, c) => r ~ a, drop() ~ b, drop() ~ c;
        root(r) >< Wide(a, _, _, _, _) => r ~ a;";
    assert_eq!(headlines(include_str!("../cases/proofs/dropping.in")), ["head in-place", "member in-place"]);
    assert_eq!(headlines(own), ["drop in-place", "first in-place", "root in-place"]);
    // These have no ports either, but they multiply.
    assert_eq!(verdict("g() >< (int n) => g() ~ n, g() ~ n;", "g"), "not proved");
    assert_eq!(
        verdict("g() >< Box(int n) => g() ~ n, g() ~ n; g() >< (int n) => g() ~ n + 1, g() ~ n;", "g"),
        "not proved"
    );
}

#[test]
fn a_call_of_an_unknown_function_is_not_proved() {
    let inc = "inc(r) >< (int n) => r ~ n + 1;";
    for (text, input) in [
        (include_str!("../cases/proofs/function_argument.in"), "`f`"),
        ("apply(r, f) >< (int n) => f ~ (r, n);", "`f`"),
        ("apply(f, r) >< (int n) => f ~ (r, n); g ~ %inc; apply(g, r) ~ 1;", "`f`"),
        ("apply(r, f) >< (int n) => r ~ @f(n);", "`f`"),
        ("apply(r, int n) >< f => f ~ (r, n);", "its input"),
        ("apply(r, int n) >< (f, k) => f ~ ((w, k), n), inc(r) ~ w;", "its input"),
        ("apply(r, f) >< x:xs => Map(r, f) ~ x:xs;", "`f`"),
        ("apply(r, f) >< (int n) => Dup(g, h) ~ f, g ~ (w, n + 1), h ~ (v, 2), Add(r, w) ~ v;", "`f`"),
        ("apply(r, f) >< Z => r ~ S(w), f ~ (w, []); apply(r, %inc) ~ Z;", "`f`"),
    ] {
        let report = report(&format!("{inc}\n{text}"), "apply");
        assert!(
            report.starts_with("apply: not proved") && report.contains(&format!("given in {input},")),
            "{text}\n{report}"
        );
    }
    for text in [
        "f(r) >< (int n) => %inc ~ (r, n);",
        "f(r, p) >< Z => p ~ (a, (b, c)), Add(r, a) ~ b, Eraser ~ c;",
        "f(r) >< (int n) => r ~ (n, n);",
        "f(args) >< [] => args ~ (r, x), r ~ [x];",
        "f(args) >< (int n) => args ~ (r, m), Add(r, n) ~ m;",
    ] {
        assert_eq!(verdict(&format!("{inc} {text}"), "f"), "in place", "{text}");
    }
}

#[test]
fn letter_case_and_sides_change_no_verdict() {
    let text =
        "nil() >< Rev(done, r) => r ~ done; cons(x, xs) >< Rev(done, r) => Rev(cons(x, done), r) ~ xs;";
    assert_eq!(headlines(text), ["Rev in-place"]);
    let called = format!("{text} Rev(nil(), r) ~ cons(1, nil());");
    assert!(report(&called, "Rev").contains("Rev(in done, out r) ~ input"));
}

#[test]
fn each_rule_of_a_net_without_directions_has_a_verdict() {
    let verdicts = headlines(include_str!("../../../bench/programs/lambda.in")).join(", ");
    assert!(verdicts.contains("Fan ") || verdicts.contains("App "), "{verdicts}");
}

#[test]
fn a_standard_module_is_proved_only_on_request() {
    let text = "use list; twice(r) >< dup xs => r ~ @list.concat([xs, xs]);";
    assert_eq!(headlines(text), ["twice bounded"]);
    assert_eq!(verdict(text, "list.reverse"), "in place");
    assert!(report(text, "list.map").contains("list.map(out r, in f)"), "{}", report(text, "list.map"));
}

#[test]
fn no_generated_agent_is_named() {
    let text = "swap(r) >< x:y:rest => r ~ y:x:@swap(rest); swap(r) >< xs => r ~ xs;
        twice(r) >< S(S(dup n)) => r ~ (n, n, %twice, %Add(1));";
    assert_eq!(headlines(text), ["swap in-place", "twice bounded"]);
    let constructors = json(&["check", "-", "--in-place", "--json"], text)["constructors"].to_string();
    assert!(!constructors.contains("\"swap") && !constructors.contains("\"twice"), "{constructors}");
}
