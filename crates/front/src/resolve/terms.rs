//! Terms: one node for each item.

use reknit_core::{Side, Span, Symbol};
use reknit_syntax::Diagnostic;
use reknit_syntax::ast::{Annotation, Item, ItemKind};

use super::Resolver;
use crate::scope::{after_sign, first_bytes, last_bytes, ports, side_words};
use crate::tree::{NameId, NameKind, Node, NodeKind, Notation, Terms, ports_of_call};

/// The name that a term is, if it is no more than that.
pub(super) type Root = Option<(NameId, Span)>;

fn agent(symbol: Symbol, ports: u32, notation: Notation) -> NodeKind {
    NodeKind::Agent { symbol, ports, notation }
}

impl Resolver<'_, '_> {
    /// Makes room for the nodes of these items. Those of the forms in them come after.
    pub fn reserve(&mut self, items: &[Item]) -> Terms {
        let first = self.tree.nodes.len();
        let refused =
            |item: &Item| Node { kind: NodeKind::Refused(item.kind.operands() as u32), span: item.span };
        self.tree.nodes.extend(items.iter().map(refused));
        first..self.tree.nodes.len()
    }

    /// Whole terms, and the root of each.
    pub fn terms(&mut self, items: &[Item]) -> (Terms, Vec<Root>) {
        let (terms, mut roots) = (self.reserve(items), Vec::<Root>::new());
        for (index, &item) in items.iter().enumerate() {
            let (at, mut root) = (terms.start + index, None);
            let kind = match (item.kind, items.get(index + 1).map(|next| next.kind)) {
                (ItemKind::Round(_) | ItemKind::Nothing, Some(ItemKind::Annotated { side, .. }))
                    if let Some(kept) = self.kept(item, side, terms.start..at) =>
                {
                    kept
                }
                (ItemKind::Form(form), _) => self.form(form as usize, &mut root),
                _ => self.node(item),
            };
            for operand in roots.drain(roots.len() - kind.operands()..) {
                match (&kind, operand) {
                    (NodeKind::Group | NodeKind::Annotated(_), _) => root = operand,
                    (
                        NodeKind::Binary(_) | NodeKind::Negate | NodeKind::Not | NodeKind::Rand,
                        Some((name, span)),
                    ) => {
                        self.read(name, span);
                    }
                    _ => {}
                }
            }
            roots.push(if let NodeKind::Name(name) = kind { Some((name, item.span)) } else { root });
            self.tree.nodes[at].kind = kind;
        }
        (terms, roots)
    }

    /// One term that must be a number.
    pub fn number(&mut self, items: &[Item]) -> Terms {
        let (terms, roots) = self.terms(items);
        roots.into_iter().flatten().for_each(|(name, span)| self.read(name, span));
        terms
    }

