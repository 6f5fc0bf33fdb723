//! What goes on one sheet: rules and nets, each under a title.

use std::num::NonZeroUsize;

use reknit_core::{CellSizes, Net, Portion, Reuse, Rule, Side, Symbols, WrittenRule};
use reknit_plan::{Cost, guard_allocations, side_words};
use rustc_hash::FxHashSet;

use crate::diagram::Diagram;
use crate::words::counted;
use crate::{Style, marks, written};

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
    /// The same for TikZ, if a label in it was given in TeX.
    pub tex_title: Option<String>,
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
    /// The names with a label or a shape that no node has had.
    unseen: FxHashSet<String>,
}

impl Figure {
    /// An empty sheet. The name goes into the file's metadata.
    pub fn new(name: &str, style: Style) -> Figure {
        Figure {
            name: name.to_owned(),
            rows: Vec::new(),
            unseen: style.names().map(str::to_owned).collect(),
            style,
            arrangement: Arrangement::Stack,
            remark: String::new(),
        }
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// The names that the style speaks of, and the sheet lacks.
    pub fn missing_names(&self) -> impl Iterator<Item = &str> {
        self.style.names().filter(|&name| self.unseen.contains(name))
    }

    /// Adds a rule with all its branches.
    pub fn add_rule(
        &mut self,
        written: &WrittenRule,
        symbols: &Symbols,
        reuse: Reuse,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        let count =
            written.shorthand.as_ref().map_or(written.rule.branches.len(), |whole| whole.branches.len());
        self.add_portions(written, &Vec::from_iter((0..count).map(Portion::Branch)), symbols, reuse, sizes)?;
        let mut parts = written.shorthand.iter().flat_map(|whole| &whole.parts);
        parts.try_for_each(|part| self.add_rule(part, symbols, reuse, sizes))
    }

    pub(crate) fn add_portions(
        &mut self,
        written @ WrittenRule { rule, shorthand }: &WrittenRule,
        portions: &[Portion],
        symbols: &Symbols,
        reuse: Reuse,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        let chosen: Vec<_> =
            portions.iter().map(|&portion| marks::of(written, portion, symbols, reuse, sizes)).collect();
        let pair = shorthand.as_ref().map(|shorthand| &shorthand.pair);
        chosen.iter().map(|marks| &marks.net).chain(pair).try_for_each(check_size)?;
        let rights: Vec<_> = chosen.iter().map(|marks| written::right_side(rule, marks, symbols)).collect();
        let border = written::border(rule, symbols, rights.first());
        let left = match pair {
            Some(pair) => written::patterns(rule, pair, symbols, sizes),
            None => written::left_side(
                rule,
                symbols,
                Side::BOTH.map(|side| side_words(rule, side, symbols, sizes) > 0),
            ),
        };
        let flat_guards = if shorthand.is_none() { marks::guards(rule) } else { Vec::new() };
        let panels = portions.iter().zip(&chosen).zip(rights).map(|((&portion, marks), right)| {
            let (guard, before) = match (shorthand, portion) {
                (Some(whole), Portion::Branch(branch)) => {
                    (guard_text(&whole.branches[branch].guards), guard_allocations(whole, branch, sizes))
                }
                (Some(whole), Portion::Guard(guard)) => {
                    (format!("test {}", whole.waiting_guards[guard].text), 0)
                }
                (None, Portion::Branch(branch) | Portion::Guard(branch)) => (flat_guards[branch].clone(), 0),
            };
            Panel { guard, note: cost_note(before, marks.cost), diagram: right.into_side(&border) }
        });
        let part = shorthand.as_ref().filter(|_| symbols.helper(rule.sides[0].symbol).is_some());
        let title = title(rule, symbols) + &part.map_or(String::new(), |part| format!(", in {}", part.text));
        self.add_row(&title, Some(left.into_side(&border)), panels.collect());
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
        self.add_diagram(title, written::net(net, names, symbols).into_diagram());
        Ok(())
    }

    pub(crate) fn add_diagram(&mut self, title: &str, diagram: Diagram) {
        self.add_row(title, None, vec![Panel { guard: String::new(), note: String::new(), diagram }]);
    }

    fn add_row(&mut self, title: &str, mut left: Option<Diagram>, mut panels: Vec<Panel>) {
        for diagram in left.iter_mut().chain(panels.iter_mut().map(|panel| &mut panel.diagram)) {
            diagram.nodes.iter().for_each(|node| _ = self.unseen.remove(&node.label));
            self.style.dress(diagram);
        }
        panels.iter_mut().filter(|_| self.style.is_plain).for_each(|panel| panel.note.clear());
        let (title, tex_title) = self.style.title(title);
        self.rows.push(Row { title, tex_title, left, panels });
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

/// `in_guards` are the allocations that come before it.
fn cost_note(in_guards: usize, cost: Cost) -> String {
    let counts = [(cost.allocations, "allocation"), (cost.stores, "store"), (cost.frees, "free")];
    let shown = counts.iter().enumerate().filter(|&(index, &(count, _))| index == 0 || count > 0);
    let mut parts: Vec<String> = shown.map(|(_, &(count, noun))| counted(count as u64, noun)).collect();
    if in_guards > 0 {
        parts[0] = format!("{} in guards, then {}", counted(in_guards as u64, "allocation"), parts[0]);
    }
    parts.join(", ")
}
