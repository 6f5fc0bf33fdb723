//! What floats and arrays cost in machine code.

use reknit_core::{Options, Overflow, Strategy};

use crate::setting::Setting;

/// The output, and the allocations of the last net.
fn counted(text: &str) -> (String, u64) {
    let run =
        Setting { options: Options { count_memory: true, ..Options::default() }, stress: None }.succeed(text);
    (run.output, run.nets[run.nets.len() - 1].memory.unwrap().allocations)
}

const FILL: &str = "use array;
    fill(r, a) >< (int n) | n == 0 => r ~ a | _ => r << fill(@array.set(n * 7 % 70_000, n, a), n - 1);
    // The first steps are interpreted, which takes wires.
    warm << fill(@array.new(70_000, 0), 5000);";

#[test]
fn a_million_changes_to_an_array_allocate_nothing() {
    let allocations = |times: u32| counted(&format!("{FILL} a << fill(warm, {times});")).1;
    assert_eq!((allocations(1), allocations(1_000_000)), (0, 0));
}

#[test]
fn a_change_to_a_copy_leaves_the_other_as_it_was() {
    let (output, allocations) = counted(&format!(
        "{FILL} Dup(old, copy) ~ warm; new << fill(copy, 1_000_000);
         dup a ~ old, dup b ~ new, r ~ [@array.at(7, a), @array.at(69_993, a), @array.at(69_993, b)]; r;"
    ));
    assert_eq!(output, "[1,0,9999]\n");
    assert!(allocations < 50, "reading a shared array copies {allocations} cells");
}

#[test]
fn a_dict_is_read_and_changed_without_a_copy() {
    let added = |change: &str, expected: [i64; 2]| {
        let rules = format!(
            "use dict;
             value(r) >< Some(n) => r ~ n;
             inc(r) >< (int n) => r ~ n + 1;
             fill(r, d) >< (int n) | n < 0 => r ~ d | _ => r << fill(@dict.insert(n * n, 0, d), n - 1);
             bump(r, dup d) >< (int k) => r << {change};
             go(r, d) >< (int n) | n == 0 => r ~ d | _ => r << go(@bump(d, n % 500 * (n % 500)), n - 1);
             warm << go(@fill(dict.Empty, 499), 20_000);"
        );
        let [short, long] =
            [500, 50_500].map(|steps| counted(&format!("{rules} r << dict.get(49, @go(warm, {steps})); r;")));
        assert_eq!([short.0, long.0], expected.map(|value| format!("Some({value})\n")));
        long.1.saturating_sub(short.1)
    };
    assert!(added("dict.update(k, 0, %inc, d)", [41, 141]) < 5000);
    assert!(added("dict.insert(k, @value(@dict.get(k, d)) + 1, d)", [41, 141]) < 55_000);
}

#[test]
fn a_loop_on_floats_and_bits_keeps_them_in_registers() {
    let program = |steps: u32| {
        format!(
            "use bits; use math;
             walk(r, float x, number y) >< (int n)
               | n == 0 => r ~ x + y
               | _      => r << walk(@math.sqrt(x * x + 1), @Add(y, @math.sin(x) * @bits.and(n, 3)), n - 1);
             warm << walk(0.5, 0.5, 20_000); r << walk(0.5, 0.5, {steps});"
        )
    };
    let [short, long] = [10, 100_000].map(|steps| counted(&program(steps)).1);
    assert!(long <= short + 50, "{short} allocations grow to {long}");
}

#[test]
fn floats_are_read_from_an_array_without_a_copy() {
    let (output, allocations) = counted(
        "use array;
         total(r, float sum, a) >< (int n)
           | n == 0 => r ~ sum, _ ~ a
           | _      => dup x, b << array.get(n % 300, a), r << total(sum + x, b, n - 1);
         a << array.set(7, 2, @array.new(300, 0.5)); r << total(0.0, a, 300_000); r;",
    );
    assert_eq!(output, "151500.0\n");
    assert!(allocations < 30_000, "{allocations} allocations");
}

#[test]
fn a_primitive_that_has_no_code_is_quick_to_wait_for_a_long_list() {
    // The elements arrive from the last to the first. To start afresh at each would take 10^9 steps.
    let program = "use list; use text;
        late(r, done, int n) >< [] => r ~ [], done ~ n;
        late(r, done, int n) >< _:xs => r ~ x:rest, x, done << Dup(@Add(1, next)), rest, next << late(n, xs);
        xs, _ << late(0, @list.range(0, 50_000)), r << list.length(@text.show(xs)); r;";
    assert_eq!(Setting::new(1, None).succeed(program).output, "288895\n");
}

#[test]
fn reading_a_shared_array_changes_no_other_copy_under_the_space_strategy() {
    let text = "use array;
        spin(r) >< (int n) | n == 0 => r << array.new(2, 5) | _ => r << spin(n - 1);
        a, b << Dup(@spin(70_000)); x, c << array.get(0, a); d << array.set(0, 7, c); x b d;";
    let options = Options { strategy: Strategy::Space, ..Options::default() };
    assert_eq!(Setting { options, stress: None }.succeed(text).output.trim(), "5 [|5,5|] [|7,5|]");
}

#[test]
fn the_magnitude_of_the_least_integer_wraps_if_asked() {
    let text = "use math;
        go(r, int x) >< (int n) | n == 0 => r ~ x | _ => r << go(@math.abs(x), n - 1);
        r << go(-4611686018427387903 - 1, 3000), s << go(-5, 3000); r s;";
    let options = Options { overflow: Overflow::Wrap, ..Options::default() };
    assert_eq!(Setting { options, stress: None }.succeed(text).output.trim(), "-4611686018427387904 5");
    assert_eq!(Setting::default().run(text, None).status, 1);
}
