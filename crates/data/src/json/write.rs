//! Writes a term as JSON.
//!
//! A text is a list of integers, so either form reads back as the same term. But people want names as strings
//! and counts as numbers. So the term is walked twice: the first walk finds the *paths*, such as `[].name`, at
//! which every list could be a text, and the second writes only those as strings.

use reknit_core::{Number, Port, View};
use rustc_hash::FxHashMap;

use super::{MAX_DEPTH, OBJECT, WORDS};
use crate::remark::quote;
use crate::source::{Elements, is_printable, write_number};
use crate::{Format, Remark, Source, Strings, Written};

const SHAPES: &str = "JSON holds numbers, lists, texts, `True`, `False`, `None` and `Object([(key, value)])`";
/// What room for one step takes at the moment when their table doubles.
const STEP_BYTES: usize = 128;

/// An index into [`Writer::paths`].
type Path = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Element,
    Port(usize),
    /// By its number among the keys.
    Key(usize),
}

/// What the lists at one path have been. A later kind overrules an earlier one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Lists {
    Empty,
    /// Not texts, under [`Strings::Always`], where each list speaks for itself unless it is empty.
    Mixed,
    Texts,
    Others,
}

struct Writer<'a> {
    source: Source<'a>,
    strings: Strings,
    is_surveyed: bool,
    paths: Vec<Lists>,
    steps: FxHashMap<(Path, Step), Path>,
    keys: FxHashMap<String, usize>,
    text: String,
    first_string: Option<String>,
    has_tuple: bool,
    out: Vec<u8>,
}

/// What cannot be written, and the way to it from the inside out.
struct Refusal {
    what: String,
    way: Vec<String>,
}

type Done = Result<(), Refusal>;

fn refuse(what: String) -> Refusal {
    Refusal { what, way: Vec::new() }
}

impl Refusal {
    fn within(mut self, step: String) -> Refusal {
        self.way.push(step);
        self
    }
}

pub(crate) fn write(source: Source, term: Port, format: Format, strings: Strings) -> Result<Written, Remark> {
    let mut writer = Writer {
        source,
        strings,
        is_surveyed: false,
        // A whole result that is a list of integers is hardly ever a text.
        paths: vec![if strings == Strings::Guess { Lists::Others } else { Lists::Empty }],
        steps: FxHashMap::default(),
        keys: FxHashMap::default(),
        text: String::new(),
        first_string: None,
        has_tuple: false,
        out: Vec::new(),
    };
    for is_surveyed in [false, true] {
        writer.is_surveyed = is_surveyed;
        writer.out.clear();
        writer.document(term, format).map_err(|Refusal { what, way }| {
            let way: String = way.into_iter().rev().collect();
            let place = if way.is_empty() { "the term".to_owned() } else { quote(&way) };
            Remark::new(format!("{place} is {what}")).with_help(SHAPES)
        })?;
    }
    let guess = writer.first_string.filter(|_| strings == Strings::Guess).map(|text| {
        Remark::new(format!(
            "lists of integers that spell a text, such as {}, are written as strings",
            quote(&text)
        ))
        .with_help("`--strings never` writes them as numbers, and `--strings always` agrees")
    });
    let tuples =
        writer.has_tuple.then(|| Remark::new("tuples are written as arrays, which will be read as lists"));
    Ok(Written { bytes: writer.out, notes: guess.into_iter().chain(tuples).collect() })
}

