//! Follows `use`, and gives each word its meaning, by the front end's rules of scope.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use reknit_front::{COMMON_CONSTRUCTORS, MAX_USE_DEPTH};
use reknit_syntax::Parser;
use reknit_syntax::ast::{Import, StatementKind};
use reknit_syntax::tokens::{Kind, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::statements;
use super::words::{Shape, Word, words};
use super::{Form, Index, Meaning, Mention, Owner, Role, Scope, Source, Statement, builtin};
use crate::files::{Files, identity};
use crate::text::{Bytes, Text};

struct Reader<'a> {
    files: &'a Files,
    index: Index,
    /// The number of each file that has been read, by the owner of its words. A module is its own.
    read: FxHashMap<(PathBuf, Option<usize>), usize>,
    /// The paths of the files being read, outermost first.
    open: Vec<PathBuf>,
    constants: FxHashSet<Meaning>,
    /// The names that a net has left in the interface, and no other has taken.
    held: FxHashSet<Box<str>>,
}

pub fn read(files: &Files, main: &Path) -> Index {
    let index = Index { sources: Vec::new(), mentions: Vec::new(), scope: Scope::default() };
    let (read, open, constants, held) = Default::default();
    let mut reader = Reader { files, index, read, open, constants, held };
    reader.file(files.path(main), false, 0..0);
    reader.settle_ports();
    reader.index
}

