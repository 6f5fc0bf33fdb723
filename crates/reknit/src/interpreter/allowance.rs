//! What a walk over the terms may take: the memory that the net has left, until an interrupt.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, Ordering};

use reknit_core::primitive::Look;
use reknit_core::{Engine, Port, Sharing, Span, Stop, View};
use reknit_front::Diagnostic;

use super::{Interpreter, byte_size};

/// An engine's terms, for one walk.
pub(super) struct Allowance<'a> {
    engine: &'a dyn Engine,
    bytes: u64,
    interrupt: &'a AtomicBool,
    has_refused: Cell<bool>,
}

impl Allowance<'_> {
    /// Why the walk was ended, if it was.
    pub fn stop(&self) -> Option<Stop> {
        let stop = || {
            if self.interrupt.load(Ordering::Relaxed) { Stop::Interrupted } else { Stop::Memory(Vec::new()) }
        };
        self.has_refused.get().then(stop)
    }
}

impl Look for Allowance<'_> {
    fn view(&self, port: Port) -> View {
        self.engine.view(port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        self.engine.child(port, index)
    }

    fn length(&self, array: Port) -> usize {
        self.engine.length(array)
    }

    fn sharing(&self, port: Port) -> Sharing {
        self.engine.sharing(port)
    }

    fn may_hold(&self, bytes: usize) -> bool {
        if bytes as u64 > self.bytes || self.interrupt.load(Ordering::Relaxed) {
            self.has_refused.set(true);
        }
        !self.has_refused.get()
    }
}

impl Interpreter {
    /// The bytes that a walk may take.
    pub(crate) fn spare_bytes(&self) -> u64 {
        self.engine.spare_bytes().or(self.options.max_memory).unwrap_or(u64::MAX)
    }

    /// For a walk whose caller holds so many bytes already.
    pub(super) fn allowance(&self, held: usize) -> Allowance<'_> {
        Allowance {
            engine: &*self.engine,
            bytes: self.spare_bytes().saturating_sub(held as u64),
            interrupt: &self.control.interrupt,
            has_refused: Cell::new(false),
        }
    }

    /// The error for a walk that has run out of memory. `doing` goes on from "while".
    pub fn no_room(&self, span: Span, doing: &str) -> Diagnostic {
        let limit = self.options.max_memory.map(|bytes| format!(" (the limit is {})", byte_size(bytes)));
        Diagnostic::error(span, format!("out of memory{} while {doing}", limit.unwrap_or_default()))
    }
}
