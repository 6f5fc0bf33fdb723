//! What a function has and knows at one point of one path.

use std::collections::BTreeMap;

use reknit_core::{Symbol, Symbols};
use rustc_hash::FxHashMap;

use crate::{Access, Function, Kind, Library, Target, Val, Var};

pub(super) type Checked<T = ()> = Result<T, String>;

pub(super) fn demand(holds: bool, flaw: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(flaw()) }
}

/// What is known of a variable.
#[derive(Clone, Debug, Default)]
pub(super) struct Entry {
    /// How many times the function owns it.
    pub owners: u32,
    /// What a test has found it to be.
    pub symbol: Option<Symbol>,
    /// Whether it has no cell, so that owning it means nothing.
    pub is_leaf: bool,
    /// Whether it is a leaf or frozen.
    pub is_closed: bool,
    /// Whether it has been found to have a cell that is the function's alone.
    pub is_thawed: bool,
    /// It lives for as long as the function owns one of these. None if a caller keeps it alive.
    pub lenders: Option<Vec<Var>>,
}

/// A cell that no word points to.
#[derive(Clone, Debug)]
pub(super) struct Spare {
    pub words: u32,
    /// The agent that it was taken from.
    pub former: Option<Var>,
}

/// A port that is the function's to deal with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Duty {
    /// It holds a word, which must be taken.
    Take,
    /// It must be filled.
    Fill,
    /// It is a word of the function's own frame, which a call must fill before the frame goes.
    Lend,
}

/// The place of an element, which is only good while its array is the function's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Element {
    pub access: Access,
    pub array: Val,
    /// Whether it has been found not to be 0.
    pub is_tested: bool,
}

/// An address and an offset.
pub(super) type Address = (Var, u32);

#[derive(Clone)]
pub(super) struct Ledger<'a> {
    pub function: &'a Function,
    pub library: &'a Library,
    pub symbols: &'a Symbols,
    pub entries: FxHashMap<Var, Entry>,
    pub spare: BTreeMap<Var, Spare>,
    pub duties: BTreeMap<Address, Duty>,
    /// The bits that a port without a word still has, on which a `keep` relies.
    pub contents: FxHashMap<Address, Val>,
    /// For a place, its cell; for a cell, the word that was built in it; for a word, where it was stored.
    pub above: FxHashMap<Var, Var>,
    pub elements: FxHashMap<Var, Element>,
    /// The results that are the ports of a bare one, if the test of that finds it so.
    pub bare: Vec<(Var, Vec<Var>)>,
    /// What each selection of this block stands for.
    pub selected: FxHashMap<Var, Val>,
}

impl Entry {
    pub fn owned(owners: u32) -> Entry {
        Entry { owners, lenders: Some(Vec::new()), ..Entry::default() }
    }

    pub fn lent(lenders: Option<Vec<Var>>) -> Entry {
        Entry { is_closed: true, lenders, ..Entry::default() }
    }

    pub fn leaf(symbol: Option<Symbol>) -> Entry {
        Entry { symbol, is_leaf: true, ..Entry::lent(None) }
    }

    /// None if the two are owned differently.
    fn merge(self, other: &Entry) -> Option<Entry> {
        let lenders = match (self.lenders, &other.lenders) {
            (Some(own), Some(others)) => {
                Some(own.into_iter().filter(|lender| others.contains(lender)).collect())
            }
            (own, others) => own.or(others.clone()),
        };
        (self.owners == other.owners || self.is_leaf || other.is_leaf).then(|| Entry {
            owners: self.owners.max(other.owners),
            symbol: self.symbol.filter(|_| self.symbol == other.symbol),
            is_leaf: self.is_leaf && other.is_leaf,
            is_closed: self.is_closed && other.is_closed,
            is_thawed: self.is_thawed && other.is_thawed,
            lenders,
        })
    }
}

