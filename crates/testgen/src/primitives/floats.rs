//! Floats of every magnitude, which are computed, stored, shared and dropped.

use crate::Dice;
use crate::script::{Operation, Script, Value};

const RULES: &str = "const SIZE = 5;
climb(r, float x, float by) >< (int n) | n == 0 => r ~ [] | _ => r ~ x:@climb(x * by, by, n - 1);
sort(r) >< (float x) | x != x => r ~ 1.0 | x == 0 => r ~ 1 / x | x < 0 => r ~ -x | _ => r ~ x;
kind(r) >< (int n) => r ~ n + 0.5;
kind(r) >< (float x) => r ~ x;
pass(r) >< any => r ~ any;
left(r) >< P(x, _, _) => r ~ x;
right(r) >< P(_, _, Some(y)) => r ~ y;
turn(r) >< P(x, n, Some(y)) => r ~ P(y, n, Some(x));
scale(r, float k) >< P(float x, int n, Some(number y)) => r ~ P(k * x, n + 1, Some(y / k));
order(r) >< P(float x, n, Some(float y)) | x < y => r ~ P(x, n, Some(x)) | _ => r ~ P(y, n, Some(x));
times(r, float k) >< (float x) => r ~ k * x;
head(r) >< [] => r ~ 0.0;
head(r) >< x:_ => r ~ x;
reread(r) >< Some(x) => r ~ x;
reread(r) >< None => r ~ 0.25;";

/// Floats, points, lists and arrays.
const STATE: [Value; 6] = [
    ('F', "$f"),
    ('F', "-$f"),
    ('P', "P($f, 0, Some($f))"),
    ('L', "[$f, $f, $f, $f, $f, $f, $f, $f]"),
    ('A', "@array.fromList([$f, $f, $f, $f, $f])"),
    ('A', "@array.new(SIZE, $f)"),
];

const OPERATIONS: &[Operation] = &[
    ("F", "$f"),
    ("F", "$f * (1 + $n % 4)"),
    ("F", "$f / (1 + $n % 4)"),
    ("F", "$F * 2"),
    ("F", "$F / 2"),
    ("F", "-$F"),
    ("F", "1 / $F"),
    ("F", "$F * $f"),
    ("F", "$F + $F"),
    ("F", "$F - $f"),
    ("F", "$F % $f"),
    ("F", "@Mul($F, $F)"),
    ("F", "@Div($F, $F)"),
    ("F", "@math.sqrt(@math.abs($F))"),
    ("F", "@math.min($F, $f)"),
    ("F", "@math.max($F, $F)"),
    ("F", "@kind(($F < $F) + 2 * ($F == $F) + 4 * ($F >= $f) + 8 * !$F)"),
    ("F", "@kind($F)"),
    ("F", "@sort($F)"),
    ("F", "@pass($F)"),
    ("F", "@left($P)"),
    ("F", "@right($P)"),
    ("F", "@head(@list.drop($n % 8, $L))"),
    ("F", "@list.sum($L) + 0.0"),
    ("F", "@reread(@text.parseFloat(@text.show($F)))"),
    ("F", "@array.at($i, $A)"),
    ("FA", "array.get($i, $A)"),
    ("FA", "array.replace($i, $F, $A)"),
    ("A", "@array.set($i, $F, $A)"),
    ("A", "@array.set($i, @array.at($i, $A) * 2, $A)"),
    ("A", "@array.swap($i, $i, $A)"),
    ("A", "@array.new(SIZE, $F)"),
    ("P", "P($F, $n, Some($F))"),
    ("P", "@turn($P)"),
    ("P", "@scale(2, $P)"),
    ("P", "@scale($F, $P)"),
    ("P", "@order($P)"),
    ("L", "@climb($f / 8, 2, 7)"),
    ("L", "@climb($F, -0.5, 7)"),
    ("L", "$F:@list.take(7, $L)"),
    ("L", "@Map(%times(0.5), $L)"),
    ("L", "@list.map(%times($F), $L)"),
    ("L", "@list.sort($L)"),
    ("L", "@array.toList($A)"),
];

pub fn program(dice: &mut Dice) -> String {
    let mut script = Script::new(dice, RULES, &STATE, OPERATIONS);
    script.define_loop(&[], 14);
    script.start();
    for _ in 0..2 {
        let rounds = script.dice.between(5, 20);
        script.stage(&[], rounds);
    }
    script.finish(None)
}
