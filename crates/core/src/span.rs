//! Places in source files.

/// A range of bytes in the decoded text of one source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Span {
    /// The file's number, as the front end assigned it.
    pub file: u32,
    /// The first byte.
    pub start: u32,
    /// One past the last byte.
    pub end: u32,
}

impl Span {
    /// The place of whatever has no source, such as a built-in rule.
    pub const NONE: Span = Span { file: u32::MAX, start: 0, end: 0 };

    /// The range from the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}
