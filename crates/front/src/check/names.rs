//! What a name means in a net: a bound integer, a port of the active pair, a wire, or a free name.

use reknit_core::{Expr, Span, Term};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::Binding;
use rustc_hash::FxHashMap;

use super::body::Builder;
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
    integers: FxHashMap<&'a str, (Term, Span)>,
    slots: FxHashMap<u32, Uses>,
    /// Every other name, as an index into `locals`. Until `close_wires` that is its wire.
    numbers: FxHashMap<&'a str, u32>,
    locals: Vec<Uses>,
}

impl<'a> Names<'a> {
    pub fn slot_uses(&self, slot: u32) -> Uses {
        let uses = self.slots.get(&slot).copied().unwrap_or_default();
        if uses.excused { Uses { count: 1, ..uses } } else { uses }
    }

    fn local(&mut self, name: &'a str) -> (u32, &mut Uses) {
        let number = *self.numbers.entry(name).or_insert_with(|| {
            self.locals.push(Uses::default());
            self.locals.len() as u32 - 1
        });
        (number, &mut self.locals[number as usize])
    }
}

impl Builder<'_, '_> {
    fn find_slot(&self, name: &str) -> Option<u32> {
        self.rule.as_ref()?.head.find(name)
    }

    pub fn bind(&mut self, binding: &Binding) {
        let (name, value) = (self.checker.text(binding.name), self.expression(binding.value.clone()));
        let slot = self.rule.as_ref().and_then(|rule| Some(rule.head.slot(rule.head.find(name)?).span));
        if let Some(first) = slot.or(self.names.integers.get(name).map(|&(_, span)| span)) {
            let message = format!("`{name}` is already bound");
            // Inpla ignores a second binding. What it does to a port depends on the expression.
            let diagnostic = match slot {
                Some(_) => Diagnostic::error(binding.name, message),
                None => Diagnostic::warning(binding.name, message).with_label("this binding is ignored"),
            };
            let help = format!("a name keeps its value: call the new one `{name}'`");
            return self.checker.report(diagnostic.with_related(first, "it is bound here").with_help(help));
        }
        let term = match value {
            Expr::Int(number) => Term::Int(number),
            Expr::Slot(slot) => Term::Slot(slot),
            Expr::Value(index) => Term::Value(index),
            computed => self.net.add_value(computed),
        };
        self.names.integers.insert(name, (term, binding.name));
    }

    /// A name on a port, or on one side of a connection.
    pub fn connect_name(&mut self, span: Span) -> Term {
        let name = self.checker.text(span);
        if let Some(&(term, _)) = self.names.integers.get(name) {
            return term;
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
        match self.names.integers.get(name) {
            Some(&(Term::Int(number), _)) => return Some(Expr::Int(number)),
            Some(&(Term::Slot(slot), _)) => return Some(Expr::Slot(slot)),
            Some(&(Term::Value(index), _)) => return Some(Expr::Value(index)),
            _ => {}
        }
        let (Some(slot), Some(rule)) = (self.find_slot(name), &mut self.rule) else {
            self.names.local(name).1.excused = true;
            let help = "an expression reads `int` ports and earlier bindings; \
                        to compute with a wire, use an agent such as `r << Add(a, b)`";
            let help = match name {
                "otherwise" | "default" => "the guard that always holds is `| _ => ...`",
                "true" | "false" => "a test is an integer: true is 1, and false is 0",
                _ => help,
            };
            self.checker.error(span, format!("`{name}` is not an integer variable"), help);
            return None;
        };
        if rule.head.is_wildcard(slot) {
            self.names.slots.entry(slot).or_default().excused = true;
            let message = format!("`{name}` is a wildcard, which never matches an integer");
            self.checker.error(span, message, format!("write `(int {name})` in the active pair"));
            return None;
        }
        if !rule.head.slot(slot).is_int {
            rule.head.make_int(slot);
            let warning =
                Diagnostic::warning(span, format!("`{name}` is used as an integer, but is not marked `int`"))
                    .with_related(rule.head.slot(slot).span, "this port must now hold an integer")
                    .with_help(format!("write `int {name}` in the active pair"));
            self.checker.report(warning);
        }
        Some(Expr::Slot(slot))
    }

    /// Numbers the wires in source order. Returns the names that occur once, which become slots.
    pub fn close_wires(&mut self) -> Vec<Name> {
        let locals = std::mem::take(&mut self.names.locals);
        let mut order: Vec<usize> = (0..locals.len()).filter(|&local| !locals[local].excused).collect();
        order.sort_unstable_by_key(|&local| locals[local].places[0].start);
        let (mut free, mut meanings) = (Vec::new(), vec![Term::Int(0); locals.len()]);
        for local in order {
            let Uses { count, places, .. } = locals[local];
            let name = self.checker.text(places[0]);
            match count {
                1 if self.rule.is_none() => {
                    meanings[local] = Term::Slot(free.len() as u32);
                    free.push(self.checker.name(places[0]));
                }
                1 => {
                    let help = "in a rule, a name joins exactly two places: check the spelling, or connect its other end";
                    self.checker.error(
                        places[0],
                        format!("`{name}` occurs only once in this right-hand side"),
                        self.checker.constructor_hint(name, false).unwrap_or(help.to_owned()),
                    );
                }
                2 => meanings[local] = self.net.add_wire(name),
                _ => self.checker.report(
                    Diagnostic::error(places[2], format!("`{name}` occurs more than twice"))
                        .with_label("third")
                        .with_related(places[0], "first")
                        .with_related(places[1], "second")
                        .with_help(
                            "a name joins exactly two places: rename a pair, or copy the value with `Dup`",
                        ),
                ),
            }
        }
        for term in self.net.terms_mut() {
            if let Term::Wire(local) = *term {
                *term = meanings[local as usize];
            }
        }
        free
    }
}
