//! Completion: the names that can be written at a place.

use std::collections::BTreeMap;
use std::fs;

use reknit_front::{COMMON_CONSTRUCTORS, STANDARD_MODULES};
use reknit_syntax::continues_name;
use reknit_syntax::tokens::{Kind, Lexer, Token, comments};
use serde_json::{Value, json};

use crate::files::Files;
use crate::index::{BUILTINS, Form, Index, Meaning, Mention, Role};
use crate::text::{Bytes, Text};

// The protocol's kinds of item.
const FUNCTION: u8 = 3;
const CONSTRUCTOR: u8 = 4;
const VARIABLE: u8 = 6;
const MODULE: u8 = 9;
const KEYWORD: u8 = 14;
const FILE: u8 = 17;
const FOLDER: u8 = 19;
const CONSTANT: u8 = 21;

const COMMANDS: [&str; 10] =
    ["const", "exit", "free", "ifce", "let", "memstat", "prnat", "test", "type", "use"];
const KEYWORDS: [&str; 17] = [
    "and", "dup", "else", "end", "float", "if", "in", "int", "is", "let", "match", "not", "number", "or",
    "rand", "then", "where",
];

/// By label.
#[derive(Default)]
struct Items(BTreeMap<String, Value>);

impl Items {
    fn add(&mut self, label: impl Into<String>, kind: u8) -> &mut Value {
        let rank =
            [VARIABLE, FUNCTION, CONSTRUCTOR, CONSTANT].iter().position(|&first| first == kind).unwrap_or(9);
        self.0.entry(label.into()).or_insert_with_key(
            |label| json!({"label": label, "kind": kind, "sortText": format!("{rank}{label}")}),
        )
    }

    fn add_global(&mut self, index: &Index, label: String, best: &Mention) {
        let kind = match best.meaning {
            Meaning::Constant { .. } => CONSTANT,
            _ if best.role == Role::Defines => FUNCTION,
            _ => CONSTRUCTOR,
        };
        let item = self.add(label, kind);
        if let Some((title, comment)) = index.heading(best).filter(|_| best.role == Role::Defines) {
            item["detail"] = title.into();
            item["documentation"] = json!({"kind": "markdown", "value": comment});
        }
    }
}

pub fn completions(files: &Files, index: &Index, offset: u32) -> Value {
    let text = &index.main().text;
    let before = text.slice(&(0..offset));
    let mut start = offset - before.bytes().rev().take_while(|&byte| continues_name(byte)).count() as u32;
    let (previous, current) = tokens_around(before, start);
    let mut items = Items::default();
    match (previous.map(|token| token.kind), current) {
        (Some(Kind::OpenString), _)
            if index.statement(0, start).is_none_or(|around| around.form != Form::Use) => {}
        (Some(Kind::OpenString), _) => {
            let typed = &before[previous.map_or(0, |string| string.start as usize)..];
            let typed = typed.trim_start_matches(|c: char| !c.is_ascii() || c == '"');
            let (folder, name) = typed.rsplit_once('/').unwrap_or((".", typed));
            start = offset - name.len() as u32;
            add_files(files, index, folder, &mut items);
        }
        (_, None) => {}
        (Some(Kind::Use), _) => STANDARD_MODULES.iter().for_each(|module| _ = items.add(module.name, MODULE)),
        (previous, _) => add_names(files, index, start..offset, previous, &mut items),
    }
    let with_edit = |(label, mut item): (String, Value)| {
        item["textEdit"] = text.edit(&(start..offset), &label);
        item
    };
    items.0.into_iter().map(with_edit).collect()
}

/// The last token before the word at `start`, and the first from there; none if the text ends in a comment.
fn tokens_around(text: &str, start: u32) -> (Option<Token>, Option<Token>) {
    let (mut lexer, mut previous) = (Lexer::new(text, 0), None::<Token>);
    loop {
        let token = lexer.token();
        if token.kind == Kind::EndOfText {
            let last = comments(text, previous.map_or(0, |token| token.end), token.start).last();
            let in_line = last.is_some_and(|last| {
                !text[last.start..].starts_with("/*") && !text[last.end..].contains(['\n', '\r'])
            });
            return (previous, (!in_line && token.start == token.end).then_some(token));
        }
        if token.start >= start {
            return (previous, Some(token));
        }
        previous = Some(token);
    }
}

