//! From [`Term`]s to a net, and from an engine's net back to a [`Term`].

use reknit_core::{
    self as core, MAX_INT, MAX_PORTS, MAX_SYMBOLS, MIN_INT, Net, Sharing, Span, Symbol, Symbols,
    TooManySymbols,
};
use reknit_front::Name;
use rustc_hash::FxHashMap;

use super::term::{Kind, Shape, Term};
use crate::interpreter::print::{Head, Tree};

/// The most subterms in one net: about as many as the largest text can hold.
pub const MAX_PARTS: u64 = 1 << 28;

/// Where the symbols of a term come from.
pub enum Table<'a> {
    Growing(&'a mut Symbols),
    Fixed(&'a Symbols),
}

/// Why a term makes no net.
pub enum Refusal {
    Invalid(String),
    /// The table is fixed or full, and lacks one of its symbols.
    NewSymbol,
}

impl Refusal {
    pub fn message(self) -> String {
        match self {
            Refusal::Invalid(message) => message,
            Refusal::NewSymbol => format!("there are more than {MAX_SYMBOLS} symbols"),
        }
    }
}

impl Table<'_> {
    fn symbols(&self) -> &Symbols {
        match self {
            Table::Growing(symbols) => symbols,
            Table::Fixed(symbols) => symbols,
        }
    }

    fn get(
        &mut self,
        find: impl FnOnce(&Symbols) -> Option<Symbol>,
        add: impl FnOnce(&mut Symbols) -> Result<Symbol, TooManySymbols>,
    ) -> Result<Symbol, Refusal> {
        let symbol =
            if let Table::Growing(symbols) = self { add(symbols).ok() } else { find(self.symbols()) };
        symbol.ok_or(Refusal::NewSymbol)
    }
}

/// Whether the terms have at most this many parts. Clones share their memory, so a small value can
/// stand for a net that no machine holds.
pub fn fits(links: &[(Term, Term)], mut room: u64) -> bool {
    let mut pending: Vec<&Term> = links.iter().flat_map(|(left, right)| [left, right]).collect();
    while let Some(term) = pending.pop() {
        let Some(left) = room.checked_sub(term.parts().len() as u64) else { return false };
        room = left;
        pending.extend(term.parts().iter().filter(|part| !part.parts().is_empty()));
    }
    true
}

/// The net of these equations and its free names, or what is wrong with it. A refused net leaves the
/// symbols as they were.
pub fn to_net(links: &[(Term, Term)], symbols: &mut Symbols) -> Result<(Net, Vec<Name>), String> {
    let known = symbols.count();
    Builder::new(Table::Growing(symbols))
        .build(links)
        .map_err(Refusal::message)
        .inspect_err(|_| symbols.truncate(known))
}

/// A net that gives a term without names to its only slot.
pub fn closed_net(term: &Term, symbols: Table) -> Result<Net, Refusal> {
    let mut builder = Builder::new(symbols);
    let root = builder.add(term)?;
    if let Some((name, _)) = builder.names.first() {
        return Err(Refusal::Invalid(format!("it has the name `{name}`, but must be closed")));
    }
    builder.net.links.push((core::Term::Slot(0), root));
    Ok(builder.net)
}

struct Builder<'a, 'b> {
    net: Net,
    symbols: Table<'b>,
    numbers: FxHashMap<&'a str, u32>,
    /// Each name with its count. Until the end, every name is a slot: its place in here.
    names: Vec<(&'a str, usize)>,
}

impl<'a, 'b> Builder<'a, 'b> {
    fn new(symbols: Table<'b>) -> Self {
        Builder { net: Net::default(), symbols, numbers: FxHashMap::default(), names: Vec::new() }
    }

    fn build(mut self, links: &'a [(Term, Term)]) -> Result<(Net, Vec<Name>), Refusal> {
        for (left, right) in links {
            let link = (self.add(left)?, self.add(right)?);
            self.net.links.push(link);
        }
        self.finish()
    }

    fn add(&mut self, root: &'a Term) -> Result<core::Term, Refusal> {
        let (mut path, mut built) = (vec![(root, root.parts().iter())], Vec::new());
        while let Some((term, parts)) = path.last_mut() {
            if let Some(part) = parts.next() {
                path.push((part, part.parts().iter()));
                continue;
            }
            let first = built.len() - term.parts().len();
            let whole = self.add_root(term, &built[first..])?;
            built.truncate(first);
            built.push(whole);
            path.pop();
        }
        Ok(built[0])
    }

