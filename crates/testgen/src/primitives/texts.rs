//! Texts over all of Unicode, through every member of `text`, through `list`, and through a program's own rules.

use crate::Dice;
use crate::script::{Operation, Script, Value};

const RULES: &str = r#"const SIZE = 3;
upper(r) >< [] => r ~ [];
upper(r) >< (int c):cs | c >= 'a' && c <= 'z' => r ~ c - 32 : @upper(cs) | _ => r ~ c:@upper(cs);
widen(r) >< (int c) | c == 'a' => r ~ 0x1f600 | c > 127 => r ~ 'a' | _ => r ~ c;
scan(count, same, int n) >< [] => count ~ n, same ~ [];
scan(count, same, int n) >< (int c):cs => same ~ c:w, count, w << scan((n * 31 + c) % 1009, cs);
strip(r) >< 'a':'b':rest => r ~ rest;
strip(r) >< "12" => r ~ "twelve";
strip(r) >< [c] => r ~ [c, 'é'];
strip(r) >< c:_:rest => r ~ c:rest;
strip(r) >< [] => r ~ "ab";
halves(a, b, int n) >< [] => a ~ [], b ~ [];
halves(a, b, int n) >< c:cs | n == 0 => a ~ [], b ~ c:cs | _ => a ~ c:w, w, b << halves(n - 1, cs);
nth(r, int n) >< [] => r ~ "";
nth(r, int n) >< t:rest | n == 0 => r ~ t, _ ~ rest | _ => r << nth(n - 1, rest), _ ~ t;
before(r, a) >< b => r ~ (@text.compare(a, b) < 0);
unpack(r) >< (a, b) => [c, d] ~ a:b:[], r << Append(d, c);
repeat(r, dup t) >< (int n) | n == 0 => r ~ [] | _ => r << Append(t, @repeat(t, n - 1));"#;

/// Texts, lists of texts, an array of texts, and answers that are only kept.
const STATE: [Value; 5] = [
    ('X', "@list.take(MOST, @repeat($t, 1 + MOST / 300))"),
    ('X', "$t"),
    ('W', "[$t, $t]"),
    ('A', "@array.new(SIZE, \"a b\")"),
    ('K', "0"),
];

const OPERATIONS: &[Operation] = &[
    ("X", "$t"),
    ("X", "$c:$X"),
    ("X", "@list.take(MOST, @Append($X, $X))"),
    ("X", "@Append($X, [$c])"),
    ("X", "@list.take($n, $X)"),
    ("X", "@list.drop($n, $X)"),
    ("X", "@list.reverse($X)"),
    ("X", "@list.filter(%text.isSpace, $X)"),
    ("X", "@list.take(MOST, @list.concat($W))"),
    ("X", "@list.take(MOST, @text.join($c, $W))"),
    ("X", "@list.take(MOST, @text.join(@list.take(3, $X), $W))"),
    ("X", "@text.show(@list.take(4, $X))"),
    ("X", "@text.show(($f, $n))"),
    ("X", "@Map(%widen, $X)"),
    ("X", "@upper($X)"),
    ("X", "@strip($X)"),
    ("X", "@unpack((@list.take(9, $X), $X))"),
    ("XX", "halves($n, $X)"),
    ("X", "@nth($n % 3, $W)"),
    ("X", "@array.at($i, $A)"),
    ("A", "@array.set($i, $X, $A)"),
    ("W", "@text.words($X)"),
    ("W", "@text.lines($X)"),
    ("W", "@text.split($c, $X)"),
    ("W", "@text.split(\", \", $X)"),
    ("W", "@text.split(@list.take($n % 3, $X), $X)"),
    ("W", "@text.split(\"\", @list.take(20, $X))"),
    ("W", "$X:@list.take(3, $W)"),
    ("W", "@list.sortBy(%before, @list.take(5, $W))"),
    ("K", "@text.compare($X, $X)"),
    ("K", "@text.compare($X, @Append(@list.take($n, $X), [$c]))"),
    ("K", "@list.length($X)"),
    ("K", "@text.parseInt(@list.take($n % 5, $X))"),
    ("K", "@text.parseInt($c:@Append(@text.show($n), [$c]))"),
    ("K", "@Map(%text.parseInt, $W)"),
    ("K", "@Map(%text.parseFloat, $W)"),
    ("K", "@text.parseFloat($c:@text.show($f))"),
    ("K", "@Zip($X, @list.take(9, $X))"),
    ("KX", "scan(0, $X)"),
    // Lists that start or end as texts, and are none.
    ("K", "@Append($X, [-1, 0xd800, 0x110000, $f, Bare])"),
    ("K", "@list.reverse(0xdfff:0x110000:$X)"),
    ("K", "@Append($X, Bare)"),
    ("K", "@text.words(-1:0x110000:$X)"),
];

/// A text whose tail or letter is open until a later net.
const OPEN: [Operation; 2] = [("K", "@Append($X, $h)"), ("K", "@list.reverse($h:$X)")];

pub fn program(dice: &mut Dice) -> String {
    let most = dice.pick(&[20, 70, 300, 1500]);
    let mut script = Script::new(dice, RULES, &STATE, OPERATIONS);
    script.write(&format!("const MOST = {most};"));
    script.define_loop(&[], 9);
    script.start();
    for _ in 0..2 {
        let open = script.dice.percent(20).then(|| script.dice.pick(&OPEN));
        script.stage(open.as_slice(), (600 / most).clamp(2, 8));
    }
    script.finish(None)
}
