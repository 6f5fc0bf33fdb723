//! What C can call, and what is proved of it.

use reknit_analysis::inplace::{Call, Footprint, Prover, Verdict};
use reknit_core::{Layout, RuleBook};
use reknit_front::Program;

/// An agent that C can call.
pub struct Entry {
    pub call: Call,
    pub footprint: Option<Footprint>,
    /// What to say if it has no bound.
    pub excuse: String,
}

impl Entry {
    pub fn of(program: &Program, book: &RuleBook, name: &str) -> Result<Entry, String> {
        let mut prover = Prover::with_nets(book, &program.statements, Layout::Sized)
            .for_own_agents(&program.front)
            .for_entry(name)?;
        let proofs = prover.prove_all();
        let [proof] = &proofs[..] else {
            let arities =
                proofs.iter().map(|proof| format!("`{name}/{}`", book.symbols.arity(proof.call.function)));
            return Err(format!(
                "`{name}` is more than one agent; choose {}",
                arities.collect::<Vec<_>>().join(" or ")
            ));
        };
        let summary = prover.summary(&proofs, program.front.sources());
        let verdict = summary.lines().next().unwrap_or_default();
        let excuse = match proof.verdict() {
            Verdict::NotProved => verdict.to_owned(),
            Verdict::InPlaceInOrder => {
                format!("{verdict}; state `in place {name};` to size the buffer by that")
            }
            _ if proof.nodes.any_order.is_none() => {
                format!("{verdict}; built code does not follow that strategy")
            }
            _ => format!("{verdict}; but no linear bound was found for its pending work"),
        };
        Ok(Entry { call: proof.call.clone(), footprint: prover.footprint(proof), excuse })
    }
}
