//! The branches that a reduction has taken, each with its plan.

use std::sync::Arc;

use reknit_core::{CellSizes, Options, Reuse, Rule, Span, Symbol, Symbols};
use reknit_plan::{Cell, Plan, plan};
use reknit_reference::Step;
use rustc_hash::FxHashMap;

use crate::unfold;

pub struct Branch {
    /// The pair, as in `Add><S`.
    pub title: String,
    /// None for the steps of a merger or a primitive, which are not rules.
    pub planned: Option<(Arc<Rule>, usize, Plan)>,
    /// Whether it is a part of matching nested patterns. Then its plan says nothing: all their cells are reused.
    pub matches_patterns: bool,
    /// The cells that one application takes.
    pub allocations: u64,
    /// The same if nothing were reused.
    pub allocations_without_reuse: u64,
}

/// A rule that is defined again has another span. Work without a rule goes by its agent.
type Key = Result<([Symbol; 2], Span, usize), Symbol>;

pub struct Catalogue {
    pub branches: Vec<Branch>,
    pub sizes: CellSizes,
    pub reuse: Reuse,
    numbers: FxHashMap<Key, usize>,
}

impl Catalogue {
    pub fn new(options: &Options, symbols: &Symbols) -> Catalogue {
        let sizes = CellSizes::new(options.layout, symbols);
        Catalogue { branches: Vec::new(), sizes, reuse: options.reuse, numbers: FxHashMap::default() }
    }

    /// The number of the branch that a step took.
    pub fn number(&mut self, step: &Step, symbols: &Symbols) -> usize {
        let key = step
            .rule
            .as_ref()
            .map(|rule| (rule.sides.each_ref().map(|side| side.symbol), rule.span, step.branch))
            .ok_or(step.primitive.unwrap_or(Symbol::MERGER));
        *self.numbers.entry(key).or_insert_with(|| {
            self.branches.push(match &step.rule {
                Some(rule) => {
                    let plan = plan(rule, step.branch, symbols, self.reuse, self.sizes);
                    let boxed = plan.cells.iter().filter(|&&cell| cell != Cell::Unboxed).count();
                    let matches_patterns = unfold::matches_patterns(rule, step.branch, symbols);
                    let (allocations, without_reuse) = match matches_patterns {
                        false => (plan.cost.allocations, boxed),
                        true if unfold::goes_on_matching(rule, step.branch, symbols) => (0, 0),
                        true if self.reuse == Reuse::Off => (boxed, boxed),
                        true => (cells_lacking(rule, step.branch, symbols, self.sizes), boxed),
                    };
                    Branch {
                        title: rule.title(symbols),
                        matches_patterns,
                        allocations: allocations as u64,
                        allocations_without_reuse: without_reuse as u64,
                        planned: Some((Arc::clone(rule), step.branch, plan)),
                    }
                }
                None => Branch {
                    title: match step.primitive.unwrap_or(Symbol::MERGER) {
                        walker @ (Symbol::DUP | Symbol::ERASER) => {
                            [walker, Symbol::ARRAY].map(|symbol| symbols.name(symbol)).join("><")
                        }
                        symbol => symbols.name(symbol).to_owned(),
                    },
                    planned: None,
                    matches_patterns: false,
                    allocations: 0,
                    allocations_without_reuse: 0,
                },
            });
            self.branches.len() - 1
        })
    }
}

/// The nodes of a branch for which the patterns leave no cell.
fn cells_lacking(rule: &Rule, branch: usize, symbols: &Symbols, sizes: CellSizes) -> usize {
    let mut free = unfold::cells(rule.sides.iter().map(|side| side.symbol), symbols, sizes);
    let needed = unfold::cells(rule.branches[branch].nodes.iter().map(|node| node.symbol), symbols, sizes);
    needed.iter().filter(|words| free.binary_search(words).map(|at| free.remove(at)).is_err()).count()
}
