//! Reading texts, one after another.

use std::io;
use std::path::Path;
use std::sync::Arc;

use reknit_core::{MAX_INT, MIN_INT, Number, Rule, RuleBook, Span, Symbols, WrittenRule};
use reknit_syntax::{Encoding, Sources, decode, is_constant_name};
use rustc_hash::FxHashSet;

use crate::accepted::Accepted;
use crate::loader::{Loader, Reading, read};
use crate::scope::Constant;
use crate::statement::{Checked, Statement};
use crate::subject::{Review, Subject};
use crate::tree::Tree;

/// What is kept from one text to the next. Every call gets the same symbols. A text with an error
/// leaves the constants and the symbols as they were.
#[derive(Clone, Debug, Default)]
pub struct Front {
    sources: Sources,
    accepted: Accepted,
    reading: Reading,
}

impl Front {
    /// One that starts from these sources, such as [`Sources::with_unsaved`].
    pub fn with_sources(sources: Sources) -> Front {
        Front { sources, ..Front::default() }
    }

    /// From now on the trees hold the elements of long lists too, which takes time and memory.
    pub fn read_whole(&mut self) {
        self.reading.is_whole = true;
    }

    /// From now on the tests of modules are read too, which are else skipped.
    pub fn read_tests_of_modules(&mut self) {
        self.reading.has_tests_of_modules = true;
    }

    /// From now on a program that declares types is refused unless they pass this review.
    pub fn review_by(&mut self, review: Review) {
        self.reading.review = Some(review);
    }

    /// From now on each text is reviewed along with the rules and declarations of those before it.
    pub fn keep_trees(&mut self) {
        self.reading.keeps_trees = true;
    }

    pub(crate) fn subject<'a>(
        &'a self,
        symbols: &'a Symbols,
        trees: &'a [Tree],
        statements: &'a [Statement],
    ) -> Subject<'a> {
        // The program of a prompt has no trees of its own.
        let trees = [if trees.is_empty() { &self.accepted.trees[..] } else { &[] }, trees];
        Subject { sources: &self.sources, symbols, statements, trees, known: &self.accepted.known }
    }

    /// `-d NAME=N`: a constant that wins over any `const`. The error says what is wrong with it.
    pub fn set_constant(&mut self, name: &str, value: impl Into<Number>) -> Result<(), String> {
        let value = value.into();
        // `tree.SIZE` is a constant of the module in `tree.in`.
        if !is_constant_name(name)
            && !name.split_once('.').is_some_and(|(_, member)| is_constant_name(member))
        {
            return Err(format!(
                "`{name}` cannot name a constant: start with a capital letter, then use letters, digits, `_`, `'` or `.`"
            ));
        }
        if let Number::Int(value) = value
            && !(MIN_INT..=MAX_INT).contains(&value)
        {
            return Err(format!("{value} does not fit in 63 bits: integers run from {MIN_INT} to {MAX_INT}"));
        }
        self.accepted.known.constants.insert(name.into(), Constant { value, span: Span::NONE });
        Ok(())
    }

    /// The contract that the texts state for a function; of several, the first.
    pub fn contract(
        &self,
        symbols: &Symbols,
        function: reknit_core::Symbol,
    ) -> Option<crate::contracts::Terms> {
        self.accepted.contracts.of(symbols.key(function))
    }

    /// The constants, in no particular order.
    pub fn constants(&self) -> impl Iterator<Item = (&str, Number)> {
        self.accepted.known.constants.iter().map(|(name, constant)| (&**name, constant.value))
    }

    /// The first form that Inpla lacks in each statement that has one, with what it is called.
    pub fn shorthand(&self) -> &[(Span, &'static str)] {
        &self.accepted.shorthand
    }

    /// Every rule statement in order, also those that a later one replaces.
    pub fn written_rules(&self) -> &[WrittenRule] {
        &self.accepted.written
    }

    /// Forgets the rule statements that are not in force in this book.
    pub fn keep_rules_in_force(&mut self, book: &RuleBook) {
        let tried: FxHashSet<*const Rule> = self.accepted.definitions.tried().map(Arc::as_ptr).collect();
        self.accepted.written.retain(|WrittenRule { rule, .. }| {
            let current = book.written(rule.sides[0].symbol, rule.sides[1].symbol);
            current.is_some_and(|current| Arc::ptr_eq(current, rule) || tried.contains(&Arc::as_ptr(rule)))
        });
    }

    /// Whether a place is in a standard module.
    pub fn is_standard(&self, span: Span) -> bool {
        self.accepted.known.modules.is_standard(span.file)
    }

    /// The texts read so far, which locate and render spans.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Checks a text. `name` is only for messages.
    pub fn load_text(&mut self, name: &str, text: &str, symbols: &mut Symbols) -> Checked {
        let file = self.sources.add(name, text, Encoding::Utf8);
        self.load(file, None, symbols)
    }

    /// Checks a text that was typed at a prompt, where a rule replaces another without a warning.
    pub fn load_typed(&mut self, name: &str, text: &str, symbols: &mut Symbols) -> Checked {
        let file = self.sources.add(name, text, Encoding::Utf8);
        let reading = Reading { is_typed: true, ..self.reading };
        Loader::new(&mut self.sources, &mut self.accepted, symbols, reading).run(file, None)
    }

    /// Checks a text in any encoding, such as standard input.
    pub fn load_bytes(&mut self, name: &str, bytes: &[u8], symbols: &mut Symbols) -> Checked {
        let (text, encoding) = decode(bytes);
        let file = self.sources.add(name, text, encoding);
        self.load(file, None, symbols)
    }

    /// Checks a file. The error is about reading this file; a file that it uses gets a diagnostic.
    pub fn load_file(&mut self, path: &Path, symbols: &mut Symbols) -> io::Result<Checked> {
        let file = read(&mut self.sources, path)?;
        Ok(self.load(file, Some(path), symbols))
    }

    fn load(&mut self, file: u32, path: Option<&Path>, symbols: &mut Symbols) -> Checked {
        Loader::new(&mut self.sources, &mut self.accepted, symbols, self.reading).run(file, path)
    }
}