    fn add_root(&mut self, term: &'a Term, parts: &[core::Term]) -> Result<core::Term, Refusal> {
        let symbol = match term.shape() {
            Shape::Int(value @ MIN_INT..=MAX_INT) => return Ok(core::Term::Int(value)),
            Shape::Int(value) => return Err(Refusal::Invalid(format!("{value} does not fit in 63 bits"))),
            Shape::Float(value) => return Ok(core::Term::Float(core::Float::new(value))),
            Shape::Array(_) => return Ok(self.net.add_node(Symbol::ARRAY, parts, None, Span::NONE)),
            Shape::Name(name) => return Ok(self.occurrence(name)),
            Shape::List(_) => {
                let nil = self.net.add_node(Symbol::NIL, &[], None, Span::NONE);
                return Ok(self.add_list(parts, nil));
            }
            Shape::OpenList(items, _) => return Ok(self.add_list(&parts[..items.len()], parts[items.len()])),
            Shape::Agent(..) | Shape::Tuple(_) if parts.len() > MAX_PORTS => {
                return Err(Refusal::Invalid(format!(
                    "an agent has {} ports; the limit is {MAX_PORTS}",
                    parts.len()
                )));
            }
            Shape::Agent("", _) => return Err(Refusal::Invalid("an agent has no name".to_owned())),
            Shape::Agent(name, _) => self
                .symbols
                .get(|known| known.find(name, parts.len()), |known| known.named(name, parts.len()))?,
            Shape::Tuple(_) => {
                self.symbols.get(|known| known.find_tuple(parts.len()), |known| known.tuple(parts.len()))?
            }
            Shape::Function(name) => {
                let known = self.symbols.symbols();
                let function = known.with_name(name).iter().copied().rfind(|&symbol| known.arity(symbol) > 0);
                let function = function
                    .ok_or_else(|| Refusal::Invalid(format!("`%{name}` names no agent that has ports")))?;
                self.symbols.get(|known| known.find_percent(function), |known| known.percent(function))?
            }
        };
        Ok(self.net.add_node(symbol, parts, None, Span::NONE))
    }

    fn add_list(&mut self, items: &[core::Term], tail: core::Term) -> core::Term {
        items
            .iter()
            .rfold(tail, |rest, &item| self.net.add_node(Symbol::CONS, &[item, rest], None, Span::NONE))
    }

    fn occurrence(&mut self, name: &'a str) -> core::Term {
        let number = *self.numbers.entry(name).or_insert_with(|| {
            self.names.push((name, 0));
            self.names.len() as u32 - 1
        });
        self.names[number as usize].1 += 1;
        core::Term::Slot(number)
    }

    fn finish(mut self) -> Result<(Net, Vec<Name>), Refusal> {
        let (mut free, mut meanings) = (Vec::new(), Vec::new());
        for (name, count) in self.names {
            meanings.push(match count {
                1 => {
                    free.push(Name { text: name.into(), span: Span::NONE });
                    core::Term::Slot(free.len() as u32 - 1)
                }
                2 => self.net.add_wire(name),
                _ => {
                    return Err(Refusal::Invalid(format!(
                        "the name `{name}` occurs {count} times; a wire has only two ends"
                    )));
                }
            });
        }
        for term in self.net.terms_mut() {
            if let core::Term::Slot(number) = *term {
                *term = meanings[number as usize];
            }
        }
        Ok((self.net, free))
    }
}

enum Task<At> {
    Read(At),
    /// The rest of a list whose elements start at this index of the terms read.
    Tail(At, usize),
    /// A term whose parts start at this index.
    Finish(Kind, usize),
    /// The term just read is this shared one.
    Remember(u64),
}

/// A copy of the term at `root`, which shares what the engine shares. But a list or an array has all its elements
/// for itself, so the copy may be far larger. None once `allows` refuses the number of ports that were read.
pub fn read<T: Tree>(tree: &mut T, root: T::At, allows: impl Fn(u64) -> bool) -> Option<Term> {
    let (mut tasks, mut done) = (vec![Task::Read(root)], Vec::<Term>::new());
    let (mut shared, mut ports) = (FxHashMap::<u64, Term>::default(), 0);
    while let Some(task) = tasks.pop() {
        allows(ports).then_some(())?;
        match task {
            Task::Remember(id) => _ = shared.insert(id, done[done.len() - 1].clone()),
            Task::Read(at) => {
                if let Sharing::Shared(id) = tree.sharing_at(at) {
                    if let Some(term) = shared.get(&id) {
                        done.push(term.clone());
                        continue;
                    }
                    tasks.push(Task::Remember(id));
                }
                let (kind, arity) = match tree.head(at) {
                    Head::Int(value) => {
                        done.push(Term::int(value));
                        continue;
                    }
                    Head::Float(value) => {
                        done.push(Term::float(value.get()));
                        continue;
                    }
                    Head::Array(length) => (Kind::Array, length),
                    Head::Nil | Head::Cons => {
                        tasks.push(Task::Tail(at, done.len()));
                        continue;
                    }
                    Head::Open(name) => (Kind::Name(name.into()), 0),
                    Head::Function(name) => (Kind::Function(name.into()), 0),
                    Head::Agent(name, arity) => (Kind::Agent(name.into()), arity),
                    Head::Bare(name) => (Kind::Agent(name.into()), 0),
                    Head::Tuple(width) => (Kind::Tuple, width),
                };
                ports += arity as u64;
                tasks.push(Task::Finish(kind, done.len()));
                tasks.extend((0..arity).rev().map(|index| Task::Read(tree.child(at, index))));
            }
            Task::Tail(at, first) => match tree.head(at) {
                Head::Nil => tasks.push(Task::Finish(Kind::List, first)),
                Head::Cons => {
                    ports += 2;
                    tasks.extend([Task::Tail(tree.child(at, 1), first), Task::Read(tree.child(at, 0))])
                }
                _ => tasks.extend([Task::Finish(Kind::OpenList, first), Task::Read(at)]),
            },
            Task::Finish(kind, first) => {
                let parts = done.drain(first..).collect();
                done.push(Term::node(kind, parts));
            }
        }
    }
    done.pop()
}
