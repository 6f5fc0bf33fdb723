//! Built programs print what the reference engine prints, with its errors and its exit status.
//!
//! `REKNIT_SEEDS=0..500` runs more generated programs, and `REKNIT_ALL_CASES=1` every case, at `-O2`.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::{env, fs};

use reknit_testgen::{Case, Event, Matched};

use crate::support::*;

/// Those of the engines' tests.
const DEFAULT_SEEDS: Range<u64> = 0..48;
/// By default one case in so many runs.
const CASE_STRIDE: usize = 4;
/// With this, a call that is a few deep already hands its work to the runtime.
const SMALL_STACK: &str = "-DRK_STACK_BYTES=700";

/// Which two numbers meet first, and from which side, depends on the order of work.
fn headline(ran: &Ran) -> Option<&str> {
    ran.err.lines().find(|line| line.starts_with("error"))?.split(" cannot interact").next()
}

/// Of several errors in one net, any may be the one reported.
#[track_caller]
fn agree(shop: &Shop, file: &Path, flags: &str, has_one_error: bool) -> Ran {
    let (built, run) = (shop.build_and_run(file, "", flags), shop.reknit("run --engine reference", file));
    let context = format!("{} with {flags}\n{}", file.display(), built.err);
    if built.out != run.out {
        let (printed, right) = built
            .out
            .lines()
            .zip(run.out.lines())
            .find(|(a, b)| a != b)
            .unwrap_or(("more or less", "as much"));
        panic!("{context}\nprinted\n{printed:.500}\nand not\n{right:.500}");
    }
    assert_eq!(built.status, run.status, "{context}");
    // A run says more of a term that no pattern matches.
    if has_one_error && !run.err.contains("no rule matches") {
        assert_eq!(headline(&built), headline(&run), "{context}");
    }
    built
}

fn agree_on(text: &str, flags: &str) -> Option<Ran> {
    Shop::open().map(|shop| agree(&shop, &shop.write("input.in", text), flags, true))
}

pub fn cases(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<PathBuf> = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let is_program = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "in");
    paths
        .into_iter()
        .flat_map(
            |path| if path.is_dir() { cases(&path) } else { Vec::from_iter(Some(path).filter(is_program)) },
        )
        .collect()
}

fn check_cases(folder: &str) {
    let Some(shop) = Shop::open() else { return };
    let (stride, flags) =
        if env::var_os("REKNIT_ALL_CASES").is_some() { (1, "-O2") } else { (CASE_STRIDE, "-O0") };
    let mut cases = cases(&project(folder));
    assert!(!cases.is_empty());
    // The slowest to compile are left to the full run.
    cases.retain(|file| stride == 1 || !file.ends_with("interpreter.in"));
    cases.iter().step_by(stride).for_each(|file| _ = agree(&shop, file, flags, true));
}

#[test]
fn the_files_agree() {
    check_cases("crates/reknit/tests/files");
}

#[test]
fn the_cases_agree() {
    check_cases("crates/reknit/tests/cases");
}

#[test]
fn the_examples_agree() {
    check_cases("examples");
}

/// A generated program, with the interface printed after each net. A built program ends at its first error,
/// so the nets that fail are left out, but for the last.
fn generated(mut case: Case) -> Case {
    loop {
        let failures =
            case.expected.events.iter().enumerate().filter(|(_, event)| matches!(event, Event::Fault(_)));
        let [first, _, ..] = failures.map(|(net, _)| net).collect::<Vec<_>>()[..] else { break };
        let span = nets(&case)[first].clone();
        match Case::new(&[&case.source[..span.start], &case.source[span.end..]].concat()) {
            Ok(Some(shorter)) => case = shorter,
            _ => break,
        }
    }
    nets(&case).into_iter().rev().for_each(|span| case.source.insert_str(span.end, " ifce; memstat;"));
    case
}

