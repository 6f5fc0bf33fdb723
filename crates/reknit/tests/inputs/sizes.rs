//! Large programs: each is parsed, run, copied with `Dup`, printed, erased and freed.
//!
//! In a debug build the sizes are a fraction of those in docs/limits.md, yet deeper than any stack of
//! recursive calls would go. `cargo test --release` runs them at full size.

use crate::command::{ENGINES, run, save};

fn scaled(full: usize, fraction: usize) -> usize {
    if cfg!(debug_assertions) { full / fraction } else { full }
}

/// Statements that leave a term on `x`.
struct Shape {
    program: String,
    printed: String,
    /// The agents and the integers of the term.
    parts: usize,
    interactions: usize,
}

impl Shape {
    fn literal(term: String, parts: usize) -> Shape {
        Shape { program: format!("x ~ {term};"), printed: term, parts, interactions: 0 }
    }

    fn assert_survives(&self, name: &str) {
        // The last net keeps the process from leaving the freeing to its exit.
        let steps = "Dup(a, b) ~ x; a; Eraser ~ a; b; free b; () ~ (); memstat;";
        let path = save(&format!("sizes/{name}.in"), format!("{}\n{steps}", self.program));
        let expected = format!("{0}\n{0}\nUsing 0 agent nodes and 0 name nodes.\n\n", self.printed);
        for engine in ENGINES {
            let ran = run(&path, &["--engine", engine, "--stats=json"]);
            assert_eq!(ran.status, Some(0), "{name}, {engine}: {:?}", ran.errors.lines().last());
            assert!(ran.output == expected, "{name}, {engine}: the output differs");
            assert_eq!(
                ran.interactions() as usize,
                self.interactions + 2 * self.parts + 1,
                "{name}, {engine}"
            );
            let peak = ran.stats("peak_bytes").into_iter().max().unwrap() as usize;
            assert!(peak <= 200 * self.parts + 4096, "{name}, {engine}: {peak} bytes");
            let left = ran.stats("start_bytes").pop().unwrap();
            assert!(left <= 4096, "{name}, {engine}: {left} bytes are not freed");
        }
    }
}

fn joined(count: usize, separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn list(count: usize, element: impl Fn(usize) -> String) -> String {
    format!("[{}]", joined(count, ",", element))
}

fn nest(open: &str, close: &str, depth: usize) -> String {
    format!("{}Z{}", open.repeat(depth), close.repeat(depth))
}

#[test]
fn a_list_of_tuples() {
    let count = scaled(1_000_000, 50);
    Shape::literal(list(count, |n| format!("({n},{})", n % 7)), 4 * count + 1).assert_survives("tuples");
}

#[test]
fn a_deep_term() {
    let depth = scaled(1_000_000, 20);
    for (name, open, close, parts) in
        [("unary", "S(", ")", 1), ("left", "(", ",1)", 2), ("lists", "[", "]", 2)]
    {
        Shape::literal(nest(open, close, depth), parts * depth + 1).assert_survives(name);
    }
}

#[test]
fn many_statements() {
    let count = scaled(100_000, 20);
    let steps = joined(count, "\n", |n| format!("push(x{}, {n}) ~ Onto(x{n});", n + 1));
    let program = format!("push(r, n) >< Onto(xs) => r ~ n:xs; x0 ~ [];\n{steps}\nx{count} ~ x;");
    let printed = list(count, |n| (count - 1 - n).to_string());
    Shape { program, printed, parts: 2 * count + 1, interactions: count }.assert_survives("statements");
}

#[test]
fn many_symbols_and_rules() {
    let count = scaled(10_000, 50);
    let rules =
        joined(count, "\n", |n| format!("f(r) >< A{n}(v) => r ~ A{n}(v):t, f(t) ~ A{}({});", n + 1, n + 1));
    let program = format!("{rules}\nf(r) >< A{count}(int v) => r ~ [];\nf(x) ~ A0(0);");
    let printed = list(count, |n| format!("A{n}({n})"));
    Shape { program, printed, parts: 3 * count + 1, interactions: count + 1 }.assert_survives("symbols");
}

#[test]
fn long_names() {
    let (name, agent) = ("n".repeat(300), "A".repeat(300));
    let program = format!(
        "{name}({name}) >< {agent}(v) => {name} ~ {agent}(v); {name}({name}) ~ {agent}(1); {name} ~ x;"
    );
    Shape { program, printed: format!("{agent}(1)"), parts: 2, interactions: 1 }.assert_survives("names");
}

#[test]
fn a_rule_with_2000_nodes() {
    let rule = |right: String| format!("f(r) >< (int n) => {right}; f(x) ~ 5;");
    let deep = nest("S(", ")", 1999);
    Shape { program: rule(format!("r ~ {deep}")), printed: deep, parts: 2000, interactions: 1 }
        .assert_survives("deep-rule");
    let sums = joined(1000, ", ", |n| format!("w{n} << Add(n, {n})"));
    let program = rule(format!("r ~ {}, {sums}", list(1000, |n| format!("w{n}"))));
    Shape { program, printed: list(1000, |n| (n + 5).to_string()), parts: 2001, interactions: 2001 }
        .assert_survives("wide-rule");
}

#[test]
fn the_widest_agent() {
    let ports = joined(reknit_core::MAX_PORTS, ",", |n| n.to_string());
    Shape::literal(format!("Wide({ports})"), reknit_core::MAX_PORTS + 1).assert_survives("ports");
}
