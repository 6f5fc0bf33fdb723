use reknit_core::{Layout, Reuse, Side};
use reknit_plan::{Cell, Cost};

use crate::Sample;

#[test]
fn a_clash_goes_to_the_cell_that_gains_more() {
    // Both cells match `A` best, but only the left one has a good second choice.
    let sample = Sample::new("f(a,b,c) >< G(x,y,z) => A(a,y,z) ~ x, B(1,b,2) ~ c;");
    let plan = sample.plan(Reuse::Auto, Layout::Sized);
    assert_eq!((sample.places(&plan), plan.cost.stores), (["2L:".into(), "1L:".into()], 3));
}

#[test]
fn a_cell_is_reused_only_at_its_size() {
    let sample = Sample::new("f(r) >< S(x) => r ~ (x, Z);");
    let sized = sample.plan(Reuse::Auto, Layout::Sized);
    assert_eq!(sized.cost, Cost { allocations: 1, stores: 2, frees: 2, wires: 0 });
    assert!(sized.frees(Side::Left) && sized.frees(Side::Right) && sized.cells.contains(&Cell::Unboxed));
    assert_eq!(
        sample.plan(Reuse::Auto, Layout::Fixed).cost,
        Cost { allocations: 0, stores: 1, frees: 1, wires: 0 }
    );
}

#[test]
fn an_integer_port_is_kept_once_and_stored_elsewhere() {
    let sample = Sample::new("f(r, int n) >< (int m) => r ~ A(n, n);");
    let plan = sample.plan(Reuse::Auto, Layout::Sized);
    assert_eq!([plan.keeps(0, 0), plan.keeps(0, 1), plan.frees(Side::Right)], [false, true, false]);
}

#[test]
fn a_port_that_gets_a_reused_node_is_written() {
    let sample = Sample::new("f(r) >< S(x) => r ~ f(S(x));");
    let plan = sample.plan(Reuse::Auto, Layout::Sized);
    assert!(!plan.keeps(plan.reuser(Side::Left).unwrap(), 0));
    assert_eq!(plan.cost, Cost { allocations: 0, stores: 1, frees: 0, wires: 0 });
}

#[test]
fn a_port_is_kept_through_a_name() {
    let plan = Sample::new("f(r) >< S(x) => w ~ r, f(w) ~ x;").plan(Reuse::Auto, Layout::Sized);
    assert_eq!(plan.cost, Cost { allocations: 0, stores: 0, frees: 1, wires: 0 });
}

#[test]
fn manual_obeys_the_annotations_that_fit() {
    let sample = Sample::new("f(r, a) >< S(x) => (*R)f(r, (*L)B(a, C(1))) ~ x;");
    assert_eq!(sample.places(&sample.plan(Reuse::Manual, Layout::Fixed)), ["1L:2", "1L:"]);
    assert_eq!(sample.places(&sample.plan(Reuse::Manual, Layout::Sized)), ["1L:2", "-"]);
    assert_eq!(sample.places(&sample.plan(Reuse::Auto, Layout::Sized)), ["1L:", "1L:22"]);
    assert_eq!(sample.places(&sample.plan(Reuse::Off, Layout::Fixed)), ["-", "-"]);
}

#[test]
fn the_best_of_two_thousand_nodes_is_found() {
    let text = format!("f(r) >< S(x) => r ~ {}x{};", "T(".repeat(2000), ")".repeat(2000));
    let plan = Sample::new(&text).plan(Reuse::Auto, Layout::Sized);
    assert_eq!(plan.cost, Cost { allocations: 1998, stores: 1999, frees: 0, wires: 0 });
}
