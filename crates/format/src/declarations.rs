//! `type` declarations and signatures. Their signs `::`, `->`, `[|` and `|]` are two tokens each.

use reknit_core::BinaryOp;
use reknit_syntax::tokens::Kind;

use crate::pieces::{Breaking, Gap, Writer};

impl Writer<'_> {
    /// Whether the statement is one, given that it is no rule.
    pub fn at_declaration(&self) -> bool {
        let mut lexer = self.lexer.clone();
        match [lexer.token().kind, lexer.token().kind] {
            [Kind::Colon, Kind::Colon] => true,
            [Kind::Upper, _] => self.text_of(self.token) == "type",
            _ => false,
        }
    }

    pub fn declaration(&mut self, indent: usize) {
        self.open(Breaking::AsNeeded);
        self.word(Gap::Nothing);
        let (mut depth, mut opens_array) = (0, false);
        while !self.at(Kind::Semicolon) {
            let before = self.previous.map_or(Kind::Semicolon, |token| token.kind);
            let (kind, after) = (self.token.kind, self.lexer.clone().token().kind);
            self.word(match (before, kind) {
                _ if opens_array => Gap::Nothing,
                (Kind::OpenRound | Kind::OpenSquare | Kind::Operator(BinaryOp::Sub), _)
                | (_, Kind::CloseRound | Kind::CloseSquare | Kind::Comma)
                | (Kind::Colon, Kind::Colon)
                | (Kind::Lower | Kind::Upper, Kind::OpenRound) => Gap::Nothing,
                (_, Kind::Bar) if after == Kind::CloseSquare => Gap::Nothing,
                (_, Kind::Bar | Kind::Operator(BinaryOp::Sub)) if depth == 0 => Gap::Kept(indent),
                (Kind::Comma, _) => Gap::Soft(2 * indent),
                _ => Gap::Space,
            });
            opens_array = (before, kind) == (Kind::OpenSquare, Kind::Bar);
            depth += i32::from(matches!(kind, Kind::OpenRound | Kind::OpenSquare));
            depth -= i32::from(matches!(kind, Kind::CloseRound | Kind::CloseSquare));
        }
        self.close();
    }
}
