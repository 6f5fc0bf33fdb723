//! The jobs of our programs, written by hand for one thread. They also supply the right answers.

mod quadtree;
mod sorts;
mod terms;

use std::hint::black_box;

pub use quadtree::library;
pub use sorts::{bubble_sort, insertion_sort, merge_sort, quicksort};
pub use terms::{lambda, unary};

const PRIME: i64 = 1_000_000_007;

/// The pseudo-random sequence of the programs' `numbers`.
pub struct Numbers(i64);

impl Default for Numbers {
    fn default() -> Numbers {
        Numbers(1)
    }
}

impl Numbers {
    pub fn draw(&mut self) -> i64 {
        let next = self.0 * 48271 % PRIME;
        std::mem::replace(&mut self.0, next)
    }
}

/// `black_box` keeps the compiler from sharing the work of the two calls.
pub fn fibonacci(n: i64) -> i64 {
    if n < 2 { n } else { fibonacci(black_box(n - 1)) + fibonacci(black_box(n - 2)) }
}

pub fn ackermann(n: i64) -> i64 {
    fn ack(m: i64, n: i64) -> i64 {
        match (m, n) {
            (0, _) => n + 1,
            (_, 0) => ack(m - 1, 1),
            _ => ack(m - 1, ack(m, n - 1)),
        }
    }
    ack(3, n)
}

pub fn queens(size: i64) -> i64 {
    fn place(board: &mut Vec<i64>, size: i64) -> i64 {
        if board.len() as i64 == size {
            return 1;
        }
        let mut solutions = 0;
        for column in (1..=size).rev() {
            let attacks = |(&queen, far): (&i64, i64)| queen == column || (queen - column).abs() == far;
            if !board.iter().rev().zip(1..).any(attacks) {
                board.push(column);
                solutions += place(board, size);
                board.pop();
            }
        }
        solutions
    }
    place(&mut Vec::new(), size)
}

pub fn countdown(steps: i64) -> i64 {
    (1..=steps).rev().fold(0, |sum, n| sum / 2 + n)
}

pub fn ten_lines(n: i64) -> i64 {
    (1..=n).chain(1..=n).sum()
}
