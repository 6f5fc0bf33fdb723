//! Programs on arrays, floats and text that nobody has tuned, and nets that have no direction of flow.

use crate::peers::Numbers;
use crate::text::{self, file_text};

/// A program, and the same algorithm in other languages, which take the size as their argument.
pub struct Tool {
    pub name: &'static str,
    pub size: i64,
    /// A size at which the reference engine is quick.
    #[cfg(test)]
    pub small: i64,
    pub text: &'static str,
    pub ocaml: &'static str,
    pub c: Option<&'static str>,
    /// What OCaml answers at `size`. If it is not given, the first run supplies it.
    pub answer: Option<&'static str>,
    /// Makes the standard input for a size.
    pub input: Option<fn(i64) -> String>,
}

macro_rules! given {
    () => {
        None
    };
    ($value:expr) => {
        Some($value)
    };
}

/// A name, its size and a small one for the tests. The files are `NAME.in` and `NAME.ml` in `programs/tools`.
macro_rules! tool {
    ($name:literal, $size:literal, $small:literal
     $(, answers $answer:literal)? $(, also $c:literal)? $(, reads $input:ident)?) => {
        Tool {
            name: $name,
            size: $size,
            #[cfg(test)]
            small: $small,
            text: file_text!("tools/", $name, ".in"),
            ocaml: file_text!("tools/", $name, ".ml"),
            c: given!($(file_text!("tools/", $c))?),
            answer: given!($($answer)?),
            input: given!($($input)?),
        }
    };
}

pub static TOOLS: &[Tool] = &[
    tool!("edit", 11_000, 20, answers "2912"),
    tool!("ledger", 300_000, 20, answers "1000 6755615142 215169461"),
    tool!("mandel", 1600, 8, answers "97396549", also "mandel.c"),
    tool!("matmul", 500, 5, answers "31230008115 62522265", also "matmul.c"),
    tool!("minimax", 7, 1, answers "15 960793"),
    tool!("ray", 700, 4),
    tool!("spectral", 1500, 5, answers "1274224151", also "spectral.c"),
    tool!("vm", 80_000, 6, answers "8419731"),
    tool!("wf", 2_000_000, 60, reads prose),
];

/// Programs of other kinds, written later and in the same way.
pub static FRESH: &[Tool] = &[
    tool!("anagrams", 200_000, 60),
    tool!("bignum", 9000, 100),
    tool!("dijkstra", 100_000, 40),
    tool!("floyd", 480, 6),
    tool!("gravity", 170_000, 2),
    tool!("heapsort", 900_000, 20),
    tool!("heat", 370, 5),
    tool!("json", 125_000, 8),
    tool!("kmeans", 240_000, 12),
    tool!("knapsack", 6000, 2),
    tool!("life", 750, 1),
    tool!("lzw", 200_000, 8),
    tool!("maze", 1600, 20),
    tool!("regex", 50_000, 5),
    tool!("sudoku", 300, 1),
    tool!("unionfind", 75_000, 30),
    tool!("elo", 450_000, 40),
    tool!("fenwick", 1_200_000, 40),
    tool!("fft", 21, 5),
    tool!("gauss", 900, 8),
    tool!("huffman", 4_500_000, 25),
    tool!("hull", 350_000, 50),
    tool!("kmp", 3_500_000, 60),
    tool!("markov", 120_000, 4),
];

/// So many made-up words, twelve to a line, with Zipf's frequencies.
pub fn prose(count: i64) -> String {
    const LETTERS: &[u8] = b"etaoinshrdlucmfwypvbgk";
    const FRACTIONS: usize = 1_000_000_007;
    let mut numbers = Numbers::default();
    let mut below = |bound: usize| numbers.draw() as usize % bound;
    let mut word = || (0..2 + below(8)).map(|_| char::from(LETTERS[below(LETTERS.len())])).collect();
    let vocabulary: Vec<String> = (0..50_000).map(|_| word()).collect();
    let mut total = 0.0;
    let accumulate = |rank: usize| {
        total += 1.0 / rank as f64;
        total
    };
    let weights: Vec<f64> = (1..=vocabulary.len()).map(accumulate).collect();

    let mut text = String::new();
    for start in (0..count).step_by(12) {
        let word = |_| {
            let point = total * below(FRACTIONS) as f64 / FRACTIONS as f64;
            &*vocabulary[weights.partition_point(|&weight| weight < point)]
        };
        let mut line = (start..count.min(start + 12)).map(word).collect::<Vec<_>>().join(" ");
        line[..1].make_ascii_uppercase();
        text += &line;
        text += [".\n", ",\n", ";\n", "!\n"][below(4)];
    }
    text
}

/// One of the field's own programs.
pub struct Net {
    pub name: &'static str,
    pub size: i64,
    pub answer: &'static str,
    text: &'static str,
}

pub static NETS: [Net; 2] = [
    Net {
        name: "comb",
        size: 22,
        answer: "Using 0 agent nodes and 0 name nodes.",
        text: file_text!("nets/comb.in"),
    },
    Net { name: "lamping", size: 4, answer: "Num(65536)", text: file_text!("nets/lamping.in") },
];

impl Net {
    /// As one file.
    pub fn source(&self, size: i64) -> String {
        text::sized(self.text, size).replace("use \"terms.in\";\n", file_text!("nets/terms.in"))
    }
}
