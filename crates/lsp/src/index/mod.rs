//! What each word of a program stands for. An unfinished statement does not keep the others from being resolved.

mod reader;
mod statements;
mod words;

use std::path::{Path, PathBuf};
use std::rc::Rc;

use reknit_front::Resolution;
use rustc_hash::FxHashMap;
pub use statements::{Form, Statement};

use crate::files::Files;
use crate::text::{Bytes, Text};

/// A file of the program.
pub struct Source {
    pub file: PathBuf,
    pub text: Rc<Text>,
    /// The name in the main file's `use` that leads here.
    pub via: Bytes,
    pub statements: Vec<Statement>,
}

/// Whose a name is: the number of a module's source, or 0 for the program's own. None if it is common to all.
pub type Owner = Option<usize>;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Meaning {
    /// The ports are unknown only for a word that is nowhere written with them.
    Agent {
        owner: Owner,
        name: Box<str>,
        ports: Option<usize>,
    },
    Constant {
        owner: Owner,
        name: Box<str>,
    },
    /// A port of a rule, a wire or a binding, by the place of its definition.
    Local {
        source: usize,
        definition: u32,
        is_port: bool,
    },
    /// A name that outlives its net.
    Interface(Box<str>),
    /// The word after `as`, by its place.
    Alias(usize, u32),
    Source(usize),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// It gets its meaning here. An agent does so in each rule that it leads.
    Defines,
    /// An agent in a pattern.
    Matched,
    Used,
}

#[derive(Clone, Debug)]
pub struct Mention {
    pub source: usize,
    pub bytes: Bytes,
    pub meaning: Meaning,
    pub role: Role,
}

pub struct Index {
    /// The main file is the first.
    pub sources: Vec<Source>,
    /// In the order in which they are read.
    pub mentions: Vec<Mention>,
    /// The source of each module, by its number.
    modules: Vec<usize>,
    /// As it is at the end of the main file.
    resolution: Resolution,
}

impl Index {
    pub fn new(files: &Files, main: &Path) -> Index {
        reader::read(files, main)
    }

    /// The words that name an agent or a constant in the main file.
    pub fn spellings(&self, owner: Owner, name: &str) -> Vec<String> {
        match owner.and_then(|source| self.modules.binary_search(&source).ok()) {
            Some(module) => self.resolution.spellings(module, name),
            None => vec![name.to_owned()],
        }
    }

    pub fn main(&self) -> &Source {
        &self.sources[0]
    }

    pub fn in_main(&self) -> impl Iterator<Item = &Mention> {
        self.mentions.iter().filter(|mention| mention.source == 0)
    }

    /// The word of the main file that the cursor is in or just after.
    pub fn at(&self, offset: u32) -> Option<&Mention> {
        self.in_main().filter(|mention| mention.bytes.start <= offset && offset <= mention.bytes.end).last()
    }

    pub fn word(&self, mention: &Mention) -> &str {
        self.sources[mention.source].text.slice(&mention.bytes)
    }

    pub fn mentions_of<'a>(&'a self, meaning: &'a Meaning) -> impl Iterator<Item = &'a Mention> {
        self.mentions.iter().filter(move |mention| mention.meaning == *meaning)
    }

    /// A function has its rules. A constructor has the first pattern that matches it, or else its first mention.
    pub fn definitions<'a>(&'a self, of: &'a Mention) -> Vec<&'a Mention> {
        let with_role = |role| self.mentions_of(&of.meaning).filter(move |mention| mention.role == role);
        let mut found: Vec<&Mention> = with_role(Role::Defines).collect();
        if let Meaning::Interface(_) = of.meaning {
            let is_before =
                |mention: &&&Mention| mention.source != of.source || mention.bytes.start <= of.bytes.start;
            found = found.iter().rfind(is_before).copied().into_iter().collect();
        }
        if found.is_empty() && !of.meaning.is_builtin() {
            found.extend(with_role(Role::Matched).chain(with_role(Role::Used)).next());
        }
        found
    }

    /// For each agent and constant, the mention that says most of it.
    pub fn globals(&self) -> FxHashMap<&Meaning, &Mention> {
        let mut best: FxHashMap<&Meaning, &Mention> = FxHashMap::default();
        for mention in self.mentions.iter().filter(|mention| mention.meaning.is_global()) {
            let known = best.entry(&mention.meaning).or_insert(mention);
            *known = if mention.role < known.role { mention } else { known };
        }
        best
    }

