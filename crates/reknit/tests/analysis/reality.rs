//! Proved bounds against measured peaks, on generated programs.

use std::collections::BTreeMap;

use reknit_analysis::inplace::{Bound, Obstacle, Proof, Prover, Verdict};
use reknit_core::Layout;
use reknit_testgen::Family;

use crate::probe::{Order, Probe};
use crate::{compile, generate, seeds};

const STEPS: usize = 80;
const INPUT_NODES: u64 = 24;

#[derive(Debug, Default)]
struct Tally {
    verdicts: BTreeMap<Verdict, usize>,
    steps: usize,
    /// Steps after which the nodes are exactly at a bound above zero.
    tight: usize,
}

impl Tally {
    fn program(&mut self, text: &str, seed: u64) {
        let book = compile(text).final_book();
        let mut prover = Prover::new(&book, Layout::Sized);
        let (verdicts, proofs) = (Prover::new(&book, Layout::Sized).verdicts(), prover.prove_all());
        assert_eq!(verdicts.len(), proofs.len());
        // Full proofs are dearer, so the allowance of a program may not reach to all of them.
        for (quick, full) in
            verdicts.iter().zip(&proofs).filter(|(_, full)| full.obstacle != Some(Obstacle::Crowded))
        {
            let name = book.symbols.name(full.call.function);
            assert_eq!(
                quick.verdict(),
                full.verdict(),
                "seed {seed}, {name}: {quick:?} and {full:?} in\n{text}"
            );
        }
        for proof in proofs {
            *self.verdicts.entry(proof.verdict()).or_default() += 1;
            if proof.verdict() != Verdict::NotProved {
                for order in [Order::Space, Order::Random, Order::GrowingFirst] {
                    let mut probe = Probe::new(&book, &proof.call, order, INPUT_NODES, seed);
                    probe.erasers = prover.erasers();
                    self.run(
                        probe,
                        &proof,
                        order,
                        &format!(
                            "seed {seed}, {order:?}, {} in\n{text}",
                            book.symbols.name(proof.call.function)
                        ),
                    );
                }
            }
        }
    }

    fn run(&mut self, mut probe: Probe, proof: &Proof, order: Order, context: &str) {
        for _ in 0..STEPS {
            let Some(usage) = probe.step() else { break };
            let mut checks: Vec<(&str, i64, &Option<Bound>)> = vec![
                ("nodes", usage.nodes, &proof.nodes.any_order),
                ("words", usage.words, &proof.words.any_order),
                ("open wires", usage.open_wires, &proof.open_wires),
                ("wires made", usage.wires_made, &proof.wires_made),
                ("pairs", usage.pairs, &proof.pairs),
            ];
            if order == Order::Space {
                checks.push(("nodes", usage.nodes, &proof.nodes.under_space));
                checks.push(("words", usage.words, &proof.words.under_space));
            }
            for (what, measured, bound) in checks {
                let Some(bound) = bound else { continue };
                let limit =
                    bound.at(|port, symbol| probe.given.get(&(port, symbol)).copied().unwrap_or(0)) as i64;
                assert!(measured <= limit, "{measured} {what}, over {limit}: {context}");
                self.tight += usize::from(what == "nodes" && limit > 0 && measured == limit);
            }
            self.steps += 1;
        }
    }
}

#[test]
fn no_peak_of_a_small_program_exceeds_its_bound() {
    let mut tally = Tally::default();
    seeds(300).for_each(|seed| tally.program(&generate::program(seed), seed));
    println!("{tally:?}");
    assert!(tally.verdicts.len() == 5 && tally.verdicts.values().all(|&count| count >= 5), "{tally:?}");
    assert!(tally.steps > 10_000 && tally.tight > 500, "{tally:?}");
}

#[test]
fn no_peak_of_a_program_with_every_feature_exceeds_its_bound() {
    let mut tally = Tally::default();
    seeds(28).for_each(|seed| tally.program(&Family::of(seed).draft(seed), seed));
    println!("{tally:?}");
    assert!(tally.steps > 2_000, "{tally:?}");
}
