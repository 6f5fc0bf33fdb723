//! One application of a primitive: what it waits for, and how it reads and builds terms.

use std::sync::atomic::Ordering::Relaxed;

use super::{Heap, Held, Input, Look, OwnedPort, Primitive, Work};
use crate::print::{Closed, Printer};
use crate::{Fault, Mark, Port, Run, Sharing, Stop, Symbol, Symbols, View};

/// The bytes of a text that is read without growing its buffer.
const USUAL_TEXT: usize = 128;

/// Why a primitive cannot run yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wait {
    /// This port has an open wire.
    At(Port),
    /// The term at this port has one somewhere. To wait for all of them without walking the term each time,
    /// an engine keeps the list of [`first_open`].
    Below(Port),
}

/// A primitive at work.
pub struct Call<'a> {
    /// The terms.
    pub heap: &'a mut dyn Heap,
    /// The program's symbols.
    pub symbols: &'a Symbols,
    /// It has the world outside.
    pub run: &'a Run<'a>,
    /// The primitive's own symbol.
    pub symbol: Symbol,
    /// The port of each input. What is left on them is freed afterwards, so it must be closed.
    pub inputs: &'a [Port],
    /// The outputs so far.
    pub outputs: &'a mut Vec<Held>,
}

/// Walks the terms at these ports up to the first open wire, whose port it returns. The list then has the
/// ports that are still to be seen.
pub fn first_open(look: &dyn Look, symbols: &Symbols, unseen: &mut Vec<Port>) -> Option<Port> {
    while let Some(port) = unseen.pop() {
        match look.view(port) {
            View::Open(_) => return Some(port),
            View::Agent(_) if look.sharing(port) == Sharing::Unknown => {
                unseen.extend((0..look.arity(port, symbols)).rev().map(|index| look.child(port, index)));
            }
            View::Agent(_) | View::Int(_) | View::Float(_) => {}
        }
    }
    None
}

/// A term in a sentence, by its root.
pub(super) fn describe(view: View, symbols: &Symbols) -> String {
    match view {
        View::Int(value) => format!("the integer {value}"),
        View::Float(value) => format!("the float {value}"),
        View::Agent(Symbol::NIL | Symbol::CONS) => "a list".to_owned(),
        View::Agent(Symbol::ARRAY) => "an array".to_owned(),
        View::Agent(symbol) => format!("`{}`", symbols.name(symbol)),
        View::Open(_) => "an open wire".to_owned(),
    }
}

impl Primitive {
    /// What the primitive of this symbol must wait for, if anything. The inputs are looked at in order, but
    /// the last, which is there already, comes first.
    pub fn obstacle(
        &self,
        look: &dyn Look,
        symbols: &Symbols,
        symbol: Symbol,
        inputs: &[Port],
    ) -> Result<Option<Wait>, Fault> {
        let last = inputs.len() - 1;
        for index in [last].into_iter().chain(0..last) {
            let (port, view) = (inputs[index], look.view(inputs[index]));
            let wish = match (self.inputs[index], view) {
                (Input::Any, _) | (Input::Array, View::Agent(Symbol::ARRAY)) => continue,
                (_, View::Open(_)) => return Ok(Some(Wait::At(port))),
                (Input::Whole, _) => {
                    if look
                        .is_whole(port)
                        .unwrap_or_else(|| first_open(look, symbols, &mut vec![port]).is_none())
                    {
                        continue;
                    }
                    return Ok(Some(Wait::Below(port)));
                }
                (Input::Number(mark), _) if view.number().and_then(|n| mark.accept(n)).is_some() => continue,
                (Input::Index, View::Int(position)) => {
                    let length = look.length(inputs[last]);
                    if (0..length as i64).contains(&position) {
                        continue;
                    }
                    let problem = format!("got index {position}, but the array has length {length}");
                    return Err(Fault::Primitive { symbol, problem });
                }
                (Input::World, View::Agent(found)) if symbols.is_token(found) => continue,
                (Input::Number(mark), _) => mark.wish(),
                (Input::Index, _) => Mark::Int.wish(),
                (Input::Array, _) => "an array",
                (Input::World, _) => "the token `io.World`",
            };
            let problem =
                format!("needs {wish} as argument {}, but found {}", index + 1, describe(view, symbols));
            return Err(Fault::Primitive { symbol, problem });
        }
        Ok(None)
    }

    /// Does the work, once there is no obstacle. After an error the net must be recovered.
    pub fn run(&self, call: &mut Call) -> Result<(), Stop> {
        match &self.work {
            Work::Terms(work) => work(call),
            Work::Host(work) => work(call),
            Work::Token | Work::Formula(_) => unreachable!("{self:?} does not work on terms"),
        }
    }
}

