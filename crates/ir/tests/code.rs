//! Each optimisation, by the instructions that it leaves. That the code is right is tested by running it.

use reknit_core::{Options, Reuse};
use reknit_ir::{Arg, Library, Passes, Shape, Target, compile, compile_all};

/// The printed functions of a program.
struct Listing(Vec<String>);

impl Listing {
    fn with(rules: &str, reuse: Reuse, passes: Passes) -> Listing {
        let book = reknit_front::compile(rules).unwrap().final_book();
        let mut library = Library::of(&book, &Options { reuse, ..Options::default() });
        library.settings.passes = passes;
        let functions = Vec::from_iter(compile_all(&mut library, &book));
        Listing(functions.iter().map(|function| function.print(&library, &book.symbols)).collect())
    }

    fn of(rules: &str) -> Listing {
        Listing::with(rules, Reuse::Auto, Passes::ALL)
    }

    /// The function for one shape and all that it calls, as a run makes them once it has taken every branch.
    fn of_run(rules: &str, name: &str, ports: &[Arg]) -> Listing {
        let book = reknit_front::compile(rules).unwrap().final_book();
        let mut library = Library::of(&book, &Options::default());
        for rule in book.rules() {
            let sides = [0, 1].map(|side| rule.sides[side].symbol);
            (0..rule.branches.len()).for_each(|branch| library.profile.take_branch(sides, branch));
        }
        let symbol = book.symbols.iter().find(|&symbol| book.symbols.name(symbol) == name).unwrap();
        let shape = Shape { symbol, ports: ports.to_vec(), cells: Vec::new() };
        let (mut callees, mut texts) = (vec![library.callee(Target::Function(shape))], Vec::new());
        while let Some(&callee) = callees.get(texts.len()) {
            let function = compile(&mut library, &book, callee);
            for callee in function.callees().filter(|&callee| library.target(callee).symbol().is_some()) {
                callees.extend(Some(callee).filter(|callee| !callees.contains(callee)));
            }
            texts.push(function.print(&library, &book.symbols));
        }
        Listing(texts)
    }

    /// The function whose first line has this text.
    #[track_caller]
    fn find(&self, head: &str) -> &str {
        let found = self.0.iter().find(|text| text.lines().next().unwrap().contains(head));
        found.unwrap_or_else(|| panic!("no `{head}` in\n{}", self.0.concat()))
    }

    #[track_caller]
    fn has(&self, head: &str, counts: &[(&str, usize)]) {
        let text = self.find(head);
        for &(part, count) in counts {
            assert_eq!(text.matches(part).count(), count, "`{part}` in\n{text}");
        }
    }
}

const INSERTION_SORT: &str = include_str!("../../../examples/paper/insertion_sort.in");

#[test]
fn insertion_is_a_loop_that_only_reads() {
    let listing = Listing::of(INSERTION_SORT);
    listing
        .has("= I(", &[("loop(", 1), ("alloc", 0), ("free", 0), ("wire", 0), ("call", 0), ("[0] = v0", 1)]);
    assert!(
        include_str!("../../../docs/optimisations.md").contains(listing.find("= I(")),
        "{}",
        listing.find("= I(")
    );
}

#[test]
fn without_reuse_each_step_allocates() {
    Listing::with(INSERTION_SORT, Reuse::Off, Passes::ALL)
        .has("= I(", &[("alloc", 4), ("free", 1), ("keep", 0)]);
}

#[test]
fn pending_work_in_a_cell_needs_no_stack() {
    Listing::of(INSERTION_SORT)
        .has("= IS(waiter)", &[("loop(", 1), ("jump link", 2), ("call", 0), ("alloc", 0)]);
}

#[test]
fn a_call_on_a_result_is_peeked_at_too() {
    let rules = "ack(r, int m) >< (int n)
        | m == 0 => r ~ n + 1 | n == 0 => ack(r, m - 1) ~ 1 | _ => ack(r, m - 1) ~ inner, ack(inner, m) ~ n - 1;";
    Listing::of(rules).has("= ack(result, int) >< int", &[(" + 1", 2)]);
}

