use std::collections::BTreeSet;
use std::process::Command;

use crate::support::*;

/// Names, operators and shapes that need care in some format.
const AWKWARD_RULES: &str = "
    f_1'(r, int n) >< (int m) | n < m && m % 2 == 0 || n > -1 => r ~ (n - (m - 1), %g, []) | _ => Eraser ~ r;
    g(r) >< any => r ~ [any];
    Gone >< Z => ;
    w ~ Loop(w), a ~ b, c ~ Wide(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, x, x);";

#[test]
fn a_rule_shows_its_reused_cells_and_kept_ports() {
    let desk = Desk::new(&example("paper/add.in"));
    let reused = desk.ok("draw --rule Add><S");
    assert_eq!(["*L", "*R", "new", "r"].map(|text| count_text(&reused, text)), [2, 2, 0, 2]);
    let dots = desk.ok("draw --rule Add><S -o p.dot") + &desk.read("p.dot");
    assert_eq!(
        (
            dots.matches("=dot").count(),
            dots.matches("arrowtail=inv").count() + dots.matches("arrowhead=inv").count()
        ),
        (1, 4)
    );
    let fresh = desk.ok("draw --rule Add><S --reuse off");
    assert_eq!(["*L", "*R", "new", "2 allocations"].map(|text| count_text(&fresh, text)), [1, 1, 2, 1]);
}

#[test]
fn guards_and_expressions_read_as_written() {
    let svg = Desk::new(AWKWARD_RULES).ok("draw");
    for text in ["n < m && m % 2 == 0 || n > -1", "otherwise", "n - (m - 1)", "%g", "the empty net"] {
        assert_eq!(count_text(&svg, text), 1, "{text}");
    }
}

#[test]
fn a_long_list_is_one_straight_chain() {
    let svg = Desk::new(&format!("IS(r) ~ {:?};", Vec::from_iter(0..200))).ok("draw");
    let mut cells: Vec<_> = texts(&svg).into_iter().filter(|(text, ..)| text == ":").collect();
    cells.sort_by(|a, b| a.1.total_cmp(&b.1));
    assert_eq!(cells.len(), 200);
    assert!(cells.windows(2).all(|pair| pair[0].2 == pair[1].2 && pair[1].1 - pair[0].1 > 40.0));
}

#[test]
#[cfg(unix)]
fn svg_keeps_an_awkward_file_name_as_text() {
    let svg = Desk::named(&format!("\u{1}{AWKWARD_NAME}"), AWKWARD_RULES).ok("draw");
    let document = roxmltree::Document::parse(&svg).unwrap();
    let title = document.descendants().find(|node| node.has_tag_name("title")).unwrap();
    assert_eq!(title.text().unwrap(), format!("\u{fffd}{AWKWARD_NAME}"));
}

