//! Mutations that mostly leave a program valid, which random bytes seldom do.

use std::ops::Range;

use reknit_core::Rng;

const NUMBERS: [&str; 7] =
    ["0", "1", "2", "40", "2147483648", "4611686018427387903", "(-4611686018427387904)"];
const OPERATORS: [&str; 11] = ["+", "-", "*", "/", "%", "<", "<=", "==", "!=", "&&", "||"];

/// `text` with one change, if it has a place for the kind that `rng` picks.
pub fn reword(text: &str, rng: &mut Rng) -> Option<String> {
    let mut pick = |count: usize| rng.below(count as i64) as usize;
    let words = words(text);
    let (at, other) = (pick(words.len()), words.get(pick(words.len()))?.clone());
    let word = &text[words[at].clone()];
    let new = match (word.as_bytes()[0], pick(6)) {
        (b'0'..=b'9', _) => NUMBERS[pick(NUMBERS.len())].to_owned(),
        (b'+' | b'-' | b'*' | b'%', _) => OPERATORS[pick(OPERATORS.len())].to_owned(),
        (_, 0) => text[other].to_owned(),
        (_, 1) => format!("({word}, {})", NUMBERS[pick(NUMBERS.len())]),
        (_, 2) => format!("int {word}"),
        // Exchanging two names rewires a net and keeps it linear.
        _ => {
            let (first, second) = (words[at].clone(), words.get(at + 1 + pick(6))?.clone());
            let (before, after) = (&text[..first.start], &text[second.end..]);
            return Some(
                [before, &text[second.clone()], &text[first.end..second.start], word, after].concat(),
            );
        }
    };
    Some([&text[..words[at].start], &new, &text[words[at].end..]].concat())
}

/// The names, the numbers and the arithmetic signs.
fn words(text: &str) -> Vec<Range<usize>> {
    let (mut words, mut start) = (Vec::new(), 0);
    for run in text.as_bytes().chunk_by(|a, b| a.is_ascii_alphanumeric() && b.is_ascii_alphanumeric()) {
        if run[0].is_ascii_alphanumeric() || b"+-*%".contains(&run[0]) {
            words.push(start..start + run.len());
        }
        start += run.len();
    }
    words
}
