//! The branches that a reduction has taken, each with the written rule that it stands for and the cells that it takes.

use std::sync::Arc;

use reknit_core::primitive::Outside;
use reknit_core::{
    CellSizes, Net, Options, Portion, Reuse, Rule, RuleBook, Side, Span, Stop, Symbol, Symbols, WrittenRule,
    builtin_rule,
};
use reknit_plan::{Cell, Estimate};
use reknit_reference::{Graph, Id, Kind, Pair, ReferenceEngine, Step};
use rustc_hash::FxHashMap;

use crate::marks;

/// How far an interaction takes its written rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    /// It builds a right-hand side.
    Fires,
    /// It makes the calls and copies of a guard.
    Guard,
    /// It has yet to see a part of a nested pattern.
    Waits,
    /// It has looked into a nested pattern, and the next interaction fails.
    Fails,
}

impl Event {
    pub fn name(self) -> &'static str {
        ["fires", "guard", "waits", "fails"][self as usize]
    }
}

/// One net of a rule, and how it is made of the rule's patterns.
pub struct Building {
    pub portion: Portion,
    pub patterns: Net,
    pub marks: Estimate,
}

pub struct Branch {
    /// The pair, as in `Add><S`.
    pub title: String,
    pub event: Event,
    /// The rule that it builds a net of, or that it waits to match. A merger and a primitive have none.
    pub rule: Option<WrittenRule>,
    /// Whether that rule is one that `explain` reports on, and not one made for a helper.
    pub is_written: bool,
    pub building: Option<Building>,
    allocations_without_reuse: u64,
}

/// One interaction.
pub struct Interaction {
    pub step: Step,
    /// An index into the catalogue.
    pub branch: usize,
    /// Without a rule: the cell of each created node.
    pub cells: Vec<Cell>,
    pub allocations: u64,
    pub allocations_without_reuse: u64,
}

/// A rule that is defined again has another span. Work without a rule goes by its agent.
type Key = Result<([Symbol; 2], Span, usize, Option<(Span, Portion)>), Symbol>;

pub struct Catalogue {
    pub branches: Vec<Branch>,
    pub sizes: CellSizes,
    pub reuse: Reuse,
    written: FxHashMap<Span, WrittenRule>,
    /// By the helper that waits in a guard, the size of the cell of each node of its rule's patterns.
    kept_words: FxHashMap<Symbol, Vec<usize>>,
    numbers: FxHashMap<Key, usize>,
}

impl Catalogue {
    pub fn new(options: &Options, symbols: &Symbols, written: &[WrittenRule]) -> Catalogue {
        let parts = written.iter().flat_map(|written| &written.shorthand).flat_map(|whole| &whole.parts);
        let (rules, sizes) = (written.iter().chain(parts), CellSizes::new(options.layout, symbols));
        let mut kept_words = FxHashMap::default();
        for shorthand in rules.clone().flat_map(|written| &written.shorthand) {
            let pair = &shorthand.pair;
            for guard in &shorthand.waiting_guards {
                let words = (0..pair.nodes.len() as u32).map(|node| sizes.words(pair.ports(node).len()));
                kept_words.insert(guard.net.nodes[guard.waiter as usize].symbol, words.collect());
            }
        }
        Catalogue {
            branches: Vec::new(),
            sizes,
            reuse: options.reuse,
            written: rules.map(|written| (written.rule.span, written.clone())).collect(),
            kept_words,
            numbers: FxHashMap::default(),
        }
    }

    /// If this is a helper that waits in a guard: the sizes of the cells that its pair keeps, by node of the patterns.
    pub fn kept_by(&self, kind: Kind) -> Option<Vec<usize>> {
        if let Kind::Agent(symbol) = kind { self.kept_words.get(&symbol).cloned() } else { None }
    }

    /// Does the interaction of a ready pair. An array that has to move counts among the created nodes.
    pub fn fire(
        &mut self,
        engine: &mut ReferenceEngine,
        book: &RuleBook,
        pair: Pair,
        outside: Option<&dyn Outside>,
    ) -> Result<Interaction, Stop> {
        let (kinds, full) =
            (pair.0.map(|node| engine.graph().kind(node)), full_arrays(engine.graph(), book, pair));
        let mut step = engine.fire_in(book, pair, outside)?;
        let (branch, graph) = (self.number(&step, &book.symbols), engine.graph());
        if step.rule.is_some() {
            let Branch { ref building, allocations_without_reuse, .. } = self.branches[branch];
            let allocations = building.as_ref().map_or(0, |building| building.marks.cost.allocations as u64);
            return Ok(Interaction {
                step,
                branch,
                cells: Vec::new(),
                allocations,
                allocations_without_reuse,
            });
        }
        let has_grown = |&(array, ports): &(Id, usize)| is_array(graph, array) && graph.ports(array) > ports;
        step.created.extend(full.into_iter().filter(has_grown).map(|(array, _)| array));
        step.created.retain(|&node| matches!(graph.kind(node), Some(Kind::Agent(_))));
        // Without a plan, a cell passes only to a node that goes on with the same work.
        let mut spare = step.consumed.map(|node| {
            kinds[usize::from(node != pair.0[0])]
                .filter(|_| self.reuse == Reuse::Auto && graph.kind(node).is_none())
        });
        let cells = step.created.iter().map(|&node| {
            let takes =
                |&side: &Side| spare[side as usize].take_if(|kind| Some(*kind) == graph.kind(node)).is_some();
            match self.words(graph, node) {
                0 => Cell::Unboxed,
                _ => Side::BOTH.into_iter().find(takes).map_or(Cell::Fresh, Cell::Reused),
            }
        });
        let cells: Vec<Cell> = cells.collect();
        let allocations = cells.iter().filter(|&&cell| cell == Cell::Fresh).count() as u64;
        Ok(Interaction { step, branch, allocations, allocations_without_reuse: boxed(&cells), cells })
    }

