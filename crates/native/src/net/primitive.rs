//! Runs the primitives that have no rule. To them a port is the address of a word, or [`PARTNER`], or what
//! lies inside a run.

use std::cmp::Ordering;

use reknit_core::primitive::key::Walk;
use reknit_core::primitive::{Call, Heap, Held, Input, Look, OwnedPort, Primitive, Wait};
use reknit_core::{Number, Port, Run, Sharing, Stop, Symbol, Symbols, View};
use reknit_ir::{Access, Word};

use super::{Child, Graph, Pair, array, child, text, view};
use crate::memory::{Cell, Full, Ports, SMALL_ARRAY, WORD};

/// The last input, which is in no cell.
const PARTNER: Port = Port(0);
/// The low bits of a port that is a letter's word, moved up by one. A port with the lowest bit is a cursor's word.
const LETTER: u64 = 2;

struct Workspace<'a> {
    graph: &'a mut Graph,
    partner: Word,
    /// Whether the other inputs are the ports of an agent, and not words that machine code has passed.
    is_in_cell: bool,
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
        match port.0 & Word::CLASS {
            _ if port == PARTNER => self.partner,
            0 => Ports::at(port.0).get(0),
            LETTER => Word((port.0 - LETTER) >> 1),
            _ => Word(port.0),
        }
    }

    fn set(&mut self, port: OwnedPort, word: Word) {
        if port.port() == PARTNER { self.partner = word } else { Cell(port.port().0).set(0, word) }
    }

    fn remove(&mut self, port: OwnedPort) -> Word {
        if self.is_in_cell && port.port() != PARTNER {
            self.graph.forget_port(Cell(port.port().0));
        }
        let word = self.graph.resolve(self.get(port.port()));
        self.set(port, Word::int(0));
        word
    }

    /// Does the work of a primitive that has no obstacle, and frees what it leaves of its inputs.
    fn perform(
        &mut self,
        primitive: &Primitive,
        symbol: Symbol,
        symbols: &Symbols,
        run: &Run,
        inputs: &[Port],
        outputs: &mut Vec<Held>,
    ) -> Result<(), Stop> {
        let call = &mut Call { heap: self, symbols, run, symbol, inputs, outputs };
        primitive.run(call)?;
        for input in 0..inputs.len() {
            let rest = call.heap.take(call.input(input))?;
            call.outputs.push(rest);
        }
        outputs.drain(primitive.outputs..).for_each(|rest| self.graph.free_whole(Word(rest.0)));
        self.graph.heap.context.count += 1;
        Ok(())
    }
}

