//! Numbers in sentences, and titles.

use reknit_syntax::tokens::on_one_line;

/// `1,234,567`.
pub fn grouped(count: u64) -> String {
    let digits = count.to_string();
    let groups = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy);
    groups.collect::<Vec<_>>().join(",")
}

/// `0 steps`, `1 step`, `2 steps`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// The start of a net statement, on one line and without its comments.
pub fn net_title(statement: &str) -> String {
    const LENGTH: usize = 72;
    let mut letters = on_one_line(statement.trim_end_matches(';'));
    let title: String = letters.by_ref().take(LENGTH).collect();
    if letters.next().is_some() { title + "…" } else { title }
}
