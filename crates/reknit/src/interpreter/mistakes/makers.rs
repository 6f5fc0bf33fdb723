//! Where the agents of a failed pair come from. Engines keep no record of that, so it is read off the rules.

use reknit_core::{Node, Rule, RuleBook, Span, Symbol, SymbolKind};
use reknit_front::Diagnostic;

use super::History;
use crate::interpreter::messages::{agent, written};

/// A symbol that is made in more places than this gets none.
const PLACES: usize = 3;

pub fn point_at(met: &[Symbol], mut error: Diagnostic, book: &RuleBook, history: &History) -> Diagnostic {
    let (symbols, rules, net) = (&book.symbols, rules_that_can_run(book, history), history.last_span());
    let mut met: Vec<Symbol> = met.iter().map(|&symbol| written(symbols, symbol)).collect();
    met.sort_unstable();
    met.dedup();
    for symbol in met {
        let is_maker =
            |node: &&Node| node.symbol == symbol || symbols.kind(node.symbol) == SymbolKind::Percent(symbol);
        // A rule that only hands its own agent on does not make it.
        let others = rules.iter().filter(|rule| !rule.written_pair(symbols).contains(&symbol));
        let mut places: Vec<(Span, String)> = others
            .filter_map(|rule| {
                Some((agents(rule).find(is_maker)?.span, format!("the rule `{}`", rule.title(symbols))))
            })
            .collect();
        if let Some(span) = history.agent(symbol) {
            let is_in_net = span.file == net.file && (net.start..net.end).contains(&span.start);
            // The error shows this net already.
            if !(is_in_net && places.is_empty()) {
                places.push((span, if is_in_net { "this net" } else { "an earlier net" }.to_owned()));
            }
        }
        if places.len() <= PLACES {
            let verb = if places.len() == 1 { "makes" } else { "may make" };
            let label = |maker| format!("{maker} {verb} {}", agent(symbols, symbol));
            error.related.extend(places.into_iter().map(|(span, maker)| (span, label(maker))));
        }
    }
    error
}

pub(super) fn agents(rule: &Rule) -> impl Iterator<Item = &Node> {
    rule.branches.iter().flat_map(|net| &net.nodes)
}

/// Those whose two symbols a net has had, or another such rule makes.
pub(super) fn rules_that_can_run<'a>(book: &'a RuleBook, history: &History) -> Vec<&'a Rule> {
    let symbols = &book.symbols;
    // Built-in rules make these too.
    let mut pending =
        vec![Symbol::INT, Symbol::ANY, Symbol::NIL, Symbol::CONS, Symbol::PAIR, Symbol::DUP, Symbol::ERASER];
    pending.extend(symbols.iter().filter(|&symbol| history.agent(symbol).is_some()));
    let (mut exists, mut rules) = (vec![false; symbols.count()], Vec::new());
    while let Some(symbol) = pending.pop() {
        if std::mem::replace(&mut exists[symbol.index()], true) {
            continue;
        }
        if let SymbolKind::Percent(function) = symbols.kind(symbol) {
            pending.push(function);
        }
        for rule in book
            .partners(symbol)
            .iter()
            .filter(|other| exists[other.index()])
            .filter_map(|&other| book.written(symbol, other))
        {
            pending.extend(agents(rule).map(|node| node.symbol));
            rules.push(&**rule);
        }
    }
    rules.sort_by_key(|rule| (rule.span.file, rule.span.start));
    rules
}
