//! One branch of a rule as a flow of terms: what each node does, and where each term goes.

use reknit_core::{Net, NodeId, Rule, Side, Span, Symbol, Term};
use rustc_hash::FxHashMap;

use super::agents::Agents;
use super::certificate::Role;

/// Why a call cannot be followed, or takes memory that no contract allows.
#[derive(Clone, Debug)]
pub(super) struct Obstacle {
    pub span: Span,
    pub reason: String,
    pub help: &'static str,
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

/// A branch in which each connection joins an end that gives to one that takes, and no term depends on itself.
pub(super) struct Wiring {
    pub net: Net,
    pub roles: Vec<Role>,
    /// By node, those that take what it gives.
    consumers: Vec<Vec<NodeId>>,
    /// The nodes, each after those that give it a term.
    pub order: Vec<NodeId>,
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
            _ if agents.is_function(symbol) => Role::Call,
            _ if agents.is_value(symbol) => Role::Value,
            _ => Role::Data,
        };
        let roles = net.nodes.iter().map(|node| role(node.symbol)).collect();
        let consumers = vec![Vec::new(); net.nodes.len()];
        let mut wiring = Wiring { consumers, order: Vec::new(), net, roles, far };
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
                Role::Unpack => true,
                _ => agents.is_output(wiring.symbol(node), port),
            },
        };
        let is_tuple = |wiring: &Wiring, node| agents.is_tuple(wiring.symbol(node));
        // A tuple that faces a term takes it. Those that face the result of such a tuple are found after it.
        let mut tuples: Vec<NodeId> = wiring.nodes().filter(|&node| is_tuple(&wiring, node)).collect();
        let mut applications = Vec::new();
        while let Some(node) = tuples.pop() {
            let source = wiring.far(End::Principal(node));
            let is_built = matches!(source, End::Principal(other) if wiring.role(other) == Role::Data);
            if wiring.role(node) != Role::Data || is_built || !gives(&wiring, source) {
                continue;
            }
            let mut result = End::Port(node, 0);
            wiring.roles[node as usize] = Role::Unpack;
            if wiring.symbol(node) == Symbol::PAIR {
                wiring.roles[node as usize] = Role::Apply;
                applications.push(node);
                if let End::Principal(inner) = wiring.far(result)
                    && is_tuple(&wiring, inner)
                    && wiring.net.ports(inner).len() > 1
                {
                    wiring.roles[inner as usize] = Role::Arguments;
                    result = End::Port(inner, 0);
                }
                tuples.extend(wiring.far(result).node().filter(|&next| is_tuple(&wiring, next)));
            }
        }
        for node in applications {
            if wiring.arguments(node).is_none() && !gives(&wiring, wiring.far(End::Port(node, 1))) {
                wiring.roles[node as usize] = Role::Unpack;
            }
        }
        for (a, b) in edges {
            if gives(&wiring, a) == gives(&wiring, b) {
                let span = a.node().or(b.node()).map(|node| wiring.span(node));
                return Err(refuse(span, "this does not join a term to a place that takes one"));
            }
            let (from, to) = if gives(&wiring, a) { (a, b) } else { (b, a) };
            if let (Some(giver), Some(taker)) = (from.node(), to.node()) {
                let (giver, taker) = (wiring.whole(giver), wiring.whole(taker));
                if to
                    .node()
                    .is_none_or(|node| to != End::Principal(node) || wiring.role(node) != Role::Arguments)
                {
                    wiring.consumers[giver as usize].push(taker);
                }
            }
        }
        wiring.order = wiring.sorted().ok_or_else(|| refuse(None, "a term here depends on itself"))?;
        Ok(wiring)
    }

    /// The tuple of an application that has several arguments.
    pub fn arguments(&self, node: NodeId) -> Option<NodeId> {
        let End::Principal(inner) = self.far(End::Port(node, 0)) else { return None };
        (self.role(inner) == Role::Arguments).then_some(inner)
    }

    /// That tuple is a part of its application.
    pub fn whole(&self, node: NodeId) -> NodeId {
        let application = self.far(End::Principal(node)).node();
        application.filter(|_| self.role(node) == Role::Arguments).unwrap_or(node)
    }

    pub fn ports(&self, node: NodeId) -> impl Iterator<Item = End> + use<> {
        (0..self.net.ports(node).len()).map(move |port| End::Port(node, port))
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

    /// None if the nodes form a circle.
    fn sorted(&self) -> Option<Vec<NodeId>> {
        let mut missing = vec![0; self.roles.len()];
        self.consumers.iter().flatten().for_each(|&taker| missing[taker as usize] += 1);
        let mut ready: Vec<NodeId> = self.nodes().filter(|&node| missing[node as usize] == 0).collect();
        let mut order = Vec::new();
        while let Some(node) = ready.pop() {
            order.push(node);
            for &taker in &self.consumers[node as usize] {
                missing[taker as usize] -= 1;
                ready.extend((missing[taker as usize] == 0).then_some(taker));
            }
        }
        (order.len() == self.roles.len()).then_some(order)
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
