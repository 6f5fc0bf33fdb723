//! Checks a certificate one branch at a time. It shares no reasoning with the search that made it.
//!
//! **Cells.** For each size, add the cells of data that are live to the needs of the calls that are pending. If no
//! branch makes and hands on more than its call needs and takes, no interaction raises that sum. So the cells of each
//! size never exceed those of the input by more than the first call needs.
//!
//! **Pending work.** No call raises the rank, and a call that keeps it is the last work of its branch. So one branch
//! at most is unfinished for each rank, whatever the input.

use reknit_core::{NodeId, Symbol};
use rustc_hash::FxHashMap;

use super::credits::{Certificate, ENDLESS};
use super::ledger::{APPLIED, Branch, Ledger};
use super::order;

/// A recursive call, and work that it leaves pending.
#[derive(Clone, Copy)]
pub(super) struct Frame<'a> {
    pub branch: &'a Branch,
    pub call: NodeId,
    pub pending: NodeId,
}

/// What a checked certificate shows of one call.
#[derive(Clone, Copy)]
pub(super) struct Shown<'a> {
    /// The new cells of data, or [`ENDLESS`].
    pub cells: u64,
    /// Why pending work may grow.
    pub stack: Option<Frame<'a>>,
    /// A function that it reaches, and that has an obstacle.
    pub blocked: Option<Symbol>,
}

/// None if the certificate does not hold.
pub(super) fn check<'a>(
    ledger: &'a Ledger,
    certificate: &Certificate,
) -> Option<FxHashMap<Symbol, Shown<'a>>> {
    let claim = |symbol: Symbol| certificate.claims.get(&symbol);
    let applied = claim(APPLIED)?;
    let mut callers = FxHashMap::<Symbol, Vec<Symbol>>::default();
    let mut shown = FxHashMap::default();
    shown.insert(APPLIED, Shown { cells: applied.total(), stack: None, blocked: None });
    for &symbol in certificate.claims.keys().filter(|&&symbol| symbol != APPLIED) {
        let (function, own, mut stack) = (ledger.functions.get(&symbol)?, claim(symbol)?, None);
        let recurs = |branch: &&Branch| {
            branch.calls.iter().any(|call| claim(call.0).is_some_and(|other| other.rank == own.rank))
        };
        let is_only = !symbol.is_builtin() && function.branches.iter().filter(recurs).count() == 1;
        for branch in &function.branches {
            let mut spent = FxHashMap::<usize, u128>::default();
            branch.made.iter().for_each(|cell| *spent.entry(cell.size).or_default() += 1);
            let mut recursive = Vec::new();
            for &(callee, node) in &branch.calls {
                let other = claim(callee).filter(|other| other.rank <= own.rank)?;
                for (&size, &need) in &other.needs {
                    *spent.entry(size).or_default() +=
                        if need == ENDLESS { 2 << u64::BITS } else { need.into() };
                }
                recursive.extend((other.rank == own.rank).then_some((callee, node)));
                callers.entry(callee).or_default().push(symbol);
            }
            let freed = |size: usize| u128::from(branch.taken.is_some_and(|cell| cell.size == size));
            let is_paid = |(&size, &count): (&usize, &u128)| {
                own.need(size) == ENDLESS || count <= u128::from(own.need(size)) + freed(size)
            };
            spent.iter().all(is_paid).then_some(())?;
            for &value in &branch.values {
                let other = claim(value).filter(|other| other.rank <= applied.rank)?;
                other.needs.iter().all(|(&size, &need)| need <= applied.need(size)).then_some(())?;
                callers.entry(value).or_default().push(APPLIED);
            }
            let frame = match recursive[..] {
                [] => None,
                [(APPLIED, call), ..] => Some((call, call)),
                [(callee, call)] => {
                    order::pending(branch, call, callee == symbol, is_only).map(|pending| (call, pending))
                }
                [(_, call), (_, pending), ..] => Some((call, pending)),
            };
            stack = stack.or(frame.map(|(call, pending)| Frame { branch, call, pending }));
        }
        shown.insert(
            symbol,
            Shown { cells: own.total(), stack, blocked: function.obstacle.as_ref().map(|_| symbol) },
        );
    }
    // What holds a function back holds back all that call it.
    let mut pending: Vec<Symbol> = shown.keys().copied().collect();
    pending.sort_unstable();
    while let Some(callee) = pending.pop() {
        let Shown { stack, blocked, .. } = shown[&callee];
        for &caller in callers.get(&callee).into_iter().flatten() {
            let own = shown.get_mut(&caller)?;
            if (stack.is_some() && own.stack.is_none()) || (blocked.is_some() && own.blocked.is_none()) {
                (own.stack, own.blocked) = (own.stack.or(stack), own.blocked.or(blocked));
                pending.push(caller);
            }
        }
    }
    Some(shown)
}

#[cfg(test)]
mod tests {
    use super::super::credits::solve;
    use super::*;

    #[test]
    fn a_certificate_that_claims_too_little_is_refused() {
        let text = "f(r) >< (int n) => r ~ [@g(%h, n)]; g(r, k) >< (int n) => r ~ @k(n); h(r) >< (int n) => r ~ Some(n);";
        let book = crate::compile(text).unwrap().final_book();
        let [f, g, h] =
            [("f", 1), ("g", 2), ("h", 1)].map(|(name, ports)| book.symbols.find(name, ports).unwrap());
        let ledger = Ledger::new(&book, &[f]);
        let sound = solve(&ledger, &[f]);
        assert_eq!(check(&ledger, &sound).unwrap()[&f].cells, 2);
        for symbol in [f, g, APPLIED, h] {
            let (mut poor, mut high, mut absent) = (sound.clone(), sound.clone(), sound.clone());
            poor.claims.get_mut(&symbol).unwrap().needs.remove(&1);
            high.claims.get_mut(&symbol).unwrap().rank = 9;
            absent.claims.remove(&symbol);
            assert!(check(&ledger, &poor).is_none());
            assert_eq!([high, absent].map(|wrong| check(&ledger, &wrong).is_some()), [symbol == f; 2]);
        }
    }
}
