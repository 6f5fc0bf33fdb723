//! The few marks that every picture is made of.

use reknit_core::Side;

use crate::diagram::Role;
use crate::layout::{Bounds, Point, text_width};

/// A colour by its use. The hues are Okabe and Ito's, and none carries a meaning alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ink {
    Text,
    Faint,
    Rule,
    Paper,
    Value,
    Active,
    Left,
    LeftTint,
    Right,
    RightTint,
    Fresh,
    FreshTint,
}

impl Ink {
    pub const ALL: [Ink; 12] = {
        use Ink::*;
        [Text, Faint, Rule, Paper, Value, Active, Left, LeftTint, Right, RightTint, Fresh, FreshTint]
    };

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn hex(self) -> &'static str {
        match self {
            Ink::Text => "1F2328",
            Ink::Faint => "656D76",
            Ink::Rule => "D8DEE4",
            Ink::Paper => "FFFFFF",
            Ink::Value => "F0F2F4",
            Ink::Active => "B8336A",
            Ink::Left => "0065A0",
            Ink::LeftTint => "CFE8F7",
            Ink::Right => "A85400",
            Ink::RightTint => "FDE3B8",
            Ink::Fresh => "00785A",
            Ink::FreshTint => "E4F6EF",
        }
    }

    pub fn plain_hex(self) -> &'static str {
        if matches!(self, Ink::Paper | Ink::Value) { "FFFFFF" } else { "000000" }
    }

    /// The outline and the filling of a node.
    pub fn of_role(role: Role) -> (Ink, Ink) {
        match role {
            Role::Plain => (Ink::Text, Ink::Paper),
            Role::Cell(Side::Left) => (Ink::Left, Ink::LeftTint),
            Role::Cell(Side::Right) => (Ink::Right, Ink::RightTint),
            Role::Fresh => (Ink::Fresh, Ink::FreshTint),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Pen {
    pub ink: Ink,
    pub width: f64,
    pub dashed: bool,
}

impl Pen {
    pub fn solid(ink: Ink, width: f64) -> Pen {
        Pen { ink, width, dashed: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Font {
    Label,
    Name,
    Title,
    Note,
    Badge,
    Digit,
}

impl Font {
    pub fn size(self) -> f64 {
        match self {
            Font::Label | Font::Name | Font::Title => 13.0,
            Font::Note => 11.0,
            Font::Badge => 9.0,
            Font::Digit => 8.0,
        }
    }

    pub fn is_bold(self) -> bool {
        matches!(self, Font::Title | Font::Badge)
    }

    pub fn width(self, text: &str) -> f64 {
        text_width(text, self.size()) * if self.is_bold() { 1.1 } else { 1.0 }
    }
}

/// The part of a text that lies at its position.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Anchor {
    Start,
    Middle,
    End,
}

pub enum Mark {
    Box {
        centre: Point,
        half: Point,
        corner: f64,
        pen: Option<Pen>,
        fill: Ink,
    },
    /// `corner` is the radius to which its corners are rounded.
    Line {
        points: Vec<Point>,
        corner: f64,
        pen: Pen,
    },
    Polygon {
        points: Vec<Point>,
        pen: Option<Pen>,
        fill: Ink,
    },
    /// `at` is on the baseline.
    Text {
        at: Point,
        text: String,
        /// What TikZ sets in its place.
        tex: Option<String>,
        font: Font,
        anchor: Anchor,
        ink: Ink,
    },
}

/// Marks, from back to front.
#[derive(Default)]
pub struct Scene {
    pub marks: Vec<Mark>,
    pub bounds: Bounds,
    /// Whether it is printed in black and white.
    pub is_plain: bool,
}

impl Scene {
    pub fn hex(&self, ink: Ink) -> &'static str {
        if self.is_plain { ink.plain_hex() } else { ink.hex() }
    }

    pub fn rounded_box(&mut self, centre: Point, half: Point, corner: f64, pen: Option<Pen>, fill: Ink) {
        self.bounds.cover(centre - half);
        self.bounds.cover(centre + half);
        self.marks.push(Mark::Box { centre, half, corner, pen, fill });
    }

    pub fn line(&mut self, points: Vec<Point>, corner: f64, pen: Pen) {
        points.iter().for_each(|&point| self.bounds.cover(point));
        self.marks.push(Mark::Line { points, corner, pen });
    }

    pub fn polygon(&mut self, points: Vec<Point>, pen: Option<Pen>, fill: Ink) {
        points.iter().for_each(|&point| self.bounds.cover(point));
        self.marks.push(Mark::Polygon { points, pen, fill });
    }

    /// Text whose middle is at the height of `at`.
    pub fn text(&mut self, at: Point, text: &str, font: Font, anchor: Anchor, ink: Ink) {
        self.label(at, (text, None), font, anchor, ink);
    }

    /// The same for a text that may have a form in TeX.
    pub fn label(
        &mut self,
        at: Point,
        (text, tex): (&str, Option<&str>),
        font: Font,
        anchor: Anchor,
        ink: Ink,
    ) {
        if text.is_empty() {
            return;
        }
        let size = Point::new(font.width(text), font.size());
        let corner = at - Point::new(size.x * f64::from(anchor as u8), size.y) * 0.5;
        self.bounds.cover(corner);
        self.bounds.cover(corner + size);
        let at = at + Point::new(0.0, font.size() * 0.35);
        self.marks.push(Mark::Text {
            at,
            text: text.to_owned(),
            tex: tex.map(str::to_owned),
            font,
            anchor,
            ink,
        });
    }
}

/// For each inner point of a line: where its rounding starts, the point, and where it ends.
pub fn corners(points: &[Point], radius: f64) -> impl Iterator<Item = [Point; 3]> {
    points.windows(3).map(move |three| {
        let cut = |towards: Point| {
            let leg = towards - three[1];
            three[1] + leg.unit() * radius.min(leg.length() / 2.0)
        };
        [cut(three[0]), three[1], cut(three[2])]
    })
}
