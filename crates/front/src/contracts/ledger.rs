//! What each branch of each function takes, makes and calls.

use reknit_core::primitive::array::Operation::{Length, Replace, Set, Swap};
use reknit_core::{NodeId, Origin, RuleBook, Side, Span, Symbol};
use reknit_infer::Flow;
use rustc_hash::FxHashMap;

use super::copies::Copies;
use super::wiring::{Agents, End, Obstacle, Role, Wiring};

/// Stands for whichever function value is applied.
pub(super) const APPLIED: Symbol = Symbol::PAIR;

/// A cell of data.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub symbol: Symbol,
    /// In words.
    pub size: usize,
    pub span: Span,
}

pub(super) struct Branch {
    pub wiring: Wiring,
    /// The cell of the function's partner.
    pub taken: Option<Cell>,
    pub made: Vec<Cell>,
    pub calls: Vec<(Symbol, NodeId)>,
    /// The functions that it makes values of.
    pub values: Vec<Symbol>,
    /// The slot of the function's first port.
    pub first_slot: usize,
    /// What stands for the partner, if the rule takes that whole.
    pub partner: Option<End>,
}

#[derive(Default)]
pub(super) struct Function {
    pub branches: Vec<Branch>,
    pub obstacle: Option<Obstacle>,
}

/// All functions that some can reach.
pub(super) struct Ledger<'a> {
    pub agents: Agents<'a>,
    pub functions: FxHashMap<Symbol, Function>,
}

impl<'a> Ledger<'a> {
    pub fn new(book: &'a RuleBook, roots: &[Symbol]) -> Ledger<'a> {
        let mut ledger =
            Ledger { agents: Agents { book, flow: Flow::of(book) }, functions: FxHashMap::default() };
        let mut pending = roots.to_vec();
        while let Some(symbol) = pending.pop() {
            if symbol != APPLIED && !ledger.functions.contains_key(&symbol) {
                let function = match ledger.branches(symbol) {
                    Ok(branches) => Function { branches, obstacle: None },
                    Err(obstacle) => Function { branches: Vec::new(), obstacle: Some(obstacle) },
                };
                for branch in &function.branches {
                    pending.extend(branch.calls.iter().map(|&(callee, _)| callee));
                    pending.extend(&branch.values);
                }
                ledger.functions.insert(symbol, function);
            }
        }
        let findings = Copies::new(&ledger).findings();
        for (symbol, function) in &mut ledger.functions {
            for (branch, found) in function.branches.iter_mut().zip(&findings[symbol]) {
                match found {
                    Ok(closures) => branch.made.extend(closures),
                    Err(obstacle) => _ = function.obstacle.get_or_insert_with(|| obstacle.clone()),
                }
            }
        }
        ledger
    }

    fn branches(&self, function: Symbol) -> Result<Vec<Branch>, Obstacle> {
        let (agents, book) = (&self.agents, self.agents.book);
        let name = book.symbols.full_name(function);
        let refuse = |span, reason: String, help| Err(Obstacle { span, reason, help });
        if !agents.is_function(function) {
            return refuse(
                Span::NONE,
                format!("`{name}` is data, and no function"),
                "name the agent that does the work",
            );
        }
        if book.symbols.ruleless(function).is_some() || matches!(function, Symbol::DUP | Symbol::MERGER) {
            return match agents.operation(function) {
                Some(Set | Replace | Swap | Length) if book.partners(function).is_empty() => Ok(Vec::new()),
                _ => refuse(
                    Span::NONE,
                    format!("`{name}` may take new memory"),
                    "call it outside the contract",
                ),
            };
        }
        let (wildcard, mut branches) =
            (book.written(function, Symbol::ANY).map(|rule| rule.span), Vec::new());
        for (partner, rule) in book.rules_of(function) {
            if agents.is_function(partner) && book.written(function, partner).is_some() {
                let reason =
                    format!("`{name}` has a rule with the function `{}`", book.symbols.full_name(partner));
                return refuse(rule.span, reason, "let functions have rules only with data");
            }
            if agents.is_function(partner) || (rule.origin == Origin::Wildcard && wildcard == Some(rule.span))
            {
                continue;
            }
            let own = if rule.sides[0].symbol == function { Side::Left } else { Side::Right };
            let taken = self.cell(partner, rule.side(own.other()).span).filter(|_| !agents.is_value(partner));
            let whole = match partner {
                Symbol::ANY => Some(End::Slot(rule.first_slot(own.other()) as u32)),
                _ => partner.is_number().then_some(End::Number),
            };
            for index in 0..rule.branches.len() {
                let mut branch = Branch {
                    wiring: Wiring::new(agents, &rule, own, index)?,
                    taken,
                    made: Vec::new(),
                    calls: Vec::new(),
                    values: Vec::new(),
                    first_slot: rule.first_slot(own),
                    partner: whole,
                };
                branch.wiring.nodes().try_for_each(|node| self.enter(&mut branch, node))?;
                branches.push(branch);
            }
        }
        Ok(branches)
    }

    /// The cell of a symbol, unless it needs none.
    pub fn cell(&self, symbol: Symbol, span: Span) -> Option<Cell> {
        let size = self.agents.book.symbols.arity(symbol);
        (size > 0).then_some(Cell { symbol, size, span })
    }

    fn enter(&self, branch: &mut Branch, node: NodeId) -> Result<(), Obstacle> {
        let (agents, book, wiring) = (&self.agents, self.agents.book, &branch.wiring);
        let (symbol, span) = (wiring.symbol(node), wiring.span(node));
        let refuse = |reason: &str, help| Err(Obstacle { span, reason: reason.to_owned(), help });
        match wiring.role(node) {
            Role::Data => {
                // Such a constructor would do work of its own where it is applied.
                let is_callable = |other| book.written(symbol, other).is_some();
                if is_callable(Symbol::PAIR) || is_callable(Symbol::ANY) {
                    return refuse(
                        "this is data that has rules of its own",
                        "write a function value as `%f(k)`",
                    );
                }
                branch.made.extend(self.cell(symbol, span));
            }
            Role::Call => branch.calls.push((symbol, node)),
            Role::Apply => {
                // `f ~ ((r, y), x)` also calls what a function of one argument gives.
                let is_curried = matches!(wiring.far(End::Port(node, 0)), End::Principal(inner) if wiring.symbol(inner) == Symbol::PAIR);
                branch.calls.extend(std::iter::repeat_n((APPLIED, node), 1 + usize::from(is_curried)));
            }
            Role::Value => {
                let has_one_result = |&function: &Symbol| {
                    let ports = book.symbols.arity(function);
                    ports > 0 && (0..ports).all(|port| agents.is_output(function, port) == (port == 0))
                };
                let is_plain = book.symbols.arity(symbol) > 0 || book.partners(symbol).is_empty();
                match agents.function_in(symbol).filter(has_one_result).filter(|_| is_plain) {
                    Some(function) => branch.values.push(function),
                    None => {
                        return refuse(
                            "this is no function with one result",
                            "give it rules, with the result on its first port",
                        );
                    }
                }
            }
            Role::Copy | Role::Drop | Role::Read if !book.partners(symbol).is_empty() => {
                let reason = format!("the program gives `{}` rules of its own", book.symbols.name(symbol));
                return refuse(&reason, "give those rules to another agent");
            }
            Role::Copy | Role::Drop | Role::Read | Role::Arguments => {}
        }
        Ok(())
    }
}
