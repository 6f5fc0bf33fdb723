//! Neighbours of the programs that a compiler is tuned on.
//!
//! In a template, `?` is a random comparison and `{a b}` a random expression of these variables, which
//! is often just the first. Equations are parted by ` & `, so that they can be shuffled.

use crate::Dice;
use crate::numbers::{COMPARISONS, Numbers, small};

/// Each defines `NAME(r)`, from a list of integers to another.
const ON_LISTS: [(&str, &str); 9] = [
    (
        "isort",
        "isort(r) >< [] => r ~ []
         isort(r) >< x:xs => ins(r, x) ~ w & isort(w) ~ xs
         ins(r, int x) >< [] => r ~ [{x}]
         ins(r, int x) >< (int y):ys | x ? y => r ~ {x y}:{y x}:ys | _ => r ~ {y x}:w & ins(w, {x y}) ~ ys",
    ),
    (
        "bsort",
        "bsort(r) >< [] => r ~ []
         bsort(r) >< x:xs => count(n, l, 0) ~ xs & passes(r, x:l) ~ n
         count(n, l, int k) >< [] => n ~ k & l ~ []
         count(n, l, int k) >< x:xs => l ~ x:w & count(n, w, k + 1) ~ xs
         passes(r, xs) >< (int n) | n <= 0 => r ~ xs | _ => pass(w, xs) ~ n & passes(r, w) ~ n - 1
         pass(r, xs) >< (int n) | n == 0 => r ~ xs | _ => lift(r, n) ~ xs
         lift(r, int n) >< [] => r ~ []
         lift(r, int n) >< x:xs => carry(r, n, x) ~ xs
         carry(r, int n, int x) >< [] => r ~ [{x n}]
         carry(r, int n, int x) >< (int y):ys | x ? y => r ~ {x y n}:w & pass(w, {y x}:ys) ~ n - 1 \
             | _ => r ~ {y x n}:w & pass(w, {x y}:ys) ~ n - 1",
    ),
    (
        "qsort",
        "qsort(r) >< [] => r ~ []
         qsort(r) >< (int x):xs => part(x, a, b) ~ xs & qsort(c) ~ a & qsort(d) ~ b & Append(r, {x}:c) ~ d
         part(int x, a, b) >< [] => a ~ [] & b ~ []
         part(int x, a, b) >< (int y):ys | y ? x => b ~ {y x}:w & part({x y}, a, w) ~ ys \
             | _ => a ~ {y x}:w & part({x y}, w, b) ~ ys",
    ),
    (
        "msort",
        "msort(r) >< [] => r ~ []
         msort(r) >< x:xs => halve(r, x) ~ xs
         halve(r, int n) >< [] => r ~ [{n}]
         halve(r, int n) >< x:xs => deal(a, b) ~ n:x:xs & msort(c) ~ a & msort(d) ~ b & merge(r, d) ~ c
         deal(a, b) >< [] => a ~ [] & b ~ []
         deal(a, b) >< x:xs => a ~ x:w & deal(b, w) ~ xs
         merge(r, ys) >< [] => r ~ ys
         merge(r, ys) >< x:xs => least(r, x, xs) ~ ys
         least(r, int y, ys) >< [] => r ~ {y}:ys
         least(r, int y, ys) >< (int x):xs | x ? y => r ~ {x y}:w & least(w, {y x}, ys) ~ xs \
             | _ => r ~ {y x}:w & least(w, {x y}, xs) ~ ys",
    ),
    (
        "fibs",
        "fibs(r) >< [] => r ~ []
         fibs(r) >< (int x):xs => r ~ y:w & fib(y) ~ x % 9 & fibs(w) ~ xs
         fib(r) >< (int n) | n < 1 => r ~ {n} | n == 1 => r ~ 1 \
             | _ => fib(a) ~ n - 1 & fib(b) ~ n - 2 & Add(r, b) ~ a",
    ),
    (
        "acks",
        "acks(r) >< [] => r ~ []
         acks(r) >< (int x):xs => r ~ y:w & ack(v, x * x % 3) ~ 2 & total(y, {x}) ~ v & acks(w) ~ xs
         ack(r, n) >< (int m) | m == 0 => r ~ Up(n) | _ => inner(r, m) ~ n
         inner(r, int m) >< (int n) | n == 0 => ack(r, Up(0)) ~ m - 1 | _ => ack(w, n - 1) ~ m & ack(r, w) ~ m - 1
         inner(r, int m) >< Up(n) => ack(w, n) ~ m & ack(r, w) ~ m - 1
         total(r, int s) >< Up(n) => total(r, {s} + 1) ~ n
         total(r, int s) >< (int n) => r ~ {s n} + n",
    ),
    (
        "sift",
        "sift(r) >< [] => r ~ []
         sift(r) >< (int x):xs => seek(hit, ys, x, 1) ~ xs & keep(r, ys, x) ~ hit
         seek(hit, r, int x, int k) >< [] => hit ~ 0 & r ~ []
         seek(hit, r, int x, int k) >< (int y):ys | k == x - y || k == y - x => hit ~ k & r ~ {y k}:ys \
             | _ => r ~ {y x k}:w & seek(hit, w, {x k}, k + 1) ~ ys
         keep(r, ys, int x) >< (int hit) | hit ? 2 => sift(r) ~ ys \
             | _ => Dup(a, b) ~ ys & Eraser ~ a & r ~ {x hit}:w & sift(w) ~ b",
    ),
    (
        "tree",
        "tree(r) >< xs => grow(t, Tip) ~ xs & Dup(a, b) ~ t & walk(r, []) ~ a & Eraser ~ b
         grow(r, t) >< [] => r ~ t
         grow(r, t) >< x:xs => put(w, x) ~ t & grow(r, w) ~ xs
         put(r, int x) >< Tip => r ~ Fork(Tip, {x}, Tip)
         put(r, int x) >< Fork(a, int y, b) | x ? y => r ~ Fork(w, {y x}, b) & put(w, {x y}) ~ a \
             | _ => r ~ Fork(a, {y x}, w) & put(w, {x y}) ~ b
         walk(r, rest) >< Tip => r ~ rest
         walk(r, rest) >< Fork(a, x, b) => walk(r, x:w) ~ a & walk(w, rest) ~ b",
    ),
    (
        "squares",
        "squares(r) >< xs => Map(r, %square) ~ xs
         square(r) >< (int x) => unary(n) ~ x % 7 & Dup(a, b) ~ n & times(c, a) ~ b & size(r, {x}) ~ c
         unary(r) >< (int n) | n <= 0 => r ~ Z | _ => r ~ S(w) & unary(w) ~ n - 1
         times(r, y) >< Z => r ~ Z & Eraser ~ y
         times(r, y) >< S(x) => Dup(a, b) ~ y & plus(r, w) ~ a & times(w, b) ~ x
         plus(r, y) >< Z => r ~ y
         plus(r, y) >< S(x) => r ~ S(w) & plus(w, y) ~ x
         size(r, int k) >< Z => r ~ {k}
         size(r, int k) >< S(x) => size(r, {k} + 1) ~ x",
    ),
];

