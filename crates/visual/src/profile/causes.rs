//! Follows each agent back to the user's rule or net that it works for, so that `Dup` and `Eraser` can be charged to it.

use std::cmp::Reverse;

use reknit_core::{Net, Origin, Span, Symbol, Symbols};
use reknit_reference::{Id, Step};
use rustc_hash::{FxHashMap, FxHashSet};

/// A rule or a net, with the interactions of the built-in rules that it has caused.
#[derive(Clone, Debug)]
pub(super) struct Cause {
    pub title: String,
    pub span: Span,
    pub copies: u64,
    pub drops: u64,
}

pub(super) struct Causes {
    own_files: FxHashSet<u32>,
    causes: Vec<Cause>,
    numbers: FxHashMap<Span, u32>,
    /// By node, the number of its cause.
    of_node: Vec<u32>,
}

impl Causes {
    pub fn new(own_files: FxHashSet<u32>) -> Causes {
        Causes { own_files, causes: Vec::new(), numbers: FxHashMap::default(), of_node: Vec::new() }
    }

    fn number(&mut self, span: Span, title: impl FnOnce() -> String) -> u32 {
        *self.numbers.entry(span).or_insert_with(|| {
            self.causes.push(Cause { title: title(), span, copies: 0, drops: 0 });
            self.causes.len() as u32 - 1
        })
    }

    fn mark(&mut self, nodes: &[Id], cause: u32) {
        for node in nodes {
            self.of_node.resize(self.of_node.len().max(node.index() + 1), 0);
            self.of_node[node.index()] = cause;
        }
    }

    pub fn load(&mut self, net: &Net, created: &[Id]) {
        let spans = net.nodes.iter().map(|node| node.span).filter(|&span| span != Span::NONE);
        let cause =
            self.number(spans.min_by_key(|span| span.start).unwrap_or(Span::NONE), || "a net".to_owned());
        self.mark(created, cause);
    }

    pub fn fire(&mut self, step: &Step, symbols: &Symbols) {
        let mut actor = step.consumed[0];
        if let Some(rule) = &step.rule {
            let (span, sides) =
                (rule.written_span(step.branch), rule.sides.each_ref().map(|side| side.symbol));
            let is_written = rule.origin != Origin::Builtin;
            if self.own_files.contains(&span.file)
                && symbols.helper(sides[0]).is_none_or(|helper| helper.pair.is_some())
            {
                let cause = self.number(span, || rule.title(symbols));
                return self.mark(&step.created, cause);
            } else if is_written
                && symbols.helper(sides[0]).is_none()
                && symbols.function_of(sides) != sides[0]
            {
                actor = step.consumed[1];
            }
        }
        let cause = self.of_node.get(actor.index()).copied().unwrap_or(0);
        let builtin = step.rule.as_ref().filter(|rule| rule.origin == Origin::Builtin);
        match (builtin.map(|rule| rule.sides[0].symbol), self.causes.get_mut(cause as usize)) {
            (Some(Symbol::DUP), Some(cause)) => cause.copies += 1,
            (Some(Symbol::ERASER), Some(cause)) => cause.drops += 1,
            _ => {}
        }
        self.mark(&step.created, cause);
    }

    /// The counts since the last call, highest first.
    pub fn take(&mut self) -> Vec<Cause> {
        let mut taken: Vec<Cause> =
            self.causes.iter().filter(|cause| cause.copies + cause.drops > 0).cloned().collect();
        self.causes.iter_mut().for_each(|cause| (cause.copies, cause.drops) = (0, 0));
        taken.sort_by_key(|cause| Reverse(cause.copies + cause.drops));
        taken
    }
}
