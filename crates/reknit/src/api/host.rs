//! Agents that are Rust closures.

use std::any::Any;
use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use reknit_core::primitive::{Call, Held, Input, Primitive, Work};
use reknit_core::print::Closed;
use reknit_core::{Net, Stop};

use super::convert::{self, Refusal, Table};
use super::term::Term;
use crate::interpreter::Promises;

/// What a host function gives.
pub(super) type Answer = Result<Term, Box<dyn Error + Send + Sync>>;

pub(super) fn primitive(
    inputs: usize,
    function: impl Fn(&[Term]) -> Answer + Send + Sync + 'static,
    promises: Promises,
    max_ports: u64,
) -> Primitive {
    let work = move |call: &mut Call| {
        let mut tree = Closed { look: call.heap, symbols: call.symbols };
        let allows = |ports| ports <= max_ports && call.check_interrupt().is_ok();
        let arguments: Option<Vec<Term>> =
            call.inputs.iter().map(|&port| convert::read(&mut tree, port, allows)).collect();
        call.check_interrupt()?;
        let arguments = arguments.ok_or(Stop::Memory(Vec::new()))?;
        let answer = catch_unwind(AssertUnwindSafe(|| function(&arguments)))
            .map_err(|payload| call.fail(format!("panicked: {}", panic_message(&*payload))))?;
        let term = answer.map_err(|error| call.fail(format!("failed: {error}")))?;
        let result = deliver(call, term, &promises, max_ports)?;
        call.give(result)
    };
    Primitive {
        call: "",
        summary: "",
        outputs: 1,
        inputs: vec![Input::Whole; inputs].into(),
        work: Work::Host(Arc::new(work)),
    }
}

fn panic_message(payload: &(dyn Any + Send)) -> &str {
    let text = payload.downcast_ref::<String>().map(String::as_str);
    text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message")
}

/// No symbol can be added while a net is reduced, so a term that needs one comes when the rest is done.
fn deliver(call: &mut Call, term: Term, promises: &Promises, max_ports: u64) -> Result<Held, Stop> {
    let links = [(Term::int(0), term)];
    if !convert::fits(&links, max_ports.min(convert::MAX_PARTS)) {
        return Err(Stop::Memory(Vec::new()));
    }
    match convert::closed_net(&links[0].1, Table::Fixed(call.symbols)) {
        Ok(net) => build(call, &net),
        Err(Refusal::Invalid(flaw)) => Err(call.fail(unusable(&flaw))),
        Err(Refusal::NewSymbol) => {
            let ((result, end), [(_, term)]) = (call.heap.promise()?, links);
            promises.add(end, call.symbol, move |symbols| {
                convert::closed_net(&term, Table::Growing(symbols))
                    .map_err(|refusal| unusable(&refusal.message()))
            });
            Ok(result)
        }
    }
}

fn unusable(flaw: &str) -> String {
    format!("gave a term that cannot be used: {flaw}")
}

/// Makes the term of a net from [`convert::closed_net`], in which each node comes after its ports.
fn build(call: &mut Call, net: &Net) -> Result<Held, Stop> {
    let mut nodes: Vec<Option<Held>> = Vec::with_capacity(net.nodes.len());
    let make = |call: &mut Call, nodes: &mut [Option<Held>], term: reknit_core::Term| match term {
        reknit_core::Term::Node(node) => Ok(nodes[node as usize].take().expect("a node has one parent")),
        reknit_core::Term::Int(value) => call.heap.number(value.into()),
        reknit_core::Term::Float(value) => call.heap.number(value.get().into()),
        _ => unreachable!("the term is closed"),
    };
    for (id, node) in (0..).zip(&net.nodes) {
        let ports: Result<Vec<Held>, Stop> =
            net.ports(id).iter().map(|&term| make(call, &mut nodes, term)).collect();
        nodes.push(Some(call.heap.agent(node.symbol, &mut ports?.into_iter())?));
    }
    make(call, &mut nodes, net.links[0].1)
}
