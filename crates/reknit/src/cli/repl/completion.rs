//! What Tab offers.

use reknit::internal::Interpreter;
use reknit_core::SymbolKind;
use reknit_front::Front;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::validate::Validator;
use rustyline::{Context, Helper};

use super::command::COMMANDS;

const KEYWORDS: [&str; 8] = ["const", "free", "ifce", "memstat", "prnat", "rand", "use", "where"];

/// The names, agents, constants and keywords that the next statement may use.
pub fn words(interpreter: &Interpreter, front: &Front) -> Words {
    let symbols = &interpreter.book.symbols;
    let agents = symbols.iter().filter(|&symbol| symbols.kind(symbol) == SymbolKind::Named);
    let words = agents
        .map(|symbol| symbols.name(symbol))
        .chain(interpreter.names())
        .chain(front.constants().map(|(name, _)| name))
        .chain(KEYWORDS);
    Words(words.map(str::to_owned).collect())
}

pub struct Words(Vec<String>);

impl Completer for Words {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let is_in_quotes = typed.matches('"').count() % 2 == 1;
        if is_in_quotes || typed.split_whitespace().rev().nth(1) == Some("-o") {
            return FilenameCompleter::new().complete_path(line, cursor);
        }
        let before = typed.trim_end_matches(|c: char| c.is_ascii_alphanumeric() || "_'.".contains(c));
        let commands = COMMANDS.iter().map(|&(word, _)| word).filter(|_| before.trim().is_empty());
        let mut found: Vec<&str> = self.0.iter().map(String::as_str).chain(commands).collect();
        found.retain(|word| word.starts_with(&typed[before.len()..]));
        found.sort_unstable();
        found.dedup();
        let pair = |word: &str| Pair { display: word.to_owned(), replacement: word.to_owned() };
        Ok((before.len(), found.into_iter().map(pair).collect()))
    }
}

impl Hinter for Words {
    type Hint = String;
}

impl Highlighter for Words {}

impl Validator for Words {}

impl Helper for Words {}
