//! Numbers, characters and texts: where they end, and what they mean.

use reknit_core::{MAX_INT, MIN_INT, Number};

/// Word processors turn `"` into these.
pub(crate) const QUOTES: [char; 5] = ['"', '“', '”', '„', '‟'];

/// What is wrong with a literal.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Flaw {
    /// The bytes of the literal that are to blame.
    pub bytes: std::ops::Range<usize>,
    /// What is wrong.
    pub message: String,
    /// What to write.
    pub help: String,
}

/// The end of the digits from `start` on. A `_` counts if a digit follows.
fn digits(bytes: &[u8], start: usize, radix: u32) -> usize {
    let is_digit = |at: usize| bytes.get(at).is_some_and(|&byte| char::from(byte).is_digit(radix));
    let is_separator = |at: usize| at > start && bytes.get(at) == Some(&b'_') && is_digit(at + 1);
    (start..).find(|&at| !is_digit(at) && !is_separator(at)).unwrap_or(start)
}

fn radix(bytes: &[u8]) -> u32 {
    match bytes {
        [b'0', b'x', digit, ..] if digit.is_ascii_hexdigit() => 16,
        [b'0', b'o', b'0'..=b'7', ..] => 8,
        [b'0', b'b', b'0' | b'1', ..] => 2,
        _ => 10,
    }
}

/// The length of the number that starts with the first byte, a digit.
pub(crate) fn number_len(bytes: &[u8]) -> usize {
    if radix(bytes) != 10 {
        return digits(bytes, 2, radix(bytes));
    }
    let mut end = digits(bytes, 0, 10);
    if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
        end = digits(bytes, end + 1, 10);
    }
    match bytes[end..] {
        [b'e' | b'E', b'0'..=b'9', ..] => digits(bytes, end + 1, 10),
        [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(bytes, end + 2, 10),
        _ => end,
    }
}

/// The length up to and with the next quote like the first byte, if the line has one that is not escaped.
pub(crate) fn quoted_len(bytes: &[u8]) -> Option<usize> {
    let mut at = 1;
    loop {
        match *bytes.get(at)? {
            b'\n' | b'\r' => return None,
            b'\\' if !matches!(bytes.get(at + 1), Some(b'\n' | b'\r')) => at += 2,
            byte if byte == bytes[0] => return Some(at + 1),
            _ => at += 1,
        }
    }
}

/// The value of a number or a character, with or without a minus before it.
pub fn number(token: &str, is_negative: bool) -> Result<Number, Flaw> {
    let flaw =
        |message: &str, help: String| Flaw { bytes: 0..token.len(), message: message.to_owned(), help };
    let sign: i8 = if is_negative { -1 } else { 1 };
    if token.starts_with('\'') {
        return match text(token)?[..] {
            [letter] => Ok(Number::Int(i64::from(sign) * i64::from(u32::from(letter)))),
            _ => Err(flaw(
                "single quotes hold one character",
                "a text stands between double quotes".to_owned(),
            )),
        };
    }
    let (plain, radix) = (token.replace('_', ""), radix(token.as_bytes()));
    if radix == 10 && plain.contains(['.', 'e', 'E']) {
        let value = plain.parse::<f64>().ok().filter(|value| value.is_finite());
        let help = || format!("floats run up to {:e}; infinity is `1.0 / 0.0`", f64::MAX);
        return value
            .map(|value| (f64::from(sign) * value).into())
            .ok_or_else(|| flaw("this float is too large", help()));
    }
    let value = i64::from_str_radix(&plain[if radix == 10 { 0 } else { 2 }..], radix)
        .map(|value| i64::from(sign) * value);
    let help = || format!("integers run from {MIN_INT} to {MAX_INT}");
    let fitting = value.ok().filter(|value| (MIN_INT..=MAX_INT).contains(value));
    fitting.map(Number::Int).ok_or_else(|| flaw("this integer does not fit in 63 bits", help()))
}

/// The code points between the quotes of a token, with Rust's escapes.
pub fn text(token: &str) -> Result<Vec<char>, Flaw> {
    let mut rest = token.chars();
    let closing = rest.next().and(rest.next_back()).map_or(0, char::len_utf8);
    let offset = |rest: &str| token.len() - closing - rest.len();
    let mut letters = Vec::new();
    while let Some(letter) = rest.next() {
        if letter != '\\' {
            letters.push(letter);
            continue;
        }
        let Some((letter, after)) = escape(rest.as_str()) else {
            let start = offset(rest.as_str()) - 1;
            let bytes = start..start + 1 + rest.next().map_or(0, char::len_utf8);
            let help =
                r#"the escapes are \n, \r, \t, \0, \\, \', \", \x41 up to \x7f, and \u{1f600}"#.to_owned();
            return Err(Flaw {
                message: format!("`{}` is no valid escape", &token[bytes.clone()]),
                bytes,
                help,
            });
        };
        letters.push(letter);
        rest = after.chars();
    }
    Ok(letters)
}

/// What follows a backslash, and the text after that.
fn escape(rest: &str) -> Option<(char, &str)> {
    let code = |digits: &str| {
        let is_hex = digits.bytes().all(|byte| byte.is_ascii_hexdigit());
        char::from_u32(u32::from_str_radix(digits, 16).ok().filter(|_| is_hex)?)
    };
    let (first, after) = rest.split_at_checked(1)?;
    Some(match first {
        "n" => ('\n', after),
        "r" => ('\r', after),
        "t" => ('\t', after),
        "0" => ('\0', after),
        "\\" | "'" | "\"" => (first.chars().next()?, after),
        "x" => (code(after.get(..2)?).filter(char::is_ascii)?, &after[2..]),
        "u" => after
            .strip_prefix('{')?
            .split_once('}')
            .and_then(|(digits, after)| Some((code(digits)?, after)))?,
        _ => return None,
    })
}
