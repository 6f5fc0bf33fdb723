//! Agents that wait for a name which nothing gave.

use reknit_core::{Span, Symbol, SymbolKind, View};
use reknit_front::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::deadlock::{Leftovers, SHOWN};
use super::history::Ending;
use crate::interpreter::Interpreter;
use crate::interpreter::messages::agent;
use crate::interpreter::names::{Entry, NameId, Place};
use reknit_front::spelling::nearest;

/// Each is compared with all other names, so only so many are looked into.
const SUSPECTS: usize = 100;

/// Why a name was never given.
struct Cause {
    place: Option<(Span, String)>,
    help: String,
}

impl Interpreter {
    fn wire_at(&self, entry: &Entry) -> Option<u64> {
        match self.engine.view(entry.port) {
            View::Open(wire) => Some(wire),
            _ => None,
        }
    }

    pub(super) fn has_open_name(&self) -> bool {
        self.names.entries().any(|entry| self.wire_at(entry).is_some())
    }

    /// The oldest name at the end of one of these wires.
    pub(super) fn name_among(&self, wires: &[u64]) -> Option<&Entry> {
        let wires: FxHashSet<u64> = wires.iter().copied().collect();
        let mut entries = self.names.ids().into_iter().map(|id| self.names.entry(id));
        entries.find(|entry| self.wire_at(entry).is_some_and(|wire| wires.contains(&wire)))
    }

    /// The wires of the names that were printed with nothing in them, and still have nothing.
    pub(super) fn missed_results(&mut self) -> FxHashSet<u64> {
        let asked = std::mem::take(&mut self.history.asked);
        asked.into_iter().filter_map(|id| self.wire_at(self.names.get(id)?)).collect()
    }

    pub(super) fn warn_of_waiting(&mut self, leftovers: &Leftovers, missed: &FxHashSet<u64>) {
        let mut warnings = self.names_that_hold_a_waiter(missed);
        let named: FxHashMap<u64, &Entry> =
            self.names.entries().filter_map(|entry| Some((self.wire_at(entry)?, entry))).collect();
        let mut pairs: Vec<_> =
            leftovers.pairs.iter().filter(|pair| !self.history.reported.contains(&pair.sides)).collect();
        pairs.sort_by_key(|pair| {
            named.get(&pair.wire).map_or((u32::MAX, 0), |name| (name.span.file, name.span.start))
        });
        let is_explained =
            |warnings: &[Diagnostic]| !warnings.is_empty() || !self.history.reported.is_empty();
        for pair in &pairs {
            let warning = match named.get(&pair.wire) {
                Some(name) if warnings.len() < SHOWN => {
                    self.waits_for(pair.agent, name, self.cause(name), &pair.wires)
                }
                // It may only wait for another that is stuck.
                None if pair.giver.is_none() && !is_explained(&warnings) => {
                    self.waits_in_vain(pair.agent, &pair.wires)
                }
                _ => continue,
            };
            warnings.push(warning.with_related(pair.slot, "the rule needs an integer here"));
        }
        self.history.reported.extend(pairs.iter().map(|pair| pair.sides));
        self.history.warnings.extend(warnings);
    }

    /// An agent whose principal port is at a name shows as that name's term. One that was printed is a result.
    fn names_that_hold_a_waiter(&mut self, missed: &FxHashSet<u64>) -> Vec<Diagnostic> {
        let mut suspects: Vec<(NameId, Symbol, bool)> = Vec::new();
        for id in self.names.ids() {
            let entry = self.names.entry(id);
            let View::Agent(symbol) = self.engine.view(entry.port) else { continue };
            if entry.is_printed && self.book.symbols.helper(symbol).is_none() {
                continue;
            }
            if missed.is_empty() && self.is_written_as_a_value(entry, symbol) {
                continue;
            }
            let is_pattern = symbol == Symbol::CONS || self.book.symbols.kind(symbol) == SymbolKind::Tuple;
            if if is_pattern { !missed.is_empty() } else { self.history.flow(&self.book).is_function(symbol) }
            {
                suspects.push((id, symbol, is_pattern));
            }
        }
        let has_effects = self.book.symbols.iter().any(|symbol| self.book.symbols.is_token(symbol));
        let warning = |&(id, symbol, is_pattern): &(NameId, Symbol, bool)| {
            let name = self.names.entry(id);
            let mut wires = self.walk(&[name.port], self.share(suspects.len())).wires;
            wires.sort_unstable();
            let leads_out = wires.chunk_by(u64::eq).any(|ends| ends.len() == 1);
            // A tuple or a list is more often a result with a hole than a pattern that lacks its input.
            let is_awaited =
                if is_pattern { wires.iter().any(|wire| missed.contains(wire)) } else { leads_out };
            // Where no wire leads out, only an effect can be lost.
            let may_act = !is_pattern && has_effects && !self.is_written_as_a_value(name, symbol);
            let cause = (is_awaited || may_act).then(|| self.cause(name))?;
            (cause.is_some() || (is_awaited && !is_pattern))
                .then(|| self.waits_for(symbol, name, cause, &wires))
        };
        suspects.iter().take(SUSPECTS).filter_map(warning).take(SHOWN).collect()
    }

