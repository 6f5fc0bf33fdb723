//! Numbers as people and spreadsheets write them.

use std::net::Ipv4Addr;

use reknit_core::{MAX_INT, MIN_INT, Number};

use crate::Decimal;

/// Besides the point or the comma, these may stand between thousands.
const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’'];
/// A float holds each of these exactly.
const POWERS: [f64; 16] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Numeral {
    Number(Number),
    TooLarge,
}

impl Decimal {
    pub(super) fn mark(self) -> u8 {
        if self == Decimal::Point { b'.' } else { b',' }
    }

    pub(super) fn other(self) -> Decimal {
        if self == Decimal::Point { Decimal::Comma } else { Decimal::Point }
    }
}

/// Adds the digits at `at` to a value, which wraps if there are too many.
#[inline]
fn digits(bytes: &[u8], mut at: usize, mut value: i64) -> (usize, i64) {
    while let Some(digit @ 0..10) = bytes.get(at).map(|byte| byte.wrapping_sub(b'0')) {
        (at, value) = (at + 1, value.wrapping_mul(10).wrapping_add(digit.into()));
    }
    (at, value)
}

/// A number in one of the commonest forms, `-12`, `3.25` or `1.5e-7`, with the offset of its end. If that is
/// the end of the cell, [`read`] gives the same. Without a mark, it takes no fraction.
#[inline]
pub(super) fn scan(bytes: &[u8], start: usize, mark: Option<u8>) -> Option<(Number, usize)> {
    let is_negative = bytes.get(start) == Some(&b'-');
    let first = start + usize::from(is_negative);
    let (point, whole) = digits(bytes, first, 0);
    if point == first || (bytes[first] == b'0' && point > first + 1) {
        return None;
    }
    let has_fraction = mark.is_some() && bytes.get(point).copied() == mark;
    let (end, value) = if has_fraction { digits(bytes, point + 1, whole) } else { (point, whole) };
    match bytes.get(end) {
        Some(b'e' | b'E') => {
            let sign = usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
            parsed(bytes, start, digits(bytes, end + 1 + sign, 0).0)
        }
        _ if !has_fraction => {
            (end - first <= 18).then(|| (Number::Int(if is_negative { -value } else { value }), end))
        }
        // Both operands are exact, so the quotient is rounded correctly.
        _ if end - first <= 16 && end > point + 1 => {
            let magnitude = value as f64 / POWERS[end - point - 1];
            Some((Number::from(if is_negative { -magnitude } else { magnitude }), end))
        }
        _ => parsed(bytes, start, end),
    }
}

fn parsed(bytes: &[u8], start: usize, end: usize) -> Option<(Number, usize)> {
    let value: f64 = std::str::from_utf8(&bytes[start..end]).ok()?.parse().ok()?;
    value.is_finite().then(|| (value.into(), end))
}

/// The words for floats that have no digits.
pub(super) fn read_word(word: &str) -> Option<f64> {
    match word {
        "nan" | "NaN" | "NAN" => Some(f64::NAN),
        "inf" | "Inf" | "INF" | "infinity" | "Infinity" => Some(f64::INFINITY),
        _ => None,
    }
}

/// What a trimmed cell is with this decimal mark, if it is a number.
pub(super) fn read(cell: &str, decimal: Decimal) -> Option<Numeral> {
    let (sign, rest) = match cell.strip_prefix(['-', '−']) {
        Some(rest) => ("-", rest),
        None => ("", cell.strip_prefix('+').unwrap_or(cell)),
    };
    if let Some(value) = read_word(rest) {
        return Some(Numeral::Number(Number::from(if sign.is_empty() { value } else { -value })));
    }
    if !rest.starts_with(|first: char| first.is_ascii_digit() || first == decimal.mark().into()) {
        return None;
    }
    let (mantissa, exponent) = rest.split_at(rest.find(['e', 'E']).unwrap_or(rest.len()));
    let (whole, fraction) = match mantissa.split_once(char::from(decimal.mark())) {
        // `1,` is more likely the start of a list.
        Some((_, "")) if decimal == Decimal::Comma => return None,
        Some((whole, fraction)) => (whole, Some(fraction)),
        None => (mantissa, None),
    };
    let whole = ungrouped(whole, decimal.other().mark().into())?;
    if fraction.is_none() && exponent.is_empty() {
        return Some(match format!("{sign}{whole}").parse() {
            Ok(value @ MIN_INT..=MAX_INT) => Numeral::Number(Number::Int(value)),
            _ => Numeral::TooLarge,
        });
    }
    let value: f64 =
        format!("{sign}{whole}.{}{exponent}", fraction.unwrap_or("")).replace('−', "-").parse().ok()?;
    Some(if value.is_finite() { Numeral::Number(value.into()) } else { Numeral::TooLarge })
}

/// The digits of `1234` or `1 234`. `192.168.100.200` is an address.
fn ungrouped(whole: &str, mark: char) -> Option<String> {
    let Some(grouper) = whole.chars().find(|letter| !letter.is_ascii_digit()) else {
        return Some(whole.to_owned());
    };
    let is_group = |(index, group): (usize, &str)| {
        let is_sized = if index == 0 {
            (1..=3).contains(&group.len()) && !group.starts_with('0')
        } else {
            group.len() == 3
        };
        is_sized && group.bytes().all(|byte| byte.is_ascii_digit())
    };
    let is_grouped =
        (grouper == mark || GROUPERS.contains(&grouper)) && whole.split(grouper).enumerate().all(is_group);
    (is_grouped && whole.parse::<Ipv4Addr>().is_err()).then(|| whole.replace(grouper, ""))
}

/// With either mark.
pub(super) fn is_number(cell: &str) -> bool {
    scan(cell.as_bytes(), 0, Some(b'.')).is_some_and(|(_, end)| end == cell.len())
        || read(cell, Decimal::Point).or_else(|| read(cell, Decimal::Comma)).is_some()
}
