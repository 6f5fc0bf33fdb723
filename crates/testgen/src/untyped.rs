//! Random rules with arbitrary wiring.

use crate::Dice;
use crate::numbers::Numbers;
use crate::term::{Equations, Head, Term, guarded, rule};

#[derive(Clone)]
struct Agent {
    head: Head,
    arity: usize,
    /// Whether the first port is `int` in rules. It gets a number, unless numbers travel alone.
    numbered: bool,
}

/// A place that a wire can end at.
#[derive(Clone)]
struct End {
    name: Term,
    principal: bool,
}

struct Untyped {
    /// The user's agents come first. `Dup` and `Eraser` may follow, which need no rules.
    agents: Vec<Agent>,
    own: usize,
    /// Whether integers also travel alone.
    loose_numbers: bool,
    /// The chance, in percent, that a principal port seeks out a slot or another principal port.
    eagerness: usize,
    sizes: &'static [usize],
}

pub fn program(dice: &mut Dice) -> String {
    let system = Untyped::new(dice);
    let mut text = String::new();
    for first in 0..system.own {
        let wildcard = dice.percent(15);
        for second in first..system.own {
            if second == first || !wildcard || dice.percent(40) {
                text += &system.rule(dice, first, second);
            }
        }
        if wildcard {
            text += &system.special_rule(dice, first, "any");
        }
        if system.loose_numbers {
            text += &system.special_rule(dice, first, "(int n)");
        }
        if system.agents.len() > system.own && dice.percent(10) {
            let builtin = dice.between(system.own, system.agents.len() - 1);
            text += &system.rule(dice, first, builtin);
        }
    }
    let mut open: Vec<String> = Vec::new();
    for net in 0..dice.between(2, 5) {
        if net > 0 && dice.percent(30) {
            let [first, second] = [(); 2].map(|()| dice.below(system.own));
            text += &system.rule(dice, first, second);
        }
        text += &system.net(dice, net, &mut open);
        if let Some(index) = dice.pick_from(0..open.len()).filter(|_| dice.percent(30)) {
            text += &format!("free {};\n", open.swap_remove(index));
        }
    }
    text + "ifce;\n"
}

