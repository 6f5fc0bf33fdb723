//! Verifies a plan by running it on symbols instead of values.
//!
//! The heap starts as the two cells of the pair, each port holding the name of its slot. The steps
//! run on it, and the net is then read back from the links alone, as an engine would find it. A plan
//! is right if that net has the same edges as the right-hand side as written, every cell is either
//! reached once or freed, and the operations add up to the stated cost. Slots stand for any value, so
//! one run covers every application of the rule. Nothing here uses the planner's idea of a kept port,
//! nor the substitution of names: a port that is wrongly left alone shows as a wrong edge.

use std::collections::BTreeMap;

use reknit_core::{CellSizes, Float, Net, NodeId, Rule, Side, Symbol, Symbols, Term};

use crate::{Cost, Plan, Step};

/// What is wrong with a plan.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// The step uses a cell or a register that is missing, freed, taken or of another size.
    BadStep(Step),
    /// The node has no cell, has the wrong symbol or an unwritten port, or is reached twice.
    BadNode(NodeId),
    /// A cell is neither part of the result nor freed.
    Leak,
    /// The result is not the right-hand side.
    WrongNet,
    /// The steps cost this, and the plan says otherwise.
    WrongCost(Cost),
}

/// Checks a plan for one branch of a rule.
pub fn check(
    rule: &Rule,
    branch: usize,
    symbols: &Symbols,
    sizes: CellSizes,
    plan: &Plan,
) -> Result<(), Flaw> {
    let written = &rule.branches[branch];
    let symbol = |node: &reknit_core::Node| node.symbol;
    if plan.net.values != written.values
        || !plan.net.nodes.iter().map(symbol).eq(written.nodes.iter().map(symbol))
    {
        return Err(Flaw::WrongNet);
    }
    match check_steps(rule, branch, symbols, sizes, &plan.steps(rule))? {
        cost if cost == plan.cost => Ok(()),
        cost => Err(Flaw::WrongCost(cost)),
    }
}

/// Checks that the steps build one branch of a rule, and returns what they cost.
pub fn check_steps(
    rule: &Rule,
    branch: usize,
    symbols: &Symbols,
    sizes: CellSizes,
    steps: &[Step],
) -> Result<Cost, Flaw> {
    let written = &rule.branches[branch];
    let mut machine = Machine::new(rule, written, symbols, sizes);
    for &step in steps {
        machine.run(step).ok_or(Flaw::BadStep(step))?;
    }
    let built = machine.read_back()?;
    let wires = built.iter().flat_map(|&(a, b)| [a, b]).filter(|end| matches!(end, End::Wire(_))).count() / 2;
    match (contract(built), contract(edges(written))) {
        (Some(built), Some(wanted)) if built == wanted => Ok(Cost { wires, ..machine.cost }),
        _ => Err(Flaw::WrongNet),
    }
}

struct HeapCell {
    symbol: Option<Symbol>,
    words: Vec<Option<Term>>,
    owned: bool,
}

struct Machine<'a> {
    rule: &'a Rule,
    written: &'a Net,
    sizes: CellSizes,
    /// The cells of the two sides come first. None is no cell, or a freed one.
    heap: Vec<Option<HeapCell>>,
    addresses: Vec<Option<usize>>,
    registers: Vec<Option<Term>>,
    links: Vec<(Term, Term)>,
    cost: Cost,
}

impl<'a> Machine<'a> {
    fn new(rule: &'a Rule, written: &'a Net, symbols: &Symbols, sizes: CellSizes) -> Self {
        let cell = |side: Side| {
            let symbol = rule.side(side).symbol;
            let arity = symbols.arity(symbol);
            let word = |port| (port < arity).then(|| Term::Slot((rule.first_slot(side) + port) as u32));
            let words: Vec<_> = (0..sizes.words(arity)).map(word).collect();
            let has_cell = !words.is_empty() && symbol.is_agent();
            has_cell.then_some(HeapCell { symbol: Some(symbol), words, owned: false })
        };
        Machine {
            rule,
            written,
            sizes,
            heap: Side::BOTH.map(cell).into(),
            addresses: vec![None; written.nodes.len()],
            registers: vec![None; rule.slots().count()],
            links: Vec::new(),
            cost: Cost::default(),
        }
    }

    fn size(&self, node: NodeId) -> usize {
        self.sizes.words(self.written.ports(node).len())
    }

    fn cell(&mut self, node: NodeId) -> Option<&mut HeapCell> {
        self.heap[self.addresses[node as usize]?].as_mut()
    }

    fn value(&self, term: Term) -> Option<Term> {
        match term {
            Term::Slot(slot) => self.registers[slot as usize],
            other => Some(other),
        }
    }

