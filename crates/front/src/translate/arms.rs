//! `match`, and function values. Each is a helper with one rule for each arm.

use std::sync::Arc;

use reknit_core::{Decision, Origin, Rule, Span, Symbol, Term, Work};
use reknit_syntax::Diagnostic;

use super::Checker;
use super::body::Builder;
use super::held::{Held, head_of};
use super::rule::Draft;
use super::terms::Value;
use crate::helpers::closure_rule;
use crate::matching::{Clause, Test, translate_arms};
use crate::scope::{STAND_IN, one_line};
use crate::tree::Terms;
use crate::written::Form;

/// The patterns of an arm, and its value.
type Arm<'t> = (&'t [Terms], &'t Terms);

impl Builder<'_, '_> {
    pub fn matching(&mut self, subject: &Terms, arms: &[(Terms, Terms)], span: Span) -> Term {
        self.run(subject.clone());
        let (met, result) = (self.take_term(), self.names.fresh());
        let arms: Vec<Arm> =
            arms.iter().map(|(pattern, value)| (std::slice::from_ref(pattern), value)).collect();
        let held = self.hold_for(&arms, result, span);
        let heading = span.to(self.checker.tree.span_of(subject));
        let work = Work::Arms { title: self.formula(heading, &[]).into(), inputs: 1 };
        let (helper, node) = self.add_helper(&held, work, heading);
        self.net.links.push((node, met));
        self.checker.arms(helper, &held, &arms);
        result
    }

    /// `%(a, x) => t` is `%f(k)` for a helper `f(r, k, a) >< x => r ~ t`.
    pub fn function(&mut self, parameters: &[Terms], value: &Terms, span: Span) {
        let (arm, inputs) = ([(parameters, value)], parameters.len());
        let held = self.hold_for(&arm, Term::Int(0), span);
        let heading = span.to(self.checker.tree.span_of(&parameters[inputs - 1]));
        let work = Work::Arms { title: format!("{})", self.formula(heading, &[])).into(), inputs };
        let helper = self.checker.helper(heading, work, held.len() + inputs - 1);
        self.checker.arms(helper, &held, &arm);
        let closure = self.checker.closure(helper, held.len() - 1, span);
        let ports: Vec<Term> = held[1..].iter().map(|held| held.term).collect();
        self.push(Value::Node(self.net.nodes.len() as u32), span);
        self.add_node(closure, &ports, Form::Percent, span);
    }

    fn hold_for(&mut self, arms: &[Arm], result: Term, span: Span) -> Vec<Held> {
        let (tree, mut held) = (self.checker.tree, vec![Held::result(result, span)]);
        let uses = |&(patterns, value): &Arm| {
            self.outer_uses(value, tree.span_of(&patterns[0]).to(tree.span_of(value)))
        };
        let uses: Vec<_> = arms.iter().flat_map(uses).collect();
        self.hold_all(uses, &mut held);
        held
    }
}

impl Checker<'_> {
    /// The symbol of a function value, which prints as the function that it is written in.
    fn closure(&mut self, helper: Symbol, held: usize, span: Span) -> Symbol {
        let key = format!("%{{{}}}", helper.index());
        let closure = self.words.intern(span, held, |_, symbols| symbols.named(&key, held));
        let Some(closure) = closure.filter(|_| helper != STAND_IN) else { return STAND_IN };
        let symbols = &mut *self.words.symbols;
        symbols.show_as(closure, &format!("%{{{}}}", symbols.name(helper)));
        self.made.extend(closure_rule(closure, helper, span, symbols));
        closure
    }

    fn arms(&mut self, helper: Symbol, held: &[Held], arms: &[Arm]) {
        let clauses: Vec<Arc<Clause>> =
            arms.iter().map(|&arm| Arc::new(self.arm(helper, held, arm))).collect();
        if self.words.errors() > 0 {
            return;
        }
        let (mut rules, reached) = match translate_arms(&clauses, self.words.symbols) {
            Ok(translated) => translated,
            Err(error) => return self.words.report(*error),
        };
        for clause in clauses.iter().filter(|clause| !reached.contains(&clause.rule.span)) {
            let warning = Diagnostic::warning(clause.rule.sides[1].span, "this arm can never match")
                .with_label("earlier arms take all that it would")
                .with_help("put the narrower pattern first; a name matches anything");
            self.words.report(warning);
        }
        for rule in &mut rules {
            rule.span = self.words.span;
            rule.branches.iter_mut().for_each(|net| net.source = None);
        }
        self.made.append(&mut rules);
    }

    fn arm(&mut self, helper: Symbol, held: &[Held], (patterns, value): Arm) -> Clause {
        let span = self.tree.span_of(&patterns[0]).to(self.tree.span_of(value));
        let (mut head, (last, others)) =
            (head_of(held, span), patterns.split_last().expect("an arm has a pattern"));
        let mut ports: Vec<usize> = (0..held.len() as u32)
            .map(|slot| head.patterns.add(Test::Bind(slot), Vec::new(), span))
            .collect();
        ports.extend(others.iter().map(|pattern| self.pattern(&mut head, 0, pattern)));
        let left = head.patterns.add(Test::Agent(helper), ports, span);
        head.set_root(0, left);
        let right = self.pattern(&mut head, 1, last);
        head.set_root(1, right);
        let mut draft = Draft::of_terms(head);
        Builder::new(self, Some(&mut draft)).answer(value);
        self.report_misuse(&draft);
        self.note_branch(&mut draft, Some(self.tree.span_of(value)));
        let text = match self.words.symbols.helper(helper).map(|helper| &helper.work) {
            Some(Work::Arms { title, .. }) if title.starts_with('%') => title.to_string(),
            Some(Work::Arms { title, .. }) => {
                format!("{title} {{ {} }}", one_line(self.words.text(self.tree.span_of(last))))
            }
            _ => String::new(),
        };
        self.note_part(&mut draft, text, span);
        let Draft { head, branches, .. } = draft;
        let rule =
            Rule { sides: head.sides, decision: Decision::Branch(0), branches, origin: Origin::User, span };
        Clause { rule: Arc::new(rule), patterns: head.patterns, takes_integers: true, has_helpers: true }
    }
}
