//! `if`, `match`, `let`, function values and `where` before guards.

use reknit_front::{Front, MAX_FORM_DEPTH};

use crate::assert_prints;
use crate::support::*;

#[test]
fn only_the_branch_that_is_taken_is_built() {
    let rules = "f(r) >< (int n) => r ~ [if n then 6 / n else 0, match n { 0 => 0, int k => 6 / k }];";
    assert_prints(&format!("{rules} x ~ (@f(0), @f(2)); x;"), "([0,0],[3,3])");
}

#[test]
fn one_branch_may_apply_a_name_that_another_drops() {
    let rules = "f(r) >< (int n) => g ~ %inc, r ~ if n then @g(n) else let _ ~ g in 0;";
    assert_prints(&format!("{INC}{rules} x ~ (@f(0), @f(1)); x;"), "(0,2)");
}

#[test]
fn a_result_that_is_read_once_needs_no_mark() {
    assert_prints(&format!("{INC} f(r) >< (int n) => k << inc(n), r ~ 2 * k; x << f(1); x;"), "4");
    run("", &format!("{INC} f(r) >< (int n) => k << inc(n), r ~ k * k;")).fails(1, "`dup k << ...`");
}

#[test]
fn a_name_that_a_let_gives_with_equals_is_used_freely() {
    let rules =
        "f(r, xs) >< (int n) => r ~ let k = @inc(n), m = n, xs = k:xs in if m then (xs, xs) else k * k;";
    assert_prints(&format!("{INC}{rules} x ~ (@f([], 1), @f([], 0)); x;"), "(([2],[2]),1)");
    // Without another mention, it is the paper's sign for a connection.
    assert_prints("f(r, out) >< Z => r ~ let out = A in B; f(x, y) ~ Z; x y;", "B A");
}

#[test]
fn a_name_of_a_let_hides_another_from_its_connection_on() {
    for (term, value) in [
        ("let old ~ xs, dup xs ~ 0:xs in (old, xs)", "([1],[0,1])"),
        ("let a << inc(n), n = n * 10, b << inc(n) in (a, b)", "(3,21)"),
        ("let w << inc(n) in let a ~ w, w << inc(7) in (a, w)", "(3,8)"),
        ("let xs << inc(n) in let dup xs << inc(xs) in (xs, xs)", "(4,4)"),
        ("let xs ~ 0:xs in xs", "[0,1]"),
        ("let xs ~ (n, n) in xs", "(2,2)"),
        ("let dup c ~ (let c ~ n in c) in (c, c)", "(2,2)"),
        // This one gives no name, but applies a copy.
        ("let dup g ~ %inc in let g ~ (a, n) in @g(a)", "4"),
        // With nothing to hide, the order of connections is free.
        ("let a << inc(b), dup b << inc(c), c ~ n in (a, b)", "(4,3)"),
    ] {
        assert_prints(&format!("{INC} f(r, dup xs) >< (int n) => r ~ {term}; x << f([1], 2); x;"), value);
    }
}

/// Each form, and the same with a helper that is written by hand.
const TWINS: [(&str, &str); 4] = [
    (
        "f(r) >< (int x):xs => r ~ (if x % 2 then x else 0) : @f(xs);",
        "f(r) >< (int x):xs => r ~ @g(x) : @f(xs); g(r) >< (int x) | x % 2 => r ~ x | _ => r ~ 0;",
    ),
    (
        "f(r) >< x:xs => r ~ match x { 0 => @f(xs), y => y : @f(xs) };",
        "f(r) >< x:xs => r << g(xs, x); g(r, xs) >< 0 => r << f(xs); g(r, xs) >< y => r ~ y : @f(xs);",
    ),
    ("f(r) >< x:xs => r ~ let ys << f(xs) in x:ys;", "f(r) >< x:xs => ys << f(xs), r ~ x:ys;"),
    (
        "f(r) >< (int x):xs where d = x - 2 | d < 0 => r << f(xs) | _ => r ~ d : @f(xs);",
        "f(r) >< (int x):xs => r << g(xs, x - 2); g(r, xs) >< (int d) | d < 0 => r << f(xs) | _ => r ~ d : @f(xs);",
    ),
];

#[test]
fn a_form_costs_what_a_helper_costs_and_keeps_a_contract() {
    let counts = |rules: &str| {
        let ran = run(
            "-t 1 --stats=json",
            &format!("{DOWN}{rules} f(r) >< [] => r ~ []; xs << down(5000); r << f(xs); r;"),
        );
        let net = ran.stats().pop().unwrap();
        (net["interactions"].as_u64().unwrap(), net["allocations"].as_u64().unwrap(), ran.output())
    };
    let function = (
        "use list; f(r) >< (int k):xs => r << list.map(%(int x) => k + x, xs);",
        "use list; f(r) >< (int k):xs => r << list.map(%g(k), xs); g(r, int k) >< (int x) => r ~ k + x;",
    );
    for (form, helper) in TWINS.into_iter().chain([function]) {
        assert_eq!(counts(form), counts(helper), "{form}");
    }
    for (form, _) in TWINS {
        let rules = format!("in place f; f(r) >< [] => r ~ []; {form}");
        assert_eq!(reknit("check -", &rules).status, 0, "{form}");
        reknit("check -", &rules.replace("@f(xs)", "0 : @f(xs)").replace("x:ys", "0:x:ys"))
            .fails(1, "has no cell");
    }
}

