//! The values of numbers and texts.

use reknit_core::{Number, Span};
use reknit_syntax::ast::{Item, ItemKind};
use reknit_syntax::literal::{self, Flaw};

use super::words::{Words, last_bytes};

impl Words<'_> {
    pub fn number(&mut self, item: Item) -> Number {
        let (span, is_negative) = match item.kind {
            ItemKind::NegativeNumber { digits } => (last_bytes(item.span, digits), true),
            _ => (item.span, false),
        };
        literal::number(self.text(span), is_negative).unwrap_or_else(|flaw| {
            self.refuse_literal(
                if flaw.bytes.start == 0 { Span { start: item.span.start, ..span } } else { span },
                flaw,
            );
            Number::Int(0)
        })
    }

    /// The code points of a text.
    pub fn letters(&mut self, span: Span) -> Vec<i64> {
        let letters = literal::text(self.text(span)).map_err(|flaw| self.refuse_literal(span, flaw));
        letters.into_iter().flatten().map(|letter| u32::from(letter).into()).collect()
    }

    fn refuse_literal(&mut self, whole: Span, Flaw { bytes, message, help }: Flaw) {
        let [start, end] = [bytes.start, bytes.end].map(|offset| whole.start + offset as u32);
        self.error(if bytes.start == 0 { whole } else { Span { start, end, ..whole } }, message, help);
    }
}