    /// The size of a node's cell; 0 if it has none.
    pub fn words(&self, graph: &Graph, node: Id) -> usize {
        if let Some(Kind::Agent(_)) = graph.kind(node) { self.sizes.words(graph.ports(node) - 1) } else { 0 }
    }

    /// The number of the branch that a step took.
    fn number(&mut self, step: &Step, symbols: &Symbols) -> usize {
        let key = step.rule.as_ref().map(|rule| {
            (
                rule.sides.each_ref().map(|side| side.symbol),
                rule.span,
                step.branch,
                rule.branches[step.branch].builds,
            )
        });
        let agent = step.primitive.unwrap_or(Symbol::MERGER);
        let number = *self.numbers.entry(key.ok_or(agent)).or_insert(self.branches.len());
        if number == self.branches.len() {
            self.branches.push(match &step.rule {
                Some(rule) => self.branch(rule, step.branch, symbols),
                None => Branch::without_net(ruleless_title(agent, symbols), Event::Fires, None),
            });
        }
        number
    }

    fn branch(&self, rule: &Arc<Rule>, branch: usize, symbols: &Symbols) -> Branch {
        let (net, title) = (&rule.branches[branch], rule.title(symbols));
        if net.nodes.iter().any(|node| symbols.held_pair(node.symbol).is_some()) {
            let tried = net.source.and_then(|span| self.written.get(&span));
            return Branch::without_net(title, Event::Waits, tried.cloned());
        }
        let [left, right] = rule.written_pair(symbols);
        let written = net.builds.and_then(|(span, portion)| match span {
            Span::NONE => Some((Arc::new(builtin_rule(symbols, left, right)?).into(), portion)),
            _ => Some((self.written.get(&span)?.clone(), portion)),
        });
        let is_written = written.is_some() || rule.span == Span::NONE;
        let (rule, portion) = written.unwrap_or_else(|| match symbols.held_pair(rule.sides[0].symbol) {
            Some(shape) => (marks::with_nested_patterns(rule, branch, shape, symbols), Portion::Branch(0)),
            None => (Arc::clone(rule).into(), Portion::Branch(branch)),
        });
        let marks = marks::of(&rule, portion, symbols, self.reuse, self.sizes);
        Branch {
            title,
            event: if let Portion::Guard(_) = portion { Event::Guard } else { Event::Fires },
            is_written,
            allocations_without_reuse: boxed(&marks.cells),
            building: Some(Building { portion, patterns: marks::patterns(&rule), marks }),
            rule: Some(rule),
        }
    }
}

impl Branch {
    fn without_net(title: String, event: Event, rule: Option<WrittenRule>) -> Branch {
        Branch {
            title,
            event,
            is_written: rule.is_some(),
            rule,
            building: None,
            allocations_without_reuse: 0,
        }
    }
}

fn boxed(cells: &[Cell]) -> u64 {
    cells.iter().filter(|&&cell| cell != Cell::Unboxed).count() as u64
}

fn ruleless_title(agent: Symbol, symbols: &Symbols) -> String {
    match agent {
        Symbol::DUP | Symbol::ERASER => [agent, Symbol::ARRAY].map(|symbol| symbols.name(symbol)).join("><"),
        _ => symbols.name(agent).to_owned(),
    }
}

fn is_array(graph: &Graph, node: Id) -> bool {
    graph.kind(node) == Some(Kind::Agent(Symbol::ARRAY))
}

/// The arrays that a primitive in the pair could outgrow, with their numbers of ports. Room doubles.
fn full_arrays(graph: &Graph, book: &RuleBook, Pair(nodes): Pair) -> Vec<(Id, usize)> {
    let is_primitive = |&node: &Id| matches!(graph.kind(node), Some(Kind::Agent(symbol)) if book.symbols.ruleless(symbol).is_some());
    let inputs = |node: Id| (0..graph.ports(node)).filter_map(move |port| graph.term_at(node.port(port)));
    let arrays =
        nodes.into_iter().filter(is_primitive).flat_map(inputs).filter(|&node| is_array(graph, node));
    arrays
        .map(|array| (array, graph.ports(array)))
        .filter(|(_, ports)| (ports - 1).count_ones() <= 1)
        .collect()
}
