//! The only ways by which a program's names and text get into C.

use std::fmt::Write;

use rustc_hash::{FxHashMap, FxHashSet};

/// With its prefix and number, a name stays within the 63 characters that C99 tells apart.
const NAME_LENGTH: usize = 40;
/// C99 promises no longer literal.
const LITERAL_LENGTH: usize = 4095;
const COMMENT_LENGTH: usize = 200;
const LINE_LENGTH: usize = 110;

/// The text of some files of the runtime.
macro_rules! runtime {
    ($($name:literal),+) => { concat!($(include_str!(concat!(env!("CARGO_MANIFEST_DIR"), "/runtime/", $name, ".c")), "\n"),+) };
}
pub(crate) use runtime;

/// The letters and digits of a name, with one `_` for each run of anything else.
pub fn identifier(name: &str) -> String {
    let parts: Vec<&str> =
        name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|part| !part.is_empty()).collect();
    parts.join("_").chars().take(NAME_LENGTH).collect()
}

/// Hands out identifiers that differ.
#[derive(Default)]
pub struct Identifiers {
    taken: FxHashSet<String>,
    numbers: FxHashMap<String, usize>,
}

impl Identifiers {
    pub fn fresh(&mut self, name: &str) -> String {
        let stem = identifier(name);
        let (number, mut name) = (self.numbers.entry(stem.clone()).or_insert(1), stem.clone());
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{stem}_{number}");
        }
        name
    }
}

/// Text for the inside of a comment, on one line.
pub fn harmless(text: &str) -> String {
    let words: Vec<&str> = text.split_whitespace().take(COMMENT_LENGTH).collect();
    let mut safe = String::new();
    for c in words.join(" ").chars() {
        if safe.len() >= COMMENT_LENGTH {
            return safe + "...";
        }
        if matches!((safe.chars().last(), c), (Some('*'), '/') | (Some('/'), '*') | (Some('?'), '?')) {
            safe.push(' ');
        }
        safe.push(if c == ' ' || (c.is_ascii_graphic() && c != '\\') { c } else { '_' });
    }
    safe
}

pub fn comment(text: &str) -> String {
    format!("/* {} */", harmless(text))
}

fn literal(text: &str) -> String {
    let mut literal = String::from('"');
    for byte in text.bytes() {
        match byte {
            b'"' | b'\\' | b'?' => literal.extend(['\\', byte.into()]),
            b'\n' => literal += "\\n",
            b' '..=b'~' => literal.push(byte.into()),
            _ => _ = write!(literal, "\\{byte:03o}"),
        }
    }
    literal + "\""
}

/// Items with commas, in indented lines.
pub fn wrapped(items: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let (mut text, mut start) = (String::from("   "), 0);
    for item in items {
        if text.len() - start + item.as_ref().len() >= LINE_LENGTH && text.len() - start > 3 {
            start = text.len() + 1;
            text += "\n   ";
        }
        text.extend([" ", item.as_ref(), ","]);
    }
    text + "\n"
}

pub fn list(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// A constant array with a row on each line.
pub fn table(declaration: &str, rows: impl IntoIterator<Item = String>) -> String {
    let rows: String = rows.into_iter().map(|row| format!("    {row},\n")).collect();
    format!("static const {declaration}[] = {{\n{rows}}};\n\n")
}

/// The same for short rows, which nobody reads one by one.
pub fn rows(declaration: &str, rows: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    format!("static const {declaration}[] = {{\n{}}};\n\n", wrapped(rows))
}

/// Rows that are each kept once, and known by their numbers.
#[derive(Default)]
pub struct Pool {
    pub rows: Vec<String>,
    numbers: FxHashMap<String, usize>,
}

impl Pool {
    pub fn number(&mut self, row: &str) -> usize {
        if let Some(&number) = self.numbers.get(row) {
            return number;
        }
        self.rows.push(row.to_owned());
        self.numbers.insert(row.to_owned(), self.rows.len() - 1);
        self.rows.len() - 1
    }

    /// The rows as `rk_texts`.
    pub fn texts(&self) -> String {
        let mut long = String::new();
        let mut row = |(number, text): (usize, &String)| {
            if text.len() <= LITERAL_LENGTH {
                return format!("/* {number} */ {}", literal(text));
            }
            let bytes = wrapped(text.bytes().chain([0]).map(|byte| format!("'\\{byte:o}'")));
            write!(long, "static const char rk_text_{number}[] = {{\n{bytes}}};\n\n").ok();
            format!("rk_text_{number}")
        };
        let texts = rows("char *const rk_texts", self.rows.iter().enumerate().map(&mut row));
        long + &texts
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_c_cannot_tell_apart_get_numbers() {
        let mut names = Identifiers::default();
        assert_eq!(["f'", "f", "f_2", "a.b"].map(|name| names.fresh(name)), ["f", "f_2", "f_2_2", "a_b"]);
    }

    #[test]
    fn text_cannot_leave_its_comment_or_literal() {
        assert_eq!(comment("a */ b /* c ??/\n\\é"), "/* a * / b / * c ? ?/ __ */");
        assert_eq!(literal("\"??/\u{1}2é\n"), r#""\"\?\?/\0012\303\251\n""#);
    }
}