fn add_files(files: &Files, index: &Index, folder: &str, items: &mut Items) {
    let beside = files.path(&index.main().file).with_file_name(folder);
    for entry in [beside, folder.into()].iter().flat_map(fs::read_dir).flatten().flatten() {
        match entry.file_name().to_string_lossy() {
            name if name.starts_with('.') => {}
            name if entry.path().is_dir() => _ = items.add(format!("{name}/"), FOLDER),
            name if name.ends_with(".in") => _ = items.add(name, FILE),
            _ => {}
        }
    }
}

fn add_names(files: &Files, index: &Index, typed: Bytes, previous: Option<Kind>, items: &mut Items) {
    let start = typed.start;
    let is_typed =
        |mention: &Mention| mention.source == 0 && (start..=typed.end).contains(&mention.bytes.start);
    let mut globals: Vec<&Mention> = index
        .globals()
        .into_values()
        .filter(|best| !is_typed(best) && is_offered(files, index, best))
        .collect();
    globals.sort_by_key(|best| (best.role, best.source, best.bytes.start));
    let text = &index.main().text;
    let statement = index.main().statements.iter().rfind(|statement| statement.bytes.start < start);
    let statement = statement
        .filter(|statement| start < statement.bytes.end || !text.slice(&statement.bytes).ends_with(';'));
    if let Some(import) = statement.filter(|statement| statement.form == Form::Use) {
        return add_members(files, index, text.slice(&(import.bytes.start..start)), items);
    }
    for best in globals {
        let (Meaning::Agent { owner, name, .. } | Meaning::Constant { owner, name }) = &best.meaning else {
            continue;
        };
        for word in index.spellings(*owner, name).into_iter().filter(|_| !best.meaning.is_builtin()) {
            items.add_global(index, word, best);
        }
    }
    for (name, _, effect) in BUILTINS {
        items.add(name, FUNCTION)["documentation"] = json!({"kind": "markdown", "value": effect});
    }
    COMMON_CONSTRUCTORS.into_iter().for_each(|name| _ = items.add(name, CONSTRUCTOR));
    let in_rule = statement.is_some_and(|statement| matches!(statement.form, Form::Rule(_)));
    for mention in index.mentions.iter().filter(|mention| !is_typed(mention)) {
        let is_near = mention.source == 0
            && statement.is_some_and(|statement| statement.bytes.contains(&mention.bytes.start));
        match mention.meaning {
            Meaning::Local { .. } if is_near => _ = items.add(index.word(mention), VARIABLE),
            Meaning::Interface(_) if !in_rule => _ = items.add(index.word(mention), VARIABLE),
            _ => {}
        }
    }
    let keywords: &[&str] = match previous {
        Some(Kind::At) => &[],
        _ if statement.is_none() => &COMMANDS,
        _ => &KEYWORDS,
    };
    keywords.iter().for_each(|&word| _ = items.add(word, KEYWORD));
}

/// The members of the module in an unfinished `use module (`.
fn add_members(files: &Files, index: &Index, typed: &str, items: &mut Items) {
    let Some((module, _)) = typed.rsplit_once('(') else {
        items.add("as", KEYWORD);
        return;
    };
    let file = &index.main().file;
    let alone = Index::new(&files.clone().with_text(file, Text::new(format!("{module} (x);"))), file);
    for best in
        alone.globals().into_values().filter(|best| best.source > 0 && is_offered(files, &alone, best))
    {
        if let Meaning::Agent { owner: Some(1), name, .. } | Meaning::Constant { owner: Some(1), name } =
            &best.meaning
        {
            items.add_global(&alone, name.to_string(), best);
        }
    }
}

/// A standard module keeps some of its agents to itself.
fn is_offered(files: &Files, index: &Index, best: &Mention) -> bool {
    let file = &index.sources[best.source].file;
    let module =
        STANDARD_MODULES.iter().find(|module| file.file_stem().is_some_and(|stem| stem == module.name));
    let module = module.filter(|_| best.source > 0 && files.is_standard(file));
    module.is_none_or(|module| module.members().any(|member| member.name == index.word(best)))
}
