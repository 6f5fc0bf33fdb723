//! Proved bounds against the bytes that the native engine counts.

use reknit::Engine;
use reknit::internal::new_engine;
use reknit_analysis::inplace::{Bound, Proof, Prover};
use reknit_core::{Control, Layout, Options, Rng, Run, Strategy, Symbol};
use reknit_front::Action;

use crate::{compile, generate, seeds};

const INPUT_NODES: usize = 200;

/// `peak_bytes - start_bytes` of a program whose last statement is its only net.
fn growth(text: &str, strategy: Strategy) -> u128 {
    let program = compile(text);
    let Action::Net { net, free } = &program.statements.last().unwrap().action else { panic!("{text}") };
    let book = program.final_book();
    let mut engine =
        new_engine(Engine::Native, &Options { strategy, count_memory: true, ..Options::default() });
    let ends: Vec<_> = free.iter().map(|_| engine.open_wire().unwrap()[0]).collect();
    engine.load(&book, net, &ends).unwrap();
    let run =
        Run { max_interactions: Some(5_000), control: &Control::default(), interface: &[], outside: None };
    let memory = engine.reduce(&book, &run).stats.memory.unwrap();
    (memory.peak_bytes - memory.start_bytes).into()
}

/// A pending pair may be a frame of machine code under the fast strategy. The constant is for the
/// interaction in progress.
fn limit(proof: &Proof, strategy: Strategy, at: impl Fn(&Option<Bound>) -> Option<u128>) -> Option<u128> {
    let (words, pairs) = (&proof.words, at(&proof.pairs)?);
    Some(match strategy {
        Strategy::Space => {
            8 * at(&words.under_space).or(at(&words.any_order))?
                + 8 * at(&proof.open_wires)?
                + 24 * pairs
                + 256
        }
        _ => 8 * at(&words.any_order)? + 8 * at(&proof.wires_made)? + 128 * pairs + 256,
    })
}

#[test]
fn no_native_peak_exceeds_its_bound() {
    let mut runs = 0;
    for seed in seeds(100) {
        let (rules, rng) = (generate::program(seed), &mut Rng::new(seed));
        let book = compile(&rules).final_book();
        for proof in Prover::new(&book, Layout::Sized).prove_all() {
            let mut tree =
                |is_output: bool| if is_output { "out".to_owned() } else { generate::tree(rng, INPUT_NODES) };
            let (input, ports): (String, Vec<String>) =
                (tree(false), proof.call.outputs.iter().copied().map(&mut tree).collect());
            if proof.call.outputs.iter().filter(|&&is_output| is_output).count() > 1 {
                continue;
            }
            let text =
                format!("{rules}{}({}) ~ {input};", book.symbols.name(proof.call.function), ports.join(", "));
            let count = |port: Option<usize>, symbol: Symbol| {
                port.map_or(&input, |port| &ports[port]).matches(book.symbols.name(symbol)).count() as u64
            };
            for strategy in [Strategy::Space, Strategy::Fast] {
                if let Some(limit) = limit(&proof, strategy, |bound| Some(bound.as_ref()?.at(count))) {
                    let measured = growth(&text, strategy);
                    assert!(
                        measured <= limit,
                        "seed {seed}, {strategy:?}: {measured} bytes, over {limit}\n{text}"
                    );
                    runs += 1;
                }
            }
        }
    }
    assert!(runs > 150, "only {runs} runs");
}

#[test]
fn a_loop_whose_ports_change_places_stays_within_its_bounds() {
    let text = include_str!("../cases/proofs/ports_change_places.in");
    let proof = &crate::json(&["check", "-", "--entry", "f", "--json"], text)["agents"][0];
    assert_eq!(proof["outputs"], serde_json::json!([2, 3]));
    let constant = |row: &str| {
        assert_eq!(proof[row]["per_input"], serde_json::json!([]), "{row}");
        proof[row]["constant"].as_u64().unwrap()
    };
    let limit = 8 * constant("words") + 8 * constant("wires_made") + 128 * constant("pairs") + 256;
    let measured = crate::space::growth(text, "native", "fast");
    assert!(measured <= limit, "{measured} bytes, over {limit}");
}

#[test]
fn an_integer_that_becomes_a_float_takes_no_cell() {
    let rules = "f(r) >< (int x):xs => g(r, x) ~ xs; g(r, float x) >< [] => r ~ [x];
        g(r, float x) >< (int y):ys => r ~ x:@g(y, ys);";
    assert_eq!(crate::reknit(&["check", "-", "--entry", "f"], rules).status, 0);
    let text = format!("{rules} r << f([{}0]);", "4611686018427387903, -7, ".repeat(10_000));
    let measured = crate::space::growth(&text, "native", "fast");
    assert!(measured < 1_000, "{measured} bytes");
}