impl Call<'_> {
    /// The error of this primitive. `problem` goes on from its name.
    pub fn fail(&self, problem: impl Into<String>) -> Stop {
        Stop::Fault(Fault::Primitive { symbol: self.symbol, problem: problem.into() })
    }

    /// For work that may take long.
    pub fn check_interrupt(&self) -> Result<(), Stop> {
        if self.run.control.interrupt.load(Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Fails if a result with so many ports cannot fit.
    pub(super) fn reserve(&mut self, ports: u64) -> Result<(), Stop> {
        self.heap.reserve(ports).map_err(|_| Stop::too_large(self.symbol))
    }

    /// The port of an input, which is the primitive's own.
    pub fn input(&self, input: usize) -> OwnedPort {
        OwnedPort(self.inputs[input])
    }

    /// An input that is declared an integer or an index.
    pub(super) fn int(&self, input: usize) -> i64 {
        let View::Int(value) = self.heap.view(self.inputs[input]) else {
            unreachable!("it has been checked")
        };
        value
    }

    /// A whole input, which should be a list of code points.
    pub(super) fn text(&self, input: usize) -> Result<String, Stop> {
        self.text_at(self.inputs[input]).map_err(|(place, found)| {
            let found = describe(found, self.symbols);
            self.fail(format!("needs a text as argument {}, but found {found}{place}", input + 1))
        })
    }

    /// The same for any whole term. The error is where it has what no text has, and that part.
    pub(super) fn text_at(&self, mut rest: Port) -> Result<String, (&'static str, View)> {
        let mut text = Vec::with_capacity(USUAL_TEXT);
        loop {
            rest = self.heap.read_letters(rest, &mut text);
            match self.heap.view(rest) {
                View::Agent(Symbol::NIL) => return Ok(String::from_utf8(text).expect("it has whole letters")),
                View::Agent(Symbol::CONS) => {}
                other => return Err((if text.is_empty() { "" } else { " as the tail of the list" }, other)),
            }
            let head = self.heap.view(self.heap.child(rest, 0));
            let code = if let View::Int(code) = head { u32::try_from(code).ok() } else { None };
            let letter = code.and_then(char::from_u32).ok_or((" in the list", head))?;
            text.extend_from_slice(letter.encode_utf8(&mut [0; 4]).as_bytes());
            rest = self.heap.child(rest, 1);
        }
    }

    /// A whole term, as it prints.
    pub(super) fn shown(&mut self, port: Port) -> Result<String, Stop> {
        let (mut printer, mut part, mut text) = (Printer::new(port, None), String::new(), String::new());
        while printer.fill(&mut Closed { look: self.heap, symbols: self.symbols }, &mut part) {
            text.push_str(&part);
            // A term whose parts are shared can be far longer as a text.
            self.reserve_text(text.len(), printer.bytes())?;
        }
        Ok(text)
    }

    /// Fails if a text of so many bytes cannot fit beside those of other work, or at an interrupt.
    pub(super) fn reserve_text(&mut self, bytes: usize, others: usize) -> Result<(), Stop> {
        self.reserve(self.heap.text_ports(bytes))?;
        if !self.heap.may_hold(bytes + others) {
            return Err(Stop::Memory(Vec::new()));
        }
        self.check_interrupt()
    }

    /// The letters of a text, and any other whole term as it prints.
    pub(super) fn written(&mut self, port: Port) -> Result<String, Stop> {
        self.text_at(port).or_else(|_| self.shown(port))
    }

    /// Makes a list, from its last element to its first.
    pub(super) fn new_list<T>(
        &mut self,
        items: impl DoubleEndedIterator<Item = T>,
        mut make: impl FnMut(&mut Self, T) -> Result<Held, Stop>,
    ) -> Result<Held, Stop> {
        let mut list = self.heap.agent(Symbol::NIL, &mut [].into_iter())?;
        for item in items.rev() {
            let head = make(self, item)?;
            list = self.heap.agent(Symbol::CONS, &mut [head, list].into_iter())?;
        }
        Ok(list)
    }

    pub(super) fn new_text(&mut self, text: &str) -> Result<Held, Stop> {
        self.heap.text(text)
    }

    /// Makes one of the [`CONSTRUCTORS`](super::CONSTRUCTORS).
    pub(super) fn new_common(&mut self, name: &str, port: Option<Held>) -> Result<Held, Stop> {
        let symbol = self.symbols.find(name, port.iter().len()).expect("it comes with every primitive");
        self.heap.agent(symbol, &mut port.into_iter())
    }

    /// Gives the next output.
    pub fn give(&mut self, term: Held) -> Result<(), Stop> {
        self.outputs.push(term);
        Ok(())
    }

    /// Gives the last input as the next output.
    pub(super) fn hand_on(&mut self) -> Result<(), Stop> {
        let term = self.heap.take(self.input(self.inputs.len() - 1))?;
        self.give(term)
    }
}
