//! Which statements an expansion has, and in what order.

use reknit_core::{Rule, Symbol, SymbolKind, Symbols};
use reknit_front::{Action, Program};
use rustc_hash::{FxHashMap, FxHashSet};

fn rule_of(action: &Action) -> Option<&Rule> {
    if let Action::Rule { rule, .. } = action { Some(rule) } else { None }
}

fn is_wildcard(action: &Action) -> bool {
    rule_of(action).is_some_and(|rule| rule.sides.iter().any(|side| side.symbol == Symbol::ANY))
}

/// The symbols that a statement names, with repeats.
pub(super) fn mentions<'a>(action: &'a Action, symbols: &'a Symbols) -> impl Iterator<Item = Symbol> + 'a {
    let (sides, nets) = match action {
        Action::Rule { rule, .. } => (&rule.sides[..], &rule.branches[..]),
        Action::Net { net, .. } => (&[][..], std::slice::from_ref(net)),
        _ => (&[][..], &[][..]),
    };
    let nodes = nets.iter().flat_map(|net| &net.nodes).map(|node| node.symbol);
    sides.iter().map(|side| side.symbol).chain(nodes).map(|symbol| match symbols.kind(symbol) {
        SymbolKind::Percent(function) => function,
        _ => symbol,
    })
}

/// All statements but the rules of standard modules that nothing can reach.
fn needed(program: &Program) -> Vec<&Action> {
    let symbols = &program.book.symbols;
    let owner = |action: &Action| {
        rule_of(action).filter(|rule| program.front.is_standard(rule.span)).map(|rule| rule.sides[0].symbol)
    };
    let actions = || program.statements.iter().map(|statement| &statement.action);
    let (mut unreached, mut pending) = (FxHashMap::<Symbol, Vec<&Action>>::default(), Vec::new());
    for action in actions() {
        owner(action).map_or(&mut pending, |owner| unreached.entry(owner).or_default()).push(action);
    }
    while let Some(action) = pending.pop() {
        pending.extend(mentions(action, symbols).filter_map(|symbol| unreached.remove(&symbol)).flatten());
    }
    actions().filter(|action| owner(action).is_none_or(|owner| !unreached.contains_key(&owner))).collect()
}

/// Of the rules for one pair in a run of rules, only the last counts, and it does so from the place of the first.
fn without_replaced<'a>(run: &[&'a Action]) -> Vec<&'a Action> {
    let (mut kept, mut places) = (Vec::new(), FxHashMap::default());
    for &action in run {
        let pair = rule_of(action)
            .map(|rule| [0, 1].map(|side| rule.sides[side].symbol))
            .map(|[a, b]| (a.min(b), a.max(b)));
        match pair.map(|pair| *places.entry(pair).or_insert(kept.len())).and_then(|place| kept.get_mut(place))
        {
            Some(first) => *first = action,
            None => kept.push(action),
        }
    }
    kept
}

/// No wildcard matches a helper, but in the expansion a helper is an ordinary agent. Of two wildcards the older
/// one wins, so those of all helpers go before the first of the program's own.
pub(super) fn arrange(program: &Program) -> Vec<&Action> {
    let (symbols, actions) = (&program.book.symbols, needed(program));
    let is_helpers =
        |action: &Action| rule_of(action).is_some_and(|rule| symbols.helper(rule.sides[0].symbol).is_some());
    let mut urgent: Vec<&Action> =
        actions.iter().copied().filter(|action| is_wildcard(action) && is_helpers(action)).collect();
    let (mut arranged, mut written) = (Vec::new(), FxHashSet::default());
    for run in actions.chunk_by(|a, b| rule_of(a).is_some() && rule_of(b).is_some()) {
        let (wildcards, mut others): (Vec<_>, Vec<_>) = without_replaced(run)
            .into_iter()
            .partition(|action| !urgent.is_empty() && is_wildcard(action) && !is_helpers(action));
        if !wildcards.is_empty() {
            others.append(&mut urgent);
        }
        arranged.extend(
            others.into_iter().chain(wildcards).filter(|&action| written.insert(std::ptr::from_ref(action))),
        );
    }
    arranged
}
