//! The written rules of each pair, and when to translate them.
//!
//! A pair with one flat rule needs no translation. Any other is translated as a whole, but only before a net
//! or at the end of a text, so that many rules for one pair are not translated many times.

mod arms;
mod clause;
mod replacement;
mod situation;
mod translate;

use std::sync::Arc;

pub(crate) use arms::translate_arms;
use clause::Outline;
pub(crate) use clause::{Clause, Patterns, Test};
use reknit_core::{Rule, Span, Symbol, Symbols, builtin_rule};
use reknit_syntax::{Diagnostic, Sources};
pub(crate) use replacement::Provenance;
use rustc_hash::{FxHashMap, FxHashSet};
use situation::Row;
pub use translate::MAX_TRANSLATION;

use crate::symmetry::differ;

type Key = (Symbol, Symbol);

fn key([a, b]: [Symbol; 2]) -> Key {
    (a.min(b), a.max(b))
}

#[derive(Clone, Debug)]
struct Pair {
    /// As its first rule has them.
    sides: [Symbol; 2],
    /// How many pairs were defined before it.
    age: usize,
    /// In the order in which they are tried. None for integers that only a wildcard takes.
    clauses: Vec<(Arc<Clause>, Provenance)>,
    by_outline: FxHashMap<[Outline; 2], usize>,
}

