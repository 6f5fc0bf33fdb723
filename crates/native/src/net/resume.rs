//! Builds what a function has left to the runtime.

use reknit_core::{Net, Term};
use reknit_ir::{Loose, Operand, Snapshot, Word};

use super::Graph;
use crate::memory::{Cell, Full};

impl Graph {
    /// An operand of the call or the snapshot in the context.
    pub fn operand(&self, operand: Operand) -> Word {
        match operand {
            Operand::Arg(index) => self.heap.context.args[index as usize],
            Operand::Const(word) => word,
        }
    }

    /// Turns the snapshot in the context into tasks. Fills its places, and leaves its results in the context.
    pub fn resume(&mut self, snapshot: &Snapshot, net: &Net) -> Result<(), Full> {
        self.scratch.slots.clear();
        self.scratch.numbers.clear();
        for &slot in &snapshot.slots {
            let word = match slot {
                Loose::Word(word) | Loose::Waiter(word) | Loose::Lent(word) => self.operand(word),
                Loose::Float(bits) => self.number_word(f64::from_bits(self.operand(bits).0).into())?,
                Loose::Place(address, offset) => Word(Cell(self.operand(address).0).field(offset as usize).0),
                Loose::Result(index) => {
                    Word(self.heap.context.args[index as usize..].as_mut_ptr().expose_provenance() as u64)
                }
            };
            if let Loose::Lent(_) = slot {
                self.acquire(word);
            }
            self.scratch.slots.push(word);
        }
        for &(address, words) in &snapshot.spare {
            self.heap.free(Cell(self.operand(address).0), words as usize);
        }
        for &hold in &snapshot.held {
            Some(self.operand(hold))
                .filter(|word| word.is_frozen())
                .map_or(Ok(()), |word| self.release(word))?;
        }

        // An output that a link gives a term needs no wire. Each other one gets one.
        let is_output = |term: Term| matches!(term, Term::Slot(slot) if matches!(snapshot.slots[slot as usize], Loose::Place(..) | Loose::Result(_)));
        let direct =
            |&(a, b): &(Term, Term)| [(a, b), (b, a)].into_iter().find(|&(output, _)| is_output(output));
        let ports = (0..net.nodes.len() as u32).flat_map(|node| net.ports(node)).copied();
        for term in ports.chain(net.links.iter().filter_map(direct).map(|link| link.1)) {
            if let (Term::Slot(slot), true) = (term, is_output(term)) {
                let wire = self.wire()?;
                Cell(std::mem::replace(&mut self.scratch.slots[slot as usize], wire).0).set(0, wire);
            }
        }
        self.build(net)?;
        for (output, term) in net.links.iter().filter_map(direct) {
            Cell(self.word(output)?.0).set(0, self.word(term)?);
        }
        let mut links = net.links.iter().filter(|link| direct(link).is_none());
        links.try_for_each(|&link| self.connect_terms(link))
    }
}
