//! Finds the functions that look at a term and hand it back, as `member(found, same, x)` does in a linear
//! language. Given a borrowed term they need not build it again.

use reknit_core::{Mark, RuleBook, Symbol, Term};

use crate::traits::{holders, partner};
use crate::{Branch, Library, Planned};

impl Library {
    /// The port that gets an exact copy of any closed partner, once the integer ports are there.
    pub(crate) fn echo(&mut self, book: &RuleBook, symbol: Symbol) -> Option<usize> {
        (0..book.symbols.arity(symbol)).find(|&port| self.echoes(book, symbol, port, &mut Vec::new()))
    }

    /// The pairs that [`Library::echo`] rests on.
    pub(crate) fn echo_rules(&mut self, book: &RuleBook, symbol: Symbol) -> Vec<[Symbol; 2]> {
        let mut assumed = Vec::new();
        if let Some(port) = self.echo(book, symbol) {
            self.echoes(book, symbol, port, &mut assumed);
        }
        assumed.into_iter().map(|(symbol, _)| [symbol, Symbol::ANY]).collect()
    }

    /// `assumed` has what is being shown, which a recursive call may rely on.
    fn echoes(
        &mut self,
        book: &RuleBook,
        symbol: Symbol,
        port: usize,
        assumed: &mut Vec<(Symbol, usize)>,
    ) -> bool {
        if assumed.contains(&(symbol, port)) {
            return true;
        }
        assumed.push((symbol, port));
        let (rules, traits) = (self.own_rules(book, symbol), self.traits(book, symbol));
        let waits_alike = |rule: &Planned| {
            let slots = &rule.rule.side(rule.side_of(symbol)).slots;
            let marks = traits.integers.iter().map(|&is_int| if is_int { Mark::Int } else { Mark::None });
            // A `float` port would turn an integer of the partner into a float.
            slots.iter().map(|slot| slot.mark).eq(marks)
                && rule.rule.slots().all(|slot| slot.mark != Mark::Float)
        };
        !rules.is_empty()
            && rules.iter().all(|rule| {
                waits_alike(rule)
                    && rule
                        .branches
                        .iter()
                        .all(|branch| self.hands_back(book, rule, branch, (symbol, port), assumed))
            })
    }

    fn hands_back(
        &mut self,
        book: &RuleBook,
        rule: &Planned,
        branch: &Branch,
        (symbol, port): (Symbol, usize),
        assumed: &mut Vec<(Symbol, usize)>,
    ) -> bool {
        let (net, own) = (&branch.plan.net, rule.side_of(symbol));
        let slot = |side, port: usize| Term::Slot((rule.rule.first_slot(side) + port) as u32);
        let Some(copy) =
            (0..net.nodes.len() as u32).find(|&node| partner(net, node) == Some(slot(own, port)))
        else {
            return false;
        };
        // A call on a closed term can only be held up by an integer.
        let is_at_hand = |term: Term| match term {
            Term::Slot(index) => {
                let (side, port) = rule.rule.locate(index as usize);
                side != own || rule.rule.side(side).slots[port].is_number()
            }
            term => matches!(term, Term::Int(_) | Term::Value(_)),
        };
        let is_copied = |(index, &term): (usize, &Term)| {
            let original = slot(own.other(), index);
            let call =
                holders(net, term).find(|&(node, _)| node != copy && partner(net, node) == Some(original));
            term == original
                || call.filter(|_| matches!(term, Term::Wire(_))).is_some_and(|(call, port)| {
                    let callee = net.nodes[call as usize].symbol;
                    let integers = &self.traits(book, callee).integers;
                    net.ports(call).iter().zip(integers).all(|(&term, &is_int)| !is_int || is_at_hand(term))
                        && self.echoes(book, callee, port, assumed)
                })
        };
        net.nodes[copy as usize].symbol == rule.partner_of(symbol)
            && net.ports(copy).iter().enumerate().all(is_copied)
    }
}
