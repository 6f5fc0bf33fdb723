use crate::support::*;

fn rows(csv: &str) -> Vec<Vec<u64>> {
    csv.lines().skip(1).map(|line| line.split(',').map(|field| field.parse().unwrap()).collect()).collect()
}

/// A full binary tree of calls: step k has 2^(k-1) pairs.
const TREE: &str =
    "t(r) >< (int n) | n == 0 => r ~ 0 | _ => r ~ (a, b), t(a) ~ n - 1, t(b) ~ n - 1; t(r) ~ 5;";

#[test]
fn unbounded_steps_show_the_depth() {
    let desk = Desk::new(TREE);
    let table = desk.ok("profile -o p.csv");
    assert!(
        table.starts_with(
            "work         63 interactions\ndepth        6 steps\nparallelism  10.50 on average, 32 at most\n"
        ),
        "{table}"
    );
    assert!(table.contains("allocations  62, against 93 without reuse\n"), "{table}");
    assert_eq!(rows(&desk.read("p.csv")).iter().map(|row| row[2]).collect::<Vec<_>>(), [1, 2, 4, 8, 16, 32]);
}

#[test]
fn processors_bound_each_step_and_leave_the_work_alone() {
    let desk = Desk::new(TREE);
    assert!(desk.ok("profile -p 1").contains("63 steps on 1 processor\n"));
    assert!(desk.ok("profile -p 4 -o p.csv").contains("17 steps on 4 processors\n"));
    let rows = rows(&desk.read("p.csv"));
    assert!(rows.iter().all(|row| row[2] == row[1].min(4)));
    assert_eq!([2, 3].map(|column| rows.iter().map(|row| row[column]).sum::<u64>()), [63, 62]);
}

#[test]
fn rules_are_counted_one_by_one() {
    let desk = Desk::new(&format!("{INSERTION_SORT}\nIS(s) ~ [2, 4, 1, 3]; IS(r) ~ [];"));
    desk.ok("profile -o p.csv --by rule");
    let expected = "rule,interactions,allocations,allocations_without_reuse,defined_at\n\
                    I><:,5,0,10,p.in:3\nIS><:,4,0,8,p.in:5\n";
    assert!(desk.read("p.csv").starts_with(expected), "{}", desk.read("p.csv"));
    assert!(desk.ok("profile").starts_with("work         13 interactions"));
    assert!(desk.ok("profile --net 2").starts_with("work         1 interaction\n"));
    assert!(desk.ok("profile --net 1 --reuse off").contains("allocations  20, against 20 without"));
}

#[test]
#[cfg(unix)]
fn names_are_escaped_in_the_csv_and_the_chart() {
    let desk = Desk::named("=a\"<b.in", "f(r) >< (a, b) => r ~ a, Eraser ~ b; f(r) ~ (1, 2);");
    desk.ok("profile -o p.csv -o p.svg --by rule");
    assert!(desk.read("p.csv").contains("\n\"f><(,)\",1,0,0,\"'=a\"\"<b.in:1\"\n"), "{}", desk.read("p.csv"));
    assert_eq!(["=a\"<b.in", "f><(,)"].map(|text| count_text(&desk.read("p.svg"), text)), [1, 1]);
}

#[test]
fn copying_and_dropping_are_charged_to_the_rules_that_cause_them() {
    let program = "use list;
        twice(r) >< Box(dup xs) => r ~ (xs, xs);
        count(r) >< Box(xs) => r << list.length(xs);
        a << twice(Box([1, 2, 3])), b << count(Box([[], [], [], []])), Eraser ~ (1, 2);";
    let table = Desk::new(program).ok("profile");
    let rows = table.split("\n\n").find(|table| table.starts_with("caused by")).unwrap().lines().skip(1);
    let rows =
        rows.map(|row| Vec::from_iter(row.split_whitespace().filter(|cell| !cell.ends_with('%'))).join(" "));
    assert_eq!(Vec::from_iter(rows), ["twice><Box 7 0 p.in:2", "count><Box 0 4 p.in:3", "a net 0 3 p.in:4"]);
}

