//! Each optimisation, by the instructions that it leaves. That the code is right is tested by running it.

use reknit_core::{CellSizes, Layout, Reuse, Symbol};
use reknit_ir::{Callee, Library, Profile, compile};

struct Met(Vec<Symbol>);

impl Profile for Met {
    fn partners(&self, symbol: Symbol) -> Vec<Symbol> {
        if symbol == Symbol::DUP { self.0.clone() } else { Vec::new() }
    }
}

struct Listing(String);

impl Listing {
    fn of(rules: &str, name: &str, reuse: Reuse, callee: fn(Symbol) -> Callee) -> Listing {
        let book = reknit_front::compile(rules).unwrap().final_book();
        let mut library = Library::new(reuse, CellSizes::new(Layout::Sized, &book.symbols));
        let callee = callee(book.symbols.with_name(name)[0]);
        Listing(
            compile(&mut library, &book, &Met(vec![Symbol::CONS, Symbol::NIL]), callee).print(&book.symbols),
        )
    }

    #[track_caller]
    fn has(&self, counts: &[(&str, usize)]) {
        for &(text, count) in counts {
            assert_eq!(self.0.matches(text).count(), count, "`{text}` in\n{}", self.0);
        }
    }
}

fn function(rules: &str, name: &str) -> Listing {
    Listing::of(rules, name, Reuse::Auto, Callee::Agent)
}

const INSERTION_SORT: &str = include_str!("../../../examples/paper/insertion_sort.in");

#[test]
fn insertion_is_a_loop_that_only_reads() {
    let listing = function(INSERTION_SORT, "I");
    listing.has(&[("loop(", 1), ("alloc", 0), ("free", 0), ("wire", 0), ("call", 0), ("v1[0] = v0", 1)]);
    assert!(include_str!("../../../docs/optimisations.md").contains(&listing.0), "{}", listing.0);
}

#[test]
fn without_reuse_each_step_allocates() {
    Listing::of(INSERTION_SORT, "I", Reuse::Off, Callee::Agent).has(&[
        ("alloc", 4),
        ("free", 2),
        ("keep", 0),
    ]);
}

#[test]
fn pending_work_in_a_cell_needs_no_stack() {
    function(INSERTION_SORT, "IS").has(&[("loop(", 1), ("jump link", 1), ("call", 0), ("alloc", 0)]);
}

#[test]
fn integer_results_need_no_cell() {
    let rules = "fib(r) >< (int n) | n < 2 => r ~ n | _ => Add(r, a) ~ b, fib(a) ~ n - 1, fib(b) ~ n - 2;";
    function(rules, "fib").has(&[("call fib", 4), ("alloc", 0), ("wire", 0)]);
}

#[test]
fn a_loop_through_several_rules_is_one_loop() {
    let rules = "even(r) >< Z => r ~ 1; even(r) >< S(n) => odd(r) ~ n;
                 odd(r) >< Z => r ~ 0;  odd(r) >< S(n) => even(r) ~ n;";
    function(rules, "even").has(&[("loop(", 1), ("count 2", 2), ("call", 0)]);
}

#[test]
fn a_counter_leaves_the_loop_to_the_function_that_walks() {
    let rules = "take(r, xs) >< (int n) | n == 0 => r ~ [], Eraser ~ xs | _ => next(r, n) ~ xs;
                 next(r, int n) >< x:xs => r ~ x:w, take(w, xs) ~ n - 1;";
    function(rules, "take").has(&[("loop(", 0), ("jump next", 1)]);
    function(rules, "next").has(&[("loop(", 1), ("jump take", 0)]);
}

#[test]
fn a_tuple_of_arguments_is_never_built() {
    let rules = "sum(r) >< (int a, int b) => r ~ a + b; twice(r) >< (int n) => sum(r) ~ (n, n);";
    function(rules, "twice").has(&[("count 2", 1), ("alloc", 0), ("call", 0), ("jump", 0)]);
}

#[test]
fn a_partition_selects_its_output() {
    let rules = "part(int p, a, b) >< [] => a ~ [], b ~ [];
                 part(int p, a, b) >< (int x):xs
                   | x < p => a ~ x:w, part(p, w, b) ~ xs
                   | _     => b ~ x:w, part(p, a, w) ~ xs;";
    function(rules, "part").has(&[("loop(", 1), ("select", 3), ("alloc", 0), ("wire", 0)]);
}

#[test]
fn a_bubble_moves_values_and_leaves_cells() {
    let rules = "pass(r) >< x:xs => bubble(r, x) ~ xs;
                 bubble(r, int x) >< [] => r ~ [x];
                 bubble(r, int x) >< (int y):ys
                   | x < y => r ~ x:w, pass(w) ~ y:ys
                   | _     => r ~ y:w, pass(w) ~ x:ys;";
    function(rules, "bubble").has(&[("loop(", 1), ("select", 2), ("alloc", 0)]);
}

#[test]
fn copying_tests_once_for_all_leaves() {
    function("", "Dup").has(&[("is leaf", 2), ("is []", 0), ("alloc", 1), ("loop(", 1), ("wire", 0)]);
}

#[test]
fn a_rule_for_one_leaf_keeps_leaves_apart() {
    function("Dup(a, b) >< Z => a ~ 1, b ~ 2;", "Dup").has(&[("is leaf", 0), ("v0 is Z", 1)]);
}

#[test]
fn an_entry_fills_its_first_result_before_it_links_the_last() {
    let rules = "split(a, b) >< [] => a ~ [], b ~ []; split(a, b) >< x:xs => a ~ x:w, split(b, w) ~ xs;";
    Listing::of(rules, "split", Reuse::Auto, Callee::Entry).has(&[("fill", 2), ("link(", 4)]);
}
