//! Copies and closures. Numbers and function values may be copied, and an array may be lent to `array.at`.

use reknit_core::primitive::Input;
use reknit_core::primitive::array::Operation;
use reknit_core::{NodeId, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::ledger::{Cell, Ledger};
use super::wiring::{End, Obstacle, Role, Wiring};

/// A function with one of its ports; none is the principal one.
type Parameter = (Symbol, Option<usize>);
/// Of one branch: the closures that count as data, or else a copy that is not allowed.
type Finding = Result<Vec<Cell>, Obstacle>;

/// Through how many calls a term is followed to a port that asks for a number.
const MAX_DEPTH: usize = 64;

pub(super) struct Copies<'a> {
    ledger: &'a Ledger<'a>,
    /// The parameters with which more may be done than to apply, copy or drop them.
    kept: FxHashSet<Parameter>,
    /// Whether a parameter asks for a number, at once or later.
    numbers: FxHashMap<Parameter, bool>,
}

/// The parameter that takes a term.
fn parameter(wiring: &Wiring, end: End) -> Option<Parameter> {
    let node = end.node().filter(|&node| matches!(wiring.role(node), Role::Call | Role::Read))?;
    Some((wiring.symbol(node), if let End::Port(_, port) = end { Some(port) } else { None }))
}

fn is_applied_or_dropped(wiring: &Wiring, end: End) -> bool {
    matches!(end, End::Principal(node) if matches!(wiring.role(node), Role::Apply | Role::Drop))
}

