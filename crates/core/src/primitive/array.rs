//! The primitives of the module `array`, and how an array is made of agents.
//!
//! ```text
//! ARRAY(length, shift, root)
//!                       └─ CHUNK(CHUNK(element, element, ...), CHUNK(...), ...)
//! ```
//!
//! The chunks are a radix tree: the bits of an index from `shift` up choose a port of the root, and each level
//! below takes the next [`BITS`]. The root is the narrowest chunk that will do, and spare ports hold 0. Since
//! these are ordinary agents, `Dup`, `Eraser` and sharing know nothing of arrays, and the first change to a copy
//! copies only the chunks on its way.

use super::{Call, Heap, Held, INT, Input, Look, Primitive, on_terms};
use crate::{Net, Port, Span, Stop, Symbol, Term, View};

/// The bits of an index that each level takes.
pub const BITS: i64 = 8;
/// The ports of the widest chunk.
pub const WIDTH: usize = 1 << BITS;
/// The ports of each of the [`Symbol::CHUNKS`].
pub const WIDTHS: [usize; 4] = [WIDTH / 64, WIDTH / 16, WIDTH / 4, WIDTH];
const WIDEST: Symbol = Symbol::CHUNKS[WIDTHS.len() - 1];
/// The port of an array that has its length.
pub const LENGTH: usize = 0;
/// The port with the number of an index's bits that the levels below the root take.
pub const SHIFT: usize = 1;
/// The port with the root.
pub const ROOT: usize = 2;

pub(super) static TABLE: [Primitive; 6] = [
    on_terms("new(size, value)", "an array of so many copies of the value", 1, &[INT, Input::Any], new),
    on_terms(
        "x, a2 << get(i, a)",
        "a copy of element `i`, and the array",
        2,
        &[Input::Index, Input::Array],
        get,
    ),
    on_terms(
        "set(i, x, a)",
        "the array with `x` as element `i`",
        1,
        &[Input::Index, Input::Any, Input::Array],
        set,
    ),
    on_terms(
        "old, a2 << replace(i, x, a)",
        "the same, and the element that was there",
        2,
        &[Input::Index, Input::Any, Input::Array],
        replace,
    ),
    on_terms(
        "swap(i, j, a)",
        "the array with these two elements exchanged",
        1,
        &[Input::Index, Input::Index, Input::Array],
        swap,
    ),
    on_terms("n, a2 << length(a)", "the number of elements, and the array", 2, &[Input::Array], length),
];

/// The primitives that reach one place of an array, for a compiler that has code of its own for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operation {
    Get,
    Set,
    Replace,
    Swap,
    Length,
}

impl Operation {
    /// Which of them a primitive is, if any.
    pub fn of(primitive: &Primitive) -> Option<Operation> {
        let takes_array = primitive.inputs.last() == Some(&Input::Array);
        match primitive.name() {
            _ if !takes_array => None,
            "get" => Some(Operation::Get),
            "set" => Some(Operation::Set),
            "replace" => Some(Operation::Replace),
            "swap" => Some(Operation::Swap),
            "length" => Some(Operation::Length),
            _ => None,
        }
    }
}

/// Why there is no element at an index.
#[derive(Clone, Copy, Debug)]
pub enum Absent {
    /// The array has this length.
    Outside(i64),
    /// The array is being copied, and the copy has got only as far as this port.
    Open(Port),
}

fn measure(look: &dyn Look, array: Port, index: usize) -> Result<i64, Port> {
    let port = look.child(array, index);
    if let View::Int(value) = look.view(port) { Ok(value) } else { Err(port) }
}

/// The port of an array's length, if that is yet to come.
pub(super) fn open_measure(look: &dyn Look, array: Port) -> Option<Port> {
    measure(look, array, LENGTH).err()
}

/// The number of elements. It is 0 while the array is being copied, until the copy has it.
pub fn length_of(look: &dyn Look, array: Port) -> usize {
    measure(look, array, LENGTH).unwrap_or(0) as usize
}

/// The port to take at each level, from the root down.
fn way(shift: i64, index: i64) -> impl Iterator<Item = usize> {
    (0..=shift / BITS).rev().map(move |level| (index >> (level * BITS)) as usize % WIDTH)
}

/// The port of an element.
pub fn find(look: &dyn Look, array: Port, index: i64) -> Result<Port, Absent> {
    let length = measure(look, array, LENGTH).map_err(Absent::Open)?;
    if !(0..length).contains(&index) {
        return Err(Absent::Outside(length));
    }
    let mut way = way(measure(look, array, SHIFT).map_err(Absent::Open)?, index);
    way.try_fold(look.child(array, ROOT), |chunk, next| match look.view(chunk) {
        View::Agent(_) => Ok(look.child(chunk, next)),
        _ => Err(Absent::Open(chunk)),
    })
}

