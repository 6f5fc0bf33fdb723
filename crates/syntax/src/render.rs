//! Diagnostics as text: the source line, a caret, and how to mend it.

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use reknit_core::Span;

use crate::{Diagnostic, Sources};

/// The most errors, and the most warnings, that one report shows in full.
const MAX_SHOWN: usize = 20;
/// The most bytes shown of one line.
const WINDOW: usize = 120;

/// The part of a line that is shown, and the places marked in it.
struct Excerpt<'a> {
    first: Span,
    line: usize,
    window: std::ops::Range<usize>,
    cut: [bool; 2],
    marks: Vec<(Span, &'a str, AnnotationKind)>,
}

impl Sources {
    /// One diagnostic, ending in a line break.
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
        let mut group = Group::with_title(level.primary_title(&diagnostic.message));
        for excerpt in self.excerpts(diagnostic) {
            let Some(at) = self.locate(excerpt.first) else { continue };
            let origin = Origin::path(at.file).line(at.line).char_column(at.column);
            group = group.element(origin).element(self.snippet(excerpt));
        }
        if let Some(help) = &diagnostic.help {
            group = group.element(Level::HELP.message(printable(help)));
        }
        let renderer = if colour { Renderer::styled() } else { Renderer::plain() };
        renderer.term_width(8 * WINDOW).render(&[group]) + "\n"
    }

    /// A report: the first errors and the first warnings in full, and a count of the rest.
    pub fn render_all(&self, diagnostics: &[Diagnostic], colour: bool) -> String {
        let mut parts = Vec::new();
        let mut counts = [0; 2];
        for diagnostic in diagnostics {
            let count = &mut counts[usize::from(diagnostic.is_error())];
            *count += 1;
            if *count <= MAX_SHOWN {
                parts.push(self.render(diagnostic, colour));
            }
        }
        for (count, kind) in counts.into_iter().zip(["warning", "error"]) {
            match count.saturating_sub(MAX_SHOWN) {
                0 => {}
                1 => parts.push(format!("... and 1 more {kind}\n")),
                more => parts.push(format!("... and {more} more {kind}s\n")),
            }
        }
        parts.join("\n")
    }

    fn excerpts<'a>(&self, diagnostic: &'a Diagnostic) -> Vec<Excerpt<'a>> {
        let primary = (diagnostic.span, diagnostic.label.as_str(), AnnotationKind::Primary);
        let related =
            diagnostic.related.iter().map(|(span, label)| (*span, &**label, AnnotationKind::Context));
        let mut excerpts: Vec<Excerpt> = Vec::new();
        for mark @ (span, ..) in std::iter::once(primary).chain(related) {
            let Some(file) = self.file(span.file) else { continue };
            let start = span.start as usize;
            let shows =
                |excerpt: &&mut Excerpt| excerpt.first.file == span.file && excerpt.window.contains(&start);
            if let Some(excerpt) = excerpts.iter_mut().find(shows) {
                excerpt.marks.push(mark);
                continue;
            }
            let (line, bytes) = file.line_at(start);
            let from =
                start.saturating_sub(WINDOW / 2).min(bytes.end.saturating_sub(WINDOW)).max(bytes.start);
            let to = (from + WINDOW).min(bytes.end);
            let window = file.text.floor_char_boundary(from)..file.text.ceil_char_boundary(to);
            let cut = [window.start > bytes.start, window.end < bytes.end];
            excerpts.push(Excerpt { first: span, line, window, cut, marks: vec![mark] });
        }
        excerpts
    }

    fn snippet<'a>(&self, excerpt: Excerpt<'a>) -> Snippet<'a, annotate_snippets::Annotation<'a>> {
        let Excerpt { first, line, window, cut, marks } = excerpt;
        let text = self.text(Span { start: window.start as u32, end: window.end as u32, ..first });
        let [before, after] = cut.map(|is_cut| if is_cut { "..." } else { "" });
        let place = |offset: u32| {
            let shown = &text[..text.floor_char_boundary((offset as usize).saturating_sub(window.start))];
            before.len() + printable(shown).len()
        };
        let annotations = marks.into_iter().map(|(span, label, kind)| {
            let range = place(span.start)..place(span.end.max(span.start));
            kind.span(range).label((!label.is_empty()).then(|| printable(label)))
        });
        Snippet::source(format!("{before}{}{after}", printable(text)))
            .line_start(line)
            .annotations(annotations)
    }
}

/// Source text must not be able to drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t' && c != '\n', "\u{fffd}")
}
