//! The session, and what its calls report.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::Duration;

use pyo3::exceptions::{PyException, PyKeyError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use reknit::{Config, Engine, Error, ErrorKind, Interrupter, Report, Stats, Strategy, Term};

use crate::from_python::term;
use crate::run::{Request, watched};
use crate::to_python::value;

/// The most interactions, and the most seconds.
type Limits = (Option<u64>, Option<f64>);
/// Interactions, seconds, and the counts of memory.
type Counts = (u64, f64, Option<[u64; 4]>);
/// Output, warnings, and the counts of each net.
type Told = (String, Vec<String>, Vec<Counts>);

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Settings {
    engine: String,
    strategy: String,
    threads: usize,
    seed: u64,
    max_memory: Option<u64>,
    count_memory: bool,
    wrap_overflow: bool,
    effects: bool,
    arguments: Vec<String>,
}

impl Settings {
    fn config(self) -> PyResult<Config> {
        let engine = match &*self.engine {
            "native" => Engine::Native,
            "reference" => Engine::Reference,
            other => {
                return Err(PyValueError::new_err(format!(
                    "the engine is 'native' or 'reference', not '{other}'"
                )));
            }
        };
        let strategy = match &*self.strategy {
            "fast" => Strategy::Fast,
            "space" => Strategy::Space,
            "weak" => Strategy::Weak,
            other => {
                return Err(PyValueError::new_err(format!(
                    "the strategy is 'fast', 'space' or 'weak', not '{other}'"
                )));
            }
        };
        let config = (Config::new().engine(engine).strategy(strategy).threads(self.threads).seed(self.seed))
            .count_memory(self.count_memory)
            .wrap_overflow(self.wrap_overflow)
            .effects(self.effects)
            .arguments(self.arguments);
        Ok(self.max_memory.into_iter().fold(config, Config::max_memory))
    }
}

#[pyclass(frozen, module = "reknit._native")]
pub struct Session {
    session: Mutex<reknit::Session>,
    interrupter: Interrupter,
    /// What a host function has raised in the running call.
    raised: Arc<Mutex<Option<PyErr>>>,
}

#[pymethods]
impl Session {
    #[new]
    fn new(settings: Settings) -> PyResult<Session> {
        let session = reknit::Session::with_config(settings.config()?);
        Ok(Session {
            interrupter: session.interrupter(),
            session: Mutex::new(session),
            raised: Arc::default(),
        })
    }

    fn load(&self, py: Python<'_>, text: &str, limits: Limits) -> PyResult<Told> {
        self.run(py, limits, |session| session.load(text)).map(|report| told(&report))
    }

    fn load_file(&self, py: Python<'_>, path: PathBuf, limits: Limits) -> PyResult<Told> {
        self.run(py, limits, |session| session.load_file(path)).map(|report| told(&report))
    }

    /// Takes the outputs in the same turn, so that no other thread comes between. One that is left open is missing.
    fn reduce<'py>(
        &self,
        py: Python<'py>,
        equations: Vec<(Bound<'py, PyAny>, Bound<'py, PyAny>)>,
        outputs: Vec<String>,
        limits: Limits,
    ) -> PyResult<(Counts, Vec<Bound<'py, PyAny>>)> {
        let links = equations.iter().map(|(left, right)| Ok((term(left)?, term(right)?)));
        let links: Vec<(Term, Term)> = links.collect::<PyResult<_>>()?;
        let (stats, results) = self.run(py, limits, |session| {
            let stats = session.reduce(links)?;
            let results = outputs.iter().map(|name| take(session, name)).collect::<Vec<_>>();
            for name in &outputs {
                if session.names().any(|live| live == name) {
                    session.load(&format!("free {name};"))?;
                }
            }
            Ok((stats, results.into_iter().collect::<Result<Vec<_>, _>>()?))
        })?;
        Ok((counts(&stats), results.iter().flatten().map(|term| value(py, term)).collect::<PyResult<_>>()?))
    }

    fn get<'py>(&self, py: Python<'py>, name: &str, frees: bool) -> PyResult<Bound<'py, PyAny>> {
        let session = &mut *self.turn()?;
        let found = py.detach(|| if frees { take(session, name) } else { session.try_get(name) });
        let found = found.map_err(|error| exception(py, &error))?;
        value(py, &found.ok_or_else(|| PyKeyError::new_err(name.to_owned()))?)
    }

    fn names(&self) -> PyResult<Vec<String>> {
        Ok(self.turn()?.names().map(str::to_owned).collect())
    }

    fn set_constant(&self, py: Python<'_>, name: &str, number: i64) -> PyResult<()> {
        self.turn()?.set_constant(name, number).map_err(|error| exception(py, &error))
    }

    /// The function is given the list of its inputs.
    fn define(&self, py: Python<'_>, name: &str, inputs: usize, function: Py<PyAny>) -> PyResult<()> {
        let raised = Arc::clone(&self.raised);
        let defined = self.turn()?.define(name, inputs, move |inputs| {
            let answer = Python::try_attach(|py| {
                let inputs: PyResult<Vec<_>> = inputs.iter().map(|input| value(py, input)).collect();
                inputs.and_then(|inputs| term(&function.bind(py).call1((inputs,))?)).map_err(|error| {
                    let message = error.to_string();
                    *lock(&raised) = Some(error);
                    message.into()
                })
            });
            answer.unwrap_or_else(|| Err("Python is shutting down".into()))
        });
        defined.map_err(|error| exception(py, &error))
    }

    fn interrupt(&self) {
        self.interrupter.interrupt();
    }
}

