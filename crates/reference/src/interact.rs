//! What an active pair does.

use std::sync::Arc;

use reknit_core::{Fault, Number, Rule, RuleBook, Run, Side, Stop, Strategy, Symbol, Urgency, View};

use reknit_core::primitive::Look;

use crate::agenda::List;
use crate::build::Binding;
use crate::graph::Full;
use crate::merger::MergerStep;
use crate::{Id, Kind, Pair, ReferenceEngine, Socket};

/// An interaction that can happen now.
pub(crate) enum Action {
    /// A rule, with the nodes by its sides.
    Rule(Arc<Rule>, [Id; 2]),
    /// A step of a merger, with the merger or its inlet first.
    Merger(MergerStep, [Id; 2]),
    /// A primitive that has no rule, and its partner.
    Primitive([Id; 2]),
    /// `Dup` or `Eraser`, and an array.
    Array([Id; 2]),
}

/// The state of an active pair.
pub(crate) enum Status {
    Ready(Action),
    /// This port has no term yet.
    Waiting(Socket),
    Faulty(Fault),
}

fn walks_array(walker: Symbol, data: Symbol) -> bool {
    matches!((walker, data), (Symbol::DUP | Symbol::ERASER, Symbol::ARRAY))
}

impl ReferenceEngine {
    /// The pair that a node is in.
    pub(crate) fn pair_of(&self, node: Id) -> Option<Pair> {
        let partner = self.graph.is_principal(node.port(0)).then(|| self.graph.term_at(node.port(0)))??;
        Some(Pair([node, partner]))
    }

    pub(crate) fn symbol(&self, node: Id) -> Symbol {
        match self.graph.kind(node) {
            Some(Kind::Agent(symbol)) => symbol,
            Some(Kind::Number(number)) => number.symbol(),
            _ => unreachable!("only agents and numbers meet"),
        }
    }

    fn number(&self, node: Id) -> Option<Number> {
        match self.graph.kind(node) {
            Some(Kind::Number(number)) => Some(number),
            _ => None,
        }
    }

    /// The port whose wire a slot stands for. For a number or an array that is its partner's principal port,
    /// since there too the thing itself is at the other end.
    fn slot_socket(&self, rule: &Rule, nodes: [Id; 2], slot: usize) -> Socket {
        let (side, port) = rule.locate(slot);
        match rule.side(side).symbol {
            Symbol::INT | Symbol::FLOAT | Symbol::ARRAY => nodes[side.other() as usize].port(0),
            _ => nodes[side as usize].port(1 + port),
        }
    }

    /// An interaction, or a stop for its fault, comes straight after this.
    pub(crate) fn status(&mut self, book: &RuleBook, Pair([a, b]): Pair) -> Status {
        if self.calls.is_some() {
            let pair = [a, b].map(|node| (node, self.symbol(node)));
            self.calls.iter_mut().for_each(|calls| calls.enter(&book.symbols, pair));
        }
        if let (Some(a), Some(b)) = (self.number(a), self.number(b)) {
            return Status::Faulty(Fault::NumberPair(a, b));
        }
        if self.found_version != book.version() {
            self.found.clear();
            self.graph.arrays.heed(book);
            self.found_version = book.version();
        }
        let (first, second) = (self.symbol(a), self.symbol(b));
        let found = self.found.entry((first, second)).or_insert_with(|| book.find(first, second));
        let Some(found) = found.clone() else {
            return match (MergerStep::of(first, second), MergerStep::of(second, first)) {
                (Some(step), _) => Status::Ready(Action::Merger(step, [a, b])),
                (_, Some(step)) => Status::Ready(Action::Merger(step, [b, a])),
                _ if walks_array(first, second) => Status::Ready(Action::Array([a, b])),
                _ if walks_array(second, first) => Status::Ready(Action::Array([b, a])),
                _ if let Some(status) = self.primitive_status(book, [a, b]) => status,
                _ => {
                    self.faulty_pair = Some([a, b].map(|node| node.port(0).into()));
                    Status::Faulty(Fault::NoRule(first, second))
                }
            };
        };
        let (rule, nodes) = (found.rule, if found.first == Side::Left { [a, b] } else { [b, a] });
        for (slot, mark) in
            rule.slots().enumerate().filter(|(_, slot)| slot.is_number()).map(|(at, slot)| (at, slot.mark))
        {
            let socket = self.slot_socket(&rule, nodes, slot);
            match self.graph.view(socket.into()) {
                View::Open(_) => return Status::Waiting(socket),
                found if found.number().and_then(|number| mark.accept(number)).is_some() => {}
                found => return Status::Faulty(Fault::NotAnInteger { rule: Arc::clone(&rule), slot, found }),
            }
        }
        Status::Ready(Action::Rule(rule, nodes))
    }

