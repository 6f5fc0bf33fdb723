//! The crossings between Rust and machine code. See [`Services`].
#![allow(unsafe_code)]

use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};
use std::sync::LazyLock;

use reknit_codegen::{Context, LARGE_FRAME, Services};
use reknit_core::primitive::Formula;
use reknit_core::{ArithmeticError, ArithmeticKind, Fault, Number, Stop};
use reknit_ir::{Access, Word};

use super::Worker;
use crate::jit::Gate;
use crate::memory::Cell;
use crate::net::Pair;

pub(super) fn services() -> Services {
    let address = |function: *const ()| function.expose_provenance() as u64;
    Services {
        miss: address(miss as *const ()),
        bail: address(bail as *const ()),
        settle_stub: address(settle as *const ()),
        freeze_stub: address(freeze as *const ()),
        release_stub: address(release as *const ()),
        erase_stub: address(erase as *const ()),
        copy: address(copy as *const ()),
        wait: address(wait as *const ()),
        refill_stub: address(refill as *const ()),
        rand: address(rand as *const ()),
        formula: address(formula as *const ()),
        element: address(element as *const ()),
        copy_at: address(copy_at as *const ()),
        fault: address(fault as *const ()),
        ..Services::default()
    }
}

impl Worker<'_> {
    /// Runs an entry of the gate on a pair.
    pub(super) fn enter(&mut self, gate: &Gate, code: u64, [partner, agent]: Pair) {
        type Enter = extern "C" fn(*mut Context, u64, Word, Word);
        self.graph.heap.context.entries = gate.entries.as_ptr().expose_provenance() as u64;
        // The slack lets the entry itself start, however low the limit is.
        self.graph.heap.context.stack_limit =
            ((&raw const code).addr() as u64).saturating_sub(self.max_depth() + LARGE_FRAME as u64);
        let worker: *mut Worker = self;
        // SAFETY: `gate.enter` is the stub with this signature, and it and all that it can reach live as
        // long as the program that the job borrows. The gate has an entry for every symbol. The code
        // keeps the crate's invariant, and reaches the worker only through these two pointers.
        unsafe {
            let enter = std::mem::transmute::<*const (), Enter>(with_exposed_provenance(gate.enter as usize));
            let context = &raw mut (*worker).graph.heap.context;
            (*context).owner = worker.expose_provenance() as u64;
            enter(context, code, partner, agent);
        }
    }
}

/// Runs a service, and leaves the stack if it fails.
#[inline(always)]
fn serve<T>(owner: u64, service: impl FnOnce(&mut Worker) -> Result<T, Stop>) -> T {
    // SAFETY: only machine code calls the services, with the owner that `enter` set. That worker is
    // inside `enter`, which does not use it until the code returns; and no service enters again.
    let worker = unsafe { &mut *with_exposed_provenance_mut::<Worker>(owner as usize) };
    service(worker).unwrap_or_else(|stop| worker.hatch.expect("a worker runs on its stack").leave(stop))
}

extern "C" fn miss(owner: u64) -> u64 {
    serve(owner, |worker| {
        let depth = worker.graph.heap.context.stack_base.saturating_sub((&raw const owner).addr() as u64);
        worker.read_meter();
        let code = worker.miss(depth)?;
        worker.wind_meter();
        Ok(code.unwrap_or(0))
    })
}

extern "C" fn bail(owner: u64) {
    serve(owner, |worker| {
        worker.read_meter();
        worker.bail()?;
        worker.wind_meter();
        Ok(())
    });
}

extern "C" fn refill(owner: u64, words: usize) {
    serve(owner, |worker| Ok(worker.graph.heap.refill(words)?));
}

extern "C" fn settle(owner: u64, word: Word) -> Word {
    serve(owner, |worker| Ok(worker.settle(word, worker.graph.heap.context.callee as usize)?))
}

extern "C" fn freeze(owner: u64, word: Word) -> Word {
    serve(owner, |worker| Ok(worker.graph.freeze(word)))
}

extern "C" fn release(owner: u64, word: Word) {
    serve(owner, |worker| Ok(worker.graph.release(word)?));
}

/// Machine code counts the first interaction of this and the next itself.
extern "C" fn erase(owner: u64, word: Word) {
    serve(owner, |worker| {
        worker.graph.heap.context.count -= 1;
        Ok(worker.graph.erase(word)?)
    });
}

extern "C" fn copy(owner: u64, word: Word) -> Word {
    serve(owner, |worker| {
        worker.graph.heap.context.count -= 1;
        let [first, second] = worker.graph.copy(word)?;
        worker.graph.heap.context.answer = second;
        Ok(first)
    })
}

extern "C" fn wait(owner: u64, agent: Word, partner: Word) {
    serve(owner, |worker| Ok(worker.wait([agent, partner])?));
}

extern "C" fn rand(owner: u64, bound: Word) -> Word {
    serve(owner, |worker| Ok(Word::int(worker.graph.rng.below(bound.as_int()))))
}

extern "C" fn formula(_: u64, number: usize, on_floats: u64, a: Word, b: Word) -> Word {
    static FORMULAS: LazyLock<Vec<Formula>> = LazyLock::new(|| Formula::all().collect());
    let Formula { compute, operands, .. } = FORMULAS[number];
    let read =
        |word: Word| if on_floats != 0 { f64::from_bits(word.0).into() } else { Number::Int(word.as_int()) };
    match compute(&[a, b].map(read)[..operands]) {
        Ok(Number::Int(value)) => Word::int(value),
        Ok(Number::Float(value)) => Word(value.get().to_bits()),
        Err(_) => Word::EMPTY,
    }
}

extern "C" fn element(owner: u64, access: usize, array: Word, index: Word) -> u64 {
    const ACCESSES: [Access; 3] = [Access::Read, Access::Write, Access::Length];
    serve(owner, |worker| {
        let (array, place) = worker.graph.element(ACCESSES[access], array, index.as_int())?;
        worker.graph.heap.context.answer = array;
        Ok(place.map_or(0, |place| place.0))
    })
}

extern "C" fn copy_at(owner: u64, place: u64) -> Word {
    serve(owner, |worker| {
        worker.graph.heap.context.count -= 1;
        worker.graph.copy_at(Cell(place))
    })
}

extern "C" fn fault(owner: u64, source: usize, kind: usize) {
    const KINDS: [ArithmeticKind; 4] = [
        ArithmeticKind::Overflow,
        ArithmeticKind::DivisionByZero,
        ArithmeticKind::RandOfZero,
        ArithmeticKind::NoInteger,
    ];
    serve(owner, |worker| {
        worker.read_meter();
        let source = worker.job.terms.program.source(source);
        let error = ArithmeticError { kind: KINDS[kind], span: source.span };
        Err(Stop::Fault(Fault::Arithmetic { rule: Some(source.rule), error }))
    })
}
