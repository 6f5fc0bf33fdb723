//! The C stays small, and grows with its source.

use std::fs;
use std::path::Path;

use crate::programs::cases;
use crate::support::*;

const MOST_LINES: usize = 15_000;

fn lines(shop: &Shop, file: &Path) -> usize {
    shop.reknit("build -o prog.c", file).output();
    fs::read_to_string(shop.path("prog.c")).unwrap().lines().count()
}

/// A table of words, with a net that looks up the first, the last and one that is missing.
fn keywords(count: usize) -> String {
    let word = |index: usize| -> String {
        (0..5).map(|place| char::from(b'a' + (index * 7919 / 26_usize.pow(place) % 26) as u8)).collect()
    };
    let rules: String =
        (0..count).map(|index| format!("kind(r) >< \"{}\" => r ~ {index};\n", word(index))).collect();
    let calls = [0, count - 1, count].map(|index| format!("@kind(\"{}\")", word(index)));
    format!("{rules}kind(r) >< _ => r ~ -1;\nr ~ [{}]; r;", calls.join(", "))
}

fn constructors(count: usize) -> String {
    let rule =
        |index: usize| format!("next(r) >< C{index}(int x) => r ~ C{}(x % 7 + 1);\n", (index + 1) % count);
    (0..count).map(rule).collect::<String>() + "r << next(C0(1)); r;"
}

#[test]
fn no_example_is_large() {
    let Some(shop) = Shop::open() else { return };
    for file in cases(&project("examples")).into_iter().chain([project("crates/bench/programs/tools/wf.in")])
    {
        let lines = lines(&shop, &file);
        assert!(lines <= MOST_LINES, "{} has {lines} lines", file.display());
    }
}

#[test]
fn a_rule_for_dup_costs_little() {
    let Some(shop) = Shop::open() else { return };
    let text = "use array; f(r) >< dup k => r ~ (k, k); c << f(@array.new(3, 1)); c;";
    let [without, with] = ["", "Dup(a, b) >< (int n) => a ~ n, b ~ n;"]
        .map(|rule| lines(&shop, &shop.write("input.in", &format!("{rule}{text}"))));
    assert!(with < without + 1000, "{with} against {without}");
}

#[test]
fn a_table_of_words_is_small_and_right() {
    let Some(shop) = Shop::open() else { return };
    let ran = shop.build_and_run(&shop.write("input.in", &keywords(100)), "", "");
    assert_eq!(ran.output(), "[0,99,-1]\n");
    let lines = fs::read_to_string(shop.path("prog.c")).unwrap().lines().count();
    assert!(lines <= MOST_LINES, "{lines}");
}

#[test]
fn each_constructor_costs_a_few_lines() {
    let Some(shop) = Shop::open() else { return };
    let [few, many] = [300, 600].map(|count| lines(&shop, &shop.write("input.in", &constructors(count))));
    assert!(few <= MOST_LINES && many <= few + 300 * 40, "{few} and {many}");
}

#[test]
fn a_loop_does_not_read_ahead_of_its_work() {
    let Some(shop) = Shop::open() else { return };
    let text = "use io; use list; use text;
        add(r, int total) >< word => r ~ total + @list.length(word);
        loop(r, total, _) >< Err(_) => r ~ total;
        loop(r, total, w) >< Ok(line) =>
          next, w1 << io.readLine(w), r << loop(@list.fold(%add, total, @text.words(line)), w1, next);
        first, w << io.readLine(io.World), r << loop(0, w, first); r;";
    assert_eq!(shop.build_and_run(&shop.write("input.in", text), "--max-memory 1M", "").output(), "0\n");
    let lines = fs::File::open(shop.write("lines", &"one two three\n".repeat(100_000))).unwrap();
    assert_eq!(shop.run(shop.command(shop.path("prog"), "").stdin(lines)).output(), "1100000\n");
}

/// Each `Dup` would walk the chunks that the last write had thawed.
#[test]
fn a_write_leaves_the_chunks_of_a_copied_array_frozen() {
    let Some(shop) = Shop::open() else { return };
    let text = "use array;
        left(r) >< Rec(a, _) => r ~ a; right(r) >< Rec(_, b) => r ~ b;
        step(r, dup s) >< (int i) => r ~ Rec(@array.set(i, i, @left(s)), @array.set(i, S(i), @right(s)));
        loop(r, s) >< (int i) | i == 1000 => r ~ s | _ => r << loop(@step(s, i), i + 1);
        dup old ~ @array.new(1000, 7), dup s << loop(Rec(old, old), 0),
        r ~ (@array.at(5, @left(s)), @array.at(999, @right(s)), @array.at(5, old)); r;";
    shop.reknit("build -o prog.c", &shop.write("input.in", text)).output();
    let (code, visit) =
        (fs::read_to_string(shop.path("prog.c")).unwrap(), "if (!rk_is_closed(m, cell[port])) break;");
    assert_eq!(code.matches(visit).count(), 1);
    shop.write("prog.c", &code.replace(visit, &format!("fputc('.', stderr); {visit}")));
    shop.run(&mut shop.command("cc", "prog.c -o prog -lm")).output();
    let ran = shop.run(&mut shop.command(shop.path("prog"), ""));
    assert!(ran.err.len() < 20 * 1000, "{} ports were looked at", ran.err.len());
    assert_eq!(ran.output(), "(5,S(999),7)\n");
}
