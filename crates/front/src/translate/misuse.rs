//! The errors for a name that a branch uses too often or not at all, and the edits that mend them.

use reknit_core::Span;
use reknit_syntax::Diagnostic;
use reknit_syntax::tokens::{Kind, Lexer};

use super::Checker;
use super::names::Uses;
use super::rule::Draft;
use crate::scope::Stands;
use crate::tree::{NameId, NameKind};

/// A slot that is not used as often as it should be.
pub(super) struct Misuse {
    pub slot: u32,
    pub name: NameId,
    pub uses: Uses,
    /// The branch, which must use it once, or else the guard, which must leave it to the branches.
    pub place: Span,
    pub in_guard: bool,
}

impl Checker<'_> {
    pub(super) fn report_misuse(&mut self, draft: &Draft) {
        for misuse in &draft.misused {
            let error = self.misuse(draft, misuse);
            self.words.report(error);
        }
    }

    fn misuse(&self, draft: &Draft, &Misuse { slot, name, uses, place, in_guard }: &Misuse) -> Diagnostic {
        let (span, is_port) =
            (self.tree.names[name].span, matches!(self.tree.names[name].kind, NameKind::Port(_)));
        let word = self.words.text(span);
        let is_own = !draft.head.is_helper || (is_port && draft.head.sides[0].span.start <= span.start);
        let is_only = is_own && draft.syntax.branches.len() == 1;
        let bound = if is_port { "it is bound here" } else { "its other end is here" };
        let mut error = match uses.count {
            _ if in_guard => Diagnostic::error(uses.places[0], format!("a guard would use up `{word}`"))
                .with_related(span, bound),
            0 if is_only && draft.has_terms => Diagnostic::error(span, format!("`{word}` is not used")),
            0 if is_only => Diagnostic::error(span, format!("`{word}` is not used on the right-hand side")),
            0 => Diagnostic::error(place, format!("`{word}` is not used in this branch"))
                .with_related(span, bound),
            _ => Diagnostic::error(uses.places[1], format!("`{word}` is used more than once"))
                .with_related(uses.places[0], "first used here"),
        };
        let drop = if draft.has_terms { format!("let _ ~ {word} in ") } else { format!("Eraser ~ {word}") };
        let mend = match uses.count {
            0 if is_only => format!("drop it with `_` in the pattern or with `{}`", drop.trim_end()),
            0 => format!("drop it with `{}`, or mark it `dup {word}`", drop.trim_end()),
            _ if is_port => format!("to copy it, write `dup {word}` in the pattern"),
            _ => format!("to copy it, write `dup {word}` where it is made"),
        };
        let stands = if draft.head.is_wildcard(slot) { Stands::AsSide } else { Stands::OnPort };
        let habit = self.words.constructor_hint(word, stands).filter(|_| uses.count == 0 && is_own);
        if habit.is_some() {
            error = self.words.mend_constructor(error, span, stands);
        }
        if uses.count == 0 && is_only {
            error = error.with_mend(span, "_");
        }
        if uses.count == 0 {
            error = if draft.has_terms {
                error.with_insertion(place, drop)
            } else {
                self.drop_in(error, place, &drop)
            };
        }
        if is_port {
            error = error.with_mend(span, format!("dup {word}")).with_mend(span, format!("int {word}"));
        } else if let Some(output) = self.output(name) {
            error = error.with_insertion(output, "dup ");
        }
        error.with_help(match habit {
            Some(habit) => format!("{habit}; otherwise {mend}"),
            None if is_port => format!("a port is used exactly once: {mend}; mark an integer `int {word}`"),
            None => format!("each branch uses a name from around it exactly once: {mend}"),
        })
    }

    /// Offers to add a connection to a right-hand side.
    fn drop_in(&self, error: Diagnostic, body: Span, connection: &str) -> Diagnostic {
        let mut lexer = Lexer::new(self.words.text, body.start as usize);
        let closer = match lexer.token().kind {
            // An empty branch has the place of the token before it.
            Kind::Arrow | Kind::Then | Kind::Else => {
                return error.with_insertion(Span { start: body.end, ..body }, format!(" {connection}"));
            }
            Kind::OpenBrace => Kind::CloseBrace,
            Kind::Let if self.words.text(body).ends_with("end") => Kind::In,
            _ => return error.with_insertion(body, format!("{connection}, ")),
        };
        while !matches!(lexer.token().kind, kind if kind == closer || kind == Kind::EndOfText) {}
        error.with_insertion(Span { start: lexer.token().start, ..body }, format!("{connection}, "))
    }

    /// Where a wire could be marked `dup`: at its end that `<<` or `~` follows.
    pub(super) fn output(&self, wire: NameId) -> Option<Span> {
        let span = self.tree.names[wire].span;
        let mut lexer = Lexer::new(self.words.text, span.end as usize);
        let mut after = std::iter::repeat_with(|| lexer.token().kind);
        match after.next()? {
            Kind::Feed | Kind::Tilde => Some(span),
            Kind::Comma => (after
                .find(|kind| !matches!(kind, Kind::Lower | Kind::Underscore | Kind::Comma))?
                == Kind::Feed)
                .then_some(span),
            _ => None,
        }
    }
}
