//! The space strategy. It chooses anew after each interaction, so it is always interpreted.

use reknit_core::{Stop, Urgency};

use super::Worker;
use crate::memory::Full;
use crate::net::Pair;

impl Worker<'_> {
    pub(super) fn drive_by_urgency(&mut self) -> Result<(), Stop> {
        let mut ready: [Vec<Pair>; Urgency::Grows as usize + 1] = Default::default();
        let mut charged = 0;
        self.graph.notes_holders = true;
        let result = self.run_ready(&mut ready, &mut charged);
        self.graph.heap.pool.refund(charged);
        result
    }

    fn run_ready(&mut self, ready: &mut [Vec<Pair>], charged: &mut u64) -> Result<(), Stop> {
        loop {
            for index in 0..self.graph.pairs.len() {
                let pair = self.graph.pairs[index];
                let list = &mut ready[self.urgency(pair) as usize];
                if list.len() == list.capacity() {
                    let more = list.len() / 2 + 16;
                    self.graph.heap.pool.charge((more * size_of::<Pair>()) as u64)?;
                    *charged += (more * size_of::<Pair>()) as u64;
                    list.try_reserve_exact(more).map_err(|_| Full)?;
                }
                list.push(pair);
            }
            self.graph.pairs.clear();
            let Some(pair) = ready.iter_mut().find_map(Vec::pop) else { return Ok(()) };
            if self.is_due() {
                self.checkpoint(0, pair[1])?;
            }
            self.graph.start_pair();
            self.graph.release(pair, &self.job.terms.book.symbols);
            self.interpret(pair)?;
        }
    }
}
