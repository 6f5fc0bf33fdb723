//! Terms and equations, and the many ways to write one net.

use crate::Dice;

/// What heads a term.
#[derive(Clone, Debug, PartialEq)]
pub enum Head {
    Named(String),
    Tuple,
    Cons,
    Nil,
}

impl Head {
    /// The text of a term or pattern with these arguments.
    pub fn text(&self, arguments: &[String]) -> String {
        match self {
            Head::Named(name) if arguments.is_empty() && name.starts_with(char::is_uppercase) => name.clone(),
            Head::Named(name) => format!("{name}({})", arguments.join(", ")),
            Head::Tuple => format!("({})", arguments.join(", ")),
            Head::Cons => format!("({}:{})", arguments[0], arguments[1]),
            Head::Nil => "[]".into(),
        }
    }

    /// The same as the side of a rule, where a list cell has no brackets.
    pub fn pattern(&self, slots: &[String]) -> String {
        match self {
            Head::Cons if slots[0].contains(' ') => format!("({}):{}", slots[0], slots[1]),
            Head::Cons => format!("{}:{}", slots[0], slots[1]),
            _ => self.text(slots),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// A name that is linear.
    Name(String),
    /// An integer expression, or `%f`.
    Atom(String),
    Node(Head, Vec<Term>),
}

impl Term {
    pub fn agent(name: &str, ports: Vec<Term>) -> Term {
        Term::Node(Head::Named(name.into()), ports)
    }

    fn find(&mut self, wanted: &Term) -> Option<&mut Term> {
        if self == wanted {
            return Some(self);
        }
        let Term::Node(_, ports) = self else { return None };
        ports.iter_mut().find_map(|port| port.find(wanted))
    }

    fn names(&mut self) -> Vec<&mut Term> {
        match self {
            Term::Name(_) => vec![self],
            Term::Atom(_) => Vec::new(),
            Term::Node(_, ports) => ports.iter_mut().flat_map(Term::names).collect(),
        }
    }

    /// The text, with each of the `annotations` put on some node or left.
    fn text(&self, dice: &mut Dice, annotations: &mut Vec<&str>) -> String {
        match self {
            Term::Name(text) | Term::Atom(text) => text.clone(),
            Term::Node(head, ports) => {
                let annotation = if dice.percent(50) { annotations.pop() } else { None };
                let ports: Vec<String> = ports.iter().map(|port| port.text(dice, annotations)).collect();
                format!("{}{}", annotation.unwrap_or(""), head.text(&ports))
            }
        }
    }
}

/// A net being written.
#[derive(Default)]
pub struct Equations {
    list: Vec<[Term; 2]>,
    names: usize,
}

impl Equations {
    pub fn fresh(&mut self) -> Term {
        self.names += 1;
        Term::Name(format!("w{}", self.names))
    }

    pub fn link(&mut self, left: Term, right: Term) {
        self.list.push([left, right]);
    }

    /// Empties the list. Names made later differ from all before.
    pub fn take(&mut self) -> Equations {
        Equations { list: std::mem::take(&mut self.list), names: self.names }
    }

    /// Crosses two wires. The net stays valid, but results may now meet results, or go round in a circle.
    pub fn tangle(&mut self, dice: &mut Dice) {
        let mut names: Vec<&mut Term> = self.list.iter_mut().flatten().flat_map(Term::names).collect();
        dice.shuffle(&mut names);
        if let [first, second, ..] = &mut names[..] {
            std::mem::swap(*first, *second);
        }
    }

    /// As a right-hand side, in a random form and often with random annotations.
    pub fn rule_text(self, dice: &mut Dice) -> String {
        let mut annotations = vec!["(*L)", "(*R)"];
        dice.shuffle(&mut annotations);
        annotations.truncate(dice.pick(&[0, 1, 2, 2]));
        self.text(dice, annotations)
    }

    /// As a top-level net, in a random form.
    pub fn net_text(self, dice: &mut Dice) -> String {
        self.text(dice, Vec::new())
    }

    fn text(mut self, dice: &mut Dice, mut annotations: Vec<&str>) -> String {
        let eagerness = dice.pick(&[0, 50, 100, 100]);
        for index in (0..self.list.len()).rev() {
            if dice.percent(eagerness) {
                self.substitute(index, dice.below(2));
            }
        }
        if dice.percent(50) {
            dice.shuffle(&mut self.list);
        }
        let mut texts = Vec::new();
        for (index, mut sides) in self.list.into_iter().enumerate() {
            if dice.percent(30) {
                sides.reverse();
            }
            let [left, right] = sides.map(|side| side.text(dice, &mut annotations));
            texts.push(match dice.percent(4) {
                true => format!("{left} ~ via{index}, via{index} ~ {right}"),
                false => format!("{left} ~ {right}"),
            });
        }
        texts.join(", ")
    }

    /// Removes `x ~ t` by putting `t` where `x` also occurs, if it does in another equation.
    fn substitute(&mut self, index: usize, first_side: usize) {
        let equation = self.list.remove(index);
        for side in [first_side, 1 - first_side] {
            let name = &equation[side];
            if matches!(name, Term::Name(_))
                && let Some(place) = self.list.iter_mut().flatten().find_map(|term| term.find(name))
            {
                *place = equation[1 - side].clone();
                return;
            }
        }
        self.list.insert(index, equation);
    }
}

/// A rule, with its sides in either order. `body` starts with `=>` or with a guard.
pub fn rule(dice: &mut Dice, left: &str, right: &str, body: &str) -> String {
    let (left, right) = if dice.percent(25) { (right, left) } else { (left, right) };
    format!("{left} >< {right} {body};\n")
}

/// Chains the branches with the guards, of which there is one fewer.
pub fn guarded(dice: &mut Dice, guards: &[String], branches: &[String]) -> String {
    // A guard that follows an empty branch would be read as nested in it.
    let filled = |net| if str::is_empty(net) && !guards.is_empty() { "Eraser ~ Eraser" } else { net };
    let branches: Vec<&str> = branches.iter().map(String::as_str).map(filled).collect();
    match (guards, &branches[..]) {
        ([], [only]) => format!("=> {only}"),
        ([outer, inner], [first, second, last]) if dice.percent(30) => {
            // The same choice, as nested guards.
            format!("| {outer} || {inner} => | {outer} => {first} | _ => {second} | _ => {last}")
        }
        _ => {
            let guards = guards.iter().map(String::as_str).chain(["_"]);
            let arms: Vec<_> =
                guards.zip(branches).map(|(guard, net)| format!("| {guard} => {net}")).collect();
            arms.join(" ")
        }
    }
}
