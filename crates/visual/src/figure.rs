//! What goes on one sheet: rules and nets, each under a title.

use reknit_core::{CellSizes, Net, Reuse, Rule, Side, Symbols};
use reknit_plan::{Cost, Plan, plan, side_words};

use crate::diagram::Diagram;
use crate::formula::Scope;
use crate::layout::{Growth, Layout};
use crate::words::counted;
use crate::written::{self, Written};

/// The most agents in one drawn net or right-hand side.
pub const MAX_DRAWN_NODES: usize = 5_000;
/// How many free ports are tried as the leftmost one.
const ROOTS_TRIED: usize = 6;
/// Results read best on the left, and by custom are called `r`, `ret` or `result`.
const RESULT_BONUS: u64 = 200;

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

/// A sheet of rules and nets.
pub struct Figure {
    pub(crate) name: String,
    pub(crate) rows: Vec<Row>,
}

impl Figure {
    /// An empty sheet. The name goes into the file's metadata.
    pub fn new(name: &str) -> Figure {
        Figure { name: name.to_owned(), rows: Vec::new() }
    }

    /// Whether nothing has been added.
    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    /// Adds a rule with all its branches.
    pub fn add_rule(
        &mut self,
        rule: &Rule,
        symbols: &Symbols,
        reuse: Reuse,
        sizes: CellSizes,
    ) -> Result<(), TooLarge> {
        let plans =
            (0..rule.branches.len()).map(|branch| (branch, plan(rule, branch, symbols, reuse, sizes)));
        self.add_branches(rule, &plans.collect::<Vec<_>>(), symbols, sizes)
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
        let left = written::left_side(rule, symbols, has_cell);
        let rights: Vec<Written> =
            plans.iter().map(|(_, plan)| written::right_side(rule, plan, symbols)).collect();
        let names: Vec<&str> = rule.slots().map(|slot| &*slot.name).collect();
        let free_ports = (0..rule.first_slot(Side::Right)).filter(|&slot| left.is_free_port(slot));
        let root = best_root(free_ports, &names, &rights);

        let guards = Scope { slots: &names, values: &[] }.guards(&rule.decision, rule.branches.len());
        let panels = plans.iter().zip(&rights).map(|((branch, plan), right)| Panel {
            guard: guards[*branch].clone(),
            note: cost_note(plan.cost),
            diagram: right.rooted(root),
        });
        let title = Side::BOTH.map(|side| symbols.name(rule.side(side).symbol)).join(" >< ");
        self.rows.push(Row { title, left: Some(left.rooted(root)), panels: panels.collect() });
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
        let written = written::net(net, names, symbols);
        let root = best_root(0..names.len(), names, std::slice::from_ref(&written));
        self.add_diagram(title.to_owned(), written.rooted(root));
        Ok(())
    }

    pub(crate) fn add_remark(&mut self, title: String) {
        self.rows.push(Row { title, left: None, panels: Vec::new() });
    }

    pub(crate) fn add_diagram(&mut self, title: String, diagram: Diagram) {
        let panel = Panel { guard: String::new(), note: String::new(), diagram };
        self.rows.push(Row { title, left: None, panels: vec![panel] });
    }
}

fn check_size(net: &Net) -> Result<(), TooLarge> {
    if net.nodes.len() > MAX_DRAWN_NODES { Err(TooLarge(net.nodes.len())) } else { Ok(()) }
}

/// The free port that, put leftmost, gives the tidiest pictures.
fn best_root(slots: impl Iterator<Item = usize>, names: &[&str], nets: &[Written]) -> Option<usize> {
    let clutter = |slot| {
        nets.iter()
            .map(|net| Layout::new(&net.rooted(Some(slot)), Growth::NearestFirst).clutter())
            .sum::<u64>()
    };
    let handicap = |slot: usize| if names[slot].starts_with('r') { 0 } else { RESULT_BONUS };
    slots.take(ROOTS_TRIED).min_by_key(|&slot| clutter(slot) + handicap(slot))
}

fn cost_note(cost: Cost) -> String {
    let counts = [(cost.allocations, "allocation"), (cost.stores, "store"), (cost.frees, "free")];
    let shown = counts.iter().enumerate().filter(|&(index, &(count, _))| index == 0 || count > 0);
    shown.map(|(_, &(count, noun))| counted(count as u64, noun)).collect::<Vec<_>>().join(", ")
}
