//! The end of `explain` and of `profile`: where rules leave the native engine's fast path.

use std::collections::BTreeSet;
use std::fmt::Write;

use reknit_core::{Rule, Symbols};
use reknit_front::Sources;
use reknit_native::SlowPath;

/// The slow paths of the rules that `is_shown` takes, in the order of the source. Empty if there are none.
pub fn section(
    slow_paths: &[SlowPath],
    symbols: &Symbols,
    sources: &Sources,
    is_shown: impl Fn(&Rule) -> bool,
) -> String {
    let row = |slow_path: &SlowPath| {
        let place = sources.locate(slow_path.rule.span).map(|place| (place.file, place.line));
        (place, slow_path.rule.title(symbols), slow_path.reason(symbols))
    };
    let rows: BTreeSet<_> =
        slow_paths.iter().filter(|slow_path| is_shown(&slow_path.rule)).map(row).collect();
    let mut text = if rows.is_empty() { String::new() } else { "\noff the fast path\n".to_owned() };
    for (place, title, reason) in rows {
        let place = place.map_or("built in".to_owned(), |(file, line)| format!("{file}:{line}"));
        writeln!(text, "  {title} ({place}): {reason}").ok();
    }
    text
}
