//! `%f(k)`: an agent that holds `k`, with one rule that applies it.

use reknit_core::{Decision, Mark, Net, Origin, Pattern, Rule, Slot, Span, Symbol, Symbols, Term};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::known::{Known, STAND_IN, functions};
use super::{Checker, ports};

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

impl Checker<'_> {
    pub(super) fn closure(&mut self, name: Span, held: usize, span: Span) -> Symbol {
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
                let rule = function.and_then(|function| closure.rule(function, symbols));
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

impl Closure {
    /// `%f(k) >< (r, x) => f(r, k) ~ x`. If `f` has more ports, `r` is a tuple of the result and those.
    fn rule(&self, function: Symbol, symbols: &mut Symbols) -> Option<Rule> {
        let (held, span) = (symbols.arity(self.symbol), self.span);
        let (mut net, first) = (Net::default(), Term::Slot(held as u32));
        let mut ports = vec![first];
        let missing = symbols.arity(function) - held;
        if missing > 1 {
            ports = (0..missing).map(|_| net.add_wire("")).collect();
            let tuple = net.add_node(symbols.tuple(missing).ok()?, &ports, None, span);
            net.links.push((tuple, first));
        }
        ports.splice(1..1, (0..held as u32).map(Term::Slot));
        let call = net.add_node(function, &ports, None, span);
        net.links.push((call, Term::Slot(held as u32 + 1)));
        let slot = |name: String| Slot { name: name.into(), mark: Mark::None, span };
        let sides = [
            Pattern {
                symbol: self.symbol,
                slots: (1..=held).map(|port| slot(format!("k{port}"))).collect(),
                span,
            },
            Pattern { symbol: Symbol::PAIR, slots: vec![slot("r".into()), slot("x".into())], span },
        ];
        Some(Rule { sides, decision: Decision::Branch(0), branches: vec![net], origin: Origin::User, span })
    }
}
