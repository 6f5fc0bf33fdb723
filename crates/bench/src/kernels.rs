//! The kernels. Each of ours is kept once, with hand annotations; its plain form is the same without them.

use crate::group::Group;
use crate::library::{self, Ports};
use crate::peers;
use crate::text::{self, file_text};

enum Text {
    /// It has a line `const N = …;`.
    File(&'static str),
    Library(Ports),
}

/// One of our programs that has a peer in Rust.
pub struct Kernel {
    pub name: &'static str,
    pub sizes: &'static [(Group, i64)],
    /// The same job in Rust, which gives the right answer for a size.
    pub peer: fn(i64) -> i64,
    text: Text,
}

macro_rules! kernel {
    ($name:literal, $peer:ident, $($group:ident $size:literal),+) => {
        kernel!($name, $peer, Text::File(file_text!($name, ".in")); $($group $size),+)
    };
    ($name:literal, $peer:ident, $text:expr; $($group:ident $size:literal),+) => {
        Kernel { name: $name, sizes: &[$((Group::$group, $size)),+], peer: peers::$peer, text: $text }
    };
}

pub static KERNELS: [Kernel; 13] = [
    kernel!("queens", queens, Kernels 12, Large 13),
    kernel!("fibonacci", fibonacci, Kernels 38, Large 43),
    kernel!("ackermann", ackermann, Kernels 11, Large 13),
    kernel!("bubble", bubble_sort, Kernels 20_000, Large 63_000),
    kernel!("insertion", insertion_sort, Kernels 20_000, Large 63_000),
    kernel!("quick", quicksort, Kernels 260_000, Large 2_600_000),
    kernel!("merge", merge_sort, Kernels 260_000, Large 2_600_000),
    kernel!("unary", unary, Kernels 400, Large 860),
    kernel!("lambda", lambda, Kernels 5000, Large 50_000),
    kernel!("library", library, Text::Library(Ports::Narrow); Kernels 200_000),
    kernel!("library-wide", library, Text::Library(Ports::Wide); Kernels 200_000, Large 2_000_000, StartUp 80),
    kernel!("countdown", countdown, Kernels 300_000_000),
    kernel!("ten-lines", ten_lines, StartUp 10),
];

/// Inpla's own programs, as folder, name and answer. Each has an annotated form, whose name ends in `-reuse`.
pub const INPLA: [(&str, &str, &str); 13] = {
    const COMPARISON: &str = "comparison/Inpla/src";
    const UNARY: &str = "sample/unary_numbers/GCM2023";
    [
        (COMPARISON, "nqueen-12", "14200"),
        (COMPARISON, "fib-38", "39088169"),
        (COMPARISON, "ack-stream_3-11", "16381"),
        (COMPARISON, "bsort-20000", "True"),
        (COMPARISON, "isort-20000", "True"),
        (COMPARISON, "qsort-260000", "True"),
        (COMPARISON, "msort-260000", "True"),
        (COMPARISON, "qsort-800000", "True"),
        (COMPARISON, "msort-800000", "True"),
        (UNARY, "AckSZ-3_10", "8189"),
        (UNARY, "FibSZ_31", "1346269"),
        (UNARY, "hanoi19", "524287"),
        (UNARY, "nqueenSZ_10", "724"),
    ]
};

impl Kernel {
    /// The others are beyond Inpla's limits, or are much the same as one of its own programs.
    pub fn runs_on_inpla(&self) -> bool {
        matches!(self.name, "unary" | "lambda" | "library" | "ten-lines")
    }

    pub fn has_annotations(&self) -> bool {
        !matches!(self.text, Text::File(text) if !text.contains("(*"))
    }

    pub fn annotated(&self, size: i64) -> String {
        match self.text {
            Text::Library(ports) => library::source(ports, size),
            Text::File(text) => text::sized(text, size),
        }
    }
}
