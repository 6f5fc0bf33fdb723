//! How an agent is passed to its function. A symbol has one function for each shape in which it is called.

use reknit_core::Symbol;

use crate::Kind;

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
    /// A float.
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
    pub(crate) fn agent(&self) -> Option<Symbol> {
        if let Arg::Known(symbol, _) = self { Some(*symbol) } else { None }
    }

    /// The known agents with ports in it, at any depth.
    pub(crate) fn agents(&self) -> Vec<Symbol> {
        match self {
            Arg::Known(symbol, ports) if !ports.is_empty() => {
                ports.iter().flat_map(Arg::agents).chain([*symbol]).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Shows it, or else the ports of the known agent that it is, at any depth.
    fn each(&self, visit: &mut impl FnMut(&Arg)) {
        match self {
            Arg::Known(_, ports) => ports.iter().for_each(|port| port.each(visit)),
            arg => visit(arg),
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

impl Shape {
    /// The agent that it meets, if that is known.
    pub(crate) fn partner(&self) -> Option<Symbol> {
        self.ports[0].agent()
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

    /// What it takes.
    pub fn params(&self) -> Vec<Kind> {
        let Target::Function(shape) = self else { return vec![Kind::Owned; 2] };
        let mut kinds = Vec::new();
        let mut add = |arg: &Arg| {
            kinds.extend(match arg {
                Arg::Owned | Arg::Waiter => Some(Kind::Owned),
                Arg::Int => Some(Kind::Int),
                Arg::Float => Some(Kind::Float),
                Arg::Lent => Some(Kind::Lent),
                Arg::Place => Some(Kind::Place),
                Arg::Known(..) | Arg::Result(_) => None,
            });
        };
        shape.ports.iter().for_each(|port| port.each(&mut add));
        kinds.extend(shape.cells.iter().map(|&words| Kind::Cell(words)));
        kinds
    }

    /// The results that may be [bare](crate::Val::Bare), each by its number and with its arity.
    pub fn bare_results(&self) -> Vec<(usize, usize)> {
        let (mut found, mut next) = (Vec::new(), 0);
        let ports = if let Target::Function(shape) = self { &shape.ports[..] } else { &[] };
        let mut add = |arg: &Arg| {
            found.extend(if let Arg::Result(Some((_, arity))) = arg { Some((next, *arity)) } else { None });
            next += arg.results();
        };
        ports.iter().for_each(|port| port.each(&mut add));
        found
    }

    /// The number of words that it returns.
    pub fn results(&self) -> usize {
        let Target::Function(shape) = self else { return 0 };
        shape.ports.iter().map(Arg::results).sum()
    }
}
