//! Advice and edits for a name that may be a slip.

use reknit_core::Span;
use reknit_syntax::{Diagnostic, spelling};

use super::words::Words;
use crate::tree::{NameKind, Tree};

/// Where a name is written.
#[derive(Clone, Copy)]
pub(crate) enum Stands {
    /// As one side of a rule's pair.
    AsSide,
    /// Further down in a pattern.
    OnPort,
    InNet,
}

impl Words<'_> {
    /// Advice for a name that is probably a constructor in lower case, as a whole side of a rule often is.
    pub fn constructor_hint(&self, name: &str, stands: Stands) -> Option<String> {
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

    /// For a name that is probably a constructor in lower case.
    pub fn mend_constructor(&self, error: Diagnostic, span: Span, stands: Stands) -> Diagnostic {
        let name = self.text(span);
        match self.constructor_hint(name, stands) {
            None => error,
            Some(_) if matches!(name, "nil" | "null") => error.with_mend(span, "[]"),
            Some(_) => error.with_mend(span, name[..1].to_uppercase() + &name[1..]),
        }
    }

    /// For an unknown name that resembles that of a port.
    pub fn mend_spelling(&self, error: Diagnostic, span: Span, tree: &Tree) -> Diagnostic {
        let ports =
            tree.names.iter().take_while(|name| matches!(name.kind, NameKind::Port(_) | NameKind::Copied));
        let near = spelling::resembling(self.text(span), ports.map(|port| self.text(port.span)));
        near.into_iter().take(3).fold(error, |error, port| error.with_mend(span, port))
    }
}
