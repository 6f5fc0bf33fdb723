//! What an agent without rules was meant to be.

use reknit_core::{RuleBook, Symbol, SymbolKind};
use reknit_front::STANDARD_MODULES;
use reknit_front::spelling::nearest;

/// Advice on an agent that no rule names, and that has met `other`.
pub fn suggestion(book: &RuleBook, unknown: Symbol, other: Symbol) -> Option<String> {
    let symbols = &book.symbols;
    let is_known = |symbol: Symbol| symbol.is_builtin() || !book.partners(symbol).is_empty();
    let is_named = |symbol: Symbol| symbols.kind(symbol) == SymbolKind::Named;
    let (name, arity) = (symbols.name(unknown), symbols.arity(unknown));
    // A built program has a message for each marked port, made with a stand-in that is no word.
    if is_known(unknown) || !is_named(unknown) || name.starts_with(char::is_control) {
        return None;
    }
    if let Some((prefix, member)) = name.split_once('.')
        && STANDARD_MODULES
            .iter()
            .any(|module| module.name == prefix && module.members().any(|known| known.name == member))
        && symbols.member_name(unknown) == name
    {
        return Some(format!("`{name}` is in a standard module: write `use {prefix};` first"));
    }
    let fits = |symbol: Symbol| book.find(symbol, other).is_some() || (is_named(other) && !is_known(other));
    let candidates = symbols.iter().filter(|&symbol| is_named(symbol) && is_known(symbol) && fits(symbol));
    let is_member =
        |symbol: &Symbol| symbols.name(*symbol).split_once('.').is_some_and(|parts| parts.1 == name);
    let is_namesake =
        |&symbol: &Symbol| symbols.name(symbol) == name && symbols.key(symbol) != symbols.key(unknown);
    let member = candidates.clone().find(is_member);
    let meant = match (&*name.to_lowercase(), arity) {
        ("nil", 0) if book.find(Symbol::NIL, other).is_some() => Some("[]".into()),
        ("cons", 2) if book.find(Symbol::CONS, other).is_some() => Some("x:xs".into()),
        _ if let Some(member) = member => Some(symbols.full_name(member)),
        _ if let Some(namesake) = candidates.clone().find(is_namesake) => Some(symbols.full_name(namesake)),
        _ => nearest(name, candidates.map(|symbol| symbols.name(symbol))).map(Into::into),
    };
    if let Some(meant) = meant {
        return Some(format!("no rule names `{}`; did you mean `{meant}`?", symbols.full_name(unknown)));
    }
    let takes_integer = other == Symbol::INT || book.find(other, Symbol::INT).is_some();
    (arity == 0 && takes_integer && name.starts_with(char::is_uppercase)).then(|| {
        format!("if `{name}` is a constant, give it with `const {name} = 10;`, or with `-d {name}=10`")
    })
}
