//! What a session needs from an engine.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crate::build::{Builder, ByNets};
use crate::primitive::Outside;
use crate::{ArithmeticError, Float, Net, Notices, Number, Rule, RuleBook, Span, Symbol, Symbols};

/// A handle on a loose end of an engine's net, or on a part of the term found there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Port(pub u64);

/// What is at the far end of a port. It does not depend on the order of reduction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// An integer.
    Int(i64),
    /// A float.
    Float(Float),
    /// The principal port of an agent. Following these always gives a finite tree.
    Agent(Symbol),
    /// An auxiliary port or another loose end. Both ends of one wire show the same number, until the
    /// connected part of the net that it is in changes, or until [`Engine::recover`].
    Open(u64),
}

impl From<Number> for View {
    fn from(number: Number) -> View {
        match number {
            Number::Int(value) => View::Int(value),
            Number::Float(value) => View::Float(value),
        }
    }
}

impl View {
    /// The number, if it is one.
    #[inline]
    pub fn number(self) -> Option<Number> {
        match self {
            View::Int(value) => Some(Number::Int(value)),
            View::Float(value) => Some(Number::Float(value)),
            View::Agent(_) | View::Open(_) => None,
        }
    }

    pub(crate) fn arity(self, symbols: &Symbols, length: impl FnOnce() -> usize) -> usize {
        match self {
            View::Agent(Symbol::ARRAY) => length(),
            View::Agent(symbol) => symbols.arity(symbol),
            View::Int(_) | View::Float(_) | View::Open(_) => 0,
        }
    }

    /// What a rule for it is looked up by. None for an open wire.
    pub fn symbol(self) -> Option<Symbol> {
        if let View::Agent(symbol) = self { Some(symbol) } else { self.number().map(Number::symbol) }
    }
}

/// What an engine knows of a term without walking it. A term that is small in memory may stand for any number of
/// copies, so a walk must not go through each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    /// Nothing. The term has one owner, but its parts may have more.
    Unknown,
    /// It has no open wire.
    Closed,
    /// It has no open wire, and several owners. All show this number, until the net changes.
    Shared(u64),
}

/// A mistake in the program, found while reducing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Fault {
    /// A pair has no rule. One side may be [`Symbol::INT`] or [`Symbol::FLOAT`].
    NoRule(Symbol, Symbol),
    /// Two numbers met.
    NumberPair(Number, Number),
    /// An agent is on a marked port, or a float on an `int` port.
    NotAnInteger {
        /// The rule that asks for the number.
        rule: Arc<Rule>,
        /// The port, as a slot of the rule.
        slot: usize,
        /// What is there.
        found: View,
    },
    /// An expression has no value.
    Arithmetic {
        /// Its rule; none in a top-level net.
        rule: Option<Arc<Rule>>,
        /// The operation.
        error: ArithmeticError,
    },
    /// A primitive cannot work on its inputs, or a host function has failed.
    Primitive {
        /// The primitive.
        symbol: Symbol,
        /// The rest of a sentence that starts with its name.
        problem: String,
    },
    /// This primitive has an effect, and there is no [`Run::outside`].
    Effect(Symbol),
    /// The program has given up with this message, by `io.fail`.
    Failure(String),
}

/// A call that the user has written.
#[derive(Clone, Debug)]
pub struct Called {
    /// The function, or the `%f` that was applied.
    pub symbol: Symbol,
    /// Its place.
    pub span: Span,
    /// The rule that holds it; none in a top-level net.
    pub rule: Option<Arc<Rule>>,
}

/// Why reduction ended early. [`Engine::recover`] must be the next call.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The program is wrong.
    Fault(Fault),
    /// The net needs more interactions than allowed.
    Interactions,
    /// The net needs more memory than allowed, or than there is. Holds the commonest symbols with
    /// their counts, most first; on a large heap they come from a sample. See also [`Stop::too_large`].
    Memory(Vec<(Symbol, u64)>),
    /// [`Control::interrupt`] was set.
    Interrupted,
    /// The program has ended with this status, or nobody reads its output any more.
    Exit(u8),
}

impl Stop {
    /// One result of this primitive does not fit, whatever else is in the heap.
    pub fn too_large(primitive: Symbol) -> Stop {
        Stop::Memory(vec![(primitive, 0)])
    }

    /// The primitive of a stop that [`Stop::too_large`] made.
    pub fn greedy_primitive(&self) -> Option<Symbol> {
        let Stop::Memory(census) = self else { return None };
        if let [(primitive, 0)] = census[..] { Some(primitive) } else { None }
    }
}

/// How another thread stops or watches a reduction.
#[derive(Debug, Default)]
pub struct Control {
    /// Set it to stop. The engine never clears it. It is shared so that a signal handler can hold it.
    pub interrupt: Arc<AtomicBool>,
    /// Roughly, the interactions of the running reduction.
    pub interactions: AtomicU64,
    /// Roughly, the bytes in use.
    pub bytes: AtomicU64,
    /// What the engine has to say on the way.
    pub notices: Notices,
}

/// The terms of one reduction.
pub struct Run<'a> {
    /// The most interactions.
    pub max_interactions: Option<u64>,
    /// For stopping and watching.
    pub control: &'a Control,
    /// The loose ends that have names. Only the weak strategy reads them, and an engine that
    /// [asks for them](Engine::wants_interface).
    pub interface: &'a [Port],
    /// Where effects happen. Without it, each is a fault.
    pub outside: Option<&'a dyn Outside>,
}

