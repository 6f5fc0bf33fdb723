//! Arrays: agents with a port for each element.
//!
//! To leave a `Dup` on each element would make a read through `dup` cost the array's length. So a closed element
//! may leave its port for a shelf, where the copies of the array share it. The interactions that would copy or
//! erase it are then only counted. It comes back to its port when it is replaced, or when a late rule for `Dup`
//! or `Eraser` may have to meet it.

use std::collections::BTreeMap;
use std::sync::Arc;

use reknit_core::{RuleBook, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::Full;
use crate::shelves::{Shelved, Shelves};
use crate::{Graph, Id, Kind, Socket};

/// An entry of [`Array::wired`]. The nodes of such a map may be half empty.
const PORT_BYTES: u64 = 2 * size_of::<(u32, Option<Socket>)>() as u64;

#[derive(Clone)]
pub(crate) struct Array {
    /// By port, the far end of each that has not left its element on a shelf.
    pub wired: BTreeMap<u32, Option<Socket>>,
    /// The port whose term a pair is waiting for, or 0.
    pub awaits: u32,
    shelves: Shelves,
    /// The [`Arrays::era`] in which its elements were shelved.
    era: u64,
}

impl Array {
    pub fn length(&self) -> usize {
        self.shelves.length()
    }
}

#[derive(Clone, Default)]
pub(crate) struct Arrays {
    by_node: FxHashMap<Id, Array>,
    /// All that have been put on a shelf in this era.
    symbols: FxHashSet<Symbol>,
    /// A new one starts when `Dup` or `Eraser` gets a rule for one of those.
    era: u64,
    /// The first of the shelves that no array has any more.
    pub unused: Option<Id>,
    /// The interactions that were only counted.
    pub skipped: u64,
}

fn may_shelve(book: &RuleBook, symbol: Symbol) -> bool {
    book.is_copied(symbol) && book.is_erased(symbol)
}

impl Arrays {
    /// Takes note of new rules.
    pub fn heed(&mut self, book: &RuleBook) {
        if !self.symbols.iter().all(|&symbol| may_shelve(book, symbol)) {
            self.symbols.clear();
            self.era += 1;
        }
    }

    fn skip(&mut self, interactions: u64) {
        self.skipped = self.skipped.saturating_add(interactions);
    }
}

impl Graph {
    pub(crate) fn array(&self, node: Id) -> Option<&Array> {
        (self.kind(node) == Some(Kind::Agent(Symbol::ARRAY))).then(|| &self.arrays.by_node[&node])
    }

    pub(crate) fn array_mut(&mut self, node: Id) -> &mut Array {
        self.arrays.by_node.get_mut(&node).expect("it is an array")
    }

    /// Makes an array whose ports lead nowhere.
    pub(crate) fn add_array(&mut self, length: usize) -> Result<Id, Full> {
        let ports = 1..u32::try_from(length + 1).map_err(|_| Full)?;
        self.add_array_of(Shelves::new(length, None), ports, self.arrays.era)
    }

    fn add_array_of(
        &mut self,
        shelves: Shelves,
        ports: impl ExactSizeIterator<Item = u32>,
        era: u64,
    ) -> Result<Id, Full> {
        let bytes = ports.len() as u64 * PORT_BYTES;
        if !self.fits(bytes) {
            return Err(Full);
        }
        // A map cannot be asked whether the system has room for it.
        Vec::<u8>::new().try_reserve_exact(usize::try_from(bytes).map_err(|_| Full)?)?;
        self.arrays.by_node.try_reserve(1)?;
        let node = self.add_node(Kind::Agent(Symbol::ARRAY), 1)?;
        let wired = ports.map(|port| (port, None)).collect();
        self.arrays.by_node.insert(node, Array { wired, awaits: 0, shelves, era });
        self.bytes += bytes;
        Ok(node)
    }

    /// Makes an array with the same elements on shelves. Its other ports lead nowhere.
    fn add_twin(&mut self, node: Id) -> Result<Id, Full> {
        let (ports, array) = (self.wired_ports(node), &self.arrays.by_node[&node]);
        self.add_array_of(array.shelves.clone(), ports.into_iter(), array.era)
    }

    /// Makes an array of copies of the term at a port, if that may be shelved.
    pub(crate) fn add_shelved_array(
        &mut self,
        length: usize,
        value: Socket,
        book: &RuleBook,
    ) -> Result<Option<Id>, Full> {
        let Some(weight) = self.weigh(value, book) else { return Ok(None) };
        let (array, copy) = (self.add_array(0)?, self.copy_term(value)?);
        let shelf = self.add(Kind::Shelf, 1)?;
        self.connect(shelf.port(0), copy.port(0));
        let shelves = Shelves::new(length, Some(Shelved { shelf, weight }));
        self.arrays.skip(shelves.weight());
        self.array_mut(array).shelves = shelves;
        Ok(Some(array))
    }

    /// Gives an array one more port, which leads nowhere.
    pub(crate) fn add_last_port(&mut self, node: Id) -> Result<Socket, Full> {
        let port = u32::try_from(self.ports(node)).ok().filter(|_| self.fits(PORT_BYTES)).ok_or(Full)?;
        let forks = self.array_mut(node).shelves.lengthen();
        self.bytes += forks * Shelves::FORK_BYTES;
        let socket = Socket { node, port };
        // The place may have been among those that were filled at once.
        if let Some(unused) = self.reshelve(socket, None).and_then(Arc::into_inner) {
            self.node(unused.shelf).next = self.arrays.unused.replace(unused.shelf);
            self.free_unused_shelves();
        }
        Ok(socket)
    }

    /// The opposite.
    pub(crate) fn remove_last_port(&mut self, node: Id) {
        let array = self.array_mut(node);
        array.wired.pop_last();
        array.shelves.shorten();
        self.bytes -= PORT_BYTES;
    }

    /// For a node that is being removed.
    pub(crate) fn forget_array(&mut self, node: Id) {
        let Array { wired, shelves, .. } = self.arrays.by_node.remove(&node).expect("it is an array");
        let forks = shelves.release(&mut |shelf| self.node(shelf).next = self.arrays.unused.replace(shelf));
        self.bytes -= wired.len() as u64 * PORT_BYTES + forks * Shelves::FORK_BYTES;
    }

    fn wired_ports(&self, array: Id) -> Vec<u32> {
        self.arrays.by_node[&array].wired.keys().copied().collect()
    }

    /// The element of a port, if it is on a shelf.
    pub(crate) fn shelved(&self, socket: Socket) -> Option<&Shelved> {
        self.array(socket.node)?.shelves.get(socket.port as usize - 1)
    }

    /// The weight of the term at a port, if it may be shelved. An array in it must have shelved all its own.
    fn weigh(&mut self, socket: Socket, book: &RuleBook) -> Option<u64> {
        let (mut weight, mut pending) = (0_u64, vec![socket]);
        while let Some(socket) = pending.pop() {
            let node = self.term_at(socket)?;
            weight = weight.saturating_add(1);
            if let Some(array) = self.array(node) {
                (array.wired.is_empty() && array.era == self.arrays.era).then_some(())?;
                weight = weight.saturating_add(array.shelves.weight());
                continue;
            }
            let symbol = match self.kind(node)? {
                Kind::Agent(symbol) => symbol,
                Kind::Number(number) => number.symbol(),
                _ => unreachable!("a term starts with an agent or a number"),
            };
            may_shelve(book, symbol).then_some(())?;
            self.arrays.symbols.insert(symbol);
            pending.extend((1..self.ports(node)).rev().map(|port| node.port(port)));
        }
        Some(weight)
    }

    /// Copies a term that has been weighed, and returns the new root.
    fn copy_term(&mut self, socket: Socket) -> Result<Id, Full> {
        let (mut root, mut pending) = (None, vec![(socket, None)]);
        while let Some((from, to)) = pending.pop() {
            let node = self.term_at(from).expect("the term is closed");
            let (copy, ports) = match self.kind(node).expect("it lives") {
                Kind::Agent(Symbol::ARRAY) => (self.add_twin(node)?, 1),
                kind => (self.add(kind, self.ports(node))?, self.ports(node)),
            };
            pending.extend((1..ports).rev().map(|port| (node.port(port), Some(copy.port(port)))));
            match to {
                Some(to) => self.connect(to, copy.port(0)),
                None => root = Some(copy),
            }
        }
        Ok(root.expect("it is made first"))
    }

    /// Moves an element between its port and a shelf. Returns where it was shelved.
    fn reshelve(&mut self, socket: Socket, element: Option<Shelved>) -> Option<Arc<Shelved>> {
        let (array, is_wired) = (self.array_mut(socket.node), element.is_none());
        let (old, forks) = array.shelves.replace(socket.port as usize - 1, element);
        if is_wired {
            array.wired.insert(socket.port, None);
            self.bytes += PORT_BYTES;
        } else {
            array.wired.remove(&socket.port);
            self.bytes -= PORT_BYTES;
        }
        self.bytes += forks * Shelves::FORK_BYTES;
        self.allocations += forks;
        old
    }

    /// Shelves each element that may be. Returns whether that is all of them.
    pub(crate) fn shelve_elements(&mut self, array: Id, book: &RuleBook) -> Result<bool, Full> {
        self.renew(array)?;
        for port in self.wired_ports(array) {
            let socket = Socket { node: array, port };
            if let Some(weight) = self.weigh(socket, book) {
                let shelf = self.add(Kind::Shelf, 1)?;
                self.hand_over(socket, shelf.port(0));
                self.reshelve(socket, Some(Shelved { shelf, weight }));
            }
        }
        Ok(self.array_mut(array).wired.is_empty())
    }

    /// Makes sure that an element is on its port.
    pub(crate) fn unshelve(&mut self, socket: Socket) -> Result<(), Full> {
        if self.shelved(socket).is_none() {
            return Ok(());
        }
        match Arc::try_unwrap(self.reshelve(socket, None).expect("it is shelved")) {
            Ok(own) => {
                self.hand_over(own.shelf.port(0), socket);
                self.remove(own.shelf);
            }
            Err(shared) => {
                let copy = self.copy_term(shared.shelf.port(0))?;
                self.connect(socket, copy.port(0));
            }
        }
        Ok(())
    }

    /// Takes back all that the array has shelved in an earlier era.
    fn renew(&mut self, array: Id) -> Result<(), Full> {
        if self.array_mut(array).era != self.arrays.era {
            (1..self.ports(array)).try_for_each(|port| self.unshelve(array.port(port)))?;
            self.array_mut(array).era = self.arrays.era;
        }
        Ok(())
    }

    /// Does what `Dup` does to an element on a shelf. Without a result, the element is on its port.
    pub(crate) fn copy_from_shelf(&mut self, socket: Socket) -> Result<Option<Id>, Full> {
        if self.array_mut(socket.node).era != self.arrays.era {
            self.unshelve(socket)?;
        }
        let Some(&Shelved { shelf, weight }) = self.shelved(socket) else { return Ok(None) };
        self.arrays.skip(weight);
        self.copy_term(shelf.port(0)).map(Some)
    }

    /// Replaces a pair of `Dup` or `Eraser` and an array, and lists the new agents in `made`.
    pub(crate) fn walk_array(&mut self, [walker, array]: [Id; 2], made: &mut Vec<Id>) -> Result<(), Full> {
        self.renew(array)?;
        let (kind, ports) = (self.kind(walker).expect("it lives"), self.ports(walker));
        made.clear();
        for output in 1..ports {
            let copy = self.add_twin(array)?;
            self.hand_over(walker.port(output), copy.port(0));
            made.push(copy);
        }
        for port in self.wired_ports(array) {
            let next = self.add(kind, ports)?;
            for output in 1..ports {
                self.connect(next.port(output), Socket { node: made[output - 1], port });
            }
            self.hand_over(Socket { node: array, port }, next.port(0));
            made.try_reserve(1)?;
            made.push(next);
        }
        let weight = self.array_mut(array).shelves.weight();
        self.arrays.skip(weight);
        self.remove(walker);
        self.remove(array);
        self.free_unused_shelves();
        Ok(())
    }
}
