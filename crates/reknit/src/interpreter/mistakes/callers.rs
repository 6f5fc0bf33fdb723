//! The user's call behind a fault of a standard or a built-in function.
//!
//! A run keeps no record of its calls. Often only one place can lead to the fault. If several can, the last nets are
//! run again on the reference engine, for a moment and without any effect.

use std::fmt::Write;
use std::sync::Arc;

use reknit_core::primitive::{Muted, Work};
use reknit_core::{Called, Fault, Options, Origin, Rule, RuleBook, Span, Stop, Symbol, SymbolKind, Symbols};
use reknit_front::{Diagnostic, Sources};
use reknit_reference::ReferenceEngine;
use rustc_hash::{FxHashMap, FxHashSet};

use super::makers::{agents, rules_that_can_run};
use crate::interpreter::messages::{WHILE_REDUCING, rank, written};
use crate::interpreter::{Event, Interpreter};

/// The interactions and the bytes that a second run may take.
const REPLAYED: (u64, u64) = (1_000_000, 64 << 20);
/// The most places that are shown, if it is not known which has made the call.
const SUSPECTS: usize = 3;

fn name(symbols: &Symbols, call: &Called) -> String {
    format!("`{}`", symbols.full_name(call.symbol).trim_start_matches('%'))
}

fn owner(book: &RuleBook, call: &Called) -> String {
    let symbols = &book.symbols;
    match &call.rule {
        Some(rule) if symbols.helper(rule.sides[0].symbol).is_none_or(|helper| helper.pair.is_some()) => {
            format!("the rule `{}`", book.as_written(rule).title(symbols))
        }
        Some(_) => "an expression".to_owned(),
        None => "a net".to_owned(),
    }
}

/// Whether the user has written it. That of `%f(k)` has its place, and only hands on.
fn is_users(symbols: &Symbols, rule: &Rule) -> bool {
    let first = rule.sides[0].symbol;
    rule.origin != Origin::Builtin && symbols.is_users(rule.span) && !symbols.key(first).starts_with('%')
}

impl Interpreter {
    /// The lines of `--backtrace` after a fault, or nothing.
    pub fn backtrace(&self, sources: &Sources) -> String {
        let (symbols, mut text) = (&self.book.symbols, String::new());
        for call in self.engine.backtrace() {
            let Some(place) = sources.locate(call.span) else { continue };
            _ = writeln!(text, "  {} at {place}, in {}", name(symbols, &call), owner(&self.book, &call));
        }
        if text.is_empty() { text } else { format!("the calls that led there, innermost first:\n{text}") }
    }

    /// Moves an error that has no place of the user's but the net to the call that leads to it.
    pub(super) fn with_caller(&self, fault: &Fault, mut error: Diagnostic) -> Diagnostic {
        let (book, symbols, net) = (&self.book, &self.book.symbols, self.history.last_span());
        let failed = match *fault {
            Fault::NoRule(a, b) => {
                let helper = [a, b].into_iter().find(|&side| symbols.helper(side).is_some());
                helper.unwrap_or(if rank(book, a) <= rank(book, b) { a } else { b })
            }
            Fault::NotAnInteger { ref rule, .. } | Fault::Arithmetic { rule: Some(ref rule), .. } => {
                if is_users(symbols, rule) {
                    return error;
                }
                rule.sides[0].symbol
            }
            Fault::Primitive { symbol, .. } => symbol,
            _ => return error,
        };
        let (inner, suspects) = (written(symbols, failed), self.suspects(failed));
        let mut rules = book.partners(inner).iter().filter_map(|&other| book.written(inner, other));
        let is_foreign = inner.is_builtin() && symbols.kind(inner) == SymbolKind::Named
            || symbols.primitive(inner).is_some()
            || rules.any(|rule| !symbols.is_users(rule.span));
        // The makers of the user's own function are shown already, unless there are too many.
        let is_placed = error.span != net || !error.related.is_empty();
        if symbols.helper(failed).map_or(!is_foreign, |helper| symbols.is_users(helper.span)) && is_placed {
            return error;
        }
        let known = self.engine.backtrace().into_iter().next().or_else(|| match &suspects[..] {
            [only] => Some(only.clone()),
            _ => self.replay(fault),
        });
        let Some(first) = known.as_ref().or(suspects.first()) else { return error };
        let (inner, called) = (format!("`{}`", symbols.full_name(inner)), name(symbols, first));
        let has_one_name = known.is_some() || suspects.iter().all(|other| name(symbols, other) == called);
        if has_one_name && matches!(fault, Fault::Primitive { .. }) && error.message.starts_with(&inner) {
            error.message.replace_range(..inner.len(), &called);
        }
        let places: Vec<Span> = known.iter().chain(&suspects).map(|call| call.span).collect();
        error.related.retain(|(span, _)| symbols.is_users(*span) && *span != net && !places.contains(span));
        match known {
            Some(Called { rule: None, span, .. }) if span.file == net.file && span.start >= net.start => {
                Diagnostic { span: net, label: WHILE_REDUCING.to_owned(), ..error }
            }
            Some(call) => {
                let label = format!("{} calls {called} here", owner(&self.book, &call));
                Diagnostic { span: call.span, label, ..error }.with_related(net, WHILE_REDUCING)
            }
            None => {
                let label = |call| {
                    format!("it may be this call of {}, in {}", name(symbols, call), owner(&self.book, call))
                };
                error.related.extend(suspects.iter().take(SUSPECTS).map(|call| (call.span, label(call))));
                let advice =
                    error.help.iter().map(String::as_str).chain(["`--backtrace` finds the very call"]);
                let help = advice.collect::<Vec<_>>().join("; ");
                Diagnostic { span: net, label: WHILE_REDUCING.to_owned(), ..error }.with_help(help)
            }
        }
    }

