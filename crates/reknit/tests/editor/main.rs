//! `reknit lsp`, driven by Neovim and by a plain client.

mod client;
mod diagnostics;
mod names;
mod neovim;
mod reading;
#[path = "../visual/tools.rs"]
mod tools;
