//! `if`, `match`, `let … in` and `%(x) => t` as terms. Each holds its own items, and is one item of the term around it.

use std::collections::HashMap;
use std::mem::{replace, take};
use std::ops::Range;

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{Binding, Body, Equation, Form, FormKind, Item, ItemKind};
use crate::lexer::{Kind, Lexer};

/// The most forms inside one another. A chain of `else if` counts once.
pub const MAX_FORM_DEPTH: usize = 64;

/// Where the word `match` starts a form. Elsewhere it is a name or an agent, as in `match(a, b) ~ c`.
#[derive(Default)]
pub(super) struct Matches {
    searched: Range<u32>,
    starts: Vec<u32>,
}

impl Matches {
    /// Searches from `start` to the end of the statement. A `match` counts if a term and a `{` follow it.
    fn search(text: &str, start: u32) -> Matches {
        let (mut lexer, mut starts, mut depth) = (Lexer::new(text, start as usize), Vec::new(), 0);
        // Each with its depth of brackets, and whether its subject has a form in it, and so may have any sign.
        let mut open: Vec<(u32, isize, bool)> = Vec::new();
        loop {
            let token = lexer.token();
            match token.kind {
                Kind::Semicolon | Kind::EndOfText => {
                    starts.sort_unstable();
                    return Matches { searched: start..token.end, starts };
                }
                Kind::Lower if &text[token.start as usize..token.end as usize] == "match" => {
                    open.extend(lexer.clone().token().kind.starts_term().then_some((
                        token.start,
                        depth,
                        false,
                    )));
                }
                Kind::OpenBrace => {
                    starts.extend(open.pop_if(|last| last.1 == depth).map(|(start, ..)| start));
                    depth += 1;
                }
                Kind::OpenRound | Kind::OpenSquare => depth += 1,
                Kind::CloseRound | Kind::CloseSquare | Kind::CloseBrace => {
                    while open.pop_if(|last| last.1 == depth).is_some() {}
                    depth -= 1;
                }
                Kind::If | Kind::Let => {
                    open.last_mut().into_iter().for_each(|last| last.2 |= last.1 == depth)
                }
                Kind::Comma
                | Kind::Tilde
                | Kind::Equals
                | Kind::Feed
                | Kind::Arrow
                | Kind::Then
                | Kind::Else => while open.pop_if(|last| last.1 == depth && !last.2).is_some() {},
                _ => {}
            }
        }
    }
}

