//! One worker's part of the net, and the operations on it that need no machine code.

mod build;
mod holders;
mod leftovers;
mod link;
mod merger;
mod recover;
mod rewrite;
mod terms;
mod tidy;
mod wire;

use std::sync::Arc;

use reknit_core::{CellSizes, Rng};
use reknit_ir::Word;

use crate::memory::{Full, Heap, Pool, WORD};
use build::Scratch;
pub(crate) use merger::MergerStep;
pub(crate) use terms::view;
pub(crate) use tidy::first_cells;

/// Two terms that face each other. Neither is a wire.
pub(crate) type Pair = [Word; 2];

const PAIR_WORDS: usize = 2;

pub(crate) struct Graph {
    pub heap: Heap,
    /// The pairs to run, newest last.
    pub pairs: Vec<Pair>,
    pub sizes: CellSizes,
    pub rng: Rng,
    /// Whether empty wires note their holders. It is only for the space strategy.
    pub notes_holders: bool,
    /// The bytes of `pairs` that the pool has counted.
    charged: u64,
    scratch: Scratch,
}

impl Graph {
    pub fn new(pool: Arc<Pool>, sizes: CellSizes, rng: Rng) -> Graph {
        Graph {
            heap: Heap::new(pool),
            pairs: Vec::new(),
            sizes,
            rng,
            notes_holders: false,
            charged: 0,
            scratch: Scratch::default(),
        }
    }

    fn is_shared(&self) -> bool {
        self.heap.context.shared != 0
    }

    fn push(&mut self, pair: Pair) -> Result<(), Full> {
        self.reserve(1)?;
        self.pairs.push(pair);
        self.heap.count_live(PAIR_WORDS as i64);
        Ok(())
    }

    /// Notes that a pair that was taken off a list is no longer pending.
    pub fn start_pair(&mut self) {
        self.heap.count_live(-(PAIR_WORDS as i64));
    }

    /// Takes on pairs that were set aside, or that come from another worker.
    pub fn adopt(&mut self, pairs: &[Pair]) -> Result<(), Full> {
        self.reserve(pairs.len())?;
        self.pairs.extend_from_slice(pairs);
        Ok(())
    }

    /// Sets aside the pairs from `start` on.
    pub fn split_off(&mut self, start: usize) -> Result<Vec<Pair>, Full> {
        let mut pairs = Vec::new();
        pairs.try_reserve_exact(self.pairs.len() - start).map_err(|_| Full)?;
        pairs.extend(self.pairs.drain(start..));
        Ok(pairs)
    }

    fn reserve(&mut self, more: usize) -> Result<(), Full> {
        if self.pairs.capacity() - self.pairs.len() >= more {
            return Ok(());
        }
        let capacity = (self.pairs.len() + more).max(self.pairs.capacity() * 3 / 2 + 16);
        let bytes = (capacity * PAIR_WORDS) as u64 * WORD;
        self.heap.pool.charge(bytes - self.charged)?;
        self.charged = bytes;
        self.pairs.try_reserve_exact(capacity - self.pairs.len()).map_err(|_| Full)
    }
}

impl Drop for Graph {
    fn drop(&mut self) {
        self.heap.pool.refund(self.charged);
    }
}
