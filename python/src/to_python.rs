//! From a term to a Python value, without recursion.
//!
//! A term shares its parts. Python may share only what cannot be changed, so each list and array is made as often
//! as it occurs, and that is counted first.

use pyo3::IntoPyObjectExt;
use pyo3::exceptions::{PyMemoryError, PyTypeError};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};
use reknit::{Shape, Term};
use rustc_hash::FxHashMap;

/// The most elements that copies of shared lists may add to a value.
const MAX_COPIED: u64 = 1 << 28;

type Parts<'a> = std::iter::Chain<std::slice::Iter<'a, Term>, std::option::IntoIter<&'a Term>>;

/// The parts of a term, and their address, by which clones of one term are known.
fn parts(term: &Term) -> Option<(usize, Parts<'_>)> {
    let (items, tail) = match term.shape() {
        Shape::Agent(_, items) | Shape::Tuple(items) | Shape::List(items) | Shape::Array(items) => {
            (items, None)
        }
        Shape::OpenList(items, tail) => (items, Some(tail)),
        _ => return None,
    };
    (!items.is_empty()).then(|| (items.as_ptr() as usize, items.iter().chain(tail)))
}

/// Joins the results of each term's parts. A result that `keeps` accepts serves each later clone of its term.
fn fold<T: Clone>(
    root: &Term,
    mut join: impl FnMut(&Term, Vec<T>) -> PyResult<T>,
    keeps: impl Fn(usize) -> bool,
) -> PyResult<(T, FxHashMap<usize, T>)> {
    let (mut kept, mut path, mut next) = (FxHashMap::<usize, T>::default(), Vec::new(), Some(root));
    loop {
        let done = match next.map(|term| (term, parts(term))) {
            Some((term, None)) => Some(join(term, Vec::new())?),
            Some((term, Some((address, rest)))) => kept.get(&address).cloned().or_else(|| {
                let results = Vec::with_capacity(rest.size_hint().0);
                path.push((term, address, rest, results));
                None
            }),
            None => {
                let (term, address, _, results) = path.pop().expect("only an open term ends");
                let result = join(term, results)?;
                if keeps(address) {
                    kept.insert(address, result.clone());
                }
                Some(result)
            }
        };
        let Some((_, _, rest, results)) = path.last_mut() else {
            return Ok((done.expect("nothing is open"), kept));
        };
        results.extend(done);
        next = rest.next();
    }
}

pub fn value<'py>(py: Python<'py>, root: &Term) -> PyResult<Bound<'py, PyAny>> {
    // The weight of a term is what each occurrence of it has to make anew.
    let mut distinct = 0;
    let weigh = |term: &Term, weights: Vec<u64>| {
        let (own, inner) = (weights.len() as u64 + 1, weights.into_iter().fold(0, u64::saturating_add));
        let is_mutable = inner > 0 || matches!(term.shape(), Shape::List(_) | Shape::Array(_));
        distinct += own;
        Ok(if is_mutable { inner.saturating_add(own) } else { 0 })
    };
    let (weight, weights) = fold(root, weigh, |_| true)?;
    if weight > distinct + MAX_COPIED {
        return Err(PyMemoryError::new_err(
            "the term shares its lists so often that Python cannot hold the copies",
        ));
    }
    let values = py.import("reknit._values")?;
    Ok(fold(root, |term, parts| make(&values, term, parts), |address| weights[&address] == 0)?.0)
}

fn make<'py>(
    values: &Bound<'py, PyModule>,
    term: &Term,
    mut parts: Vec<Bound<'py, PyAny>>,
) -> PyResult<Bound<'py, PyAny>> {
    let py = values.py();
    if !parts.is_empty() {
        py.check_signals()?;
    }
    match term.shape() {
        Shape::Int(number) => number.into_bound_py_any(py),
        Shape::Float(number) => number.into_bound_py_any(py),
        Shape::List(_) => Ok(PyList::new(py, parts)?.into_any()),
        Shape::Tuple(_) => Ok(PyTuple::new(py, parts)?.into_any()),
        Shape::Array(_) => values.call_method1("make_array", (parts,)),
        Shape::Agent(name, _) => values.call_method1("make_agent", (name, parts)),
        Shape::Name(name) => values.call_method1("Name", (name,)),
        Shape::Function(name) => values.call_method1("Function", (name,)),
        Shape::OpenList(..) => {
            let tail = parts.pop();
            values.call_method1("OpenList", (PyTuple::new(py, parts)?, tail))
        }
        _ => Err(PyTypeError::new_err(format!("Python has no value for `{term}`"))),
    }
}
