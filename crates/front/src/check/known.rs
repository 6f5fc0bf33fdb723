//! What outlives a statement: constants, symbols, rules and modules.

use reknit_core::{
    MAX_PORTS, MAX_SYMBOLS, Number, Span, Symbol, SymbolKind, Symbols, TooManySymbols, WrittenRule,
};
use reknit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::Unsettled;
use super::modules::Modules;
use super::scope::Scope;
use super::{Checker, ports};
use crate::contracts::Contracts;
use crate::matching::Definitions;

/// Takes the place of a symbol that is refused.
pub(super) const STAND_IN: Symbol = Symbol::ERASER;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Constant {
    pub value: Number,
    /// [`Span::NONE`] for one from the command line.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Known {
    pub constants: FxHashMap<Box<str>, Constant>,
    /// By symbol, where it is first written; [`Span::NONE`] if nowhere.
    places: Vec<Span>,
    /// Each `%f` whose `f` is not known yet. Until it is, it stands for an `f` without ports.
    early_percents: Vec<(Symbol, Span)>,
    pub(super) closures: Unsettled,
    pub definitions: Definitions,
    pub contracts: Contracts,
    pub modules: Modules,
    pub scope: Scope,
    /// By word, what a line of an expansion says that its agents print as.
    pub print_names: FxHashMap<Box<str>, Box<str>>,
    /// The names that a net has left in the interface, now or before.
    pub(super) names: FxHashSet<Box<str>>,
    /// The first form that Inpla lacks in each statement that has one, with what it is called.
    pub shorthand: Vec<(Span, &'static str)>,
    /// Every rule statement, in order.
    pub written: Vec<WrittenRule>,
    /// The nets so far.
    pub nets: usize,
    /// The constants of the text being read.
    new_constants: Vec<Box<str>>,
    /// The text being read has been told that the symbols ran out.
    table_is_full: bool,
}

/// Where a name is written.
#[derive(Clone, Copy)]
pub(super) enum Stands {
    /// As one side of a rule's pair.
    AsSide,
    /// Further down in a pattern.
    OnPort,
    InNet,
}

/// The state before a text.
pub(crate) struct Mark {
    pub symbols: usize,
    early_percents: usize,
    closures: Unsettled,
    modules: usize,
    written: usize,
    shorthand: usize,
    scope: Scope,
}

impl Known {
    pub fn mark(&mut self, symbols: &Symbols) -> Mark {
        self.new_constants.clear();
        self.table_is_full = false;
        self.definitions.mark();
        Mark {
            symbols: symbols.count(),
            early_percents: self.early_percents.len(),
            closures: self.closures.clone(),
            modules: self.modules.len(),
            written: self.written.len(),
            shorthand: self.shorthand.len(),
            scope: self.scope.clone(),
        }
    }

    pub fn roll_back(&mut self, mark: Mark, symbols: &mut Symbols) {
        for name in self.new_constants.drain(..) {
            self.constants.remove(&name);
        }
        self.early_percents.truncate(mark.early_percents);
        self.places.truncate(mark.symbols);
        self.definitions.roll_back();
        self.keep_modules(mark.modules, symbols);
        self.written.truncate(mark.written);
        self.shorthand.truncate(mark.shorthand);
        (self.closures, self.scope) = (mark.closures, mark.scope);
        symbols.truncate(mark.symbols);
    }

    /// The symbols as they will be if the text is accepted.
    pub fn with_settled_percents(&self, symbols: &Symbols) -> Symbols {
        let mut symbols = symbols.clone();
        for &(percent, _) in &self.early_percents {
            let SymbolKind::Percent(stand_in) = symbols.kind(percent) else { continue };
            let function = functions(&symbols, symbols.key(stand_in)).next();
            _ = function.map(|function| symbols.repoint(percent, function));
        }
        symbols
    }

    /// Points each early `%f` at the first `f` that came after it, and warns of the new ones still without.
    pub fn settle_percents(&mut self, mark: &Mark, symbols: &mut Symbols) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        self.early_percents.retain(|&(percent, span)| {
            let SymbolKind::Percent(stand_in) = symbols.kind(percent) else { return false };
            let function = functions(symbols, symbols.key(stand_in)).next();
            if function.is_some_and(|function| symbols.repoint(percent, function).is_ok()) {
                return false;
            }
            if percent.index() >= mark.symbols {
                let name = symbols.name(stand_in);
                let warning = Diagnostic::warning(span, format!("`%{name}` names no agent that has ports"));
                warnings.push(warning.with_help(format!("define a rule for `{name}` before it is applied")));
            }
            true
        });
        warnings
    }

    /// The symbol with this key, which prints as its module or an expansion says.
    fn symbol(&self, key: &str, arity: usize, symbols: &mut Symbols) -> Result<Symbol, TooManySymbols> {
        let (before, symbol) = (symbols.count(), symbols.named(key, arity)?);
        if symbol.index() >= before
            && (self.modules.of_key(key).is_some() || self.print_names.contains_key(key))
        {
            symbols.show_as(symbol, &self.shown(key));
        }
        Ok(symbol)
    }

    pub(super) fn place(&self, symbol: Symbol) -> Span {
        self.places.get(symbol.index()).copied().unwrap_or(Span::NONE)
    }
}

