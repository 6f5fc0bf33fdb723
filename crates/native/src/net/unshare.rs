//! Keeps frozen terms true to their meaning when a late rule makes a symbol unshareable.
//!
//! All that can ever interact hangs from a loose end or a task. So one walk from those finds each frozen term
//! that has such a symbol in it, and gives its holder a copy of its own of the way down to there.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use reknit_core::{Stop, Symbol};
use reknit_ir::Word;
use rustc_hash::FxHashMap;

use super::Graph;
use super::array::is_array;
use crate::memory::{Cell, Full, Marks, Owned};

/// By frozen word, whether it has become unshareable.
type Verdicts = FxHashMap<Word, bool>;

impl Graph {
    pub fn unshare(&mut self, ends: impl Iterator<Item = Word>, interrupt: &AtomicBool) -> Result<(), Stop> {
        let (mut wires, mut verdicts) = (Marks::new(&self.heap.pool)?, Verdicts::default());
        let (mut pending, mut tasks): (Vec<Word>, Vec<Word>) = (ends.collect(), Vec::new());
        for word in self.fresh.iter().flat_map(|task| task.pair).collect::<Vec<_>>() {
            tasks.push(self.unshared(word, &mut verdicts)?);
        }
        self.fresh.iter_mut().zip(tasks.as_chunks().0).for_each(|(task, pair)| task.pair = *pair);
        pending.extend(tasks);
        while let Some(word) = pending.pop() {
            if interrupt.load(Relaxed) {
                return Err(Stop::Interrupted);
            }
            let Some(agent) = Owned::new(word).filter(|_| !word.is_leaf()) else { continue };
            let cell = agent.cell();
            // Wires, and the hubs of mergers, are all that two words lead to.
            let places: Vec<Cell> = match word.symbol() {
                _ if word.tag() == Word::WAITING => vec![cell, cell.field(1)],
                Symbol::INT | Symbol::MERGER_INLET if wires.is_clear(cell) => vec![cell],
                _ => self.places(agent).filter(|place| !place.get(0).is_leaf()).collect(),
            };
            wires.mark(cell, 1);
            pending.try_reserve(places.len()).map_err(|_| Full)?;
            for place in places {
                pending.push(self.unshare_at(place, &mut verdicts)?);
            }
        }
        Ok(())
    }

    fn unshare_at(&mut self, port: Cell, verdicts: &mut Verdicts) -> Result<Word, Full> {
        port.set(0, self.unshared(port.get(0), verdicts)?);
        Ok(port.get(0))
    }

    fn unshared(&mut self, word: Word, verdicts: &mut Verdicts) -> Result<Word, Full> {
        if word.is_frozen() && !self.is_spoilt(word, verdicts)? {
            return Ok(word);
        }
        Ok(if is_array(word) { self.open_array(word) } else { self.thaw(word) }?.word())
    }

    /// Looks at each cell of a frozen term once, however many ways lead to it.
    fn is_spoilt(&self, top: Word, verdicts: &mut Verdicts) -> Result<bool, Full> {
        let mut pending = vec![top];
        while let Some(&word) = pending.last() {
            let (children, depth) = (self.children(word), pending.len());
            if !verdicts.contains_key(&word) {
                pending.try_reserve(children.len()).and(verdicts.try_reserve(1)).map_err(|_| Full)?;
                pending.extend(
                    children.clone().filter(|child| child.is_frozen() && !verdicts.contains_key(child)),
                );
                if pending.len() > depth {
                    continue;
                }
                let spoils =
                    |child: Word| if child.is_frozen() { verdicts[&child] } else { !self.is_closed(child) };
                verdicts.insert(word, !self.traits(word).is_shareable || children.clone().any(spoils));
            }
            pending.pop();
        }
        Ok(verdicts[&top])
    }
}