#[test]
fn integer_results_come_back_in_registers() {
    let rules = "fib(r) >< (int n) | n < 2 => r ~ n | _ => Add(r, a) ~ b, fib(a) ~ n - 1, fib(b) ~ n - 2;";
    Listing::of(rules)
        .has("= fib(result) >< int", &[("call fib", 4), ("alloc", 0), ("wire", 0), ("local", 0)]);
}

#[test]
fn a_loop_through_several_rules_is_one_loop() {
    let rules = "even(r) >< Z => r ~ 1; even(r) >< S(n) => odd(r) ~ n;
                 odd(r) >< Z => r ~ 0;  odd(r) >< S(n) => even(r) ~ n;";
    Listing::of(rules).has("= even(", &[("loop(", 1), ("call", 0), ("jump", 0)]);
}

#[test]
fn a_counter_leaves_the_loop_to_the_function_that_walks() {
    let rules = "take(r, xs) >< (int n) | n == 0 => r ~ [], Eraser ~ xs | _ => next(r, n) ~ xs;
                 next(r, int n) >< x:xs => r ~ x:w, take(w, xs) ~ n - 1;";
    let listing = Listing::of(rules);
    listing.has("= take(", &[("loop(", 0), ("jump next", 1)]);
    listing.has("= next(place", &[("loop(", 1), ("jump take", 0)]);
}

#[test]
fn a_tuple_of_arguments_is_never_built() {
    let rules = "sum(r) >< (int a, int n) | n == 0 => r ~ a | _ => sum(r) ~ (a + n, n - 1);";
    Listing::of(rules).has("= sum(result) >< (int, int)", &[("loop(", 1), ("alloc", 0), ("match", 0)]);
}

#[test]
fn a_tuple_of_results_is_never_built() {
    let rules = "ends(r) >< Leaf(x) => Dup(a, b) ~ x, r ~ (a, b);
                 ends(r) >< Node(s, t) => ends((a, Eraser)) ~ s, ends((Eraser, b)) ~ t, r ~ (a, b);";
    Listing::of(rules).has("= ends(result (,)) >< _", &[("alloc", 0), ("return (,)", 3)]);
}

#[test]
fn a_helper_is_inlined_into_the_test_of_its_answer() {
    let rules = "isEven(r) >< (int n) | n % 2 == 0 => r ~ True | _ => r ~ No(n);
                 keep(r, rest) >< True => r ~ rest; keep(r, rest) >< No(x) => r ~ x:rest;
                 odds(r) >< [] => r ~ []; odds(r) >< x:xs => isEven(keep(r, w)) ~ x, odds(w) ~ xs;";
    Listing::of(rules)
        .has("= odds(place", &[("loop(", 2), ("call", 0), ("alloc", 0), ("No", 0), ("True", 0)]);
}

#[test]
fn branches_meet_again() {
    let signs: String = (0..8).map(|index| format!("sign(b{index}) ~ a{index}, ")).collect();
    let ports = |name: char| (0..8).map(|index| format!("{name}{index}")).collect::<Vec<_>>().join(", ");
    let rules = format!(
        "sign(r) >< (int n) | n == 0 => r ~ 0 - n | _ => r ~ n / n;
         all(r) >< Row({}) => {signs} r ~ Row({});",
        ports('a'),
        ports('b')
    );
    Listing::of(&rules).has("= all(", &[("if ", 8), ("return", 2)]);
}

