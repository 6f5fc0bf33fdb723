//! How a figure looks: its colours, its direction, and the labels and shapes of its agents.

use std::str::FromStr;

use crate::diagram::{Diagram, Outline, Shape};
use crate::layout::Direction;
use crate::render::tex;

/// How a figure looks.
#[derive(Clone, Debug, Default)]
pub struct Style {
    /// Black and white, and nothing about reuse.
    pub is_plain: bool,
    /// None leaves it to the shape of each net.
    pub direction: Option<Direction>,
    /// Of two for one name, the later wins.
    pub labels: Vec<Label>,
    /// Likewise, and one with a name wins over one without.
    pub shapes: Vec<Shaping>,
}

/// What is written in place of the name of an agent or a free port, as in `G=γ` or `G=$\gamma$`.
#[derive(Clone, Debug)]
pub struct Label {
    name: String,
    plain: String,
    tex: Option<String>,
}

impl FromStr for Label {
    type Err = String;

    fn from_str(text: &str) -> Result<Label, String> {
        let (name, label) = text
            .split_once('=')
            .filter(|(name, _)| !name.is_empty())
            .ok_or(r"write it as NAME=LABEL, as in `G=γ` or `'G=$\gamma$'`")?;
        let tex = match label {
            _ if label.contains('$') => Some(label.to_owned()),
            _ => label.contains('\\').then(|| format!("${label}$")),
        };
        let plain = tex.as_deref().map_or_else(|| Ok(label.to_owned()), tex::as_plain_text)?;
        Ok(Label { name: name.to_owned(), plain, tex })
    }
}

/// The outline of one agent, as in `G=triangle`, or without a name of all that have auxiliary ports.
#[derive(Clone, Debug)]
pub struct Shaping {
    name: Option<String>,
    outline: Outline,
}

impl FromStr for Shaping {
    type Err = String;

    fn from_str(text: &str) -> Result<Shaping, String> {
        let (name, shape) = text.split_once('=').map_or((None, text), |(name, shape)| (Some(name), shape));
        let outline = match shape {
            "round" => Outline::Round,
            "box" => Outline::Box,
            "triangle" => Outline::Triangle,
            _ => return Err(format!("there is no shape `{shape}`: choose `round`, `box` or `triangle`")),
        };
        Ok(Shaping { name: name.map(str::to_owned), outline })
    }
}

impl Style {
    /// The names that are given a label or a shape.
    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        let shaped = self.shapes.iter().filter_map(|shaping| shaping.name.as_deref());
        self.labels.iter().map(|label| label.name.as_str()).chain(shaped)
    }

    fn label(&self, name: &str) -> Option<&Label> {
        self.labels.iter().rfind(|label| label.name == name)
    }

    fn outline(&self, name: Option<&str>) -> Option<Outline> {
        self.shapes.iter().rfind(|shaping| shaping.name.as_deref() == name).map(|shaping| shaping.outline)
    }

    pub(crate) fn dress(&self, diagram: &mut Diagram) {
        if self.is_plain {
            diagram.remove_marks();
        }
        for node in diagram.nodes.iter_mut().filter(|node| node.shape != Shape::Value) {
            let label = self.label(&node.label);
            if node.is_agent() {
                let general = self.outline(None).filter(|_| !node.is_leaf());
                node.outline = self.outline(Some(&node.label)).or(general).unwrap_or_default();
                // The face of a list cell is made for a `:` in one line with its integers.
                if label.is_some() || node.outline == Outline::Triangle {
                    node.shape = Shape::Agent;
                }
            }
            if let Some(Label { plain, tex, .. }) = label {
                (node.label, node.tex) = (plain.clone(), tex.clone());
            }
        }
    }

    /// A title with its names relabelled, and the same in TeX if a label is. Texts in quotes stay.
    pub(crate) fn title(&self, title: &str) -> (String, Option<String>) {
        let is_in_word = |letter: char| letter.is_alphanumeric() || "_'.".contains(letter);
        let (mut plain, mut source) = (String::new(), String::new());
        let (mut rest, mut is_quoted, mut has_tex) = (title, false, false);
        while let Some(first) = rest.chars().next() {
            let length = rest.find(|letter| !is_in_word(letter)).unwrap_or(rest.len()).max(first.len_utf8());
            let (word, label) = (&rest[..length], self.label(&rest[..length]).filter(|_| !is_quoted));
            let (shown, given) = label.map_or((word, None), |label| (&label.plain, label.tex.clone()));
            has_tex |= given.is_some();
            plain += shown;
            source += &given.unwrap_or_else(|| tex::escape(shown));
            (rest, is_quoted) = (&rest[length..], is_quoted != (first == '"'));
        }
        (plain, has_tex.then_some(source))
    }
}