    /// Sets a pair aside until something arrives at `socket`.
    pub(crate) fn park(&mut self, Pair(nodes): Pair, socket: Socket) {
        nodes.into_iter().for_each(|node| self.graph.agenda.remove(node));
        self.graph.await_at(socket);
        if !nodes.contains(&socket.node) {
            self.graph.waiters.insert(socket.node, nodes[0]);
        }
    }

    /// Moves every new pair to its ready list, or parks it.
    pub(crate) fn sort_pairs(&mut self, book: &RuleBook) {
        while let Some(node) = self.graph.agenda.oldest(List::Unsorted) {
            let pair = self.pair_of(node).expect("only pairs are on the agenda");
            let urgency = match self.status(book, pair) {
                Status::Waiting(socket) => {
                    self.park(pair, socket);
                    continue;
                }
                _ if self.options.strategy != Strategy::Space => Urgency::Keeps,
                Status::Ready(Action::Rule(rule, _)) => rule.urgency(),
                Status::Ready(Action::Merger(step, _)) => step.urgency(),
                Status::Ready(Action::Array([walker, _])) if self.symbol(walker) == Symbol::DUP => {
                    Urgency::Grows
                }
                Status::Ready(Action::Primitive(_) | Action::Array(_)) | Status::Faulty(_) => {
                    Urgency::Shrinks
                }
            };
            self.graph.agenda.put(List::Ready(urgency), node);
        }
    }

    /// Does one interaction, and returns the branch that it took.
    pub(crate) fn perform(&mut self, book: &RuleBook, action: &Action, run: &Run) -> Result<usize, Stop> {
        let branch = match action {
            Action::Rule(rule, nodes) => self.rewrite(rule, *nodes)?,
            Action::Primitive(nodes) => self.run_primitive(book, *nodes, run).map(|()| 0)?,
            Action::Array(nodes) => {
                self.graph.walk_array(*nodes, &mut self.builder.agents).map_err(|Full| self.full())?;
                0
            }
            Action::Merger(step, nodes) => {
                step.perform(&mut self.graph, *nodes, &mut self.builder.agents)
                    .map_err(|Full| self.full())?;
                0
            }
        };
        if let Some(calls) = &mut self.calls {
            let rule = if let Action::Rule(rule, _) = action { Some(rule) } else { None };
            calls.note(&book.symbols, rule, rule.map(|rule| &rule.branches[branch]), &self.builder.agents);
        }
        self.note_peaks();
        Ok(branch)
    }

    fn rewrite(&mut self, rule: &Arc<Rule>, nodes: [Id; 2]) -> Result<usize, Stop> {
        self.builder.slots.clear();
        self.numbers.clear();
        for (index, slot) in rule.slots().enumerate() {
            let socket = self.slot_socket(rule, nodes, index);
            let number = self.graph.term_at(socket).and_then(|term| self.number(term));
            let number = number.and_then(|number| slot.mark.accept(number));
            self.builder.slots.push(number.map_or(Binding::Wire(socket), Binding::Number));
            self.numbers.push(number.unwrap_or(Number::Int(0)));
        }

        let fault = |error| Stop::Fault(Fault::Arithmetic { rule: Some(Arc::clone(rule)), error });
        let branch = rule.choose(&self.numbers, &mut self.rng, self.options.overflow).map_err(fault)?;
        let net = &rule.branches[branch];
        net.eval_values(&self.numbers, &mut self.builder.values, &mut self.rng, self.options.overflow)
            .map_err(fault)?;
        // An array lives on, perhaps in a new pair.
        nodes.into_iter().for_each(|node| self.graph.agenda.remove(node));
        self.builder.build(&mut self.graph, net).map_err(|Full| self.full())?;

        for node in nodes {
            if self.graph.array(node).is_some() {
                continue;
            }
            // Only the numbers on marked ports are still attached.
            for port in 1..self.graph.ports(node) {
                if let Some(number) = self.graph.term_at(node.port(port)) {
                    self.graph.remove(number);
                }
            }
            self.graph.remove(node);
        }
        Ok(branch)
    }
}
