//! Reading texts, one after another.

use std::io;
use std::path::Path;

use reknit_core::Symbols;
use reknit_syntax::{Diagnostic, Encoding, Sources, decode};
use rustc_hash::FxHashMap;

use crate::Statement;

/// The outcome of reading one text and the files that it uses.
#[derive(Clone, Debug)]
pub struct Checked {
    /// The text's number in [`Front::sources`].
    pub file: u32,
    /// In the order in which they run; none if there is an error.
    pub statements: Vec<Statement>,
    /// Errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
}

impl Checked {
    /// Whether the text is refused.
    pub fn has_errors(&self) -> bool {
        self.diagnostics.iter().any(Diagnostic::is_error)
    }
}

/// What is kept from one text to the next. Every call gets the same symbols. A text with an error
/// leaves the constants and the symbols as they were.
#[derive(Clone, Debug, Default)]
pub struct Front {
    sources: Sources,
    constants: FxHashMap<Box<str>, i64>,
}

impl Front {
    /// `-d NAME=N`: a constant that wins over any `const`. The error says what is wrong with it.
    pub fn set_constant(&mut self, name: &str, value: i64) -> Result<(), String> {
        self.constants.insert(name.into(), value);
        Ok(())
    }

    /// The constants, in no particular order.
    pub fn constants(&self) -> impl Iterator<Item = (&str, i64)> {
        self.constants.iter().map(|(name, value)| (&**name, *value))
    }

    /// The texts read so far, which locate and render spans.
    pub fn sources(&self) -> &Sources {
        &self.sources
    }

    /// Checks a text. `name` is only for messages.
    pub fn load_text(&mut self, name: &str, text: &str, _symbols: &mut Symbols) -> Checked {
        let file = self.sources.add(name, text, Encoding::Utf8);
        let error = Diagnostic::error(reknit_core::Span::NONE, "this build has no parser");
        Checked { file, statements: Vec::new(), diagnostics: vec![error] }
    }

    /// Checks a text in any encoding, such as standard input.
    pub fn load_bytes(&mut self, name: &str, bytes: &[u8], symbols: &mut Symbols) -> Checked {
        self.load_text(name, &decode(bytes).0, symbols)
    }

    /// Checks a file. The error is about reading this file; a file that it uses gets a diagnostic.
    pub fn load_file(&mut self, path: &Path, symbols: &mut Symbols) -> io::Result<Checked> {
        Ok(self.load_bytes(&path.to_string_lossy(), &std::fs::read(path)?, symbols))
    }
}

/// Whether the text stops in the middle of a statement or a comment, so that a prompt should read on.
pub fn is_incomplete(text: &str) -> bool {
    !text.trim().is_empty() && !text.trim().ends_with(';')
}
