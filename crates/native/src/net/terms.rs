//! Reads, frees and copies terms between reductions.

use reknit_core::{Symbol, Symbols, View};
use reknit_ir::Word;
use rustc_hash::{FxHashMap, FxHashSet};

use super::merger::HUB_WORDS;
use super::{Graph, holders, wire};
use crate::memory::{Cell, Full};

/// What a word stands for, and the word after reading through filled wires.
pub(crate) fn view(mut word: Word) -> (View, Word) {
    while word.is_wire() {
        match wire::peek(Cell::of(word).atomic(0)) {
            Some(content) if content.tag() != Word::WAITING => word = content,
            _ => return (View::Open(word.address()), word),
        }
    }
    (if word.is_int() { View::Int(word.as_int()) } else { View::Agent(word.symbol()) }, word)
}

impl Graph {
    /// Frees a term. `half_freed` has the open wires of which one end is gone already.
    pub fn free_term(&mut self, term: Word, symbols: &Symbols, half_freed: &mut FxHashSet<Cell>) {
        let mut pending = vec![term];
        while let Some(word) = pending.pop() {
            let word = self.resolve(word);
            let cell = Cell::of(word);
            if word.is_wire() {
                holders::forget(word);
                if !half_freed.insert(cell) {
                    half_freed.remove(&cell);
                    self.heap.free(cell, 1);
                }
            } else if let arity @ 1.. = symbols.arity(word.symbol()) {
                // Without memory for the walk, the rest stays allocated.
                if pending.try_reserve(arity).is_err() {
                    return;
                }
                pending.extend((0..arity).rev().map(|port| cell.get(port)).filter(|word| !word.is_int()));
                self.heap.free(cell, self.sizes.words(arity));
            }
        }
    }

    /// Copies terms from another graph's heap. Pairs that wait in their wires are left behind.
    pub fn copy_terms(&mut self, terms: &[Word], symbols: &Symbols) -> Result<Vec<Word>, Full> {
        let mut copier =
            Copier { graph: self, symbols, shared: FxHashMap::default(), unfinished: Vec::new() };
        let copies = terms.iter().map(|&term| copier.shallow(term)).collect::<Result<_, _>>()?;
        while let Some(port) = copier.unfinished.pop() {
            port.set(0, copier.shallow(port.get(0))?);
        }
        Ok(copies)
    }
}

struct Copier<'a> {
    graph: &'a mut Graph,
    symbols: &'a Symbols,
    /// The copies of wires and of the hubs of mergers, which two words point to.
    shared: FxHashMap<Word, Word>,
    /// New ports that still hold old words.
    unfinished: Vec<Cell>,
}

impl Copier<'_> {
    fn shallow(&mut self, word: Word) -> Result<Word, Full> {
        let (view, word) = view(word);
        let copy = match view {
            View::Agent(symbol) if symbol != Symbol::MERGER_INLET && self.symbols.arity(symbol) > 0 => {
                let arity = self.symbols.arity(symbol);
                return self.cell(word, arity, self.graph.sizes.words(arity));
            }
            View::Open(_) | View::Agent(Symbol::MERGER_INLET) if self.shared.contains_key(&word) => {
                return Ok(self.shared[&word]);
            }
            View::Open(_) => self.graph.wire()?,
            View::Agent(Symbol::MERGER_INLET) => self.cell(word, HUB_WORDS, HUB_WORDS)?,
            View::Int(_) | View::Agent(_) => return Ok(word),
        };
        self.shared.try_reserve(1).map_err(|_| Full)?;
        self.shared.insert(word, copy);
        Ok(copy)
    }

    fn cell(&mut self, agent: Word, ports: usize, words: usize) -> Result<Word, Full> {
        let cell = self.graph.heap.allocate(words)?;
        self.unfinished.try_reserve(ports).map_err(|_| Full)?;
        for port in (0..ports).rev() {
            cell.set(port, Cell::of(agent).get(port));
            self.unfinished.push(cell.field(port));
        }
        Ok(Word::tagged(agent.tag(), cell.0))
    }
}
