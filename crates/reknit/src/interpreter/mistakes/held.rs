//! A name that still holds a result when a net gives it another: the two then meet.

use reknit_core::{Fault, Net, RuleBook, Span, Stop, Symbol, SymbolKind, Term};
use reknit_front::{Diagnostic, Name};
use reknit_infer::{Direction, Flow};

use super::History;
use crate::interpreter::Interpreter;
use crate::interpreter::messages::LISTED;

/// Where a name stands in a net.
#[derive(Clone, Copy)]
enum Position {
    Port(Symbol, usize),
    /// Across a `~` from an agent or an integer.
    Facing(Symbol),
    Elsewhere,
}

/// A name that held a term when a net took it in.
pub struct Held {
    name: Name,
    /// Its first occurrence.
    origin: Span,
    head: Symbol,
    position: Position,
}

/// Which of several results has met the new one is not known, so each is named.
pub fn blame(names: &[&Held], mut error: Diagnostic) -> Diagnostic {
    for Held { name: Name { text, span }, origin, .. } in names.iter().take(LISTED) {
        error = error
            .with_related(*span, format!("`{text}` still holds an earlier result, which meets the new one"))
            .with_related(*origin, format!("`{text}` got that result here"));
    }
    let names: Vec<&str> = names.iter().take(LISTED).map(|held| &*held.name.text).collect();
    error.with_help(format!("put `free {};` before this net, or choose another name", names.join(" ")))
}

impl Interpreter {
    /// The terms that a net is about to take in.
    pub(in crate::interpreter) fn held_for(&self, net: &Net, free: &[Name]) -> Vec<Held> {
        let held = |name: &Name| {
            let entry = self.names.entry(self.names.find(&name.text)?);
            let head = self.engine.view(entry.port).symbol()?;
            Some(Held { name: name.clone(), origin: entry.span, head, position: Position::Elsewhere })
        };
        let mut slots: Vec<Option<Held>> = free.iter().map(held).collect();
        if slots.iter().all(Option::is_none) {
            return Vec::new();
        }
        let mut place = |term: Term, position: Position| {
            if let Term::Slot(slot) = term
                && let Some(held) = &mut slots[slot as usize]
            {
                held.position = position;
            }
        };
        for (id, node) in (0..).zip(&net.nodes) {
            net.ports(id)
                .iter()
                .enumerate()
                .for_each(|(port, &term)| place(term, Position::Port(node.symbol, port)));
        }
        for (term, other) in net.links.iter().flat_map(|&(left, right)| [(left, right), (right, left)]) {
            match other {
                Term::Node(node) => place(term, Position::Facing(net.nodes[node as usize].symbol)),
                Term::Int(_) | Term::Value(_) => place(term, Position::Facing(Symbol::INT)),
                Term::Float(_) => place(term, Position::Facing(Symbol::FLOAT)),
                Term::Slot(_) | Term::Wire(_) => {}
            }
        }
        slots.into_iter().flatten().collect()
    }
}

impl History {
    /// The names to blame where two results have met: those that stand most clearly where a result goes.
    pub(super) fn held_by_mistake(&self, book: &RuleBook, stop: &Stop) -> Option<Vec<&Held>> {
        let met = match *stop {
            Stop::Fault(Fault::NoRule(a, b)) => [a, b],
            Stop::Fault(Fault::NumberPair(a, b)) => [a.symbol(), b.symbol()],
            _ => return None,
        };
        let (held, flow, symbols) = (&self.held, Flow::of(book), &book.symbols);
        if met.into_iter().any(|symbol| flow.is_function(symbol)) {
            return None;
        }
        // An agent with ports that no rule names may be a misspelt function.
        let is_data = |symbol: Symbol| {
            let is_stranger = symbols.kind(symbol) == SymbolKind::Named && book.partners(symbol).is_empty();
            !flow.is_function(symbol)
                && (!is_stranger
                    || symbols.arity(symbol) == 0
                    || met == [symbol; 2]
                    || held.iter().any(|held| held.head == symbol))
        };
        let doubt = |held: &Held| match held.position {
            _ if flow.is_function(held.head) => None,
            Position::Port(symbol, port) if flow.is_function(symbol) => {
                (flow.direction(symbol, port) == Direction::Out).then_some(0)
            }
            Position::Facing(symbol) => is_data(symbol).then_some(1),
            // The result of a function value stands in a tuple.
            Position::Port(symbol, 0) if symbols.kind(symbol) == SymbolKind::Tuple => {
                met.into_iter().all(is_data).then_some(2)
            }
            Position::Elsewhere => met.into_iter().all(is_data).then_some(3),
            Position::Port(..) => None,
        };
        let least = held.iter().filter_map(doubt).min()?;
        Some(held.iter().filter(|held| doubt(held) == Some(least)).collect())
    }
}
