//! What a helper takes with it from the net around it.

use reknit_core::{Expr, Mark, Slot, Span, Symbol, Term, Work};
use rustc_hash::FxHashMap;

use super::awaited::AWAITED;
use super::body::Builder;
use super::pattern::Head;
use crate::tree::{NameId, NodeKind, Terms};
use crate::written::Form;

/// One port of a helper.
pub(super) struct Held {
    /// What the net around it connects there.
    pub term: Term,
    pub slot: Slot,
    pub name: Option<NameId>,
    /// Whether the helper's rules may use it any number of times.
    pub is_copied: bool,
}

impl Held {
    pub fn result(term: Term, span: Span) -> Held {
        Held { term, slot: Slot { name: "r".into(), mark: Mark::None, span }, name: None, is_copied: false }
    }

    pub fn operand(term: Term, number: usize, mark: Mark, span: Span) -> Held {
        Held {
            term,
            slot: Slot { name: format!("n{number}").into(), mark, span },
            name: None,
            is_copied: false,
        }
    }
}

/// The head of a helper's rule, with these on its left side.
pub(super) fn head_of(held: &[Held], span: Span) -> Head {
    let mut head = Head::new(true, span);
    held.iter().for_each(|held| _ = head.add(0, held.slot.clone(), held.name, held.is_copied));
    head
}

impl Builder<'_, '_> {
    /// Each use in these terms of a name from outside `scope`. A form uses a name once.
    pub fn outer_uses(&self, terms: &Terms, scope: Span) -> Vec<(NameId, Span)> {
        let (tree, mut uses) = (self.checker.tree, Vec::new());
        for node in &tree.nodes[terms.clone()] {
            match node.kind {
                NodeKind::Name(name) => uses.push((name, node.span)),
                NodeKind::Apply { function, .. } => uses.push((function, self.applied(function, node.span))),
                NodeKind::Form(form) => uses.extend(&tree.forms[form].captures),
                _ => {}
            }
        }
        let is_inside = |inner: Span| scope.start <= inner.start && inner.end <= scope.end;
        uses.retain(|&(name, _)| !is_inside(tree.names[name].scope) && !tree.names[name].is_refused);
        uses
    }

    pub fn hold(&mut self, name: NameId, place: Span) -> Held {
        let mark = self.number_of(name).map_or(Mark::None, |number| self.kind(&number));
        let (slot, is_copied) = (self.checker.slot(name, mark), self.copies.source(name).is_some());
        Held { term: self.connect_name(name, place), slot, name: Some(name), is_copied }
    }

    /// Holds each of these names once, in the order of their first uses.
    pub fn hold_all(&mut self, uses: impl IntoIterator<Item = (NameId, Span)>, held: &mut Vec<Held>) {
        let mut seen: rustc_hash::FxHashSet<NameId> = held.iter().filter_map(|held| held.name).collect();
        held.extend(
            uses.into_iter()
                .filter(|&(name, _)| seen.insert(name))
                .map(|(name, place)| self.hold(name, place)),
        );
    }

    /// Holds the operands of an expression too, and makes it read them as slots. The numbers that are known come
    /// first. A `dup` name is held once, as a number.
    pub fn hold_operands(&mut self, expr: &mut Expr, span: Span, held: &mut Vec<Held>) {
        let numbers = (0..).zip(held.iter()).filter(|(_, held)| held.slot.is_number());
        let mut slots: FxHashMap<Term, u32> = numbers.map(|(slot, held)| (held.term, slot)).collect();
        expr.each_leaf(&mut |leaf| {
            let known = match *leaf {
                Expr::Slot(slot @ ..AWAITED) => Term::Slot(slot),
                Expr::Value(value) => Term::Value(value),
                _ => return,
            };
            let mark = self.kind(leaf);
            *leaf = Expr::Slot(*slots.entry(known).or_insert_with(|| {
                held.push(Held::operand(known, held.len(), mark, span));
                held.len() as u32 - 1
            }));
        });
        let mut copied: FxHashMap<NameId, usize> =
            held.iter().enumerate().filter_map(|(slot, held)| Some((held.name?, slot))).collect();
        expr.each_leaf(&mut |leaf| {
            let Expr::Slot(slot @ AWAITED..) = *leaf else { return };
            let awaited = self.awaited[(slot - AWAITED) as usize];
            let slot = awaited.name.map_or(held.len(), |name| *copied.entry(name).or_insert(held.len()));
            match held.get_mut(slot).zip(awaited.name) {
                Some((held, name)) => {
                    (held.slot.mark, held.slot.span, held.is_copied) = (Mark::Number, awaited.span, false);
                    self.forgo_copy(name, awaited.wire);
                }
                None => held.push(Held::operand(awaited.wire, slot, Mark::Number, awaited.span)),
            }
            *leaf = Expr::Slot(slot as u32);
        });
    }

    /// Adds a new helper with these on its ports, and returns it with its principal port.
    pub fn add_helper(&mut self, held: &[Held], work: Work, span: Span) -> (Symbol, Term) {
        let ports: Vec<Term> = held.iter().map(|held| held.term).collect();
        let helper = self.checker.helper(span, work, ports.len());
        (helper, self.add_node(helper, &ports, Form::Named, span))
    }

    /// Sends a new helper to the last of these, which is a number, with the others on its ports.
    pub fn send_waiter(&mut self, held: &[Held], formula: String) -> Symbol {
        let (last, ports) = held.split_last().expect("a helper waits for a number");
        let (helper, node) = self.add_helper(ports, Work::Compute(formula.into()), last.slot.span);
        self.net.links.push((node, last.term));
        helper
    }
}
