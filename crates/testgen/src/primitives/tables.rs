//! Functions with many literal patterns, asked for each key and its neighbours, and changed between nets.

use std::fmt::Write;

use reknit_core::{MAX_INT, MIN_INT};

use crate::{Dice, literals};

/// Dense, evenly spaced or scattered, about some edge.
fn integers(dice: &mut Dice, count: usize) -> Vec<i64> {
    let mut key = dice.pick(&[0, 0, 1, -20, 250, (1 << 31) - 9, (1 << 32) - 9, MIN_INT, MAX_INT - 99]);
    let (gaps, mut keys) =
        (dice.pick(&[&[1][..], &[1, 1, 1, 2, 3], &[8], &[1, 1, 1, 1000, 1 << 32]]), Vec::new());
    while keys.len() < count && key <= MAX_INT {
        keys.push(key);
        key += dice.pick(gaps);
    }
    keys
}

/// Many are prefixes of others.
fn texts(dice: &mut Dice, count: usize) -> Vec<String> {
    let mut keys = vec![String::new()];
    while keys.len() < count {
        let mut key = dice.pick(&keys);
        key.extend((0..dice.between(1, 2)).map(|_| literals::letter(dice)).filter(|&letter| letter != '\''));
        if !keys.contains(&key) {
            keys.push(key);
        }
    }
    keys
}

/// The keys, and the terms to look up: the keys, and those that a wrong table would take for them.
fn keys_and_questions(dice: &mut Dice, count: usize) -> [Vec<String>; 2] {
    if dice.percent(35) {
        let keys = texts(dice, count.min(40));
        let longer: Vec<String> = keys.iter().map(|key| format!("{key}a")).collect();
        let quoted =
            |keys: &[String]| keys.iter().map(|key| format!("\"{}\"", key.escape_default())).collect();
        return [quoted(&keys), quoted(&[keys.clone(), longer].concat())];
    }
    let keys = integers(dice, count);
    let near = keys.iter().flat_map(|key| [*key, key + dice.pick(&[-1, 1, 256, 1 << 32, -(1 << 32)])]);
    let questions = near.chain([0, -1, MIN_INT, MAX_INT]).filter(|key| (MIN_INT..=MAX_INT).contains(key));
    [keys.iter().map(i64::to_string).collect(), questions.map(|key| key.to_string()).collect()]
}

pub fn program(dice: &mut Dice) -> String {
    let count = dice.pick(&[5, 8, 16, 30, 60, 100]);
    let [mut keys, mut questions] = keys_and_questions(dice, count);
    if dice.percent(50) {
        dice.shuffle(&mut keys);
    }
    dice.shuffle(&mut questions);
    // The key is a whole side, a port of the partner, or a port of the function.
    let (pair, call) = dice.pick(&[
        ("look(r, int k) >< KEY", "@look(k, x)"),
        ("look(r, int k) >< Op(KEY, _)", "@look(k, Op(x, [k]))"),
        ("look(r, KEY) >< (int k)", "@look(x, k)"),
    ]);
    let rule = |dice: &mut Dice, key: &str| {
        let number = dice.below(1000);
        let body = match dice.below(8) {
            0 => format!("=> r ~ Found({number}, k)"),
            1 => format!("| k % 2 == 0 => r ~ {number} | _ => r ~ Odd"),
            2 => format!("=> r ~ k + {number}"),
            _ => format!("=> r ~ {number}"),
        };
        format!("{} {body};\n", pair.replace("KEY", key))
    };
    let mut text =
        format!("ask(r, int k) >< [] => r ~ [];\nask(r, int k) >< x:xs => r ~ {call}:@ask(k + 1, xs);\n");
    // A late rule would never match after a `_` that is only a port.
    let late = keys.split_off(keys.len() - if pair.ends_with("KEY") { keys.len() / 5 } else { 0 });
    text.extend(keys.iter().map(|key| rule(dice, key)));
    text += &rule(dice, "_");
    let _ =
        writeln!(text, "dup xs ~ [{}], kept ~ xs, a ~ @ask(0, xs), b ~ @ask(1, xs);", questions.join(", "));
    let replaced = dice.pick(&keys);
    text.extend(late.iter().chain([&replaced]).map(|key| rule(dice, key)));
    text + "dup xs ~ kept, c ~ @ask(0, xs), d ~ @ask(1, xs);\n"
}
