//! A trace as lines of text, and as a grid of pictures.

use std::convert::Infallible;
use std::io::{self, Write};
use std::num::NonZeroUsize;

use super::{Ending, Pace, Steps, Trace, calculus};
use crate::Figure;
use crate::catalogue::Event;
use crate::diagram::Diagram;
use crate::figure::Arrangement;

/// The most room for the column of rules.
const RULE_COLUMN: usize = 24;

/// Runs traces of one net, and writes them in columns.
pub fn write_side_by_side(traces: &mut [Trace], steps: &Steps, out: &mut dyn Write) -> io::Result<()> {
    let mut columns = Vec::new();
    for trace in traces {
        let mut text = Vec::new();
        trace.write_text(steps, &mut text)?;
        columns.push(String::from_utf8_lossy(&text).lines().map(str::to_owned).collect::<Vec<_>>());
    }
    let widths = columns.iter().map(|lines| lines.iter().map(|line| line.chars().count()).max().unwrap_or(0));
    let widths: Vec<usize> = widths.collect();
    (0..columns.iter().map(Vec::len).max().unwrap_or(0)).try_for_each(|row| {
        let cells = columns.iter().zip(&widths).map(|(lines, &width)| {
            let line = lines.get(row).map_or("", String::as_str);
            line.to_owned() + &" ".repeat(width - line.chars().count())
        });
        writeln!(out, "{}", cells.collect::<Vec<_>>().join("  | ").trim_end())
    })
}

/// Runs traces of one net, and gives each a column of a figure.
pub fn draw_side_by_side(traces: &mut [Trace], figure: &mut Figure, title: &str, steps: &Steps) {
    let mut columns = Vec::new();
    for trace in traces.iter_mut() {
        trace.draw(figure, title, steps, None);
        columns.push(std::mem::take(&mut figure.rows).into_iter());
    }
    for _ in 0..columns.iter().map(ExactSizeIterator::len).max().unwrap_or(0) {
        for column in &mut columns {
            match column.next() {
                Some(row) => figure.rows.push(row),
                None => figure.add_diagram("", Diagram::default()),
            }
        }
    }
    figure.arrangement = Arrangement::Grid(NonZeroUsize::new(traces.len()));
}

impl Trace {
    /// Runs the trace, and writes the chosen nets as equations, beside the rules that led to them.
    pub fn write_text(&mut self, steps: &Steps, out: &mut dyn Write) -> io::Result<()> {
        let titles = self.book.rules().iter().map(|rule| rule.title(&self.book.symbols).len());
        let width = titles.max().unwrap_or(0).clamp(9, RULE_COLUMN);
        let pace = self.pace;
        self.visit(steps, Trace::rules_and_net, |step, (rules, diagram)| {
            let net = calculus::equations(&diagram);
            let net = if net.is_empty() { "(the empty net)" } else { &net };
            match pace {
                Pace::OnePair => writeln!(out, "{step:>4}  {rules:width$}  {net}"),
                Pace::AllPairs if step == 0 => writeln!(out, "{step:>4}  {net}"),
                Pace::AllPairs => writeln!(out, "      by {rules}\n{step:>4}  {net}"),
            }
        })?;
        if self.ending().is_some() { writeln!(out, "{}", self.closing()) } else { Ok(()) }
    }

    /// Runs the trace, and adds the chosen nets to a figure, each under the rules that led to it.
    pub fn draw(&mut self, figure: &mut Figure, title: &str, steps: &Steps, columns: Option<NonZeroUsize>) {
        figure.arrangement = Arrangement::Grid(columns);
        let Ok(()) =
            self.visit::<_, Infallible>(steps, Trace::rules_and_net, |step, (rules, mut diagram)| {
                diagram.take_values_inside();
                figure.add_diagram(
                    &if step == 0 { title.to_owned() } else { format!("{step}.  {rules}") },
                    diagram,
                );
                Ok(())
            });
        if self.ending().is_some_and(|ending| *ending != Ending::Finished) {
            figure.remark = self.closing();
        }
    }

    fn rules_and_net(&mut self) -> (String, Diagram) {
        (self.fired_rules(), self.snapshot().diagram)
    }

    /// Runs as far as the steps reach, and shows what is seen of each.
    pub(super) fn visit<T, E>(
        &mut self,
        steps: &Steps,
        see: impl Fn(&mut Trace) -> T,
        mut show: impl FnMut(u64, T) -> Result<(), E>,
    ) -> Result<(), E> {
        loop {
            let (step, is_chosen) = (self.now.steps, steps.contains(self.now.steps));
            // A step that fails can spoil the net, and only then is the one before known to be the last.
            let mut seen = (is_chosen || steps.wants_last()).then(|| see(self));
            if let Some(seen) = seen.take_if(|_| is_chosen) {
                show(step, seen)?;
            }
            if steps.end_at(step) || !self.advance() {
                return seen.map_or(Ok(()), |seen| show(step, seen));
            }
        }
    }

    /// The rules of the latest step, as in `Add><S (2 times), Add><Z, zip><: waits`.
    pub(super) fn fired_rules(&self) -> String {
        let fired = self.now.fired.iter();
        let mut titles: Vec<(&str, Event)> = fired
            .map(|firing| (self.catalogue.branches[firing.branch].title.as_str(), firing.event))
            .collect();
        titles.sort_unstable();
        let groups = titles.chunk_by(|a, b| a == b).map(|same| {
            let (title, event) = same[0];
            let title =
                if event == Event::Fires { title.to_owned() } else { format!("{title} {}", event.name()) };
            if same.len() == 1 { title } else { format!("{title} ({} times)", same.len()) }
        });
        groups.collect::<Vec<_>>().join(", ")
    }
}
