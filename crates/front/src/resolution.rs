//! Statements resolved one at a time, whatever is wrong with them or with the others. An editor needs that.

use std::path::Path;

use reknit_core::{Span, Symbol, SymbolKind, Symbols};
use reknit_syntax::ast::{Import, Statement};

use crate::resolve;
use crate::scope::{Home, Known, Scope, Words};
use crate::standard::StandardModule;
use crate::tree::Tree;

/// What the statements so far have defined. It translates nothing and reports nothing.
#[derive(Default)]
pub struct Resolution {
    known: Known,
    symbols: Symbols,
    /// Those of the files that wait for a module, outermost first.
    outer: Vec<Scope>,
}

/// What the word for an agent or a constant stands for.
pub struct Global<'a> {
    /// Whose it is.
    pub home: Home,
    /// The word without the name of its module.
    pub member: &'a str,
    /// If the word starts with the name of a module, the place where that name is given.
    pub alias: Option<Span>,
    /// Whether it is a constant.
    pub is_constant: bool,
}

impl Resolution {
    /// The statements up to [`Resolution::leave_module`] are those of a new module, which gets the next number.
    pub fn enter_module(&mut self, path: &Path, standard: Option<StandardModule>, file: u32) {
        let (stem, module) =
            (path.file_stem().unwrap_or_default().to_string_lossy(), self.known.modules.len());
        let standard = standard.map(|standard| (standard, file));
        self.outer.push(self.known.enter_module(path.to_owned(), &stem, standard, &mut self.symbols));
        // Without room for its primitives, their words are merely unknown.
        _ = self.known.add_primitives(module, &mut self.symbols);
    }

    /// Goes back to the file that uses the module.
    pub fn leave_module(&mut self) {
        self.known.scope = self.outer.pop().unwrap_or_default();
    }

    /// Carries out a `use` of the module with this number.
    pub fn import(&mut self, text: &str, import: &Import, module: usize) {
        Words::new(text, import.module, &mut self.known, &mut self.symbols).import(import, module);
    }

    /// The tree of a statement of this text.
    pub fn statement(&mut self, text: &str, statement: &Statement) -> Tree {
        let mut words = Words::new(text, statement.span, &mut self.known, &mut self.symbols);
        resolve::statement(&mut words, statement).0
    }

    /// The ports of the function that the symbol of a `%f` applies, if it is known by now.
    pub fn ports_behind(&self, percent: Symbol) -> Option<usize> {
        let SymbolKind::Percent(function) = self.symbols.kind(percent) else { return None };
        Some(self.symbols.arity(function)).filter(|&ports| ports > 0)
    }

    /// What a word means here. Without its ports, any number of them will do.
    pub fn global<'a>(&self, word: &'a str, ports: Option<usize>) -> Global<'a> {
        let (home, member) = self.known.home(word, ports, &self.symbols);
        let key = self.known.key(word, ports, &self.symbols);
        let is_constant = ports.unwrap_or(0) == 0 && self.known.constants.contains_key(&*key);
        Global { home, member, alias: self.known.scope.alias_in(word), is_constant }
    }

    /// The words that name a member of a module here.
    pub fn spellings(&self, module: usize, member: &str) -> Vec<String> {
        self.known.scope.spellings(module, member)
    }
}
