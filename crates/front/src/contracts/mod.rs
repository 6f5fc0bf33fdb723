//! `in place f;`: a text is refused unless its contracts are proved.
//!
//! `ledger` notes what each branch takes, makes and calls, and `credits` finds the spare cells that each function needs.
//! `checker` checks that `certificate` against the rules. docs/contracts-internals.md has the argument.

mod agents;
mod certificate;
mod checker;
mod copies;
mod credits;
mod functions;
mod ledger;
mod loans;
mod order;
mod promise;
mod refusal;
mod wiring;

use std::sync::Arc;

use certificate::{Claim, ENDLESS, Traits};
use ledger::Ledger;
pub use promise::{Promise, Reach, promises};
use refusal::Refusal;
use reknit_core::{RuleBook, Span, Symbol, Symbols};
use reknit_syntax::{Diagnostic, ast};

use crate::scope::Known;
use crate::{Action, Statement};

/// The most errors about contracts for one text. Each costs a proof of its own.
const MAX_ERRORS: usize = 20;

/// What a contract allows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Terms {
    /// The new cells for data.
    pub plus: u64,
    /// Whether pending work may grow.
    pub with_stack: bool,
}

impl Terms {
    /// The weakest that a claim bears out, if any.
    fn of(claim: &Claim) -> Option<Terms> {
        let terms = Terms { plus: claim.total(), with_stack: claim.traits.contains(Traits::STACK) };
        (terms.plus != ENDLESS && claim.traits.fault().is_none()).then_some(terms)
    }

    /// The statement for these functions.
    pub fn written(self, functions: &str) -> String {
        let plus = if self.plus > 0 { format!(" plus {}", self.plus) } else { String::new() };
        format!("in place {functions}{plus}{};", if self.with_stack { " with stack" } else { "" })
    }

    fn allow(self, claim: &Claim) -> bool {
        Terms::of(claim)
            .is_some_and(|least| least.plus <= self.plus && (self.with_stack || !least.with_stack))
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
    pub(crate) fn new(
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
    pub fn of(&self, key: &str) -> Option<Terms> {
        let names = |contract: &&Contract| contract.functions.iter().any(|named| *named.key == *key);
        self.stated.iter().find(names).map(|contract| contract.terms)
    }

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
    // All are proved together. One that fails is tried alone, without the function values that the others store.
    let together = credits::solve(&ledger, &Vec::from_iter(roots.iter().map(|&root| ledger.root(root))));
    if checker::holds(&ledger.agents, &together.certificate) {
        goals.retain(|&(contract, _, function)| !contract.terms.allow(together.claim(ledger.root(function))));
    }
    let error = |(contract, index, function): (&Contract, usize, Symbol)| {
        let root = ledger.root(function);
        let solution = credits::solve(&ledger, &[root]);
        if !contract.terms.allow(solution.claim(root)) {
            return Some(
                Refusal { ledger: &ledger, solution: &solution, contract, index, is_standard }.error(root),
            );
        }
        match checker::holds(&ledger.agents, &solution.certificate) {
            true => None,
            false => Some(
                Diagnostic::error(contract.span, "the proof of this contract fails its check")
                    .with_help("this is a fault in Reknit: please report it"),
            ),
        }
    };
    goals.into_iter().filter_map(error).take(MAX_ERRORS).collect()
}
