//! The order within each layer: sweeps by barycentres, then swaps of neighbours, from several starts.

use reknit_core::Rng;

use super::grid::{Course, Grid, Link, Peg};
use crate::diagram::Diagram;

/// The number of starts, times the square of the items.
const EFFORT: usize = 30_000;
const MAX_STARTS: usize = 40;
const SWEEPS: usize = 4;
/// What it costs, in crossings, that a turn spans one more item.
const SPAN_COST: f64 = 0.01;

struct Sorter<'a> {
    diagram: &'a Diagram,
    layers: Vec<Vec<usize>>,
    /// By item, in its layer.
    ranks: Vec<usize>,
    /// The links of each gap.
    gaps: Vec<Vec<Link>>,
    /// The layers that hold no pinned ports.
    movable: std::ops::Range<usize>,
}

/// Sorts the layers, and returns how many wires still cross.
pub fn untangle(grid: &mut Grid, diagram: &Diagram) -> f64 {
    let mut gaps = vec![Vec::new(); grid.layers.len() + 1];
    grid.links().for_each(|link| gaps[grid.gap(link)].push(*link));
    let [first, last] = diagram.border.each_ref().map(|side| usize::from(!side.is_empty()));
    let (layers, ranks) = (grid.layers.clone(), vec![0; grid.items.len()]);
    let mut sorter = Sorter { diagram, movable: first..layers.len() - last, layers, ranks, gaps };
    (0..sorter.layers.len()).for_each(|layer| sorter.rank(layer));
    let (mut least, mut rng) = (f64::INFINITY, Rng::new(1));
    for _ in 0..(EFFORT / grid.items.len().pow(2).max(1)).clamp(1, MAX_STARTS) {
        for sweep in 0..SWEEPS {
            sorter.sweep(sweep % 2 == 0);
            sorter.swap_neighbours();
            let cost = (0..sorter.gaps.len()).map(|gap| sorter.cost(gap)).sum();
            if cost < least {
                least = cost;
                grid.layers.clone_from(&sorter.layers);
            }
            if least < 1.0 {
                return least;
            }
        }
        sorter.shuffle(&mut rng);
    }
    least
}

impl Sorter<'_> {
    fn rank(&mut self, layer: usize) {
        self.layers[layer].iter().enumerate().for_each(|(rank, &item)| self.ranks[item] = rank);
    }

    /// Grows from left to right, over the ports of one item as well.
    fn position(&self, Peg { item, port }: Peg) -> f64 {
        let along = match self.diagram.nodes.get(item) {
            Some(node) if port > 0 => port as f64 / node.peers.len() as f64,
            _ => 0.5,
        };
        self.ranks[item] as f64 + along
    }

    fn cost(&self, gap: usize) -> f64 {
        let (mut descents, mut turns) = (Vec::new(), Vec::new());
        for link in &self.gaps[gap] {
            let [a, b] = link.descent().unwrap_or([link.from, link.to]).map(|peg| self.position(peg));
            match link.course {
                Course::Down | Course::Up => descents.push([a, b]),
                turn => turns.push((usize::from(turn == Course::Cap), a.min(b), a.max(b))),
            }
        }
        let (mut crossings, mut spans) = (0, 0.0);
        for (index, [a, b]) in descents.iter().enumerate() {
            // Two subterms that have changed places mislead more than any other crossing.
            let crossed = descents[..index].iter().filter(|[c, d]| (a < c) != (b < d));
            crossings += crossed.map(|[c, _]| 1 + usize::from(a.floor() == c.floor())).sum::<usize>();
        }
        for (index, &(side, left, right)) in turns.iter().enumerate() {
            let holds = |position: f64| left < position && position < right;
            crossings += descents.iter().filter(|ends| holds(ends[side])).count();
            crossings +=
                turns[..index].iter().filter(|&&(other, a, b)| other == side && holds(a) != holds(b)).count();
            spans += right - left;
        }
        crossings as f64 + SPAN_COST * spans
    }

    fn sweep(&mut self, downwards: bool) {
        let mut layers: Vec<usize> = self.movable.clone().collect();
        if !downwards {
            layers.reverse();
        }
        for layer in layers {
            let mut sums = vec![(0.0, 0.0); self.layers[layer].len()];
            for [upper, lower] in self.gaps[layer + usize::from(!downwards)].iter().filter_map(Link::descent)
            {
                let (own, other) = if downwards { (lower, upper) } else { (upper, lower) };
                let sum = &mut sums[self.ranks[own.item]];
                *sum = (sum.0 + self.position(other), sum.1 + 1.0);
            }
            // An item without a wire to that side stays beside its left neighbour.
            let mut key = f64::NEG_INFINITY;
            let keys = sums.iter().map(|&(sum, count)| {
                key = if count > 0.0 { sum / count } else { key };
                key
            });
            let keys: Vec<f64> = keys.collect();
            self.layers[layer].sort_by(|&a, &b| keys[self.ranks[a]].total_cmp(&keys[self.ranks[b]]));
            self.rank(layer);
        }
    }

    fn swap_neighbours(&mut self) {
        for layer in self.movable.clone() {
            let around = |sorter: &Sorter| sorter.cost(layer) + sorter.cost(layer + 1);
            let (mut least, mut rank) = (around(self), 1);
            while least > 0.0 && rank < self.layers[layer].len() {
                self.layers[layer].swap(rank - 1, rank);
                self.rank(layer);
                let cost = around(self);
                if cost < least - 1e-9 {
                    (least, rank) = (cost, (rank - 1).max(1));
                } else {
                    self.layers[layer].swap(rank - 1, rank);
                    self.rank(layer);
                    rank += 1;
                }
            }
        }
    }

    fn shuffle(&mut self, rng: &mut Rng) {
        for layer in self.movable.clone() {
            for last in 1..self.layers[layer].len() {
                self.layers[layer].swap(last, rng.below(last as i64 + 1) as usize);
            }
            self.rank(layer);
        }
    }
}
