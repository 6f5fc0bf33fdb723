//! The rules of one function.

use super::body::Body;
use super::types::{INT, Role, Ty, Universe};
use crate::Dice;
use crate::numbers::Numbers;
use crate::term::{Equations, Term, guarded, rule};

/// What a left-hand side binds.
#[derive(Default)]
struct Bound {
    outputs: Vec<(Term, Ty)>,
    values: Vec<(Term, Ty)>,
    /// The fields that have the matched value's own type.
    parts: Vec<Term>,
    numbers: Vec<String>,
    /// A number that recursion may count down.
    counter: Option<String>,
}

impl Bound {
    /// Binds an input and returns its text in the pattern.
    fn input(&mut self, name: String, ty: Ty, as_number: bool) -> String {
        if ty == INT && as_number {
            self.numbers.push(name.clone());
            return format!("int {name}");
        }
        self.values.push((Term::Name(name.clone()), ty));
        name
    }
}

pub fn define(dice: &mut Dice, universe: &Universe, function: usize) -> Vec<String> {
    let principal = universe.functions[function].signature.principal;
    if function < universe.digests {
        return digest(dice, universe, principal);
    }
    if principal == INT {
        return vec![case(dice, universe, function, |_, bound| {
            bound.counter = Some("n".into());
            format!("({})", bound.input("n".into(), INT, true))
        })];
    }
    let wildcard = dice.percent(12);
    let mut rules = Vec::new();
    for constructor in universe.constructors(principal) {
        if wildcard && dice.percent(60) {
            continue;
        }
        rules.push(case(dice, universe, function, |dice, bound| {
            let slot = |(index, &ty): (usize, &Ty)| {
                let name = format!("x{index}");
                if ty == principal {
                    bound.parts.push(Term::Name(name.clone()));
                    return name;
                }
                let counts = index == 0 && universe.counts(principal);
                if counts {
                    bound.counter = Some(name.clone());
                }
                bound.input(name, ty, counts || dice.percent(80))
            };
            constructor.head.pattern(&constructor.fields.iter().enumerate().map(slot).collect::<Vec<_>>())
        }));
    }
    if wildcard {
        rules.push(case(dice, universe, function, |_, bound| bound.input("any".into(), principal, false)));
    }
    rules
}

/// One rule, whose other side `pattern` writes.
fn case(
    dice: &mut Dice,
    universe: &Universe,
    function: usize,
    pattern: impl FnOnce(&mut Dice, &mut Bound) -> String,
) -> String {
    let mut bound = Bound::default();
    let port = |(index, &(ty, role)): (usize, &(Ty, Role))| match role {
        Role::Input => bound.input(format!("a{index}"), ty, dice.percent(80)),
        Role::Output => {
            bound.outputs.push((Term::Name(format!("r{index}")), ty));
            format!("r{index}")
        }
    };
    let own = &universe.functions[function];
    let ports: Vec<String> = own.signature.ports.iter().enumerate().map(port).collect();
    let (left, right) = (format!("{}({})", own.name, ports.join(", ")), pattern(dice, &mut bound));

    let numbers = Numbers { variables: bound.numbers.clone(), risk: universe.risk };
    let (mut guards, mut branches, mut countdowns) = (Vec::new(), Vec::new(), Vec::new());
    if let Some(n) = bound.counter.as_ref().filter(|_| dice.percent(85)) {
        let twice = dice.percent(40);
        countdowns.push(format!("({n} - 1)"));
        if twice {
            countdowns.push(dice.pick(&[format!("({n} - 2)"), format!("({n} / 2)")]));
        }
        guards.push(match twice || dice.percent(70) {
            true => format!("({n} <= 0 || {n} > {})", if twice { 12 } else { 100 }),
            false => format!("({n} < 1)"),
        });
        let shape = dice.fork();
        branches.push(branch(dice, shape, universe, function, &bound, &[]));
    }
    let choices = if numbers.variables.is_empty() { 0 } else { dice.pick(&[0, 0, 1, 1, 1, 2, 3]) };
    guards.extend((0..choices).map(|_| numbers.condition(dice, 1)));
    let (shared, similarity) = (dice.fork(), dice.pick(&[0, 70, 100]));
    for _ in 0..=choices {
        let shape = if dice.percent(similarity) { shared.clone() } else { dice.fork() };
        branches.push(branch(dice, shape, universe, function, &bound, &countdowns));
    }
    let body = guarded(dice, &guards, &branches);
    rule(dice, &left, &right, &body)
}

