//! Messages about characters that are no part of the language, most of them pasted.

use reknit_core::Span;

use crate::Diagnostic;

/// Look-alikes: what they are called, and what to type.
const PASTED: [(&str, &str, &str); 15] = [
    ("‘’‚‛′´", "a typographic quote", "'"),
    ("″«»", "a typographic quote", "\""),
    ("‐‑‒–—―−", "a typographic dash", "-"),
    ("∼˜〜⁓", "a typographic tilde", "~"),
    ("×∗·", "a multiplication sign", "*"),
    ("÷", "a division sign", "/"),
    ("⇒⟹→⟶", "an arrow", "=>"),
    ("⋈⨝", "a bow tie", "><"),
    ("≪", "a much-less-than sign", "<<"),
    ("≤", "a less-or-equal sign", "<="),
    ("≥", "a greater-or-equal sign", ">="),
    ("≠", "a not-equal sign", "!="),
    ("∣│¦", "a typographic bar", "|"),
    ("、", "an ideographic comma", ","),
    ("\u{37e}", "a Greek question mark", ";"),
];

pub(crate) fn stray(c: char, span: Span) -> Diagnostic {
    let code = format!("U+{:04X}", u32::from(c));
    if let Some((name, plain)) = look_alike(c) {
        return Diagnostic::error(span, format!("`{c}` ({code}) is {name}"))
            .with_help(format!("type `{plain}`"))
            .with_mend(span, plain);
    }
    let shown = match c {
        _ if c.is_ascii_graphic() => format!("`{c}`"),
        _ if c.is_alphanumeric() => format!("`{c}` ({code})"),
        _ => code,
    };
    let help = match c {
        '#' => "a comment starts with `//`",
        '&' => "write `&&` or `and`",
        '.' => "a float has digits on both sides of its point, and a statement ends with `;`",
        '\'' | '`' => "a character is written `'a'`, and a text or a file name stands between double quotes",
        '\u{ad}' => "it is a soft hyphen, which editors may hide: remove it",
        '\u{1b}' => "it starts a terminal's colour code, such as `[31m`: remove both",
        _ if c.is_control() => "it is a control character: remove it, and check that this is a text file",
        _ if c.is_alphanumeric() => "a name is made of ASCII letters, digits, `_`, `'` and `.`",
        _ => "remove it, or move it into a comment",
    };
    let error = Diagnostic::error(span, format!("unexpected character {shown}")).with_help(help);
    match c {
        '#' => error.with_mend(span, "//"),
        '&' => error.with_mend(span, "&&"),
        _ if help.contains("remove it") => error.with_mend(span, ""),
        _ => error,
    }
}

fn look_alike(c: char) -> Option<(&'static str, String)> {
    if ('！'..='～').contains(&c) {
        let plain = char::from_u32(u32::from(c) - u32::from('！') + u32::from('!'))?;
        return Some(("a full-width character", plain.to_string()));
    }
    PASTED.iter().find(|(chars, ..)| chars.contains(c)).map(|&(_, name, plain)| (name, plain.to_owned()))
}
