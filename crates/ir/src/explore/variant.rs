//! Chooses the shape of a call: as much as the caller knows, within a bound on the copies of one function.

use reknit_core::{Symbol, SymbolKind};
use reknit_infer::Direction;

use super::Explorer;
use super::graph::{Class, End, Graph, Kind};
use super::share::refold;
use super::state::{Spare, State};
use crate::traits::Traits;
use crate::{Arg, Callee, MAX_RESULTS, Shape, Target, Val};

/// A symbol gets so many functions for one kind of partner and one choice of known functions, and about so many
/// in all. Further calls make do with those.
const VARIANTS: usize = 4;
const ALL_VARIANTS: usize = 32;
/// Tuples are passed without cells down to this depth, and up to so many words for one call.
const UNPACKED_DEPTH: usize = 3;
const UNPACKED_WORDS: usize = 16;

/// What the callee must be told of its partner, since the caller has tested it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Partner {
    Unpacked,
    Borrowed,
}

/// What a new variant does not get to know, each with those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd)]
enum Forgetting {
    /// Which leaf a port holds, unless it is a function.
    Leaves,
    /// Whether a word is an integer, or borrowed.
    Classes,
    All,
}

/// Describes the ports of one call.
struct Describer<'a> {
    traits: &'a Traits,
    node: usize,
    /// Whether the call should be a jump, and so cannot borrow from a hold.
    wants_jump: bool,
    words: usize,
    results: usize,
    has_unboxed: bool,
}

