//! Functions with nested patterns, calls, copies and closures, and what an oracle makes of them.
//!
//! A function calls only earlier ones, or itself on a part of its last input, so every program ends.

mod oracle;
mod program;

use oracle::{Failure, Oracle};
use program::{Branch, Expr, Mark, Name, Pattern, Rule};

use crate::Dice;
use crate::term::Head;

/// A program in the shorthand, with its answer.
#[derive(Clone, Debug)]
pub struct Matched {
    /// The text.
    pub source: String,
    /// What it prints.
    pub output: String,
    /// Whether it then ends in a fault.
    pub fails: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    /// Any value at all.
    Tree,
    /// A function of so many trees, which gives a tree.
    Function(usize),
}

#[derive(Clone)]
struct Signature {
    inputs: Vec<Sort>,
    output: Sort,
}

struct Generator<'a> {
    dice: &'a mut Dice,
    /// The functions that may be called freely.
    signatures: Vec<Signature>,
    scope: Vec<(Name, Sort)>,
    /// The function being written, and the names that it may recur on.
    recursion: Option<(Signature, Vec<Name>)>,
    /// Some patterns that the rules have, from which inputs are made that match deeply.
    seen: Vec<Vec<Vec<Pattern>>>,
}

impl Matched {
    /// The program of a seed.
    pub fn generate(seed: u64) -> Matched {
        Matched::roll(&mut Dice::new(seed))
    }

    pub(crate) fn roll(dice: &mut Dice) -> Matched {
        let mut generator =
            Generator { dice, signatures: Vec::new(), scope: Vec::new(), recursion: None, seen: Vec::new() };
        let rules: Vec<Rule> = (0..generator.dice.between(3, 7)).flat_map(|_| generator.function()).collect();
        (generator.scope, generator.recursion) = (Vec::new(), None);
        let source = "use list;\n".to_owned() + &rules.iter().map(Rule::text).collect::<String>();
        let (mut oracle, mut matched) =
            (Oracle::new(&rules), Matched { source, output: String::new(), fails: false });
        let mut faulty = None;
        for number in 0..30 {
            let call = generator.top_call();
            match oracle.value(&call) {
                Ok(value) => {
                    matched.source += &generator.statements(number, call);
                    matched.output += &(value.text() + "\n");
                }
                Err(Failure::Fault) => faulty = Some(generator.statements(number, call)),
                Err(Failure::TooLong) => {}
            }
        }
        if let Some(statements) = faulty {
            (matched.source, matched.fails) = (matched.source + &statements, true);
        }
        matched
    }
}

