//! One worker's part of the net, and the operations on it that need no machine code.

pub(crate) mod array;
mod audit;
mod build;
mod copies;
mod data;
mod frozen;
mod holders;
mod key;
mod leftovers;
mod link;
mod merger;
mod number;
mod primitive;
mod recover;
mod resume;
mod rewrite;
mod shortcut;
mod spine;
mod tasks;
mod terms;
pub(crate) mod text;
mod tidy;
mod traits;
mod unshare;
mod whole;
mod wire;

use std::sync::Arc;

use reknit_core::{CellSizes, Overflow, Rng};
use reknit_ir::Word;
use reknit_schedule::Tasks as _;

use crate::memory::{Cell, Full, Heap, Owned, Pool, Ports};
use build::Scratch;
pub(crate) use copies::Copies;
pub(crate) use data::DataBuilder;
pub(crate) use merger::MergerStep;
pub(crate) use number::number;
pub(crate) use tasks::{Task, Tasks};
pub(crate) use terms::{Child, child, view};
pub(crate) use tidy::first_cells;
pub(crate) use traits::{Table, Traits};

/// Two terms that face each other.
pub(crate) type Pair = [Word; 2];

pub(crate) struct Graph {
    pub heap: Heap,
    /// The tasks that the current step has made, in their order.
    pub fresh: Tasks,
    pub sizes: CellSizes,
    pub symbols: Arc<Table>,
    pub rng: Rng,
    pub overflow: Overflow,
    /// Whether frozen cells note their sizes.
    pub weighs: bool,
    /// Whether empty wires note their holders. It is only for the space strategy.
    pub notes_holders: bool,
    /// The bytes from which a new text is packed.
    pub packs_from: usize,
    /// The pair without a rule that stopped the last reduction.
    pub faulty_pair: Option<Pair>,
    pub copies: Copies,
    /// Whether earlier work has been passed over, which may yet close an open term.
    pub is_ahead: bool,
    /// Whether the worker does not lead. It then leaves what [reads](Traits::reads) to the one that does.
    pub defers_reads: bool,
    /// The inputs of a primitive that machine code calls.
    passed: Vec<Word>,
    /// The text that a shortcut reads.
    bytes: Vec<u8>,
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
            packs_from: usize::MAX,
            faulty_pair: None,
            copies: Copies::new(false),
            is_ahead: false,
            defers_reads: false,
            passed: Vec::new(),
            bytes: Vec::new(),
            noted: Vec::new(),
            scratch: Scratch::default(),
            pending: Vec::new(),
        }
    }

    #[inline]
    pub fn traits(&self, word: Word) -> Traits {
        self.symbols[word.symbol().index()]
    }

    /// Where the words are that an agent owns, and their number.
    #[inline]
    pub fn parts(&self, word: Word) -> (Ports, usize) {
        match word {
            _ if word.is_leaf() => (Ports::at(0), 0),
            _ if array::is_array(word) => array::parts(word),
            _ => (Ports::of(word), self.traits(word).arity.into()),
        }
    }

    /// Those words.
    #[inline]
    pub fn children(
        &self,
        word: Word,
    ) -> impl DoubleEndedIterator<Item = Word> + ExactSizeIterator + Clone + use<> {
        let (first, count) = self.parts(word);
        (0..count).map(move |index| first.get(index))
    }

    /// Their places, where they may be written.
    #[inline]
    pub fn places(&self, agent: Owned) -> impl DoubleEndedIterator<Item = Cell> + ExactSizeIterator + use<> {
        let (first, count) = self.parts(agent.word());
        (0..count).map(move |index| Cell(first.field(index).address()))
    }

    /// Frees the cell of an agent whose parts have been taken.
    #[inline]
    pub fn free_agent(&mut self, agent: Owned) {
        if array::is_array(agent.word()) {
            self.free_array(agent)
        } else {
            self.heap.free(agent.cell(), self.traits(agent.word()).words.into())
        }
    }

    /// Whether a walk need neither count exactly nor look at leaves.
    #[inline]
    fn walks_quickly(&self) -> bool {
        !self.weighs && self.symbols.shares_leaves
    }

    pub fn push(&mut self, pair: Pair) -> Result<(), Full> {
        self.fresh.push_back(Task::new(pair))?;
        self.heap.count_live(Task::WORDS);
        Ok(())
    }
}
