//! Programs with work to do side by side, long enough to tell what a second thread gains.

use crate::kernels::KERNELS;
use crate::text::{self, file_text};
use crate::tools::{NETS, TOOLS};
use crate::twins::TWINS;

/// Programs of the other groups, each with a size.
pub const KNOWN: [(&str, i64); 9] = [
    ("mandel", 2400),
    ("minimax", 8),
    ("matmul", 700),
    ("ray", 800),
    ("spectral", 2500),
    ("bitonic", 20),
    ("comb", 24),
    ("queens", 13),
    ("fibonacci", 42),
];

/// Written once from the manual: a name, a size and the text.
pub const FRESH: [(&str, i64, &str); 5] = [
    ("collatz", 50_000, file_text!("parallel/collatz.in")),
    ("karatsuba", 15, file_text!("parallel/karatsuba.in")),
    ("options", 2500, file_text!("parallel/options.in")),
    ("totient", 6500, file_text!("parallel/totient.in")),
    ("walks", 16, file_text!("parallel/walks.in")),
];

/// The text of one of these programs.
pub fn source(name: &str, size: i64) -> String {
    let texts =
        TOOLS.iter().map(|tool| (tool.name, tool.text)).chain(FRESH.map(|(name, _, text)| (name, text)));
    let plain = { texts }.find(|text| text.0 == name).map(|(_, text)| text::sized(text, size));
    let twin = || Some(TWINS.iter().find(|twin| twin.name == name)?.source(size));
    let net = || Some(NETS.iter().find(|net| net.name == name)?.source(size));
    let kernel = || Some(text::plain(&KERNELS.iter().find(|kernel| kernel.name == name)?.annotated(size)));
    plain.or_else(twin).or_else(net).or_else(kernel).expect("it is one of ours")
}
