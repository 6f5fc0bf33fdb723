//! Sorts that relink 16-byte list cells in place, as a perfect compilation of the rules would.

use std::cell::Cell;
use std::iter::successors;

use super::{Numbers, PRIME};

#[derive(Default)]
struct Node {
    value: Cell<i64>,
    next: Cell<List>,
}

type List = Option<&'static Node>;

fn random_list(length: i64) -> List {
    let mut numbers = Numbers::default();
    let node = |_| Node { value: Cell::new(numbers.draw() % 1_000_000), next: Cell::new(None) };
    let nodes: &[Node] = Vec::leak((0..length).map(node).collect());
    nodes.windows(2).for_each(|pair| pair[0].next.set(Some(&pair[1])));
    nodes.first()
}

/// Each node's successor is read before the node is yielded, so the caller may relink it.
fn nodes(list: List) -> impl Iterator<Item = &'static Node> {
    successors(list, |node| node.next.get())
}

fn checksum(list: List) -> i64 {
    nodes(list).fold(0, |sum, node| (sum * 31 + node.value.get()) % PRIME)
}

pub fn bubble_sort(length: i64) -> i64 {
    let list = random_list(length);
    let Some(first) = list else { return 0 };
    for steps in (1..length as usize).rev() {
        let (mut last, mut top) = (first, first.value.get());
        for node in nodes(first.next.get()).take(steps) {
            last.value.set(top.min(node.value.get()));
            (last, top) = (node, top.max(node.value.get()));
        }
        last.value.set(top);
    }
    checksum(list)
}

pub fn insertion_sort(length: i64) -> i64 {
    let sorted = Cell::new(None);
    for new in nodes(random_list(length)) {
        let mut hole: &Cell<List> = &sorted;
        while let Some(node) = hole.get().filter(|node| node.value < new.value) {
            hole = &node.next;
        }
        new.next.set(hole.replace(Some(new)));
    }
    checksum(sorted.get())
}

pub fn quicksort(length: i64) -> i64 {
    fn sort(list: List, after: List) -> List {
        let Some(pivot) = list else { return after };
        let (low, high) = (Cell::new(None), Cell::new(None));
        let mut holes: [&Cell<List>; 2] = [&low, &high];
        for node in nodes(pivot.next.get()) {
            let hole = &mut holes[usize::from(node.value >= pivot.value)];
            std::mem::replace(hole, &node.next).set(Some(node));
        }
        holes.iter().for_each(|hole| hole.set(None));
        pivot.next.set(sort(high.get(), after));
        sort(low.get(), Some(pivot))
    }
    checksum(sort(random_list(length), None))
}

pub fn merge_sort(length: i64) -> i64 {
    fn sort(list: List) -> List {
        if list?.next.get().is_none() {
            return list;
        }
        let (odd, even) = (Cell::new(None), Cell::new(None));
        let mut holes: [&Cell<List>; 2] = [&odd, &even];
        for node in nodes(list) {
            holes[0].set(Some(node));
            holes = [holes[1], &node.next];
        }
        holes.iter().for_each(|hole| hole.set(None));
        merge(sort(odd.get()), sort(even.get()))
    }
    checksum(sort(random_list(length)))
}

fn merge(mut first: List, mut second: List) -> List {
    let merged = Cell::new(None);
    let mut hole: &Cell<List> = &merged;
    while let (Some(a), Some(b)) = (first, second) {
        let (least, other) = if a.value <= b.value { (a, b) } else { (b, a) };
        hole.set(Some(least));
        (hole, first, second) = (&least.next, least.next.get(), Some(other));
    }
    hole.set(first.or(second));
    merged.get()
}
