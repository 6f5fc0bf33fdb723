//! One bit for each word of the heap, for the walks between reductions.

use std::ops::Range;

use super::{Cell, Full, Pool, Ports, WORD};

const BITS: u64 = u64::BITS as u64;

/// The addresses of each chunk, in rising order, with its bits.
pub(crate) struct Marks(Vec<(Range<u64>, Vec<u64>)>);

impl Marks {
    /// No word is marked.
    pub fn new(pool: &Pool) -> Result<Marks, Full> {
        let clear = |span: Range<u64>| {
            let (mut masks, count) = (Vec::new(), ((span.end - span.start) / WORD / BITS) as usize);
            masks.try_reserve_exact(count).map_err(|_| Full)?;
            masks.resize(count, 0);
            Ok((span, masks))
        };
        pool.spans().into_iter().map(clear).collect::<Result<_, _>>().map(Marks)
    }

    fn locate(&self, place: Ports) -> Option<(usize, usize, u64)> {
        let chunk = self.0.partition_point(|(span, _)| span.end <= place.address());
        let word = place.address().checked_sub(self.0.get(chunk)?.0.start)? / WORD;
        Some((chunk, (word / BITS) as usize, 1 << (word % BITS)))
    }

    /// Whether this is a word of the heap that has no mark.
    pub fn is_clear(&self, place: impl Into<Ports>) -> bool {
        self.locate(place.into()).is_some_and(|(chunk, mask, bit)| self.0[chunk].1[mask] & bit == 0)
    }

    pub fn mark(&mut self, cell: impl Into<Ports>, words: usize) {
        let cell = cell.into();
        for index in 0..words {
            if let Some((chunk, mask, bit)) = self.locate(cell.field(index)) {
                self.0[chunk].1[mask] |= bit;
            }
        }
    }

    /// Every marked word, in rising order.
    pub fn places(&self) -> impl Iterator<Item = Cell> {
        let masks =
            self.0.iter().flat_map(|(span, masks)| (span.start..).step_by((BITS * WORD) as usize).zip(masks));
        masks.filter(|(_, mask)| **mask != 0).flat_map(|(start, &mask)| {
            (0..BITS).filter(move |bit| mask >> bit & 1 != 0).map(move |bit| Cell(start + bit * WORD))
        })
    }

    /// The size of all marked words.
    pub fn bytes(&self) -> u64 {
        self.0.iter().flat_map(|(_, masks)| masks).map(|mask| u64::from(mask.count_ones()) * WORD).sum()
    }

    /// The longest ranges of addresses without a mark.
    pub fn gaps(&self) -> impl Iterator<Item = Range<u64>> {
        self.0.iter().flat_map(|(span, masks)| {
            let (words, mut end) = (masks.len() as u64 * BITS, 0);
            // The first word from `at` on whose bit differs from those of `skipped`.
            let next = move |mut at: u64, skipped: u64| {
                while at < words {
                    match (masks[(at / BITS) as usize] ^ skipped) >> (at % BITS) {
                        0 => at = (at + 1).next_multiple_of(BITS),
                        rest => return at + u64::from(rest.trailing_zeros()),
                    }
                }
                words
            };
            std::iter::from_fn(move || {
                let start = next(end, u64::MAX);
                end = next(start, 0);
                (start < end).then(|| span.start + start * WORD..span.start + end * WORD)
            })
        })
    }
}
