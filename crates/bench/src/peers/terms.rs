//! Unary numbers as chains of boxes, and lambda terms as closures.

use std::rc::Rc;

/// None is zero.
struct Unary(Option<Box<Unary>>);

impl Unary {
    fn successor(self) -> Unary {
        Unary(Some(Box::new(self)))
    }

    /// Copies `self` on top of `base`.
    fn copy_plus(&self, base: Unary) -> Unary {
        self.predecessors().fold(base, |sum, _| sum.successor())
    }

    fn predecessors(&self) -> impl Iterator<Item = &Unary> {
        std::iter::successors(self.0.as_deref(), |number| number.0.as_deref())
    }

    /// Frees as it counts, without recursion.
    fn count(mut self) -> i64 {
        let mut count = 0;
        while let Some(rest) = self.0 {
            (self, count) = (*rest, count + 1);
        }
        count
    }
}

pub fn unary(largest: i64) -> i64 {
    let square = |n: i64| {
        let number = (0..n).fold(Unary(None), |number, _| number.successor());
        number.predecessors().fold(Unary(None), |product, _| number.copy_plus(product)).count()
    };
    (1..=largest).map(square).sum()
}

#[derive(Clone)]
enum Value {
    Int(i64),
    Function(Rc<dyn Fn(Value) -> Value>),
}

impl Value {
    fn function(body: impl Fn(Value) -> Value + 'static) -> Value {
        Value::Function(Rc::new(body))
    }

    fn church(n: usize) -> Value {
        Value::function(move |f| Value::function(move |x| (0..n).fold(x, |x, _| f.apply(x))))
    }

    fn apply(&self, argument: Value) -> Value {
        match self {
            Value::Function(body) => body(argument),
            Value::Int(_) => unreachable!("the term is well typed"),
        }
    }

    fn int(self) -> i64 {
        match self {
            Value::Int(number) => number,
            Value::Function(_) => unreachable!("the term is well typed"),
        }
    }
}

pub fn lambda(rounds: i64) -> i64 {
    let round = |sum: i64, _| {
        let successor = Value::function(|n| Value::Int(n.int() + 1));
        Value::church(12).apply(Value::church(2)).apply(successor).apply(Value::Int(sum)).int()
    };
    (0..rounds).fold(0, round)
}
