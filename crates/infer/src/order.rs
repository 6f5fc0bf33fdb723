//! The serial order of a net: each link comes after those that make its inputs.
//!
//! The interpreter, the compiler and the scheduler all follow this order, so a call finds its arguments
//! complete, and memory follows the depth of a computation. Contracts read their pending work off it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use reknit_core::{Net, NodeId, Rule, RuleBook, Side, Symbol, SymbolKind, Term};

use crate::{Direction, Flow};

/// How surely an end gives a term. Of the two ends of a wire, the higher one is the producer.
type Giving = i8;
const GIVES: Giving = 2;
const MAY_GIVE: Giving = 1;
const MAY_TAKE: Giving = -1;
const TAKES: Giving = -2;

/// What the order says of each node.
#[derive(Clone, Copy, Debug, Default)]
pub struct Role {
    /// Whether the node is a call, rather than data.
    pub acts: bool,
    /// The position of the link that it hangs from.
    pub rank: u32,
    /// Whether it is a call, or part of an argument of one.
    pub is_in_call: bool,
}

struct Arranger<'a> {
    net: &'a mut Net,
    book: &'a RuleBook,
    flow: &'a Flow,
    roles: Vec<Role>,
    /// By wire, the link and the giving of each end.
    ends: Vec<Vec<(usize, Giving)>>,
}

/// Puts the links of a top-level net in order.
pub fn arrange_net(net: &Net, book: &RuleBook, flow: &Flow) -> Net {
    let mut net = net.substituted();
    arrange(&mut net, book, flow, &|_| true, &[]);
    net
}

/// Puts the links of a substituted branch in order. A helper carries on the work of a written function, so a call of
/// that one is recursive too.
pub fn arrange_branch(net: &mut Net, rule: &Rule, book: &RuleBook, flow: &Flow) -> Vec<Role> {
    let gives = |slot: u32| {
        let (side, port) = rule.locate(slot as usize);
        flow.direction(rule.side(side).symbol, port) == Direction::In
    };
    let actor = flow.actor(book, rule.sides[0].symbol, rule.sides[1].symbol);
    let written = book.symbols.helper(actor).and_then(|helper| helper.pair);
    arrange(net, book, flow, &gives, &[actor, written.map_or(actor, |[a, b]| flow.actor(book, a, b))])
}

/// Whether a function keeps its pending work in the cells of its input, on its only port. It does if one branch alone
/// calls the function, and is like `IS(r) >< x:xs => IS(I(r, x)) ~ xs`, where `I` has the size of `:`. The compiler must
/// then make that a loop. `branches` are all of the function's, substituted.
pub fn waits_in_cells<'a>(
    book: &RuleBook,
    flow: &Flow,
    function: Symbol,
    branches: impl Iterator<Item = (&'a Rule, &'a Net)>,
) -> bool {
    let mut recursive = branches.filter(|(_, net)| net.nodes.iter().any(|node| node.symbol == function));
    let (Some((rule, net)), None) = (recursive.next(), recursive.next()) else { return false };
    let partner = rule.side(if rule.sides[0].symbol == function { Side::Right } else { Side::Left }).symbol;
    let call = NodeId::from(net.nodes[0].symbol != function);
    let &[Term::Node(waiter)] = net.ports(call.min(net.nodes.len() as NodeId - 1)) else { return false };
    let symbol = net.nodes[waiter as usize].symbol;
    net.nodes.len() == 2
        && !function.is_builtin()
        && flow.direction(function, 0) == Direction::Out
        && matches!(net.facing(Term::Node(call)), Some(Term::Slot(_)))
        && symbol != function
        && flow.is_function(symbol)
        && is_self_contained(net, waiter)
        && !net.ports(waiter).is_empty()
        && book.symbols.arity(partner) == net.ports(waiter).len()
}

/// Whether a call has all but its partner at hand.
fn is_self_contained(net: &Net, node: NodeId) -> bool {
    net.ports(node).iter().all(|term| match *term {
        Term::Node(child) => net.ports(child).is_empty(),
        term => !matches!(term, Term::Wire(_)),
    })
}

/// Sorts the links of a substituted net. A call that waits for more than its partner gets a link of its
/// own, so that it can come after all of its inputs. Calls of `recursive` symbols go as late as they can.
pub fn arrange(
    net: &mut Net,
    book: &RuleBook,
    flow: &Flow,
    slot_gives: &dyn Fn(u32) -> bool,
    recursive: &[Symbol],
) -> Vec<Role> {
    let (roles, ends) = (vec![Role::default(); net.nodes.len()], vec![Vec::new(); net.wires.len()]);
    let mut arranger = Arranger { net, book, flow, roles, ends };
    let mut link = 0;
    while let Some(&(left, right)) = arranger.net.links.get(link) {
        for (term, other) in [(left, right), (right, left)] {
            let facing = arranger.giving(other, slot_gives);
            arranger.walk(link, term, facing);
        }
        link += 1;
    }
    let Arranger { net, mut roles, ends, .. } = arranger;
    let mut lateness = vec![1; net.links.len()];
    for (node, role) in net.nodes.iter().zip(&roles) {
        if role.acts && recursive.contains(&node.symbol) {
            lateness[role.rank as usize] = 2;
        } else if node.symbol == Symbol::ERASER && lateness[role.rank as usize] == 1 {
            lateness[role.rank as usize] = 0;
        }
    }
    let order = sort(&lateness, &ends);
    let mut ranks = vec![0; order.len()];
    (0..).zip(&order).for_each(|(rank, &link)| ranks[link] = rank);
    roles.iter_mut().for_each(|role| role.rank = ranks[role.rank as usize]);
    net.links = order.into_iter().map(|link| net.links[link]).collect();
    roles
}

