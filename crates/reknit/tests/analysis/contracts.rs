//! Accepted contracts against the bytes that the native engine counts, which include its stack.

use reknit_core::Rng;

use crate::seeds;
use crate::space::growth;

const NUMBERS: &str =
    "numbers(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n * n * 7919 % 1000003 : @numbers(n - 1);";
/// Enough for all code to be compiled.
const SIZE: usize = 3_000;
/// For wires and frames whose number depends on where a quantum ends. A word for each element would be 216,000.
const SLACK: u64 = 1_024;

/// What the last net takes beyond its input, at one size and at ten times that.
fn peaks(program: &str) -> [u64; 2] {
    [SIZE, 10 * SIZE].map(|size| growth(&format!("const N = {size}; {NUMBERS}\n{program}"), "native", "fast"))
}

#[test]
fn known_algorithms_keep_their_contracts() {
    let mut grown = Vec::new();
    for entry in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/analysis/contracts")).unwrap()
    {
        let path = entry.unwrap().path();
        let program = std::fs::read_to_string(&path).unwrap();
        let [small, large] = peaks(&program);
        // These recur as deep as the logarithm of their input.
        let slack = if program.contains("with stack") { 4 * SLACK } else { SLACK };
        grown.extend((large > small + slack).then_some((path, small, large)));
    }
    assert_eq!(grown, []);
}

/// Two functions that walk a list and call each other, with work before, beside or after the recursive call.
fn walkers(rng: &mut Rng) -> String {
    let mut pick = |choices: &[&'static str]| choices[rng.below(choices.len() as i64) as usize];
    let mut text = "inc(r) >< (int x) => r ~ x + 1; same(r) >< x => r ~ x;
        start(r) >< xs => r << f(%inc, [], xs);\n"
        .to_owned();
    for name in ["f", "g"] {
        let pattern = pick(&["(int x):t", "(int x):t", "(int x):_:t"]);
        let head = pick(&[
            "x",
            "@inc(x)",
            "@inc(@inc(x))",
            "@k(x)",
            "@k(@k(x))",
            "@k(@inc(x))",
            "(x + @inc(x))",
            "@Add(1, x)",
        ]);
        let body = pick(&[
            "r ~ HEAD : @NEXT(k, a, t)",
            "r ~ HEAD : @NEXT(k, a, t)",
            "w << NEXT(k, a, t), r ~ HEAD : w",
            "r << NEXT(k, HEAD : a, t)",
            "r ~ HEAD : @NEXT(k, a, @same(t))",
            "r ~ HEAD : @NEXT(k, @same(a), t)",
            "r ~ HEAD : @same(@NEXT(k, a, t))",
            "r ~ HEAD : @NEXT(k, x : a, t)",
            "r ~ Three(HEAD, x, @NEXT(k, a, t))",
            "r << NEXT(k, a, t), _ ~ HEAD",
        ]);
        let body = body.replace("HEAD", head).replace("NEXT", pick(&["f", "g"]));
        text += &format!(
            "{name}(r, dup k, a) >< {pattern} => {body};\n{name}(r, _, a) >< rest => r ~ a, _ ~ rest;\n"
        );
    }
    text + "xs << numbers(N); r << start(xs);"
}

#[test]
fn generated_functions_keep_their_contracts() {
    let (mut accepted, mut grown) = (0, Vec::new());
    for seed in seeds(40) {
        let program = format!("in place start plus 2; {}", walkers(&mut Rng::new(seed)));
        if reknit_front::compile(&format!("const N = 1; {NUMBERS} {program}")).is_ok() {
            let [small, large] = peaks(&program);
            grown.extend(
                (large > small + SLACK).then(|| format!("{small}, then {large} bytes:\n{program}\n")),
            );
            accepted += 1;
        }
    }
    assert!(grown.is_empty() && accepted >= 10, "of {accepted}:\n{}", grown.concat());
}

#[test]
fn the_measure_sees_a_stack() {
    let [small, large] = peaks(
        "f(r) >< [] => r ~ []; f(r) >< x:t => r ~ x : @g(@f(t)); g(r) >< t => r ~ t;
        xs << numbers(N); r << f(xs);",
    );
    assert!(large > small + 100 * SLACK, "{small}, then {large}");
}
