//! Lines up the arrows of guards, and the comments after code.

use crate::WIDTH;
use crate::lines::Line;

/// The most spaces that are put in to line something up.
const MAX_PADDING: usize = 24;

pub fn write(lines: &[Line], line_end: &str, out: &mut String) {
    let same_guards = |a: &Line, b: &Line| short_arm(a).is_some_and(|list| short_arm(b) == Some(list));
    let codes: Vec<String> = lines.chunk_by(same_guards).flat_map(with_aligned_arrows).collect();
    let mut codes = codes.as_slice();
    for run in lines.chunk_by(|a, b| !a.remark.is_empty() && !b.remark.is_empty()) {
        let (these, rest) = codes.split_at(run.len());
        let widest = these.iter().map(|code| width(code)).max().unwrap_or(0);
        let fits = |(code, line): (&String, &Line)| {
            widest - width(code) <= 2 * MAX_PADDING && widest + width(&line.remark) <= WIDTH
        };
        let column = if these.iter().zip(run).all(fits) { widest } else { 0 };
        for (code, line) in these.iter().zip(run) {
            out.extend([code, &" ".repeat(column.saturating_sub(width(code))), &line.remark, line_end]);
        }
        codes = rest;
    }
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// The list of a guard whose body is on its line.
fn short_arm(line: &Line) -> Option<u32> {
    line.arrow
        .filter(|&(_, at)| line.text.starts_with('|') && line.text.len() > at + "=>".len())
        .map(|(list, _)| list)
}

/// Either all the arrows line up or none does.
fn with_aligned_arrows(arms: &[Line]) -> impl Iterator<Item = String> {
    fn halves(line: &Line) -> (&str, &str) {
        line.text.split_at(line.arrow.map_or(0, |(_, at)| at))
    }
    let widest = arms.iter().map(|arm| width(halves(arm).0)).max().unwrap_or(0);
    let fits = |arm: &Line| {
        let (guard, body) = halves(arm);
        widest - width(guard) <= MAX_PADDING && arm.indent + widest + width(body) <= WIDTH
    };
    let column = if arms.iter().all(fits) { widest } else { 0 };
    arms.iter().map(move |arm| {
        let (guard, body) = halves(arm);
        format!("{}{guard:column$}{body}", " ".repeat(arm.indent))
    })
}
