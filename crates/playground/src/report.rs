//! From a text to a checked program, and from an answer to JSON.

use reknit_core::{RuleBook, Span};
use reknit_front::{Diagnostic, Front, Program, Sources};
use serde_json::{Value, json};

/// What messages and pictures call the program.
pub const NAME: &str = "playground.in";
/// Each place costs a pass over the text.
const MAX_PLACES: usize = 200;

#[derive(Default)]
pub struct Answer {
    /// Text, SVG or HTML, as the job has it.
    pub body: String,
    /// One line on how it went.
    pub summary: String,
    /// The part of the text that the body shows.
    pub place: Option<Span>,
    /// Besides the warnings of the front end.
    pub diagnostics: Vec<Diagnostic>,
}

impl Answer {
    pub fn refusal(summary: impl Into<String>) -> Answer {
        Answer { summary: summary.into(), ..Answer::default() }
    }
}

/// Does the job if the text has no error.
pub fn with_program(source: &str, job: impl FnOnce(&Program) -> Answer) -> String {
    let (mut front, mut book) = (Front::default(), RuleBook::default());
    front.review_by(reknit_types::review);
    let checked = front.load_text(NAME, source, &mut book.symbols);
    let (has_errors, file) = (checked.has_errors(), checked.file);
    let program = Program::of(front, book, checked);
    let answer = if has_errors { Answer::refusal("The program has errors.") } else { job(&program) };
    let (sources, mut diagnostics) =
        (program.front.sources(), [program.warnings, answer.diagnostics].concat());
    for diagnostic in &mut diagnostics {
        diagnostic.help = diagnostic.help.as_deref().map(without_flags).filter(|help| !help.is_empty());
    }
    let place = answer.place.filter(|place| place.file == file);
    let in_text = diagnostics.iter().filter(|diagnostic| diagnostic.span.file == file);
    json!({
        "body": answer.body,
        "summary": answer.summary,
        "line": place.map(|place| source.bytes().take(place.start as usize).filter(|&byte| byte == b'\n').count() + 1),
        "messages": render(sources, &diagnostics),
        "problems": in_text.take(MAX_PLACES).map(|diagnostic| problem(source, sources, diagnostic)).collect::<Vec<_>>(),
    })
    .to_string()
}

/// The page has no flags and no command line, so a clause or a choice that advises one is left out.
pub fn without_flags(help: &str) -> String {
    let is_for_a_shell = |code: &str| {
        let is_long_flag = code.strip_prefix("--").is_some_and(|flag| flag.starts_with(char::is_alphabetic));
        is_long_flag || code.starts_with("-d ") || code.starts_with("reknit ")
    };
    let is_usable = |words: &&str| !words.split('`').skip(1).step_by(2).any(is_for_a_shell);
    let (mut clauses, mut start, mut is_code) = (Vec::new(), 0, false);
    for (at, letter) in help.char_indices() {
        is_code ^= letter == '`';
        if !is_code && help[at..].starts_with("; ") {
            clauses.push(&help[start..at]);
            start = at + 2;
        }
    }
    clauses.push(&help[start..]);
    let choices = |clause: &str| Vec::from_iter(clause.split(", or ").take_while(is_usable)).join(", or ");
    Vec::from_iter(clauses.into_iter().map(choices).filter(|clause| !clause.is_empty())).join("; ")
}

fn render(sources: &Sources, diagnostics: &[Diagnostic]) -> String {
    if diagnostics.is_empty() { String::new() } else { sources.render_all(diagnostics, false) }
}

/// JavaScript counts in units of UTF-16.
fn problem(source: &str, sources: &Sources, diagnostic: &Diagnostic) -> Value {
    let units = |offset: u32| source[..source.floor_char_boundary(offset as usize)].encode_utf16().count();
    let mends = diagnostic.mends.iter().filter(|mend| mend.span.file == diagnostic.span.file).map(|mend| {
        let (from, to) = (units(mend.span.start), units(mend.span.end));
        json!({"title": mend.title(sources), "from": from, "to": to, "insert": mend.text})
    });
    json!({
        "from": units(diagnostic.span.start),
        "to": units(diagnostic.span.end),
        "severity": if diagnostic.is_error() { "error" } else { "warning" },
        "message": diagnostic.plain_text(),
        "mends": mends.collect::<Value>(),
    })
}
