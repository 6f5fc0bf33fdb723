//! Which symbol or constant a word means, once there are modules.
//!
//! The words of a module are kept under keys that start with its prefix, so `go` in `walk.in` is `walk.go`.

use std::borrow::Cow;
use std::path::PathBuf;

use reknit_core::{Span, Symbol, Symbols, TooManySymbols};
use reknit_syntax::ast::Import;
use reknit_syntax::{Diagnostic, spelling};
use rustc_hash::FxHashMap;

use super::known::{Known, functions};
use super::modules::Module;
use super::words::{Words, ports};
use crate::standard::StandardModule;

/// The constructors that all modules share, besides the built-in agents.
pub const COMMON: [&str; 6] = ["Some", "None", "Ok", "Err", "True", "False"];

/// What the file being read can see. The modules are numbered as in [`Known::modules`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Scope {
    /// The module that the file is part of.
    pub module: Option<usize>,
    aliases: FxHashMap<Box<str>, (usize, Span)>,
    imports: FxHashMap<Box<str>, (usize, Span)>,
}

/// Whose an agent or a constant is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// It is built in, or one of the constructors that all modules share.
    Common,
    /// It belongs to no module.
    Program,
    /// The modules are numbered in the order in which they are loaded.
    Module(usize),
}

impl Scope {
    /// Where the name of the module that a word starts with is given.
    pub fn alias_in(&self, word: &str) -> Option<Span> {
        Some(self.aliases.get(word.split_once('.')?.0)?.1)
    }

    pub fn spellings(&self, module: usize, member: &str) -> Vec<String> {
        let aliases = self.aliases.iter().filter(|(_, alias)| alias.0 == module);
        let imported = self.imports.get(member).filter(|import| import.0 == module);
        aliases
            .map(|(alias, _)| format!("{alias}.{member}"))
            .chain(imported.map(|_| member.to_owned()))
            .collect()
    }
}

impl Known {
    /// Starts on a new module, and returns the scope to go back to.
    pub fn enter_module(
        &mut self,
        identity: PathBuf,
        stem: &str,
        standard: Option<(StandardModule, u32)>,
        symbols: &mut Symbols,
    ) -> Scope {
        let module = Some(self.add_module(identity, stem, standard, symbols));
        std::mem::replace(&mut self.scope, Scope { module, ..Scope::default() })
    }

    /// Gives a module that has just been entered its agents that are written in Rust.
    pub fn add_primitives(&self, module: usize, symbols: &mut Symbols) -> Result<(), TooManySymbols> {
        for primitive in self.modules[module].standard.iter().flat_map(|(standard, _)| standard.primitives())
        {
            let key = self.member_key(module, primitive.name());
            let symbol = symbols.add_primitive(&key, primitive.clone())?;
            symbols.show_as(symbol, &self.shown(&key));
        }
        Ok(())
    }

