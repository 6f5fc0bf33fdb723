//! Programs as users write them: calls on `dup` names, in a loop and in the nets that run it.
//!
//! Each value has a kind, which is a capital letter. In a template, `$T` stands for any earlier value of the kind
//! `T`, so values are copied and dropped at random. `$n` is a small integer, `$i` an index below `SIZE`, `$f` a
//! float, `$c` a code point and `$t` a text. In a net, `$w` is a new name, and `$h` one that a later net fills.

use std::fmt::Write;
use std::mem;

use crate::{Dice, literals};

/// The kinds of the results, and a term if there is one result, or else a call.
pub type Operation = (&'static str, &'static str);

/// A kind, and a term of it.
pub type Value = (char, &'static str);

pub struct Script<'a> {
    pub dice: &'a mut Dice,
    pub operations: Vec<Operation>,
    /// What one round passes to the next, and one net to the next, with its first value.
    state: Vec<Value>,
    text: String,
    stage: usize,
    /// Old versions that names hold.
    old: Vec<(char, String)>,
    holes: Vec<String>,
    names: usize,
}

/// A rule's right-hand side or a net, being written.
#[derive(Default)]
struct Body {
    is_loop: bool,
    equations: Vec<String>,
    values: Vec<(char, String)>,
    /// The results that nothing has taken yet.
    unused: Vec<String>,
}

