//! One worker's part of the net, and the operations on it that need no machine code.

mod audit;
mod build;
mod data;
mod frozen;
mod holders;
mod leftovers;
mod link;
mod merger;
mod number;
mod primitive;
mod recover;
mod resume;
mod rewrite;
mod tasks;
mod terms;
mod tidy;
mod traits;
mod whole;
mod wire;

use std::sync::Arc;

use reknit_core::{CellSizes, Overflow, Rng};
use reknit_ir::Word;

use crate::memory::{Full, Heap, Pool};
use build::Scratch;
pub(crate) use data::DataBuilder;
pub(crate) use merger::MergerStep;
pub(crate) use number::number;
pub(crate) use tasks::{Task, Tasks};
pub(crate) use terms::view;
pub(crate) use tidy::first_cells;
pub(crate) use traits::Traits;

/// Two terms that face each other.
pub(crate) type Pair = [Word; 2];

pub(crate) struct Graph {
    pub heap: Heap,
    /// The tasks that the current step has made, in their order.
    pub fresh: Tasks,
    pub sizes: CellSizes,
    /// By symbol.
    pub symbols: Arc<Vec<Traits>>,
    pub rng: Rng,
    pub overflow: Overflow,
    /// Whether frozen cells note their sizes.
    pub weighs: bool,
    /// Whether empty wires note their holders. It is only for the space strategy.
    pub notes_holders: bool,
    /// The pair without a rule that stopped the last reduction.
    pub faulty_pair: Option<Pair>,
    noted: Vec<Word>,
    scratch: Scratch,
    lists: primitive::Lists,
    /// What a walk over a term has yet to visit.
    pending: Vec<Word>,
}

impl Graph {
    pub fn new(pool: Arc<Pool>, sizes: CellSizes, rng: Rng, overflow: Overflow) -> Graph {
        Graph {
            fresh: Tasks::new(&pool),
            weighs: pool.geometry.shadows() > 1,
            heap: Heap::new(pool),
            sizes,
            symbols: Arc::default(),
            rng,
            overflow,
            lists: primitive::Lists::default(),
            notes_holders: false,
            faulty_pair: None,
            noted: Vec::new(),
            scratch: Scratch::default(),
            pending: Vec::new(),
        }
    }

    #[inline]
    pub fn traits(&self, word: Word) -> Traits {
        self.symbols[word.symbol().index()]
    }

    pub fn push(&mut self, pair: Pair) -> Result<(), Full> {
        self.fresh.push_back(Task::new(pair))?;
        self.heap.count_live(Task::WORDS);
        Ok(())
    }
}
