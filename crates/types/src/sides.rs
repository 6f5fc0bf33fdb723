//! Which agents are functions, and which are data. Each rule joins one of each, or else the net has no direction of
//! flow there. Where there is a choice, it changes how precise the types are and how they read, but not their truth.

use std::collections::VecDeque;

use reknit_core::{Span, Symbol, SymbolKind, Symbols};
use reknit_front::tree::{Connection, Kind, NameKind, NodeKind, Terms, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// No rule names it.
    Unused,
    Data,
    Function,
    /// It is both, as this rule shows.
    Undirected(Span),
}

pub struct Sides {
    sides: Vec<Side>,
    /// A rule of the program for `Dup` or `Eraser`.
    pub own_copying: Option<Span>,
}

/// The symbol at the root of a pattern, where each number is an integer.
pub fn root(tree: &Tree, terms: &Terms) -> Symbol {
    match tree.nodes[terms.clone()].iter().rev().map(|node| &node.kind).find(|kind| **kind != NodeKind::Group)
    {
        Some(&NodeKind::Agent { symbol, .. }) => symbol,
        Some(NodeKind::List(0)) => Symbol::NIL,
        Some(NodeKind::Text(letters)) if letters.is_empty() => Symbol::NIL,
        Some(NodeKind::List(_) | NodeKind::Text(_)) => Symbol::CONS,
        Some(&NodeKind::Bind(name)) => match tree.names[name].kind {
            NameKind::Port(mark) if mark != reknit_core::Mark::None => Symbol::INT,
            _ => Symbol::ANY,
        },
        _ => Symbol::INT,
    }
}

impl Sides {
    pub fn new(trees: &[&Tree], symbols: &Symbols, declared: impl Iterator<Item = Symbol>) -> Sides {
        let (mut pairs, mut called, mut matched, mut own_copying) =
            (Vec::new(), Vec::new(), Vec::new(), None);
        for tree in trees {
            if let Kind::Rule(rule) = &tree.kind {
                let pair = [0, 1].map(|side| root(tree, &rule.patterns[side]));
                let span = tree.span_of(&rule.patterns[0]).to(tree.span_of(&rule.patterns[1]));
                if pair.contains(&Symbol::DUP) || pair.contains(&Symbol::ERASER) {
                    own_copying.get_or_insert(span);
                } else {
                    pairs.push((pair, span));
                }
                let inner = rule.patterns.iter().flat_map(|terms| &tree.nodes[terms.start..terms.end - 1]);
                matched.extend(inner.filter_map(|node| match node.kind {
                    NodeKind::Agent { symbol, .. } if !pair.contains(&symbol) => Some(symbol),
                    _ => None,
                }));
            }
            if let Kind::Net(body) = &tree.kind {
                called.extend(body.connections.iter().filter_map(|connection| match connection {
                    Connection::Call(call) => Some(call.symbol),
                    Connection::Link(_) => None,
                }));
            }
            called.extend(tree.nodes.iter().filter_map(|node| match node.kind {
                NodeKind::Call { symbol, .. } => Some(symbol),
                _ => None,
            }));
        }
        let mut partners = vec![Vec::new(); symbols.count()];
        for &([a, b], _) in &pairs {
            partners[a.index()].push(b);
            partners[b.index()].push(a);
        }
        let mut sides = vec![Side::Unused; symbols.count()];
        let structures = symbols.iter().filter(|&symbol| symbols.kind(symbol) != SymbolKind::Named);
        let fixed: Vec<(Symbol, Side)> = structures
            .map(|symbol| (symbol, Side::Data))
            .chain(declared.map(|symbol| (symbol, Side::Function)))
            .collect();
        spread(&fixed, &partners, &mut sides);
        let likely = called.into_iter().filter(|symbol| !partners[symbol.index()].is_empty());
        let spelt = pairs.iter().map(|&([left, right], _)| {
            let rank = |symbol| (!symbols.is_capital(symbol), symbols.arity(symbol) > 0);
            if rank(right) > rank(left) { right } else { left }
        });
        let guesses = (likely.map(|symbol| (symbol, Side::Function)))
            .chain(matched.into_iter().map(|symbol| (symbol, Side::Data)))
            .chain(spelt.map(|symbol| (symbol, Side::Function)));
        guesses.for_each(|guess| spread(&[guess], &partners, &mut sides));
        let clashes: Vec<_> =
            pairs.iter().filter(|([a, b], _)| sides[a.index()] == sides[b.index()]).collect();
        for &(pair, span) in clashes.into_iter().rev() {
            let is_named = |symbol: &Symbol| symbols.kind(*symbol) == SymbolKind::Named;
            let blamed = pair.iter().filter(|symbol| is_named(symbol) || !pair.iter().any(is_named));
            for symbol in blamed.filter(|symbol| symbol.is_agent()) {
                sides[symbol.index()] = Side::Undirected(span);
            }
        }
        Sides { sides, own_copying }
    }

    pub fn of(&self, symbol: Symbol) -> Side {
        self.sides[symbol.index()]
    }
}

fn spread(seeds: &[(Symbol, Side)], partners: &[Vec<Symbol>], sides: &mut [Side]) {
    let mut pending: VecDeque<(Symbol, Side)> = seeds.iter().copied().collect();
    while let Some((symbol, side)) = pending.pop_front() {
        if sides[symbol.index()] == Side::Unused {
            sides[symbol.index()] = side;
            let opposite = if side == Side::Data { Side::Function } else { Side::Data };
            pending.extend(partners[symbol.index()].iter().map(|&partner| (partner, opposite)));
        }
    }
}
