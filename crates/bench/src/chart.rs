//! The chart: speed against a peer, as bars on a logarithmic scale.

use crate::group::Group;
use crate::row::{Contender, Row};
use crate::tables::digits;

/// The colours differ in lightness too, so they can be told apart without colour vision.
const SERIES: [(Contender, &str, &str); 2] = [
    (Contender::Reknit, "Reknit, one thread", "#56b4e9"),
    (Contender::TwoThreads, "Reknit, two threads", "#00507d"),
];

/// A heading, the programs under it, and the peer that they are held against.
type Panel = (&'static str, &'static [Group], fn(&Row) -> Contender);

const PANELS: [Panel; 3] = [
    ("against OCaml", &[Group::Twins, Group::Tools, Group::Fresh, Group::Qtree], |_| Contender::OCaml),
    ("against Rust", &[Group::Kernels], |_| Contender::Rust),
    ("against Inpla", &[Group::Inpla], Row::inpla),
];

const WIDTH: f64 = 760.0;
const LEFT: f64 = 150.0;
const RIGHT: f64 = WIDTH - 50.0;
const TOP: f64 = 76.0;
const BAR: f64 = 11.0;
const GAP: f64 = 8.0;
const HEADING: f64 = 20.0;

fn label(x: f64, y: f64, attributes: &str, text: &str) -> String {
    format!("<text x=\"{x:.1}\" y=\"{y:.1}\" {attributes}>{text}</text>\n")
}

fn block(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    format!(
        "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"{colour}\"/>\n"
    )
}

/// The bars of one program, and the heading if it is the first of its panel.
struct Bars<'a> {
    heading: Option<&'static str>,
    title: &'a str,
    /// Each with its colour.
    ratios: Vec<(f64, &'static str)>,
}

fn bars(rows: &[Row]) -> Vec<Bars<'_>> {
    let mut all = Vec::new();
    for (heading, groups, peer) in PANELS {
        let mut heading = Some(heading);
        for row in rows.iter().filter(|row| groups.contains(&row.group)) {
            let ratio = |&(contender, _, colour)| Some((row.ratio(peer(row), contender)?, colour));
            let ratios: Vec<_> = SERIES.iter().filter_map(ratio).collect();
            if !ratios.is_empty() {
                all.push(Bars { heading: heading.take(), title: &row.title, ratios });
            }
        }
    }
    all
}

pub fn svg(rows: &[Row]) -> String {
    let programs = bars(rows);
    let powers = || programs.iter().flat_map(|bars| &bars.ratios).map(|bar| bar.0.log2());
    let (low, high) = (powers().fold(0.0, f64::min).floor(), powers().fold(1.0, f64::max).ceil());
    let place = |power: f64| LEFT + (power - low) / (high - low) * (RIGHT - LEFT);
    let headings = programs.iter().filter(|bars| bars.heading.is_some()).count();
    let bottom =
        TOP + powers().count() as f64 * BAR + programs.len() as f64 * GAP + headings as f64 * HEADING;

    let (title, height) =
        ("Speed against a peer on one thread (logarithmic; longer is faster)", bottom + 12.0);
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {WIDTH} {height}\" width=\"{WIDTH}\" role=\"img\" \
         font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n<title>{title}</title>\n"
    );
    text += &block(0.0, 0.0, WIDTH, height, "#fff");
    text += &label(LEFT, 20.0, "font-size=\"14\" font-weight=\"bold\"", title);
    for (index, (_, name, colour)) in SERIES.iter().enumerate() {
        let x = LEFT + 160.0 * index as f64;
        text += &(block(x, 33.0, BAR, BAR, colour) + &label(x + 16.0, 43.0, "", name));
    }
    for power in (low as i32..=high as i32).map(f64::from) {
        let tick = if power < 0.0 { format!("1/{}", (-power).exp2()) } else { format!("{}×", power.exp2()) };
        text += &block(
            place(power),
            TOP - 6.0,
            1.0,
            bottom - TOP + 6.0,
            if power == 0.0 { "#222" } else { "#ddd" },
        );
        text += &label(place(power), TOP - 10.0, "text-anchor=\"middle\"", &tick);
    }
    let mut y = TOP;
    for Bars { heading, title, ratios } in &programs {
        if let Some(heading) = heading {
            y += HEADING;
            text += &label(LEFT - 8.0, y - 6.0, "text-anchor=\"end\" font-weight=\"bold\"", heading);
        }
        text += &label(LEFT - 8.0, y + ratios.len() as f64 * BAR / 2.0 + 4.0, "text-anchor=\"end\"", title);
        for &(ratio, colour) in ratios {
            let (start, end) = (place(ratio.log2().min(0.0)), place(ratio.log2().max(0.0)));
            text += &block(start, y, end - start, BAR - 1.0, colour);
            text += &label(end + 4.0, y + BAR - 2.0, "font-size=\"10\"", &format!("{}×", digits(ratio)));
            y += BAR;
        }
        y += GAP;
    }
    text + "</svg>\n"
}
