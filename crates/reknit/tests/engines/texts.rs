//! Packed texts give the results and the counts of their lists.

use reknit::internal::{Transcript, run_text};
use reknit_core::Options;
use reknit_reference::ReferenceEngine;

use crate::setting::Setting;

/// `@long(n)` is a packed text of about `4 * n` letters.
const START: &str = "use array; use list; use text; long(r) >< (int n) => r << text.show(@list.range(0, n));";

fn seen(run: &Transcript) -> (u8, &str, &str, Vec<u64>) {
    let ended = &run.nets[..run.nets.len() - usize::from(run.stop.is_some())];
    (run.status, &run.output, &run.errors, ended.iter().map(|net| net.interactions).collect())
}

fn assert_agrees(program: &str, status: u8) {
    let (text, options) = (format!("{START}\n{program}"), Options::default());
    let right = run_text(&text, Box::new(ReferenceEngine::new(options.clone())), &options, None);
    assert_eq!(right.status, status, "{program}\n{}", right.errors);
    let stressed = (0..3).flat_map(Setting::all).filter(|setting| setting.stress.is_some()).step_by(5);
    for setting in stressed.chain([Setting::default()]) {
        assert_eq!(seen(&setting.run(&text, None)), seen(&right), "{program}\n{setting:?}");
    }
    // Walks take a quicker way where no one sees the count.
    for stress in [None, Some(1)] {
        let run = Setting { options: Options { count_exactly: false, ..Options::default() }, stress }
            .run(&text, None);
        assert_eq!((&run.output, &run.errors), (&right.output, &right.errors), "{program}");
    }
}

#[test]
fn built_in_agents_take_them_as_lists() {
    for program in [
        "a << long(300); memstat; b << Append(a, @long(40)); c << Append(b, open); open ~ [1]; c; free c; memstat;",
        "a << long(300); Dup(b, c) ~ S(a); Eraser ~ b; c; Eraser ~ @long(70); Eraser ~ @Append(@long(30), later);",
        "Dup(a, b) ~ @Append(@long(30), open); open ~ @long(20); a b;",
        "a << Zip(@long(30), @long(40)); b << Map(%text.isSpace, @long(30)); a b;",
        "t << long(30); t ~ x:y:rest; Merger(m) ~ (@long(60), []); x y rest m;",
        "a << array.new(3, @long(30)); x, b << array.get(1, @array.set(1, @long(20), a)); x b;",
        "a << text.show((@long(20), @Append(@long(20), open))); open ~ @long(15); a;",
        "a << text.join(@long(20), @text.split(',', @long(50))); b << text.compare(@long(50), @long(51)); a b;",
    ] {
        assert_agrees(program, 0);
    }
}

#[test]
fn patterns_and_wildcards_take_them_as_lists() {
    assert_agrees(
        "kind(r) >< '[':'0':rest => r << list.length(rest); kind(r) >< other => r ~ Other(other);
         wrap(r) >< any => r ~ W(any);
         a << list.map(%kind, [@long(90), @text.show(S(@long(20)))]); b << wrap(@long(30)); a b;
         (x:xs) ~ @long(30); x xs; c ~ Wrap(@long(30), @long(20)); Wrap(p:ps, q) >< Go(r) => r ~ (p, ps, q);
         Go(d) ~ c; d;",
        0,
    );
}

#[test]
fn a_rule_of_the_program_gets_their_cells_even_if_it_comes_late() {
    let before = "a << Append(@long(600), []); b << long(30); c << long(30);";
    for rule in [
        "Append(r, t) >< x:xs => r ~ x:0:@Append(xs, t);",
        "Dup(p, q) >< (int x):xs => p ~ x:ps, q ~ 7:qs, Dup(ps, qs) ~ xs;",
        "Dup(p, q) >< (int x) => p ~ x, q ~ x + 1;",
        "Eraser >< (int x) => Eraser ~ Z;",
        "Eraser >< x:xs => Eraser ~ x, Eraser ~ S(xs);",
    ] {
        assert_agrees(&format!("{before} {rule} d << Append(a, [1]); Dup(e, f) ~ b; Eraser ~ c; d e f;"), 0);
    }
}

