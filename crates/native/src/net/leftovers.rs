//! Finds the vicious circles and the waiting pairs, to which nothing points but themselves.
//!
//! A run keeps no record of them. But between reductions every word of the heap is in a free cell, or
//! is zero, or belongs to the net, and a word says what it points to. The one exception is the padding
//! of the fixed layout, which may hold a word of an earlier agent.

use std::ops::Range;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Leftover, Port, Search, Symbols};
use reknit_ir::Word;

use super::{Graph, view};
use crate::memory::{Cell, Full, Marks, Ports, WORD};

const PAGE: u64 = 4096;
/// A quick search reads about so many pages before it decides whether to go on.
const SAMPLE: u64 = 256;
/// It always goes on in a heap of at most so many bytes.
const SMALL: u64 = 128 << 10;
/// About what a leftover takes until its warning is made, with all that the caller notes of it.
const LEFTOVER_BYTES: u64 = 512;

fn words(range: Range<u64>) -> impl Iterator<Item = Word> {
    range.step_by(WORD as usize).map(|address| Cell(address).get(0))
}

impl Graph {
    pub fn leftovers(
        &self,
        symbols: &Symbols,
        search: Search,
        interrupt: &AtomicBool,
    ) -> Result<Vec<Leftover>, Full> {
        let mut found = Vec::new();
        if search == Search::Quick && self.heap.pool.bytes() > SMALL && !self.sample_has_filled_wire() {
            return Ok(found);
        }
        let (mut free, mut seen) = (Marks::new(&self.heap.pool)?, Marks::new(&self.heap.pool)?);
        let spare = self.heap.pool.spare_bytes();
        for (cell, size) in self.heap.free_cells() {
            if interrupt.load(Relaxed) {
                return Ok(found);
            }
            free.mark(cell, size);
        }
        let is_live = |word: Word| !word.is_leaf() && free.is_clear(Ports::of(word));
        for word in
            free.gaps().chain(self.heap.pool.array_spans()).flat_map(words).filter(|&word| is_live(word))
        {
            if interrupt.load(Relaxed) || found.len() as u64 >= spare / LEFTOVER_BYTES {
                break;
            }
            found.try_reserve(1).map_err(|_| Full)?;
            if word.tag() == Word::WAITING {
                found.push(Leftover::Waiting([0, 1].map(|side| Port(Ports::of(word).get(side).0))));
            } else if word.is_wire() || self.sizes.min_words == 1 {
                let agent = if word.is_wire() { Ports::of(word).get(0) } else { word };
                if is_live(agent) && agent.symbol().index() < symbols.count() {
                    found.extend(way_back(agent, self, &mut seen, spare / WORD)?.map(Leftover::Circle));
                }
            }
        }
        Ok(found)
    }

    /// A free wire holds the address of the next, which reads as an integer.
    fn sample_has_filled_wire(&self) -> bool {
        let spans = self.heap.pool.spans();
        let is_in_heap = |word: Word| spans.iter().any(|span| span.contains(&word.address()));
        let stride = (self.heap.pool.bytes() / PAGE / SAMPLE) | 1;
        let pages = spans.iter().flat_map(|span| span.clone().step_by(PAGE as usize));
        let mut sample = pages.step_by(stride as usize).flat_map(|page| words(page..page + PAGE));
        sample.any(|word| word.is_wire() && is_in_heap(word) && !Ports::of(word).get(0).is_int())
    }
}

/// What the port holds by which the term of `start` contains `start`. An agent has one parent, so the
/// first walk that enters a circle starts on it. At most `room` words are put aside on the way.
fn way_back(start: Word, graph: &Graph, seen: &mut Marks, room: u64) -> Result<Option<Port>, Full> {
    let (mut pending, mut way) = (Vec::new(), None);
    let mut enter = |agent: Word, pending: &mut Vec<Word>| {
        let (cell, arity) = (Ports::of(agent), graph.children(agent).len());
        if arity > 0 && !agent.is_frozen() && (pending.len() as u64) < room && seen.is_clear(cell) {
            seen.mark(cell, 1);
            pending.try_reserve(arity).map_err(|_| Full)?;
            pending.extend(graph.children(agent).filter(|word| !word.is_leaf()));
        }
        Ok(())
    };
    enter(start, &mut pending)?;
    while let Some(word) = pending.pop() {
        match view(word).1 {
            agent if agent == start => way = Some(Port(word.0)),
            agent => enter(agent, &mut pending)?,
        }
    }
    Ok(way)
}
