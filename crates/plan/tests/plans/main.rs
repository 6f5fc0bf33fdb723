//! `Match`, the planner and its checker.

mod checker;
mod exhaustive;
mod paper;
mod planner;

use std::sync::Arc;

use reknit_core::{CellSizes, Layout, Reuse, Rule, Side, Symbols};
use reknit_plan::{Plan, matches, plan};

/// The first rule of a text.
struct Sample {
    rule: Arc<Rule>,
    symbols: Symbols,
}

impl Sample {
    fn new(text: &str) -> Sample {
        let program = reknit_front::compile(text).unwrap_or_else(|report| panic!("{text}\n{report}"));
        Sample { rule: Arc::clone(program.rules().next().unwrap()), symbols: program.book.symbols.clone() }
    }

    fn sizes(&self, layout: Layout) -> CellSizes {
        CellSizes::new(layout, &self.symbols)
    }

    fn plan(&self, reuse: Reuse, layout: Layout) -> Plan {
        plan(&self.rule, 0, &self.symbols, reuse, self.sizes(layout))
    }

    /// The term paths of the nodes that reuse the left and the right cell; `-` for a cell not reused.
    fn places(&self, plan: &Plan) -> [String; 2] {
        Side::BOTH.map(|side| {
            let node = plan.reuser(side).map(reknit_core::Term::Node);
            let entry = matches(&self.rule, side, 0).find(|entry| Some(entry.term) == node);
            entry.map_or("-".to_owned(), |entry| entry.path.to_string())
        })
    }
}
