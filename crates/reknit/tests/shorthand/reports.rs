//! Reports and pictures speak of the written rules.

use serde_json::Value;

use crate::example;
use crate::support::*;

const ROTATE: &str = "use list;
turn(o) >< N(N(a, x, b), y, c) => o ~ N(a, x, N(b, y, c));
turn(o) >< t => o ~ t;
twice(o) >< (int n) | @list.sum([n]) > 0 => o ~ 2 * @list.sum([n]) | _ => o ~ 0;
";

#[test]
fn explain_takes_a_nested_rule_as_a_whole() {
    let report: Value = serde_json::from_str(&reknit("explain - --json", ROTATE).output()).unwrap();
    let rules = report["rules"].as_array().unwrap();
    assert_eq!(
        rules.iter().map(|rule| rule["rule"].as_str().unwrap()).collect::<Vec<_>>(),
        ["turn><N", "turn><_", "twice><int"]
    );
    assert_eq!(rules[0]["patterns"], "turn(o) >< N(N(a, x, b), y, c)");
    let costs = ["with_reuse", "without_reuse"].map(|plan| &rules[0]["branches"][0][plan]["allocations"]);
    assert_eq!(costs, [0, 2]);
    let text = reknit("explain - --rule twice --match", ROTATE).output();
    assert!(text.contains("| @list.sum([n]) > 0 => o ~ 2 * @list.sum([n])\n"), "{text}");
    assert!(reknit("explain - --rule list.reverse", ROTATE).output().contains("list.reverse><: (<list>:"));
}

#[test]
fn proofs_are_of_the_programs_own_functions() {
    let report = reknit("check - --in-place --json", &format!("{ROTATE} x ~ %list.take(1);")).output();
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(
        report["agents"].as_array().unwrap().iter().map(|agent| &agent["name"]).collect::<Vec<_>>(),
        ["turn", "twice"]
    );
    let grows = "f(r) >< S(Z) => r ~ Z;\nf(r) >< S(S(n)) => r ~ S(S(S(@f(n))));";
    let report = reknit("check - --in-place --entry f", grows).out;
    assert!(report.contains("grows       f><S (<stdin>:2) turns 3 nodes into 4\n"), "{report}");
}

#[test]
fn a_picture_has_the_whole_pattern() {
    let labels = |rule: &str| {
        let svg = reknit(&format!("draw - --rule {rule}"), ROTATE).output();
        let document = roxmltree::Document::parse(&svg).unwrap();
        document
            .descendants()
            .filter(|node| node.has_tag_name("text"))
            .filter_map(|node| Some(node.text()?.to_owned()))
            .collect::<Vec<_>>()
    };
    let count = |labels: &[String], label: &str| labels.iter().filter(|other| *other == label).count();
    assert_eq!([count(&labels("turn><N"), "N"), count(&labels("turn><N"), "turn")], [4, 1]);
    assert_eq!([count(&labels("twice"), "twice"), count(&labels("twice"), "{2 * _}")], [1, 1]);
}

#[test]
fn a_trace_takes_one_step_for_a_match_and_shows_a_waiting_pair_whole() {
    let trace = reknit("trace -", &format!("{ROTATE} r << turn(N(N(A, 1, B), 2, C));")).output();
    assert!(
        trace.contains("   1  turn><N")
            && trace.ends_with("r ~ N(A,1,N(B,2,C))\nThe reduction ends after 2 interactions in 1 step.\n"),
        "{trace}"
    );
    let trace = reknit("trace -", &format!("{ROTATE} r << turn(N(later, 2, C));")).output();
    assert_eq!(trace.matches("turn(r) ~ N(later,2,C)\n").count(), 2, "{trace}");
}

#[test]
fn every_example_can_be_traced_in_every_way() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["red_black", "splay", "interpreter", "higher_order"] {
        for flags in ["", "--parallel", "--reuse off"] {
            let page = folder.path().join("trace.html");
            reknit(&format!("trace - --max-steps 40 {flags} -o {}", page.display()), &example(name)).output();
            assert!(page.is_file());
        }
        reknit("draw -", &example(name)).output();
    }
}

#[test]
fn a_profile_counts_for_the_rule_that_matched() {
    let program = "f(r) >< 0 => r ~ Z;\nf(r) >< (int n) => r ~ S(@f(n - 1));\nr << f(3);";
    let report = reknit("profile -", program).output();
    let row = |place: &str| {
        report
            .lines()
            .find(|line| line.ends_with(place))
            .map(|line| line.split_whitespace().take(2).collect::<Vec<_>>())
    };
    assert_eq!([row(":1"), row(":2")], [Some(vec!["f><int", "1"]), Some(vec!["f><int", "3"])], "{report}");
    let report = reknit("profile -", &format!("{ROTATE} r << turn(N(N(A, 1, B), 2, C));")).output();
    assert!(report.contains("allocations  0, against 2 without reuse"), "{report}");
}

#[test]
fn annotate_says_what_inpla_cannot_read_and_leaves_it_alone() {
    let plain = "f(r) >< S(x) => r ~ S(x);\n";
    let ran = reknit("annotate -", &format!("{ROTATE}{plain}"));
    for words in [
        "Inpla cannot read a module",
        "nor a nested or literal pattern",
        "nor a call as a term",
        "reknit expand",
    ] {
        ran.fails(0, words);
    }
    assert_eq!(ran.out, format!("{ROTATE}f(r) >< S(x) => r ~ (*R)S(x);\n"));
}
