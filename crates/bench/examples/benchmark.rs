//! `cargo benchmark`. It is an example because a second binary would make `cargo install --git` ambiguous.

fn main() -> std::process::ExitCode {
    reknit_bench::main()
}
