//! Finds the task that a stream is waiting for, where the serial order would run another producer first.

use reknit_core::Symbol;
use reknit_ir::Word;
use reknit_schedule::Tasks as _;
use rustc_hash::FxHashMap;

use crate::memory::Ports;
use crate::net::{Pair, Tasks, view};
use crate::worker::Worker;

/// So many of a task's words are searched for the wires that it will fill.
const SEARCHED_WORDS: usize = 64;
/// So many tasks from each end are looked at. Those between are the pending calls of a deep recursion.
const SEARCHED_TASKS: usize = 512;

impl Worker<'_> {
    /// The position of a task that can run, and that the last stream in the order cannot do without.
    pub(super) fn find_demanded(&mut self, tasks: &mut Tasks) -> Option<usize> {
        let (terms, count) = (self.job.terms, tasks.len());
        let positions = (0..count.min(SEARCHED_TASKS))
            .chain(count.saturating_sub(SEARCHED_TASKS).max(SEARCHED_TASKS)..count);
        let mut obstacles: Vec<(usize, Pair, Option<Word>)> = Vec::new();
        for position in positions {
            let pair = self.orient(tasks[position].pair);
            tasks.at(position).pair = pair;
            obstacles.push((position, pair, self.obstacle(pair)));
        }
        if obstacles.iter().skip(1).all(|task| task.2.is_some()) {
            return None;
        }
        let mut makers: FxHashMap<Word, usize> = FxHashMap::default();
        for (index, &(_, pair, obstacle)) in obstacles.iter().enumerate().rev() {
            makers.extend(
                self.open_wires(pair)
                    .into_iter()
                    .filter(|&wire| Some(wire) != obstacle)
                    .map(|wire| (wire, index)),
            );
        }
        let streams = |symbol: Symbol| {
            terms.program.try_library(|library| library.streams(terms.book, symbol)).unwrap_or(true)
        };
        let mut streams = (0..obstacles.len())
            .rev()
            .filter(|&index| obstacles[index].1[1].is_wire() && streams(obstacles[index].1[0].symbol()));
        streams.find_map(|mut index| {
            // A maker comes before its taker, so this ends.
            while let Some(wire) = obstacles[index].2 {
                index = *makers.get(&wire).filter(|&&maker| maker < index)?;
            }
            Some(obstacles[index].0)
        })
    }

    /// The open wires near the top of a pair, also behind the agents that wait for its results.
    fn open_wires(&self, pair: Pair) -> Vec<Word> {
        let (mut words, mut next) = (pair.to_vec(), 0);
        while let Some(&word) = words.get(next).filter(|_| next < SEARCHED_WORDS) {
            let word = view(word).1;
            (words[next], next) = (word, next + 1);
            // The first word of a merger's hub is its output.
            let ports =
                if word.symbol() == Symbol::MERGER_INLET { 1 } else { self.graph.traits(word).arity.into() };
            words.extend((0..ports).filter(|_| !word.is_frozen()).map(|port| Ports::of(word).get(port)));
        }
        words.truncate(next);
        words.retain(|word| word.is_wire());
        words
    }
}
