//! Growth in terms of the written rules, where helpers carry those out.

use reknit_core::{CellSizes, Part, Symbol, Symbols};

use super::Growth;

/// Counts a helper as the agents of the pair that it holds, and lists each written rule once.
pub(super) fn growth(mut found: Vec<Growth>, symbols: &Symbols, sizes: CellSizes) -> Vec<Growth> {
    for growth in &mut found {
        let size = |symbol: Symbol| match sizes.words(symbols.arity(symbol)) {
            _ if growth.unit == "node" => 1,
            words if growth.cell.is_none_or(|cell| cell == words) => words,
            _ => 0,
        };
        let unfold = |count: usize, symbol: Symbol| {
            let Some(pair) = symbols.held_pair(symbol) else { return count };
            let held = pair.iter().map(|&part| if let Part::Node(agent) = part { size(agent) } else { 0 });
            (count + held.sum::<usize>()).saturating_sub(size(symbol))
        };
        let made = growth.rule.branches[growth.branch].nodes.iter().map(|node| node.symbol);
        (growth.taken, growth.left) =
            (unfold(growth.taken, growth.rule.sides[0].symbol), made.fold(growth.left, unfold));
    }
    // A step that only puts a part of the term together again adds nothing to it.
    if found.iter().any(|growth| growth.left > growth.taken) {
        found.retain(|growth| growth.left > growth.taken);
    }
    found.dedup_by(|a, b| a.is_translated(symbols) && (a.span, a.taken, a.left) == (b.span, b.taken, b.left));
    found
}

impl Growth {
    /// Whether its rule is not a written one, so that the number of its branch means nothing to the user.
    pub(super) fn is_translated(&self, symbols: &Symbols) -> bool {
        symbols.helper(self.rule.sides[0].symbol).is_some()
            || self.rule.branches[self.branch].source.is_some()
    }
}
