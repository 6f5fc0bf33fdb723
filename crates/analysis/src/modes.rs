//! Tells the outputs of a function-like agent from its inputs.
//!
//! Every wire should join an output to an input. These constraints are taken from the surest to the
//! least sure, and one that contradicts the earlier ones is dropped. Like the roles, the answer only
//! shapes the call that a verdict is about.

use reknit_core::{Net, Rule, RuleBook, Symbol, SymbolKind};

use crate::wiring::{End, edges};

/// A port's variable, and whether to negate it. True means output.
type Literal = (usize, bool);

const INPUT: Literal = (0, false);
const OUTPUT: Literal = (0, true);

/// By symbol and auxiliary port, whether the port is an output.
pub(crate) fn outputs(book: &RuleBook, functions: &[bool]) -> Vec<Vec<bool>> {
    let symbols = &book.symbols;
    let mut solver = Solver::new(book, functions);
    let builtins = || symbols.iter().filter(|&symbol| symbol.is_builtin() && functions[symbol.index()]);
    builtins().filter(|&symbol| book.partners(symbol).is_empty()).for_each(|symbol| solver.builtin(symbol));
    let mut doubtful = Vec::new();
    for rule in book.rules() {
        solver.rule(rule, &mut doubtful);
    }
    builtins().for_each(|symbol| solver.builtin(symbol));
    for symbol in symbols.iter().filter(|symbol| !functions[symbol.index()]) {
        (0..symbols.arity(symbol)).for_each(|port| solver.oppose(solver.port(symbol, port), OUTPUT));
    }
    doubtful.into_iter().for_each(|(a, b)| solver.oppose(a, b));
    let mut decide = |symbol: Symbol, port: usize| {
        let literal = solver.port(symbol, port);
        // Where the rules leave it open, results come first.
        solver.oppose(literal, if port == 0 { INPUT } else { OUTPUT });
        solver.find(literal) == solver.find(OUTPUT)
    };
    symbols
        .iter()
        .map(|symbol| (0..symbols.arity(symbol)).map(|port| decide(symbol, port)).collect())
        .collect()
}

/// Union-find with parity.
struct Solver<'a> {
    book: &'a RuleBook,
    functions: &'a [bool],
    first_ports: Vec<usize>,
    parents: Vec<Literal>,
}

impl<'a> Solver<'a> {
    fn new(book: &'a RuleBook, functions: &'a [bool]) -> Self {
        let (mut first_ports, mut count) = (Vec::new(), 1);
        for symbol in book.symbols.iter() {
            first_ports.push(count);
            count += book.symbols.arity(symbol);
        }
        Solver {
            book,
            functions,
            first_ports,
            parents: (0..count).map(|variable| (variable, false)).collect(),
        }
    }

    fn port(&self, symbol: Symbol, port: usize) -> Literal {
        let is_data = symbol == Symbol::CONS || self.book.symbols.kind(symbol) == SymbolKind::Tuple;
        if is_data { INPUT } else { (self.first_ports[symbol.index()] + port, false) }
    }

    fn find(&mut self, (mut variable, mut negated): Literal) -> Literal {
        while self.parents[variable].0 != variable {
            let (parent, first) = self.parents[variable];
            let (grandparent, second) = self.parents[parent];
            self.parents[variable] = (grandparent, first ^ second);
            (variable, negated) = (grandparent, negated ^ first ^ second);
        }
        (variable, negated)
    }

    fn oppose(&mut self, a: Literal, b: Literal) {
        let (a, b) = (self.find(a), self.find(b));
        if a.0 != b.0 {
            self.parents[a.0.max(b.0)] = (a.0.min(b.0), a.1 == b.1);
        }
    }

    fn builtin(&mut self, symbol: Symbol) {
        for port in 0..self.book.symbols.arity(symbol) {
            self.oppose(
                self.port(symbol, port),
                if port == 0 || symbol == Symbol::DUP { INPUT } else { OUTPUT },
            );
        }
    }

    /// A tuple may carry an output among its arguments, so its edges go to `doubtful`.
    fn rule(&mut self, rule: &Rule, doubtful: &mut Vec<(Literal, Literal)>) {
        for pattern in rule.sides.iter().filter(|pattern| pattern.symbol != Symbol::INT) {
            for (port, _) in pattern.slots.iter().enumerate().filter(|(_, slot)| slot.is_int) {
                self.oppose(self.port(pattern.symbol, port), OUTPUT);
            }
        }
        for net in rule.branches.iter().map(Net::substituted) {
            for (a, b) in edges(&net) {
                match (self.literal(rule, &net, a), self.literal(rule, &net, b)) {
                    ((a, false), (b, false)) => self.oppose(a, b),
                    ((a, _), (b, _)) => doubtful.push((a, b)),
                }
            }
        }
    }

    /// Also says whether the end belongs to a tuple.
    fn literal(&self, rule: &Rule, net: &Net, end: End) -> (Literal, bool) {
        let is_tuple = |symbol| self.book.symbols.kind(symbol) == SymbolKind::Tuple;
        match end {
            End::Int => (OUTPUT, false),
            End::Principal(node) => {
                (if self.functions[net.nodes[node as usize].symbol.index()] { INPUT } else { OUTPUT }, false)
            }
            End::Auxiliary(node, port) => {
                let symbol = net.nodes[node as usize].symbol;
                (self.port(symbol, port), is_tuple(symbol))
            }
            End::Slot(slot) => {
                let (side, port) = rule.locate(slot);
                match rule.side(side).symbol {
                    Symbol::INT | Symbol::ANY => (OUTPUT, false),
                    // What enters the agent comes out of the slot.
                    symbol => ((self.port(symbol, port).0, true), is_tuple(symbol)),
                }
            }
        }
    }
}
