//! Evaluates the shorthand as a functional program, straight from the manual. It shares nothing with the
//! translation: each rule is matched whole, against whole values.

use super::program::{Expr, Mark, Name, Pattern, Rule};
use crate::term::Head;

/// The most steps of one evaluation. Copying a value takes one for each of its nodes.
const FUEL: usize = 4000;

#[derive(Clone, Debug)]
pub enum Value {
    Int(i64),
    Node(Head, Vec<Value>),
    Closure(usize, Vec<Value>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    /// No rule matches, an `int` name gets no integer, or an operation has no value.
    Fault,
    TooLong,
}

type Bindings = Vec<(Name, Mark, Value)>;

impl Value {
    fn size(&self) -> usize {
        match self {
            Value::Int(_) => 1,
            Value::Node(_, ports) | Value::Closure(_, ports) => {
                1 + ports.iter().map(Value::size).sum::<usize>()
            }
        }
    }

    /// As a program prints it.
    pub fn text(&self) -> String {
        let list = |values: &[Value]| values.iter().map(Value::text).collect::<Vec<_>>().join(",");
        match self {
            Value::Int(number) => number.to_string(),
            Value::Closure(function, held) if held.is_empty() => format!("%f{function}"),
            Value::Closure(function, held) => format!("%f{function}({})", list(held)),
            Value::Node(Head::Named(name), ports) if ports.is_empty() => name.clone(),
            Value::Node(Head::Named(name), ports) => format!("{name}({})", list(ports)),
            Value::Node(Head::Tuple, ports) => format!("({})", list(ports)),
            Value::Node(Head::Nil, _) => "[]".to_owned(),
            Value::Node(Head::Cons, ports) => match (ports[0].text(), &ports[1]) {
                (head, Value::Node(Head::Nil, _)) => format!("[{head}]"),
                (head, tail @ Value::Node(Head::Cons, _)) => format!("[{head},{}", &tail.text()[1..]),
                (head, tail) => format!("[{head}:{}", tail.text()),
            },
        }
    }
}

fn matches(pattern: &Pattern, value: &Value, bindings: &mut Bindings) -> bool {
    match (pattern, value) {
        (&Pattern::Name(name, mark), _) => {
            bindings.push((name, mark, value.clone()));
            true
        }
        (Pattern::Int(wanted), Value::Int(number)) => wanted == number,
        (Pattern::Node(wanted, patterns), Value::Node(head, ports)) => {
            wanted == head
                && patterns.len() == ports.len()
                && patterns.iter().zip(ports).all(|(a, b)| matches(a, b, bindings))
        }
        _ => false,
    }
}

fn are_alike(first: &[Pattern], second: &[Pattern]) -> bool {
    let is_alike = |pair: (&Pattern, &Pattern)| match pair {
        (Pattern::Name(..), Pattern::Name(..)) => true,
        (Pattern::Int(a), Pattern::Int(b)) => a == b,
        (Pattern::Node(a, these), Pattern::Node(b, those)) => a == b && are_alike(these, those),
        _ => false,
    };
    first.len() == second.len() && first.iter().zip(second).all(is_alike)
}

fn subject(rule: &Rule) -> &Pattern {
    &rule.inputs[rule.inputs.len() - 1]
}

fn is_wildcard(rule: &Rule) -> bool {
    matches!(subject(rule), Pattern::Name(_, mark) if *mark != Mark::Int)
}

pub struct Oracle<'a> {
    rules: Vec<&'a Rule>,
    /// The functions that have had a rule which takes an integer.
    take_integers: Vec<usize>,
    fuel: usize,
}

