//! What arrays cost on the native engine.

use reknit_core::{Memory, Options};

use crate::setting::Setting;

/// The output, and the memory of each net.
fn run(text: &str) -> (String, Vec<Memory>) {
    let setting = Setting { options: Options { count_memory: true, ..Options::default() }, stress: None };
    let run = setting.succeed(&format!("use array; {text}"));
    (run.output, run.nets.iter().map(|net| net.memory.unwrap()).collect())
}

/// A loop that replaces `a` by `step`, so many times.
fn looped(start: &str, step: &str, steps: u64, end: &str) -> (String, Memory) {
    let (output, memory) = run(&format!(
        "go(r, dup a) >< (int n) | n == 0 => r ~ {end} | _ => r ~ @go({step}, n - 1);
         a ~ {start}; r << go(a, {steps}); r;"
    ));
    (output, memory[1])
}

#[test]
fn an_array_of_numbers_takes_a_word_for_each() {
    for element in ["n * 1_000_000_007", "n * 0.1"] {
        let bytes = |length: u64| {
            let (_, memory) = run(&format!(
                "fill(r, a) >< (int n) | n < 0 => r ~ a | _ => r ~ @fill(@array.set(n, {element}, a), n - 1);
                 a << fill(@array.new({length}, 0), {length} - 1); next ~ 0;"
            ));
            memory[1].start_bytes
        };
        let [small, large] = [10_000, 200_000].map(bytes);
        assert_eq!(large - small, 8 * 190_000, "{element}");
        assert!(small < 8 * 10_000 + 200, "{small}");
    }
}

#[test]
fn a_loop_over_numbers_allocates_nothing() {
    let counter = |one: &str| format!("@array.set(n % 500, @array.at(n % 500, a) + {one}, a)");
    let nested = format!("@array.set(n % 50, {}, a)", counter("1").replace(" a)", " @array.at(n % 50, a))"));
    let loops = [
        ("@array.new(5000, 0)", counter("1"), "@array.at(7, a)", ["40\n", "400\n"]),
        ("@array.new(5000, 0.0)", counter("0.5"), "@array.at(7, a)", ["20.0\n", "200.0\n"]),
        ("@array.new(5000, 0)", "@array.swap(n % 7, n % 4999, a)".into(), "@array.at(7, a)", ["0\n", "0\n"]),
    ];
    for (start, step, end, expected) in loops {
        let [short, long] = [20_000, 200_000].map(|steps| looped(start, &step, steps, end));
        assert_eq!([&*short.0, &*long.0], expected);
        assert_eq!(short.1.allocations, long.1.allocations, "{step}");
    }
    // The row is still in the outer array when it is written, but no write costs the length of either.
    let (output, memory) =
        looped("@array.new(5000, @array.new(5000, 0))", &nested, 20_000, "@array.at(7, @array.at(7, a))");
    assert_eq!(output, "40\n");
    assert!(memory.peak_bytes < 100 * 8 * 5000, "{memory:?}");
}

#[test]
fn old_versions_keep_their_elements_and_cost_a_path_each() {
    let (output, memory) = run(
        "keep(r, dup a) >< (int n) | n == 0 => r ~ [a] | _ => r ~ a:@keep(@array.set(n * 97, n, a), n - 1);
         sum(r, int total) >< [] => r ~ total;
         sum(r, int total) >< a:rest => r ~ @sum(total + @array.at(600 * 97, a), rest);
         empty ~ 0; all << keep(@array.new(100_000, 0), 1000); r << sum(0, all); r; free r; again ~ 0;",
    );
    assert_eq!(output, format!("{}\n", 600 * 600));
    assert!(memory[1].peak_bytes < 2_000_000, "{:?}", memory[1]);
    assert!(memory[3].start_bytes < 100, "{:?}", memory[3]);
}

