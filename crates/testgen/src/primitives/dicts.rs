//! Dicts with keys of all kinds, which are read and changed through `dup` while old versions are kept.

use crate::Dice;
use crate::script::{Operation, Script};

/// The hashes of `crowded` keys are 0, 1, 2 and so on, so they share a bucket.
const RULES: &str = "use bits; use dict;
crowded(r) >< (int n) => r << bits.wrapMul(n, 0x8eed51b518255cd);
wrap(r, int n) >< (int v) => r ~ (v * 3 + n) % 1000;
orZero(r) >< Some(v) => r ~ v;
orZero(r) >< None => r ~ 0;
bump(r, dup k) >< dup d => r << dict.insert(k, @orZero(@dict.get(k, d)) + 1, d);
fill(r, d, dup key) >< (int n) | n == 0 => r ~ d | _ => r << fill(@dict.insert(@key(n), n, d), key, n - 1);
clear(r, d, dup key) >< (int n) | n == 0 => r ~ d | _ => r << clear(@dict.remove(@key(n), d), key, n - 1);
paired(r) >< (int n) => r ~ (n % 3, n / 3);";

const OPERATIONS: &[Operation] = &[
    ("K", "$n"),
    ("K", "@crowded($n)"),
    ("K", "$n - 0x3fffffffffffffff - 1"),
    ("K", "$f"),
    ("K", "$t"),
    ("K", "@paired($n)"),
    ("K", "Tag($n % 2, $f)"),
    ("K", "Bare"),
    ("K", "@array.new($n % 3, $n % 2)"),
    ("L", "@dict.get($K, $D)"),
    ("L", "@dict.size($D)"),
    ("L", "@dict.toList($D)"),
    ("D", "@dict.insert($K, $n, $D)"),
    ("D", "@dict.insert(($K, $K), $n, $D)"),
    ("D", "@dict.update($K, $n, %wrap($n), $D)"),
    ("D", "@dict.remove($K, $D)"),
    ("D", "@bump($K, $D)"),
    ("D", "@fill($D, %crowded, $n / 2)"),
    ("D", "@fill($D, %paired, $n / 2)"),
    ("D", "@clear($D, %crowded, $n / 2)"),
    ("D", "@clear($D, %paired, $n / 2)"),
];

/// Keys that are open wires, or have one, until a later net.
const OPEN: [Operation; 2] = [("K", "$h"), ("K", "($n, $h)")];

pub fn program(dice: &mut Dice) -> String {
    let first = dice.pick(&["dict.Empty", "@fill(dict.Empty, %crowded, 7)", "@fill(dict.Empty, %paired, 7)"]);
    let state = [('D', first), ('D', first), ('K', "$t"), ('K', "$n")];
    let mut script = Script::new(dice, RULES, &state, OPERATIONS);
    script.define_loop(&[("L", "@dict.get($K, $D)")], 8);
    script.start();
    for _ in 0..2 {
        let open = script.dice.percent(20).then(|| script.dice.pick(&OPEN));
        script.stage(open.as_slice(), 4);
    }
    script.finish(None)
}