impl Generator<'_> {
    fn constructor(&mut self, is_leaf: bool) -> (Head, Vec<Sort>) {
        let (named, tree) = (|name: &str| Head::Named(name.to_owned()), Sort::Tree);
        match self.dice.below(if is_leaf { 2 } else { 9 }) {
            0 => (named("Leaf"), Vec::new()),
            1 => (Head::Nil, Vec::new()),
            2 => (named("One"), vec![tree]),
            3 | 4 => (named("Keyed"), vec![tree, Sort::Int, tree]),
            5 => (Head::Tuple, vec![tree, tree]),
            _ => (Head::Cons, vec![tree, tree]),
        }
    }

    fn literal(&mut self) -> i64 {
        self.dice.below(4) as i64 - 1
    }

    fn function(&mut self) -> Vec<Rule> {
        let sorts = [Sort::Int, Sort::Tree, Sort::Tree, Sort::Tree, Sort::Function(1), Sort::Function(2)];
        // The first two give every sort of function a value.
        let signature = match self.signatures.len() {
            first @ ..2 => Signature { inputs: vec![Sort::Tree; first + 1], output: Sort::Tree },
            _ => {
                let mut inputs: Vec<Sort> = (0..self.dice.below(3)).map(|_| self.dice.pick(&sorts)).collect();
                inputs.push(self.dice.pick(&sorts[..4]));
                Signature { inputs, output: self.dice.pick(&sorts[..2]) }
            }
        };
        let mut depths: Vec<usize> = (0..self.dice.between(2, 8)).map(|_| self.dice.between(1, 3)).collect();
        depths.extend(self.dice.percent(90).then_some(0));
        if self.dice.percent(20) {
            self.dice.shuffle(&mut depths);
        }
        let rules: Vec<Rule> = depths.into_iter().map(|depth| self.rule(&signature, depth)).collect();
        self.seen.push(rules.iter().map(|rule| rule.inputs.clone()).collect());
        self.signatures.push(signature);
        rules
    }

    fn pattern(&mut self, sort: Sort, depth: usize, chance: usize) -> Pattern {
        if depth == 0 || matches!(sort, Sort::Function(_)) || !self.dice.percent(chance) {
            self.scope.push((self.scope.len(), sort));
            return Pattern::Name(self.scope.len() - 1, Mark::Plain);
        }
        if sort == Sort::Int || self.dice.percent(10) {
            return Pattern::Int(self.literal());
        }
        let (head, ports) = self.constructor(false);
        Pattern::Node(head, ports.into_iter().map(|port| self.pattern(port, depth - 1, 45)).collect())
    }

    fn rule(&mut self, signature: &Signature, depth: usize) -> Rule {
        self.scope.clear();
        let (&last, others) = signature.inputs.split_last().expect("a function has an input");
        let mut inputs: Vec<Pattern> = others.iter().map(|&sort| self.pattern(sort, depth, 30)).collect();
        let before = self.scope.len();
        inputs.push(self.pattern(last, depth, 85));
        let parts = self.scope[before..].iter().filter(|&&(_, sort)| sort == last).map(|&(name, _)| name);
        let is_opened = matches!(inputs.last(), Some(Pattern::Node(..)));
        self.recursion = Some((signature.clone(), parts.filter(|_| is_opened).collect()));
        let guards = self.dice.pick(&[0, 0, 0, 1, 2]);
        let branches: Vec<Branch> =
            (0..=guards).map(|index| self.branch(signature.output, index < guards)).collect();
        inputs.iter_mut().for_each(|input| self.mark(input, &branches));
        Rule { function: self.signatures.len(), inputs, branches, is_swapped: self.dice.percent(20) }
    }

    fn branch(&mut self, output: Sort, is_guarded: bool) -> Branch {
        let guard = is_guarded.then(|| self.expr(Sort::Int, 2));
        let (name, sort) = (self.scope.len(), self.dice.pick(&[Sort::Int, Sort::Tree]));
        let local = self.dice.percent(25).then(|| (name, self.expr(sort, 2)));
        self.scope.extend(local.is_some().then_some((name, sort)));
        let result = self.expr(output, 3);
        self.scope.truncate(name);
        Branch { guard, local, result }
    }

    /// Gives each name a mark that allows its uses.
    fn mark(&mut self, pattern: &mut Pattern, branches: &[Branch]) {
        match pattern {
            Pattern::Int(_) => {}
            Pattern::Node(_, ports) => ports.iter_mut().for_each(|port| self.mark(port, branches)),
            Pattern::Name(name, mark) => {
                let uses = |branch: &Branch| {
                    let local = branch.local.as_ref().map_or(0, |(_, expr)| expr.uses(*name));
                    2 * branch.guard.as_ref().map_or(0, |guard| guard.uses(*name))
                        + local
                        + branch.result.uses(*name)
                };
                let chance = match self.scope[*name].1 {
                    Sort::Int => 60,
                    Sort::Tree => 2,
                    Sort::Function(_) => 0,
                };
                *mark = match () {
                    () if self.dice.percent(chance) => Mark::Int,
                    () if branches.iter().all(|branch| uses(branch) == 1) => Mark::Plain,
                    () if branches.iter().all(|branch| uses(branch) == 0) => Mark::Dropped,
                    () => Mark::Dup,
                };
            }
        }
    }

    fn exprs(&mut self, sorts: &[Sort], depth: usize) -> Vec<Expr> {
        sorts.iter().map(|&sort| self.expr(sort, depth.saturating_sub(1))).collect()
    }

    fn name(&mut self, fits: impl Fn(Sort) -> bool) -> Option<(Name, Sort)> {
        self.dice.pick_from(self.scope.iter().copied().filter(|&(_, sort)| fits(sort)))
    }

    fn call(&mut self, output: Sort, depth: usize) -> Option<Expr> {
        if let Some((own, parts)) =
            self.recursion.clone().filter(|(own, parts)| own.output == output && !parts.is_empty())
            && self.dice.percent(50)
        {
            let mut inputs = self.exprs(&own.inputs[..own.inputs.len() - 1], depth);
            inputs.push(Expr::Name(self.dice.pick(&parts)));
            return Some(Expr::Call(self.signatures.len(), inputs));
        }
        if output == Sort::Tree
            && let Some((name, Sort::Function(count))) = self.name(|sort| matches!(sort, Sort::Function(_)))
        {
            return Some(Expr::Apply(name, self.exprs(&vec![Sort::Tree; count], depth)));
        }
        let fitting =
            (0..self.signatures.len()).filter(|&function| self.signatures[function].output == output);
        let function = self.dice.pick_from(fitting)?;
        Some(Expr::Call(function, self.exprs(&self.signatures[function].inputs.clone(), depth)))
    }

    fn closure(&mut self, missing: usize, depth: usize) -> Option<Expr> {
        let fits = |&function: &usize| {
            let Signature { inputs, output } = &self.signatures[function];
            *output == Sort::Tree
                && inputs.ends_with(&vec![Sort::Tree; missing])
                && (depth > 0 || inputs.len() == missing)
        };
        let function = self.dice.pick_from((0..self.signatures.len()).filter(fits))?;
        let inputs = self.signatures[function].inputs.clone();
        Some(Expr::Closure(function, self.exprs(&inputs[..inputs.len() - missing], depth)))
    }

    fn expr(&mut self, sort: Sort, depth: usize) -> Expr {
        let roll = if depth == 0 { self.dice.below(35) } else { self.dice.below(100) };
        let chosen = match (roll, sort) {
            (..28, _) => {
                self.name(|other| other == sort || sort == Sort::Tree).map(|(name, _)| Expr::Name(name))
            }
            (_, Sort::Function(_)) | (..35, _) => None,
            (..60, _) => self.call(sort, depth),
            (_, Sort::Int) => {
                let operands = [(); 2].map(|()| self.expr(Sort::Int, depth - 1));
                Some(Expr::Binary(
                    self.dice.pick(&["+", "+", "-", "-", "<", "<", "==", "&&", "||", "%"]),
                    Box::new(operands),
                ))
            }
            (..68, _) => Some(self.expr(Sort::Int, depth)),
            (..70, _) => self.closure(1, depth),
            (..73, _) => Some(Expr::Reversed(self.exprs(&[Sort::Tree; 2], depth))),
            _ => None,
        };
        chosen.unwrap_or_else(|| match sort {
            Sort::Int => Expr::Int(self.literal()),
            Sort::Function(missing) => self.closure(missing, depth).expect("one of the first two fits"),
            Sort::Tree => {
                let (head, ports) = self.constructor(depth == 0);
                Expr::Node(head, self.exprs(&ports, depth))
            }
        })
    }

    /// A value that matches the pattern, or nearly does.
    fn instance(&mut self, pattern: &Pattern, sort: Sort) -> Expr {
        match pattern {
            _ if self.dice.percent(10) => self.expr(sort, 2),
            Pattern::Name(..) => self.expr(sort, 2),
            Pattern::Int(number) => Expr::Int(*number),
            Pattern::Node(head, ports) => {
                let sort = |port: usize| if ports.len() == 3 && port == 1 { Sort::Int } else { Sort::Tree };
                Expr::Node(
                    head.clone(),
                    (0..ports.len()).map(|port| self.instance(&ports[port], sort(port))).collect(),
                )
            }
        }
    }

    fn top_call(&mut self) -> Expr {
        let function = self.dice.below(self.signatures.len());
        let (patterns, sorts) =
            (self.dice.pick(&self.seen[function]), self.signatures[function].inputs.clone());
        Expr::Call(
            function,
            patterns.iter().zip(sorts).map(|(pattern, sort)| self.instance(pattern, sort)).collect(),
        )
    }

    /// Makes the call and prints its result. A part of an input may only come in a second net.
    fn statements(&mut self, number: usize, mut call: Expr) -> String {
        let (mut part, mut is_late) = (&mut call, false);
        while matches!(part, Expr::Call(_, ports) | Expr::Node(_, ports) if !ports.is_empty())
            && self.dice.percent(65)
        {
            let (Expr::Call(_, ports) | Expr::Node(_, ports)) = part else { unreachable!("it has ports") };
            let port = self.dice.below(ports.len());
            (part, is_late) = (&mut ports[port], true);
        }
        let late =
            is_late.then(|| format!("x{number} ~ {};\n", std::mem::replace(part, Expr::Name(number)).text()));
        format!("result{number} ~ {};\n{}result{number};\n", call.text(), late.unwrap_or_default())
    }
}
