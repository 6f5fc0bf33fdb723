//! Expressions near the edges: in guards, in unused values, and behind pairs that a compiler can inline.

use crate::Dice;
use crate::numbers::{Numbers, edgy, small};
use crate::term::{guarded, rule};

const FUNCTIONS: usize = 5;

pub fn program(dice: &mut Dice) -> String {
    let mut text = String::new();
    for function in 0..FUNCTIONS {
        let numbers = Numbers { variables: vec!["a".into(), "b".into()], risk: dice.pick(&[30, 70, 100]) };
        let guards: Vec<_> = (0..dice.below(3)).map(|_| numbers.condition(dice, 2)).collect();
        let form = dice.fork();
        let branches: Vec<_> = (0..=guards.len())
            .map(|_| {
                let mut form = if dice.percent(60) { form.clone() } else { dice.fork() };
                branch(&mut form, dice, &numbers, function)
            })
            .collect();
        let body = guarded(dice, &guards, &branches);
        text += &rule(dice, &format!("f{function}(r, int a)"), "(int b)", &body);
    }
    // A fold, so that an error may also come in the middle of a loop.
    let numbers = Numbers { variables: vec!["a".into(), "b".into()], risk: 50 };
    let [guard, then, otherwise] =
        [numbers.condition(dice, 1), numbers.expression(dice, 2), numbers.expression(dice, 1)];
    text += "scan(r, int a) >< [] => r ~ [a];\n";
    text += &format!(
        "scan(r, int a) >< (int b):bs | {guard} => r ~ a:w, scan(w, {then}) ~ bs | _ => r ~ b:w, scan(w, {otherwise}) ~ bs;\n"
    );

    for net in 0..120 {
        let mut operand = || if dice.percent(25) { small(dice) } else { edgy(dice) };
        let [a, b, c, d] = [operand(), operand(), operand(), operand()];
        text += &match dice.below(8) {
            0 => format!("{}(r{net}, {a}) ~ {b};\n", builtin(dice)),
            1 => format!("scan(r{net}, {a}) ~ [{b}, {c}, {d}];\n"),
            _ => format!("f{}(r{net}, {a}) ~ {b};\n", dice.below(FUNCTIONS)),
        };
        text += &format!("r{net}; free r{net};\n");
    }
    text
}

fn builtin(dice: &mut Dice) -> &'static str {
    dice.pick(&["Add", "Sub", "Mul", "Div", "Mod"])
}

/// Equal `form` dice give branches that differ only in their expressions.
fn branch(form: &mut Dice, dice: &mut Dice, numbers: &Numbers, function: usize) -> String {
    let depth = form.between(1, 3);
    let [x, y] = [(); 2].map(|()| numbers.expression(dice, depth));
    let [first, second] = [(); 2].map(|()| form.below(function));
    match form.below(8) {
        0 => format!("r ~ P({x}, {y})"),
        1 => format!("r ~ {x} where unused = {y}"),
        2 => format!("r ~ (v + {y}) where v = {x}"),
        3 => format!("{}(r, {x}) ~ {y}", builtin(form)),
        4 if function > 0 => format!("f{first}(r, {x}) ~ {y}"),
        5 if function > 0 => format!("f{first}(w, {x}) ~ b, f{second}(r, w) ~ {y}"),
        6 if function > 0 => format!("f{first}(Eraser, a) ~ {x}, r ~ {y}"),
        _ => format!("r ~ {x}"),
    }
}
