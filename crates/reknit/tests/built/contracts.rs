//! Contracts against built code: a library runs in exactly the bytes of its macro, and neither it nor a program takes
//! more bytes or stack, beyond its input, when that is ten times as large.

use std::fs;

use reknit_testgen::{NUMBERS, Subject};

use crate::libraries::{CROSS, Line, Machine, build, drive};
use crate::support::*;

const SIZES: [usize; 2] = [100, 1000];
/// The machine, the cells of the call, and what its frames hold.
const FIXED_BYTES: usize = 1500;
const COUNTING: Machine = Machine::Host("-finstrument-functions");

/// How C calls a function whose file ends with two nets, of which the last gives `r`.
struct Trial<'a> {
    text: String,
    entry: &'a str,
    /// Between the result and the input.
    arguments: &'a str,
    /// `END` and `LINK(key, rest)`; none for an array.
    chain: Option<[&'a str; 2]>,
    /// The bytes of one link or element.
    each: usize,
}

const LIST: Option<[&str; 2]> = Some(["net_make_nil(heap)", "net_make_cons(heap, key, rest)"]);

fn known(name: &str) -> String {
    fs::read_to_string(project(&format!("crates/reknit/tests/analysis/contracts/{name}.in"))).unwrap()
}

impl Trial<'_> {
    /// The macro of that name, for the input.
    fn bytes(&self, header: &str, name: &str) -> String {
        let parameters =
            header.split_once(&format!("#define {name}(")).expect(header).1.split_once(')').unwrap().0;
        let link =
            self.chain.map(|[_, link]| link.strip_prefix("net_make_").unwrap().split_once('(').unwrap().0);
        let count = |parameter| if parameter == "array_length" && link.is_none() { "size" } else { "0" };
        let counts: Vec<&str> = parameters.split(", ").filter(|own| !own.is_empty()).map(count).collect();
        let links = link.map_or(String::new(), |link| format!(" + {name}_PER_{link} * size"));
        format!("({name}({}){links})", counts.join(", "))
    }

    /// Checks the answers, and that each buffer is tight. Gives the depth of calls for each size.
    fn run(&self, shop: &Shop, machine: Machine, sizes: &[usize]) -> Vec<i64> {
        let file = shop.write("net.in", &format!("const N = 1; {NUMBERS}\n{}\nr;", self.text));
        let (warning, has_stack) = (build(shop, &file, self.entry), self.text.contains("with stack"));
        assert!(!warning.contains("no macro") || has_stack, "{warning}{}", self.text);
        let header = fs::read_to_string(shop.path("net.h")).unwrap();
        let bytes = self.bytes(&header, if has_stack { "NET_SHALLOW_BYTES" } else { "NET_BYTES" });
        let mut macros = vec![
            format!("BYTES(size)={bytes}"),
            format!("CALL=net_call(heap, &result, {}input)", self.arguments),
            "NET_FLOAT_BYTES=0".to_owned(),
        ];
        macros.extend(has_stack.then(|| "NET_DEPTH=40".to_owned()));
        macros.extend(
            self.chain
                .iter()
                .flat_map(|[end, link]| [format!("END={end}"), format!("LINK(key,rest)={link}")]),
        );
        let lines = drive(shop, machine, "contracts.c", sizes, &macros);
        for (size, Line { bytes, used, keys }) in sizes.iter().zip(&lines) {
            let printed = shop.reknit(&format!("run -t 1 -d N={size}"), &file).output();
            let right =
                printed.split(|letter: char| !letter.is_ascii_digit()).filter_map(|word| word.parse().ok());
            assert_eq!(keys[1..], right.filter(|&key: &i64| key != 0).collect::<Vec<_>>(), "{}", self.text);
            println!("{} of {size}: {bytes} bytes, of which {used} are used", self.entry);
            // An array's chunks take a fifteenth more.
            let most = self.each * size * if self.chain.is_some() { 15 } else { 16 } / 15 + FIXED_BYTES;
            assert!(
                *bytes <= most * if has_stack { 4 } else { 1 },
                "{bytes} bytes for {size}\n{}",
                self.text
            );
        }
        lines.iter().map(|line| line.keys[0]).collect()
    }
}

fn bubble_sort() -> Trial<'static> {
    let rules = fs::read_to_string(project("examples/paper/bubble_sort.in")).unwrap();
    let rules = rules.split_once("\nr << ").unwrap().0;
    let text = format!("{rules} a << array.fromList(@numbers(N)); r << bubble(N - 1, 1, a);");
    let arguments = "net_make_int(heap, (int64_t)size - 1), net_make_int(heap, 1), ";
    Trial { text, entry: "bubble", arguments, chain: None, each: 8 }
}

fn red_black() -> Trial<'static> {
    let chain = Some(["net_make_End(heap)", "net_make_Key(heap, key, 0, 0, 0, rest)"]);
    Trial { text: known("red_black"), entry: "insertAll", arguments: "net_make_E(heap), ", chain, each: 40 }
}

