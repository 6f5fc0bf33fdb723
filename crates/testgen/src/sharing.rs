//! Programs that copy, read, update and drop shared data.
//!
//! A body is a random sequence of typed operations, each of which may take any earlier value. A value that is
//! taken several times is copied, and one that is never taken is erased.

use crate::Dice;
use crate::classic::instantiate;
use crate::term::{Equations, Head, Term};

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Int,
    /// A search tree, whose nodes carry anything.
    Tree,
    /// Of integers.
    List,
    /// A list of trees.
    History,
    /// `(Tree, List)`.
    Both,
    /// From an integer to an integer.
    Function,
    /// What a tree carries.
    Cargo,
}
use Type::*;

/// Each is `name(outputs, inputs but the last) ~ last input`.
const OPERATIONS: [(&str, &[Type], &[Type]); 31] = [
    ("put", &[Tree], &[Int, Cargo, Tree]),
    ("put", &[Tree], &[Int, Cargo, Tree]),
    ("cut", &[Tree], &[Int, Tree]),
    ("look", &[Int], &[Int, Tree]),
    ("fetch", &[Cargo], &[Int, Tree]),
    ("peek", &[Int, Tree], &[Int, Tree]),
    ("weigh", &[Int], &[Tree]),
    ("bump", &[Tree], &[Tree]),
    ("twin", &[Tree], &[Tree]),
    ("halves", &[Tree, Tree], &[Tree]),
    ("keys", &[List], &[Tree]),
    ("plant", &[Tree], &[Tree, List]),
    ("push", &[List], &[List, Int]),
    ("skip", &[List], &[Int, List]),
    ("total", &[Int], &[List]),
    ("turn", &[List], &[List]),
    ("join", &[List], &[List, List]),
    ("sums", &[List], &[List, List]),
    ("over", &[List], &[Function, List]),
    ("save", &[History], &[Tree, History]),
    ("recall", &[Tree], &[Int, History]),
    ("pack", &[Both], &[Tree, List]),
    ("unpack", &[Tree, List], &[Both]),
    ("shift", &[Both], &[Both]),
    ("finder", &[Function], &[Tree]),
    ("chain", &[Function], &[Function, Int]),
    ("apply", &[Int], &[Function, Int]),
    ("mix", &[Int], &[Int, Int]),
    ("wrap", &[Cargo], &[Int]),
    ("stow", &[Cargo], &[List]),
    ("rate", &[Int], &[Cargo]),
];

