//! Infers signatures: which way data flows through each port, and which functions call each other.

use std::sync::Arc;

use reknit_core::{Net, Reuse, RuleBook, Side, Symbol, SymbolKind, Term};
use reknit_plan::{Cell, Plan};
use rustc_hash::FxHashMap;

use crate::library::{Library, Planned, fits};
use crate::roles::{Mode, Signature};

/// Enough for a vote to cross a few rules; every rule near a port has its say in the first.
const ROUNDS: usize = 8;

/// A function that has no signature yet.
struct Member {
    symbol: Symbol,
    rules: Vec<Arc<Planned>>,
    callees: Vec<usize>,
}

/// The functions that one symbol can reach.
struct Group<'a> {
    library: &'a mut Library,
    book: &'a RuleBook,
    members: Vec<Member>,
    index: FxHashMap<Symbol, usize>,
}

/// One end of a connection in a right-hand side.
#[derive(Clone, Copy)]
enum Tip {
    /// How surely it gives a term; negative if it takes one.
    Fixed(f32),
    /// Gives a term if the port of the member is an output (sign 1) or an input (sign -1).
    Port { member: usize, port: usize, sign: f32 },
}

/// Gives a signature to `symbol` and to all that it can reach.
pub(crate) fn infer(library: &mut Library, book: &RuleBook, symbol: Symbol) {
    let mut group = Group { library, book, members: Vec::new(), index: FxHashMap::default() };
    group.gather(symbol);
    let cycles = group.cycles();
    for (member, (scores, cycle)) in group.vote().into_iter().zip(cycles).enumerate() {
        let symbol = group.members[member].symbol;
        let mode = |(port, &score): (usize, &f32)| {
            if score > 0.0 && !is_int_port(book, symbol, port) { Mode::Output } else { Mode::Input }
        };
        let modes = scores.iter().enumerate().map(mode).collect();
        let signature = Signature { modes, keeps_cell: false, cycle };
        group.library.signatures.insert(symbol, Arc::new(signature));
    }
    group.mark_continuations();
    group.mark_kept_cells();
}

/// Whether any rule wants an integer there. On an output, which a call cannot read, it would never come.
fn is_int_port(book: &RuleBook, symbol: Symbol, port: usize) -> bool {
    let rules = book.partners(symbol).iter().filter_map(|&partner| book.written(symbol, partner));
    rules.flat_map(|rule| &rule.sides).any(|side| side.symbol == symbol && side.slots[port].is_int)
}

