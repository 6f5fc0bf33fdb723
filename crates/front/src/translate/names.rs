//! What a name means in a net: a bound integer, a port of the active pair, a wire, or a free name.

use reknit_core::{Expr, Span, Term};
use reknit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::body::Builder;
use crate::scope::Stands;
use crate::statement::Name;
use crate::tree::{Binding, NameId};

/// How often a name is connected, and the first three places in source order.
#[derive(Clone, Copy)]
pub(super) struct Uses {
    pub count: u32,
    pub places: [Span; 3],
    /// It stands for something else, or an error has been reported for it.
    excused: bool,
    /// Whether an expression reads it.
    is_read: bool,
}

impl Default for Uses {
    fn default() -> Uses {
        Uses { count: 0, places: [Span::NONE; 3], excused: false, is_read: false }
    }
}

impl Uses {
    /// Inner terms are built first, so the places do not come in order.
    fn add(&mut self, mut span: Span) {
        for place in &mut self.places {
            if *place == Span::NONE || span.start < place.start {
                std::mem::swap(place, &mut span);
            }
            if span == Span::NONE {
                break;
            }
        }
        self.count += 1;
    }
}

#[derive(Default)]
pub(super) struct Names {
    /// From `where`, `let` and braces.
    bindings: FxHashMap<NameId, Term>,
    slots: FxHashMap<u32, Uses>,
    /// Every other name, as an index into `locals`. Until `close_wires` that is its wire.
    numbers: FxHashMap<NameId, u32>,
    locals: Vec<Uses>,
    identified: Vec<(usize, Term)>,
}

impl Names {
    pub fn slot_uses(&self, slot: u32) -> Uses {
        self.slots.get(&slot).copied().unwrap_or_default()
    }

    /// A wire without a name, to be used twice.
    pub fn fresh(&mut self) -> Term {
        self.locals.push(Uses { count: 2, ..Uses::default() });
        Term::Wire(self.locals.len() as u32 - 1)
    }

    /// Makes a fresh wire that has been used once stand for a slot, or for the other end of another wire.
    pub fn identify(&mut self, wire: Term, other: Term) {
        if let Term::Wire(local) = wire {
            self.locals[local as usize].excused = true;
            self.identified.push((local as usize, other));
        }
    }

    fn local(&mut self, name: NameId) -> (u32, &mut Uses) {
        let number = *self.numbers.entry(name).or_insert_with(|| {
            self.locals.push(Uses::default());
            self.locals.len() as u32 - 1
        });
        (number, &mut self.locals[number as usize])
    }
}

/// What a binding stands for.
fn as_expr(term: Term) -> Expr {
    match term {
        Term::Int(number) => Expr::Int(number),
        Term::Float(number) => Expr::Float(number),
        Term::Slot(slot) => Expr::Slot(slot),
        Term::Value(index) => Expr::Value(index),
        Term::Node(_) | Term::Wire(_) => unreachable!("a binding is a number"),
    }
}

impl Builder<'_, '_> {
    pub fn find_slot(&self, name: NameId) -> Option<u32> {
        self.rule.as_ref()?.head.find(name)
    }

    /// The number that a name stands for, if it is bound to one or marked.
    pub fn number_of(&self, name: NameId) -> Option<Expr> {
        let is_marked = |&slot: &u32| self.rule.as_ref().is_some_and(|rule| rule.head.slot(slot).is_number());
        let bound = self.names.bindings.get(&name).copied().map(as_expr);
        bound.or_else(|| self.find_slot(name).filter(is_marked).map(Expr::Slot))
    }

    pub fn bind(&mut self, binding: &Binding) {
        let mut value = self.expression(binding.value.clone());
        if self.waits(&mut value) {
            let wire = self.value(value, self.checker.tree.span_of(&binding.value));
            return self.declare_copied(binding.name, wire);
        }
        let term = match value {
            Expr::Int(number) => Term::Int(number),
            Expr::Float(number) => Term::Float(number),
            Expr::Slot(slot) => Term::Slot(slot),
            Expr::Value(index) => Term::Value(index),
            computed => self.net.add_value(computed),
        };
        self.names.bindings.insert(binding.name, term);
    }

