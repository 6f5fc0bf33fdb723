//! Terms as Rust values.

use std::sync::Arc;

use reknit_core::{Float, Number};

/// A term: a part of a net to reduce, or a result.
///
/// A clone is cheap, and no operation recurses, so a term may be of any depth. It displays as Reknit
/// prints it.
///
/// ```
/// use reknit::{Shape, Term};
///
/// let term = Term::agent("Node", [Term::list([1, 2]), Term::from((3, Term::name("rest")))]);
/// assert_eq!(term.to_string(), "Node([1,2],(3,rest))");
///
/// let Shape::Agent("Node", [left, _]) = term.shape() else { unreachable!() };
/// assert_eq!(left.as_list().unwrap()[1].as_int(), Some(2));
/// ```
#[derive(Clone)]
pub struct Term(Repr);

#[derive(Clone)]
enum Repr {
    Number(Number),
    Node(Arc<Node>),
}

struct Node {
    kind: Kind,
    parts: Vec<Term>,
}

#[derive(PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Name(Box<str>),
    Function(Box<str>),
    Agent(Box<str>),
    Tuple,
    Array,
    List,
    /// The last part is the tail, which is no list; at least one element comes before it.
    OpenList,
}

/// The root of a [`Term`], to match on. A text is a list of integers. Two floats are equal if they print the same.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Shape<'a> {
    /// An integer.
    Int(i64),
    /// One end of a wire. In a result, a wire without a name has a label such as `<a1>`.
    Name(&'a str),
    /// An agent and what its ports hold.
    Agent(&'a str, &'a [Term]),
    /// `()`, `(a,b)`, and so on.
    Tuple(&'a [Term]),
    /// A list that ends in `[]`.
    List(&'a [Term]),
    /// `a:b:tail`, where the tail is no list.
    OpenList(&'a [Term], &'a Term),
    /// `%f`, without the sign.
    Function(&'a str),
    /// A float.
    Float(f64),
    /// An array and its elements.
    Array(&'a [Term]),
}

impl Term {
    /// An integer. Only one of at most 63 bits can go into a net.
    pub fn int(value: i64) -> Term {
        Term(Repr::Number(Number::Int(value)))
    }

    /// A float.
    pub fn float(value: f64) -> Term {
        Term(Repr::Number(Number::Float(Float::new(value))))
    }

    /// A text, which is the list of its code points.
    pub fn text(text: &str) -> Term {
        Term::list(text.chars().map(u32::from))
    }

    /// An array, as the module `array` makes them.
    pub fn array<T: Into<Term>>(items: impl IntoIterator<Item = T>) -> Term {
        Term::node(Kind::Array, items.into_iter().map(Into::into).collect())
    }

    /// A name. Twice in one net it is a wire; once, it is a name of the [`Session`](crate::Session).
    pub fn name(name: &str) -> Term {
        Term::node(Kind::Name(name.into()), Vec::new())
    }

    /// An agent with these terms on its auxiliary ports.
    pub fn agent(name: &str, ports: impl IntoIterator<Item = Term>) -> Term {
        Term::node(Kind::Agent(name.into()), ports.into_iter().collect())
    }

    /// A tuple. As in the language, a tuple of one term is that term.
    pub fn tuple(items: impl IntoIterator<Item = Term>) -> Term {
        match <[Term; 1]>::try_from(Vec::from_iter(items)) {
            Ok([only]) => only,
            Err(items) => Term::node(Kind::Tuple, items),
        }
    }

    /// A list.
    pub fn list<T: Into<Term>>(items: impl IntoIterator<Item = T>) -> Term {
        Term::node(Kind::List, items.into_iter().map(Into::into).collect())
    }

    /// `a:b:tail`. If the tail is a list, its elements are copied into the new one.
    pub fn open_list<T: Into<Term>>(items: impl IntoIterator<Item = T>, tail: Term) -> Term {
        let mut parts: Vec<Term> = items.into_iter().map(Into::into).collect();
        if parts.is_empty() {
            return tail;
        }
        let (kind, rest) = match tail.shape() {
            Shape::List(rest) => (Kind::List, rest),
            Shape::OpenList(..) => (Kind::OpenList, tail.parts()),
            _ => (Kind::OpenList, std::slice::from_ref(&tail)),
        };
        parts.extend_from_slice(rest);
        Term::node(kind, parts)
    }

    /// `%name`: the agent of that name as a function, as `Map` takes it.
    pub fn function(name: &str) -> Term {
        Term::node(Kind::Function(name.into()), Vec::new())
    }

    /// The root of the term.
    pub fn shape(&self) -> Shape<'_> {
        let Node { kind, parts } = match &self.0 {
            Repr::Number(Number::Int(value)) => return Shape::Int(*value),
            Repr::Number(Number::Float(value)) => return Shape::Float(value.get()),
            Repr::Node(node) => &**node,
        };
        match kind {
            Kind::Name(name) => Shape::Name(name),
            Kind::Function(name) => Shape::Function(name),
            Kind::Agent(name) => Shape::Agent(name, parts),
            Kind::Tuple => Shape::Tuple(parts),
            Kind::Array => Shape::Array(parts),
            Kind::List => Shape::List(parts),
            Kind::OpenList => Shape::OpenList(&parts[..parts.len() - 1], &parts[parts.len() - 1]),
        }
    }

    /// The value, if this is an integer.
    pub fn as_int(&self) -> Option<i64> {
        if let Shape::Int(value) = self.shape() { Some(value) } else { None }
    }

    /// The value, if this is a number. An integer is converted, as on a `float` port.
    pub fn as_float(&self) -> Option<f64> {
        self.number().map(Number::to_f64)
    }

    /// The text, if this is a list of code points.
    pub fn as_text(&self) -> Option<String> {
        self.as_list()?.iter().map(|item| char::from_u32(item.as_int()?.try_into().ok()?)).collect()
    }

    /// The elements, if this is an array.
    pub fn as_array(&self) -> Option<&[Term]> {
        if let Shape::Array(items) = self.shape() { Some(items) } else { None }
    }

    /// The elements, if this is a list that ends in `[]`.
    pub fn as_list(&self) -> Option<&[Term]> {
        if let Shape::List(items) = self.shape() { Some(items) } else { None }
    }

    pub(super) fn node(kind: Kind, parts: Vec<Term>) -> Term {
        Term(Repr::Node(Arc::new(Node { kind, parts })))
    }

    pub(super) fn number(&self) -> Option<Number> {
        if let Repr::Number(number) = self.0 { Some(number) } else { None }
    }

    /// None for a number.
    pub(super) fn kind(&self) -> Option<&Kind> {
        if let Repr::Node(node) = &self.0 { Some(&node.kind) } else { None }
    }

    pub(super) fn parts(&self) -> &[Term] {
        if let Repr::Node(node) = &self.0 { &node.parts } else { &[] }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        while let Some(Term(part)) = self.parts.pop() {
            if let Repr::Node(shared) = part
                && let Some(mut node) = Arc::into_inner(shared)
            {
                self.parts.append(&mut node.parts);
            }
        }
    }
}