/// In the notation of the classic templates.
const RULES: &str = "put(r, int x, v) >< Tip => r ~ Fork(Tip, x, v, Tip)
    put(r, int x, v) >< Fork(a, int y, u, b) | x == y => r ~ Fork(a, y, v, b) & Eraser ~ u \
        | x < y => r ~ Fork(w, y, u, b) & put(w, x, v) ~ a | _ => r ~ Fork(a, y, u, w) & put(w, x, v) ~ b
    cut(r, int x) >< Tip => r ~ Tip
    cut(r, int x) >< Fork(a, int y, u, b) | (x + y) % 5 == 0 => r ~ a & Eraser ~ u & Eraser ~ b \
        | x ? y => r ~ Fork(w, y, u, b) & cut(w, x) ~ a | _ => r ~ Fork(a, y, u, w) & cut(w, x) ~ b
    look(r, int x) >< Tip => r ~ x
    look(r, int x) >< Fork(a, int y, u, b) | x == y => rate(r) ~ u & Eraser ~ a & Eraser ~ b \
        | x < y => look(r, x) ~ a & Eraser ~ u & Eraser ~ b | _ => look(r, x) ~ b & Eraser ~ u & Eraser ~ a
    fetch(r, int x) >< Tip => r ~ Bare
    fetch(r, int x) >< Fork(a, int y, u, b) | x % 3 == y % 3 => r ~ u & Eraser ~ a & Eraser ~ b \
        | _ => fetch(r, x) ~ b & Eraser ~ (a, u)
    peek(r, t, int x) >< Tip => r ~ 0 & t ~ Tip
    peek(r, t, int x) >< Fork(a, int y, u, b) | x ? y => t ~ Fork(w, y, u, b) & peek(r, w, x) ~ a \
        | _ => Dup(p, q) ~ u & rate(r) ~ p & t ~ Fork(a, y, q, b)
    weigh(r) >< Tip => r ~ 1
    weigh(r) >< Fork(a, y, u, b) => weigh(p) ~ a & weigh(q) ~ b & rate(s) ~ u & mix(m, p) ~ q & mix(n, y) ~ s & mix(r, m) ~ n
    bump(r) >< Tip => r ~ Tip
    bump(r) >< Fork(a, int y, u, b) => r ~ Fork(p, y + 1, u, q) & bump(p) ~ a & bump(q) ~ b
    twin(r) >< t => trim(w, 3) ~ t & Dup(a, b) ~ w & r ~ Fork(a, 50, Bare, b)
    trim(r, int d) >< Tip => r ~ Tip
    trim(r, int d) >< Fork(a, y, u, b) | d == 0 => r ~ Tip & Eraser ~ Fork(a, y, u, b) \
        | _ => r ~ Fork(p, y, u, q) & trim(p, d - 1) ~ a & trim(q, d - 1) ~ b
    halves(p, q) >< Tip => p ~ Tip & q ~ Tip
    halves(p, q) >< Fork(a, y, u, b) => (p, q) ~ (a, Fork(Tip, y, u, b))
    keys(r) >< t => walk(w, []) ~ t & take(r, 12) ~ w
    walk(r, rest) >< Tip => r ~ rest
    walk(r, rest) >< Fork(a, y, u, b) => walk(r, y:w) ~ a & walk(w, rest) ~ b & Eraser ~ u
    plant(r, t) >< [] => r ~ t
    plant(r, t) >< (int x):xs => wrap(v) ~ x & put(w, x, v) ~ t & plant(r, w) ~ xs
    take(r, int n) >< [] => r ~ []
    take(r, int n) >< x:xs | n == 0 => r ~ [] & Eraser ~ x & Eraser ~ xs | _ => r ~ x:w & take(w, n - 1) ~ xs
    push(r, xs) >< (int x) => r ~ x:xs
    skip(r, int n) >< [] => r ~ [n]
    skip(r, int n) >< x:xs | n % 4 == 0 => r ~ x:xs | _ => skip(r, n - 1) ~ xs & Eraser ~ x
    total(r) >< [] => r ~ 0
    total(r) >< x:xs => total(w) ~ xs & mix(r, x) ~ w
    turn(r) >< xs => back(r, []) ~ xs
    back(r, done) >< [] => r ~ done
    back(r, done) >< x:xs => back(r, x:done) ~ xs
    join(r, xs) >< ys => take(w, 8) ~ xs & Append(r, ys) ~ w
    sums(r, xs) >< ys => Zip(w, xs) ~ ys & Map(r, %both) ~ w
    both(r) >< (int x, int y) => r ~ (x + y) % 101
    over(r, f) >< xs => Map(r, f) ~ xs
    save(r, t) >< ts => r ~ t:w & take(w, 4) ~ ts
    recall(r, int n) >< [] => r ~ Tip
    recall(r, int n) >< t:ts | n % 3 == 0 => r ~ t & Eraser ~ ts | _ => recall(r, n + 1) ~ ts & Eraser ~ t
    pack(r, t) >< xs => r ~ (t, xs)
    unpack(t, xs) >< (a, b) => t ~ a & xs ~ b
    shift(r) >< (t, xs) => Dup(p, q) ~ xs & total(n) ~ p & %cut ~ ((w, n), t) & r ~ (w, q)
    finder(r) >< t => r ~ Finder(t)
    Finder(t) >< (r, x) => look(r, x) ~ t
    chain(r, f) >< (int k) | k % 3 == 0 => r ~ %next & Eraser ~ f | _ => r ~ After(f, k)
    After(f, k) >< (r, x) => f ~ (w, x) & mix(r, k) ~ w
    next(r) >< (int x) => r ~ (x * 7 + 1) % 101
    apply(r, f) >< (int x) => f ~ (r, x)
    mix(r, int x) >< (int y) => r ~ (x * 31 + y + 7) % 101
    stow(r) >< xs => r ~ Load(w) & take(w, 3) ~ xs
    rate(r) >< (int x) => r ~ x
    rate(r) >< Bare => r ~ 1
    rate(r) >< (x, v) => rate(w) ~ v & mix(r, x) ~ w
    rate(r) >< Load(xs) => total(r) ~ xs
    rate(r) >< Tag(n, v) => rate(w) ~ v & mix(r, n) ~ w
    rate(r) >< Lambda(x, body) => x ~ 5 & rate(r) ~ body
    rate(r) >< Call(f) => f ~ (r, 3)
    count(r, int x) >< (int n) | n <= 0 => r ~ [] | _ => r ~ x:w & count(w, (x * 37 + 11) % 101) ~ n - 1";

