//! Scenes as SVG.

use super::scene::{Anchor, Font, Ink, Mark, Pen, Scene, corners};
use super::{number, printable};
use crate::layout::Point;

const MARGIN: f64 = 14.0;

/// Text for an XML or HTML element or attribute.
pub fn escape(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for letter in printable(text) {
        match letter {
            '&' => escaped.push_str("&amp;"),
            '<' => escaped.push_str("&lt;"),
            '>' => escaped.push_str("&gt;"),
            '"' => escaped.push_str("&quot;"),
            _ => escaped.push(letter),
        }
    }
    escaped
}

/// A file of its own, on white.
pub fn document(scene: &Scene, title: &str) -> String {
    element(scene, title, &|ink| format!("#{}", scene.hex(ink)))
}

/// For the trace page, whose style sheet defines the colours.
pub fn themed(scene: &Scene, title: &str) -> String {
    element(scene, title, &|ink| format!("var(--{})", ink.name()))
}

fn element(scene: &Scene, title: &str, colour: &dyn Fn(Ink) -> String) -> String {
    let (x, y) = ((scene.bounds.min.x - MARGIN).floor(), (scene.bounds.min.y - MARGIN).floor());
    let [width, height] =
        [scene.bounds.width(), scene.bounds.height()].map(|size| (size + 2.0 * MARGIN).ceil());
    let size = format!(r#"width="{width}" height="{height}""#);
    let mut lines = vec![
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{x} {y} {width} {height}" {size} role="img" font-family="Helvetica, Arial, 'Liberation Sans', sans-serif" stroke-linejoin="round">"#
        ),
        format!("<title>{}</title>", escape(title)),
        format!(r#"<rect x="{x}" y="{y}" {size} fill="{}"/>"#, colour(Ink::Paper)),
    ];
    lines.extend(scene.marks.iter().map(|mark| write_mark(mark, colour)));
    lines.join("\n") + "\n</svg>\n"
}

fn pair(point: Point) -> String {
    format!("{},{}", number(point.x), number(point.y))
}

fn write_mark(mark: &Mark, colour: &dyn Fn(Ink) -> String) -> String {
    let stroke = |Pen { ink, width, dashed }| {
        let dashes = if dashed { r#" stroke-dasharray="4 2.5""# } else { "" };
        format!(r#" stroke="{}" stroke-width="{width}"{dashes}"#, colour(ink))
    };
    match mark {
        &Mark::Box { centre, half, corner, pen, fill } => {
            let [x, y, width, height] =
                [centre.x - half.x, centre.y - half.y, 2.0 * half.x, 2.0 * half.y].map(number);
            let (fill, stroke) = (colour(fill), pen.map(stroke).unwrap_or_default());
            format!(
                r#"<rect x="{x}" y="{y}" width="{width}" height="{height}" rx="{corner}" fill="{fill}"{stroke}/>"#
            )
        }
        Mark::Line { points, corner, pen } => {
            let bend = |[from, via, to]: [Point; 3]| match corner {
                0.0 => format!("L{}", pair(via)),
                _ => format!("L{}Q{} {}", pair(from), pair(via), pair(to)),
            };
            let bends: String = corners(points, *corner).map(bend).collect();
            let [first, last] = [points[0], points[points.len() - 1]].map(pair);
            format!(r#"<path d="M{first}{bends}L{last}" fill="none"{}/>"#, stroke(*pen))
        }
        Mark::Polygon { points, pen, fill } => {
            let points: Vec<String> = points.iter().copied().map(pair).collect();
            let stroke = pen.map(stroke).unwrap_or_default();
            format!(r#"<polygon points="{}" fill="{}"{stroke}/>"#, points.join(" "), colour(*fill))
        }
        Mark::Text { at, text, font, anchor, ink, .. } => {
            let anchor = match anchor {
                Anchor::Start => "",
                Anchor::Middle => r#" text-anchor="middle""#,
                Anchor::End => r#" text-anchor="end""#,
            };
            let face = match font {
                Font::Name => r#" font-style="italic""#,
                _ if font.is_bold() => r#" font-weight="bold""#,
                _ => "",
            };
            let (x, y, size, fill) = (number(at.x), number(at.y), font.size(), colour(*ink));
            format!(
                r#"<text x="{x}" y="{y}" font-size="{size}"{anchor}{face} fill="{fill}">{}</text>"#,
                escape(text)
            )
        }
    }
}
