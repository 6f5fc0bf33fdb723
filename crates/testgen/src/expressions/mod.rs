//! `if`, `match`, `let` and function values inside one another, and what an oracle makes of them.
//!
//! There are few names, so they often hide one another. A rule calls only earlier ones, so every program ends.

mod oracle;
mod program;

use std::ops::RangeInclusive;

use program::{Head, Joint, Mode, Name, PRELUDE, Pattern, Rule, Term};

use crate::{Dice, Matched};

const NAMES: RangeInclusive<Name> = 'a'..='h';
const DEPTH: usize = 4;

#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Int,
    /// Of integers.
    List,
    /// `None`, or `Some` of a list.
    Option,
    /// An integer and an option.
    Pair,
    /// From an integer to an integer.
    Unary,
    /// From a pair and an integer to a list.
    Binary,
}

const DATA: [Sort; 5] = [Sort::Int, Sort::Int, Sort::List, Sort::Option, Sort::Pair];

impl Sort {
    fn constructors(self) -> &'static [(Head, &'static [Sort])] {
        match self {
            Sort::List => &[(Head::Nil, &[]), (Head::Cons, &[Sort::Int, Sort::List])],
            Sort::Option => &[(Head::None, &[]), (Head::Some, &[Sort::List])],
            Sort::Pair => &[(Head::Pair, &[Sort::Int, Sort::Option])],
            _ => &[],
        }
    }

    fn signature(self) -> Option<(&'static [Sort], Sort)> {
        match self {
            Sort::Unary => Some((&[Sort::Int], Sort::Int)),
            Sort::Binary => Some((&[Sort::Pair, Sort::Int], Sort::List)),
            _ => None,
        }
    }
}

/// The names that a term can see.
#[derive(Clone, Default)]
struct Scope {
    /// Those that it may use any number of times.
    free: Vec<(Name, Sort)>,
    /// Those that it must use once.
    owed: Vec<(Name, Sort)>,
    /// Those that no new name may hide: the others of one pattern.
    taken: Vec<Name>,
    depth: usize,
}

struct Generator<'a> {
    dice: &'a mut Dice,
    signatures: Vec<(Vec<Sort>, Sort)>,
}

impl Matched {
    /// The program of a seed whose terms are `if`s, `match`es, `let`s and function values. It does not fail.
    pub fn with_expressions(seed: u64) -> Matched {
        let mut generator = Generator { dice: &mut Dice::new(seed), signatures: Vec::new() };
        let rules: Vec<Rule> = (0..3).map(|number| generator.rule(number)).collect();
        let (mut source, mut output) = (PRELUDE.to_owned() + &program::joined(&rules, ""), String::new());
        for number in 0..12 {
            let term = match number % 4 {
                3 => {
                    let sort = generator.dice.pick(&DATA);
                    generator.term(sort, Scope { depth: DEPTH, ..Scope::default() })
                }
                rule => {
                    let inputs = generator.signatures[rule].0.clone();
                    Term::Call(rule, generator.terms(&inputs, Scope { depth: 1, ..Scope::default() }))
                }
            };
            if let Some(value) = oracle::evaluate(&term, &Vec::new(), &rules) {
                source += &format!("r{number} ~ {term};\nr{number};\n");
                output += &format!("{value}\n");
            }
        }
        Matched { source, output, fails: false }
    }
}