/// Counted under [`Options::count_memory`](crate::Options::count_memory).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Memory {
    /// Cells and wires taken from the allocator while reducing, from a free list or not.
    pub allocations: u64,
    /// The ports that rules wrote. An engine that has no plans does not count them.
    pub stores: Option<u64>,
    /// Live cells, wires and pending work when reduction starts.
    pub start_bytes: u64,
    /// The same at its highest.
    pub peak_bytes: u64,
    /// The cells that `Dup` shared instead of copying them. A cell counts once, however many own it.
    pub shared_bytes: u64,
}

/// The counts of one reduction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Applications of rules.
    pub interactions: u64,
    /// Present if it was counted.
    pub memory: Option<Memory>,
}

/// The end of one reduction.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    /// The counts up to the end or the stop.
    pub stats: Stats,
    /// None if no pair is left to run.
    pub stop: Option<Stop>,
}

/// Agents that cannot go on, as handles that are only good for looking.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Leftover {
    /// A vicious circle. The port shows an agent, and following children leads to this same handle.
    Circle(Port),
    /// The two sides of a pair that waits for a number or, if it is a primitive, for an input.
    Waiting([Port; 2]),
}

/// How much a search for leftovers may cost.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Search {
    /// Next to nothing if the net is small now, however large it has been. It may miss some.
    Quick,
    /// A pass over the whole heap.
    Thorough,
}

/// A net and the means to reduce it. Every call gets the same book, which may have grown.
///
/// A pair's marked slots are looked at in order. At the first that has no number to take, a term is a
/// fault, and an open wire makes the pair wait, also across reductions; waiting is not counted.
///
/// `Merger(r) >< (a,b)`, unless the user has a rule for it, puts an inlet on each of `a` and `b`. An
/// inlet that meets `x:xs` appends `x` to `r` and moves on to `xs`; the second one to meet `[]` ends
/// `r`. Each of these steps is one interaction. An inlet has no other rule.
///
/// An array is one agent with a port for each element, so no [`Rule`] fits all arrays. `Dup` on one gives two of
/// its length and leaves a `Dup` on each element, and `Eraser` leaves an `Eraser` on each. Either is one interaction.
pub trait Engine: Send {
    /// Makes a wire and returns its two ends.
    fn open_wire(&mut self) -> Result<[Port; 2], Stop>;

    /// Adds a top-level net. Its slot `i` is joined to the loose end `ends[i]`, which is used up.
    fn load(&mut self, book: &RuleBook, net: &Net, ends: &[Port]) -> Result<(), Stop>;

    /// Starts a closed term that may be too large to be a [`Net`].
    fn builder<'a>(&'a mut self, book: &'a RuleBook) -> Result<Box<dyn Builder + 'a>, Stop> {
        Ok(Box::new(ByNets::new(self, book)?))
    }

    /// Whether the next reduction needs every loose end as its [interface](Run::interface). It is asked after loading.
    fn wants_interface(&self) -> bool {
        false
    }

    /// Reduces until no pair is left to run.
    fn reduce(&mut self, book: &RuleBook, run: &Run) -> Outcome;

    /// Looks along a port.
    fn view(&self, port: Port) -> View;

    /// An auxiliary port of the agent that `port` shows. It is only good for looking.
    fn child(&self, port: Port, index: usize) -> Port;

    /// The number of elements of the array that a port shows. They are its [children](Engine::child).
    fn length(&self, array: Port) -> usize;

    /// The number of children of whatever a port shows.
    fn arity(&self, port: Port, symbols: &Symbols) -> usize {
        self.view(port).arity(symbols, || self.length(port))
    }

    /// What is known of the term at a port.
    fn sharing(&self, _port: Port) -> Sharing {
        Sharing::Unknown
    }

    /// The bytes that a walk over the terms may take, if the engine counts them against its limit.
    fn spare_bytes(&self) -> Option<u64> {
        None
    }

    /// Frees the term at a loose end, which is used up. Open wires that lead elsewhere stay open.
    fn free(&mut self, book: &RuleBook, end: Port);

    /// After a stop: keeps only the terms at these loose ends, whose handles may change, and drops
    /// all else, pending and waiting pairs too. Wires into what was dropped stay open.
    fn recover(&mut self, book: &RuleBook, ends: &mut [Port]);

    /// What the reductions so far have left that is not the term of a loose end. There must be no pair
    /// left to run. An engine that is only there to be watched need not say. The search may end early, for
    /// want of memory or at an interrupt.
    fn leftovers(&self, _book: &RuleBook, _search: Search, _control: &Control) -> Vec<Leftover> {
        Vec::new()
    }

    /// Just after a fault, under [`Options::keeps_calls`](crate::Options::keeps_calls): the calls that led to it,
    /// innermost first. No place is there twice, so the rounds of a recursion are left out.
    fn backtrace(&self) -> Vec<Called> {
        Vec::new()
    }

    /// Just after a [`Fault::NoRule`], the two sides of that pair in either order, as handles that are only good
    /// for looking. Without them, a failed match shows only the agents that its patterns name.
    fn faulty_pair(&self) -> Option<[Port; 2]> {
        None
    }
}
