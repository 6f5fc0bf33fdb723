//! The texts that spans point into.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

use reknit_core::Span;

use crate::Encoding;

/// One file, or one piece of typed text.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// The name for messages.
    pub name: String,
    /// Decoded, with its line ends and any byte-order mark as they were.
    pub text: Arc<String>,
    /// How it was stored.
    pub encoding: Encoding,
    line_starts: OnceLock<Vec<usize>>,
}

/// A place as people count it. It displays as `file:line:column`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The file's name.
    pub file: &'a str,
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.file, self.line, self.column)
    }
}

impl SourceFile {
    /// The number of the line that holds `offset`, and its bytes without the line end.
    pub(crate) fn line_at(&self, offset: usize) -> (usize, Range<usize>) {
        let starts = self.line_starts.get_or_init(|| line_starts(&self.text));
        let number = starts.partition_point(|&start| start <= offset).max(1);
        let (start, next) = (starts[number - 1], starts.get(number).copied().unwrap_or(self.text.len()));
        (number, start..start + self.text[start..next].trim_end_matches(['\r', '\n']).len())
    }
}

fn line_starts(text: &str) -> Vec<usize> {
    let bytes = text.as_bytes();
    let ends_line =
        |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
    let first = text.len() - text.strip_prefix('\u{feff}').unwrap_or(text).len();
    std::iter::once(first).chain((0..bytes.len()).filter(ends_line).map(|at| at + 1)).collect()
}

/// Every text read so far, by [`Span::file`].
#[derive(Clone, Debug, Default)]
pub struct Sources {
    files: Vec<SourceFile>,
    unsaved: Vec<(PathBuf, Arc<String>)>,
}

impl Sources {
    /// With the texts that an editor holds in place of these files.
    pub fn with_unsaved(texts: impl IntoIterator<Item = (PathBuf, Arc<String>)>) -> Sources {
        Sources { files: Vec::new(), unsaved: texts.into_iter().collect() }
    }

    /// Adds the editor's text of a file, if it has one, and returns its number.
    pub fn add_unsaved(&mut self, path: &Path) -> Option<u32> {
        let by_path = self.unsaved.iter().find(|(open, _)| open == path);
        let is_same_file = |open: &Path| {
            open.canonicalize().is_ok_and(|open| path.canonicalize().is_ok_and(|path| open == path))
        };
        let (_, text) = by_path.or_else(|| self.unsaved.iter().find(|(open, _)| is_same_file(open)))?;
        let text = String::clone(text);
        Some(self.add(&path.to_string_lossy(), text, Encoding::Utf8))
    }

    /// Adds a text and returns its number.
    pub fn add(&mut self, name: &str, text: impl Into<String>, encoding: Encoding) -> u32 {
        let (name, text) = (name.to_owned(), Arc::new(text.into()));
        self.files.push(SourceFile { name, text, encoding, line_starts: OnceLock::new() });
        self.files.len() as u32 - 1
    }

    /// The file of this number.
    pub fn file(&self, file: u32) -> Option<&SourceFile> {
        self.files.get(file as usize)
    }

    /// The text of a span; empty for [`Span::NONE`].
    pub fn text(&self, span: Span) -> &str {
        self.file(span.file)
            .and_then(|file| file.text.get(span.start as usize..span.end as usize))
            .unwrap_or("")
    }

    /// Where a span starts; nowhere for [`Span::NONE`].
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let file = self.file(span.file)?;
        let (line, bytes) = file.line_at(span.start as usize);
        let column =
            file.text.get(bytes.start..span.start as usize).map_or(0, |text| text.chars().count()) + 1;
        Some(Location { file: &file.name, line, column })
    }
}
