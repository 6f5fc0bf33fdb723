//! Commands, and telling a rule from a net.

use reknit_core::{BinaryOp, Span};

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::{Binding, Body, Equation, Import, Rule, StatementKind, Terms};
use crate::lexer::{Kind, string};

impl Parser<'_> {
    pub(super) fn statement(&mut self) -> Parsed<StatementKind> {
        self.items.clear();
        self.frames.clear();
        self.forms.clear();
        self.in_where = false;
        self.in_net = matches!(self.token.kind, Kind::Let | Kind::OpenBrace | Kind::Feed);
        let is_match = self.at_match();
        let kind = match self.token.kind {
            Kind::Free
            | Kind::PrintNat
            | Kind::Interface
            | Kind::MemStat
            | Kind::Exit
            | Kind::Use
            | Kind::Const => self.command()?,
            Kind::In if self.at_contract() => self.contract()?,
            Kind::Lower if self.at_word("test") && self.peek() == Kind::String => self.test()?,
            Kind::Lower if self.at_names() && !is_match => StatementKind::Print(self.names()),
            _ if self.in_net => StatementKind::Net(self.body()?),
            _ => self.rule_or_net()?,
        };
        if self.eat(Kind::Semicolon) { Ok(kind) } else { Err(self.unended(&kind)) }
    }

    /// `dup x;` prints two names, but `dup x << f(y);` is a net.
    fn at_names(&self) -> bool {
        let goes_on = |kind| matches!(kind, Kind::Lower | Kind::Semicolon | Kind::EndOfText);
        let is_mark = super::mark_of(self.text_of(self.token)).is_some() && self.peek() == Kind::Lower;
        goes_on(if is_mark { self.peek_second() } else { self.peek() })
    }

    fn test(&mut self) -> Parsed<StatementKind> {
        const FORM: &str = "write `test \"adds\": 1 + 1 is 2;`";
        self.advance();
        let name = self.expect(Kind::String, "a name")?;
        if !self.eat(Kind::Colon) {
            return Err(self.lacking(":", self.unexpected_with("`:`", FORM)));
        }
        let found = self.term()?;
        if !self.at_word("is") {
            return Err(self.unexpected_with("`is`", FORM));
        }
        self.advance();
        Ok(StatementKind::Test(name, [found, self.term()?]))
    }

    fn command(&mut self) -> Parsed<StatementKind> {
        if matches!(self.peek(), Kind::OpenRound | Kind::Tilde | Kind::Feed) && !self.at(Kind::Use) {
            return Err(self.unexpected("a term"));
        }
        Ok(match self.advance().kind {
            Kind::Free if self.eat(Kind::Interface) => StatementKind::FreeAll,
            Kind::Free => StatementKind::Free(self.names()),
            Kind::PrintNat => StatementKind::PrintNat(self.expect(Kind::Lower, "a name")?),
            Kind::Interface => StatementKind::Interface,
            Kind::MemStat => StatementKind::MemStat,
            Kind::Use => self.import()?,
            Kind::Const => self.constant()?,
            _ => StatementKind::Exit,
        })
    }

    fn import(&mut self) -> Parsed<StatementKind> {
        const FORM: &str =
            "write `use \"file.in\";`, `use \"file.in\" as name;` or `use list (map, filter);`";
        if !self.eat(Kind::String) && !self.eat(Kind::Lower) {
            return Err(self.unexpected_with("a string or the name of a module", FORM));
        }
        let path = (self.previous.kind == Kind::String).then(|| string(self.text_of(self.previous)).0);
        let (module, mut alias, mut members) = (self.span_of(self.previous), None, Vec::new());
        if self.at(Kind::Lower) && self.text_of(self.token) == "as" {
            self.advance();
            alias = Some(self.word("a name for the module", FORM)?);
        }
        if self.eat(Kind::OpenRound) {
            let open = self.previous.start;
            while members.is_empty() || self.eat(Kind::Comma) {
                members.push(self.word("the name of an agent or a constant", FORM)?);
            }
            if !self.eat(Kind::CloseRound) {
                return Err(self.unclosed(open, "`,` or `)`"));
            }
        }
        Ok(match path {
            Some(path) if alias.is_none() && members.is_empty() => StatementKind::Use(path, module),
            path => StatementKind::Import(Import { path, module, alias, members }),
        })
    }

    pub(super) fn word(&mut self, wanted: &str, help: &str) -> Parsed<Span> {
        if self.eat(Kind::Lower) || self.eat(Kind::Upper) {
            return Ok(self.span_of(self.previous));
        }
        Err(self.unexpected_with(wanted, help))
    }

    fn names(&mut self) -> Vec<Span> {
        std::iter::from_fn(|| self.eat(Kind::Lower).then(|| self.span_of(self.previous))).collect()
    }

    fn constant(&mut self) -> Parsed<StatementKind> {
        const FORM: &str = "a constant starts with a capital and is one number: `const SIZE = 10;`";
        if !self.eat(Kind::Upper) {
            return Err(self.unexpected_with("the name of a constant", FORM));
        }
        let name = self.span_of(self.previous);
        if !self.eat(Kind::Equals) {
            return Err(self.unexpected_with("`=`", FORM));
        }
        let first = if self.at(Kind::Operator(BinaryOp::Sub)) { self.peek() } else { self.token.kind };
        if first != Kind::Number {
            return Err(self.unexpected_with("an integer", FORM));
        }
        let value = self.term()?;
        if value.len() > 1 {
            let span = self.items[value.end - 1].span;
            return Err(Box::new(Diagnostic::error(span, "a constant cannot be computed").with_help(FORM)));
        }
        Ok(StatementKind::Const(Binding { name, value }))
    }

    fn rule_or_net(&mut self) -> Parsed<StatementKind> {
        let start = self.token.start;
        let left = self.term()?;
        let paper = self.at(Kind::Equals);
        let first = if self.eat(Kind::Cross) || self.eat(Kind::Equals) {
            let right = self.term()?;
            let (has_where, bindings) = (self.at(Kind::Where), self.where_bindings()?);
            if !paper || self.at(Kind::Arrow) || self.at(Kind::Bar) {
                return self.rule([left, right], paper, bindings);
            }
            self.in_net = true;
            let link = Equation::Link(left.start..right.end);
            if has_where {
                return Ok(StatementKind::Net(Body {
                    bindings,
                    equations: vec![link],
                    span: self.span_from(start),
                }));
            }
            link
        } else {
            self.in_net = true;
            self.equation_from(left)?
        };
        Ok(StatementKind::Net(self.body_from(start, first)?))
    }

    fn rule(&mut self, patterns: [Terms; 2], paper: bool, bindings: Vec<Binding>) -> Parsed<StatementKind> {
        if !self.at(Kind::Bar) && !self.eat(Kind::Arrow) {
            let help = "a rule is `A(x) >< B(y) => x ~ y;`, and a net connects with `~`";
            return Err(self.unexpected_with("`=>` or a guard", help));
        }
        Ok(StatementKind::Rule(Rule { patterns, paper, bindings, choice: self.choice(0)? }))
    }

    /// The error for a whole statement that no `;` follows.
    #[cold]
    fn unended(&self, kind: &StatementKind) -> Box<Diagnostic> {
        let connects = matches!(kind, StatementKind::Rule(_) | StatementKind::Net(_));
        let wanted = if connects { "`,` or `;`" } else { "`;`" };
        let between = &self.text[self.previous.end as usize..self.token.start as usize];
        let help = match (kind, self.token.kind) {
            (StatementKind::Net(_), Kind::Arrow | Kind::Bar) => "a rule joins its two agents with `><`",
            (StatementKind::Rule(_), Kind::Bar) => {
                "guards stand in place of the rule's `=>`, and `| _` is the last"
            }
            (_, Kind::CloseRound | Kind::CloseSquare | Kind::CloseBrace) => {
                "no bracket is open here: remove it"
            }
            (StatementKind::Print(_) | StatementKind::Free(_), Kind::Comma) => "separate names with spaces",
            (_, Kind::Stray | Kind::OpenString | Kind::EndOfText) => "",
            _ if between.contains(['\n', '\r']) => {
                let error =
                    Diagnostic::error(self.span_from(self.previous.end), format!("expected {wanted} here"));
                let error = self.lacking(";", Box::new(error.with_help("end the statement with `;`")));
                return if connects {
                    Box::new(error.with_mend(self.span_from(self.previous.end), ","))
                } else {
                    error
                };
            }
            _ if connects => "separate connections with `,` and end the statement with `;`",
            _ => "end the statement with `;`",
        };
        let error = self.unexpected_with(wanted, help);
        match (kind, self.token.kind) {
            (_, Kind::CloseRound | Kind::CloseSquare | Kind::CloseBrace)
            | (StatementKind::Print(_) | StatementKind::Free(_), Kind::Comma) => {
                Box::new(error.with_mend(self.span_of(self.token), ""))
            }
            (_, Kind::EndOfText) => self.lacking(";", error),
            (_, found) if found.starts_term() => self.lacking(if connects { "," } else { ";" }, error),
            _ => error,
        }
    }
}
