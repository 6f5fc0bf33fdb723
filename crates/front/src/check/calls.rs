//! `r << f(a, b)` and `@f(a, b)`.

use reknit_core::{Span, Symbol};
use reknit_syntax::ast::{Annotation, Call, Item, ItemKind, Terms};

use super::body::Builder;
use super::terms::{Operand, Value};
use super::{after_sign, last_bytes};
use crate::Form;

impl Builder<'_, '_> {
    /// Notes what must be known before any term is built: the `dup` outputs, and the names that occur.
    pub fn survey(&mut self, terms: Terms, outputs: usize) {
        // For each term on the stack, how many marks come before it.
        let (mut marks, mut starts) = (Vec::new(), Vec::new());
        for &item in &self.checker.items[terms] {
            starts.push(marks.len());
            starts.truncate(starts.len() - item.kind.operands());
            match item.kind {
                ItemKind::Name => *self.mentions.entry(self.checker.text(item.span)).or_default() += 1,
                ItemKind::DupName { name_len } => marks.push(last_bytes(item.span, name_len)),
                _ => {}
            }
        }
        marks.truncate(starts.get(outputs).copied().unwrap_or(marks.len()));
        marks.into_iter().for_each(|span| self.declare_output(span));
    }

    pub fn call(&mut self, call: &Call) {
        self.run(call.terms.clone());
        self.connect_agent(0, call.outputs, call.name, call.inputs, call.annotation);
    }

    /// `@f(a, b)`: leaves the wire of its result in place of the inputs.
    pub fn call_as_term(&mut self, item: Item, name_len: u32, inputs: usize) {
        let (name, result) = (after_sign(item.span, name_len), self.names.fresh());
        let (first, brackets) = (self.stack.len() - inputs, Span { start: name.end, ..item.span });
        self.stack.insert(first, Operand { value: Value::Wire(result), span: item.span });
        if self.holds_function(name, inputs) {
            let last = self.pop();
            if inputs > 1 {
                let symbol = self.checker.tuple(brackets, inputs);
                self.push_node(symbol, inputs, Form::Tuple, brackets);
            }
            self.stack.push(last);
            self.push_node(Symbol::PAIR, 2, Form::Tuple, brackets);
            self.stack.insert(first, Operand { value: Value::Name(name), span: name });
            self.link();
        } else {
            self.connect_agent(first, 1, name, brackets, None);
        }
        self.push(Value::Wire(result), item.span);
    }

    /// Whether the `f` of `@f(…)` is a name. A wire that has both of its ends already leaves the word to the
    /// agent, as in `sum << sum(xs), r ~ (sum, @sum(ys))`.
    pub fn holds_function(&self, span: Span, inputs: usize) -> bool {
        let name = self.checker.text(span);
        let has_loose_end = self.mentions.get(name).is_some_and(|count| count % 2 == 1);
        match &self.rule {
            _ if self.copies.place(name).is_some() => true,
            Some(rule) => {
                rule.head.find(name).map_or(has_loose_end, |slot| !rule.head.slot(slot).is_number())
            }
            None => {
                (has_loose_end || self.checker.known.names.contains(name))
                    && !self.checker.is_agent(name, inputs)
            }
        }
    }

    /// `a << f(b, c)` is `f(a, b) ~ c`, but for `Append` and `Merger`, whose inputs read better otherwise. The
    /// outputs and the inputs are on the stack, from `first` on.
    fn connect_agent(
        &mut self,
        first: usize,
        outputs: usize,
        name: Span,
        brackets: Span,
        annotation: Option<Annotation>,
    ) {
        let (inputs, word) = (self.stack.len() - first - outputs, self.checker.text(name));
        if word == "Append" && inputs > 1 {
            self.stack.swap(first + outputs, first + outputs + 1);
        }
        if word == "Merger" && inputs > 1 {
            let symbol = self.checker.tuple(brackets, inputs);
            self.push_node(symbol, inputs, Form::MergerPair, brackets);
        }
        let last = self.pop();
        let arity = self.stack.len() - first;
        let symbol = self.checker.named(name, arity);
        let form = if word == "Merger" { Form::MergerCall } else { Form::Call };
        self.push_node(symbol, arity, form, name.to(brackets));
        if let Some(annotation) = annotation {
            self.annotate(annotation);
        }
        self.stack.push(last);
        self.link();
    }
}