impl Explorer<'_> {
    /// What the caller has at each port. Every leaf is [`Arg::Known`].
    pub(super) fn describe(
        &mut self,
        state: &mut State,
        node: usize,
        partner: Option<Partner>,
        is_alone: bool,
    ) -> Vec<Arg> {
        let symbol = state.graph.symbol(node).expect("an agent is called");
        let traits = self.traits(symbol);
        let wants_jump = is_alone && traits.may_loop && partner != Some(Partner::Borrowed);
        let mut describer =
            Describer { traits: &traits, node, wants_jump, words: 0, results: 0, has_unboxed: false };
        let mut ports = vec![self.describe_partner(state, &mut describer, partner)];
        for (index, port) in state.graph.ports(node).enumerate() {
            let is_output = self.library.flow.direction(symbol, index) == Direction::Out
                || state.graph.child(port).is_some_and(|child| state.graph.is_output(child));
            let is_erased =
                state.graph.child(port).and_then(|child| state.graph.symbol(child)) == Some(Symbol::ERASER);
            ports.push(if is_erased && self.echo(&state.graph, node) == Some(port) {
                Arg::Known(Symbol::ERASER, Vec::new())
            } else if is_output {
                self.describe_output(state, &mut describer, port, Some(index))
            } else {
                self.describe_input(state, &mut describer, port, 0)
            });
        }
        ports
    }

    fn describe_partner(
        &mut self,
        state: &mut State,
        describer: &mut Describer,
        partner: Option<Partner>,
    ) -> Arg {
        let port = End::principal(describer.node);
        if partner != Some(Partner::Unpacked) {
            refold(state, port);
        }
        let child = state.graph.peer(port).node;
        // A partner that is put together again in its own cell costs no store.
        let is_light = |symbol: Symbol| {
            let is_in_place = |cell: &Spare| cell.former.is_some_and(|former| former.0 == symbol);
            self.library.settings.passes.unbox
                && !(self.library.flow.is_recursive(self.book, symbol) && state.spare.iter().any(is_in_place))
        };
        match state.graph.symbol(child) {
            Some(Symbol::FLOAT) if partner.is_some() => Arg::Float,
            Some(Symbol::FLOAT) => self.describe_input(state, describer, port, 0),
            Some(symbol)
                if partner.is_some()
                    || (!self.is_tuple(symbol) && !state.graph.acts(child) && is_light(symbol)) =>
            {
                self.unpack(state, describer, child, 1)
            }
            _ => self.describe_input(state, describer, port, 0),
        }
    }

    fn unpack(&mut self, state: &mut State, describer: &mut Describer, node: usize, depth: usize) -> Arg {
        let symbol = state.graph.symbol(node).expect("an agent is unpacked");
        let ports = state.graph.ports(node);
        describer.words += ports.len();
        let port = |port: End| {
            let is_output = state
                .graph
                .child(port)
                .is_none_or(|child| state.graph.is_output(child) || state.graph.acts(child));
            if is_output && self.is_tuple(symbol) && !self.is_fed(&state.graph, port) {
                self.describe_output(state, describer, port, None)
            } else {
                self.describe_input(state, describer, port, depth)
            }
        };
        Arg::Known(symbol, ports.map(port).collect())
    }

    /// Whether the port is connected to the result of a call.
    pub(super) fn is_fed(&self, graph: &Graph, port: End) -> bool {
        let far = graph.peer(port);
        let call = graph.agent(far.node).filter(|agent| agent.acts && far.port > 0);
        call.is_some_and(|call| self.library.flow.direction(call.symbol, far.port - 1) == Direction::Out)
    }

    fn describe_input(
        &mut self,
        state: &mut State,
        describer: &mut Describer,
        port: End,
        depth: usize,
    ) -> Arg {
        refold(state, port);
        let Some(child) = state.graph.child(port) else { return Arg::Owned };
        let (graph, arity) = (&state.graph, state.graph.arity(child));
        match *graph.kind(child) {
            Kind::Word(_, Class::Int) => Arg::Int,
            Kind::Word(_, Class::Waiter) => Arg::Waiter,
            Kind::Word(_, Class::Lent(Some(hold)))
                if describer.wants_jump && !is_kept(state, hold, describer.node) =>
            {
                Arg::Owned
            }
            Kind::Word(_, Class::Lent(_)) => Arg::Lent,
            Kind::Agent(ref agent) if agent.symbol == Symbol::FLOAT && self.library.settings.passes.unbox => {
                Arg::Float
            }
            Kind::Agent(ref agent) if arity == 0 && !agent.acts => Arg::Known(agent.symbol, Vec::new()),
            Kind::Agent(ref agent)
                if (self.is_tuple(agent.symbol) || self.is_closure(agent.symbol))
                    && self.library.settings.passes.unbox
                    && depth < UNPACKED_DEPTH
                    && describer.words + arity <= UNPACKED_WORDS
                    && !is_tied(graph, child) =>
            {
                self.unpack(state, describer, child, depth + 1)
            }
            _ => Arg::Owned,
        }
    }

    /// Whether the symbol is a function that a tuple applies.
    pub(super) fn is_closure(&self, symbol: Symbol) -> bool {
        matches!(self.book.symbols.kind(symbol), SymbolKind::Percent(_))
            || (!self.library.flow.is_function(symbol) && self.book.written(symbol, Symbol::PAIR).is_some())
    }

    /// `index` is the port's number, if it is the called agent's own.
    fn describe_output(
        &mut self,
        state: &State,
        describer: &mut Describer,
        port: End,
        index: Option<usize>,
    ) -> Arg {
        let (graph, traits) = (&state.graph, describer.traits);
        let has = |ports: &[bool]| index.is_some_and(|index| ports[index]);
        let child = graph.child(port);
        let unboxed = match child.map(|child| (child, graph.kind(child))) {
            Some((_, Kind::Place(..))) => return Arg::Place,
            Some((_, Kind::Word(_, Class::Waiter | Class::Owned))) if has(&traits.continuations) => {
                return Arg::Waiter;
            }
            Some((waiter, Kind::Agent(agent)))
                if agent.acts
                    && has(&traits.continuations)
                    && self.is_continuation(graph, describer.node, waiter) =>
            {
                return Arg::Waiter;
            }
            _ if has(&traits.places) => return Arg::Place,
            Some((_, Kind::Result(_, unboxed))) => *unboxed,
            _ => self.demand(graph, port, index).map(|symbol| (symbol, self.book.symbols.arity(symbol))),
        };
        let fits = |&(_, arity): &(Symbol, usize)| {
            !describer.has_unboxed && describer.results + 1 + arity <= MAX_RESULTS
        };
        let arg = Arg::Result(unboxed.filter(fits));
        if describer.results == MAX_RESULTS {
            return Arg::Place;
        }
        describer.has_unboxed |= arg.results() > 1;
        describer.results += arg.results();
        arg
    }

    /// Whether a waiting call is the pending work of a loop, and needs nothing more than its partner.
    fn is_continuation(&mut self, graph: &Graph, call: usize, waiter: usize) -> bool {
        graph.symbol(call).is_some_and(|symbol| self.is_recursive(symbol))
            && graph.ports(waiter).all(|port| graph.child(port).is_some())
    }

    /// The one agent with ports that the taker of a result would take apart at once.
    fn demand(&mut self, graph: &Graph, port: End, index: Option<usize>) -> Option<Symbol> {
        if !self.library.settings.passes.unbox {
            return None;
        }
        let symbols = match graph.child(port).and_then(|child| graph.agent(child)) {
            Some(pattern) if !pattern.acts => vec![pattern.symbol],
            Some(taker) if self.inlines(taker) => self.library.partners(self.book, taker.symbol),
            _ => Vec::new(),
        };
        let mut cells = symbols.into_iter().filter(|&symbol| self.book.symbols.arity(symbol) > 0);
        match (cells.next(), cells.next(), index.zip(graph.symbol(port.node))) {
            (Some(symbol), None, _) => Some(symbol).filter(|&symbol| {
                self.is_tuple(symbol) || !self.library.flow.is_recursive(self.book, symbol)
            }),
            // Most callers of a function that gives tuples take them apart, so all can use one variant.
            (None, _, Some((index, callee))) => match self.library.flow.reach(callee, index) {
                &[symbol] if self.is_tuple(symbol) && self.book.symbols.arity(symbol) > 0 => Some(symbol),
                reach if reach.contains(&Symbol::FLOAT) && reach.iter().all(|symbol| symbol.is_number()) => {
                    Some(Symbol::FLOAT)
                }
                _ => None,
            },
            _ => None,
        }
    }

    /// The function to call. `cells` are the spare cells that it may be given.
    pub(super) fn variant(
        &mut self,
        symbol: Symbol,
        actual: &[Arg],
        cells: &[u32],
        partner: Option<Partner>,
    ) -> Callee {
        let known = self.library.functions(symbol);
        let (is_crowded, functions) = (known.len() >= ALL_VARIANTS, self.closures(actual));
        let own = known.iter().filter(|&&callee| callee == self.function.callee);
        let shape = |&callee: &Callee| match &**self.library.target(callee) {
            Target::Function(shape) => (callee, shape),
            _ => unreachable!("only functions have shapes"),
        };
        let is_rival = |(_, shape): &(Callee, &Shape)| match (&actual[0], &shape.ports[0]) {
            (Arg::Known(a, _), Arg::Known(b, _)) => a == b,
            (a, b) if partner.is_some() => a == b,
            (_, b) => !matches!(b, Arg::Known(..)),
        };
        let rivals: Vec<(Callee, &Shape)> = own
            .chain(known)
            .map(shape)
            .filter(is_rival)
            .filter(|rival| is_crowded || self.closures(&rival.1.ports) == functions)
            .collect();
        let loss = |&(callee, shape): &(Callee, &Shape)| {
            let mut unused = cells.to_vec();
            for words in &shape.cells {
                unused.swap_remove(unused.iter().position(|other| other == words)?);
            }
            Some((self.losses(actual, &shape.ports)? + unused.len(), callee))
        };
        let is_full =
            is_crowded || rivals.iter().filter(|rival| rival.0 != self.function.callee).count() >= VARIANTS;
        match rivals.iter().filter_map(loss).min_by_key(|&(loss, _)| loss) {
            Some((loss, callee)) if loss == 0 || is_full => callee,
            _ => {
                let level = match (is_full, is_crowded) {
                    (false, _) => Forgetting::Leaves,
                    (_, false) => Forgetting::Classes,
                    _ => Forgetting::All,
                };
                let mut ports: Vec<Arg> = actual.iter().map(|arg| self.generalise(arg, level)).collect();
                if let (Some(_), Arg::Known(symbol, inner)) = (partner, &actual[0]) {
                    ports[0] =
                        Arg::Known(*symbol, inner.iter().map(|arg| self.generalise(arg, level)).collect());
                } else if partner.is_some() || matches!(actual[0], Arg::Int | Arg::Float) {
                    ports[0] = actual[0].clone();
                }
                let integers = &self.traits(symbol).integers;
                (1..ports.len())
                    .filter(|&port| integers[port - 1] && actual[port] == Arg::Int)
                    .for_each(|port| ports[port] = Arg::Int);
                self.library.callee(Target::Function(Shape { symbol, ports, cells: cells.to_vec() }))
            }
        }
    }

    /// The known functions among some arguments.
    fn closures(&self, args: &[Arg]) -> Vec<Symbol> {
        let within = |arg: &Arg| match arg {
            Arg::Known(symbol, ports) if ports.is_empty() && self.is_closure(*symbol) => vec![*symbol],
            Arg::Known(_, ports) => self.closures(ports),
            _ => Vec::new(),
        };
        args.iter().flat_map(within).collect()
    }

    fn generalise(&self, arg: &Arg, level: Forgetting) -> Arg {
        match arg {
            Arg::Known(Symbol::ERASER, _) => arg.clone(),
            Arg::Known(symbol, ports)
                if ports.is_empty() && (level == Forgetting::All || !self.is_closure(*symbol)) =>
            {
                Arg::Owned
            }
            Arg::Known(symbol, ports) => {
                Arg::Known(*symbol, ports.iter().map(|arg| self.generalise(arg, level)).collect())
            }
            Arg::Int | Arg::Lent if level > Forgetting::Leaves => Arg::Owned,
            Arg::Float if level == Forgetting::All => Arg::Owned,
            arg => arg.clone(),
        }
    }

    /// What passing these arguments in that shape would waste. None if it cannot be done.
    fn losses(&self, actual: &[Arg], formal: &[Arg]) -> Option<usize> {
        let loss = |(actual, formal): (&Arg, &Arg)| match (actual, formal) {
            (Arg::Known(a, actual), Arg::Known(b, formal)) if a == b => self.losses(actual, formal),
            _ if actual == formal => Some(0),
            (Arg::Known(leaf, ports), Arg::Owned | Arg::Lent) if ports.is_empty() => {
                Some(usize::from(self.is_closure(*leaf)))
            }
            (Arg::Int, Arg::Owned | Arg::Lent) | (Arg::Waiter, Arg::Owned) | (Arg::Owned, Arg::Waiter) => {
                Some(1)
            }
            (Arg::Lent | Arg::Float, Arg::Owned) => Some(4),
            (Arg::Known(..), Arg::Owned) if !actual.has_outputs() => Some(8),
            _ => None,
        };
        actual.iter().zip(formal).map(loss).sum()
    }
}

/// Whether the hold has a borrower that is no part of the call.
fn is_kept(state: &State, hold: Val, call: usize) -> bool {
    let partner = state.graph.peer(End::principal(call)).node;
    state.borrowers(hold).any(|word| ![call, partner].contains(&state.graph.head(word)))
}

/// Whether two ports inside a tuple are connected to each other, as in the closure `(r, f(r, k))`.
fn is_tied(graph: &Graph, tuple: usize) -> bool {
    let tree = graph.tree(tuple);
    tree.iter()
        .flat_map(|&node| graph.ports(node))
        .any(|port| graph.child(port).is_none() && tree.contains(&graph.peer(port).node))
}
