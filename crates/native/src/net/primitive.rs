//! Runs the primitives that have no rule. To them a port is the address of a word, or [`PARTNER`].

use reknit_core::primitive::{Call, Heap, Held, Look, Primitive, Wait, array};
use reknit_core::{Number, Port, Run, Stop, Symbol, Symbols, View};
use reknit_ir::{Access, Word};
use rustc_hash::FxHashSet;

use super::{Graph, Pair, number, view};
use crate::memory::{Cell, Full, WORD};

/// The last input, which is in no cell.
const PARTNER: Port = Port(0);

struct Workspace<'a> {
    graph: &'a mut Graph,
    partner: Word,
    /// Whether `Dup` and `Eraser` may take a term as a whole.
    shares: bool,
}

/// Lists that are kept to spare their allocation.
#[derive(Default)]
pub(super) struct Lists {
    inputs: Vec<Port>,
    outputs: Vec<Held>,
}

impl Workspace<'_> {
    #[inline]
    fn get(&self, port: Port) -> Word {
        if port == PARTNER { self.partner } else { Cell(port.0).get(0) }
    }

    fn set(&mut self, port: Port, word: Word) {
        if port == PARTNER { self.partner = word } else { Cell(port.0).set(0, word) }
    }

    fn remove(&mut self, port: Port) -> Word {
        if port != PARTNER {
            self.graph.forget_port(Cell(port.0));
        }
        let word = self.graph.resolve(self.get(port));
        self.set(port, Word::int(0));
        word
    }
}

impl Look for Workspace<'_> {
    fn view(&self, port: Port) -> View {
        view(self.get(port)).0
    }

    fn child(&self, port: Port, index: usize) -> Port {
        Port(Cell::of(view(self.get(port)).1).field(index).0)
    }
}

impl Heap for Workspace<'_> {
    fn number(&mut self, number: Number) -> Result<Held, Stop> {
        Ok(Held(self.graph.number_word(number)?.0))
    }

    fn agent(
        &mut self,
        symbol: Symbol,
        ports: &mut dyn ExactSizeIterator<Item = Held>,
    ) -> Result<Held, Stop> {
        let traits = self.graph.symbols[symbol.index()];
        assert_eq!(ports.len(), traits.arity.into(), "each port gets a term");
        let cell = if traits.arity == 0 { Cell(0) } else { self.graph.heap.allocate(traits.words.into())? };
        ports.enumerate().for_each(|(port, term)| cell.set(port, Word(term.0)));
        Ok(Held(Word::agent(symbol, cell.0).0))
    }

    fn own(&mut self, port: Port) -> Result<(), Stop> {
        let word = self.graph.settle(self.get(port))?;
        self.set(port, word);
        Ok(())
    }

    fn take(&mut self, port: Port) -> Result<Held, Stop> {
        Ok(Held(self.remove(port).0))
    }

    fn put(&mut self, port: Port, term: Held) {
        self.set(port, Word(term.0));
    }

    fn copy(&mut self, port: Port) -> Result<Held, Stop> {
        // A port of a frozen cell must not be written, and holds only such words.
        let word = self.get(port);
        if (word.is_leaf() || word.is_frozen()) && self.shares {
            return Ok(Held(self.graph.copy(word)?[1].0));
        }
        // A float is quicker to copy than to share and thaw.
        if word.symbol() == Symbol::FLOAT
            && let Some(float) = number(word)
            && self.shares
        {
            self.graph.heap.context.count += 1;
            return self.number(float);
        }
        let word = self.remove(port);
        let [kept, copy] = if self.shares { self.graph.copy(word)? } else { self.graph.send_dup(word)? };
        self.set(port, kept);
        Ok(Held(copy.0))
    }

    fn copy_many(&mut self, port: Port, count: usize, copies: &mut Vec<Held>) -> Result<(), Stop> {
        let word = self.get(port);
        if word.is_leaf() && self.shares {
            self.graph.heap.context.count += count as i64;
            copies.extend(std::iter::repeat_with(|| Held(word.0)).take(count));
            return Ok(());
        }
        (0..count).try_for_each(|_| self.copy(port).map(|copy| copies.push(copy)))
    }

    fn erase(&mut self, term: Held) -> Result<(), Stop> {
        let (word, eraser) = (Word(term.0), Word::agent(Symbol::ERASER, 0));
        Ok(if self.shares { self.graph.erase(word) } else { self.graph.link(eraser, word) }?)
    }

    fn reserve(&mut self, ports: u64) -> Result<(), Stop> {
        // Free cells count as taken, so only what could never fit is refused here.
        let pool = &self.graph.heap.pool;
        if ports <= (pool.room() + pool.bytes()) / WORD { Ok(()) } else { Err(Full.into()) }
    }

    fn promise(&mut self) -> Result<(Held, Port), Stop> {
        let wire = self.graph.wire()?;
        Ok((Held(wire.0), Port(wire.0)))
    }
}

