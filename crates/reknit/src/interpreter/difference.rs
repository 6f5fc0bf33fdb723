//! Whether two names hold the same closed term, as a test asks.

use reknit_core::{Port, Symbol, View};

use super::Interpreter;
use super::names::NameId;
use super::print::Printer;

/// The most bytes that are shown of a term.
const LENGTH: usize = 200;

/// Two terms that are not the same.
#[derive(Debug)]
pub struct Difference {
    /// Both as they print, cut if they are long.
    pub terms: [String; 2],
    /// What those do not show.
    pub remark: Option<String>,
}

impl Interpreter {
    /// None if both names hold the same closed term, or if either is not live.
    pub fn difference(&mut self, names: [&str; 2]) -> Option<Difference> {
        let ids = [self.names.find(names[0])?, self.names.find(names[1])?];
        let roots = ids.map(|id| self.names.entry(id).port);
        let parts = self.first_difference(roots)?;
        let terms = [0, 1].map(|side| self.shown(ids[side], roots[side]));
        let remark = if parts.iter().any(|&part| self.is_open(part)) {
            Some("a term is not closed: something in it still waits for a value".to_owned())
        } else {
            let [found, expected] = [0, 1].map(|side| self.shown(ids[side], parts[side]));
            let is_hidden = terms.iter().any(|term| term.len() > LENGTH);
            (is_hidden && parts != roots).then(|| format!("they first differ at {found} and {expected}"))
        };
        Some(Difference { terms, remark })
    }

    fn is_open(&self, port: Port) -> bool {
        match self.engine.view(port) {
            View::Agent(symbol) => self.book.symbols.helper(symbol).is_some(),
            view => matches!(view, View::Open(_)),
        }
    }

    fn first_difference(&self, roots: [Port; 2]) -> Option<[Port; 2]> {
        let (mut pending, symbols) = (vec![roots], &self.book.symbols);
        while let Some(ports) = pending.pop().filter(|_| !self.is_interrupted()) {
            let [left, right] = ports.map(|port| self.engine.view(port));
            if left != right || self.is_open(ports[0]) {
                return Some(ports);
            }
            let View::Agent(symbol) = left else { continue };
            let arity = self.engine.arity(ports[0], symbols);
            if symbol == Symbol::ARRAY && arity != self.engine.arity(ports[1], symbols) {
                return Some(ports);
            }
            pending.extend((0..arity).rev().map(|index| ports.map(|port| self.engine.child(port, index))));
        }
        None
    }

    fn shown(&mut self, owner: NameId, port: Port) -> String {
        let (mut printer, mut text, mut shown) = (Printer::new(port, None), String::new(), String::new());
        while shown.len() <= LENGTH && printer.fill(&mut self.view(owner), &mut text) {
            shown += &text;
        }
        if shown.len() > LENGTH {
            shown.replace_range(shown.floor_char_boundary(LENGTH).., "...");
        }
        shown
    }
}
