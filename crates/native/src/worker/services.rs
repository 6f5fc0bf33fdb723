//! The crossings between Rust and machine code. See [`Services`].
#![allow(unsafe_code)]

use std::mem::offset_of;
use std::ptr::{with_exposed_provenance, with_exposed_provenance_mut};
use std::sync::LazyLock;

use reknit_codegen::{Context, LARGE_FRAME, Services};
use reknit_core::primitive::Formula;
use reknit_core::primitive::key::Walk;
use reknit_core::{ArithmeticError, ArithmeticKind, Fault, Number, Stop};
use reknit_ir::{Access, Word};

use super::Worker;
use crate::jit::Gate;
use crate::memory::Ports;
use crate::net::{Pair, number};
use crate::sampler::{Activity, trampoline};

/// In a run that is sampled, each is reached through a trampoline, and its time counts as that activity.
pub(super) fn services(is_sampled: bool) -> Services {
    macro_rules! address {
        ($service:ident, $activity:ident) => {{
            let sampled = trampoline!($service, Activity::$activity, offset_of!(Worker<'static>, probe));
            (if is_sampled { sampled } else { $service as *const () }).expose_provenance() as u64
        }};
    }
    Services {
        miss: address!(miss, Runtime),
        bail: address!(bail, Runtime),
        settle_stub: address!(settle, Copying),
        freeze_stub: address!(freeze, Copying),
        release_stub: address!(release, Dropping),
        erase_stub: address!(erase, Dropping),
        box_stub: address!(box_float, Runtime),
        unbox_stub: address!(unbox_float, Runtime),
        read_box_stub: address!(read_box, Runtime),
        copy: address!(copy, Copying),
        wait: address!(wait, Runtime),
        refill_stub: address!(refill, Runtime),
        ready: address!(ready, Primitive),
        primitive: address!(primitive, Primitive),
        hash: address!(hash, Primitive),
        order: address!(order, Primitive),
        rand: address!(rand, Primitive),
        formula: address!(formula, Primitive),
        element_stub: address!(element, Copying),
        fault: address!(fault, Runtime),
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
    serve(owner, |worker| Ok(worker.graph.freeze_for_copy(word)))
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

extern "C" fn box_float(owner: u64, bits: u64) -> Word {
    serve(owner, |worker| Ok(worker.graph.number_word(f64::from_bits(bits).into())?))
}

extern "C" fn unbox_float(owner: u64, word: Word) -> u64 {
    let bits = read_box(owner, word);
    serve(owner, |worker| Ok(worker.graph.free_float(word).map(|()| bits)?))
}

extern "C" fn read_box(_: u64, word: Word) -> u64 {
    number(word).map_or(0, |float| float.to_f64().to_bits())
}

extern "C" fn wait(owner: u64, agent: Word, partner: Word) {
    serve(owner, |worker| Ok(worker.wait([agent, partner])?));
}

extern "C" fn ready(owner: u64, symbol: usize) -> Word {
    serve(owner, |worker| {
        let symbols = &worker.job.terms.book.symbols;
        Ok(Word::int(worker.graph.is_ready(reknit_core::Symbol(symbol as u32), symbols).into()))
    })
}

extern "C" fn primitive(owner: u64, symbol: usize) {
    serve(owner, |worker| {
        let terms = &worker.job.terms;
        worker.graph.call_primitive(reknit_core::Symbol(symbol as u32), &terms.book.symbols, terms.run)
    });
}

extern "C" fn hash(owner: u64, key: Word) -> Word {
    serve(owner, |worker| {
        let walk = Walk::of(&worker.job.terms.book.symbols, &worker.job.terms.run.control.interrupt);
        worker.graph.hash_key(key, walk).map(Word::int)
    })
}

extern "C" fn order(owner: u64, a: Word, b: Word) -> Word {
    serve(owner, |worker| {
        let walk = Walk::of(&worker.job.terms.book.symbols, &worker.job.terms.run.control.interrupt);
        worker.graph.order_keys([a, b], walk).map(|order| Word::int(order as i64))
    })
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

extern "C" fn element(owner: u64, access: usize) -> u64 {
    const ACCESSES: [Access; 4] = [Access::Copy, Access::Number, Access::Read, Access::Write];
    serve(owner, |worker| {
        let [array, index, third, ..] = worker.graph.heap.context.args;
        let (array, place) = match ACCESSES.get(access) {
            Some(&access) => worker.graph.locate(access, array, index, third)?,
            None => worker.graph.swap(array, [index, third])?,
        };
        let [length, block, own] = worker.graph.array_view(array);
        worker.graph.heap.context.args[..4].copy_from_slice(&[array, length, block, own]);
        Ok(place.map_or(0, Ports::address))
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
