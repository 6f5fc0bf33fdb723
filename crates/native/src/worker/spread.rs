//! Makes work to share out of a loop that starts one short call for each element, as a map does.
//!
//! Machine code finishes each call before the next step, so at any time there is only one to give
//! away. The interpreter can step the loop alone, and leave its calls as pairs.

use reknit_core::{Stop, Symbols};
use reknit_ir::Word;

use super::Worker;
use crate::memory::Cell;
use crate::net::Pair;

/// A batch this large is worth sharing only if its calls do much more than it costs to interpret a step.
const BATCH: usize = 256;
/// A loop is left alone if it starts no call in so many steps.
const PATIENCE: usize = 4;

/// The wires on the ports of a pair.
fn wires(pair: Pair, symbols: &Symbols) -> impl Iterator<Item = Word> {
    let ports = move |term: Word| (0..symbols.arity(term.symbol())).map(move |port| Cell::of(term).get(port));
    pair.into_iter().flat_map(ports).filter(|word| word.is_wire())
}

/// Whether one of the pairs may wait for the other, as the stages of a pipeline do.
fn are_wired(first: Pair, second: Pair, symbols: &Symbols) -> bool {
    wires(first, symbols).any(|wire| wires(second, symbols).any(|other| other == wire))
}

impl Worker<'_> {
    /// Steps the loop that is the newest pair, with its agent first. Takes out the calls that it starts,
    /// the first one last, so that their results come in the order in which they are needed.
    pub(super) fn spread(&mut self) -> Result<Vec<Pair>, Stop> {
        let (mut calls, mut in_vain, symbols) = (Vec::new(), 0, &self.job.terms.book.symbols);
        let Some(agent) = self.graph.pairs.last().map(|pair| pair[0].symbol()) else { return Ok(calls) };
        let others = self.graph.pairs.len() - 1;
        while calls.len() < BATCH && in_vain < PATIENCE {
            let Some(step) = self.graph.pairs.pop() else { break };
            self.graph.start_pair();
            self.interpret(step)?;
            let new = &mut self.graph.pairs[others..];
            // A loop that goes through several rules has only one pair to go on with.
            let next = new.iter().position(|pair| pair.iter().any(|term| term.symbol() == agent));
            let Some(next) = next.or((new.len() == 1).then_some(0)) else { break };
            new.swap(0, next);
            if new[1..].iter().any(|&call| are_wired(call, new[0], symbols)) {
                break;
            }
            in_vain = if new.len() > 1 { 0 } else { in_vain + 1 };
            calls.extend(self.graph.pairs.drain(others + 1..));
        }
        calls.reverse();
        Ok(calls)
    }
}
