//! Diagnostics as text: the source line, a caret, and how to mend it.

use std::ops::Range;

use codespan_reporting::diagnostic::{self as report, Label, LabelStyle};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::Buffer;
use codespan_reporting::term::{Chars, Config, emit_to_write_style};
use reknit_core::Span;

use crate::{Diagnostic, Sources};

/// The most errors, and the most warnings, that one report shows in full.
const MAX_SHOWN: usize = 20;
/// The most bytes shown of one line, which may be megabytes long.
const WINDOW: usize = 120;
const CUT: &str = "...";

impl Sources {
    /// One diagnostic, ending in a line break.
    pub fn render(&self, diagnostic: &Diagnostic, colour: bool) -> String {
        let primary = (diagnostic.span, &diagnostic.label, LabelStyle::Primary);
        let related = diagnostic.related.iter().map(|(span, label)| (*span, label, LabelStyle::Secondary));
        let mut excerpts = Excerpts(Vec::new());
        let labels = std::iter::once(primary).chain(related).filter_map(|(span, label, style)| {
            let (number, range) = excerpts.show(self, span)?;
            Some(Label::new(style, number, range).with_message(printable(label)))
        });
        let severity =
            if diagnostic.is_error() { report::Severity::Error } else { report::Severity::Warning };
        let report = report::Diagnostic::new(severity)
            .with_message(printable(&diagnostic.message))
            .with_labels(labels.collect())
            .with_notes(diagnostic.help.iter().map(|help| format!("help: {}", printable(help))).collect());
        let mut buffer = if colour { Buffer::ansi() } else { Buffer::no_color() };
        let config = Config { chars: Chars::ascii(), ..Config::default() };
        match emit_to_write_style(&mut buffer, &config, &excerpts, &report) {
            Ok(()) => String::from_utf8_lossy(buffer.as_slice()).trim_end().to_owned() + "\n",
            Err(_) => report.message + "\n",
        }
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
}

/// The part of one line that is shown.
struct Excerpt {
    name: String,
    line: usize,
    /// Of the window's first character.
    column: usize,
    window: Span,
    /// The bytes of `text` before the window.
    margin: usize,
    text: String,
}

impl Excerpt {
    fn around(sources: &Sources, span: Span) -> Option<Excerpt> {
        let (file, start) = (sources.file(span.file)?, span.start as usize);
        let (line, bytes) = file.line_at(start);
        let from = start.saturating_sub(WINDOW / 2).min(bytes.end.saturating_sub(WINDOW)).max(bytes.start);
        let to = file.text.ceil_char_boundary((from + WINDOW).min(bytes.end));
        let from = file.text.floor_char_boundary(from);
        let window = Span { start: from as u32, end: to as u32, ..span };
        let [before, after] =
            [from > bytes.start, to < bytes.end].map(|is_cut| if is_cut { CUT } else { "" });
        let text = format!("{before}{}{after}", printable(sources.text(window)));
        let column = sources.locate(window)?.column;
        Some(Excerpt { name: printable(&file.name), line, column, window, margin: before.len(), text })
    }
}

/// The renderer sees each excerpt as a file of one line, which reports its true place.
struct Excerpts(Vec<Excerpt>);

impl Excerpts {
    /// The excerpt that shows the start of a span, and the span's bytes in it.
    fn show(&mut self, sources: &Sources, span: Span) -> Option<(usize, Range<usize>)> {
        let shows = |Excerpt { window, .. }: &Excerpt| {
            window.file == span.file && (window.start..window.end).contains(&span.start)
        };
        let number = self.0.iter().position(shows).unwrap_or(self.0.len());
        if number == self.0.len() {
            self.0.push(Excerpt::around(sources, span)?);
        }
        let Excerpt { window, margin, .. } = self.0[number];
        let text = sources.text(window);
        let place = |offset: u32| {
            let shown = text.floor_char_boundary(offset.saturating_sub(window.start) as usize);
            margin + printable(&text[..shown]).len()
        };
        Some((number, place(span.start)..place(span.end.max(span.start))))
    }
}

impl<'a> Files<'a> for Excerpts {
    type FileId = usize;
    type Name = &'a str;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].name)
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].text)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].line)
    }

    fn column_number(&'a self, id: usize, _: usize, byte: usize) -> Result<usize, Error> {
        let excerpt = &self.0[id];
        Ok(excerpt.column + excerpt.text[excerpt.margin..byte].chars().count())
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.0[id].text.len())
    }
}

/// Source text must not be able to drive the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t' && c != '\n', "\u{fffd}")
}
