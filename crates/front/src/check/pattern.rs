//! The active pair of a rule.

use reknit_core::{Mark, Number, Pattern, Side, Slot, Span, Symbol};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Item, ItemKind, Terms};
use rustc_hash::FxHashMap;

use super::{Checker, first_bytes, last_bytes};
use crate::matching::{Patterns, Test};

/// Both patterns, and the names that they bind.
pub(super) struct Head<'a> {
    /// Their slots are the names at any depth, and each `_`.
    pub sides: [Pattern; 2],
    pub patterns: Patterns,
    /// Whether the pair is written with `=`.
    pub paper: bool,
    /// The slots that are `_` or marked `dup`, in order.
    pub copied: Vec<(u32, &'a str)>,
    numbers: FxHashMap<&'a str, u32>,
}

impl<'a> Head<'a> {
    fn new(paper: bool) -> Head<'a> {
        let sides = [(); 2].map(|()| Pattern { symbol: Symbol::INT, slots: Vec::new(), span: Span::NONE });
        Head {
            sides,
            patterns: Patterns::default(),
            paper,
            copied: Vec::new(),
            numbers: FxHashMap::default(),
        }
    }

    /// The head of a generated rule, with a slot for its result.
    pub fn of_helper(span: Span) -> Head<'a> {
        let mut head = Head::new(false);
        head.sides[0].slots.push(Slot { name: "r".into(), mark: Mark::None, span });
        head
    }

    /// Adds a name of the surrounding rule or net, which each branch may use or not.
    pub fn capture(&mut self, name: &'a str, mark: Mark, span: Span) {
        let number = self.slot_count() as u32;
        self.numbers.insert(name, number);
        self.copied.extend((mark == Mark::None).then_some((number, name)));
        self.sides[0].slots.push(Slot { name: name.into(), mark, span });
    }

    pub fn find(&self, name: &str) -> Option<u32> {
        self.numbers.get(name).copied()
    }

    pub fn slot_count(&self) -> usize {
        self.sides[0].slots.len() + self.sides[1].slots.len()
    }

    fn locate(&self, slot: u32) -> (usize, usize) {
        (slot as usize).checked_sub(self.sides[0].slots.len()).map_or((0, slot as usize), |port| (1, port))
    }

    pub fn slot(&self, slot: u32) -> &Slot {
        let (side, port) = self.locate(slot);
        &self.sides[side].slots[port]
    }

    pub fn make_int(&mut self, slot: u32) {
        let (side, port) = self.locate(slot);
        self.sides[side].slots[port].mark = Mark::Int;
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
}

