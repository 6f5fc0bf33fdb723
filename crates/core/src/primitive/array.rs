//! The primitives of the module `array`.
//!
//! An array is one agent, [`Symbol::ARRAY`](crate::Symbol::ARRAY), with a port for each element. How it is stored
//! is each engine's own affair.

use super::{Call, Held, INT, Input, Primitive, on_terms};
use crate::Stop;

pub(super) static TABLE: [Primitive; 9] = [
    on_terms("new(size, value)", "an array of so many copies of the value", 1, &[INT, Input::Any], new),
    on_terms(
        "x, a2 << get(i, a)",
        "a copy of element `i`, and the array",
        2,
        &[Input::Index, Input::Array],
        get,
    ),
    on_terms(
        "at(i, a)",
        "element `i`, for use in an expression; it drops the array",
        1,
        &[Input::Index, Input::Array],
        at,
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
    on_terms("push(x, a)", "the array with `x` as a new last element", 1, &[Input::Any, Input::Array], push),
    on_terms("x, a2 << pop(a)", "the last element, and the array without it", 2, &[Input::Array], pop),
];

/// Whether it makes an array that it is given into another.
pub fn changes_array(primitive: &Primitive) -> bool {
    primitive.inputs.last() == Some(&Input::Array)
        && !matches!(Operation::of(primitive), Some(Operation::Get | Operation::At | Operation::Length))
}

/// The primitives that reach one place of an array, for a compiler that has code of its own for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operation {
    Get,
    At,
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
            "at" => Some(Operation::At),
            "set" => Some(Operation::Set),
            "replace" => Some(Operation::Replace),
            "swap" => Some(Operation::Swap),
            "length" => Some(Operation::Length),
            _ => None,
        }
    }
}

fn new(call: &mut Call) -> Result<(), Stop> {
    let size = call.int(0);
    call.reserve(
        u64::try_from(size).map_err(|_| call.fail(format!("got the size {size}, which is negative")))?,
    )?;
    let length = usize::try_from(size).map_err(|_| Stop::too_large(call.symbol))?;
    let (array, spare) = (call.heap.new_array(length, call.input(1))?, call.heap.take(call.input(1))?);
    call.heap.erase(spare)?;
    call.give(array)
}

fn get(call: &mut Call) -> Result<(), Stop> {
    let element = call.heap.element(call.input(1), call.int(0) as usize)?;
    call.give(element)?;
    call.hand_on()
}

fn at(call: &mut Call) -> Result<(), Stop> {
    let element = call.heap.element(call.input(1), call.int(0) as usize)?;
    let array = call.heap.take(call.input(1))?;
    call.heap.erase(array)?;
    call.give(element)
}

fn exchange(call: &mut Call) -> Result<Held, Stop> {
    let new = call.heap.take(call.input(1))?;
    call.heap.exchange(call.input(2), call.int(0) as usize, new)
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
    let (first, second, array) = (call.int(0) as usize, call.int(1) as usize, call.input(2));
    if first != second {
        // An index fills the gap meanwhile.
        let mut term = call.heap.take(call.input(0))?;
        for index in [first, second, first] {
            term = call.heap.exchange(array, index, term)?;
        }
        call.heap.put(call.input(0), term);
    }
    call.hand_on()
}

fn length(call: &mut Call) -> Result<(), Stop> {
    let length = call.heap.number((call.heap.length(call.inputs[0]) as i64).into())?;
    call.give(length)?;
    call.hand_on()
}

fn push(call: &mut Call) -> Result<(), Stop> {
    let element = call.heap.take(call.input(0))?;
    call.heap.push(call.input(1), element)?;
    call.hand_on()
}

fn pop(call: &mut Call) -> Result<(), Stop> {
    if call.heap.length(call.inputs[0]) == 0 {
        return Err(call.fail("got an empty array"));
    }
    let element = call.heap.pop(call.input(0))?;
    call.give(element)?;
    call.hand_on()
}
