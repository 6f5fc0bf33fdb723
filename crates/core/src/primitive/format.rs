//! `text.format`. `formats.c` has the same.

use super::Call;
use super::call::describe;
use crate::{Port, Stop, SymbolKind, View};

const BAD_FIELD: &str = "has a brace in its pattern that is not in a field such as `{}`, `{:>4}` or `{:.2}`; write `{{` or `}}` for one";

/// Room for so many bytes of each field is taken at once.
const USUAL_FIELD: usize = 16;

/// `{:FILL ALIGN 0 WIDTH .PRECISION STYLE}`, of which each part may be left out.
#[derive(Default)]
struct Field {
    fill: Option<char>,
    align: Option<char>,
    has_zeros: bool,
    width: u16,
    precision: Option<u16>,
    style: Option<char>,
}

enum Part<'a> {
    Letters(&'a str),
    Field(Field),
}

/// Takes the first letter if it is one of these.
fn take_one(rest: &mut &str, among: &str) -> Option<char> {
    let first = rest.chars().next().filter(|&first| among.contains(first))?;
    *rest = &rest[first.len_utf8()..];
    Some(first)
}

fn take_digits<'a>(rest: &mut &'a str) -> &'a str {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    digits
}

/// Takes a field whose first brace is gone.
fn take_field(rest: &mut &str) -> Option<Field> {
    let mut field = Field::default();
    if take_one(rest, ":").is_some() {
        let mut letters = rest.chars();
        if let Some(fill) = letters.next().filter(|&fill| fill != '}')
            && letters.as_str().starts_with(['<', '^', '>'])
        {
            (field.fill, *rest) = (Some(fill), letters.as_str());
        }
        field.align = take_one(rest, "<^>");
        field.has_zeros = take_one(rest, "0").is_some();
        field.width =
            Some(take_digits(rest)).filter(|digits| !digits.is_empty()).map_or(Ok(0), str::parse).ok()?;
        field.precision = take_one(rest, ".").map(|_| take_digits(rest).parse()).transpose().ok()?;
        field.style = take_one(rest, "?xb");
    }
    take_one(rest, "}").map(|_| field)
}

/// The parts of a pattern. A bad field gives `None`.
fn parts(mut rest: &str) -> impl Iterator<Item = Option<Part<'_>>> {
    std::iter::from_fn(move || {
        let length = match rest.as_bytes() {
            [] => return None,
            [b'{', b'}', ..] => {
                rest = &rest[2..];
                return Some(Some(Part::Field(Field::default())));
            }
            [b'{', b'{', ..] | [b'}', b'}', ..] => {
                rest = &rest[1..];
                1
            }
            &[brace @ (b'{' | b'}'), ..] => {
                rest = &rest[1..];
                return Some(take_field(&mut rest).filter(|_| brace == b'{').map(Part::Field));
            }
            bytes => bytes.iter().take_while(|byte| !matches!(byte, b'{' | b'}')).count(),
        };
        let letters;
        (letters, rest) = rest.split_at(length);
        Some(Some(Part::Letters(letters)))
    })
}

impl Field {
    /// The value, before it is padded.
    fn body(&self, call: &mut Call, port: Port) -> Result<String, Stop> {
        let sign = |value: i64| if value < 0 { "-" } else { "" };
        Ok(match (call.heap.view(port), self.style, self.precision.map(usize::from)) {
            (View::Int(value), Some('x'), _) => format!("{}{:x}", sign(value), value.unsigned_abs()),
            (View::Int(value), Some('b'), _) => format!("{}{:b}", sign(value), value.unsigned_abs()),
            (found, Some('x' | 'b'), _) => {
                let found = describe(found, call.symbols);
                return Err(
                    call.fail(format!("needs an integer for `x` or `b` in a field, but found {found}"))
                );
            }
            (View::Int(value), _, None | Some(0)) => itoa::Buffer::new().format(value).to_owned(),
            (View::Int(value), _, Some(digits)) => format!("{value}.{}", "0".repeat(digits)),
            (View::Float(value), _, Some(digits)) if value.get().is_finite() => {
                format!("{:.digits$}", value.get())
            }
            (View::Float(_), ..) => call.shown(port)?,
            (_, style, most) => {
                let mut text = if style.is_some() { call.shown(port) } else { call.written(port) }?;
                text.truncate(
                    most.and_then(|most| text.char_indices().nth(most)).map_or(text.len(), |cut| cut.0),
                );
                text
            }
        })
    }

    fn write(&self, call: &mut Call, port: Port, text: &mut String) -> Result<(), Stop> {
        if let Field { width: 0, precision: None, style: None, .. } = self
            && let View::Int(value) = call.heap.view(port)
        {
            text.push_str(itoa::Buffer::new().format(value));
            return Ok(());
        }
        let (body, is_number) = (self.body(call, port)?, call.heap.view(port).number().is_some());
        let spare =
            if self.width == 0 { 0 } else { usize::from(self.width).saturating_sub(body.chars().count()) };
        let has_zeros = self.has_zeros && is_number;
        let (sign, rest) = body.split_at(usize::from(has_zeros && body.starts_with('-')));
        let before = match self.align {
            _ if has_zeros => spare,
            Some('^') => spare / 2,
            Some('>') => spare,
            None if is_number => spare,
            _ => 0,
        };
        let fill =
            |count: usize| std::iter::repeat_n(if has_zeros { '0' } else { self.fill.unwrap_or(' ') }, count);
        text.push_str(sign);
        text.extend(fill(before));
        text.push_str(rest);
        text.extend(fill(spare - before));
        Ok(())
    }
}

pub(super) fn format(call: &mut Call) -> Result<(), Stop> {
    let (pattern, values) = (call.text(0)?, call.inputs[1]);
    let fields = parts(&pattern)
        .try_fold(0, |fields, part| Some(fields + usize::from(matches!(part?, Part::Field(_)))))
        .ok_or_else(|| call.fail(BAD_FIELD))?;
    // No tuple has one part, so a single field takes any term.
    let count = match call.heap.view(values) {
        View::Agent(symbol) if fields != 1 && call.symbols.kind(symbol) == SymbolKind::Tuple => {
            call.symbols.arity(symbol)
        }
        _ => 1,
    };
    if count != fields {
        return Err(
            call.fail(format!("needs one value for each field of its pattern, but got {count} for {fields}"))
        );
    }
    let (mut text, mut next) = (String::with_capacity(pattern.len() + USUAL_FIELD * fields), 0);
    for part in parts(&pattern).flatten() {
        match part {
            Part::Letters(letters) => text.push_str(letters),
            Part::Field(field) => {
                let value = if count == 1 { values } else { call.heap.child(values, next) };
                field.write(call, value, &mut text)?;
                call.reserve_text(text.len(), 0)?;
                next += 1;
            }
        }
    }
    let text = call.new_text(&text)?;
    call.give(text)
}
