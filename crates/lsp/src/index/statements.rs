//! Cuts any text into statements.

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

/// The statements up to any `exit`, each with its tokens.
pub fn statements(text: &str) -> impl Iterator<Item = (Statement, Vec<Token>)> {
    let (mut lexer, mut has_exited) = (Lexer::new(text, 0), false);
    std::iter::from_fn(move || {
        let tokens = next_tokens(text, &mut lexer);
        let (first, last) = (tokens.first().filter(|_| !has_exited)?, tokens.last()?);
        has_exited = first.kind == Kind::Exit && tokens.len() == 2;
        Some((Statement { form: form(&tokens), bytes: first.start..last.end }, tokens))
    })
}

fn next_tokens(text: &str, lexer: &mut Lexer<'_>) -> Vec<Token> {
    let mut tokens: Vec<Token> = Vec::new();
    // The first token of the current line.
    let (mut line_start, mut in_bindings) = (0, false);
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
            Kind::Let | Kind::OpenBrace => in_bindings = true,
            Kind::In | Kind::CloseBrace => in_bindings = false,
            _ => {}
        }
        tokens.push(token);
        if token.kind == Kind::Semicolon && !in_bindings {
            return tokens;
        }
    }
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

fn form(tokens: &[Token]) -> Form {
    let has = |kind| tokens.iter().any(|token| token.kind == kind);
    match tokens[0].kind {
        Kind::Use => Form::Use,
        Kind::In => Form::Contract,
        Kind::Const => Form::Constant,
        _ if has(Kind::Cross) || has(Kind::Arrow) => {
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
