//! Finds the functions that look at a term and hand it back, as `member(found, same, x)` does in a linear
//! language. Given a borrowed term they need not build it again.
//!
//! The claim is that, once its numbers are there, the function gives a port an exact copy of any shareable term,
//! or fails. The proof is by induction on the term, over every rule that can apply to the function and an agent of
//! such a term: each branch builds that agent again, with each port either untouched or handed back by a call.

use reknit_core::{Mark, Net, Rule, RuleBook, Side, Symbol, Term};

use super::proved::{Premise, Proved};

/// A function that hands its partner back.
#[derive(Clone, Debug)]
pub(crate) struct Echo {
    /// The port that gets the copy.
    pub port: usize,
    /// The ports at which it may wait for a number.
    pub numbers: Vec<usize>,
}

struct Prover<'a> {
    book: &'a RuleBook,
    /// The claims that are being shown, which a recursive call may rely on, and those that are still to be looked at.
    assumed: Vec<(Symbol, usize)>,
}

pub(crate) fn echo(book: &RuleBook, symbol: Symbol) -> Option<Proved<Echo>> {
    (0..book.symbols.arity(symbol)).find_map(|port| {
        let (mut prover, mut next) = (Prover { book, assumed: vec![(symbol, port)] }, 0);
        while let Some(&claim) = prover.assumed.get(next) {
            prover.holds(claim).then_some(())?;
            next += 1;
        }
        let premises = prover.assumed.iter().map(|claim| Premise::RulesOf(claim.0)).collect();
        Some(Proved::new(Echo { port, numbers: prover.numbers(symbol) }, premises))
    })
}

fn side_of(rule: &Rule, symbol: Symbol) -> Side {
    if rule.sides[0].symbol == symbol { Side::Left } else { Side::Right }
}

impl Prover<'_> {
    fn numbers(&self, symbol: Symbol) -> Vec<usize> {
        let marked = |rule: &Rule| {
            let slots = rule.side(side_of(rule, symbol)).slots.iter().enumerate();
            slots.filter(|(_, slot)| slot.is_number()).map(|(port, _)| port).collect::<Vec<_>>()
        };
        self.book.rules_of(symbol).flat_map(|(_, rule)| marked(&rule)).collect()
    }

    fn holds(&mut self, claim @ (symbol, _): (Symbol, usize)) -> bool {
        let book = self.book;
        let mut rules =
            book.rules_of(symbol).filter(|&(other, _)| other == Symbol::ANY || book.is_shareable(other));
        // These act without a rule, or as either side of one.
        let is_special =
            book.symbols.ruleless(symbol).is_some() || matches!(symbol, Symbol::MERGER | Symbol::DUP);
        !is_special
            && rules.all(|(other, rule)| {
                other != symbol
                    && rule.branches.iter().all(|net| self.hands_back(&rule, &net.substituted(), claim))
            })
    }

    fn hands_back(&mut self, rule: &Rule, net: &Net, (symbol, port): (Symbol, usize)) -> bool {
        let own = side_of(rule, symbol);
        let (partner, slot) =
            (rule.side(own.other()), |side, port: usize| Term::Slot((rule.first_slot(side) + port) as u32));
        // A `float` port would turn an integer of the partner into a float.
        if partner.slots.iter().any(|slot| slot.mark == Mark::Float) || rule.side(own).slots[port].is_number()
        {
            return false;
        }
        let copy = match net.facing(slot(own, port)) {
            Some(term) if !partner.symbol.is_agent() => return term == slot(own.other(), 0),
            Some(Term::Node(copy)) if net.nodes[copy as usize].symbol == partner.symbol => copy,
            _ => return false,
        };
        // A call on a closed term can only be held up by a number.
        let is_at_hand = |term: Term| match term {
            Term::Slot(index) => {
                let (side, port) = rule.locate(index as usize);
                side != own || rule.side(side).slots[port].is_number()
            }
            term => matches!(term, Term::Int(_) | Term::Float(_) | Term::Value(_)),
        };
        net.ports(copy).iter().enumerate().all(|(index, &term)| {
            let original = slot(own.other(), index);
            let (Term::Wire(_), Some(Term::Node(call))) = (term, net.facing(original)) else {
                return term == original;
            };
            let (callee, ports) = (net.nodes[call as usize].symbol, net.ports(call));
            let Some(port) = ports.iter().position(|&held| held == term) else { return false };
            if !self.assumed.contains(&(callee, port)) {
                self.assumed.push((callee, port));
            }
            self.numbers(callee).into_iter().all(|port| is_at_hand(ports[port]))
        })
    }
}
