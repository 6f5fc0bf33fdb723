//! `(*L)` and `(*R)`.

use reknit_core::Side;
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Annotation, Item, ItemKind};

use super::body::Builder;
use super::ports;
use super::terms::Value;
use crate::Form;

fn words(side: Side) -> (&'static str, &'static str) {
    match side {
        Side::Left => ("(*L)", "left"),
        Side::Right => ("(*R)", "right"),
    }
}

impl Builder<'_, '_> {
    /// Reads the brackets after an annotation as the paper does, if they are meant so.
    pub fn keep_symbol(&mut self, item: Item, side: Side) -> bool {
        let Some(head) = self.rule.as_ref().map(|rule| &rule.head).filter(|head| head.paper) else {
            return false;
        };
        let count = if let ItemKind::Round(count) = item.kind { count as usize } else { 0 };
        let symbols = &self.checker.symbols;
        let (mark, which) = words(side);
        let message = match head.agent(side) {
            Some(symbol) if symbols.arity(symbol) == count => {
                self.push_node(symbol, count, Form::Kept, item.span);
                return true;
            }
            // These brackets only group, as in `(*R)(x:xs)`.
            _ if count == 1
                && matches!(self.stack.last(), Some(top) if matches!(top.value, Value::Node(_))) =>
            {
                return false;
            }
            Some(symbol) => {
                let (name, has) = (symbols.name(symbol), ports(symbols.arity(symbol)));
                format!("`{mark}` keeps the symbol `{name}`, which has {has}, not {count}")
            }
            None => format!("`{mark}` has no symbol to keep: the {which} side is an integer or a wildcard"),
        };
        let help = format!("name the agent, as in `{mark}Name(a, b)`; for a tuple, write the rule with `><`");
        self.checker.error(item.span, message, help);
        self.take_ports(count);
        self.push(Value::Refused, item.span);
        true
    }

    /// Puts an annotation on the top operand, if it can apply there.
    pub fn annotate(&mut self, annotation: Annotation) {
        let known = self.checker.diagnostics.len();
        self.place_annotation(annotation);
        // Whatever is wrong with an annotation, the program can do without it.
        if let Some(found) = self.checker.diagnostics.split_off(known).pop() {
            let span = found.span;
            self.checker.report(found.with_mend(span, ""));
        }
    }

    fn place_annotation(&mut self, annotation: Annotation) {
        let Annotation { side, span } = annotation;
        let (mark, which) = words(side);
        let Some(rule) = &mut self.rule else {
            let help = "remove it: only a rule has an active pair to reuse";
            return self.checker.error(span, format!("`{mark}` cannot stand in a net"), help);
        };
        rule.syntax.annotations.push(annotation);
        let node = match self.stack[self.stack.len() - 1].value {
            Value::Node(node) => node as usize,
            Value::Refused => return,
            _ => {
                let help = format!("remove it; to reuse the node for a list cell, write `{mark}(x:xs)`");
                return self.checker.warn(span, format!("`{mark}` is ignored: it is not on an agent"), help);
            }
        };
        if self.written[node].annotation.replace(annotation).is_some() {
            return self.checker.error(span, "this agent has two annotations", "remove one");
        }
        if rule.head.agent(side).is_none() {
            let is_int = rule.head.sides[side as usize].symbol.is_number();
            let reason =
                if is_int { "an integer, which has no cell" } else { "a wildcard, which is passed on whole" };
            return self.checker.warn(
                span,
                format!("`{mark}` is ignored: the {which} side is {reason}"),
                "remove it",
            );
        }
        if let Some(other) = self.reused[side as usize].replace(span) {
            let (first, second) = if other.start < span.start { (other, span) } else { (span, other) };
            let error = Diagnostic::error(second, format!("`{mark}` reuses one node twice"))
                .with_related(first, "it is already reused here")
                .with_help("remove one of them, or both: reuse is derived without annotations");
            return self.checker.report(error);
        }
        self.net.nodes[node].annotation = Some(side);
    }
}
