//! The branches of one function, whatever it is given.

use std::sync::Arc;

use reknit_core::{Origin, Rule, Side, Span, Symbol};
use reknit_infer::order::waits_in_cells;

use super::agents::Agents;
use super::certificate::Role;
use super::wiring::{End, Obstacle, Wiring};

/// A cell of data.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub symbol: Symbol,
    /// In words.
    pub size: usize,
    pub span: Span,
}

impl Cell {
    /// The cell of a symbol, unless it needs none.
    pub fn of(agents: &Agents, symbol: Symbol, span: Span) -> Option<Cell> {
        let size = agents.arity(symbol);
        (size > 0).then_some(Cell { symbol, size, span })
    }
}

pub(super) struct Branch {
    pub rule: Arc<Rule>,
    /// Its number in that rule.
    pub index: usize,
    pub partner: Symbol,
    pub wiring: Wiring,
    /// The cell of the partner.
    pub taken: Option<Cell>,
    /// What gives each parameter; a number stands for all that has no cell. None for an output, and for a partner that
    /// is taken apart.
    pub parameters: Vec<Option<End>>,
}

#[derive(Default)]
pub(super) struct Function {
    pub branches: Vec<Branch>,
    pub obstacle: Option<Obstacle>,
    /// See [`waits_in_cells`].
    pub waits_in_cells: bool,
}

impl Function {
    pub fn new(agents: &Agents, symbol: Symbol) -> Function {
        let branches = match branches(agents, symbol) {
            Ok(branches) => branches,
            Err(obstacle) => return Function { obstacle: Some(obstacle), ..Function::default() },
        };
        let nets = branches.iter().map(|branch| (&*branch.rule, &branch.wiring.net));
        Function {
            waits_in_cells: waits_in_cells(agents.book, &agents.flow, symbol, nets),
            branches,
            obstacle: None,
        }
    }
}

fn branches(agents: &Agents, function: Symbol) -> Result<Vec<Branch>, Obstacle> {
    let (book, name) = (agents.book, agents.book.symbols.full_name(function));
    let refuse = |span, reason: String, help| Err(Obstacle { span, reason, help });
    if !agents.is_function(function) {
        return refuse(
            Span::NONE,
            format!("`{name}` is data, and no function"),
            "name the agent that does the work",
        );
    }
    if book.symbols.ruleless(function).is_some()
        || matches!(function, Symbol::DUP | Symbol::ERASER | Symbol::MERGER)
    {
        return match agents.operation(function) {
            Some(_) if book.partners(function).is_empty() => Ok(Vec::new()),
            _ => refuse(Span::NONE, format!("`{name}` may take new memory"), "call it outside the contract"),
        };
    }
    let (wildcard, mut branches) = (book.written(function, Symbol::ANY).map(|rule| rule.span), Vec::new());
    for (partner, rule) in agents.rules_of(function) {
        if agents.is_function(partner) && book.written(function, partner).is_some() {
            let reason =
                format!("`{name}` has a rule with the function `{}`", book.symbols.full_name(partner));
            return refuse(rule.span, reason, "let functions have rules only with data");
        }
        if agents.is_function(partner) || (rule.origin == Origin::Wildcard && wildcard == Some(rule.span)) {
            continue;
        }
        let own = if rule.sides[0].symbol == function { Side::Left } else { Side::Right };
        let cell = Cell::of(agents, partner, rule.side(own.other()).span).filter(|_| partner.is_agent());
        let port = |(port, slot): (usize, &reknit_core::Slot)| match slot.is_number() {
            true => Some(End::Number),
            false => {
                (!agents.is_output(function, port)).then(|| End::Slot((rule.first_slot(own) + port) as u32))
            }
        };
        let whole = match partner {
            Symbol::ANY => Some(End::Slot(rule.first_slot(own.other()) as u32)),
            _ => cell.is_none().then_some(End::Number),
        };
        let parameters: Vec<_> = rule.side(own).slots.iter().enumerate().map(port).chain([whole]).collect();
        for index in 0..rule.branches.len() {
            let wiring = Wiring::new(agents, &rule, own, index)?;
            check_nodes(agents, &wiring)?;
            let taken = cell.filter(|_| !agents.is_value(partner));
            branches.push(Branch {
                rule: Arc::clone(&rule),
                index,
                partner,
                wiring,
                taken,
                parameters: parameters.clone(),
            });
        }
    }
    Ok(branches)
}

/// Each node must do only what its role says.
fn check_nodes(agents: &Agents, wiring: &Wiring) -> Result<(), Obstacle> {
    let book = agents.book;
    wiring.nodes().try_for_each(|node| {
        let (symbol, span) = (wiring.symbol(node), wiring.span(node));
        let refuse = |reason: &str, help| Err(Obstacle { span, reason: reason.to_owned(), help });
        let is_callable = |other| book.written(symbol, other).is_some();
        match wiring.role(node) {
            Role::Data if is_callable(Symbol::PAIR) || is_callable(Symbol::ANY) => {
                refuse("this is data that has rules of its own", "write a function value as `%f(k)`")
            }
            Role::Value if agents.function_in(symbol).is_none() => refuse(
                "this is no function with one result",
                "give it rules, with the result on its first port",
            ),
            Role::Copy | Role::Drop if !book.partners(symbol).is_empty() => {
                let reason = format!("the program gives `{}` rules of its own", book.symbols.name(symbol));
                refuse(&reason, "give those rules to another agent")
            }
            _ => Ok(()),
        }
    })
}
