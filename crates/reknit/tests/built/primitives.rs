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
        b ~ [0.0, 1e23, 1e15, 1e16, 0.0001, 0.00001, 0.0 / 0.0, @math.min(0.0, 0.0 * -1), @math.round(-2.5), @math.abs(-3)]; b;
        c ~ [@mixed(3), @mixed(0.75), @mixed(0), @bits.shr(-8, 1), @bits.count(-1), @Mul(4611686018427387903, 3)]; c;
        d ~ [@text.parseFloat(\" 1e3\\u{a0}\"), @text.parseFloat(\"0x10\"), @text.parseInt(\"+7\"), @text.parseInt(\"7 7\")]; d;
        1 ~ 2.5;";
    let ran = agree(&shop, text, "--overflow wrap", b"");
    assert!(ran.out.starts_with("[5e-324,") && ran.err.contains("two numbers"), "{}", ran.err);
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
