//! Floats and texts from every range that an engine might store in its own way.

use crate::Dice;

const SPECIAL_FLOATS: &str = "0.0, -0.0, 0.0 / 0.0, -(0.0 / 0.0), 1.0 / 0.0, -1.0 / 0.0, 5e-324, -5e-324, \
    2.225073858507201e-308, 2.2250738585072014e-308, 1.7976931348623157e308, -1.7976931348623157e308";

/// The powers of two near 1e-270, 1e-38, 1e38 and 1e270, where the high bits of an exponent change.
const EDGES: [i64; 4] = [-895, -127, 129, 897];

pub fn float(dice: &mut Dice) -> String {
    let power = match dice.below(8) {
        0 | 1 => return format!("({})", dice.pick(&SPECIAL_FLOATS.split(", ").collect::<Vec<_>>())),
        2 => dice.below(2047) as i64 - 1023,
        3 | 4 => dice.below(8) as i64 - 4,
        _ => dice.pick(&EDGES) + dice.pick(&[-2, -1, -1, 0, 0, 1]),
    };
    let (all, any) = ((1 << 52) - 1, dice.seed() >> 12);
    let magnitude = f64::from_bits(((power + 1023) as u64) << 52 | dice.pick(&[0, 1, all, any]));
    format!("({}{magnitude:e})", dice.pick(&["", "", "-"]))
}

/// White space, the ends of each length in UTF-8, and the neighbours of the surrogates.
const ODD_LETTERS: &str = "\0\t\n\r\"\\\u{b}\u{1c}\u{7f}\u{80}\u{85}\u{a0}é\u{ff}\u{100}\u{301}\u{7ff}\u{800}\u{1680}\
    \u{200a}\u{200b}\u{2028}\u{3000}\u{d7ff}\u{e000}\u{feff}\u{fffd}\u{ffff}\u{10000}\u{1f600}\u{10ffff}";

const PIECES: [&str; 14] =
    ["a", "b", "ab", " ", " ", ",", ", ", "\n", "\r\n", "12", "-", "0.5", "e3", "4611686018427387904"];

pub fn letter(dice: &mut Dice) -> char {
    match dice.below(4) {
        0 => char::from_u32(dice.below(0x11_0000) as u32),
        1 => dice.pick_from(ODD_LETTERS.chars()),
        _ => dice.pick(&PIECES).chars().next(),
    }
    .unwrap_or('?')
}

/// Half are ASCII. The lengths are about those of a word of memory and its multiples, and a few are long.
pub fn text(dice: &mut Dice) -> String {
    let length = dice.pick(&[0, 1, 2, 3, 6, 7, 8, 9, 15, 16, 17, 33, 70, 300]);
    let (odd, mut letters) = (dice.pick(&[0, 0, 5, 60]), Vec::new());
    while letters.len() < length {
        if dice.percent(odd) {
            letters.push(letter(dice));
        } else {
            letters.extend(dice.pick(&PIECES).chars());
        }
    }
    format!("\"{}\"", String::from_iter(&letters[..length]).replace('\'', "`").escape_default())
}
