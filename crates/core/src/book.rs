//! The rules in force, and the order in which they are searched.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Expr, Mark, Origin, Rule, Side, Slot, Symbol, Symbols, Term, builtin};

/// The rule for a pair.
#[derive(Clone, Debug)]
pub struct Found {
    /// Never has a wildcard pattern.
    pub rule: Arc<Rule>,
    /// The side of the rule that the first symbol of the look-up is on.
    pub first: Side,
}

/// The symbols and the user's rules.
#[derive(Clone, Debug, Default)]
pub struct RuleBook {
    /// The symbols.
    pub symbols: Symbols,
    rules: Vec<Arc<Rule>>,
    by_pair: FxHashMap<(Symbol, Symbol), usize>,
    partners: FxHashMap<Symbol, Vec<Symbol>>,
    /// The index of each rule that was defined, in order. One that was replaced is there again.
    history: Vec<usize>,
}

fn unordered(a: Symbol, b: Symbol) -> (Symbol, Symbol) {
    (a.min(b), a.max(b))
}

impl RuleBook {
    /// Adds a rule, in place of any earlier one for the same pair.
    pub fn define(&mut self, rule: Arc<Rule>) {
        let (a, b) = (rule.sides[0].symbol, rule.sides[1].symbol);
        if let Some(&index) = self.by_pair.get(&unordered(a, b)) {
            self.history.push(index);
            self.rules[index] = rule;
            return;
        }
        self.by_pair.insert(unordered(a, b), self.rules.len());
        self.history.push(self.rules.len());
        self.rules.push(rule);
        self.partners.entry(a).or_default().push(b);
        if a != b {
            self.partners.entry(b).or_default().push(a);
        }
    }

    /// Changes whenever a rule is defined, so that what was derived from the rules can be dropped.
    pub fn version(&self) -> u64 {
        self.history.len() as u64
    }

    /// The rules that are new or replaced since the book had this version, each once.
    pub fn defined_since(&self, version: u64) -> Vec<Arc<Rule>> {
        let mut indices = self.history.get(version as usize..).unwrap_or_default().to_vec();
        indices.sort_unstable();
        indices.dedup();
        indices.into_iter().map(|index| Arc::clone(&self.rules[index])).collect()
    }

    /// The user's rules, in the order in which their pairs were first defined.
    pub fn rules(&self) -> &[Arc<Rule>] {
        &self.rules
    }

    /// The symbols that have a user's rule with `symbol`; [`Symbol::ANY`] may be among them.
    pub fn partners(&self, symbol: Symbol) -> &[Symbol] {
        self.partners.get(&symbol).map_or(&[], Vec::as_slice)
    }

    /// The user's rule for exactly this pair.
    pub fn written(&self, a: Symbol, b: Symbol) -> Option<&Arc<Rule>> {
        self.by_pair.get(&unordered(a, b)).map(|&index| &self.rules[index])
    }

    /// The wildcard rule that a rule was made from, or else the rule. Machine code has one body for all that a
    /// wildcard takes, so only this is the same in every engine.
    pub fn as_written<'a>(&'a self, rule: &'a Rule) -> &'a Rule {
        let owners = rule.sides.iter().filter(|_| rule.origin == Origin::Wildcard);
        let mut wildcards = owners.filter_map(|owner| self.written(owner.symbol, Symbol::ANY));
        wildcards.find(|wildcard| wildcard.span == rule.span).map_or(rule, |wildcard| wildcard)
    }

    /// Searches user rules, then built-in rules, then wildcards, of which the one defined first wins.
    /// No wildcard matches a helper, whose own rules say what it does with any agent, nor a primitive without rules.
    /// `Dup` and `Eraser` have no rule for an array: see [`Engine`](crate::Engine).
    /// The last two kinds are built on each call: keep the result.
    pub fn find(&self, a: Symbol, b: Symbol) -> Option<Found> {
        if a == Symbol::MERGER_INLET || b == Symbol::MERGER_INLET {
            return None;
        }
        if (a == Symbol::RUN && !self.passes_runs(b)) || (b == Symbol::RUN && !self.passes_runs(a)) {
            return None;
        }
        let rule = match self.defined(a, b) {
            Some(rule) => rule,
            None if unordered(a, b) == unordered(Symbol::MERGER, Symbol::PAIR) => return None,
            None if matches!(unordered(a, b), (Symbol::DUP | Symbol::ERASER, Symbol::ARRAY)) => return None,
            None => Arc::new(builtin::rule(&self.symbols, a, b).or_else(|| self.wildcard(a, b))?),
        };
        let first = if rule.sides[0].symbol == a { Side::Left } else { Side::Right };
        Some(Found { rule, first })
    }

