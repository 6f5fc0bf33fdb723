//! Guards, bindings and connections.

use reknit_core::BinaryOp;

use super::{MAX_GUARD_DEPTH, Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{Binding, Body, Call, Choice, Equation, Terms};
use crate::lexer::Kind;

impl Parser<'_> {
    /// An `if` here chooses between right-hand sides, unless it can only be the first term of a connection.
    pub(super) fn choice(&mut self, depth: usize) -> Parsed<Choice> {
        let first = self.token;
        self.guarded(depth).or_else(|error| match first.kind {
            Kind::If => self.reread(first, Self::body).map(Choice::Body).map_err(|_| error),
            _ => Err(error),
        })
    }

    /// Recurses only into an arm that has a condition, so a chain may have any length.
    fn guarded(&mut self, depth: usize) -> Parsed<Choice> {
        let mut arms = Vec::new();
        while self.at(Kind::Bar) || self.at(Kind::If) {
            if depth == MAX_GUARD_DEPTH {
                let message = format!("guards are nested more than {MAX_GUARD_DEPTH} deep");
                let error = Diagnostic::error(self.span_of(self.token), message);
                return Err(Box::new(
                    error.with_help("join conditions with `&&`, or chain them with `else if`"),
                ));
            }
            if self.eat(Kind::If) {
                let condition = self.term()?;
                self.expect(Kind::Then, "`then`")?;
                arms.push((condition, self.choice(depth + 1)?));
                if !self.eat(Kind::Else) {
                    return Err(self.unexpected_with("`else`", "every `if` needs an `else`"));
                }
            } else {
                self.guards(depth, &mut arms)?;
            }
        }
        let body = Choice::Body(if self.at(Kind::Semicolon) || self.at(Kind::Else) {
            Body { bindings: Vec::new(), equations: Vec::new(), span: self.span_of(self.previous) }
        } else {
            self.body()?
        });
        Ok(if arms.is_empty() { body } else { Choice::Guards(arms, Box::new(body)) })
    }

    /// Reads up to and including `| _ =>`.
    fn guards(&mut self, depth: usize, arms: &mut Vec<(Terms, Choice)>) -> Parsed<()> {
        loop {
            if !self.eat(Kind::Bar) {
                return Err(self.unexpected_with("another guard", "the last guard must be `| _ => ...`"));
            }
            if self.eat(Kind::Underscore) {
                return self.expect(Kind::Arrow, "`=>`").map(drop);
            }
            let condition = self.term()?;
            if !self.eat(Kind::Arrow) {
                return Err(self.unexpected_with("`=>`", "a guard is `| n == 0 => ...`"));
            }
            let arm = if self.at(Kind::Bar) && self.peek() == Kind::Underscore {
                let span = self.span_of(self.previous);
                Choice::Body(Body { bindings: Vec::new(), equations: Vec::new(), span })
            } else {
                self.choice(depth + 1)?
            };
            arms.push((condition, arm));
        }
    }

    pub(super) fn body(&mut self) -> Parsed<Body> {
        let start = self.token.start;
        let (closer, wanted) = match self.token.kind {
            Kind::Let if !self.at_local() => (Kind::In, "`;` or `in`"),
            Kind::OpenBrace => (Kind::CloseBrace, "`;` or `}`"),
            _ => {
                let first = self.equation()?;
                return self.body_from(start, first);
            }
        };
        self.advance();
        self.in_bindings = true;
        let mut bindings = Vec::new();
        while !self.at(closer) {
            bindings.push(self.binding()?);
            if !self.at(closer) {
                self.expect(Kind::Semicolon, wanted)?;
            }
        }
        self.advance();
        self.in_bindings = false;
        let first = self.equation()?;
        let equations = self.equations(first)?;
        if closer == Kind::In && !self.eat(Kind::End) {
            return Err(
                self.lacking(" end", self.unexpected_with("`,` or `end`", "write `let a = 1 in x ~ a end`"))
            );
        }
        Ok(Body { bindings, equations, span: self.span_from(start) })
    }

    /// Whether this `let` starts a term. Inpla's `let a = 1 in … end` has bindings only.
    fn at_local(&self) -> bool {
        match self.peek() {
            Kind::Lower => matches!(
                self.peek_second(),
                Kind::Feed | Kind::Tilde | Kind::Comma | Kind::Lower | Kind::OpenRound
            ),
            next => next == Kind::Feed || (next.starts_term() && self.peek_second() != Kind::Equals),
        }
    }

    /// The rest of a body that starts with a connection.
    pub(super) fn body_from(&mut self, start: u32, first: Equation) -> Parsed<Body> {
        let equations = self.equations(first)?;
        Ok(Body { bindings: self.where_bindings()?, equations, span: self.span_from(start) })
    }

    /// None unless a `where` stands here.
    pub(super) fn where_bindings(&mut self) -> Parsed<Vec<Binding>> {
        let mut bindings = Vec::new();
        if self.eat(Kind::Where) {
            self.in_where = true;
            while self.at(Kind::Lower) && (bindings.is_empty() || self.peek() == Kind::Equals) {
                bindings.push(self.binding()?);
            }
            self.in_where = false;
            if self.at(Kind::Comma) {
                let error = self.unexpected_with("`;`", "separate bindings with spaces: `where a = 1 b = 2`");
                return Err(Box::new(error.with_mend(self.span_of(self.token), "")));
            }
        }
        Ok(bindings)
    }

    fn binding(&mut self) -> Parsed<Binding> {
        let name = self.expect(Kind::Lower, "a name")?;
        self.expect(Kind::Equals, "`=`")?;
        Ok(Binding { name, value: self.term()? })
    }

    fn equations(&mut self, first: Equation) -> Parsed<Vec<Equation>> {
        let mut equations = vec![first];
        while self.eat(Kind::Comma) {
            equations.push(self.equation()?);
        }
        Ok(equations)
    }

    pub(super) fn equation(&mut self) -> Parsed<Equation> {
        if self.eat(Kind::Feed) {
            return self.call(self.items.len(), 0);
        }
        let left = self.term()?;
        self.equation_from(left)
    }

    /// The rest of a connection, after its first term.
    pub(super) fn equation_from(&mut self, left: Terms) -> Parsed<Equation> {
        if self.eat(Kind::Tilde) || self.eat(Kind::Equals) {
            return Ok(Equation::Link(left.start..self.term()?.end));
        }
        let outputs = 1 + self.more_terms()?;
        if self.eat(Kind::Feed) {
            return self.call(left.start, outputs);
        }
        let help = match self.token.kind {
            Kind::Cross => "a rule starts a statement: end the one before it with `;`",
            Kind::Semicolon if outputs > 1 => "to print names, separate them with spaces: `a b;`",
            _ => "a connection is `left ~ right` or `outputs << f(inputs)`",
        };
        Err(self.unexpected_with(if outputs == 1 { "`~`" } else { "`<<`" }, help))
    }

    fn more_terms(&mut self) -> Parsed<usize> {
        let mut count = 0;
        while self.eat(Kind::Comma) {
            self.term()?;
            count += 1;
        }
        Ok(count)
    }

    /// What follows `<<`. The outputs start at item `first`.
    fn call(&mut self, first: usize, outputs: usize) -> Parsed<Equation> {
        const FORM: &str = "`r << f(a, b)` stands for `f(r, a) ~ b`, so it needs an agent and an input";
        let annotated = self.at(Kind::OpenRound) && self.peek() == Kind::Operator(BinaryOp::Mul);
        let annotation = if annotated {
            self.advance();
            Some(self.annotation()?)
        } else {
            None
        };
        let (name, start) = (self.word("the name of an agent", FORM)?, self.token.start);
        if !self.eat(Kind::OpenRound) {
            return Err(self.unexpected_with("`(`", FORM));
        }
        if self.at(Kind::CloseRound) {
            return Err(self.unexpected_with("an input", FORM));
        }
        self.term()?;
        self.more_terms()?;
        if !self.eat(Kind::CloseRound) {
            return Err(self.unclosed(start, "`,` or `)`"));
        }
        let (terms, inputs) = (first..self.items.len(), self.span_from(start));
        Ok(Equation::Call(Call { terms, outputs, annotation, name, inputs }))
    }
}
