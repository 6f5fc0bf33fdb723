//! `%f(k)`: an agent that holds `k`, with one rule that applies it.

use reknit_core::{Rule, Span, Symbol, Symbols};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::known::{Known, STAND_IN, functions};
use super::words::{Words, ports};
use crate::helpers::closure_rule;

/// A closure that has no rule yet, since that depends on the ports of a function that may come later.
#[derive(Clone, Debug)]
struct Closure {
    symbol: Symbol,
    /// The key of its function.
    function: Box<str>,
    span: Span,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Unsettled {
    by_function: FxHashMap<Box<str>, Vec<Closure>>,
    /// The symbols that have been looked at. Only a later one, a closure or its function, can settle any.
    seen: usize,
}

impl Words<'_> {
    pub fn closure(&mut self, name: Span, held: usize, span: Span) -> Symbol {
        let (Some(function), before) = (self.key(name, None), self.symbols.count()) else { return STAND_IN };
        let Some(symbol) = self.intern(span, held, |_, symbols| symbols.named(&format!("%{function}"), held))
        else {
            return STAND_IN;
        };
        if symbol.index() >= before {
            self.symbols.show_as(symbol, &format!("%{}", self.known.shown(&function)));
            let waiting = self.known.closures.by_function.entry((*function).into()).or_default();
            waiting.push(Closure { symbol, function: function.into(), span });
        }
        symbol
    }
}

impl Known {
    /// The rules of the closures whose functions are known by now.
    pub fn closure_rules(&mut self, symbols: &mut Symbols) -> Vec<Rule> {
        let (mut rules, Unsettled { by_function, seen }) = (Vec::new(), &mut self.closures);
        for new in
            (std::mem::replace(seen, symbols.count())..symbols.count()).map(|index| Symbol(index as u32))
        {
            let Some((key, mut waiting)) = by_function.remove_entry(symbols.key(new).trim_start_matches('%'))
            else {
                continue;
            };
            waiting.retain(|closure| {
                let is_wider = |&function: &Symbol| symbols.arity(function) > symbols.arity(closure.symbol);
                let function = functions(symbols, &key).filter(is_wider).last();
                let rule = function
                    .and_then(|function| closure_rule(closure.symbol, function, closure.span, symbols));
                rule.map(|rule| rules.push(rule)).is_none()
            });
            by_function.extend((!waiting.is_empty()).then_some((key, waiting)));
        }
        rules.sort_by_key(|rule| rule.sides[0].symbol);
        rules
    }

    /// Speaks of the closures from `first_new` on that are still without a rule.
    pub fn unsettled_closures(&self, first_new: usize, symbols: &Symbols) -> Vec<Diagnostic> {
        let judge = |closure: &Closure| {
            let (name, held) = (&symbols.name(closure.symbol)[1..], symbols.arity(closure.symbol));
            match functions(symbols, &closure.function).last() {
                Some(function) => {
                    let has = ports(symbols.arity(function));
                    Diagnostic::error(
                        closure.span,
                        format!("`{name}` has {has}, so a closure cannot fill in {held}"),
                    )
                    .with_help("the first port is the result, and the last argument comes when it is applied")
                }
                None => Diagnostic::warning(closure.span, format!("`%{name}` names no agent that has ports"))
                    .with_help(format!("define a rule for `{name}` before it is applied")),
            }
        };
        let all = self.closures.by_function.values().flatten();
        let mut new: Vec<&Closure> = all.filter(|closure| closure.symbol.index() >= first_new).collect();
        new.sort_by_key(|closure| closure.symbol);
        new.into_iter().map(judge).collect()
    }
}
