//! The term that a writer takes apart.

use reknit_core::primitive::Look;
use reknit_core::{Number, Port, Symbol, SymbolKind, Symbols, View};

#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub look: &'a dyn Look,
    pub symbols: &'a Symbols,
}

/// The elements of a list, an array or a tuple. An error is the port at which a list breaks off.
pub(crate) struct Elements<'a> {
    source: Source<'a>,
    whole: Port,
    rest: Rest,
}

enum Rest {
    List,
    /// Of an array or a tuple.
    Ports(std::ops::Range<usize>),
    Broken,
}

impl<'a> Source<'a> {
    /// Fails if a writer that holds so many bytes must give up. A shared term is written once for each owner.
    pub fn hold(self, bytes: usize) -> Result<(), crate::Remark> {
        if self.look.may_hold(bytes) { Ok(()) } else { Err(crate::Remark::new("too large")) }
    }

    pub fn number(self, port: Port) -> Option<Number> {
        self.look.view(port).number()
    }

    /// None unless it is a list or an array.
    pub fn list(self, port: Port) -> Option<Elements<'a>> {
        let rest = match self.look.view(port) {
            View::Agent(Symbol::NIL | Symbol::CONS) => Rest::List,
            View::Agent(Symbol::ARRAY) => Rest::Ports(0..self.look.length(port)),
            _ => return None,
        };
        Some(Elements { source: self, whole: port, rest })
    }

    pub fn width(self, port: Port) -> Option<usize> {
        match self.look.view(port) {
            View::Agent(symbol) if self.symbols.kind(symbol) == SymbolKind::Tuple => {
                Some(self.symbols.arity(symbol))
            }
            _ => None,
        }
    }

    pub fn tuple(self, port: Port) -> Option<Elements<'a>> {
        Some(Elements { source: self, whole: port, rest: Rest::Ports(0..self.width(port)?) })
    }

    /// The ports of a tuple of just this width.
    pub fn parts<const WIDTH: usize>(self, port: Port) -> Option<[Port; WIDTH]> {
        (self.width(port)? == WIDTH).then(|| std::array::from_fn(|index| self.look.child(port, index)))
    }

    /// Puts a list of code points in `text`. False if it is anything else, or has one that is not wanted.
    pub fn text(self, mut port: Port, is_wanted: impl Fn(char) -> bool, text: &mut String) -> bool {
        text.clear();
        while self.look.view(port) == View::Agent(Symbol::CONS) {
            let View::Int(code) = self.look.view(self.look.child(port, 0)) else { return false };
            match u32::try_from(code).ok().and_then(char::from_u32) {
                Some(letter) if is_wanted(letter) => text.push(letter),
                _ => return false,
            }
            port = self.look.child(port, 1);
        }
        self.look.view(port) == View::Agent(Symbol::NIL)
    }

    /// What is there, for a sentence.
    pub fn describe(self, port: Port) -> String {
        match (self.look.view(port), self.width(port)) {
            (View::Int(value), _) => format!("the integer {value}"),
            (View::Float(value), _) => format!("the float {value}"),
            (View::Agent(Symbol::NIL | Symbol::CONS), _) => "a list".to_owned(),
            (View::Agent(Symbol::ARRAY), _) => "an array".to_owned(),
            (_, Some(width)) => format!("a tuple of {width}"),
            (View::Agent(symbol), _) if self.symbols.helper(symbol).is_none() => {
                format!("`{}`", self.symbols.name(symbol))
            }
            _ => "an open wire".to_owned(),
        }
    }
}

impl Iterator for Elements<'_> {
    type Item = Result<Port, Port>;

    fn next(&mut self) -> Option<Self::Item> {
        let (look, whole) = (self.source.look, self.whole);
        match &mut self.rest {
            Rest::Ports(indices) => Some(Ok(look.child(whole, indices.next()?))),
            Rest::List if look.view(whole) == View::Agent(Symbol::CONS) => {
                self.whole = look.child(whole, 1);
                Some(Ok(look.child(whole, 0)))
            }
            Rest::List if look.view(whole) != View::Agent(Symbol::NIL) => {
                self.rest = Rest::Broken;
                Some(Err(whole))
            }
            Rest::List | Rest::Broken => None,
        }
    }
}

/// Whether a text that people read may have it.
pub(crate) fn is_printable(letter: char) -> bool {
    !letter.is_control() || matches!(letter, '\t' | '\n' | '\r')
}

/// Appends a number as a program would print it.
pub(crate) fn write_number(number: Number, out: &mut Vec<u8>) {
    match number {
        Number::Int(value) => out.extend(itoa::Buffer::new().format(value).bytes()),
        Number::Float(value) => {
            std::io::Write::write_fmt(out, format_args!("{value}")).expect("a vector takes all")
        }
    }
}
