//! `in place f;`: a text is refused unless its contracts are proved.
//!
//! `ledger` notes what each branch takes, makes and calls, `credits` finds the spare cells that each function needs,
//! and `checker` checks those. docs/contracts-internals.md has the argument.

mod checker;
mod copies;
mod credits;
mod ledger;
mod order;
mod refusal;
mod wiring;

use std::sync::Arc;

use ledger::Ledger;
use refusal::Refusal;
use reknit_core::{RuleBook, Span, Symbol, Symbols};
use reknit_syntax::{Diagnostic, ast};

use crate::scope::Known;
use crate::{Action, Statement};

/// The most errors about contracts for one text. Each costs a proof of its own.
const MAX_ERRORS: usize = 20;

/// What a contract allows.
#[derive(Clone, Copy, Debug)]
struct Terms {
    plus: u64,
    with_stack: bool,
}

impl Terms {
    fn written(self, functions: &str) -> String {
        let plus = if self.plus > 0 { format!(" plus {}", self.plus) } else { String::new() };
        format!("in place {functions}{plus}{};", if self.with_stack { " with stack" } else { "" })
    }

    fn allow(self, shown: &checker::Shown) -> bool {
        shown.blocked.is_none() && shown.cells <= self.plus && (self.with_stack || shown.stack.is_none())
    }
}

/// A function that a contract names. Its rules may come later.
#[derive(Clone, Debug)]
struct Named {
    word: Box<str>,
    key: Box<str>,
    span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Contract {
    functions: Vec<Named>,
    terms: Terms,
    span: Span,
}

impl Contract {
    pub fn new(
        text: &str,
        written: &ast::Contract,
        span: Span,
        known: &Known,
        symbols: &Symbols,
    ) -> Contract {
        let named = |&span: &Span| {
            let word = &text[span.start as usize..span.end as usize];
            Named { word: word.into(), key: known.key(word, None, symbols).into(), span }
        };
        let terms = Terms { plus: written.plus.into(), with_stack: written.with_stack };
        Contract { functions: written.functions.iter().map(named).collect(), terms, span }
    }
}

/// The contracts and the rules of the texts that were accepted. A later rule must keep each contract.
#[derive(Clone, Debug, Default)]
pub(crate) struct Contracts {
    stated: Vec<Contract>,
    /// Without its symbols.
    book: RuleBook,
}

impl Contracts {
    pub fn accept(&mut self, new: Vec<Contract>, statements: &[Statement]) {
        self.stated.extend(new);
        for statement in statements {
            if let Action::Rule { rule, .. } = &statement.action {
                self.book.define(Arc::clone(rule));
            }
        }
    }
}

/// Proves all contracts under the rules at the end of a text, and under those of each net that runs before a rule
/// is replaced.
pub(crate) fn errors(
    known: &Known,
    accepted: &Contracts,
    new: &[Contract],
    statements: &[Statement],
    symbols: &Symbols,
) -> Vec<Diagnostic> {
    let contracts: Vec<&Contract> = accepted.stated.iter().chain(new).collect();
    let has_rules = || statements.iter().any(|statement| matches!(statement.action, Action::Rule { .. }));
    if contracts.is_empty() || (new.is_empty() && !has_rules()) {
        return Vec::new();
    }
    let is_standard = |span: Span| known.modules.is_standard(span.file);
    let (mut book, mut has_run) = (accepted.book.clone(), false);
    book.symbols = known.with_settled_percents(symbols);
    for statement in statements {
        match &statement.action {
            Action::Net { .. } => has_run = true,
            Action::Rule { rule, .. } => {
                if has_run && book.find(rule.sides[0].symbol, rule.sides[1].symbol).is_some() {
                    let errors = prove(&book, &contracts, &is_standard);
                    if !errors.is_empty() {
                        return errors;
                    }
                    has_run = false;
                }
                book.define(Arc::clone(rule));
            }
            _ => {}
        }
    }
    let unknown = contracts
        .iter()
        .flat_map(|contract| &contract.functions)
        .filter(|named| agents(&book, named).next().is_none());
    let unknown = unknown.map(|named| {
        Diagnostic::error(named.span, format!("`{}` has a contract, but no rules", named.word))
            .with_help("name a function of this program; at a prompt, enter its rules first")
    });
    unknown.chain(prove(&book, &contracts, &is_standard)).collect()
}

/// The agents of this name that do something.
fn agents<'a>(book: &'a RuleBook, named: &Named) -> impl Iterator<Item = Symbol> + use<'a> {
    book.symbols.with_name(&named.key).iter().copied().filter(|&symbol| {
        symbol.is_builtin() || book.symbols.primitive(symbol).is_some() || !book.partners(symbol).is_empty()
    })
}

fn prove(book: &RuleBook, contracts: &[&Contract], is_standard: &dyn Fn(Span) -> bool) -> Vec<Diagnostic> {
    let mut goals = Vec::new();
    for &contract in contracts {
        for (index, named) in contract.functions.iter().enumerate() {
            goals.extend(agents(book, named).map(|function| (contract, index, function)));
        }
    }
    let roots: Vec<Symbol> = goals.iter().map(|&(_, _, function)| function).collect();
    let ledger = Ledger::new(book, &roots);
    // All are proved together. One that fails is tried alone, without the function values of the others.
    let together = checker::check(&ledger, &credits::solve(&ledger, &roots)).unwrap_or_default();
    goals.retain(|(contract, _, function)| {
        !together.get(function).is_some_and(|shown| contract.terms.allow(shown))
    });
    let error = |(contract, index, function): (&Contract, usize, Symbol)| {
        let certificate = credits::solve(&ledger, &[function]);
        let refusal = Refusal { ledger: &ledger, certificate: &certificate, contract, index, is_standard };
        match checker::check(&ledger, &certificate).map(|shown| shown[&function]) {
            Some(shown) => (!contract.terms.allow(&shown)).then(|| refusal.error(function, shown)),
            None => Some(
                Diagnostic::error(contract.span, "the proof of this contract fails its check")
                    .with_help("this is a fault in Reknit: please report it"),
            ),
        }
    };
    goals.into_iter().filter_map(error).take(MAX_ERRORS).collect()
}
