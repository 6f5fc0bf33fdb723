//! Programs that are large in one way, to show how the cost of compiling grows.

use crate::library;
use crate::text::file_text;

/// Its functions reach each other through closures. It is held against the reference engine.
pub const CLOSURES: &str = file_text!("compiling/closures.in");

/// The command whose work grows with a shape.
#[derive(Clone, Copy)]
pub enum Job {
    /// With the answer for a size.
    Run(fn(i64) -> String),
    /// As far as the file of C.
    Build,
    /// `check --in-place`.
    Prove,
    /// `check`, which infers types.
    Check,
}

/// It runs at its size, and at ten times it.
pub struct Shape {
    pub name: &'static str,
    pub size: i64,
    pub text: fn(i64) -> String,
    pub job: Job,
}

macro_rules! shape {
    ($name:ident, $size:literal, $job:expr) => {
        Shape { name: stringify!($name), size: $size, text: $name, job: $job }
    };
}

pub static SHAPES: [Shape; 11] = [
    shape!(sum_of_calls, 100, Job::Run(|size| total(3000, |n| size * (n + 1)))),
    shape!(nested_calls, 5000, Job::Run(|size| (size + 1).to_string())),
    shape!(copies, 5000, Job::Run(|size| size.to_string())),
    shape!(wide_tuple, 100, Job::Run(|size| format!("({})", each(size, ",", |_| "3000".into())))),
    shape!(functions, 500, Job::Run(functions_answer)),
    shape!(chain, 100, Job::Prove),
    shape!(table, 100, Job::Run(|size| total(LOOKUPS, |n| n * 7919 % size * 7919 % 1009))),
    shape!(keywords, 100, Job::Build),
    shape!(constructors, 300, Job::Build),
    shape!(wildcards, 100, Job::Prove),
    shape!(libraries, 1, Job::Check),
];

const INCREMENT: &str = "f(r) >< (int n) => r ~ n + 1;\n";

/// The tests run on the reference engine, and have fewer turns.
const LOOKUPS: i64 = if cfg!(test) { 50 } else { 5_000_000 };
const WALKS: i64 = if cfg!(test) { 50 } else { 2000 };
const TURNS: i64 = if cfg!(test) { 50 } else { 1_000_000 };

fn each(size: i64, separator: &str, item: impl Fn(i64) -> String) -> String {
    (0..size).map(item).collect::<Vec<_>>().join(separator)
}

/// Prints the sum of `g` from 1 to `times`.
fn sum_of_g(times: i64) -> String {
    format!(
        "loop(r, int s) >< (int n) | n == 0 => r ~ s | _ => r << loop(s + @g(n), n - 1);\n\
         r << loop(0, {times});\nr;\n"
    )
}

/// What that prints.
fn total(times: i64, g: impl Fn(i64) -> i64) -> String {
    (1..=times).map(g).sum::<i64>().to_string()
}

fn sum_of_calls(size: i64) -> String {
    format!(
        "{INCREMENT}g(r) >< (int n) => r ~ {};\n{}",
        each(size, " + ", |_| "@f(n)".into()),
        sum_of_g(3000)
    )
}

fn nested_calls(size: i64) -> String {
    let [open, close] = ["@f(", ")"].map(|part| part.repeat(size as usize));
    format!("{INCREMENT}g(r) >< (int n) => r ~ {open}n{close};\n{}", sum_of_g(1))
}

fn copies(size: i64) -> String {
    let copies = each(size, ", ", |_| "x".into());
    format!("use list;\ng(r) >< dup x => r << list.length([{copies}]);\n{}", sum_of_g(1))
}

fn wide_tuple(size: i64) -> String {
    format!(
        "turn(r) >< ({}) => r ~ ({});\n\
         loop(r, t) >< (int n) | n == 0 => r ~ t | _ => r << loop(@turn(t), n - 1);\n\
         r << loop(({}), 3000);\nr;\n",
        each(size, ", ", |i| format!("int a{i}")),
        each(size, ", ", |i| format!("a{} + 1", (i + 1) % size)),
        each(size, ", ", |_| "0".into()),
    )
}

