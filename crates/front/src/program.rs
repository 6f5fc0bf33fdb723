//! A whole program in one call, for tests and tools.

use std::path::Path;
use std::sync::Arc;

use reknit_core::primitive::key::is_on_keys;
use reknit_core::{Expr, Mark, Net, Rule, RuleBook};
use reknit_syntax::Diagnostic;

use crate::tree::Tree;
use crate::{Action, Checked, Front, Statement, Test};

/// A program without errors.
#[derive(Clone, Debug)]
pub struct Program {
    /// Its symbols, and no rules yet: running the statements defines them.
    pub book: RuleBook,
    /// In the order in which they run.
    pub statements: Vec<Statement>,
    /// Each statement as it is written, those of modules too, in the order in which they are read.
    pub trees: Vec<Tree>,
    /// They are no part of a run.
    pub tests: Vec<Test>,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// Holds the sources. The main text is file 0.
    pub front: Front,
}

/// Checks a text, which messages call `input`. The error is the rendered report.
pub fn compile(text: &str) -> Result<Program, String> {
    let (mut front, mut book) = (Front::default(), RuleBook::default());
    let checked = front.load_text("input", text, &mut book.symbols);
    Program::new(front, book, checked)
}

/// Checks a file. The error is the rendered report.
pub fn compile_file(path: &Path) -> Result<Program, String> {
    let (mut front, mut book) = (Front::default(), RuleBook::default());
    let checked = front
        .load_file(path, &mut book.symbols)
        .map_err(|error| format!("cannot read {}: {error}", path.display()))?;
    Program::new(front, book, checked)
}

impl Program {
    /// Whether all its numbers are integers: it has no float, and no primitive that could make one.
    pub fn has_only_integers(&self) -> bool {
        let has_floats = |statement: &Statement| match &statement.action {
            Action::Rule { rule, .. } => {
                let mut found = rule.slots().any(|slot| slot.mark == Mark::Float)
                    || rule.branches.iter().any(Net::has_float);
                rule.decision.clone().each_leaf(&mut |leaf| found |= matches!(leaf, Expr::Float(_)));
                found
            }
            Action::Net { net, .. } => net.has_float(),
            _ => false,
        };
        let symbols = &self.book.symbols;
        symbols.iter().all(|symbol| symbols.primitive(symbol).is_none_or(is_on_keys))
            && !self.statements.iter().any(has_floats)
    }

    fn new(front: Front, book: RuleBook, checked: Checked) -> Result<Program, String> {
        if checked.has_errors() {
            return Err(front.sources().render_all(&checked.diagnostics, false));
        }
        Ok(Program::of(front, book, checked))
    }

    /// What a front end has made of one text. Any errors are among its warnings, and then it has no statements.
    pub fn of(front: Front, book: RuleBook, checked: Checked) -> Program {
        let Checked { statements, trees, tests, diagnostics: warnings, .. } = checked;
        Program { book, statements, trees, tests, warnings, front }
    }

    /// What the checker of types reads.
    pub fn subject(&self) -> crate::Subject<'_> {
        self.front.subject(&self.book.symbols, &self.trees, &self.statements)
    }

    /// Every rule that is defined, in order: with those of helpers, and those that a later one replaces.
    pub fn rules(&self) -> impl Iterator<Item = &Arc<Rule>> {
        self.statements.iter().filter_map(|statement| match &statement.action {
            Action::Rule { rule, .. } => Some(rule),
            _ => None,
        })
    }

    /// The book as it is after the last statement.
    pub fn final_book(&self) -> RuleBook {
        let mut book = self.book.clone();
        self.rules().for_each(|rule| book.define(Arc::clone(rule)));
        book
    }
}
