//! `--input`, `--output`, and the flags that say how their files are laid out.

use std::path::{Path, PathBuf};

use reknit_data::{Decimal, Delimiter, Format, Settings, Strings};

use super::File;
use crate::cli::Failure;

const FORMATS: [(&str, Format); 6] = [
    ("csv", Format::Csv),
    ("tsv", Format::Tsv),
    ("text", Format::Text),
    ("json", Format::Json),
    ("jsonl", Format::JsonLines),
    ("mtx", Format::MatrixMarket),
];

#[derive(clap::Args, Debug)]
#[group(id = "data")]
#[command(next_help_heading = "Data files (a value may start with NAME= to hold for one file)")]
pub struct Flags {
    /// Put a file's data on a name before the first statement; `-` is standard input
    #[arg(long = "input", value_name = "NAME=FILE", value_parser = binding)]
    inputs: Vec<(String, PathBuf)>,
    /// Write a name's term after the last statement; `-` is standard output
    #[arg(long = "output", value_name = "NAME=FILE", value_parser = binding)]
    outputs: Vec<(String, PathBuf)>,
    /// csv, tsv, text, json, jsonl or mtx [default: by the extension]
    #[arg(long, value_parser = scoped(|word| choose(word, &FORMATS)))]
    format: Vec<Scoped<Format>>,
    /// Between cells: one character, tab, spaces or none [default: found out]
    #[arg(long, value_parser = scoped(delimiter))]
    delimiter: Vec<Scoped<Delimiter>>,
    /// Before a fraction: point or comma [default: found out]
    #[arg(long, value_name = "MARK")]
    #[arg(value_parser = scoped(|word| choose(word, &[("point", Decimal::Point), ("comma", Decimal::Comma)])))]
    decimal: Vec<Scoped<Decimal>>,
    /// Whether the first row of an input names its columns [default: found out]
    #[arg(long, value_name = "yes|no", value_parser = scoped(yes_or_no))]
    header: Vec<Scoped<bool>>,
    /// The lines above the table of an input [default: found out]
    #[arg(long, value_name = "N", value_parser = scoped(line_count))]
    skip: Vec<Scoped<usize>>,
    /// The columns of an input that are text even where they look like numbers, from 1
    #[arg(long, value_name = "N,N", value_parser = scoped(column_numbers))]
    text_columns: Vec<Scoped<Vec<usize>>>,
    /// What becomes of the rows of an input whose cells are all empty [default: skip, with a note]
    #[arg(long, value_name = "keep|skip", value_parser = scoped(|word| choose(word, &[("keep", true), ("skip", false)])))]
    empty_rows: Vec<Scoped<bool>>,
    /// Whether an apostrophe marks the texts that a spreadsheet would change; `no` suits pandas and R [default: yes]
    #[arg(long, value_name = "yes|no", value_parser = scoped(yes_or_no))]
    guard: Vec<Scoped<bool>>,
    /// Write this header above a table
    #[arg(long, value_name = "A,B", value_parser = scoped(column_names))]
    columns: Vec<Scoped<Vec<String>>>,
    /// Whether lists of code points are written to JSON as strings: always or never [default: a guess]
    #[arg(long, value_name = "WHEN")]
    #[arg(value_parser = scoped(|word| choose(word, &[("always", Strings::Always), ("never", Strings::Never)])))]
    strings: Vec<Scoped<Strings>>,
}

/// A value for the file of one name, or for all.
#[derive(Clone, Debug)]
struct Scoped<T> {
    name: Option<String>,
    value: T,
}

fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_lowercase())
        && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_'.".contains(&byte))
}

fn binding(text: &str) -> Result<(String, PathBuf), String> {
    match text.split_once('=') {
        Some((name, path)) if is_name(name) && !path.is_empty() => Ok((name.to_owned(), path.into())),
        Some((name, _)) if !is_name(name) => {
            Err(format!("`{name}` is no name: a name starts with a small letter"))
        }
        _ => Err("write it as NAME=FILE, as in `rows=data.csv`".to_owned()),
    }
}

fn scoped<T>(parse: fn(&str) -> Result<T, String>) -> impl Fn(&str) -> Result<Scoped<T>, String> + Clone {
    move |text| match text.split_once('=').filter(|(name, _)| is_name(name)) {
        Some((name, value)) => Ok(Scoped { name: Some(name.to_owned()), value: parse(value)? }),
        None => Ok(Scoped { name: None, value: parse(text)? }),
    }
}

fn choose<T: Copy>(word: &str, choices: &[(&str, T)]) -> Result<T, String> {
    let found = choices.iter().find(|(known, _)| known.eq_ignore_ascii_case(word));
    let known = || choices.iter().map(|(known, _)| *known).collect::<Vec<_>>().join(", ");
    found.map(|&(_, value)| value).ok_or_else(|| format!("give one of {}", known()))
}

fn yes_or_no(word: &str) -> Result<bool, String> {
    choose(word, &[("yes", true), ("no", false)])
}

