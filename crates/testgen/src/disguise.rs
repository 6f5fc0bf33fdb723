//! The native engine guesses from a name's first letter whether it is a function. The guess must not matter.

use crate::Dice;

const BUILT_IN: [&str; 9] = ["Add", "Sub", "Mul", "Div", "Mod", "Dup", "Append", "Map", "Zip"];

/// Changes the case of some of the agents that are written with brackets.
pub fn recased(text: &str, dice: &mut Dice) -> String {
    let (chance, salt) = (dice.pick(&[0, 0, 30, 60, 100]), dice.seed());
    let is_chosen = |name: &str| {
        let seed = name.bytes().fold(salt, |hash, byte| hash.wrapping_mul(31) ^ u64::from(byte));
        Dice::new(seed).percent(chance) && !BUILT_IN.contains(&name)
    };
    let mut result = String::with_capacity(text.len());
    for piece in text.split_inclusive(|letter: char| !letter.is_ascii_alphanumeric()) {
        let name = piece.trim_end_matches(|letter: char| !letter.is_ascii_alphanumeric());
        let is_agent = piece.ends_with('(') || result.ends_with('%');
        match name.bytes().next() {
            Some(first) if first.is_ascii_alphabetic() && is_agent && is_chosen(name) => {
                result.push(char::from(first ^ (b'a' ^ b'A')));
                result += &piece[1..];
            }
            _ => result += piece,
        }
    }
    result
}
