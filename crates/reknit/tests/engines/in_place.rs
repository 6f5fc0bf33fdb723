//! In place as a measured fact: with the input built by an earlier statement, next to nothing is allocated.

use reknit_core::{Layout, Memory, Options, Reuse};

use crate::setting::Setting;

/// Its second net does the work on an input of size `N`, and the answer that follows shows that it did.
struct Algorithm {
    text: &'static str,
    size: u64,
    answer: fn(u64) -> u64,
}

/// `rising` counts the elements up to the first that is smaller than the one before.
const HELPERS: &str = "
    falling(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ n:w, falling(w) ~ n - 1;
    mixed(r) >< (int n) | n == 0 => r ~ [] | _ => r ~ (n * 7919 % 10007):w, mixed(w) ~ n - 1;
    rising(r, int last, int n) >< [] => r ~ n;
    rising(r, int last, int n) >< (int x):xs | x < last => r ~ n, Eraser ~ xs | _ => rising(r, x, n + 1) ~ xs;
    unary(r) >< (int n) | n == 0 => r ~ Z | _ => r ~ S(w), unary(w) ~ n - 1;
    count(r, int n) >< Z => r ~ n;
    count(r, int n) >< S(x) => count(r, n + 1) ~ x;";

const REVERSAL: Algorithm = Algorithm {
    text: "rev(r, acc) >< [] => r ~ acc;
           rev(r, acc) >< h:t => rev(r, h:acc) ~ t;
           falling(input) ~ N; rev(output, []) ~ input; rising(answer, 0, 0) ~ output; answer;",
    size: 1_000_000,
    answer: |size| size,
};

const ADDITION: Algorithm = Algorithm {
    text: "Add(x1, x2) >< Z => x1 ~ x2;
           Add(x1, x2) >< S(y1) => Add(S(x1), x2) ~ y1;
           unary(a) ~ N, unary(b) ~ N; Add(a, output) ~ b; count(answer, 0) ~ output; answer;",
    size: 1_000_000,
    answer: |size| 2 * size,
};

const INSERTION_SORT: Algorithm = Algorithm {
    text: "I(r, int x) >< [] => r ~ [x];
           I(r, int x) >< (int y):ys | x <= y => r ~ x:y:ys | _ => r ~ y:w, I(w, x) ~ ys;
           IS(r) >< [] => r ~ [];
           IS(r) >< x:xs => IS(I(r, x)) ~ xs;
           mixed(input) ~ N; IS(output) ~ input; rising(answer, 0, 0) ~ output; answer;",
    size: 5000,
    answer: |size| size,
};

impl Algorithm {
    fn measure(&self, size: u64, reuse: Reuse, layout: Layout) -> Memory {
        let options = Options { reuse, layout, count_memory: true, ..Options::default() };
        let run =
            Setting { options, stress: None }.succeed(&format!("const N = {size};{HELPERS}{}", self.text));
        assert_eq!(run.output.trim(), (self.answer)(size).to_string());
        run.nets[1].memory.unwrap()
    }

    fn check(&self) {
        for layout in [Layout::Sized, Layout::Fixed] {
            let memory = self.measure(self.size, Reuse::Auto, layout);
            assert!(memory.start_bytes >= 8 * self.size, "{layout:?}: {memory:?}");
            assert!(memory.allocations <= 16, "{layout:?}: {memory:?}");
            assert!(memory.peak_bytes - memory.start_bytes <= 4096, "{layout:?}: {memory:?}");
        }
        let [small, large] =
            [100, 1000].map(|size| self.measure(size, Reuse::Off, Layout::Sized).allocations);
        assert!(small >= 100 && large >= 9 * small, "{small} and {large} allocations without reuse");
    }
}

#[test]
fn reversal() {
    REVERSAL.check();
}

#[test]
fn addition() {
    ADDITION.check();
}

#[test]
fn insertion_sort() {
    INSERTION_SORT.check();
}
