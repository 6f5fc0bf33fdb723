//! The primitives of the module `text`.

use super::{Call, Input, Primitive, on_terms};
use crate::print::{Closed, Printer};
use crate::{MAX_INT, MIN_INT, Number, Stop, View};

pub(super) static TABLE: [Primitive; 3] = [
    on_terms("show(term)", "any closed term, as it prints", 1, &[Input::Whole], show),
    on_terms(
        "parseInt(text)",
        "`Some(n)` for decimal digits with or without a sign, or `None`",
        1,
        &[Input::Whole],
        |call| {
            parse(call, |text| text.parse().ok().filter(|n| (MIN_INT..=MAX_INT).contains(n)).map(Number::Int))
        },
    ),
    on_terms(
        "parseFloat(text)",
        "`Some(x)` for a text such as `2`, `-0.5` or `1e9`, or `None`",
        1,
        &[Input::Whole],
        |call| parse(call, |text| text.parse::<f64>().ok().map(Number::from)),
    ),
];

fn show(call: &mut Call) -> Result<(), Stop> {
    if let View::Int(value) = call.heap.view(call.inputs[0]) {
        let text = call.new_text(itoa::Buffer::new().format(value))?;
        return call.give(text);
    }
    let (mut printer, mut part, mut text) =
        (Printer::new(call.inputs[0], None), String::new(), String::new());
    while printer.fill(&mut Closed { look: call.heap, symbols: call.symbols }, &mut part) {
        text.push_str(&part);
        // A term whose parts are shared can be far longer as a text.
        call.reserve(call.heap.text_ports(text.len()))?;
        if !call.heap.may_hold(text.len() + printer.bytes()) {
            return Err(Stop::Memory(Vec::new()));
        }
        call.check_interrupt()?;
    }
    drop(printer);
    let text = call.new_text(&text)?;
    call.give(text)
}

fn parse(call: &mut Call, read: fn(&str) -> Option<Number>) -> Result<(), Stop> {
    let number = read(call.text(0)?.trim()).map(|number| call.heap.number(number)).transpose()?;
    let answer = call.new_common(if number.is_some() { "Some" } else { "None" }, number)?;
    call.give(answer)
}
