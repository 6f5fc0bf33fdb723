//! Small pieces of reports.

use reknit_core::{Rule, Span, Symbol, Symbols};
use reknit_front::Sources;
use serde_json::{Value, json};

/// `1 node`, `2 nodes`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// `file:line`.
pub(crate) fn place(sources: &Sources, span: Span) -> String {
    sources.locate(span).map_or_else(|| "built in".to_owned(), |at| format!("{}:{}", at.file, at.line))
}

/// The place of a span as JSON; null if it has none.
pub(crate) fn place_json(sources: &Sources, span: Span) -> Value {
    sources
        .locate(span)
        .map_or(Value::Null, |at| json!({"file": at.file, "line": at.line, "column": at.column}))
}

/// The nodes that an interaction removes. Integers are not nodes.
pub(crate) fn nodes_taken(rule: &Rule) -> usize {
    rule.sides.iter().filter(|side| !side.symbol.is_number()).count()
}

/// The nodes that a branch leaves, among them the one that a wildcard matched.
pub(crate) fn nodes_left(rule: &Rule, branch: usize) -> usize {
    rule.branches[branch].nodes.len() + rule.sides.iter().filter(|side| side.symbol == Symbol::ANY).count()
}

/// Whether `text` is the symbol's name, alone or with its arity as in `f/2`.
pub(crate) fn is_called(symbols: &Symbols, symbol: Symbol, text: &str) -> bool {
    let is_rest = |rest: &str| rest.is_empty() || rest == format!("/{}", symbols.arity(symbol));
    let names = [symbols.name(symbol), &symbols.full_name(symbol)].map(|name| text.strip_prefix(name));
    names.into_iter().flatten().any(is_rest)
}

/// The symbol's name, with its arity if another symbol has the same name.
pub(crate) fn unique_name(symbols: &Symbols, symbol: Symbol) -> String {
    let name = symbols.full_name(symbol);
    let mut others = symbols.with_name(symbols.key(symbol)).iter();
    match others.any(|&other| other != symbol && !other.is_builtin()) {
        true => format!("{name}/{}", symbols.arity(symbol)),
        false => name.into_owned(),
    }
}

/// The end of a message about an unknown name: `; the program has a, b, ...`, or nothing.
pub(crate) fn alternatives(names: impl Iterator<Item = String>) -> String {
    const SHOWN: usize = 8;
    let mut names: Vec<String> = names.take(SHOWN + 1).collect();
    if let Some(last) = names.get_mut(SHOWN) {
        *last = "...".to_owned();
    }
    if names.is_empty() { String::new() } else { format!("; the program has {}", names.join(", ")) }
}