impl Untyped {
    fn new(dice: &mut Dice) -> Untyped {
        let numbers = dice.pick(&[0, 0, 40]);
        let mut agents: Vec<Agent> = (0..dice.pick(&[2, 2, 3, 3, 4, 4, 5, 8]))
            .map(|index| {
                let arity = dice.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 4, 7]);
                let head = Head::Named(format!("{}", (b'A' + index as u8) as char));
                Agent { head, arity, numbered: arity > 0 && dice.percent(numbers) }
            })
            .collect();
        if dice.percent(20) {
            agents.push(Agent { head: dice.pick(&[Head::Cons, Head::Tuple]), arity: 2, numbered: false });
        }
        let own = agents.len();
        let builtin = |name: &str, arity| Agent { head: Head::Named(name.into()), arity, numbered: false };
        agents.extend([builtin("Eraser", 0), builtin("Dup", 2)].into_iter().take(dice.pick(&[1, 1, 2])));
        Untyped {
            agents,
            own,
            loose_numbers: dice.percent(30),
            eagerness: dice.pick(&[30, 70, 95]),
            sizes: dice.pick(&[&[0, 1, 2, 2, 2][..], &[1, 2, 2, 2, 3], &[0, 1, 2, 3, 4, 6]]),
        }
    }

    /// The pattern's text. Its wires go to `ends`, and its numbers to `numbers`.
    fn pattern(&self, agent: usize, prefix: char, ends: &mut Vec<End>, numbers: &mut Numbers) -> String {
        let Agent { head, arity, numbered } = &self.agents[agent];
        let slot = |port: usize| {
            let name = format!("{prefix}{port}");
            if port == 0 && *numbered {
                numbers.variables.push(name.clone());
                return format!("int {name}");
            }
            ends.push(End { name: Term::Name(name.clone()), principal: false });
            name
        };
        head.pattern(&(0..*arity).map(slot).collect::<Vec<_>>())
    }

    fn rule(&self, dice: &mut Dice, first: usize, second: usize) -> String {
        let (mut ends, mut numbers) = (Vec::new(), Numbers::default());
        let left = self.pattern(first, 'x', &mut ends, &mut numbers);
        if first == second {
            let right = self.pattern(second, 'y', &mut Vec::new(), &mut Numbers::default());
            return format!("{left} >< {right} => {};\n", self.symmetric_branch(dice, ends, &numbers));
        }
        let right = self.pattern(second, 'y', &mut ends, &mut numbers);
        let body = self.body(dice, &ends, &numbers, &[first, second]);
        rule(dice, &left, &right, &body)
    }

    /// A rule against a wildcard or an integer.
    fn special_rule(&self, dice: &mut Dice, agent: usize, other: &str) -> String {
        let (mut ends, mut numbers) = (Vec::new(), Numbers::default());
        let left = self.pattern(agent, 'x', &mut ends, &mut numbers);
        match other {
            "any" => ends.push(End { name: Term::Name(other.into()), principal: false }),
            _ => numbers.variables.push("n".into()),
        }
        let body = self.body(dice, &ends, &numbers, &[agent]);
        rule(dice, &left, other, &body)
    }

    fn body(&self, dice: &mut Dice, slots: &[End], numbers: &Numbers, again: &[usize]) -> String {
        let guards = if numbers.variables.is_empty() { 0 } else { dice.below(3) };
        let guards: Vec<_> = (0..guards).map(|_| numbers.condition(dice, 1)).collect();
        let branch = |_| {
            let (mut net, mut ends) = (Equations::default(), slots.to_vec());
            for _ in 0..dice.pick(self.sizes) {
                let agent = if dice.percent(50) { dice.pick(again) } else { dice.below(self.agents.len()) };
                self.add_node(dice, agent, numbers, &mut net, &mut ends);
            }
            self.wire(dice, numbers, &mut net, ends, slots.len());
            net.rule_text(dice)
        };
        let branches: Vec<_> = (0..=guards.len()).map(branch).collect();
        guarded(dice, &guards, &branches)
    }

    /// Two copies of half a net, wired so that swapping them changes nothing.
    fn symmetric_branch(&self, dice: &mut Dice, slots: Vec<End>, numbers: &Numbers) -> String {
        let mirror = |name: &str| name.replacen('x', "y", 1);
        let mirrored = |end: &End| match &end.name {
            Term::Name(name) => End { name: Term::Name(mirror(name)), principal: false },
            _ => end.clone(),
        };
        let other_slots = slots.iter().map(mirrored).collect();
        let other_numbers =
            Numbers { variables: numbers.variables.iter().map(|name| mirror(name)).collect(), risk: 0 };
        let (mut net, mut halves) = (Equations::default(), [slots, other_slots]);
        for _ in 0..dice.pick(self.sizes) / 2 {
            let (agent, shared) = (dice.below(self.agents.len()), dice.fork());
            for (half, numbers) in halves.iter_mut().zip([numbers, &other_numbers]) {
                self.add_node(&mut shared.clone(), agent, numbers, &mut net, half);
            }
        }
        let mut order: Vec<usize> = (0..halves[0].len()).collect();
        dice.shuffle(&mut order);
        while let Some(one) = order.pop() {
            let name = |half: usize, end: usize| halves[half][end].name.clone();
            match order.pop_if(|_| dice.percent(60)) {
                None => net.link(name(0, one), name(1, one)),
                Some(other) => {
                    let across = dice.below(2);
                    net.link(name(0, one), name(across, other));
                    net.link(name(1, one), name(1 - across, other));
                }
            }
        }
        net.rule_text(dice)
    }

    fn add_node(
        &self,
        dice: &mut Dice,
        agent: usize,
        numbers: &Numbers,
        net: &mut Equations,
        ends: &mut Vec<End>,
    ) {
        let Agent { head, arity, numbered } = &self.agents[agent];
        let numbered = *numbered && !(self.loose_numbers && dice.percent(10));
        let mut end = |principal: bool| {
            ends.push(End { name: net.fresh(), principal });
            ends[ends.len() - 1].name.clone()
        };
        let ports = (0..*arity).map(|port| match port == 0 && numbered {
            true => Term::Atom(format!("({} % 50)", numbers.expression(dice, 1))),
            false => end(false),
        });
        let node = Term::Node(head.clone(), ports.collect());
        let principal = end(true);
        net.link(principal, node);
    }

    /// Joins the ends in pairs. The first `slots` of them lead outside, where a partner may be.
    fn wire(&self, dice: &mut Dice, numbers: &Numbers, net: &mut Equations, ends: Vec<End>, slots: usize) {
        let mut ends: Vec<(bool, End)> =
            ends.into_iter().enumerate().map(|(at, end)| (at < slots, end)).collect();
        if ends.len() % 2 == 1 {
            let name = match self.loose_numbers && dice.percent(60) {
                true => Term::Atom(numbers.expression(dice, 1)),
                false => Term::agent("Eraser", Vec::new()),
            };
            ends.push((false, End { name, principal: true }));
        }
        dice.shuffle(&mut ends);
        ends.sort_by_key(|(_, end)| end.principal);
        while let Some((_, end)) = ends.pop() {
            let eager = end.principal && dice.percent(self.eagerness);
            let promising = (0..ends.len()).filter(|&at| eager && (ends[at].0 || ends[at].1.principal));
            let partner = dice.pick_from(promising).unwrap_or_else(|| dice.below(ends.len()));
            net.link(end.name, ends.remove(partner).1.name);
        }
    }

    /// A top-level net. It uses up some of the `open` names and adds new ones.
    fn net(&self, dice: &mut Dice, number: usize, open: &mut Vec<String>) -> String {
        let mut names: Vec<String> = open.extract_if(.., |_| dice.percent(50)).collect();
        let nodes = dice.between(10, 90);
        for index in 0..dice.between(1, nodes / 2) {
            open.push(format!("g{number}_{index}"));
            names.push(format!("g{number}_{index}"));
        }
        let mut ends: Vec<_> =
            names.into_iter().map(|name| End { name: Term::Name(name), principal: false }).collect();
        let (mut net, numbers) = (Equations::default(), Numbers::default());
        for _ in 0..nodes {
            let agent = dice.below(self.agents.len());
            self.add_node(dice, agent, &numbers, &mut net, &mut ends);
        }
        self.wire(dice, &numbers, &mut net, ends, 0);
        net.net_text(dice) + ";\n"
    }
}
