//! A plan: where each node of a right-hand side lives, and what that costs.

use reknit_core::{CellSizes, Net, NodeId, Rule, Side, Symbol, Symbols, Term};

/// Where a node of a right-hand side lives.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// Nowhere: a symbol without ports fits in the port that points to it.
    Unboxed,
    /// In a new cell.
    Fresh,
    /// In the cell of one agent of the pair.
    Reused(Side),
}

/// The work of one application. Plans are ranked by `allocations`, then `stores`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cost {
    /// New cells for nodes.
    pub allocations: usize,
    /// Ports written. With [`CellSizes::boxed_leaves`] a cell holds its symbol, and writing that counts.
    pub stores: usize,
    /// Cells of the pair that nothing reuses.
    pub frees: usize,
    /// New wires. No choice of cells changes this.
    pub wires: usize,
}

/// How to build one branch of a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    /// The branch with its names substituted. Nodes keep their numbers.
    pub net: Net,
    /// By node.
    pub cells: Vec<Cell>,
    /// What it costs.
    pub cost: Cost,
    sides: [OldCell; 2],
    symbol_in_cell: bool,
}

/// One agent of the pair, as raw material.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct OldCell {
    pub symbol: Symbol,
    /// 0 if it has no cell.
    pub words: usize,
    first_slot: usize,
    ports: usize,
}

/// The size of the cell that one agent of a pair leaves; 0 if it has none. Integers have none, and
/// the agent that a wildcard matches lives on.
pub fn side_words(rule: &Rule, side: Side, symbols: &Symbols, sizes: CellSizes) -> usize {
    match rule.side(side).symbol {
        symbol if symbol.is_agent() => sizes.words(symbols.arity(symbol)),
        _ => 0,
    }
}

impl OldCell {
    pub fn new(rule: &Rule, side: Side, symbols: &Symbols, sizes: CellSizes) -> OldCell {
        let symbol = rule.side(side).symbol;
        let words = side_words(rule, side, symbols, sizes);
        OldCell { symbol, words, first_slot: rule.first_slot(side), ports: symbols.arity(symbol) }
    }

    /// Only a slot can be there already: a port never points at a cell of its own pair.
    fn holds(&self, port: usize, term: Term) -> bool {
        port < self.ports && term == Term::Slot((self.first_slot + port) as u32)
    }

    /// The stores saved by building `node` here.
    pub fn savings(&self, net: &Net, node: NodeId, symbol_in_cell: bool) -> usize {
        let kept = net.ports(node).iter().enumerate().filter(|&(port, &term)| self.holds(port, term));
        kept.count() + usize::from(symbol_in_cell && net.nodes[node as usize].symbol == self.symbol)
    }
}

impl Plan {
    /// `chosen` is the node that each side's cell becomes.
    pub(crate) fn new(net: Net, sides: [OldCell; 2], chosen: [Option<NodeId>; 2], sizes: CellSizes) -> Plan {
        let mut cost = Cost { wires: net.wires.len(), ..Cost::default() };
        let mut cells = vec![Cell::Unboxed; net.nodes.len()];
        for (node, cell) in cells.iter_mut().enumerate() {
            let arity = net.ports(node as NodeId).len();
            if sizes.words(arity) > 0 {
                *cell = Cell::Fresh;
                cost.allocations += 1;
                cost.stores += arity + usize::from(sizes.boxed_leaves);
            }
        }
        for side in Side::BOTH {
            let old = sides[side as usize];
            match chosen[side as usize] {
                Some(node) => {
                    cells[node as usize] = Cell::Reused(side);
                    cost.allocations -= 1;
                    cost.stores -= old.savings(&net, node, sizes.boxed_leaves);
                }
                None => cost.frees += usize::from(old.words > 0),
            }
        }
        Plan { net, cells, cost, sides, symbol_in_cell: sizes.boxed_leaves }
    }

    /// Whether the port already holds its value. That may be an `int` slot, so an engine that reads
    /// the integer through a wire and frees the wire must write the integer back.
    pub fn keeps(&self, node: NodeId, port: usize) -> bool {
        match self.cells[node as usize] {
            Cell::Reused(side) => self.sides[side as usize].holds(port, self.net.ports(node)[port]),
            Cell::Unboxed | Cell::Fresh => false,
        }
    }

    /// Whether the side has a cell and nothing reuses it.
    pub fn frees(&self, side: Side) -> bool {
        self.sides[side as usize].words > 0 && self.reuser(side).is_none()
    }

    /// The node that is built in the side's cell.
    pub fn reuser(&self, side: Side) -> Option<NodeId> {
        self.cells.iter().position(|&cell| cell == Cell::Reused(side)).map(|node| node as NodeId)
    }

    /// Whether the node's symbol has to be written into its cell.
    pub(crate) fn writes_symbol(&self, node: NodeId) -> bool {
        let symbol = self.net.nodes[node as usize].symbol;
        self.symbol_in_cell
            && match self.cells[node as usize] {
                Cell::Unboxed => false,
                Cell::Fresh => true,
                Cell::Reused(side) => self.sides[side as usize].symbol != symbol,
            }
    }
}