/// The first are closed data. `Lambda` is an open term.
const CARGO: [&str; 8] = [
    "n",
    "Bare",
    "(n, Bare)",
    "Load([n, 2])",
    "Tag(n, (1, n))",
    "Tag(0, Tag(1, Bare))",
    "Call(%next)",
    "Lambda(x, (n, x))",
];

/// Rules that make copying or erasing visible in results and counts.
const OWN_RULES: [&str; 7] = [
    "Dup(a, b) >< Tag(int n, v) => a ~ Tag((n + 1) % 50, p) & b ~ Tag(n * 2 % 50, q) & Dup(p, q) ~ v",
    "Dup(a, b) >< Tag(n, v) => a ~ Tag(n, v) & b ~ Bare",
    "Eraser >< Tag(n, v) => rate(w) ~ v & mix(u, n) ~ w & Eraser ~ u",
    "Eraser >< Bare => Eraser ~ (1, 2)",
    "Dup(a, b) >< Bare => a ~ Bare & b ~ 3",
    "Eraser >< Fork(a, y, u, b) => Eraser ~ [a, b] & Eraser ~ y & Eraser ~ u",
    "Dup(p, q) >< Fork(a, int y, u, b) => p ~ Fork(c, y, s, e) & q ~ Fork(d, y + 1, t, f) \
        & Dup(c, d) ~ a & Dup(e, f) ~ b & Dup(s, t) ~ u",
];

/// What a round of the loop passes to the next.
const STATE: [Type; 7] = [Tree, Tree, List, History, Both, Function, Int];

/// A body being written: its values, each with the places that take it.
struct Flow<'a> {
    dice: &'a mut Dice,
    equations: Equations,
    values: Vec<(Type, Term, Vec<Term>)>,
}

