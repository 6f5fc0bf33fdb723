//! A trace as lines of text, and as a grid of pictures.

use std::convert::Infallible;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use super::{Ending, Pace, Steps, Trace, calculus};
use crate::Figure;
use crate::diagram::Diagram;
use crate::figure::Arrangement;

/// The most room for the column of rules.
const RULE_COLUMN: usize = 24;

impl Trace {
    /// Runs the trace, and writes the chosen nets as equations, beside the rules that led to them.
    pub fn write_text(&mut self, steps: &Steps, out: &mut dyn Write) -> io::Result<()> {
        let titles = self.book.rules().iter().map(|rule| rule.title(&self.book.symbols).len());
        let width = titles.max().unwrap_or(0).clamp(9, RULE_COLUMN);
        let pace = self.pace;
        self.visit(steps, |step, rules, diagram| {
            let net = calculus::equations(&diagram);
            let net = if net.is_empty() { "(the empty net)" } else { &net };
            match pace {
                Pace::OnePair => writeln!(out, "{step:>4}  {rules:width$}  {net}"),
                Pace::AllPairs if step == 0 => writeln!(out, "{step:>4}  {net}"),
                Pace::AllPairs => writeln!(out, "      by {rules}\n{step:>4}  {net}"),
            }
        })?;
        if self.ending.is_some() { writeln!(out, "{self}") } else { Ok(()) }
    }

    /// Runs the trace, and adds the chosen nets to a figure, each under the rules that led to it.
    pub fn draw(&mut self, figure: &mut Figure, title: &str, steps: &Steps, columns: Option<NonZeroUsize>) {
        figure.arrangement = Arrangement::Grid(columns);
        let Ok(()) = self.visit::<Infallible>(steps, |step, rules, mut diagram| {
            diagram.take_values_inside();
            figure
                .add_diagram(if step == 0 { title.to_owned() } else { format!("{step}.  {rules}") }, diagram);
            Ok(())
        });
        if self.ending.as_ref().is_some_and(|ending| *ending != Ending::Finished) {
            figure.remark = self.to_string();
        }
    }

    /// The number of the latest step.
    pub fn steps(&self) -> u64 {
        self.steps
    }

    /// Runs as far as the steps reach, and shows each of them.
    fn visit<E>(
        &mut self,
        steps: &Steps,
        mut show: impl FnMut(u64, String, Diagram) -> Result<(), E>,
    ) -> Result<(), E> {
        loop {
            let (step, is_chosen) = (self.steps, steps.contains(self.steps));
            // A step that fails can spoil the net, and only then is the one before known to be the last.
            let mut seen =
                (is_chosen || steps.wants_last()).then(|| (self.fired_rules(), self.snapshot().diagram));
            if let Some((rules, diagram)) = seen.take_if(|_| is_chosen) {
                show(step, rules, diagram)?;
            }
            if steps.end_at(step) || !self.advance() {
                return seen.map_or(Ok(()), |(rules, diagram)| show(step, rules, diagram));
            }
        }
    }

    /// The rules of the latest step, as in `Add><S (2 times), Add><Z`.
    fn fired_rules(&self) -> String {
        let mut titles: Vec<&str> =
            self.fired.iter().map(|firing| self.catalogue.branches[firing.branch].title.as_str()).collect();
        titles.sort_unstable();
        let groups = titles.chunk_by(|a, b| a == b).map(|same| match same.len() {
            1 => same[0].to_owned(),
            count => format!("{} ({count} times)", same[0]),
        });
        groups.collect::<Vec<_>>().join(", ")
    }
}
