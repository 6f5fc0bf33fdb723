//! The statements that print and free names.

use std::cmp::Reverse;
use std::io::{self, Write};

use reknit_core::{Port, Span, Stop, View, count_nodes};
use reknit_front::{Diagnostic, Name};

use super::names::NameId;
use super::print::Printer;
use super::view::NetView;
use super::{Event, Interpreter};

impl Interpreter {
    /// The term of a live name.
    pub(crate) fn view_name(&mut self, name: &str) -> Option<NetView<'_>> {
        Some(self.view(self.names.find(name)?))
    }

    pub(super) fn view(&mut self, owner: NameId) -> NetView<'_> {
        NetView { engine: &*self.engine, symbols: &self.book.symbols, names: &mut self.names, owner }
    }

    fn open_wire_of(&self, id: NameId) -> Option<u64> {
        match self.engine.view(self.names.entry(id).port) {
            View::Open(wire) => Some(wire),
            _ => None,
        }
    }

    /// Whether the name stands for a port of some other term, and has no term of its own.
    fn is_empty(&mut self, id: NameId) -> bool {
        if let View::Agent(symbol) = self.engine.view(self.names.entry(id).port) {
            return self.book.symbols.helper(symbol).is_some();
        }
        self.open_wire_of(id).is_some_and(|wire| {
            self.view(id).name_on(wire).is_none_or(|other| !self.names.points_at(id, other))
        })
    }

    /// Writes what a name holds. `event` becomes `Cut`, `Full` or `Interrupted` if that is not all of it.
    fn write_term(&mut self, id: NameId, out: &mut dyn Write, event: &mut Event) -> io::Result<()> {
        if self.is_empty(id) {
            return out.write_all(b"<EMPTY>");
        }
        let mut printer = Printer::new(self.names.entry(id).port, self.max_elements);
        let (mut text, spare) = (String::new(), self.spare_bytes());
        while !self.is_interrupted() && printer.fill(&mut self.view(id), &mut text) {
            out.write_all(text.as_bytes())?;
            if printer.bytes() as u64 > spare {
                let name = self.names.entry(id);
                *event = Event::Full(self.no_room(name.span, &format!("printing `{}`", name.text)));
                return Ok(());
            }
        }
        if self.is_interrupted() {
            *event = Event::Interrupted;
        } else if printer.has_cut && matches!(event, Event::Done) {
            *event = Event::Cut;
        }
        Ok(())
    }

    pub(super) fn print(&mut self, names: &[Name], out: &mut dyn Write) -> io::Result<Event> {
        let mut event = Event::Done;
        for (index, name) in names.iter().enumerate() {
            out.write_all(if index == 0 { b"" } else { b" " })?;
            match self.names.find(&name.text) {
                Some(id) => self.write_term(id, out, &mut event)?,
                None => out.write_all(b"<NON-DEFINED>")?,
            }
        }
        writeln!(out).map(|()| event)
    }

    pub(super) fn print_interface(&mut self, out: &mut dyn Write) -> io::Result<Event> {
        let mut ids = self.names.ids();
        if ids.is_empty() {
            return writeln!(out, "<NO-INTERFACE>").map(|()| Event::Done);
        }
        ids.sort_by_cached_key(|&id| (inpla_rank(&self.names.entry(id).text), Reverse(id)));
        for &id in &ids {
            write!(out, "{} ", self.names.entry(id).text)?;
        }
        write!(out, "\n\nConnections:\n")?;
        let mut event = Event::Done;
        for id in ids {
            write!(out, "{} ->", self.names.entry(id).text)?;
            self.write_term(id, out, &mut event)?;
            writeln!(out)?;
            if matches!(event, Event::Interrupted) {
                break;
            }
        }
        writeln!(out).map(|()| event)
    }

    pub(super) fn print_nat(&mut self, name: &Name, out: &mut dyn Write) -> io::Result<Event> {
        let Some(id) = self.names.find(&name.text) else {
            return writeln!(out, "<NOT-DEFINED>").map(|()| Event::Done);
        };
        if self.is_empty(id) {
            return writeln!(out, "<EMPTY>").map(|()| Event::Done);
        }
        let symbols = &self.book.symbols;
        let (mut port, mut count) = (self.names.entry(id).port, 0_u64);
        let found = loop {
            match self.engine.view(port) {
                View::Agent(symbol) => match (symbols.member_name(symbol), symbols.arity(symbol)) {
                    ("Z", 0) => return writeln!(out, "{count}").map(|()| Event::Done),
                    ("S", 1) => (port, count) = (self.engine.child(port, 0), count + 1),
                    _ => break super::messages::agent(symbols, symbol),
                },
                View::Int(value) => break format!("the integer {value}"),
                View::Float(value) => break format!("the float {value}"),
                View::Open(_) => break "an open wire".to_owned(),
            }
        };
        let label =
            if count == 0 { format!("this is {found}") } else { format!("{found} follows {count} `S`") };
        let error = Diagnostic::error(name.span, format!("`{}` is not a unary number", name.text))
            .with_label(label)
            .with_help(format!("`prnat` reads `S(S(...Z))`; `{};` prints any term", name.text));
        Ok(Event::NotUnary(error))
    }

    /// Answers `memstat;`.
    pub fn print_memory(&self, span: Span, out: &mut dyn Write) -> io::Result<Event> {
        let ids = self.names.ids();
        let ends: Vec<Port> = ids.iter().map(|&id| self.names.entry(id).port).collect();
        let allowance = self.allowance(0);
        let Some((agents, wires)) = count_nodes(&allowance, &self.book.symbols, &ends) else {
            return Ok(match allowance.stop() {
                Some(Stop::Interrupted) => Event::Interrupted,
                _ => Event::Full(self.no_room(span, "counting the nodes")),
            });
        };
        // An open name is the end of a wire that is counted already.
        let bound = ids.iter().filter(|&&id| self.open_wire_of(id).is_none()).count() as u64;
        write!(out, "Using {agents} agent nodes and {} name nodes.\n\n", wires + bound).map(|()| Event::Done)
    }

    pub(super) fn free_names(&mut self, names: &[Name]) -> Event {
        let refusals: Vec<Diagnostic> = names
            .iter()
            .filter_map(|name| self.free(&name.text, name.span).err().map(|warning| *warning))
            .collect();
        if refusals.is_empty() { Event::Done } else { Event::Warned(refusals) }
    }

    /// Frees a name, its term and the names in that term, unless it is in another name's term.
    pub(crate) fn free(&mut self, name: &str, span: Span) -> Result<(), Box<Diagnostic>> {
        let Some(id) = self.names.find(name) else { return Ok(()) };
        if let Some(holder) = self.holder(id) {
            let holder = &self.names.entry(holder).text;
            let message = format!("`{name}` cannot be freed because it is referred to by `{holder}`");
            return Err(Diagnostic::warning(span, message)
                .with_help(format!("`free {holder};` frees both"))
                .into());
        }
        let mut doomed = vec![id];
        if self.names.members(self.names.entry(id).group).nth(1).is_some() {
            let mut view = self.view(id);
            let wires: Vec<u64> = view.wires().collect();
            doomed.extend(wires.into_iter().filter_map(|wire| view.name_on(wire)));
        }
        self.free_ids(doomed);
        Ok(())
    }

    pub(super) fn free_all(&mut self) {
        self.free_ids(self.names.ids());
    }

    fn free_ids(&mut self, ids: Vec<NameId>) {
        for end in ids.into_iter().filter_map(|id| self.names.remove(id)) {
            if self.reclaims {
                self.engine.free(&self.book, end);
            }
        }
    }

    /// The name in whose term this one is printed.
    fn holder(&mut self, id: NameId) -> Option<NameId> {
        let wire = self.open_wire_of(id)?;
        if let Some(other) = self.view(id).name_on(wire) {
            return self.names.points_at(other, id).then_some(other);
        }
        let others: Vec<NameId> = self.names.members(self.names.entry(id).group).collect();
        others.into_iter().find(|&other| other != id && self.view(other).wires().any(|found| found == wire))
    }
}

/// Inpla lists the interface in the order of this number, and scripts may count on that.
pub(super) fn inpla_rank(name: &str) -> usize {
    let bytes = name.as_bytes();
    let last = bytes.len().saturating_sub(1);
    [0, last / 2, last].iter().filter_map(|&at| bytes.get(at)).map(|&byte| usize::from(byte)).sum::<usize>()
        % 127
}
