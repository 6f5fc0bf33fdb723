//! What was typed, for the commands that look at a program.

use std::sync::Arc;

use reknit_analysis::explain::listed;
use reknit_core::RuleBook;
use reknit_front::{Action, Front, Program, Statement};

#[derive(Default)]
pub struct Typed {
    rules: Vec<Statement>,
    last_net: Option<Statement>,
    borrowed_name: Option<Box<str>>,
}

impl Typed {
    pub fn note(&mut self, statement: &Statement, is_live: impl Fn(&str) -> bool) {
        match &statement.action {
            Action::Rule { .. } => self.rules.push(statement.clone()),
            Action::Net { free, .. } => {
                self.borrowed_name = free.iter().map(|name| &name.text).find(|name| is_live(name)).cloned();
                self.last_net = Some(statement.clone());
            }
            _ => {}
        }
    }

    /// A name by which the last net was joined to an earlier one.
    pub fn borrowed_name(&self) -> Option<&str> {
        self.borrowed_name.as_deref()
    }

    /// The rules in force, as they were written.
    pub fn listing(&self, book: &RuleBook, front: &Front) -> String {
        let front = self.program(book, front).front;
        let listing: String = listed(&front)
            .iter()
            .flat_map(|written| [front.sources().text(written.rule.span), "\n"])
            .collect();
        if listing.is_empty() { "(no rules yet)\n".to_owned() } else { listing }
    }

    /// The rules in force and then the last net.
    pub fn program(&self, book: &RuleBook, front: &Front) -> Program {
        let statements = self.in_force(book).chain(&self.last_net).cloned().collect();
        let mut without_rules = RuleBook::default();
        without_rules.symbols = book.symbols.clone();
        let mut front = front.clone();
        front.keep_rules_in_force(book);
        Program {
            book: without_rules,
            statements,
            trees: Vec::new(),
            tests: Vec::new(),
            warnings: Vec::new(),
            front,
        }
    }

    fn in_force(&self, book: &RuleBook) -> impl Iterator<Item = &Statement> {
        self.rules.iter().filter(|statement| match &statement.action {
            Action::Rule { rule, .. } => book
                .written(rule.sides[0].symbol, rule.sides[1].symbol)
                .is_some_and(|current| Arc::ptr_eq(current, rule)),
            _ => false,
        })
    }
}