impl Look for Workspace<'_> {
    fn view(&self, port: Port) -> View {
        view(self.get(port)).0
    }

    fn child(&self, port: Port, index: usize) -> Port {
        Port(match child(self.get(port), index) {
            Child::At(place) => place.address(),
            Child::Packed(letter) if letter.is_int() => letter.0 << 1 | LETTER,
            Child::Packed(cursor) => cursor.0,
        })
    }

    fn is_whole(&self, port: Port) -> Option<bool> {
        Some(self.graph.is_whole(self.get(port)))
    }

    fn read_letters(&self, list: Port, bytes: &mut Vec<u8>) -> Port {
        text::read(self.get(list), bytes).map_or(list, |rest| Port(rest.address()))
    }

    fn length(&self, array: Port) -> usize {
        array::length(view(self.get(array)).1)
    }

    fn sharing(&self, port: Port) -> Sharing {
        self.graph.sharing(self.get(port))
    }

    fn may_hold(&self, bytes: usize) -> bool {
        bytes as u64 <= self.graph.heap.pool.spare_bytes()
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

    fn text(&mut self, text: &str) -> Result<Held, Stop> {
        Ok(Held(self.graph.new_text(text)?.0))
    }

    fn text_ports(&self, bytes: usize) -> u64 {
        self.graph.text_words(bytes) as u64
    }

    fn take(&mut self, port: OwnedPort) -> Result<Held, Stop> {
        Ok(Held(self.remove(port).0))
    }

    fn put(&mut self, port: OwnedPort, term: Held) {
        self.set(port, Word(term.0));
    }

    fn copy(&mut self, port: OwnedPort) -> Result<Held, Stop> {
        let word = self.remove(port);
        let [kept, copy] = self.graph.copy_unnoted(word)?;
        self.set(port, kept);
        Ok(Held(copy.0))
    }

    fn new_array(&mut self, length: usize, value: OwnedPort) -> Result<Held, Stop> {
        let (array, word) = (self.graph.allocate_array(length)?, self.remove(value));
        self.set(value, word);
        if word.is_leaf() && self.graph.is_closed(word) {
            self.graph.heap.context.count += length as i64;
            // A large block comes zeroed, and its pages stay untouched.
            let is_filled = word == Word::int(0) && length > SMALL_ARRAY;
            self.graph
                .places(array)
                .take(if is_filled { 0 } else { length })
                .for_each(|place| place.set(0, word));
        } else {
            for place in self.graph.places(array) {
                place.set(0, Word(self.copy(value)?.0));
            }
        }
        Ok(Held(array.word().0))
    }

    fn element(&mut self, array: OwnedPort, index: usize) -> Result<Held, Stop> {
        let (word, zero) = (self.remove(array), Word::int(0));
        let (word, place) = self.graph.locate(Access::Copy, word, Word::int(index as i64), zero)?;
        self.set(array, word);
        if let Some(closed) = place {
            return Ok(Held(self.graph.copy(closed.get(0))?[1].0));
        }
        let open = self.exchange(array, index, Held(Word::int(0).0))?;
        let [kept, copy] = self.graph.copy_unnoted(Word(open.0))?;
        self.exchange(array, index, Held(kept.0)).map(|_| Held(copy.0))
    }

    fn exchange(&mut self, array: OwnedPort, index: usize, term: Held) -> Result<Held, Stop> {
        let word = self.remove(array);
        let (word, old) = self.graph.put_element(word, index, Word(term.0))?;
        self.set(array, word);
        Ok(Held(old.0))
    }

    fn push(&mut self, array: OwnedPort, term: Held) -> Result<(), Stop> {
        let word = self.remove(array);
        let word = self.graph.push_element(word, Word(term.0))?;
        self.set(array, word);
        Ok(())
    }

    fn pop(&mut self, array: OwnedPort) -> Result<Held, Stop> {
        let word = self.remove(array);
        let (word, last) = self.graph.pop_element(word)?;
        self.set(array, word);
        Ok(Held(last.0))
    }

    fn erase(&mut self, term: Held) -> Result<(), Stop> {
        Ok(self.graph.erase_unnoted(Word(term.0))?)
    }

    fn reserve(&mut self, ports: u64) -> Result<(), Stop> {
        // Free cells count as taken, so only what could never fit is refused here.
        let pool = &self.graph.heap.pool;
        if ports <= (pool.room() + pool.bytes()) / WORD { Ok(()) } else { Err(Full.into()) }
    }

    fn hash(&mut self, port: Port, walk: Walk) -> Result<i64, Stop> {
        self.graph.hash_key(self.get(port), walk)
    }

    fn order(&mut self, ports: [Port; 2], walk: Walk) -> Result<Ordering, Stop> {
        self.graph.order_keys(ports.map(|port| self.get(port)), walk)
    }

    fn promise(&mut self) -> Result<(Held, Port), Stop> {
        let wire = self.graph.wire()?;
        Ok((Held(wire.0), Port(wire.0)))
    }
}

