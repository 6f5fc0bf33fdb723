//! Errors and warnings, as data.

use reknit_core::Span;

use crate::Sources;

/// Whether a diagnostic keeps the program from running.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// It does.
    Error,
    /// It does not.
    Warning,
}

/// A message about a place. [`Sources::render`](crate::Sources::render) shows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    /// Error or warning.
    pub severity: Severity,
    /// What is wrong, in one line.
    pub message: String,
    /// Where; may be [`Span::NONE`].
    pub span: Span,
    /// The words beside the caret; may be empty.
    pub label: String,
    /// Other places that matter, each with its words.
    pub related: Vec<(Span, String)>,
    /// How to mend it.
    pub help: Option<String>,
    /// Edits that each mend it, the likeliest first.
    pub mends: Vec<Mend>,
}

/// An edit that an editor can offer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mend {
    /// What is replaced; may be empty.
    pub span: Span,
    /// What takes its place; may be empty.
    pub text: String,
}

impl Mend {
    /// What it does, in a few words.
    pub fn title(&self, sources: &Sources) -> String {
        match (sources.text(self.span).trim(), self.text.trim()) {
            ("", new) => format!("Insert `{new}`"),
            (old, "") => format!("Remove `{old}`"),
            (old, new) => format!("Replace `{old}` with `{new}`"),
        }
    }
}

impl Diagnostic {
    /// An error at a place.
    pub fn error(span: Span, message: impl Into<String>) -> Diagnostic {
        let (label, related, help, mends) = Default::default();
        Diagnostic { severity: Severity::Error, message: message.into(), span, label, related, help, mends }
    }

    /// A warning at a place.
    pub fn warning(span: Span, message: impl Into<String>) -> Diagnostic {
        Diagnostic { severity: Severity::Warning, ..Diagnostic::error(span, message) }
    }

    /// Puts words beside the caret.
    pub fn with_label(self, label: impl Into<String>) -> Diagnostic {
        Diagnostic { label: label.into(), ..self }
    }

    /// Points at one more place.
    pub fn with_related(mut self, span: Span, label: impl Into<String>) -> Diagnostic {
        self.related.push((span, label.into()));
        self
    }

    /// Says how to mend it.
    pub fn with_help(self, help: impl Into<String>) -> Diagnostic {
        Diagnostic { help: Some(help.into()), ..self }
    }

    /// Offers to replace a span.
    pub fn with_mend(mut self, span: Span, text: impl Into<String>) -> Diagnostic {
        self.mends.push(Mend { span, text: text.into() });
        self
    }

    /// Offers to put a text before a span.
    pub fn with_insertion(self, before: Span, text: impl Into<String>) -> Diagnostic {
        self.with_mend(Span { end: before.start, ..before }, text)
    }

    /// The message, the label and the help, for an editor that marks the place itself.
    pub fn plain_text(&self) -> String {
        let label = if self.label.is_empty() { String::new() } else { format!("\n{}", self.label) };
        let help = self.help.as_ref().map_or(String::new(), |help| format!("\nhelp: {help}"));
        format!("{}{label}{help}", self.message)
    }

    /// Whether it keeps the program from running.
    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}
