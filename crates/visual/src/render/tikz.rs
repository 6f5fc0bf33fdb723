//! Scenes as TikZ.

use super::scene::{Anchor, Font, Ink, Mark, Pen, Scene, corners};
use super::tex::escape;
use crate::layout::Point;

/// Points for each pixel, such that labels are set in 8 pt.
const UNIT: f64 = 0.62;
/// TeX has no length beyond 16,383 pt, so a larger picture is scaled down.
const MAX_POINTS: f64 = 14_000.0;

pub fn document(scene: &Scene, name: &str) -> String {
    let writer = Writer { unit: UNIT.min(MAX_POINTS / scene.bounds.width().max(scene.bounds.height())) };
    let scale = if writer.unit < UNIT { format!(", scale={:.4}", writer.unit / UNIT) } else { String::new() };
    let mut lines = vec![
        format!("% {}", escape(name)),
        r"% Compile this file, or copy the tikzpicture: it needs only \usepackage{tikz}.".to_owned(),
        r"\documentclass[tikz,border=6pt]{standalone}".to_owned(),
        r"\begin{document}".to_owned(),
        format!(
            r"\begin{{tikzpicture}}[x=1pt, y=-1pt, line join=round, every node/.style={{inner sep=0pt{scale}}}]"
        ),
    ];
    lines.extend(
        Ink::ALL.map(|ink| format!(r"\definecolor{{net{}}}{{HTML}}{{{}}}", ink.name(), scene.hex(ink))),
    );
    lines.extend(scene.marks.iter().map(|mark| writer.mark(mark)));
    lines.join("\n") + "\n\\end{tikzpicture}\n\\end{document}\n"
}

struct Writer {
    unit: f64,
}

impl Writer {
    fn length(&self, pixels: f64) -> f64 {
        (pixels * self.unit * 100.0).round() / 100.0 + 0.0
    }

    fn point(&self, point: Point) -> String {
        format!("({},{})", self.length(point.x), self.length(point.y))
    }

    fn pen(&self, Pen { ink, width, dashed }: Pen) -> String {
        let dashes = if dashed { ", densely dashed" } else { "" };
        format!("draw=net{}, line width={}pt{dashes}", ink.name(), self.length(width))
    }

    fn mark(&self, mark: &Mark) -> String {
        match mark {
            &Mark::Box { centre, half, corner, pen, fill } => {
                let pen = pen.map(|pen| format!(", {}", self.pen(pen))).unwrap_or_default();
                let outline = if half == Point::new(corner, corner) {
                    format!("{} circle[radius={}pt]", self.point(centre), self.length(corner))
                } else {
                    let (from, to) = (self.point(centre - half), self.point(centre + half));
                    format!("[rounded corners={}pt] {from} rectangle {to}", self.length(corner))
                };
                format!(r"\path[fill=net{}{pen}] {outline};", fill.name())
            }
            Mark::Line { points, corner, pen } => {
                let bend = |[from, via, to]: [Point; 3]| {
                    let [first, second] = [from, to].map(|end| self.point(end + (via - end) * (2.0 / 3.0)));
                    match corner {
                        0.0 => format!(" -- {}", self.point(via)),
                        _ => format!(
                            " -- {} .. controls {first} and {second} .. {}",
                            self.point(from),
                            self.point(to)
                        ),
                    }
                };
                let bends: String = corners(points, *corner).map(bend).collect();
                let [first, last] = [points[0], points[points.len() - 1]].map(|point| self.point(point));
                format!(r"\path[{}] {first}{bends} -- {last};", self.pen(*pen))
            }
            Mark::Polygon { points, pen, fill } => {
                let pen = pen.map(|pen| format!(", {}", self.pen(pen))).unwrap_or_default();
                let points: Vec<String> = points.iter().map(|&point| self.point(point)).collect();
                format!(r"\path[fill=net{}{pen}] {} -- cycle;", fill.name(), points.join(" -- "))
            }
            Mark::Text { at, text, tex, font, anchor, ink } => {
                let anchor = match anchor {
                    Anchor::Start => "base west",
                    Anchor::Middle => "base",
                    Anchor::End => "base east",
                };
                let font = match font {
                    Font::Label => r"\footnotesize\sffamily",
                    Font::Name => r"\footnotesize\itshape",
                    Font::Title => r"\footnotesize\sffamily\bfseries",
                    Font::Note => r"\scriptsize\sffamily",
                    Font::Badge => r"\tiny\sffamily\bfseries",
                    Font::Digit => r"\tiny\sffamily",
                };
                let (ink, at) = (ink.name(), self.point(*at));
                let text = tex.clone().unwrap_or_else(|| escape(text));
                format!(r"\node[anchor={anchor}, text=net{ink}, font={font}] at {at} {{{text}}};")
            }
        }
    }
}