impl<'a> Ledger<'a> {
    pub fn on_entry(
        function: &'a Function,
        library: &'a Library,
        symbols: &'a Symbols,
    ) -> Checked<Ledger<'a>> {
        let (entries, spare, duties, contents, above, elements, bare, selected) = Default::default();
        let mut ledger = Ledger {
            function,
            library,
            symbols,
            entries,
            spare,
            duties,
            contents,
            above,
            elements,
            bare,
            selected,
        };
        let (params, target) = (&function.blocks[0].params, library.target(function.callee));
        let kinds: Vec<Kind> = params.iter().map(|&param| function.kind(Val::Var(param))).collect();
        demand(kinds == target.params(), || "the parameters are not the shape's".into())?;
        demand(function.results == target.results(), || "the results are not the shape's".into())?;
        params.iter().for_each(|&param| ledger.receive(param));
        if let Target::Entry(symbol) = **target {
            ledger.learn(params[1], symbol, true);
        }
        ledger.contents.extend(function.carrier.map(|place| ((params[place], 0), Val::Var(params[0]))));
        Ok(ledger)
    }

    /// Defines a variable as all that its kind says.
    pub fn receive(&mut self, var: Var) {
        let kind = self.function.kind(Val::Var(var));
        let entry = match kind {
            Kind::Int => Entry::leaf(Some(Symbol::INT)),
            Kind::Lent => Entry::lent(None),
            _ => Entry::owned((kind == Kind::Owned).into()),
        };
        match kind {
            Kind::Place => _ = self.duties.insert((var, 0), Duty::Fill),
            Kind::Cell(words) => _ = self.spare.insert(var, Spare { words, former: None }),
            _ => {}
        }
        self.entries.insert(var, entry);
    }

    /// Notes what a test has found.
    pub fn learn(&mut self, var: Var, symbol: Symbol, is_thawed: bool) {
        let is_leaf = self.symbols.arity(symbol) == 0 && ![Symbol::FLOAT, Symbol::ARRAY].contains(&symbol);
        self.entries.entry(var).and_modify(|entry| match is_leaf {
            true => *entry = Entry::leaf(Some(symbol)),
            false => (entry.symbol, entry.is_thawed) = (Some(symbol), is_thawed),
        });
    }

    pub fn resolve(&self, val: Val) -> Val {
        val.var().and_then(|var| self.selected.get(&var)).copied().unwrap_or(val)
    }

    pub fn defined(&self, var: Var) -> Checked<&Entry> {
        self.entries.get(&var).ok_or_else(|| format!("v{} is not defined", var.0))
    }

    /// What is known of a word that is still alive.
    pub fn word(&self, val: Val) -> Checked<Entry> {
        let var = match self.resolve(val) {
            Val::Var(var) => var,
            Val::Int(_) => return Ok(Entry::leaf(Some(Symbol::INT))),
            Val::Leaf(symbol) if self.symbols.arity(symbol) == 0 => return Ok(Entry::leaf(Some(symbol))),
            Val::Leaf(_) | Val::Bare(_) => return Err("an agent with ports has no cell".into()),
            Val::Float(_) => return Err("a float is used as a word".into()),
        };
        let (entry, kind) = (self.defined(var)?, self.function.kind(Val::Var(var)));
        demand(kind != Kind::Float, || format!("the float v{} is used as a word", var.0))?;
        demand(!kind.is_address(), || format!("the address v{} is used as a word", var.0))?;
        demand(self.bare.iter().all(|bare| bare.0 != var), || format!("v{} may be bare", var.0))?;
        // A leaf lends only itself.
        let is_held =
            |lender: &Var| self.entries.get(lender).is_some_and(|held| held.owners > 0 || held.is_leaf);
        let is_alive = entry.owners > 0 || entry.lenders.as_ref().is_none_or(|all| all.iter().any(is_held));
        demand(is_alive, || match kind {
            Kind::Lent => format!("the lent v{} outlives its hold", var.0),
            _ => format!("v{} is used after it was given away", var.0),
        })?;
        Ok(entry.clone())
    }

    /// The same for one that must be a leaf or frozen. Its lenders then include itself.
    pub fn closed(&self, val: Val) -> Checked<Entry> {
        let mut entry = self.word(val)?;
        demand(entry.is_closed, || format!("{val:?} is lent or counted, but may not be frozen"))?;
        entry.lenders.iter_mut().for_each(|lenders| lenders.extend(self.resolve(val).var()));
        Ok(entry)
    }

    /// A word may be stored while its ports are still to be filled, but nothing may look into it.
    pub fn whole(&self, val: Val) -> Checked {
        let Some(word) = self.resolve(val).var().filter(|_| !self.function.kind(val).is_address()) else {
            return Ok(());
        };
        let is_inside = |address: Var| {
            let way_up = std::iter::successors(Some(address), |var| self.above.get(var).copied());
            way_up.take(self.above.len() + 1).any(|var| var == word)
        };
        let has_hole = self.duties.iter().any(|(port, &duty)| duty == Duty::Fill && is_inside(port.0));
        demand(!has_hole, || format!("v{} is used before its ports are filled", word.0))
    }

    /// How an element may be used, if the address is the place of one.
    pub fn element(&self, val: Val) -> Checked<Option<Access>> {
        let Some(element) = self.elements.get(&self.address(val)?) else { return Ok(None) };
        demand(element.is_tested, || format!("the place {val:?} may be 0"))?;
        self.word(element.array).map(|_| Some(element.access))
    }

    pub fn integer(&self, val: Val) -> Checked {
        demand(self.word(val)?.symbol == Some(Symbol::INT), || format!("{val:?} may not be an integer"))
    }

    pub fn float(&self, val: Val) -> Checked {
        val.var().map_or(Ok(()), |var| self.defined(var).map(drop))?;
        demand(self.function.kind(val) == Kind::Float, || format!("{val:?} is no float"))
    }

    /// Takes one ownership of a word off the ledger.
    pub fn spend(&mut self, val: Val) -> Checked {
        let entry = self.word(val)?;
        let Some(var) = self.resolve(val).var().filter(|_| !entry.is_leaf) else { return Ok(()) };
        demand(entry.owners > 0, || format!("v{} is given away, but only borrowed", var.0))?;
        self.entries.insert(var, Entry { owners: entry.owners - 1, ..entry });
        Ok(())
    }

    pub fn address(&self, val: Val) -> Checked<Var> {
        let var = self.resolve(val).var().filter(|_| self.function.kind(val).is_address());
        var.ok_or_else(|| format!("{val:?} is no address")).and_then(|var| self.defined(var).map(|_| var))
    }

    /// Takes a duty off the ledger, and gives the bits that the port has.
    pub fn discharge(&mut self, val: Val, offset: u32, duty: Duty) -> Checked<Option<Val>> {
        let var = self.address(val)?;
        let verb = if duty == Duty::Fill { "fill" } else { "take from" };
        let is_due = self.duties.remove(&(var, offset)) == Some(duty);
        demand(is_due, || format!("v{}[{offset}] is not the function's to {verb}", var.0))?;
        Ok(self.contents.remove(&(var, offset)))
    }

    /// Takes an empty cell of this size off the ledger.
    pub fn spend_cell(&mut self, val: Val, words: u32) -> Checked<(Var, Spare)> {
        let var = self.address(val)?;
        let cell = self.spare.remove(&var).filter(|cell| cell.words == words);
        let cell = cell.ok_or_else(|| format!("v{} is no spare cell of {words} words", var.0))?;
        let is_empty = self.duties.range((var, 0)..=(var, u32::MAX)).next().is_none();
        demand(is_empty, || format!("a word is lost in the cell v{}", var.0))?;
        Ok((var, cell))
    }

    /// The same for one that is freed or passed on, so that nothing may be written to it.
    pub fn give_up_cell(&mut self, val: Val, words: u32) -> Checked {
        let (var, _) = self.spend_cell(val, words)?;
        (0..words).for_each(|port| _ = self.contents.remove(&(var, port)));
        Ok(())
    }

    /// Whether two operands are known to have the same bits.
    pub fn is_same(&self, a: Val, b: Val) -> bool {
        let known = |val: Val| match self.resolve(val).var().and_then(|var| self.entries.get(&var)) {
            Some(&Entry { symbol: Some(symbol), is_leaf: true, .. }) if !symbol.is_number() => {
                Val::Leaf(symbol)
            }
            _ => self.resolve(val),
        };
        known(a) == known(b)
    }

    /// Nothing may be left when the function ends.
    pub fn close(&self) -> Checked {
        if let Some(var) = self.entries.iter().filter(|(_, entry)| entry.owners > 0).map(|(var, _)| var).min()
        {
            return Err(format!("v{} is lost", var.0));
        } else if let Some(var) = self.spare.keys().next() {
            return Err(format!("the cell v{} is lost", var.0));
        }
        demand(self.bare.is_empty(), || "a result is not tested".into())?;
        self.duties.first_key_value().map_or(Ok(()), |(&(Var(index), offset), duty)| {
            Err(format!(
                "v{index}[{offset}] is {}",
                if *duty == Duty::Take { "lost" } else { "never filled" }
            ))
        })
    }

    /// What holds on both paths.
    pub fn merge(mut self, mut other: Ledger<'a>) -> Checked<Ledger<'a>> {
        let unequal = |var: Var| format!("v{} is owned on one path, and not on another", var.0);
        for (var, entry) in std::mem::take(&mut self.entries) {
            match other.entries.remove(&var) {
                Some(like) => _ = self.entries.insert(var, entry.merge(&like).ok_or_else(|| unequal(var))?),
                None => demand(entry.owners == 0, || unequal(var))?,
            }
        }
        other.entries.iter().try_for_each(|(&var, entry)| demand(entry.owners == 0, || unequal(var)))?;
        demand(self.spare.keys().eq(other.spare.keys()), || "the paths have different cells".into())?;
        demand(self.duties == other.duties && self.bare == other.bare, || {
            "the paths have different ports to fill".into()
        })?;
        self.contents.retain(|port, content| other.contents.get(port) == Some(content));
        self.elements.retain(|place, element| other.elements.get(place) == Some(element));
        self.above.extend(other.above);
        Ok(self)
    }
}
