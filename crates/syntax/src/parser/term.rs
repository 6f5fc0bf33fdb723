//! Terms and expressions, by operator precedence over an explicit stack.

use reknit_core::{BinaryOp, Mark, Side, Span};

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{Annotation, Item, ItemKind, Terms};
use crate::lexer::{Kind, Token};

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Bracket,
    Cons,
    Annotation,
    Or,
    And,
    Equality,
    Not,
    Order,
    Sum,
    Product,
    Negation,
}

fn level(op: BinaryOp) -> Level {
    match op {
        BinaryOp::Or => Level::Or,
        BinaryOp::And => Level::And,
        BinaryOp::Eq | BinaryOp::Ne => Level::Equality,
        BinaryOp::Lt | BinaryOp::Le | BinaryOp::Gt | BinaryOp::Ge => Level::Order,
        BinaryOp::Add | BinaryOp::Sub => Level::Sum,
        BinaryOp::Mul | BinaryOp::Div | BinaryOp::Rem => Level::Product,
    }
}

/// The marks that are no reserved words. [`Mark::None`] stands for `dup`.
pub fn mark_of(word: &str) -> Option<Mark> {
    match word {
        "dup" => Some(Mark::None),
        "float" => Some(Mark::Float),
        "number" => Some(Mark::Number),
        _ => None,
    }
}

/// An operator or an open bracket that waits for an operand.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// The item to come. A bracket's count includes the operand that it waits for.
    kind: ItemKind,
    level: Level,
    /// Where the item's term starts.
    start: u32,
    /// Where its bracket is.
    open: u32,
}

