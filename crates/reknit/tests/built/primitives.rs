//! Floats, arrays, texts and effects in built code.

use std::fs::{self, File};

use crate::support::*;

/// Runs a program both ways with the same input and arguments, and returns what the built one did.
fn agree(shop: &Shop, text: &str, flags: &str, input: &[u8]) -> Ran {
    let file = shop.write("input.in", text);
    fs::write(shop.path("typed"), input).unwrap();
    shop.reknit(&format!("build -o prog.c {flags}"), &file).output();
    shop.run(&mut shop.command("cc", &format!("{STRICT} {SANITISED} prog.c -o prog -lm"))).output();
    let [built, run] = [
        shop.command(shop.path("prog"), "one é"),
        shop.command(BINARY, &format!("run input.in -t 1 {flags} -- one é")),
    ]
    .map(|mut command| shop.run(command.stdin(File::open(shop.path("typed")).unwrap())));
    assert_eq!(
        (&built.out, built.status, built.err.lines().next()),
        (&run.out, run.status, run.err.lines().next())
    );
    built
}

#[test]
fn numbers_print_and_wrap_as_in_a_run() {
    let Some(shop) = Shop::open() else { return };
    let text = "use math; use bits; use text;
        powers(o, float x) >< (int n) | n == 0 => o ~ [] | _ => o ~ x:(x * 1.1):(-x / 3):@powers(x * 2, n - 1);
        mixed(o) >< (number x) | x && x > 0.5 || x % 2 => o ~ (x, x + 1, x / 2) | _ => o ~ rand(2.5);
        a << powers(5e-324, 2100); a;
        b ~ [0.0, 1e23, 1e15, 1e16, 0.0001, 0.00001, 0.0 / 0.0, @math.min(0.0, 0.0 * -1), @math.round(-2.5), @math.abs(-3), @math.abs(-4611686018427387903 - 1)]; b;
        c ~ [@mixed(3), @mixed(0.75), @mixed(0), @bits.shr(-8, 1), @bits.count(-1), @Mul(4611686018427387903, 3)]; c;
        d ~ [@text.parseFloat(\" 1e3\\u{a0}\"), @text.parseFloat(\"0x10\"), @text.parseInt(\"+7\"), @text.parseInt(\"7 7\")]; d;
        1 ~ 2.5;";
    let ran = agree(&shop, text, "--overflow wrap", b"");
    assert!(ran.out.starts_with("[5e-324,") && ran.err.contains("two numbers"), "{}", ran.err);
}

#[test]
fn a_program_has_the_same_dicts_as_a_run() {
    let Some(shop) = Shop::open() else { return };
    let text = r#"use array; use dict; use list; use term;
        add(r, d) >< dup key => r << dict.update(key, 0, %Add(1), d);
        row(r, keys) >< dup key => r << list.map(%term.compare(key), keys);
        dup keys ~ [1, 1.0, -2, 0.0, 0.0 * -1, 0.0 / 0, 1e300, 9007199254740995, 9007199254740996.0, 9007199254740993,
          9007199254740992.0, "", "ab", "b", (1, late), (1, B, 2), (1, B, 3), Some(A), @array.new(2, 0.5),
          @array.new(0, 0), @array.new(300, A)],
        dup d << list.fold(%add, dict.Empty, keys), table ~ d, size << dict.size(@dict.remove("b", d)),
        orders << list.map(%row(keys), keys);
        late ~ A; size table orders;"#;
    assert!(agree(&shop, text, "", b"").out.starts_with("19 dict.Table(20,"));
}

#[test]
fn the_library_gives_what_it_does_in_a_run() {
    let Some(shop) = Shop::open() else { return };
    let text = r#"use array; use dict; use heap; use io; use list; use map; use text;
        odd(r) >< (int n) => r ~ n % 2;
        twice(r) >< (int n) => r ~ [n, n];
        greater(r, int a) >< (int b) => r ~ (a > b);
        plus(r, int total) >< (_, int value) => r ~ total + value;
        dup xs ~ [3, 1, 2], l ~ (@list.any(%odd, xs), @list.all(%odd, xs), @list.find(%odd, xs), @list.flatMap(%twice, xs),
          @list.zip(xs, "ab"), @list.indexed(xs), @list.last(xs), @list.min(xs), @list.max(xs), @list.equal(xs, xs)); l;
        dup a << array.push(7, @array.init(%Mul(2), 3)), last, rest << array.pop(a),
          b ~ (last, rest, @array.update(1, %odd, a), @array.map(%odd, a), @array.fold(%Add, 0, a), @array.sortBy(%greater, a)); b;
        dup pairs ~ [("b", 1), ((1, 2), 2), (A, 3), ("a long key", 4), ("b", 5)],
          dup m << map.update(A, 0, %odd, @map.fromList(pairs)),
          dup d << dict.remove((1, 2), @dict.update(B, 5, %odd, @dict.fromList(pairs))),
          dup h << heap.push(0, 6, @heap.fromList(pairs)),
          k ~ (@map.size(m), @map.fold(%plus, 0, m), @dict.size(d), @dict.get("a long key", d), @dict.toList(d), @heap.toList(h)); k;
        dup t ~ " Été là ", s << text.format("{:>4}|{:.2}|{}|{}|{}|{}|{}", (7, 1.234, @text.lower(t), @text.upper(@text.trim(t)),
          @text.startsWith(" É", t), @text.contains("x", t), @text.replace("é", "ee", t))), _ << io.printLine(s, io.World);
        add(r, int n) >< line => r ~ n + @list.length(@io.debug("line", line));
        n, _ << io.foldLines(%add, 0, io.World); n;
        _ << io.fail("the end");"#;
    let ran = agree(&shop, text, "", b"ab\nc\n");
    assert!(ran.out.ends_with("   7|1.23| été là |ÉTÉ LÀ|1|0| Étee là \n3\n"), "{}", ran.out);
    assert!(ran.status == Some(1) && ran.err.contains("error: the end"), "{}", ran.err);
}

#[test]
fn effects_happen_in_their_order() {
    let Some(shop) = Shop::open() else { return };
    let text = r#"use io; use text; use array;
        a, w1 << io.args(io.World), l1, w2 << io.readLine(w1), l2, w3 << io.readLine(w2), rest, w4 << io.readAll(w3),
        past, w5 << io.readLine(w4), done, w6 << io.writeFile("kept.txt", "né\u{1f600}\n", w5),
        back, w7 << io.readFile("kept.txt", w6), none, w8 << io.readFile("missing", w7),
        w9 << io.print(@text.show((a, l1, l2, rest, past, done, back, none, @array.set(1, late, @array.new(2, [0.5])))), w8);
        late ~ Late;
        w << io.exit(7, @io.eprint("bye\n", w9));"#;
    let ran = agree(&shop, text, "", b"\xef\xbb\xbfa\r\n\xff\nlast");
    assert!(ran.status == Some(7) && ran.out.ends_with("[|[0.5],Late|])"), "{ran:?}");
    assert_eq!(fs::read_to_string(shop.path("kept.txt")).unwrap(), "né\u{1f600}\n");
}

#[test]
fn a_library_has_floats_and_arrays_but_no_effects() {
    let Some(shop) = Shop::open() else { return };
    let file = project("crates/reknit/tests/built/c/numbers.in");
    shop.reknit("build --entry smooth -o smooth.c", &file).output();
    shop.reknit("build --entry pick -o pick.c", &file).output();
    let driver = project("crates/reknit/tests/built/c/numbers.c");
    shop.run(
        shop.command("cc", &format!("{STRICT} {SANITISED} -I. smooth.c pick.c -lm -o driver")).arg(driver),
    )
    .output();
    assert_eq!(shop.run(&mut shop.command(shop.path("driver"), "")).output(), "100 49.5 7\n");

    let refused = shop.reknit(
        "build --entry say -o say.c",
        &shop.write("say.in", "use io;\nsay(o) >< w => o << io.print(\"hi\", w);"),
    );
    assert!(
        refused.status == Some(1)
            && refused.err.contains("cannot use `io.print`")
            && refused.err.contains("say.in:2"),
        "{refused:?}"
    );
}

#[test]
fn a_byte_order_mark_is_left_out_only_at_the_start_of_the_input() {
    let Some(shop) = Shop::open() else { return };
    let text =
        "use io; a, w << io.readLine(io.World), b, w2 << io.readLine(w), c, _ << io.readAll(w2); a b c;";
    let ran = agree(&shop, text, "", "\u{feff}a\n\u{feff}b\n\u{feff}c".as_bytes());
    assert_eq!(ran.output(), "Ok([97]) Ok([65279,98]) Ok([65279,99])\n");
}

#[test]
fn a_shared_tree_is_counted_and_freed_without_visiting_each_copy() {
    let Some(shop) = Shop::open() else { return };
    let text = "double(r, dup x) >< (int n) | n == 0 => r ~ x | _ => double(r, (x, x)) ~ n - 1;
        r ~ (@double([1, 2.5], 50), hole); memstat; memstat; free r; s << double(A, 100); memstat;";
    assert!(
        agree(&shop, text, "", b"")
            .output()
            .starts_with("Using 4503599627370496 agent nodes and 2 name nodes.")
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_that_is_written_keeps_its_links_and_its_owner() {
    use std::os::unix::fs::{MetadataExt, chown};
    let Some(shop) = Shop::open() else { return };
    let [linked, owned] = ["linked", "owned"].map(|name| shop.write(name, "the old and longer text"));
    fs::hard_link(&linked, shop.path("link")).unwrap();
    // Only some users may give a file away.
    chown(&owned, Some(1), Some(1)).ok();
    let owner = || fs::metadata(&owned).map(|file| (file.uid(), file.gid())).unwrap();
    let before = owner();
    let text = r#"use io; a, w << io.writeFile("linked", "new", io.World), b, _ << io.writeFile("owned", "new", w); a b;"#;
    assert_eq!(shop.build_and_run(&shop.write("input.in", text), "", SANITISED).output(), "Ok(()) Ok(())\n");
    for name in ["linked", "link", "owned"] {
        assert_eq!(fs::read_to_string(shop.path(name)).unwrap(), "new");
    }
    assert_eq!(owner(), before);
    let mut names = fs::read_dir(shop.path("")).unwrap().map(|entry| entry.unwrap().file_name());
    assert!(names.all(|name| !name.to_string_lossy().starts_with(".reknit")));
}
