//! The warning for a rule that takes the place of a different one.

use std::path::Path;
use std::sync::Arc;

use reknit_core::Span;
use reknit_syntax::Diagnostic;

/// Where and when a rule was defined.
#[derive(Clone, Debug)]
pub(crate) struct Provenance {
    /// The number of its source, which is new each time a file is read.
    pub file: u32,
    /// Canonical; none for a text that is no file.
    pub path: Option<Arc<Path>>,
    /// The number of the source that was being loaded, with all the files that it uses.
    pub text: u32,
    /// The nets before it.
    pub nets: usize,
    /// Whether it was typed at a prompt.
    pub is_typed: bool,
}

impl Provenance {
    /// Whether a rule from here may replace one from `old` without a word.
    fn may_replace(&self, old: &Provenance) -> bool {
        if self.is_typed || (self.path.is_none() && self.text != old.text) {
            return true;
        }
        if self.file == old.file {
            return self.nets > old.nets;
        }
        self.path.is_some() && self.path == old.path
    }

    /// The warning, if one is due, for the pair written at `new` that replaces the one at `before`.
    pub fn warning(&self, new: Span, old: &Provenance, before: Span, title: &str) -> Option<Diagnostic> {
        if self.may_replace(old) {
            return None;
        }
        let (which, help) = if self.file == old.file {
            (
                "an earlier one, which no net has used",
                "remove one of them, or tell the cases apart by patterns or guards",
            )
        } else {
            (
                "one from another file",
                "rename one agent, or load the file as a module: `use \"file.in\" as name;`",
            )
        };
        let warning = Diagnostic::warning(new, format!("this rule for `{title}` replaces {which}"));
        Some(warning.with_related(before, "this rule no longer applies").with_help(help))
    }
}
