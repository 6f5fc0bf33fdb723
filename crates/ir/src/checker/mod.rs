//! Checks a function's kinds and ownership on every path, without trusting the explorer or the passes.
//!
//! # The argument
//!
//! The runtime rests on one invariant: each word has one owner, or is frozen and counts its owners. A function
//! keeps it if, on every path, it passes on or frees exactly what it was given or made. The checker runs the
//! function on a [`Ledger`] of that: how many times it owns each word, which cells it has, which of their ports
//! hold a word, which places it has yet to fill, and who keeps each lent word alive. Each instruction may take only
//! what the ledger has, and each way out, a bail too, must leave it empty. A word whose ports are still to be
//! filled may only be stored, and the place of an element is only good once tested, and while its array is.
//!
//! The only loop goes back to the first block, and is checked as a call of the function itself. So the blocks are in
//! order, and one sweep visits each after all that lead to it. Where paths meet, their ledgers must own the same,
//! and only what all of them know is kept; so what holds of the merged ledger holds of each path. A variable that some
//! path has not defined is thereby forgotten, which checks dominance too. Calls are checked against the callee's
//! shape, as the callee is, so by induction on the run the invariant holds everywhere.
//!
//! It does not check that the function computes what the rules say, nor the range of an integer, such as the index
//! of a table. Generated programs test that.

mod ends;
mod instructions;
mod ledger;

use ledger::{Checked, Ledger, demand};
use reknit_core::Symbols;

use crate::{Block, Compare, End, Function, Library, Op};

/// Says what is wrong with a function whose blocks are in order, if anything.
pub fn check(function: &Function, library: &Library, symbols: &Symbols) -> Result<(), String> {
    let mut ledgers: Vec<Option<Ledger>> = vec![None; function.blocks.len()];
    ledgers[0] = Some(Ledger::on_entry(function, library, symbols)?);
    let mut is_defined = vec![false; function.kinds.len()];
    for (id, block) in function.blocks.iter().enumerate() {
        let at = |flaw: String| format!("in b{id}, {flaw}");
        let results = block.code.iter().flat_map(|inst| &inst.results).copied();
        for var in block.params.iter().copied().chain(results).chain(block.end.defines()) {
            let is_new = !std::mem::replace(&mut is_defined[var.0 as usize], true);
            demand(is_new, || at(format!("v{} is defined twice", var.0)))?;
        }
        let start = ledgers[id].take().ok_or_else(|| at("no earlier block leads here".into()))?;
        let is_untouched = id == 0 && block.code.is_empty();
        demand(is_untouched || !matches!(block.end, End::Poll(_)), || at("a poll comes too late".into()))?;
        for outcome in outcomes(function, block).map_err(at)? {
            let mut ledger = start.clone();
            block.code.iter().try_for_each(|inst| ledger.step(inst, outcome)).map_err(at)?;
            for (next, ledger) in ledger.leave(&block.end).map_err(at)? {
                demand(next > id, || at(format!("b{next} is out of order")))?;
                ledgers[next] = Some(match ledgers[next].take() {
                    Some(other) => other.merge(ledger).map_err(|flaw| format!("at b{next}, {flaw}"))?,
                    None => ledger,
                });
            }
        }
    }
    Ok(())
}

/// A block that selects words or addresses is two paths, one for each outcome of its comparison.
fn outcomes(function: &Function, block: &Block) -> Checked<Vec<bool>> {
    let mut compares = block.code.iter().filter_map(|inst| match inst.op {
        Op::Select(op) if instructions::is_followed(function, inst) => {
            Some(Compare(op, inst.args[0], inst.args[1]))
        }
        _ => None,
    });
    let Some(first) = compares.next() else { return Ok(vec![true]) };
    demand(compares.all(|other| other == first), || "words are selected by two comparisons".into())?;
    Ok(vec![true, false])
}