impl Flow<'_> {
    fn new<'a>(dice: &'a mut Dice, inputs: impl IntoIterator<Item = (Type, Term)>) -> Flow<'a> {
        let values = inputs.into_iter().map(|(kind, term)| (kind, term, Vec::new())).collect();
        Flow { dice, equations: Equations::default(), values }
    }

    /// A use of some value of this type: often the newest, and else an old version.
    fn take(&mut self, kind: Type) -> Term {
        let mut fitting = (0..self.values.len()).filter(|&index| self.values[index].0 == kind);
        let chosen = if self.dice.percent(55) { fitting.next_back() } else { self.dice.pick_from(fitting) };
        let Some(index) = chosen else { return Term::Atom(empty(kind).into()) };
        let place = self.equations.fresh();
        self.values[index].2.push(place.clone());
        place
    }

    fn operate(&mut self, count: usize) {
        for _ in 0..count {
            let (name, outputs, inputs) = self.dice.pick(&OPERATIONS);
            let mut arguments: Vec<Term> = inputs.iter().map(|&kind| self.take(kind)).collect();
            let results: Vec<Term> = outputs.iter().map(|_| self.equations.fresh()).collect();
            self.values
                .extend(outputs.iter().zip(&results).map(|(&kind, term)| (kind, term.clone(), Vec::new())));
            let Some(last) = arguments.pop() else { continue };
            let ports = [results, arguments].concat();
            if self.dice.percent(15) {
                let ports =
                    if let [only] = &ports[..] { only.clone() } else { Term::Node(Head::Tuple, ports) };
                self.equations
                    .link(Term::Atom(format!("%{name}")), Term::Node(Head::Tuple, vec![ports, last]));
            } else {
                self.equations.link(Term::agent(name, ports), last);
            }
        }
    }

    fn state(&mut self) -> Vec<Term> {
        STATE.iter().map(|&kind| self.take(kind)).collect()
    }

    /// Joins each value to its uses, through a tree of `Dup`s of a random shape.
    fn finish(mut self) -> Equations {
        for (_, source, mut places) in self.values {
            if places.is_empty() || self.dice.percent(8) {
                places.push(Term::agent("Eraser", Vec::new()));
            }
            while places.len() > 1 {
                self.dice.shuffle(&mut places);
                let (copied, copies) = (self.equations.fresh(), places.split_off(places.len() - 2));
                self.equations.link(Term::agent("Dup", copies), copied.clone());
                places.push(copied);
            }
            self.equations.link(places.remove(0), source);
        }
        self.equations
    }
}

fn empty(kind: Type) -> &'static str {
    match kind {
        Int => "7",
        Tree => "Tip",
        List | History => "[]",
        Both => "(Tip, [1])",
        Function => "%next",
        Cargo => "Bare",
    }
}

fn state_names(prefix: &str) -> impl Iterator<Item = (Type, Term)> {
    STATE.into_iter().enumerate().map(move |(index, kind)| (kind, Term::Name(format!("{prefix}{index}"))))
}

fn name(text: &str) -> Term {
    Term::Name(text.into())
}

/// `round` takes the state through some operations, n times. `fan` runs it on 2^depth copies of one state.
fn loops(dice: &mut Dice) -> String {
    let ports = (0..STATE.len()).map(|index| format!("s{index}")).collect::<Vec<_>>().join(", ");
    // The state travels in the ports, or in a tuple of arguments.
    let in_tuple = dice.percent(40);
    let mut flow = Flow::new(dice, state_names("s").chain([(Int, Term::Atom("n % 101".into()))]));
    let count = flow.dice.between(3, 9);
    flow.operate(count);
    let (state, fewer) = (flow.state(), Term::Atom("n - 1".into()));
    let (call, head) = if in_tuple {
        let call = [Term::agent("round", vec![name("r"), fewer]), Term::Node(Head::Tuple, state)];
        (call, format!("round(r, int n) >< ({ports})"))
    } else {
        (
            [Term::agent("round", [vec![name("r")], state].concat()), fewer],
            format!("round(r, {ports}) >< (int n)"),
        )
    };
    let [agent, partner] = call;
    flow.equations.link(agent, partner);
    let step = flow.finish().rule_text(dice);
    let start = if in_tuple { format!("round(r, n) ~ ({ports})") } else { format!("round(r, {ports}) ~ n") };
    let rest = format!(
        "rounds(r, int n) >< ({ports}) => {start}
         digest(r) >< ({ports}) => weigh(a) ~ s0 & total(b) ~ s2 & mix(c, a) ~ b & look(d, s6) ~ s1 & mix(r, c) ~ d \
             & Eraser ~ s3 & Eraser ~ s4 & Eraser ~ s5
         fan(r, s, int n) >< (int d) | d == 0 => rounds(w, n) ~ s & digest(r) ~ w \
             | _ => Dup(p, q) ~ s & fan(a, p, n) ~ d - 1 & rounds(t, 1) ~ q & fan(b, t, n) ~ d - 1 & mix(r, a) ~ b"
    );
    format!("{head} | n <= 0 => r ~ ({ports}) | _ => {step};\n{}", instantiate(dice, &rest))
}

