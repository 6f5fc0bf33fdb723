//! Semantic tokens. They cover all of the text, so an editor needs no grammar of its own.

use reknit_core::BinaryOp;
use reknit_syntax::tokens::{Kind, Lexer, Token, comments};
use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::index::{Index, Meaning, Mention, Role};
use crate::text::Bytes;

/// In the order of the legend.
#[derive(Clone, Copy)]
enum Colour {
    Comment,
    Keyword,
    Operator,
    Number,
    String,
    Annotation,
    Module,
    Function,
    Constructor,
    Port,
    Name,
}

const DECLARATION: u32 = 1;
const READ_ONLY: u32 = 2;
const BUILT_IN: u32 = 4;

pub fn legend() -> Value {
    json!({
        "tokenTypes": [
            "comment", "keyword", "operator", "number", "string", "decorator", "namespace", "function", "type",
            "parameter", "variable",
        ],
        "tokenModifiers": ["declaration", "readonly", "defaultLibrary"],
    })
}

pub fn colours(index: &Index) -> Value {
    let text = &index.main().text;
    let functions: FxHashSet<&Meaning> = index
        .globals()
        .into_iter()
        .filter(|(_, mention)| mention.role == Role::Defines)
        .map(|(meaning, _)| meaning)
        .collect();
    let mut found: Vec<(Bytes, Colour, u32)> = Vec::new();
    let (mut mentions, mut lexer) = (index.in_main().peekable(), Lexer::new(&text.string, 0));
    let (mut after, mut in_annotation) = (0, 0);
    loop {
        let Token { kind, start, end } = lexer.token();
        found.extend(
            comments(&text.string, after, start)
                .map(|bytes| (bytes.start as u32..bytes.end as u32, Colour::Comment, 0)),
        );
        after = end;
        if kind == Kind::OpenRound && lexer.clone().token().kind == Kind::Operator(BinaryOp::Mul) {
            in_annotation = "(*L)".len();
        }
        let count = found.len();
        while let Some(mention) = mentions.next_if(|mention| mention.bytes.start < end) {
            let (colour, modifiers) = of_mention(mention, &functions);
            found.push((
                mention.bytes.clone(),
                if kind == Kind::String { Colour::String } else { colour },
                modifiers,
            ));
        }
        let colour = match kind {
            Kind::EndOfText => {
                found.push((start..text.all().end, Colour::Comment, 0));
                break;
            }
            _ if found.len() > count => continue,
            _ if in_annotation > 0 => {
                in_annotation -= 1;
                Colour::Annotation
            }
            Kind::Number => Colour::Number,
            Kind::String | Kind::OpenString => Colour::String,
            // Any other word of a statement has a mention.
            Kind::Lower if index.statement(0, start).is_some() => Colour::Keyword,
            Kind::Lower | Kind::Upper | Kind::Stray | Kind::Comma | Kind::Semicolon => continue,
            _ if text.slice(&(start..end)).starts_with(char::is_alphabetic) => Colour::Keyword,
            _ if text.slice(&(start..end)).starts_with(['(', ')', '[', ']', '{', '}']) => continue,
            _ => Colour::Operator,
        };
        found.push((start..end, colour, 0));
    }
    let (mut data, mut previous) = (Vec::new(), text.position(0));
    for (bytes, colour, modifiers) in found {
        // Not every client takes a token of several lines.
        let mut at = bytes.start;
        for line in text.slice(&bytes).split(['\n', '\r']) {
            let (start, length) = (text.position(at), line.encode_utf16().count() as u32);
            if length > 0 {
                let from = if start.line == previous.line { previous.character } else { 0 };
                data.extend([
                    start.line - previous.line,
                    start.character - from,
                    length,
                    colour as u32,
                    modifiers,
                ]);
                previous = start;
            }
            at += line.len() as u32 + 1;
        }
    }
    json!({"data": data})
}

fn of_mention(mention: &Mention, functions: &FxHashSet<&Meaning>) -> (Colour, u32) {
    let declaration = if mention.role == Role::Defines { DECLARATION } else { 0 };
    match &mention.meaning {
        meaning if meaning.is_builtin() => (Colour::Function, declaration | BUILT_IN),
        meaning @ Meaning::Agent { name, .. }
            if functions.contains(meaning) || name.starts_with(char::is_lowercase) =>
        {
            (Colour::Function, declaration)
        }
        Meaning::Agent { .. } => (Colour::Constructor, 0),
        Meaning::Constant { .. } => (Colour::Name, declaration | READ_ONLY),
        Meaning::Local { is_port: true, .. } => (Colour::Port, declaration),
        Meaning::Local { .. } | Meaning::Interface(_) => (Colour::Name, declaration),
        Meaning::Alias(..) | Meaning::Source(_) => (Colour::Module, declaration),
    }
}
