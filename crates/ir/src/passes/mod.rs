//! The passes, in their order. In a debug build the verifier runs after each.

mod carry;
mod fold;
mod select;
mod simplify;

use reknit_core::RuleBook;
use rustc_hash::FxHashSet;

use crate::explore::explore;
use crate::verify::verify;
use crate::{Callee, Function, Library, Target};

/// The optimisations. None changes a result or a count of interactions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passes {
    /// Helpers melt into their callers.
    pub inline: bool,
    /// A rule that ends a recursion is tried before the call.
    pub peek: bool,
    /// Branches meet again.
    pub join: bool,
    /// Tuples and small results travel in registers.
    pub unbox: bool,
    /// `Dup` freezes closed terms, and they are read where they lie.
    pub share: bool,
    /// Twin branches become one that selects its operands.
    pub select: bool,
    /// A loop that passes a list on does not write its links.
    pub carry: bool,
    /// A comparison whose outcome is known is not made again.
    pub fold: bool,
}

impl Passes {
    /// Every one.
    pub const ALL: Passes = Passes::from_bits(u64::MAX);

    /// One bit for each, in the order of the fields.
    pub const fn from_bits(bits: u64) -> Passes {
        Passes {
            inline: bits & 1 != 0,
            peek: bits & 2 != 0,
            join: bits & 4 != 0,
            unbox: bits & 8 != 0,
            share: bits & 16 != 0,
            select: bits & 32 != 0,
            carry: bits & 64 != 0,
            fold: bits & 128 != 0,
        }
    }
}

/// Compiles a function or an entry.
pub fn compile(library: &mut Library, book: &RuleBook, callee: Callee) -> Function {
    let (mut function, wanted) = (explore(library, book, callee), library.settings.passes);
    let passes = [
        ("simplify", true, simplify::run as fn(&mut Function)),
        ("fold", wanted.fold, |function| [fold::run, simplify::run].iter().for_each(|pass| pass(function))),
        ("select", wanted.select, select::run),
        ("carry", wanted.carry, carry::run),
    ];
    for (name, _, pass) in passes.into_iter().filter(|&(_, is_on, _)| is_on) {
        pass(&mut function);
        if cfg!(debug_assertions)
            && let Err(flaw) = verify(&function, library)
        {
            panic!("after {name}: {flaw}\n{}", function.print(library, &book.symbols));
        }
    }
    function
}

/// Compiles the entry of each function that has a rule, and all that those call, as if every rule were hot.
pub fn compile_all(library: &mut Library, book: &RuleBook) -> Vec<Function> {
    library.profile.assumes_all = true;
    let (mut functions, mut is_seen) = (Vec::new(), FxHashSet::from_iter([Callee::LINK]));
    for rule in book.rules() {
        let actor = library.flow.actor(book, rule.sides[0].symbol, rule.sides[1].symbol);
        let mut pending = vec![library.callee(Target::Entry(actor))];
        while let Some(callee) = pending.pop() {
            if is_seen.insert(callee) {
                let function = compile(library, book, callee);
                pending.extend(function.callees());
                functions.push(function);
            }
        }
    }
    functions
}
