//! The branches that a reduction has taken, each with its plan.

use std::sync::Arc;

use reknit_core::{CellSizes, Options, Reuse, Rule, Span, Symbol, Symbols};
use reknit_plan::{Cell, Plan, plan};
use reknit_reference::Step;
use rustc_hash::FxHashMap;

pub struct Branch {
    /// The pair, as in `Add><S`.
    pub title: String,
    /// None for the steps of a merger, which are not rules.
    pub planned: Option<(Arc<Rule>, usize, Plan)>,
    /// The cells that one application takes.
    pub allocations: u64,
    /// The same if nothing were reused.
    pub allocations_without_reuse: u64,
}

/// A rule that is defined again has another span.
type Key = Option<([Symbol; 2], Span, usize)>;

pub struct Catalogue {
    pub branches: Vec<Branch>,
    pub sizes: CellSizes,
    reuse: Reuse,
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
            .map(|rule| (rule.sides.each_ref().map(|side| side.symbol), rule.span, step.branch));
        *self.numbers.entry(key).or_insert_with(|| {
            self.branches.push(match &step.rule {
                Some(rule) => {
                    let plan = plan(rule, step.branch, symbols, self.reuse, self.sizes);
                    let boxed = plan.cells.iter().filter(|&&cell| cell != Cell::Unboxed);
                    Branch {
                        title: rule.title(symbols),
                        allocations: plan.cost.allocations as u64,
                        allocations_without_reuse: boxed.count() as u64,
                        planned: Some((Arc::clone(rule), step.branch, plan)),
                    }
                }
                None => Branch {
                    title: "Merger".to_owned(),
                    planned: None,
                    allocations: 0,
                    allocations_without_reuse: 0,
                },
            });
            self.branches.len() - 1
        })
    }
}
