//! The constants, symbols, names and modules that outlive a statement.

use reknit_core::{Number, Span, Symbol, SymbolKind, Symbols, TooManySymbols};
use reknit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::closures::Unsettled;
use super::members::Scope;
use super::modules::Modules;

/// Takes the place of a symbol that is refused.
pub(crate) const STAND_IN: Symbol = Symbol::ERASER;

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
    pub(super) places: Vec<Span>,
    /// Each `%f` whose `f` is not known yet. Until it is, it stands for an `f` without ports.
    pub(super) early_percents: Vec<(Symbol, Span)>,
    pub(super) closures: Unsettled,
    pub modules: Modules,
    pub scope: Scope,
    /// By word, what a line of an expansion says that its agents print as.
    pub print_names: FxHashMap<Box<str>, Box<str>>,
    /// The names that a net has left in the interface, now or before.
    pub names: FxHashSet<Box<str>>,
    /// The constants of the text being read.
    pub(super) new_constants: Vec<Box<str>>,
    /// The text being read has been told that the symbols ran out.
    pub(super) table_is_full: bool,
}

/// The state before a text.
pub(crate) struct Mark {
    pub symbols: usize,
    early_percents: usize,
    closures: Unsettled,
    modules: usize,
    scope: Scope,
}

impl Known {
    pub fn mark(&mut self, symbols: &Symbols) -> Mark {
        self.new_constants.clear();
        self.table_is_full = false;
        Mark {
            symbols: symbols.count(),
            early_percents: self.early_percents.len(),
            closures: self.closures.clone(),
            modules: self.modules.len(),
            scope: self.scope.clone(),
        }
    }

    pub fn roll_back(&mut self, mark: Mark, symbols: &mut Symbols) {
        for name in self.new_constants.drain(..) {
            self.constants.remove(&name);
        }
        self.early_percents.truncate(mark.early_percents);
        self.places.truncate(mark.symbols);
        self.keep_modules(mark.modules, symbols);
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
    pub(super) fn symbol(
        &self,
        key: &str,
        arity: usize,
        symbols: &mut Symbols,
    ) -> Result<Symbol, TooManySymbols> {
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
pub(crate) fn functions<'a>(symbols: &'a Symbols, name: &str) -> impl Iterator<Item = Symbol> + use<'a> {
    symbols.with_name(name).iter().copied().filter(|&symbol| symbols.arity(symbol) > 0)
}
