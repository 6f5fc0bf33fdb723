//! Constructors that are only ever matched, or only ever built, and are spelt almost like another. A catch-all rule
//! hides such a slip from every other test.

use reknit_core::{Span, Symbol};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashSet;

use crate::head::Head;
use crate::matching::Test;
use crate::program::Program;
use crate::refusals::Answer;
use crate::slips::Families;
use crate::solver::{Listener, Solver, Task};

/// Two words of a program may well differ in one letter, as `Jun` and `Jul` or `Node1` and `Node2` do.
fn is_typing_slip(a: &str, b: &str, is_refused: bool) -> bool {
    let letters = |word: &str| word.chars().filter(|c| !c.is_ascii_digit() && *c != '\'').collect::<String>();
    let sorted = |word: &str| {
        let mut bytes = word.to_lowercase().into_bytes();
        bytes.sort_unstable();
        bytes
    };
    let length = a.len().max(b.len());
    let shortest = match () {
        _ if is_refused => 2,
        _ if sorted(a) == sorted(b) => 3,
        _ if a.len() != b.len() => 4,
        _ => 5,
    };
    length >= shortest
        && a.len().abs_diff(b.len()) <= 1
        && letters(a) != letters(b)
        && (strsim::osa_distance(a, b) <= 1 || a.eq_ignore_ascii_case(b))
}

/// Each with the symbol that is misspelt.
pub fn misspellings(
    solver: &Solver,
    families: &Families,
    seen: &mut FxHashSet<Symbol>,
) -> Vec<(Diagnostic, [Symbol; 2])> {
    let (program, mut found, mut tried) = (solver.program, Vec::new(), FxHashSet::default());
    let symbols = &*program.symbols;
    let is_built = |symbol: Symbol| program.built.contains_key(&symbol);
    let is_declared = |symbol: Symbol| {
        program.declared.has_constructor(symbol)
            || reknit_front::COMMON_CONSTRUCTORS.contains(&symbols.key(symbol))
    };
    let mut built: Vec<Symbol> = program.built.keys().copied().collect();
    built.sort_unstable();
    let mut work = program.budget / 8;
    for listener in &solver.listeners {
        let Task::Inspect { decision, .. } = listener.task else { continue };
        let mut missed: Vec<Symbol> = missed(solver, listener).collect();
        if solver.graph.has(listener.set, Head::Unknown) && tried.insert((decision, None)) {
            let is_missed =
                |symbol: &&Symbol| solver.answer(listener, Head::Agent(**symbol)) == Answer::Passed;
            let has_stray = solver
                .expected(listener)
                .iter()
                .any(|head| head.constructor(symbols).is_some_and(|own| !is_built(own)));
            missed.extend(built.iter().filter(|_| has_stray).filter(is_missed));
        }
        for arrived in missed.into_iter().filter(|&own| tried.insert((decision, Some(own)))) {
            let is_refused = solver.answer(listener, Head::Agent(arrived)) == Answer::Refused;
            for matched in solver.expected(listener).into_iter().filter_map(|head| head.constructor(symbols))
            {
                let Some(left) = work.checked_sub(1) else { return found };
                work = left;
                let is_only_matched = !is_built(matched) && !is_declared(matched);
                let is_only_built = !families.is_matched(arrived) && is_built(arrived);
                if (is_only_matched || is_only_built)
                    && symbols.arity(arrived) == symbols.arity(matched)
                    && is_typing_slip(symbols.member_name(arrived), symbols.member_name(matched), is_refused)
                    && seen.insert(if is_only_matched { matched } else { arrived })
                {
                    found.push((message(program, arrived, matched, is_only_matched), [arrived, matched]));
                }
            }
        }
    }
    found
}

/// The constructors that arrive at a listener which has no case for them.
fn missed(solver: &Solver, listener: &Listener) -> impl Iterator<Item = Symbol> {
    let heads = solver.graph.entries(listener.set).map(|(_, entry)| entry.head);
    let missed = heads.filter(move |&head| solver.answer(listener, head) != Answer::Understood);
    missed.filter_map(|head| head.constructor(&solver.program.symbols))
}

fn message(program: &Program, arrived: Symbol, matched: Symbol, blames_pattern: bool) -> Diagnostic {
    let symbols = &*program.symbols;
    let pattern = program.patterns.iter().find(|pattern| pattern.test == Test::Agent(matched));
    let places = [pattern.map(|own| own.span), program.built.get(&arrived).copied()]
        .map(|own| own.unwrap_or(Span::NONE));
    let mut sides = [(matched, places[0], "matched"), (arrived, places[1], "built")];
    sides.rotate_left(usize::from(!blames_pattern));
    let [(wrong, span, verb), (meant, other, other_verb)] = sides;
    let (name, meant_name) = (symbols.full_name(wrong), symbols.full_name(meant));
    let warning = Diagnostic::warning(span, format!("`{name}` is {verb} here, but never {other_verb}"))
        .with_related(other, format!("`{meant_name}` is {other_verb} here"))
        .with_help(format!("did you mean `{meant_name}`?"));
    crate::messages::with_new_name(warning, program, span, [wrong, meant])
}
