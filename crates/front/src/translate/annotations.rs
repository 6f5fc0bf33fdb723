//! `(*L)` and `(*R)`.

use reknit_syntax::Diagnostic;
use reknit_syntax::ast::Annotation;

use super::body::Builder;
use super::terms::Value;
use crate::scope::side_words;

impl Builder<'_, '_> {
    /// Puts an annotation on the top operand, if it can apply there.
    pub fn annotate(&mut self, annotation: Annotation) {
        let known = self.checker.words.diagnostics.len();
        self.place_annotation(annotation);
        // Whatever is wrong with an annotation, the program can do without it.
        if let Some(found) = self.checker.words.diagnostics.split_off(known).pop() {
            let span = found.span;
            self.checker.words.report(found.with_mend(span, ""));
        }
    }

    fn place_annotation(&mut self, annotation: Annotation) {
        let Annotation { side, span } = annotation;
        let (mark, which) = side_words(side);
        let Some(rule) = &mut self.rule else {
            let help = "remove it: only a rule has an active pair to reuse";
            return self.checker.words.error(span, format!("`{mark}` cannot stand in a net"), help);
        };
        // The written pair is gone when a helper runs.
        if rule.head.is_helper {
            return;
        }
        rule.syntax.annotations.push(annotation);
        let node = match self.stack[self.stack.len() - 1].value {
            Value::Node(node) => node as usize,
            Value::Refused => return,
            _ => {
                let help = format!("remove it; to reuse the node for a list cell, write `{mark}(x:xs)`");
                return self.checker.words.warn(
                    span,
                    format!("`{mark}` is ignored: it is not on an agent"),
                    help,
                );
            }
        };
        if self.written[node].annotation.replace(annotation).is_some() {
            return self.checker.words.error(span, "this agent has two annotations", "remove one");
        }
        if rule.head.agent(side).is_none() {
            let is_int = rule.head.sides[side as usize].symbol.is_number();
            let reason =
                if is_int { "an integer, which has no cell" } else { "a wildcard, which is passed on whole" };
            return self.checker.words.warn(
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
            return self.checker.words.report(error);
        }
        self.net.nodes[node].annotation = Some(side);
    }
}
