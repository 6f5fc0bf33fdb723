//! Closed terms as keys: their hash and their total order, which are the primitives of the module `term`.
//!
//! Both see a term as its parts in prefix order, a symbol as its name, and an array's length as a part before its
//! elements. So they are the same in each engine, and in each program.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Call, Input, Look, Primitive, on_terms};
use crate::{Port, Stop, Symbol, Symbols, View};

pub(super) static TABLE: [Primitive; 2] = [
    on_terms(
        "hash(a)",
        "an integer from 0 below 2^62, which is the same for the same terms",
        1,
        &[Input::Whole],
        |call| {
            let hash = call.heap.hash(call.inputs[0], Walk::of(call.symbols, &call.run.control.interrupt))?;
            give(call, hash)
        },
    ),
    on_terms("order(a, b)", "", 1, &[Input::Whole; 2], |call| {
        let walk = Walk::of(call.symbols, &call.run.control.interrupt);
        let order = call.heap.order([call.inputs[0], call.inputs[1]], walk)?;
        give(call, order as i64)
    }),
];

/// Whether it is `hash` or `order`, for a compiler that calls them on borrowed terms.
pub fn is_on_keys(primitive: &Primitive) -> bool {
    TABLE.iter().any(|own| own.call == primitive.call)
}

fn give(call: &mut Call, value: i64) -> Result<(), Stop> {
    let number = call.heap.number(value.into())?;
    call.give(number)
}

/// What a walk over keys needs.
#[derive(Clone, Copy)]
pub struct Walk<'a> {
    /// The program's symbols.
    pub symbols: &'a Symbols,
    interrupt: &'a AtomicBool,
}

impl<'a> Walk<'a> {
    /// One that stops when the flag is set.
    pub fn of(symbols: &'a Symbols, interrupt: &'a AtomicBool) -> Self {
        Walk { symbols, interrupt }
    }

    /// A term whose parts are shared can be far larger than memory.
    #[inline]
    pub fn check_interrupt(self) -> Result<(), Stop> {
        if self.interrupt.load(Relaxed) { Err(Stop::Interrupted) } else { Ok(()) }
    }
}

/// The hash of the parts so far. `keys.c` has the same.
#[derive(Clone, Copy, Default)]
pub struct Hasher(u64);

impl Hasher {
    const FACTOR: u64 = 0x9e37_79b9_7f4a_7c15;
    const CONS: u64 = 0x2545_f491_4f6c_dd1d;

    #[inline]
    fn mix(&mut self, bits: u64) {
        let product = (self.0 ^ bits).wrapping_mul(Hasher::FACTOR);
        self.0 = product ^ product >> 32;
    }

    /// Adds the next part.
    #[inline]
    pub fn add(&mut self, part: View, symbols: &Symbols) {
        match part {
            View::Int(value) => self.mix(value as u64),
            View::Float(value) => self.mix(canonical(value.get()).to_bits()),
            // Half the parts of a text are these, so they take no multiplication.
            View::Agent(Symbol::CONS) => self.0 = self.0.wrapping_add(Hasher::CONS),
            View::Agent(symbol) => self.mix(symbol_code(symbols, symbol)),
            View::Open(_) => unreachable!("a key is whole"),
        }
    }

    /// Adds the two parts `value:`, of a list that goes on.
    #[inline]
    pub fn add_element(&mut self, value: i64) {
        self.0 = self.0.wrapping_add(Hasher::CONS);
        self.mix(value as u64);
    }

    /// It has 62 bits, of which the highest are the best.
    #[inline]
    pub fn finish(self) -> i64 {
        (self.0.wrapping_mul(Hasher::FACTOR) >> 2) as i64
    }
}

/// There is one zero, and one `nan`.
#[inline]
fn canonical(value: f64) -> f64 {
    if value.is_nan() { f64::from_bits(0x7ff8 << 48) } else { value + 0.0 }
}

/// What stands for a symbol in a hash.
#[inline]
pub fn symbol_code(symbols: &Symbols, symbol: Symbol) -> u64 {
    let name = if symbol.is_builtin() { &[symbol.0 as u8] } else { symbols.name(symbol).as_bytes() };
    name.iter().fold(Hasher::CONS, |code, &byte| (code ^ u64::from(byte)).wrapping_mul(Hasher::FACTOR))
}

/// Symbols are in the order of this: `[]`, `:`, and then the others by their names and arities.
pub fn symbol_rank(symbols: &Symbols, symbol: Symbol) -> impl Ord {
    (symbol != Symbol::NIL, symbol != Symbol::CONS, symbols.name(symbol), symbols.arity(symbol), symbol)
}

/// The order of two parts. Numbers come first, by their exact values, with an integer before the float that equals it.
#[inline]
pub fn order_of_parts(parts: [View; 2], symbols: &Symbols) -> Ordering {
    let mixed = |int: i64, float: f64| {
        (int as f64).total_cmp(&canonical(float)).then(int.cmp(&(float as i64))).then(Ordering::Less)
    };
    match parts {
        [View::Int(a), View::Int(b)] => a.cmp(&b),
        [View::Agent(a), View::Agent(b)] if a == b => Ordering::Equal,
        [View::Agent(a), View::Agent(b)] => symbol_rank(symbols, a).cmp(&symbol_rank(symbols, b)),
        [View::Float(a), View::Float(b)] => canonical(a.get()).total_cmp(&canonical(b.get())),
        [View::Int(a), View::Float(b)] => mixed(a, b.get()),
        [View::Float(a), View::Int(b)] => mixed(b, a.get()).reverse(),
        [View::Open(_), _] | [_, View::Open(_)] => unreachable!("a key is whole"),
        [View::Agent(_), _] => Ordering::Greater,
        [_, View::Agent(_)] => Ordering::Less,
    }
}

pub(super) fn hash(look: &(impl Look + ?Sized), key: Port, walk: Walk) -> Result<i64, Stop> {
    let (mut hasher, mut unseen) = (Hasher::default(), vec![key]);
    while let Some(port) = unseen.pop() {
        walk.check_interrupt()?;
        let part = look.view(port);
        hasher.add(part, walk.symbols);
        let arity = look.arity(port, walk.symbols);
        if part == View::Agent(Symbol::ARRAY) {
            hasher.add(View::Int(arity as i64), walk.symbols);
        }
        unseen.extend((0..arity).rev().map(|index| look.child(port, index)));
    }
    Ok(hasher.finish())
}

pub(super) fn order(look: &(impl Look + ?Sized), keys: [Port; 2], walk: Walk) -> Result<Ordering, Stop> {
    let mut unseen = vec![keys];
    while let Some(ports) = unseen.pop() {
        walk.check_interrupt()?;
        let parts = ports.map(|port| look.view(port));
        let [arity, other] = ports.map(|port| look.arity(port, walk.symbols));
        let order = order_of_parts(parts, walk.symbols).then(arity.cmp(&other));
        if order.is_ne() {
            return Ok(order);
        }
        unseen.extend((0..arity).rev().map(|index| ports.map(|port| look.child(port, index))));
    }
    Ok(Ordering::Equal)
}