#[test]
fn generated_expressions_give_what_their_oracle_says() {
    let Some(shop) = Shop::open() else { return };
    for seed in chosen_seeds().unwrap_or(0..3) {
        let Matched { source, output, .. } = Matched::with_expressions(seed);
        let built = shop.build_and_run(&shop.write("expressions.in", &source), "", "-O0");
        assert_eq!(built.output(), output, "seed {seed}:\n{source}");
    }
}

fn chosen_seeds() -> Option<Range<u64>> {
    env::var("REKNIT_SEEDS").ok().map(|seeds| {
        let (start, end) = seeds.split_once("..").unwrap_or(("0", &seeds));
        start.parse().unwrap()..end.parse().unwrap()
    })
}

fn nets(case: &Case) -> Vec<Range<usize>> {
    let nets = case
        .program
        .statements
        .iter()
        .filter(|statement| matches!(statement.action, reknit_front::Action::Net { .. }));
    nets.map(|net| net.span.start as usize..net.span.end as usize).collect()
}

fn check_seeds(parity: u64) {
    let Some(shop) = Shop::open() else { return };
    let chosen = chosen_seeds();
    for seed in chosen.clone().unwrap_or(DEFAULT_SEEDS).filter(|seed| seed % 2 == parity) {
        let case = generated(Case::generate_any(seed).1);
        let file = shop.write(&format!("seed{seed}.in"), &case.source);
        if let Some(folder) = env::var_os("REKNIT_KEEP") {
            fs::copy(&file, Path::new(&folder).join(file.file_name().unwrap())).unwrap();
        }
        let has_one_error = !case
            .expected
            .events
            .iter()
            .any(|event| matches!(event, Event::Fault(faults) if faults.len() > 1));
        // The C compiler takes most of the time, so only some seeds get all of its work.
        let is_thorough = chosen.is_none() && seed < 27 && seed % 3 == 0;
        agree(&shop, &file, if seed % 3 == 0 || seed % 7 == 0 { "-O2" } else { "-O0" }, has_one_error);
        if is_thorough || seed % 5 == 0 {
            let portable = if seed % 4 < 2 { "-DRK_PORTABLE" } else { "" };
            agree(&shop, &file, &format!("-O0 {SANITISED} {SMALL_STACK} {portable}"), has_one_error);
        }
    }
}

#[test]
fn a_function_may_bail_after_it_has_made_a_result_without_a_cell() {
    let Some(shop) = Shop::open() else { return };
    agree(&shop, &shop.write("bail.in", &generated(Case::generate(218)).source), "-O0", true);
}

#[test]
fn even_seeds_agree() {
    check_seeds(0);
}

#[test]
fn odd_seeds_agree() {
    check_seeds(1);
}

#[test]
fn deep_terms_and_deep_recursion_need_no_deep_stack() {
    let text = "
        left(o) >< (int n) | n == 0 => o ~ Z | _ => o ~ L(t, n), t << left(n - 1);
        depth(o) >< Z => o ~ 0;
        depth(o) >< L(t, n) => Eraser ~ n, d << depth(t), o << Add(d, 1);
        hollow(o, tip) >< (int n) | n == 0 => o ~ tip | _ => o ~ L(t, []), t << hollow(tip, n - 1);
        even(o) >< (int n) | n == 0 => o ~ Yes | _ => o << odd(n - 1);
        odd(o) >< (int n) | n == 0 => o ~ No | _ => o << even(n - 1);
        Dup(a, b) ~ t, t << left(100000), Dup(c, e) ~ b, Eraser ~ e, n << depth(a), parity << even(300001);
        open << hollow(hole, 100000);
        Dup(x, y) ~ open;
        hole ~ Z, m << depth(x);
        n m parity; c; memstat; free c y; last ~ 1; memstat;";
    // Without optimisation, no tail call is a jump.
    let Some(ran) = agree_on(text, "-O0") else { return };
    assert!(ran.out.starts_with("100000 100000 No\nL(L(L("));
}