impl Pair {
    fn is_flat(&self) -> bool {
        matches!(&self.clauses[..], [(only, _)] if only.patterns.is_flat())
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Definitions {
    pairs: FxHashMap<Key, Pair>,
    /// The pairs that the text being read has changed, as they were.
    before: FxHashMap<Key, Option<Pair>>,
    /// By symbol, the translated pairs that may fall back on its wildcard rules.
    dependents: FxHashMap<Symbol, FxHashSet<Key>>,
    /// The pairs to translate, each with the number of the statement that it goes before.
    stale: FxHashMap<Key, usize>,
    /// The rules that have been told that they never match.
    unreachable: FxHashSet<Span>,
}

impl Definitions {
    pub fn mark(&mut self) {
        self.before.clear();
    }

    pub fn roll_back(&mut self) {
        self.stale.clear();
        for (key, pair) in self.before.drain() {
            match pair {
                Some(pair) => self.pairs.insert(key, pair),
                None => self.pairs.remove(&key),
            };
        }
    }

    /// The written rules that the translations of their pairs try.
    pub fn tried(&self) -> impl Iterator<Item = &Arc<Rule>> {
        let translated = self.pairs.values().filter(|pair| !pair.is_flat());
        translated.flat_map(|pair| &pair.clauses).map(|(clause, _)| &clause.rule)
    }

    fn pair_mut(&mut self, sides: [Symbol; 2]) -> &mut Pair {
        let (key, age) = (key(sides), self.pairs.len());
        self.before.entry(key).or_insert_with(|| self.pairs.get(&key).cloned());
        let new = || Pair { sides, age, clauses: Vec::new(), by_outline: FxHashMap::default() };
        self.pairs.entry(key).or_insert_with(new)
    }

    fn outdate(&mut self, sides: [Symbol; 2], position: usize) {
        self.stale.entry(key(sides)).or_insert(position);
        for symbol in sides {
            self.dependents.entry(symbol).or_default().insert(key(sides));
        }
    }

    /// Adds the rule of the statement at `position`, and says whether it stands as it is written.
    pub fn define(
        &mut self,
        clause: &Arc<Clause>,
        from: Provenance,
        position: usize,
        (symbols, sources): (&Symbols, &Sources),
    ) -> (bool, Option<Diagnostic>) {
        let (sides, (outlines, is_reversed)) = (clause.symbols(), clause.outlines());
        let pair = self.pair_mut(sides);
        let (entry, mut warning) = ((Arc::clone(clause), from), None);
        let index = *pair.by_outline.entry(outlines).or_insert(pair.clauses.len());
        if let Some(slot) = pair.clauses.get_mut(index) {
            let (old, before) = std::mem::replace(slot, entry);
            let words = |clause: &Clause| sources.text(clause.rule.span).split_whitespace();
            let differs = || match clause.has_helpers {
                true => words(&old).ne(words(clause)),
                false => differ(&old.rule, &clause.rule, old.outlines().1 != is_reversed),
            };
            let title = clause.rule.title(symbols);
            warning =
                slot.1.warning(clause.pair_span(), &before, old.pair_span(), &title).filter(|_| differs());
        } else {
            pair.clauses.push(entry);
        }
        let is_flat = pair.is_flat();
        if !is_flat {
            self.outdate(sides, position);
        }
        if let [owner, Symbol::ANY | Symbol::FLOAT] | [Symbol::ANY | Symbol::FLOAT, owner] = sides {
            for &key in self.dependents.get(&owner).into_iter().flatten() {
                self.stale.entry(key).or_insert(position);
            }
            if clause.takes_integers
                && owner.is_agent()
                && builtin_rule(symbols, owner, Symbol::INT).is_none()
            {
                let with_integers = sides.map(|side| if side == Symbol::ANY { Symbol::INT } else { side });
                self.pair_mut(with_integers);
                self.outdate(with_integers, position);
            }
        }
        (is_flat, warning)
    }

    /// The rules of the pairs that have changed, each with the number of the statement that it goes before.
    pub fn translate(
        &mut self,
        symbols: &mut Symbols,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<(usize, Rule)> {
        let mut stale: Vec<(usize, Key)> =
            self.stale.drain().map(|(key, position)| (position, key)).collect();
        stale.sort_unstable();
        let mut rules = Vec::new();
        for (position, key) in stale {
            let Some(pair) = self.pairs.get(&key).filter(|pair| !pair.is_flat()) else { continue };
            let rows = self.rows(pair, symbols);
            match translate::pair(pair.sides, &rows, symbols) {
                Err(error) => {
                    diagnostics.push(*error);
                    break;
                }
                Ok((made, reached)) => {
                    rules.extend(made.into_iter().map(|rule| (position, rule)));
                    let missed =
                        pair.clauses.iter().filter(|(clause, _)| !reached.contains(&clause.rule.span));
                    for (clause, _) in missed.filter(|(clause, _)| self.unreachable.insert(clause.rule.span))
                    {
                        diagnostics.push(never_matches(clause, &pair.clauses[0].0, symbols));
                    }
                }
            }
        }
        rules
    }

    /// The pair's own rules, and then what it would have without them.
    fn rows(&self, pair: &Pair, symbols: &Symbols) -> Vec<Row> {
        let [left, right] = pair.sides;
        let mut clauses: Vec<Arc<Clause>> =
            pair.clauses.iter().map(|(clause, _)| Arc::clone(clause)).collect();
        if !pair.sides.contains(&Symbol::ANY) {
            let with_floats = pair.sides.map(|side| if side == Symbol::INT { Symbol::FLOAT } else { side });
            let converting = self.pairs.get(&key(with_floats)).filter(|_| with_floats != pair.sides);
            clauses.extend(
                converting.iter().flat_map(|pair| &pair.clauses).map(|(clause, _)| Arc::clone(clause)),
            );
            clauses.extend(builtin_rule(symbols, left, right).map(|rule| Arc::new(Clause::of_builtin(rule))));
            let mut wildcards: Vec<&Pair> =
                pair.sides.iter().filter_map(|&owner| self.pairs.get(&key([owner, Symbol::ANY]))).collect();
            wildcards.sort_by_key(|pair| pair.age);
            wildcards.dedup_by_key(|pair| pair.age);
            clauses.extend(
                wildcards.iter().flat_map(|pair| &pair.clauses).map(|(clause, _)| Arc::clone(clause)),
            );
        }
        let fits = |written: Symbol, side: Symbol| {
            written == side || written == Symbol::ANY || (written, side) == (Symbol::FLOAT, Symbol::INT)
        };
        let mut rows = Vec::new();
        for clause in clauses {
            let [a, b] = clause.symbols();
            for (swapped, [a, b]) in [(false, [a, b]), (true, [b, a])] {
                if fits(a, left) && fits(b, right) {
                    rows.push(Row::new(Arc::clone(&clause), swapped));
                }
            }
        }
        rows
    }
}

fn never_matches(clause: &Clause, first: &Clause, symbols: &Symbols) -> Diagnostic {
    let title = clause.rule.title(symbols);
    Diagnostic::warning(clause.pair_span(), format!("this rule for `{title}` can never match"))
        .with_label("earlier rules take all that it would")
        .with_related(first.pair_span(), "the rules of the pair are tried from here on")
        .with_help("put the narrower pattern first; a name matches anything, even if it is marked `int`")
}