#[test]
fn known_algorithms_keep_their_contracts_in_a_library() {
    let Some(shop) = Shop::open() else { return };
    let trial =
        |name, entry, arguments, chain, each| Trial { text: known(name), entry, arguments, chain, each };
    let keys = |link| Some(["net_make_End(heap)", link]);
    for trial in [
        bubble_sort(),
        red_black(),
        trial("heap_sort", "heapsort", "", None, 8),
        Trial {
            text: known("insertion_sort").replace("list.range(0, N)", "numbers(N)"),
            ..trial("insertion_sort", "IS", "", LIST, 16)
        },
        trial("lists", "work", "", LIST, 16),
        trial("splay", "insertAll", "net_make_Leaf(heap), ", keys("net_make_Key(heap, key, 0, rest)"), 24),
        trial(
            "tree_map",
            "tmapTwice",
            "",
            Some(["net_make_Tip(heap)", "net_make_Bin(heap, rest, key, net_make_Tip(heap))"]),
            24,
        ),
        trial("merge_sort", "msort", "", LIST, 16),
        trial("quicksort", "sort", "net_make_nil(heap), ", LIST, 16),
    ] {
        let depths = trial.run(&shop, COUNTING, &SIZES);
        assert!(
            depths[0] > 0 && (depths[1] <= depths[0] || trial.text.contains("with stack")),
            "{}: {depths:?}",
            trial.entry
        );
    }
}

#[test]
fn bubble_sort_and_a_red_black_tree_run_on_the_board_in_the_bytes_of_their_macros() {
    let Some(shop) = Shop::open().filter(|_| has_tools(&CROSS)) else { return };
    for trial in [bubble_sort(), red_black()] {
        trial.run(&shop, Machine::Board("-Os"), &[0, 1, 2, 17, 100, 1000]);
    }
}

/// Those of some seeds that have a contract without a stack, with it. `REKNIT_SEEDS=0..500` names others.
fn accepted() -> impl Iterator<Item = Subject> {
    let range = std::env::var("REKNIT_SEEDS").unwrap_or("0..16".to_owned());
    let [from, below] =
        <[&str; 2]>::from(range.split_once("..").unwrap()).map(|number| number.parse().unwrap());
    let stated =
        |subject: Subject| Subject { rules: format!("in place start plus 9; {}", subject.rules), ..subject };
    (from..below)
        .map(Subject::new)
        .map(stated)
        .filter(|subject| reknit_front::compile(&subject.rules).is_ok())
}

#[test]
fn generated_functions_keep_their_contracts_in_a_library() {
    let Some(shop) = Shop::open() else { return };
    // Where the code needs a wire or a task, the header does not size the buffer by the contract.
    let is_direct = |subject: &Subject| {
        let text = format!("const N = 1; {NUMBERS}\n{}{}\nr;", subject.rules, subject.nets());
        build(&shop, &shop.write("net.in", &text), "start");
        !fs::read_to_string(shop.path("net.h")).unwrap().contains("NET_DEPTH")
    };
    let run = |subject: Subject| {
        let (chain, each) = if subject.takes_array { (None, 8) } else { (LIST, 16) };
        let trial = Trial {
            text: subject.rules.clone() + &subject.nets(),
            entry: "start",
            arguments: "",
            chain,
            each,
        };
        let depths = trial.run(&shop, COUNTING, &SIZES);
        // A branch that the small input never takes may call a little deeper.
        assert!(depths[1] <= depths[0] + 2, "{depths:?}\n{}", trial.text);
    };
    let count = accepted().filter(is_direct).map(run).count();
    assert!(count >= 4, "{count}");
}

/// The most bytes of heap and of stack of a built program that calls `start` on so many numbers, which its argument gives.
fn peaks(shop: &Shop, subject: &Subject, sizes: [usize; 2]) -> [[usize; 2]; 2] {
    let nets = subject.nets().replace("(N)", "(size)");
    let text = format!(
        "use io; use text; {NUMBERS}\n{}
        parsed(r) >< [word] => r << unwrapped(@text.parseInt(word)); unwrapped(r) >< Some(n) => r ~ n;
        words, _ << io.args(io.World), size << parsed(words); {nets}",
        subject.rules
    );
    shop.reknit("build -o prog.c", &shop.write("prog.in", &text)).output();
    let driver = project("crates/reknit/tests/built/c/measured.c");
    shop.run(shop.command("cc", "-O2 -I. -o prog").arg(driver).arg("-lm")).output();
    sizes.map(|size| {
        let ran = shop.run(&mut shop.command(shop.path("prog"), &size.to_string()));
        assert_eq!(ran.status, Some(0), "{}", ran.err);
        <[&str; 2]>::from(ran.err.trim().split_once(' ').unwrap()).map(|bytes| bytes.parse().unwrap())
    })
}

/// Whether a program takes no more for the larger input than that input needs. The heap is counted in blocks of 32 KiB.
fn is_constant(shop: &Shop, subject: &Subject) -> bool {
    let sizes = [3_000, 30_000];
    let [small, large] = peaks(shop, subject, sizes);
    // An array is made from a list, whose cells are free but still counted.
    let input = (sizes[1] - sizes[0]) * if subject.takes_array { 24 } else { 16 };
    println!("{small:?} and {large:?}");
    large[0] <= small[0] + input + input / 100 + (64 << 10) && large[1] <= small[1] + 1024
}

#[test]
fn generated_functions_keep_their_contracts_in_a_program() {
    let Some(shop) = Shop::open() else { return };
    for subject in accepted().step_by(4) {
        assert!(is_constant(&shop, &subject), "{}", subject.rules);
    }
    let rules =
        "start(r) >< [] => r ~ []; start(r) >< x:t => r ~ x : @same(@start(t)); same(r) >< t => r ~ t;";
    assert!(
        !is_constant(&shop, &Subject { rules: rules.to_owned(), takes_array: false }),
        "the measure sees no stack"
    );
}