impl Writer<'_> {
    fn document(&mut self, term: Port, format: Format) -> Done {
        if format == Format::Json {
            self.value(term, 0, 0)?;
            self.out.push(b'\n');
            return Ok(());
        }
        let no_list =
            || refuse(format!("{}, and not a list with a value for each line", self.source.describe(term)));
        let (elements, path) = (self.source.list(term).ok_or_else(no_list)?, self.step(0, Step::Element));
        for (index, element) in elements.enumerate() {
            let element = element.map_err(|end| self.broken(end))?;
            self.value(element, path, 0).map_err(|refusal| refusal.within(format!("[{index}]")))?;
            self.out.push(b'\n');
        }
        Ok(())
    }

    fn step(&mut self, from: Path, step: Step) -> Path {
        *self.steps.entry((from, step)).or_insert_with(|| {
            self.paths.push(Lists::Empty);
            self.paths.len() - 1
        })
    }

    fn broken(&self, end: Port) -> Refusal {
        refuse(format!("a list that ends in {}", self.source.describe(end)))
    }

    fn value(&mut self, port: Port, path: Path, depth: usize) -> Done {
        let (source, view) = (self.source, self.source.look.view(port));
        source
            .hold(self.out.len() + self.steps.capacity() * STEP_BYTES)
            .map_err(|remark| refuse(remark.message))?;
        let name = if let View::Agent(symbol) = view {
            (source.symbols.member_name(symbol), source.symbols.arity(symbol))
        } else {
            ("", 0)
        };
        if let Some(number) = view.number() {
            if matches!(number, Number::Float(value) if !value.get().is_finite()) {
                return Err(refuse(format!("`{number}`, which is no number in JSON")));
            }
            if self.is_surveyed {
                write_number(number, &mut self.out);
            }
        } else if let Some((_, word)) = WORDS.iter().find(|(word, _)| name == (*word, 0)) {
            self.out.extend(word.bytes());
        } else if source.list(port).is_some() && self.is_string(port, path) {
            if self.first_string.is_none() && !self.text.is_empty() {
                self.first_string = Some(self.text.clone());
            }
            self.string();
        } else if depth == MAX_DEPTH {
            return Err(refuse(format!("nested more than {MAX_DEPTH} deep")));
        } else if let Some(elements) = source.list(port) {
            self.array(elements, path, depth, |_| Step::Element)?;
        } else if let Some(elements) = source.tuple(port) {
            self.has_tuple = true;
            self.array(elements, path, depth, Step::Port)?;
        } else if name == (OBJECT, 1) {
            self.object(source.look.child(port, 0), path, depth)?;
        } else {
            return Err(refuse(source.describe(port)));
        }
        Ok(())
    }

    /// If so, it leaves the text in `text`. The first walk says no, and takes note.
    fn is_string(&mut self, list: Port, path: Path) -> bool {
        if self.strings == Strings::Never || self.paths[path] == Lists::Others {
            return false;
        }
        let kind = match self.source.text(list, is_printable, &mut self.text) {
            true if self.text.is_empty() => Lists::Empty,
            true => Lists::Texts,
            false if self.strings == Strings::Always => Lists::Mixed,
            false => Lists::Others,
        };
        self.paths[path] = self.paths[path].max(kind);
        let is_text = match self.paths[path] {
            Lists::Empty => self.strings == Strings::Always,
            Lists::Texts => kind != Lists::Mixed,
            Lists::Mixed | Lists::Others => false,
        };
        self.is_surveyed && is_text
    }

    fn string(&mut self) {
        serde_json::to_writer(&mut self.out, &self.text).expect("a vector takes all");
    }

    fn array(&mut self, elements: Elements, path: Path, depth: usize, step: fn(usize) -> Step) -> Done {
        self.out.push(b'[');
        for (index, element) in elements.enumerate() {
            self.out.extend((index > 0).then_some(b','));
            let (element, path) = (element.map_err(|end| self.broken(end))?, self.step(path, step(index)));
            self.value(element, path, depth + 1).map_err(|refusal| refusal.within(format!("[{index}]")))?;
        }
        self.out.push(b']');
        Ok(())
    }

    fn object(&mut self, members: Port, path: Path, depth: usize) -> Done {
        let source = self.source;
        let wrong = |what: &str, port: Port| refuse(format!("an `Object` {what} {}", source.describe(port)));
        self.out.push(b'{');
        for (index, member) in source.list(members).ok_or_else(|| wrong("of", members))?.enumerate() {
            let member = member.map_err(|end| wrong("whose list ends in", end))?;
            let [key, value] = source.parts(member).ok_or_else(|| wrong("with a member that is", member))?;
            if !source.text(key, |_| true, &mut self.text) {
                return Err(wrong("with a key that is no text, but", key));
            }
            self.out.extend((index > 0).then_some(b','));
            self.string();
            self.out.push(b':');
            let count = self.keys.len();
            let number = self
                .keys
                .get(&self.text)
                .copied()
                .unwrap_or_else(|| *self.keys.entry(self.text.clone()).or_insert(count));
            let path = self.step(path, Step::Key(number));
            self.value(value, path, depth + 1).map_err(|refusal| {
                source.text(key, |_| true, &mut self.text);
                refusal.within(format!(".{}", self.text))
            })?;
        }
        self.out.push(b'}');
        Ok(())
    }
}
