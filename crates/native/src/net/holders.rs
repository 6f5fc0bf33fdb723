//! Keeps filled wires out of the net under the space strategy.
//!
//! A filled wire lives until its other end is read, so a loop that writes a list would leave one for
//! each step. Machine code avoids that by writing into the port itself. The interpreter can do the same
//! if it knows which port holds the other end, so an empty wire notes its holders in its spare bits.
//!
//! A noted port always belongs to a live agent and holds that wire: it is noted when the agent is
//! built, and forgotten before the agent interacts. A missing note only costs a filled wire.
//! Neither machine code nor a second thread may ever see a note.

use reknit_ir::Word;

use super::array::is_array;
use super::{Graph, Pair};
use crate::memory::{Cell, Owned};

/// The ports that are known to hold an empty wire.
#[derive(Clone, Copy)]
struct Holders {
    /// 0, 1 or 2. It takes the bits of the flags.
    count: u64,
    /// The exclusive or of their addresses.
    mix: u64,
}

impl Holders {
    /// None unless `word` is an empty wire.
    fn of(word: Word) -> Option<Holders> {
        let content = word.is_wire().then(|| Cell::of_wire(word).get(0))?;
        let count = content.0 / Word::FROZEN % 4;
        (content.tag() == Word::EMPTY.tag()).then_some(Holders { count, mix: content.address() })
    }

    fn store(self, wire: Word) {
        Cell::of_wire(wire).set(0, Word::tagged(Word::EMPTY.tag() + self.count * Word::FROZEN, self.mix));
    }
}

impl Graph {
    /// Ends the noting, and wipes all notes. A wire that has been freed since holds none.
    pub fn forget_holders(&mut self) {
        self.notes_holders = false;
        for wire in std::mem::take(&mut self.noted).into_iter().filter(|&wire| Holders::of(wire).is_some()) {
            Cell::of_wire(wire).set(0, Word::EMPTY);
        }
    }

    /// Forgets the ports of a pair that is about to run or to wait.
    pub fn forget_ports(&mut self, pair: Pair) {
        // The elements of an array are never noted.
        for agent in pair.into_iter().filter(|&word| !is_array(word)).filter_map(Owned::new) {
            self.places(agent).for_each(|port| self.forget_port(port));
        }
    }

    /// Forgets a port whose word is about to move.
    pub(super) fn forget_port(&mut self, port: Cell) {
        if self.notes_holders
            && let Some(Holders { count, mix }) = Holders::of(port.get(0))
            && (count == 2 || mix == port.0)
        {
            Holders { count: count - 1, mix: mix ^ port.0 }.store(port.get(0));
        }
    }

    /// Notes a port that has just been written.
    pub(super) fn hold(&mut self, port: Cell) {
        let word = self.resolve(port.get(0));
        port.set(0, word);
        if let Some(Holders { count, mix }) = Holders::of(word) {
            self.noted.extend((count == 0).then_some(word));
            Holders { count: count + 1, mix: mix ^ port.0 }.store(word);
        }
    }

    /// If `end` is an empty wire whose other end is on a noted port, moves `term` there, and frees the wire.
    pub(super) fn write_through(&mut self, end: Word, term: Word) -> bool {
        let Some(Holders { count: 1, mix: port }) = Holders::of(end) else { return false };
        self.heap.free(Cell::of_wire(end), 1);
        Cell(port).set(0, term);
        self.hold(Cell(port));
        true
    }
}
