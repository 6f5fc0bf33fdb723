//! Chooses the shape of a call: as much as the caller knows, within a bound on the copies of one function.

use reknit_core::{Symbol, SymbolKind};
use reknit_infer::Direction;

use super::explorer::Explorer;
use super::graph::{Class, Graph, Item, Port};
use super::readers::is_steady;
use super::share::refold;
use super::state::{Spare, State};
use crate::summary::Summary;
use crate::{Arg, Callee, MAX_RESULTS, Pass, Shape, Target, Val, budget};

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
    summary: &'a Summary,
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
        let summary = self.summary(symbol);
        let wants_jump = is_alone && summary.may_loop && partner != Some(Partner::Borrowed);
        let mut describer =
            Describer { summary: &summary, node, wants_jump, words: 0, results: 0, has_unboxed: false };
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
                self.describe_input(state, &mut describer, port)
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
        let port = Port::principal(describer.node);
        if partner != Some(Partner::Unpacked) {
            refold(state, port);
        }
        let child = state.graph.peer(port).node;
        // A partner that is put together again in its own cell costs no store.
        let is_light = |symbol: Symbol| {
            let is_in_place = |cell: &Spare| cell.former.is_some_and(|former| former.0 == symbol);
            self.has(Pass::Unbox)
                && !(self.library.flow.is_recursive(self.book, symbol) && state.spare.iter().any(is_in_place))
        };
        match state.graph.known_symbol(child) {
            Some(Symbol::FLOAT) if partner.is_some() => Arg::Float,
            Some(Symbol::FLOAT) => self.describe_input(state, describer, port),
            Some(symbol)
                if partner.is_some()
                    || (!self.is_tuple(symbol) && !state.graph.acts(child) && is_light(symbol)) =>
            {
                self.unpack(state, describer, child)
            }
            _ => self.describe_input(state, describer, port),
        }
    }

    fn unpack(&mut self, state: &mut State, describer: &mut Describer, node: usize) -> Arg {
        let symbol = state.graph.symbol(node).expect("an agent is unpacked");
        let ports = state.graph.ports(node);
        describer.words += ports.len();
        let port = |port: Port| {
            let is_output = state
                .graph
                .child(port)
                .is_none_or(|child| state.graph.is_output(child) || state.graph.acts(child));
            if is_output && self.is_tuple(symbol) && !self.is_fed(&state.graph, port) {
                self.describe_output(state, describer, port, None)
            } else {
                self.describe_input(state, describer, port)
            }
        };
        Arg::Known(symbol, ports.map(port).collect())
    }

    /// Whether the port is connected to the result of a call.
    pub(super) fn is_fed(&self, graph: &Graph, port: Port) -> bool {
        let far = graph.peer(port);
        let call = graph.agent(far.node).filter(|agent| agent.acts && far.port > 0);
        call.is_some_and(|call| self.library.flow.direction(call.symbol, far.port - 1) == Direction::Out)
    }

    fn describe_input(&mut self, state: &mut State, describer: &mut Describer, port: Port) -> Arg {
        refold(state, port);
        let Some(child) = state.graph.child(port) else { return Arg::Owned };
        let (graph, arity) = (&state.graph, state.graph.arity(child));
        match *graph.item(child) {
            Item::Word(_, Class::Int) => Arg::Int,
            Item::Word(_, Class::Waiter) => Arg::Waiter,
            Item::Word(_, Class::Lent(Some(hold)))
                if describer.wants_jump
                    && !is_kept(state, hold, describer.node)
                    && !is_steady(graph, describer.node, describer.summary, hold) =>
            {
                Arg::Owned
            }
            Item::Word(_, Class::Lent(_)) => Arg::Lent,
            Item::Word(_, Class::Float) if self.has(Pass::Unbox) => Arg::Float,
            Item::Agent(ref agent) if arity == 0 && !agent.acts => Arg::Known(agent.symbol, Vec::new()),
            Item::Agent(ref agent)
                if (self.is_tuple(agent.symbol)
                    || self.is_closure(agent.symbol)
                    || self.is_loop_state(state, describer, child))
                    && self.has(Pass::Unbox)
                    && describer.words + arity <= budget::UNPACKED_WORDS
                    && !is_tied(graph, child) =>
            {
                self.unpack(state, describer, child)
            }
            _ => Arg::Owned,
        }
    }

    /// Whether an argument is a record that the function's loop takes apart and builds again in each round. Its
    /// fields then go round in registers.
    fn is_loop_state(&self, state: &State, describer: &Describer, record: usize) -> bool {
        let (Target::Function(shape), Some(symbol)) = (&*self.target, state.graph.symbol(record)) else {
            return false;
        };
        let was_opened = state.spare.iter().any(|cell| cell.former.is_some_and(|former| former.0 == symbol));
        let has_it = |own: &Arg| own.agents().contains(&symbol);
        describer.wants_jump
            && self.speculates()
            && !describer.summary.grows
            && state.graph.symbol(describer.node) == Some(shape.symbol)
            && (was_opened || shape.ports[1..].iter().any(has_it))
            && state.graph.is_closed(record)
            && symbol != Symbol::CONS
            && !self.library.flow.is_recursive(self.book, symbol)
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
        port: Port,
        index: Option<usize>,
    ) -> Arg {
        let (graph, summary) = (&state.graph, describer.summary);
        let has = |ports: &[bool]| index.is_some_and(|index| ports[index]);
        let child = graph.child(port);
        let unboxed = match child.map(|child| (child, graph.item(child))) {
            Some((_, Item::Place(..))) => return Arg::Place,
            Some((_, Item::Word(_, Class::Waiter | Class::Owned))) if has(&summary.continuations) => {
                return Arg::Waiter;
            }
            Some((waiter, Item::Agent(agent)))
                if agent.acts
                    && has(&summary.continuations)
                    && self.is_continuation(graph, describer.node, waiter) =>
            {
                return Arg::Waiter;
            }
            _ if has(&summary.places) => return Arg::Place,
            Some((_, Item::Result(_, unboxed))) => *unboxed,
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
    fn demand(&mut self, graph: &Graph, port: Port, index: Option<usize>) -> Option<Symbol> {
        if !self.has(Pass::Unbox) {
            return None;
        }
        let symbols = match graph.child(port).and_then(|child| graph.agent(child)) {
            Some(pattern) if !pattern.acts => vec![pattern.symbol],
            Some(taker) if self.inlines(taker) => {
                self.library.partners(self.book, taker.symbol).guess().to_vec()
            }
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
        let (is_crowded, functions) = (
            known.len() >= if self.library.account.is_used_up() { 1 } else { budget::ALL_VARIANTS },
            self.closures(actual),
        );
        let known = self.library.functions_for(symbol, actual[0].agent());
        let shape = |&callee: &Callee| match &**self.library.target(callee) {
            Target::Function(shape) => (callee, shape),
            _ => unreachable!("only functions have shapes"),
        };
        let is_rival = |(_, shape): &(Callee, &Shape)| {
            partner.is_none() || shape.partner().is_some() || shape.ports[0] == actual[0]
        };
        let takes_cell = actual[0].agent().is_some() && partner.is_none();
        let general = if takes_cell { self.library.functions_for(symbol, None) } else { &[] };
        let mut known = [known, general].concat();
        known.sort_unstable_by_key(|callee| callee.0);
        let own = known.iter().filter(|&&callee| callee == self.code.function.callee);
        let rivals: Vec<(Callee, &Shape)> = own
            .chain(&known)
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
        let is_full = is_crowded
            || rivals.iter().filter(|rival| rival.0 != self.code.function.callee).count()
                >= self.library.account.variants();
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
                let integers = &self.summary(symbol).integers;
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
            (Arg::Known(leaf, _), Arg::Lent) if !self.is_shareable(*leaf) => None,
            (Arg::Int, Arg::Lent) if !self.is_shareable(Symbol::INT) => None,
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
    let partner = state.graph.peer(Port::principal(call)).node;
    state.borrowers(hold).any(|word| ![call, partner].contains(&state.graph.head(word)))
}

/// Whether two ports inside a tuple are connected to each other, as in the closure `(r, f(r, k))`.
fn is_tied(graph: &Graph, tuple: usize) -> bool {
    let tree = graph.tree(tuple);
    tree.iter()
        .flat_map(|&node| graph.ports(node))
        .any(|port| graph.child(port).is_none() && tree.contains(&graph.peer(port).node))
}
