//! The agents and rules that the shorthand generates.

use reknit_core::{
    Decision, Expr, Helper, MAX_PORTS, MAX_SYMBOLS, Net, Origin, Pattern, Rule, Slot, Span, Symbol, Symbols,
    Term, Work,
};
use reknit_syntax::Diagnostic;

use super::Checker;

/// A helper goes by the name of the function that it works for.
pub(crate) fn new_helper(
    symbols: &mut Symbols,
    helper: Helper,
    arity: usize,
) -> Result<Symbol, Box<Diagnostic>> {
    let owner = helper.pair.map(|pair| symbols.function_of(pair));
    let (name, span) = (owner.map_or("expression", |owner| symbols.name(owner)).to_owned(), helper.span);
    let (message, help) = if arity > MAX_PORTS {
        (
            format!("{arity} values must be held here at once, and the most is {MAX_PORTS}"),
            "split it into functions",
        )
    } else if let Ok(symbol) = symbols.add_helper(&name, arity, helper) {
        return Ok(symbol);
    } else {
        let help = "each port that a pattern inspects takes one, and so does each expression with a call";
        (format!("the program has more than {MAX_SYMBOLS} symbols"), help)
    };
    Err(Box::new(Diagnostic::error(span, message).with_help(help)))
}

/// The rule of a helper with an integer, which is the last slot.
pub(crate) fn continuation(
    helper: Symbol,
    mut slots: Vec<Slot>,
    decision: Decision,
    mut branches: Vec<Net>,
    span: Span,
) -> Rule {
    let integer = slots.split_off(slots.len() - 1);
    // An annotation speaks of the written pair, which is gone by now.
    branches.iter_mut().flat_map(|net| &mut net.nodes).for_each(|node| node.annotation = None);
    let sides =
        [(helper, slots), (Symbol::INT, integer)].map(|(symbol, slots)| Pattern { symbol, slots, span });
    Rule { sides, decision, branches, origin: Origin::User, span }
}

pub(crate) fn renumber_slots(decision: &mut Decision, branches: &mut [Net], number: impl Fn(u32) -> u32) {
    let mut read = |leaf: &mut Expr| {
        if let Expr::Slot(slot) = leaf {
            *slot = number(*slot);
        }
    };
    decision.each_leaf(&mut read);
    for net in branches {
        net.values.iter_mut().for_each(|value| value.each_leaf(&mut read));
        for term in net.terms_mut() {
            if let Term::Slot(slot) = term {
                *slot = number(*slot);
            }
        }
    }
}

impl Checker<'_> {
    /// A helper that waits for the integer at `operand`, to compute `formula`.
    pub(super) fn waiter(&mut self, operand: Span, formula: String, arity: usize) -> Symbol {
        let helper = Helper { pair: self.pair, span: operand, work: Work::Compute(formula.into()) };
        new_helper(self.symbols, helper, arity).unwrap_or_else(|error| {
            self.report(*error);
            super::known::STAND_IN
        })
    }
}
