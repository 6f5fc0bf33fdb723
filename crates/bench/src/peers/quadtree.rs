//! The library workload. It clones a tree wherever the rules use `Dup`, and drops one for `Eraser`.

use Tree::{Empty, Leaf, Quad};

use super::PRIME;
use crate::library::{MODULI, Shape, entries};

#[derive(Clone, Default)]
enum Tree {
    #[default]
    Empty,
    Leaf(i64),
    Quad(Box<[Tree; 4]>),
}

fn quad(quadrants: [Tree; 4]) -> Tree {
    Quad(Box::new(quadrants))
}

fn zip(first: [Tree; 4], [e, f, g, h]: [Tree; 4], combine: impl Fn(Tree, Tree) -> Tree) -> Tree {
    let [a, b, c, d] = first;
    quad([combine(a, e), combine(b, f), combine(c, g), combine(d, h)])
}

impl Tree {
    fn put(&mut self, [i, j, value]: [i64; 3], half: i64) {
        match self {
            Quad(quadrants) => {
                quadrants[(i / half * 2 + j / half) as usize].put([i % half, j % half, value], half / 2);
            }
            _ if half == 0 => *self = Leaf(value),
            _ => {
                *self = quad(Default::default());
                self.put([i, j, value], half);
            }
        }
    }

    fn block(self, path: i64, levels: i64) -> Tree {
        match self {
            Quad(mut quadrants) if levels > 0 => {
                std::mem::take(&mut quadrants[(path % 4) as usize]).block(path / 4, levels - 1)
            }
            other => other,
        }
    }

    fn transpose(&mut self) {
        if let Quad(quadrants) = self {
            quadrants.swap(1, 2);
            quadrants.iter_mut().for_each(Tree::transpose);
        }
    }

    fn weave(&mut self, other: Tree, k: i64) {
        let (Quad(own), Quad(other)) = (self, other) else { return };
        let ([a, b, c, d], [e, f, g, h]) = (&mut **own, *other);
        if k % 2 == 0 {
            b.weave(f, k + 1);
            c.weave(g, k + 1);
            *d = h;
        } else {
            a.weave(e, k + 1);
            d.weave(h, k + 1);
            *c = g;
        }
    }

    fn map(&mut self, function: &impl Fn(i64) -> i64) {
        match self {
            Empty => {}
            Leaf(value) => *value = function(*value),
            Quad(quadrants) => quadrants.iter_mut().for_each(|quadrant| quadrant.map(function)),
        }
    }

    fn digest(&self, weight: i64) -> i64 {
        match self {
            Empty => 0,
            Leaf(value) => value * weight,
            Quad(quadrants) => {
                quadrants.iter().zip(weight * 5 % 10007 + 1..).map(|(tree, weight)| tree.digest(weight)).sum()
            }
        }
    }
}

/// The integers modulo this one.
#[derive(Clone, Copy)]
struct Ring(i64);

impl Ring {
    fn add(self, m: Tree, n: Tree) -> Tree {
        match (m, n) {
            (Leaf(x), Leaf(y)) => Leaf((x + y) % self.0),
            (Quad(m), Quad(n)) => zip(*m, *n, |m, n| self.add(m, n)),
            (Empty, other) | (other, _) => other,
        }
    }

    fn multiply(self, m: Tree, n: Tree) -> Tree {
        let row = |a: Tree, b: Tree, [e, f, g, h]: [Tree; 4]| {
            let left = self.add(self.multiply(a.clone(), e), self.multiply(b.clone(), g));
            [left, self.add(self.multiply(a, f), self.multiply(b, h))]
        };
        match (m, n) {
            (Quad(m), Quad(n)) => {
                let [a, b, c, d] = *m;
                let ([p, q], [s, t]) = (row(a, b, (*n).clone()), row(c, d, *n));
                quad([p, q, s, t])
            }
            (m, n) => self.mask(m, n),
        }
    }

    fn mask(self, m: Tree, n: Tree) -> Tree {
        match (m, n) {
            (Leaf(x), Leaf(y)) => Leaf(x * y % self.0),
            (Quad(m), Quad(n)) => zip(*m, *n, |m, n| self.mask(m, n)),
            _ => Empty,
        }
    }

    fn total(self, m: &Tree) -> Option<i64> {
        match m {
            Empty => None,
            Leaf(x) => Some(*x),
            Quad(m) => m.iter().filter_map(|quadrant| self.total(quadrant)).reduce(|x, y| (x + y) % self.0),
        }
    }

    fn step(self, m: Tree, n: Tree) -> i64 {
        let mut squares = self.mask(m.clone(), n.clone());
        squares.map(&|x| x * x % self.0);
        let sum = self.add(self.multiply(m, n), squares);
        sum.clone().digest(1) + self.total(&sum).unwrap_or(0)
    }
}

fn queries(matrix: Tree, k: i64, shape: &Shape) -> i64 {
    let [a, b] = [7919, 104_729].map(|stride| matrix.clone().block(k * stride, shape.zoom));
    let product = Ring(MODULI[(k % shape.rings) as usize]).step(a, b);
    let (mut woven, mut transposed) = (matrix.clone(), matrix.clone());
    transposed.transpose();
    woven.weave(transposed, k);
    let element = if let Leaf(value) = matrix.block(k * 15_485_863, 30) { value } else { 0 };
    product + woven.digest(1) + element
}

pub fn library(count: i64) -> i64 {
    let (shape, mut matrix) = (Shape::new(count), Empty);
    entries(count).for_each(|entry| matrix.put(entry, shape.side / 2));
    (1..=shape.rings).rev().fold(0, |sum, k| sum * 31 % PRIME + queries(matrix.clone(), k, &shape))
}
