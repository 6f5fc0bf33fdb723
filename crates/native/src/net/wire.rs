//! The wire protocol. `docs/concurrency.md` explains it, and `tests/loom.rs` checks this file.
//!
//! A wire is one word, at first [`Word::EMPTY`]. The first end to be connected leaves its term there.
//! The second finds that term, and from then on owns both it and the wire's cell.

use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

use reknit_ir::Word;

use crate::sync::AtomicU64;

/// Under the space strategy an empty wire has notes above its tag: see `holders`.
fn filled(bits: u64) -> Option<Word> {
    (Word(bits).tag() != Word::EMPTY.tag()).then_some(Word(bits))
}

/// What the other end has left, if anything.
pub(crate) fn peek(wire: &AtomicU64) -> Option<Word> {
    filled(wire.load(Acquire))
}

/// Replaces a word that other workers may replace too, if `shared`.
pub(crate) fn exchange(place: &AtomicU64, word: Word, shared: bool) -> Word {
    if shared {
        return Word(place.swap(word.0, AcqRel));
    }
    let old = place.load(Relaxed);
    place.store(word.0, Relaxed);
    Word(old)
}

/// Connects one end. If the other end came first, returns its term, and the caller still owns `term`.
pub(crate) fn meet(wire: &AtomicU64, term: Word, shared: bool) -> Option<Word> {
    filled(exchange(wire, term, shared).0)
}
