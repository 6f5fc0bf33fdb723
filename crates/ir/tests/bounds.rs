//! What keeps compiling in proportion to the program.

use std::sync::Arc;

use reknit_core::{Number, Options, RuleBook, Symbol};
use reknit_ir::{Credit, Library, compile_all};

fn read(rules: &str) -> (Library, RuleBook) {
    let book = reknit_front::compile(rules).unwrap().final_book();
    (Library::of(&book, &Options::default()), book)
}

fn repeat(size: usize, between: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter((0..size).map(part)).join(between)
}

#[test]
fn code_does_not_grow_with_the_square_of_the_marked_ports() {
    for size in [30, 300, 1000] {
        let [ports, fields] = ["int a", "1 + a"].map(|start| repeat(size, ", ", |i| format!("{start}{i}")));
        let (mut library, book) = read(&format!("turn(r) >< ({ports}) => r ~ ({fields});"));
        let code: usize = compile_all(&mut library, &book).map(|function| function.size()).sum();
        assert!(code <= 50 * size, "{code} instructions for {size} ports");
    }
}

#[test]
fn a_table_finds_the_first_guard_that_holds() {
    let (mut library, book) = read(
        "t(r) >< (int n) | n == 5 => r ~ 0 | 7 == n => r ~ 1 | n == 5 => r ~ 2 | n > 8 => r ~ 3
                         | n == 9 => r ~ 4 | _ => r ~ 5;",
    );
    let planned = library.rule(&book, book.rules()[0].sides[0].symbol, Symbol::INT).unwrap();
    let found = [5, 7, 9, 0].map(|key| planned.look_up(&[Number::Int(0), Number::Int(key)]));
    assert_eq!(found, [Some(0), Some(1), None, None]);
}

#[test]
fn a_new_rule_in_a_large_book_changes_few_symbols() {
    let rules = |size: usize| repeat(size, "\n", |i| format!("h{i}(r) >< C{i} => r ~ 1;"));
    let (mut library, mut book) = read(&rules(1000));
    let larger = read(&rules(1001)).1;
    let rule = &larger.rules()[1000];
    book.symbols = larger.symbols.clone();
    book.define(rule.clone());
    let changed = library.update(&book).symbols;
    assert!(
        changed.len() < 10 && rule.sides.iter().all(|side| changed.contains(&side.symbol)),
        "{changed:?}"
    );
}

#[test]
fn a_rule_for_a_new_function_keeps_the_plans_of_the_others() {
    let text = "f(r) >< (int n) => r << g(n); k(r, int a) >< (int n) => r ~ a + n; h(r) >< Z => r ~ %k(1);
                g(r) >< (int n) => r ~ n;";
    let program = reknit_front::compile(text).unwrap();
    let (mut book, mut kept) = (program.book.clone(), Vec::new());
    let (mut library, mut first) = (Library::of(&book, &Options::default()), None);
    for rule in program.rules() {
        book.define(Arc::clone(rule));
        library.update(&book);
        let planned = library.rule(&book, book.symbols.with_name("f")[0], Symbol::INT).unwrap();
        kept.push(Arc::ptr_eq(first.get_or_insert_with(|| Arc::clone(&planned)), &planned));
    }
    // Only the rule of `g` makes a call of something in that plan.
    let g = book.symbols.with_name("g")[0];
    let outdating = book.rules().iter().position(|rule| rule.sides[0].symbol == g);
    assert_eq!(kept.iter().position(|is_kept| !is_kept), outdating, "{kept:?}");
}

#[test]
fn credit_is_earned_by_interactions() {
    let credit = |interactions| Credit { interactions, hot: 1000 };
    assert!(credit(0).outlasts(1000));
    assert!(!credit(100_000).outlasts(100_000));
    assert!(credit(100_000_000).outlasts(100_000));
}
