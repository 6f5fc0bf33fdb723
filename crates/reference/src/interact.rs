//! What an active pair does.

use std::sync::Arc;

use reknit_core::{Fault, Rule, RuleBook, Side, Stop, Strategy, Symbol, Urgency};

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
}

/// The state of an active pair.
pub(crate) enum Status {
    Ready(Action),
    /// This `int` port has no number yet.
    Waiting(Socket),
    Faulty(Fault),
}

impl ReferenceEngine {
    /// The pair that a node is in.
    pub(crate) fn pair_of(&self, node: Id) -> Option<Pair> {
        let partner = self.graph.is_principal(node.port(0)).then(|| self.graph.term_at(node.port(0)))??;
        Some(Pair([node, partner]))
    }

    fn symbol(&self, node: Id) -> Symbol {
        match self.graph.kind(node) {
            Some(Kind::Agent(symbol)) => symbol,
            _ => Symbol::INT,
        }
    }

    fn number(&self, node: Id) -> Option<i64> {
        match self.graph.kind(node) {
            Some(Kind::Int(number)) => Some(number),
            _ => None,
        }
    }

    /// The port whose wire a slot stands for. For an integer that is its partner's principal port,
    /// since there too the number is at the other end.
    fn slot_socket(&self, rule: &Rule, nodes: [Id; 2], slot: usize) -> Socket {
        let (side, port) = rule.locate(slot);
        match rule.side(side).symbol {
            Symbol::INT => nodes[side.other() as usize].port(0),
            _ => nodes[side as usize].port(1 + port),
        }
    }

    pub(crate) fn status(&mut self, book: &RuleBook, Pair([a, b]): Pair) -> Status {
        if let (Some(a), Some(b)) = (self.number(a), self.number(b)) {
            return Status::Faulty(Fault::IntegerPair(a, b));
        }
        if self.found_version != book.version() {
            self.found.clear();
            self.found_version = book.version();
        }
        let (first, second) = (self.symbol(a), self.symbol(b));
        let found = self.found.entry((first, second)).or_insert_with(|| book.find(first, second));
        let Some(found) = found.clone() else {
            return match (MergerStep::of(first, second), MergerStep::of(second, first)) {
                (Some(step), _) => Status::Ready(Action::Merger(step, [a, b])),
                (_, Some(step)) => Status::Ready(Action::Merger(step, [b, a])),
                _ => {
                    self.faulty_pair = Some([a, b].map(|node| node.port(0).into()));
                    Status::Faulty(Fault::NoRule(first, second))
                }
            };
        };
        let (rule, nodes) = (found.rule, if found.first == Side::Left { [a, b] } else { [b, a] });
        for (slot, _) in rule.slots().enumerate().filter(|(_, slot)| slot.is_int) {
            let socket = self.slot_socket(&rule, nodes, slot);
            match self.graph.term_at(socket).map(|term| self.symbol(term)) {
                None => return Status::Waiting(socket),
                Some(Symbol::INT) => {}
                Some(found) => {
                    return Status::Faulty(Fault::NotAnInteger { rule: Arc::clone(&rule), slot, found });
                }
            }
        }
        Status::Ready(Action::Rule(rule, nodes))
    }

    /// Sets a pair aside until something arrives at `socket`.
    pub(crate) fn park(&mut self, Pair(nodes): Pair, socket: Socket) {
        nodes.into_iter().for_each(|node| self.graph.agenda.remove(node));
        self.graph.node(socket.node).awaits = socket.port as u16;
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
                Status::Faulty(_) => Urgency::Shrinks,
            };
            self.graph.agenda.put(List::Ready(urgency), node);
        }
    }

    /// Does one interaction, and returns the branch that it took.
    pub(crate) fn perform(&mut self, action: &Action) -> Result<usize, Stop> {
        let branch = match action {
            Action::Rule(rule, nodes) => self.rewrite(rule, *nodes)?,
            Action::Merger(step, nodes) => {
                step.perform(&mut self.graph, *nodes, &mut self.builder.agents)
                    .map_err(|Full| self.full())?;
                0
            }
        };
        self.note_peaks();
        Ok(branch)
    }

    fn rewrite(&mut self, rule: &Arc<Rule>, nodes: [Id; 2]) -> Result<usize, Stop> {
        self.builder.slots.clear();
        self.numbers.clear();
        for (index, slot) in rule.slots().enumerate() {
            let socket = self.slot_socket(rule, nodes, index);
            let number = self.graph.term_at(socket).and_then(|term| self.number(term));
            let number = number.filter(|_| slot.is_int);
            self.builder.slots.push(number.map_or(Binding::Wire(socket), Binding::Int));
            self.numbers.push(number.unwrap_or(0));
        }

        let fault = |error| Stop::Fault(Fault::Arithmetic { rule: Some(Arc::clone(rule)), error });
        let branch = rule.choose(&self.numbers, &mut self.rng).map_err(fault)?;
        let net = &rule.branches[branch];
        net.eval_values(&self.numbers, &mut self.builder.values, &mut self.rng).map_err(fault)?;
        self.builder.build(&mut self.graph, net).map_err(|Full| self.full())?;

        for node in nodes {
            // Only the numbers on `int` ports are still attached.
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