    fn members<'a>(&'a self, prefix: &'a str, symbols: &'a Symbols) -> impl Iterator<Item = &'a str> {
        let keys =
            symbols.iter().map(|symbol| symbols.key(symbol)).chain(self.constants.keys().map(|key| &**key));
        keys.filter_map(move |key| key.strip_prefix(prefix)?.strip_prefix('.'))
    }

    fn member_key(&self, module: usize, word: &str) -> String {
        format!("{}.{word}", self.modules[module].prefix)
    }

    /// The name that the symbol with this key prints as.
    pub fn shown<'a>(&'a self, key: &'a str) -> Cow<'a, str> {
        let in_module = self.modules.of_key(key).map(|module| {
            let Module { prefix, stem, .. } = &self.modules[module];
            format!("{stem}{}", &key[prefix.len()..])
        });
        in_module
            .map_or_else(|| Cow::Borrowed(self.print_names.get(key).map_or(key, |name| name)), Cow::Owned)
    }

    /// The other module that a word leads to, and the word there.
    fn foreign<'a>(&self, word: &'a str) -> Option<(usize, &'a str)> {
        let qualified =
            word.split_once('.').and_then(|(alias, member)| Some((self.scope.aliases.get(alias)?.0, member)));
        qualified.or_else(|| Some((self.scope.imports.get(word)?.0, word)))
    }

    /// The key of a word, whether anything has it or not. Without an arity, any will do.
    pub fn key<'a>(&self, word: &'a str, arity: Option<usize>, symbols: &Symbols) -> Cow<'a, str> {
        if self.modules.is_empty() {
            return Cow::Borrowed(word);
        }
        match self.home(word, arity, symbols) {
            (Home::Module(module), member) => Cow::Owned(self.member_key(module, member)),
            _ => Cow::Borrowed(word),
        }
    }

    /// Whose a word is, and what it is called there.
    pub fn home<'a>(&self, word: &'a str, arity: Option<usize>, symbols: &Symbols) -> (Home, &'a str) {
        let is_builtin = |&symbol: &Symbol| {
            symbol.is_builtin() && arity.is_none_or(|arity| arity == symbols.arity(symbol))
        };
        match self.foreign(word) {
            Some((module, member)) => (Home::Module(module), member),
            None if COMMON.contains(&word) || symbols.with_name(word).iter().any(is_builtin) => {
                (Home::Common, word)
            }
            None => (self.scope.module.map_or(Home::Program, Home::Module), word),
        }
    }
}

impl<'a> Words<'a> {
    fn exists(&self, key: &str) -> bool {
        !self.symbols.with_name(key).is_empty() || self.known.constants.contains_key(key)
    }

    pub fn is_agent(&self, word: &str, arity: usize) -> bool {
        let key = self.known.key(word, Some(arity), self.symbols);
        self.symbols.with_name(&key).iter().any(|&symbol| self.symbols.arity(symbol) == arity)
    }