#[test]
fn names_and_text_cannot_break_the_c() {
    let Some(shop) = Shop::open() else { return };
    let long = "x".repeat(5000);
    let text = format!(
        "main(goto) >< EOF(m, v0) => goto ~ NULL(m, v0, INT, CONS, RK.S.NIL); /* ??/ \" \\ %s é */
         f'(r) >< (int n) => r << f.(n); f.(r) >< (int n) => r << f_(n); f_(r) >< (int n) => r ~ A'(A., A_, n);
         {long}a(r) >< Z => r ~ X{long}; {long}b(r) >< Z => r ~ X{long}b;
         main(stdout) ~ EOF(1, 2), errno << f'(3), /* */ {long} << {long}a(Z), b << {long}b(Z);
         stdout errno {long} b;
         rk_fail << Div(1, 0); // %n ??) */ \u{1}\u{2}\u{3}"
    );
    fs::create_dir(shop.path("a*")).unwrap();
    let ran = agree(&shop, &shop.write("a*/*b??!\"%s.in", &text), "-O0", true);
    assert!(
        ran.out.starts_with("NULL(1,2,INT,CONS,RK.S.NIL) A'(A.,A_,3) Xxxx")
            && ran.err.contains("b??!\"%s.in:6"),
        "{ran:?}"
    );
}

#[test]
fn an_error_has_its_places_and_its_help() {
    let text = "half(r) >< (int n) => r ~ 10 / n;\nfirst << half(5); first;\nsecond << half(0);\nsecond;";
    let Some(ran) = agree_on(text, "-O1") else { return };
    assert_eq!(ran.out, "2\n");
    for words in [
        "input.in:1:27",
        "^^^^^^ the divisor is 0",
        "input.in:3:1",
        "while reducing this net",
        "help: test the divisor",
    ] {
        assert!(ran.err.contains(words), "no `{words}` in\n{}", ran.err);
    }
}

#[test]
fn a_misspelt_agent_gets_a_guess() {
    let Some(ran) = agree_on("size(r) >< Leaf => r ~ 1; r << size(Laef);", "-O0") else { return };
    assert!(ran.err.contains("did you mean `Leaf`?"), "{}", ran.err);
}

#[test]
fn a_rule_serves_only_the_nets_after_it() {
    let text = "f(r) >< A => r ~ 1; a << f(A), b << f(later); f(r) >< A => r ~ 2; later ~ A; a b;
                Dup(x, y) ~ Box(1); Dup(p, q) >< Box(n) => p ~ Old(n), q ~ New; Dup(c, d) ~ x; c d y;
                e << f(B); f(r) >< B => r ~ 3; g << f(B);";
    let Some(ran) = agree_on(text, "-O0") else { return };
    assert_eq!((&*ran.out, ran.status), ("1 2\nOld(1) New Box(1)\n", Some(1)));
}

#[test]
fn names_print_and_free_as_in_a_run() {
    let text = "x ~ y, p ~ Pair(w, w), l ~ 1:tail, i ~ 1:2, Box(inner) ~ box, u ~ (), f ~ %Add, e ~ eps();
                x y p p l tail i u f e nothing; ifce; memstat; free inner; free y; p; free box; inner; p;
                tail ~ [Two(v, v)]; l p; n ~ S(S(Z)), o ~ S(open), m << Merger([1, 2], [3]), r ~ rand(1000);
                prnat n; prnat nothing; prnat open; m r; memstat; free ifce; ifce; n ~ S(7); prnat n; n;";
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("input.in", text);
    let (built, run) =
        (shop.build_and_run(&file, "", &format!("-O0 {SANITISED}")), shop.reknit("run -t 1", &file));
    assert_eq!((&built.out, built.status, headline(&built)), (&run.out, Some(1), headline(&run)));
    assert!(
        built.err.contains("`inner` cannot be freed") && built.err.contains("the integer 7 follows 1 `S`"),
        "{built:?}"
    );
}
