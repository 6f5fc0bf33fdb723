//! Expressions. What is constant, and does not fail, is computed here.

use reknit_core::{BinaryOp, Expr, Mark, Overflow, Span};
use reknit_syntax::Diagnostic;

use super::body::Builder;
use super::terms::{Operand, Value};
use crate::tree::Terms;

/// The most operators on one path through an expression, once constants are folded. Later stages
/// recurse over expressions.
pub const MAX_EXPRESSION_DEPTH: usize = 1024;

impl Builder<'_, '_> {
    /// One term that must be a number.
    pub fn expression(&mut self, terms: Terms) -> Expr {
        self.run(terms);
        let operand = self.pop();
        self.operand(operand).map_or(Expr::Int(0), |(expr, _)| expr)
    }

    pub fn push_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, span: Span) {
        let value = match (self.operand(left), self.operand(right)) {
            (Some((left, _)), Some((right, _)))
                if let Some((a, b)) = left.literal().zip(right.literal())
                    && let Ok(result) = op.compute(a, b, Overflow::Error) =>
            {
                Value::Number(result)
            }
            (Some((left, a)), Some((right, b))) => {
                self.computed(Expr::binary(op, left, right, span), a.max(b), span)
            }
            _ => Value::Refused,
        };
        self.push(value, span);
    }

    /// `-a` is `0 - a`, unless that could lose the sign of a float's zero.
    pub fn push_negation(&mut self, span: Span) {
        let negated = self.pop();
        let Some((expr, depth)) = self.operand(negated) else { return self.push(Value::Refused, span) };
        let (op, left) = if self.kind(&expr) == Mark::Int { (BinaryOp::Sub, 0) } else { (BinaryOp::Mul, -1) };
        let right = Operand { value: Value::Computed(Box::new(expr), depth), span };
        self.push_binary(op, Operand::int(left, span), right, span);
    }

    /// The kind of number that an expression gives.
    pub fn kind(&mut self, expr: &Expr) -> Mark {
        let slot = |slot: u32| match &self.rule {
            Some(rule) if (slot as usize) < rule.head.slot_count() => rule.head.slot(slot).mark,
            _ => Mark::Number,
        };
        self.net.add_kinds(slot, &mut self.kinds);
        expr.kind(&slot, &self.kinds)
    }

    pub fn push_rand(&mut self, span: Span) {
        let bound = self.pop();
        let value = match self.operand(bound) {
            Some((bound, depth)) => self.computed(Expr::Rand(Box::new(bound), span), depth, span),
            None => Value::Refused,
        };
        self.push(value, span);
    }

    fn computed(&mut self, expr: Expr, operand_depth: u32, span: Span) -> Value {
        if operand_depth as usize == MAX_EXPRESSION_DEPTH {
            let message = format!("this expression is more than {MAX_EXPRESSION_DEPTH} operators deep");
            self.checker.words.error(
                span,
                message,
                "name its parts with `where`, or group them with brackets",
            );
            return Value::Refused;
        }
        Value::Computed(Box::new(expr), operand_depth + 1)
    }

    /// The operand as an expression, with its depth.
    pub fn operand(&mut self, operand: Operand) -> Option<(Expr, u32)> {
        match operand.value {
            Value::Number(number) => Some((number.into(), 0)),
            Value::Computed(expr, depth) => Some((*expr, depth)),
            Value::Name(name, place) => Some((self.read_name(name, place)?, 0)),
            Value::Wire(wire) => Some((self.await_operand(wire, operand.span, None), 0)),
            Value::Node(node) => {
                let text = self.checker.words.text(self.net.nodes[node as usize].span);
                let (message, help) = if reknit_syntax::is_constant_name(text) {
                    let help =
                        format!("define it before this with `const {text} = 1;`, or with `-d {text}=1`");
                    (format!("`{text}` is no constant, so it is an agent and not an integer"), help)
                } else if self.checker.words.text(operand.span).starts_with('"') {
                    let help =
                        "a text is a list: join two with `Append`, and compare them with `text.compare`";
                    ("expected a number, found a text".to_owned(), help.to_owned())
                } else {
                    let help = "to compute with the result of a function, call it as `@f(x)`";
                    ("expected an integer, found an agent".to_owned(), help.to_owned())
                };
                let mut error = Diagnostic::error(operand.span, message).with_help(help);
                if reknit_syntax::is_constant_name(text) {
                    error = error.with_insertion(self.checker.words.span, format!("const {text} = 1;\n"));
                } else if text.starts_with(|c: char| c.is_ascii_lowercase()) && !text.ends_with("()") {
                    error = error.with_insertion(self.net.nodes[node as usize].span, "@");
                }
                self.checker.words.report(error);
                None
            }
            Value::Refused => None,
        }
    }
}
