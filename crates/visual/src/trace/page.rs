//! The trace as one HTML file that needs nothing else.

use std::ops::RangeInclusive;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::{Pace, Subject, Trace, atlas, film};
use crate::Figure;
use crate::render::sheet;
use crate::render::svg::{escape, themed};

const TEMPLATE: &str = include_str!("../../page/page.html");
const STYLE: &str = include_str!("../../page/page.css");
const SCRIPTS: [&str; 6] = [
    include_str!("../../page/film.js"),
    include_str!("../../page/hand.js"),
    include_str!("../../page/net.js"),
    include_str!("../../page/camera.js"),
    include_str!("../../page/panels.js"),
    include_str!("../../page/player.js"),
];

/// A page that may hold more steps holds more moves too.
const BUDGET_PER_STEP: u64 = 80;
const BUDGET: RangeInclusive<u64> = 5_000..=2_000_000;

/// Where a page is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Host {
    /// By itself, so it has to hold all the moves that can be made by hand.
    File,
    /// In a frame. It posts `{order}` to the parent for a move that it lacks, and expects `{moves}` from [`moves`].
    Playground,
}

impl Host {
    /// The nodes, over all moves, that are worked out beforehand.
    fn budget(self, trace: &Trace) -> usize {
        let wanted =
            if self == Host::File { trace.max_interactions.saturating_mul(BUDGET_PER_STEP) } else { 0 };
        wanted.clamp(*BUDGET.start(), *BUDGET.end()) as usize
    }
}

/// Runs the trace at both paces. The page opens at the trace's own, and the trace ends as it does there.
pub fn page(trace: &mut Trace, subject: &Subject, host: Host) -> String {
    let (pace, start) = (trace.pace, trace.now.clone());
    let [(single, first), (parallel, second)] = [Pace::OnePair, Pace::AllPairs].map(|pace| {
        (trace.pace, trace.now) = (pace, start.clone());
        let (film, chosen) = film::record(trace, subject, host);
        (film, (chosen, trace.now.clone()))
    });
    (trace.pace, trace.now) = (Pace::OnePair, start);
    let atlas = atlas::record(trace, subject, &[first.0, second.0], host.budget(trace));
    (trace.pace, trace.now) = (pace, if pace == Pace::OnePair { first.1 } else { second.1 });
    let data = format!(
        r#"{{"rules":{},"atlas":{atlas},"films":[{single},{parallel}]}}"#,
        rule_cards(trace, subject)
    );
    // One pass over the template, so that nothing in a name is taken for a placeholder.
    let parts = TEMPLATE.split("@@").map(|part| match part {
        "name" => escape(subject.name),
        "title" => escape(subject.title),
        "pace" => (pace as u8).to_string(),
        "host" => format!("{host:?}").to_lowercase(),
        "style" => STYLE.to_owned(),
        "script" => SCRIPTS.join("\n"),
        "films" => packed(&data),
        text => text.to_owned(),
    });
    parts.collect()
}

/// What a page in the playground needs to follow the trace's order by hand, and to go on from there.
pub fn moves(trace: &mut Trace, subject: &Subject) -> String {
    let atlas = atlas::record(trace, subject, &[], Host::Playground.budget(trace));
    packed(&format!(r#"{{"rules":{},"atlas":{atlas}}}"#, rule_cards(trace, subject)))
}

fn packed(json: &str) -> String {
    STANDARD.encode(miniz_oxide::deflate::compress_to_vec_zlib(json.as_bytes(), 6))
}

fn rule_cards(Trace { catalogue, book, .. }: &Trace, subject: &Subject) -> Value {
    let (symbols, reuse, sizes) = (&book.symbols, catalogue.reuse, catalogue.sizes);
    let cards = catalogue.branches.iter().map(|branch| {
        let (title, _) = subject.style.title(&branch.title);
        let picture = branch.rule.as_ref().and_then(|rule| {
            let mut figure = Figure::new(&title, subject.style.clone());
            match &branch.building {
                Some(building) => {
                    figure.add_portions(rule, &[building.portion], symbols, reuse, sizes).ok()?
                }
                None => figure.add_rule(rule, symbols, reuse, sizes).ok()?,
            }
            figure.rows[0].title.clear();
            Some(themed(&sheet::card(&figure), &title))
        });
        json!({ "title": title, "picture": picture.unwrap_or_default() })
    });
    cards.collect()
}
