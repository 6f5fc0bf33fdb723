//! Definitions and references.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::rc::Rc;

use rustc_hash::FxHashSet;
use serde_json::{Value, json};

use crate::files::Files;
use crate::index::{Form, Index, Meaning, Mention, Role};
use crate::text::{Bytes, Text};

/// The mentions of one thing in one file, by their offsets.
pub struct Found {
    pub text: Rc<Text>,
    pub mentions: BTreeMap<u32, (Bytes, Role)>,
}

pub fn definitions(files: &Files, index: &Index, offset: u32) -> Value {
    let place = |source: usize, bytes: &Bytes| {
        files.location(&index.sources[source].file, &index.sources[source].text, bytes)
    };
    match index.at(offset) {
        None => Value::Null,
        Some(Mention { meaning: Meaning::Source(source), .. }) => json!([place(*source, &(0..0))]),
        Some(mention) => {
            index.definitions(mention).iter().map(|found| place(found.source, &found.bytes)).collect()
        }
    }
}

pub fn highlights(index: &Index, offset: u32) -> Value {
    let Some(asked) = index.at(offset) else { return Value::Null };
    let same = index.in_main().filter(|mention| mention.meaning == asked.meaning);
    same.map(|mention| json!({"range": index.main().text.range(&mention.bytes)})).collect()
}

pub fn references(files: &Files, index: Index, offset: u32, with_definitions: bool) -> Value {
    let (_, found) = search(files, index, offset);
    let locations = found.iter().flat_map(|(file, Found { text, mentions })| {
        let wanted = mentions.values().filter(|(_, role)| with_definitions || *role != Role::Defines);
        wanted.map(|(bytes, _)| files.location(file, text, bytes))
    });
    locations.collect()
}

/// Every mention of what is at the offset, and the programs that have one. Two programs speak of the same
/// thing if they share a mention of it, in a file that both use.
pub fn search(files: &Files, index: Index, offset: u32) -> (Vec<Index>, BTreeMap<PathBuf, Found>) {
    let mut found = BTreeMap::new();
    let Some(asked) = index.at(offset) else { return (Vec::new(), found) };
    add(&index, &[&asked.meaning].into_iter().collect(), &mut found);
    if matches!(asked.meaning, Meaning::Local { .. }) {
        return (vec![index], found);
    }
    let main = &index.main().file;
    let uses_files =
        |file: &PathBuf| file != main && files.read(file).is_some_and(|text| text.string.contains("use"));
    let others = files.programs(main).into_iter().filter(uses_files).map(|file| Index::new(files, &file));
    let mut programs: Vec<Index> = others
        .filter(|other| other.main().statements.iter().any(|statement| statement.form == Form::Use))
        .collect();
    programs.push(index);
    let count =
        |found: &BTreeMap<PathBuf, Found>| found.values().map(|found| found.mentions.len()).sum::<usize>();
    loop {
        let before = count(&found);
        for program in &programs {
            add(program, &shared(program, &found), &mut found);
        }
        if count(&found) == before {
            programs.retain(|program| !shared(program, &found).is_empty());
            return (programs, found);
        }
    }
}

/// What the mentions found so far mean in this program.
fn shared<'a>(program: &'a Index, found: &BTreeMap<PathBuf, Found>) -> FxHashSet<&'a Meaning> {
    let by_source: Vec<Option<&Found>> =
        program.sources.iter().map(|source| found.get(&source.file)).collect();
    let is_found = |mention: &&Mention| {
        by_source[mention.source].is_some_and(|found| found.mentions.contains_key(&mention.bytes.start))
    };
    program.mentions.iter().filter(is_found).map(|mention| &mention.meaning).collect()
}

fn add(program: &Index, meanings: &FxHashSet<&Meaning>, found: &mut BTreeMap<PathBuf, Found>) {
    for mention in program.mentions.iter().filter(|mention| meanings.contains(&mention.meaning)) {
        let source = &program.sources[mention.source];
        let in_file = found
            .entry(source.file.clone())
            .or_insert_with(|| Found { text: Rc::clone(&source.text), mentions: BTreeMap::new() });
        in_file.mentions.insert(mention.bytes.start, (mention.bytes.clone(), mention.role));
    }
}
