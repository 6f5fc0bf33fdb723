//! Contracts and verdicts against the bytes that the native engine counts, which include its stack. `tests/built` does the
//! same in C.

use std::collections::BTreeSet;

use reknit::internal::run_text;
use reknit_analysis::inplace::{Prover, Verdict};
use reknit_core::{Layout, Options, Rng};
use reknit_native::{NativeEngine, Tuning};
use reknit_testgen::{NUMBERS, Subject};

use crate::{compile, json, reknit, seeds};

/// Enough for all code to be compiled.
const SIZE: usize = 3_000;
/// For wires and frames whose number depends on where a quantum ends. A word for each element would be 216,000.
const SLACK: u64 = 1_024;

/// What the last net takes beyond its input, at one size and at ten times that. The seed chooses the optimisations.
fn peaks(program: &str, seed: u64) -> [u64; 2] {
    let passes = if seed.is_multiple_of(2) { u64::MAX } else { Rng::new(seed).bits() };
    let options = Options { count_memory: true, count_exactly: seed % 4 == 2, ..Options::default() };
    [SIZE, 10 * SIZE].map(|size| {
        let engine = NativeEngine::with_tuning(options.clone(), Tuning::default().with_passes(passes));
        let run =
            run_text(&format!("const N = {size}; {NUMBERS}\n{program}"), Box::new(engine), &options, None);
        assert_eq!(run.status, 0, "{program}\n{}", run.errors);
        let memory = run.nets.last().unwrap().memory.unwrap();
        memory.peak_bytes - memory.start_bytes
    })
}

#[test]
fn known_algorithms_keep_their_contracts() {
    let mut grown = Vec::new();
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/analysis/contracts")).unwrap();
    for path in folder.map(|entry| entry.unwrap().path()) {
        let program = std::fs::read_to_string(&path).unwrap();
        // These recur as deep as the logarithm of their input.
        let slack = if program.contains("with stack") { 4 * SLACK } else { SLACK };
        for seed in seeds(2) {
            let [small, large] = peaks(&program, seed);
            grown.extend((large > small + slack).then(|| (path.clone(), seed, small, large)));
        }
    }
    assert_eq!(grown, []);
}

/// The report, if `start` has no contract without a stack.
fn refusal(subject: &Subject) -> Option<String> {
    reknit_front::compile(&format!("in place start plus 9; {}", subject.rules)).err()
}

#[test]
fn generated_functions_keep_their_contracts_and_verdicts() {
    let (mut accepted, mut grown) = (0, Vec::new());
    for seed in seeds(48) {
        let subject = Subject::new(seed);
        let program = compile(&subject.rules);
        let book = program.final_book();
        let proof = Prover::new(&book, Layout::Sized).for_entry("start").unwrap().verdicts().remove(0);
        // A verdict for any order counts a pending call as a node, and says so if it may wait on a stack.
        let has_stack = proof.contract.as_ref().is_some_and(|promise| promise.terms.with_stack);
        let is_in_place = proof.verdict() <= Verdict::InPlaceInOrder && !has_stack;
        assert!(is_in_place || refusal(&subject).is_some(), "{}", subject.rules);
        if is_in_place {
            let [small, large] = peaks(&(subject.rules.clone() + &subject.nets()), seed);
            grown.extend(
                (large > small + SLACK).then(|| format!("seed {seed}: {small}, then {large} bytes\n")),
            );
            accepted += 1;
        }
    }
    assert!(grown.is_empty() && accepted >= 24, "of {accepted}:\n{}", grown.concat());
}

/// A prover without one of its tests would accept what that test refuses. So the property above must fail for those.
#[test]
fn a_prover_that_left_out_a_test_would_be_caught() {
    let mut open = BTreeSet::from([
        "needs a stack",
        "no pattern has left a cell",
        "`Wide` (3 words) has no cell",
        "copies what may be data",
    ]);
    for seed in 0..300 {
        let subject = Subject::new(seed);
        let Some(report) =
            refusal(&subject).filter(|report| open.iter().any(|reason| report.contains(reason)))
        else {
            continue;
        };
        let [small, large] = peaks(&(subject.rules.clone() + &subject.nets()), 0);
        open.retain(|reason| !report.contains(reason) || large <= small + SLACK);
        if open.is_empty() {
            return;
        }
    }
    panic!("nothing grows for {open:?}");
}

#[test]
fn a_verdict_reaches_as_far_as_a_contract_and_no_further() {
    let bubble = "examples/paper/bubble_sort.in";
    let ran = reknit(&["check", bubble, "--in-place", "--entry", "bubble"], "");
    assert!(ran.status == 0 && ran.out.starts_with("bubble: in place in the serial order\n"), "{}", ran.out);
    let text = "use list;
        turn(r, xs) >< (int n) | n == 0 => r ~ xs | _ => r << turn(@list.reverse(xs), n - 1);
        add(r, int k) >< (int x) => r ~ x + k;
        shift(r, int k) >< xs => r << list.map(%add(k), xs);
        apply(r, f) >< (int n) => f ~ (r, n);
        mirror(r) >< Leaf => r ~ Leaf;
        mirror(r) >< Node(a, b) => r ~ Node(@mirror(b), @mirror(a));";
    let found = json(&["check", "-", "--in-place", "--json"], text);
    let agents = found["agents"].as_array().unwrap().iter();
    let row = |agent: &serde_json::Value| {
        let contract = &agent["contract"];
        format!(
            "{} {} {} {}",
            agent["verdict"], agent["in_any_order"], contract["with_stack"], contract["conditional"]
        )
    };
    assert_eq!(
        agents.map(row).collect::<Vec<_>>(),
        [
            r#""in-place" false false false"#,
            r#""in-place" true false false"#,
            r#""in-place" false false false"#,
            r#""not-proved" false false true"#,
            r#""bounded" false true false"#,
        ]
    );
}
