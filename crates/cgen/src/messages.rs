//! The errors of a program. Their words are made now, with gaps for what only a run can know.

use std::sync::Arc;

use reknit_core::{
    ArithmeticError, ArithmeticKind, BinaryOp, Fault, Number, Rule, RuleBook, Span, Stop, Symbol, View,
};
use reknit_front::{Diagnostic, Sources};
use rustc_hash::FxHashMap;

use crate::operation::Operation;
use crate::reachable::Reachable;
use crate::text::{Pool, rows};

/// The name of a symbol that stands for any. No program can write it.
const GAP: &str = "\u{3}";
/// Guessing takes the product of three counts of symbols, so a program with more gets no guesses.
const GUESSED_SYMBOLS: usize = 300;

/// How `reknit run` speaks of faults. Diagnostics have [`Span::NONE`] for the net.
pub trait Wording {
    /// The error for a stop.
    fn stop(&self, book: &RuleBook, stop: &Stop) -> Diagnostic;
    /// Sorts symbols, so that of two without a rule the earlier is named first.
    fn sort(&self, book: &RuleBook, symbols: &mut [Symbol]);
    /// The error for such a pair, with the help that is given when there is no better.
    fn no_rule(&self, book: &RuleBook, first: Symbol, second: Symbol) -> Diagnostic;
    /// What a built-in agent takes.
    fn expectation(&self, book: &RuleBook, symbol: Symbol) -> Option<String>;
    /// What an agent that no rule names was meant to be.
    fn guess(&self, book: &RuleBook, unknown: Symbol, other: Symbol) -> Option<String>;
    /// A symbol in a sentence, and as the second side of a rule.
    fn phrases(&self, book: &RuleBook, symbol: Symbol) -> [String; 2];
    /// The number by which `ifce` sorts a name.
    fn interface_rank(&self, name: &str) -> usize;
}

pub struct Messages<'a> {
    pub wording: &'a dyn Wording,
    sources: &'a Sources,
    pub texts: Pool,
    /// Each is one or more rows of `rk_messages`, with the number of its first.
    runs: FxHashMap<Vec<String>, usize>,
    rows: Vec<String>,
    remedies: Vec<String>,
    guesses: Vec<String>,
    /// The book of the current epoch, with a symbol for the gaps.
    book: RuleBook,
    gap: Symbol,
}

