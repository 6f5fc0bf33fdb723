//! Integer expressions. What is constant, and does not fail, is computed here.

use reknit_core::{BinaryOp, Expr, MAX_INT, MIN_INT, Span};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Item, ItemKind, Terms};

use super::body::Builder;
use super::terms::{Operand, Value};
use super::{Checker, last_bytes};

/// The most operators on one path through an expression, once constants are folded. Later stages
/// recurse over expressions.
pub const MAX_EXPRESSION_DEPTH: usize = 1024;

impl Checker<'_> {
    pub(super) fn number(&mut self, item: Item) -> i64 {
        let value = match item.kind {
            ItemKind::NegativeNumber { digits } => {
                self.text(last_bytes(item.span, digits)).parse().map(|n: i64| -n)
            }
            _ => self.text(item.span).parse(),
        };
        value.ok().filter(|value| (MIN_INT..=MAX_INT).contains(value)).unwrap_or_else(|| {
            let help = format!("integers run from {MIN_INT} to {MAX_INT}");
            self.error(item.span, "this integer does not fit in 63 bits", help);
            0
        })
    }
}

impl Builder<'_, '_> {
    /// One term that must be an integer.
    pub fn expression(&mut self, terms: Terms) -> Expr {
        self.run(terms);
        let operand = self.pop();
        self.integer(operand).map_or(Expr::Int(0), |(expr, _)| expr)
    }

    pub fn push_binary(&mut self, op: BinaryOp, left: Operand, right: Operand, span: Span) {
        let value = match (self.integer(left), self.integer(right)) {
            (Some((Expr::Int(a), _)), Some((Expr::Int(b), _))) if let Ok(result) = op.apply(a, b) => {
                Value::Int(result)
            }
            (Some((left, a)), Some((right, b))) => {
                self.computed(Expr::binary(op, left, right, span), a.max(b), span)
            }
            _ => Value::Refused,
        };
        self.push(value, span);
    }

    pub fn push_rand(&mut self, span: Span) {
        let bound = self.pop();
        let value = match self.integer(bound) {
            Some((bound, depth)) => self.computed(Expr::Rand(Box::new(bound), span), depth, span),
            None => Value::Refused,
        };
        self.push(value, span);
    }

    fn computed(&mut self, expr: Expr, operand_depth: u32, span: Span) -> Value {
        if operand_depth as usize == MAX_EXPRESSION_DEPTH {
            let message = format!("this expression is more than {MAX_EXPRESSION_DEPTH} operators deep");
            self.checker.error(span, message, "name its parts with `where`, or group them with brackets");
            return Value::Refused;
        }
        Value::Computed(Box::new(expr), operand_depth + 1)
    }

    /// The operand as an expression, with its depth.
    pub fn integer(&mut self, operand: Operand) -> Option<(Expr, u32)> {
        match operand.value {
            Value::Int(number) => Some((Expr::Int(number), 0)),
            Value::Computed(expr, depth) => Some((*expr, depth)),
            Value::Name(name) => Some((self.read_name(name)?, 0)),
            Value::Wire(wire) => Some((self.await_operand(wire, operand.span), 0)),
            Value::Node(node) => {
                let text = self.checker.text(self.net.nodes[node as usize].span);
                let (message, help) = if reknit_syntax::is_constant_name(text) {
                    let help =
                        format!("define it before this with `const {text} = 1;`, or with `-d {text}=1`");
                    (format!("`{text}` is no constant, so it is an agent and not an integer"), help)
                } else {
                    let help = "to compute with the result of a function, call it as `@f(x)`";
                    ("expected an integer, found an agent".to_owned(), help.to_owned())
                };
                let mut error = Diagnostic::error(operand.span, message).with_help(help);
                if reknit_syntax::is_constant_name(text) {
                    error = error.with_insertion(self.checker.span, format!("const {text} = 1;\n"));
                } else if text.starts_with(|c: char| c.is_ascii_lowercase()) && !text.ends_with("()") {
                    error = error.with_insertion(self.net.nodes[node as usize].span, "@");
                }
                self.checker.report(error);
                None
            }
            Value::Refused => None,
        }
    }
}
