//! Searches for weights that no interaction increases, as a linear program.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use microlp::{ComparisonOp, OptimizationDirection, Problem, Solution, Variable};
use reknit_core::{Origin, Symbol};

use super::certificate::Certificate;
use super::measure::Measure;
use super::network::{ClassId, ENTRY, INTEGER, Meeting, Network};
use super::{Bound, Growth};

/// How much worse a unit for each input node is than a unit once.
const INPUT_PRICE: f64 = 1000.0;

/// Whether nodes of the input may carry more than the least weight.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Inputs {
    PayNothing,
    MayPay,
}

/// The least bound found, constant if that is possible.
pub(super) fn best_bound(network: &Network, measure: &Measure) -> Option<Bound> {
    let price = |class: ClassId| match network.classes[class].input {
        Some(_) => INPUT_PRICE,
        None => f64::from(class == ENTRY),
    };
    Some(cheapest(network, measure, &price)?.bound(network, measure))
}

/// Weights that are low on all classes, and least of all on those that are not `cheap`.
pub(super) fn least_weights(network: &Network, measure: &Measure, cheap: &[bool]) -> Option<Certificate> {
    cheapest(network, measure, &|class| if cheap[class] { 1.0 } else { INPUT_PRICE })
}

fn cheapest(network: &Network, measure: &Measure, price: &dyn Fn(ClassId) -> f64) -> Option<Certificate> {
    let solve = |inputs: Inputs| {
        let mut program = Program::new(network, measure, inputs, price);
        for meeting in measure.meetings(network) {
            (0..meeting.made.len()).for_each(|branch| program.require(meeting, branch, measure, None));
        }
        let solution = program.solve(network)?;
        let weights: Vec<f64> = program.weights.iter().map(|&weight| solution.var_value(weight)).collect();
        Certificate::round(&weights, network, measure)
    };
    Certificate::plain(network, measure)
        .or_else(|| solve(Inputs::PayNothing))
        .or_else(|| solve(Inputs::MayPay))
}

/// The growing branches that nothing pays for, those of the user first. They are found by letting each
/// growing branch borrow, and borrowing as little as possible.
pub(super) fn unpaid_growth(
    network: &Network,
    measure: &Measure,
    unit: &'static str,
    inputs: Inputs,
) -> Vec<Growth> {
    let size =
        |classes: &[ClassId]| classes.iter().map(|&class| measure.sizes[class] as usize).sum::<usize>();
    let mut program = Program::new(network, measure, inputs, &|_| 0.0);
    let mut loans: BTreeMap<((Symbol, Symbol), usize), (Variable, Growth)> = BTreeMap::new();
    for meeting in &network.meetings {
        let rule = &meeting.rule.rule;
        for (branch, made) in meeting.made.iter().enumerate() {
            let (taken, left) = (size(&meeting.sides), size(made));
            let new_loan = || {
                let span = match rule.origin {
                    Origin::Builtin => network.classes[meeting.actor].origin,
                    Origin::User | Origin::Wildcard => rule.written_span(branch),
                };
                let growth = Growth { rule: Arc::clone(rule), branch, unit, cell: None, taken, left, span };
                (program.problem.add_var(1.0, (0.0, f64::INFINITY)), growth)
            };
            let loan =
                (left > taken).then(|| loans.entry((meeting.rule.key, branch)).or_insert_with(new_loan).0);
            program.require(meeting, branch, measure, loan);
        }
    }
    let solution = program.solve(network);
    let borrows = |loan| solution.as_ref().is_none_or(|solution| solution.var_value(loan) > 1e-6);
    let mut unpaid: Vec<Growth> =
        loans.into_values().filter(|&(loan, _)| borrows(loan)).map(|(_, growth)| growth).collect();
    unpaid.sort_by_key(|growth| (growth.rule.origin == Origin::Builtin, growth.span.file, growth.span.start));
    unpaid
}

type Row = (Vec<(ClassId, i64)>, i64, Option<usize>);

struct Program {
    problem: Problem,
    /// By class.
    weights: Vec<Variable>,
    rows: BTreeSet<Row>,
}

impl Program {
    /// `price` is the cost of a unit of weight on a class.
    fn new(network: &Network, measure: &Measure, inputs: Inputs, price: &dyn Fn(ClassId) -> f64) -> Program {
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        let weights = network.classes.iter().zip(&measure.sizes).enumerate().map(|(id, (class, &size))| {
            let is_fixed = id == INTEGER || (class.input.is_some() && inputs == Inputs::PayNothing);
            problem.add_var(price(id), (size as f64, if is_fixed { size as f64 } else { f64::INFINITY }))
        });
        Program { weights: weights.collect(), problem, rows: BTreeSet::new() }
    }

    /// The pair weighs at least what the branch makes of it.
    fn require(&mut self, meeting: &Meeting, branch: usize, measure: &Measure, loan: Option<Variable>) {
        let mut terms: BTreeMap<ClassId, i64> = BTreeMap::new();
        meeting.sides.iter().for_each(|&class| *terms.entry(class).or_default() += 1);
        meeting.made[branch].iter().for_each(|&class| *terms.entry(class).or_default() -= 1);
        let terms: Vec<(ClassId, i64)> = terms.into_iter().filter(|&(_, times)| times != 0).collect();
        let charge = measure.charge(meeting, branch);
        if self.rows.insert((terms.clone(), charge, loan.map(|loan| loan.idx()))) {
            let terms = terms.into_iter().map(|(class, times)| (self.weights[class], times as f64));
            let terms: Vec<(Variable, f64)> = terms.chain(loan.map(|loan| (loan, 1.0))).collect();
            self.problem.add_constraint(terms, ComparisonOp::Ge, charge as f64);
        }
    }

    /// No clock decides a verdict: the solver gives up on a cycle by its count of steps, and `Effort` bounds the size.
    fn solve(&self, network: &Network) -> Option<Solution> {
        network.allowance.spend_on_matrix(self.rows.len(), self.weights.len()).then_some(())?;
        self.problem.solve().ok()?.into_solution().ok()
    }
}
