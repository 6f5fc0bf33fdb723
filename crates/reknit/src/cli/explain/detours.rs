//! The end of `explain` and of `profile`: where rules leave the native engine's fast path.

use std::collections::BTreeSet;
use std::fmt::Write;

use reknit_core::{Rule, Symbols};
use reknit_front::Sources;
use reknit_native::Detour;

/// The detours of the rules that `is_shown` takes, in the order of the source. Empty if there are none.
pub fn section(
    detours: &[Detour],
    symbols: &Symbols,
    sources: &Sources,
    is_shown: impl Fn(&Rule) -> bool,
) -> String {
    let row = |detour: &Detour| {
        let place = sources.locate(detour.rule.span).map(|place| (place.file, place.line));
        (place, detour.rule.title(symbols), detour.reason(symbols))
    };
    let rows: BTreeSet<_> = detours.iter().filter(|detour| is_shown(&detour.rule)).map(row).collect();
    let mut text = if rows.is_empty() { String::new() } else { "\noff the fast path\n".to_owned() };
    for (place, title, reason) in rows {
        let place = place.map_or("built in".to_owned(), |(file, line)| format!("{file}:{line}"));
        writeln!(text, "  {title} ({place}): {reason}").ok();
    }
    text
}
