//! From a figure to a file.

mod dot;
mod grid;
pub(crate) mod paint;
pub(crate) mod scene;
pub(crate) mod sheet;
pub(crate) mod svg;
pub(crate) mod tex;
mod tikz;

use std::path::Path;

use crate::Figure;

/// A file format for figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Scalable Vector Graphics.
    Svg,
    /// Graphviz, which makes its own layout.
    Dot,
    /// A LaTeX document with one TikZ picture.
    Tikz,
}

impl Format {
    /// The format that a file's extension asks for.
    pub fn of_path(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" => Some(Format::Svg),
            "dot" | "gv" => Some(Format::Dot),
            "tex" => Some(Format::Tikz),
            _ => None,
        }
    }
}

impl Figure {
    /// The text of the file.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Svg => svg::document(&sheet::compose(self), &self.name),
            Format::Dot => dot::document(self),
            Format::Tikz => tikz::document(&sheet::compose(self), &self.name),
        }
    }
}

/// Replaces what no format can hold, or what would end a one-line comment.
pub(crate) fn printable(text: &str) -> impl Iterator<Item = char> {
    let is_unfit = |letter: char| letter.is_control() || matches!(letter, '\u{fffe}' | '\u{ffff}');
    text.chars().map(move |letter| if is_unfit(letter) { '\u{fffd}' } else { letter })
}

/// A coordinate with at most one decimal.
fn number(value: f64) -> f64 {
    // Adding zero turns -0 into 0.
    (value * 10.0).round() / 10.0 + 0.0
}
