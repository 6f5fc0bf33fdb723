//! What becomes of each term, and so which copies are harmless: those of numbers and function values, an array that is
//! only lent, and an element that nothing changes.

use std::collections::BTreeSet;

use reknit_core::primitive::Input;
use reknit_core::primitive::array::Operation;
use reknit_core::{NodeId, Span};

use super::certificate::{APPLIED, Fate, Id, Kind, Role, Traits};
use super::ledger::{Entry, Ledger};
use super::wiring::{End, Obstacle, Wiring};

/// The fates of the terms of one branch.
struct Fates<'a> {
    ledger: &'a Ledger<'a>,
    wiring: &'a Wiring,
    entry: &'a Entry,
    /// By node, that of the term which it copies.
    copied: Vec<Fate>,
}

impl<'a> Fates<'a> {
    fn new(ledger: &'a Ledger, wiring: &'a Wiring, entry: &'a Entry) -> Fates<'a> {
        let mut fates = Fates { ledger, wiring, entry, copied: vec![Fate::empty(); wiring.roles.len()] };
        for &node in wiring.order.iter().rev().filter(|&&node| wiring.role(node) == Role::Copy) {
            fates.copied[node as usize] = fates.from(End::Port(node, 0)).and(fates.from(End::Port(node, 1)));
        }
        fates
    }

    fn from(&self, giver: End) -> Fate {
        if giver == End::Number { Fate::all() } else { self.at(self.wiring.far(giver)) }
    }

    fn at(&self, taker: End) -> Fate {
        if matches!(taker, End::Principal(node) if self.ledger.agents.drops_array(&self.wiring.net, node)) {
            return Fate::READ;
        }
        if let Some(&(callee, parameter)) = self.entry.arguments.get(&taker) {
            return self.ledger.instances[callee].fates[parameter];
        }
        let End::Principal(node) = taker else { return Fate::empty() };
        match self.wiring.role(node) {
            Role::Copy => self.copied[node as usize],
            Role::Drop => !Fate::LEAF,
            Role::Apply => Fate::APPLIED,
            _ => Fate::empty(),
        }
    }

    /// None if the copy is not allowed.
    fn of_copy(&self, copy: NodeId) -> Option<Traits> {
        let (wiring, fate) = (self.wiring, self.copied[copy as usize]);
        if fate.contains(Fate::LEAF) {
            return Some(Traits::empty());
        }
        let uses = wiring.uses(wiring.far(End::Principal(copy))).into_iter();
        let (readers, owners): (Vec<End>, Vec<End>) =
            uses.partition(|&end| self.at(end).contains(Fate::READ));
        let readers: Vec<NodeId> = readers
            .into_iter()
            .filter_map(End::node)
            .filter(|&node| wiring.role(node) != Role::Drop)
            .collect();
        let is_lent = match owners[..] {
            [] => true,
            [owner] => owner.node().is_some_and(|owner| {
                let before = wiring.before(wiring.whole(owner));
                readers.iter().all(|&reader| before[wiring.whole(reader) as usize])
            }),
            _ => false,
        };
        let is_at = |&node: &NodeId| self.ledger.agents.handing_back(&wiring.net, node).is_some();
        match is_lent && !readers.is_empty() && !fate.contains(Fate::DROPPED) {
            true => Some(if readers.iter().all(is_at) { Traits::empty() } else { Traits::LENDS }),
            false => fate.is_of_no_data().then_some(Traits::UNKNOWN),
        }
    }

    /// What a call of a primitive does with the element that it gives.
    fn of_element(&self, callee: Id, node: NodeId) -> Traits {
        let tuple = self.wiring.arguments(node).filter(|_| self.wiring.role(node) == Role::Apply);
        let fate = || self.from(End::Port(tuple.unwrap_or(node), 0));
        match self.ledger.agents.operation(self.ledger.instances[callee].symbol) {
            Some(Operation::Get | Operation::At) if !fate().contains(Fate::SHELVED) => Traits::SHARES,
            Some(Operation::Get | Operation::At) if !fate().contains(Fate::LEAF) => Traits::SHELVES,
            Some(Operation::Replace) if !fate().contains(Fate::SHELVED) => Traits::TAKES_OUT,
            _ => Traits::empty(),
        }
    }
}

impl Ledger<'_> {
    /// Lowers each fate until its rules bear it out, and then notes what each instance does.
    pub(super) fn find_fates(&mut self) {
        let mut callers = vec![Vec::new(); self.instances.len()];
        for (id, instance) in self.instances.iter().enumerate() {
            instance.entries.iter().flat_map(|entry| &entry.calls).for_each(|call| callers[call.0].push(id));
        }
        let mut stale: BTreeSet<Id> = (APPLIED + 1..self.instances.len()).collect();
        while let Some(id) = stale.pop_last() {
            let fates = self.fates(id);
            if std::mem::replace(&mut self.instances[id].fates, fates) != self.instances[id].fates {
                stale.extend(&callers[id]);
            }
        }
        for id in APPLIED + 1..self.instances.len() {
            match self.traits(id) {
                Ok(traits) => self.instances[id].traits.extend(traits),
                Err(obstacle) => _ = self.instances[id].obstacle.get_or_insert(obstacle),
            }
        }
    }

