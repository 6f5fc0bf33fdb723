//! What goes on one sheet: rules and nets, each under a title.

use std::num::NonZeroUsize;

use reknit_core::{CellSizes, Net, Reuse, Rule, Shorthand, Side, Symbols, WrittenRule};
use reknit_plan::{Cost, Plan, estimate, plan, side_words};

use crate::diagram::Diagram;
use crate::formula::Scope;
use crate::layout::Direction;
use crate::words::counted;
use crate::written;

/// The most agents in one drawn net or right-hand side.
pub const MAX_DRAWN_NODES: usize = 5_000;

/// A net has this many agents, which is more than a picture holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLarge(pub usize);

/// One net, or one right-hand side.
pub(crate) struct Panel {
    pub guard: String,
    pub note: String,
    pub diagram: Diagram,
}

pub(crate) struct Row {
    pub title: String,
    /// The active pair, if the row is a rule.
    pub left: Option<Diagram>,
    pub panels: Vec<Panel>,
}

impl Row {
    /// The active pair comes first.
    pub fn diagrams(&self) -> impl Iterator<Item = &Diagram> {
        self.left.iter().chain(self.panels.iter().map(|panel| &panel.diagram))
    }
}

/// How a figure looks.
#[derive(Clone, Copy, Debug, Default)]
pub struct Style {
    /// Black and white, and nothing about reuse.
    pub is_plain: bool,
    /// None leaves it to the shape of each net.
    pub direction: Option<Direction>,
}

/// How the rows share a sheet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrangement {
    /// One under another.
    Stack,
    /// As the steps of one net, in this many columns, or as many as give the shape of a page.
    Grid(Option<NonZeroUsize>),
}

/// A sheet of rules and nets.
pub struct Figure {
    pub(crate) name: String,
    pub(crate) rows: Vec<Row>,
    pub(crate) style: Style,
    pub(crate) arrangement: Arrangement,
    /// A last line, if it is not empty.
    pub(crate) remark: String,
}

impl Figure {
    /// An empty sheet. The name goes into the file's metadata.
    pub fn new(name: &str, style: Style) -> Figure {
        Figure {
            name: name.to_owned(),
            rows: Vec::new(),
            style,
            arrangement: Arrangement::Stack,
            remark: String::new(),
        }
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Adds a rule with all its branches.
    pub fn add_rule(
        &mut self,
        WrittenRule { rule, shorthand }: &WrittenRule,
        symbols: &Symbols,
        reuse: Reuse,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        if let Some(shorthand) = shorthand {
            return self.add_shorthand(rule, shorthand, symbols, reuse, sizes);
        }
        let plans =
            (0..rule.branches.len()).map(|branch| (branch, plan(rule, branch, symbols, reuse, sizes)));
        self.add_branches(rule, &plans.collect::<Vec<_>>(), symbols, sizes)
    }

    fn add_shorthand(
        &mut self,
        rule: &Rule,
        shorthand: &Shorthand,
        symbols: &Symbols,
        reuse: Reuse,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        shorthand
            .branches
            .iter()
            .map(|branch| &branch.net)
            .chain([&shorthand.pair])
            .try_for_each(check_size)?;
        let right = |branch: usize| {
            let chosen = estimate(shorthand, branch, reuse, sizes);
            let keeps = |node: u32, port: usize| chosen.kept[node as usize].contains(&port);
            (written::marked(rule, &chosen.net, &chosen.cells, keeps, symbols), chosen.cost)
        };
        let rights: Vec<_> = (0..shorthand.branches.len()).map(right).collect();
        let border = written::border(rule, symbols, rights.first().map(|(right, _)| right));
        let left = written::patterns(rule, &shorthand.pair, symbols, sizes).into_side(&border);
        let panels = shorthand.branches.iter().zip(rights).map(|(branch, (right, cost))| Panel {
            guard: guard_text(&branch.guards),
            note: cost_note(cost),
            diagram: right.into_side(&border),
        });
        let part = symbols.helper(rule.sides[0].symbol).map(|_| format!(", in {}", shorthand.text));
        let title = title(rule, symbols) + &part.unwrap_or_default();
        self.add_row(Row { title, left: Some(left), panels: panels.collect() });
        let mut parts =
            shorthand.parts.iter().filter_map(|part| Some((&part.rule, part.shorthand.as_ref()?)));
        parts.try_for_each(|(rule, shorthand)| self.add_shorthand(rule, shorthand, symbols, reuse, sizes))
    }

    pub(crate) fn add_branches(
        &mut self,
        rule: &Rule,
        plans: &[(usize, Plan)],
        symbols: &Symbols,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        plans.iter().try_for_each(|(_, plan)| check_size(&plan.net))?;
        let has_cell = Side::BOTH.map(|side| side_words(rule, side, symbols, sizes) > 0);
        let rights: Vec<_> = plans.iter().map(|(_, plan)| written::right_side(rule, plan, symbols)).collect();
        let border = written::border(rule, symbols, rights.first());
        let left = written::left_side(rule, symbols, has_cell).into_side(&border);
        let names: Vec<&str> = rule.slots().map(|slot| &*slot.name).collect();
        let guards = Scope { slots: &names, values: &[] }.guards(&rule.decision, rule.branches.len());
        let panels = plans.iter().zip(rights).map(|((branch, plan), right)| Panel {
            guard: guards[*branch].clone(),
            note: cost_note(plan.cost),
            diagram: right.into_side(&border),
        });
        self.add_row(Row { title: title(rule, symbols), left: Some(left), panels: panels.collect() });
        Ok(())
    }

    /// Adds a top-level net as it is written. `names` are its free names, by slot.
    pub fn add_net(
        &mut self,
        title: &str,
        net: &Net,
        names: &[&str],
        symbols: &Symbols,
    ) -> Result<(), TooLarge> {
        check_size(net)?;
        self.add_diagram(title.to_owned(), written::net(net, names, symbols).into_diagram());
        Ok(())
    }

    pub(crate) fn add_diagram(&mut self, title: String, diagram: Diagram) {
        let panel = Panel { guard: String::new(), note: String::new(), diagram };
        self.add_row(Row { title, left: None, panels: vec![panel] });
    }

    fn add_row(&mut self, mut row: Row) {
        if self.style.is_plain {
            row.left.iter_mut().for_each(Diagram::remove_marks);
            for panel in &mut row.panels {
                panel.diagram.remove_marks();
                panel.note.clear();
            }
        }
        self.rows.push(row);
    }
}

fn title(rule: &Rule, symbols: &Symbols) -> String {
    rule.written_pair(symbols).map(|symbol| symbols.name(symbol)).join(" >< ")
}

fn guard_text(guards: &[String]) -> String {
    guards.iter().map(|guard| if guard == "_" { "otherwise" } else { guard }).collect::<Vec<_>>().join(", ")
}

fn check_size(net: &Net) -> Result<(), TooLarge> {
    if net.nodes.len() > MAX_DRAWN_NODES { Err(TooLarge(net.nodes.len())) } else { Ok(()) }
}

fn cost_note(cost: Cost) -> String {
    let counts = [(cost.allocations, "allocation"), (cost.stores, "store"), (cost.frees, "free")];
    let shown = counts.iter().enumerate().filter(|&(index, &(count, _))| index == 0 || count > 0);
    shown.map(|(_, &(count, noun))| counted(count as u64, noun)).collect::<Vec<_>>().join(", ")
}
