//! Cuts any text into statements.

use reknit_syntax::Parser;
use reknit_syntax::ast::{self, StatementKind};
use reknit_syntax::tokens::{Kind, Lexer, Token};

use crate::text::{Bytes, Text};

/// The most bytes of a statement that name it in a list.
const MAX_TITLE: usize = 80;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// With the end of its patterns.
    Rule(u32),
    Net,
    Constant,
    Use,
    Contract,
    Declaration,
    Test,
    /// One that prints or frees names, or has none.
    Command,
}

pub struct Statement {
    pub form: Form,
    pub bytes: Bytes,
}

impl Statement {
    /// The patterns of a rule, or the start of anything else, on one line.
    pub fn title(&self, text: &Text) -> String {
        let end = if let Form::Rule(end) = self.form { end } else { self.bytes.end };
        let written = text.slice(&(self.bytes.start..end));
        let shown = &written[..written.floor_char_boundary(MAX_TITLE)];
        let title = shown.split_whitespace().collect::<Vec<_>>().join(" ");
        if shown.len() < written.len() { title + "…" } else { title }
    }
}

/// The statements up to any `exit`, each with its tokens, and with its syntax if it is finished.
pub fn statements(
    text: &str,
    file: u32,
) -> impl Iterator<Item = (Statement, Vec<Token>, Option<ast::Statement>)> {
    let (mut lexer, mut has_exited) = (Lexer::new(text, 0), false);
    std::iter::from_fn(move || {
        let tokens = next_tokens(text, &mut lexer);
        let (first, last) = (tokens.first().filter(|_| !has_exited)?, tokens.last()?);
        has_exited = first.kind == Kind::Exit && tokens.len() == 2;
        let parsed = Parser::whole(&text[..last.end as usize], file).starting_at(first.start).next();
        let parsed = parsed.and_then(Result::ok);
        let form = parsed.as_ref().map_or_else(|| guessed_form(&tokens), form);
        Some((Statement { form, bytes: first.start..last.end }, tokens, parsed))
    })
}

fn next_tokens(text: &str, lexer: &mut Lexer<'_>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // The first token of the current line; and the `let`s and braces that are open, in which `;` may part bindings.
    let (mut line_start, mut open) = (0, 0_usize);
    loop {
        let token = lexer.token();
        let gap = tokens.last().map_or("", |last| &text[last.end as usize..token.start as usize]);
        if gap.contains(['\n', '\r']) {
            line_start = tokens.len();
        }
        match token.kind {
            Kind::EndOfText => return tokens,
            // Another statement has begun on this line, so the one before it is unfinished.
            Kind::Cross | Kind::Const | Kind::Use if line_start > 0 && !may_go_on(&tokens, line_start) => {
                lexer.jump(tokens.get(line_start).unwrap_or(&token).start);
                tokens.truncate(line_start);
                return tokens;
            }
            Kind::Let | Kind::OpenBrace => open += 1,
            Kind::In | Kind::CloseBrace => open = open.saturating_sub(1),
            _ => {}
        }
        tokens.push(token);
        if token.kind == Kind::Semicolon && !(open > 0 && has_more_bindings(lexer.clone())) {
            return tokens;
        }
    }
}

fn has_more_bindings(mut lexer: Lexer<'_>) -> bool {
    matches!(
        [(); 2].map(|()| lexer.token().kind),
        [Kind::In | Kind::CloseBrace, _] | [Kind::Lower, Kind::Equals]
    )
}

/// Whether the tokens are the left side of a rule, spread over several lines.
fn may_go_on(tokens: &[Token], line_start: usize) -> bool {
    let joins = |token: &Token| {
        matches!(token.kind, Kind::Cross | Kind::Tilde | Kind::Feed | Kind::Equals | Kind::Use)
    };
    let is_word = |token: &Token| matches!(token.kind, Kind::Lower | Kind::Upper);
    let is_new_term = is_word(&tokens[line_start - 1]) && tokens.get(line_start).is_some_and(is_word);
    !is_new_term && !tokens.iter().any(joins)
}

fn form(parsed: &ast::Statement) -> Form {
    match &parsed.kind {
        StatementKind::Rule(rule) => Form::Rule(parsed.items[rule.patterns[1].end - 1].span.end),
        StatementKind::Net(_) => Form::Net,
        StatementKind::Const(_) => Form::Constant,
        StatementKind::Use(..) | StatementKind::Import(_) => Form::Use,
        StatementKind::Contract(_) => Form::Contract,
        StatementKind::Declaration(_) => Form::Declaration,
        StatementKind::Test(..) => Form::Test,
        _ => Form::Command,
    }
}

fn guessed_form(tokens: &[Token]) -> Form {
    let has = |kind| tokens.iter().any(|token| token.kind == kind);
    let mut kinds = tokens.iter().map(|token| token.kind);
    let first_sign = kinds.find(|kind| matches!(kind, Kind::Equals | Kind::Tilde | Kind::Feed));
    match tokens[0].kind {
        Kind::Use => Form::Use,
        Kind::In => Form::Contract,
        Kind::Const => Form::Constant,
        _ if has(Kind::Cross) || (first_sign == Some(Kind::Equals) && has(Kind::Arrow)) => {
            let mut depth = 0;
            let in_head = tokens.iter().take_while(|token| {
                depth +=
                    i32::from(token.kind == Kind::OpenSquare) - i32::from(token.kind == Kind::CloseSquare);
                !matches!(token.kind, Kind::Arrow | Kind::Semicolon) && (token.kind != Kind::Bar || depth > 0)
            });
            Form::Rule(in_head.last().unwrap_or(&tokens[0]).end)
        }
        _ if has(Kind::Tilde) || has(Kind::Feed) || has(Kind::Equals) || has(Kind::OpenRound) => Form::Net,
        _ => Form::Command,
    }
}