impl Group<'_> {
    fn member(&mut self, symbol: Symbol) -> usize {
        *self.index.entry(symbol).or_insert_with(|| {
            self.members.push(Member { symbol, rules: Vec::new(), callees: Vec::new() });
            self.members.len() - 1
        })
    }

    fn gather(&mut self, root: Symbol) {
        let mut next = self.member(root);
        while let Some(&Member { symbol, .. }) = self.members.get(next) {
            let mut partners = Library::written_partners(self.book, symbol);
            if self.book.written(symbol, Symbol::ANY).is_some()
                || matches!(symbol, Symbol::DUP | Symbol::ERASER)
            {
                // One instance stands for all that are made on demand.
                partners.push(Symbol::CONS);
            }
            for partner in partners {
                let Some(rule) = self.library.rule(self.book, symbol, partner) else { continue };
                for node in rule.plans.iter().flat_map(|plan| &plan.net.nodes) {
                    if self.library.is_function(self.book, node.symbol)
                        && !self.library.signatures.contains_key(&node.symbol)
                    {
                        let callee = self.member(node.symbol);
                        self.members[next].callees.push(callee);
                    }
                }
                self.members[next].rules.push(rule);
            }
            next += 1;
        }
    }

    /// Kosaraju's algorithm, without recursion. Every member is reachable from the first.
    fn cycles(&self) -> Vec<Option<Symbol>> {
        let count = self.members.len();
        let (mut callers, mut seen) = (vec![Vec::new(); count], vec![false; count]);
        let (mut finished, mut stack) = (Vec::new(), vec![(0, 0)]);
        seen[0] = true;
        while let Some((member, edge)) = stack.pop() {
            let Some(&callee) = self.members[member].callees.get(edge) else {
                finished.push(member);
                continue;
            };
            callers[callee].push(member);
            stack.push((member, edge + 1));
            if !std::mem::replace(&mut seen[callee], true) {
                stack.push((callee, 0));
            }
        }
        let (mut cycles, mut placed) = (vec![None; count], vec![false; count]);
        for &leader in finished.iter().rev() {
            if placed[leader] {
                continue;
            }
            let mut pending = callers[leader].clone();
            while let Some(member) = pending.pop() {
                if !std::mem::replace(&mut placed[member], true) {
                    cycles[member] = Some(self.members[leader].symbol);
                    pending.extend(&callers[member]);
                }
            }
            placed[leader] = true;
        }
        cycles
    }

    /// For each port of each member, how surely it is an output. The two ends of a connection flow
    /// in opposite ways, so each end votes on the other.
    fn vote(&mut self) -> Vec<Vec<f32>> {
        let mut connections = Vec::new();
        for member in 0..self.members.len() {
            for rule in self.members[member].rules.clone() {
                rule.plans.iter().for_each(|plan| self.connect(member, &rule, &plan.net, &mut connections));
            }
        }
        let prior = |member: &Member| -> Vec<f32> {
            let guess = |port: usize| match member.symbol {
                Symbol::DUP => f32::INFINITY,
                _ if port == 0 => 0.25,
                _ => -0.25,
            };
            (0..self.book.symbols.arity(member.symbol)).map(guess).collect()
        };
        let priors: Vec<Vec<f32>> = self.members.iter().map(prior).collect();
        let mut scores = priors.clone();
        for _ in 0..ROUNDS {
            let mut next = priors.clone();
            for &(a, b) in &connections {
                for (voter, subject) in [(a, b), (b, a)] {
                    let Tip::Port { member, port, sign } = subject else { continue };
                    next[member][port] -= sign
                        * match voter {
                            Tip::Fixed(gives) => gives,
                            Tip::Port { member: m, port: p, .. } if (m, p) == (member, port) => 0.0,
                            Tip::Port { member, port, sign } => {
                                0.8 * sign * scores[member][port].clamp(-1.0, 1.0)
                            }
                        };
                }
            }
            scores = next;
        }
        scores
    }

    fn connect(&mut self, member: usize, planned: &Planned, net: &Net, connections: &mut Vec<(Tip, Tip)>) {
        let (rule, side) = (&planned.rule, planned.side_of(self.members[member].symbol));
        let mut ends: Vec<(Tip, Term)> = Vec::new();
        for (id, node) in net.nodes.iter().enumerate() {
            ends.extend(
                net.ports(id as u32)
                    .iter()
                    .enumerate()
                    .map(|(port, &term)| (self.auxiliary(node.symbol, port), term)),
            );
        }
        let mut tip = |term: Term| match term {
            Term::Node(node) => self.principal(net.nodes[node as usize].symbol),
            Term::Slot(slot) => match rule.locate(slot as usize) {
                (owner, port) if owner == side => Tip::Port { member, port, sign: -1.0 },
                _ => Tip::Fixed(1.0),
            },
            Term::Int(_) | Term::Value(_) => Tip::Fixed(2.0),
            Term::Wire(_) => Tip::Fixed(0.0),
        };
        let mut first_ends: Vec<Option<Tip>> = vec![None; net.wires.len()];
        for (port, term) in ends {
            match term {
                Term::Wire(wire) => {
                    connections.extend(first_ends[wire as usize].replace(port).map(|first| (first, port)))
                }
                _ => connections.push((port, tip(term))),
            }
        }
        connections.extend(net.links.iter().map(|&(a, b)| (tip(a), tip(b))));
        for (port, _) in rule.side(side).slots.iter().enumerate().filter(|(_, slot)| slot.is_int) {
            connections.push((Tip::Port { member, port, sign: 1.0 }, Tip::Fixed(100.0)));
        }
    }

    /// Tuples serve as patterns about as often as they hold data, so they have little say.
    fn principal(&mut self, symbol: Symbol) -> Tip {
        Tip::Fixed(match self.book.symbols.kind(symbol) {
            SymbolKind::Tuple => 0.1,
            SymbolKind::Percent(_) => 1.0,
            _ if self.library.is_function(self.book, symbol) => -1.0,
            _ => 1.0,
        })
    }

    fn auxiliary(&self, symbol: Symbol, port: usize) -> Tip {
        match (self.library.signatures.get(&symbol), self.index.get(&symbol)) {
            (Some(signature), _) => Tip::Fixed(if signature.modes[port] == Mode::Input { -1.0 } else { 1.0 }),
            (None, Some(&member)) => Tip::Port { member, port, sign: 1.0 },
            _ if self.book.symbols.kind(symbol) == SymbolKind::Tuple => Tip::Fixed(-0.1),
            _ => Tip::Fixed(-1.0),
        }
    }

    fn change(&mut self, symbol: Symbol, change: impl FnOnce(&mut Signature)) {
        if let Some(signature) = self.library.signatures.get_mut(&symbol) {
            change(Arc::make_mut(signature));
        }
    }

    /// Finds recursive calls whose result goes to an agent that has a cell to wait in.
    fn mark_continuations(&mut self) {
        for member in 0..self.members.len() {
            let Some(cycle) = self.library.signatures[&self.members[member].symbol].cycle else { continue };
            for rule in self.members[member].rules.clone() {
                for net in rule.plans.iter().filter(|plan| fits(plan)).map(|plan| &plan.net) {
                    let in_cycle = |group: &Self, node: usize| {
                        group
                            .library
                            .signatures
                            .get(&net.nodes[node].symbol)
                            .is_some_and(|other| other.cycle == Some(cycle))
                    };
                    let calls: Vec<usize> =
                        (0..net.nodes.len()).filter(|&node| in_cycle(self, node)).collect();
                    let [call] = calls[..] else { continue };
                    for (port, &term) in net.ports(call as u32).iter().enumerate() {
                        if let Term::Node(waiter) = term
                            && !net.ports(waiter).is_empty()
                            && self.library.is_function(self.book, net.nodes[waiter as usize].symbol)
                            && !net.nodes[call].symbol.is_builtin()
                        {
                            self.change(net.nodes[call].symbol, |signature| {
                                if signature.modes[port] == Mode::Output {
                                    signature.modes[port] = Mode::Continuation;
                                }
                            });
                        }
                    }
                }
            }
        }
    }

    fn mark_kept_cells(&mut self) {
        for _ in 0..ROUNDS {
            for member in (0..self.members.len()).rev() {
                let symbol = self.members[member].symbol;
                let needs = |rule: &Arc<Planned>| {
                    rule.plans.iter().any(|plan| self.needs_cell(rule, rule.side_of(symbol), plan))
                };
                if self.members[member].rules.iter().any(needs) {
                    self.change(symbol, |signature| signature.keeps_cell = true);
                }
            }
        }
    }

    /// Whether the branch would allocate only because the agent on `side` is in registers.
    fn needs_cell(&self, planned: &Planned, side: Side, plan: &Plan) -> bool {
        let Some(heir) = plan.cells.iter().position(|&cell| cell == Cell::Reused(side)) else { return false };
        let net = &plan.net;
        let signature = |node: usize| self.library.signatures.get(&net.nodes[node].symbol);
        let in_registers = |node: usize| {
            let on_output = |parent: usize| {
                let port = net.ports(parent as u32).iter().position(|&term| term == Term::Node(node as u32));
                port.map(|port| signature(parent).is_some_and(|parent| parent.modes[port] == Mode::Output))
            };
            signature(node).is_some_and(|own| !own.keeps_cell)
                && (0..net.nodes.len()).find_map(on_output).unwrap_or(true)
        };
        if self.library.reuse == Reuse::Manual {
            return !in_registers(heir);
        }
        if !fits(plan) {
            return false;
        }
        let words = |symbol: Symbol| self.library.sizes.words(self.book.symbols.arity(symbol));
        let size = words(net.nodes[heir].symbol);
        let needed =
            (0..net.nodes.len()).filter(|&node| words(net.nodes[node].symbol) == size && !in_registers(node));
        needed.count() > usize::from(words(planned.rule.side(side.other()).symbol) == size)
    }
}
