//! Follows `use`, and has the front end resolve each statement.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use reknit_core::Span;
use reknit_front::{Global, Home, MAX_USE_DEPTH, Resolution, STANDARD_MODULES};
use reknit_syntax::ast::{self, Import, StatementKind};
use reknit_syntax::tokens::{Kind, Token};
use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::statements;
use super::words::{self, Word, Words};
use super::{Form, Index, Meaning, Mention, Role, Source};
use crate::files::{Files, identity};
use crate::text::{Bytes, Text};

struct Reader<'a> {
    files: &'a Files,
    index: Index,
    /// The number of each file that has been read, by the owner of its words. A module is its own.
    read: FxHashMap<(PathBuf, Option<usize>), usize>,
    /// The paths of the files being read, outermost first.
    open: Vec<PathBuf>,
    /// The source of the module being read, or 0.
    owner: usize,
    /// What the name of a module stands for, by the place where it is given.
    aliases: FxHashMap<Span, Meaning>,
    /// The names that a net has left in the interface, and no other has taken.
    held: FxHashSet<Box<str>>,
}

pub fn read(files: &Files, main: &Path) -> Index {
    let (sources, mentions, modules) = Default::default();
    let index = Index { sources, mentions, modules, resolution: Resolution::default() };
    let (read, open, aliases, held) = Default::default();
    let mut reader = Reader { files, index, read, open, owner: 0, aliases, held };
    reader.file(files.path(main), false, 0..0);
    reader.settle_ports();
    reader.index
}

fn bytes_of(span: Span) -> Bytes {
    span.start..span.end
}