    /// The key of the agent that is written here; none after an error.
    pub fn key(&mut self, span: Span, arity: Option<usize>) -> Option<Cow<'a, str>> {
        let word = self.text(span);
        let key = self.known.key(word, arity, self.symbols);
        if self.known.modules.is_empty() {
            return Some(key);
        }
        let Some((module, member)) = self.known.foreign(word) else {
            let module = self.known.modules.of_key(word).filter(|_| self.known.scope.module.is_none());
            if let Some(module) = module.map(|module| &self.known.modules[module]) {
                let stem = &module.stem;
                let help = match module.standard.is_some() {
                    true => format!("write `use {stem};` first"),
                    false => format!("name the module first, with `use \"{stem}.in\" as {stem};`"),
                };
                let mut error =
                    Diagnostic::error(span, format!("no module is called `{stem}` here")).with_help(help);
                if module.standard.is_some() {
                    error = error.with_insertion(self.span, format!("use {stem};\n"));
                }
                self.report(error);
                return None;
            }
            return Some(key);
        };
        let arities: Vec<usize> =
            self.symbols.with_name(&key).iter().map(|&symbol| self.symbols.arity(symbol)).collect();
        match (arities.last(), arity) {
            (None, _) => self.missing_member(span, module, member),
            _ if !self.known.modules[module].offers(member) => self.missing_member(span, module, member),
            (Some(&has), Some(written)) if !arities.contains(&written) => {
                let error = Diagnostic::error(span, format!("`{word}` has {}, not {written}", ports(has)))
                    .with_related(
                        self.known.place(self.symbols.with_name(&key)[arities.len() - 1]),
                        "it is defined here",
                    )
                    .with_help("in a call, the outputs and all inputs but the last are the ports");
                self.report(error);
            }
            _ => return Some(key),
        }
        None
    }

    fn missing_member(&mut self, span: Span, module: usize, member: &str) {
        let source @ Module { prefix, stem, .. } = &self.known.modules[module];
        let mut members: Vec<&str> =
            self.known.members(prefix, self.symbols).filter(|word| source.offers(word)).collect();
        members.sort_unstable();
        members.dedup();
        let near = spelling::resembling(member, members.iter().copied());
        let qualifier = self.text(span).strip_suffix(member).unwrap_or_default();
        let help = match members.first() {
            _ if COMMON.contains(&member) => {
                format!("`{member}` is common to all modules: write it without a prefix or an import")
            }
            _ if let Some(nearest) = near.first() => format!("did you mean `{qualifier}{nearest}`?"),
            Some(_) if members.len() > 8 => format!("it has `{}` and more", members[..8].join("`, `")),
            Some(_) => format!("it has `{}`", members.join("`, `")),
            None => "it defines nothing".to_owned(),
        };
        let stem = self.symbols.modules.distinct(stem, prefix).unwrap_or_else(|| stem.clone());
        let message = format!("the module `{stem}` has no agent or constant `{member}`");
        let error = Diagnostic::error(span, message).with_help(help);
        let error = near
            .iter()
            .take(3)
            .fold(error, |error, other| error.with_mend(span, format!("{qualifier}{other}")));
        self.report(error);
    }

    /// Whether a word in lower case starts with the name of a module, and so is no name of a wire.
    pub fn is_qualified(&self, span: Span) -> bool {
        !self.known.scope.aliases.is_empty() && self.known.scope.alias_in(self.text(span)).is_some()
    }

    /// Whether such a word, without brackets, can be an agent or a constant, as `t.Leaf` is. If not, that is an error.
    pub fn stands_alone(&mut self, span: Span) -> bool {
        let word = self.text(span);
        let key = self.known.key(word, None, self.symbols);
        let needs_ports = functions(self.symbols, &key).next().is_some() && !self.is_agent(word, 0);
        if needs_ports {
            let help = format!("to pass it as a function, write `%{word}`");
            self.error(span, format!("`{word}` needs its ports"), help);
        }
        !needs_ports
    }

    /// Makes a loaded module known as the statement asks.
    pub fn import(&mut self, import: &Import, module: usize) {
        let implied = (import.path.is_none() && import.members.is_empty()).then_some(import.module);
        if let Some(span) = import.alias.or(implied) {
            let alias = self.text(span);
            let (other, first) = *self.known.scope.aliases.entry(alias.into()).or_insert((module, span));
            if alias.contains('.') {
                self.error(
                    span,
                    "the name of a module has no dot",
                    "a dot parts it from the name of a member",
                );
            } else if other != module {
                self.clash(span, "another module", first);
            }
        }
        for &span in &import.members {
            let word = self.text(span);
            let (key, own) = (self.known.member_key(module, word), self.known.key(word, None, self.symbols));
            let constant = self.known.constants.get(&*own).map(|constant| constant.span);
            let agent = self.symbols.with_name(&own).first().map(|&symbol| self.known.place(symbol));
            match (self.known.scope.imports.get(word), agent.or(constant).filter(|&span| span != Span::NONE))
            {
                _ if !self.exists(&key) || !self.known.modules[module].offers(word) => {
                    self.missing_member(span, module, word)
                }
                (Some(&(other, _)), _) if other == module => {}
                (Some(&(_, first)), _) => self.clash(span, "a member of another module", first),
                (None, Some(first)) => self.clash(span, "an agent or a constant of this file", first),
                (None, None) => drop(self.known.scope.imports.insert(word.into(), (module, span))),
            }
        }
    }

    fn clash(&mut self, span: Span, what: &str, first: Span) {
        let error = Diagnostic::error(
            span,
            format!("the name `{}` clashes: it already stands for {what}", self.text(span)),
        )
        .with_related(first, "it gets that meaning here")
        .with_help("rename one of them, or load the module with `as` and use its prefix");
        self.report(error);
    }

    /// Whether this word, which is being defined, is imported. That is an error.
    pub fn redefines_import(&mut self, span: Span) -> bool {
        let first = self.known.scope.imports.get(self.text(span)).map(|&(_, first)| first);
        first.inspect(|&first| self.clash(span, "a member of a module", first)).is_some()
    }

    /// Whether the file being read, and no other module, has this symbol.
    pub fn owns(&self, symbol: Symbol) -> bool {
        self.known.modules.of_key(self.symbols.key(symbol)) == self.known.scope.module
            && !symbol.is_builtin()
            && self.symbols.kind(symbol) == reknit_core::SymbolKind::Named
    }
}
