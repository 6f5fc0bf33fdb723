//! Scopes, and the definition that a name has in them.

use reknit_core::{Mark, Span};
use reknit_syntax::Diagnostic;
use rustc_hash::FxHashMap;

use super::Resolver;
use super::survey::Counts;
use crate::tree::{Name, NameId, NameKind};

pub(super) struct Scope<'a> {
    names: FxHashMap<&'a str, NameId>,
    /// The wires that belong here. Each is defined at its first mention.
    pub wires: Counts<'a>,
    /// Whether a name that belongs nowhere becomes a wire of this scope.
    pub is_body: bool,
    /// By name, where it still means what it does outside, as the second `w` of `let w << f(w) in w` does; and the
    /// word there that gives it.
    pub hidden: FxHashMap<&'a str, (Span, Span)>,
    span: Span,
    /// The forms around it.
    depth: usize,
}

#[derive(Clone, Default)]
pub(super) struct Usage {
    depth: usize,
    /// The depth of the innermost form that has it among its captures.
    captured_to: usize,
    /// A form counts as one.
    ends: u32,
    mentions: usize,
    /// Where an expression reads it, if it is a wire.
    reads: Vec<Span>,
    has_loose_end: bool,
    /// Whether it is a whole side of a rule.
    pub is_wildcard: bool,
}