impl Generator<'_> {
    fn any_sort(&mut self) -> Sort {
        if self.dice.percent(25) {
            self.dice.pick(&[Sort::Unary, Sort::Binary])
        } else {
            self.dice.pick(&DATA)
        }
    }

    fn rule(&mut self, number: usize) -> Rule {
        let mut inputs: Vec<Sort> = (0..self.dice.between(1, 3)).map(|_| self.any_sort()).collect();
        let (mut scope, output) = (Scope { depth: DEPTH, ..Scope::default() }, self.dice.pick(&DATA));
        let mut parameters: Vec<Pattern> = inputs.iter().map(|&sort| self.binder(sort, &mut scope)).collect();
        inputs.push(Sort::Int);
        parameters.push(Pattern::Bind('n', Mode::Number));
        scope.free.push(('n', Sort::Int));
        let looking =
            |scope: &Scope| Scope { owed: Vec::new(), taken: Vec::new(), depth: 2, ..scope.clone() };
        let binding = ('w', self.term(Sort::Int, looking(&scope)));
        scope.free.push(('w', Sort::Int));
        let guard = Term::Binary("<", Box::new([(); 2].map(|()| self.term(Sort::Int, looking(&scope)))));
        let branches = [(); 2].map(|()| self.term(output, scope.clone()));
        self.signatures.push((inputs, output));
        Rule { number, parameters, binding, guard, branches }
    }

    /// A new name, which may hide any that is not owed.
    fn bind(&mut self, sort: Sort, mode: Mode, scope: &mut Scope) -> Pattern {
        let is_spare =
            |name: &Name| !scope.taken.contains(name) && scope.owed.iter().all(|owed| owed.0 != *name);
        let Some(name) = self.dice.pick_from(NAMES.filter(is_spare)) else { return Pattern::Drop };
        scope.free.retain(|free| free.0 != name);
        scope.taken.push(name);
        if mode == Mode::Once { &mut scope.owed } else { &mut scope.free }.push((name, sort));
        Pattern::Bind(name, mode)
    }

    /// A pattern that fits every value of a sort.
    fn binder(&mut self, sort: Sort, scope: &mut Scope) -> Pattern {
        match self.dice.below(10) {
            0 => Pattern::Drop,
            1..=3 if sort == Sort::Int => self.bind(sort, Mode::Number, scope),
            1..=3 if sort == Sort::Pair => Pattern::Node(
                Head::Pair,
                vec![self.binder(Sort::Int, scope), self.binder(Sort::Option, scope)],
            ),
            1..=5 => self.bind(sort, Mode::Copied, scope),
            _ => self.bind(sort, Mode::Once, scope),
        }
    }

    fn pattern(&mut self, sort: Sort, scope: &mut Scope) -> Pattern {
        let Some(&(head, ports)) = self.dice.pick_from(sort.constructors().iter()) else {
            return Pattern::Int(self.dice.below(4) as i64);
        };
        let mut port = |&sort: &Sort| {
            if self.dice.percent(30) { self.pattern(sort, scope) } else { self.binder(sort, scope) }
        };
        Pattern::Node(head, ports.iter().map(&mut port).collect())
    }

    /// Scopes that share out what one owes.
    fn split(&mut self, scope: Scope, count: usize) -> Vec<Scope> {
        let mut parts = vec![Scope { owed: Vec::new(), ..scope.clone() }; count];
        scope.owed.into_iter().for_each(|owed| parts[self.dice.below(count)].owed.push(owed));
        parts
    }

    fn halves(&mut self, scope: Scope) -> (Scope, Scope) {
        let mut parts = self.split(scope, 2);
        (parts.remove(0), parts.remove(0))
    }

    fn terms(&mut self, sorts: &[Sort], scope: Scope) -> Vec<Term> {
        self.split(scope, sorts.len())
            .into_iter()
            .zip(sorts)
            .map(|(scope, &sort)| self.term(sort, scope))
            .collect()
    }

    fn two(&mut self, sorts: [Sort; 2], scope: Scope) -> Box<[Term; 2]> {
        let (first, second) = self.halves(scope);
        Box::new([self.term(sorts[0], first), self.term(sorts[1], second)])
    }

    fn arithmetic(&mut self, scope: Scope) -> Term {
        let sign = self.dice.pick(&["+", "+", "-", "*", "/", "<", "<", "==", "&&", "||"]);
        let mut sides = self.two([Sort::Int; 2], scope);
        // A constant division by zero is refused even where it is never reached.
        if sign == "/" {
            sides[1] = Term::Match(
                Box::new(sides[1].clone()),
                vec![(Pattern::Bind('z', Mode::Once), Term::Name('z'))],
            );
        }
        Term::Binary(sign, sides)
    }

    fn term(&mut self, sort: Sort, mut scope: Scope) -> Term {
        scope.taken.clear();
        if scope.depth == 0 || self.dice.percent(10) {
            return self.leaf(sort, scope);
        }
        scope.depth -= 1;
        match self.dice.below(9) {
            0 | 1 => {
                let (first, rest) = self.halves(scope);
                Term::If(Box::new([
                    self.term(Sort::Int, first),
                    self.term(sort, rest.clone()),
                    self.term(sort, rest),
                ]))
            }
            2 | 3 => self.matching(sort, scope),
            4 | 5 => self.local(sort, scope),
            6 => self.call(sort, scope),
            _ => self.built(sort, scope),
        }
    }

    fn matching(&mut self, sort: Sort, scope: Scope) -> Term {
        let (inspected, (first, rest), count) =
            (self.dice.pick(&DATA), self.halves(scope), self.dice.between(1, 3));
        let subject = Box::new(self.term(inspected, first));
        let arm = |number: usize| {
            let mut scope = rest.clone();
            let pattern =
                if number == count { Self::binder } else { Self::pattern }(self, inspected, &mut scope);
            (pattern, self.term(sort, scope))
        };
        Term::Match(subject, (1..=count).map(arm).collect())
    }

    fn local(&mut self, sort: Sort, scope: Scope) -> Term {
        let (bound, (first, mut rest)) = (self.any_sort(), self.halves(scope));
        let mode = self.dice.pick(&[
            Mode::Once,
            Mode::Copied,
            if bound == Sort::Int { Mode::Number } else { Mode::Once },
        ]);
        let pattern = self.bind(bound, mode, &mut rest);
        let (joint, value) = match pattern {
            Pattern::Bind(_, Mode::Number) => (Joint::Binding, self.arithmetic(first)),
            _ => (self.dice.pick(&[Joint::Link, Joint::Call]), self.term(bound, first)),
        };
        Term::Let(pattern, joint, Box::new([value, self.term(sort, rest)]))
    }

    fn call(&mut self, sort: Sort, mut scope: Scope) -> Term {
        let gives = |name: &(Name, Sort)| name.1.signature().is_some_and(|(_, output)| output == sort);
        let owed = scope.owed.iter().position(gives).map(|index| scope.owed.remove(index));
        if let Some((name, function)) =
            owed.or_else(|| self.dice.pick_from(scope.free.iter().copied().filter(gives)))
        {
            return Term::Apply(name, self.terms(function.signature().expect("it gives something").0, scope));
        }
        let rules = self.signatures.iter().cloned().enumerate().filter(|(_, (_, output))| *output == sort);
        match self.dice.pick_from(rules) {
            Some((number, (inputs, _))) => Term::Call(number, self.terms(&inputs, scope)),
            None if sort == Sort::List => Term::Each(self.two([Sort::Unary, Sort::List], scope)),
            None => self.built(sort, scope),
        }
    }

    fn built(&mut self, sort: Sort, mut scope: Scope) -> Term {
        if let Some((inputs, output)) = sort.signature() {
            let parameters = inputs.iter().map(|&input| self.binder(input, &mut scope)).collect();
            return Term::Function(parameters, Box::new(self.term(output, scope)));
        }
        match sort.constructors().last() {
            Some(&(head, ports)) => Term::Node(head, self.terms(ports, scope)),
            None => self.arithmetic(scope),
        }
    }

    /// Uses up what is owed with little more.
    fn leaf(&mut self, sort: Sort, mut scope: Scope) -> Term {
        scope.depth = 0;
        match scope.owed[..] {
            [] => {}
            [(name, owed)] if owed == sort => return Term::Name(name),
            [.., (_, owed)] if owed.signature().is_some_and(|(_, output)| output == sort) => {
                return self.call(sort, scope);
            }
            [.., (_, Sort::Int)] if sort == Sort::Int => return self.arithmetic(scope),
            [.., (name, _)] => {
                scope.owed.pop();
                return Term::Let(
                    Pattern::Drop,
                    Joint::Link,
                    Box::new([Term::Name(name), self.leaf(sort, scope)]),
                );
            }
        }
        let free = self.dice.pick_from(scope.free.iter().filter(|free| free.1 == sort));
        match (free, sort) {
            (Some(&(name, _)), _) if self.dice.percent(75) => Term::Name(name),
            (_, Sort::Int) => Term::Int(self.dice.below(4) as i64),
            (_, Sort::List | Sort::Option) if self.dice.percent(40) => {
                Term::Node(sort.constructors()[0].0, Vec::new())
            }
            _ => self.built(sort, scope),
        }
    }
}
