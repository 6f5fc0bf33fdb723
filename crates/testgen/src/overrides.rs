//! Programs that add rules for `Dup`, `Eraser`, wildcards and built-in agents, before and between their nets, while
//! names hold shared data. Each such rule breaks something that an engine would like to take for granted.

use crate::Dice;
use crate::script::{Operation, Script, Value};

/// `walk`, `member`, `scan` and `measure` look at a term and hand it back.
const RULES: &str = "walk(same) >< Leaf => same ~ Leaf;
walk(same) >< Node(a, x, b) => same ~ Node(@walk(a), x, @walk(b));
member(found, same, int k) >< Leaf => found ~ k, same ~ Leaf;
member(found, same, int k) >< Node(a, x, b)
  | k % 2 == 0 => same ~ Node(w, x, b), found, w << member(k / 2, a)
  | _ => same ~ Node(a, x, w), found, w << member(k / 2, b);
scan(same) >< [] => same ~ [];
scan(same) >< x:xs => same ~ x:@scan(xs);
measure(count, same, int n) >< [] => count ~ n, same ~ [];
measure(count, same, int n) >< x:xs => same ~ x:w, count, w << measure(n + 1, xs);
put(r, int k, x) >< Leaf => r ~ Node(Leaf, x, Leaf);
put(r, int k, x) >< Node(a, y, b) | k == 0 => r ~ Node(a, x, b), _ ~ y
  | k % 2 == 0 => r ~ Node(@put(k / 2, x, a), y, b) | _ => r ~ Node(a, y, @put(k / 2, x, b));
fetch(r, int k) >< Leaf => r ~ Bare;
fetch(r, int k) >< Node(a, y, b) | k < 8 => r ~ y, _ ~ a, _ ~ b
  | k % 2 == 0 => r << fetch(k / 2, a), _ ~ y, _ ~ b | _ => r << fetch(k / 2, b), _ ~ (a, y);
weigh(r) >< Leaf => r ~ 1;
weigh(r) >< Node(a, x, b) => r ~ (@weigh(a) * 3 + @rate(x) + @weigh(b)) % 101;
rate(r) >< (int n) => r ~ n % 101;
rate(r) >< (float x) => r ~ (x > 1);
rate(r) >< Tag(int n, v) => r ~ (n + @rate(v)) % 101;
rate(r) >< (a, _) => r << rate(a);
rate(r) >< other => r ~ 2, _ ~ other;
small(r) >< (number x) => r ~ x % 101;
pass(r) >< (int n) => r ~ n;
pass(r) >< any => r ~ any;
first(r) >< (a, _) => r ~ a;";

/// Trees, items of any sort, lists of items, numbers, texts, rows of items, and grids of rows.
const STATE: [Value; 9] = [
    ('T', TREE),
    ('T', TREE),
    ('I', "Tag($n, $f)"),
    ('L', "[$n, $f, Tag($n, Bare), ($n, \"é\"), Bare]"),
    ('N', "$n"),
    ('X', "\"ab c\\u{1f600}\""),
    ('R', ROW),
    ('R', ROW),
    ('G', "@array.new(3, @array.set($i, \"row\", @array.new(SIZE, Tag($n, $f))))"),
];
const TREE: &str =
    "Node(Node(Leaf, $f, Leaf), Tag($n, Bare), Node(Leaf, ($n, \"hé\"), Node(Leaf, $n, Leaf)))";
const ROW: &str = "@array.set($i, [$f], @array.set($i, $f, @array.new(SIZE, Tag($n, Bare))))";

const WALK: Operation = ("T", "@walk($T)");
const MEMBER: Operation = ("NT", "member($n, $T)");
const SCAN: Operation = ("L", "@scan($L)");
const MEASURE: Operation = ("NL", "measure(0, $L)");
const APPEND: Operation = ("L", "@Append($L, [$n])");
const MAP: Operation = ("L", "@Map(%rate, $L)");
const ZIP: Operation = ("L", "@Map(%first, @Zip($L, $L))");
const ADD: Operation = ("N", "@small(@Add($N, $N))");
const FETCH: Operation = ("I", "@fetch($n, $T)");
const GET: Operation = ("IR", "array.get($i, $R)");
const GET_ROW: Operation = ("RG", "array.get($n % 3, $G)");

const OPERATIONS: &[Operation] = &[
    WALK,
    MEMBER,
    SCAN,
    MEASURE,
    APPEND,
    MAP,
    ZIP,
    ADD,
    FETCH,
    GET,
    GET_ROW,
    ("T", "@put($n, $I, $T)"),
    ("T", "@put($n, $X, $T)"),
    ("T", "@pass($T)"),
    ("N", "@weigh($T)"),
    ("N", "@rate($I)"),
    ("N", "@small(@Sub($N, 0.5))"),
    ("N", "@text.compare($X, $X)"),
    ("I", "Tag($n, $N)"),
    ("I", "($f, Bare)"),
    ("I", "@pass($I)"),
    ("I", "Box(@array.new(2, $f))"),
    ("L", "$I:@list.take(5, $L)"),
    ("L", "@list.take(8, @Append($L, $L))"),
    ("L", "@list.reverse($L)"),
    ("L", "@list.take(6, @array.toList($R))"),
    ("X", "@list.take(9, @Append(@text.show($N), $X))"),
    ("X", "@list.take(9, @text.join(',', @text.words($X)))"),
    ("I", "@array.at($i, $R)"),
    ("I", "@array.at($i, @array.at($n % 3, $G))"),
    ("R", "@array.set($i, $I, $R)"),
    ("R", "@array.set($i, $X, $R)"),
    ("R", "@array.swap($i, $i, $R)"),
    ("IR", "array.replace($i, $I, $R)"),
    ("G", "@array.set($n % 3, $R, $G)"),
];