impl<'a> Oracle<'a> {
    pub fn new(written: &'a [Rule]) -> Oracle<'a> {
        let mut rules: Vec<&Rule> = Vec::new();
        for rule in written {
            let is_replaced = |old: &&mut &Rule| {
                old.function == rule.function
                    && is_wildcard(old) == is_wildcard(rule)
                    && are_alike(&old.inputs, &rule.inputs)
            };
            match rules.iter_mut().find(is_replaced) {
                Some(old) => *old = rule,
                None => rules.push(rule),
            }
        }
        rules.sort_by_key(|rule| is_wildcard(rule));
        let takes_integers =
            |rule: &&Rule| !matches!(subject(rule), Pattern::Node(..) | Pattern::Name(_, Mark::Plain));
        Oracle {
            rules,
            take_integers: written.iter().filter(takes_integers).map(|rule| rule.function).collect(),
            fuel: 0,
        }
    }

    pub fn value(&mut self, expr: &Expr) -> Result<Value, Failure> {
        self.fuel = FUEL;
        self.eval(expr, &Vec::new())
    }

    fn call(&mut self, function: usize, inputs: &[Value]) -> Result<Value, Failure> {
        let is_integer = matches!(inputs.last(), Some(Value::Int(_)));
        if is_integer && !self.take_integers.contains(&function) {
            return Err(Failure::Fault);
        }
        let applies = |rule: &&'a Rule| {
            // Only a whole side tells integers from agents by its mark.
            let is_for_pair = rule.function == function
                && (is_integer || !matches!(subject(rule), Pattern::Name(_, Mark::Int)));
            let mut bindings = Vec::new();
            (is_for_pair && rule.inputs.iter().zip(inputs).all(|(a, b)| matches(a, b, &mut bindings)))
                .then_some((*rule, bindings))
        };
        let (rule, mut bindings) = self.rules.iter().find_map(applies).ok_or(Failure::Fault)?;
        if bindings.iter().any(|(_, mark, value)| *mark == Mark::Int && !matches!(value, Value::Int(_))) {
            return Err(Failure::Fault);
        }
        for branch in &rule.branches {
            if branch.guard.as_ref().map_or(Ok(1), |guard| self.number(guard, &bindings))? != 0 {
                if let Some((name, expr)) = &branch.local {
                    let value = self.eval(expr, &bindings)?;
                    bindings.push((*name, Mark::Dup, value));
                }
                return self.eval(&branch.result, &bindings);
            }
        }
        unreachable!("the last branch has no guard")
    }

    fn number(&mut self, expr: &Expr, bindings: &Bindings) -> Result<i64, Failure> {
        if let Value::Int(number) = self.eval(expr, bindings)? { Ok(number) } else { Err(Failure::Fault) }
    }

    fn all(&mut self, exprs: &[Expr], bindings: &Bindings) -> Result<Vec<Value>, Failure> {
        exprs.iter().map(|expr| self.eval(expr, bindings)).collect()
    }

    fn eval(&mut self, expr: &Expr, bindings: &Bindings) -> Result<Value, Failure> {
        let bound =
            |name: &Name| &bindings.iter().find(|(other, ..)| other == name).expect("it is in scope").2;
        let cost = if let Expr::Name(name) | Expr::Apply(name, _) = expr { bound(name).size() } else { 1 };
        self.fuel = self.fuel.checked_sub(cost).ok_or(Failure::TooLong)?;
        Ok(match expr {
            Expr::Name(name) => bound(name).clone(),
            Expr::Int(number) => Value::Int(*number),
            Expr::Node(head, ports) => Value::Node(head.clone(), self.all(ports, bindings)?),
            Expr::Closure(function, held) => Value::Closure(*function, self.all(held, bindings)?),
            Expr::Call(function, inputs) => {
                let inputs = self.all(inputs, bindings)?;
                self.call(*function, &inputs)?
            }
            Expr::Apply(name, inputs) => {
                let Value::Closure(function, held) = bound(name) else { unreachable!("its sort says so") };
                let inputs = [held.clone(), self.all(inputs, bindings)?].concat();
                self.call(*function, &inputs)?
            }
            Expr::Reversed(elements) => {
                let prepend = |tail, head| Value::Node(Head::Cons, vec![head, tail]);
                self.all(elements, bindings)?.into_iter().fold(Value::Node(Head::Nil, Vec::new()), prepend)
            }
            Expr::Binary(sign, operands) => Value::Int(match (*sign, self.number(&operands[0], bindings)?) {
                ("&&", 0) => 0,
                ("||", left) if left != 0 => 1,
                (sign, left) => match (sign, self.number(&operands[1], bindings)?) {
                    ("&&" | "||", right) => i64::from(right != 0),
                    ("<", right) => i64::from(left < right),
                    ("==", right) => i64::from(left == right),
                    ("+", right) => {
                        Some(left + right).filter(|sum| sum.abs() < 1 << 60).ok_or(Failure::TooLong)?
                    }
                    ("-", right) => {
                        Some(left - right).filter(|sum| sum.abs() < 1 << 60).ok_or(Failure::TooLong)?
                    }
                    (_, right) => left.checked_rem(right).ok_or(Failure::Fault)?,
                },
            }),
        })
    }
}