    /// Where wires have no direction, as with `App >< Lam`, a constructor may count as a function. The text tells.
    fn is_written_as_a_value(&self, name: &Entry, head: Symbol) -> bool {
        let mut rules = self.book.partners(head).iter().filter_map(|&other| self.book.written(head, other));
        self.book.symbols.is_capital(head)
            && !self.book.partners(head).is_empty()
            && !head.is_builtin()
            && (name.place == Place::LeftOfLink || rules.all(|rule| rule.sides[0].symbol != head))
    }

    fn waits_for(&self, waiter: Symbol, name: &Entry, cause: Option<Cause>, wires: &[u64]) -> Diagnostic {
        let (waiter, text) = (agent(&self.book.symbols, waiter), &name.text);
        let mut warning =
            Diagnostic::warning(name.span, format!("{waiter} waits for `{text}`, which nothing gives"))
                .with_label("no net gives this name a value");
        let others: Vec<u64> =
            wires.iter().copied().filter(|&wire| Some(wire) != self.wire_at(name)).collect();
        if let Some(result) = self.name_among(&others) {
            warning = warning.with_related(result.span, format!("so `{}` stays empty", result.text));
        }
        let Some(Cause { place, help }) = cause else {
            return warning.with_help(format!("give it one, as in `{text} ~ ...;`"));
        };
        warning.related.extend(place);
        warning.with_help(help)
    }

    fn waits_in_vain(&self, waiter: Symbol, wires: &[u64]) -> Diagnostic {
        let symbols = &self.book.symbols;
        let wish = if symbols.ruleless(waiter).is_some() { "a part of its input" } else { "an integer" };
        let message = format!("{} waits for {wish} that nothing gives", agent(symbols, waiter));
        let place = self.name_among(wires).map(|name| name.span).or(self.history.agent(waiter));
        Diagnostic::warning(place.unwrap_or(self.history.last_span()), message)
            .with_help("the other end of its wire is no result; look for two inputs that share a name")
    }

    fn cause(&self, name: &Entry) -> Option<Cause> {
        let text = &*name.text;
        if let Some(Ending::UsedUp(place)) = self.history.ending(text) {
            return Some(Cause {
                place: Some((place, format!("this used up the earlier `{text}`"))),
                help: format!(
                    "a value serves one net; to use it twice, copy it first: `Dup({text}1, {text}2) ~ {text};`"
                ),
            });
        }
        if let Some(constructor) = self.constructor_like(text) {
            let help = format!("a word in lower case is a name, not an agent: did you mean `{constructor}`?");
            return Some(Cause { place: None, help });
        }
        let is_function = |&symbol: &Symbol| !self.book.partners(symbol).is_empty();
        if self.book.symbols.with_name(text).iter().any(is_function) {
            let help = format!("`{text}` alone is a name; to pass the function, write `%{text}`");
            return Some(Cause { place: None, help });
        }
        let givers = self.names.entries().filter(|other| other.text != name.text && !other.is_printed);
        let other = self.names.entry(self.names.find(nearest(text, givers.map(|other| &*other.text))?)?);
        let place = Some((other.span, format!("nothing takes `{}`", other.text)));
        Some(Cause { place, help: format!("did you mean `{}`?", other.text) })
    }

    /// The agent without ports that a name would be with capitals.
    fn constructor_like(&self, name: &str) -> Option<&str> {
        let symbols = &self.book.symbols;
        let is_like = |&symbol: &Symbol| {
            let word = symbols.name(symbol);
            symbols.arity(symbol) == 0
                && word.starts_with(char::is_uppercase)
                && word.eq_ignore_ascii_case(name)
        };
        let found = symbols.iter().find(is_like).or((name == "nil").then_some(Symbol::NIL))?;
        Some(symbols.name(found))
    }
}
