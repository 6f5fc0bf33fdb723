//! From a Python value to a term, without recursion.

use pyo3::exceptions::{PyOverflowError, PyValueError};
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::{PyFloat, PyInt, PyIterator, PyList, PyString, PyTuple};
use reknit::Term;
use rustc_hash::FxHashMap;

const INTEGERS: std::ops::Range<i64> = -(1 << 62)..1 << 62;

enum Kind {
    List,
    Tuple,
    Array,
    OpenList,
    Agent(String),
    Name(String),
    Function(String),
}

/// A value whose parts are being converted.
struct Open<'py> {
    value: Bound<'py, PyAny>,
    kind: Kind,
    rest: Bound<'py, PyIterator>,
    parts: Vec<Term>,
}

/// What occurs twice in the value is converted once.
pub fn term(root: &Bound<'_, PyAny>) -> PyResult<Term> {
    // Each value is held, so that no other gets its address. One that is still open has no term.
    let mut seen = FxHashMap::<usize, (Bound<'_, PyAny>, Option<Term>)>::default();
    let (mut path, mut next) = (Vec::<Open>::new(), Some(root.clone()));
    loop {
        let done = match next {
            Some(value) => match plain(&value)? {
                Some(term) => Some(term),
                None => match seen.get(&(value.as_ptr() as usize)) {
                    Some((_, Some(term))) => Some(term.clone()),
                    Some((_, None)) => return Err(PyValueError::new_err("the value contains itself")),
                    None => {
                        root.py().check_signals()?;
                        seen.insert(value.as_ptr() as usize, (value.clone(), None));
                        path.push(open(value)?);
                        None
                    }
                },
            },
            None => {
                let Open { value, kind, parts, .. } = path.pop().expect("only an open value ends");
                let term = close(kind, parts);
                seen.insert(value.as_ptr() as usize, (value, Some(term.clone())));
                Some(term)
            }
        };
        let Some(parent) = path.last_mut() else { return Ok(done.expect("nothing is open")) };
        parent.parts.extend(done);
        next = parent.rest.next().transpose()?;
    }
}

fn plain(value: &Bound<'_, PyAny>) -> PyResult<Option<Term>> {
    Ok(if value.is_exact_instance_of::<PyInt>() {
        let number = value.extract().ok().filter(|number| INTEGERS.contains(number));
        Some(Term::int(number.ok_or_else(|| PyOverflowError::new_err("an integer does not fit in 63 bits"))?))
    } else if let Ok(number) = value.cast_exact::<PyFloat>() {
        Some(Term::float(number.value()))
    } else if let Ok(text) = value.cast_exact::<PyString>() {
        Some(Term::text(text.to_str()?))
    } else {
        None
    })
}

/// `reknit._values.take_apart` knows all but lists and tuples.
fn open(value: Bound<'_, PyAny>) -> PyResult<Open<'_>> {
    static TAKE_APART: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    let (kind, parts) = if value.is_exact_instance_of::<PyList>() {
        (Kind::List, value.clone())
    } else if value.is_exact_instance_of::<PyTuple>() {
        (Kind::Tuple, value.clone())
    } else {
        let take_apart = TAKE_APART.import(value.py(), "reknit._values", "take_apart")?;
        let (kind, name, parts): (String, String, Bound<'_, PyAny>) =
            take_apart.call1((&value,))?.extract()?;
        let kind = match &*kind {
            "list" => Kind::List,
            "tuple" => Kind::Tuple,
            "array" => Kind::Array,
            "open list" => Kind::OpenList,
            "name" => Kind::Name(name),
            "function" => Kind::Function(name),
            _ => Kind::Agent(name),
        };
        (kind, parts)
    };
    Ok(Open { value, kind, rest: parts.try_iter()?, parts: Vec::new() })
}

fn close(kind: Kind, mut parts: Vec<Term>) -> Term {
    match kind {
        Kind::List => Term::list(parts),
        Kind::Tuple => Term::tuple(parts),
        Kind::Array => Term::array(parts),
        Kind::OpenList => {
            let tail = parts.pop().expect("the tail is the last part");
            Term::open_list(parts, tail)
        }
        Kind::Agent(name) => Term::agent(&name, parts),
        Kind::Name(name) => Term::name(&name),
        Kind::Function(name) => Term::function(&name),
    }
}