    /// The user's rule that names this pair, perhaps by the other kind of number.
    pub(crate) fn defined(&self, a: Symbol, b: Symbol) -> Option<Arc<Rule>> {
        self.written(a, b).cloned().or_else(|| self.for_other_numbers(a, b).map(Arc::new))
    }

    /// Every rule that can apply to a symbol, whichever side is written first and whichever does the work: the
    /// user's, the built-in ones, its own wildcard rule as it is written, and the wildcard rules of others.
    /// With each comes the other side, which is [`Symbol::ANY`] for its own wildcard.
    pub fn rules_of(&self, symbol: Symbol) -> impl Iterator<Item = (Symbol, Arc<Rule>)> {
        self.rules_among(symbol, self.partners(Symbol::ANY))
    }

    /// The same, but of the others' wildcard rules only those of these `owners`.
    pub fn rules_among(
        &self,
        symbol: Symbol,
        owners: &[Symbol],
    ) -> impl Iterator<Item = (Symbol, Arc<Rule>)> {
        let others = [Symbol::INT, Symbol::FLOAT].into_iter().chain(owners.iter().copied());
        let candidates = self
            .partners(symbol)
            .iter()
            .copied()
            .chain(builtin::partners(&self.symbols, symbol))
            .chain(others);
        let mut seen = FxHashSet::default();
        candidates.filter(move |&other| seen.insert(other)).filter_map(move |other| match other {
            Symbol::ANY => Some((other, Arc::clone(self.written(symbol, other)?))),
            _ => Some((other, self.find(symbol, other)?.rule)),
        })
    }

    /// A rule for `(float x)` also takes integers, and one for `(number x)` also floats.
    fn for_other_numbers(&self, a: Symbol, b: Symbol) -> Option<Rule> {
        let (agent, number) = if a.is_number() { (b, a) } else { (a, b) };
        let other = if number == Symbol::INT { Symbol::FLOAT } else { Symbol::INT };
        let mut rule = Rule::clone(self.written(agent, other).filter(|_| number.is_number())?);
        let side =
            rule.sides.iter_mut().find(|side| side.symbol == other && side.slots[0].mark != Mark::Int)?;
        side.symbol = number;
        Some(rule)
    }

    fn wildcard(&self, a: Symbol, b: Symbol) -> Option<Rule> {
        let (index, matched) = [(a, b), (b, a)]
            .into_iter()
            .filter(|&(_, matched)| matched != Symbol::INT && self.symbols.helper(matched).is_none())
            .filter(|&(_, matched)| self.symbols.ruleless(matched).is_none())
            .filter_map(|(owner, matched)| {
                Some((*self.by_pair.get(&unordered(owner, Symbol::ANY))?, matched))
            })
            .min()?;
        Some(instantiate(&self.rules[index], matched, self.symbols.arity(matched)))
    }
}

/// Turns `f(r) >< any => … any …` into `f(r) >< B(p,q) => … B(p,q) …`. A float or an array stays whole.
fn instantiate(wildcard: &Rule, symbol: Symbol, arity: usize) -> Rule {
    let mut rule = wildcard.clone();
    let side = if rule.sides[0].symbol == Symbol::ANY { Side::Left } else { Side::Right };
    let at = rule.first_slot(side) as u32;
    let shift = |slot: u32| if slot > at { slot + arity as u32 - 1 } else { slot };
    let pattern = &mut rule.sides[side as usize];
    let Slot { name, span, .. } = pattern.slots[0].clone();
    pattern.symbol = symbol;
    if symbol == Symbol::FLOAT {
        pattern.slots[0].mark = Mark::Float;
    }
    if !symbol.is_agent() && symbol != Symbol::ANY {
        return Rule { origin: Origin::Wildcard, ..rule };
    }
    pattern.slots = (1..=arity)
        .map(|port| Slot { name: format!("{name}.{port}").into(), mark: Mark::None, span })
        .collect();
    rule.origin = Origin::Wildcard;
    let mut shift_leaf = |leaf: &mut Expr| {
        if let Expr::Slot(slot) = leaf {
            *slot = shift(*slot);
        }
    };
    rule.decision.each_leaf(&mut shift_leaf);
    let ports: Vec<Term> = (at..at + arity as u32).map(Term::Slot).collect();
    for net in &mut rule.branches {
        net.values.iter_mut().for_each(|value| value.each_leaf(&mut shift_leaf));
        let node = Term::Node(net.nodes.len() as u32);
        for term in net.terms_mut() {
            if let Term::Slot(slot) = *term {
                *term = if slot == at { node } else { Term::Slot(shift(slot)) };
            }
        }
        net.add_node(symbol, &ports, Some(side), span);
    }
    rule
}
