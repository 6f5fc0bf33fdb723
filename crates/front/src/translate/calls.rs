//! `r << f(a, b)` and `@f(a, b)`.

use reknit_core::{Span, Symbol};
use reknit_syntax::ast::Annotation;

use super::body::Builder;
use super::terms::{Operand, Value};
use crate::scope::after_sign;
use crate::tree::{Call, NameId};
use crate::written::Form;

impl Builder<'_, '_> {
    pub fn call(&mut self, call: &Call) {
        let first = self.stack.len();
        self.run(call.terms.clone());
        self.connect_agent(first, call.outputs, (call.symbol, call.name), call.inputs, call.annotation);
    }

    /// `@f(a, b)`: leaves the wire of its result in place of the inputs.
    pub fn call_as_term(&mut self, symbol: Symbol, name_len: u32, inputs: usize, span: Span) {
        let (name, result, first) =
            (after_sign(span, name_len), self.names.fresh(), self.stack.len() - inputs);
        self.stack.insert(first, Operand { value: Value::Wire(result), span });
        self.connect_agent(first, 1, (symbol, name), Span { start: name.end, ..span }, None);
        self.push(Value::Wire(result), span);
    }

    /// The same, where `f` is a name.
    pub fn apply(&mut self, function: NameId, inputs: usize, span: Span) {
        let (name, result) = (self.applied(function, span), self.names.fresh());
        let (first, brackets) = (self.stack.len() - inputs, Span { start: name.end, ..span });
        self.stack.insert(first, Operand { value: Value::Wire(result), span });
        let last = self.pop();
        if inputs > 1 {
            let symbol = self.checker.words.tuple(brackets, inputs);
            self.push_node(symbol, inputs, Form::Tuple, brackets);
        }
        self.stack.push(last);
        self.push_node(Symbol::PAIR, 2, Form::Tuple, brackets);
        self.stack.insert(first, Operand { value: Value::Name(function, name), span: name });
        self.link();
        self.push(Value::Wire(result), span);
    }

    /// The place of the name in `@f(x)`.
    pub fn applied(&self, function: NameId, call: Span) -> Span {
        let word = self.checker.tree.names[function].span;
        after_sign(call, word.end - word.start)
    }

    /// `a << f(b, c)` is `f(a, b) ~ c`, but for `Append` and `Merger`, whose inputs read better otherwise. The
    /// outputs and the inputs are on the stack, from `first` on.
    fn connect_agent(
        &mut self,
        first: usize,
        outputs: usize,
        (symbol, name): (Symbol, Span),
        brackets: Span,
        annotation: Option<Annotation>,
    ) {
        let (inputs, word) = (self.stack.len() - first - outputs, self.checker.words.text(name));
        if word == "Append" && inputs > 1 {
            self.stack.swap(first + outputs, first + outputs + 1);
        }
        if word == "Merger" && inputs > 1 {
            let symbol = self.checker.words.tuple(brackets, inputs);
            self.push_node(symbol, inputs, Form::MergerPair, brackets);
        }
        let last = self.pop();
        let arity = self.stack.len() - first;
        let form = if word == "Merger" { Form::MergerCall } else { Form::Call };
        self.push_node(symbol, arity, form, name.to(brackets));
        if let Some(annotation) = annotation {
            self.annotate(annotation);
        }
        self.stack.push(last);
        self.link();
    }
}
