//! What an engine lets a primitive do with its terms.

use crate::{Engine, Number, Port, Stop, Symbol, View};

/// Terms that can be looked at.
pub trait Look {
    /// Looks along a port.
    fn view(&self, port: Port) -> View;

    /// An auxiliary port of the agent that `port` shows.
    fn child(&self, port: Port, index: usize) -> Port;
}

impl Look for &dyn Engine {
    fn view(&self, port: Port) -> View {
        Engine::view(*self, port)
    }

    fn child(&self, port: Port, index: usize) -> Port {
        Engine::child(*self, port, index)
    }
}

/// A term that is on no port. It must be used exactly once.
#[derive(Debug)]
#[must_use]
pub struct Held(pub u64);

/// The inputs of one primitive, and room for its results. The only error is that memory is full.
///
/// An agent may be shared with other terms. A port may be changed only if it is an input, or if its agent and
/// all above it have been [owned](Heap::own).
pub trait Heap: Look {
    /// Makes a number.
    fn number(&mut self, number: Number) -> Result<Held, Stop>;

    /// Makes an agent, with all of these terms on its ports.
    fn agent(&mut self, symbol: Symbol, ports: &mut dyn ExactSizeIterator<Item = Held>)
    -> Result<Held, Stop>;

    /// Makes sure that no other term has the agent at a port that may be changed.
    fn own(&mut self, port: Port) -> Result<(), Stop>;

    /// Removes the term from a port that may be changed.
    fn take(&mut self, port: Port) -> Result<Held, Stop>;

    /// Fills a port whose term has been taken.
    fn put(&mut self, port: Port, term: Held);

    /// Does what `Dup` does to the term at any port, and leaves one copy there.
    fn copy(&mut self, port: Port) -> Result<Held, Stop>;

    /// Adds so many such copies to a list.
    fn copy_many(&mut self, port: Port, count: usize, copies: &mut Vec<Held>) -> Result<(), Stop> {
        (0..count).try_for_each(|_| self.copy(port).map(|copy| copies.push(copy)))
    }

    /// Does what `Eraser` does.
    fn erase(&mut self, term: Held) -> Result<(), Stop>;

    /// Fails if so many more ports cannot fit.
    fn reserve(&mut self, ports: u64) -> Result<(), Stop>;

    /// Makes a wire. One end is a loose end, which a later net can be joined to.
    fn promise(&mut self) -> Result<(Held, Port), Stop>;
}
