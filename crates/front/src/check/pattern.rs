//! The active pair of a rule.

use reknit_core::{Pattern, Side, Slot, Span, Symbol};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Item, ItemKind, Terms};
use rustc_hash::FxHashMap;

use super::{Checker, first_bytes, last_bytes};

/// Both patterns, and the names that they bind.
pub(super) struct Head<'a> {
    pub sides: [Pattern; 2],
    /// Whether the pair is written with `=`.
    pub paper: bool,
    numbers: FxHashMap<&'a str, u32>,
}

impl Head<'_> {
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
        self.sides[side].slots[port].is_int = true;
    }

    pub fn is_wildcard(&self, slot: u32) -> bool {
        self.sides[self.locate(slot).0].symbol == Symbol::ANY
    }

    /// The symbol of a side, unless it is an integer or a wildcard.
    pub fn agent(&self, side: Side) -> Option<Symbol> {
        Some(self.sides[side as usize].symbol)
            .filter(|&symbol| symbol != Symbol::INT && symbol != Symbol::ANY)
    }
}

impl<'a> Checker<'a> {
    /// None after an error, which would make the messages about the right-hand side misleading.
    pub(super) fn head(&mut self, patterns: &[Terms; 2], paper: bool) -> Option<Head<'a>> {
        let [left, right] = patterns.clone().map(|terms| self.pattern(terms));
        let mut head = Head { sides: [left?, right?], paper, numbers: FxHashMap::default() };
        let mut distinct = true;
        for number in 0..head.slot_count() as u32 {
            let (name, span) = (self.text(head.slot(number).span), head.slot(number).span);
            let first = *head.numbers.entry(name).or_insert(number);
            if first == number {
                continue;
            }
            let message = format!("`{name}` names two ports of the active pair");
            let diagnostic = if head.slot(first).is_int && head.slot(number).is_int {
                Diagnostic::warning(span, message).with_label("this one is ignored, not compared")
            } else {
                distinct = false;
                Diagnostic::error(span, message)
            };
            let diagnostic = diagnostic.with_related(head.slot(first).span, "the first");
            self.report(diagnostic.with_help("give each port its own name"));
        }
        distinct.then_some(head)
    }

    fn pattern(&mut self, terms: Terms) -> Option<Pattern> {
        let items: Vec<Item> =
            self.items[terms].iter().copied().filter(|item| item.kind != ItemKind::Round(1)).collect();
        let (&root, inside) = items.split_last()?;
        if let Some(slot) = self.slot(root) {
            let symbol = if slot.is_int { Symbol::INT } else { Symbol::ANY };
            return Some(Pattern { symbol, slots: vec![slot], span: root.span });
        }
        let symbol = match root.kind {
            ItemKind::Agent { name_len, ports } if !self.is_integer(root) => {
                self.named(first_bytes(root.span, name_len), ports as usize)
            }
            ItemKind::Round(width) => self.tuple(root.span, width as usize),
            ItemKind::List(0) => Symbol::NIL,
            ItemKind::Cons | ItemKind::BracketCons => Symbol::CONS,
            _ => return self.refuse_pattern(root),
        };
        if let Some(&nested) = inside.iter().rfind(|&&item| slot_name(item).is_none()) {
            return self.refuse_pattern(nested);
        }
        Some(Pattern {
            symbol,
            slots: inside.iter().filter_map(|&item| self.slot(item)).collect(),
            span: root.span,
        })
    }

    fn slot(&self, item: Item) -> Option<Slot> {
        let span = slot_name(item)?;
        Some(Slot { name: self.text(span).into(), is_int: item.kind != ItemKind::Name, span })
    }

    fn is_integer(&self, item: Item) -> bool {
        match item.kind {
            ItemKind::Agent { name_len, ports: 0 } => {
                self.constant(first_bytes(item.span, name_len)).is_some()
            }
            ItemKind::Number | ItemKind::NegativeNumber { .. } | ItemKind::Binary(_) => true,
            kind => matches!(kind, ItemKind::Negate | ItemKind::Not | ItemKind::Rand),
        }
    }

    fn refuse_pattern(&mut self, item: Item) -> Option<Pattern> {
        let (message, help) = match item.kind {
            _ if self.is_integer(item) => (
                "a rule cannot match the value of an integer",
                "write `int n` here, and test it with a guard: `| n == 0 => ...`",
            ),
            ItemKind::Annotated { .. } => {
                ("an active pair takes no annotation", "`(*L)` and `(*R)` belong on the right-hand side")
            }
            ItemKind::Percent { .. } => {
                ("a rule cannot match `%`", "match it with a wildcard, or leave it on a port")
            }
            ItemKind::List(1..) => (
                "a rule matches one cell of a list, not a whole list",
                "write `x:xs`, and look at `xs` in another rule",
            ),
            _ => (
                "the ports of an active pair must be names",
                "write a name here, and match it in another rule",
            ),
        };
        self.error(item.span, message, help);
        None
    }
}

fn slot_name(item: Item) -> Option<Span> {
    match item.kind {
        ItemKind::Name => Some(item.span),
        ItemKind::IntName { name_len } => Some(last_bytes(item.span, name_len)),
        _ => None,
    }
}
