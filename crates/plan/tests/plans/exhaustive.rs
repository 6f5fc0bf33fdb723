//! The planner against a search that knows only what the checker accepts.

use reknit_core::{CellSizes, Layout, NodeId, Reuse, Rng, Side};
use reknit_plan::{Step, check, check_steps, plan};

use crate::Sample;

/// A rule of up to five nodes, with its names joined at random.
fn random_rule(rng: &mut Rng) -> String {
    let mut below = |bound: usize| rng.below(bound as i64) as usize;
    let (mut loose, mut integers) = (Vec::new(), vec!["7".to_owned()]);
    let sides = ["a", "b"].map(|prefix| {
        let names: Vec<String> = (0..below(4)).map(|port| format!("{prefix}{port}")).collect();
        let slot = |name: &String| match below(5) {
            0 => (integers.push(name.clone()), format!("int {name}")).1,
            _ => (loose.push(name.clone()), name.clone()).1,
        };
        let slots: Vec<String> = names.iter().map(slot).collect();
        format!("{}{}({})", prefix.to_uppercase(), slots.len(), slots.join(","))
    });
    for wire in 0..below(3) {
        loose.extend([format!("w{wire}"), format!("w{wire}")]);
    }
    for _ in 0..below(6) {
        let mut port = |_| match below(loose.len() + 1) {
            index if index < loose.len() => loose.remove(index),
            _ => integers[below(integers.len())].clone(),
        };
        let ports: Vec<String> = (0..3).map(&mut port).collect();
        let (used, spare) = ports.split_at(below(4));
        loose.extend(spare.iter().filter(|term| !integers.contains(term)).cloned());
        loose.push(format!("{}{}({})", ["A", "B", "C"][below(3)], used.len(), used.join(",")));
    }
    if loose.len() % 2 == 1 {
        loose.push("1".to_owned());
    }
    let shuffled: Vec<String> =
        (0..loose.len()).rev().map(|last| loose.swap_remove(below(last + 1))).collect();
    let equations: Vec<String> = shuffled.chunks(2).map(|pair| pair.join(" ~ ")).collect();
    format!("{} >< {} => {};", sides[0], sides[1], equations.join(", "))
}

/// Tries every placement of the two cells, and leaves out each store that the checker can do without.
fn cheapest(sample: &Sample, sizes: CellSizes) -> (usize, usize) {
    let run = |steps: &[Step]| check_steps(&sample.rule, 0, &sample.symbols, sizes, steps).ok();
    let fresh = plan(&sample.rule, 0, &sample.symbols, Reuse::Off, sizes).steps(&sample.rule);
    let choices = || (0..sample.rule.branches[0].nodes.len() as NodeId).map(Some).chain([None]);
    let placements = choices().flat_map(|left| choices().map(move |right| [left, right]));
    let costs = placements.filter_map(|placement| {
        let mut steps = fresh.clone();
        for (side, node) in
            Side::BOTH.into_iter().zip(placement).filter_map(|(side, node)| Some((side, node?)))
        {
            steps.retain(|&step| step != Step::Free(side));
            *steps.iter_mut().find(|step| **step == Step::Allocate(node))? = Step::Reuse(node, side);
        }
        run(&steps)?;
        for index in (0..steps.len()).rev() {
            if let Step::Store(node, ..) | Step::StoreSymbol(node) = steps[index]
                && placement.contains(&Some(node))
            {
                let without = [&steps[..index], &steps[index + 1..]].concat();
                steps = if run(&without).is_some() { without } else { steps };
            }
        }
        run(&steps).map(|cost| (cost.allocations, cost.stores))
    });
    costs.min().unwrap()
}

#[test]
fn the_planner_is_as_good_as_an_exhaustive_search() {
    let mut rng = Rng::new(1);
    let mut with_kept_ports = 0;
    for _ in 0..600 {
        let text = random_rule(&mut rng);
        let sample = Sample::new(&text);
        let inpla = CellSizes { min_words: 5, boxed_leaves: true };
        for sizes in [sample.sizes(Layout::Sized), sample.sizes(Layout::Fixed), inpla] {
            let [best, off] =
                [Reuse::Auto, Reuse::Off].map(|reuse| plan(&sample.rule, 0, &sample.symbols, reuse, sizes));
            assert_eq!(check(&sample.rule, 0, &sample.symbols, sizes, &best), Ok(()), "{text}");
            assert_eq!(
                (best.cost.allocations, best.cost.stores),
                cheapest(&sample, sizes),
                "{text} {sizes:?}"
            );
            with_kept_ports += usize::from(best.cost.stores < off.cost.stores);
        }
    }
    assert!(with_kept_ports > 500, "only {with_kept_ports} plans kept a port");
}
