use reknit_core::{Layout, Reuse, Side};
use reknit_plan::{Cost, matches};

use crate::Sample;

const ADD: &str = "Add(x1,x2) = S(y1) => Add(S(x1),x2) = y1;";
const A2: &str = "A2(x,r) = S(y) => x = Dup(A(y,w),Pred(A(w,r)));";

fn scores(text: &str, side: Side) -> String {
    let sample = Sample::new(text);
    matches(&sample.rule, side, 0).map(|entry| entry.to_string()).collect::<Vec<_>>().join(", ")
}

#[test]
fn the_score_lists_of_example_1() {
    assert_eq!(
        scores(ADD, Side::Left),
        "((1,1),1L:), ((0,1),1L:1), ((0,0),1L:11), ((0,0),1L:2), ((0,0),1R:)"
    );
    assert_eq!(
        scores(ADD, Side::Right),
        "((0,0),1L:), ((1,0),1L:1), ((0,0),1L:11), ((0,0),1L:2), ((0,0),1R:)"
    );
}

#[test]
fn the_score_lists_of_example_2() {
    assert_eq!(
        scores(A2, Side::Left),
        "((0,0),1L:), ((0,0),1R:), ((0,0),1R:1), ((0,0),1R:11), ((0,0),1R:12), \
         ((0,0),1R:2), ((0,1),1R:21), ((0,0),1R:211), ((0,0),1R:212)"
    );
    assert_eq!(
        scores(A2, Side::Right),
        "((0,0),1L:), ((0,0),1R:), ((0,1),1R:1), ((0,0),1R:11), ((0,0),1R:12), \
         ((0,0),1R:2), ((0,0),1R:21), ((0,0),1R:211), ((0,0),1R:212)"
    );
}

#[test]
fn paths_count_equations_and_set_long_numbers_apart() {
    assert!(scores("f(x,y,s) >< G(t,z,w) => x ~ y, A(B(s,t),z) ~ w;", Side::Left).contains("((0,0),2L:12)"));
    let wide = scores("f(r) >< Z => r ~ W(1,2,3,4,5,6,7,8,9,S(10));", Side::Left);
    assert!(wide.ends_with("((0,0),1R:9), ((0,0),1R:{10}), ((0,0),1R:{10}1)"), "{wide}");
}

#[test]
fn the_fixed_layout_reuses_the_nodes_that_the_paper_picks() {
    let add = Sample::new(ADD);
    let plan = add.plan(Reuse::Auto, Layout::Fixed);
    assert_eq!(add.places(&plan), ["1L:", "1L:1"]);
    assert_eq!(plan.cost, Cost { allocations: 0, stores: 2, frees: 0, wires: 0 });

    let a2 = Sample::new(A2);
    let plan = a2.plan(Reuse::Auto, Layout::Fixed);
    assert_eq!(a2.places(&plan), ["1R:21", "1R:1"]);
    assert_eq!(plan.cost, Cost { allocations: 2, stores: 5, frees: 0, wires: 1 });
}