fn delimiter(word: &str) -> Result<Delimiter, String> {
    match word.as_bytes() {
        b"tab" | b"\\t" | b"\t" => Ok(Delimiter::Byte(b'\t')),
        b"spaces" | b"space" | b" " => Ok(Delimiter::Spaces),
        b"none" => Ok(Delimiter::None),
        &[byte] if byte.is_ascii_punctuation() && !b"\"'.-+".contains(&byte) => Ok(Delimiter::Byte(byte)),
        _ => {
            Err("give `tab`, `spaces`, `none`, or one sign that is no part of a number, such as `;`"
                .to_owned())
        }
    }
}

fn line_count(word: &str) -> Result<usize, String> {
    word.parse().map_err(|_| "give a number of lines".to_owned())
}

fn column_names(list: &str) -> Result<Vec<String>, String> {
    Ok(list.split(',').map(|name| name.trim().to_owned()).collect())
}

fn column_numbers(list: &str) -> Result<Vec<usize>, String> {
    let index = |word: &str| word.trim().parse::<usize>().ok()?.checked_sub(1);
    list.split(',')
        .map(index)
        .collect::<Option<_>>()
        .ok_or_else(|| "give numbers from 1, as in `1,3`".to_owned())
}

/// The last value for this name, or else the last for all.
fn value<T: Clone>(given: &[Scoped<T>], name: &str) -> Option<T> {
    let last = |scope: Option<&str>| given.iter().rev().find(|given| given.name.as_deref() == scope);
    last(Some(name)).or_else(|| last(None)).map(|given| given.value.clone())
}

fn scopes<'a, T>(flag: &'a str, given: &'a [Scoped<T>]) -> Vec<(&'a str, Option<&'a str>)> {
    given.iter().map(|given| (flag, given.name.as_deref())).collect()
}

impl Flags {
    /// The inputs and the outputs.
    pub fn files(&self) -> Result<[Vec<File>; 2], Failure> {
        let read = [
            scopes("header", &self.header),
            scopes("skip", &self.skip),
            scopes("empty-rows", &self.empty_rows),
            scopes("text-columns", &self.text_columns),
        ];
        let written = [scopes("columns", &self.columns), scopes("strings", &self.strings)];
        let either = [
            scopes("format", &self.format),
            scopes("delimiter", &self.delimiter),
            scopes("guard", &self.guard),
            scopes("decimal", &self.decimal),
        ];
        for (flags, files, which) in [
            (read.concat(), self.inputs.clone(), "`--input`"),
            (written.concat(), self.outputs.clone(), "`--output`"),
            (either.concat(), [&self.inputs[..], &self.outputs].concat(), "`--input` or `--output`"),
        ] {
            let is_idle = |(_, scope): &(&str, Option<&str>)| {
                !files.iter().any(|(name, _)| scope.is_none_or(|scope| scope == name))
            };
            if let Some((flag, scope)) = flags.into_iter().find(is_idle) {
                let named = scope.map_or(String::new(), |name| format!(" named `{name}`"));
                return Err(Failure::Usage(format!(
                    "`--{flag}` is for an {which}{named}, and there is none"
                )));
            }
        }
        let mut files = [&self.inputs, &self.outputs]
            .map(|files| files.iter().map(|(name, path)| self.file(name, path)).collect::<Vec<_>>());
        self.keep_to_inputs(&mut files);
        Ok(files)
    }

    fn file(&self, name: &str, path: &Path) -> File {
        // A format for all files is meant for those whose extensions say nothing, unless no such file is there.
        let is_any_unknown =
            self.inputs.iter().chain(&self.outputs).any(|(_, path)| Format::of_path(path).is_none());
        let is_own = self.format.iter().any(|given| given.name.as_deref() == Some(name));
        let (given, extension) = (value(&self.format, name), Format::of_path(path));
        let settings = Settings {
            format: if is_any_unknown && !is_own { extension.or(given) } else { given.or(extension) },
            delimiter: value(&self.delimiter, name),
            decimal: value(&self.decimal, name),
            header: value(&self.header, name),
            skip: value(&self.skip, name),
            text_columns: value(&self.text_columns, name).unwrap_or_default(),
            keeps_empty_rows: value(&self.empty_rows, name),
            guard: value(&self.guard, name),
            columns: value(&self.columns, name).unwrap_or_default(),
            strings: value(&self.strings, name).unwrap_or_default(),
        };
        File { name: name.to_owned(), path: path.to_owned(), settings }
    }

    /// What settles a doubt about an input should not change an output, unless it names that.
    /// For the guard it is the other way round.
    fn keep_to_inputs(&self, [inputs, outputs]: &mut [Vec<File>; 2]) {
        fn names<T>(given: &[Scoped<T>], name: &str) -> bool {
            given.iter().any(|given| given.name.as_deref() == Some(name))
        }
        for File { name, settings, .. } in inputs.iter_mut().filter(|_| !outputs.is_empty()) {
            settings.guard = settings.guard.filter(|_| names(&self.guard, name));
        }
        for File { name, path, settings } in outputs.iter_mut().filter(|_| !inputs.is_empty()) {
            settings.delimiter = settings.delimiter.filter(|_| names(&self.delimiter, name));
            settings.decimal = settings.decimal.filter(|_| names(&self.decimal, name));
            if !names(&self.format, name) {
                settings.format = Format::of_path(path).or(settings.format);
            }
        }
    }
}
