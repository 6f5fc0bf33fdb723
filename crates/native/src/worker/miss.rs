//! What happens when machine code cannot go on with a call.

use std::sync::atomic::Ordering::Acquire;

use reknit_core::{Stop, Symbol};
use reknit_ir::{Callee, Mode, Signature, Word};

use super::{Turn, Worker};
use crate::jit::Slot;
use crate::memory::{Cell, Full};

/// What a miss adds to a function's heat. It costs more than an interpreted step, since the caller
/// then goes on without the result.
const MISS_HEAT: u64 = 250;
/// The same for a pair that linking found no entry for. Nothing waits for that one.
const LINK_HEAT: u64 = 20;

impl Worker<'_> {
    /// Deals with the call in the context, which this version of the slot's code gave up on. Returns
    /// the code to try again with, or None when every output has been stored.
    pub(super) fn miss(&mut self, slot: &Slot, version: u64, depth: u64) -> Result<Option<u64>, Stop> {
        let [partner, second, ..] = self.graph.heap.context.args;
        if partner.tag() == Word::WAITING {
            // Linking has taken this out of its wire, and could not be tried again with it.
            return Ok(self.graph.link(partner, second).map(|()| None)?);
        }
        let again = || Ok(Some(slot.target.code.load(Acquire)));
        if self.is_due() && self.unwinding.is_none() {
            self.checkpoint(depth, partner)?;
            if self.unwinding.is_none() {
                return again();
            }
        }
        let (Some(symbol), Some(signature)) = (slot.callee.symbol(), &slot.signature) else {
            if let Some((turn, _)) = self.unwinding {
                let pairs = self.graph.pairs.len();
                self.graph.link(partner, second)?;
                if matches!(turn, Turn::Rest | Turn::Share) {
                    self.woken.extend(self.graph.pairs.drain(pairs..));
                }
            } else {
                self.interpret_cold([second, partner], LINK_HEAT)?;
            }
            return Ok(None);
        };
        if self.unwinding.is_some() || partner.is_wire() {
            let agent = self.house(symbol, signature)?;
            self.graph.heap.context.blocked += i64::from(partner.is_wire());
            self.graph.link(agent, partner)?;
            if partner.is_wire() && slot.callee == Callee::Agent(symbol) {
                self.warm(Callee::Block(symbol), 1);
            }
            return Ok(None);
        }
        let is_outdated = || slot.version.load(Acquire) > version;
        if self.resolve_ports(partner, signature) || is_outdated() {
            return again();
        }
        self.known.note(symbol, partner.symbol());
        self.warm(slot.callee, MISS_HEAT);
        if is_outdated() {
            return again();
        }
        let agent = self.house(symbol, signature)?;
        self.interpret([agent, partner])?;
        Ok(None)
    }

    /// Reads through the filled wires on the pair's ports, where machine code may have wanted integers.
    fn resolve_ports(&mut self, partner: Word, signature: &Signature) -> bool {
        let mut changed = false;
        for port in (0..signature.modes.len()).filter(|&port| signature.modes[port] != Mode::Output) {
            let word = self.graph.heap.context.args[port + 1];
            self.graph.heap.context.args[port + 1] = self.graph.resolve(word);
            changed |= self.graph.heap.context.args[port + 1] != word;
        }
        let cell = Cell::of(partner);
        for port in 0..self.job.terms.book.symbols.arity(partner.symbol()) {
            let word = cell.get(port);
            cell.set(port, self.graph.resolve(word));
            changed |= cell.get(port) != word;
        }
        changed
    }

    /// Moves the called agent from the arguments to the heap. Each output becomes a wire.
    fn house(&mut self, symbol: Symbol, signature: &Signature) -> Result<Word, Full> {
        let arity = signature.modes.len();
        let cell = match arity {
            0 => Cell(0),
            _ if signature.keeps_cell => Cell(self.graph.heap.context.args[arity + 1].0),
            _ => self.graph.heap.allocate(self.graph.sizes.words(arity))?,
        };
        for (port, &mode) in signature.modes.iter().enumerate() {
            let mut word = self.graph.heap.context.args[port + 1];
            if mode == Mode::Output {
                let place = Cell(word.0);
                word = self.graph.wire()?;
                place.set(0, word);
            }
            cell.set(port, word);
        }
        Ok(Word::agent(symbol, cell.0))
    }
}