#[cfg(unix)]
fn assert_accepted(mut program: Command, output: &str) -> Desk {
    let look = r"--label Lam=λ --label App=\mathsf{a}_1 --label A2=$\mathcal{A}_{2}$ --label r=ρ₀ --shape triangle --shape S=box";
    let text =
        [&example("paper/ackermann.in"), &example("church.in"), INSERTION_SORT, AWKWARD_RULES].concat();
    let desk = Desk::named(&format!("line\n{AWKWARD_NAME}"), &text);
    desk.ok(&format!("draw -o {output} {look} --shape :=round"));
    let ran = program.arg(output).current_dir(desk.folder.path()).output().unwrap();
    let [out, err] = [&ran.stdout, &ran.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(ran.status.success() && err.is_empty(), "{out}{err}");
    desk
}

#[test]
#[cfg(unix)]
fn graphviz_accepts_the_dot() {
    let Some(dot) = tool(&["dot"], "the Graphviz test") else { return };
    let mut dot = Command::new(dot);
    dot.args(["-Tsvg", "-o", "out.svg"]);
    let svg = assert_accepted(dot, "p.dot").read("out.svg");
    for text in ["n &lt; m &amp;&amp; m % 2", ">λ<", ">A₂<", ">a₁<", "<polygon"] {
        assert!(svg.contains(text), "{text}");
    }
}

#[test]
#[cfg(unix)]
fn latex_compiles_the_tikz() {
    let Some(latex) = tool(&["pdflatex"], "the TikZ test") else { return };
    let mut latex = Command::new(latex);
    latex.args(["-halt-on-error", "-interaction=nonstopmode"]);
    let desk = assert_accepted(latex, "p.tex");
    assert!(desk.read("p.log").contains("Output written on p.pdf (1 page"));
    for text in [r"{$\lambda$}", r"{$\mathcal{A}_{2}$}", r"{$\mathsf{a}_1$ ${>}$${<}$ $\lambda$}"] {
        assert!(desk.read("p.tex").contains(text), "{text}");
    }
}

#[test]
fn a_triangle_points_at_its_partner_and_holds_its_label() {
    let desk = Desk::new("G(a, b) >< D(c, d) => a ~ c, b ~ d; Eps >< Eps => ;");
    for (direction, along) in [("down", 1), ("right", 0)] {
        let svg = desk.ok(&format!(
            r"draw --plain --label G=γ --label D=$\delta$ --shape triangle --direction {direction}"
        ));
        let document = roxmltree::Document::parse(&svg).unwrap();
        let outlines = document
            .descendants()
            .filter(|node| node.has_tag_name("polygon") && node.has_attribute("stroke"));
        let outlines = outlines.map(|node| {
            node.attribute("points").unwrap().split([' ', ',']).map(|number| number.parse().unwrap())
        });
        let [first, second] = &outlines.map(Vec::from_iter).collect::<Vec<Vec<f64>>>()[..] else {
            panic!("{svg}")
        };
        let [base, tip, other_tip, other_base] =
            [first[2 + along], first[along], second[along], second[2 + along]];
        assert!(
            base < tip && tip < other_tip && other_tip < other_base && first[1 - along] == second[1 - along],
            "{svg}"
        );
        let (x, y) = places(&svg, "γ")[0];
        assert!((base..tip).contains(&[x, y][along]));
        assert_eq!(["δ", "γ >< δ", "G", "Eps"].map(|text| count_text(&svg, text)), [1, 1, 0, 2]);
    }
    desk.fails("draw --label X=x", 0, "nothing in the picture is called `X`");
    desk.fails("draw --label G", 2, "NAME=LABEL");
    desk.fails(r"draw --label G=$\gamma", 2, "do not pair up");
    desk.fails("draw --shape star", 2, "there is no shape `star`");
}

#[test]
fn wrong_requests_are_refused_and_write_nothing() {
    let desk = Desk::new(&example("paper/add.in"));
    desk.fails("draw -o p.png", 2, ".svg, .tex or .dot");
    desk.fails("draw -o p.svg --net 2", 2, "there is no net 2: the program has 1");
    desk.fails("draw -o p.svg --rule Mul", 2, "no rule matches `Mul`");
    desk.fails("draw -o missing/p.svg", 1, "cannot write missing/p.svg");
    assert!(!desk.path("p.svg").exists() && !desk.path("p.png").exists());
    Desk::new("// nothing").fails("draw", 2, "no rule and no net");
    let misnamed = Desk::named("p.tex", "r ~ Z;");
    misnamed.fails("draw -o ./p.tex", 2, "is the program itself");
    assert_eq!(misnamed.read("p.tex"), "r ~ Z;");
}

#[test]
fn a_net_that_is_too_large_is_left_out_or_refused() {
    let desk = Desk::new(&format!("{INSERTION_SORT} IS(r) ~ {:?};", [1; 5000]));
    assert_eq!(
        count_text(&desk.fails("draw", 0, "5,002 agents, and a picture holds 5,000").out, "IS >< :"),
        1
    );
    desk.fails("draw --net 1", 3, "5,002 agents");
}

fn figures() -> Desk {
    Desk::new(&std::fs::read_to_string(root().join("docs/img/figures.in")).unwrap())
}

/// Where a text stands, from left to right.
fn places(svg: &str, wanted: &str) -> Vec<(f64, f64)> {
    let mut places: Vec<_> =
        texts(svg).into_iter().filter(|(text, ..)| text == wanted).map(|(_, x, y)| (x, y)).collect();
    places.sort_by(|a, b| a.0.total_cmp(&b.0));
    places
}

#[test]
fn a_plain_picture_is_black_and_white_and_silent_on_reuse() {
    let desk = Desk::new(&example("paper/ackermann.in"));
    for (format, colour) in [("svg", "\"#"), ("dot", "\"#"), ("tex", "{HTML}{")] {
        desk.ok(&format!("draw --plain -o p.{format}"));
        let picture = desk.read(&format!("p.{format}"));
        let colours: BTreeSet<&str> = picture.split(colour).skip(1).map(|rest| &rest[..6]).collect();
        assert_eq!(colours, ["000000", "FFFFFF"].into(), "{format}");
        assert!(!["*L", "*R", "new", "allocation"].iter().any(|mark| picture.contains(mark)), "{picture}");
    }
}

#[test]
fn free_ports_keep_their_places_on_both_sides() {
    let desks = [figures(), Desk::new(INSERTION_SORT)];
    for (desk, rule, ports) in [
        (&desks[0], "splay", &["r", "a", "b", "c", "d"][..]),
        (&desks[0], "step", &["r", "a", "b", "c", "d", "e", "n"]),
        (&desks[0], "splay --direction right", &["r", "a", "b", "c", "d"]),
        (&desks[1], "IS><:", &["r", "x", "xs"]),
    ] {
        let svg = desk.ok(&format!("draw --rule {rule}"));
        let shifts = ports.iter().map(|port| {
            let [left, right] = places(&svg, port)[..] else { panic!("{rule}: {port}") };
            ((right.0 - left.0).round() as i64, (right.1 - left.1).round() as i64)
        });
        let shifts: BTreeSet<_> = shifts.collect();
        assert!(shifts.len() == 1 && shifts.first().unwrap().1 == 0, "{rule}: {shifts:?}");
    }
}

#[test]
fn a_tree_grows_downwards_with_its_keys_inside_and_in_order() {
    let svg = figures().ok("draw --net 1");
    let keys = ["1", "2", "3", "4", "5", "8"].map(|key| places(&svg, key)[0]);
    assert!(keys.is_sorted_by(|a, b| a.0 < b.0), "{keys:?}");
    let [one, two, three, four, five, eight] = keys.map(|(_, y)| y);
    assert!(five < two && two == eight && two < one && one == three && three < four, "{keys:?}");
    let nodes = places(&svg, "Node");
    assert!(keys.iter().zip(&nodes).all(|(key, node)| key.0 == node.0 && (key.1 - node.1).abs() < 20.0));
}

#[test]
fn a_tree_of_a_thousand_nodes_still_grows_downwards() {
    let tree = (0..9).fold("Leaf".to_owned(), |below, key| format!("Node({below}, {key}, {below})"));
    let svg = Desk::new(&format!("t ~ {tree};")).ok("draw");
    let heights = ["8", "4", "0"].map(|key| places(&svg, key)[0].1);
    assert!(heights.is_sorted_by(|a, b| a < b), "{heights:?}");
}

#[test]
fn a_title_keeps_its_texts_and_loses_its_comments() {
    let desk = Desk::new("a ~ \"é://b\", // one\n  b ~ /* \" */ '\"', // two\n c ~ 1;");
    assert_eq!(count_text(&desk.ok("draw"), "a ~ \"é://b\", b ~ '\"', c ~ 1"), 1);
    let tex = desk.ok("draw -o p.tex") + &desk.read("p.tex");
    let rule = Desk::new("f(r) >< \"//\" => r ~ \"a /* b\";").ok("explain");
    assert!(rule.contains("f(r) >< \"//\"") && rule.contains("r ~ \"a /* b\""), "{rule}");
    assert!(tex.contains(r"\'{e}://b") && !tex.contains("U+"), "{tex}");
}