#[test]
fn messages_name_a_form_as_it_is_written() {
    for (program, words) in [
        ("f(r) >< x => r ~ match x { Some(y) => y }; r << f(None);", "no pattern of `match x` fits `None`"),
        ("r ~ let x = 1, x = x + 1 in x;", "`x` is already bound"),
        ("f ~ %((a, b)) => a + b, r ~ @f([1]);", "no pattern of `%((a, b))` fits `[1]`"),
        ("f(r, x) >< (int n) => r ~ if n then x else A;", "`x` is not used in this branch"),
    ] {
        run("", program).fails(1, words);
    }
    assert!(run("", "r ~ match 1 { x => x, 2 => 0 };").err.contains("this arm can never match"));
}

#[test]
fn a_port_that_one_branch_does_not_use_has_fixes_that_work() {
    for text in [
        "f(r, x) >< (int n) => r ~ if n then x else A;",
        "f(r, x) >< y => r ~ match y { A => x, B => B };",
        "f(r, x) >< (int n) | n => r ~ x | _ => r ~ A;",
        "f(r, x) >< (int n) where d = n | d => r ~ x | _ => let k = 1 in r ~ k end;",
    ] {
        let errors =
            |text: &str| Front::default().load_text("a.in", text, &mut Default::default()).diagnostics;
        let [error] = &errors(text)[..] else { panic!("{text}") };
        assert!(error.mends.len() >= 2, "{text}");
        for mend in &error.mends {
            let mended =
                [&text[..mend.span.start as usize], &mend.text, &text[mend.span.end as usize..]].concat();
            assert!(errors(&mended).is_empty(), "{mended}");
        }
    }
}

const FORMS: &str = "f(r, int k) >< xs => r ~ match xs {
  [] => [],
  (int y):ys => if y > k then y:ys else @Map(%(int z) => z + y, ys)
};";

#[test]
fn explain_and_draw_have_each_arm_and_branch() {
    let report = reknit("explain -", FORMS).output();
    let headings: Vec<&str> =
        report.lines().filter(|line| !line.starts_with("    ")).skip(3).map(str::trim).collect();
    let expected = [
        "in match xs { [] }",
        "=> []",
        "in match xs { (int y):ys }",
        "=> if y > k then y:ys else @Map(%(int z) => z + y, ys)",
        "in if y > k",
        "| y > k => y:ys",
        "| _ => @Map(%(int z) => z + y, ys)",
        "in %(int z)",
        "=> z + y",
    ];
    assert_eq!(headings, expected);
    let report: serde_json::Value =
        serde_json::from_str(&reknit("explain - --json", FORMS).output()).unwrap();
    assert_eq!(report["rules"][0]["parts"][0]["branches"][0]["with_reuse"]["allocations"], 0);
    let picture = reknit("draw -", FORMS).output();
    assert_eq!(picture.matches(">f &gt;&lt; _, in ").count(), 4, "{picture}");
    let trace = reknit("trace -", &format!("{FORMS} r << f(5, [1, 2]);")).output();
    assert!(["{match xs}", "{if y > k}", "{%(int z)}"].iter().all(|form| trace.contains(form)), "{trace}");
}

#[test]
fn deep_nesting_is_refused_and_long_chains_are_not() {
    let forms =
        [("if 1 then ", " else 0"), ("match 1 { _ => ", " }"), ("let _ ~ A in ", ""), ("%(_) => ", "")];
    let subjects = [("if ", " then 1 else 0"), ("match ", " { x => x }"), ("let x ~ ", " in x")];
    for (open, close) in forms.into_iter().chain(subjects) {
        let nested = |depth: usize| format!("r ~ {}1{};", open.repeat(depth), close.repeat(depth));
        for tool in ["run -", "fmt -"] {
            assert_eq!(reknit(tool, &nested(MAX_FORM_DEPTH)).status, 0, "{tool}: {open}");
            reknit(tool, &nested(20_000)).fails(1, "expressions are nested more than 64 deep");
        }
    }
    let chain: String = (0..500).map(|n| format!("if n == {n} then {} else ", 2 * n)).collect();
    assert_eq!(run("", &format!("f(r) >< (int n) => r ~ {chain}0; r << f(499); r;")).output(), "998\n");
}
