//! From the syntax of a statement to its [`Tree`]. These are all the rules of scope for names.

mod bodies;
mod forms;
mod names;
mod patterns;
mod survey;
mod terms;

use names::{Scope, Usage};
use reknit_core::{Span, Symbol};
use reknit_syntax::ast::{self, Item, StatementKind};
use survey::Counts;

use crate::scope::Words;
use crate::tree::{Kind, NameKind, Node, NodeKind, Tree};

struct Resolver<'a, 'b> {
    words: &'b mut Words<'a>,
    tree: Tree,
    forms: &'b [ast::Form],
    /// By written form, the names that it leaves to what is around it.
    escaping: Vec<Counts<'a>>,
    /// Outermost first.
    scopes: Vec<Scope<'a>>,
    /// By name.
    usage: Vec<Usage>,
    /// For each form that is open, the names from around it that it has used.
    open: Vec<Vec<(usize, Span)>>,
    /// In a rule that is written with `=`, the agent of each side.
    kept: Option<[Option<Symbol>; 2]>,
    is_net: bool,
    /// Without calls and forms, each name of a body is its own, and none need be counted.
    has_shorthand: bool,
    /// How many diagnostics there were when a pattern was refused. Any later ones would mislead.
    refused_at: Option<usize>,
}

/// The tree, and whether its patterns are whole, so that it can be translated.
pub(crate) fn statement(words: &mut Words, statement: &ast::Statement) -> (Tree, bool) {
    let mut resolver = Resolver::new(words, &statement.forms);
    resolver.has_shorthand = statement.has_shorthand();
    resolver.survey_forms();
    resolver.tree.kind = resolver.statement(&statement.kind, &statement.items);
    resolver.judge_wires();
    let Resolver { tree, refused_at, .. } = resolver;
    words.diagnostics.truncate(refused_at.unwrap_or(usize::MAX));
    (tree, refused_at.is_none())
}

/// The nodes of a term that has no names and no forms.
pub(crate) fn closed_term(words: &mut Words, items: &[Item]) -> Vec<Node> {
    let mut resolver = Resolver::new(words, &[]);
    resolver.terms(items);
    resolver.tree.nodes
}

impl<'a, 'b> Resolver<'a, 'b> {
    fn new(words: &'b mut Words<'a>, forms: &'b [ast::Form]) -> Self {
        Resolver {
            tree: Tree::empty(words.span),
            words,
            forms,
            escaping: Vec::new(),
            scopes: Vec::new(),
            usage: Vec::new(),
            open: Vec::new(),
            kept: None,
            is_net: false,
            has_shorthand: false,
            refused_at: None,
        }
    }

    fn statement(&mut self, kind: &StatementKind, items: &[Item]) -> Kind {
        match kind {
            StatementKind::Rule(rule) => Kind::Rule(self.rule(rule, items)),
            StatementKind::Net(body) => {
                self.is_net = true;
                Kind::Net(self.body(body, items))
            }
            StatementKind::Test(name, terms) => {
                Kind::Test { name: *name, terms: terms.clone().map(|term| self.branch(&items[term])) }
            }
            StatementKind::Print(names) => self.command(names, Kind::Print),
            StatementKind::PrintNat(name) => self.command(&[*name], Kind::Print),
            StatementKind::Free(names) => self.command(names, Kind::Free),
            StatementKind::FreeAll => Kind::Free,
            StatementKind::Const(binding) => {
                let value = self.words.number(items[binding.value.start]);
                self.words.define_constant(binding.name, value);
                Kind::Other
            }
            StatementKind::Declaration(declaration) => {
                let (mut declaration, words) = (declaration.clone(), &*self.words);
                declaration.each_word(&mut |word, arity| {
                    word.key = words.known.key(words.text(word.span), arity, words.symbols).into();
                });
                Kind::Declaration(declaration)
            }
            _ => Kind::Other,
        }
    }

    fn command(&mut self, names: &[Span], kind: Kind) -> Kind {
        self.enter(self.tree.span);
        for &span in names {
            let name = self.define(span, NameKind::Interface);
            self.tree.nodes.push(Node { kind: NodeKind::Name(name), span });
        }
        kind
    }
}
