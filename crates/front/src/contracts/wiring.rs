//! One branch of a rule as a flow of terms: what each node does, and where each term goes.

use reknit_core::primitive::array::Operation;
use reknit_core::{Net, NodeId, Rule, RuleBook, Side, Span, Symbol, SymbolKind, Term};
use reknit_infer::{Direction, Flow};
use rustc_hash::FxHashMap;

/// Why a call cannot be followed, or takes memory that no contract allows.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub span: Span,
    pub reason: String,
    pub help: &'static str,
}

/// The rules, with a guess at which symbols are functions and which ports are outputs. Each branch checks the guess.
pub(super) struct Agents<'a> {
    pub book: &'a RuleBook,
    pub flow: Flow,
}

impl Agents<'_> {
    /// Whether it is `%f` or `%f(k)`.
    pub fn is_value(&self, symbol: Symbol) -> bool {
        let symbols = &self.book.symbols;
        matches!(symbols.kind(symbol), SymbolKind::Percent(_)) || symbols.key(symbol).starts_with('%')
    }

    /// What such a value calls.
    pub fn function_in(&self, value: Symbol) -> Option<Symbol> {
        match self.book.symbols.kind(value) {
            SymbolKind::Percent(function) => Some(function),
            _ => Some(self.book.written(value, Symbol::PAIR)?.branches[0].nodes.last()?.symbol),
        }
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

    pub fn operation(&self, symbol: Symbol) -> Option<Operation> {
        self.book.symbols.primitive(symbol).and_then(Operation::of)
    }
}

/// One end of a connection.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum End {
    Principal(NodeId),
    Port(NodeId, usize),
    Slot(u32),
    Number,
}

