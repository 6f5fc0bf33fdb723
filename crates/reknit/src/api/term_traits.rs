//! The standard traits of [`Term`], none of which may recurse.

use std::borrow::Cow;
use std::fmt;
use std::hash::{Hash, Hasher};

use reknit_core::{Float, Number};

use super::term::{Kind, Shape, Term};
use crate::interpreter::print::{Head, Printer, Tree};

impl Term {
    /// Each subterm's root, in an order from which the term could be rebuilt.
    fn roots(&self) -> impl Iterator<Item = (Option<Number>, Option<&Kind>, usize)> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let term = pending.pop()?;
            pending.extend(term.parts());
            Some((term.number(), term.kind(), term.parts().len()))
        })
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Term) -> bool {
        self.roots().eq(other.roots())
    }
}

impl Eq for Term {}

impl PartialEq for Shape<'_> {
    fn eq(&self, other: &Self) -> bool {
        use Shape::{Agent, Array, Function, Int, List, Name, OpenList, Tuple};
        match (*self, *other) {
            (Int(a), Int(b)) => a == b,
            (Shape::Float(a), Shape::Float(b)) => Float::new(a) == Float::new(b),
            (Name(a), Name(b)) | (Function(a), Function(b)) => a == b,
            (Agent(f, a), Agent(g, b)) => f == g && a == b,
            (Tuple(a), Tuple(b)) | (List(a), List(b)) | (Array(a), Array(b)) => a == b,
            (OpenList(a, s), OpenList(b, t)) => a == b && s == t,
            _ => false,
        }
    }
}

impl Eq for Shape<'_> {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.roots().for_each(|root| root.hash(state));
    }
}

/// Shows lists to the printer cell by cell.
struct Cells<'a>(std::marker::PhantomData<&'a Term>);

impl<'a> Tree for Cells<'a> {
    /// A term and, in a list, the number of elements to skip.
    type At = (&'a Term, usize);

    fn head(&mut self, (term, skipped): Self::At) -> Head<'_> {
        match term.shape() {
            Shape::Int(value) => Head::Int(value),
            Shape::Float(value) => Head::Float(Float::new(value)),
            Shape::Array(items) => Head::Array(items.len()),
            Shape::Name(name) => Head::Open(Cow::Borrowed(name)),
            Shape::Function(name) => Head::Function(name),
            Shape::Agent(name, ports) => Head::Agent(name, ports.len()),
            Shape::Tuple(items) => Head::Tuple(items.len()),
            Shape::List(items) if skipped == items.len() => Head::Nil,
            Shape::List(_) | Shape::OpenList(..) => Head::Cons,
        }
    }

    fn child(&self, (term, skipped): Self::At, index: usize) -> Self::At {
        match term.shape() {
            Shape::OpenList(items, tail) if index == 1 && skipped + 1 == items.len() => (tail, 0),
            Shape::List(_) | Shape::OpenList(..) if index == 1 => (term, skipped + 1),
            _ => (&term.parts()[skipped + index], 0),
        }
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut printer, mut text) = (Printer::new((self, 0), None), String::new());
        while printer.fill(&mut Cells(std::marker::PhantomData), &mut text) {
            f.write_str(&text)?;
        }
        Ok(())
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl From<i64> for Term {
    fn from(value: i64) -> Term {
        Term::int(value)
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Term {
        Term::float(value)
    }
}

impl From<i32> for Term {
    fn from(value: i32) -> Term {
        Term::int(value.into())
    }
}

impl From<u32> for Term {
    fn from(value: u32) -> Term {
        Term::int(value.into())
    }
}

/// A list.
impl<T: Into<Term>> From<Vec<T>> for Term {
    fn from(items: Vec<T>) -> Term {
        Term::list(items)
    }
}

impl<A: Into<Term>, B: Into<Term>> From<(A, B)> for Term {
    fn from((a, b): (A, B)) -> Term {
        Term::tuple([a.into(), b.into()])
    }
}

impl<A: Into<Term>, B: Into<Term>, C: Into<Term>> From<(A, B, C)> for Term {
    fn from((a, b, c): (A, B, C)) -> Term {
        Term::tuple([a.into(), b.into(), c.into()])
    }
}
