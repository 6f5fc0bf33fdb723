//! What each rule costs, and what reuse saves.

mod case;
mod notes;
mod report;

use std::sync::Arc;

pub use case::Case;
pub(crate) use case::visible_pairs;
use reknit_core::{CellSizes, Layout, NodeId, Reuse, Rule, RuleBook, Side, Symbol, Term};
use reknit_front::Sources;
use reknit_plan::{Cell, Cost, plan};
pub use report::{json, text};

use crate::show::Printer;
use crate::words::{alternatives, is_called, nodes_left};

/// The options that plans depend on.
#[derive(Clone, Copy, Debug, Default)]
pub struct Settings {
    /// Where reuse comes from.
    pub reuse: Reuse,
    /// How large cells are.
    pub layout: Layout,
}

/// One rule, explained.
#[derive(Clone, Debug)]
pub struct Explanation {
    /// The rule.
    pub rule: Arc<Rule>,
    /// In source order.
    pub branches: Vec<Branch>,
}

/// One branch, explained.
#[derive(Clone, Debug)]
pub struct Branch {
    /// The guards that lead to it, outermost first.
    pub guards: Vec<String>,
    /// The paper's class.
    pub case: Case,
    /// The nodes that it leaves.
    pub nodes: usize,
    /// Its text, with the plan's annotations.
    pub annotated: String,
    /// The ports that are not written: the cell, the port from 0, and the name on it.
    pub kept: Vec<(Side, usize, String)>,
    /// The cost of the plan.
    pub with_reuse: Cost,
    /// The cost if every node is new.
    pub without_reuse: Cost,
    /// Why the plan's cost is not the paper's count, if it is not.
    pub notes: Vec<String>,
}

/// Explains the rules of one book.
pub struct Explainer<'a> {
    book: &'a RuleBook,
    reuse: Reuse,
    sizes: CellSizes,
}

impl<'a> Explainer<'a> {
    /// Fixes the sizes of cells.
    pub fn new(book: &'a RuleBook, settings: Settings) -> Self {
        Explainer { book, reuse: settings.reuse, sizes: CellSizes::new(settings.layout, &book.symbols) }
    }

    /// Explains a rule, which need not be in force.
    pub fn explain(&self, rule: &Arc<Rule>) -> Explanation {
        let guards = Printer::new(rule, 0, &self.book.symbols).guards(rule).into_iter().enumerate();
        let branches = guards.map(|(branch, guards)| self.branch(rule, branch, guards)).collect();
        Explanation { rule: Arc::clone(rule), branches }
    }

    fn branch(&self, rule: &Rule, branch: usize, guards: Vec<String>) -> Branch {
        let symbols = &self.book.symbols;
        let chosen = plan(rule, branch, symbols, self.reuse, self.sizes);
        let printer = Printer::new(rule, branch, symbols);
        let mut kept = Vec::new();
        for (side, node) in Side::BOTH.into_iter().filter_map(|side| Some((side, chosen.reuser(side)?))) {
            for (port, &term) in chosen.net.ports(node).iter().enumerate() {
                if let (Term::Slot(slot), true) = (term, chosen.keeps(node, port)) {
                    kept.push((side, port, printer.slot(slot).to_owned()));
                }
            }
        }
        Branch {
            guards,
            case: Case::of(self.book, rule, branch),
            nodes: nodes_left(rule, branch),
            annotated: printer.branch(|node: NodeId| match chosen.cells[node as usize] {
                Cell::Reused(side) => Some(side),
                Cell::Unboxed | Cell::Fresh => None,
            }),
            kept,
            with_reuse: chosen.cost,
            without_reuse: plan(rule, branch, symbols, Reuse::Off, self.sizes).cost,
            notes: notes::differences(rule, branch, symbols, self.sizes, &chosen),
        }
    }
}

/// The report on the rules in force: all of them, or those that [`select`] finds. The error is a message.
pub fn describe(
    book: &RuleBook,
    sources: &Sources,
    settings: Settings,
    query: Option<&str>,
) -> Result<String, String> {
    let rules = query.map_or_else(|| Ok(book.rules().to_vec()), |query| select(book, book.rules(), query))?;
    let explainer = Explainer::new(book, settings);
    let explanations: Vec<Explanation> = rules.iter().map(|rule| explainer.explain(rule)).collect();
    Ok(text(&explanations, &book.symbols, sources, false))
}

/// The rules that `query` asks for: `A2><S` in either order, or `A2` for all the rules of one agent.
/// A pair that is not among `written` gets its built-in or wildcard rule. The error is a message.
pub fn select(book: &RuleBook, written: &[Arc<Rule>], query: &str) -> Result<Vec<Arc<Rule>>, String> {
    let symbols = &book.symbols;
    let names: Vec<String> = query.split("><").map(|name| name.split_whitespace().collect()).collect();
    let called =
        |symbol: Symbol, index: usize| names.get(index).is_none_or(|name| is_called(symbols, symbol, name));
    let is_asked = |rule: &&Arc<Rule>| {
        let (a, b) = (rule.sides[0].symbol, rule.sides[1].symbol);
        names.len() <= 2 && ((called(a, 0) && called(b, 1)) || (called(b, 0) && called(a, 1)))
    };
    let mut rules: Vec<Arc<Rule>> = written.iter().filter(is_asked).cloned().collect();
    if rules.is_empty() && names.len() == 2 {
        let all =
            |index| symbols.iter().filter(move |&symbol| symbol != Symbol::ANY && called(symbol, index));
        rules.extend(all(0).flat_map(|a| all(1).filter_map(move |b| Some(book.find(a, b)?.rule))));
    }
    if rules.is_empty() {
        let known = alternatives(written.iter().map(|rule| rule.title(symbols)));
        return Err(format!("no rule matches `{query}`{known}"));
    }
    Ok(rules)
}
