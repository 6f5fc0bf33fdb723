//! Libraries run in exactly the bytes that their headers give, here and on an emulated Cortex-M3.

use std::fs;
use std::path::Path;

use crate::support::*;

const SIZES: [usize; 6] = [0, 1, 2, 10, 100, 1000];
const CELL_BYTES: usize = 16;
pub const CROSS: [&str; 4] =
    ["arm-none-eabi-gcc", "arm-none-eabi-size", "arm-none-eabi-nm", "qemu-system-arm"];
const CORTEX: &str = "-mcpu=cortex-m3 -mthumb";
const QEMU: &str = "-M lm3s6965evb -display none -monitor none -serial stdio -semihosting -kernel";
const ONE_LIST: &str = "net_call(heap, result, list)";

#[derive(Clone, Copy)]
pub enum Machine<'a> {
    Host(&'a str),
    Board(&'a str),
}

/// What a driver prints for one size.
pub struct Line {
    pub bytes: usize,
    pub used: usize,
    pub keys: Vec<i64>,
}

pub fn build(shop: &Shop, file: &Path, entries: &str) -> String {
    let ran = shop.reknit(&format!("build -o net.c --entry {entries}"), file);
    assert_eq!(ran.status, Some(0), "{}", ran.err);
    ran.err
}

fn run(shop: &Shop, machine: Machine, driver: &Path, library: &str, macros: &[String]) -> String {
    let board = project("examples/firmware");
    let mut compiler = match machine {
        Machine::Host(flags) => shop.command("cc", &format!("{STRICT} {flags} -DARENA_BYTES=1000000")),
        Machine::Board(flags) => {
            shop.command(CROSS[0], &format!("{STRICT} {CORTEX} {flags} -DARENA_BYTES=48000 -nostartfiles -T"))
        }
    };
    match machine {
        Machine::Host(_) => compiler.arg(project("crates/reknit/tests/built/c/host.c")),
        Machine::Board(_) => compiler.args(["board.ld", "board.c"].map(|name| board.join(name))),
    };
    compiler.arg("-I").arg(board).args(macros.iter().map(|text| format!("-D{text}"))).arg(driver);
    shop.run(compiler.args(["-I.", library, "-lm", "-o", "driver"])).output();
    match machine {
        Machine::Host(_) => shop.run(&mut shop.command(shop.path("driver"), "")).output(),
        Machine::Board(_) => shop.run(&mut shop.command(CROSS[3], &format!("{QEMU} driver"))).output(),
    }
}

pub fn drive(shop: &Shop, machine: Machine, driver: &str, sizes: &[usize], macros: &[String]) -> Vec<Line> {
    let listed = format!("SIZES={}", sizes.iter().map(usize::to_string).collect::<Vec<_>>().join(","));
    let driver = project("crates/reknit/tests/built/c").join(driver);
    let line = |line: &str| {
        let numbers: Vec<i64> = line.split([' ', ':']).filter_map(|word| word.parse().ok()).collect();
        assert!(line.starts_with("bytes") && !line.ends_with("..."), "{line}");
        Line { bytes: numbers[0] as usize, used: numbers[1] as usize, keys: numbers[2..].to_vec() }
    };
    let lines: Vec<Line> =
        run(shop, machine, &driver, "net.c", &[macros, &[listed]].concat()).lines().map(line).collect();
    assert_eq!(lines.len(), sizes.len());
    lines
}

/// The list that `lists.c` makes.
fn input(size: usize) -> Vec<i64> {
    let noise = std::iter::successors(Some(1_u32), |noise| {
        Some(noise.wrapping_mul(1_664_525).wrapping_add(1_013_904_223))
    });
    let mut keys: Vec<i64> = noise.skip(1).take(size).map(|noise| (noise >> 22).into()).collect();
    keys.reverse();
    keys
}

fn sorted(mut keys: Vec<i64>) -> Vec<i64> {
    keys.sort_unstable();
    keys
}

fn reversed(keys: Vec<i64>) -> Vec<i64> {
    keys.into_iter().rev().collect()
}

type Oracle = fn(Vec<i64>) -> Vec<i64>;

fn check_lists(
    shop: &Shop,
    machine: Machine,
    sizes: &[usize],
    [call, bytes]: [&str; 2],
    right: Oracle,
) -> Vec<Line> {
    let lines =
        drive(shop, machine, "lists.c", sizes, &[format!("CALL={call}"), format!("BYTES(size)={bytes}")]);
    sizes.iter().zip(&lines).for_each(|(&size, line)| assert_eq!(line.keys, right(input(size))));
    lines
}

fn paper() -> [(&'static str, &'static str, &'static str, Oracle); 2] {
    [
        ("examples/paper/reverse.in", "rev", "net_call(heap, result, net_make_nil(heap), list)", reversed),
        ("examples/paper/insertion_sort.in", "IS", ONE_LIST, sorted),
    ]
}

fn check_paper(shop: &Shop, machine: Machine, [file, entry, call]: [&str; 3], right: Oracle) {
    assert_eq!(build(shop, &project(file), entry), "");
    for (size, line) in
        SIZES.into_iter().zip(check_lists(shop, machine, &SIZES, [call, "NET_BYTES(size)"], right))
    {
        println!("{entry} of {size}: {} bytes, of which {} are used", line.bytes, line.used);
        assert!(line.bytes <= CELL_BYTES * size * 5 / 4 + 256 && line.used >= CELL_BYTES * size);
    }
}

fn check_splay(shop: &Shop, machine: Machine) {
    build(shop, &project("examples/splay.in"), "splay");
    for (size, line) in SIZES.into_iter().zip(drive(shop, machine, "splay.c", &SIZES, &[])) {
        println!("splay of {size}: {} bytes, of which {} are used", line.bytes, line.used);
        assert_eq!(line.keys, sorted((0..size as i64).map(|step| step * 389 % 1024).collect()));
        assert!(line.bytes <= 24 * size + 512);
    }
}

#[test]
fn what_is_in_place_needs_little_more_than_its_input() {
    let Some(shop) = Shop::open() else { return };
    let machine = Machine::Host(SANITISED);
    paper()
        .into_iter()
        .for_each(|(file, entry, call, right)| check_paper(&shop, machine, [file, entry, call], right));
    check_splay(&shop, machine);
}

#[test]
fn so_it_does_on_the_board_in_little_code() {
    let Some(shop) = Shop::open().filter(|_| has_tools(&CROSS)) else { return };
    for (file, entry, call, right) in paper() {
        check_paper(&shop, Machine::Board("-Os"), [file, entry, call], right);
        let sizes = shop.run(&mut shop.command(CROSS[1], "driver")).output();
        let code: usize = sizes.lines().nth(1).unwrap().split_whitespace().next().unwrap().parse().unwrap();
        println!("{entry}: {code} bytes of code in the whole firmware");
        assert!(code < 16_000);
    }
    check_splay(&shop, Machine::Board("-O0"));
}

/// Functions from a list to a list that recurse, make wires, copy and erase.
const GENERAL: &str = "
    quick(o) >< xs => o << before([], xs);
    before(o, rest) >< [] => o ~ rest;
    before(o, rest) >< (int x):xs => low, high << part(x, xs), o << before(x:@before(rest, high), low);
    part(low, high, int p) >< [] => low ~ [], high ~ [];
    part(low, high, int p) >< (int x):xs
      | x < p => low ~ x:l, l, high << part(p, xs)
      | _ => high ~ x:h, low, h << part(p, xs);
    doubled(o) >< [] => o ~ [];
    doubled(o) >< x:xs => Dup(a, b) ~ x, o ~ a:b:@doubled(xs);
    twice(o) >< xs => Dup(a, b) ~ xs, o << Append(a, b);
    odd(o) >< [] => o ~ [];
    odd(o) >< (int x):xs | x % 2 == 1 => o ~ x:@odd(xs) | _ => o << odd(xs);
    sums(o) >< xs => o, total << scan(xs), Eraser ~ total;
    scan(o, total) >< [] => o ~ [], total ~ 0;
    scan(o, total) >< x:xs => rest, t << scan(xs), Dup(a, total) ~ @Add(x, t), o ~ a:rest;
    treed(o) >< xs => o << flatten([], @grow(Leaf, xs));
    grow(o, t) >< [] => o ~ t;
    grow(o, t) >< x:xs => o << grow(@insert(x, t), xs);
    insert(o, int x) >< Leaf => o ~ Node(Leaf, x, Leaf);
    insert(o, int x) >< Node(l, int k, r) | x < k => o ~ Node(@insert(x, l), k, r) | _ => o ~ Node(l, k, @insert(x, r));
    flatten(o, rest) >< Leaf => o ~ rest;
    flatten(o, rest) >< Node(l, k, r) => o << flatten(k:@flatten(rest, r), l);
    relayed(o) >< xs => relay(o, w, w, []) ~ xs;
    relay(o, near, far, done) >< [] => near ~ done, o ~ far;
    relay(o, near, far, done) >< x:xs => hop(a, b) ~ (near, far), relay(o, a, b, x:done) ~ xs;
    hop(a, b) >< (near, far) => (a, b) ~ (near, far);";

fn general() -> [(&'static str, Oracle); 7] {
    let sums = |keys: Vec<i64>| (0..keys.len()).map(|start| keys[start..].iter().sum()).collect();
    [
        ("quick", sorted),
        ("doubled", |keys| keys.into_iter().flat_map(|key| [key; 2]).collect()),
        ("twice", |keys| keys.repeat(2)),
        ("odd", |keys| keys.into_iter().filter(|key| key % 2 == 1).collect()),
        ("sums", sums),
        ("treed", sorted),
        ("relayed", reversed),
    ]
}

/// The bytes for a list, whichever other kinds of node the macro counts.
fn bytes_of_list(shop: &Shop) -> String {
    let header = fs::read_to_string(shop.path("net.h")).unwrap();
    let params = header.split_once("#define NET_BYTES(").expect(&header).1.split_once(')').unwrap().0;
    let counts: Vec<&str> =
        params.split(", ").map(|param| if param == "cons_count" { "size" } else { "0" }).collect();
    format!("NET_BYTES({})", counts.join(", "))
}

#[test]
fn a_bound_has_room_for_wires_and_pending_work() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write("general.in", GENERAL);
    for (turn, (entry, right)) in general().into_iter().enumerate() {
        assert_eq!(build(&shop, &file, entry), "", "{entry}");
        let flags = format!("{SANITISED} -DNET_DEPTH={}", [16, 1, 3][turn % 3]);
        let lines =
            check_lists(&shop, Machine::Host(&flags), &SIZES, [ONE_LIST, &bytes_of_list(&shop)], right);
        println!("{entry}: {:?}", lines.iter().map(|line| (line.used, line.bytes)).collect::<Vec<_>>());
    }
}

#[test]
fn deep_recursion_stays_within_the_stated_stack_on_the_board() {
    let Some(shop) = Shop::open().filter(|_| has_tools(&CROSS)) else { return };
    let (file, (entry, right)) = (shop.write("general.in", GENERAL), general()[4]);
    build(&shop, &file, entry);
    for flags in ["-O0", "-O2"] {
        check_lists(&shop, Machine::Board(flags), &[0, 5, 100], [ONE_LIST, &bytes_of_list(&shop)], right);
    }
}

#[test]
fn without_a_bound_the_build_says_why_and_a_small_buffer_is_an_error() {
    let Some(shop) = Shop::open() else { return };
    let file = shop.write(
        "fill.in",
        "fill(o) >< [] => o ~ [];
         fill(o) >< (int x):xs => o << copies(x, @fill(xs), x % 3);
         copies(o, int x, rest) >< (int n) | n == 0 => o ~ rest | _ => o ~ x:@copies(x, rest, n - 1);",
    );
    let warning = build(&shop, &file, "fill");
    assert!(
        warning.contains("no macro") && warning.contains("copies><int") && warning.contains("fill.in:3"),
        "{warning}"
    );
    assert!(!fs::read_to_string(shop.path("net.h")).unwrap().contains("#define NET_BYTES"));
    let right = |keys: Vec<i64>| keys.into_iter().flat_map(|key| vec![key; key as usize % 3]).collect();
    check_lists(&shop, Machine::Host(SANITISED), &SIZES, [ONE_LIST, "500000"], right);
}

#[test]
fn each_error_has_its_code() {
    let Some(shop) = Shop::open() else { return };
    let file = project("crates/reknit/tests/built/c/errors.in");
    build(&shop, &file, "share --entry dice --entry lose");
    let printed =
        run(&shop, Machine::Host(SANITISED), &project("crates/reknit/tests/built/c/errors.c"), "net.c", &[]);
    assert_eq!(printed, " 0=3 2 3 4 4 5 6 7 0=3");
}

#[test]
fn a_library_has_no_state_and_needs_only_setjmp() {
    let Some(shop) = Shop::open().filter(|_| has_tools(&CROSS)) else { return };
    build(&shop, &shop.write("general.in", GENERAL), "sums");
    shop.run(&mut shop.command(CROSS[0], &format!("{STRICT} {CORTEX} -O0 -c net.c"))).output();
    for line in shop.run(&mut shop.command(CROSS[2], "net.o")).output().lines() {
        let is_allowed = match line.split_whitespace().rev().collect::<Vec<_>>()[..] {
            [name, "U"] => name.ends_with("jmp") || name.starts_with("__aeabi_"),
            [name, "T", _] => name.starts_with("net_"),
            [_, kind, _] => matches!(kind, "t" | "r"),
            _ => false,
        };
        assert!(is_allowed, "{line}");
    }
}

#[test]
fn the_example_firmware_sorts_its_readings() {
    let Some(shop) = Shop::open().filter(|_| has_tools(&CROSS)) else { return };
    shop.reknit("build --entry IS -o sort.c", &project("examples/paper/insertion_sort.in")).output();
    let printed = run(&shop, Machine::Board("-Os"), &project("examples/firmware/main.c"), "sort.c", &[]);
    let readings = sorted(input(101));
    let shown = format!("lowest {}\nmedian {}\nhighest {}\nbytes ", readings[0], readings[50], readings[100]);
    assert!(printed.starts_with(&shown), "{printed}");
    assert!(
        fs::read_to_string(project("docs/building.md")).unwrap().contains(&printed),
        "the manual has another output"
    );
}

#[test]
fn the_manual_builds_what_it_shows() {
    let Some(shop) = Shop::open() else { return };
    let page = fs::read_to_string(project("docs/building.md")).unwrap();
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), std::env::var("PATH").unwrap());
    for (kind, block) in page.split("```").skip(1).step_by(2).filter_map(|block| block.split_once('\n')) {
        if let Some(name) = block.lines().next().and_then(|line| line.strip_prefix("// ")) {
            shop.write(name, block);
        }
        for exchange in format!("\n{block}").split("\n$ ").skip(1).filter(|_| kind == "console") {
            let (command, shown) = exchange.split_once('\n').unwrap();
            let printed = shop
                .run(shop.command("sh", "-c").arg(format!("exec 2>&1; {command}")).env("PATH", &path))
                .output();
            // `...` stands for any text.
            let rest =
                shown.trim().split("...").try_fold(&*printed, |rest, part| Some(rest.split_once(part)?.1));
            assert!(rest.is_some(), "`{command}` printed\n{printed}");
        }
    }
}
