//! Builds a closed term straight in the heap, with its cells in the order in which a program will read them.

use std::ops::Range;

use reknit_core::{Builder, Piece, Port, RUN_PORTS, Stop, Symbol};
use reknit_ir::Word;

use super::number::float_word;
use super::{Graph, text};
use crate::memory::{Cell, Full, WORD};

/// Stands for the next hole once there is none.
const WHOLE: Cell = Cell(0);

pub(crate) struct DataBuilder<'a> {
    graph: &'a mut Graph,
    /// A word of the heap, which holds the term until it is finished.
    root: Cell,
    /// The port that the next piece fills.
    hole: Cell,
    /// The ports that are filled after it, last first.
    later: Vec<Cell>,
    /// Cells of all sizes are cut from it one after another, without a free list.
    block: Range<u64>,
}

impl<'a> DataBuilder<'a> {
    pub fn new(graph: &'a mut Graph) -> Result<Self, Full> {
        let root = graph.heap.allocate(1)?;
        Ok(DataBuilder { graph, root, hole: root, later: Vec::new(), block: 0..0 })
    }
}

impl Builder for DataBuilder<'_> {
    fn add(&mut self, pieces: &[Piece]) -> Result<(), Stop> {
        let (graph, mut later) = (&mut *self.graph, std::mem::take(&mut self.later));
        let (mut block, mut hole) =
            (std::mem::take(&mut self.block), std::mem::replace(&mut self.hole, WHOLE));
        let (symbols, pool, two_ports, mut live) =
            (&graph.symbols[..], &*graph.heap.pool, graph.sizes.words(2), 0);
        let mut cut = |words: usize| {
            while block.end - block.start < words as u64 * WORD {
                block = pool.block()?;
            }
            let cell = Cell(block.start);
            (block.start, live) = (cell.field(words).0, live + words as i64);
            Ok::<Cell, Full>(cell)
        };
        let letter = |piece: &Piece| if let &Piece::Letter(letter) = piece { Some(letter) } else { None };
        // The pieces before `seen` are known not to start a long text.
        let (mut next, mut seen) = (0, 0);
        while let Some(&piece) = pieces.get(next) {
            if next >= seen && letter(&piece).is_some() {
                let letters = pieces[next..].iter().map_while(letter);
                seen = next + letters.clone().count();
                if seen - next >= graph.packs_from {
                    assert!(hole != WHOLE, "the term has room for the piece");
                    for ports in text::runs(&letters.collect::<String>()) {
                        let cell = cut(graph.sizes.words(RUN_PORTS))?;
                        ports.into_iter().enumerate().for_each(|(port, word)| cell.set(port, word));
                        std::mem::replace(&mut hole, cell.field(text::TAIL))
                            .set(0, Word::agent(Symbol::RUN, cell.0));
                    }
                    next = seen;
                    continue;
                }
            }
            next += 1;
            assert!(hole != WHOLE, "the term has room for the piece");
            let leaf = match piece {
                Piece::Int(value) => Word::int(value),
                Piece::Float(value) => float_word(value, &mut cut)?,
                Piece::Letter(letter) => {
                    let cell = cut(two_ports)?;
                    cell.set(0, Word::int(u32::from(letter).into()));
                    std::mem::replace(&mut hole, cell.field(1)).set(0, Word::agent(Symbol::CONS, cell.0));
                    continue;
                }
                Piece::Agent(symbol) if symbols[symbol.index()].arity == 0 => Word::agent(symbol, 0),
                Piece::Agent(symbol) => {
                    let traits = symbols[symbol.index()];
                    let cell = cut(traits.words.into())?;
                    (1..traits.arity.into()).rev().for_each(|port| later.push(cell.field(port)));
                    std::mem::replace(&mut hole, cell).set(0, Word::agent(symbol, cell.0));
                    continue;
                }
            };
            std::mem::replace(&mut hole, later.pop().unwrap_or(WHOLE)).set(0, leaf);
        }
        graph.heap.count_live(live);
        (self.block, self.hole, self.later) = (block, hole, later);
        Ok(())
    }

    fn finish(self: Box<Self>) -> Port {
        assert!(self.hole == WHOLE, "the term is whole");
        let term = self.root.get(0);
        self.graph.heap.free(self.root, 1);
        self.graph.heap.pool.return_block(self.block);
        Port(term.0)
    }
}
