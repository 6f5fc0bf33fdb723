//! Functional programs over random data types.
//!
//! Functions come in groups that call each other. A call goes to an earlier group, to a later member of
//! the same group, or else takes a part of the matched value; so most programs end.

mod body;
mod rules;
mod types;

use body::Body;
use types::{Role, Universe};

use crate::Dice;
use crate::term::Term;

pub fn program(dice: &mut Dice) -> String {
    let universe = Universe::new(dice);
    let mut rules: Vec<String> =
        (0..universe.functions.len()).flat_map(|function| rules::define(dice, &universe, function)).collect();
    // Without it, the first net may meet no rule, and the compiler may see another role for a symbol.
    let mut withheld = dice.pick_from(0..rules.len()).filter(|_| dice.percent(20)).map(|at| rules.remove(at));
    let mut text = rules.concat();

    let written = universe.digests..universe.functions.len();
    let mut body = Body::new(&universe, dice.fork(), dice.fork(), written.end);
    let flaws = dice.pick(&[0, 0, 5, 30]);
    for _ in 0..dice.between(2, 5) {
        keep_promises(&mut body);
        body.flaws = flaws;
        for _ in 0..dice.between(1, 4) {
            let function = dice.between(written.start, written.end - 1).max(dice.below(written.end));
            let mut argument = |body: &mut Body, ty| {
                if dice.percent(8) {
                    return body.promise(ty);
                }
                let earlier = if dice.percent(50) { body.take(ty) } else { None };
                earlier.unwrap_or_else(|| body.input(ty))
            };
            let signature = &universe.functions[function].signature;
            let subject = argument(&mut body, signature.principal);
            let inputs = signature
                .ports
                .iter()
                .map(|&(ty, role)| (role != Role::Output).then(|| argument(&mut body, ty)));
            let inputs: Vec<Option<Term>> = inputs.collect();
            body.call_with(function, inputs, subject);
        }
        text += &(body.net.take().net_text(dice) + ";\nifce;\n");
        text.extend(withheld.take());
        if dice.percent(20)
            && let Some((Term::Name(name), _)) = body.pool.pop()
        {
            text += &format!("free {name};\n");
        }
        if dice.percent(35) {
            let function = dice.below(written.end);
            let rules = rules::define(dice, &universe, function);
            text += &dice.pick(&rules);
        }
    }
    if !body.promised.is_empty() {
        keep_promises(&mut body);
        text += &(body.net.take().net_text(dice) + ";\nifce;\n");
    }
    text
}

fn keep_promises(body: &mut Body) {
    body.flaws = 0;
    for (name, ty) in std::mem::take(&mut body.promised) {
        let value = body.input(ty);
        body.net.link(name, value);
    }
}
