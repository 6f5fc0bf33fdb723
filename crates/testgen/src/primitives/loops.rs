//! Loops over floats, bits, arrays and texts. None can fail: indices and integers are kept small.

use std::fmt::Write;

use crate::dice::Dice;

const FLOATS: [&str; 10] = ["0.0", "-0.0", "0.5", "1.0", "-1.5", "0.1", "3.25", "1e300", "5e-324", "1e-3"];
const MARKS: [&str; 2] = ["float", "number"];

/// The sizes at which an array's root widens, or its tree grows a level.
const SIZES: [usize; 7] = [1, 4, 5, 17, 64, 256, 257];

const HELPERS: &str = "use array; use bits; use list; use math; use text;
twice(r) >< (number x) => r ~ x + x;
mix(r, float x) >< (float y) | x < y => r ~ x | x == y => r ~ 1 | _ => r ~ (x + y) / 2;
small(r) >< (int n) => r ~ n % 1000;
small(r) >< (float x) | x > -1e6 && x < 1e6 => r ~ x | _ => r ~ 0.25;
power(r, float x) >< (int n) | n <= 0 => r ~ 1.0 | _ => r ~ x * @power(x, n - 1);
pass(r) >< (int n) => r ~ n;
pass(r) >< any => r ~ any;
weigh(r) >< (number x) => r ~ x;
weigh(r) >< V(float x, number y) => r ~ x - y;
weigh(r) >< [] => r ~ 0;
weigh(r) >< x:_ => r << weigh(x);
reread(r) >< Some(x) => r ~ x;
";

/// Expressions over `int n`, and `x` and `y`, which may be either kind of number.
struct Writer<'a>(&'a mut Dice);

impl Writer<'_> {
    fn int(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.0.below(if depth == 0 { 2 } else { 8 }) {
            0 => "n".to_owned(),
            1 => self.0.pick(&["0", "1", "-1", "7", "62", "63", "0xff", "0x3fff_ffff_ffff_ffff"]).to_owned(),
            2 | 3 => {
                let name = self.0.pick(&["and", "or", "xor", "shl", "shr", "wrapAdd", "wrapSub", "wrapMul"]);
                format!("@bits.{name}({}, {})", self.int(below), self.int(below))
            }
            4 => format!("@bits.{}({})", self.0.pick(&["not", "count"]), self.int(below)),
            5 => format!("@math.{}(@small({}))", self.0.pick(&["floor", "round"]), self.number(below)),
            _ => self.test(below),
        }
    }

    fn test(&mut self, depth: usize) -> String {
        let sign = self.0.pick(&["<", "<=", ">", ">=", "==", "!=", "&&", "||"]);
        format!("({} {sign} {})", self.number(depth), self.number(depth))
    }

    /// If it is an integer, it is far from overflow.
    fn number(&mut self, depth: usize) -> String {
        let below = depth.saturating_sub(1);
        match self.0.below(if depth == 0 { 3 } else { 12 }) {
            0 | 1 => self.0.pick(&["x", "y", "n"]).to_owned(),
            2 => format!("({})", self.0.pick(&FLOATS)),
            3 | 4 => format!("({} {} {})", self.number(below), self.0.pick(&["+", "-", "*"]), self.number(0)),
            5 => format!(
                "({} {} ({} + 0.0))",
                self.number(below),
                self.0.pick(&["/", "%"]),
                self.number(below)
            ),
            6 => format!("-({})", self.number(below)),
            7 => format!("({} % 100)", self.int(below)),
            8 => {
                let name =
                    self.0.pick(&["math.sqrt", "math.abs", "math.sin", "math.toFloat", "twice", "pass"]);
                format!("@{name}({})", self.number(below))
            }
            9 => format!("@power({}, n % 3)", self.number(below)),
            _ => {
                let name = self.0.pick(&["math.min", "math.max", "mix", "Add", "Sub"]);
                format!("@{name}({}, {})", self.number(below), self.number(below))
            }
        }
    }

    fn small(&mut self) -> String {
        format!("@small({})", self.number(2))
    }

    fn element(&mut self) -> String {
        match self.0.below(6) {
            0 => format!("V({}, {})", self.small(), self.small()),
            1 => format!("[{}, x]", self.small()),
            2 => "n".to_owned(),
            _ => self.small(),
        }
    }

    /// The connections of one step. They take `a` and `log`, and end in the next step.
    fn step(&mut self, function: &str, size: usize) -> String {
        let (mut text, mut log, mut read) = (String::new(), "log".to_owned(), None);
        let steps = self.0.between(1, 4);
        for turn in 0..steps {
            let [i, j] =
                [(); 2].map(|()| format!("(n * {} + {}) % {size}", self.0.below(99), self.0.below(9)));
            let (old, new, got) = (format!("a{turn}"), format!("a{}", turn + 1), format!("e{turn}"));
            let (equation, gives) = match self.0.below(9) {
                0 | 1 => (format!("{got}, {new} << array.get({i}, {old})"), true),
                2 | 3 => (format!("{new} << array.set({i}, {}, {old})", self.element()), false),
                4 => (format!("{got}, {new} << array.replace({i}, {}, {old})", self.element()), true),
                5 => (format!("{new} << array.swap({i}, {j}, {old})"), false),
                6 => (format!("{got}, {new} << array.length({old})"), true),
                7 if size < 20 => {
                    (format!("dup c{turn} ~ {old}, {got} << array.at({i}, c{turn}), {new} ~ c{turn}"), true)
                }
                7 => (format!("{new} << pass({old})"), false),
                _ => (
                    format!("{got} << reread(@text.parseFloat(@text.show({}))), {new} ~ {old}", self.small()),
                    true,
                ),
            };
            let _ = write!(text, "{equation}, ");
            if gives && let Some(earlier) = read.replace(got) {
                log = format!("{earlier}:{log}");
            }
        }
        let x = match read {
            Some(got) => format!("@small(@weigh({got}) + {})", self.number(1)),
            None => self.small(),
        };
        format!("{text}r << {function}({x}, {}, a{steps}, {log}, n - 1)", self.small())
    }
}

pub fn program(dice: &mut Dice) -> String {
    let (mut text, mut writer) = (HELPERS.to_owned(), Writer(dice));
    let size = writer.0.pick(&SIZES);
    for function in ["first", "second"] {
        let [x, y] = [(); 2].map(|()| writer.0.pick(&MARKS));
        let next = writer.0.pick(&["first", function]);
        let (guard, steps) = (writer.test(1), [next, function].map(|next| writer.step(next, size)));
        let _ = writeln!(
            text,
            "{function}(r, {x} x, {y} y, a0, log) >< (int n) | n == 0 => r ~ (x, y, a0, log) | {guard} => {} | _ => {};",
            steps[0], steps[1]
        );
    }
    let [start, value] = [(); 2].map(|()| writer.0.pick(&["2", "0.5", "-0.0"]));
    let [first, second] = [(); 2].map(|()| writer.0.between(20, 90));
    let _ = writeln!(text, "one << first({start}, 1, @array.new({size}, {value}), [], {first});");
    let _ = writeln!(
        text,
        "dup old << array.fromList(@list.range(0, {size})), kept ~ old, two << second(1.5, {start}, old, [], {second});"
    );
    text
}