#[test]
fn a_loop_that_only_moves_elements_passes_them_on() {
    const POUR: &str = "pour(r, t) >< [] => r ~ t; pour(r, t) >< x:xs => r ~ x : @pour(t, xs);";
    for program in [
        "a << pour([1], @long(60)); b << pour(@long(20), 1:@pour(open, @long(30))); open ~ []; a b;",
        "pour(r, t) >< other => r ~ (t, other); a << pour(Z, @pour(Z, @long(30))); a;",
        "a << pour([], @long(100)); pour(r, t) >< x:xs => r ~ x:0:@pour(t, xs); b << pour([], a); b;",
        "swap(r, s, t) >< [] => r ~ (s, t); swap(r, s, t) >< x:xs => r ~ x : @swap(t, s, xs); a << swap(A, B, @long(31)); a;",
        "a << list.concat([@long(30), [1], @long(20)]); b << list.flatMap(%long, [20, 0, 30]); a b;",
    ] {
        assert_agrees(&format!("{POUR} {program}"), 0);
    }
}

#[test]
fn each_copy_of_one_is_its_list() {
    assert_agrees(
        "copies(r, dup t) >< (int n) | n == 0 => r ~ [] | _ => r ~ t : @copies(t, n - 1);
         a << list.map(%list.length, @copies(@long(40), 12)); b << copies(1:@Append(@long(20), [Z]), 6); a b;
         c << copies(@Append(@long(20), 1.5:open), 6); open ~ @long(15); c;
         dup t << long(30), d ~ (@text.parseInt(t), @list.equal(t, t), @text.compare(t, @list.drop(1, t))); d;",
        0,
    );
}

#[test]
fn numerals_are_the_same_in_machine_code() {
    assert_agrees(
        "back(r) >< dup n => r ~ (@text.show(n), @text.parseInt(@text.show(n)), @text.parseInt(' ':@text.show(n)));
         ns ~ [0, 9, 10, -1, -10, 0x3fffffffffffffff, -0x3fffffffffffffff - 1, 1.5, Z];
         a << list.map(%back, @list.concat(@list.repeat(3, ns))); a;
         ts ~ [\"\", \"-\", \"+7\", \"--7\", \"1_0\", \"4611686018427387904\", \"-4611686018427387905\", \"007\", \"7é\"];
         b << list.map(%text.parseInt, @list.concat(@list.repeat(3, ts))); b;",
        0,
    );
}

#[test]
fn as_keys_they_are_their_lists() {
    assert_agrees(
        "use dict; use term; plain(r) >< t => r << list.reverse(@list.reverse(t));
         d << dict.insert(@long(30), 1, @dict.insert(@plain(@long(31)), 2, @dict.insert(@long(32), 3, dict.Empty)));
         dup e ~ d, r ~ [@dict.get(@plain(@long(30)), e), @dict.get(@long(31), e), @dict.get(@long(33), e)]; r;
         h ~ [@term.hash(@long(40)), @term.hash(@Append(@long(40), [Z]))]; h;
         o ~ [@term.compare(@long(40), @long(41)), @term.compare(@long(41), @plain(@long(40))),
              @term.compare(@Append(@long(20), @long(30)), @Append(@list.take(30, @long(20)), @long(30))),
              @term.compare(@Append(@long(20), @long(30)), @text.show(@list.range(0, 20))),
              @term.compare(@long(40), @long(40)), @term.compare(@long(40), @Append(@list.take(50, @long(40)), [Z]))]; o;",
        0,
    );
}

#[test]
fn mistakes_speak_of_lists() {
    for program in [
        "f(r) >< Z => r ~ Z; a << f(@long(30));",
        "f(r, int x) >< Z => r ~ x; a << f(@long(30), Z);",
        "a << text.parseInt(@Append(@long(30), [Z]));",
        "a << text.parseInt(@Append(@long(30), Z));",
        "a << array.length(@long(30));",
    ] {
        assert_agrees(program, 1);
    }
}

#[test]
fn a_few_copies_stay_packed() {
    let options = Options { count_memory: true, ..Options::default() };
    let run =
        Setting { options, stress: None }.succeed(&format!("{START} a << long(50_000); b, c << Dup(a);"));
    assert!(run.nets[1].memory.unwrap().peak_bytes < 4 * 288_891, "{:?}", run.nets[1].memory);
}

#[test]
fn a_loop_that_consumes_one_needs_no_room_for_its_list() {
    let options = Options { count_memory: true, ..Options::default() };
    let run = Setting { options, stress: None }.succeed(&format!(
        "{START} a << long(50_000); b << text.join('-', [a, @long(9)]); n << list.length(b); n;"
    ));
    assert_eq!(run.output, "288911\n");
    for net in &run.nets[1..] {
        assert!(net.memory.unwrap().peak_bytes < 2 * 288_911, "{:?}", net.memory);
    }
}
