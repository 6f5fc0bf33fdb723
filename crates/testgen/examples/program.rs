//! Prints the program of a seed: `cargo run -p reknit-testgen --example program SEED`.

use reknit_testgen::Case;

fn main() -> Result<(), &'static str> {
    let seed = std::env::args().nth(1).and_then(|seed| seed.parse().ok()).ok_or("usage: program SEED")?;
    print!("{}", Case::generate_any(seed).1.source);
    Ok(())
}
