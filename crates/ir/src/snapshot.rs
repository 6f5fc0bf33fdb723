//! What a function leaves to the runtime when it cannot go on.

use std::sync::OnceLock;

use reknit_core::{Net, Symbol};
use reknit_infer::Flow;

use crate::{Event, Spot, Word};

/// A value at the time of the bail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// One of the words that were passed.
    Arg(u32),
    /// An integer, or an agent without ports.
    Const(Word),
}

/// What a slot of a snapshot's net is connected to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loose {
    /// An owned word.
    Word(Operand),
    /// The same, if it waits for a result.
    Waiter(Operand),
    /// The bits of a float, of which the net needs a word.
    Float(Operand),
    /// A borrowed word, of which the net must become an owner.
    Lent(Operand),
    /// The place so many words after an address, which must be filled.
    Place(Operand, u32),
    /// The result with this number, which must be returned.
    Result(u32),
}

/// Why a function bails.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// It has not started: the quantum is over, or it has no code.
    Unstarted,
    /// There is no code for this partner.
    Partner(Spot, Operand),
    /// This word is on a marked port.
    Integer(Spot, Operand),
    /// The event happened.
    Event(Spot, Event),
    /// The next step has never been taken, or is an error.
    Untried,
}

/// The rest of a call's work, as a net.
#[derive(Debug)]
pub struct Snapshot {
    /// Why.
    pub cause: Cause,
    /// Where to note that the partner had other owners, beside the spot of the cause.
    pub site: Option<Spot>,
    /// By slot of the net.
    pub slots: Vec<Loose>,
    /// The addresses and sizes of cells that nothing uses.
    pub spare: Vec<(Operand, u32)>,
    /// Frozen words that the function owns only for the sake of borrowed ones.
    pub held: Vec<Operand>,
    pub(crate) net: Net,
    /// The symbols whose calls can come round to the function again.
    pub(crate) recursive: Vec<Symbol>,
    pub(crate) arranged: OnceLock<Net>,
}

impl Snapshot {
    /// The net, if [`Snapshot::arrange`] has been called.
    pub fn arranged(&self) -> Option<&Net> {
        self.arranged.get()
    }

    /// The net, with its links in the order of work. Few snapshots are ever used, so this is done late.
    pub fn arrange(&self, book: &reknit_core::RuleBook, flow: &Flow) -> &Net {
        self.arranged.get_or_init(|| {
            let mut net = self.net.substituted();
            let gives = |slot: u32| {
                matches!(self.slots[slot as usize], Loose::Word(_) | Loose::Lent(_) | Loose::Float(_))
            };
            reknit_infer::order::arrange(&mut net, book, flow, &gives, &self.recursive);
            net
        })
    }
}
