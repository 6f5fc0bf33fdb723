//! The size of what the shorthand is translated to.

use reknit_front::compile;

use crate::show::diagnose;

/// Its rules, agents and ports.
fn size(source: &str) -> usize {
    let program = compile(source).unwrap_or_else(|report| panic!("{report}"));
    let nets = program.rules().flat_map(|rule| &rule.branches);
    let nodes =
        nets.map(|net| 1 + (0..net.nodes.len() as u32).map(|node| 1 + net.ports(node).len()).sum::<usize>());
    nodes.chain(program.rules().map(|rule| 1 + rule.slots().count())).sum()
}

#[track_caller]
fn assert_linear(source: impl Fn(usize) -> String) {
    let [half, whole] = [500, 1000].map(|count| size(&source(count)));
    assert!(whole <= half * 21 / 10, "{half} and {whole}");
}

fn deep(depth: usize) -> String {
    format!("f(r) >< {}x{} => r ~ x;", "S(".repeat(depth), ")".repeat(depth))
}

#[test]
fn a_deep_pattern_is_linear() {
    assert_linear(deep);
    assert_linear(|length| format!("f(r) >< [{}x] => r ~ x;", "7, ".repeat(length)));
}

#[test]
fn many_rules_for_one_pair_are_linear() {
    for pattern in ["#", "Box(#)", "Box(A#)", "(#, #)", "Box(A#(B#))"] {
        let rule = |number: usize| format!("f(r) >< {pattern} => r ~ #;").replace('#', &number.to_string());
        assert_linear(|count| (0..count).map(rule).collect::<String>() + "f(r) >< _ => r ~ None;");
    }
}

/// Rule `i` has the `test` on each of the ports that `ports(i)` gives.
fn wide(width: usize, rules: usize, test: &str, ports: impl Fn(usize) -> Vec<usize>) -> String {
    let rule = |number: usize| {
        let row: Vec<&str> =
            (0..width).map(|port| if ports(number).contains(&port) { test } else { "_" }).collect();
        format!("f(r) >< Row({}) => r ~ {number};", row.join(", "))
    };
    (0..rules).map(rule).collect::<String>() + "f(r) >< _ => r ~ None;"
}

#[test]
fn a_port_for_each_rule_grows_with_the_text() {
    for test in ["True", "1", "Some(True)"] {
        let [half, whole] = [15, 30].map(|width| size(&wide(width, width, test, |rule| vec![rule])));
        // Twice the ports in twice the rules are four times the text.
        assert!(whole <= half * 42 / 10, "{half} and {whole}");
    }
}

#[test]
fn what_would_grow_faster_is_refused_at_the_limit() {
    let pairs = (0..30).flat_map(|first| {
        (first + 1..30)
            .filter(move |second| (first * 7 + second) % 5 == 0)
            .map(move |second| vec![first, second])
    });
    let mut pairs: Vec<Vec<usize>> = pairs.collect();
    pairs.sort_by_key(|pair| (pair[0] * 13 + pair[1] * 17) % 31);
    let found = diagnose(&wide(30, pairs.len(), "True", |rule| pairs[rule].clone()));
    assert!(found.len() == 1 && found[0].contains("too large to translate"), "{found:?}");
}

#[test]
fn a_rule_that_can_never_match_gets_a_warning() {
    let found = diagnose("f(r) >< P(A, _) => r ~ 1; f(r) >< P(_, B) => r ~ 2; f(r) >< P(A, B) => r ~ 3;");
    assert_eq!(found, ["warning at «f(r) >< P(A, B)»: this rule for `f><P` can never match"]);
}

#[test]
fn a_table_of_texts_is_linear() {
    let word = |number: usize| -> String {
        (0..5).map(|place| char::from(b'a' + (number * 7919 / 26_usize.pow(place) % 26) as u8)).collect()
    };
    let rule = |number: usize| format!("kind(r) >< \"{}\" => r ~ {number};", word(number));
    let [few, tenfold] = [100, 1000]
        .map(|count| size(&((0..count).map(rule).collect::<String>() + "kind(r) >< _ => r ~ -1;")));
    assert!(tenfold <= 10 * few, "{few} and {tenfold}");
}

#[test]
fn a_table_may_have_many_words_or_long_lines() {
    for (count, length) in [(1000, 12), (100, 40)] {
        let rule = |number: usize| format!("kind(r) >< \"{number:x<length$}\" => r ~ {number};");
        let program =
            compile(&((0..count).map(rule).collect::<String>() + "kind(r) >< _ => r ~ -1;")).unwrap();
        assert!(program.rules().count() <= 6 * count * length);
    }
}
