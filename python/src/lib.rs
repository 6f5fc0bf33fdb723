//! `reknit._native`: a [`reknit::Session`] for Python. `reknit/_native.pyi` has its types, and the package
//! around it is the public interface.

#![cfg(feature = "extension")]

mod from_python;
mod run;
mod session;
mod to_python;

use std::hash::{DefaultHasher, Hash, Hasher};

use from_python::term;
use pyo3::prelude::*;

/// A value as Reknit prints it.
#[pyfunction]
fn show(value: &Bound<'_, PyAny>) -> PyResult<String> {
    Ok(term(value)?.to_string())
}

/// Whether two values are the same term. Python's own comparison would recurse.
#[pyfunction]
fn same(first: &Bound<'_, PyAny>, second: &Bound<'_, PyAny>) -> PyResult<bool> {
    Ok(term(first)? == term(second)?)
}

/// A hash that agrees with [`same`].
#[pyfunction]
fn digest(value: &Bound<'_, PyAny>) -> PyResult<u64> {
    let mut hasher = DefaultHasher::new();
    term(value)?.hash(&mut hasher);
    Ok(hasher.finish())
}

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add_class::<session::Session>()?;
    module.add_function(wrap_pyfunction!(show, module)?)?;
    module.add_function(wrap_pyfunction!(same, module)?)?;
    module.add_function(wrap_pyfunction!(digest, module)?)
}
