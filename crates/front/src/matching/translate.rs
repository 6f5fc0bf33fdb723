//! From the written rules of one pair to ordinary rules, after Hassan and Sato.
//!
//! To inspect a port, a rule sends a helper there, which holds all the other pieces of the pair. A piece that no
//! remaining rule looks into is put together again at once, in the cell that has just come free. So helpers stay
//! narrow, and ways that end in the same situation share one helper.

use std::collections::VecDeque;

use reknit_core::{
    BinaryOp, Decision, Expr, Helper, Mark, Net, Origin, Part, Pattern, Rule, Slot, Span, Symbol, Symbols,
    Term, Work,
};
use reknit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::Test;
use super::situation::{Fit, Held, Row, Split, subterm};
use crate::helpers::{continuation, new_helper, renumber_slots};

/// The most agents and ports that the translation of one pair may have, beyond `GROWTH` for each written one.
pub const MAX_TRANSLATION: usize = 300_000;
/// Each test of a text that fails puts the letters before it together again, so this allows lines of text.
const GROWTH: usize = 128;
/// The most comparisons of a pattern with a situation, for one pair, beyond `STEPS` for each written agent and port.
const MAX_STEPS: usize = 20_000_000;
const STEPS: usize = 256;
/// What it costs, in steps, to remember one part of a situation.
const STORED: usize = 4;

type Translated<T> = Result<T, Box<Diagnostic>>;

/// A shape with one inspected part, and the rows that are still possible.
type Situation = (Vec<Part>, Vec<usize>);

struct Translator<'a> {
    pair: [Symbol; 2],
    rows: &'a [Row],
    symbols: &'a mut Symbols,
    helpers: FxHashMap<Situation, Symbol>,
    /// The helpers that have no rules yet.
    pending: VecDeque<(Symbol, Situation)>,
    /// By row and slot, the helper that waits for that `int` name.
    waiters: FxHashMap<(usize, usize), Symbol>,
    rules: Vec<Rule>,
    reached: FxHashSet<Span>,
    steps: usize,
    room: usize,
}

/// The rules, the pair's own first, and the places of the written rules that can match.
pub(super) fn pair(
    pair: [Symbol; 2],
    rows: &[Row],
    symbols: &mut Symbols,
) -> Translated<(Vec<Rule>, FxHashSet<Span>)> {
    let written: usize =
        rows.iter().map(|row| size(&row.clause.rule) + row.clause.patterns.nodes.len()).sum();
    let mut translator = Translator {
        pair,
        rows,
        symbols,
        helpers: FxHashMap::default(),
        pending: VecDeque::new(),
        waiters: FxHashMap::default(),
        rules: Vec::new(),
        reached: FxHashSet::default(),
        steps: MAX_STEPS + STEPS * written,
        room: MAX_TRANSLATION + GROWTH * written,
    };
    let shape: Vec<Part> = pair.iter().flat_map(|&side| translator.opened(side)).collect();
    let right = subterm(&shape, 0, translator.symbols).end;
    let held = Held { slots: numbered(&shape, 0).collect(), shape };
    let integer = [0, right].into_iter().zip(pair).find(|&(_, side)| side == Symbol::INT);
    translator.rule(pair, &held, &(0..rows.len()).collect::<Vec<_>>(), integer.map(|(part, _)| part))?;
    translator.rules.rotate_right(1);
    while let Some((helper, situation)) = translator.pending.pop_front() {
        translator.helper_rules(helper, situation)?;
    }
    Ok((translator.rules, translator.reached))
}

/// By part, the number of the ports before it, plus `first`.
fn numbered(shape: &[Part], first: u32) -> impl Iterator<Item = u32> {
    shape
        .iter()
        .scan(first, |next, &part| Some(std::mem::replace(next, *next + u32::from(part == Part::Port))))
}

fn net_size(net: &Net) -> usize {
    1 + net.links.len() + (0..net.nodes.len() as u32).map(|node| 1 + net.ports(node).len()).sum::<usize>()
}

fn size(rule: &Rule) -> usize {
    rule.slots().count() + rule.branches.iter().map(net_size).sum::<usize>()
}

impl<'a> Translator<'a> {
    fn too_large(&self) -> Box<Diagnostic> {
        let clause = &self.rows[0].clause;
        let message =
            format!("the patterns of `{}` are too large to translate", clause.rule.title(self.symbols));
        let help = format!(
            "one pair may take {MAX_TRANSLATION} generated agents and ports and {GROWTH} for each written one; \
             match a part of the term in a function of its own"
        );
        Box::new(Diagnostic::error(clause.pair_span(), message).with_help(help))
    }

