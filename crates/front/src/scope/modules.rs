//! The modules that have been loaded, and the prefixes of their keys.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use reknit_core::{Span, Symbol, Symbols};
use rustc_hash::{FxHashMap, FxHashSet};

use super::known::Known;
use crate::standard::StandardModule;

#[derive(Clone, Debug)]
pub(crate) struct Module {
    /// Canonical, or the name of a standard module.
    identity: PathBuf,
    /// Its stem, with a number if that is taken. It has no dot.
    pub(super) prefix: String,
    pub(super) stem: String,
    /// With the number of its source, if it is a standard one.
    pub standard: Option<(StandardModule, u32)>,
}

impl Module {
    pub(super) fn offers(&self, word: &str) -> bool {
        // An expansion has the rules of a module, and must name even its unlisted primitives.
        self.standard.is_none_or(|(module, _)| {
            module.members().any(|member| member.name == word)
                || module.primitives().iter().any(|primitive| primitive.name() == word)
        })
    }
}

/// In the order in which they were loaded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Modules {
    all: Vec<Module>,
    by_identity: FxHashMap<PathBuf, usize>,
    by_prefix: FxHashMap<String, usize>,
    standard_files: FxHashSet<u32>,
    /// What stands before the dot in a written constant, or in one of the first `seen` symbols.
    in_words: FxHashSet<String>,
    seen: usize,
}

impl Deref for Modules {
    type Target = [Module];

    fn deref(&self) -> &[Module] {
        &self.all
    }
}

fn prefix_of(key: &str) -> Option<&str> {
    key.split_once('.').map(|(prefix, _)| prefix)
}

impl Modules {
    pub fn find(&self, identity: &Path) -> Option<usize> {
        self.by_identity.get(identity).copied()
    }

    /// The module whose prefix a key starts with.
    pub(super) fn of_key(&self, key: &str) -> Option<usize> {
        self.by_prefix.get(prefix_of(key)?).copied()
    }

    pub fn is_standard(&self, file: u32) -> bool {
        self.standard_files.contains(&file)
    }

    /// Keeps later modules from taking the prefix of this key.
    pub(super) fn note_word(&mut self, key: &str) {
        self.in_words.extend(prefix_of(key).map(str::to_owned));
    }
}

impl Known {
    pub(super) fn add_module(
        &mut self,
        identity: PathBuf,
        stem: &str,
        standard: Option<(StandardModule, u32)>,
        symbols: &mut Symbols,
    ) -> usize {
        let (number, modules) = (self.modules.len(), &mut self.modules);
        for index in std::mem::replace(&mut modules.seen, symbols.count())..symbols.count() {
            let key = symbols.key(Symbol(index as u32));
            // `-d` sets the constants of a module before it is loaded.
            if !self.constants.contains_key(key) {
                modules.note_word(key);
            }
        }
        let mut prefix = stem.replace('.', "#");
        if modules.by_prefix.contains_key(&prefix) || modules.in_words.contains(&prefix) {
            prefix += &format!("#{number}");
        }
        symbols.modules.add(stem, &prefix, &identity);
        modules.by_identity.insert(identity.clone(), number);
        modules.by_prefix.insert(prefix.clone(), number);
        modules.standard_files.extend(standard.map(|(_, file)| file));
        symbols.standard_files.extend(standard.map(|(_, file)| file));
        modules.all.push(Module { identity, prefix, stem: stem.to_owned(), standard });
        number
    }

    /// After the constants of a refused text have been removed.
    pub(super) fn keep_modules(&mut self, count: usize, symbols: &mut Symbols) {
        let modules = &mut self.modules;
        for module in modules.all.drain(count..) {
            symbols.modules.remove(&module.stem);
            modules.by_identity.remove(&module.identity);
            modules.by_prefix.remove(&module.prefix);
        }
        (modules.in_words, modules.seen) = Default::default();
        let written = self.constants.iter().filter(|(_, constant)| constant.span != Span::NONE);
        written.for_each(|(key, _)| modules.note_word(key));
    }
}