impl<'a> Script<'a> {
    /// A line of `rules` that is indented goes on with the one before.
    pub fn new(dice: &'a mut Dice, rules: &str, state: &[Value], operations: &[Operation]) -> Script<'a> {
        let text = format!("use array; use list; use math; use text;\n{}\n", rules.replace("\n  ", " "));
        let (operations, state) = (operations.to_vec(), state.to_vec());
        Script { dice, operations, state, text, stage: 0, old: Vec::new(), holes: Vec::new(), names: 0 }
    }

    /// Adds statements that take no values.
    pub fn write(&mut self, template: &str) {
        let line = self.expand(&mut Body::default(), template);
        let _ = writeln!(self.text, "{line}");
    }

    fn fresh(&mut self, prefix: &str) -> String {
        self.names += 1;
        format!("{prefix}{}", self.names)
    }

    /// Often the newest, and else an old version.
    fn take(&mut self, body: &mut Body, kind: char) -> String {
        let mut fitting = body.values.iter().filter(|value| value.0 == kind);
        let chosen = if self.dice.percent(55) { fitting.next_back() } else { self.dice.pick_from(fitting) };
        let name = chosen.unwrap_or_else(|| panic!("the state has no {kind}")).1.clone();
        body.unused.retain(|unused| *unused != name);
        name
    }

    fn expand(&mut self, body: &mut Body, template: &str) -> String {
        let mut pieces = template.split('$');
        let mut text = pieces.next().unwrap_or("").to_owned();
        for piece in pieces {
            let round = if body.is_loop { "n".to_owned() } else { self.dice.below(30).to_string() };
            text += &match char::from(piece.as_bytes()[0]) {
                'n' => format!("({round} * {} + {}) % 32", self.dice.below(9), self.dice.below(32)),
                // Few places, so that reads and writes often meet.
                'i' => {
                    let step = self.dice.pick(&["0", "1", "85", "(SIZE - 1)"]);
                    format!("({round} % 4 * {step} + {}) % SIZE", self.dice.below(2))
                }
                'f' => literals::float(self.dice),
                'c' => u32::from(literals::letter(self.dice)).to_string(),
                't' => literals::text(self.dice),
                'w' => self.fresh("wire"),
                'h' => {
                    let hole = self.fresh("hole");
                    self.holes.push(hole.clone());
                    hole
                }
                kind => self.take(body, kind),
            };
            text += &piece[1..];
        }
        text
    }

    fn operate(&mut self, body: &mut Body, (kinds, template): Operation) -> Vec<String> {
        let term = self.expand(body, template);
        let names: Vec<String> = kinds.chars().map(|_| self.fresh("v")).collect();
        let sign = if names.len() == 1 { "~" } else { "<<" };
        body.equations.push(format!("dup {} {sign} {term}", names.join(", dup ")));
        body.values.extend(kinds.chars().zip(names.clone()));
        body.unused.extend(names.clone());
        names
    }

    fn operate_at_random(&mut self, body: &mut Body, most: usize) {
        for _ in 0..self.dice.between(most / 2, most) {
            let operation = self.dice.pick(&self.operations);
            self.operate(body, operation);
        }
    }

    fn state_names(&self, prefix: &str) -> Vec<String> {
        (0..self.state.len()).map(|index| format!("{prefix}{index}")).collect()
    }

    fn body(&self, is_loop: bool) -> Body {
        let values = self.state.iter().map(|value| value.0).zip(self.state_names("s")).collect();
        Body { is_loop, values, ..Body::default() }
    }

    /// The call that hands on the state. Its log keeps `shown`, and most of what nothing else has taken.
    fn call(&mut self, body: &mut Body, mut shown: Vec<String>, log: &str, rounds: &str) -> String {
        let state: Vec<String> = self.state.clone().iter().map(|value| self.take(body, value.0)).collect();
        body.unused.retain(|name| !shown.contains(name) && self.dice.percent(80));
        shown.append(&mut body.unused);
        shown.push(log.to_owned());
        format!("@rounds({}, {}, {rounds})", state.join(", "), shown.join(":"))
    }

    /// Defines the loop, or replaces it. It has all the `probes`, and logs their results.
    pub fn define_loop(&mut self, probes: &[Operation], most_operations: usize) {
        let mut body = self.body(true);
        let shown = probes.iter().flat_map(|&probe| self.operate(&mut body, probe)).collect();
        self.operate_at_random(&mut body, most_operations);
        let (call, names) = (self.call(&mut body, shown, "log", "n - 1"), self.state_names("s"));
        body.equations.push(format!("r ~ {call}"));
        let _ = writeln!(
            self.text,
            "rounds(r, dup {}, log) >< (int n) | n == 0 => r ~ ({}, log) | _ => {};",
            names.join(", dup "),
            names.join(", "),
            body.equations.join(", ")
        );
    }

    /// The net that puts the first state on names. Two values with one term are copies of each other.
    pub fn start(&mut self) {
        let (state, mut equations) = (self.state.clone(), Vec::new());
        for (index, value) in state.iter().enumerate() {
            let first = state.iter().position(|other| other == value).unwrap_or(index);
            if first == index {
                equations.push(format!("dup s{index} ~ {}", value.1));
            }
            equations.push(format!("k0_{index} ~ s{first}"));
        }
        self.write(&(equations.join(", ") + ";"));
    }

    /// A net that goes on from the names of the one before. The `news` take the place of all values of their kind.
    pub fn stage(&mut self, news: &[Operation], rounds: usize) {
        let (mut body, holes) = (self.body(false), mem::take(&mut self.holes));
        let stage = self.stage;
        body.equations.extend((0..self.state.len()).map(|index| format!("dup s{index} ~ k{stage}_{index}")));
        for (kind, name) in mem::take(&mut self.old) {
            match self.dice.below(5) {
                0 => _ = writeln!(self.text, "free {name};"),
                1 | 2 => self.old.push((kind, name)),
                _ => {
                    body.equations.push(format!("dup {name}' ~ {name}"));
                    body.values.push((kind, name + "'"));
                }
            }
        }
        self.operate_at_random(&mut body, 4);
        for _ in 0..2 {
            let (kind, value) = self.dice.pick(&body.values);
            let name = self.fresh("old");
            body.equations.push(format!("{name} ~ {value}"));
            self.old.push((kind, name));
        }
        for &operation in news {
            let names = self.operate(&mut body, operation);
            body.values.retain(|(kind, name)| !operation.0.contains(*kind) || names.contains(name));
        }
        self.stage += 1;
        let call = self.call(&mut body, Vec::new(), "[]", &rounds.to_string());
        let kept = self.state_names(&format!("k{}_", self.stage)).join(", ");
        let _ = writeln!(self.text, "{}, ({kept}, log{stage}) ~ {call};", body.equations.join(", "));
        self.fill(holes);
    }

    fn fill(&mut self, holes: Vec<String>) {
        for hole in holes {
            let value = self.dice.pick(&["$f", "$n", "Tag($n, $f)"]);
            self.write(&format!("{hole} ~ {value};"));
        }
    }

    /// With a rule for `Eraser`, the program ends in a net that drops the state under that rule.
    pub fn finish(mut self, last_rule: Option<&str>) -> String {
        let holes = mem::take(&mut self.holes);
        self.fill(holes);
        if let Some(rule) = last_rule {
            let kept = self.state_names(&format!("k{}_", self.stage)).join(", _ ~ ");
            self.write(&format!("{rule}\n_ ~ {kept};"));
        }
        self.text
    }
}
