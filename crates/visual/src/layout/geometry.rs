//! Points, boxes, and the room that a label takes.

use std::borrow::Cow;
use std::ops::{Add, Mul, Sub};

/// The radius of an agent with a short name.
pub const RADIUS: f64 = 18.0;

/// In pixels; y grows downwards.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

impl Point {
    pub const fn new(x: f64, y: f64) -> Point {
        Point { x, y }
    }

    pub fn length(self) -> f64 {
        self.dot(self).sqrt()
    }

    pub fn dot(self, other: Point) -> f64 {
        self.x * other.x + self.y * other.y
    }

    pub fn unit(self) -> Point {
        self * (1.0 / self.length().max(f64::EPSILON))
    }

    /// In the diagonal, which turns rightwards into downwards.
    pub fn mirrored(self) -> Point {
        Point::new(self.y, self.x)
    }

    /// A quarter turn clockwise.
    pub fn turned(self) -> Point {
        Point::new(-self.y, self.x)
    }
}

impl Add for Point {
    type Output = Point;
    fn add(self, other: Point) -> Point {
        Point::new(self.x + other.x, self.y + other.y)
    }
}

impl Sub for Point {
    type Output = Point;
    fn sub(self, other: Point) -> Point {
        Point::new(self.x - other.x, self.y - other.y)
    }
}

impl Mul<f64> for Point {
    type Output = Point;
    fn mul(self, factor: f64) -> Point {
        Point::new(self.x * factor, self.y * factor)
    }
}

/// A box that always holds the origin.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bounds {
    pub min: Point,
    pub max: Point,
}

impl Bounds {
    pub fn cover(&mut self, point: Point) {
        self.min = Point::new(self.min.x.min(point.x), self.min.y.min(point.y));
        self.max = Point::new(self.max.x.max(point.x), self.max.y.max(point.y));
    }

    pub fn width(self) -> f64 {
        self.max.x - self.min.x
    }

    pub fn height(self) -> f64 {
        self.max.y - self.min.y
    }
}

/// A generous width for text in Helvetica, Arial or Computer Modern Sans.
pub fn text_width(text: &str, size: f64) -> f64 {
    let ems = text.chars().map(|letter| match letter {
        'i' | 'j' | 'l' | 'I' | '.' | ',' | ':' | '\'' | ' ' | '!' | '|' => 0.3,
        'f' | 'r' | 't' | '(' | ')' | '[' | ']' | '-' | '/' => 0.38,
        'm' | 'w' | 'M' | 'W' | '%' | '@' => 0.9,
        'A'..='Z' | '<' | '>' | '=' | '+' | '&' => 0.74,
        '·' => 0.3,
        '₀'..='₉' => 0.42,
        'α'..='ω' => 0.62,
        _ if letter.is_ascii() => 0.57,
        _ => 1.0,
    });
    ems.sum::<f64>() * size
}

/// A label of bounded length. It keeps both ends, since generated names differ at either.
pub fn shortened(label: &str) -> Cow<'_, str> {
    const HEAD: usize = 36;
    const TAIL: usize = 11;
    if label.len() <= HEAD + TAIL + 1 {
        return Cow::Borrowed(label);
    }
    let tail = &label[label.ceil_char_boundary(label.len() - TAIL)..];
    Cow::Owned(format!("{}…{tail}", &label[..label.floor_char_boundary(HEAD)]))
}
