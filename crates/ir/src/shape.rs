//! How an agent is passed to its function. A symbol has one function for each shape in which it is called.

use reknit_core::Symbol;

/// The most words that a function returns in registers.
pub const MAX_RESULTS: usize = 6;

/// What a port of the called agent is connected to.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Arg {
    /// Any word, which the callee now owns.
    Owned,
    /// The same, but it is expected to wait for a result rather than to be one.
    Waiter,
    /// An integer.
    Int,
    /// The bits of a float.
    Float,
    /// A leaf or a frozen word, which a caller keeps alive.
    Lent,
    /// An agent that has no cell: only its ports are passed.
    Known(Symbol, Vec<Arg>),
    /// An output, passed as the address at which it belongs.
    Place,
    /// An output that is returned. If it is an agent of this symbol, with this arity, it may have no cell.
    /// Its address is then 0, and its ports are the next results.
    Result(Option<(Symbol, usize)>),
}

/// One way to call an agent.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Shape {
    /// The agent.
    pub symbol: Symbol,
    /// The principal port, then the others. Parameters and results come in this order.
    pub ports: Vec<Arg>,
    /// The sizes of the spare cells that the last parameters hand over, so that the callee stays in place.
    pub cells: Vec<u32>,
}

/// What can be called.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// Connects any two words, and reduces the pair that this may make.
    Link,
    /// Reduces an agent that is in the heap, and is not frozen. Takes its partner, then the agent.
    Entry(Symbol),
    /// Reduces an agent that is in registers.
    Function(Shape),
}

/// The number of a [`Target`] in its [`Library`](crate::Library).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Callee(pub u32);

impl Callee {
    /// [`Target::Link`].
    pub const LINK: Callee = Callee(0);
}

impl Arg {
    fn params(&self) -> usize {
        match self {
            Arg::Known(_, ports) => ports.iter().map(Arg::params).sum(),
            Arg::Result(_) => 0,
            _ => 1,
        }
    }

    pub(crate) fn has_outputs(&self) -> bool {
        match self {
            Arg::Known(_, ports) => ports.iter().any(Arg::has_outputs),
            arg => matches!(arg, Arg::Place | Arg::Result(_)),
        }
    }

    pub(crate) fn results(&self) -> usize {
        match self {
            Arg::Known(_, ports) => ports.iter().map(Arg::results).sum(),
            Arg::Result(unboxed) => 1 + unboxed.map_or(0, |(_, arity)| arity),
            _ => 0,
        }
    }
}

impl Target {
    /// The symbol whose rules it applies.
    pub fn symbol(&self) -> Option<Symbol> {
        match self {
            Target::Link => None,
            Target::Entry(symbol) | Target::Function(Shape { symbol, .. }) => Some(*symbol),
        }
    }

    /// The number of words that it takes.
    pub fn params(&self) -> usize {
        let Target::Function(shape) = self else { return 2 };
        shape.ports.iter().map(Arg::params).sum::<usize>() + shape.cells.len()
    }

    /// The number of words that it returns.
    pub fn results(&self) -> usize {
        let Target::Function(shape) = self else { return 0 };
        shape.ports.iter().map(Arg::results).sum()
    }
}
