//! Large closed terms, such as the contents of a data file, which go into an engine a batch at a time.

use crate::{Engine, Float, Net, NodeId, Port, RuleBook, Span, Stop, Symbol, Term};

/// A part of a term in prefix order: each agent is followed by the terms on its ports.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Piece {
    /// An integer of at most 63 bits.
    Int(i64),
    /// A float.
    Float(Float),
    /// An agent.
    Agent(Symbol),
    /// A list cell with this code point as its head, so that only its tail follows.
    Letter(char),
}

/// Makes one term in an engine. If it is dropped unfinished, [`Engine::recover`] must be the next call.
pub trait Builder {
    /// Adds the next pieces. It panics if the term is whole before the last.
    fn add(&mut self, pieces: &[Piece]) -> Result<(), Stop>;

    /// A loose end with the term on it. It panics unless the term is whole.
    fn finish(self: Box<Self>) -> Port;
}

/// The builder of any engine: each batch is a net, which is joined to the ports that those before it left open.
pub(crate) struct ByNets<'a, E: ?Sized> {
    engine: &'a mut E,
    book: &'a RuleBook,
    root: Port,
    /// The next to be filled is the last.
    open: Vec<Port>,
}

impl<'a, E: Engine + ?Sized> ByNets<'a, E> {
    pub fn new(engine: &'a mut E, book: &'a RuleBook) -> Result<Self, Stop> {
        let [root, end] = engine.open_wire()?;
        Ok(ByNets { engine, book, root, open: vec![end] })
    }
}

impl<E: Engine + ?Sized> Builder for ByNets<'_, E> {
    fn add(&mut self, pieces: &[Piece]) -> Result<(), Stop> {
        let (mut net, mut ends, mut holes) = (Net::default(), Vec::new(), Vec::<(NodeId, usize)>::new());
        for &piece in pieces {
            let (hole, node) = (holes.pop(), net.nodes.len() as NodeId);
            let term = match piece {
                Piece::Int(value) => Term::Int(value),
                Piece::Float(value) => Term::Float(value),
                Piece::Agent(symbol) => {
                    let arity = self.book.symbols.arity(symbol);
                    holes.extend((0..arity).rev().map(|port| (node, port)));
                    net.add_node(symbol, &vec![Term::Int(0); arity], None, Span::NONE)
                }
                Piece::Letter(letter) => {
                    holes.push((node, 1));
                    net.add_node(Symbol::CONS, &[Term::Int(u32::from(letter).into()); 2], None, Span::NONE)
                }
            };
            match hole {
                Some((parent, port)) => net.set_port(parent, port, term),
                None => {
                    net.links.push((Term::Slot(ends.len() as u32), term));
                    ends.push(self.open.pop().expect("the term has room for the piece"));
                }
            }
        }
        for (node, port) in holes {
            let [kept, end] = self.engine.open_wire()?;
            net.set_port(node, port, Term::Slot(ends.len() as u32));
            ends.push(end);
            self.open.push(kept);
        }
        self.engine.load(self.book, &net, &ends)
    }

    fn finish(self: Box<Self>) -> Port {
        assert!(self.open.is_empty(), "the term is whole");
        self.root
    }
}