impl<'a> Resolver<'a, '_> {
    pub fn enter(&mut self, span: Span) -> &mut Scope<'a> {
        let (names, wires, hidden) = Default::default();
        self.scopes.push(Scope { names, wires, is_body: false, hidden, span, depth: self.open.len() });
        self.scope()
    }

    pub fn scope(&mut self) -> &mut Scope<'a> {
        self.scopes.last_mut().expect("each name stands in a scope")
    }

    /// Defines a name in the innermost scope.
    pub fn define(&mut self, span: Span, kind: NameKind) -> NameId {
        self.define_in(self.scopes.len() - 1, span, kind)
    }

    fn define_in(&mut self, scope: usize, span: Span, kind: NameKind) -> NameId {
        let (name, word, scope) = (self.tree.names.len(), self.words.text(span), &mut self.scopes[scope]);
        let has_loose_end = scope.wires.get(word).is_some_and(|count| count.has_loose_end());
        self.usage.push(Usage {
            depth: scope.depth,
            captured_to: scope.depth,
            has_loose_end,
            ..Usage::default()
        });
        self.tree.names.push(Name { kind, span, scope: scope.span, last: span.start, is_refused: false });
        scope.names.insert(word, name);
        name
    }

    /// Makes a word of the innermost scope mean this name again.
    pub fn restore(&mut self, word: &'a str, name: NameId) {
        self.scope().names.insert(word, name);
    }

    /// What a word means in the innermost scope itself.
    pub fn own(&self, word: &str) -> Option<NameId> {
        self.scopes.last()?.names.get(word).copied()
    }

    /// The scope that a word belongs to, and its definition if it has one yet.
    pub fn find(&self, word: &str, at: u32) -> Option<(usize, Option<NameId>)> {
        self.scopes.iter().enumerate().rev().find_map(|(number, scope)| {
            let is_early =
                |(before, name): &(Span, Span)| (before.start..before.end).contains(&at) && at != name.start;
            if scope.hidden.get(word).is_some_and(is_early) {
                return None;
            }
            let name = scope.names.get(word).copied();
            (name.is_some() || scope.wires.contains_key(word)).then_some((number, name))
        })
    }

    pub fn mention(&mut self, span: Span) -> NameId {
        let body = || self.scopes.iter().position(|scope| scope.is_body).unwrap_or(self.scopes.len() - 1);
        let name = match self.find(self.words.text(span), span.start).unwrap_or_else(|| (body(), None)) {
            (_, Some(name)) => name,
            (scope, None) => self.define_in(scope, span, NameKind::Wire),
        };
        self.usage[name].mentions += 1;
        self.tree.names[name].last = self.tree.names[name].last.max(span.start);
        self.pass(name, span);
        name
    }

    /// Notes a use by a term of the innermost form.
    fn pass(&mut self, name: NameId, span: Span) {
        let usage = &mut self.usage[name];
        match self.open.len() {
            depth if depth == usage.depth => usage.ends += 1,
            depth => {
                for captures in &mut self.open[usage.captured_to.min(depth)..] {
                    captures.push((name, span));
                }
                usage.ends += u32::from(usage.captured_to == usage.depth);
                usage.captured_to = depth;
            }
        }
    }

    /// Ends the innermost form, and returns its captures.
    pub fn close_form(&mut self) -> Vec<(NameId, Span)> {
        let captures = self.open.pop().unwrap_or_default();
        captures.iter().for_each(|&(name, _)| self.usage[name].captured_to = self.open.len());
        captures
    }

    /// Whether the `f` of `@f(…)` is a name. A wire that has both of its ends already leaves the word to the
    /// agent, as in `sum << sum(xs), r ~ (sum, @sum(ys))`.
    pub fn holds_function(&self, span: Span, inputs: usize) -> bool {
        let word = self.words.text(span);
        let (depth, has_loose_end) = match self.find(word, span.start) {
            Some((_, Some(name))) => match self.tree.names[name].kind {
                NameKind::Port(mark) => return mark == Mark::None,
                NameKind::Copied => return true,
                NameKind::Bound => return false,
                _ => (self.usage[name].depth, self.usage[name].has_loose_end),
            },
            Some((scope, None)) => (self.scopes[scope].depth, self.scopes[scope].wires[word].has_loose_end()),
            None => (0, false),
        };
        if self.is_net && depth == 0 {
            return (has_loose_end || self.words.known.names.contains(word))
                && !self.words.is_agent(word, inputs);
        }
        has_loose_end
    }

    /// Notes that an expression reads a name, which must then be a number.
    pub fn read(&mut self, name: NameId, span: Span) {
        let (word, Name { kind, span: port, is_refused, .. }) =
            (self.words.text(span), &mut self.tree.names[name]);
        match *kind {
            NameKind::Wire => self.usage[name].reads.push(span),
            NameKind::Port(Mark::None) if self.usage[name].depth > 0 => *kind = NameKind::Port(Mark::Number),
            NameKind::Port(Mark::None) if self.usage[name].is_wildcard => {
                *is_refused = true;
                let message = format!("`{word}` is a wildcard, which never matches an integer");
                let error = Diagnostic::error(span, message)
                    .with_help(format!("write `(int {word})` in the active pair; operators take only numbers, and `term.equal` compares texts and other terms"));
                self.words.report(error.with_mend(*port, format!("(int {word})")));
            }
            NameKind::Port(Mark::None) => {
                *kind = NameKind::Port(Mark::Int);
                let message = format!("`{word}` is used as an integer, but is not marked `int`");
                let warning = Diagnostic::warning(span, message)
                    .with_related(*port, "this port must now hold an integer")
                    .with_help(format!("write `int {word}` in the active pair"));
                self.words.report(warning.with_mend(*port, format!("int {word}")));
            }
            _ => {}
        }
    }

    /// Finds the names of the interface, and refuses the wires that are read but get no value.
    pub fn judge_wires(&mut self) {
        for (name, usage) in std::mem::take(&mut self.usage).into_iter().enumerate() {
            let Name { kind, span, is_refused, .. } = &mut self.tree.names[name];
            if *kind == NameKind::Wire && self.is_net && usage.depth == 0 && usage.ends == 1 {
                *kind = NameKind::Interface;
            }
            let is_held =
                *kind == NameKind::Interface && self.words.known.names.contains(self.words.text(*span));
            if !usage.reads.is_empty() && usage.reads.len() == usage.mentions && !is_held {
                *is_refused = true;
                usage.reads.into_iter().for_each(|span| self.unknown_operand(span));
            }
        }
        let left = self.tree.names.iter().filter(|name| name.kind == NameKind::Interface && !name.is_refused);
        for name in left.filter(|_| self.is_net) {
            self.words.known.names.insert(self.words.text(name.span).into());
        }
    }

    fn unknown_operand(&mut self, span: Span) {
        let word = self.words.text(span);
        let help = match word {
            "otherwise" | "default" => "the guard that always holds is `| _ => ...`",
            "true" | "false" => "a test is an integer: true is 1, and false is 0",
            _ => {
                "an expression reads `int` ports, earlier bindings, calls such as `@f(x)`, and the results of `<<`"
            }
        };
        let error = Diagnostic::error(span, format!("`{word}` is not an integer variable")).with_help(help);
        self.words.report(match word {
            "true" | "false" => error.with_mend(span, u8::from(word == "true").to_string()),
            _ => self.words.mend_spelling(error, span, &self.tree),
        });
    }
}