const SOURCE: &str = "source(r, int x) >< (int n) | n <= 0 => r ~ [] | _ => r ~ x:w & source(w, (x * 37 + {n x}) % 101) ~ n - 1";

/// The lists have 10 to 70 times `scale` elements.
pub fn program(dice: &mut Dice, scale: usize) -> String {
    let mut chosen = ON_LISTS;
    dice.shuffle(&mut chosen);
    let chosen = &chosen[..dice.between(1, 3)];
    let mut text = instantiate(dice, SOURCE);
    for (_, template) in chosen {
        text += &instantiate(dice, template);
    }
    for net in 0..dice.between(1, 3) {
        let (stages, length) = (dice.between(1, 3), dice.between(10, 70) * scale);
        let name = |stage: usize| format!("list{net}_{stage}");
        let mut equations = vec![match dice.percent(50) {
            true => format!("source({}, {}) ~ {length}", name(0), small(dice)),
            false => {
                format!("{} ~ [{}]", name(0), (0..length).map(|_| small(dice)).collect::<Vec<_>>().join(", "))
            }
        }];
        for stage in 0..stages {
            equations.push(format!("{}({}) ~ {}", dice.pick(chosen).0, name(stage + 1), name(stage)));
        }
        dice.shuffle(&mut equations);
        // Apart, a consumer may be waiting before its producer exists.
        text += &equations.join(dice.pick(&[", ", ", ", ";\n"]));
        text += &format!(";\n{};\n", name(stages));
        if dice.percent(40) {
            let template = dice.pick(chosen).1;
            let line = dice.pick_from(template.lines()).unwrap_or(SOURCE);
            text += &instantiate(dice, line);
        }
    }
    text
}

pub fn instantiate(dice: &mut Dice, template: &str) -> String {
    let mutation = dice.pick(&[0, 15, 50]);
    let mut text = String::new();
    for line in template.lines() {
        let arms: Vec<String> = line.trim().split(" | ").map(|arm| shuffle_arm(dice, arm)).collect();
        for (index, piece) in arms.join(" | ").split(['{', '}']).enumerate() {
            if index % 2 == 0 {
                let choices = if dice.percent(mutation) { &COMPARISONS[..] } else { &COMPARISONS[..4] };
                text += &piece.replace('?', dice.pick(choices));
                continue;
            }
            let numbers = Numbers { variables: piece.split(' ').map(String::from).collect(), risk: 1 };
            text += &if dice.percent(mutation) {
                numbers.expression(dice, 2)
            } else {
                numbers.variables[0].clone()
            };
        }
        text += ";\n";
    }
    text
}

fn shuffle_arm(dice: &mut Dice, arm: &str) -> String {
    let Some((head, net)) = arm.split_once(" => ") else { return arm.into() };
    let turn = |equation: &str| match equation.split_once(" ~ ") {
        Some((left, right)) if dice.percent(30) => format!("{right} ~ {left}"),
        _ => equation.into(),
    };
    let mut equations: Vec<String> = net.trim().split(" & ").map(turn).collect();
    dice.shuffle(&mut equations);
    format!("{head} => {}", equations.join(", "))
}
