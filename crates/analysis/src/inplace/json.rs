//! Proofs as JSON.

use reknit_core::{Symbol, Symbols};
use reknit_front::Sources;
use reknit_front::contracts::Terms;
use serde_json::{Value, json};

use super::{Bound, Growth, PerInput, Proof, Prover, Verdict};
use crate::words::place_json;

impl Prover<'_> {
    /// The proofs, as one JSON document.
    pub fn json(&self, proofs: &[Proof], sources: &Sources) -> String {
        let constructors = symbols_json(&self.catalogue.book.symbols, &self.catalogue.constructors);
        let agents: Vec<Value> = proofs.iter().map(|proof| proof_json(self, proof, sources)).collect();
        let erasers = symbols_json(&self.catalogue.book.symbols, self.erasers());
        format!("{:#}\n", json!({"agents": agents, "constructors": constructors, "erasers": erasers}))
    }
}

fn symbols_json(symbols: &Symbols, list: &[Symbol]) -> Value {
    list.iter().map(|&symbol| json!({"name": symbols.name(symbol), "arity": symbols.arity(symbol)})).collect()
}

fn proof_json(prover: &Prover, proof: &Proof, sources: &Sources) -> Value {
    let symbols = &prover.catalogue.book.symbols;
    let term = |term: &PerInput| {
        json!({
            "port": term.port.map_or(0, |port| port + 1),
            "name": symbols.name(term.symbol),
            "arity": symbols.arity(term.symbol),
            "amount": term.amount,
        })
    };
    let bound = |bound: &Option<Bound>| {
        bound.as_ref().map(|bound| {
            let per_input: Vec<Value> = bound.terms().iter().map(term).collect();
            json!({"constant": bound.constant, "per_input": per_input, "denominator": bound.denominator})
        })
    };
    let growth = |growth: &Growth| {
        json!({
            "rule": growth.rule.title(symbols),
            "branch": growth.branch + 1,
            "unit": growth.unit,
            "cell_words": growth.cell,
            "before": growth.taken,
            "after": growth.left,
            "source": place_json(sources, growth.span),
        })
    };
    let outputs =
        proof.call.outputs.iter().zip(1..).filter(|&(&is_output, _)| is_output).map(|(_, port)| port);
    json!({
        "name": symbols.name(proof.call.function),
        "arity": symbols.arity(proof.call.function),
        "outputs": outputs.collect::<Vec<usize>>(),
        "also_in_inputs": symbols_json(symbols, &proof.call.functions),
        "verdict": match proof.verdict() {
            Verdict::InPlace | Verdict::InPlaceInOrder => "in-place",
            Verdict::InPlaceUnderSpace => "in-place-under-space",
            Verdict::Bounded => "bounded",
            Verdict::NotProved => "not-proved",
        },
        "in_any_order": proof.verdict() == Verdict::InPlace,
        "contract": proof.contract.as_ref().map(|promise| {
            let Terms { plus, with_stack } = promise.terms;
            json!({"plus": plus, "with_stack": with_stack, "conditional": promise.is_conditional})
        }),
        "nodes": bound(&proof.nodes.any_order),
        "nodes_under_space": bound(&proof.nodes.under_space),
        "words": bound(&proof.words.any_order),
        "words_under_space": bound(&proof.words.under_space),
        "one_size": proof.one_size.as_ref().map(|(size, extra)| {
            json!({"cell_words": size, "words": bound(&extra.any_order), "words_under_space": bound(&extra.under_space)})
        }),
        "open_wires": bound(&proof.open_wires),
        "wires_made": bound(&proof.wires_made),
        "pairs": bound(&proof.pairs),
        "grows": proof.growth.iter().map(growth).collect::<Vec<Value>>(),
        "reason": prover.obstacle_text(proof, sources),
    })
}