#[test]
fn a_known_function_is_inlined() {
    let rules = "inc(r) >< (int n) => r ~ n + 1; go(r) >< (int n) => Map(r, %inc) ~ w, up(w) ~ n;
                 up(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, up(w) ~ n - 1;";
    Listing::of(rules).has("= Map(place, %inc)", &[("loop(", 1), (" + 1", 1), ("call", 0), ("alloc", 0)]);
}

#[test]
fn a_borrowed_tree_is_read_without_a_count() {
    let rules = "find(r, int x) >< Leaf => r ~ 0;
                 find(r, int x) >< Node(s, int k, t) | x < k => find(r, x) ~ s, Eraser ~ t | _ => find(r, x) ~ t, Eraser ~ s;
                 twice(r) >< Tree(t) => Dup(a, b) ~ t, find(x, 1) ~ a, find(y, 2) ~ b, r ~ (x, y);";
    let listing = Listing::of(rules);
    listing.has("= twice(", &[("freeze", 1), ("acquire", 0), ("copy", 0)]);
    listing.has(
        "= find(result, int) >< lent",
        &[("loop(", 1), ("acquire", 0), ("release", 0), ("erase", 0), ("free", 0)],
    );
}

#[test]
fn a_rule_for_one_leaf_leaves_other_terms_shared() {
    let rules = "Dup(a, b) >< Z => a ~ 1, b ~ 2; both(r) >< Box(x) => Dup(a, b) ~ x, r ~ Two(a, b);";
    Listing::of(rules).has("= both(", &[("freeze", 1), ("call Dup", 1)]);
}

#[test]
fn a_table_of_integers_is_looked_up() {
    let rules: String = (3..40).map(|n| format!("t(r) >< {n} => r ~ {};\n", n * n)).collect();
    Listing::of(&format!("{rules}t(r) >< (int n) => r ~ n;")).has("= t(", &[("table", 1), ("if ", 2)]);
}

#[test]
fn other_literal_patterns_are_one_jump() {
    let rules: String = (3..40).map(|n| format!("t(r) >< {} => r ~ C{n};\n", n * n)).collect();
    Listing::of(&format!("{rules}t(r) >< (int n) => r ~ n;")).has("= t(", &[("switch", 1), ("if ", 0)]);
}

#[test]
fn a_float_prints_as_one() {
    let listing = Listing::of("twice(r) >< V(float x) => r ~ V(2.0 * x);");
    listing.has("= twice(", &[("float = 2.0 * v", 1), ("unbox", 1), ("= box", 1), ("alloc", 0)]);
}

#[test]
fn a_partition_selects_its_output() {
    let rules = "part(int p, a, b) >< [] => a ~ [], b ~ [];
                 part(int p, a, b) >< (int x):xs
                   | x < p => a ~ x:w, part(p, w, b) ~ xs
                   | _     => b ~ x:w, part(p, a, w) ~ xs;";
    Listing::of(rules).has("= part(", &[("loop(", 1), ("select", 3), ("alloc", 0), ("wire", 0)]);
}

#[test]
fn a_bubble_moves_values_and_leaves_cells() {
    let rules = "pass(r) >< x:xs => bubble(r, x) ~ xs;
                 bubble(r, int x) >< [] => r ~ [x];
                 bubble(r, int x) >< (int y):ys
                   | x < y => r ~ x:w, pass(w) ~ y:ys
                   | _     => r ~ y:w, pass(w) ~ x:ys;";
    Listing::of(rules).has("= bubble(place", &[("loop(", 1), ("select", 2), ("alloc", 0)]);
}

#[test]
fn a_borrowed_list_is_handed_back_without_a_copy() {
    let rules = |kept: &str| {
        format!(
            "has(r, same, int x) >< [] => r ~ 0, same ~ [];
             has(r, same, int x) >< (int y):ys | x == y => r ~ 1, same ~ y:ys | _ => same ~ {kept}:w, has(r, w, x) ~ ys;
             go(r) >< Box(xs) => Dup(a, b) ~ xs, has(found, same, 1) ~ a, r ~ (found, same, b);"
        )
    };
    Listing::of(&rules("y")).has("Eraser, int) >< lent", &[("loop(", 1), ("alloc", 0), ("acquire", 0)]);
    Listing::of(&rules("x")).has("place, int) >< lent", &[("alloc", 1)]);
}

const RESULT: Arg = Arg::Result(None);

#[test]
fn arithmetic_is_done_once_and_checked_only_where_it_can_fail() {
    let rules = "f(r, int a) >< (int n) | n < 0 || n > 99 => r ~ 0 | _ => r ~ (n * 3 / 7, a + n, a + n);";
    Listing::of(rules).has("= f(", &[("= exact", 2), (" + ", 1)]);
}

#[test]
fn an_element_that_is_expected_to_be_a_number_takes_no_count() {
    let rules = "use array; half(r) >< (float x) => r ~ x / 2.0;
                 f(r, a) >< (int i) => x, b << array.get(i, a), r ~ (@half(x), b);";
    Listing::of_run(rules, "f", &[Arg::Int, RESULT, Arg::Owned])
        .has("= f(", &[("unboxed", 1), ("decode", 1), ("copy at", 0)]);
}

#[test]
fn a_float_that_is_stored_unchanged_keeps_its_word() {
    let rules = "f(r) >< V(float x, float y) => r ~ V(x, x + y);";
    Listing::of_run(rules, "f", &[Arg::Owned, RESULT]).has("= f(", &[("= box", 1), ("keep", 1)]);
}

#[test]
fn a_likely_record_is_frozen_without_a_walk() {
    let rules = "go(r) >< (int n) => r << f(P(n, n), n);
                 f(r, dup p) >< (int n) => r ~ (@g(p, n), @g(p, n + 1));
                 g(r, dup p) >< (int n) | n == 0 => r ~ @first(p) | _ => r ~ @first(p) + @g(p, n - 1);
                 first(r) >< P(x, _) => r ~ x;";
    Listing::of_run(rules, "f", &[Arg::Int, RESULT, Arg::Owned]).has("= f(", &[("like P", 1)]);
}

#[test]
fn the_record_of_a_loop_goes_round_in_registers() {
    let rules = "next(r, int n) >< S(float x, int k) => r ~ S(x * x, k + n);
                 go(r, s) >< (int n) | n == 0 => r ~ s | _ => r << go(@next(n, s), n - 1);";
    Listing::of_run(rules, "go", &[Arg::Int, RESULT, Arg::Owned])
        .has("S(float, int)) >< int, cell 2", &[("loop(", 1), ("match", 0), ("alloc", 0), ("= box", 1)]);
}

#[test]
fn the_least_float_is_selected() {
    let rules = "least(r, float low, int at) >< (int n)
                   | n == 0 => r ~ at | 1.0 / n < low => r << least(1.0 / n, n, n - 1) | _ => r << least(low, at, n - 1);";
    Listing::of_run(rules, "least", &[Arg::Int, RESULT, Arg::Float, Arg::Int])
        .has("= least(", &[("select", 2), (" / ", 1), ("loop(", 1)]);
}

#[test]
fn provenance_names_inlined_rules_and_changes_no_code() {
    let rules = format!(
        "{INSERTION_SORT}
        name(r) >< (int n) | n == 0 => r ~ 5 | n == 1 => r ~ 7 | n == 2 => r ~ 9 | n == 3 => r ~ 2 | _ => r ~ 0;
        twice(r) >< (int n) => r ~ n * 2;
        total(r, int sum) >< (int n) | n == 0 => r ~ sum | _ => r << total(sum + @twice(n), n - 1);"
    );
    let book = reknit_front::compile(&rules).unwrap().final_book();
    let mut library = Library::of(&book, &Options::default());
    library.keeps_provenance = true;
    let functions = Vec::from_iter(compile_all(&mut library, &book));
    let printed = functions.iter().map(|function| function.print(&library, &book.symbols));
    assert_eq!(Vec::from_iter(printed), Listing::of(&rules).0);

    let chains = functions.iter().flat_map(|function| {
        let agent = library.target(function.callee).symbol().unwrap();
        let code = function.blocks.iter().flat_map(|block| &block.code);
        code.map(move |inst| function.provenances.chain(agent, inst.provenance))
    });
    let names = |chain: Vec<reknit_ir::Step>| {
        Vec::from_iter(chain.iter().map(|step| (book.symbols.name(step.agent), step.rule.is_some())))
    };
    assert!(chains.map(names).any(|chain| chain == [("total", true), ("twice", true)]));
}
