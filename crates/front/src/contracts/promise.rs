//! The weakest contract that is proved of a function, whether or not it states one: for verdicts and for back ends.

use std::collections::{BTreeMap, BTreeSet};

use reknit_core::{Rule, RuleBook, Symbol};

use super::agents::Agents;
use super::certificate::{Claim, Kind, Role, Traits};
use super::functions::Branch;
use super::ledger::Ledger;
use super::{Terms, checker, credits, loans};

/// What is proved of one call.
#[derive(Clone, Debug)]
pub struct Promise {
    /// Its weakest contract.
    pub terms: Terms,
    /// The new cells of those terms, by their size in words.
    pub cells: BTreeMap<usize, u64>,
    /// By port, whether it is an output.
    pub outputs: Vec<bool>,
    /// Whether it rests on a function value that may come with the input.
    pub is_conditional: bool,
    /// Whether it reads an element that may have a cell, and so rests on an engine that shares it.
    pub shares_elements: bool,
}

impl Promise {
    fn of(agents: &Agents, claim: &Claim) -> Option<Promise> {
        Some(Promise {
            terms: Terms::of(claim)?,
            cells: claim.needs.clone(),
            outputs: (0..agents.arity(claim.function))
                .map(|port| agents.is_output(claim.function, port))
                .collect(),
            is_conditional: claim.traits.contains(Traits::UNKNOWN),
            shares_elements: claim.traits.intersects(Traits::SHELVES | Traits::SHARES),
        })
    }
}

/// By function, what is proved. All are proved together, so each is charged for the function values that any of them stores.
pub fn promises(book: &RuleBook, functions: &[Symbol]) -> Vec<Option<Promise>> {
    let ledger = Ledger::new(book, functions);
    let roots: Vec<_> = functions.iter().map(|&function| ledger.root(function)).collect();
    let solution = credits::solve(&ledger, &roots);
    let is_checked = checker::holds(&ledger.agents, &solution.certificate);
    debug_assert!(is_checked, "the proof of a contract fails its check");
    roots
        .into_iter()
        .map(|root| Promise::of(&ledger.agents, solution.claim(root)).filter(|_| is_checked))
        .collect()
}

/// All that can happen in calls of some functions that have contracts.
pub struct Reach {
    /// By function.
    pub promises: Vec<Promise>,
    /// The pairs that can form and have a rule. [`Symbol::ANY`] stands for what a wildcard takes.
    pub pairs: BTreeSet<[Symbol; 2]>,
    /// The constructors that are built.
    pub data: BTreeSet<Symbol>,
    /// By size, the most cells of any one function value, with those that it holds.
    pub closure_cells: BTreeMap<usize, usize>,
    /// For a back end that cannot share: rules that hand an array from reader to reader, in place of those that lend
    /// it. None if an array is lent to a function.
    pub without_loans: Option<Vec<Rule>>,
}

impl Reach {
    /// None unless each function has a contract that is proved. If one may be given a function value, so must all
    /// those among the symbols of the `inputs`.
    pub fn of(book: &RuleBook, functions: &[Symbol], inputs: &[Symbol]) -> Option<Reach> {
        let own = Reach::with_values(book, functions, &[])?;
        let is_closed = own.promises.iter().all(|promise| !promise.is_conditional);
        if is_closed { Some(own) } else { Reach::with_values(book, functions, inputs) }
    }

    fn with_values(book: &RuleBook, functions: &[Symbol], inputs: &[Symbol]) -> Option<Reach> {
        let mut ledger = Ledger::new(book, functions);
        let given: Vec<Symbol> =
            inputs.iter().copied().filter(|&symbol| ledger.agents.is_value(symbol)).collect();
        let mut roots = functions.to_vec();
        if !given.is_empty() {
            roots.extend(given.iter().filter_map(|&value| ledger.agents.function_in(value)));
            ledger = Ledger::new(book, &roots);
        }
        let roots: Vec<_> = roots.into_iter().map(|function| ledger.root(function)).collect();
        let (agents, solution) = (&ledger.agents, credits::solve(&ledger, &roots));
        let claims = || roots.iter().map(|&root| solution.claim(root));
        claims().all(|claim| claim.traits.fault().is_none()).then_some(())?;
        let promises =
            claims().take(functions.len()).map(|claim| Promise::of(agents, claim)).collect::<Option<_>>()?;

        let (mut pairs, mut data, mut closure_cells) = (BTreeSet::new(), BTreeSet::new(), BTreeMap::new());
        for instance in solution.reached.iter().map(|&id| &ledger.instances[id]) {
            for Branch { partner, wiring, .. } in &instance.function.branches {
                pairs.insert([instance.symbol, *partner]);
                for (symbol, role) in wiring.nodes().map(|node| (wiring.symbol(node), wiring.role(node))) {
                    pairs.extend(matches!(role, Role::Unpack).then_some([symbol; 2]));
                    data.extend((role == Role::Data).then_some(symbol));
                }
            }
        }
        for values in ledger.kinds.iter().map(Kind::values).chain(given.iter().map(|&value| vec![value])) {
            pairs.extend(values.iter().map(|&value| [Symbol::PAIR, value]));
            for size in values.iter().map(|&value| agents.arity(value)).filter(|&size| size > 0) {
                let count = values.iter().filter(|&&value| agents.arity(value) == size).count();
                closure_cells
                    .entry(size)
                    .and_modify(|most: &mut usize| *most = count.max(*most))
                    .or_insert(count);
            }
        }
        let lends = claims().any(|claim| claim.traits.contains(Traits::LENDS));
        let without_loans = (!lends).then(|| loans::without_loans(&ledger, &solution.reached));
        checker::holds(&ledger.agents, &solution.certificate).then_some(Reach {
            promises,
            pairs,
            data,
            closure_cells,
            without_loans,
        })
    }
}
