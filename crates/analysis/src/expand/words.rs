//! A plain word for each symbol, also for helpers, closures and the agents of modules.

use reknit_core::{Symbol, SymbolKind, Symbols};
use reknit_front::{Action, PRINT_AS};
use rustc_hash::{FxHashMap, FxHashSet};

use super::order::mentions;

pub(super) struct Words {
    pub by_symbol: Vec<String>,
}

fn is_letter(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || matches!(letter, '_' | '\'' | '.')
}

/// The module and the name of a primitive.
fn primitive(symbols: &Symbols, symbol: Symbol) -> Option<(&str, &str)> {
    symbols.primitive(symbol).and(symbols.name(symbol).split_once('.'))
}

/// The modules of the primitives among some symbols.
fn modules(symbols: &Symbols, among: impl Iterator<Item = Symbol>) -> Vec<&str> {
    let mut modules: Vec<&str> = among.filter_map(|symbol| Some(primitive(symbols, symbol)?.0)).collect();
    modules.dedup();
    modules
}

impl Words {
    pub fn new(symbols: &Symbols, actions: &[&Action]) -> Words {
        let function = |symbol| {
            if let SymbolKind::Percent(function) = symbols.kind(symbol) { Some(function) } else { None }
        };
        let applied: FxHashSet<&str> =
            symbols.iter().filter_map(function).map(|function| symbols.key(function)).collect();
        // A module that is loaded again may load any other.
        let mut used = actions.iter().flat_map(|action| mentions(action, symbols));
        let loads_any = used.any(|symbol| primitive(symbols, symbol).is_some());
        let modules = modules(symbols, symbols.iter().filter(|_| loads_any));
        let keeps_key = |symbol: Symbol| {
            let key = symbols.key(symbol);
            let is_word = key.starts_with(char::is_alphabetic) && key.chars().all(is_letter);
            // What `%f` means would depend on the order of the statements.
            let with_ports = symbols.with_name(key).iter().filter(|&&other| symbols.arity(other) > 0);
            // A module with primitives is loaded again, and keeps its words to itself.
            let is_taken = key.split_once('.').is_some_and(|(prefix, _)| modules.contains(&prefix));
            symbol.is_builtin()
                || (is_word && !is_taken && !(applied.contains(key) && with_ports.count() > 1))
        };
        let mut counts: FxHashMap<String, usize> = FxHashMap::default();
        let mut by_symbol: Vec<String> = Vec::new();
        for symbol in symbols.iter() {
            let name = symbols.name(symbol);
            by_symbol.push(match symbols.kind(symbol) {
                SymbolKind::Tuple | SymbolKind::Percent(_) => String::new(),
                _ if let Some((module, member)) = primitive(symbols, symbol) => format!("{module}.{member}"),
                _ if keeps_key(symbol) => symbols.key(symbol).to_owned(),
                _ => {
                    let mut stem: String = name.chars().filter(|&letter| is_letter(letter)).collect();
                    if modules.iter().any(|module| stem.starts_with(&format!("{module}."))) {
                        stem = stem.replace('.', "_");
                    }
                    if name.starts_with('%') {
                        stem += "_closure";
                    }
                    if !stem.starts_with(char::is_alphabetic) {
                        stem.insert_str(0, "agent");
                    }
                    let count = counts.entry(stem.clone()).or_default();
                    loop {
                        *count += 1;
                        let word = format!("{stem}_{count}");
                        if symbols.with_name(&word).is_empty() {
                            break word;
                        }
                    }
                }
            });
        }
        for (percent, function) in symbols.iter().filter_map(|symbol| Some((symbol, function(symbol)?))) {
            by_symbol[percent.index()] = format!("%{}", by_symbol[function.index()]);
        }
        Words { by_symbol }
    }

    /// A line for each agent that would not print as it does in the program, and one for each module whose
    /// primitives are used.
    pub fn preamble(&self, symbols: &Symbols, actions: &[&Action]) -> String {
        let mut is_used = vec![false; symbols.count()];
        actions
            .iter()
            .flat_map(|action| mentions(action, symbols))
            .for_each(|symbol| is_used[symbol.index()] = true);
        let line = |symbol: Symbol| {
            let (word, name) = (&self.by_symbol[symbol.index()], symbols.name(symbol));
            let differs = word != name
                || (symbols.arity(symbol) == 0
                    && symbols.is_capital(symbol) != word.starts_with(char::is_uppercase));
            (differs && symbols.primitive(symbol).is_none() && symbols.kind(symbol) == SymbolKind::Named)
                .then(|| format!("{PRINT_AS}{word} as {name}\n"))
        };
        let used = || symbols.iter().filter(|symbol| is_used[symbol.index()]);
        used()
            .filter_map(line)
            .chain(modules(symbols, used()).into_iter().map(|module| format!("use {module};\n")))
            .collect()
    }
}