    fn fates(&self, id: Id) -> Vec<Fate> {
        let instance = &self.instances[id];
        // With an obstacle nothing is proved anyway, and the error is about that.
        let mut found = vec![Fate::all(); instance.given.len()];
        if let (Some(operation), Some(primitive)) =
            (self.agents.operation(instance.symbol), self.agents.book.symbols.primitive(instance.symbol))
        {
            for (fate, input) in found[primitive.outputs..].iter_mut().zip(primitive.inputs.iter()) {
                *fate = match input {
                    Input::Index => Fate::all(),
                    Input::Any => Fate::SHELVED,
                    _ if operation == Operation::At => Fate::READ,
                    _ => Fate::empty(),
                };
            }
        }
        for (branch, entry) in instance.branches() {
            let fates = Fates::new(self, &branch.wiring, entry);
            for (fate, giver) in found.iter_mut().zip(&branch.parameters) {
                *fate &= giver.map_or(Fate::empty(), |giver| fates.from(giver));
            }
        }
        found
    }

    fn traits(&self, id: Id) -> Result<Vec<(Traits, Span)>, Obstacle> {
        let (instance, mut traits) = (&self.instances[id], Vec::new());
        let refuse = |span, reason: &str, help| Obstacle { span, reason: reason.to_owned(), help };
        let mut parameters = instance.given.iter().zip(&instance.fates);
        if parameters.any(|(kind, fate)| *kind == Kind::Copied && !fate.is_of_no_data()) {
            let reason = "this closure may hold data, which each call would copy";
            return Err(refuse(
                self.values[&instance.symbol],
                reason,
                "let it hold only numbers and functions",
            ));
        }
        if matches!(
            self.agents.operation(instance.symbol),
            Some(Operation::Set | Operation::Replace | Operation::Swap)
        ) {
            traits.push((Traits::CHANGES, Span::NONE));
        }
        for (branch, entry) in instance.branches() {
            let (wiring, fates) = (&branch.wiring, Fates::new(self, &branch.wiring, entry));
            traits.extend(branch.taken.map(|cell| (Traits::CHANGES, cell.span)));
            for &copy in &entry.copies {
                let help = "mark a number with `int` or `float`, and hand data on";
                let found = fates.of_copy(copy);
                let found =
                    found.ok_or_else(|| refuse(wiring.span(copy), "this copies what may be data", help))?;
                traits.push((found, wiring.span(copy)));
            }
            traits.extend(
                entry.calls.iter().map(|&(callee, node)| (fates.of_element(callee, node), wiring.span(node))),
            );
        }
        Ok(traits)
    }
}
