//! One text after another, as at a prompt.

use reknit_core::{SymbolKind, Symbols};
use reknit_front::{Front, is_incomplete};

use crate::show::show_statements;

#[derive(Default)]
struct Prompt {
    front: Front,
    symbols: Symbols,
}

impl Prompt {
    /// What the text means, and the number of its diagnostics.
    fn enter(&mut self, text: &str) -> (String, usize) {
        let checked = self.front.load_text("typed", text, &mut self.symbols);
        (show_statements(&checked.statements, &self.symbols), checked.diagnostics.len())
    }
}

#[test]
fn a_refused_text_leaves_nothing_behind() {
    let mut prompt = Prompt::default();
    prompt.enter("const KEPT = 1;");
    let symbols = prompt.symbols.count();
    assert_eq!(prompt.enter("const N = 2; x ~ A(%f, (1, 2, 3)); y ~ ;"), (String::new(), 1));
    assert_eq!(prompt.symbols.count(), symbols);
    assert_eq!(prompt.enter("const N = 3; x ~ A(KEPT, N, (1, 2, 3));"), ("$x~A(1,3,(,,)(1,2,3))".into(), 0));
}

#[test]
fn a_constant_from_outside_wins_without_a_warning() {
    let mut prompt = Prompt::default();
    prompt.front.set_constant("N", -5).unwrap();
    assert_eq!(prompt.enter("x ~ N; const N = 1; y ~ N;"), ("$x~-5; $y~-5".into(), 0));
    for (name, value) in [("n", 1), ("", 1), ("A B", 1), ("N", i64::MAX)] {
        assert!(prompt.front.set_constant(name, value).is_err(), "{name}");
    }
}

#[test]
fn percent_waits_for_a_later_text() {
    let mut prompt = Prompt::default();
    assert_eq!(prompt.enter("x ~ %f;").1, 1);
    let percent = prompt.symbols.iter().last().unwrap();
    assert_eq!(prompt.enter("f(r) >< Z => r ~ lost;").1, 1);
    assert_eq!(prompt.enter("f(r, a) >< Z => r ~ a;").1, 0);
    let SymbolKind::Percent(function) = prompt.symbols.kind(percent) else { panic!() };
    assert_eq!(prompt.symbols.arity(function), 2);
}

#[test]
fn a_prompt_reads_on_until_the_statement_ends() {
    for text in ["x", "x ~ A(", "x ~ A // ;", "x; y", "let a = 1;", "{ a = 1; b = 2;", "x; /* ;", "x ~ ) y"] {
        assert!(is_incomplete(text), "{text}");
    }
    for text in
        ["", " // c", "x;", "x ~ A(;", "x; /* ; */", "let a = 1; in x ~ a end;", "use \"a;", "exit; x"]
    {
        assert!(!is_incomplete(text), "{text}");
    }
}
