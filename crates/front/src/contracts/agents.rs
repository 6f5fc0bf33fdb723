//! The rules, with a guess at which symbols are functions and which ports are outputs.

use std::sync::Arc;

use reknit_core::primitive::array::Operation;
use reknit_core::{Net, NodeId, Rule, RuleBook, Symbol, SymbolKind, Term};
use reknit_infer::{Direction, Flow};

/// Each branch checks the guess, so a wrong one can only lose a proof.
pub(super) struct Agents<'a> {
    pub book: &'a RuleBook,
    pub flow: Flow,
    data_with_wildcards: Vec<Symbol>,
}

impl<'a> Agents<'a> {
    pub fn new(book: &'a RuleBook, flow: Flow) -> Agents<'a> {
        let mut agents = Agents { book, flow, data_with_wildcards: Vec::new() };
        let owners = book.partners(Symbol::ANY).iter().copied();
        agents.data_with_wildcards = owners.filter(|&owner| !agents.is_function(owner)).collect();
        agents
    }

    /// All the rules of a function, less the wildcard rules of other functions, which it never meets.
    pub fn rules_of(&self, function: Symbol) -> impl Iterator<Item = (Symbol, Arc<Rule>)> {
        self.book.rules_among(function, &self.data_with_wildcards)
    }

    /// Whether it is `%f` or `%f(k)`.
    pub fn is_value(&self, symbol: Symbol) -> bool {
        let symbols = &self.book.symbols;
        matches!(symbols.kind(symbol), SymbolKind::Percent(_)) || symbols.key(symbol).starts_with('%')
    }

    /// What such a value calls, if that has its only result on its first port. The terms that the value holds come next.
    pub fn function_in(&self, value: Symbol) -> Option<Symbol> {
        let function = match self.book.symbols.kind(value) {
            SymbolKind::Percent(function) => {
                Some(function).filter(|_| self.book.partners(value).is_empty())?
            }
            _ => self.book.written(value, Symbol::PAIR)?.branches[0].nodes.last()?.symbol,
        };
        let ports = self.arity(function);
        let has_one_result = (0..ports).all(|port| self.is_output(function, port) == (port == 0));
        (ports > self.arity(value) && has_one_result).then_some(function)
    }

    pub fn is_function(&self, symbol: Symbol) -> bool {
        match self.book.symbols.primitive(symbol) {
            Some(_) => !self.book.symbols.is_token(symbol),
            None => !self.is_value(symbol) && self.flow.is_function(symbol),
        }
    }

    pub fn is_output(&self, function: Symbol, port: usize) -> bool {
        match self.book.symbols.primitive(function) {
            Some(primitive) => port < primitive.outputs,
            None => function == Symbol::DUP || self.flow.direction(function, port) == Direction::Out,
        }
    }

    pub fn is_tuple(&self, symbol: Symbol) -> bool {
        self.book.symbols.kind(symbol) == SymbolKind::Tuple
    }

    pub fn arity(&self, symbol: Symbol) -> usize {
        self.book.symbols.arity(symbol)
    }

    /// Whether the node is a `get` or a `length` whose array is dropped, so that it only reads.
    pub fn drops_array(&self, net: &Net, node: NodeId) -> bool {
        matches!(self.operation(net.nodes[node as usize].symbol), Some(Operation::Get | Operation::Length))
            && matches!(net.ports(node)[1], Term::Node(next) if net.nodes[next as usize].symbol == Symbol::ERASER)
    }

    /// The primitive that does what this reader of an array does, and gives the array back. A function that is no more
    /// than a `length`, such as `array.size`, has one too.
    pub fn handing_back(&self, net: &Net, node: NodeId) -> Option<Operation> {
        let symbol = net.nodes[node as usize].symbol;
        match self.operation(symbol) {
            Some(Operation::At) => Some(Operation::Get),
            Some(operation) => self.drops_array(net, node).then_some(operation),
            None => {
                let rule = self.book.written(symbol, Symbol::ANY).filter(|_| self.arity(symbol) == 1)?;
                let ([branch], [_]) = (&rule.branches[..], self.book.partners(symbol)) else { return None };
                let body = branch.substituted();
                let measures = |node: NodeId| {
                    self.operation(body.nodes[node as usize].symbol) == Some(Operation::Length)
                        && self.drops_array(&body, node)
                        && matches!(body.ports(node)[0], Term::Slot(_))
                };
                (body.nodes.len() == 2 && (0..2).any(measures)).then_some(Operation::Length)
            }
        }
    }

    pub fn operation(&self, symbol: Symbol) -> Option<Operation> {
        self.book.symbols.primitive(symbol).and_then(Operation::of)
    }
}
