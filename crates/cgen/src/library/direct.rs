//! Decides whether a library's code can do without tasks and recipes.
//!
//! It can if it makes no wire, has an arm for each pair that can form, and does not recurse on the C stack. By
//! induction the only wires are then those on the outputs of the call, and a bail can only be an error.

use std::collections::BTreeSet;

use reknit_core::{Symbol, Term};
use reknit_ir::{Callee, Cause, End, Function, Op, Snapshot};
use rustc_hash::FxHashMap;

use crate::compile::{Code, bails, built};

/// The status of a bail that is an error whatever the code covers: an array is refused, or a known pair has no rule.
pub fn sure_error(code: &Code, snapshot: &Snapshot) -> Option<&'static str> {
    match snapshot.cause {
        Cause::Partner(spot, _) | Cause::Integer(spot, _) => {
            code.array_spots.contains(&spot).then_some("RK_BAD_ARGUMENT")
        }
        Cause::Untried => {
            let (book, net) = (code.book, snapshot.arrange(code.book, &code.library.flow));
            let symbol = |term: Term| match term {
                Term::Node(node) => Some(net.nodes[node as usize].symbol),
                Term::Int(_) => Some(Symbol::INT),
                _ => None,
            };
            let needs_rule = |own: Symbol| own != Symbol::MERGER && book.symbols.ruleless(own).is_none();
            let mut pairs = net.links.iter().filter_map(|&(a, b)| symbol(a).zip(symbol(b)));
            pairs
                .any(|(a, b)| needs_rule(a) && needs_rule(b) && book.find(a, b).is_none())
                .then_some("RK_NO_RULE")
        }
        _ => None,
    }
}

/// Whether the code makes no wire, and each of its bails is an error. `results` are the symbols that can face an output.
pub fn is_complete(code: &Code, alphabet: &[Symbol], results: &BTreeSet<Symbol>) -> bool {
    // The linker has no code for this.
    let is_left_out = |symbol: &Symbol| *symbol == Symbol::DUP;
    // A walk leaves a task at each agent that has a rule of its own.
    let has_ruled = [Symbol::DUP, Symbol::ERASER].iter().any(|&generic| code.book.has_own_rules(generic));
    let is_error = |snapshot: &Snapshot| {
        matches!(snapshot.cause, Cause::Integer(..)) || sure_error(code, snapshot).is_some()
    };
    let is_covered = |function: &Function| {
        let dispatches = code.dispatches(function);
        let mut agents = dispatches
            .iter()
            .flat_map(|dispatch| dispatch.agents.iter().map(move |&agent| (dispatch, agent)));
        let mut ops = function.blocks.iter().flat_map(|block| &block.code).map(|inst| &inst.op);
        ops.all(|op| !(matches!(op, Op::Wire | Op::Wait) || has_ruled && matches!(op, Op::Erase | Op::Copy)))
            && bails(function).filter(|snapshot| !is_error(snapshot)).count() == dispatches.len()
            && dispatches.iter().all(|dispatch| !dispatch.agents.is_empty())
            && agents.all(|(dispatch, agent)| {
                !results.contains(&agent) && code.uncovered(dispatch, agent).next().is_none()
            })
            && !built(function)
                .iter()
                .any(|symbol| is_left_out(symbol) || code.book.symbols.ruleless(*symbol).is_some())
    };
    !code.functions.is_empty() && !alphabet.iter().any(is_left_out) && code.functions.iter().all(is_covered)
}

/// The callee of each call, with the frames that the caller keeps: none for a tail call.
fn calls(function: &Function) -> impl Iterator<Item = (Callee, usize)> {
    function.blocks.iter().flat_map(|block| {
        let calls = block
            .code
            .iter()
            .filter_map(|inst| if let Op::Call(callee) = inst.op { Some((callee, 1)) } else { None });
        calls.chain(if let End::TailCall(callee, _) = block.end { Some((callee, 0)) } else { None })
    })
}

/// The most functions on the C stack, or none if there is no end to them. `is_linked` says which agents the linker may
/// meet once the call has started.
pub fn depth(code: &Code, is_linked: &dyn Fn(&Symbol) -> bool) -> Option<usize> {
    let linked = code.entries.iter().filter(|(symbol, _)| is_linked(symbol));
    let mut edges: Vec<(Callee, Callee, usize)> =
        linked.map(|(_, &entry)| (Callee::LINK, entry, 0)).collect();
    for function in &code.functions {
        edges.extend(calls(function).map(|(callee, kept)| (function.callee, callee, kept)));
    }
    let mut depths: FxHashMap<Callee, usize> = FxHashMap::default();
    loop {
        let mut has_changed = false;
        for &(caller, callee, kept) in edges.iter().rev() {
            let depth = depths.get(&callee).unwrap_or(&1) + kept;
            let known = depths.entry(caller).or_insert(1);
            has_changed |= depth > *known;
            *known = depth.max(*known);
        }
        let longest = depths.values().copied().max().unwrap_or(1);
        if longest > code.functions.len() + 1 || !has_changed {
            return (!has_changed).then_some(longest);
        }
    }
}