    fn place(&mut self, node: NodeId, address: usize) -> Option<()> {
        let size = self.size(node);
        let cell = self.heap[address].as_mut().filter(|cell| !cell.owned && cell.words.len() == size)?;
        cell.owned = true;
        (size > 0 && self.addresses[node as usize].replace(address).is_none()).then_some(())
    }

    fn run(&mut self, step: Step) -> Option<()> {
        match step {
            Step::Load(slot) => {
                let (side, port) = self.rule.locate(slot as usize);
                self.registers[slot as usize] = match self.rule.side(side).symbol {
                    Symbol::INT | Symbol::FLOAT | Symbol::ARRAY | Symbol::ANY => Some(Term::Slot(slot)),
                    _ => self.heap[side as usize].as_ref()?.words[port],
                };
            }
            Step::Allocate(node) => {
                self.heap.push(Some(HeapCell {
                    symbol: None,
                    words: vec![None; self.size(node)],
                    owned: false,
                }));
                self.place(node, self.heap.len() - 1)?;
                self.cost.allocations += 1;
            }
            Step::Reuse(node, side) => self.place(node, side as usize)?,
            Step::StoreSymbol(node) => {
                self.cell(node)?.symbol = Some(self.written.nodes[node as usize].symbol);
                self.cost.stores += 1;
            }
            Step::Store(node, port, term) => {
                *self.cell(node)?.words.get_mut(port)? = Some(self.value(term)?);
                self.cost.stores += 1;
            }
            Step::Free(side) => {
                self.heap[side as usize].take().filter(|cell| !cell.owned)?;
                self.cost.frees += 1;
            }
            Step::Link(left, right) => self.links.push((self.value(left)?, self.value(right)?)),
        }
        Some(())
    }

    /// The edges of what the links lead to. Each cell is taken off the heap as it is reached.
    fn read_back(&mut self) -> Result<Vec<(End, End)>, Flaw> {
        let mut edges: Vec<_> = self.links.iter().map(|&(left, right)| (end(left), end(right))).collect();
        let mut pending: Vec<Term> = self.links.iter().flat_map(|&(left, right)| [left, right]).collect();
        while let Some(term) = pending.pop() {
            let Term::Node(node) = term else { continue };
            if self.size(node) == 0 {
                continue;
            }
            let symbol = self.written.nodes[node as usize].symbol;
            let cell = self.addresses[node as usize]
                .and_then(|address| self.heap[address].take())
                .filter(|cell| !self.sizes.boxed_leaves || cell.symbol == Some(symbol))
                .ok_or(Flaw::BadNode(node))?;
            for port in 0..self.written.ports(node).len() {
                let word = cell.words[port].ok_or(Flaw::BadNode(node))?;
                edges.push((End::Auxiliary(node, port), end(word)));
                pending.push(word);
            }
        }
        if self.heap.iter().any(Option::is_some) { Err(Flaw::Leak) } else { Ok(edges) }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum End {
    Principal(NodeId),
    Auxiliary(NodeId, usize),
    Slot(u32),
    Int(i64),
    Float(Float),
    Value(u32),
    Wire(u32),
}

fn end(term: Term) -> End {
    match term {
        Term::Node(node) => End::Principal(node),
        Term::Slot(slot) => End::Slot(slot),
        Term::Wire(wire) => End::Wire(wire),
        Term::Int(n) => End::Int(n),
        Term::Float(x) => End::Float(x),
        Term::Value(value) => End::Value(value),
    }
}

fn edges(net: &Net) -> Vec<(End, End)> {
    let ports = (0..net.nodes.len() as NodeId).flat_map(|node| {
        net.ports(node).iter().enumerate().map(move |(port, &term)| (End::Auxiliary(node, port), end(term)))
    });
    net.links.iter().map(|&(left, right)| (end(left), end(right))).chain(ports).collect()
}

/// Joins edges through their wires, and sorts them. None if a wire has not exactly two ends.
fn contract(edges: Vec<(End, End)>) -> Option<Vec<(End, End)>> {
    // Edge `i` has the ends `2i` and `2i + 1`.
    let ends: Vec<End> = edges.into_iter().flat_map(|(a, b)| [a, b]).collect();
    let mut wires: BTreeMap<u32, Vec<usize>> = BTreeMap::new();
    for (index, &end) in ends.iter().enumerate() {
        if let End::Wire(wire) = end {
            wires.entry(wire).or_default().push(index);
        }
    }
    if wires.values().any(|ends| ends.len() != 2) {
        return None;
    }
    let mut joined = Vec::new();
    for start in (0..ends.len()).filter(|&index| !matches!(ends[index], End::Wire(_))) {
        let mut far = start ^ 1;
        while let End::Wire(wire) = ends[far] {
            far = (wires[&wire][0] + wires[&wire][1] - far) ^ 1;
        }
        joined.push((ends[start], ends[far]));
    }
    joined.sort_unstable();
    Some(joined)
}
