//! The primitives of the module `text`.

use super::{Call, INT, Input, Primitive, format, formula, on_terms};
use crate::{ArithmeticKind, MAX_INT, MIN_INT, Mark, Number, Stop, View};

pub(super) static TABLE: [Primitive; 7] = [
    on_terms(
        "format(pattern, values)",
        "the pattern with the next of a tuple of values in each of its [fields](#formats)",
        1,
        &[Input::Whole; 2],
        format::format,
    ),
    on_terms("show(term)", "any closed term, as it prints", 1, &[Input::Whole], show),
    on_terms(
        "parseInt(text)",
        "`Some(n)` for decimal digits with or without a sign, or `None`",
        1,
        &[Input::Whole],
        |call| parse(call, |text| parse_integer(text).map(Number::Int)),
    ),
    on_terms(
        "parseFloat(text)",
        "`Some(x)` for a text such as `2`, `-0.5` or `1e9`, or `None`",
        1,
        &[Input::Whole],
        |call| parse(call, |text| text.parse::<f64>().ok().map(Number::from)),
    ),
    formula("isLetter(c)", "not 0 for a code point that Unicode calls alphabetic", &[INT], Mark::Int, |c| {
        Ok(i64::from(letter(c[0]).is_some_and(char::is_alphabetic)).into())
    }),
    formula("toLower(c)", "the code point in lower case, if that is one letter", &[INT], Mark::Int, |c| {
        change_case(c[0], char::to_lowercase)
    }),
    formula("toUpper(c)", "the same in upper case", &[INT], Mark::Int, |c| {
        change_case(c[0], char::to_uppercase)
    }),
];

/// What `parseInt` makes of a text without white space around it.
#[inline]
pub fn parse_integer(text: &str) -> Option<i64> {
    text.parse().ok().filter(|n| (MIN_INT..=MAX_INT).contains(n))
}

fn letter(code: Number) -> Option<char> {
    let Number::Int(code) = code else { return None };
    char::from_u32(code.try_into().ok()?)
}

fn change_case<Letters: ExactSizeIterator<Item = char>>(
    code: Number,
    change: fn(char) -> Letters,
) -> Result<Number, ArithmeticKind> {
    let changed =
        letter(code).map(change).filter(|letters| letters.len() == 1).and_then(|mut one| one.next());
    Ok(changed.map_or(code, |letter| i64::from(u32::from(letter)).into()))
}

fn show(call: &mut Call) -> Result<(), Stop> {
    if let View::Int(value) = call.heap.view(call.inputs[0]) {
        let text = call.new_text(itoa::Buffer::new().format(value))?;
        return call.give(text);
    }
    let text = call.shown(call.inputs[0])?;
    let text = call.new_text(&text)?;
    call.give(text)
}

fn parse(call: &mut Call, read: fn(&str) -> Option<Number>) -> Result<(), Stop> {
    let number = read(call.text(0)?.trim()).map(|number| call.heap.number(number)).transpose()?;
    let answer = call.new_common(if number.is_some() { "Some" } else { "None" }, number)?;
    call.give(answer)
}
