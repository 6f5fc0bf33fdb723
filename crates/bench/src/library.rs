//! The text of the library workload: about 300 rules over quadtree matrices, and a long list literal.

use crate::peers::Numbers;

/// Each ring of integers has its own copy of the arithmetic, as a language without generics needs.
pub const MODULI: [i64; 8] = [101, 103, 107, 109, 113, 127, 131, 137];

#[derive(Clone, Copy)]
pub enum Ports {
    /// Up to ten ports, and one list literal.
    Wide,
    /// Within Inpla's limits: five ports, and the same list made by a rule.
    Narrow,
}

/// The constants that follow from the number of entries.
pub struct Shape {
    pub side: i64,
    /// How many levels down the blocks lie that are multiplied.
    pub zoom: i64,
    /// How many of the rings are used, each for one round.
    pub rings: i64,
}

impl Shape {
    pub fn new(entries: i64) -> Shape {
        let levels = (2..).find(|levels| 1 << (2 * levels) >= 3 * entries).unwrap_or(2);
        // A small input measures start-up, for which half of the rules are to run.
        let rings = if entries < 1000 { 4 } else { 8 };
        Shape { side: 1 << levels, zoom: (levels - 5).max(1), rings }
    }
}

/// Rows, columns and values.
pub fn entries(count: i64) -> impl Iterator<Item = [i64; 3]> {
    let (side, mut numbers) = (Shape::new(count).side, Numbers::default());
    (0..count).map(move |_| [side, side, 100].map(|bound| numbers.draw() % bound))
}

pub fn source(ports: Ports, count: i64) -> String {
    let Shape { side, zoom, rings } = Shape::new(count);
    let mut text = format!("const SIDE = {side};\nconst ZOOM = {zoom};\nconst RINGS = {rings};\n\n");
    text += include_str!("../programs/library/core.in");
    text += match ports {
        Ports::Wide => include_str!("../programs/library/wide.in"),
        Ports::Narrow => include_str!("../programs/library/narrow.in"),
    };
    for (ring, modulus) in MODULI.iter().enumerate() {
        let rules = include_str!("../programs/library/ring.in").replace('@', &ring.to_string());
        text += "\n";
        text += &rules.replace("MODULUS", &modulus.to_string());
    }

    let list = match ports {
        Ports::Narrow => format!("entries(es, 1) ~ {count}"),
        Ports::Wide => {
            let entries: Vec<_> =
                entries(count).map(|[i, j, value]| format!("({i}, {j}, {value})")).collect();
            let lines: Vec<_> = entries.chunks(5).map(|line| line.join(", ")).collect();
            format!("es ~ [\n{}]", lines.join(",\n"))
        }
    };
    text + &format!("\nload(m, Empty) ~ es, {list};\nrounds(answer, m, {rings}) ~ 0;\nanswer;\n")
}