impl<'a> Copies<'a> {
    pub fn new(ledger: &'a Ledger<'a>) -> Copies<'a> {
        let (mut pending, mut sources) = (Vec::new(), FxHashMap::<Parameter, Vec<Parameter>>::default());
        for (&symbol, function) in &ledger.functions {
            pending.push((symbol, None));
            for port in 0..ledger.agents.book.symbols.arity(symbol) {
                let own = (symbol, Some(port));
                pending.extend(function.branches.is_empty().then_some(own));
                for branch in &function.branches {
                    let wiring = &branch.wiring;
                    for end in wiring.uses(End::Slot((branch.first_slot + port) as u32)) {
                        match parameter(wiring, end)
                            .filter(|(callee, _)| ledger.functions.contains_key(callee))
                        {
                            Some(next) => sources.entry(next).or_default().push(own),
                            None => pending.extend((!is_applied_or_dropped(wiring, end)).then_some(own)),
                        }
                    }
                }
            }
        }
        let mut kept = FxHashSet::default();
        while let Some(parameter) = pending.pop() {
            kept.insert(parameter);
            pending.extend(sources.remove(&parameter).unwrap_or_default());
        }
        Copies { ledger, kept, numbers: FxHashMap::default() }
    }

    pub fn findings(mut self) -> FxHashMap<Symbol, Vec<Finding>> {
        let mut symbols: Vec<Symbol> = self.ledger.functions.keys().copied().collect();
        symbols.sort_unstable();
        let of = |symbol: Symbol| {
            let branches = self.ledger.functions[&symbol].branches.iter();
            (symbol, branches.map(|branch| self.finding(&branch.wiring)).collect())
        };
        symbols.into_iter().map(of).collect()
    }

    fn finding(&mut self, wiring: &Wiring) -> Finding {
        let mut closures = Vec::new();
        for node in wiring.nodes() {
            let (symbol, span) = (wiring.symbol(node), wiring.span(node));
            let refuse = |reason: &str, help| Err(Obstacle { span, reason: reason.to_owned(), help });
            match wiring.role(node) {
                Role::Read if !self.becomes_number(wiring, End::Port(node, 0), 0) => {
                    let help = "pass it to a port that is marked `int` or `float`, or take it out with `array.replace`";
                    return refuse("this copies an element, which may be data", help);
                }
                Role::Copy if !self.may_copy(wiring, node) => {
                    return refuse(
                        "this copies what may be data",
                        "mark a number with `int` or `float`, and hand data on",
                    );
                }
                Role::Value => {
                    let function = self.ledger.agents.function_in(symbol).unwrap_or(symbol);
                    for port in 0..wiring.net.ports(node).len() {
                        if !has_no_cell(wiring, wiring.far(End::Port(node, port)))
                            && !self.asks_for_number((function, Some(port + 1)), 0)
                        {
                            return refuse(
                                "this closure may hold data, which each call would copy",
                                "let it hold only numbers",
                            );
                        }
                    }
                    if !self.is_only_applied(wiring, End::Principal(node)) {
                        closures.extend(self.ledger.cell(symbol, span));
                    }
                }
                _ => {}
            }
        }
        Ok(closures)
    }

    /// The first `Dup` of a term answers for all that follow it.
    fn may_copy(&mut self, wiring: &Wiring, copy: NodeId) -> bool {
        let source = wiring.far(End::Principal(copy));
        has_no_cell(wiring, source)
            || source.node().is_some_and(|node| wiring.role(node) == Role::Copy)
            || self.becomes_number(wiring, source, 0)
            || self.is_only_applied(wiring, source)
            || self.is_lent(wiring, source)
    }

    fn is_only_applied(&self, wiring: &Wiring, giver: End) -> bool {
        let only_applies =
            |own: Parameter| self.ledger.functions.contains_key(&own.0) && !self.kept.contains(&own);
        let mut uses = wiring.uses(giver).into_iter();
        uses.all(|end| is_applied_or_dropped(wiring, end) || parameter(wiring, end).is_some_and(only_applies))
    }

    /// Whether all copies but one go to `array.at`, and that one to a call that comes after them.
    fn is_lent(&self, wiring: &Wiring, giver: End) -> bool {
        let reads = |end: &End| matches!(*end, End::Principal(node) if self.ledger.agents.operation(wiring.symbol(node)) == Some(Operation::At));
        let (readers, owners): (Vec<End>, Vec<End>) = wiring.uses(giver).into_iter().partition(reads);
        let mut readers = readers.into_iter().filter_map(End::node);
        match owners[..] {
            [] => true,
            [owner] => owner.node().is_some_and(|owner| {
                let before = wiring.before(owner);
                wiring.role(owner).is_work() && readers.all(|reader| before[reader as usize])
            }),
            _ => false,
        }
    }

    /// Whether the run stops with an error unless the term is a number.
    fn becomes_number(&mut self, wiring: &Wiring, giver: End, depth: usize) -> bool {
        giver == End::Number
            || wiring.uses(giver).into_iter().any(|end| {
                end == End::Number
                    || parameter(wiring, end).is_some_and(|next| self.asks_for_number(next, depth))
            })
    }

    fn asks_for_number(&mut self, own @ (symbol, port): Parameter, depth: usize) -> bool {
        let ledger = self.ledger;
        if let Some(primitive) = ledger.agents.book.symbols.primitive(symbol) {
            let input = port.map_or(primitive.inputs.last(), |port| {
                primitive.inputs.get(port.checked_sub(primitive.outputs)?)
            });
            return matches!(input, Some(Input::Number(_) | Input::Index));
        }
        if let Some(&known) = self.numbers.get(&own) {
            return known;
        }
        // What is only passed round a cycle is never asked for.
        self.numbers.insert(own, false);
        let branches = ledger.functions.get(&symbol).map_or(&[][..], |function| &function.branches);
        let asks = depth < MAX_DEPTH
            && branches.iter().all(|branch| {
                let giver =
                    port.map_or(branch.partner, |port| Some(End::Slot((branch.first_slot + port) as u32)));
                giver.is_some_and(|giver| self.becomes_number(&branch.wiring, giver, depth + 1))
            });
        self.numbers.insert(own, asks);
        asks
    }
}

fn has_no_cell(wiring: &Wiring, giver: End) -> bool {
    giver == End::Number || matches!(giver, End::Principal(node) if wiring.net.ports(node).is_empty())
}