/// A net that goes on from the names of the one before, and keeps its own state on names.
fn stage(dice: &mut Dice, number: usize, scale: usize) -> String {
    let (before, after) = (format!("v{number}_"), format!("v{}_", number + 1));
    let mut flow = Flow::new(dice, state_names(&before));
    let count = flow.dice.between(0, 5);
    flow.operate(count);
    let rounds = Term::Atom(flow.dice.between(1, 6).to_string());
    let state = Term::Node(Head::Tuple, flow.state());
    if scale > 1 || flow.dice.percent(30) {
        let depth = Term::Atom((scale.ilog2() + 1).to_string());
        flow.equations.link(Term::agent("fan", vec![name(&format!("sum{number}")), state, rounds]), depth);
    } else {
        let results: Vec<(Type, Term)> = state_names("t").collect();
        let tuple = Term::Node(Head::Tuple, results.iter().map(|(_, term)| term.clone()).collect());
        flow.equations.link(Term::agent("rounds", vec![tuple, rounds]), state);
        flow.values.extend(results.into_iter().map(|(kind, term)| (kind, term, Vec::new())));
    }
    for (kind, kept) in state_names(&after) {
        let value = flow.take(kind);
        flow.equations.link(kept, value);
    }
    flow.finish().net_text(dice) + ";\n"
}

/// Above a `scale` of 1, each net works on about that many copies of its data at once.
pub fn program(dice: &mut Dice, scale: usize) -> String {
    let mut text = instantiate(dice, RULES);
    let choices = &CARGO[..dice.pick(&[4, 7, 8])];
    let [first, second, third] = [(); 3].map(|()| dice.pick(choices));
    text += &format!(
        "wrap(r) >< (int n) | n % 7 == 0 => r ~ {first} | n % 2 == 0 => r ~ {second} | _ => r ~ {third};\n"
    );
    text += &loops(dice);
    let own_rules = dice.pick(&[0, 0, 40]);
    let own_rule = |dice: &mut Dice| match (dice.percent(own_rules), dice.pick(&OWN_RULES)) {
        (true, rule) => instantiate(dice, rule),
        (false, _) => String::new(),
    };
    text += &(own_rule(dice) + &own_rule(dice));
    // A hole makes the first tree an open term, until a later net fills it.
    let has_hole = dice.percent(25);
    let root =
        if has_hole { dice.pick(&["Fork(Tip, 50, hole, Tip)", "Fork(Tip, 90, Bare, hole)"]) } else { "Tip" };
    let (keys, length) = (dice.between(3, 25), dice.between(0, 12));
    text += &format!(
        "count(keys, 5) ~ {keys}, plant(t, {root}) ~ keys, Dup(v0_0, u) ~ t, Dup(v0_1, old) ~ u, v0_3 ~ [old], \
         count(v0_2, 9) ~ {length}, v0_4 ~ (Tip, [3, 4]), v0_5 ~ %next, v0_6 ~ {keys};\n"
    );
    let stages = dice.between(1, 3);
    let filled_after = dice.below(stages);
    for number in 0..stages {
        text += &stage(dice, number, scale);
        if has_hole && number == filled_after {
            text += if root.ends_with("hole)") {
                "hole ~ Fork(Tip, 95, 1, Tip);\n"
            } else {
                "hole ~ (4, Bare);\n"
            };
        }
        // By now there are copies that were made under the built-in rule.
        text += &own_rule(dice);
    }
    let [freed, read] = dice.pick(&[[0, 1], [1, 0], [3, 0]]);
    text + &format!("free v{stages}_{freed};\nweigh(last) ~ v{stages}_{read};\nlast;\n")
}
