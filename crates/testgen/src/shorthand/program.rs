//! Programs in the shorthand as trees, and their text.

use crate::term::Head;

/// A name is written `x` and its number, and a function `f` and its number.
pub type Name = usize;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mark {
    Plain,
    Int,
    Dup,
    /// It is written `_`.
    Dropped,
}

#[derive(Clone, Debug)]
pub enum Pattern {
    Name(Name, Mark),
    Int(i64),
    Node(Head, Vec<Pattern>),
}

#[derive(Clone, Debug)]
pub enum Expr {
    Name(Name),
    Int(i64),
    Node(Head, Vec<Expr>),
    Binary(&'static str, Box<[Expr; 2]>),
    Call(usize, Vec<Expr>),
    Closure(usize, Vec<Expr>),
    Apply(Name, Vec<Expr>),
    /// A list, reversed by the standard module.
    Reversed(Vec<Expr>),
}

#[derive(Clone, Debug)]
pub struct Branch {
    /// None for the last.
    pub guard: Option<Expr>,
    /// `dup x << f(…)` for a call, and `where x = …` for an operation.
    pub local: Option<(Name, Expr)>,
    pub result: Expr,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub function: usize,
    /// The last one meets the principal port.
    pub inputs: Vec<Pattern>,
    pub branches: Vec<Branch>,
    pub is_swapped: bool,
}

fn texts(exprs: &[Expr]) -> Vec<String> {
    exprs.iter().map(Expr::text).collect()
}

impl Pattern {
    /// The elements, if it is a whole list.
    fn elements(&self) -> Option<Vec<String>> {
        match self {
            Pattern::Node(Head::Nil, _) => Some(Vec::new()),
            Pattern::Node(Head::Cons, ports) => Some([vec![ports[0].text()], ports[1].elements()?].concat()),
            _ => None,
        }
    }

    fn text(&self) -> String {
        match self {
            _ if let Some(elements) = self.elements() => format!("[{}]", elements.join(", ")),
            Pattern::Name(name, Mark::Plain) => format!("x{name}"),
            Pattern::Name(name, Mark::Int) => format!("int x{name}"),
            Pattern::Name(name, Mark::Dup) => format!("dup x{name}"),
            Pattern::Name(_, Mark::Dropped) => "_".to_owned(),
            Pattern::Int(number) => number.to_string(),
            Pattern::Node(head, ports) => head.text(&ports.iter().map(Pattern::text).collect::<Vec<_>>()),
        }
    }
}

impl Expr {
    pub fn text(&self) -> String {
        match self {
            Expr::Name(name) => format!("x{name}"),
            Expr::Int(number) => number.to_string(),
            Expr::Node(head, ports) => head.text(&texts(ports)),
            Expr::Binary(sign, operands) => format!("({} {sign} {})", operands[0].text(), operands[1].text()),
            Expr::Call(function, inputs) => format!("@f{function}({})", texts(inputs).join(", ")),
            Expr::Closure(function, held) if held.is_empty() => format!("%f{function}"),
            Expr::Closure(function, held) => format!("%f{function}({})", texts(held).join(", ")),
            Expr::Apply(name, inputs) => format!("@x{name}({})", texts(inputs).join(", ")),
            Expr::Reversed(elements) => format!("@list.reverse([{}])", texts(elements).join(", ")),
        }
    }

    /// How often a name occurs. As an operand it counts twice, since it then needs a mark.
    pub fn uses(&self, name: Name) -> usize {
        let among = |exprs: &[Expr]| exprs.iter().map(|expr| expr.uses(name)).sum::<usize>();
        match self {
            Expr::Name(other) => usize::from(*other == name),
            Expr::Int(_) => 0,
            Expr::Binary(_, operands) => 2 * among(&operands[..]),
            Expr::Apply(other, inputs) => usize::from(*other == name) + among(inputs),
            Expr::Node(_, exprs) | Expr::Call(_, exprs) | Expr::Closure(_, exprs) | Expr::Reversed(exprs) => {
                among(exprs)
            }
        }
    }
}

impl Branch {
    fn text(&self) -> String {
        let result = format!("r ~ {}", self.result.text());
        match &self.local {
            Some((name, call @ Expr::Call(..))) => format!("{result}, dup x{name} << {}", &call.text()[1..]),
            Some((name, operation @ Expr::Binary(..))) => {
                format!("{result} where x{name} = {}", operation.text())
            }
            Some((name, value)) => format!("dup x{name} ~ {}, {result}", value.text()),
            None => result,
        }
    }
}

impl Rule {
    pub fn text(&self) -> String {
        let mut ports: Vec<String> = self.inputs.iter().map(Pattern::text).collect();
        let subject = ports.pop().unwrap_or_default();
        ports.insert(0, "r".to_owned());
        let mut sides = [format!("f{}({})", self.function, ports.join(", ")), subject];
        sides.rotate_left(usize::from(self.is_swapped));
        let arm = |branch: &Branch| match &branch.guard {
            Some(guard) => format!(" | {} => {}", guard.text(), branch.text()),
            None if self.branches.len() > 1 => format!(" | _ => {}", branch.text()),
            None => format!(" => {}", branch.text()),
        };
        format!("{}{};\n", sides.join(" >< "), self.branches.iter().map(arm).collect::<String>())
    }
}
