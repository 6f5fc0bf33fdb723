//! Where the real cost of a branch departs from the paper's count of nodes.

use reknit_core::{CellSizes, Reuse, Rule, Side, Symbol, Symbols};
use reknit_plan::{Cell, Plan, plan, side_words};

use crate::show::mark;
use crate::words::{count, nodes_left};

/// The most symbols to name in one note.
const SYMBOLS_SHOWN: usize = 5;

/// The allocations and frees if each of the two agents and of the nodes had a cell of one size.
pub(super) fn paper_count(rule: &Rule, branch: usize) -> (usize, usize) {
    let nodes = nodes_left(rule, branch);
    (nodes.saturating_sub(2), 2usize.saturating_sub(nodes))
}

/// Empty if the plan allocates and frees what the paper counts.
pub(super) fn differences(
    rule: &Rule,
    branch: usize,
    symbols: &Symbols,
    sizes: CellSizes,
    chosen: &Plan,
) -> Vec<String> {
    let (allocations, frees) = paper_count(rule, branch);
    if (chosen.cost.allocations, chosen.cost.frees) == (allocations, frees) {
        return Vec::new();
    }
    let mut notes =
        vec![format!("the paper counts {} and {}", count(allocations, "allocation"), count(frees, "free"))];
    let best = plan(rule, branch, symbols, Reuse::Auto, sizes);
    let having = |wanted: Cell| {
        let nodes = best.net.nodes.iter().zip(&best.cells).filter(|&(_, &cell)| cell == wanted);
        let mut found: Vec<Symbol> = nodes.map(|(node, _)| node.symbol).collect();
        found.sort();
        found.dedup();
        found.truncate(SYMBOLS_SHOWN);
        found
    };
    for side in Side::BOTH {
        let (symbol, words) = (rule.side(side).symbol, side_words(rule, side, symbols, sizes));
        let (mark, name) = (mark(side), symbols.name(symbol));
        let need = |&other: &Symbol| {
            format!("`{}` needs {}", symbols.name(other), sizes.words(symbols.arity(other)))
        };
        let needs: Vec<String> = having(Cell::Fresh).iter().map(need).collect();
        notes.extend(match symbol {
            Symbol::FLOAT => Some(format!("{mark} is a float, whose cell is no node's")),
            Symbol::INT => Some(format!("{mark} is an integer, which leaves no cell")),
            Symbol::ANY => None,
            _ if words == 0 => Some(format!("{mark} (`{name}`) has no ports, so it leaves no cell")),
            _ if best.frees(side) && !needs.is_empty() => Some(format!(
                "{mark} (`{name}`) leaves a cell of {}, but {}",
                count(words, "word"),
                needs.join(", ")
            )),
            _ => None,
        });
    }
    let unboxed = having(Cell::Unboxed).into_iter();
    notes.extend(
        unboxed.map(|symbol| format!("`{}` has no ports, so it needs no cell", symbols.name(symbol))),
    );
    if best.cost.allocations < chosen.cost.allocations {
        let saved = chosen.cost.allocations - best.cost.allocations;
        notes.push(format!("--reuse auto would save {}", count(saved, "allocation")));
    }
    notes
}
