//! Arrays that are read and written through `dup`, while old versions are kept, and read and written again.

use crate::Dice;
use crate::script::{Operation, Script, Value};

const RULES: &str = "worth(r) >< (int n) => r ~ n % 1000;
worth(r) >< (float x) => r ~ (x > 1);
worth(r) >< Tag(int n, _) => r ~ n;
worth(r) >< other => r ~ 3, _ ~ other;
readFirst(r, int i, int j) >< dup a => r << array.set(i, @worth(@array.at(j, a)) + 1, a);
writeFirst(x, r, int i, v) >< dup a => r << array.set(i, v, a), x << array.at(i, a);
both(x, r, int i, v) >< dup a => x << array.at(i, a), r << array.set(i, v, a);
exchange(r, int i, int j) >< dup a => r << array.set(i, @array.at(j, a), @array.set(j, @array.at(i, a), a));
larger(r, int i, int j) >< dup a
  | @worth(@array.at(i, a)) >= @worth(@array.at(j, a)) => r ~ a | _ => r << array.swap(i, j, a);
stripe(r, a, int at, dup v) >< (int n)
  | n == 0 => r ~ a | _ => r << stripe(@array.set(at % SIZE, v, a), at + 37, v, n - 1);
stir(r, a, int at) >< (int n) | n == 0 => r ~ a | _ => r << stir(@array.swap(at % SIZE, n % SIZE, a), at + 37, n - 1);
total(r, int sum, dup a, int at) >< (int n)
  | n == 0 => r ~ sum | _ => r << total(sum + @worth(@array.at(at % SIZE, a)), a, at + 37, n - 1);
recall(r, int n) >< [a] => r ~ a;
recall(r, int n) >< a:older | n % 6 == 0 => r ~ a, _ ~ older | _ => r << recall(n - 1, older), _ ~ a;
poke(r, int y, int x, v) >< dup g => r << array.set(y, @array.set(x, v, @array.at(y, g)), g);
pokeInPlace(r, int y, int x, v) >< g =>
  row, rest << array.replace(y, 0, g), r << array.set(y, @array.set(x, v, row), rest);
cells(r) >< Record(a, _, _) => r ~ a;
rank(r) >< Record(_, n, _) => r ~ n;
note(r) >< Record(_, _, x) => r ~ x;
update(r, int i, v) >< Record(a, int n, _) => r ~ Record(@array.set(i, v, a), n + 1, i);
promote(r, int i) >< dup s => r ~ Record(@array.set(i, @rank(s), @cells(s)), @rank(s) + 1, @note(s));
higher(r, dup s) >< dup t | @rank(s) >= @rank(t) => r ~ s | _ => r ~ t;";

/// Two copies of each are the first arrays.
const FIRST: [&str; 5] = [
    "@array.new(SIZE, $n)",
    "@array.new(SIZE, $f)",
    "@array.new(SIZE, Bare)",
    "@array.new(SIZE, Tag($n, $f))",
    "@array.fromList(@list.range(0, SIZE))",
];

/// On arrays and their elements.
const OPERATIONS: &[Operation] = &[
    ("E", "$n"),
    ("E", "@array.at($i, $A)"),
    ("E", "@total(0, $A, $i, 3)"),
    ("EA", "array.get($i, $A)"),
    ("EA", "array.replace($i, $E, $A)"),
    ("EA", "array.length($A)"),
    ("EA", "writeFirst($i, $E, $A)"),
    ("EA", "both($i, $E, $A)"),
    ("A", "@array.set($i, $E, $A)"),
    ("A", "@array.set($i, $n, $A)"),
    ("A", "@array.set($i, @array.at($i, $A), $A)"),
    ("A", "@array.swap($i, $i, $A)"),
    ("A", "@readFirst($i, $i, $A)"),
    ("A", "@exchange($i, $i, $A)"),
    ("A", "@larger($i, $i, $A)"),
    ("A", "@stripe($A, $i, $E, 3 * ($n))"),
    ("A", "@stir($A, $i, 3 * ($n))"),
];

/// Elements that may have a cell. Without them, an array of integers stays one.
const ELEMENTS: &[Operation] =
    &[("E", "$f"), ("E", "Tag($n, $f)"), ("E", "\"né\""), ("E", "Bare"), ("E", "@array.new($n % 3, $f)")];

/// What holds arrays: a list of old versions, an array, or a record.
const HOLDERS: [(Value, &[Operation]); 3] = [
    (
        ('H', "[s0]"),
        &[
            ("H", "$A:@list.take(5, $H)"),
            ("A", "@recall($n, $H)"),
            ("A", "@array.set($i, $E, @recall($n, $H))"),
        ],
    ),
    (
        ('G', "@array.new(3, s0)"),
        &[
            ("E", "@array.at($i, @array.at($n % 3, $G))"),
            ("AG", "array.get($n % 3, $G)"),
            ("G", "@array.set($n % 3, $A, $G)"),
            ("G", "@array.swap(0, $n % 3, $G)"),
            ("G", "@poke($n % 3, $i, $E, $G)"),
            ("G", "@pokeInPlace($n % 3, $i, $E, $G)"),
        ],
    ),
    (
        ('S', "Record(s0, 0, $f)"),
        &[
            ("E", "@rank($S) + @worth(@note($S))"),
            ("E", "@array.at($i, @cells($S))"),
            ("A", "@cells($S)"),
            ("S", "Record($A, $n, $E)"),
            ("S", "@update($i, $E, $S)"),
            ("S", "@promote($i, $S)"),
            ("S", "@higher($S, $S)"),
        ],
    ),
];

/// Elements that are open wires, or have one, until a later net.
const OPEN: [Operation; 3] =
    [("A", "@array.set($i, $h, $A)"), ("A", "@array.set($i, Tag($n, $h), $A)"), ("E", "$h")];

pub fn program(dice: &mut Dice) -> String {
    let size = match dice.below(6) {
        0 | 1 => dice.between(1, 9),
        2 | 3 => dice.between(10, 70),
        4 => dice.pick(&[127, 128, 129, 255, 256, 257, 513]),
        _ => dice.between(600, 4100),
    };
    // The reference reducer copies every element, so large arrays get few rounds and plain elements.
    let (rounds, first) = ((600 / size).clamp(2, 12), dice.pick(&FIRST[..if size < 600 { 5 } else { 3 }]));
    let (holder, on_holder) = dice.pick(&HOLDERS);
    let state = [('A', first), ('A', first), ('E', "$n"), holder];
    let elements = if dice.percent(70) { ELEMENTS } else { &[] };
    let operations = [OPERATIONS, elements, on_holder, on_holder].concat();
    let mut script = Script::new(dice, &format!("const SIZE = {size};\n{RULES}"), &state, &operations);
    script.define_loop(&[], if size < 600 { 9 } else { 5 });
    script.start();
    for _ in 0..if size < 600 { 3 } else { 2 } {
        let open = script.dice.percent(20).then(|| script.dice.pick(&OPEN));
        script.stage(open.as_slice(), rounds);
    }
    script.finish(None)
}