/// Rules, an operation that they bear on, and a value that they make possible.
type Twist = (&'static str, Operation, Option<Operation>);

const LAZY: Option<Operation> = Some(("T", "Node(Node(Lazy, $n, Lazy), $I, Node(Lazy, $f, $T))"));
const LATER: Option<Operation> = Some(("T", "Node(Later($T), $I, Later(Leaf))"));
const THUNK: Option<Operation> = Some(("T", "Node(thunk(Leaf), $I, thunk($T))"));
const LATER_TAIL: Option<Operation> = Some(("L", "$I:Later($L)"));
const STOPPED: Option<Operation> = Some(("L", "$I:$n:$f:Stop"));

const WILDCARDS: &[Twist] = &[
    ("Lazy >< any => any ~ Leaf;", WALK, LAZY),
    ("Lazy >< any => any ~ Leaf;", MEMBER, LAZY),
    ("Later(t) >< any => any ~ t;", WALK, LATER),
    ("Later(t) >< any => any ~ t;", SCAN, LATER_TAIL),
    ("Stop >< any => any ~ [];", MEASURE, STOPPED),
    ("walk(r) >< other => r ~ Node(Leaf, 0, other); Lazy >< any => any ~ Leaf;", WALK, LAZY),
    ("scan(r) >< other => r ~ [], _ ~ other; Later(t) >< any => any ~ t;", SCAN, LATER_TAIL),
    ("member(f, same, int k) >< _ => f ~ k, same ~ Leaf; Later(t) >< any => any ~ t;", MEMBER, LATER),
    // In lower case and on the left, it looks like a function that takes `walk` for its data.
    ("thunk(t) >< walk(r) => r ~ t; thunk(t) >< any => any ~ t;", WALK, THUNK),
    ("Lazy >< any => any ~ Leaf; walk(r) >< Lazy => r ~ Lazy;", WALK, LAZY),
    ("walk(r) >< Leaf => r ~ Node(Leaf, 0, Leaf); rate(r) >< _ => r ~ 3;", ("N", "@weigh(@walk($T))"), None),
    ("Dup(a, b) >< any => a ~ any, b ~ Bare; Eraser >< any => _ ~ (any, 1);", FETCH, None),
];

const BUILT_IN: &[Twist] = &[
    ("Append(r, ys) >< Stop => r ~ Stop, _ ~ ys;", APPEND, None),
    ("Append(r, ys) >< Stop => r ~ Stop, _ ~ ys; Stop >< any => any ~ [];", APPEND, STOPPED),
    ("Append(r, ys) >< x:xs => r ~ x:@Append(xs, ys);", APPEND, None),
    ("Append(r, ys) >< [] => r ~ [], _ ~ ys;", APPEND, None),
    ("Append(r, ys) >< any => r ~ ys, _ ~ any; Later(t) >< any => any ~ t;", APPEND, LATER_TAIL),
    ("Map(r, f) >< Stop => r ~ Stop, _ ~ f; Stop >< any => any ~ [];", MAP, STOPPED),
    ("Map(r, f) >< [] => r ~ [], _ ~ f;", MAP, None),
    (
        "Zip(r, xs) >< Stop => r ~ Stop, _ ~ xs; Stop >< any => any ~ [];",
        ("L", "@list.take(1, @Zip($L, $L))"),
        STOPPED,
    ),
    ("Zip(r, xs) >< [] => r ~ [], _ ~ xs;", ZIP, None),
    ("Add(r, a) >< Bare => r ~ Bare, _ ~ a;", ADD, None),
    ("Add(r, number a) >< (int b) => r ~ a - b;", ADD, None),
    ("Add(r, a) >< (float x) => r ~ x, _ ~ a;", ("N", "@small(@Add($N, $f))"), None),
    ("Sub(r, a) >< any => r ~ 7, _ ~ (a, any);", ("N", "@small(@Sub($N, $N))"), None),
];

/// Of `Dup` and `Eraser`: on agents with ports, on those without, and on numbers.
const COPYING: &[&str] = &[
    "Dup(a, b) >< Tag(n, v) => a ~ Tag(m, p), b ~ Tag(o, q), Dup(m, o) ~ n, Dup(p, q) ~ v;",
    "Dup(a, b) >< Tag(int n, dup v) => a ~ Tag((n + 1) % 50, v), b ~ Tag(n * 2 % 50, v);",
    "Dup(a, b) >< Tag(n, v) => a ~ Bare, b ~ Tag(n, v);",
    "Dup(a, b) >< Node(dup l, x, dup r) => a ~ Node(l, x, r), b ~ Node(r, Bare, l);",
    "Dup(a, b) >< (dup x):(dup xs) => a ~ x:xs, b ~ x:xs;",
    "Dup(a, b) >< x:(dup xs) => a ~ x:xs, b ~ 65:xs;",
    "Dup(a, b) >< (dup x, dup y) => a ~ (x, y), b ~ (x, y);",
    "Dup(a, b) >< (dup x, dup y) => a ~ (x, y), b ~ (y, x);",
    "Dup(a, b) >< Unused(x) => a ~ x, b ~ Bare;",
    "Dup(a, b) >< Leaf => a ~ Leaf, b ~ Leaf;",
    "Dup(a, b) >< Bare => a ~ Bare, b ~ Blank;",
    "Dup(a, b) >< [] => a ~ [], b ~ [66];",
    "Dup(a, b) >< (int n) => a ~ n, b ~ n;",
    "Dup(a, b) >< (int n) => a ~ n, b ~ n; Dup(a, b) >< (float x) => a ~ x, b ~ x;",
    "Dup(a, b) >< (int n) => a ~ n, b ~ n; Dup(a, b) >< (float x) => a ~ -x, b ~ x + 0.5;",
    "Eraser >< Unused(x) => _ ~ x;",
    "Eraser >< Tag(n, v) => _ ~ @rate(v), _ ~ n;",
    "Eraser >< Node(a, x, b) => _ ~ [a, b], _ ~ x;",
    "Eraser >< x:xs => _ ~ x, _ ~ xs;",
    "Eraser >< (x, y) => _ ~ Both(y, x);",
    "Eraser >< Bare => _ ~ 1;",
    "Eraser >< [] => ;",
    "Eraser >< (int n) => _ ~ Spent;",
    "Eraser >< (float x) => _ ~ Spent;",
];

/// What these make of the integers that an array may hide is not defined, so their programs have no arrays.
const COPYING_INTEGERS: &[&str] = &[
    "Dup(a, b) >< (int n) => a ~ n, b ~ (n + 1) % 128;",
    "Dup(a, b) >< (int n) | n % 2 == 0 => a ~ n / 2, b ~ n | _ => a ~ n, b ~ n;",
];

/// It tells a name that it has been dropped.
const NOTE: Twist = ("Eraser >< Note(w) => w ~ Gone;", FETCH, Some(("T", "@put($n, Note($w), $T)")));

/// An erasure that is skipped shows in no result, but for these.
const FAILING: [&str; 4] = [
    "Eraser >< Tag(int n, _) => _ ~ n / 0;",
    "Eraser >< Leaf => 1 ~ 2;",
    "Eraser >< (int n) => ; Eraser >< (float x) => 1 ~ 2;",
    "Eraser >< _:_ => 1 ~ 2;",
];

pub fn program(dice: &mut Dice) -> String {
    // Most rules for `Dup` and `Eraser` turn sharing off, and with it what the other rules put to the test.
    let (copying, has_arrays) = (dice.pick(&[0, 0, 40, 100]), dice.percent(85));
    let fits = |template: &str| has_arrays || !template.contains("array");
    let twist = |dice: &mut Dice| match (dice.percent(copying), dice.below(10)) {
        (false, 0..6) => dice.pick(WILDCARDS),
        (false, _) => dice.pick(BUILT_IN),
        (true, 0) => NOTE,
        (true, _) if has_arrays => (dice.pick(COPYING), dice.pick(&[GET, GET, GET_ROW, FETCH]), None),
        (true, kind) => (dice.pick(if kind < 7 { COPYING_INTEGERS } else { COPYING }), FETCH, None),
    };
    // The rules that come before each stage.
    let stages: Vec<Vec<Twist>> = (0..dice.between(2, 3))
        .map(|stage| (0..dice.between(stage.min(1), 2)).map(|_| twist(dice)).collect())
        .collect();
    let probes: Vec<Operation> = stages.iter().flatten().map(|twist| twist.1).collect();

    let state: Vec<Value> = STATE.into_iter().filter(|value| fits(value.1)).collect();
    let mut script = Script::new(dice, RULES, &state, OPERATIONS);
    script.operations.retain(|operation| fits(operation.1));
    let size = script.dice.pick(&[1, 2, 5, 9]);
    script.write(&format!("const SIZE = {size};"));
    script.define_loop(&probes, 5);
    let is_shared_first = script.dice.percent(50);
    if is_shared_first {
        script.start();
    }
    for (stage, twists) in stages.iter().enumerate() {
        twists.iter().for_each(|twist| script.write(twist.0));
        if stage == 0 && !is_shared_first {
            script.start();
        }
        let news: Vec<Operation> = twists.iter().filter_map(|twist| twist.2).collect();
        let rounds = script.dice.between(3, 8);
        script.stage(&news, rounds);
    }
    let last_rule = script.dice.percent(20).then(|| script.dice.pick(&FAILING));
    script.finish(last_rule)
}
