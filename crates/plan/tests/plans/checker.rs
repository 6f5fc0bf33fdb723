use reknit_core::{Layout, Reuse, Side, Term};
use reknit_plan::{Cell, Flaw, Step, check, check_steps};

use crate::Sample;

const ROTATE: &str = "rot(r,a,b) >< S(n) => rot(r,b,T(a,w)) ~ U(n,w);";

fn verdict(change: impl Fn(&mut Vec<Step>)) -> Result<(), Flaw> {
    let sample = Sample::new(ROTATE);
    let mut steps = sample.plan(Reuse::Auto, Layout::Sized).steps(&sample.rule);
    change(&mut steps);
    check_steps(&sample.rule, 0, &sample.symbols, sample.sizes(Layout::Sized), &steps).map(drop)
}

#[test]
fn no_step_can_be_left_out() {
    let sample = Sample::new(ROTATE);
    let count = sample.plan(Reuse::Auto, Layout::Sized).steps(&sample.rule).len();
    assert_eq!((count, verdict(|_| {})), (14, Ok(())));
    for index in 0..count {
        assert!(verdict(|steps| _ = steps.remove(index)).is_err(), "step {index}");
    }
}

#[test]
fn a_load_after_its_port_is_overwritten_is_caught() {
    let late_load = |steps: &mut Vec<Step>| {
        let uses_a = |step: &Step| matches!(step, Step::Load(1) | Step::Store(_, _, Term::Slot(1)));
        let (late, early): (Vec<Step>, Vec<Step>) = steps.iter().partition(|step| uses_a(step));
        *steps = [early, late].concat();
    };
    assert_eq!(verdict(late_load), Err(Flaw::WrongNet));
}

#[test]
fn mistakes_with_cells_are_caught() {
    let free = |side| move |steps: &mut Vec<Step>| steps.push(Step::Free(side));
    assert_eq!(verdict(free(Side::Left)), Err(Flaw::BadStep(Step::Free(Side::Left))));
    assert_eq!(verdict(free(Side::Right)), Err(Flaw::BadStep(Step::Free(Side::Right))));
    assert_eq!(verdict(|steps| steps.retain(|step| !matches!(step, Step::Free(_)))), Err(Flaw::Leak));

    let sample = Sample::new(ROTATE);
    let judge = |layout, plan: &_| check(&sample.rule, 0, &sample.symbols, sample.sizes(layout), plan);
    let mut plan = sample.plan(Reuse::Auto, Layout::Fixed);
    assert!(matches!(judge(Layout::Sized, &plan), Err(Flaw::BadStep(Step::Reuse(..)))));
    plan.cost.stores += 1;
    assert!(matches!(judge(Layout::Fixed, &plan), Err(Flaw::WrongCost(_))));
    plan.cells.fill(Cell::Reused(Side::Left));
    assert!(matches!(judge(Layout::Fixed, &plan), Err(Flaw::BadStep(Step::Reuse(..)))));
}
