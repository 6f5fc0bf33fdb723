//! What an engine lets a primitive do with its terms.

use std::cmp::Ordering;

use super::key::{self, Walk};
use crate::{Engine, Number, Port, Sharing, Stop, Symbol, Symbols, View};

/// Terms that can be looked at.
pub trait Look {
    /// Looks along a port.
    fn view(&self, port: Port) -> View;

    /// An auxiliary port of the agent that `port` shows.
    fn child(&self, port: Port, index: usize) -> Port;

    /// The number of elements of the array that a port shows. They are its children.
    fn length(&self, array: Port) -> usize;

    /// The number of children of whatever a port shows.
    fn arity(&self, port: Port, symbols: &Symbols) -> usize {
        self.view(port).arity(symbols, || self.length(port))
    }

    /// What is known of the term at a port.
    fn sharing(&self, _port: Port) -> Sharing {
        Sharing::Unknown
    }

    /// Whether the term at a port has no open wire, if the engine has a quicker way to tell than [`first_open`](super::first_open).
    fn is_whole(&self, _port: Port) -> Option<bool> {
        None
    }

    /// Adds the UTF-8 of as many letters from the start of a list as the engine has a quick way to read. Returns the
    /// port of the rest.
    fn read_letters(&self, list: Port, _bytes: &mut Vec<u8>) -> Port {
        list
    }

    /// Whether a walk that has taken so many bytes for itself may go on.
    fn may_hold(&self, _bytes: usize) -> bool {
        true
    }
}

impl Look for &dyn Engine {
    fn view(&self, port: Port) -> View {
        Engine::view(*self, port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        Engine::child(*self, port, index)
    }

    fn length(&self, array: Port) -> usize {
        Engine::length(*self, array)
    }

    fn sharing(&self, port: Port) -> Sharing {
        Engine::sharing(*self, port)
    }
}

/// A term that is on no port. It must be used exactly once.
#[derive(Debug)]
#[must_use]
pub struct Held(pub u64);

/// A port that no other term leads to, and which may therefore be changed. An agent may be shared with other
/// terms, so the only such ports are the [inputs](super::Call::input).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OwnedPort(pub(super) Port);

impl OwnedPort {
    /// The same port, for looking.
    pub fn port(self) -> Port {
        self.0
    }
}

/// The inputs of one primitive, and room for its results. The only error is that memory is full.
pub trait Heap: Look {
    /// Makes a number.
    fn number(&mut self, number: Number) -> Result<Held, Stop>;

    /// Makes an agent, with all of these terms on its ports.
    fn agent(&mut self, symbol: Symbol, ports: &mut dyn ExactSizeIterator<Item = Held>)
    -> Result<Held, Stop>;

    /// Makes a list of code points.
    fn text(&mut self, text: &str) -> Result<Held, Stop> {
        let end = self.agent(Symbol::NIL, &mut [].into_iter())?;
        text.chars().rev().try_fold(end, |list, letter| {
            let head = self.number(i64::from(u32::from(letter)).into())?;
            self.agent(Symbol::CONS, &mut [head, list].into_iter())
        })
    }

    /// About the ports that such a list takes for a text of so many bytes.
    fn text_ports(&self, bytes: usize) -> u64 {
        2 * bytes as u64
    }

    /// Removes the term from a port.
    fn take(&mut self, port: OwnedPort) -> Result<Held, Stop>;

    /// Fills a port whose term has been taken.
    fn put(&mut self, port: OwnedPort, term: Held);

    /// Does what `Dup` does to the term at a port, and leaves one copy there.
    fn copy(&mut self, port: OwnedPort) -> Result<Held, Stop>;

    /// Makes an array. Each element in turn is a [`copy`](Heap::copy) of the value, which stays on its port.
    fn new_array(&mut self, length: usize, value: OwnedPort) -> Result<Held, Stop>;

    /// Does what `Dup` does to an element, and leaves the first copy in the array. The index is inside it.
    fn element(&mut self, array: OwnedPort, index: usize) -> Result<Held, Stop>;

    /// Makes a term an element, and gives the one that was there. The index is inside the array.
    fn exchange(&mut self, array: OwnedPort, index: usize, term: Held) -> Result<Held, Stop>;

    /// Makes a term a new last element.
    fn push(&mut self, array: OwnedPort, term: Held) -> Result<(), Stop>;

    /// Removes the last element of an array that has one.
    fn pop(&mut self, array: OwnedPort) -> Result<Held, Stop>;

    /// Does what `Eraser` does.
    fn erase(&mut self, term: Held) -> Result<(), Stop>;

    /// Fails if so many more ports cannot fit.
    fn reserve(&mut self, ports: u64) -> Result<(), Stop>;

    /// The [hash](key::Hasher) of the whole term at a port.
    fn hash(&mut self, port: Port, walk: Walk) -> Result<i64, Stop> {
        key::hash(self, port, walk)
    }

    /// The order of two whole terms, which is that of their first [parts](key::order_of_parts) that differ.
    fn order(&mut self, ports: [Port; 2], walk: Walk) -> Result<Ordering, Stop> {
        key::order(self, ports, walk)
    }

    /// Makes a wire. One end is a loose end, which a later net can be joined to.
    fn promise(&mut self) -> Result<(Held, Port), Stop>;
}
