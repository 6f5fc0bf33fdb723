//! Files as people save them.

use std::ops::RangeInclusive;

/// How a file's text was stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    /// UTF-8.
    Utf8,
    /// UTF-16 or UTF-32, by the bytes of one code unit.
    #[allow(missing_docs)]
    Wide { unit: usize, big_endian: bool },
    /// UTF-8 with a few stray bytes, each of which is read as a character of the private use area.
    Mixed,
    /// Any other bytes, read as Windows-1252. The language is ASCII, so only comments can come out wrong.
    Legacy,
}

/// Bytes 0x80 to 0x9F of Windows-1252; the rest is Latin-1. Each byte has a character of its own.
const LEGACY: [char; 32] = [
    '€', '\u{81}', '‚', 'ƒ', '„', '…', '†', '‡', 'ˆ', '‰', 'Š', '‹', 'Œ', '\u{8d}', 'Ž', '\u{8f}', '\u{90}',
    '‘', '’', '“', '”', '•', '–', '—', '˜', '™', 'š', '›', 'œ', '\u{9d}', 'ž', 'Ÿ',
];

/// What the stray bytes of [`Encoding::Mixed`] are read as: the low byte of each is the byte itself.
const STRAY: RangeInclusive<char> = '\u{f780}'..='\u{f7ff}';

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// Reads any bytes as text. Line ends stay as they are, and a byte-order mark stays as U+FEFF.
pub fn decode(bytes: impl Into<Vec<u8>>) -> (String, Encoding) {
    let bytes = bytes.into();
    if let Some((unit, big_endian)) = wide_layout(&bytes) {
        return (decode_wide(&bytes, unit, big_endian), Encoding::Wide { unit, big_endian });
    }
    match String::from_utf8(bytes) {
        Ok(text) => (text, Encoding::Utf8),
        Err(error) => match decode_mixed(error.as_bytes()) {
            Some(text) => (text, Encoding::Mixed),
            None => (decode_legacy(error.as_bytes()), Encoding::Legacy),
        },
    }
}

/// None unless most of what is not ASCII is UTF-8, which in a legacy code page happens only by chance.
fn decode_mixed(bytes: &[u8]) -> Option<String> {
    let (mut text, mut lead) = (String::new(), 0_isize);
    for chunk in bytes.utf8_chunks() {
        if chunk.valid().contains(|c| STRAY.contains(&c)) {
            return None;
        }
        lead += chunk.valid().chars().filter(|&c| !c.is_ascii() && c != '\u{feff}').count() as isize
            - chunk.invalid().len() as isize;
        text += chunk.valid();
        let stray = |&byte| char::from_u32(u32::from(*STRAY.start()) | u32::from(byte));
        text.extend(chunk.invalid().iter().filter_map(stray));
    }
    (lead >= 0).then_some(text)
}

fn decode_legacy(bytes: &[u8]) -> String {
    let legacy = |&byte: &u8| *LEGACY.get(usize::from(byte).wrapping_sub(0x80)).unwrap_or(&char::from(byte));
    let (mark, rest) = bytes.strip_prefix(UTF8_MARK).map_or((None, bytes), |rest| (Some('\u{feff}'), rest));
    mark.into_iter().chain(rest.iter().map(legacy)).collect()
}

/// A program starts with a mark or with ASCII, whose zero bytes show the layout.
fn wide_layout(bytes: &[u8]) -> Option<(usize, bool)> {
    match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [1..0x80, 0, 0, 0, ..] => Some((4, false)),
        [0, 0, 0xFE, 0xFF, ..] | [0, 0, 0, 1..0x80, ..] => Some((4, true)),
        [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => Some((2, false)),
        [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => Some((2, true)),
        _ => None,
    }
}

fn decode_wide(bytes: &[u8], unit: usize, big_endian: bool) -> String {
    let append = |value: u32, &byte: &u8| value << 8 | u32::from(byte);
    let units = bytes.chunks(unit).map(|chunk| match big_endian {
        true => chunk.iter().fold(0, append),
        false => chunk.iter().rev().fold(0, append),
    });
    let unknown = char::REPLACEMENT_CHARACTER;
    match unit {
        2 => char::decode_utf16(units.map(|unit| unit as u16)).map(|c| c.unwrap_or(unknown)).collect(),
        _ => units.map(|unit| char::from_u32(unit).unwrap_or(unknown)).collect(),
    }
}

impl Encoding {
    /// The inverse of [`decode`], for writing a changed file back as it was saved.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 => text.as_bytes().to_vec(),
            Encoding::Mixed => text.chars().fold(Vec::new(), |mut bytes, c| {
                match STRAY.contains(&c) {
                    true => bytes.push(c as u8),
                    false => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                }
                bytes
            }),
            Encoding::Wide { unit: 2, big_endian } => text
                .encode_utf16()
                .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
            Encoding::Wide { big_endian, .. } => text
                .chars()
                .map(u32::from)
                .flat_map(if big_endian { u32::to_be_bytes } else { u32::to_le_bytes })
                .collect(),
            Encoding::Legacy => {
                let (mark, rest) =
                    text.strip_prefix('\u{feff}').map_or((&[][..], text), |rest| (UTF8_MARK, rest));
                let byte = |c: char| match LEGACY.iter().position(|&known| known == c) {
                    Some(index) => 0x80 + index as u8,
                    None => u8::try_from(c).unwrap_or(b'?'),
                };
                mark.iter().copied().chain(rest.chars().map(byte)).collect()
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_recognised_and_written_back() {
        let wide = [2, 4]
            .into_iter()
            .flat_map(|unit| [false, true].map(|big_endian| Encoding::Wide { unit, big_endian }));
        for encoding in wide.chain([Encoding::Utf8, Encoding::Legacy]) {
            for text in ["x; // “café”\r\n", "\u{feff}x; // €\r"] {
                assert_eq!(decode(encoding.encode(text)), (text.to_owned(), encoding));
            }
        }
    }

    #[test]
    fn a_stray_byte_does_not_spoil_the_rest() {
        let bytes = ["use “é”; // ".as_bytes(), b"\xe9"].concat();
        let (text, encoding) = decode(bytes.clone());
        assert_eq!((&*text, encoding.encode(&text)), ("use “é”; // \u{f7e9}", bytes));
    }

    #[test]
    fn every_legacy_byte_survives() {
        let bytes: Vec<u8> = (1..=255).collect();
        let (text, encoding) = decode(bytes.clone());
        assert_eq!((encoding, encoding.encode(&text)), (Encoding::Legacy, bytes));
    }
}
