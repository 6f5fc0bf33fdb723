//! Large programs, and the limits. Tests run on a stack of 2 MB.

use reknit_core::{MAX_PORTS, MAX_SYMBOLS, Number, Overflow, Rng, Symbols};
use reknit_front::{Action, MAX_EXPRESSION_DEPTH, MAX_GUARD_DEPTH, compile};

use crate::show::{diagnose, show};

const DEEP: usize = 50_000;

fn nest(open: &str, middle: &str, close: &str, depth: usize) -> String {
    format!("{}{middle}{}", open.repeat(depth), close.repeat(depth))
}

fn assert_one_error(source: &str, words: &str) {
    let found = diagnose(source);
    assert!(found.len() == 1 && found[0].starts_with("error") && found[0].contains(words), "{}", found.len());
}

#[test]
fn no_form_of_nesting_uses_the_stack() {
    for (open, close, nodes_per_level) in
        [("S(", ")", 1), ("(", ")", 0), ("[", "]", 2), ("1:", "", 1), ("(1,", ")", 1)]
    {
        let program = compile(&format!("x ~ {};", nest(open, "Z", close, DEEP))).unwrap();
        let Action::Net { net, .. } = &program.statements[0].action else { panic!() };
        assert_eq!(net.nodes.len(), DEEP * nodes_per_level + 1);
    }
    assert_eq!(show(&format!("x ~ {};", nest("1+(", "0", ")", DEEP))), format!("$x~{DEEP}"));
    assert_eq!(show(&format!("x ~ {};", nest("!-", "1", "", DEEP))), "$x~1");
    assert_one_error(&format!("x ~ {};", nest("S(", "Z", "", DEEP)), "expected `,` or `)`");
    assert_one_error(&format!("f(r) >< {} => r ~ x;", nest("S(", "x", ")", DEEP)), "too large to translate");
}

#[test]
fn the_deepest_expression_can_be_evaluated_copied_and_compared() {
    for (open, close) in [("", "+n"), ("n+(", ")")] {
        let rule = |depth| format!("f(r) >< (int n) => r ~ {};", nest(open, "n", close, depth));
        let program = compile(&rule(MAX_EXPRESSION_DEPTH)).unwrap();
        let (net, mut values) = (&program.rules().next().unwrap().branches[0], Vec::new());
        net.eval_values(&[0, 1].map(Number::Int), &mut values, &mut Rng::new(0), Overflow::Error).unwrap();
        assert!(values == [Number::Int(MAX_EXPRESSION_DEPTH as i64 + 1)] && net.clone() == *net);
        assert_one_error(&rule(MAX_EXPRESSION_DEPTH + 1), "operators deep");
        assert_one_error(&rule(DEEP), "operators deep");
    }
}

#[test]
fn chains_of_guards_have_no_limit_but_nests_do() {
    for (start, arm, last) in [("", "| n == # => r ~ # ", "| _ =>"), ("=>", " if n == # then r ~ # else", "")]
    {
        let arms: String = (0..5000).map(|n| arm.replace('#', &n.to_string())).collect();
        let program = compile(&format!("f(r) >< (int n) {start}{arms}{last} r ~ Z;")).unwrap();
        assert_eq!(
            program.rules().next().unwrap().choose(
                &[0, 4999].map(Number::Int),
                &mut Rng::new(0),
                Overflow::Error
            ),
            Ok(4999)
        );
    }
    let rule = |depth| format!("f(r) >< (int n) => {};", nest("if n then ", "r ~ Z", " else r ~ Z", depth));
    assert!(compile(&rule(MAX_GUARD_DEPTH)).is_ok());
    assert_one_error(&rule(MAX_GUARD_DEPTH + 1), "nested more than");
    assert_one_error(&rule(DEEP), "nested more than");
}

#[test]
fn ports_and_symbols_end_where_the_limits_say() {
    for name in ["A", ""] {
        let net = |width: usize| format!("x ~ {name}({}1);", "1,".repeat(width - 1));
        assert!(compile(&net(MAX_PORTS)).is_ok());
        assert_one_error(&net(MAX_PORTS + 1), "1025 ports");
    }
    let room = MAX_SYMBOLS - Symbols::default().count();
    let net = |count: usize| format!("x ~ {}[];", (0..count).map(|n| format!("A{n}:")).collect::<String>());
    assert!(compile(&net(room)).is_ok());
    assert_one_error(&net(room + 10), "more than 32000 symbols");
}

#[test]
fn each_closure_gets_its_rule_once_its_function_is_known() {
    let nets = (0..2000).map(|n| format!("a{n} ~ %h{n}(1);"));
    let rules = (0..2000).map(|n| format!("h{n}(r, int k) >< (int n) => r ~ n + k; b{n} ~ 1;"));
    let program = compile(&nets.chain(rules).collect::<String>()).unwrap();
    assert_eq!((program.rules().count(), program.warnings.len()), (4000, 0));
}

#[test]
fn a_deep_term_may_have_a_copied_output_at_each_level() {
    let outputs: String = (0..DEEP).map(|n| format!(", dup y{n})")).collect();
    let program = compile(&format!("f(r) >< z => {}r{outputs} ~ z;", "(".repeat(DEEP))).unwrap();
    assert_eq!(program.rules().next().unwrap().branches[0].nodes.len(), 2 * DEEP);
}
