//! Renaming, which is refused if it would change what any word stands for.

use reknit_syntax::tokens::{Kind, Lexer};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};

use crate::files::Files;
use crate::index::{Index, Meaning, Mention};
use crate::navigate::{Found, search};

/// The range of the name. The error is for the user.
pub fn prepare(files: &Files, index: &Index, offset: u32) -> Result<Value, String> {
    Ok(json!(index.main().text.range(&renamed(files, index, offset)?.bytes)))
}

fn renamed<'a>(files: &Files, index: &'a Index, offset: u32) -> Result<&'a Mention, String> {
    let mention = index.at(offset).ok_or("there is no name here")?;
    let word = index.word(mention);
    match &mention.meaning {
        Meaning::Source(_) => {
            Err(format!("{word} names a file or a standard module, which `as` can give another name"))
        }
        meaning if meaning.is_builtin() => Err(format!("`{word}` is built in")),
        meaning
            if index
                .mentions_of(meaning)
                .any(|other| files.is_standard(&index.sources[other.source].file)) =>
        {
            Err(format!("`{word}` belongs to a standard module"))
        }
        _ => Ok(mention),
    }
}

pub fn rename(files: &Files, index: Index, offset: u32, name: &str) -> Result<Value, String> {
    check_spelling(&renamed(files, &index, offset)?.meaning, name)?;
    let (programs, found) = search(files, index, offset);
    let (mut after, mut changes) = (files.clone(), Map::new());
    for (file, Found { text, mentions }) in &found {
        if files.is_standard(file) {
            return Err("another program shares this name with a standard module".to_owned());
        }
        after = after.with_text(file, text.edited(mentions.values().map(|(bytes, _)| (bytes.clone(), name))));
        changes.insert(files.uri(file), mentions.values().map(|(bytes, _)| text.edit(bytes, name)).collect());
    }
    match programs
        .iter()
        .find(|program| structure(program) != structure(&Index::new(&after, &program.main().file)))
    {
        Some(program) => {
            let file = program.main().file.file_name().unwrap_or_default().to_string_lossy();
            Err(format!("`{name}` already stands for something else in {file}"))
        }
        None => Ok(json!({"changes": changes})),
    }
}

fn check_spelling(meaning: &Meaning, name: &str) -> Result<(), String> {
    let token = Lexer::new(name, 0).token();
    let kind = Some(token.kind).filter(|_| (token.end - token.start) as usize == name.len());
    let needed = match (meaning, kind) {
        (_, None) => "a name is a letter, followed by letters, digits, `_`, `'` and `.`",
        (_, Some(kind)) if kind != Kind::Lower && kind != Kind::Upper => {
            "it is a keyword, or does not start with a letter"
        }
        (Meaning::Constant { .. } | Meaning::Agent { ports: Some(0), .. }, Some(Kind::Lower)) => {
            "a constant, or an agent without ports, starts with a capital"
        }
        (Meaning::Local { .. } | Meaning::Interface(_), Some(Kind::Upper)) => {
            "the name of a wire starts in lower case"
        }
        (Meaning::Alias(..), _) if name.contains('.') => "the name of a module has no dot",
        _ => return Ok(()),
    };
    Err(format!("`{name}` cannot be the new name: {needed}"))
}

/// For each mention, the first that means the same, and whether that is built in.
fn structure(index: &Index) -> Vec<(usize, bool)> {
    let mut firsts = FxHashMap::default();
    let mentions = index.mentions.iter().enumerate();
    mentions
        .map(|(number, Mention { meaning, .. })| {
            (*firsts.entry(meaning).or_insert(number), meaning.is_builtin())
        })
        .collect()
}
