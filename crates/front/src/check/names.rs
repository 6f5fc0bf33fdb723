//! What a name means in a net: a bound integer, a port of the active pair, a wire, or a free name.

use reknit_core::{Expr, Mark, Span, Term};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::Binding;
use rustc_hash::FxHashMap;

use super::body::Builder;
use super::known::Stands;
use super::rule::Draft;
use crate::Name;

/// How often a name is connected, and the first three places in source order.
#[derive(Clone, Copy)]
pub(super) struct Uses {
    pub count: u32,
    pub places: [Span; 3],
    /// An error has been reported for the name, so its count says nothing.
    excused: bool,
}

impl Default for Uses {
    fn default() -> Uses {
        Uses { count: 0, places: [Span::NONE; 3], excused: false }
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
pub(super) struct Names<'a> {
    /// From `where`, `let` and braces.
    bindings: FxHashMap<&'a str, (Term, Span)>,
    slots: FxHashMap<u32, Uses>,
    /// Every other name, as an index into `locals`. Until `close_wires` that is its wire.
    numbers: FxHashMap<&'a str, u32>,
    locals: Vec<Uses>,
    identified: Vec<(usize, Term)>,
}

impl<'a> Names<'a> {
    /// None if an error has been reported for the slot.
    pub fn slot_uses(&self, slot: u32) -> Option<Uses> {
        Some(self.slots.get(&slot).copied().unwrap_or_default()).filter(|uses| !uses.excused)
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

    fn local(&mut self, name: &'a str) -> (u32, &mut Uses) {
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
    pub fn find_slot(&self, name: &str) -> Option<u32> {
        self.rule.as_ref()?.head.find(name)
    }

    /// The kind of number that a name stands for, if it is bound to one or marked.
    pub fn mark_of(&mut self, name: &str) -> Mark {
        match (self.names.bindings.get(name).map(|&(term, _)| as_expr(term)), &self.rule) {
            (Some(expr), _) => self.kind(&expr),
            (None, Some(rule)) => rule.head.find(name).map_or(Mark::None, |slot| rule.head.slot(slot).mark),
            (None, None) => Mark::None,
        }
    }

    pub fn is_number_name(&self, name: &str) -> bool {
        let is_marked =
            |rule: &&mut Draft| rule.head.find(name).is_some_and(|slot| rule.head.slot(slot).is_number());
        self.names.bindings.contains_key(name) || self.rule.as_ref().is_some_and(is_marked)
    }

    pub fn bind(&mut self, binding: &Binding) {
        let (name, mut value) = (self.checker.text(binding.name), self.expression(binding.value.clone()));
        let slot = self.rule.as_ref().and_then(|rule| Some(rule.head.slot(rule.head.find(name)?).span));
        let slot = slot.or(self.copies.place(name));
        if let Some(first) = slot.or(self.names.bindings.get(name).map(|&(_, span)| span)) {
            let message = format!("`{name}` is already bound");
            let is_lost = self.waits(&mut value);
            // Inpla ignores a second binding. What it does to a port depends on the expression.
            let diagnostic = match slot {
                None if !is_lost => {
                    Diagnostic::warning(binding.name, message).with_label("this binding is ignored")
                }
                _ => Diagnostic::error(binding.name, message),
            };
            let help = format!("a name keeps its value: call the new one `{name}'`");
            return self.checker.report(diagnostic.with_related(first, "it is bound here").with_help(help));
        }
        if self.waits(&mut value) {
            let wire = self.value(value, self.checker.items[binding.value.end - 1].span);
            return self.declare_copied(name, wire, binding.name);
        }
        let term = match value {
            Expr::Int(number) => Term::Int(number),
            Expr::Float(number) => Term::Float(number),
            Expr::Slot(slot) => Term::Slot(slot),
            Expr::Value(index) => Term::Value(index),
            computed => self.net.add_value(computed),
        };
        self.names.bindings.insert(name, (term, binding.name));
    }

    /// A name on a port, or on one side of a connection.
    pub fn connect_name(&mut self, span: Span) -> Term {
        let name = self.checker.text(span);
        if let Some(&(term, _)) = self.names.bindings.get(name) {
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
        Term::Wire(number)
    }

    /// A name in an expression.
    pub fn read_name(&mut self, span: Span) -> Option<Expr> {
        let name = self.checker.text(span);
        if let Some(&(term, _)) = self.names.bindings.get(name) {
            return Some(as_expr(term));
        }
        if let Some(copy) = self.copy_of_name(name) {
            return Some(self.await_operand(copy, span));
        }
        let (Some(slot), Some(rule)) = (self.find_slot(name), &mut self.rule) else {
            self.names.local(name).1.excused = true;
            let help = "an expression reads `int` ports, earlier bindings and calls such as `@f(x)`; \
                        to compute with a result, mark it where it is made: `dup a << f(x)`";
            let help = match name {
                "otherwise" | "default" => "the guard that always holds is `| _ => ...`",
                "true" | "false" => "a test is an integer: true is 1, and false is 0",
                _ => help,
            };
            let error =
                Diagnostic::error(span, format!("`{name}` is not an integer variable")).with_help(help);
            self.checker.report(match name {
                "true" | "false" => error.with_mend(span, u8::from(name == "true").to_string()),
                _ => self.mend_spelling(error, span),
            });
            return None;
        };
        if rule.head.is_wildcard(slot) {
            self.names.slots.entry(slot).or_default().excused = true;
            let message = format!("`{name}` is a wildcard, which never matches an integer");
            let error = Diagnostic::error(span, message)
                .with_help(format!("write `(int {name})` in the active pair"));
            self.checker.report(error.with_mend(rule.head.slot(slot).span, format!("(int {name})")));
            return None;
        }
        if !rule.head.slot(slot).is_number() {
            rule.head.make_int(slot);
            let warning =
                Diagnostic::warning(span, format!("`{name}` is used as an integer, but is not marked `int`"))
                    .with_related(rule.head.slot(slot).span, "this port must now hold an integer")
                    .with_help(format!("write `int {name}` in the active pair"));
            self.checker.report(warning.with_mend(rule.head.slot(slot).span, format!("int {name}")));
        }
        Some(Expr::Slot(slot))
    }

    /// Numbers the wires in source order. Returns the names that occur once, which become slots.
    pub fn close_wires(&mut self) -> Vec<Name> {
        self.close_copies();
        let locals = std::mem::take(&mut self.names.locals);
        let mut order: Vec<usize> = (0..locals.len()).filter(|&local| !locals[local].excused).collect();
        order.sort_unstable_by_key(|&local| (locals[local].places[0].start, local));
        let (mut free, mut meanings) = (Vec::new(), vec![Term::Int(0); locals.len()]);
        for local in order {
            let Uses { count, places, .. } = locals[local];
            let name = if places[0] == Span::NONE { "" } else { self.checker.text(places[0]) };
            match count {
                1 if self.rule.is_none() => {
                    meanings[local] = Term::Slot(free.len() as u32);
                    free.push(self.checker.name(places[0]));
                }
                1 => {
                    let help = "in a rule, a name joins exactly two places: check the spelling, or connect its other end";
                    let message = format!("`{name}` occurs only once in this right-hand side");
                    let help = self.checker.constructor_hint(name, Stands::InNet).unwrap_or(help.to_owned());
                    let error = Diagnostic::error(places[0], message).with_help(help);
                    let error = self.checker.mend_constructor(error, places[0], Stands::InNet);
                    self.checker.report(self.mend_spelling(error, places[0]));
                }
                2 => meanings[local] = self.net.add_wire(name),
                _ => self.checker.report(
                    Diagnostic::error(places[2], format!("`{name}` occurs more than twice"))
                        .with_label("third")
                        .with_related(places[0], "first")
                        .with_related(places[1], "second")
                        .with_help(format!("a name joins exactly two places: rename a pair, or copy a result with `dup {name} << ...`")),
                ),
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
}