    /// The user's calls that can lead to an agent of this symbol through rules that are not the user's.
    fn suspects(&self, failed: Symbol) -> Vec<Called> {
        let symbols = &self.book.symbols;
        let function = |symbol| match symbols.kind(symbol) {
            SymbolKind::Percent(function) => function,
            _ => written(symbols, symbol),
        };
        let (own, foreign): (Vec<&Rule>, Vec<&Rule>) = rules_that_can_run(&self.book, &self.history)
            .into_iter()
            .partition(|rule| is_users(symbols, rule));
        let mut callers: FxHashMap<Symbol, Vec<Symbol>> = FxHashMap::default();
        for rule in foreign {
            let caller = function(rule.sides[0].symbol);
            agents(rule).for_each(|node| callers.entry(function(node.symbol)).or_default().push(caller));
        }
        let (mut leading, mut pending) = (FxHashSet::default(), vec![function(failed)]);
        while let Some(symbol) = pending.pop() {
            if leading.insert(symbol) {
                pending.extend(callers.get(&symbol).into_iter().flatten());
            }
        }
        let leads = |symbol| symbols.helper(symbol).is_none() && leading.contains(&function(symbol));
        let in_rules = own.into_iter().flat_map(|rule| {
            let holder = Arc::new(rule.clone());
            let calls = agents(rule).filter(|node| leads(node.symbol));
            calls.map(move |node| Called {
                symbol: node.symbol,
                span: node.span,
                rule: Some(Arc::clone(&holder)),
            })
        });
        let in_nets = symbols.iter().filter(|&symbol| leads(symbol));
        let in_nets = in_nets
            .filter_map(|symbol| Some(Called { symbol, span: self.history.agent(symbol)?, rule: None }));
        let mut seen = FxHashSet::default();
        in_rules.chain(in_nets).filter(|call| symbols.is_users(call.span) && seen.insert(call.span)).collect()
    }

    /// The innermost call, if a second run soon ends in the same fault and has needed nothing from outside.
    fn replay(&self, fault: &Fault) -> Option<Called> {
        let symbols = &self.book.symbols;
        let mut primitives = symbols.iter().filter_map(|symbol| symbols.primitive(symbol));
        let has_arguments = self.outside.as_ref().is_some_and(|outside| !outside.arguments().is_empty());
        if has_arguments || primitives.any(|primitive| matches!(primitive.work, Work::Host(_))) {
            return None;
        }
        let options = Options { keeps_calls: true, max_memory: Some(REPLAYED.1), ..self.options.clone() };
        let mut again =
            Interpreter::new(Box::new(ReferenceEngine::new(options.clone())), &options, self.book.clone());
        let muted = Arc::new(Muted::default());
        again.budget = Some(REPLAYED.0);
        again.outside = Some(muted.clone());
        let events = self
            .history
            .script
            .iter()
            .map(|statement| again.execute(statement.clone(), &mut std::io::sink()));
        let Ok(Event::Reduced(last)) = events.reduce(|_, later| later)? else { return None };
        let is_same = matches!(last.stop, Some(Stop::Fault(found)) if found == *fault);
        again.engine.backtrace().into_iter().next().filter(|_| is_same && !muted.was_asked())
    }
}