/// The same for an element that has been found, which may then be changed.
pub fn own(heap: &mut dyn Heap, array: Port, index: i64) -> Result<Port, Stop> {
    heap.own(array)?;
    let shift = measure(heap, array, SHIFT).expect("the element has been found");
    way(shift, index).try_fold(heap.child(array, ROOT), |chunk, next| {
        heap.own(chunk)?;
        Ok(heap.child(chunk, next))
    })
}

/// The port of the element that an input names, which may then be changed.
fn open(call: &mut Call, input: usize) -> Result<Port, Stop> {
    let index = call.int(input);
    own(call.heap, call.inputs[call.inputs.len() - 1], index)
}

/// The shift of an array of this length, and the symbol of its root.
fn layout(length: usize) -> (i64, Symbol) {
    let shift = i64::from(length.saturating_sub(1).max(1).ilog2()) / BITS * BITS;
    (shift, Symbol::CHUNKS[WIDTHS.partition_point(|&width| width < length.div_ceil(1 << shift))])
}

/// Adds an array of these terms to a net.
pub fn add_to_net(net: &mut Net, elements: &[Term]) -> Term {
    let ((shift, root), mut level) = (layout(elements.len()), elements.to_vec());
    let mut chunk = |symbol: Symbol, terms: &[Term]| {
        let mut ports = terms.to_vec();
        ports.resize(WIDTHS[symbol.index() - Symbol::CHUNKS[0].index()], Term::Int(0));
        net.add_node(symbol, &ports, None, Span::NONE)
    };
    for _ in 0..shift / BITS {
        level = level.chunks(WIDTH).map(|terms| chunk(WIDEST, terms)).collect();
    }
    let ports = [Term::Int(elements.len() as i64), Term::Int(shift), chunk(root, &level)];
    net.add_node(Symbol::ARRAY, &ports, None, Span::NONE)
}

/// A chunk with so many copies of the last input below it.
fn filled(call: &mut Call, symbol: Symbol, shift: i64, length: usize) -> Result<Held, Stop> {
    let mut ports = Vec::with_capacity(WIDTH);
    if shift == 0 {
        call.heap.copy_many(call.inputs[1], length, &mut ports)?;
    } else {
        call.check_interrupt()?;
        for first in (0..length).step_by(1 << shift) {
            ports.push(filled(call, WIDEST, shift - BITS, (length - first).min(1 << shift))?);
        }
    }
    while ports.len() < call.symbols.arity(symbol) {
        ports.push(call.heap.number(0.into())?);
    }
    call.heap.agent(symbol, &mut ports.into_iter())
}

fn new(call: &mut Call) -> Result<(), Stop> {
    let size = call.int(0);
    call.heap.reserve(
        u64::try_from(size).map_err(|_| call.fail(format!("got the size {size}, which is negative")))?,
    )?;
    let (shift, root) = layout(size as usize);
    let ports = [
        call.heap.number(size.into())?,
        call.heap.number(shift.into())?,
        filled(call, root, shift, size as usize)?,
    ];
    let (array, spare) =
        (call.heap.agent(Symbol::ARRAY, &mut ports.into_iter())?, call.heap.take(call.inputs[1])?);
    call.heap.erase(spare)?;
    call.give(array)
}

fn get(call: &mut Call) -> Result<(), Stop> {
    let port = find(call.heap, call.inputs[1], call.int(0)).expect("it has been waited for");
    let element = call.heap.copy(port)?;
    call.give(element)?;
    call.hand_on()
}

fn exchange(call: &mut Call) -> Result<Held, Stop> {
    let port = open(call, 0)?;
    let (old, new) = (call.heap.take(port)?, call.heap.take(call.inputs[1])?);
    call.heap.put(port, new);
    Ok(old)
}

fn set(call: &mut Call) -> Result<(), Stop> {
    let old = exchange(call)?;
    call.heap.erase(old)?;
    call.hand_on()
}

fn replace(call: &mut Call) -> Result<(), Stop> {
    let old = exchange(call)?;
    call.give(old)?;
    call.hand_on()
}

fn swap(call: &mut Call) -> Result<(), Stop> {
    let (first, second) = (open(call, 0)?, open(call, 1)?);
    if first != second {
        let (a, b) = (call.heap.take(first)?, call.heap.take(second)?);
        call.heap.put(first, b);
        call.heap.put(second, a);
    }
    call.hand_on()
}

fn length(call: &mut Call) -> Result<(), Stop> {
    let length = call.heap.number((length_of(call.heap, call.inputs[0]) as i64).into())?;
    call.give(length)?;
    call.hand_on()
}