impl Parser<'_> {
    pub(super) fn at_match(&mut self) -> bool {
        if !self.at_word("match") {
            return false;
        }
        if !self.matches.searched.contains(&self.token.start) {
            self.matches = Matches::search(self.text, self.token.start);
        }
        self.matches.starts.binary_search(&self.token.start).is_ok()
    }

    /// Takes the form that starts here, if one does.
    pub(super) fn form(&mut self) -> Parsed<bool> {
        let is_match = self.at_match();
        let read = match self.token.kind {
            Kind::If | Kind::Let if !self.peek().starts_term() && self.peek() != Kind::Feed => {
                return Err(self.unexpected("a term"));
            }
            Kind::If => Self::conditional,
            Kind::Let => Self::local,
            Kind::Lower if is_match => Self::matching,
            Kind::Operator(reknit_core::BinaryOp::Rem) if self.peek() == Kind::OpenRound => Self::function,
            _ => return Ok(false),
        };
        if self.depth == MAX_FORM_DEPTH {
            let message = format!("expressions are nested more than {MAX_FORM_DEPTH} deep");
            let error = Diagnostic::error(self.span_of(self.token), message);
            return Err(Box::new(error.with_help("move a part into a function of its own")));
        }
        let start = self.advance().start;
        let outer = (take(&mut self.items), take(&mut self.frames), replace(&mut self.in_net, false));
        self.depth += 1;
        let kind = read(self);
        self.depth -= 1;
        let items = take(&mut self.items);
        (self.items, self.frames, self.in_net) = outer;
        self.forms.push(Form { kind: kind?, items, span: self.span_from(start) });
        self.emit(ItemKind::Form(self.forms.len() as u32 - 1), start);
        Ok(true)
    }

    fn require(&mut self, kind: Kind, wanted: &str, help: &str) -> Parsed<()> {
        if self.eat(kind) { Ok(()) } else { Err(self.unexpected_with(wanted, help)) }
    }

    fn conditional(&mut self) -> Parsed<FormKind> {
        let mut arms = Vec::new();
        while arms.is_empty() || self.eat(Kind::If) {
            let condition = self.term()?;
            self.expect(Kind::Then, "`then`")?;
            arms.push((condition, self.term()?));
            let help = match self.token.kind {
                Kind::Tilde | Kind::Feed => "inside a term, each branch of an `if` is a term",
                _ => "every `if` needs an `else`",
            };
            self.require(Kind::Else, "`else`", help)?;
        }
        Ok(FormKind::If(arms, self.term()?))
    }

    fn matching(&mut self) -> Parsed<FormKind> {
        const FORM: &str = "write `match t { None => 0, Some(x) => x }`";
        let (subject, mut arms) = (self.term()?, Vec::new());
        self.require(Kind::OpenBrace, "`{`", FORM)?;
        while arms.is_empty() || (self.eat(Kind::Comma) && !self.at(Kind::CloseBrace)) {
            if !self.token.kind.starts_term() {
                return Err(self.unexpected_with("a pattern", FORM));
            }
            let pattern = self.term()?;
            let has_guard = self.at(Kind::Bar) || self.at(Kind::If);
            let help = if has_guard { "an arm has no guard: write `if` after its `=>`" } else { FORM };
            self.require(Kind::Arrow, "`=>`", help)?;
            arms.push((pattern, self.term()?));
        }
        if !self.eat(Kind::CloseBrace) {
            let error = self.unexpected_with("`,` or `}`", FORM);
            return Err(self.lacking(if self.token.kind.starts_term() { "," } else { " }" }, error));
        }
        Ok(FormKind::Match(subject, arms))
    }

    fn local(&mut self) -> Parsed<FormKind> {
        let (start, in_where) = (self.token.start, self.in_where);
        let (mut bindings, mut equations, mut named) = (Vec::new(), Vec::new(), Vec::new());
        while (bindings.is_empty() && equations.is_empty()) || self.eat(Kind::Comma) {
            let name =
                (self.at(Kind::Lower) && self.peek() == Kind::Equals).then(|| self.span_of(self.token));
            match (name, self.equation()?) {
                (Some(name), Equation::Link(terms)) if self.computes(terms.end) => {
                    bindings.push(Binding { name, value: terms.start + 1..terms.end });
                }
                (Some(_), Equation::Link(terms)) => {
                    named.push(terms.start);
                    equations.push(Equation::Link(terms));
                }
                (_, equation) => equations.push(equation),
            }
        }
        bindings.extend(self.where_bindings()?);
        self.in_where = in_where;
        let body = Body { bindings, equations, span: self.span_from(start) };
        self.require(Kind::In, "`,` or `in`", "write `let a, b << f(x) in (b, a)`")?;
        let value = self.term()?;
        self.mark_named(&named, start);
        Ok(FormKind::Let(body, value))
    }

    /// `x = t` is `dup x ~ t` if the `let` has `x` again. If not, it connects a name from around it.
    fn mark_named(&mut self, named: &[usize], start: u32) {
        let text = &self.text[..self.previous.end as usize];
        let (mut lexer, mut counts) = (Lexer::new(text, start as usize), HashMap::<&str, usize>::new());
        let tokens = std::iter::repeat_with(|| lexer.token());
        for token in tokens.take_while(|token| token.kind != Kind::EndOfText && !named.is_empty()) {
            *counts.entry(self.text_of(token)).or_default() += 1;
        }
        for &index in named {
            let Item { kind, span } = &mut self.items[index];
            if counts.get(&text[span.start as usize..span.end as usize]) > Some(&1) {
                *kind = ItemKind::DupName { name_len: span.end - span.start };
            }
        }
    }

    /// Whether the term before this item is sure to be a number.
    fn computes(&self, end: usize) -> bool {
        use ItemKind::{Binary, Negate, NegativeNumber, Not, Number, Rand, Round};
        let root = self.items[..end].iter().map(|item| item.kind).rfind(|&kind| kind != Round(1));
        matches!(root, Some(Binary(_) | Negate | NegativeNumber { .. } | Not | Number | Rand))
    }

    fn function(&mut self) -> Parsed<FormKind> {
        const FORM: &str = "a function value is `%(x) => t` or `%(a, x) => t`";
        let (open, mut parameters) = (self.advance().start, Vec::new());
        while parameters.is_empty() || self.eat(Kind::Comma) {
            if !self.token.kind.starts_term() {
                return Err(self.unexpected_with("a parameter", FORM));
            }
            parameters.push(self.term()?);
        }
        if !self.eat(Kind::CloseRound) {
            return Err(self.unclosed(open, "`,` or `)`"));
        }
        self.require(Kind::Arrow, "`=>`", FORM)?;
        Ok(FormKind::Function(parameters, self.term()?))
    }
}