    fn spend(&mut self, steps: usize, room: usize) -> Translated<()> {
        let left = self.steps.checked_sub(steps).zip(self.room.checked_sub(room));
        (self.steps, self.room) = left.ok_or_else(|| self.too_large())?;
        Ok(())
    }

    /// The parts of something that has just been met.
    fn opened(&self, symbol: Symbol) -> Vec<Part> {
        match symbol {
            Symbol::INT | Symbol::FLOAT | Symbol::ANY => vec![Part::Port],
            _ => [vec![Part::Node(symbol)], vec![Part::Port; self.symbols.arity(symbol)]].concat(),
        }
    }

    /// The rows over a shape, up to the first that is sure to match.
    fn fits(&mut self, shape: &[Part], rows: &[usize]) -> Translated<Vec<Fit<'a>>> {
        let mut fits = Vec::new();
        for &number in rows {
            self.spend(shape.len(), 0)?;
            let fit = Fit::new(number, &self.rows[number], shape, self.symbols);
            let is_open = |(part, &kind): (usize, &Part)| {
                matches!(kind, Part::Port | Part::Inspected) && fit.test(part).is_some()
            };
            let is_sure = !shape.iter().enumerate().any(is_open);
            fits.push(fit);
            if is_sure {
                break;
            }
        }
        Ok(fits)
    }

    fn split(&mut self, fits: &[Fit], part: usize) -> Translated<Split> {
        Split::new(fits, part, &mut self.steps).ok_or_else(|| self.too_large())
    }

    fn helper_rules(&mut self, helper: Symbol, (shape, rows): Situation) -> Translated<()> {
        let part = shape.iter().position(|&part| part == Part::Inspected).unwrap_or_default();
        let fits = self.fits(&shape, &rows)?;
        let Split { cases, others } = self.split(&fits, part)?;
        let mut partners: Vec<(Symbol, Vec<usize>)> = Vec::new();
        for (test, rows) in cases {
            if let Test::Agent(symbol) = test {
                partners.push((symbol, rows));
            }
        }
        let not_agents = || fits.iter().filter(|fit| !matches!(fit.test(part), Some(Test::Agent(_))));
        if not_agents().next().is_some() {
            partners.push((Symbol::INT, not_agents().map(|fit| fit.number).collect()));
        }
        if not_agents().any(|fit| fit.test(part).is_none() && fit.mark(part) != Mark::Int) {
            partners.push((Symbol::ANY, others));
        }
        let slots: Vec<u32> = numbered(&shape, 0).collect();
        for (partner, rows) in partners {
            let (mut held, met) = (Held { shape: shape.clone(), slots: slots.clone() }, self.opened(partner));
            held.slots.splice(part..=part, numbered(&met, self.symbols.arity(helper) as u32));
            held.shape.splice(part..=part, met);
            self.rule([helper, partner], &held, &rows, (partner == Symbol::INT).then_some(part))?;
        }
        Ok(())
    }

    /// Makes the rule for `sides`. `integer` is the part that is one of them, if it is an integer.
    fn rule(
        &mut self,
        sides: [Symbol; 2],
        held: &Held,
        rows: &[usize],
        integer: Option<usize>,
    ) -> Translated<()> {
        let fits = self.fits(&held.shape, rows)?;
        let mut rule = self.head(sides, held, &fits);
        let mut guards = Vec::new();
        let mut others = fits.iter().map(|fit| fit.number).collect();
        // A literal is tested at once only if no port before it is left: the order says what is waited for, and
        // a literal that fails spares the wait for the other ports of its rule.
        if let Some(part) = integer {
            let split = self.split(&fits, part)?;
            others = split.others;
            for (test, rows) in split.cases {
                let Test::Int(number) = test else { continue };
                let mut known = held.clone();
                known.shape[part] = Part::Int(number);
                let guard =
                    Expr::binary(BinaryOp::Eq, Expr::Slot(held.slots[part]), Expr::Int(number), Span::NONE);
                guards.push((guard, self.decision(&mut rule, &known, &rows)?));
            }
        }
        let otherwise = match integer {
            Some(part) if others.is_empty() => {
                self.send(&mut rule, held, &[], part, fits[0].row.clause.pair_span())?
            }
            _ => self.decision(&mut rule, held, &others)?,
        };
        rule.decision = otherwise.after(guards);
        self.spend(0, rule.slots().count())?;
        self.rules.push(rule);
        Ok(())
    }

    /// A rule without branches. Its ports have the names that the rows give them, and the mark that all agree on.
    fn head(&self, sides: [Symbol; 2], held: &Held, fits: &[Fit]) -> Rule {
        let written = |clause: &&Fit| clause.row.clause.rule.span != Span::NONE;
        let clause = &fits.iter().find(written).map_or(&self.rows[0], |fit| fit.row).clause;
        let counts = sides.map(|side| self.opened(side).iter().filter(|&&part| part == Part::Port).count());

        let mut slots: Vec<(usize, Slot)> = Vec::new();
        let mut taken = FxHashSet::default();
        for part in (0..held.shape.len()).filter(|&part| held.shape[part] == Part::Port) {
            let number = held.slots[part] as usize;
            let named = fits.iter().find_map(|fit| fit.name(part)).map(|(_, slot)| slot);
            let name = named.map(|slot| &slot.name).filter(|&name| &**name != "_" && taken.insert(name));
            let mut marks = fits.iter().map(|fit| fit.mark(part));
            let mark = match sides[usize::from(number >= counts[0])] {
                Symbol::ANY => Mark::None,
                Symbol::FLOAT => Mark::Float,
                Symbol::INT if sides == self.pair && marks.any(|mark| mark == Mark::Number) => Mark::Number,
                Symbol::INT => Mark::Int,
                _ => marks.reduce(|a, b| if a == b { a } else { Mark::None }).unwrap_or(Mark::None),
            };
            let slot = Slot {
                name: name.cloned().unwrap_or_else(|| format!("p{}", number + 1).into()),
                mark,
                span: named.map_or(clause.pair_span(), |slot| slot.span),
            };
            slots.push((number, slot));
        }
        slots.sort_by_key(|&(number, _)| number);
        let mut slots = slots.into_iter().map(|(_, slot)| slot);
        let sides = [0, 1].map(|side| Pattern {
            symbol: sides[side],
            slots: slots.by_ref().take(counts[side]).collect(),
            span: clause.rule.sides[side].span,
        });
        Rule {
            sides,
            decision: Decision::Branch(0),
            branches: Vec::new(),
            origin: Origin::User,
            span: clause.rule.span,
        }
    }

    fn add_branch(&mut self, rule: &mut Rule, net: Net) -> Translated<Decision> {
        self.spend(0, net_size(&net))?;
        rule.branches.push(net);
        Ok(Decision::Branch(rule.branches.len() - 1))
    }

    fn decision(&mut self, rule: &mut Rule, held: &Held, rows: &[usize]) -> Translated<Decision> {
        let fits = self.fits(&held.shape, rows)?;
        match fits[0].next_test(&held.shape, self.symbols) {
            None => self.matched(rule, held, &fits[0]),
            Some(part) => {
                self.send(rule, held, &fits, part, fits[0].nodes[part].map_or(rule.span, |node| node.span))
            }
        }
    }

    /// Sends a helper to a part. Without rows it has no rules, which is how a failed match stops the run.
    fn send(
        &mut self,
        rule: &mut Rule,
        held: &Held,
        fits: &[Fit],
        inspected: usize,
        span: Span,
    ) -> Translated<Decision> {
        let (mut net, mut shape, mut ports) = (Net::default(), Vec::new(), Vec::new());
        net.source = fits.first().map(|fit| fit.row.clause.rule.span);
        let mut part = 0;
        while part < held.shape.len() {
            let is_tested = fits.is_empty() || fits.iter().any(|fit| fit.test(part).is_some());
            if part == inspected || (is_tested && held.shape[part] != Part::Port) {
                shape.push(if part == inspected { Part::Inspected } else { held.shape[part] });
                part += 1;
            } else {
                shape.push(Part::Port);
                ports.push(held.build(part, &mut net, self.symbols, span));
                part = subterm(&held.shape, part, self.symbols).end;
            }
        }
        let situation = (shape, fits.iter().map(|fit| fit.number).collect::<Vec<_>>());
        let helper = match self.helpers.get(&situation) {
            Some(&helper) => helper,
            None => {
                self.spend(STORED * situation.0.len(), 0)?;
                let helper = Helper { pair: Some(self.pair), span, work: Work::Match(situation.0.clone()) };
                let helper = new_helper(self.symbols, helper, ports.len())?;
                self.helpers.insert(situation.clone(), helper);
                self.pending.push_back((helper, situation));
                helper
            }
        };
        let helper = net.add_node(helper, &ports, None, span);
        net.links.push((helper, Term::Slot(held.slots[inspected])));
        self.add_branch(rule, net)
    }

    /// The guards and the branches of a row that has matched.
    fn matched(&mut self, rule: &mut Rule, held: &Held, fit: &Fit) -> Translated<Decision> {
        let written = &*fit.row.clause.rule;
        self.reached.insert(written.span);
        let mut parts = vec![0; fit.row.slots.len()];
        for (part, (slot, _)) in (0..held.shape.len()).filter_map(|part| Some((part, fit.name(part)?))) {
            parts[slot] = part;
        }
        let marks: Vec<Mark> = rule.slots().map(|slot| slot.mark).collect();
        let integer = |part: usize| {
            let (found, expr) = match held.shape[part] {
                Part::Int(number) => (Mark::Int, Expr::Int(number)),
                Part::Port => (marks[held.slots[part] as usize], Expr::Slot(held.slots[part])),
                _ => return None,
            };
            (found == fit.mark(part) || (found != Mark::None && fit.mark(part) == Mark::Number))
                .then_some(expr)
        };
        if let Some(awaited) =
            parts.iter().position(|&part| fit.mark(part) != Mark::None && integer(part).is_none())
        {
            return self.wait(rule, held, fit, &parts, awaited);
        }
        let mut read = |leaf: &mut Expr| {
            if let Expr::Slot(slot) = *leaf {
                *leaf = integer(parts[slot as usize]).expect("an expression reads only marked names");
            }
        };
        let keeps_sides =
            !fit.row.swapped && fit.row.clause.symbols() == [0, 1].map(|side| rule.sides[side].symbol);
        let mut decision = written.decision.clone();
        decision.each_leaf(&mut read);
        decision.shift_branches(rule.branches.len());
        for branch in &written.branches {
            let mut net = branch.clone();
            net.source = Some(written.span).filter(|&span| span != Span::NONE);
            net.values.iter_mut().for_each(|value| value.each_leaf(&mut read));
            net.nodes.iter_mut().for_each(|node| node.annotation = node.annotation.filter(|_| keeps_sides));
            let slots: Vec<Term> = net.terms_mut().map(|term| *term).collect();
            let mut pieces = Net::default();
            let first = net.nodes.len() as u32;
            let shifted =
                |term: Term| if let Term::Node(node) = term { Term::Node(first + node) } else { term };
            for (term, before) in net.terms_mut().zip(slots) {
                if let Term::Slot(slot) = before {
                    let span = fit.row.slots[slot as usize].span;
                    *term = shifted(held.build(parts[slot as usize], &mut pieces, self.symbols, span));
                }
            }
            for (number, node) in (0..).zip(&pieces.nodes) {
                let ports: Vec<Term> = pieces.ports(number).iter().copied().map(shifted).collect();
                net.add_node(node.symbol, &ports, None, node.span);
            }
            self.add_branch(rule, net)?;
        }
        Ok(decision)
    }

    /// Hands the names of a row to a helper, which meets the slot `awaited`. This rule may not wait for it.
    fn wait(
        &mut self,
        rule: &mut Rule,
        held: &Held,
        fit: &Fit,
        parts: &[usize],
        awaited: usize,
    ) -> Translated<Decision> {
        let span = fit.row.slots[awaited].span;
        let helper = match self.waiters.get(&(fit.number, awaited)) {
            Some(&helper) => helper,
            None => self.new_waiter(fit, awaited)?,
        };
        let mut net = Net::default();
        net.source = Some(fit.row.clause.rule.span);
        let mut ports: Vec<Term> =
            parts.iter().map(|&part| held.build(part, &mut net, self.symbols, span)).collect();
        let integer = ports.remove(awaited);
        let helper = net.add_node(helper, &ports, None, span);
        net.links.push((helper, integer));
        self.add_branch(rule, net)
    }

    /// Its rule is the row's, with the awaited slot moved to the end.
    fn new_waiter(&mut self, fit: &Fit, awaited: usize) -> Translated<Symbol> {
        let (mut shape, mut slots) = (fit.row.clause.patterns.shape(), fit.row.slots.clone());
        shape
            .iter_mut()
            .filter(|part| **part == Part::Port)
            .nth(awaited)
            .into_iter()
            .for_each(|part| *part = Part::Inspected);
        let helper = Helper { pair: Some(self.pair), span: slots[awaited].span, work: Work::Match(shape) };
        let helper = new_helper(self.symbols, helper, slots.len() - 1)?;
        slots[awaited..].rotate_left(1);
        let last = slots.len() as u32 - 1;
        let Rule { mut decision, mut branches, span, .. } = Rule::clone(&fit.row.clause.rule);
        let moved =
            |slot: u32| if slot == awaited as u32 { last } else { slot - u32::from(slot > awaited as u32) };
        renumber_slots(&mut decision, &mut branches, moved);
        self.rules.push(continuation(helper, slots, decision, branches, span));
        self.waiters.insert((fit.number, awaited), helper);
        Ok(helper)
    }
}