impl Graph {
    /// See [`Op::Element`](reknit_ir::Op::Element).
    pub fn element(&mut self, access: Access, array: Word, index: i64) -> Result<(Word, Option<Cell>), Stop> {
        let heap = &mut Workspace { partner: self.resolve(array), graph: self, shares: true };
        let port = match access {
            _ if heap.partner.symbol() != Symbol::ARRAY => None,
            Access::Length => {
                Some(heap.child(PARTNER, array::LENGTH)).filter(|&port| heap.get(port).is_int())
            }
            Access::Read => array::find(heap, PARTNER, index).ok(),
            Access::Write if array::find(heap, PARTNER, index).is_ok() => {
                Some(array::own(heap, PARTNER, index)?)
            }
            Access::Write => None,
        };
        Ok((heap.partner, port.map(|port| Cell(port.0))))
    }

    /// See [`Op::CopyAt`](reknit_ir::Op::CopyAt).
    pub fn copy_at(&mut self, place: Cell) -> Result<Word, Stop> {
        let copy = Workspace { graph: self, partner: Word::int(0), shares: true }.copy(Port(place.0))?;
        Ok(Word(copy.0))
    }

    /// Runs a primitive on its partner, unless it must wait.
    pub fn run_primitive(
        &mut self,
        primitive: &Primitive,
        [agent, partner]: Pair,
        symbols: &Symbols,
        run: &Run,
        shares: bool,
    ) -> Result<(), Stop> {
        let (agent, Lists { mut inputs, mut outputs }) = (self.thaw(agent)?, std::mem::take(&mut self.lists));
        let (cell, symbol) = (Cell::of(agent), agent.symbol());
        inputs.clear();
        inputs.extend(
            (primitive.outputs..primitive.arity()).map(|port| Port(cell.field(port).0)).chain([PARTNER]),
        );
        let heap = &mut Workspace { graph: self, partner, shares };
        match primitive.obstacle(heap, symbols, symbol, &inputs).map_err(Stop::Fault)? {
            Some(Wait::At(port)) => self.await_root([agent, partner], Cell(port.0))?,
            Some(Wait::Below(PARTNER)) => {
                let ports = (0..self.traits(partner).arity.into()).map(|port| Cell::of(partner).field(port));
                self.await_whole([agent, partner], ports.collect(), Cell(0))?;
            }
            Some(Wait::Below(port)) => self.await_whole([agent, partner], vec![Cell(port.0)], Cell(0))?,
            None => {
                primitive.run(&mut Call {
                    heap,
                    symbols,
                    run,
                    symbol,
                    inputs: &inputs,
                    outputs: &mut outputs,
                })?;
                for &port in &inputs {
                    if let rest = heap.remove(port)
                        && !rest.is_leaf()
                    {
                        heap.graph.free_term(rest, symbols, &mut FxHashSet::default());
                    }
                }
                for (port, term) in outputs.drain(..).enumerate() {
                    self.connect(cell.get(port), Word(term.0))?;
                }
                if primitive.arity() > 0 {
                    self.heap.free(cell, self.traits(agent).words.into());
                }
                self.heap.context.count += 1;
            }
        }
        self.lists = Lists { inputs, outputs };
        Ok(())
    }
}