    /// The statement that holds an offset, or ends just before it.
    pub fn statement(&self, source: usize, offset: u32) -> Option<&Statement> {
        let statements = &self.sources[source].statements;
        let started = statements.partition_point(|statement| statement.bytes.start <= offset);
        statements[..started].last().filter(|statement| offset <= statement.bytes.end)
    }

    /// How a function or a constant is first written, under any signature, and the comment above that.
    pub fn heading(&self, definition: &Mention) -> Option<(String, String)> {
        let (text, statement) = (
            &self.sources[definition.source].text,
            self.statement(definition.source, definition.bytes.start)?,
        );
        let declared = self
            .mentions_of(&definition.meaning)
            .filter(|other| other.source == definition.source)
            .find_map(|other| {
                let around = self.statement(other.source, other.bytes.start)?;
                (around.form == Form::Declaration && around.bytes.start == other.bytes.start)
                    .then_some(around)
            });
        let is_above = |declared: &&Statement| {
            text.string
                .get(declared.bytes.end as usize..statement.bytes.start as usize)
                .is_some_and(|gap| gap.trim().is_empty())
        };
        let top = declared.filter(is_above).unwrap_or(statement);
        let above = text.slice(&(0..top.bytes.start)).trim_end_matches([' ', '\t']).lines().rev();
        let mut comment: Vec<&str> = above
            .map_while(|line| Some(line.trim_start().strip_prefix("//")?.trim_start_matches('/').trim()))
            .collect();
        comment.reverse();
        let titles: Vec<String> =
            declared.into_iter().chain([statement]).map(|shown| shown.title(text)).collect();
        Some((titles.join("\n"), comment.join("\n")))
    }
}

impl Meaning {
    /// An agent or a constant.
    pub fn is_global(&self) -> bool {
        matches!(self, Meaning::Agent { .. } | Meaning::Constant { .. })
    }

    pub fn is_builtin(&self) -> bool {
        matches!(self, Meaning::Agent { owner: None, name, ports } if builtin(name, *ports).is_some())
    }
}

/// The name, the ports and the effect of each built-in agent.
pub const BUILTINS: [(&str, usize, &str); 11] = [
    ("Eraser", 0, "`Eraser ~ t` drops `t`."),
    ("Dup", 2, "`Dup(a, b) ~ t` puts a copy of `t` on `a` and on `b`."),
    ("Add", 2, "`r << Add(a, b)` puts `a + b` on `r`, once both have arrived."),
    ("Sub", 2, "`r << Sub(a, b)` puts `a - b` on `r`, once both have arrived."),
    ("Mul", 2, "`r << Mul(a, b)` puts `a * b` on `r`, once both have arrived."),
    ("Div", 2, "`r << Div(a, b)` puts `a / b` on `r`, once both have arrived."),
    ("Mod", 2, "`r << Mod(a, b)` puts `a % b` on `r`, once both have arrived."),
    ("Append", 2, "`r << Append(xs, ys)` puts `xs` followed by `ys` on `r`."),
    ("Zip", 2, "`r << Zip(xs, ys)` lists the pairs `(x, y)`, as far as the shorter list goes."),
    ("Map", 2, "`r << Map(f, xs)` applies a copy of `f` to each element."),
    ("Merger", 1, "`r << Merger(xs, ys)` lists the elements of both, in the order of their arrival."),
];

/// The effect of a built-in agent.
pub fn builtin(name: &str, ports: Option<usize>) -> Option<&'static str> {
    let found =
        BUILTINS.iter().find(|&&(known, has, _)| known == name && ports.is_none_or(|ports| ports == has));
    found.map(|&(.., effect)| effect)
}

#[cfg(test)]
mod tests {
    use reknit_core::{SymbolKind, Symbols};

    #[test]
    fn every_built_in_agent_is_described() {
        let symbols = Symbols::default();
        let named: Vec<_> =
            symbols.iter().filter(|&symbol| symbols.kind(symbol) == SymbolKind::Named).collect();
        assert_eq!(named.len(), super::BUILTINS.len());
        for symbol in named {
            assert!(super::builtin(symbols.name(symbol), Some(symbols.arity(symbol))).is_some());
        }
    }
}