impl End {
    pub fn node(self) -> Option<NodeId> {
        if let End::Principal(node) | End::Port(node, _) = self { Some(node) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    Data,
    /// A function value.
    Value,
    Call,
    /// `array.get` or `array.at`, which copy an element.
    Read,
    Copy,
    Drop,
    /// The pair that applies a function value.
    Apply,
    /// The tuple of its result and its other arguments.
    Arguments,
}

impl Role {
    pub fn is_work(self) -> bool {
        !matches!(self, Role::Data | Role::Value | Role::Arguments)
    }
}

/// A branch in which each connection joins an end that gives to one that takes, and no term depends on itself.
pub(super) struct Wiring {
    pub net: Net,
    pub roles: Vec<Role>,
    /// By node, those that take what it gives.
    pub consumers: Vec<Vec<NodeId>>,
    far: FxHashMap<End, End>,
}

impl Wiring {
    /// `own` is the side of the function.
    pub fn new(agents: &Agents, rule: &Rule, own: Side, branch: usize) -> Result<Wiring, Obstacle> {
        let net = rule.branches[branch].substituted();
        let refuse = |span: Option<Span>, reason: &str| Obstacle {
            span: span.filter(|&span| span != Span::NONE).unwrap_or(rule.written_span(branch)),
            reason: reason.to_owned(),
            help: "let each call have rules and get finished inputs, and take data apart in patterns",
        };
        let edges = edges(rule, &net);
        let far = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        let role = |symbol: Symbol| match symbol {
            Symbol::ERASER => Role::Drop,
            Symbol::DUP => Role::Copy,
            _ if matches!(agents.operation(symbol), Some(Operation::Get | Operation::At)) => Role::Read,
            _ if agents.is_function(symbol) => Role::Call,
            _ if agents.is_value(symbol) => Role::Value,
            _ => Role::Data,
        };
        let roles = net.nodes.iter().map(|node| role(node.symbol)).collect();
        let mut wiring = Wiring { consumers: vec![Vec::new(); net.nodes.len()], net, roles, far };
        let gives = |wiring: &Wiring, end: End| match end {
            End::Number => true,
            End::Slot(slot) => {
                let (side, port) = rule.locate(slot as usize);
                side != own || !agents.is_output(rule.side(own).symbol, port)
            }
            End::Principal(node) => matches!(wiring.role(node), Role::Data | Role::Value),
            End::Port(node, port) => match wiring.role(node) {
                Role::Data | Role::Value => false,
                Role::Apply | Role::Arguments => port == 0,
                _ => agents.is_output(wiring.symbol(node), port),
            },
        };
        let is_tuple =
            |wiring: &Wiring, node| agents.book.symbols.kind(wiring.symbol(node)) == SymbolKind::Tuple;
        for node in wiring.nodes() {
            let source = wiring.far(End::Principal(node));
            if wiring.symbol(node) == Symbol::PAIR
                && gives(&wiring, source)
                && source
                    .node()
                    .is_none_or(|other| !is_tuple(&wiring, other) && wiring.role(other) != Role::Data)
            {
                wiring.roles[node as usize] = Role::Apply;
                if let End::Principal(inner) = wiring.far(End::Port(node, 0))
                    && is_tuple(&wiring, inner)
                {
                    wiring.roles[inner as usize] = Role::Arguments;
                }
            }
        }
        for (a, b) in edges {
            if gives(&wiring, a) == gives(&wiring, b) {
                let span = a.node().or(b.node()).map(|node| wiring.span(node));
                return Err(refuse(span, "this does not join a term to a place that takes one"));
            }
            let (from, to) = if gives(&wiring, a) { (a, b) } else { (b, a) };
            if let (Some(giver), Some(taker)) = (from.node(), to.node()) {
                // The other arguments are inputs of the application too.
                let taker = match to {
                    End::Port(..) if wiring.role(taker) == Role::Arguments => {
                        wiring.far(End::Principal(taker)).node().unwrap_or(taker)
                    }
                    _ => taker,
                };
                wiring.consumers[giver as usize].push(taker);
            }
        }
        match wiring.has_circle() {
            true => Err(refuse(None, "a term here depends on itself")),
            false => Ok(wiring),
        }
    }

    pub fn nodes(&self) -> std::ops::Range<NodeId> {
        0..self.net.nodes.len() as NodeId
    }

    pub fn role(&self, node: NodeId) -> Role {
        self.roles[node as usize]
    }

    pub fn symbol(&self, node: NodeId) -> Symbol {
        self.net.nodes[node as usize].symbol
    }

    pub fn span(&self, node: NodeId) -> Span {
        self.net.nodes[node as usize].span
    }

    /// What an end is joined to. A slot that holds a number is joined to a number.
    pub fn far(&self, end: End) -> End {
        self.far.get(&end).copied().unwrap_or(End::Number)
    }

    /// Where the term that an end gives arrives, with all its copies.
    pub fn uses(&self, giver: End) -> Vec<End> {
        let (mut pending, mut uses) = (vec![giver], Vec::new());
        while let Some(giver) = pending.pop() {
            match self.far(giver) {
                End::Principal(node) if self.role(node) == Role::Copy => {
                    pending.extend([End::Port(node, 0), End::Port(node, 1)])
                }
                end => uses.push(end),
            }
        }
        uses
    }

    /// By node, whether it depends on what this one gives.
    pub fn after(&self, node: NodeId) -> Vec<bool> {
        reached(&self.consumers, node)
    }

    /// By node, whether this one depends on what it gives.
    pub fn before(&self, node: NodeId) -> Vec<bool> {
        let mut producers = vec![Vec::new(); self.roles.len()];
        for (giver, takers) in self.nodes().zip(&self.consumers) {
            takers.iter().for_each(|&taker| producers[taker as usize].push(giver));
        }
        reached(&producers, node)
    }

    fn has_circle(&self) -> bool {
        let mut missing = vec![0; self.roles.len()];
        self.consumers.iter().flatten().for_each(|&taker| missing[taker as usize] += 1);
        let mut ready: Vec<NodeId> = self.nodes().filter(|&node| missing[node as usize] == 0).collect();
        while let Some(node) = ready.pop() {
            for &taker in &self.consumers[node as usize] {
                missing[taker as usize] -= 1;
                ready.extend((missing[taker as usize] == 0).then_some(taker));
            }
        }
        missing.iter().any(|&count| count > 0)
    }
}

fn reached(graph: &[Vec<NodeId>], start: NodeId) -> Vec<bool> {
    let (mut seen, mut pending) = (vec![false; graph.len()], graph[start as usize].clone());
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node as usize], true) {
            pending.extend(&graph[node as usize]);
        }
    }
    seen
}

/// The connections of a substituted net, in which no link joins two wires.
fn edges(rule: &Rule, net: &Net) -> Vec<(End, End)> {
    let is_number: Vec<bool> = rule.slots().map(|slot| slot.is_number()).collect();
    let end = |term: Term| match term {
        Term::Node(node) => Ok(End::Principal(node)),
        Term::Slot(slot) if !is_number[slot as usize] => Ok(End::Slot(slot)),
        Term::Wire(wire) => Err(wire as usize),
        _ => Ok(End::Number),
    };
    let ports = (0..net.nodes.len() as NodeId).flat_map(|node| {
        net.ports(node).iter().enumerate().map(move |(port, &term)| (Ok(End::Port(node, port)), end(term)))
    });
    let mut wires: Vec<Option<End>> = vec![None; net.wires.len()];
    let join = |ends: (Result<End, usize>, Result<End, usize>)| match ends {
        (Ok(a), Ok(b)) => Some((a, b)),
        (Ok(near), Err(wire)) | (Err(wire), Ok(near)) => wires[wire].replace(near).map(|far| (near, far)),
        (Err(_), Err(_)) => None,
    };
    ports.chain(net.links.iter().map(|&(a, b)| (end(a), end(b)))).filter_map(join).collect()
}
