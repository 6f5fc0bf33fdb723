//! The trace as one HTML file that needs nothing else.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::{Pace, Trace, film};
use crate::render::svg::escape;

const TEMPLATE: &str = include_str!("../../page/page.html");
const STYLE: &str = include_str!("../../page/page.css");
const SCRIPTS: [&str; 5] = [
    include_str!("../../page/film.js"),
    include_str!("../../page/net.js"),
    include_str!("../../page/camera.js"),
    include_str!("../../page/panels.js"),
    include_str!("../../page/player.js"),
];

/// Runs two traces of one net, which differ in their pace. The page opens at the first.
pub fn page(first: &mut Trace, second: &mut Trace, name: &str, title: &str) -> String {
    let pace = first.pace;
    let traces = if pace == Pace::OnePair { [first, second] } else { [second, first] };
    let [single, parallel] = traces.map(film::record);
    let packed = miniz_oxide::deflate::compress_to_vec_zlib(format!("[{single},{parallel}]").as_bytes(), 6);
    // One pass over the template, so that nothing in a name is taken for a placeholder.
    let parts = TEMPLATE.split("@@").map(|part| match part {
        "name" => escape(name),
        "title" => escape(title),
        "pace" => (pace as u8).to_string(),
        "style" => STYLE.to_owned(),
        "script" => SCRIPTS.join("\n"),
        "films" => STANDARD.encode(&packed),
        text => text.to_owned(),
    });
    parts.collect()
}
