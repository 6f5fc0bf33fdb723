//! The error for a contract that is not proved.

use reknit_core::{Span, Symbol};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use super::certificate::{APPLIED, ENDLESS, Id, Traits};
use super::credits::Solution;
use super::functions::Cell;
use super::ledger::{Instance, Ledger};
use super::order::Frame;
use super::{Contract, Terms};

pub(super) struct Refusal<'a> {
    pub ledger: &'a Ledger<'a>,
    /// For this function alone.
    pub solution: &'a Solution,
    pub contract: &'a Contract,
    /// The number of the function among the contract's.
    pub index: usize,
    pub is_standard: &'a dyn Fn(Span) -> bool,
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

impl Refusal<'_> {
    pub fn error(&self, root: Id) -> Diagnostic {
        let claim = self.solution.claim(root);
        if let Some(fault) = claim.traits.fault() {
            return self.fault(root, fault);
        }
        let frame = |id: Id| {
            self.ledger.frame(id, &|callee| self.solution.claim(callee).rank == self.solution.claim(id).rank)
        };
        let error = match self.called(root).into_iter().find_map(frame) {
            Some(frame) if claim.total() <= self.contract.terms.plus => self.without_stack(frame),
            _ => self.without_cell(root),
        };
        let Some(weakest) = Terms::of(claim) else {
            return error.with_help("no contract holds, since each round may take a new cell: build it in one that a pattern takes apart");
        };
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

    /// The instances that a call of the root may come to, nearest first.
    fn called(&self, root: Id) -> Vec<Id> {
        let (mut found, mut seen, mut next) = (vec![root], FxHashSet::from_iter([root]), 0);
        while let Some(&id) = found.get(next) {
            let calls =
                self.ledger.instances[id].entries.iter().flat_map(|entry| &entry.calls).map(|call| call.0);
            let values = self.solution.certificate.escaped.values().copied().take_while(|_| id == APPLIED);
            found.extend(calls.chain(values).filter(|&callee| seen.insert(callee)));
            next += 1;
        }
        found
    }

    fn call_of(&self, callee: Id) -> Option<Span> {
        let mut branches = self.solution.reached.iter().flat_map(|&id| self.ledger.instances[id].branches());
        branches.find_map(|(branch, entry)| {
            Some(branch.wiring.span(entry.calls.iter().find(|call| call.0 == callee)?.1))
        })
    }

    fn fault(&self, root: Id, fault: Traits) -> Diagnostic {
        let called = self.called(root);
        let instances = || called.iter().map(|&id| (id, &self.ledger.instances[id]));
        if let Some((id, obstacle)) =
            instances().find_map(|(id, instance)| Some((id, instance.obstacle.as_ref()?)))
        {
            let call = self.call_of(id).filter(|_| obstacle.span == Span::NONE);
            return self.at(call.unwrap_or(obstacle.span), &obstacle.reason, "").with_help(obstacle.help);
        }
        let place = |(_, instance): (Id, &Instance)| {
            instance.traits.iter().find(|own| own.0.contains(fault)).map(|own| own.1)
        };
        let (reason, help) = match fault {
            Traits::UNARY => (
                "this may apply a function of several arguments to one",
                "pass each function value straight to where it is applied",
            ),
            _ => (
                "this copies an element, which may be data that is changed later",
                "pass it to a port that is marked `int` or `float`, or take it out with `array.replace`",
            ),
        };
        self.at(instances().find_map(place).unwrap_or(Span::NONE), reason, "").with_help(help)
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

    fn without_cell(&self, function: Id) -> Diagnostic {
        let needs = self.solution.claim(function).needs.iter();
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
    fn homeless(&self, mut id: Id, size: usize) -> Option<(Cell, Vec<Cell>)> {
        let (claims, mut at_hand) = (&self.solution.certificate.claims, Vec::new());
        let mut spare = if claims[&id].needs.len() == 1 { self.contract.terms.plus } else { 0 };
        spare *= u64::from(claims[&id].need(size) != ENDLESS);
        for _ in 0..4 * claims.len() {
            let cause = *self.solution.causes.get(&(id, size))?;
            if id == APPLIED {
                id = cause;
                continue;
            }
            let (branch, entry) = self.ledger.instances[id].branches().nth(cause)?;
            at_hand.extend(branch.taken);
            spare += u64::from(branch.taken.is_some_and(|cell| cell.size == size));
            for cell in entry.made.iter().filter(|cell| cell.size == size) {
                let Some(left) = spare.checked_sub(1) else { return Some((*cell, at_hand)) };
                spare = left;
            }
            let mut callees: Vec<(u64, Id)> =
                entry.calls.iter().map(|&(callee, _)| (claims[&callee].need(size), callee)).collect();
            callees.sort_unstable_by_key(|&(need, callee)| (need, claims[&callee].rank));
            let lacks = |&(need, _): &(u64, Id)| spare.checked_sub(need).map(|left| spare = left).is_none();
            id = callees.into_iter().find(lacks)?.1;
        }
        None
    }
}
