//! Edits that mend the commonest mistakes with names.

use reknit_core::{Slot, Span};
use reknit_syntax::Diagnostic;

use super::Checker;
use super::body::Builder;
use super::known::Stands;

/// Comparing two names takes the product of their lengths.
const MAX_COMPARED: usize = 64;

impl Checker<'_> {
    /// For a port that is used `count` times in `branch`, which may be the rule's only one.
    pub(super) fn mend_port(
        &self,
        mut error: Diagnostic,
        slot: &Slot,
        count: u32,
        branch: Span,
        is_only: bool,
    ) -> Diagnostic {
        let (name, body) = (&slot.name, self.text(branch));
        if count == 0 && is_only {
            error = error.with_mend(slot.span, "_");
        }
        // An empty branch has the place of the token before it.
        if count == 0 && matches!(body, "=>" | "then" | "else") {
            error = error.with_insertion(Span { start: branch.end, ..branch }, format!(" Eraser ~ {name}"));
        } else if count == 0 && !body.starts_with('{') && body.split_whitespace().next() != Some("let") {
            error = error.with_insertion(branch, format!("Eraser ~ {name}, "));
        }
        error.with_mend(slot.span, format!("dup {name}")).with_mend(slot.span, format!("int {name}"))
    }

    /// For a name that is probably a constructor in lower case.
    pub(super) fn mend_constructor(&self, error: Diagnostic, span: Span, stands: Stands) -> Diagnostic {
        let name = self.text(span);
        match self.constructor_hint(name, stands) {
            None => error,
            Some(_) if matches!(name, "nil" | "null") => error.with_mend(span, "[]"),
            Some(_) => error.with_mend(span, name[..1].to_uppercase() + &name[1..]),
        }
    }
}

impl Builder<'_, '_> {
    /// For an unknown name that is one slip away from that of a port.
    pub fn mend_spelling(&self, error: Diagnostic, span: Span) -> Diagnostic {
        let name = self.checker.text(span);
        let ports = self
            .rule
            .iter()
            .flat_map(|rule| (0..rule.head.slot_count() as u32).map(|slot| &rule.head.slot(slot).name));
        let is_near = |port: &str| {
            (2..MAX_COMPARED).contains(&name.len().max(port.len()))
                && name.len().abs_diff(port.len()) <= 1
                && strsim::osa_distance(name, port) == 1
        };
        ports.filter(|port| is_near(port)).take(3).fold(error, |error, port| error.with_mend(span, &**port))
    }
}