    /// A name on a port, or on one side of a connection.
    pub fn connect_name(&mut self, name: NameId, span: Span) -> Term {
        if let Some(&term) = self.names.bindings.get(&name) {
            return term;
        }
        if let Some(copy) = self.copy_of_name(name) {
            return copy;
        }
        if let Some(slot) = self.find_slot(name) {
            self.names.slots.entry(slot).or_default().add(span);
            return Term::Slot(slot);
        }
        let (number, uses) = self.names.local(name);
        uses.add(span);
        uses.excused |= self.checker.tree.names[name].is_refused;
        Term::Wire(number)
    }

    /// A name in an expression.
    pub fn read_name(&mut self, name: NameId, span: Span) -> Option<Expr> {
        if self.checker.tree.names[name].is_refused {
            return None;
        }
        self.number_of(name).or_else(|| {
            let wire = self.connect_name(name, span);
            self.names.numbers.get(&name).inspect(|&&local| self.names.locals[local as usize].is_read = true);
            Some(self.await_operand(wire, span, self.copies.source(name).map(|_| name)))
        })
    }

    /// Numbers the wires in source order. Returns the names that occur once, which become slots.
    pub fn close_wires(&mut self) -> Vec<Name> {
        self.close_copies();
        let locals = std::mem::take(&mut self.names.locals);
        let mut order: Vec<usize> = (0..locals.len()).filter(|&local| !locals[local].excused).collect();
        order.sort_unstable_by_key(|&local| (locals[local].places[0].start, local));
        let (mut free, mut meanings) = (Vec::new(), vec![Term::Int(0); locals.len()]);
        // Two `let`s may use one word, and a printed net must keep them apart.
        let mut taken = FxHashSet::default();
        let has_forms = !self.checker.tree.forms.is_empty();
        let once = locals.iter().filter(|uses| has_forms && uses.count == 1);
        taken.extend(once.map(|uses| self.checker.words.text(uses.places[0])));
        for local in order {
            let Uses { count, places, .. } = locals[local];
            let name = if places[0] == Span::NONE { "" } else { self.checker.words.text(places[0]) };
            match count {
                1 if self.rule.is_none() => {
                    meanings[local] = Term::Slot(free.len() as u32);
                    free.push(self.checker.name(places[0]));
                }
                1 => self.loose_wire(name, places[0]),
                2 => {
                    meanings[local] =
                        self.net.add_wire(if !has_forms || taken.insert(name) { name } else { "" })
                }
                _ => self.forked_wire(name, local as u32, locals[local]),
            }
        }
        for &(local, other) in &self.names.identified {
            meanings[local] = if let Term::Wire(other) = other { meanings[other as usize] } else { other };
        }
        for term in self.net.terms_mut() {
            if let Term::Wire(local) = *term {
                *term = meanings[local as usize];
            }
        }
        free
    }

    fn loose_wire(&mut self, name: &str, place: Span) {
        let words = &mut self.checker.words;
        let help = "in a rule, a name joins exactly two places: check the spelling, or connect its other end";
        let help = words.constructor_hint(name, Stands::InNet).unwrap_or(help.to_owned());
        let error = Diagnostic::error(place, format!("`{name}` occurs only once in this right-hand side"));
        let error = words.mend_constructor(error.with_help(help), place, Stands::InNet);
        words.report(words.mend_spelling(error, place, self.checker.tree));
    }

    fn forked_wire(&mut self, name: &str, local: u32, Uses { places, is_read, .. }: Uses) {
        let copy = format!("copy a result with `dup {name} << ...`");
        let help = match is_read {
            true => format!("a result that is used more than once needs a mark: {copy}"),
            false => format!("a name joins exactly two places: rename a pair, or {copy}"),
        };
        let error = Diagnostic::error(places[2], format!("`{name}` occurs more than twice"))
            .with_label("third")
            .with_related(places[0], "first")
            .with_related(places[1], "second")
            .with_help(help);
        let wire = self.names.numbers.iter().find(|&(_, &number)| number == local);
        let output = wire.and_then(|(&wire, _)| self.checker.output(wire));
        self.checker
            .words
            .report(output.into_iter().fold(error, |error, span| error.with_insertion(span, "dup ")));
    }
}