    /// An item that is no form.
    pub fn node(&mut self, item: Item) -> NodeKind {
        let span = item.span;
        match item.kind {
            ItemKind::Name if !self.words.is_qualified(span) => NodeKind::Name(self.mention(span)),
            ItemKind::Name if self.words.stands_alone(span) => self.named(span, 0),
            ItemKind::Marked { mark, name_len } => {
                let word = mark.prefix().trim_end();
                let help = format!("`{word}` marks a port of an active pair; here, write the name alone");
                self.misplaced_mark(word, span, name_len, &help)
            }
            ItemKind::DupName { name_len } => {
                let word = last_bytes(span, name_len);
                match self.own(self.words.text(word)).filter(|&name| self.tree.names[name].span == word) {
                    Some(name) if self.tree.names[name].kind == NameKind::Copied => NodeKind::Bind(name),
                    _ if self.words.errors() > 0 => NodeKind::Name(self.mention(word)),
                    _ => {
                        let help = "`dup` marks a name in a pattern, or a new value as in `dup x << f(y)` and `dup x ~ [1]`";
                        self.misplaced_mark("dup", span, name_len, help)
                    }
                }
            }
            ItemKind::Drop => agent(Symbol::ERASER, 0, Notation::Named),
            ItemKind::Number | ItemKind::NegativeNumber { .. } => NodeKind::Number(self.words.number(item)),
            ItemKind::Text => NodeKind::Text(self.words.letters(span).into()),
            ItemKind::Agent { name_len, ports } => self.named(first_bytes(span, name_len), ports),
            ItemKind::Percent { name_len } => {
                agent(self.words.percent(last_bytes(span, name_len)), 0, Notation::Percent)
            }
            ItemKind::Closure { name_len, ports } => {
                let symbol = self.words.closure(after_sign(span, name_len), ports as usize, span);
                agent(symbol, ports, Notation::Closure)
            }
            ItemKind::Call { name_len, inputs } => match after_sign(span, name_len) {
                name if self.holds_function(name, inputs as usize) => {
                    NodeKind::Apply { function: self.mention(name), inputs }
                }
                name => NodeKind::Call { symbol: self.callee(name, 1, inputs as usize), name_len, inputs },
            },
            ItemKind::Round(1) => NodeKind::Group,
            ItemKind::Round(width) => agent(self.words.tuple(span, width as usize), width, Notation::Tuple),
            ItemKind::List(length) => NodeKind::List(length),
            ItemKind::LongList => NodeKind::LongList,
            ItemKind::Cons => agent(Symbol::CONS, 2, Notation::Cons),
            ItemKind::BracketCons => agent(Symbol::CONS, 2, Notation::BracketCons),
            ItemKind::Annotated { side, len } => {
                NodeKind::Annotated(Annotation { side, span: first_bytes(span, len) })
            }
            ItemKind::Nothing => {
                let help = "write the agent that reuses the node, as in `(*L)S(x)`";
                self.words.error(span, "expected an agent after the annotation", help);
                NodeKind::Refused(0)
            }
            ItemKind::Binary(op) => NodeKind::Binary(op),
            ItemKind::Negate => NodeKind::Negate,
            ItemKind::Not => NodeKind::Not,
            ItemKind::Rand => NodeKind::Rand,
            ItemKind::Name | ItemKind::Form(_) => NodeKind::Refused(0),
        }
    }

    fn named(&mut self, name: Span, ports: u32) -> NodeKind {
        match self.words.constant(name).filter(|_| ports == 0) {
            Some(constant) => NodeKind::Number(constant.value),
            None => agent(self.words.named(name, ports as usize), ports, Notation::Named),
        }
    }

    pub fn callee(&mut self, name: Span, outputs: usize, inputs: usize) -> Symbol {
        self.words.named(name, ports_of_call(self.words.text(name), outputs, inputs))
    }

    fn misplaced_mark(&mut self, mark: &str, span: Span, name_len: u32, help: &str) -> NodeKind {
        let (name, error) =
            (last_bytes(span, name_len), Diagnostic::error(span, format!("`{mark}` cannot stand here")));
        self.words.report(error.with_help(help).with_mend(span, self.words.text(name)));
        NodeKind::Name(self.mention(name))
    }

    /// Reads the brackets after an annotation as the paper does, if they are meant so.
    fn kept(&mut self, item: Item, side: Side, before: Terms) -> Option<NodeKind> {
        let (count, (mark, which)) = (item.kind.operands(), side_words(side));
        let symbols = &self.words.symbols;
        let message = match self.kept?[side as usize] {
            Some(symbol) if symbols.arity(symbol) == count => {
                return Some(agent(symbol, count as u32, Notation::Kept));
            }
            // These brackets only group, as in `(*R)(x:xs)`.
            _ if count == 1 && self.tree.agent(&before).is_some() => return None,
            Some(symbol) => {
                let (name, has) = (symbols.name(symbol), ports(symbols.arity(symbol)));
                format!("`{mark}` keeps the symbol `{name}`, which has {has}, not {count}")
            }
            None => format!("`{mark}` has no symbol to keep: the {which} side is an integer or a wildcard"),
        };
        let help = format!("name the agent, as in `{mark}Name(a, b)`; for a tuple, write the rule with `><`");
        self.words.error(item.span, message, help);
        Some(NodeKind::Refused(count as u32))
    }
}
