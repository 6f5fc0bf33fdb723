//! Long list literals, one element at a time.
//!
//! Data is mostly integers, tuples and agents seen before, and such an element is built straight from
//! its bytes. That shortcut judges nothing: it gives up on all else, which the parser then reads.

use reknit_core::{MAX_INT, NodeId, Span, Symbol, Term};
use reknit_syntax::{Diagnostic, Elements, continues_name};

use super::body::Builder;
use super::terms::Value;
use crate::resolve;
use crate::scope::last_bytes;

/// The shortcut recurses, but no deeper than this.
const MAX_PLAIN_DEPTH: usize = 32;
/// So many digits always fit.
const SAFE_DIGITS: usize = MAX_INT.ilog10() as usize;

impl Builder<'_, '_> {
    /// Builds each cell as soon as its element is read, and then mends the tail of the cell before.
    pub fn long_list(&mut self, list: Span) -> Result<Value, Box<Diagnostic>> {
        let mut elements = Elements::new(self.checker.words.text, list);
        let mut cursor = Cursor { bytes: self.checker.words.text.as_bytes(), at: list.start as usize };
        let nil = self.net.add_node(Symbol::NIL, &[], None, last_bytes(list, 1));
        let (mut first, mut last) = (0, None);
        while cursor.peek() != b']' {
            cursor.at += 1;
            let start = if last.is_some() { cursor.skip_blanks() as u32 } else { list.start };
            let head = self.element(&mut cursor, &mut elements, list.file)?;
            let cell = self.net.nodes.len() as NodeId;
            self.net.add_node(Symbol::CONS, &[head, nil], None, Span { start, ..list });
            match last.replace(cell) {
                Some(before) => self.net.set_port(before, 1, Term::Node(cell)),
                None => first = cell,
            }
        }
        Ok(Value::Node(first))
    }

    /// Leaves the cursor at the `,` or `]` that follows.
    fn element(
        &mut self,
        cursor: &mut Cursor,
        elements: &mut Elements,
        file: u32,
    ) -> Result<Term, Box<Diagnostic>> {
        let (start, nodes) = (cursor.at, self.net.nodes.len());
        self.ports.clear();
        if self.plain(cursor, file, 0).is_some() && matches!(cursor.peek_past_blanks(), b',' | b']') {
            return Ok(self.ports[0]);
        }
        self.net.truncate_nodes(nodes);
        let (items, end) = elements.read(start as u32)?;
        resolve::closed_term(&mut self.checker.words, items).iter().for_each(|node| self.step(node));
        cursor.at = end as usize;
        self.take_ports(1);
        Ok(self.ports[0])
    }

    /// Pushes a term on `ports`, if it is plain data.
    #[inline]
    fn plain(&mut self, cursor: &mut Cursor, file: u32, depth: usize) -> Option<()> {
        match cursor.peek_past_blanks() {
            b'0'..=b'9' => self.ports.push(Term::Int(cursor.number()?)),
            b'-' => {
                cursor.at += 1;
                self.ports.push(Term::Int(-cursor.number()?));
            }
            b'(' | b'A'..=b'Z' if depth < MAX_PLAIN_DEPTH => self.plain_node(cursor, file, depth)?,
            _ => return None,
        }
        Some(())
    }

    fn plain_node(&mut self, cursor: &mut Cursor, file: u32, depth: usize) -> Option<()> {
        let (start, first) = (cursor.at, self.ports.len());
        while continues_name(cursor.peek()) {
            cursor.at += 1;
        }
        let name = &self.checker.words.text[start..cursor.at];
        if cursor.peek() == b'(' {
            while cursor.peek() == b',' || self.ports.len() == first {
                cursor.at += 1;
                self.plain(cursor, file, depth + 1)?;
                cursor.skip_blanks();
            }
            (cursor.peek() == b')').then(|| cursor.at += 1)?;
        }
        let ports = &self.ports[first..];
        let symbol = match name {
            "" => self.checker.words.symbols.find_tuple(ports.len())?,
            _ => self.checker.words.seen_before(name, ports.len())?,
        };
        let node =
            self.net.add_node(symbol, ports, None, Span { file, start: start as u32, end: cursor.at as u32 });
        self.ports.truncate(first);
        self.ports.push(node);
        Some(())
    }
}

/// A place inside a list, whose `]` ends every run of bytes.
struct Cursor<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Cursor<'_> {
    fn peek(&self) -> u8 {
        self.bytes[self.at]
    }

    fn skip_blanks(&mut self) -> usize {
        while self.peek().is_ascii_whitespace() {
            self.at += 1;
        }
        self.at
    }

    fn peek_past_blanks(&mut self) -> u8 {
        self.bytes[self.skip_blanks()]
    }

    fn number(&mut self) -> Option<i64> {
        let (start, mut value) = (self.at, 0_i64);
        while self.peek().is_ascii_digit() {
            value = value.wrapping_mul(10).wrapping_add(i64::from(self.peek() - b'0'));
            self.at += 1;
        }
        (1..=SAFE_DIGITS).contains(&(self.at - start)).then_some(value)
    }
}
