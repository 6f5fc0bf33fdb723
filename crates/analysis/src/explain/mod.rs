//! What each rule costs, and what reuse saves.

mod case;
mod notes;
mod report;
mod shorthand;

use std::sync::Arc;

pub use case::Case;
pub(crate) use case::{number_symbol, visible_pairs};
use reknit_core::{
    CellSizes, Layout, NodeId, Reuse, Rule, RuleBook, Shorthand, Side, Symbol, Term, WrittenRule,
};
use reknit_front::Front;
use reknit_plan::{Cell, Cost, plan};
pub use report::{json, text};
use rustc_hash::FxHashSet;

use crate::show::Notation;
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
    /// How it is written, if it takes helpers to carry it out.
    pub shorthand: Option<Arc<Shorthand>>,
    /// In source order.
    pub branches: Vec<Branch>,
    /// The forms in it, each of which has a rule of its own.
    pub parts: Vec<Explanation>,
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
    /// The allocations and frees if every node had a cell of one size.
    pub paper: (usize, usize),
    /// Its text, with the plan's annotations. Shorthand that takes helpers is as written.
    pub annotated: String,
    /// The ports that are not written: the cell, the port from 0, and the name on it.
    pub kept: Vec<(Side, usize, String)>,
    /// The cells that the calls and copies of guards take before it, with or without reuse.
    pub guard_allocations: usize,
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
    pub fn explain(&self, WrittenRule { rule, shorthand }: &WrittenRule) -> Explanation {
        let branches = if let Some(shorthand) = shorthand {
            (0..shorthand.branches.len()).map(|branch| self.written_branch(rule, shorthand, branch)).collect()
        } else {
            let notation = Notation::of_rule(rule, &self.book.symbols, None);
            let guards = notation.guards(rule).into_iter().enumerate();
            guards.map(|(branch, guards)| self.branch(rule, &notation, branch, guards)).collect()
        };
        let parts = shorthand.iter().flat_map(|shorthand| &shorthand.parts).map(|part| self.explain(part));
        Explanation { rule: Arc::clone(rule), shorthand: shorthand.clone(), branches, parts: parts.collect() }
    }

    fn branch(&self, rule: &Rule, notation: &Notation, branch: usize, guards: Vec<String>) -> Branch {
        let symbols = &self.book.symbols;
        let chosen = plan(rule, branch, symbols, self.reuse, self.sizes);
        let printer = notation.printer(&rule.branches[branch]);
        let mut kept = Vec::new();
        for (side, node) in Side::BOTH.into_iter().filter_map(|side| Some((side, chosen.reuser(side)?))) {
            for (port, &term) in chosen.net.ports(node).iter().enumerate() {
                if let (Term::Slot(slot), true) = (term, chosen.keeps(node, port)) {
                    kept.push((side, port, notation.slot(slot).to_owned()));
                }
            }
        }
        Branch {
            guards,
            case: Case::of(self.book, rule, branch),
            nodes: nodes_left(rule, branch),
            paper: notes::paper_count(rule, branch),
            annotated: printer.branch(|node: NodeId| match chosen.cells[node as usize] {
                Cell::Reused(side) => Some(side),
                Cell::Unboxed | Cell::Fresh => None,
            }),
            kept,
            guard_allocations: 0,
            with_reuse: chosen.cost,
            without_reuse: plan(rule, branch, symbols, Reuse::Off, self.sizes).cost,
            notes: notes::differences(rule, branch, symbols, self.sizes, &chosen),
        }
    }
}

/// The rules that a report has unless it is asked for others: all but those of the standard modules.
pub fn listed(front: &Front) -> Vec<WrittenRule> {
    front.written_rules().iter().filter(|written| !front.is_standard(written.rule.span)).cloned().collect()
}

/// The rules that any of the queries [asks for](select), each once.
pub fn select_all(
    book: &RuleBook,
    written: &[WrittenRule],
    queries: &[String],
) -> Result<Vec<WrittenRule>, String> {
    let (mut rules, mut seen) = (Vec::new(), FxHashSet::default());
    for query in queries {
        let is_new = |WrittenRule { rule, .. }: &WrittenRule| {
            seen.insert((rule.span, rule.sides[0].symbol, rule.sides[1].symbol))
        };
        rules.extend(select(book, written, query)?.into_iter().filter(is_new));
    }
    Ok(rules)
}

/// The rules that `query` asks for: `A2><S` in either order, or `A2` for all the rules of one agent.
/// A pair that is not among `written` gets its built-in or wildcard rule. The error is a message.
pub fn select(book: &RuleBook, written: &[WrittenRule], query: &str) -> Result<Vec<WrittenRule>, String> {
    let symbols = &book.symbols;
    let names: Vec<String> = query.split("><").map(|name| name.split_whitespace().collect()).collect();
    let called =
        |symbol: Symbol, index: usize| names.get(index).is_none_or(|name| is_called(symbols, symbol, name));
    let is_asked = |WrittenRule { rule, .. }: &&WrittenRule| {
        let (a, b) = (rule.sides[0].symbol, rule.sides[1].symbol);
        names.len() <= 2 && ((called(a, 0) && called(b, 1)) || (called(b, 0) && called(a, 1)))
    };
    let mut rules: Vec<WrittenRule> = written.iter().filter(is_asked).cloned().collect();
    if rules.is_empty() && names.len() == 2 {
        let is_agent = |&symbol: &Symbol| symbol != Symbol::ANY && symbols.helper(symbol).is_none();
        let all = |index| symbols.iter().filter(is_agent).filter(move |&symbol| called(symbol, index));
        for rule in all(0).flat_map(|a| all(1).filter_map(move |b| Some(book.find(a, b)?.rule))) {
            let source = written.iter().find(|written| written.rule.span == rule.span);
            rules.push(source.cloned().unwrap_or_else(|| rule.into()));
        }
    }
    if rules.is_empty() {
        let mut titles: Vec<String> = written.iter().map(|written| written.rule.title(symbols)).collect();
        titles.dedup();
        let known = alternatives(titles.into_iter());
        return Err(format!("no rule matches `{query}`{known}"));
    }
    Ok(rules)
}
