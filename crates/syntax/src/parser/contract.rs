//! `in place f, g plus 2 with stack;`. Only `in` is reserved, and no other statement starts with it.

use super::{Parsed, Parser};
use crate::ast::{Contract, StatementKind};
use crate::lexer::Kind;

const FORM: &str = "write `in place f, g;`, `in place f plus 2;` or `in place f with stack;`";

impl Parser<'_> {
    pub(super) fn at_contract(&self) -> bool {
        self.at(Kind::In) && self.text_of(self.lexer.clone().token()) == "place"
    }

    pub(super) fn contract(&mut self) -> Parsed<StatementKind> {
        self.advance();
        self.advance();
        let mut contract = Contract { functions: Vec::new(), plus: 0, with_stack: false };
        while contract.functions.is_empty() || self.eat(Kind::Comma) {
            contract.functions.push(self.word("the name of a function", FORM)?);
        }
        if self.eat_word("plus") {
            let count = self.text_of(self.token).parse();
            contract.plus = count.map_err(|_| self.unexpected_with("a number of cells", FORM))?;
            self.advance();
        }
        if self.eat_word("with") {
            contract.with_stack = self.eat_word("stack");
            if !contract.with_stack {
                return Err(self.unexpected_with("`stack`", FORM));
            }
        }
        if self.at(Kind::Lower) && matches!(self.peek(), Kind::Number | Kind::Semicolon) {
            return Err(self.unexpected_with("`;`", FORM));
        }
        Ok(StatementKind::Contract(contract))
    }

    fn eat_word(&mut self, word: &str) -> bool {
        self.text_of(self.token) == word && self.eat(Kind::Lower)
    }
}
