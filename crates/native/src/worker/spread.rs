//! Makes work to share out of a loop that starts one short call for each element, as a map does.
//!
//! Machine code finishes each call before the next step, so at any time there is only one to give
//! away. The interpreter can step the loop alone, and leave its calls as pairs.

use reknit_core::Stop;

use super::Worker;
use crate::net::Pair;

/// A batch this large is worth sharing only if its calls do much more than it costs to interpret a step.
const BATCH: usize = 256;
/// A loop that starts no call in so many steps is a pipeline, whose calls wait for each other.
const PATIENCE: usize = 4;

impl Worker<'_> {
    /// Steps the loop that is the newest pair, with its agent first. Takes out the calls that it starts,
    /// the first one last, so that their results come in the order in which they are needed.
    pub(super) fn spread(&mut self) -> Result<Vec<Pair>, Stop> {
        let (mut calls, mut in_vain) = (Vec::new(), 0);
        let Some(agent) = self.graph.pairs.last().map(|pair| pair[0].symbol()) else { return Ok(calls) };
        let others = self.graph.pairs.len() - 1;
        while calls.len() < BATCH
            && in_vain < PATIENCE
            && let Some(step) = self.graph.pairs.get(others).copied()
        {
            self.graph.pairs.pop();
            self.graph.start_pair();
            self.interpret(step)?;
            let new = &mut self.graph.pairs[others..];
            // A loop that goes through several rules has only one pair to go on with.
            let next = new.iter().position(|pair| pair.iter().any(|term| term.symbol() == agent));
            let goes_on = next.or((new.len() == 1).then_some(0)).inspect(|&next| new.swap(0, next)).is_some();
            in_vain = if new.len() > 1 { 0 } else { in_vain + 1 };
            calls.extend(self.graph.pairs.drain(others + usize::from(goes_on)..));
        }
        calls.reverse();
        Ok(calls)
    }
}
