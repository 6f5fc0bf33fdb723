use serde_json::json;

use crate::{ACKERMANN, ADD, INSERTION_SORT, PAIRED, json, reknit};

fn cases(text: &str) -> String {
    let report = json(&["explain", "-", "--json"], text);
    let case = |rule: &serde_json::Value| {
        format!("{} {}", rule["rule"], rule["branches"][0]["case"]).replace('"', "")
    };
    report["rules"].as_array().unwrap().iter().map(case).collect::<Vec<_>>().join(", ")
}

#[test]
fn the_nine_rules_have_the_classes_that_the_paper_states() {
    assert_eq!(cases(ADD), "Add><Z 2, Add><S 1");
    assert_eq!(cases(ACKERMANN), "A><Z 2, A><S 1, A2><Z 3.2, A2><S 3.2, Pred><S 2, Dup><Z 1, Dup><S 3.2");
}

#[test]
fn a_rule_is_case_3_1_if_the_pairs_that_it_forms_repay_all_of_it() {
    assert_eq!(cases(PAIRED), "count><Z 2, count><S 3.1, put><Box 2");
    assert_eq!(
        cases(&PAIRED.replace("Box(w), count", "Box(S(w)), count")),
        "count><Z 2, count><S 3.2, put><Box 2"
    );
}

#[test]
fn one_rule_is_shown_with_its_score_lists() {
    let ran = reknit(&["explain", "-", "--rule", "S >< Add", "--match"], ADD);
    let expected = "\
Add><S (<stdin>:4)
  => (*L)Add((*R)S(x), r) ~ y
    case        1 (2 nodes)
    kept        r (*L port 2)
    with reuse  0 allocations, 0 frees, 2 stores
    without     2 allocations, 2 frees, 3 stores
    match *L    [((1,1),1L:), ((0,1),1L:1), ((0,0),1L:11), ((0,0),1L:2), ((0,0),1R:)]
    match *R    [((0,0),1L:), ((1,0),1L:1), ((0,0),1L:11), ((0,0),1L:2), ((0,0),1R:)]
";
    assert_eq!((ran.status, &*ran.out), (0, expected));
}

#[test]
fn each_guard_branch_has_its_own_plan() {
    let report = json(&["explain", "-", "--json", "--rule", "I><:"], INSERTION_SORT);
    let expected = json!({
        "guards": ["_"],
        "case": "1",
        "nodes": 2,
        "annotated": "r ~ (*R)(y:w), (*L)I(w, x) ~ ys",
        "kept": [{"cell": "*L", "port": 2, "name": "x"}, {"cell": "*R", "port": 1, "name": "y"}],
        "with_reuse": {"allocations": 0, "frees": 0, "stores": 2},
        "without_reuse": {"allocations": 2, "frees": 2, "stores": 4},
        "guard_allocations": 0,
        "paper": {"allocations": 0, "frees": 0},
        "wires": 1,
        "notes": [],
    });
    assert_eq!(report["rules"][0]["branches"][0]["guards"], json!(["x <= y"]));
    assert_eq!(report["rules"][0]["branches"][1], expected);
}

#[test]
fn it_says_where_the_real_cost_is_not_the_papers() {
    let notes = |layout| {
        json(&["explain", "-", "--json", "--rule", "A><Z", "--layout", layout], ACKERMANN)["rules"][0]["branches"][0]["notes"].take()
    };
    let (paper, leaf) =
        ("the paper counts 0 allocations and 1 free", "*R (`Z`) has no ports, so it leaves no cell");
    assert_eq!(notes("sized"), json!([paper, "*L (`A`) leaves a cell of 2 words, but `S` needs 1", leaf]));
    assert_eq!(notes("fixed"), json!([paper, leaf]));
}

#[test]
fn built_in_and_wildcard_rules_can_be_asked_for() {
    assert!(reknit(&["explain", "-", "--rule", "Dup><:"], "").out.starts_with("Dup><: (built in)\n"));
    let wildcard = "f(r) >< x => r ~ B(x); a ~ S(Z);";
    assert!(reknit(&["explain", "-"], wildcard).out.contains("=> r ~ (*L)B(x)\n    case        1 (2 nodes)"));
    assert!(reknit(&["explain", "-", "--rule", "f><S"], wildcard).out.starts_with("f><_ (<stdin>:1)\n"));
}

#[test]
fn an_unknown_rule_is_wrong_usage() {
    let ran = reknit(&["explain", "-", "--rule", "Add><T"], ADD);
    assert_eq!((ran.status, &*ran.out), (2, ""));
    assert!(ran.err.contains("no rule matches `Add><T`; the program has Add><Z, Add><S"), "{}", ran.err);
}
