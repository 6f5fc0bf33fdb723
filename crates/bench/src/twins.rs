//! Programs as people write them: those with a twin in OCaml, and those that show how memory grows.

use crate::text::{self, file_text};

/// A program, and the same algorithm in OCaml, which takes the size as its argument.
pub struct Twin {
    pub name: &'static str,
    pub size: i64,
    /// What OCaml answers at that size.
    pub answer: &'static str,
    /// The program's text, and its twin's.
    texts: [&'static str; 2],
    /// Another pair of texts, whose definitions these use.
    follows: [&'static str; 2],
}

macro_rules! texts {
    () => {
        ["", ""]
    };
    ($name:literal) => {
        [file_text!("twins/", $name, ".in"), file_text!("twins/", $name, ".ml")]
    };
}

macro_rules! twin {
    ($name:literal, $size:literal, $answer:literal $(, follows $other:literal)?) => {
        Twin { name: $name, size: $size, answer: $answer, texts: texts!($name), follows: texts!($($other)?) }
    };
}

pub static TWINS: [Twin; 13] = [
    twin!("interp", 7000, "568077"),
    twin!("pipeline", 200, "327521"),
    twin!("rbtree", 400_000, "787974"),
    twin!("bitonic", 19, "80932"),
    twin!("lookup", 3_000_000, "756466575"),
    twin!("versions", 1_000_000, "362854"),
    twin!("checkpoints", 400_000, "440348", follows "rbtree"),
    twin!("deriv", 9, "5259888"),
    twin!("cfold", 100, "623210"),
    twin!("boards", 12, "14200"),
    twin!("trees", 17, "29447519"),
    twin!("nbody", 2_000_000, "169026286"),
    twin!("sieve", 20_000_000, "1270607"),
];

impl Twin {
    pub fn source(&self, size: i64) -> String {
        text::sized(&[text::definitions(self.follows[0]), self.texts[0]].concat(), size)
    }

    pub fn ocaml(&self) -> String {
        [text::definitions(self.follows[1]), self.texts[1]].concat()
    }
}

/// A program whose live data does not grow with its size. It runs at that size, and at ten times it.
pub struct Steady {
    pub name: &'static str,
    pub size: i64,
    pub text: &'static str,
    pub answer: fn(i64) -> String,
}

/// A net that never ends, and how many interactions it is first given.
pub const CYCLE: (&str, i64) = (file_text!("memory/cycle.in"), 2_000_000);

pub static STEADY: [Steady; 4] = [
    Steady {
        name: "nested_lists",
        size: 1_000_000,
        text: file_text!("memory/nested_lists.in"),
        answer: |size| (6 * size).to_string(),
    },
    Steady {
        name: "text_pipeline",
        size: 1_000_000,
        text: file_text!("memory/text_pipeline.in"),
        answer: |size| (size / 2).to_string(),
    },
    Steady {
        name: "copy_and_drop",
        size: 4000,
        text: file_text!("memory/copy_and_drop.in"),
        answer: |_| "0".into(),
    },
    Steady { name: "stream", size: 16_000_000, text: file_text!("memory/stream.in"), answer: stream },
];

fn stream(size: i64) -> String {
    let sum = size * (size + 1) / 2;
    [sum + size, sum, sum, 2 * sum].map(|total| (total % 1_000_003).to_string()).join(" ")
}
