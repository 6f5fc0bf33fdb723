//! What fills the heap. Since each agent's symbol is in the word that points to it, counting words
//! needs no roots, and works however abruptly the reduction stopped.

use reknit_core::{Symbol, Symbols};
use reknit_ir::{Word, array};

use super::{Pool, WORD};

const PAGE: usize = 4096;
/// About so many pages are read.
const SAMPLE: usize = 2048;
/// How many symbols are named.
const LENGTH: usize = 8;

/// The commonest symbols, most first. Free cells still count for what they last held, but a heap that
/// is full has few of those.
pub(crate) fn census(
    pool: &Pool,
    pending: impl Iterator<Item = Word>,
    symbols: &Symbols,
) -> Vec<(Symbol, u64)> {
    let mut counts = vec![0; symbols.count()];
    let mut count = |word: Word, weight: u64| {
        if let Some(count) = counts.get_mut(word.symbol().index()).filter(|_| word.symbol() > Symbol::ANY) {
            *count += weight;
        }
    };
    let (stride, words) = ((pool.bytes() as usize / PAGE / SAMPLE) | 1, pool.bytes() / WORD);
    pool.inspect(|chunks| {
        let word_at = |address: u64| {
            chunks.iter().find_map(|chunk| {
                let offset = (address as usize).checked_sub(chunk.bytes().as_ptr().addr())?;
                Some(Word(u64::from_ne_bytes(*chunk.bytes().get(offset..)?.first_chunk()?)))
            })
        };
        // An array counts as a list of half its length, which takes as much room.
        let nodes = |word: Word| {
            let field = word.address() + array::LENGTH as u64 * WORD;
            let length = (word.symbol() == Symbol::ARRAY).then(|| word_at(field)).flatten();
            1 + length.map(|length| length.as_int() as u64).filter(|&length| length <= words).unwrap_or(0) / 2
        };
        for page in chunks.iter().flat_map(|chunk| chunk.bytes().chunks(PAGE)).step_by(stride) {
            for &bytes in page.as_chunks::<{ WORD as usize }>().0 {
                let word = Word(u64::from_ne_bytes(bytes));
                count(word, stride as u64 * nodes(word));
            }
        }
    });
    pending.for_each(|word| count(word, 1));
    let mut census: Vec<(Symbol, u64)> = symbols.iter().zip(counts).filter(|&(_, count)| count > 0).collect();
    census.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
    census.truncate(LENGTH);
    census
}
