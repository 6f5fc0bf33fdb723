//! The hash and the order of whole terms, straight on their words. Neither changes a term.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use reknit_core::primitive::key::{Hasher, Walk, order_of_parts};
use reknit_core::{Stop, Symbol, View};
use reknit_ir::Word;

use super::text::{self, Bytes, Reader, is_run};
use super::{Graph, array, view};
use crate::memory::Ports;

/// The head and the tail of a list that starts with an integer.
#[inline]
fn element(word: Word) -> Option<(i64, Word)> {
    let ports = (!word.is_wire() && word.symbol() == Symbol::CONS).then(|| Ports::of(word))?;
    ports.get(0).is_int().then(|| (ports.get(0).as_int(), ports.get(1)))
}

/// A port of an agent, or an element of an array.
#[inline]
fn child(term: Word, index: usize) -> Word {
    super::child(term, index).word()
}

/// Compares two lists as far as both are packed. UTF-8 has the order of its code points. If they are the same so
/// far, it returns the rest of each.
fn order_runs(lists: [Word; 2]) -> ControlFlow<Ordering, [Word; 2]> {
    let [mut a, mut b] = lists.map(Reader::new);
    while let count @ 1.. = a.bytes().len().min(b.bytes().len()) {
        match a.bytes()[..count].cmp(&b.bytes()[..count]) {
            Ordering::Equal => [&mut a, &mut b].into_iter().for_each(|reader| reader.skip(count)),
            order => return ControlFlow::Break(order),
        }
    }
    ControlFlow::Continue([a.rest(), b.rest()])
}

impl Graph {
    pub fn hash_key(&mut self, mut word: Word, walk: Walk) -> Result<i64, Stop> {
        let mut hasher = Hasher::default();
        self.with_pending(|graph, floor| {
            loop {
                while let Some((head, tail)) = element(word) {
                    hasher.add_element(head);
                    word = tail;
                }
                let (part, term) = view(word);
                if is_run(term) {
                    Bytes::of(term)
                        .text()
                        .chars()
                        .for_each(|letter| hasher.add_element(u32::from(letter).into()));
                    word = Ports::of(term).get(text::TAIL);
                    continue;
                }
                hasher.add(part, walk.symbols);
                let arity = graph.arity_of(part, term);
                if array::is_array(term) {
                    hasher.add(View::Int(arity as i64), walk.symbols);
                }
                word = match arity {
                    0 => match graph.next_pending(floor) {
                        Some(next) => next,
                        None => return Ok(hasher.finish()),
                    },
                    _ => {
                        walk.check_interrupt()?;
                        (1..arity).rev().try_for_each(|port| graph.postpone(child(term, port)))?;
                        child(term, 0)
                    }
                };
            }
        })
    }

    pub fn order_keys(&mut self, [mut a, mut b]: [Word; 2], walk: Walk) -> Result<Ordering, Stop> {
        self.with_pending(|graph, floor| {
            loop {
                while let (Some((x, xs)), Some((y, ys))) = (element(a), element(b)) {
                    if x != y {
                        return Ok(x.cmp(&y));
                    }
                    (a, b) = (xs, ys);
                }
                if is_run(a) && is_run(b) {
                    match order_runs([a, b]) {
                        ControlFlow::Break(order) => return Ok(order),
                        ControlFlow::Continue(rests) => [a, b] = rests,
                    }
                    continue;
                }
                if let Some(order) = graph.order_at_a_glance([a, b]) {
                    return Ok(order);
                }
                // One word is one leaf, or one shared term.
                if a != b {
                    let [(first, a_term), (second, b_term)] = [a, b].map(view);
                    let (arity, other) = (graph.arity_of(first, a_term), graph.arity_of(second, b_term));
                    let order = order_of_parts([first, second], walk.symbols).then(arity.cmp(&other));
                    if order.is_ne() {
                        return Ok(order);
                    }
                    if arity > 0 {
                        walk.check_interrupt()?;
                        for port in (1..arity).rev() {
                            graph.postpone(child(b_term, port))?;
                            graph.postpone(child(a_term, port))?;
                        }
                        (a, b) = (child(a_term, 0), child(b_term, 0));
                        continue;
                    }
                }
                match graph.next_pending(floor).zip(graph.next_pending(floor)) {
                    Some(next) => (a, b) = next,
                    None => return Ok(Ordering::Equal),
                }
            }
        })
    }

    /// The order of two tuples of one width, if their first ports that differ are integers.
    #[inline]
    fn order_at_a_glance(&self, [a, b]: [Word; 2]) -> Option<Ordering> {
        let is_tuple = !a.is_leaf() && a.tag() == b.tag() && self.symbols.get(a.symbol().index())?.is_tuple;
        let (x, y) = is_tuple.then(|| self.children(a).zip(self.children(b)))?.find(|(x, y)| x != y)?;
        (x.is_int() && y.is_int()).then(|| x.as_int().cmp(&y.as_int()))
    }

    /// Runs a walk that may end before it has seen all that it has postponed.
    #[inline]
    fn with_pending<T>(&mut self, walk: impl FnOnce(&mut Graph, usize) -> T) -> T {
        let floor = self.pending.len();
        let result = walk(self, floor);
        self.pending.truncate(floor);
        result
    }

    #[inline]
    fn next_pending(&mut self, floor: usize) -> Option<Word> {
        if self.pending.len() > floor { self.pending.pop() } else { None }
    }

    #[inline]
    fn arity_of(&self, part: View, term: Word) -> usize {
        match part {
            View::Agent(Symbol::ARRAY) => array::length(term),
            View::Agent(symbol) => self.symbols[symbol.index()].arity.into(),
            _ => 0,
        }
    }
}