impl Graph {
    /// Runs a primitive on its partner, unless it must wait.
    pub fn run_primitive(
        &mut self,
        primitive: &Primitive,
        [agent, partner]: Pair,
        symbols: &Symbols,
        run: &Run,
    ) -> Result<(), Stop> {
        let (agent, Lists { mut inputs, mut outputs }) = (self.thaw(agent)?, std::mem::take(&mut self.lists));
        let (cell, symbol, agent) = (agent.cell(), agent.word().symbol(), agent.word());
        inputs.clear();
        inputs.extend(
            (primitive.outputs..primitive.arity()).map(|port| Port(cell.field(port).0)).chain([PARTNER]),
        );
        let heap = &mut Workspace { graph: self, partner, is_in_cell: true };
        match primitive.obstacle(heap, symbols, symbol, &inputs).map_err(Stop::Fault)? {
            Some(Wait::At(port)) => self.await_root([agent, partner], Cell(port.0))?,
            Some(Wait::Below(PARTNER)) => {
                let open =
                    if array::is_array(partner) { self.open_array(partner) } else { self.thaw(partner) }?;
                self.await_whole([agent, open.word()], self.places(open).collect(), Cell(0))?;
            }
            Some(Wait::Below(port)) => self.await_whole([agent, partner], vec![Cell(port.0)], Cell(0))?,
            None => {
                heap.perform(primitive, symbol, symbols, run, &inputs, &mut outputs)?;
                for (port, term) in outputs.drain(..).enumerate() {
                    self.connect(cell.get(port), Word(term.0))?;
                }
                if primitive.arity() > 0 {
                    self.heap.free(cell, self.traits(agent).words.into());
                }
            }
        }
        self.lists = Lists { inputs, outputs };
        Ok(())
    }

    /// The inputs that machine code has left among the context's arguments, but for the last, which is the partner.
    fn passed_inputs(&mut self, primitive: &Primitive, inputs: &mut Vec<Port>) -> Word {
        let (args, last) = (&self.heap.context.args, primitive.inputs.len() - 1);
        let passed = &mut self.passed;
        passed.clear();
        passed.extend(&args[..last]);
        let first = Ports::at(passed.as_mut_ptr().expose_provenance() as u64);
        inputs.clear();
        inputs.extend((0..last).map(|input| Port(first.field(input).address())).chain([PARTNER]));
        args[last]
    }

    /// See [`Op::Ready`](reknit_ir::Op::Ready).
    pub fn is_ready(&mut self, symbol: Symbol, symbols: &Symbols) -> bool {
        if self.defers_reads && self.symbols[symbol.index()].reads {
            return false;
        } else if self.is_surely_ready(symbol, symbols) {
            return true;
        }
        let primitive = symbols.ruleless(symbol).expect("code calls only such primitives");
        if primitive.inputs.iter().all(|&input| input == Input::Whole) {
            return self.heap.context.args[..primitive.inputs.len()].iter().all(|&word| self.is_whole(word));
        }
        let mut inputs = std::mem::take(&mut self.lists.inputs);
        let partner = self.passed_inputs(primitive, &mut inputs);
        let look = Workspace { graph: self, partner, is_in_cell: false };
        let is_ready = matches!(primitive.obstacle(&look, symbols, symbol, &inputs), Ok(None));
        self.lists.inputs = inputs;
        is_ready
    }

    /// See [`Op::Primitive`](reknit_ir::Op::Primitive).
    pub fn call_primitive(&mut self, symbol: Symbol, symbols: &Symbols, run: &Run) -> Result<(), Stop> {
        if self.take_shortcut(symbol, symbols, run)? {
            return Ok(());
        }
        let primitive = symbols.ruleless(symbol).expect("code calls only such primitives");
        let Lists { mut inputs, mut outputs } = std::mem::take(&mut self.lists);
        let partner = self.passed_inputs(primitive, &mut inputs);
        let heap = &mut Workspace { graph: self, partner, is_in_cell: false };
        heap.perform(primitive, symbol, symbols, run, &inputs, &mut outputs)?;
        self.heap.context.args.iter_mut().zip(outputs.drain(..)).for_each(|(arg, term)| *arg = Word(term.0));
        self.lists = Lists { inputs, outputs };
        Ok(())
    }
}
