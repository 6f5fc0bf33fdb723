//! A check for debug builds: between reductions, each cell's count of owners is the number of words for it.

use reknit_ir::Word;
use rustc_hash::FxHashMap;

use super::Graph;
use crate::memory::{Cell, Marks, Ports, WORD};

/// A larger heap would make the tests slow.
const AUDITED_BYTES: u64 = 256 << 10;

impl Graph {
    /// Panics if a shared cell would leak, or be freed too early. The heap must have no litter.
    pub fn audit_owners(&self) {
        // The padding of the fixed layout may hold words of earlier agents.
        let is_audited = self.sizes.min_words == 1 && self.heap.pool.bytes() <= AUDITED_BYTES;
        // The block of a patched array shows words that it does not own.
        let is_audited = is_audited && self.heap.pool.array_spans().is_empty();
        let Some(mut free) = Marks::new(&self.heap.pool).ok().filter(|_| is_audited) else { return };
        self.heap.free_cells().for_each(|(cell, size)| free.mark(cell, size));
        let live = || free.gaps().flat_map(|gap| gap.step_by(WORD as usize)).map(Cell);
        let mut owners: FxHashMap<Ports, u64> = FxHashMap::default();
        for word in live().map(|port| port.get(0)).filter(|word: &Word| word.is_frozen()) {
            assert!(free.is_clear(Ports::of(word)), "a shared cell was freed while it had an owner");
            *owners.entry(Ports::of(word)).or_default() += 1;
        }
        for cell in live() {
            let others = owners.get(&cell.into()).map_or(0, |count| count - 1);
            assert_eq!(cell.shadow(self.heap.shadow).get(0).0, others, "a cell has a wrong count of owners");
        }
    }
}