#[test]
fn a_profile_and_a_trace_go_on_past_a_print() {
    let program = "use io; after(r, w2) >< io.World => r ~ Done, w2 ~ io.World;
        w << io.print(\"first\", io.World);
        r, w2 << after(@io.eprint(\"second\", w));";
    let desk = Desk::new(program);
    for (tool, shown) in [("profile", "after><"), ("trace", "Done")] {
        let ran = desk.run(tool);
        assert!(ran.status == 0 && ran.out.contains(shown) && ran.err.is_empty(), "{}{}", ran.out, ran.err);
        assert!(!ran.out.contains("first"), "{}", ran.out);
    }
    let whole_terms = "use io; use text; use array; _ << io.print(@text.show((@array.set(1, [5], @array.new(3, [2])), 7)), io.World);";
    for tool in ["trace", "trace --parallel", "trace -o p.html", "trace -o p.svg"] {
        Desk::new(whole_terms).ok(tool);
    }
    let ran = Desk::new("use io; line, w << io.readLine(io.World), _ << io.exit(4, w);").run("profile");
    assert!(
        ran.status == 4 && ran.err.contains("no input and no files") && ran.out.starts_with("work"),
        "{}",
        ran.err
    );
}

#[test]
fn a_stopped_run_reports_what_it_did() {
    let desk = Desk::new("A >< B => A ~ B; A ~ B;");
    let ran = desk.fails("profile --max-interactions 10001 -o p.svg", 3, "limit on interactions");
    assert!(ran.out.starts_with("work         10,001 interactions\ndepth        10,001 steps\n"));
    assert!(ran.out.lines().last().unwrap().contains("-10,001 "), "{}", ran.out);
    assert!(texts(&desk.read("p.svg")).len() < 30);
    desk.fails("profile -o p.txt", 2, ".svg or .csv");
    assert!(Desk::new("r ~ Z;").ok("profile -o p.svg").starts_with("work         0 interactions"));
}

#[test]
fn generated_programs_are_drawn_traced_and_counted_like_the_reference() {
    for seed in 0..16 {
        let case = reknit_testgen::Case::generate(seed);
        let desk = Desk::new(&case.source);
        assert!(!texts(&desk.ok("draw")).is_empty());
        let traced = desk.run("trace --net 1 --max-steps 20 -o p.html");
        assert!(traced.status <= 1 && desk.path("p.html").exists(), "seed {seed}: {}", traced.err);
        if desk.run("profile -p 3 -o p.csv").status == 0 {
            let work: u64 = rows(&desk.read("p.csv")).iter().map(|row| row[2]).sum();
            assert_eq!(work, case.expected.interactions(), "seed {seed}");
        } else {
            assert_eq!(desk.run("run --engine reference").status, 1, "seed {seed}");
        }
    }
}

#[test]
fn a_range_of_a_constant_gives_a_table_and_two_plots() {
    let desk = Desk::new(
        "const N = 1;
         up(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ (12 / (40 - n)):w, up(w) ~ n - 1;
         up(r) ~ N;",
    );
    let table = desk.ok("profile --over N=0..20/10,5 -o p.svg -o p.csv");
    assert_eq!(table.lines().count(), 5);
    assert_eq!(
        desk.read("p.csv"),
        "N,interactions,steps,allocations,allocations_without_reuse,peak_cells\n\
         0,1,1,0,0,1\n10,11,11,10,20,11\n20,21,21,20,40,21\n5,6,6,5,10,6\n"
    );
    assert_eq!(
        ["Interactions", "Peak cells", "N"].map(|text| count_text(&desk.read("p.svg"), text)),
        [1, 1, 2]
    );
    assert_eq!(desk.fails("profile --over N=38..45", 1, "the run with N=40").out.lines().count(), 3);
    desk.fails("profile --over M=1..3", 2, "no constant `M`");
    desk.fails("profile --over N=3..1", 2, "no rising range");
    desk.fails("profile --over N=0..99999999999", 2, "more than 1000 runs");
}
