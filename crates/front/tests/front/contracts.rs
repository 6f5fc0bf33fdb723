//! Which contracts are proved, and what a refusal says.

use reknit_core::Symbols;
use reknit_front::{Front, compile};

/// The weakest contract of `f` that is proved, by its words after the name; or else the report.
fn weakest(rules: &str) -> Result<String, String> {
    let Err(report) = compile(&format!("use list; use array; in place f;\n{rules}")) else {
        return Ok(String::new());
    };
    let Some((_, rest)) = report.split_once("this contract holds: `in place f") else { return Err(report) };
    let terms = rest.split_once(";`").unwrap().0;
    compile(&format!("use list; use array; in place f{terms};\n{rules}")).unwrap();
    Ok(terms.trim().to_owned())
}

#[test]
fn the_weakest_contract_is_named_and_holds() {
    let mut wrong = Vec::new();
    for (rules, terms) in [
        ("f(r) >< xs => r << list.reverse(xs);", ""),
        ("f(r) >< x:y:t => r ~ y:x:@f(t); f(r) >< t => r ~ t;", ""),
        ("f(r, xs) >< (int n) | n == 0 => r ~ xs | _ => r << f(@list.reverse(xs), n - 1);", ""),
        ("f(r, int k) >< xs => r << list.map(%g(k), xs); g(r, int k) >< (int x) => r ~ x + k;", ""),
        ("f(r) >< xs => r << Map(%g, xs); g(r) >< (a, b) => r ~ (b, a);", ""),
        ("f(r) >< xs => r << list.fold(%Add, 0, xs);", ""),
        ("f(r, g) >< xs => r << list.map(g, xs);", ""),
        ("f(r) >< (dup x):t => r ~ x * x : @f(t);", ""),
        ("f(r, ys) >< xs => r << Append(xs, ys);", ""),
        ("f(r) >< x:t => f(g(r, x)) ~ t; g(r, x) >< t => r ~ x:t;", ""),
        (
            "f(r, dup a) >< (int i) | i == 0 => r ~ a | _ => r << f(@array.set(i, @array.at(i - 1, a) + 1, a), i - 1);",
            "",
        ),
        (
            "f(r, int i) >< dup a | @array.at(i, a) > @array.at(0, a) => r << array.swap(0, i, a) | _ => r ~ a;",
            "",
        ),
        (
            "f(r, dup a) >< (int i) | i >= @array.size(a) => r ~ a | _ => r << f(@array.set(i, 0, a), i + 1);",
            "",
        ),
        ("f(r) >< dup a => n, _ << array.length(a), r << array.set(0, n, a);", ""),
        ("f(r) >< (int x):t => r ~ if x % 2 then x : @f(t) else @f(t);", ""),
        ("f(r) >< xs => r ~ match xs { a:b:t => b:a:@f(t), t => t };", ""),
        ("f(r, int k) >< xs => r << list.map(%(int x) => x * k, xs);", ""),
        ("f(r) >< xs => r ~ let a, b << list.partition(%(int x) => x % 2, xs) in @Append(a, b);", ""),
        ("f(r) >< (int x):t => w << f(t), r ~ if x % 2 then x : w else w;", "with stack"),
        ("f(r) >< (int n) => r ~ [n, n];", "plus 2"),
        ("f(r) >< Four(a, b, _, t) => r ~ Three(a, b, t);", "plus 1"),
        ("f(r) >< (int n) => r ~ %g(n); g(r, int k) >< (int x) => r ~ x + k;", "plus 1"),
        (
            "f(r) >< (int n) | n == 0 => r ~ 0 | _ => r << h(@g(n)); g(r) >< (int n) => r ~ Some(n - 1); h(r) >< Some(n) => r << f(n);",
            "plus 1",
        ),
        ("f(r) >< Node(a, b) => r ~ Node(@f(b), @f(a));", "with stack"),
        ("f(r) >< _:t => r ~ 1 + @f(t);", "with stack"),
        ("f(r) >< (int n) | n == 0 => r ~ 0 | _ => r ~ n + @f(n - 1);", "with stack"),
        ("f(r) >< x:t => r ~ @g(t) : @list.reverse(x); g(r) >< t => r << f(t);", "with stack"),
        (
            "f(r, s) >< x:t => r ~ x:w, g(w) ~ t, s << list.length([]); g(r) >< t => r, _ << f(t);",
            "with stack",
        ),
        ("f(r) >< S(t) => r ~ S(@g(%f, t)); g(r, h) >< t => r ~ @h(t);", "with stack"),
        ("f(r) >< t => r ~ Box(@g(t)); g(r) >< Node(a, b) => r ~ Node(@g(b), @g(a));", "plus 1 with stack"),
    ] {
        let found = weakest(rules);
        wrong.extend(
            (found.as_deref() != Ok(terms)).then(|| format!("{rules}\n{}", found.unwrap_or_else(|e| e))),
        );
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn what_keeps_taking_memory_has_no_contract() {
    let mut wrong = Vec::new();
    for (rules, reason) in [
        ("f(r) >< Four(a, b, _, t) => r ~ Three(a, b, @f(t));", "`Three` (3 words) has no cell"),
        ("f(r) >< Four(a, b, _, t) => r ~ Three(a, b, @f(t));", "`Four` (4 words)"),
        ("f(r) >< (int n) => r << list.range(0, n);", "`:` (2 words) has no cell"),
        ("f(r) >< xs => r << list.map(%g, xs); g(r) >< x => r ~ Some(x);", "`Some` (1 word) has no cell"),
        (
            "f(r) >< (int n):t => r ~ %g(n) : @f(t); g(r, int k) >< (int x) => r ~ k;",
            "`%g` (1 word) has no cell",
        ),
        ("f(r) >< (a, b) => r ~ (@f(a), Box(@f(b)));", "`Box` (1 word) has no cell"),
        ("f(r, s) >< dup x => r ~ x, s << list.reverse(x);", "copies what may be data"),
        ("f(r, s) >< dup a => r << array.set(0, 1, a), s ~ 1 + @array.at(0, a);", "copies what may be data"),
        ("f(r, s) >< a => x, s << array.get(0, a), r << list.reverse(x);", "copies an element"),
        ("f(r) >< xs => r << Map(%g(xs), []); g(r, xs) >< y => r ~ y, _ ~ xs;", "may hold data"),
        ("f(r) >< dup xs => r ~ @g(xs) + @g(xs); g(r) >< x => r ~ 0, _ ~ x;", "copies what may be data"),
        ("f(r, s) >< dup a => r << array.set(0, 1, a), s << array.size(a);", "copies what may be data"),
        ("f(r, s) >< dup a => n, s << array.length(a), r << array.set(0, n, a);", "copies what may be data"),
        ("f(r, k) >< x:t => r << f(%(y) => @k(x:y), t); f(r, k) >< [] => r ~ @k([]);", "may hold data"),
        ("f(r) >< (int x):t => r ~ (if x then Some(x) else None) : @f(t);", "`Some` (1 word) has no cell"),
        ("f(r) >< xs => r << array.fromList(xs);", "`array.new` may take new memory"),
        ("f(r) >< (a, b) => Merger(r) ~ (a, b);", "is not proved"),
        ("f(r) >< x => r << g(x);", "does not join"),
        ("f(r) >< (int n) => Add(w, n) ~ w, r ~ 1;", "depends on itself"),
        ("f(r) >< x:t => r ~ t, _ ~ x; Eraser >< Box(x) => _ ~ [x, 1, 2];", "rules of its own"),
        ("g(r) >< Z => r ~ Z;", "`f` has a contract, but no rules"),
        ("f(r) >< Z => r ~ S(Z); a << f(Z); f(r) >< Z => r ~ Z;", ""),
    ] {
        let found = weakest(rules);
        let is_right = if reason.is_empty() {
            found.as_deref() == Ok("plus 1")
        } else {
            found.as_ref().is_err_and(|report| report.contains(reason))
        };
        wrong.extend((!is_right).then(|| format!("{rules}\n{}", found.unwrap_or_else(|e| e))));
    }
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

#[test]
fn the_mend_states_the_contract_that_holds() {
    let text = "in place f, g;\nf(r) >< Z => r ~ Z;\ng(r) >< Z => r ~ S(Z);";
    let mut front = Front::default();
    let checked = front.load_text("input", text, &mut Symbols::default());
    let [error] = &checked.diagnostics[..] else { panic!("{:?}", checked.diagnostics) };
    assert_eq!(front.sources().text(error.span), "S(Z)");
    let mended = text.replace(front.sources().text(error.mends[0].span), &error.mends[0].text);
    assert!(mended.starts_with("in place f;\nin place g plus 1;\n") && compile(&mended).is_ok(), "{mended}");
}

#[test]
fn a_later_text_must_keep_a_contract() {
    let (mut front, mut symbols) = (Front::default(), Symbols::default());
    let texts = [
        "f(r) >< Z => r ~ Z;",
        "in place f;",
        "f(r) >< A => r ~ S(A);",
        "f(r) >< A => r ~ A;",
        "in place g;",
        "h(r) >< A => r ~ S(A);",
    ];
    let refused = texts.map(|text| front.load_typed("typed", text, &mut symbols).has_errors());
    assert_eq!(refused, [false, false, true, false, true, false]);
}

#[test]
fn one_contract_is_not_charged_for_the_function_values_of_another() {
    compile(
        "in place f; in place g plus 1; call(r, h) >< x => r ~ @h(x); same(r) >< x => r ~ x; wrap(r) >< x => r ~ Box(x);
        f(r) >< x => r << call(%same, x); g(r) >< x => r << call(%wrap, x);",
    )
    .unwrap();
}

#[test]
fn no_word_is_reserved() {
    compile("in place place, plus, with plus 0 with stack; place(stack) >< Z => stack ~ Z; plus(r) >< Z => r ~ Z; with(r) >< Z => r ~ Z;").unwrap();
    for text in [
        "in place;",
        "in place f plus;",
        "in place f plus 1.5;",
        "in place f with;",
        "in place f with stack plus 1;",
        "in place f g;",
    ] {
        assert!(compile(text).unwrap_err().contains("write `in place f, g;`"), "{text}");
    }
}

#[test]
fn a_long_cycle_with_many_contracts_is_proved() {
    let rules =
        (0..3_000).map(|n| format!("in place f{n}; f{n}(r) >< S(x) => r ~ S(@f{}(x));\n", (n + 1) % 3_000));
    let text: String = rules.collect();
    compile(&text).unwrap();
    assert!(compile(&(text + "f7(r) >< Z => r ~ S(@f8(Z));")).is_err());
}

#[test]
fn the_contracts_of_the_standard_modules_hold() {
    let mut count = 0;
    for module in reknit_front::STANDARD_MODULES {
        for rest in module.text.lines().filter_map(|line| line.strip_prefix("in place ")) {
            let name = module.name;
            compile(&format!("use {name}; in place {name}.{}", rest.replace(", ", &format!(", {name}."))))
                .unwrap();
            count += 1;
        }
    }
    assert!(count > 0);
    compile("use list; Eraser >< Box(x) => _ ~ x;").unwrap();
}
