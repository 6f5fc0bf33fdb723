//! The programs. Each of ours is kept once, with hand annotations; its plain form is the same without them.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::library::{self, Ports};
use crate::peers;

/// The part of the report that a program belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Set {
    Inpla,
    Own,
    /// Ours, with about ten times the work.
    Large,
    StartUp,
}

enum Text {
    /// It has a line `const N = …;`.
    File(&'static str),
    Library(Ports),
}

/// One of our programs.
pub struct Program {
    pub name: &'static str,
    pub sizes: &'static [(Set, i64)],
    /// The same job in Rust, which gives the right answer for a size.
    pub peer: fn(i64) -> i64,
    text: Text,
}

macro_rules! program {
    ($name:literal, $peer:ident, $($set:ident $size:literal),+) => {
        program!($name, $peer, Text::File(include_str!(concat!("../programs/", $name, ".in"))); $($set $size),+)
    };
    ($name:literal, $peer:ident, $text:expr; $($set:ident $size:literal),+) => {
        Program { name: $name, sizes: &[$((Set::$set, $size)),+], peer: peers::$peer, text: $text }
    };
}

pub static OWN: [Program; 13] = [
    program!("queens", queens, Own 12, Large 13),
    program!("fibonacci", fibonacci, Own 38, Large 43),
    program!("ackermann", ackermann, Own 11, Large 13),
    program!("bubble", bubble_sort, Own 20_000, Large 63_000),
    program!("insertion", insertion_sort, Own 20_000, Large 63_000),
    program!("quick", quicksort, Own 260_000, Large 2_600_000),
    program!("merge", merge_sort, Own 260_000, Large 2_600_000),
    program!("unary", unary, Own 400, Large 860),
    program!("lambda", lambda, Own 5000, Large 50_000),
    program!("library", library, Text::Library(Ports::Narrow); Own 200_000),
    program!("library-wide", library, Text::Library(Ports::Wide); Own 200_000, Large 2_000_000, StartUp 80),
    program!("countdown", countdown, Own 300_000_000),
    program!("ten-lines", ten_lines, StartUp 10),
];

/// Inpla's own programs, as folder, name and answer. Each has a twin whose name ends in `-reuse`.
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

impl Program {
    pub fn title(&self, size: i64) -> String {
        format!("{}-{size}", self.name)
    }

    pub fn runs_on_inpla(&self) -> bool {
        !matches!(self.text, Text::Library(Ports::Wide))
    }

    pub fn has_twin(&self) -> bool {
        !matches!(self.text, Text::File(text) if !text.contains("(*"))
    }

    /// The plain text and its annotated twin.
    pub fn sources(&self, size: i64) -> [String; 2] {
        let annotated = match self.text {
            Text::Library(ports) => library::source(ports, size),
            Text::File(text) => {
                let sized = |line: &str| match line.starts_with("const N = ") {
                    true => format!("const N = {size};\n"),
                    false => format!("{line}\n"),
                };
                text.lines().map(sized).collect()
            }
        };
        [annotated.replace("(*L)", "").replace("(*R)", ""), annotated]
    }
}

/// The plain file and its annotated twin.
pub fn paths(folder: &Path, title: &str) -> [PathBuf; 2] {
    [folder.join(format!("{title}.in")), folder.join(format!("{title}-reuse.in"))]
}

/// Writes each of our programs at each of its sizes.
pub fn write_all(folder: &Path, wanted: impl Fn(&str, Set) -> bool) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    for program in &OWN {
        for &(_, size) in program.sizes.iter().filter(|&&(set, size)| wanted(&program.title(size), set)) {
            let files = paths(folder, &program.title(size)).into_iter().zip(program.sources(size));
            files
                .take(1 + usize::from(program.has_twin()))
                .try_for_each(|(path, text)| fs::write(path, text))?;
        }
    }
    Ok(())
}
