//! The `reknit` command.

mod cli;

fn main() {
    cli::main()
}