impl<'a> Checker<'a> {
    /// None after an error, which would make the messages about the right-hand side misleading.
    pub(super) fn head(&mut self, patterns: &[Terms; 2], paper: bool) -> Option<Head<'a>> {
        let mut head = Head::new(paper);
        let [left, right] = [0, 1].map(|side| self.pattern(&mut head, side, patterns[side].clone()));
        left.and(right)?;
        let mut distinct = true;
        for number in 0..head.slot_count() as u32 {
            let (name, span) = (self.text(head.slot(number).span), head.slot(number).span);
            let first = *head.numbers.entry(name).or_insert(number);
            if first == number || name == "_" {
                continue;
            }
            let message = format!("`{name}` names two ports of the active pair");
            let diagnostic = if head.slot(first).is_number() && head.slot(number).is_number() {
                Diagnostic::warning(span, message).with_label("this one is ignored, not compared")
            } else {
                distinct = false;
                Diagnostic::error(span, message)
            };
            let diagnostic = diagnostic.with_related(head.slot(first).span, "the first");
            self.report(diagnostic.with_help("give each port its own name"));
        }
        // A rule for an imported function and a type of one's own extends it. Any other would redefine it.
        let root = self.items[patterns[0].end - 1];
        if let ItemKind::Agent { name_len, .. } = root.kind
            && !self.text(root.span).starts_with(char::is_uppercase)
            && !self.owns(head.sides[1].symbol)
        {
            distinct &= !self.redefines_import(first_bytes(root.span, name_len));
        }
        distinct.then_some(head)
    }

    fn pattern(&mut self, head: &mut Head<'a>, side: usize, terms: Terms) -> Option<()> {
        let items = &self.items[terms];
        if let Some((span, (message, help))) =
            items.iter().rev().find_map(|item| Some((item.span, refusal(item.kind)?)))
        {
            self.error(span, message, help);
            return None;
        }
        let (mut stack, errors) = (Vec::<usize>::new(), self.errors());
        for &item in items.iter().filter(|item| item.kind != ItemKind::Round(1)) {
            let (item, nodes) = (self.qualify(item), &mut head.patterns);
            let mut ports = stack.split_off(stack.len() - item.kind.operands());
            let test = match item.kind {
                ItemKind::Number | ItemKind::NegativeNumber { .. } => {
                    let number = self.number(item);
                    self.literal_test(number, item.span)
                }
                ItemKind::Text => {
                    let mut test = Test::Agent(Symbol::NIL);
                    // The nodes are in postfix order, so all the heads come first.
                    let letters = self.letters(item.span).into_iter();
                    let heads: Vec<usize> =
                        letters.map(|letter| nodes.add(Test::Int(letter), Vec::new(), item.span)).collect();
                    for head in heads.into_iter().rev() {
                        ports = vec![head, nodes.add(test, ports, item.span)];
                        test = Test::Agent(Symbol::CONS);
                    }
                    test
                }
                ItemKind::Agent { name_len, .. } => {
                    let name = first_bytes(item.span, name_len);
                    match self.constant(name).filter(|_| ports.is_empty()) {
                        Some(constant) => self.literal_test(constant.value, item.span),
                        None => Test::Agent(self.named(name, ports.len())),
                    }
                }
                ItemKind::Round(_) => Test::Agent(self.tuple(item.span, ports.len())),
                ItemKind::List(0) => Test::Agent(Symbol::NIL),
                ItemKind::List(_) => {
                    let mut tail = nodes.add(Test::Agent(Symbol::NIL), Vec::new(), last_bytes(item.span, 1));
                    for element in ports.drain(1..).rev() {
                        let span = nodes.nodes[element].span.to(item.span);
                        tail = nodes.add(Test::Agent(Symbol::CONS), vec![element, tail], span);
                    }
                    ports.push(tail);
                    Test::Agent(Symbol::CONS)
                }
                ItemKind::Cons | ItemKind::BracketCons => Test::Agent(Symbol::CONS),
                _ => self.bind_slot(head, side, item),
            };
            stack.push(head.patterns.add(test, ports, item.span));
        }
        let root = stack.pop()?;
        head.patterns.roots[side] = root;
        head.sides[side].span = head.patterns.nodes[root].span;
        head.sides[side].symbol = match head.patterns.nodes[root].test {
            Test::Agent(symbol) => symbol,
            Test::Bind(slot) if !head.slot(slot).is_number() => Symbol::ANY,
            Test::Bind(slot) if head.slot(slot).mark == Mark::Float => Symbol::FLOAT,
            Test::Bind(_) | Test::Int(_) => Symbol::INT,
        };
        (self.errors() == errors).then_some(())
    }

    fn literal_test(&mut self, number: Number, span: Span) -> Test {
        let Number::Int(number) = number else {
            let help = format!("write `float x`, and test it with a guard: `| x == {number} => ...`");
            self.error(span, "a pattern cannot be a float", help);
            return Test::Int(0);
        };
        Test::Int(number)
    }

    fn bind_slot(&self, head: &mut Head<'a>, side: usize, item: Item) -> Test {
        let span = match item.kind {
            ItemKind::Marked { name_len, .. } | ItemKind::DupName { name_len } => {
                last_bytes(item.span, name_len)
            }
            _ => item.span,
        };
        let (name, number) = (self.text(span), head.slot_count() as u32);
        if let ItemKind::Drop | ItemKind::DupName { .. } = item.kind {
            head.copied.push((number, name));
        }
        let mark = if let ItemKind::Marked { mark, .. } = item.kind { mark } else { Mark::None };
        head.sides[side].slots.push(Slot { name: name.into(), mark, span });
        Test::Bind(number)
    }
}

/// Why a form is no pattern, and what to write.
fn refusal(kind: ItemKind) -> Option<(&'static str, &'static str)> {
    Some(match kind {
        ItemKind::Binary(_) | ItemKind::Negate | ItemKind::Not | ItemKind::Rand => (
            "a pattern cannot compute",
            "write a literal, or write `int n` and test it with a guard: `| n > 0 => ...`",
        ),
        ItemKind::Annotated { .. } | ItemKind::Nothing => {
            ("an active pair takes no annotation", "`(*L)` and `(*R)` belong on the right-hand side")
        }
        ItemKind::Percent { .. } | ItemKind::Closure { .. } => {
            ("a rule cannot match `%`", "match it with a wildcard, or leave it on a port")
        }
        ItemKind::Call { .. } => {
            ("a pattern cannot make a call", "name the port, and make the call in a guard")
        }
        _ => return None,
    })
}
