//! Numbers in sentences, and titles.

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

/// The start of a net statement, on one line.
pub fn net_title(statement: &str) -> String {
    const LENGTH: usize = 72;
    let lines = statement.trim_end_matches(';').split(['\r', '\n']);
    let words = lines.flat_map(|line| line.split("//").next().unwrap_or(line).split_whitespace());
    let mut letters = words.flat_map(|word| " ".chars().chain(word.chars())).skip(1);
    let title: String = letters.by_ref().take(LENGTH).collect();
    if letters.next().is_some() { title + "…" } else { title }
}
