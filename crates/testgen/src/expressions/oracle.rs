//! Evaluates terms as a functional language would: with an environment, and no net.

use std::fmt::{self, Display, Formatter};

use reknit_core::{MAX_INT, MIN_INT};

use super::program::{Head, Name, Pattern, Rule, Term, joined};

#[derive(Clone)]
pub enum Value<'a> {
    Int(i64),
    Node(Head, Vec<Value<'a>>),
    Function(&'a [Pattern], &'a Term, Scope<'a>),
}

/// A later name hides an earlier one.
type Scope<'a> = Vec<(Name, Value<'a>)>;

/// None if it divides by zero or overflows.
pub fn evaluate<'a>(term: &'a Term, scope: &Scope<'a>, rules: &'a [Rule]) -> Option<Value<'a>> {
    let value = |term: &'a Term| evaluate(term, scope, rules);
    let values = |terms: &'a [Term]| terms.iter().map(value).collect::<Option<Vec<_>>>();
    let find = |name: &Name| scope.iter().rfind(|(bound, _)| bound == name).expect("it is bound").1.clone();
    Some(match term {
        Term::Int(number) => Value::Int(*number),
        Term::Name(name) => find(name),
        Term::Node(head, ports) => Value::Node(*head, values(ports)?),
        Term::Binary(sign, sides) => Value::Int(match (*sign, value(&sides[0])?.int()) {
            ("&&", 0) => 0,
            ("||", left) if left != 0 => 1,
            (_, left) => compute(sign, left, value(&sides[1])?.int())?,
        }),
        Term::If(parts) => value(&parts[if value(&parts[0])?.int() != 0 { 1 } else { 2 }])?,
        Term::Match(subject, arms) => {
            let subject = value(subject)?;
            let mut fitting =
                arms.iter().filter_map(|(pattern, arm)| Some((arm, with(scope, [(pattern, &subject)])?)));
            let (arm, scope) = fitting.next().expect("the last arm fits anything");
            evaluate(arm, &scope, rules)?
        }
        Term::Let(pattern, _, parts) => {
            evaluate(&parts[1], &with(scope, [(pattern, &value(&parts[0])?)])?, rules)?
        }
        Term::Function(parameters, body) => Value::Function(parameters, body, scope.clone()),
        Term::Apply(name, inputs) => find(name).apply(&values(inputs)?, rules)?,
        Term::Call(number, inputs) => {
            let Rule { parameters, binding, guard, branches, .. } = &rules[*number];
            let mut scope = with(&Vec::new(), parameters.iter().zip(&values(inputs)?))?;
            scope.push((binding.0, evaluate(&binding.1, &scope, rules)?));
            evaluate(&branches[usize::from(evaluate(guard, &scope, rules)?.int() == 0)], &scope, rules)?
        }
        Term::Each(inputs) => {
            let (function, mut list) = (value(&inputs[0])?, Value::Node(Head::Nil, Vec::new()));
            for element in value(&inputs[1])?.elements().into_iter().rev() {
                list = Value::Node(Head::Cons, vec![function.apply(&[element], rules)?, list]);
            }
            list
        }
    })
}

fn compute(sign: &str, left: i64, right: i64) -> Option<i64> {
    let result = match sign {
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        "<" => Some(i64::from(left < right)),
        "==" => Some(i64::from(left == right)),
        _ => Some(i64::from(right != 0)),
    };
    result.filter(|number| (MIN_INT..=MAX_INT).contains(number))
}

/// The scope with the names of these patterns, if all of them fit.
fn with<'a: 'b, 'b>(
    scope: &Scope<'a>,
    pairs: impl IntoIterator<Item = (&'b Pattern, &'b Value<'a>)>,
) -> Option<Scope<'a>> {
    let (mut scope, mut pending) = (scope.clone(), Vec::from_iter(pairs));
    while let Some(pair) = pending.pop() {
        match pair {
            (Pattern::Bind(name, _), value) => scope.push((*name, value.clone())),
            (Pattern::Drop, _) => {}
            (Pattern::Int(wanted), Value::Int(found)) if wanted == found => {}
            (Pattern::Node(wanted, patterns), Value::Node(found, ports)) if wanted == found => {
                pending.extend(patterns.iter().zip(ports));
            }
            _ => return None,
        }
    }
    Some(scope)
}

impl<'a> Value<'a> {
    fn int(&self) -> i64 {
        let Value::Int(number) = self else { unreachable!("terms have sorts") };
        *number
    }

    fn apply(&self, inputs: &[Value<'a>], rules: &'a [Rule]) -> Option<Value<'a>> {
        let Value::Function(parameters, body, scope) = self else { unreachable!("terms have sorts") };
        evaluate(body, &with(scope, parameters.iter().zip(inputs))?, rules)
    }

    fn elements(&self) -> Vec<Value<'a>> {
        let (mut elements, mut rest) = (Vec::new(), self);
        while let Value::Node(Head::Cons, ports) = rest {
            elements.push(ports[0].clone());
            rest = &ports[1];
        }
        elements
    }
}

impl Display for Value<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Value::Int(number) => write!(out, "{number}"),
            Value::Node(Head::Nil | Head::Cons, _) => write!(out, "[{}]", joined(&self.elements(), ",")),
            Value::Node(Head::None, _) => write!(out, "None"),
            Value::Node(Head::Some, ports) => write!(out, "Some({})", ports[0]),
            Value::Node(Head::Pair, ports) => write!(out, "({})", joined(ports, ",")),
            Value::Function(..) => unreachable!("no function is printed"),
        }
    }
}
