//! The arms of a `match` or of a function value: rules of one helper, of which the first that fits is taken.

use std::sync::Arc;

use reknit_core::{Mark, Rule, Span, Symbol, Symbols};
use reknit_syntax::Diagnostic;
use rustc_hash::{FxHashMap, FxHashSet};

use super::clause::Clause;
use super::situation::Row;
use super::translate;

/// Ordinary rules, and the places of the arms that can fit. Each arm has the helper on its left.
pub(crate) fn translate_arms(
    arms: &[Arc<Clause>],
    symbols: &mut Symbols,
) -> Result<(Vec<Rule>, FxHashSet<Span>), Box<Diagnostic>> {
    // By what the helper may meet, the arms that ask for just that.
    let (mut partners, mut asking) = (Vec::new(), FxHashMap::<Symbol, Vec<usize>>::default());
    let mut ask = |partner: Symbol, arm: usize| {
        let arms = asking.entry(partner).or_default();
        partners.extend(arms.is_empty().then_some(partner));
        arms.push(arm);
    };
    let mark = |arm: &Clause| {
        arm.rule.sides[1].slots.first().filter(|_| arm.symbols()[1].is_number()).map(|slot| slot.mark)
    };
    // Without such an arm, the rule for `(number x)` takes the floats too.
    let parts_numbers = arms.iter().any(|arm| matches!(mark(arm), Some(Mark::Int | Mark::Float)));
    for (number, arm) in arms.iter().enumerate() {
        let partner = arm.symbols()[1];
        ask(partner, number);
        match partner {
            Symbol::ANY | Symbol::FLOAT => ask(Symbol::INT, number),
            Symbol::INT if parts_numbers && mark(arm) == Some(Mark::Number) => ask(Symbol::FLOAT, number),
            _ => {}
        }
    }
    let (mut rules, mut reached) = (Vec::new(), FxHashSet::default());
    for partner in partners {
        let mut numbers = asking[&partner].clone();
        numbers.extend(asking.get(&Symbol::ANY).into_iter().flatten());
        numbers.sort_unstable();
        numbers.dedup();
        let rows: Vec<Row> =
            numbers.into_iter().map(|number| Row::new(Arc::clone(&arms[number]), false)).collect();
        let (made, fitting) = translate::pair([arms[0].symbols()[0], partner], &rows, symbols)?;
        rules.extend(made);
        reached.extend(fitting);
    }
    Ok((rules, reached))
}