#[test]
fn a_row_is_written_in_place() {
    let step = "@array.set(n % 5, @array.set(n % 7, @array.at(n % 7, @array.at(n % 5, a)) + 1, @array.at(n % 5, a)), a)";
    let [short, long] = [35_000, 350_000]
        .map(|steps| looped("@array.new(5, @array.new(7, 0))", step, steps, "@array.at(2, @array.at(3, a))"));
    assert_eq!([&*short.0, &*long.0], ["1000\n", "10000\n"]);
    assert_eq!(short.1.allocations, long.1.allocations);
}

#[test]
fn a_loop_whose_rule_is_a_wildcard_with_guards_is_compiled_too() {
    let allocations = |steps: u64| {
        let (output, memory) = run(&format!(
            "go(r, int sum, int n) >< dup a | n == 0 => r ~ sum
               | _ => r << go(sum + @array.at(n % 7, a) * @array.at(n % 5, a) + @array.at(n % 3, a), n - 1, a);
             r << go(0, {steps}, @array.new(7, 2)); r;"
        ));
        assert_eq!(output, format!("{}\n", 6 * steps));
        memory[0].allocations
    };
    assert_eq!(allocations(20_000), allocations(200_000));
}

/// The output under the settings in which nothing is counted, where the code takes its quickest ways.
fn agree(text: &str, expected: &str) {
    for (threads, stress) in [(1, None), (1, Some(1)), (1, Some(2)), (2, Some(3))] {
        let options = Options { threads, count_exactly: false, ..Options::default() };
        assert_eq!(Setting { options, stress }.succeed(&format!("use array; {text}")).output, expected);
    }
}

#[test]
fn each_move_of_a_search_has_a_board_of_its_own() {
    let lengths = [3, 4, 5, 8, 9, 256, 257];
    let calls = lengths.map(|length| format!("@go(@array.new({length}, 1), {length}, 9)")).join(", ");
    fn go(board: &[usize], depth: usize) -> usize {
        let moved = |index: usize| {
            let mut next = board.to_vec();
            next[index] += depth;
            go(&next, depth - 1)
        };
        let last = board.len() - 1;
        if depth == 0 { board[0] + board[last] } else { moved(last) + moved(depth % last) + board[last] }
    }
    let expected = lengths.map(|length| go(&vec![1; length], 9).to_string()).join(",");
    let rules = "moved(r, dup a, int n, int d) >< (int i) => r << go(@array.set(i, @array.at(i, a) + d, a), n, d - 1);
         go(r, dup a, int n) >< (int d)
           | d == 0 => r ~ @array.at(0, a) + @array.at(n - 1, a)
           | _ => r ~ @moved(a, n, d, n - 1) + @moved(a, n, d, d % (n - 1)) + @array.at(n - 1, a);";
    agree(&format!("{rules} r ~ [{calls}]; r;"), &format!("[{expected}]\n"));
}

#[test]
fn a_loop_follows_its_array_to_a_copy() {
    // The first is still shared when the loop starts. The second gains an owner in some rounds, and on the way out.
    let rules = "bump(r, dup a) >< (int n)
           | n == 0 => r ~ a | _ => r << bump(@array.set(n % 5, @array.at(n % 5, a) + 1, a), n - 1);
         keep(r, dup a, old) >< (int n)
           | n == 0       => r ~ (@array.at(0, @array.set(0, 7, a)), @array.at(0, a), @array.at(0, old))
           | n % 100 == 0 => r << keep(@array.set(0, n, a), a, n - 1), _ ~ old
           | _            => r << keep(@array.set(0, n, a), old, n - 1);";
    for length in [5, 300] {
        let net = format!(
            "dup a << bump(@array.new({length}, 0), 5000), dup b << bump(a, 5000),
             r ~ (@array.at(1, b), @array.at(1, a), @keep(b, a, 5000)); r;"
        );
        agree(&format!("{rules} {net}"), "(2000,1000,(7,1,101))\n");
    }
}
