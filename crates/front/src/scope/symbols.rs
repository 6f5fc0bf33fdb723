//! The symbols and the constants that words stand for.

use reknit_core::{MAX_PORTS, MAX_SYMBOLS, Number, Span, Symbol, Symbols, TooManySymbols};
use reknit_syntax::Diagnostic;

use super::known::{Constant, Known, STAND_IN, functions};
use super::words::{Words, ports};

impl Words<'_> {
    pub fn constant(&self, name: Span) -> Option<Constant> {
        self.known.constants.get(&*self.known.key(self.text(name), Some(0), self.symbols)).copied()
    }

    pub fn define_constant(&mut self, span: Span, value: Number) {
        let name = self.text(span);
        if self.redefines_import(span) {
            return;
        }
        match self.constant(span) {
            None => {
                let key: Box<str> = self.known.key(name, Some(0), self.symbols).into();
                self.known.constants.insert(key.clone(), Constant { value, span });
                self.known.modules.note_word(&key);
                self.known.new_constants.push(key);
            }
            Some(first) if first.value == value || first.span == Span::NONE => {}
            Some(first) => self.report(
                Diagnostic::warning(span, format!("the constant `{name}` stays {}", first.value))
                    .with_label("this definition is ignored")
                    .with_related(first.span, "it is defined here")
                    .with_help("a constant cannot change: choose another name"),
            ),
        }
    }

    pub fn named(&mut self, span: Span, arity: usize) -> Symbol {
        let Some(key) = self.key(span, Some(arity)) else { return STAND_IN };
        let Some(symbol) = self.intern(span, arity, |known, symbols| known.symbol(&key, arity, symbols))
        else {
            return STAND_IN;
        };
        if !symbol.is_builtin() && self.known.place(symbol) == Span::NONE {
            self.compare_arities(span, &key, arity);
            self.known.places.resize(self.symbols.count(), Span::NONE);
            self.known.places[symbol.index()] = span;
        }
        symbol
    }

    /// What `named` would answer, where it would have nothing to note or to report.
    pub fn seen_before(&self, name: &str, arity: usize) -> Option<Symbol> {
        let name = &*self.known.key(name, Some(arity), self.symbols);
        let symbol = self.symbols.find(name, arity)?;
        let is_constant = arity == 0 && self.known.constants.contains_key(name);
        (!is_constant && self.known.place(symbol) != Span::NONE).then_some(symbol)
    }

    fn compare_arities(&mut self, span: Span, key: &str, arity: usize) {
        let name = self.text(span);
        let is_written = |&&other: &&Symbol| other.is_builtin() || self.known.place(other) != Span::NONE;
        let Some(&other) = self.symbols.with_name(key).iter().find(is_written) else { return };
        let (here, there) = (ports(arity), ports(self.symbols.arity(other)));
        let elsewhere = if other.is_builtin() { "as a built-in agent" } else { "earlier" };
        let warning = Diagnostic::warning(span, format!("`{name}` has {here} here, but {there} {elsewhere}"))
            .with_label(here)
            .with_related(self.known.place(other), there)
            .with_help(
                "with two arities these are two symbols that share no rule; if you mean that, rename one",
            );
        self.report(warning);
    }

    pub fn tuple(&mut self, span: Span, width: usize) -> Symbol {
        match width {
            2 => Symbol::PAIR,
            _ => self.intern(span, width, |_, symbols| symbols.tuple(width)).unwrap_or(STAND_IN),
        }
    }

    /// `%name`, for the newest agent of that name, or else for the first one to come.
    pub fn percent(&mut self, span: Span) -> Symbol {
        let (name, before) = (self.text(span), self.symbols.count());
        let Some(key) = self.key(span, None) else { return STAND_IN };
        let (count, newest) = (functions(self.symbols, &key).count(), functions(self.symbols, &key).last());
        let intern = |known: &Known, symbols: &mut Symbols| {
            let function = newest.map_or_else(|| known.symbol(&key, 0, symbols), Ok)?;
            symbols.percent(function)
        };
        let Some(percent) = self.intern(span, 0, intern) else { return STAND_IN };
        let is_new = percent.index() >= before;
        match newest {
            None if is_new => self.known.early_percents.push((percent, span)),
            Some(function) if is_new && count > 1 => {
                let taken = ports(self.symbols.arity(function));
                let message =
                    format!("`{name}` has several arities; `%{name}` takes the newest, with {taken}");
                self.warn(span, message, "give each of these agents its own name");
            }
            _ => {}
        }
        percent
    }

    pub fn intern(
        &mut self,
        span: Span,
        arity: usize,
        add: impl FnOnce(&Known, &mut Symbols) -> Result<Symbol, TooManySymbols>,
    ) -> Option<Symbol> {
        if arity > MAX_PORTS {
            let message = format!("this agent has {arity} ports, and the most is {MAX_PORTS}");
            self.error(span, message, "hold the values in a list, or in nested tuples");
            return None;
        }
        let symbol = add(self.known, self.symbols).ok();
        if symbol.is_none() && !std::mem::replace(&mut self.known.table_is_full, true) {
            let message = format!("the program has more than {MAX_SYMBOLS} symbols");
            self.error(span, message, "tell agents apart by an integer, as in `Item(7)`, not by their names");
        }
        symbol
    }
}
