//! From the bytes of a file to its text, and from offsets to lines.

use memchr::{memchr, memchr2, memchr2_iter};
use reknit_syntax::Encoding;

use crate::Remark;

/// The largest file.
pub const MAX_BYTES: u64 = 4 << 30;

/// What people hand over by mistake, by its first bytes.
const NO_TEXT: [(&[u8], &str, &str); 3] = [
    (b"PK\x03\x04", "a spreadsheet or a zip archive", "save it as CSV, or unpack it"),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet", "save it as CSV"),
    (b"\x1f\x8b", "compressed", "unpack it with `gunzip`"),
];

/// The text without a byte-order mark, and without the Ctrl-Z that old programs end a file with.
pub(crate) fn decode(bytes: Vec<u8>, notes: &mut Vec<Remark>) -> Result<String, Remark> {
    if let Some((_, what, help)) = NO_TEXT.iter().find(|(start, ..)| bytes.starts_with(start)) {
        return Err(Remark::new(format!("this file is {what}")).with_help(*help));
    }
    let (mut text, encoding) = reknit_syntax::decode(bytes);
    let broken = match encoding {
        Encoding::Mixed => text.find(|letter| ('\u{f780}'..='\u{f7ff}').contains(&letter)),
        Encoding::Wide { .. } => text.find(char::REPLACEMENT_CHARACTER),
        Encoding::Utf8 | Encoding::Legacy => None,
    };
    if let Some(offset) = broken.or_else(|| memchr(0, text.as_bytes())) {
        let error = Remark::at(line_at(&text, offset), "this line has bytes that are no text");
        return Err(error.with_help("save the file as UTF-8"));
    }
    if text.starts_with('\u{feff}') {
        text.remove(0);
    }
    if text.ends_with('\x1a') {
        text.pop();
    }
    if encoding == Encoding::Legacy {
        let line = line_at(&text, text.find(|letter: char| !letter.is_ascii()).unwrap_or(0));
        let note = Remark::at(line, "this is not UTF-8, so it is read as Windows-1252");
        notes.push(note.with_help("if it has another code page, save it as UTF-8"));
    }
    Ok(text)
}

/// The number of the line that has this byte. It counts from the start, so it is only for messages.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    let bytes = text.as_bytes();
    1 + memchr2_iter(b'\n', b'\r', &bytes[..offset]).filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}

/// The lines with their offsets, whichever of LF, CRLF and CR ends them.
pub(crate) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let mut next = 0;
    std::iter::from_fn(move || {
        let (start, rest) = (next, text.get(next..).filter(|rest| !rest.is_empty())?);
        let length = memchr2(b'\n', b'\r', rest.as_bytes()).unwrap_or(rest.len());
        next += length + 1 + usize::from(rest[length..].starts_with("\r\n"));
        Some((start, &rest[..length]))
    })
}