/// Equal `shape` dice give nets that differ only in their numbers, and in which name goes where.
fn branch(
    dice: &mut Dice,
    mut shape: Dice,
    universe: &Universe,
    function: usize,
    bound: &Bound,
    countdowns: &[String],
) -> String {
    let own = &universe.functions[function];
    let principal = own.signature.principal;
    let mut body = Body::new(universe, shape.fork(), dice.fork(), own.group.start);
    body.pool = bound.values.clone();
    body.numbers.variables = bound.numbers.clone();
    let mut bindings = String::new();
    if !bound.numbers.is_empty() && shape.percent(10) {
        bindings = format!(" where v = {}", body.numbers.expression(dice, 2));
        body.numbers.variables.push("v".into());
    }

    let principal_of = |member: usize| universe.functions[member].signature.principal;
    let later = shape.pick_from(function + 1..own.group.end).filter(|_| shape.percent(50));
    for part in &bound.parts {
        match shape.pick_from(own.group.clone().filter(|&member| principal_of(member) == principal)) {
            Some(member) if later.is_none() && shape.percent(90) => body.call(member, part.clone(), 1),
            _ => body.pool.push((part.clone(), principal)),
        }
    }
    for countdown in countdowns {
        let members = own.group.clone().filter(|&member| universe.counts(principal_of(member)));
        let member = shape.pick_from(members).unwrap_or(function);
        let subject = body.counter(principal_of(member), countdown);
        body.call(member, subject, 1);
    }
    if let Some(member) = later {
        let subject = body.value(principal_of(member), 1);
        body.call(member, subject, 1);
    }

    let mut outputs = bound.outputs.clone();
    if outputs.len() > 1 && outputs[0].1 == outputs[1].1 && dice.percent(50) {
        outputs.swap(0, 1);
    }
    body.finish(outputs);
    if dice.percent(universe.tangles) {
        body.net.tangle(dice);
    }
    body.net.rule_text(dice) + &bindings
}

/// `digest(r, int h) ~ value` threads `h` through every field, so each step waits for the one before.
fn digest(dice: &mut Dice, universe: &Universe, ty: Ty) -> Vec<String> {
    let mut rules = Vec::new();
    for (number, constructor) in universe.constructors(ty).iter().enumerate() {
        let mut sum = format!("h % 100003 * 31 + {}", number + 1);
        let (mut slots, mut children) = (Vec::new(), Vec::new());
        for (index, &field) in constructor.fields.iter().enumerate() {
            if field == INT {
                sum += &format!(" + x{index} % 1009 * {}", index + 1);
                slots.push(format!("int x{index}"));
            } else {
                children.push((Term::Name(format!("x{index}")), field));
                slots.push(format!("x{index}"));
            }
        }
        let (mut net, mut carried) = (Equations::default(), Term::Atom(format!("(({sum}) % 97)")));
        for (child, field) in children {
            let next = net.fresh();
            net.link(Term::agent(&format!("digest{field}"), vec![next.clone(), carried]), child);
            carried = next;
        }
        net.link(Term::Name("r".into()), carried);
        let body = format!("=> {}", net.rule_text(dice));
        rules.push(rule(dice, &format!("digest{ty}(r, int h)"), &constructor.head.pattern(&slots), &body));
    }
    rules
}