impl Reader<'_> {
    fn file(&mut self, path: PathBuf, is_module: bool, via: Bytes) -> usize {
        let (file, source) = (identity(&path), self.index.sources.len());
        let known = *self
            .read
            .entry((file.clone(), (!is_module).then_some(self.index.scope.owner)))
            .or_insert(source);
        if known != source {
            return known;
        }
        let text = self.files.read(&file).filter(|_| self.open.len() < MAX_USE_DEPTH);
        let text = text.unwrap_or_else(|| Rc::new(Text::new(String::new())));
        let is_standard = self.files.is_standard(&file);
        self.index.sources.push(Source { file, text: Rc::clone(&text), via, statements: Vec::new() });
        let outer = is_module
            .then(|| std::mem::replace(&mut self.index.scope, Scope { owner: source, ..Scope::default() }));
        self.open.push(path);
        for (statement, mut tokens) in statements(&text.string) {
            // A primitive may be named by a keyword, as `bits.and` is.
            if is_standard && matches!(statement.form, Form::Rule(_)) && tokens[0].kind != Kind::Upper {
                tokens[0].kind = Kind::Lower;
            }
            match statement.form {
                Form::Use => self.import(source, &text, &statement),
                Form::Contract => self.contract(source, &text, &tokens),
                _ => self.statement(source, &text, statement.form, &tokens),
            }
            self.index.sources[source].statements.push(statement);
        }
        self.open.pop();
        if let Some(outer) = outer {
            self.index.scope = outer;
        }
        source
    }

    fn import(&mut self, source: usize, text: &Text, statement: &Statement) {
        let ended = format!("{};", text.slice(&statement.bytes));
        let (import, is_module) =
            match Parser::new(&ended, 0).next().and_then(Result::ok).map(|parsed| parsed.kind) {
                Some(StatementKind::Import(import)) => (import, true),
                Some(StatementKind::Use(path, module)) => {
                    (Import { path: Some(path), module, alias: None, members: Vec::new() }, false)
                }
                _ => return,
            };
        let place =
            |span: reknit_core::Span| statement.bytes.start + span.start..statement.bytes.start + span.end;
        let name = place(import.module);
        let path = match &import.path {
            None => self.files.standard_module(text.slice(&name)),
            Some(path) => {
                let beside = self.open.last().and_then(|open| open.parent()).map(|folder| folder.join(path));
                (!is_module)
                    .then(|| PathBuf::from(path))
                    .into_iter()
                    .chain(beside)
                    .find(|path| path.is_file())
            }
        };
        let Some(path) = path else { return };
        let via = if source == 0 { name.clone() } else { self.index.sources[source].via.clone() };
        let module = self.file(path, is_module, via);
        self.mention(source, name.clone(), Meaning::Source(module), Role::Used);
        if let Some(bytes) = import.alias.map(place) {
            let meaning = Meaning::Alias(source, bytes.start);
            self.index.scope.aliases.push((text.slice(&bytes).into(), meaning.clone(), module));
            self.mention(source, bytes, meaning, Role::Defines);
        } else if import.path.is_none() && import.members.is_empty() {
            self.index.scope.aliases.push((text.slice(&name).into(), Meaning::Source(module), module));
        }
        for bytes in import.members.into_iter().map(place) {
            self.index.scope.imports.push((text.slice(&bytes).into(), module));
            self.mention(
                source,
                bytes.clone(),
                self.global(Some(module), text.slice(&bytes), None),
                Role::Used,
            );
        }
    }

    /// The functions follow `in place`, with commas between them.
    fn contract(&mut self, source: usize, text: &Text, tokens: &[Token]) {
        for (index, token) in tokens.iter().enumerate().skip(2) {
            if matches!(token.kind, Kind::Lower | Kind::Upper)
                && (index == 2 || tokens[index - 1].kind == Kind::Comma)
            {
                let bytes = token.start..token.end;
                self.agent(source, bytes.clone(), text.slice(&bytes), None, Role::Used);
            }
        }
    }

    fn statement(&mut self, source: usize, text: &Text, form: Form, tokens: &[Token]) {
        let words = words(&text.string, tokens, form);
        let bytes_of = |word: &Word| word.token.start..word.token.end;
        // By branch and name: the mention that defines it, and how many it has.
        let mut names: FxHashMap<(usize, &str), (&Word, usize)> = FxHashMap::default();
        for word in words.iter().filter(|word| word.token.kind == Kind::Lower) {
            let name = text.slice(&bytes_of(word));
            if matches!(word.shape, Shape::Bare | Shape::Bound) && self.alias(name).is_none() {
                let (first, count) = names.entry((word.branch, name)).or_insert((word, 0));
                *count += 1;
                if word.shape == Shape::Bound && first.shape != Shape::Bound {
                    *first = word;
                }
            }
        }
        let leader = leader(&words);
        for word in &words {
            let (bytes, name) = (bytes_of(word), text.slice(&bytes_of(word)));
            let local = names.get(&(0, name)).or_else(|| names.get(&(word.branch, name)));
            let ports = match (word.shape, local) {
                (Shape::Bare | Shape::Bound | Shape::Called(_), Some(&(first, count))) => {
                    let is_called = || {
                        words.iter().any(|other| {
                            matches!(other.shape, Shape::Called(_)) && text.slice(&bytes_of(other)) == name
                        })
                    };
                    let stays = form == Form::Net && count == 1 && first.shape == Shape::Bare && !is_called();
                    if stays || form == Form::Command {
                        self.interface(source, bytes, name, form, tokens[0].kind);
                    } else {
                        let role = if first.token.start == bytes.start { Role::Defines } else { Role::Used };
                        self.mention(source, bytes, Meaning::Local(source, first.token.start), role);
                    }
                    continue;
                }
                (Shape::Called(_), _) if form == Form::Net && self.held.contains(name) => {
                    self.interface(source, bytes, name, form, tokens[0].kind);
                    continue;
                }
                (Shape::Bare | Shape::Bound, _) => Some(0),
                (Shape::Agent(ports) | Shape::Called(ports), _) => Some(ports),
                (Shape::Quoted, _) => None,
            };
            let role = match form {
                Form::Constant => Role::Defines,
                _ if leader == Some(bytes.start) => Role::Defines,
                _ if word.branch == 0 => Role::Matched,
                _ => Role::Used,
            };
            if form == Form::Constant {
                self.constants
                    .insert(Meaning::Constant { owner: self.owner(name, ports), name: name.into() });
            }
            self.agent(source, bytes, name, ports, role);
        }
        if tokens[0].kind == Kind::Free && words.is_empty() {
            self.held.clear();
        }
    }

    fn interface(&mut self, source: usize, bytes: Bytes, name: &str, form: Form, opener: Kind) {
        let was_held = (form == Form::Net || opener == Kind::Free) && self.held.remove(name);
        let is_new = form == Form::Net && !was_held && self.held.insert(name.into());
        self.mention(
            source,
            bytes,
            Meaning::Interface(name.into()),
            if is_new { Role::Defines } else { Role::Used },
        );
    }

    /// Or a constant.
    fn agent(&mut self, source: usize, mut bytes: Bytes, mut name: &str, ports: Option<usize>, role: Role) {
        let mut owner = self.owner(name, ports);
        if let Some((prefix, alias, module)) = self.alias(name).cloned() {
            let dot = bytes.start + prefix.len() as u32;
            self.mention(source, bytes.start..dot, alias, Role::Used);
            (bytes.start, name, owner) = (dot + 1, &name[prefix.len() + 1..], Some(module));
        }
        let meaning = self.global(owner, name, ports);
        // A constant in a pattern is a literal.
        let is_literal = role == Role::Matched && matches!(meaning, Meaning::Constant { .. });
        self.mention(source, bytes, meaning, if is_literal { Role::Used } else { role });
    }

    fn alias(&self, word: &str) -> Option<&(Box<str>, Meaning, usize)> {
        let (prefix, _) = word.split_once('.')?;
        self.index.scope.aliases.iter().find(|(name, ..)| **name == *prefix)
    }

    fn owner(&self, name: &str, ports: Option<usize>) -> Owner {
        let imported = self.index.scope.imports.iter().find(|(member, _)| **member == *name);
        let is_common = COMMON_CONSTRUCTORS.contains(&name) || builtin(name, ports).is_some();
        imported.map(|&(_, module)| module).or((!is_common).then_some(self.index.scope.owner))
    }

    fn global(&self, owner: Owner, name: &str, ports: Option<usize>) -> Meaning {
        let constant = Meaning::Constant { owner, name: name.into() };
        let is_constant = ports.unwrap_or(0) == 0 && self.constants.contains(&constant);
        if is_constant { constant } else { Meaning::Agent { owner, name: name.into(), ports } }
    }

    fn mention(&mut self, source: usize, bytes: Bytes, meaning: Meaning, role: Role) {
        self.index.mentions.push(Mention { source, bytes, meaning, role });
    }

    /// `%f` is the newest `f` before it that has ports, or else the first after it.
    fn settle_ports(&mut self) {
        let (mut newest, mut seen) = (FxHashMap::default(), FxHashSet::default());
        for mention in self.index.mentions.iter().rev() {
            if let Meaning::Agent { owner, name, ports: Some(ports) } = &mention.meaning {
                let known = newest.entry((*owner, name.clone())).or_insert(*ports);
                *known = if *ports > 0 { *ports } else { *known };
            }
        }
        for mention in &mut self.index.mentions {
            if let Meaning::Agent { owner, name, ports } = &mut mention.meaning {
                match *ports {
                    None => *ports = newest.get(&(*owner, name.clone())).copied(),
                    Some(count @ 1..) if seen.insert((*owner, name.clone(), count)) => {
                        newest.insert((*owner, name.clone()), count);
                    }
                    Some(_) => {}
                }
            }
        }
    }
}

/// The offset of the agent that a rule is for: the left one, unless only the right one looks like a function.
fn leader(words: &[Word]) -> Option<u32> {
    let is_agent = |word: &&Word| matches!(word.shape, Shape::Agent(_)) || word.token.kind == Kind::Upper;
    let sides = words.iter().filter(|word| word.branch == 0 && word.is_outermost).filter(is_agent);
    sides
        .min_by_key(|word| (word.token.kind == Kind::Upper, word.shape == Shape::Bare))
        .map(|word| word.token.start)
}
