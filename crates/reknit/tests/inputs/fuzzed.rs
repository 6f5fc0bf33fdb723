//! What the fuzzer has found: each program, with the seed of the tuning under which it failed.

use reknit::internal::run_text;
use reknit_core::Options;
use reknit_native::{NativeEngine, Tuning};
use reknit_reference::ReferenceEngine;

fn assert_engines_agree(source: &str, seed: u64) {
    let options = Options::default();
    let expected = run_text(source, Box::new(ReferenceEngine::new(options.clone())), &options, None);
    let native = NativeEngine::with_tuning(options.clone(), Tuning::stress(seed));
    assert_eq!(expected.status, 0);
    assert_eq!(run_text(source, Box::new(native), &options, None), expected);
}

#[test]
fn a_quantum_may_end_as_a_waiting_pair_is_woken() {
    assert_engines_agree(include_str!("fuzzed/woken_at_checkpoint.in"), 99_601);
}

#[test]
fn the_oracle_gives_up_on_an_endless_source_of_faults() {
    let source = "from(r) >< (int n) => r ~ w:w, from(n) ~ n + 1; xs << from(7); xs ~ a:b:c;";
    assert!(reknit_testgen::Case::new(source).unwrap().is_none());
}
