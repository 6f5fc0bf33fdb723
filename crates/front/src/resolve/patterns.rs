//! The patterns of rules, arms and function values.

use reknit_core::{Mark, Number, Span};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Item, ItemKind};

use super::Resolver;
use super::survey::name_in;
use crate::tree::{NameId, NameKind, NodeKind, Terms};

impl Resolver<'_, '_> {
    /// Defines its names in the innermost scope.
    pub fn pattern(&mut self, items: &[Item]) -> Terms {
        let terms = self.reserve(items);
        if let Some((span, (message, help))) =
            items.iter().rev().find_map(|item| Some((item.span, refusal(item.kind)?)))
        {
            self.words.error(span, message, help);
        }
        for (at, &item) in terms.clone().zip(items).filter(|(_, item)| refusal(item.kind).is_none()) {
            let name =
                name_in(item).filter(|&span| item.kind != ItemKind::Name || !self.words.is_qualified(span));
            let kind = match (item.kind, name) {
                (ItemKind::Drop, _) => NodeKind::Bind(self.define(item.span, NameKind::Copied)),
                (ItemKind::DupName { .. }, Some(span)) => NodeKind::Bind(self.port(span, NameKind::Copied)),
                (ItemKind::Marked { mark, .. }, Some(span)) => {
                    NodeKind::Bind(self.port(span, NameKind::Port(mark)))
                }
                (_, Some(span)) => NodeKind::Bind(self.port(span, NameKind::Port(Mark::None))),
                _ => self.node(item),
            };
            if let NodeKind::Number(number @ Number::Float(_)) = kind {
                let help = format!("write `float x`, and test it with a guard: `| x == {number} => ...`");
                self.words.error(item.span, "a pattern cannot be a float", help);
            }
            self.tree.nodes[at].kind = kind;
        }
        terms
    }

    /// After the patterns of one rule, arm or function value, before which there were so many errors.
    pub fn end_patterns(&mut self, errors: usize) {
        if self.words.errors() > errors {
            self.refused_at.get_or_insert(self.words.diagnostics.len());
        }
    }

    fn port(&mut self, span: Span, kind: NameKind) -> NameId {
        let word = self.words.text(span);
        let (first, name) = (self.own(word), self.define(span, kind));
        let Some(first) = first else { return name };
        self.restore(word, first);
        let whole = if self.open.is_empty() { "the active pair" } else { "one pattern" };
        let message = format!("`{word}` names two ports of {whole}");
        let diagnostic = match self.tree.names[first].kind.is_number() && kind.is_number() {
            true => Diagnostic::warning(span, message).with_label("this one is ignored, not compared"),
            false => Diagnostic::error(span, message),
        };
        let diagnostic = diagnostic.with_related(self.tree.names[first].span, "the first");
        self.words.report(diagnostic.with_help("give each port its own name"));
        name
    }
}

/// Why a form is no pattern, and what to write.
fn refusal(kind: ItemKind) -> Option<(&'static str, &'static str)> {
    Some(match kind {
        ItemKind::Binary(_) | ItemKind::Negate | ItemKind::Not | ItemKind::Rand | ItemKind::Form(_) => (
            "a pattern cannot compute",
            "write a literal, or write `int n` and test it with a guard: `| n > 0 => ...`",
        ),
        ItemKind::Annotated { .. } | ItemKind::Nothing => {
            ("an active pair takes no annotation", "`(*L)` and `(*R)` belong on the right-hand side")
        }
        ItemKind::Percent { .. } | ItemKind::Closure { .. } => {
            ("a rule cannot match `%`", "match it with a wildcard, or leave it on a port")
        }
        ItemKind::Call { .. } => {
            ("a pattern cannot make a call", "name the port, and make the call in a guard")
        }
        _ => return None,
    })
}
