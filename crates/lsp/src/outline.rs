//! The outline of a file: its functions with their rules, its constants, its nets, its tests and what it uses.

use serde_json::{Value, json};

use crate::index::{Form, Index, Mention, Role, Statement};

// The protocol's kinds of symbol.
const MODULE: u8 = 2;
const METHOD: u8 = 6;
const FUNCTION: u8 = 12;
const CONSTANT: u8 = 14;
const OBJECT: u8 = 19;
const EVENT: u8 = 24;

pub fn outline(index: &Index) -> Value {
    let text = &index.main().text;
    let defined: Vec<&Mention> = index
        .in_main()
        .filter(|mention| mention.role == Role::Defines && mention.meaning.is_global())
        .collect();
    let name_of = |statement: &Statement| {
        let first = defined.partition_point(|mention| mention.bytes.start < statement.bytes.start);
        defined.get(first).copied().filter(|mention| mention.bytes.start < statement.bytes.end)
    };
    let entry = |statement: &Statement, kind: u8| {
        let name = name_of(statement).map_or(&statement.bytes, |mention| &mention.bytes);
        json!({"name": statement.title(text), "kind": kind, "range": text.range(&statement.bytes), "selectionRange": text.range(name)})
    };
    let same_function = |a: &Statement, b: &Statement| {
        matches!(a.form, Form::Rule(_))
            && name_of(a).zip(name_of(b)).is_some_and(|(a, b)| a.meaning == b.meaning)
    };
    let entries = index.main().statements.chunk_by(same_function).filter_map(|run| {
        match (run[0].form, name_of(&run[0])) {
            (Form::Rule(_), Some(function)) => Some(json!({
                "name": index.word(function),
                "kind": FUNCTION,
                "range": text.range(&(run[0].bytes.start..run[run.len() - 1].bytes.end)),
                "selectionRange": text.range(&function.bytes),
                "children": run.iter().map(|rule| entry(rule, METHOD)).collect::<Value>(),
            })),
            (Form::Rule(_), None) => Some(entry(&run[0], METHOD)),
            (Form::Net, _) => Some(entry(&run[0], OBJECT)),
            (Form::Constant, _) => Some(entry(&run[0], CONSTANT)),
            (Form::Use, _) => Some(entry(&run[0], MODULE)),
            (Form::Test, _) => Some(entry(&run[0], EVENT)),
            (Form::Command | Form::Contract | Form::Declaration, _) => None,
        }
    });
    entries.collect()
}
