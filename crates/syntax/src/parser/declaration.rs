//! `type T = ...;` and `f :: ... -> ...;`. No word is reserved, and `::`, `->`, `[|` and `|]` are two tokens each.

use reknit_core::BinaryOp;

use super::{Parsed, Parser};
use crate::Diagnostic;
use crate::ast::StatementKind;
use crate::declaration::{Declaration, Type, TypeKind, Word};
use crate::lexer::Kind;

const MAX_DEPTH: usize = 64;
const TYPE: &str = "a declaration is `type Tree(a) = Leaf | Node(Tree(a), a, Tree(a));`";
const SIGNATURE: &str = "a signature is `size :: [a] -> int;` or `split :: (int, [a]) -> [a], [a];`";

/// The terms in round brackets are a tuple, or else the inputs of a function.
enum Operand {
    Round(Type),
    Other(Type),
}

impl Operand {
    fn into_type(self) -> Type {
        match self {
            Operand::Round(mut round) if round.parts.len() == 1 => round.parts.remove(0),
            Operand::Round(written) | Operand::Other(written) => written,
        }
    }

    fn into_inputs(self) -> Vec<Type> {
        match self {
            Operand::Round(round) if !round.parts.is_empty() => round.parts,
            Operand::Round(written) | Operand::Other(written) => vec![written],
        }
    }
}

impl Parser<'_> {
    pub(super) fn at_declaration(&self) -> bool {
        match (self.token.kind, self.peek()) {
            (Kind::Lower, Kind::Upper) => self.text_of(self.token) == "type",
            // A module may have a function that a keyword names.
            (_, Kind::Colon) if self.text_of(self.token).starts_with(char::is_alphabetic) => {
                // `x::xs ~ list;` is a habit from another language.
                let mut lexer = self.lexer.clone();
                let ends = [Kind::Semicolon, Kind::EndOfText, Kind::Tilde, Kind::Cross, Kind::Feed];
                self.peek_second() == Kind::Colon
                    && std::iter::repeat_with(|| lexer.token().kind)
                        .find(|kind| ends.contains(kind))
                        .is_some_and(|end| ends[..2].contains(&end))
            }
            _ => false,
        }
    }

    /// With its `;`.
    pub(super) fn declaration(&mut self) -> Parsed<StatementKind> {
        let (declaration, help) = match self.peek() {
            Kind::Colon => (self.signature(), SIGNATURE),
            _ => (self.type_declaration(), TYPE),
        };
        let ended = declaration.and_then(|declaration| {
            self.expect(Kind::Semicolon, "`;`").map_err(|error| self.lacking(";", error))?;
            Ok(StatementKind::Declaration(declaration))
        });
        ended.map_err(|mut error| {
            error.help.get_or_insert_with(|| help.to_owned());
            error
        })
    }

    fn next_word(&mut self) -> Word {
        let token = self.advance();
        Word { key: self.text_of(token).into(), span: self.span_of(token) }
    }

    fn type_declaration(&mut self) -> Parsed<Declaration> {
        self.advance();
        let (name, mut parameters) = (self.next_word(), Vec::new());
        if self.eat(Kind::OpenRound) {
            while parameters.is_empty() || self.eat(Kind::Comma) {
                if !self.at(Kind::Lower) {
                    return Err(self.unexpected("a variable in lower case"));
                }
                parameters.push(self.next_word());
            }
            self.expect(Kind::CloseRound, "`,` or `)`")?;
        }
        self.expect(Kind::Equals, "`=`")?;
        self.eat(Kind::Bar);
        Ok(Declaration::Type { name, parameters, body: self.written_type(0)? })
    }

    fn signature(&mut self) -> Parsed<Declaration> {
        let name = self.next_word();
        self.advance();
        self.advance();
        let inputs = self.union(0)?.into_inputs();
        if !self.eat_arrow() {
            return Err(self.unexpected("`->`"));
        }
        let outputs = if self.at(Kind::Semicolon) { Vec::new() } else { self.written_types(0)? };
        Ok(Declaration::Signature { name, inputs, outputs })
    }

    fn eat_arrow(&mut self) -> bool {
        let found = self.at(Kind::Operator(BinaryOp::Sub)) && self.peek() == Kind::Operator(BinaryOp::Gt);
        if found {
            self.advance();
            self.advance();
        }
        found
    }

    fn written_types(&mut self, depth: usize) -> Parsed<Vec<Type>> {
        let mut types = vec![self.written_type(depth)?];
        while self.eat(Kind::Comma) {
            types.push(self.written_type(depth)?);
        }
        Ok(types)
    }

    fn written_type(&mut self, depth: usize) -> Parsed<Type> {
        let start = self.token.start;
        if depth > MAX_DEPTH {
            let message = format!("this type is nested more than {MAX_DEPTH} deep");
            let error = Diagnostic::error(self.span_of(self.token), message);
            return Err(Box::new(error.with_help("name a part of it with `type`")));
        }
        let first = self.union(depth)?;
        if !self.eat_arrow() {
            return Ok(first.into_type());
        }
        let mut parts = first.into_inputs();
        parts.push(self.written_type(depth + 1)?);
        Ok(Type { kind: TypeKind::Function, parts, span: self.span_from(start) })
    }

    fn union(&mut self, depth: usize) -> Parsed<Operand> {
        let goes_on = |parser: &Self| parser.at(Kind::Bar) && parser.peek() != Kind::CloseSquare;
        let start = self.token.start;
        let first = self.alternative(depth)?;
        if !goes_on(self) {
            return Ok(first);
        }
        let mut parts = vec![first.into_type()];
        while goes_on(self) {
            self.advance();
            parts.push(self.alternative(depth)?.into_type());
        }
        Ok(Operand::Other(Type { kind: TypeKind::Union, parts, span: self.span_from(start) }))
    }

    fn alternative(&mut self, depth: usize) -> Parsed<Operand> {
        let (start, first) = (self.token.start, self.token.kind);
        let (kind, parts) = match first {
            Kind::Lower | Kind::Upper | Kind::Int => {
                let word = self.next_word();
                if self.at(Kind::OpenRound) {
                    (TypeKind::Named(word), self.types_in_brackets(depth)?)
                } else if first == Kind::Upper || word.key.contains('.') {
                    (TypeKind::Named(word), Vec::new())
                } else {
                    (TypeKind::Lower(word), Vec::new())
                }
            }
            Kind::OpenRound => (TypeKind::Tuple, self.types_in_brackets(depth)?),
            Kind::OpenSquare => {
                self.advance();
                let is_array = self.eat(Kind::Bar);
                let element = self.written_type(depth + 1)?;
                if is_array {
                    self.expect(Kind::Bar, "`|]`")?;
                }
                self.expect(Kind::CloseSquare, "`]`")?;
                (if is_array { TypeKind::Array } else { TypeKind::List }, vec![element])
            }
            _ => return Err(self.unexpected("a type")),
        };
        let written = Type { kind, parts, span: self.span_from(start) };
        Ok(if first == Kind::OpenRound { Operand::Round(written) } else { Operand::Other(written) })
    }

    fn types_in_brackets(&mut self, depth: usize) -> Parsed<Vec<Type>> {
        self.advance();
        let types = if self.at(Kind::CloseRound) { Vec::new() } else { self.written_types(depth + 1)? };
        self.expect(Kind::CloseRound, "`,` or `)`")?;
        Ok(types)
    }
}
