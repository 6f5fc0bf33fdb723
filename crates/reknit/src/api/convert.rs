//! From [`Term`]s to a net, and from an engine's net back to a [`Term`].

use reknit_core::{self as core, MAX_INT, MAX_PORTS, MAX_SYMBOLS, MIN_INT, Net, Span, Symbol, Symbols};
use reknit_front::Name;
use rustc_hash::FxHashMap;

use super::term::{Kind, Shape, Term};
use crate::interpreter::print::{Head, Tree};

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
    Builder { net: Net::default(), symbols, numbers: FxHashMap::default(), names: Vec::new() }
        .build(links)
        .inspect_err(|_| symbols.truncate(known))
}

struct Builder<'a> {
    net: Net,
    symbols: &'a mut Symbols,
    numbers: FxHashMap<&'a str, u32>,
    /// Each name with its count. Until the end, every name is a slot: its place in here.
    names: Vec<(&'a str, usize)>,
}

impl<'a> Builder<'a> {
    fn build(mut self, links: &'a [(Term, Term)]) -> Result<(Net, Vec<Name>), String> {
        for (left, right) in links {
            let link = (self.add(left)?, self.add(right)?);
            self.net.links.push(link);
        }
        self.finish()
    }

    fn add(&mut self, root: &'a Term) -> Result<core::Term, String> {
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

    fn add_root(&mut self, term: &'a Term, parts: &[core::Term]) -> Result<core::Term, String> {
        let symbol = match term.shape() {
            Shape::Int(value @ MIN_INT..=MAX_INT) => return Ok(core::Term::Int(value)),
            Shape::Int(value) => return Err(format!("{value} does not fit in 63 bits")),
            Shape::Name(name) => return Ok(self.occurrence(name)),
            Shape::List(_) => {
                let nil = self.net.add_node(Symbol::NIL, &[], None, Span::NONE);
                return Ok(self.add_list(parts, nil));
            }
            Shape::OpenList(items, _) => return Ok(self.add_list(&parts[..items.len()], parts[items.len()])),
            Shape::Agent(..) | Shape::Tuple(_) if parts.len() > MAX_PORTS => {
                return Err(format!("an agent has {} ports; the limit is {MAX_PORTS}", parts.len()));
            }
            Shape::Agent("", _) => return Err("an agent has no name".to_owned()),
            Shape::Agent(name, _) => self.symbols.named(name, parts.len()),
            Shape::Tuple(_) => self.symbols.tuple(parts.len()),
            Shape::Function(name) => {
                let mut known = self.symbols.with_name(name).iter().rev().copied();
                let function = known.find(|&symbol| self.symbols.arity(symbol) > 0);
                self.symbols.percent(function.ok_or(format!("`%{name}` names no agent that has ports"))?)
            }
        };
        let symbol = symbol.map_err(|_| format!("there are more than {MAX_SYMBOLS} symbols"))?;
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

    fn finish(mut self) -> Result<(Net, Vec<Name>), String> {
        let (mut free, mut meanings) = (Vec::new(), Vec::new());
        for (name, count) in self.names {
            meanings.push(match count {
                1 => {
                    free.push(Name { text: name.into(), span: Span::NONE });
                    core::Term::Slot(free.len() as u32 - 1)
                }
                2 => self.net.add_wire(name),
                _ => return Err(format!("the name `{name}` occurs {count} times; a wire has only two ends")),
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
}

/// A copy of the term at `root`.
pub fn read<T: Tree>(tree: &mut T, root: T::At) -> Term {
    let (mut tasks, mut done) = (vec![Task::Read(root)], Vec::new());
    while let Some(task) = tasks.pop() {
        match task {
            Task::Read(at) => {
                let (kind, arity) = match tree.head(at) {
                    Head::Int(value) => {
                        done.push(Term::int(value));
                        continue;
                    }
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
                tasks.push(Task::Finish(kind, done.len()));
                tasks.extend((0..arity).rev().map(|index| Task::Read(tree.child(at, index))));
            }
            Task::Tail(at, first) => match tree.head(at) {
                Head::Nil => tasks.push(Task::Finish(Kind::List, first)),
                Head::Cons => {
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
    done.swap_remove(0)
}
