//! The way from a target to its function. In a debug build the checker runs after each pass.

use reknit_core::{Overflow, RuleBook};
use rustc_hash::FxHashSet;

use crate::explore::explore;
use crate::passes::{carry, fold, ranges, select, simplify, switch, wrap};
use crate::{Callee, Function, Library, Pass, Settings, Target, check};

/// Compiles a function or an entry.
pub fn compile(library: &mut Library, book: &RuleBook, callee: Callee) -> Function {
    let (mut function, Settings { passes, overflow, .. }) =
        (explore(library, book, callee), library.settings);
    let steps = [
        ("simplify", true, simplify::run as fn(&mut Function)),
        ("wrap", overflow == Overflow::Wrap, wrap::run),
        ("ranges", passes.has(Pass::Ranges), ranges::run),
        ("fold", passes.has(Pass::Fold), fold::run),
        ("switch", passes.has(Pass::Switch), switch::run),
        ("select", passes.has(Pass::Select), select::run),
        ("carry", passes.has(Pass::Carry), carry::run),
    ];
    for (name, _, step) in steps.into_iter().filter(|&(_, is_on, _)| is_on) {
        let before = cfg!(debug_assertions).then(|| function.blocks.clone());
        step(&mut function);
        if before.is_some_and(|before| name == "simplify" || before != function.blocks)
            && let Err(flaw) = check(&function, library, &book.symbols)
        {
            panic!("after {name}: {flaw}\n{}", function.print(library, &book.symbols));
        }
    }
    library.note_size(callee, function.size());
    function
}

/// Compiles the entry of each function that has a rule, and all that those call, as if every rule were hot.
pub fn compile_all(library: &mut Library, book: &RuleBook) -> impl Iterator<Item = Function> {
    library.profile.assumes_all = true;
    let (mut rules, mut pending) = (book.rules().iter(), Vec::new());
    let mut is_seen = FxHashSet::from_iter([Callee::LINK]);
    std::iter::from_fn(move || {
        loop {
            let callee = pending.pop().or_else(|| {
                let [a, b] = rules.next()?.sides.each_ref().map(|side| side.symbol);
                Some(library.callee(Target::Entry(library.flow.actor(book, a, b))))
            })?;
            if is_seen.insert(callee) {
                let function = compile(library, book, callee);
                pending.extend(function.callees());
                return Some(function);
            }
        }
    })
}
