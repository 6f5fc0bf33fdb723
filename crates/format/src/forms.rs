//! `if`, `match`, `let` and function values as terms. The parser bounds their nesting.

use reknit_syntax::tokens::Kind;

use crate::pieces::{Breaking, Gap, Writer};

const INDENT: usize = 2;

impl Writer<'_> {
    /// The gap before it is written.
    pub fn form(&mut self) {
        match self.token.kind {
            Kind::If => self.conditional(),
            Kind::Let => self.local(),
            Kind::Lower => self.matching(),
            _ => {
                self.word(Gap::Nothing);
                self.term(Gap::Nothing);
                self.value(INDENT);
            }
        }
    }

    /// A `=>` or a `then`, and the term after it.
    fn value(&mut self, indent: usize) {
        self.word(Gap::Space);
        self.open(Breaking::Everywhere);
        // The arms of a `match` have lines of their own.
        let is_match = self.at_form() && self.at(Kind::Lower);
        self.term(if is_match { Gap::Space } else { Gap::Kept(indent) });
        self.close();
    }

    fn conditional(&mut self) {
        self.open(Breaking::Everywhere);
        let mut indent = 2 * INDENT;
        loop {
            self.word(Gap::Space);
            self.term(Gap::Space);
            self.value(std::mem::replace(&mut indent, INDENT));
            self.gap(Gap::Kept(INDENT));
            if self.lexer.clone().token().kind != Kind::If {
                break;
            }
            self.word(Gap::Nothing);
        }
        self.value(INDENT);
        self.close();
    }

    fn matching(&mut self) {
        self.word(Gap::Nothing);
        self.term(Gap::Space);
        self.word(Gap::Space);
        self.open(Breaking::Everywhere);
        while !self.at(Kind::CloseBrace) {
            self.term(Gap::Kept(INDENT));
            self.value(INDENT);
            if self.at(Kind::Comma) {
                self.word(Gap::Nothing);
            }
        }
        self.word(Gap::Kept(0));
        self.close();
    }

    fn local(&mut self) {
        self.open(Breaking::Everywhere);
        self.word(Gap::Nothing);
        self.gap(Gap::Space);
        self.connections(0, "let ".len());
        self.where_bindings(INDENT);
        self.word(Gap::Kept(INDENT));
        self.term(Gap::Space);
        self.close();
    }
}