impl<'a> Messages<'a> {
    pub fn new(wording: &'a dyn Wording, sources: &'a Sources, max_memory: Option<u64>) -> Messages<'a> {
        let (texts, runs, rows, remedies, guesses, book) = Default::default();
        let mut messages =
            Messages { wording, sources, texts, runs, rows, remedies, guesses, book, gap: Symbol::ANY };
        messages.texts.number("");
        let mut full = wording.stop(&messages.book, &Stop::Memory(Vec::new()));
        full.help = Some(format!(
            "look for a rule that never stops making nodes or pairs{}",
            if max_memory.is_some() { ", or build with a higher `--max-memory`" } else { "" }
        ));
        let pair = |second: Number| {
            let error = wording.stop(&messages.book, &Stop::Fault(Fault::NumberPair(Number::Int(0), second)));
            Diagnostic { message: error.message.replace(&format!("0 ~ {second}"), "\u{1} ~ \u{2}"), ..error }
        };
        let errors = [full, pair(Number::Int(1)), pair(1.5.into())];
        messages.add(&errors);
        messages
    }

    /// The text that shows a place, up to the end of its carets.
    pub fn place(&mut self, span: Span) -> usize {
        let shown = self.sources.render(&Diagnostic::error(span, "place"), false);
        self.texts.number(shown.split_once('\n').map_or("", |(_, place)| place.trim_end()))
    }

    fn text(&mut self, text: &str) -> usize {
        self.texts.number(&text.replace(&format!("`{GAP}`"), "\u{1}").replace(GAP, "\u{2}"))
    }

    /// Returns the row of the first. The others follow it.
    fn add(&mut self, errors: &[Diagnostic]) -> usize {
        let mut row = |error: &Diagnostic| {
            let mut places = std::iter::once((error.span, &error.label))
                .chain(error.related.iter().map(|(span, label)| (*span, label)));
            let (place, label) = places
                .find(|place| place.0 != Span::NONE)
                .map_or((0, 0), |(span, label)| (self.place(span), self.text(label)));
            let headline = self.text(&format!("error: {}", error.message));
            format!(
                "{{{headline}, {place}, {label}, {}}}",
                self.text(error.help.as_deref().unwrap_or_default())
            )
        };
        let run: Vec<String> = errors.iter().map(&mut row).collect();
        *self.runs.entry(run).or_insert_with_key(|run| {
            self.rows.extend_from_slice(run);
            self.rows.len() - run.len()
        })
    }

    /// Notes what is to be said of the pairs that have no rule.
    pub fn start_epoch(&mut self, epoch: usize, book: &RuleBook, reachable: &Reachable) {
        self.book = book.clone();
        // With the most symbols there is no room for one more, and a message has `_` for the partner.
        self.gap = self.book.symbols.named(GAP, 0).unwrap_or(Symbol::ANY);
        let mut order: Vec<Symbol> = reachable.symbols.iter().copied().collect();
        self.wording.sort(book, &mut order);
        let mut remedies = vec!["{0, 0, 0}".to_owned(); book.symbols.count()];
        for (rank, &symbol) in order.iter().enumerate() {
            let message = self.add(&[self.wording.no_rule(&self.book, symbol, self.gap)]);
            let expectation = self.text(&self.wording.expectation(book, symbol).unwrap_or_default());
            remedies[symbol.index()] = format!("{{{rank}, {expectation}, {message}}}");
        }
        self.remedies.extend(remedies);
        if book.symbols.count() <= GUESSED_SYMBOLS {
            for (&unknown, &other) in
                order.iter().flat_map(|unknown| order.iter().map(move |other| (unknown, other)))
            {
                if let Some(guess) = self.wording.guess(book, unknown, other) {
                    let text = self.text(&guess);
                    self.guesses.push(format!("{{{epoch}, {}, {}, {text}}}", unknown.0, other.0));
                }
            }
        }
    }

    pub fn tables(&self) -> String {
        [
            self.texts.texts(),
            "enum { RK_SAYS_NO_MEMORY, RK_SAYS_INTEGER_PAIR, RK_SAYS_NUMBER_PAIR };\n\n".to_owned(),
            rows("rk_message rk_messages", &self.rows),
            rows("rk_remedy rk_remedies", &self.remedies),
            rows("rk_guess rk_guesses", [&self.guesses[..], &["{0, 0, 0, 0}".to_owned()]].concat()),
        ]
        .concat()
    }

    /// The row for an operation that fails.
    pub fn arithmetic(
        &mut self,
        book: &RuleBook,
        rule: Option<&Arc<Rule>>,
        op: Operation,
        span: Span,
    ) -> usize {
        use ArithmeticKind::{DivisionByZero, NoInteger, Overflow, RandOfZero};
        let kinds: &[ArithmeticKind] = match op {
            Operation::Rand => &[RandOfZero],
            Operation::Formula(_) => &[NoInteger],
            Operation::Binary(BinaryOp::Add | BinaryOp::Sub | BinaryOp::Mul) => &[Overflow],
            Operation::Binary(BinaryOp::Div) => &[DivisionByZero, Overflow],
            Operation::Binary(BinaryOp::Rem) => &[DivisionByZero],
            Operation::Binary(_) => return 0,
        };
        let fault = |&kind: &ArithmeticKind| Fault::Arithmetic {
            rule: rule.cloned(),
            error: ArithmeticError { kind, span },
        };
        let errors: Vec<Diagnostic> =
            kinds.iter().map(|kind| self.wording.stop(book, &Stop::Fault(fault(kind)))).collect();
        self.add(&errors)
    }

    /// The row for an agent on an `int` port.
    pub fn not_an_integer(&mut self, rule: &Arc<Rule>, slot: usize) -> usize {
        let fault = Fault::NotAnInteger { rule: Arc::clone(rule), slot, found: View::Agent(self.gap) };
        self.add(&[self.wording.stop(&self.book, &Stop::Fault(fault))])
    }
}
