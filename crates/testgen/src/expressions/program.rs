//! Terms with `if`, `match`, `let` and function values, and their text.

use std::fmt::{self, Display, Formatter};

pub type Name = char;

/// How often a name may be used.
#[derive(Clone, Copy, PartialEq)]
pub enum Mode {
    Once,
    Copied,
    Number,
}

#[derive(Clone)]
pub enum Pattern {
    Bind(Name, Mode),
    Drop,
    Int(i64),
    Node(Head, Vec<Pattern>),
}

#[derive(Clone, Copy, PartialEq)]
pub enum Head {
    Nil,
    Cons,
    None,
    Some,
    Pair,
}

/// What joins a `let`'s name to its value.
#[derive(Clone, Copy)]
pub enum Joint {
    Link,
    Call,
    Binding,
}

#[derive(Clone)]
pub enum Term {
    Int(i64),
    Name(Name),
    Node(Head, Vec<Term>),
    Binary(&'static str, Box<[Term; 2]>),
    If(Box<[Term; 3]>),
    Match(Box<Term>, Vec<(Pattern, Term)>),
    /// The value, and then the body.
    Let(Pattern, Joint, Box<[Term; 2]>),
    Function(Vec<Pattern>, Box<Term>),
    Apply(Name, Vec<Term>),
    /// A call of the rule with this number.
    Call(usize, Vec<Term>),
    /// A function, applied to each element of a list.
    Each(Box<[Term; 2]>),
}

/// `f(r, …) >< … where NAME = VALUE | GUARD => r ~ A | _ => r ~ B;`
pub struct Rule {
    pub number: usize,
    pub parameters: Vec<Pattern>,
    pub binding: (Name, Term),
    pub guard: Term,
    pub branches: [Term; 2],
}

pub const PRELUDE: &str = "same(r) >< dup x => r ~ x;
each(r, _) >< [] => r ~ [];
each(r, dup f) >< x:xs => r ~ @f(x) : @each(f, xs);
";

pub fn joined<T: Display>(items: &[T], separator: &str) -> String {
    items.iter().map(T::to_string).collect::<Vec<_>>().join(separator)
}

fn node<T: Display>(out: &mut Formatter, head: Head, ports: &[T]) -> fmt::Result {
    match head {
        Head::Nil => write!(out, "[]"),
        Head::Cons => write!(out, "(({}):({}))", ports[0], ports[1]),
        Head::None => write!(out, "None"),
        Head::Some => write!(out, "Some({})", ports[0]),
        Head::Pair => write!(out, "({})", joined(ports, ", ")),
    }
}

impl Display for Pattern {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Pattern::Bind(name, Mode::Once) => write!(out, "{name}"),
            Pattern::Bind(name, Mode::Copied) => write!(out, "dup {name}"),
            Pattern::Bind(name, Mode::Number) => write!(out, "int {name}"),
            Pattern::Drop => write!(out, "_"),
            Pattern::Int(number) => write!(out, "{number}"),
            Pattern::Node(head, ports) => node(out, *head, ports),
        }
    }
}

/// A term in brackets, if it would else reach too far.
struct Operand<'a>(&'a Term);

impl Display for Operand<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self.0 {
            Term::Binary(..) | Term::If(_) | Term::Let(..) | Term::Function(..) => {
                write!(out, "({})", self.0)
            }
            term => term.fmt(out),
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        match self {
            Term::Int(number) => write!(out, "{number}"),
            Term::Name(name) => write!(out, "{name}"),
            Term::Node(head, ports) => node(out, *head, ports),
            Term::Binary(sign, sides) => write!(out, "{} {sign} {}", Operand(&sides[0]), Operand(&sides[1])),
            Term::If(parts) => write!(out, "if {} then {} else {}", parts[0], parts[1], parts[2]),
            Term::Match(subject, arms) => {
                let arms: Vec<String> =
                    arms.iter().map(|(pattern, value)| format!("{pattern} => {value}")).collect();
                write!(out, "match {subject} {{ {} }}", arms.join(", "))
            }
            Term::Let(pattern, joint, parts) => match (pattern, joint, &**parts) {
                (Pattern::Bind(name, _), Joint::Binding, [value, body]) => {
                    write!(out, "let {name} = {value} in {body}")
                }
                (_, Joint::Call, [value, body]) => write!(out, "let {pattern} << same({value}) in {body}"),
                (_, _, [value, body]) => write!(out, "let {pattern} ~ {value} in {body}"),
            },
            Term::Function(parameters, value) => write!(out, "%({}) => {value}", joined(parameters, ", ")),
            Term::Apply(name, inputs) => write!(out, "@{name}({})", joined(inputs, ", ")),
            Term::Call(number, inputs) => write!(out, "@f{number}({})", joined(inputs, ", ")),
            Term::Each(inputs) => write!(out, "@each({})", joined(&**inputs, ", ")),
        }
    }
}

impl Display for Rule {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        let Rule { number, parameters, binding: (name, value), guard, branches: [first, second] } = self;
        let (last, others) = parameters.split_last().expect("a rule has an input");
        let ports: String = others.iter().map(|port| format!(", {port}")).collect();
        write!(out, "f{number}(r{ports}) >< ({last}) where {name} = {} ", Operand(value))?;
        writeln!(out, "| {guard} => r ~ {first} | _ => r ~ {second};")
    }
}
