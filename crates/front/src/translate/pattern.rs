//! The active pair of a rule.

use reknit_core::{Mark, Number, Pattern, Side, Slot, Span, Symbol};
use rustc_hash::FxHashMap;

use super::Checker;
use crate::matching::{Patterns, Test};
use crate::scope::last_bytes;
use crate::tree::{NameId, NameKind, NodeKind, Terms};

/// Both patterns, and the names that they bind.
pub(super) struct Head {
    /// Their slots are the names at any depth, and each `_`.
    pub sides: [Pattern; 2],
    pub patterns: Patterns,
    /// Whether it is the head of a generated rule.
    pub is_helper: bool,
    /// By slot; none for what only a helper has.
    pub names: Vec<Option<NameId>>,
    /// The slots that may be used any number of times and are no numbers, in order.
    pub copied: Vec<(u32, NameId)>,
    numbers: FxHashMap<NameId, u32>,
}

impl Head {
    pub fn new(is_helper: bool, span: Span) -> Head {
        let sides = [(); 2].map(|()| Pattern { symbol: Symbol::INT, slots: Vec::new(), span });
        let (patterns, names, copied, numbers) = Default::default();
        Head { sides, patterns, is_helper, names, copied, numbers }
    }

    /// Adds a slot. All those of the left side come first.
    pub fn add(&mut self, side: usize, slot: Slot, name: Option<NameId>, is_copied: bool) -> u32 {
        let number = self.slot_count() as u32;
        self.numbers.extend(name.map(|name| (name, number)));
        self.copied.extend(name.filter(|_| is_copied).map(|name| (number, name)));
        self.names.push(name);
        self.sides[side].slots.push(slot);
        number
    }

    pub fn find(&self, name: NameId) -> Option<u32> {
        self.numbers.get(&name).copied()
    }

    pub fn slot_count(&self) -> usize {
        self.names.len()
    }

    fn locate(&self, slot: u32) -> (usize, usize) {
        (slot as usize).checked_sub(self.sides[0].slots.len()).map_or((0, slot as usize), |port| (1, port))
    }

    pub fn slot(&self, slot: u32) -> &Slot {
        let (side, port) = self.locate(slot);
        &self.sides[side].slots[port]
    }

    pub fn is_wildcard(&self, slot: u32) -> bool {
        self.sides[self.locate(slot).0].symbol == Symbol::ANY
    }

    pub fn is_copied(&self, slot: u32) -> bool {
        self.copied.binary_search_by_key(&slot, |&(slot, _)| slot).is_ok()
    }

    /// The symbol of a side, unless it is an integer or a wildcard.
    pub fn agent(&self, side: Side) -> Option<Symbol> {
        Some(self.sides[side as usize].symbol).filter(|&symbol| symbol.is_agent())
    }

    /// The pair of a helper that has these slots on its ports, but for the last, which it meets.
    pub fn meeting_last(&self, helper: Symbol) -> Head {
        let (mut head, span) = (Head::new(true, self.sides[0].span), self.sides[0].span);
        let mut ports = Vec::new();
        for (number, slot) in self.sides[0].slots.iter().enumerate() {
            let slot = head.add(usize::from(number + 1 == self.slot_count()), slot.clone(), None, false);
            ports.push(head.patterns.add(Test::Bind(slot), Vec::new(), span));
        }
        ports.pop().into_iter().for_each(|met| head.set_root(1, met));
        let root = head.patterns.add(Test::Agent(helper), ports, span);
        head.set_root(0, root);
        head
    }

    /// Makes a node of the patterns a whole side.
    pub fn set_root(&mut self, side: usize, root: usize) {
        self.patterns.roots[side] = root;
        self.sides[side].span = self.patterns.nodes[root].span;
        self.sides[side].symbol = match self.patterns.nodes[root].test {
            Test::Agent(symbol) => symbol,
            Test::Bind(slot) if !self.slot(slot).is_number() => Symbol::ANY,
            Test::Bind(slot) if self.slot(slot).mark == Mark::Float => Symbol::FLOAT,
            Test::Bind(_) | Test::Int(_) => Symbol::INT,
        };
    }
}

impl Checker<'_> {
    /// Adds a pattern and its names to one side, and returns its root.
    pub(super) fn pattern(&self, head: &mut Head, side: usize, terms: &Terms) -> usize {
        let mut stack = Vec::<usize>::new();
        for node in self.tree.nodes[terms.clone()].iter().filter(|node| node.kind != NodeKind::Group) {
            let (span, nodes) = (node.span, &mut head.patterns);
            let mut ports = stack.split_off(stack.len() - node.kind.operands());
            let test = match node.kind {
                NodeKind::Number(Number::Int(number)) => Test::Int(number),
                NodeKind::Text(ref letters) => {
                    let mut test = Test::Agent(Symbol::NIL);
                    // The nodes are in postfix order, so all the heads come first.
                    let heads: Vec<usize> = letters
                        .iter()
                        .map(|&letter| nodes.add(Test::Int(letter), Vec::new(), span))
                        .collect();
                    for head in heads.into_iter().rev() {
                        ports = vec![head, nodes.add(test, ports, span)];
                        test = Test::Agent(Symbol::CONS);
                    }
                    test
                }
                NodeKind::Agent { symbol, .. } => Test::Agent(symbol),
                NodeKind::List(0) => Test::Agent(Symbol::NIL),
                NodeKind::List(_) => {
                    let mut tail = nodes.add(Test::Agent(Symbol::NIL), Vec::new(), last_bytes(span, 1));
                    for element in ports.drain(1..).rev() {
                        let span = nodes.nodes[element].span.to(span);
                        tail = nodes.add(Test::Agent(Symbol::CONS), vec![element, tail], span);
                    }
                    ports.push(tail);
                    Test::Agent(Symbol::CONS)
                }
                NodeKind::Bind(name) => {
                    let kind = self.tree.names[name].kind;
                    let mark = if let NameKind::Port(mark) = kind { mark } else { Mark::None };
                    Test::Bind(head.add(side, self.slot(name, mark), Some(name), kind == NameKind::Copied))
                }
                _ => unreachable!("a statement with any other pattern is refused before it is translated"),
            };
            stack.push(head.patterns.add(test, ports, span));
        }
        stack[0]
    }

    pub(super) fn slot(&self, name: NameId, mark: Mark) -> Slot {
        let span = self.tree.names[name].span;
        Slot { name: self.words.text(span).into(), mark, span }
    }
}
