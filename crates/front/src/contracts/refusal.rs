//! The error for a contract that is not proved.

use reknit_core::{Span, Symbol};
use reknit_syntax::Diagnostic;

use super::checker::{Frame, Shown};
use super::credits::{Certificate, ENDLESS};
use super::ledger::{APPLIED, Cell, Ledger};
use super::{Contract, Terms};

pub(super) struct Refusal<'a> {
    pub ledger: &'a Ledger<'a>,
    pub certificate: &'a Certificate,
    pub contract: &'a Contract,
    /// The number of the function among the contract's.
    pub index: usize,
    pub is_standard: &'a dyn Fn(Span) -> bool,
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Refusal<'_> {
    pub fn error(&self, function: Symbol, shown: Shown) -> Diagnostic {
        if let Some(obstacle) =
            shown.blocked.and_then(|symbol| self.ledger.functions[&symbol].obstacle.as_ref())
        {
            let span =
                shown.blocked.filter(|_| obstacle.span == Span::NONE).and_then(|symbol| self.call_of(symbol));
            return self.at(span.unwrap_or(obstacle.span), &obstacle.reason, "").with_help(obstacle.help);
        }
        let error = match shown.stack {
            Some(frame) if shown.cells <= self.contract.terms.plus => self.without_stack(frame),
            _ => self.without_cell(function),
        };
        if shown.cells == ENDLESS {
            return error.with_help("no contract holds, since each round may take a new cell: build it in one that a pattern takes apart");
        }
        let weakest = Terms { plus: shown.cells, with_stack: shown.stack.is_some() };
        let words = || self.contract.functions.iter().map(|function| &*function.word);
        let own = weakest.written(words().nth(self.index).unwrap_or_default());
        let others: Vec<&str> =
            words().enumerate().filter(|&(index, _)| index != self.index).map(|(_, word)| word).collect();
        let mend = match others.is_empty() {
            true => own.clone(),
            false => format!("{}\n{own}", self.contract.terms.written(&others.join(", "))),
        };
        error.with_help(format!("this contract holds: `{own}`")).with_mend(self.contract.span, mend)
    }

    /// An error at a place in the user's own text.
    fn at(&self, span: Span, reason: &str, label: &str) -> Diagnostic {
        let function = &self.contract.functions[self.index];
        let message = format!("the contract of `{}` is not proved: {reason}", function.word);
        match span {
            Span::NONE => Diagnostic::error(function.span, message).with_label(label),
            _ if (self.is_standard)(span) => Diagnostic::error(function.span, message)
                .with_related(span, if label.is_empty() { "here" } else { label }),
            _ => Diagnostic::error(span, message)
                .with_label(label)
                .with_related(function.span, "the contract is stated here"),
        }
    }

    fn name(&self, symbol: Symbol) -> String {
        self.ledger.agents.book.symbols.full_name(symbol).into_owned()
    }

    fn call_of(&self, callee: Symbol) -> Option<Span> {
        let mut branches =
            self.certificate.reached.iter().flat_map(|symbol| &self.ledger.functions[symbol].branches);
        branches
            .find_map(|branch| Some(branch.wiring.span(branch.calls.iter().find(|call| call.0 == callee)?.1)))
    }

    fn without_stack(&self, Frame { branch, call, pending }: Frame) -> Diagnostic {
        let wiring = &branch.wiring;
        if call == pending {
            return self.at(wiring.span(call), "a function value may call itself, which needs a stack", "");
        }
        let reason = format!("the call of `{}` needs a stack", self.name(wiring.symbol(call)));
        let error = self.at(wiring.span(call), &reason, "this is not the last work of its rule");
        match wiring.span(pending) {
            Span::NONE => error,
            span => error.with_related(span, "this may be left for later"),
        }
    }

    fn without_cell(&self, function: Symbol) -> Diagnostic {
        let needs = self.certificate.claims[&function].needs.iter();
        let size = needs.max_by_key(|&(_, &need)| need).map_or(0, |(&size, _)| size);
        let Some((cell, at_hand)) = self.homeless(function, size) else {
            return self.at(Span::NONE, "it needs new cells", "");
        };
        let sized =
            |cell: &Cell| format!("`{}` ({})", self.name(cell.symbol), counted(cell.size as u64, "word"));
        let mut cells: Vec<String> = at_hand.iter().map(sized).collect();
        cells.sort();
        cells.dedup();
        let label = match cells.is_empty() {
            true => "no pattern has left a cell for this".to_owned(),
            false => format!("the cells at hand are of another size, or taken: {}", cells.join(", ")),
        };
        self.at(cell.span, &format!("{} has no cell", sized(&cell)), &label)
    }

    /// Follows a need to a node that no freed cell pays for. With it come the cells that were freed on the way.
    fn homeless(&self, mut symbol: Symbol, size: usize) -> Option<(Cell, Vec<Cell>)> {
        let (claims, mut at_hand) = (&self.certificate.claims, Vec::new());
        let mut spare = if claims[&symbol].needs.len() == 1 { self.contract.terms.plus } else { 0 };
        spare *= u64::from(claims[&symbol].need(size) != ENDLESS);
        for _ in 0..4 * claims.len() {
            let cause = *claims[&symbol].causes.get(&size)?;
            if symbol == APPLIED {
                symbol = self.certificate.values[cause];
                continue;
            }
            let branch = &self.ledger.functions[&symbol].branches[cause];
            at_hand.extend(branch.taken);
            spare += u64::from(branch.taken.is_some_and(|cell| cell.size == size));
            for cell in branch.made.iter().filter(|cell| cell.size == size) {
                let Some(left) = spare.checked_sub(1) else { return Some((*cell, at_hand)) };
                spare = left;
            }
            let mut callees: Vec<(u64, Symbol)> =
                branch.calls.iter().map(|&(callee, _)| (claims[&callee].need(size), callee)).collect();
            callees.sort_unstable_by_key(|&(need, callee)| (need, claims[&callee].rank));
            let lacks =
                |&(need, _): &(u64, Symbol)| spare.checked_sub(need).map(|left| spare = left).is_none();
            symbol = callees.into_iter().find(lacks)?.1;
        }
        None
    }
}
