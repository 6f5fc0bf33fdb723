//! Whether two rules differ, and whether a rule of a symbol with itself cares about the sides.
//!
//! The rules are tried on sample integers, and the two nets are compared as graphs.
//! So a warning always has a witness, however the rule is worded.

use reknit_core::{Decision, Expr, Mark, Net, NodeId, Number, Overflow, Rng, Rule, Symbol, Term};
use rustc_hash::FxHashMap;

const SAMPLES: usize = 64;

/// One end of an edge.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum End {
    Slot(usize),
    /// Port 0 is the principal one.
    Port(NodeId, usize),
    Number(Number),
}

pub(crate) fn depends_on_side(rule: &Rule) -> bool {
    differ(rule, rule, true)
}

/// `swapped` says that the left side of one rule stands for the right side of the other.
pub(crate) fn differ(first: &Rule, second: &Rule, swapped: bool) -> bool {
    let turn = if swapped { first.sides[0].slots.len() } else { 0 };
    let [marks, others] = [first, second].map(|rule| rule.slots().map(|slot| slot.mark).collect::<Vec<_>>());
    if !marks[turn..].iter().chain(&marks[..turn]).eq(&others) {
        return true;
    }
    let nets = [first, second].map(|rule| rule.branches.iter().map(Net::substituted).collect::<Vec<_>>());
    let mut pool = vec![-1, 0, 1, 2, 3, 10];
    guard_literals(&first.decision, &mut pool);
    guard_literals(&second.decision, &mut pool);
    let mut rng = Rng::new(0);
    (0..if marks.iter().any(|&mark| mark != Mark::None) { SAMPLES } else { 1 }).any(|_| {
        let sample = |mark: &Mark| {
            mark.accept(pool[rng.below(pool.len() as i64) as usize].into()).unwrap_or(Number::Int(0))
        };
        let mut samples: Vec<Number> = marks.iter().map(sample).collect();
        let one = outcome(first, &nets[0], &marks, &samples, 0);
        samples.rotate_left(turn);
        let other = outcome(second, &nets[1], &others, &samples, turn);
        one.zip(other).is_some_and(|(one, other)| one != other)
    })
}

fn guard_literals(decision: &Decision, pool: &mut Vec<i64>) {
    let Decision::Guards(arms, otherwise) = decision else { return };
    for (guard, arm) in arms {
        let mut pending = vec![guard];
        while let Some(expr) = pending.pop() {
            match expr {
                Expr::Int(number) => pool.extend([*number, (number + 1).min(reknit_core::MAX_INT)]),
                Expr::Binary(_, operands, _) => pending.extend(operands.iter()),
                _ => {}
            }
        }
        guard_literals(arm, pool);
    }
    guard_literals(otherwise, pool);
}

/// The net that the rule makes, with its slots rotated by `turn`, in a form that is equal for equal
/// graphs: what a walk from the slots meets. None if the arithmetic fails.
fn outcome(
    rule: &Rule,
    nets: &[Net],
    marks: &[Mark],
    samples: &[Number],
    turn: usize,
) -> Option<(Vec<End>, Vec<Symbol>)> {
    let (mut rng, mut values) = (Rng::new(0), Vec::new());
    let net = &nets[rule.choose(samples, &mut rng, Overflow::Error).ok()?];
    net.eval_values(samples, &mut values, &mut rng, Overflow::Error).ok()?;
    let peers = edges(net, |term| match term {
        Term::Node(node) => Ok(End::Port(node, 0)),
        Term::Slot(slot) if marks[slot as usize] != Mark::None => Ok(End::Number(samples[slot as usize])),
        Term::Slot(slot) => Ok(End::Slot((slot as usize + turn) % marks.len())),
        Term::Int(number) => Ok(End::Number(Number::Int(number))),
        Term::Float(number) => Ok(End::Number(Number::Float(number))),
        Term::Value(index) => Ok(End::Number(values[index as usize])),
        Term::Wire(wire) => Err(wire),
    });
    let mut pending: Vec<End> =
        (0..marks.len()).map(End::Slot).filter(|end| peers.contains_key(end)).collect();
    let mut numbers: FxHashMap<NodeId, NodeId> = FxHashMap::default();
    let (mut met, mut symbols) = (Vec::new(), Vec::new());
    while let Some(end) = pending.pop() {
        met.push(match *peers.get(&end)? {
            End::Port(node, port) => {
                let number = numbers.entry(node).or_insert_with(|| {
                    pending.extend((0..=net.ports(node).len()).map(|port| End::Port(node, port)));
                    symbols.push(net.nodes[node as usize].symbol);
                    symbols.len() as NodeId
                });
                End::Port(*number, port)
            }
            other => other,
        });
    }
    // What no slot reaches counts by its symbols.
    let reached = symbols.len();
    symbols.extend(net.nodes.iter().map(|node| node.symbol));
    symbols[reached..].sort_unstable();
    Some((met, symbols))
}

/// The far end of each end. `end_of` gives the number of a wire as its error.
fn edges(net: &Net, end_of: impl Fn(Term) -> Result<End, u32>) -> FxHashMap<End, End> {
    let in_ports = (0..net.nodes.len() as NodeId).flat_map(|node| {
        net.ports(node).iter().enumerate().map(move |(port, &term)| (Ok(End::Port(node, port + 1)), term))
    });
    let in_links = net.links.iter().map(|&(left, right)| (end_of(left), right));
    let (mut peers, mut first_ends) = (FxHashMap::default(), FxHashMap::default());
    for (near, far) in in_ports.chain(in_links) {
        let edge = match (near, end_of(far)) {
            (Ok(a), Ok(b)) => Some((a, b)),
            (Ok(end), Err(wire)) | (Err(wire), Ok(end)) => {
                first_ends.insert(wire, end).map(|first| (first, end))
            }
            (Err(_), Err(_)) => None,
        };
        peers.extend(edge.into_iter().flat_map(|(a, b)| [(a, b), (b, a)]));
    }
    peers
}
