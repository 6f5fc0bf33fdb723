//! The layers: nodes, and a stop for each wire in every layer that it passes.

use super::stance::Stance;
use crate::diagram::{Diagram, End};

/// A port of an item. A stop of a wire has only port 0, above and below.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Peg {
    pub item: usize,
    pub port: usize,
}

/// How a wire gets from one peg to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    Down,
    Up,
    /// A turn beneath the layer of both.
    Cup,
    /// A turn above it.
    Cap,
}

#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub from: Peg,
    pub to: Peg,
    pub course: Course,
}

impl Link {
    /// Its upper and its lower peg, unless it is a turn.
    pub fn descent(&self) -> Option<[Peg; 2]> {
        match self.course {
            Course::Down => Some([self.from, self.to]),
            Course::Up => Some([self.to, self.from]),
            Course::Cup | Course::Cap => None,
        }
    }
}

pub struct Grid {
    /// The layer of each item. The diagram's nodes come first, under their own numbers.
    pub items: Vec<usize>,
    /// The items of each layer, from left to right.
    pub layers: Vec<Vec<usize>>,
    /// Each wire, from its first end to its second.
    pub wires: Vec<([End; 2], Vec<Link>)>,
}

impl Grid {
    /// None if it takes more items than this. Cups may go round beneath all agents.
    pub fn new(diagram: &Diagram, stance: &Stance, goes_round: bool, max_items: usize) -> Option<Grid> {
        let mut grid = Grid { items: levels(diagram, stance), layers: Vec::new(), wires: Vec::new() };
        let inside = (0..diagram.nodes.len()).filter(|node| goes_round && !diagram.border[1].contains(node));
        let floor = inside.map(|node| grid.items[node]).max().unwrap_or(0);
        for [a, b] in diagram.wires() {
            grid.add_wire(if stance.is_on_top(a) { [b, a] } else { [a, b] }, stance, floor);
            if grid.items.len() > max_items {
                return None;
            }
        }
        grid.layers = vec![Vec::new(); grid.items.iter().max().map_or(0, |last| last + 1)];
        let is_inside = |node: &usize| !diagram.border.iter().any(|side| side.contains(node));
        let nodes =
            diagram.border.iter().flatten().copied().chain(stance.order.iter().copied().filter(is_inside));
        for item in nodes.chain(diagram.nodes.len()..grid.items.len()) {
            grid.layers[grid.items[item]].push(item);
        }
        Some(grid)
    }

    pub fn links(&self) -> impl Iterator<Item = &Link> {
        self.wires.iter().flat_map(|(_, links)| links)
    }

    /// The gap that a link lies in. Gap 0 is above the first layer.
    pub fn gap(&self, link: &Link) -> usize {
        self.items[link.from.item] + usize::from(matches!(link.course, Course::Down | Course::Cup))
    }

    /// What the turns and the long wires cost, in crossings.
    pub fn detours(&self) -> f64 {
        self.links().map(|link| if link.descent().is_some() { 0.05 } else { 0.4 }).sum()
    }

    /// The first end is on top of its node only if the second is too. No cup is above the `floor` layer.
    fn add_wire(&mut self, [start, end]: [End; 2], stance: &Stance, floor: usize) {
        use Course::{Cap, Cup, Down, Up};
        let (first, last) = (self.items[start.node], self.items[end.node]);
        let (highest, lowest) = (first.min(last), first.max(last).max(floor));
        let legs = match [start, end].map(|end| stance.is_on_top(end)) {
            [true, _] => vec![(Up, first - highest), (Cap, 1), (Down, last - highest)],
            [_, false] => vec![(Down, lowest - first), (Cup, 1), (Up, lowest - last)],
            _ if first < last => vec![(Down, last - first)],
            _ => vec![(Cup, 1), (Up, first - last), (Cap, 1)],
        };
        let courses: Vec<Course> = legs.into_iter().flat_map(|(course, times)| vec![course; times]).collect();
        let (mut from, mut links) = (Peg { item: start.node, port: start.port }, Vec::new());
        for (index, &course) in courses.iter().enumerate() {
            let mut to = Peg { item: end.node, port: end.port };
            if index + 1 < courses.len() {
                let layer = self.items[from.item] + usize::from(course == Course::Down);
                to = Peg { item: self.items.len(), port: 0 };
                self.items.push(layer - usize::from(course == Course::Up));
            }
            links.push(Link { from, to, course });
            from = to;
        }
        self.wires.push(([start, end], links));
    }
}

/// The layer of each node, such that wires go straight down wherever no cycle forbids it.
fn levels(diagram: &Diagram, stance: &Stance) -> Vec<usize> {
    let [top, bottom] = &diagram.border;
    let is_inside = |node: usize| !top.contains(&node) && !bottom.contains(&node);
    let below = descents(diagram, stance, is_inside);
    let mut levels = stance.levels.clone();
    let mut is_settled = false;
    while !std::mem::replace(&mut is_settled, true) {
        for (upper, lower) in
            stance.order.iter().flat_map(|&upper| below[upper].iter().map(move |&to| (upper, to)))
        {
            if levels[lower] <= levels[upper] {
                (levels[lower], is_settled) = (levels[upper] + 1, false);
            }
        }
    }
    // What hangs above its parent follows it down, and so does a name above its term.
    for &node in &stance.order {
        let hangs = stance.parents[node].is_none_or(|parent| stance.is_on_top(parent));
        if let Some(nearest) = below[node].iter().map(|&lower| levels[lower]).min().filter(|_| hangs) {
            levels[node] = nearest - 1;
        }
    }
    let mut used: Vec<i64> =
        (0..levels.len()).filter(|&node| is_inside(node)).map(|node| levels[node]).collect();
    used.sort_unstable();
    used.dedup();
    let first = usize::from(!top.is_empty());
    let level = |node: usize| match () {
        () if top.contains(&node) => 0,
        () if bottom.contains(&node) => first + used.len(),
        () => first + used.partition_point(|&level| level < levels[node]),
    };
    (0..levels.len()).map(level).collect()
}

/// By node, the nodes that have to be lower. The wires of the walk come first, so they close no cycle.
fn descents(diagram: &Diagram, stance: &Stance, is_inside: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    let mut wires: Vec<[End; 2]> = diagram.wires().collect();
    wires.sort_by_key(|&[a, b]| stance.parents[a.node] != Some(b) && stance.parents[b.node] != Some(a));
    let mut below = vec![Vec::new(); diagram.nodes.len()];
    for [a, b] in wires {
        let [upper, lower] = if stance.is_on_top(a) { [b.node, a.node] } else { [a.node, b.node] };
        let is_straight = stance.is_on_top(a) != stance.is_on_top(b);
        if is_straight && is_inside(upper) && is_inside(lower) && !reaches(&below, lower, upper) {
            below[upper].push(lower);
        }
    }
    below
}

fn reaches(below: &[Vec<usize>], from: usize, goal: usize) -> bool {
    let (mut pending, mut seen) = (vec![from], vec![false; below.len()]);
    while let Some(node) = pending.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            pending.extend(&below[node]);
        }
    }
    seen[goal]
}