impl Arranger<'_> {
    fn is_tuple(&self, symbol: Symbol) -> bool {
        self.book.symbols.kind(symbol) == SymbolKind::Tuple
    }

    fn giving(&self, term: Term, slot_gives: &dyn Fn(u32) -> bool) -> Giving {
        match term {
            Term::Int(_) | Term::Float(_) | Term::Value(_) => GIVES,
            Term::Slot(slot) if !slot_gives(slot) => TAKES,
            Term::Slot(_) | Term::Wire(_) => MAY_GIVE,
            Term::Node(node) => match self.net.nodes[node as usize].symbol {
                symbol if self.flow.is_function(symbol) => TAKES,
                symbol if self.is_tuple(symbol) => 0,
                _ => GIVES,
            },
        }
    }

    /// Notes the nodes and the wires of one side of a link. `facing` is what that side is connected to.
    fn walk(&mut self, link: usize, root: Term, facing: Giving) {
        let mut pending = vec![(root, facing, false)];
        while let Some((term, facing, is_argument)) = pending.pop() {
            let node = match term {
                Term::Node(node) => node,
                Term::Wire(wire) => {
                    self.ends[wire as usize].push((link, facing));
                    continue;
                }
                _ => continue,
            };
            let symbol = self.net.nodes[node as usize].symbol;
            let is_overloaded = self.is_overloaded(symbol) && facing > 0;
            let acts = self.flow.is_function(symbol) || is_overloaded;
            self.roles[node as usize] = Role { acts, rank: link as u32, is_in_call: acts || is_argument };
            for port in 0..self.net.ports(node).len() {
                let giving = match facing {
                    _ if is_overloaded => [GIVES, TAKES][port],
                    _ if acts && self.flow.direction(symbol, port) == Direction::Out => GIVES,
                    _ if acts => TAKES,
                    _ if self.is_tuple(symbol) => facing.max(MAY_TAKE),
                    GIVES if symbol == Symbol::CONS => GIVES,
                    _ => TAKES,
                };
                let mut child = self.net.ports(node)[port];
                if let Term::Node(waiter) = child
                    && giving > 0
                    && self.is_call(self.net.nodes[waiter as usize].symbol)
                    && !is_self_contained(self.net, waiter)
                {
                    let wire = self.net.add_wire("");
                    self.ends.push(Vec::new());
                    self.net.set_port(node, port, wire);
                    self.net.links.push((child, wire));
                    child = wire;
                }
                pending.push((child, giving, acts || is_argument));
            }
        }
    }

    /// Whether a built-in function also serves as a constructor, as `Add` does in a syntax tree.
    fn is_overloaded(&self, symbol: Symbol) -> bool {
        let is_named = self.book.symbols.kind(symbol) == SymbolKind::Named;
        is_named && symbol.is_builtin() && !self.flow.is_function(symbol)
    }

    fn is_call(&self, symbol: Symbol) -> bool {
        self.flow.is_function(symbol) || self.is_overloaded(symbol)
    }
}

/// Kahn's algorithm. A circle is entered at the link that was written first.
fn sort(lateness: &[u8], ends: &[Vec<(usize, Giving)>]) -> Vec<usize> {
    let (mut consumers, mut missing) = (vec![Vec::new(); lateness.len()], vec![0_usize; lateness.len()]);
    for ends in ends {
        if let [a, b] = ends[..]
            && a.0 != b.0
            && a.1 != b.1
        {
            let (producer, consumer) = if a.1 > b.1 { (a.0, b.0) } else { (b.0, a.0) };
            consumers[producer].push(consumer);
            missing[consumer] += 1;
        }
    }
    let entry = |link: usize| Reverse((lateness[link], link));
    let mut ready: BinaryHeap<_> =
        (0..lateness.len()).filter(|&link| missing[link] == 0).map(entry).collect();
    let (mut order, mut is_placed, mut written) =
        (Vec::new(), vec![false; lateness.len()], 0..lateness.len());
    while let Some(link) =
        ready.pop().map(|entry| entry.0.1).or_else(|| written.find(|&link| !is_placed[link]))
    {
        if std::mem::replace(&mut is_placed[link], true) {
            continue;
        }
        order.push(link);
        for &consumer in &consumers[link] {
            missing[consumer] -= 1;
            ready.extend((missing[consumer] == 0).then(|| entry(consumer)));
        }
    }
    order
}
