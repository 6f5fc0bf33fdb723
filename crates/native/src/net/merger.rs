//! `Merger`. Its two inlets point to one hub, which holds the open end of the output and whether one
//! inlet has closed. Each step is one exchange, so the inlets may run on two workers without a lock.

use reknit_core::{Symbol, Urgency};
use reknit_ir::Word;

use super::{Graph, Pair, wire};
use crate::memory::{Cell, Full, Owned};

pub(super) const HUB_WORDS: usize = 2;
pub(super) const OUTPUT: usize = 0;
const CLOSED: usize = 1;
/// One step moves up to so many more elements.
const RUN: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum MergerStep {
    Start,
    Element,
    Close,
}

impl MergerStep {
    /// The step for a pair that has no rule, and the pair with the merger first.
    pub fn of([a, b]: Pair) -> Option<(MergerStep, Pair)> {
        [[a, b], [b, a]].into_iter().find_map(|pair| match pair.map(Word::symbol) {
            [Symbol::MERGER, Symbol::PAIR] => Some((MergerStep::Start, pair)),
            [Symbol::MERGER_INLET, Symbol::CONS] => Some((MergerStep::Element, pair)),
            [Symbol::MERGER_INLET, Symbol::NIL] => Some((MergerStep::Close, pair)),
            _ => None,
        })
    }

    pub fn urgency(self) -> Urgency {
        if self == MergerStep::Close { Urgency::Shrinks } else { Urgency::Keeps }
    }
}

impl Graph {
    /// Counts the further elements that are there already, which move with this one.
    fn last_of_run(&mut self, mut cell: Cell) -> Result<Cell, Full> {
        for _ in 0..RUN {
            let tail = self.settle(cell.get(1))?;
            cell.set(1, tail.word());
            if tail.word().symbol() != Symbol::CONS {
                break;
            }
            cell = tail.cell();
            self.heap.context.count += 1;
        }
        Ok(cell)
    }

    pub fn merge(&mut self, step: MergerStep, pair: [Owned; 2]) -> Result<(), Full> {
        let ([merger, data], [own, cell], shared) =
            (pair.map(Owned::word), pair.map(Owned::cell), self.heap.is_shared());
        self.heap.context.count += 1;
        match step {
            MergerStep::Start => {
                let (output, inputs) = (own.get(0), [cell.get(0), cell.get(1)]);
                self.heap.free(own, self.sizes.words(1));
                self.heap.free(cell, self.sizes.words(2));
                let hub = self.heap.allocate(HUB_WORDS)?;
                hub.set(OUTPUT, output);
                hub.set(CLOSED, Word::int(0));
                let inlet = Word::agent(Symbol::MERGER_INLET, hub.0);
                inputs.into_iter().try_for_each(|input| self.connect(inlet, input))
            }
            MergerStep::Element => {
                let last = if self.notes_holders { cell } else { self.last_of_run(cell)? };
                let (rest, end) = (last.get(1), self.wire()?);
                last.set(1, end);
                self.link(wire::exchange(own.atomic(OUTPUT), end, shared), data)?;
                self.connect(merger, rest)
            }
            MergerStep::Close if wire::exchange(own.atomic(CLOSED), Word::int(1), shared) == Word::int(0) => {
                Ok(())
            }
            MergerStep::Close => {
                let output = own.get(OUTPUT);
                self.heap.free(own, HUB_WORDS);
                self.link(output, data)
            }
        }
    }
}
