//! The agents and rules that the shorthand generates.

use reknit_core::{
    Decision, Expr, Helper, MAX_PORTS, MAX_SYMBOLS, Mark, Net, Origin, Pattern, Rule, Slot, Span, Symbol,
    Symbols, Term,
};
use reknit_syntax::Diagnostic;

/// A helper goes by the name of the function that it works for.
pub(crate) fn new_helper(
    symbols: &mut Symbols,
    mut helper: Helper,
    arity: usize,
) -> Result<Symbol, Box<Diagnostic>> {
    // The pair of a `match` has a helper in it, which stands for the written one.
    if let Some(outer) = helper.pair.and_then(|[left, _]| symbols.helper(left)) {
        helper.pair = outer.pair;
    }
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

/// The rule of a helper with a number, which is the last slot.
pub(crate) fn continuation(
    helper: Symbol,
    mut slots: Vec<Slot>,
    decision: Decision,
    mut branches: Vec<Net>,
    span: Span,
) -> Rule {
    let number = slots.split_off(slots.len() - 1);
    // An annotation speaks of the written pair, which is gone by now.
    branches.iter_mut().flat_map(|net| &mut net.nodes).for_each(|node| node.annotation = None);
    let met = if number[0].mark == Mark::Float { Symbol::FLOAT } else { Symbol::INT };
    let sides = [(helper, slots), (met, number)].map(|(symbol, slots)| Pattern { symbol, slots, span });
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

/// `%f(k) >< (r, x) => f(r, k) ~ x`. If `f` has more ports, `r` is a tuple of the result and those.
pub(crate) fn closure_rule(
    closure: Symbol,
    function: Symbol,
    span: Span,
    symbols: &mut Symbols,
) -> Option<Rule> {
    let held = symbols.arity(closure);
    let (mut net, first) = (Net::default(), Term::Slot(held as u32));
    let mut ports = vec![first];
    let missing = symbols.arity(function) - held;
    if missing > 1 {
        ports = (0..missing).map(|_| net.add_wire("")).collect();
        let tuple = net.add_node(symbols.tuple(missing).ok()?, &ports, None, span);
        net.links.push((tuple, first));
    }
    ports.splice(1..1, (0..held as u32).map(Term::Slot));
    let call = net.add_node(function, &ports, None, span);
    net.links.push((call, Term::Slot(held as u32 + 1)));
    let slot = |name: String| Slot { name: name.into(), mark: Mark::None, span };
    let sides = [
        Pattern { symbol: closure, slots: (1..=held).map(|port| slot(format!("k{port}"))).collect(), span },
        Pattern { symbol: Symbol::PAIR, slots: vec![slot("r".into()), slot("x".into())], span },
    ];
    Some(Rule { sides, decision: Decision::Branch(0), branches: vec![net], origin: Origin::User, span })
}