fn functions(size: i64) -> String {
    let rules = each(size, "", |i| {
        let (first, second) = (2 * i + 1, 2 * i + 2);
        let rest = if second < size { format!("@f{second}(k + 1, @f{first}(k, xs))") } else { "xs".into() };
        format!(
            "f{i}(r, int k) >< [] => r ~ [];\nf{i}(r, int k) >< (int x):xs => r ~ (x + k) % 100 : {rest};\n"
        )
    });
    let g = "g(r) >< (int n) => r << list.sum(@f0(n, @list.range(0, 20)));\n";
    format!("use list;\n{rules}{g}{}", sum_of_g(WALKS))
}

fn functions_answer(size: i64) -> String {
    fn apply(i: i64, size: i64, k: i64, list: &mut [i64]) {
        let [first, rest @ ..] = list else { return };
        *first = (*first + k) % 100;
        if 2 * i + 2 < size {
            apply(2 * i + 1, size, k, rest);
            apply(2 * i + 2, size, k + 1, rest);
        }
    }
    total(WALKS, |n| {
        let mut list: Vec<i64> = (0..20).collect();
        apply(0, size, n, &mut list);
        list.iter().sum()
    })
}

fn chain(size: i64) -> String {
    each(size, "", |i| {
        let rest = if i + 1 < size { format!("@f{}(k + 1, xs)", i + 1) } else { "xs".into() };
        format!("f{i}(r, int k) >< [] => r ~ [];\nf{i}(r, int k) >< (int x):xs => r ~ x + k : {rest};\n")
    })
}

fn table(size: i64) -> String {
    let rules = each(size, "", |i| format!("t(r) >< {i} => r ~ {};\n", i * 7919 % 1009));
    format!("{rules}g(r) >< (int n) => r << t(n * 7919 % {size});\n{}", sum_of_g(LOOKUPS))
}

fn keywords(size: i64) -> String {
    let word = |i: i64| -> String {
        (0..5).map(|place| char::from(b'a' + (i * 7919 / 26_i64.pow(place) % 26) as u8)).collect()
    };
    let rules = each(size, "", |i| format!("kind(r) >< \"{}\" => r ~ {i};\n", word(i)));
    format!("{rules}kind(r) >< _ => r ~ -1;\nr << kind(\"{}\");\nr;\n", word(size - 1))
}

fn constructors(size: i64) -> String {
    let rules =
        each(size, "", |i| format!("next(r) >< C{i}(int x) => r ~ C{}(x % 7 + 1);\n", (i + 1) % size));
    format!(
        "{rules}turn(r, s) >< (int n) | n == 0 => r ~ s | _ => r << turn(@next(s), n - 1);\n\
         r << turn(C0(1), {TURNS});\nr;\n"
    )
}

/// Copies of the library of 300 rules with its nets, in each of which the functions have other names.
fn libraries(size: i64) -> String {
    let text = library::source(library::Ports::Wide, 8);
    let (constants, rest) = text.split_once("\n\n").unwrap_or_default();
    let copy = |number: i64| {
        let renamed = |piece: &str| match piece.strip_suffix('(') {
            Some(word) if word.starts_with(char::is_lowercase) => format!("c{number}{word}("),
            _ => piece.to_owned(),
        };
        let rest = rest.replace("%square", &format!("%c{number}square"));
        rest.split_inclusive(|c: char| !c.is_alphanumeric()).map(renamed).collect::<String>() + "free ifce;\n"
    };
    format!("{constants}\n{}", each(size, "", copy))
}

fn wildcards(size: i64) -> String {
    each(size, "", |i| format!("w{i}(r) >< x => r ~ C{i}(x);\n"))
}
