use crate::support::*;

/// The equations of each step of a trace at one pair a step.
fn nets(trace: &str) -> Vec<&str> {
    let steps = trace.lines().filter(|line| line.contains(" ~ "));
    steps.map(|line| line.rsplit("  ").next().unwrap()).collect()
}

#[test]
fn insertion_sort_takes_twelve_steps() {
    let trace = Desk::new(&example("paper/insertion_sort.in")).ok("trace");
    let nets = nets(&trace);
    assert_eq!(nets.len(), 13);
    assert_eq!(
        [nets[0], nets[8], nets[12]],
        ["IS(r) ~ [2,4,1,3]", "I(r,2) ~ 1:w1, I(w1,4) ~ [3]", "r ~ [1,2,3,4]"]
    );
    assert!(trace.ends_with("The reduction ends after 12 interactions.\n"));
}

#[test]
fn a_printed_step_is_a_program_with_the_same_result() {
    let rules: String = example("church.in").split("times ~").next().unwrap().to_owned();
    let net = "church(App(Lam(k, (k:t):[-1, f()]), App(Z, r))) ~ 1, t ~ [(1, %church)];";
    let result = |net: &str| Desk::new(&format!("{rules} {net}; r;")).ok("run --engine reference");
    let trace = Desk::new(&format!("{rules} {net}")).ok("trace");
    assert!(nets(&trace).len() > 8, "{trace}");
    for net in nets(&trace) {
        assert_eq!(result(net), "[[Z,(1,%church)],-1,f()]\n", "{net}");
    }
}

#[test]
fn cycles_and_loose_wires_get_names() {
    let first = |program: &str| nets(&Desk::new(program).ok("trace"))[0].to_owned();
    assert_eq!(first("w ~ A(B(w), w1), a ~ b;"), "a ~ b, w2 ~ A(B(w2),w1)");
    assert_eq!(first("w ~ 1:2:w;"), "w1 ~ 1:2:w1");
    assert_eq!(first("a ~ A(x), b ~ B(x); free a; c ~ C(b);"), "c ~ C(B(w1))");
}

#[test]
fn earlier_nets_run_first_and_unrelated_ones_stay_out() {
    let desk = Desk::new(&format!("{INSERTION_SORT} other ~ [9]; IS(xs) ~ [2, 1]; xs; IS(r) ~ xs;"));
    assert_eq!(nets(&desk.ok("trace"))[0], "IS(r) ~ [1,2]");
    assert_eq!(nets(&desk.ok("trace --net 2"))[0], "IS(xs) ~ [2,1]");
    Desk::new(INSERTION_SORT).fails("trace", 2, "the program has no net");
}

#[test]
fn parallel_steps_fire_all_ready_pairs() {
    let trace = Desk::new(&format!("{FIB} r << fib(4);")).ok("trace --parallel");
    assert!(
        trace.contains("by fib><int (4 times)\n") && trace.ends_with("17 interactions in 8 steps.\n"),
        "{trace}"
    );
}

#[test]
fn built_in_agents_can_be_followed() {
    let desk = Desk::new("Merger(m) ~ ([1], [2, 3]), Dup(r, Eraser) ~ m;");
    for pace in ["trace", "trace --parallel"] {
        let trace = desk.ok(pace);
        let result = nets(&trace).last().unwrap().to_string();
        assert!(["r ~ [1,2,3]", "r ~ [2,1,3]", "r ~ [2,3,1]"].contains(&&*result), "{trace}");
    }
    desk.ok("trace -o p.html");
}

#[test]
fn a_long_or_growing_run_is_cut_and_says_so() {
    let endless = Desk::new("A >< B => A ~ B; A ~ B;");
    assert!(
        endless
            .ok("trace")
            .ends_with("Cut after 5,000 steps: the run goes on. --max-steps sets the limit.\n")
    );
    endless.fails("trace -o p.svg --max-steps 3", 0, "Cut after 3 steps");
    assert!(endless.read("p.svg").contains("Cut after 3 steps"));
    let growing = Desk::new("A >< B => A ~ B, A ~ B; A ~ B;").ok("trace --parallel");
    assert!(growing.ends_with("Cut after 10 steps: the net grows past 3,000 nodes.\n"));
    Desk::new(&format!("r ~ {:?};", [1; 1500])).fails("trace", 3, "3,002 nodes");
}

#[test]
fn a_fault_ends_the_trace_and_keeps_what_led_to_it() {
    let desk = Desk::new("f(r) >< S(x) => f(r) ~ x; f(r) ~ S(Oops);");
    assert_eq!(nets(&desk.fails("trace", 1, "no rule for").out), ["f(r) ~ S(Oops)", "f(r) ~ Oops"]);
    desk.fails("trace -o p.html", 1, "no rule for");
    assert!(desk.path("p.html").exists());
    assert_eq!(nets(&Desk::new("7 ~ 7;").fails("trace", 1, "two integers").out), ["7 ~ 7"]);
}

#[test]
fn a_grid_of_pictures_marks_the_reused_cells_of_each_step() {
    let desk = Desk::new(&example("paper/reverse.in"));
    desk.ok("trace -o p.svg");
    assert_eq!(["*L", "*R", "new"].map(|text| count_text(&desk.read("p.svg"), text)), [4, 4, 0]);
    desk.ok("trace -o p.svg --reuse off");
    assert_eq!(["*L", "*R", "new"].map(|text| count_text(&desk.read("p.svg"), text)), [0, 0, 8]);
}

#[test]
fn chosen_steps_stand_in_a_grid() {
    let desk = Desk::new(&example("paper/insertion_sort.in"));
    desk.ok("trace --steps 1,4-8/2,last --columns 2 -o p.svg");
    let titles = texts(&desk.read("p.svg")).into_iter().filter(|(text, ..)| text.contains("><"));
    let (titles, places): (Vec<_>, Vec<_>) = titles.map(|(text, x, y)| (text, (x, y))).unzip();
    assert_eq!(
        titles.iter().map(|title| title.split('.').next().unwrap()).collect::<Vec<_>>(),
        ["1", "4", "6", "8", "12"]
    );
    let [a, b, c, d, e] = places[..] else { unreachable!() };
    assert!(a.1 == b.1 && c.1 == d.1 && a.1 < c.1 && c.1 < e.1 && a.0 == e.0 && b.0 == d.0 && a.0 < b.0);

    assert_eq!(nets(&desk.ok("trace --steps last,0,12")), ["IS(r) ~ [2,4,1,3]", "r ~ [1,2,3,4]"]);
    desk.fails("trace --steps 13 -o none.svg", 2, "there is no step 13: the last is 12");
    assert!(!desk.path("none.svg").exists());
    desk.fails("trace --steps 5-2", 2, "`5-2` is not a step");
    desk.fails("trace --steps 1 -o p.html", 2, "a page holds every step");
    desk.fails("trace --plain", 2, "are for pictures");
}

#[test]
fn fifty_steps_make_a_sheet_of_about_the_shape_of_a_page() {
    let desk = Desk::new(&format!("{FIB} r << fib(9);"));
    desk.ok("trace -o p.svg");
    let svg = desk.read("p.svg");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let [width, height] = ["width", "height"]
        .map(|name| document.root_element().attribute(name).unwrap().parse::<f64>().unwrap());
    assert!((0.5..1.5).contains(&(height / width)), "{width} by {height}");
}