impl Parser<'_> {
    pub(super) fn term(&mut self) -> Parsed<Terms> {
        let first = self.items.len();
        loop {
            while !self.operand()? {}
            if !self.continues()? {
                return Ok(first..self.items.len());
            }
        }
    }

    /// Takes an operand and returns true, or takes a prefix or an open bracket and returns false.
    fn operand(&mut self) -> Parsed<bool> {
        if !self.token.kind.starts_term() {
            return Err(self.unexpected_with("a term", "write a name, an agent or an integer here"));
        }
        if self.form()? {
            return Ok(true);
        }
        let Token { kind, start, end } = self.advance();
        let name_len = end - start;
        let leaf = match kind {
            Kind::Number => ItemKind::Number,
            Kind::String => ItemKind::Text,
            Kind::Lower | Kind::Upper if self.eat(Kind::OpenRound) => match self.eat(Kind::CloseRound) {
                true => ItemKind::Agent { name_len, ports: 0 },
                false => return self.wait(ItemKind::Agent { name_len, ports: 1 }, Level::Bracket, start),
            },
            Kind::Lower if let Some(mark) = self.mark() => {
                self.advance();
                let name_len = self.previous_len();
                if mark == Mark::None {
                    ItemKind::DupName { name_len }
                } else {
                    ItemKind::Marked { mark, name_len }
                }
            }
            Kind::Lower => ItemKind::Name,
            Kind::Underscore => ItemKind::Drop,
            Kind::At => {
                const FORM: &str = "a call is `@f(a, b)`, with at least one input";
                let name = self.word("the name of a function", FORM)?;
                if name.start != end {
                    let error = Diagnostic::error(name, "a space parts this name from its `@`");
                    return Err(Box::new(error.with_help(FORM)));
                }
                if !self.eat(Kind::OpenRound) || self.at(Kind::CloseRound) {
                    return Err(self.unexpected_with("the inputs of the call", FORM));
                }
                return self.wait(
                    ItemKind::Call { name_len: name.end - end, inputs: 1 },
                    Level::Bracket,
                    start,
                );
            }
            Kind::Upper => ItemKind::Agent { name_len, ports: 0 },
            Kind::OpenRound if self.at(Kind::Operator(BinaryOp::Mul)) => {
                let Annotation { side, span } = self.annotation()?;
                self.wait(ItemKind::Annotated { side, len: span.end - start }, Level::Annotation, start)?;
                let alone = !self.token.kind.starts_term();
                if alone {
                    self.emit(ItemKind::Nothing, span.end);
                }
                return Ok(alone);
            }
            Kind::OpenRound if self.eat(Kind::CloseRound) => ItemKind::Round(0),
            Kind::OpenRound => return self.wait(ItemKind::Round(1), Level::Bracket, start),
            Kind::OpenSquare if self.eat(Kind::CloseSquare) => ItemKind::List(0),
            Kind::OpenSquare if self.skip_long_list(start) => return Ok(true),
            Kind::OpenSquare => return self.wait(ItemKind::List(1), Level::Bracket, start),
            Kind::Int => {
                self.expect(Kind::Lower, "a name")?;
                ItemKind::Marked { mark: Mark::Int, name_len: self.previous_len() }
            }
            Kind::Operator(BinaryOp::Rem) => {
                if !self.eat(Kind::Upper) {
                    self.expect(Kind::Lower, "the name of an agent")?;
                }
                let name_len = self.previous_len();
                if self.previous.start == end && self.eat(Kind::OpenRound) {
                    return self.wait(ItemKind::Closure { name_len, ports: 1 }, Level::Bracket, start);
                }
                ItemKind::Percent { name_len }
            }
            Kind::Rand => {
                self.expect(Kind::OpenRound, "`(`")?;
                return self.wait(ItemKind::Rand, Level::Bracket, start);
            }
            Kind::Not => return self.wait(ItemKind::Not, Level::Not, start),
            _ if self.eat(Kind::Number) => ItemKind::NegativeNumber { digits: self.previous_len() },
            _ => return self.wait(ItemKind::Negate, Level::Negation, start),
        };
        self.emit(leaf, start);
        Ok(true)
    }

    /// The mark that the word just taken puts on the name after it. In `where a = dup b = 1` it puts none.
    fn mark(&self) -> Option<Mark> {
        let is_next_binding = || self.in_where && self.peek() == Kind::Equals;
        self.at(Kind::Lower).then(|| mark_of(self.text_of(self.previous)))?.filter(|_| !is_next_binding())
    }

    /// After an operand: closes what ends here, and returns whether another operand must follow.
    fn continues(&mut self) -> Parsed<bool> {
        loop {
            let infix = match self.token.kind {
                Kind::Operator(op) => Some((ItemKind::Binary(op), level(op))),
                Kind::Colon => Some((ItemKind::Cons, Level::Cons)),
                _ => None,
            };
            if let Some((kind, level)) = infix {
                // `:` groups to the right, so it leaves an earlier one waiting.
                self.reduce(level.max(Level::Annotation));
                let start = self.items[self.items.len() - 1].span.start;
                self.advance();
                self.wait(kind, level, start)?;
                return Ok(true);
            }
            self.reduce(Level::Cons);
            let Some(frame) = self.frames.last_mut() else { return Ok(false) };
            let closed = match (&mut frame.kind, self.token.kind) {
                (
                    ItemKind::Agent { ports: count, .. }
                    | ItemKind::Closure { ports: count, .. }
                    | ItemKind::Call { inputs: count, .. }
                    | ItemKind::Round(count)
                    | ItemKind::List(count),
                    Kind::Comma,
                ) => {
                    *count += 1;
                    false
                }
                (ItemKind::List(1), Kind::Bar) => {
                    frame.kind = ItemKind::BracketCons;
                    false
                }
                (ItemKind::List(_) | ItemKind::BracketCons, Kind::CloseSquare) => true,
                (kind, Kind::CloseRound) if !matches!(kind, ItemKind::List(_) | ItemKind::BracketCons) => {
                    true
                }
                (kind, _) => {
                    let wanted = match kind {
                        ItemKind::List(_) => "`,` or `]`",
                        ItemKind::BracketCons => "`]`",
                        ItemKind::Rand => "`)`",
                        _ => "`,` or `)`",
                    };
                    let open = frame.open;
                    return Err(self.unclosed(open, wanted));
                }
            };
            let Frame { kind, start, .. } = *frame;
            self.advance();
            if !closed {
                return Ok(true);
            }
            self.frames.pop();
            self.emit(kind, start);
        }
    }

    /// Completes the waiting operators that bind at least this tightly.
    fn reduce(&mut self, level: Level) {
        while let Some(frame) = self.frames.pop_if(|frame| frame.level >= level) {
            self.emit(frame.kind, frame.start);
        }
    }

    fn wait(&mut self, kind: ItemKind, level: Level, start: u32) -> Parsed<bool> {
        self.frames.push(Frame { kind, level, start, open: self.previous.start });
        Ok(false)
    }

    pub(super) fn emit(&mut self, kind: ItemKind, start: u32) {
        self.items.push(Item { kind, span: self.span_from(start) });
    }

    fn previous_len(&self) -> u32 {
        self.previous.end - self.previous.start
    }

    /// The rest of `(*L)`, from its `*`.
    pub(super) fn annotation(&mut self) -> Parsed<Annotation> {
        let start = self.previous.start;
        self.advance();
        let side = match self.text_of(self.token) {
            "L" => Side::Left,
            "R" => Side::Right,
            _ => return Err(self.unexpected_with("`L` or `R`", "the annotations are `(*L)` and `(*R)`")),
        };
        self.advance();
        self.expect(Kind::CloseRound, "`)`")?;
        Ok(Annotation { side, span: self.span_from(start) })
    }

    #[cold]
    pub(super) fn unclosed(&self, open: u32, wanted: &str) -> Box<Diagnostic> {
        let help = match self.token.kind {
            Kind::Bar => "`[h | t]` has one head; for more, write `a:b:t`",
            kind if kind.starts_term() => "separate terms with `,`",
            _ => "close the bracket",
        };
        let open = Span { file: self.file, start: open, end: open + 1 };
        let error = Box::new(self.unexpected_with(wanted, help).with_related(open, "this bracket is open"));
        match self.token.kind {
            Kind::Bar => error,
            kind if kind.starts_term() => self.lacking(",", error),
            _ => self.lacking(if wanted.contains(']') { "]" } else { ")" }, error),
        }
    }
}
