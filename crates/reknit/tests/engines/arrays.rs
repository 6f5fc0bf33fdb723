//! What arrays count and cost on the reference reducer.

use reknit::internal::{Transcript, run_text};
use reknit::{Config, Engine, Session, Term};
use reknit_core::{Options, Strategy};
use reknit_reference::ReferenceEngine;
use reknit_testgen::{Case, Family, Limit};

fn run_on(
    engine: fn(Options) -> ReferenceEngine,
    options: &Options,
    text: &str,
    limit: Option<u64>,
) -> Transcript {
    run_text(&format!("use array; {text}"), Box::new(engine(options.clone())), options, limit)
}

fn run(text: &str) -> Transcript {
    let options = Options { count_memory: true, ..Options::default() };
    let run = run_on(ReferenceEngine::new, &options, text, None);
    assert_eq!((run.status, &*run.errors), (0, ""));
    run
}

fn counts(run: &Transcript) -> Vec<u64> {
    run.nets.iter().map(|net| net.interactions).collect()
}

#[test]
fn copying_or_erasing_is_one_interaction_and_those_of_the_elements() {
    let run = run("a << array.new(300, S(1)); Dup(b, c) ~ a; Eraser ~ b; x, d << array.get(7, c);
        e << array.swap(0, 1, d); f << array.new(0, 1); Dup(g, h) ~ f;");
    assert_eq!(counts(&run), [1 + 300 * 2 + 2, 1 + 300 * 2, 1 + 300 * 2, 1 + 2, 1, 1 + 1, 1]);
}

#[test]
fn sharing_changes_no_answer_and_no_count() {
    let programs = [
        include_str!("../files/primitives/arrays.in"),
        include_str!("../files/primitives/array_rules.in"),
        include_str!("../files/primitives/late_inputs.in"),
        include_str!("../files/optimised/late_rules_reach_shared_terms.in"),
        include_str!("../files/optimised/shared_array_and_late_rule.in"),
        "a << array.new(3, @array.new(2, A)); Dup(b, c) ~ a; Dup(p, q) >< A => p ~ B, q ~ C;
         x, d << array.get(1, b); Dup(e, f) ~ c; x d e f; memstat;",
        "a << array.set(1, open, @array.new(3, [1])); Dup(b, c) ~ a; free c; open ~ 2.5; b; memstat;",
        "a << array.new(9, @array.new(9, 0)); Dup(b, c) ~ a; free b; Dup(d, e) ~ c; Eraser ~ d; e;",
    ];
    for text in programs {
        for strategy in [Strategy::Fast, Strategy::Space] {
            let options = Options { strategy, ..Options::default() };
            let text = text.replace("use array;", "");
            let [shared, plain] = [ReferenceEngine::new, ReferenceEngine::plain]
                .map(|engine| run_on(engine, &options, &text, None));
            assert_eq!((&shared.output, counts(&shared)), (&plain.output, counts(&plain)), "{text}");
            assert!(!shared.output.is_empty(), "{}", shared.errors);
        }
    }
}

#[test]
fn generated_programs_agree_without_sharing() {
    for seed in 0..300 {
        let case = Case::generate_in(Family::Primitives, seed);
        let verdict =
            case.expected.check(&case.program, &mut ReferenceEngine::plain(Options::default()), Limit::None);
        assert_eq!(verdict, Ok(()), "{}", case.source);
    }
}

#[test]
fn shared_elements_outlive_an_error() {
    let mut session = Session::with_config(Config::new().engine(Engine::Reference));
    let rows = Term::array([Term::array(0..70_000), Term::array([Term::text("a")])]);
    session.reduce([(Term::name("a"), rows.clone())]).unwrap();
    session.load("use array; Dup(b, Dup(c, d)) ~ a; Dup(e, f) ~ d;").unwrap();
    let error = session.load("Dup(g, h) ~ e, v, w << array.get(2, g), Eraser ~ f;").unwrap_err();
    assert!(error.to_string().contains("index 2"), "{error}");
    session.load("Eraser ~ b;").unwrap();
    assert!(session.get("c") == Some(rows));
}

#[test]
fn a_limit_stops_interactions_that_are_only_counted() {
    let status = |limit: u64| {
        run_on(ReferenceEngine::new, &Options::default(), "a << array.new(100, 0);", Some(limit)).status
    };
    assert_eq!([50, 101, 102].map(status), [3, 3, 0]);
}

/// The output, and the nodes that a thousand steps make.
fn looped(step: &str, is_step_first: bool, start: &str, end: &str) -> (String, u64) {
    let (next, rest) = (format!("b ~ {step}"), "go(r, b) ~ n - 1".to_owned());
    let body = if is_step_first { [next, rest] } else { [rest, next] }.join(", ");
    let run = run(&format!(
        "go(r, dup a) >< (int n) | n == 0 => r ~ {end} | _ => {body};
         a ~ {start}; r << go(a, 1000); r;"
    ));
    let nodes = run.nets[1].memory.unwrap().allocations;
    (run.output, nodes)
}

#[test]
fn a_read_through_dup_does_not_cost_the_length() {
    for is_step_first in [true, false] {
        let flat = "@array.set(n % 500, @array.at(n % 500, a) + 1, a)";
        let (output, nodes) = looped(flat, is_step_first, "@array.new(100_000, 0)", "@array.at(7, a)");
        assert_eq!(output, "2\n");
        assert!(nodes < 60_000, "{nodes} nodes");

        let nested = "@array.set(n % 50, @array.set(n % 500, @array.at(n % 500, @array.at(n % 50, a)) + 1, \
                      @array.at(n % 50, a)), a)";
        let start = "@array.new(10_000, @array.new(10_000, 0))";
        let (output, nodes) = looped(nested, is_step_first, start, "@array.at(7, @array.at(7, a))");
        assert_eq!(output, "2\n");
        assert!(nodes < 150_000, "{nodes} nodes");
    }
}

#[test]
fn old_versions_are_cheap_to_keep_and_are_freed() {
    let run = run(
        "keep(r, dup a) >< (int n) | n == 0 => r ~ [a] | _ => r ~ a:@keep(@array.set(n * 97, n, a), n - 1);
        empty ~ 0; all << keep(@array.new(100_000, 0), 1000); Eraser ~ all; again ~ 0;",
    );
    let memory = |net: usize| run.nets[net].memory.unwrap();
    assert!(memory(1).peak_bytes < 2_000_000, "{:?}", memory(1));
    assert_eq!(memory(3).start_bytes, 2 * memory(0).start_bytes);
}