/// The agents of this name that `%` can apply, oldest first.
pub(super) fn functions<'a>(symbols: &'a Symbols, name: &str) -> impl Iterator<Item = Symbol> + use<'a> {
    symbols.with_name(name).iter().copied().filter(|&symbol| symbols.arity(symbol) > 0)
}

impl Checker<'_> {
    pub(super) fn constant(&self, name: Span) -> Option<Constant> {
        self.known.constants.get(&*self.known.key(self.text(name), Some(0), self.symbols)).copied()
    }

    pub(super) fn define_constant(&mut self, span: Span, value: Number) {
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

    pub(super) fn named(&mut self, span: Span, arity: usize) -> Symbol {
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
    pub(super) fn seen_before(&self, name: &str, arity: usize) -> Option<Symbol> {
        let name = &*self.known.key(name, Some(arity), self.symbols);
        let symbol = self.symbols.find(name, arity)?;
        let is_constant = arity == 0 && self.known.constants.contains_key(name);
        (!is_constant && self.known.place(symbol) != Span::NONE).then_some(symbol)
    }

    /// Advice for a name that is probably a constructor in lower case, as a whole side of a rule often is.
    pub(super) fn constructor_hint(&self, name: &str, stands: Stands) -> Option<String> {
        const USUAL: [&str; 10] =
            ["true", "false", "none", "nothing", "zero", "z", "leaf", "empty", "nil", "null"];
        let capital = name[..1].to_uppercase() + &name[1..];
        let is_known = self.is_agent(&capital, 0) || USUAL.contains(&name);
        // One letter is how a pattern names what it takes.
        let is_word = name.trim_end_matches(|c: char| !c.is_alphabetic()).len() > 1;
        let is_likely = match stands {
            Stands::AsSide => is_word || is_known,
            Stands::OnPort => is_word && is_known,
            Stands::InNet => is_known,
        };
        let list = if matches!(name, "nil" | "null") { ", or `[]` for the empty list" } else { "" };
        is_likely.then(|| {
            format!("a word in lower case is a name, not an agent: for a constructor write `{capital}`{list}")
        })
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

    pub(super) fn tuple(&mut self, span: Span, width: usize) -> Symbol {
        match width {
            2 => Symbol::PAIR,
            _ => self.intern(span, width, |_, symbols| symbols.tuple(width)).unwrap_or(STAND_IN),
        }
    }

    /// `%name`, for the newest agent of that name, or else for the first one to come.
    pub(super) fn percent(&mut self, span: Span) -> Symbol {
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

    pub(super) fn intern(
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