impl Reader<'_> {
    fn file(&mut self, path: PathBuf, is_module: bool, via: Bytes) -> usize {
        let (file, source, outer) = (identity(&path), self.index.sources.len(), self.owner);
        let known = *self.read.entry((file.clone(), (!is_module).then_some(outer))).or_insert(source);
        if known != source {
            return known;
        }
        let text = self.files.read(&file).filter(|_| self.open.len() < MAX_USE_DEPTH);
        let text = text.unwrap_or_else(|| Rc::new(Text::new(String::new())));
        let standard =
            STANDARD_MODULES.into_iter().find(|module| file.file_stem() == Some(module.name.as_ref()));
        let standard = standard.filter(|_| self.files.is_standard(&file));
        if is_module {
            self.index.resolution.enter_module(&file, standard, source as u32);
            self.index.modules.push(source);
            self.owner = source;
        }
        self.index.sources.push(Source { file, text: Rc::clone(&text), via, statements: Vec::new() });
        self.open.push(path);
        for (statement, mut tokens, parsed) in statements(&text.string, source as u32) {
            // A primitive may be named by a keyword, as `bits.and` is.
            if standard.is_some() && matches!(statement.form, Form::Rule(_)) && tokens[0].kind != Kind::Upper
            {
                tokens[0].kind = Kind::Lower;
            }
            let words = match parsed {
                Some(parsed) => self.resolve(source, &text, &parsed),
                None if matches!(statement.form, Form::Use | Form::Contract) => Words::default(),
                None => words::guessed(&tokens, statement.form, &text.string, &self.index.resolution),
            };
            self.mention_words(source, &text, statement.form, &tokens, &words);
            self.index.sources[source].statements.push(statement);
        }
        self.open.pop();
        if is_module {
            self.index.resolution.leave_module();
            self.owner = outer;
        }
        source
    }

    fn resolve(&mut self, source: usize, text: &Text, parsed: &ast::Statement) -> Words {
        let global = |span: &Span, role| (span.start, Word::Global(None, role));
        let tree = self.index.resolution.statement(&text.string, parsed);
        match &parsed.kind {
            StatementKind::Use(path, name) => _ = self.used(source, Some(path), *name, false),
            StatementKind::Import(import) => self.import(source, text, import),
            StatementKind::FreeAll => self.held.clear(),
            StatementKind::Contract(contract) => {
                return contract.functions.iter().map(|function| global(function, Role::Used)).collect();
            }
            StatementKind::Const(constant) => {
                return [global(&constant.name, Role::Defines)].into_iter().collect();
            }
            _ => {}
        }
        words::resolved(&tree, &text.string, &self.index.resolution)
    }

    /// Reads the file or the standard module that a `use` names, and returns its source.
    fn used(&mut self, source: usize, path: Option<&str>, name: Span, is_module: bool) -> Option<usize> {
        let name = bytes_of(name);
        let path = match path {
            None => self.files.standard_module(self.index.sources[source].text.slice(&name))?,
            Some(path) => {
                let beside = self.open.last().and_then(|open| open.parent()).map(|folder| folder.join(path));
                (!is_module)
                    .then(|| PathBuf::from(path))
                    .into_iter()
                    .chain(beside)
                    .find(|path| path.is_file())?
            }
        };
        let via = if source == 0 { name.clone() } else { self.index.sources[source].via.clone() };
        let used = self.file(path, is_module, via);
        self.mention(source, name, Meaning::Source(used), Role::Used);
        Some(used)
    }

    fn import(&mut self, source: usize, text: &Text, import: &Import) {
        let Some(used) = self.used(source, import.path.as_deref(), import.module, true) else { return };
        let Ok(module) = self.index.modules.binary_search(&used) else { return };
        self.index.resolution.import(&text.string, import, module);
        self.aliases.insert(import.module, Meaning::Source(used));
        if let Some(alias) = import.alias {
            self.aliases.insert(alias, Meaning::Alias(source, alias.start));
            self.mention(source, bytes_of(alias), Meaning::Alias(source, alias.start), Role::Defines);
        }
        for &member in &import.members {
            let global = self.index.resolution.global(text.slice(&bytes_of(member)), None);
            let meaning = self.meaning(&Global { home: Home::Module(module), ..global }, None);
            self.mention(source, bytes_of(member), meaning, Role::Used);
        }
    }

    fn mention_words(&mut self, source: usize, text: &Text, form: Form, tokens: &[Token], words: &Words) {
        for token in tokens.iter().filter(|token| matches!(token.kind, Kind::Lower | Kind::Upper)) {
            let (mut bytes, word) = (token.start..token.end, text.slice(&(token.start..token.end)));
            let (meaning, role) = match words.get(&token.start) {
                None => continue,
                Some(&Word::Local { definition, is_port }) => {
                    let role = if definition == token.start { Role::Defines } else { Role::Used };
                    (Meaning::Local { source, definition, is_port }, role)
                }
                Some(Word::Interface) => {
                    let was_held =
                        (form == Form::Net || tokens[0].kind == Kind::Free) && self.held.remove(word);
                    let is_new = form == Form::Net && !was_held && self.held.insert(word.into());
                    (Meaning::Interface(word.into()), if is_new { Role::Defines } else { Role::Used })
                }
                Some(&Word::Global(ports, role)) => {
                    let global = self.index.resolution.global(word, ports);
                    bytes.start = bytes.end - global.member.len() as u32;
                    if let Some(alias) = global.alias.and_then(|alias| self.aliases.get(&alias)) {
                        self.mention(source, token.start..bytes.start - 1, alias.clone(), Role::Used);
                    }
                    (self.meaning(&global, ports), role)
                }
            };
            self.mention(source, bytes, meaning, role);
        }
    }

    fn meaning(&self, global: &Global, ports: Option<usize>) -> Meaning {
        let (name, owner) = (
            global.member.into(),
            match global.home {
                Home::Common => None,
                Home::Program => Some(0),
                Home::Module(module) => Some(self.index.modules[module]),
            },
        );
        if global.is_constant {
            Meaning::Constant { owner, name }
        } else {
            Meaning::Agent { owner, name, ports }
        }
    }

    fn mention(&mut self, source: usize, bytes: Bytes, meaning: Meaning, role: Role) {
        self.index.mentions.push(Mention { source, bytes, meaning, role });
    }

    /// A word that is written without its ports goes with the newest agent of its name, or else with the first to come.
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