impl Session {
    /// To wait for it would never end in a host function.
    fn turn(&self) -> PyResult<MutexGuard<'_, reknit::Session>> {
        self.session.try_lock().map_err(|refusal| {
            PyRuntimeError::new_err(match refusal {
                TryLockError::WouldBlock => "the session is busy with another call",
                TryLockError::Poisoned(_) => "an earlier call has left the session broken",
            })
        })
    }

    fn run<T: Send>(
        &self,
        py: Python<'_>,
        (interactions, seconds): Limits,
        work: impl FnOnce(&mut reknit::Session) -> Result<T, Error> + Send,
    ) -> PyResult<T> {
        let limit = seconds.map(Duration::try_from_secs_f64).transpose();
        let limit = limit.map_err(|_| PyValueError::new_err("max_seconds is negative or not finite"))?;
        let session = &mut *self.turn()?;
        session.set_max_interactions(interactions);
        let (done, request) = watched(py, &self.interrupter, limit, || work(session))?;
        if request.is_some() {
            // A request that came too late for this call would end the next. The empty net uses it up.
            let _ = py.detach(|| session.reduce([]));
        }
        let raised = lock(&self.raised).take();
        match (done, request, raised) {
            (_, Some(Request::Signal(signal)), _) => Err(signal),
            (Ok(result), ..) => Ok(result),
            (Err(_), _, Some(exit)) if !exit.is_instance_of::<PyException>(py) => Err(exit),
            (Err(error), Some(Request::Deadline), _) if error.kind() == ErrorKind::Interrupted => {
                let message = error.to_string().replacen("interrupted", "the limit on time was reached", 1);
                Err(exception_of(py, "TimeLimit", &message, &error))
            }
            (Err(error), _, cause) => {
                let exception = exception(py, &error);
                exception.set_cause(py, cause);
                Err(exception)
            }
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Only `try_get` tells why there is no term.
fn take(session: &mut reknit::Session, name: &str) -> Result<Option<Term>, Error> {
    session.take(name).map_or_else(|| session.try_get(name), |term| Ok(Some(term)))
}

fn counts(stats: &Stats) -> Counts {
    let memory = stats.memory.map(|of| [of.allocations, of.start_bytes, of.peak_bytes, of.shared_bytes]);
    (stats.interactions, stats.elapsed.as_secs_f64(), memory)
}

fn told(report: &Report) -> Told {
    (report.output.clone(), report.warnings.clone(), report.nets.iter().map(counts).collect())
}

fn exception(py: Python<'_>, error: &Error) -> PyErr {
    exception_of(py, &format!("{:?}", error.kind()), &error.to_string(), error)
}

fn exception_of(py: Python<'_>, kind: &str, message: &str, error: &Error) -> PyErr {
    let arguments = (kind, message, told(error.report()), error.exit_status());
    let made = py.import("reknit._errors").and_then(|errors| errors.call_method1("make_error", arguments));
    made.map_or_else(|failure| failure, PyErr::from_value)
}
