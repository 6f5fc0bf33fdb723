//! A trace as lines of text, and as a strip of pictures.

use std::io::{self, Write};

use super::{Ending, Pace, Trace, calculus};
use crate::Figure;

/// The most room for the column of rules.
const RULE_COLUMN: usize = 24;

impl Trace {
    /// Runs the trace, and writes each net as equations, beside the rules that led to it.
    pub fn write_text(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let titles = self.book.rules().iter().map(|rule| rule.title(&self.book.symbols).len());
        let width = titles.max().unwrap_or(0).clamp(9, RULE_COLUMN);
        loop {
            let net = calculus::equations(&self.snapshot().diagram);
            let net = if net.is_empty() { "(the empty net)" } else { &net };
            let (step, rules) = (self.steps, self.fired_rules());
            match self.pace {
                Pace::OnePair => writeln!(out, "{step:>4}  {rules:width$}  {net}")?,
                Pace::AllPairs if step == 0 => writeln!(out, "{step:>4}  {net}")?,
                Pace::AllPairs => writeln!(out, "      by {rules}\n{step:>4}  {net}")?,
            }
            if !self.advance() {
                return writeln!(out, "{self}");
            }
        }
    }

    /// Runs the trace, and draws each net under the rules that led to it.
    pub fn figure(&mut self, name: &str, title: &str) -> Figure {
        let mut figure = Figure::new(name);
        figure.add_diagram(title.to_owned(), self.snapshot().diagram);
        while self.advance() {
            figure.add_diagram(format!("{}.  {}", self.steps, self.fired_rules()), self.snapshot().diagram);
        }
        if self.ending != Some(Ending::Finished) {
            figure.add_remark(self.to_string());
        }
        figure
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
